//! Pentagons, from Logozzo and Fähndrich, "Pentagons: A Weakly Relational Abstract Domain for the
//! Efficient Validation of Array Accesses" (2008).
//!
//! An element gives each integer a range, and the names that it is less than or a copy of. The ranges
//! show where arithmetic cannot wrap, and so keeps the order; the order sharpens the ranges. A join
//! keeps a pair that one side states and the other side's ranges imply.

use lisa_core::Answer;
use lisa_core::domain::{Describer, Environment, Frame, ValueDomain};
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{Cmp, Cond, Expr, Var};
use lisa_core::lattice::{Lattice, Thresholds};

use super::differences::Difference;
use super::evaluation::{
    FAR, Relations, assign_by_cases, compare, evaluate, range_in, stored, tight_range,
};
use super::order::{Contradiction, Order, holds};
use super::wording;
use crate::Intervals;

/// Intervals reduced with strict [upper bounds](super::UpperBounds).
#[derive(Clone, Copy, Debug, Default)]
pub struct Pentagons;

/// A state of [`Pentagons`].
#[derive(Clone, Debug)]
pub struct PentagonsState {
    ranges: Environment<Range>,
    order: Order,
}

impl Relations for PentagonsState {
    fn range(&self, name: Var) -> Range {
        range_in(&self.ranges, name)
    }

    fn difference(&self, left: Var, right: Var) -> i128 {
        self.order.get(left, right).unwrap_or(FAR).min(self.implied(left, right))
    }

    fn above(&self, name: Var) -> impl Iterator<Item = Difference> {
        self.order.above(name)
    }

    fn below(&self, name: Var) -> impl Iterator<Item = Difference> {
        self.order.below(name)
    }
}

impl PentagonsState {
    /// Ends a change to the order: each pair that has one of `names` sharpens the ranges of its two.
    fn reduce(&mut self, outcome: Result<(), Contradiction>, names: impl Fn(Var) -> bool) {
        if outcome.is_err() {
            return *self = Self::bottom();
        }
        for pair in self.order.pairs().filter(|pair| names(pair.left) || names(pair.right)) {
            let (op, (x, y)) = (if pair.at_most < 0 { Cmp::Lt } else { Cmp::Eq }, pair.pair());
            for (name, op, other) in [(x, op, y), (y, op.swapped(), x)] {
                let (old, other) = (range_in(&self.ranges, name), range_in(&self.ranges, other));
                let new = old.such_that(op, other);
                if new != old {
                    self.ranges.set(name, new);
                }
            }
        }
    }

    /// A join or widening, of which `merge` does the ranges. A pair that is added follows from the
    /// ranges of `self`, so it is dropped again only if those grow.
    fn grow(
        &mut self,
        other: &Self,
        merge: impl FnOnce(&mut Environment<Range>, &Environment<Range>) -> bool,
    ) -> bool {
        if other.leq(self) {
            return false;
        }
        if self.is_bottom() {
            self.clone_from(other);
            return true;
        }
        let old = self.clone();
        self.order.retain_pairs(|pair| holds(other, pair));
        for pair in other.order.pairs().filter(|&pair| holds(&old, pair)) {
            self.order.insert(pair);
        }
        merge(&mut self.ranges, &other.ranges);
        true
    }
}

impl Lattice for PentagonsState {
    fn top() -> Self {
        PentagonsState { ranges: Environment::top(), order: Order::default() }
    }

    fn bottom() -> Self {
        PentagonsState { ranges: Environment::bottom(), order: Order::default() }
    }

    fn is_bottom(&self) -> bool {
        self.ranges.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom()
            || self.ranges.leq(&other.ranges) && other.order.pairs().all(|pair| holds(self, pair))
    }

    fn join(&mut self, other: &Self) -> bool {
        self.grow(other, Environment::join)
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.grow(other, |mine, theirs| mine.widen(theirs, thresholds))
    }

    fn meet(&mut self, other: &Self) -> bool {
        if self.leq(other) {
            return false;
        }
        self.ranges.meet(&other.ranges);
        let outcome = self.order.extend(&other.order);
        self.reduce(outcome, |_| true);
        true
    }

    /// It does not reduce, which could shrink a range by one at a time.
    fn narrow(&mut self, other: &Self) -> bool {
        let mut changed = self.ranges.narrow(&other.ranges);
        for pair in other.order.pairs() {
            changed |= !self.is_bottom() && self.order.insert(pair);
        }
        changed
    }
}

impl ValueDomain for Pentagons {
    type State = PentagonsState;

    fn assign(&self, frame: &Frame, state: &mut PentagonsState, target: Var, value: &Expr) {
        let kind = frame.kind(target);
        if kind.is_integer()
            && !state.is_bottom()
            && !assign_by_cases(self, frame, state, target, value)
        {
            let value = evaluate(frame, state, kind, value);
            state.ranges.set(target, stored(target, kind, value.range));
            let outcome = state.order.assign(target, &value.offsets);
            state.reduce(outcome, |name| name == target);
        }
    }

    fn assume(&self, frame: &Frame, state: &mut PentagonsState, cond: &Cond) {
        if compare(frame, state, cond) == Answer::No {
            return *state = PentagonsState::bottom();
        }
        Intervals.assume(frame, &mut state.ranges, cond);
        let outcome = state.order.assume(cond);
        state.reduce(outcome, |name| cond.vars().any(|tested| tested == name));
    }

    fn satisfies(&self, frame: &Frame, state: &PentagonsState, cond: &Cond) -> Answer {
        compare(frame, state, cond)
    }

    fn retain(&self, state: &mut PentagonsState, keep: &dyn Fn(Var) -> bool) {
        state.ranges.retain(keep);
        state.order.retain(keep);
    }

    fn forget(&self, state: &mut PentagonsState, name: Var) {
        state.ranges.forget(name);
        state.order.retain(|other| other != name);
    }

    fn describe(&self, _: &Frame, state: &PentagonsState, name: Var, facts: &mut Facts) {
        facts.range.meet(&state.range(name));
    }

    fn refine(&self, frame: &Frame, state: &mut PentagonsState, name: Var, facts: &Facts) {
        if state.ranges.refine(name, &stored(name, frame.kind(name), facts.range)) {
            state.reduce(Ok(()), |other| other == name);
        }
    }

    fn show(&self, frame: &Frame, state: &PentagonsState, out: &mut Describer) {
        let range = |name: Var| tight_range(frame, state, frame.kind(name), name.into());
        wording::show_differences(frame, out, range, |x, y| state.order.get(x, y));
    }

    fn expand(&self, _: &Frame, state: &mut PentagonsState, target: Var, summary: Var) {
        state.ranges.set(target, state.ranges.get(summary));
        state.order.expand(target, summary);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::relational::trials;

    #[test]
    fn obeys_the_laws() {
        lisa_core::laws::check_value_domain(&Pentagons, 1, 1500);
    }

    #[test]
    fn each_pair_and_range_holds_in_each_run() {
        let checked = trials::check(Pentagons, 5, 300, |state: &PentagonsState, run| {
            run.check_ranges(&state.ranges);
            state.order.pairs().map(|pair| run.obeys(pair)).collect()
        });
        assert!(checked > 1000, "only {checked} pairs were claimed");
    }

    #[test]
    fn a_join_keeps_a_pair_that_the_other_ranges_imply() {
        let [x, y] = [0, 1].map(Var::new);
        let mut stated = PentagonsState::top();
        stated.order.insert(Difference { left: x, right: y, at_most: -1 });
        for (least, is_kept) in [(4, true), (3, false)] {
            let mut ranged = PentagonsState::top();
            ranged.ranges.set(x, Range::new(0, 3));
            ranged.ranges.set(y, Range::new(least, 9));
            for (first, second) in [(&stated, &ranged), (&ranged, &stated)] {
                let mut joined = first.clone();
                joined.join(second);
                assert_eq!(joined.difference(x, y) < 0, is_kept);
            }
        }
    }
}
