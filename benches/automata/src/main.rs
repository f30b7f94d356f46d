//! Times lisa-automata, dk.brics.automaton and regexsolver on the same automata.
//!
//! The one argument is the path of `automaton.jar`. The output is a table in Markdown.

mod brics;
mod ours;
mod solver;
mod timing;
mod workloads;

use anyhow::{Result, ensure};

use timing::{Library, Measured, Operation};

/// The libraries take turns so often, so that a busy moment does not hit one alone.
const TURNS: usize = 3;

/// Its minimal DFA has 2³¹ states.
const EXPONENTIAL: &str = "(a|b)*a(a|b){30}";

fn main() -> Result<()> {
    let jar = std::env::args().nth(1).unwrap_or("/usr/share/java/automaton.jar".into());
    let mut libraries: [Box<dyn Library>; _] =
        [Box::new(ours::Ours), Box::new(brics::Brics::start(&jar)?), Box::new(solver::Solver)];
    println!("| Input | Operation | States | Ours | brics | regexsolver |");
    println!("|---|---|--:|--:|--:|--:|");
    for workload in workloads::all()? {
        for operation in Operation::ALL {
            let mut best = [f64::INFINITY; 3];
            let mut results = Vec::new();
            for _ in 0..TURNS {
                for (library, best) in libraries.iter_mut().zip(&mut best) {
                    let Measured { time, states } = library.measure(operation, &workload)?;
                    *best = best.min(time.as_secs_f64());
                    results.push(states);
                }
            }
            let (name, states, [ours, brics, solver]) = (workload.name, results[0], best);
            ensure!(results.iter().all(|&n| n == states), "{name}, {operation:?}: {results:?}");
            let (micros, brics, solver) = (ours * 1e6, brics / ours, solver / ours);
            println!(
                "| {name} | {operation:?} | {states} | {micros:.2} µs | {brics:.1} | {solver:.1} |"
            );
        }
    }
    let (time, error) = ours::give_up(EXPONENTIAL)?;
    println!("\n`{EXPONENTIAL}`, after {:.2} s: {error}", time.as_secs_f64());
    Ok(())
}
