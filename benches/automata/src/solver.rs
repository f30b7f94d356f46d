//! regexsolver

use anyhow::Result;
use regexsolver::fast_automaton::FastAutomaton;

use crate::timing::{Library, Measured, Operation, fastest, if_equivalent};
use crate::workloads::Workload;

pub struct Solver;

fn minimal(nfa: &FastAutomaton) -> Result<FastAutomaton> {
    let mut dfa = nfa.determinize()?.into_owned();
    dfa.minimize()?;
    Ok(dfa)
}

impl Library for Solver {
    fn measure(&mut self, operation: Operation, workload: &Workload) -> Result<Measured> {
        let [main, twin, other] = &workload.nfas;
        let states = |automaton: &FastAutomaton| Ok(minimal(automaton)?.number_of_states());
        let equivalence = |a: &FastAutomaton, b: &FastAutomaton| {
            fastest(|| a, |a| Ok(a.equivalent(b)?), |a, same| if_equivalent(same, states(a)?))
        };
        match operation {
            Operation::Determinise => {
                fastest(|| main, |&mut nfa| Ok(nfa.determinize()?), |_, dfa| states(&dfa))
            }
            Operation::Minimise => {
                let raw = main.determinize()?.into_owned();
                fastest(
                    || raw.clone(),
                    |dfa| Ok(dfa.minimize()?),
                    |dfa, ()| Ok(dfa.number_of_states()),
                )
            }
            Operation::Intersect => {
                let (dfa, other) = (minimal(main)?, minimal(other)?);
                fastest(|| &dfa, |dfa| Ok(dfa.intersection(&other)?), |_, both| states(&both))
            }
            Operation::EquivalentDfas => equivalence(&minimal(main)?, &minimal(twin)?),
            Operation::EquivalentNfas => equivalence(main, twin),
        }
    }
}
