//! From an expression to an automaton.

use super::{Regex, Shape};
use crate::{Budget, BudgetExceeded, Dfa, Nfa, Symbol};

impl<S: Symbol> Regex<S> {
    /// An NFA of the same language. Counted repetitions are written out, within the budget.
    pub fn to_nfa(&self, budget: Budget) -> Result<Nfa<S>, BudgetExceeded> {
        let mut meter = budget.meter();
        Nfa::between(|nfa, start, end| {
            // No part adds an edge into its first state or out of its last, so parts can share them.
            let mut parts = vec![(self, start, end)];
            while let Some((part, from, to)) = parts.pop() {
                match part.shape() {
                    Shape::Set(set) => {
                        meter.spend_on_nfa(set.ranges().len())?;
                        nfa.add_set(from, set, to);
                    }
                    Shape::Union(alternatives) => {
                        meter.spend_on_nfa(alternatives.len())?;
                        parts.extend(alternatives.iter().map(|part| (part, from, to)));
                    }
                    Shape::Concat(factors) => {
                        meter.spend_on_nfa(factors.len())?;
                        let Some((last, others)) = factors.split_last() else {
                            nfa.add_epsilon(from, to);
                            continue;
                        };
                        let before_last = others.iter().fold(from, |at, factor| {
                            let next = nfa.add_state();
                            parts.push((factor, at, next));
                            next
                        });
                        parts.push((last, before_last, to));
                    }
                    Shape::Repeat(body, min, max) => {
                        nfa.add_repetition((from, to), (*min, *max), |_, from, to| {
                            parts.push((body, from, to));
                            meter.spend_on_nfa(2)
                        })?;
                    }
                }
            }
            Ok(())
        })
    }

    /// The minimal DFA of the same language.
    pub fn to_dfa(&self, budget: Budget) -> Result<Dfa<S>, BudgetExceeded> {
        self.to_nfa(budget)?.determinise(budget)
    }
}
