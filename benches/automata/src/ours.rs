//! lisa-automata

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use lisa_automata::java::Pattern;
use lisa_automata::{Budget, BudgetExceeded, Nfa, State};

use crate::timing::{Library, Measured, Operation, fastest, if_equivalent};
use crate::workloads::{Plain, Workload};

const BUDGET: Budget = Budget::DEFAULT;

pub struct Ours;

/// How long it takes, in one cold run, to find that a pattern does not fit the budget.
pub fn give_up(pattern: &str) -> Result<(Duration, BudgetExceeded)> {
    let start = Instant::now();
    let error = Pattern::parse(pattern)?.language(BUDGET).err().context("the pattern fits")?;
    Ok((start.elapsed(), error))
}

fn build(plain: Plain) -> Nfa<u16> {
    let mut nfa = Nfa::new();
    let states: Vec<State> = (0..plain.states).map(|_| nfa.add_state()).collect();
    nfa.add_start(states[plain.start]);
    plain.accepting.iter().for_each(|&state| nfa.set_accepting(states[state], true));
    for (from, lo, hi, to) in plain.edges {
        nfa.add_edge(states[from], lo..=hi, states[to]);
    }
    nfa
}

impl Library for Ours {
    fn measure(&mut self, operation: Operation, workload: &Workload) -> Result<Measured> {
        let [main, twin, other] = workload.nfas.each_ref().map(|nfa| Plain::of(nfa).map(build));
        let (main, twin) = (main?, twin?);
        let raw = main.subset_construction(BUDGET)?;
        let (dfa, twin_dfa, other) =
            (raw.minimise(), twin.determinise(BUDGET)?, other?.determinise(BUDGET)?);
        match operation {
            Operation::Determinise => fastest(
                || &main,
                |nfa| Ok(nfa.subset_construction(BUDGET)?),
                |_, raw| Ok(raw.minimise().state_count()),
            ),
            Operation::Minimise => {
                fastest(|| &raw, |raw| Ok(raw.minimise()), |_, dfa| Ok(dfa.state_count()))
            }
            Operation::Intersect => fastest(
                || &dfa,
                |dfa| Ok(dfa.intersection(&other, BUDGET)?),
                |_, both| Ok(both.state_count()),
            ),
            Operation::EquivalentDfas => fastest(
                || &dfa,
                |dfa| Ok(**dfa == twin_dfa),
                |_, same| if_equivalent(same, dfa.state_count()),
            ),
            Operation::EquivalentNfas => fastest(
                || &main,
                |nfa| Ok(nfa.determinise(BUDGET)? == twin.determinise(BUDGET)?),
                |_, same| if_equivalent(same, dfa.state_count()),
            ),
        }
    }
}
