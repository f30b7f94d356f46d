//! From an expression to an automaton.

use rustc_hash::FxHashMap;

use super::{Regex, Shape};
use crate::budget::{Budgeted, Meter};
use crate::minimise::minimise;
use crate::{Budget, BudgetExceeded, Dfa, Nfa, Symbol, subsets};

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

    /// The minimal DFA of the same language. There are two ways to it, and each gets the budget.
    pub fn to_dfa(&self, budget: Budget) -> Result<Dfa<S>, BudgetExceeded> {
        self.to_nfa(budget)?.determinise(budget).or_else(|error| {
            let mut known = FxHashMap::default();
            let done = self.compile_parts(&mut known, &mut budget.meter());
            done.ok().and_then(|()| known.remove(self)).ok_or(error)
        })
    }

    /// Puts the minimal DFA of each part into `known`, innermost first.
    ///
    /// This is slower as a rule. But an expression that was made from an automaton has many copies
    /// of its parts, and one subset construction would tell all their combinations apart.
    fn compile_parts<'a>(
        &'a self,
        known: &mut FxHashMap<&'a Self, Dfa<S>>,
        meter: &mut Meter,
    ) -> Budgeted<()> {
        if known.contains_key(self) {
            return Ok(());
        }
        self.shape().parts().iter().try_for_each(|part| part.compile_parts(known, meter))?;
        let mut add = |nfa: &mut Nfa<S>, from, part: &Self, to| {
            let dfa = &known[part];
            meter.spend_on_nfa(dfa.state_count() + dfa.edge_count())?;
            nfa.add_language(from, dfa, to);
            Ok(to)
        };
        let nfa = Nfa::between(|nfa, start, end| {
            match self.shape() {
                Shape::Set(set) => nfa.add_set(start, set, end),
                Shape::Union(parts) => {
                    parts.iter().try_for_each(|part| add(nfa, start, part, end).map(drop))?;
                }
                Shape::Concat(parts) => {
                    let last = parts.iter().try_fold(start, |at, part| {
                        let next = nfa.add_state();
                        add(nfa, at, part, next)
                    })?;
                    nfa.add_epsilon(last, end);
                }
                Shape::Repeat(body, min, max) => {
                    let round = |nfa: &mut _, from, to| add(nfa, from, body, to).map(drop);
                    nfa.add_repetition((start, end), (*min, *max), round)?;
                }
            }
            Ok(())
        })?;
        known.insert(self, minimise(&subsets::construct(&nfa, meter, |_| {})?));
        Ok(())
    }
}
