//! What is timed, and how. `Brics.java` does the same.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::workloads::Workload;

/// How long one library repeats one operation in one turn.
pub const TURN: Duration = Duration::from_millis(400);

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    /// The subset construction on the main NFA, without minimisation.
    Determinise,
    /// Of what the library's own subset construction gave.
    Minimise,
    /// Of the minimal main and other DFAs. Ours minimises the result, and the peers need not.
    Intersect,
    /// Of the minimal main and twin DFAs.
    EquivalentDfas,
    /// Of the main and twin NFAs, with whatever conversions the library needs.
    EquivalentNfas,
}

impl Operation {
    pub const ALL: [Self; 5] = {
        use Operation::*;
        [Determinise, Minimise, Intersect, EquivalentDfas, EquivalentNfas]
    };
}

pub struct Measured {
    pub time: Duration,
    /// Of the resulting language's minimal DFA, on which the libraries must agree.
    pub states: usize,
}

pub trait Library {
    fn measure(&mut self, operation: Operation, workload: &Workload) -> Result<Measured>;
}

/// The fastest run of one turn. Making the input, and checking and dropping the output, are free.
pub fn fastest<I, O>(
    prepare: impl Fn() -> I,
    run: impl Fn(&mut I) -> Result<O>,
    states: impl FnOnce(I, O) -> Result<usize>,
) -> Result<Measured> {
    let (turn, mut time) = (Instant::now(), Duration::MAX);
    loop {
        let mut input = prepare();
        let start = Instant::now();
        let output = black_box(run(black_box(&mut input)))?;
        time = time.min(start.elapsed());
        if turn.elapsed() > TURN {
            return Ok(Measured { time, states: states(input, output)? });
        }
    }
}

/// Checks the answer of a test of equivalence.
pub fn if_equivalent(equivalent: bool, states: usize) -> Result<usize> {
    anyhow::ensure!(equivalent, "the twin was taken for another language");
    Ok(states)
}
