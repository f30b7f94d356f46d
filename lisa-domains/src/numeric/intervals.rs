//! Intervals (Cousot and Cousot, 1977) of machine integers.
//!
//! An element is a [`Range`]. A result is worked out exactly, in 128 bits, and then wrapped as the
//! machine would wrap it.

use lisa_core::domain::NonRelational;
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{BinaryOp, Cmp, Const, Intrinsic, UnaryOp};
use lisa_core::lattice::Lattice;
use lisa_core::program::{Kind, Primitive};

/// Gives each integer a least and a greatest value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Intervals;

/// The members of `within` that the integers from `lo` to `hi` are congruent to.
pub(super) fn wrap(lo: i128, hi: i128, within: Range) -> Range {
    let (least, size) =
        (i128::from(within.lo()), i128::from(within.hi()) - i128::from(within.lo()) + 1);
    if least <= lo && hi < least + size {
        return Range::new(lo as i64, hi as i64);
    }
    if hi.checked_sub(lo).is_none_or(|width| width >= size) {
        return within;
    }
    let reduce = |value: i128| ((value - least).rem_euclid(size) + least) as i64;
    match (reduce(lo), reduce(hi)) {
        (lo, hi) if lo <= hi => Range::new(lo, hi),
        (lo, hi) => Range::new(lo, within.hi()).union(Range::new(within.lo(), hi)),
    }
}

fn ends(range: Range) -> [i128; 2] {
    [range.lo().into(), range.hi().into()]
}

/// The wrapped results of an operation that is monotone in each operand over these ranges.
fn corners(a: Range, b: Range, within: Range, op: impl Fn(i128, i128) -> i128) -> Range {
    if a.is_bottom() || b.is_bottom() {
        return Range::EMPTY;
    }
    let ([a0, a1], [b0, b1]) = (ends(a), ends(b));
    let results = [op(a0, b0), op(a0, b1), op(a1, b0), op(a1, b1)];
    let (lo, hi) =
        results.iter().fold((i128::MAX, i128::MIN), |(lo, hi), &r| (lo.min(r), hi.max(r)));
    wrap(lo, hi, within)
}

fn negatives(range: Range) -> Range {
    range.intersection(Range::new(i64::MIN, -1))
}

fn positives(range: Range) -> Range {
    range.intersection(Range::new(1, i64::MAX))
}

/// The union of `op` on the negative part, zero, and the positive part, which keeps a hole at zero.
fn by_sign(range: Range, op: impl Fn(Range) -> Range) -> Range {
    let parts = [negatives(range), range.intersection(Range::exactly(0)), positives(range)];
    parts.into_iter().filter(|part| !part.is_bottom()).map(op).fold(Range::EMPTY, Range::union)
}

/// The least `2^n - 1` such that both ranges lie between its complement and itself.
fn mask(a: Range, b: Range) -> i64 {
    let bits = [a.lo(), a.hi(), b.lo(), b.hi()].iter().fold(0, |all, &end| all | end.max(!end));
    if bits == 0 { 0 } else { i64::MAX >> (bits.leading_zeros() - 1) }
}

fn bitwise(op: BinaryOp, a: Range, b: Range) -> Range {
    if let (Some(a), Some(b)) = (a.single(), b.single()) {
        return Range::exactly(match op {
            BinaryOp::And => a & b,
            BinaryOp::Or => a | b,
            _ => a ^ b,
        });
    }
    let mask = mask(a, b);
    // Each operand has one sign here.
    match (op, a.lo() < 0, b.lo() < 0) {
        (BinaryOp::And, false, false) => Range::new(0, a.hi().min(b.hi())),
        (BinaryOp::And, false, true) => Range::new(0, a.hi()),
        (BinaryOp::And, true, false) => Range::new(0, b.hi()),
        (BinaryOp::And, true, true) => Range::new(!mask, a.hi().min(b.hi())),
        (BinaryOp::Or, false, false) => Range::new(a.lo().max(b.lo()), mask),
        (BinaryOp::Or, false, true) => Range::new(b.lo(), -1),
        (BinaryOp::Or, true, false) => Range::new(a.lo(), -1),
        (BinaryOp::Or, true, true) => Range::new(a.lo().max(b.lo()), -1),
        (_, left, right) if left == right => Range::new(0, mask),
        _ => Range::new(!mask, -1),
    }
}

fn remainder(a: Range, b: Range) -> Range {
    if b.single() == Some(0) {
        return Range::EMPTY;
    }
    if let (Some(a), Some(b)) = (a.single(), b.single()) {
        return Range::exactly(a.wrapping_rem(b));
    }
    let limit = (b.lo().unsigned_abs().max(b.hi().unsigned_abs()) - 1) as i64;
    if a.lo() >= 0 && a.hi() < b.lo() {
        return a;
    }
    Range::new(a.lo().clamp(-limit, 0), a.hi().clamp(0, limit))
}

/// The result of an operator on integers of `kind`.
pub(super) fn binary(op: BinaryOp, kind: Kind, a: Range, b: Range) -> Range {
    if let BinaryOp::Compare { .. } = op {
        let outcomes = [(Cmp::Lt, -1), (Cmp::Eq, 0), (Cmp::Gt, 1)].into_iter();
        let possible =
            outcomes.filter(|(op, _)| !kind.is_integer() || !a.such_that(*op, b).is_bottom());
        return possible.map(|(_, result)| Range::exactly(result)).fold(Range::EMPTY, Range::union);
    }
    if !kind.is_integer() {
        return Range::ALL;
    }
    let within = kind.range();
    let (a, b) = (a.intersection(within), b.intersection(within));
    if a.is_bottom() || b.is_bottom() {
        return Range::EMPTY;
    }
    let width = if kind == Kind::Int { 32 } else { 64 };
    let distance = || wrap(b.lo().into(), b.hi().into(), Range::new(0, width - 1));
    match op {
        BinaryOp::Add => corners(a, b, within, |a, b| a + b),
        BinaryOp::Sub => corners(a, b, within, |a, b| a - b),
        BinaryOp::Mul => by_sign(a, |a| by_sign(b, |b| corners(a, b, within, |a, b| a * b))),
        BinaryOp::Div => {
            let part = |b| corners(a, b, within, |a, b| a / b);
            part(negatives(b)).union(part(positives(b)))
        }
        BinaryOp::Rem => remainder(a, b),
        BinaryOp::Shl => corners(a, distance(), within, |a, by| a << by),
        BinaryOp::Shr => corners(a, distance(), within, |a, by| a >> by),
        BinaryOp::Ushr => by_sign(a, |a| {
            let unsigned = |a: i128| if a < 0 { a + (1 << width) } else { a };
            corners(a, distance(), within, |a, by| unsigned(a) >> by)
        }),
        BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => {
            let halves = |r: Range| [negatives(r), r.intersection(Range::new(0, i64::MAX))];
            let pairs = halves(a).into_iter().flat_map(|a| halves(b).map(|b| (a, b)));
            let pairs = pairs.filter(|(a, b)| !a.is_bottom() && !b.is_bottom());
            pairs.map(|(a, b)| bitwise(op, a, b)).fold(Range::EMPTY, Range::union)
        }
        _ => within,
    }
}

/// The result of an operator on a value of `kind`.
pub(super) fn unary(op: UnaryOp, kind: Kind, a: Range) -> Range {
    let a = a.intersection(kind.range());
    match op {
        UnaryOp::Convert(Primitive::Float | Primitive::Double) => Range::ALL,
        UnaryOp::Convert(to) if !kind.is_integer() => to.range(),
        UnaryOp::Convert(to) => by_sign(a, |a| wrap(a.lo().into(), a.hi().into(), to.range())),
        UnaryOp::Neg if kind.is_integer() => {
            by_sign(a, |a| wrap(-i128::from(a.hi()), -i128::from(a.lo()), kind.range()))
        }
        _ => Range::ALL,
    }
}

/// The kind that an operation works on, if that is an integer.
pub(super) fn integer_kind(op: Intrinsic) -> Option<Kind> {
    use Intrinsic::{Abs, FloorMod, Max, Min};
    match op {
        Min(kind) | Max(kind) | Abs(kind) | FloorMod(kind) if kind.is_integer() => Some(kind),
        _ => None,
    }
}

pub(super) fn intrinsic(op: Intrinsic, operands: &[Range]) -> Range {
    match (op, operands) {
        (Intrinsic::FloorMod(kind), &[a, b])
            if kind.is_integer()
                && let Some((a, b)) = a.single().zip(b.single().filter(|&b| b != 0)) =>
        {
            let rest = a.wrapping_rem(b);
            Range::exactly(if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest })
        }
        (Intrinsic::Min(kind), &[a, b]) if kind.is_integer() => {
            a.such_that(Cmp::Le, b).union(b.such_that(Cmp::Le, a))
        }
        (Intrinsic::Max(kind), &[a, b]) if kind.is_integer() => {
            a.such_that(Cmp::Ge, b).union(b.such_that(Cmp::Ge, a))
        }
        (Intrinsic::FloorMod(kind), &[_, b]) if kind.is_integer() => by_sign(b, |b| match b.lo() {
            ..0 => Range::new(b.lo() + 1, 0),
            _ => Range::new(0, b.hi() - 1),
        }),
        (Intrinsic::Abs(kind), &[a]) if kind.is_integer() => {
            by_sign(a, |a| if a.hi() < 0 { unary(UnaryOp::Neg, kind, a) } else { a })
        }
        _ => Range::ALL,
    }
}

impl NonRelational for Intervals {
    type Value = Range;

    fn constant(&self, constant: Const) -> Range {
        constant.as_integer().map_or(Range::ALL, Range::exactly)
    }

    fn unary(&self, op: UnaryOp, kind: Kind, operand: &Range) -> Range {
        unary(op, kind, *operand)
    }

    fn binary(&self, op: BinaryOp, kind: Kind, left: &Range, right: &Range) -> Range {
        binary(op, kind, *left, *right)
    }

    fn intrinsic(&self, op: Intrinsic, operands: &[Range]) -> Range {
        intrinsic(op, operands)
    }

    fn such_that(&self, op: Cmp, kind: Kind, left: &Range, right: &Range) -> Range {
        if !kind.is_integer() {
            return *left;
        }
        left.intersection(kind.range()).such_that(op, right.intersection(kind.range()))
    }

    fn describe_value(&self, value: &Range, facts: &mut Facts) {
        facts.range.meet(value);
    }

    fn value_of(&self, _: Kind, facts: &Facts) -> Range {
        facts.range
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn obeys_the_laws() {
        lisa_core::laws::check_value_domain(&super::Intervals, 1, 3000);
    }

    #[test]
    fn is_exact_on_constants() {
        lisa_core::laws::check_integer_constants(&super::Intervals, 1, 5000);
    }
}
