//! Boolean operations and comparisons, which run two automata side by side.

use std::ops::ControlFlow;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::budget::{Budgeted, Meter};
use crate::classes::Classes;
use crate::minimise::minimise;
use crate::overlay::{Pair, STUCK, overlay};
use crate::table::Table;
use crate::{Budget, BudgetExceeded, Dfa, Edge, State, Symbol};

/// Two automata, and which words of theirs are wanted. `keep(false, false)` is false.
struct Product<'a, S, K> {
    left: &'a Dfa<S>,
    right: &'a Dfa<S>,
    keep: K,
}

impl<S: Symbol, K: Fn(bool, bool) -> bool> Product<'_, S, K> {
    const START: Pair = (State::START, State::START);

    fn accepts(&self, (a, b): Pair) -> bool {
        (self.keep)(
            a != STUCK && self.left.is_accepting(a),
            b != STUCK && self.right.is_accepting(b),
        )
    }

    fn may_accept_later(&self, (a, b): Pair) -> bool {
        (a != STUCK && b != STUCK) || (self.keep)(a != STUCK, b != STUCK)
    }

    fn edges(&self, (a, b): Pair) -> (&[Edge<S>], &[Edge<S>]) {
        (
            if a == STUCK { &[] } else { self.left.edges(a) },
            if b == STUCK { &[] } else { self.right.edges(b) },
        )
    }

    fn build(&self, budget: Budget) -> Budgeted<Dfa<S>> {
        if let Some((classes, [left, right])) = Classes::of_dfas(self.left, self.right) {
            let mut meter = budget.meter();
            let narrow = left.with(&right, &self.keep).build_on_ranges(&mut meter)?;
            if classes.can_spell_out(narrow.state_count(), &mut meter) {
                return Ok(classes.spell_out(&narrow));
            }
        }
        self.build_on_ranges(&mut budget.meter())
    }

    fn build_on_ranges(&self, meter: &mut Meter) -> Budgeted<Dfa<S>> {
        let guess = self.left.state_count() + self.right.state_count();
        let mut table =
            Table::with_capacity(guess, self.left.edge_count() + self.right.edge_count());
        let mut numbers = FxHashMap::with_capacity_and_hasher(guess, FxBuildHasher);
        let mut pairs = Vec::with_capacity(guess);
        numbers.insert(Self::START, State::START);
        pairs.push(Self::START);
        while let Some(&pair) = pairs.get(table.len()) {
            let (left, right) = self.edges(pair);
            meter.admit(pairs.len())?;
            meter.spend(2 * (left.len() + right.len()))?;
            let _ = overlay::<S, ()>(left, right, |lo, hi, next| {
                if self.may_accept_later(next) {
                    let to = *numbers.entry(next).or_insert_with(|| {
                        pairs.push(next);
                        State::new(pairs.len() - 1)
                    });
                    table.push_edge(lo, hi, to);
                }
                ControlFlow::Continue(())
            });
            table.finish_state(self.accepts(pair));
        }
        Ok(minimise(&table))
    }

    /// The least of the shortest wanted words. Stops as soon as it is found.
    fn search(&self, budget: Budget) -> Budgeted<Option<Vec<S>>> {
        if self.accepts(Self::START) {
            return Ok(Some(Vec::new()));
        }
        let mut meter = budget.meter();
        let guess = self.left.state_count().min(64);
        let mut seen = FxHashSet::with_capacity_and_hasher(guess, FxBuildHasher);
        seen.insert(Self::START);
        // Each pair with the place and the symbol that it was reached from.
        let mut queue = Vec::with_capacity(guess);
        queue.push((Self::START, 0, S::LEAST));
        let mut at = 0;
        while let Some(&(pair, ..)) = queue.get(at) {
            let (left, right) = self.edges(pair);
            meter.admit(queue.len())?;
            meter.spend(left.len() + right.len())?;
            let found = overlay(left, right, |lo, _, next| {
                if self.may_accept_later(next) && seen.insert(next) {
                    if self.accepts(next) {
                        return ControlFlow::Break(lo);
                    }
                    queue.push((next, at, lo));
                }
                ControlFlow::Continue(())
            });
            if let ControlFlow::Break(last) = found {
                let mut word = vec![last];
                while at != 0 {
                    word.push(queue[at].2);
                    at = queue[at].1;
                }
                word.reverse();
                return Ok(Some(word));
            }
            at += 1;
        }
        Ok(None)
    }
}

impl<S: Symbol> Dfa<S> {
    fn with<'a, K: Fn(bool, bool) -> bool>(
        &'a self,
        right: &'a Self,
        keep: K,
    ) -> Product<'a, S, K> {
        Product { left: self, right, keep }
    }

    /// The words of either language.
    pub fn union(&self, other: &Self, budget: Budget) -> Result<Self, BudgetExceeded> {
        if self.is_total() || other.is_empty() || self == other {
            return Ok(self.clone());
        }
        if other.is_total() || self.is_empty() {
            return Ok(other.clone());
        }
        self.with(other, |a, b| a || b).build(budget)
    }

    /// The words of both languages.
    pub fn intersection(&self, other: &Self, budget: Budget) -> Result<Self, BudgetExceeded> {
        if other.is_total() || self == other {
            return Ok(self.clone());
        }
        if self.is_total() {
            return Ok(other.clone());
        }
        self.with(other, |a, b| a && b).build(budget)
    }

    /// The words that `other` lacks.
    pub fn difference(&self, other: &Self, budget: Budget) -> Result<Self, BudgetExceeded> {
        self.with(other, |a, b| a && !b).build(budget)
    }

    /// All other words. It takes at most one more state, and so needs no budget.
    pub fn complement(&self) -> Self {
        let sink = State::new(self.state_count());
        let to_sink = [Edge { lo: S::LEAST, hi: S::GREATEST, to: sink }];
        let mut table = Table::with_capacity(sink.index() + 1, 2 * self.edge_count() + 1);
        for state in self.states() {
            let _ = overlay::<S, ()>(self.edges(state), &to_sink, |lo, hi, (to, _)| {
                table.push_edge(lo, hi, if to == STUCK { sink } else { to });
                ControlFlow::Continue(())
            });
            table.finish_state(!self.is_accepting(state));
        }
        table.push_edge(S::LEAST, S::GREATEST, sink);
        table.finish_state(true);
        minimise(&table)
    }

    /// Whether `other` has every word of this language.
    pub fn is_subset(&self, other: &Self, budget: Budget) -> Result<bool, BudgetExceeded> {
        Ok(self.subset_counterexample(other, budget)?.is_none())
    }

    /// The least of the shortest words that `other` lacks.
    pub fn subset_counterexample(
        &self,
        other: &Self,
        budget: Budget,
    ) -> Result<Option<Vec<S>>, BudgetExceeded> {
        if other.is_total() || self == other {
            return Ok(None);
        }
        self.with(other, |a, b| a && !b).search(budget)
    }

    /// The least of the shortest words that only one language has. For yes or no, use `==`.
    pub fn equivalence_counterexample(
        &self,
        other: &Self,
        budget: Budget,
    ) -> Result<Option<Vec<S>>, BudgetExceeded> {
        if self == other { Ok(None) } else { self.with(other, |a, b| a != b).search(budget) }
    }

    /// Whether the languages share a word.
    pub fn intersects(&self, other: &Self, budget: Budget) -> Result<bool, BudgetExceeded> {
        Ok(self.common_word(other, budget)?.is_some())
    }

    /// The least of the shortest words that the languages share.
    pub fn common_word(
        &self,
        other: &Self,
        budget: Budget,
    ) -> Result<Option<Vec<S>>, BudgetExceeded> {
        self.with(other, |a, b| a && b).search(budget)
    }

    /// Calls `each` with the ranges on which either of two states moves, and their two targets.
    pub(crate) fn compare_edges(
        &self,
        (a, b): Pair,
        mut each: impl FnMut(S, S, Option<State>, Option<State>),
    ) {
        let real = |state| Some(state).filter(|&state| state != STUCK);
        let _ = overlay::<S, ()>(self.edges(a), self.edges(b), |lo, hi, (a, b)| {
            each(lo, hi, real(a), real(b));
            ControlFlow::Continue(())
        });
    }
}
