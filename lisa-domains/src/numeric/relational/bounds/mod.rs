//! Wrapping intervals reduced with symbolic bounds such as `i < a.length`.
//!
//! An element gives each integer a range, and some pairs a bound on their difference: a sparse zone,
//! as in Gange et al., "Exploiting Sparsity in Difference-Bound Matrices" (2016). Differences are
//! between mathematical integers, so an assignment states one only if it cannot wrap.

mod state;
mod sums;

use lisa_core::Answer;
use lisa_core::domain::{Describer, Frame, ValueDomain};
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{BinaryOp, Cmp, Cond, Expr, Operand, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;
pub use state::BoundsState;
use sums::{Step, Sum};

use super::differences::Difference;
use super::evaluation::{
    Evaluation, Relations, assign_by_cases, compare, evaluate, range, stored, tight_range,
};
use super::wording;

/// Intervals, and bounds on the differences between integers and lengths.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds;

/// Relates the two ends of a step, if its result now lies where no wrap could have put it.
fn settle_step(frame: &Frame, state: &mut BoundsState) {
    let Some(Step { result, start, by }) = state.sums.step else { return };
    let within = frame.kind(result).range();
    let unwrapped = Range::new(within.lo() + by.max(0), within.hi() + by.min(0));
    if state.range(result).intersection(within).leq(&unwrapped) {
        state.sums.step = None;
        state.relate(result, start, by.into());
        state.relate(start, result, (-by).into());
    }
}

impl ValueDomain for Bounds {
    type State = BoundsState;

    fn assign(&self, frame: &Frame, state: &mut BoundsState, target: Var, value: &Expr) {
        let kind = frame.kind(target);
        if !kind.is_integer()
            || state.is_bottom()
            || assign_by_cases(self, frame, state, target, value)
        {
            return;
        }
        let Evaluation { range, offsets, is_exact } = evaluate(frame, state, kind, value);
        state.sums.retain(|name| name != target, &state.differences);
        match offsets.iter().find(|&&(from, ..)| from == target) {
            Some(&(_, least, most)) => state.differences.shift(target, least, most),
            None => state.differences.retain(|name| name != target),
        }
        state.ranges.set(target, stored(target, kind, range));
        for &(from, least, most) in offsets.iter().filter(|&&(from, ..)| from != target) {
            state.relate(target, from, most);
            state.relate(from, target, -least);
        }
        if let Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), _, Operand::Var(start), by) =
            *value
            && let Some(by) = by.as_integer().filter(|by| by.unsigned_abs() < 1 << 30)
            && !is_exact
            && start != target
        {
            state.sums.step = Some(Step {
                result: target,
                start,
                by: if op == BinaryOp::Add { by } else { -by },
            });
        }
        if let Expr::Binary(op, _, Operand::Var(left), Operand::Var(right)) = *value
            && ![left, right].contains(&target)
        {
            let sum = |parts, total| Sum {
                parts,
                total,
                excess: is_exact.then_some(0),
                is_machine_sum: op == BinaryOp::Add,
            };
            match op {
                BinaryOp::Add => state.sums.add(sum([left, right], target)),
                BinaryOp::Sub if is_exact => state.sums.add(sum([target, right], left)),
                _ => {}
            }
        }
    }

    fn assume(&self, frame: &Frame, state: &mut BoundsState, cond: &Cond) {
        let Cond::Compare(op, kind @ (Kind::Int | Kind::Long), left, right) = *cond else { return };
        for (op, subject, other) in [(op, left, right), (op.swapped(), right, left)] {
            let old = range(state, kind, subject);
            match (old.such_that(op, range(state, kind, other)), subject) {
                (new, _) if new.is_bottom() => return *state = BoundsState::bottom(),
                (new, Operand::Var(name)) if new != old => state.restrict(name, new),
                _ => {}
            }
        }
        settle_step(frame, state);
        let (Operand::Var(x), Operand::Var(y)) = (left, right) else { return };
        for (op, x, y) in [(op, x, y), (op.swapped(), y, x)] {
            match op {
                Cmp::Lt => state.relate(x, y, -1),
                Cmp::Le | Cmp::Eq => state.relate(x, y, 0),
                Cmp::Ne if state.difference(x, y) == 0 => state.relate(x, y, -1),
                _ => {}
            }
        }
    }

    fn satisfies(&self, frame: &Frame, state: &BoundsState, cond: &Cond) -> Answer {
        compare(frame, state, cond)
    }

    fn retain(&self, state: &mut BoundsState, keep: &dyn Fn(Var) -> bool) {
        state.ranges.retain(keep);
        state.unrelate(keep);
    }

    fn observes(&self) -> bool {
        false
    }

    fn forget(&self, state: &mut BoundsState, name: Var) {
        state.ranges.forget(name);
        state.unrelate(|other| other != name);
    }

    fn describe(&self, _: &Frame, state: &BoundsState, name: Var, facts: &mut Facts) {
        facts.range.meet(&state.range(name));
    }

    fn refine(&self, frame: &Frame, state: &mut BoundsState, name: Var, facts: &Facts) {
        if !facts.range.is_top() && !frame.kind(name).range().leq(&facts.range) {
            state.restrict(name, facts.range);
        }
    }

    fn show(&self, frame: &Frame, state: &BoundsState, out: &mut Describer) {
        let range = |name| tight_range(frame, state, frame.kind(name), Operand::Var(name));
        wording::show_differences(frame, out, range, |x, y| Some(state.difference(x, y)));
        for (x, y, total, excess) in state.sums.bounded().filter(|&(x, y, ..)| x <= y) {
            let implied = i128::from(range(x).hi()) + state.difference(y, total);
            let implied = implied.min(i128::from(range(y).hi()) + state.difference(x, total));
            if let [Some(x), Some(y), Some(total)] = [x, y, total].map(|name| out.name(name))
                && excess < implied
            {
                out.note(wording::ordered(&format!("{x} + {y}"), total, excess));
            }
        }
    }

    fn expand(&self, _: &Frame, state: &mut BoundsState, target: Var, summary: Var) {
        state.unrelate(|name| name != target);
        state.ranges.set(target, state.ranges.get(summary));
        // What holds of all the values of the summary holds of this one.
        let known = state.differences.clone();
        known.above(summary).for_each(|d| state.differences.add(Difference { left: target, ..d }));
        known.below(summary).for_each(|d| state.differences.add(Difference { right: target, ..d }));
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::facts::Range;
    use lisa_core::ir::Var;
    use lisa_core::lattice::Lattice;

    use super::{BoundsState, Relations};

    #[test]
    fn narrowing_takes_only_what_was_open() {
        let [i, n] = [0, 1].map(Var::new);
        let below = |range, at_most| {
            let mut state = BoundsState::top();
            state.restrict(i, range);
            state.relate(i, n, at_most);
            state
        };
        let mut state = BoundsState::top();
        state.restrict(i, Range::LENGTH);
        assert!(state.narrow(&below(Range::new(0, 100), 0)));
        assert!(!state.narrow(&below(Range::new(1, 99), -1)));
        assert_eq!((state.range(i), state.difference(i, n)), (Range::new(0, 100), 0));
    }

    #[test]
    fn obeys_the_laws() {
        lisa_core::laws::check_value_domain(&super::Bounds, 1, 6000);
    }
}
