//! Strict upper bounds, from Logozzo and Fähndrich, "Pentagons: A Weakly Relational Abstract Domain
//! for the Efficient Validation of Array Accesses" (2008).
//!
//! An element gives each integer the names that it is less than, and those that it is a copy of. It
//! has no ranges, so `x - 1` is below `x` only where the order itself excludes a wrap: where `x` is a
//! length, or is above some name.

use lisa_core::Answer;
use lisa_core::domain::{Describer, Frame, ValueDomain};
use lisa_core::ir::{Cond, Expr, Var};
use lisa_core::lattice::{Lattice, Thresholds};

use super::evaluation::{Relations, assign_by_cases, compare, evaluate};
use super::order::{Contradiction, Order, holds};
use super::wording;

/// For each integer, the variables, cells and lengths that it is strictly below.
#[derive(Clone, Copy, Debug, Default)]
pub struct UpperBounds;

/// A state of [`UpperBounds`].
#[derive(Clone, Debug)]
pub struct UpperBoundsState(Option<Order>);

impl UpperBoundsState {
    fn change(&mut self, change: impl FnOnce(&mut Order) -> Result<(), Contradiction>) {
        self.0.take_if(|order| change(order).is_err());
    }
}

/// There are only so many pairs, so the join can widen and the meet can narrow.
impl Lattice for UpperBoundsState {
    fn top() -> Self {
        UpperBoundsState(Some(Order::default()))
    }

    fn bottom() -> Self {
        UpperBoundsState(None)
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(mine), Some(theirs)) => theirs.pairs().all(|pair| holds(mine, pair)),
            (mine, _) => mine.is_none(),
        }
    }

    fn join(&mut self, other: &Self) -> bool {
        let Some(theirs) = &other.0 else { return false };
        let Some(mine) = &mut self.0 else {
            self.clone_from(other);
            return true;
        };
        mine.retain_pairs(|pair| holds(theirs, pair))
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }

    fn meet(&mut self, other: &Self) -> bool {
        let before = self.clone();
        match &other.0 {
            Some(theirs) => self.change(|mine| mine.extend(theirs)),
            None => self.0 = None,
        }
        !before.leq(self)
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.meet(other)
    }
}

impl ValueDomain for UpperBounds {
    type State = UpperBoundsState;

    fn assign(&self, frame: &Frame, state: &mut UpperBoundsState, target: Var, value: &Expr) {
        let kind = frame.kind(target);
        if kind.is_integer() && !assign_by_cases(self, frame, state, target, value) {
            state
                .change(|order| order.assign(target, &evaluate(frame, order, kind, value).offsets));
        }
    }

    fn assume(&self, frame: &Frame, state: &mut UpperBoundsState, cond: &Cond) {
        state.change(|order| match compare(frame, order, cond) {
            Answer::No => Err(Contradiction),
            _ => order.assume(cond),
        });
    }

    fn satisfies(&self, frame: &Frame, state: &UpperBoundsState, cond: &Cond) -> Answer {
        state.0.as_ref().map_or(Answer::Unknown, |order| compare(frame, order, cond))
    }

    fn retain(&self, state: &mut UpperBoundsState, keep: &dyn Fn(Var) -> bool) {
        state.0.iter_mut().for_each(|order| order.retain(keep));
    }

    fn show(&self, frame: &Frame, state: &UpperBoundsState, out: &mut Describer) {
        let Some(order) = &state.0 else { return };
        wording::show_differences(frame, out, |name| order.range(name), |x, y| order.get(x, y));
    }

    fn expand(&self, _: &Frame, state: &mut UpperBoundsState, target: Var, summary: Var) {
        state.0.iter_mut().for_each(|order| order.expand(target, summary));
    }
}

#[cfg(test)]
mod tests {
    use super::{UpperBounds, UpperBoundsState};
    use crate::numeric::relational::trials;

    #[test]
    fn obeys_the_laws() {
        lisa_core::laws::check_value_domain(&UpperBounds, 1, 1000);
    }

    #[test]
    fn each_pair_holds_in_each_run() {
        let checked = trials::check(UpperBounds, 5, 300, |state: &UpperBoundsState, run| {
            let pairs = state.0.iter().flat_map(|order| order.pairs());
            pairs.map(|pair| run.obeys(pair)).collect()
        });
        assert!(checked > 1000, "only {checked} pairs were claimed");
    }
}
