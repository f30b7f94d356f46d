//! `datalog-benchmark [--without-gringo]` runs three workloads in lisa-datalog, `ascent` and `gringo`,
//! fails if their results differ, and then times bound goals beside the whole relation.
//!
//! Our times include reading the rules and loading the facts. Those of `ascent` include neither, and
//! those of `gringo` are of its process. Each but the last is the best of three runs.

mod compiled;
mod gringo;
mod workloads;

use std::time::Instant;

use anyhow::{Result, ensure};
use lisa_datalog::{Database, Program, Value};
use workloads::Workload;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const RUNS: usize = 3;

fn load(workload: &Workload) -> Result<Database> {
    let given = workload.facts.iter().map(|(name, rows)| (*name, rows[0].len()));
    let declarations = given.chain(workload.derived.iter().copied()).map(|(name, arity)| {
        let columns = Vec::from_iter((0..arity).map(|column| format!("c{column}: number")));
        format!(".decl {name}({})\n", columns.join(", "))
    });
    let mut database =
        Database::new(Program::parse(&(String::from_iter(declarations) + workload.rules))?);
    for (name, rows) in &workload.facts {
        for row in rows {
            database
                .insert(name, &Vec::from_iter(row.iter().map(|&own| Value::Number(own.into()))))?;
        }
    }
    Ok(database)
}

/// The best time for a goal or else for the whole result, and the number of answers.
fn time(workload: &Workload, goal: Option<&str>) -> Result<(f64, usize)> {
    let mut best = (f64::INFINITY, 0);
    for _ in 0..RUNS {
        let start = Instant::now();
        let mut database = load(workload)?;
        let count = match goal {
            Some(goal) => database.query(goal)?.len(),
            None => database.relation(workload.derived[0].0)?.len(),
        };
        best = (best.0.min(start.elapsed().as_secs_f64()), count);
    }
    Ok(best)
}

fn compare(workload: &Workload, with_gringo: bool) -> Result<()> {
    let number = |value: &Value| value.as_number().unwrap_or_default() as u32;
    let rows = load(workload)?
        .relation(workload.derived[0].0)?
        .rows()
        .map(|row| (number(&row[0]), number(&row[1])))
        .collect::<Vec<_>>();
    let check = |peer: &str, mut pairs: Vec<(u32, u32)>| {
        pairs.sort_unstable();
        ensure!(pairs == rows, "{peer} has another result on {}", workload.name);
        Ok(())
    };
    let ours = time(workload, None)?.0;
    let alone =
        rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(|| time(workload, None))?.0;
    let facts: usize = workload.facts.iter().map(|own| own.1.len()).sum();
    print!("| {} | {facts} | {} | {ours:.2} s | {alone:.2} s |", workload.name, rows.len());
    for is_parallel in [true, false] {
        let mut best = f64::INFINITY;
        for _ in 0..RUNS {
            let (seconds, pairs) = (workload.compiled)(&workload.facts, is_parallel);
            best = best.min(seconds);
            check("ascent", pairs)?;
        }
        print!(" {best:.2} s, {:.1} times ours |", best / ours);
    }
    if with_gringo {
        let seconds = gringo::seconds(workload)?;
        print!(" {seconds:.1} s, {:.0} times ours |", seconds / ours);
        check("gringo", gringo::pairs(workload)?)?;
    }
    println!();
    Ok(())
}

fn main() -> Result<()> {
    use workloads::{DOUBLING, LEFT, RIGHT, andersen, closure, same_generation};
    let with_gringo = std::env::args().all(|word| word != "--without-gringo");
    println!(
        "| Rules | Facts | Result | lisa | lisa, one thread | ascent | ascent, one thread | gringo |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for workload in [closure(LEFT, 2500), same_generation(), andersen()] {
        compare(&workload, with_gringo)?;
    }
    println!("\n| Rules | Whole | Goal | Answers | Time | Share |\n|---|---|---|---|---|---|");
    let paths = &["path(1, y)", "path(x, 1)", "path(1, 2)"][..];
    // Of the variables that point to something, the middle one by the size of its set, and the last.
    let mut sizes = load(&andersen())?;
    let sizes = sizes.query("n = count : points(v, _), points(v, _)")?;
    let goal =
        |at| sizes.rows().nth(at).map(|row| format!("points({}, o)", row[1])).unwrap_or_default();
    let [middle, busiest] = [sizes.len() / 2, sizes.len() - 1].map(goal);
    for (name, workload, goals) in [
        ("left-linear paths", closure(LEFT, 2500), paths),
        ("right-linear paths", closure(RIGHT, 2500), paths),
        ("doubling paths", closure(DOUBLING, 600), paths),
        ("same generation", same_generation(), &["same(7200, y)", "same(14000, y)"]),
        ("Andersen", andersen(), &[&middle, &busiest]),
    ] {
        let whole = time(&workload, None)?.0;
        for goal in goals {
            let (seconds, count) = time(&workload, Some(goal))?;
            let (millis, share) = (seconds * 1e3, 100.0 * seconds / whole);
            println!(
                "| {name} | {whole:.2} s | `{goal}` | {count} | {millis:.1} ms | {share:.1}% |"
            );
        }
    }
    Ok(())
}
