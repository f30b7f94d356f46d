//! Wrapping intervals reduced with symbolic bounds such as `i < a.length`.
//!
//! An element gives each integer a range, and some pairs a bound on their difference: a sparse zone,
//! as in Gange et al., "Exploiting Sparsity in Difference-Bound Matrices" (2016). Differences are
//! between mathematical integers, so an assignment states one only if it cannot wrap.

mod differences;
mod state;

use lisa_core::Answer;
use lisa_core::domain::{Frame, ValueDomain};
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{BinaryOp, Cmp, Cond, Expr, Intrinsic, Operand, UnaryOp, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;
use smallvec::SmallVec;
pub use state::BoundsState;
use state::between;

use super::intervals;

/// Intervals, and bounds on the differences between integers and lengths.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds;

/// Further than any two machine integers are apart, and still safe to add up.
const FAR: i128 = 1 << 80;

/// The value of an expression: its range, and for some operands the range of `value - operand`.
struct Evaluation {
    range: Range,
    offsets: SmallVec<[(Var, i128, i128); 2]>,
}

impl Evaluation {
    fn of(range: Range) -> Self {
        Evaluation { range, offsets: SmallVec::new() }
    }

    fn offset(mut self, from: Operand, least: impl Into<i128>, most: impl Into<i128>) -> Self {
        self.offsets.extend(from.var().map(|name| (name, least.into(), most.into())));
        self
    }
}

fn range(state: &BoundsState, kind: Kind, operand: Operand) -> Range {
    match operand {
        Operand::Var(name) => state.range(name).intersection(kind.range()),
        Operand::Const(constant) => constant.as_integer().map_or(Range::ALL, Range::exactly),
    }
}

/// The range of an operand, less what its relations rule out. Widening leaves the two apart.
fn tight_range(frame: &Frame, state: &BoundsState, kind: Kind, operand: Operand) -> Range {
    let own = range(state, kind, operand);
    let Operand::Var(name) = operand else { return own };
    let of = |other: Var| range(state, frame.kind(other), other.into());
    let hi =
        state.differences.above(name).map(|d| i128::from(of(d.right).hi()) + i128::from(d.at_most));
    let lo =
        state.differences.below(name).map(|d| i128::from(of(d.left).lo()) - i128::from(d.at_most));
    own.intersection(between(lo.max().unwrap_or(-FAR), hi.min().unwrap_or(FAR)))
}

/// The least and greatest value of `left - right`, for operands in the ranges given.
fn span(
    state: &BoundsState,
    (left, a): (Operand, Range),
    (right, b): (Operand, Range),
) -> (i128, i128) {
    let (lo, hi) =
        (i128::from(a.lo()) - i128::from(b.hi()), i128::from(a.hi()) - i128::from(b.lo()));
    match (left, right) {
        (Operand::Var(x), Operand::Var(y)) => {
            (lo.max(-state.difference(y, x)), hi.min(state.difference(x, y)))
        }
        _ => (lo, hi),
    }
}

fn binary(
    frame: &Frame,
    state: &BoundsState,
    (op, kind): (BinaryOp, Kind),
    left: Operand,
    right: Operand,
) -> Evaluation {
    let (a, b) = (tight_range(frame, state, kind, left), tight_range(frame, state, kind, right));
    let plain = Evaluation::of(intervals::binary(op, kind, a, b));
    if !kind.is_integer() || plain.range.is_bottom() {
        return plain;
    }
    let fits =
        |lo: i128, hi: i128| i128::from(kind.range().lo()) <= lo && hi <= kind.range().hi().into();
    let (a_lo, a_hi, b_lo, b_hi) = [a.lo(), a.hi(), b.lo(), b.hi()].map(i128::from).into();
    match op {
        BinaryOp::Add if fits(a_lo + b_lo, a_hi + b_hi) => {
            plain.offset(left, b_lo, b_hi).offset(right, a_lo, a_hi)
        }
        BinaryOp::Sub => match span(state, (left, a), (right, b)) {
            (lo, hi) if fits(lo, hi) => Evaluation::of(between(lo, hi)).offset(left, -b_hi, -b_lo),
            _ => plain,
        },
        BinaryOp::Div if a_lo >= 0 && b_lo >= 1 => {
            plain.offset(left, -FAR, -i128::from(a_lo > 0 && b_lo > 1))
        }
        BinaryOp::Shr | BinaryOp::Ushr if a_lo >= 0 => {
            plain.offset(left, -FAR, -i128::from(a_lo > 0 && b_lo > 0 && b_hi < 32))
        }
        BinaryOp::Rem | BinaryOp::And => {
            let plain = if a_lo >= 0 { plain.offset(left, -FAR, 0) } else { plain };
            if b_lo >= 0 {
                plain.offset(right, -FAR, -i128::from(op == BinaryOp::Rem))
            } else {
                plain
            }
        }
        _ => plain,
    }
}

fn evaluate(frame: &Frame, state: &BoundsState, kind: Kind, value: &Expr) -> Evaluation {
    match *value {
        Expr::Use(source) => Evaluation::of(range(state, kind, source)).offset(source, 0, 0),
        Expr::Unary(op, from, operand) => {
            let before = range(state, from, operand);
            let after = Evaluation::of(intervals::unary(op, from, before));
            match op {
                UnaryOp::Convert(to) if from.is_integer() && before.leq(&to.range()) => {
                    after.offset(operand, 0, 0)
                }
                _ => after,
            }
        }
        Expr::Binary(op, of, left, right) => binary(frame, state, (op, of), left, right),
        Expr::Intrinsic(op, ref operands) => {
            let ranges: SmallVec<[_; 2]> =
                operands.iter().map(|&o| range(state, kind, o)).collect();
            Evaluation::of(intervals::intrinsic(op, &ranges))
        }
        _ => Evaluation::of(Range::ALL),
    }
}

impl Bounds {
    /// `target = left op right ? left : right`, as the join of its two cases.
    fn choose(&self, frame: &Frame, state: &mut BoundsState, target: Var, cond: Cond) {
        let mut result = BoundsState::bottom();
        for (cond, chosen) in [cond, !cond].into_iter().zip(cond.operands()) {
            let mut case = state.clone();
            self.assume(frame, &mut case, &cond);
            self.assign(frame, &mut case, target, &Expr::Use(chosen));
            result.join(&case);
        }
        *state = result;
    }
}

impl ValueDomain for Bounds {
    type State = BoundsState;

    fn assign(&self, frame: &Frame, state: &mut BoundsState, target: Var, value: &Expr) {
        let kind = frame.kind(target);
        if !kind.is_integer() || state.is_bottom() {
            return;
        }
        if let Expr::Intrinsic(op @ (Intrinsic::Min(_) | Intrinsic::Max(_)), operands) = value
            && let [left, right] = **operands
        {
            let op = if matches!(op, Intrinsic::Min(_)) { Cmp::Le } else { Cmp::Ge };
            return self.choose(frame, state, target, Cond::Compare(op, kind, left, right));
        }
        let Evaluation { range, offsets } = evaluate(frame, state, kind, value);
        match offsets.iter().find(|&&(from, ..)| from == target) {
            Some(&(_, least, most)) => state.differences.shift(target, least, most),
            None => state.differences.retain(|name| name != target),
        }
        let widest = if target.is_length() { Range::LENGTH } else { kind.range() };
        state.ranges.set(target, if widest.leq(&range) { Range::ALL } else { range });
        for &(from, least, most) in offsets.iter().filter(|&&(from, ..)| from != target) {
            state.relate(target, from, most);
            state.relate(from, target, -least);
        }
    }

    fn assume(&self, _: &Frame, state: &mut BoundsState, cond: &Cond) {
        let Cond::Compare(op, kind @ (Kind::Int | Kind::Long), left, right) = *cond else { return };
        for (op, subject, other) in [(op, left, right), (op.swapped(), right, left)] {
            let old = range(state, kind, subject);
            match (old.such_that(op, range(state, kind, other)), subject) {
                (new, _) if new.is_bottom() => return *state = BoundsState::bottom(),
                (new, Operand::Var(name)) if new != old => state.restrict(name, new),
                _ => {}
            }
        }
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
        let Cond::Compare(op, kind @ (Kind::Int | Kind::Long), left, right) = *cond else {
            return Answer::Unknown;
        };
        range(state, kind, left).compare(op, range(state, kind, right)).or_else(|| {
            let side = |operand| (operand, tight_range(frame, state, kind, operand));
            let (lo, hi) = span(state, side(left), side(right));
            // Only the sign of the difference matters.
            between(lo.signum(), hi.signum()).compare(op, Range::exactly(0))
        })
    }

    fn retain(&self, state: &mut BoundsState, keep: &dyn Fn(Var) -> bool) {
        state.ranges.retain(keep);
        state.differences.retain(keep);
    }

    fn forget(&self, state: &mut BoundsState, name: Var) {
        state.ranges.forget(name);
        state.differences.retain(|other| other != name);
    }

    fn describe(&self, _: &Frame, state: &BoundsState, name: Var, facts: &mut Facts) {
        facts.range.meet(&state.range(name));
    }

    fn refine(&self, frame: &Frame, state: &mut BoundsState, name: Var, facts: &Facts) {
        if !facts.range.is_top() && !frame.kind(name).range().leq(&facts.range) {
            state.restrict(name, facts.range);
        }
    }

    fn expand(&self, _: &Frame, state: &mut BoundsState, target: Var, summary: Var) {
        state.differences.retain(|name| name != target);
        state.ranges.set(target, state.ranges.get(summary));
    }
}
