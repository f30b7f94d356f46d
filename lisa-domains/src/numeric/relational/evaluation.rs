//! What an expression is worth in a state: its range, and how it stands to other names.

use lisa_core::Answer;
use lisa_core::domain::{Environment, Frame, ValueDomain};
use lisa_core::facts::Range;
use lisa_core::ir::{BinaryOp, Cmp, Cond, Expr, Intrinsic, Operand, UnaryOp, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;
use smallvec::SmallVec;

use super::differences::Difference;
use crate::numeric::intervals;

/// Further than any two machine integers are apart, and still safe to add up.
pub(super) const FAR: i128 = 1 << 80;

/// What the state of a relational domain knows, in mathematical integers.
pub(super) trait Relations {
    /// The range of a name, whatever its kind.
    fn range(&self, name: Var) -> Range;

    /// The least known bound on `left - right`.
    fn difference(&self, left: Var, right: Var) -> i128;

    /// The stated differences that bound `name` from above.
    fn above(&self, name: Var) -> impl Iterator<Item = Difference>;

    /// The stated differences that bound `name` from below.
    fn below(&self, name: Var) -> impl Iterator<Item = Difference>;

    /// The bound on `left - right` that their ranges give.
    fn implied(&self, left: Var, right: Var) -> i128 {
        i128::from(self.range(left).hi()) - i128::from(self.range(right).lo())
    }

    /// Each `(x, y, total, excess)` for which `x + y <= total + excess`, in both orders of the parts.
    fn bounded_sums(&self) -> impl Iterator<Item = (Var, Var, Var, i128)> {
        std::iter::empty()
    }

    /// The two names that the machine added to get `total`.
    fn parts_of(&self, _total: Var) -> Option<[Var; 2]> {
        None
    }
}

/// The integers of `i64` from `lo` to `hi`.
pub(super) fn between(lo: i128, hi: i128) -> Range {
    match (i64::try_from(lo.max(i64::MIN.into())), i64::try_from(hi.min(i64::MAX.into()))) {
        (Ok(lo), Ok(hi)) => Range::new(lo, hi),
        _ => Range::EMPTY,
    }
}

/// The range that `ranges` give a name. No length is negative.
#[inline]
pub(super) fn range_in(ranges: &Environment<Range>, name: Var) -> Range {
    match (ranges.known(name), name.is_length()) {
        (None, false) => Range::ALL,
        (None, true) => Range::LENGTH,
        (Some(known), false) => *known,
        (Some(known), true) => known.intersection(Range::LENGTH),
    }
}

/// The range of an assigned value as it is stored: top, if the kind of the name says as much.
pub(super) fn stored(name: Var, kind: Kind, range: Range) -> Range {
    let widest = if name.is_length() { Range::LENGTH } else { kind.range() };
    if widest.leq(&range) { Range::ALL } else { range }
}

/// The value of an expression: its range, and for some names the range of `value - name`.
pub(super) struct Evaluation {
    pub(super) range: Range,
    pub(super) offsets: SmallVec<[(Var, i128, i128); 2]>,
    /// Whether a sum or difference is known not to wrap.
    pub(super) is_exact: bool,
}

impl Evaluation {
    fn of(range: Range) -> Self {
        Evaluation { range, offsets: SmallVec::new(), is_exact: false }
    }

    fn offset(mut self, from: Operand, least: impl Into<i128>, most: impl Into<i128>) -> Self {
        self.offsets.extend(from.var().map(|name| (name, least.into(), most.into())));
        self
    }
}

pub(super) fn range(state: &impl Relations, kind: Kind, operand: Operand) -> Range {
    match operand {
        Operand::Var(name) => state.range(name).intersection(kind.range()),
        Operand::Const(constant) => constant.as_integer().map_or(Range::ALL, Range::exactly),
    }
}

/// The range of an operand, less what its relations rule out. Widening leaves the two apart.
pub(super) fn tight_range(
    frame: &Frame,
    state: &impl Relations,
    kind: Kind,
    operand: Operand,
) -> Range {
    let own = range(state, kind, operand);
    let Operand::Var(name) = operand else { return own };
    let of = |other: Var| range(state, frame.kind(other), other.into());
    let hi = state.above(name).map(|d| i128::from(of(d.right).hi()) + i128::from(d.at_most));
    let lo = state.below(name).map(|d| i128::from(of(d.left).lo()) - i128::from(d.at_most));
    own.intersection(between(lo.max().unwrap_or(-FAR), hi.min().unwrap_or(FAR)))
}

/// The least and greatest value of `left - right`, for operands in the ranges given.
pub(super) fn span(
    state: &impl Relations,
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

fn exact(kind: Kind, lo: i128, hi: i128) -> Option<Evaluation> {
    let fits = i128::from(kind.range().lo()) <= lo && hi <= kind.range().hi().into();
    fits.then(|| Evaluation { is_exact: true, ..Evaluation::of(between(lo, hi)) })
}

/// `left + right`, if it cannot wrap.
fn sum(
    frame: &Frame,
    state: &impl Relations,
    kind: Kind,
    (left, a): (Operand, Range),
    (right, b): (Operand, Range),
) -> Option<Evaluation> {
    let mut hi = i128::from(a.hi()) + i128::from(b.hi());
    let mut limits = SmallVec::<[(Var, i128); 2]>::new();
    if let (Operand::Var(left), Operand::Var(right)) = (left, right) {
        for (x, y, total, excess) in state.bounded_sums() {
            let excess = excess + state.difference(left, x) + state.difference(right, y);
            hi = hi.min(i128::from(range(state, frame.kind(total), total.into()).hi()) + excess);
            limits.extend((excess <= 1).then_some((total, excess)));
        }
    }
    let value = exact(kind, i128::from(a.lo()) + i128::from(b.lo()), hi)?;
    let value = value.offset(left, b.lo(), b.hi()).offset(right, a.lo(), a.hi());
    Some(
        limits
            .into_iter()
            .fold(value, |value, (total, excess)| value.offset(total.into(), -FAR, excess)),
    )
}

/// `left - right`, if it cannot wrap.
fn difference(
    state: &impl Relations,
    kind: Kind,
    (left, a): (Operand, Range),
    (right, b): (Operand, Range),
) -> Option<Evaluation> {
    let (lo, hi) = span(state, (left, a), (right, b));
    let mut value = exact(kind, lo, hi)?.offset(left, -i128::from(b.hi()), -i128::from(b.lo()));
    if let (Operand::Var(left), Operand::Var(right)) = (left, right) {
        for (x, y, total, excess) in state.bounded_sums() {
            let excess = excess + state.difference(total, left) + state.difference(right, y);
            if excess <= 1 {
                value = value.offset(x.into(), -excess, FAR);
            }
        }
    }
    Some(value)
}

/// Half the sum of two names, rounded down, lies between them.
fn midpoint(state: &impl Relations, mut value: Evaluation, [x, y]: [Var; 2]) -> Evaluation {
    if state.range(x).lo() >= 0 && state.range(y).lo() >= 0 {
        for (own, other) in [(x, y), (y, x)] {
            let (least, most) = (-state.difference(own, other), state.difference(other, own));
            value = value.offset(own.into(), least.div_euclid(2), most.div_euclid(2));
        }
    }
    value
}

fn binary(
    frame: &Frame,
    state: &impl Relations,
    (op, kind): (BinaryOp, Kind),
    left: Operand,
    right: Operand,
) -> Evaluation {
    let (a, b) = (tight_range(frame, state, kind, left), tight_range(frame, state, kind, right));
    let plain = Evaluation::of(intervals::binary(op, kind, a, b));
    if !kind.is_integer() || plain.range.is_bottom() {
        return plain;
    }
    let (a_lo, b_lo, b_hi) = [a.lo(), b.lo(), b.hi()].map(i128::from).into();
    let halves = right.as_integer() == Some(if op == BinaryOp::Div { 2 } else { 1 });
    match op {
        BinaryOp::Add => sum(frame, state, kind, (left, a), (right, b)).unwrap_or(plain),
        BinaryOp::Sub => difference(state, kind, (left, a), (right, b)).unwrap_or(plain),
        BinaryOp::Div | BinaryOp::Shr | BinaryOp::Ushr => {
            let is_division = op == BinaryOp::Div;
            let always_shrinks = if is_division { b_lo > 1 } else { b_lo > 0 && b_hi < 32 };
            let plain = match a_lo >= 0 && (b_lo >= 1 || !is_division) {
                true => plain.offset(left, -FAR, -i128::from(a_lo > 0 && always_shrinks)),
                false => plain,
            };
            // Read as unsigned, the sum of two numbers that are not negative is exact.
            let parts = left.var().and_then(|total| state.parts_of(total));
            match parts.filter(|_| halves && (op == BinaryOp::Ushr || a_lo >= 0)) {
                Some(parts) => midpoint(state, plain, parts),
                None => plain,
            }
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

pub(super) fn evaluate(
    frame: &Frame,
    state: &impl Relations,
    kind: Kind,
    value: &Expr,
) -> Evaluation {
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
        Expr::Intrinsic(op, ref operands) if !op.is_textual() => {
            let ranges: SmallVec<[_; 2]> =
                operands.iter().map(|&o| range(state, kind, o)).collect();
            let plain = Evaluation::of(intervals::intrinsic(op, &ranges));
            match (op, &operands[..]) {
                (Intrinsic::FloorMod(_), &[_, divisor]) if ranges[1].lo() >= 0 => {
                    plain.offset(divisor, -FAR, -1)
                }
                _ => plain,
            }
        }
        _ => Evaluation::of(Range::ALL),
    }
}

/// Whether a comparison of integers holds throughout a state.
pub(super) fn compare(frame: &Frame, state: &impl Relations, cond: &Cond) -> Answer {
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

/// Assigns a minimum or a maximum as the join of its two cases, and says whether `value` is one.
pub(super) fn assign_by_cases<D: ValueDomain>(
    domain: &D,
    frame: &Frame,
    state: &mut D::State,
    target: Var,
    value: &Expr,
) -> bool {
    let (op, kind, operands) = match value {
        Expr::Intrinsic(Intrinsic::Min(kind), operands) => (Cmp::Le, *kind, operands),
        Expr::Intrinsic(Intrinsic::Max(kind), operands) => (Cmp::Ge, *kind, operands),
        _ => return false,
    };
    let [left, right] = **operands else { return false };
    let (cond, mut result) = (Cond::Compare(op, kind, left, right), D::State::bottom());
    for (cond, chosen) in [(cond, left), (!cond, right)] {
        let mut case = state.clone();
        domain.assume(frame, &mut case, &cond);
        domain.assign(frame, &mut case, target, &Expr::Use(chosen));
        result.join(&case);
    }
    *state = result;
    true
}
