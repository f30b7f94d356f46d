//! IEEE 754 arithmetic on intervals, rounding to nearest as Java does.
//!
//! Rounding is monotone, so the rounded results at the ends bound all the others, and nothing needs
//! to be rounded outwards. A `float` operation is done on doubles and then rounded: a double has more
//! than twice the digits, so rounding twice gives the same result.

use lisa_core::facts::Range;
use lisa_core::ir::{BinaryOp, Cmp, Intrinsic};
use lisa_core::lattice::Lattice;
use lisa_core::program::{Kind, Primitive};

use super::range::{FloatRange, greatest, least};
use crate::numeric::intervals::wrap;

const TINY: f64 = f64::from_bits(1);

/// Within any two of these classes, an operation is monotone in each operand, and gives NaN always
/// or never.
const CLASSES: [(f64, f64); 6] = [
    (f64::NEG_INFINITY, f64::NEG_INFINITY),
    (f64::MIN, -TINY),
    (-0.0, -0.0),
    (0.0, 0.0),
    (TINY, f64::MAX),
    (f64::INFINITY, f64::INFINITY),
];

fn pieces(range: FloatRange, kind: Kind) -> impl Iterator<Item = FloatRange> {
    let piece = move |(lo, hi)| range.intersection(FloatRange::new(lo, hi)).of_kind(kind);
    CLASSES.into_iter().map(piece).filter(|piece| piece.has_numbers())
}

fn round(kind: Kind, value: f64) -> f64 {
    if kind == Kind::Float { (value as f32).into() } else { value }
}

fn magnitudes(piece: FloatRange) -> FloatRange {
    if piece.lo.is_sign_negative() { piece.negated() } else { piece }
}

fn remainder(kind: Kind, a: FloatRange, b: FloatRange) -> FloatRange {
    let (dividend, divisor) = (magnitudes(a), magnitudes(b));
    let rest = if dividend.hi.is_infinite() || divisor.hi == 0.0 {
        FloatRange::NAN
    } else if dividend.hi < divisor.lo {
        dividend
    } else if dividend.lo == dividend.hi && divisor.lo == divisor.hi {
        FloatRange::exactly(dividend.lo % divisor.lo)
    } else {
        FloatRange::new(0.0, dividend.hi).such_that(Cmp::Lt, kind, divisor)
    };
    if a.lo.is_sign_negative() { rest.negated() } else { rest }
}

fn on_pieces(op: BinaryOp, kind: Kind, a: FloatRange, b: FloatRange) -> FloatRange {
    let apply: fn(f64, f64) -> f64 = match op {
        BinaryOp::Add => |a, b| a + b,
        BinaryOp::Sub => |a, b| a - b,
        BinaryOp::Mul => |a, b| a * b,
        BinaryOp::Div => |a, b| a / b,
        BinaryOp::Rem => return remainder(kind, a, b),
        _ => return FloatRange::top(),
    };
    let corners = [(a.lo, b.lo), (a.lo, b.hi), (a.hi, b.lo), (a.hi, b.hi)].into_iter();
    let results = corners.map(|(a, b)| FloatRange::exactly(round(kind, apply(a, b))));
    results.fold(FloatRange::EMPTY, FloatRange::union)
}

fn nan_of(operands: &[FloatRange]) -> FloatRange {
    FloatRange::EMPTY.with_nan(operands.iter().any(|operand| operand.has_nan))
}

/// `a op b`
pub(super) fn binary(op: BinaryOp, kind: Kind, a: FloatRange, b: FloatRange) -> FloatRange {
    let results =
        pieces(a, kind).flat_map(|a| pieces(b, kind).map(move |b| on_pieces(op, kind, a, b)));
    results.fold(nan_of(&[a, b]), FloatRange::union)
}

/// `a op a`, where both operands are one value.
pub(super) fn with_itself(op: BinaryOp, kind: Kind, a: FloatRange) -> FloatRange {
    let result = |piece: FloatRange| match op {
        // These give the same for all the members of a class.
        BinaryOp::Sub | BinaryOp::Div | BinaryOp::Rem => {
            on_pieces(op, kind, FloatRange::exactly(piece.lo), FloatRange::exactly(piece.lo))
        }
        _ => on_pieces(op, kind, piece, piece),
    };
    pieces(a, kind).map(result).fold(nan_of(&[a]), FloatRange::union)
}

/// The results of a three-way comparison.
pub(super) fn compare(if_nan: i8, kind: Kind, a: FloatRange, b: FloatRange) -> Range {
    let outcomes = [(Cmp::Lt, -1), (Cmp::Eq, 0), (Cmp::Gt, 1)].into_iter();
    let possible = outcomes.filter(|&(op, _)| a.such_that(op, kind, b).has_numbers());
    let results =
        possible.map(|outcome| outcome.1).chain((a.has_nan || b.has_nan).then_some(if_nan));
    results.map(|result| Range::exactly(result.into())).fold(Range::EMPTY, Range::union)
}

pub(super) fn intrinsic(op: Intrinsic, operands: &[FloatRange]) -> FloatRange {
    let numbers = match (op, operands) {
        (Intrinsic::Abs(kind), &[a]) => {
            pieces(a, kind).map(magnitudes).fold(FloatRange::EMPTY, FloatRange::union)
        }
        (Intrinsic::Min(_) | Intrinsic::Max(_), &[a, b])
            if !a.has_numbers() || !b.has_numbers() =>
        {
            FloatRange::EMPTY
        }
        (Intrinsic::Min(_), &[a, b]) => FloatRange::new(least(a.lo, b.lo), least(a.hi, b.hi)),
        (Intrinsic::Max(_), &[a, b]) => FloatRange::new(greatest(a.lo, b.lo), greatest(a.hi, b.hi)),
        _ => FloatRange::top(),
    };
    numbers.union(nan_of(operands))
}

/// A float or double as one of `kind`.
pub(super) fn resize(kind: Kind, a: FloatRange) -> FloatRange {
    FloatRange::new(round(kind, a.lo), round(kind, a.hi)).with_nan(a.has_nan)
}

/// An integer as a float or double.
pub(super) fn from_integer(kind: Kind, a: Range) -> FloatRange {
    // By way of a double, a long would be rounded twice.
    let convert = |end: i64| if kind == Kind::Float { (end as f32).into() } else { end as f64 };
    FloatRange::new(convert(a.lo()), convert(a.hi()))
}

/// A float or double as an integer. It saturates at 32 or 64 bits, and NaN becomes zero.
pub(super) fn to_integer(to: Primitive, a: FloatRange) -> Range {
    let convert =
        |end: f64| if to == Primitive::Long { (end as i64).into() } else { (end as i32).into() };
    let numbers =
        a.ends().map_or(Range::EMPTY, |(lo, hi)| wrap(convert(lo), convert(hi), to.range()));
    if a.has_nan { numbers.union(Range::exactly(0)) } else { numbers }
}
