//! Floating-point expressions and conditions on actual numbers, as the JVM computes them. A value is
//! held as its bits, and each operation is done at its own width.

use std::cmp::Ordering;

use crate::ir::{BinaryOp, Const, Intrinsic};
use crate::program::Kind;

pub(super) fn is_floating(kind: Kind) -> bool {
    matches!(kind, Kind::Float | Kind::Double)
}

/// The bits of the value of `kind` that is nearest to `value`.
pub(super) fn encode(kind: Kind, value: f64) -> i64 {
    if kind == Kind::Float { (value as f32).to_bits().into() } else { value.to_bits() as i64 }
}

pub(super) fn decode(kind: Kind, bits: i64) -> f64 {
    match kind {
        Kind::Float => f32::from_bits(bits as u32).into(),
        _ => f64::from_bits(bits as u64),
    }
}

/// The literal for a number of any kind.
pub(super) fn literal(kind: Kind, bits: i64) -> Const {
    match kind {
        Kind::Float => Const::Float(bits as u32),
        Kind::Double => Const::Double(bits as u64),
        _ => Const::integer(kind, bits),
    }
}

pub(super) fn order(kind: Kind, a: i64, b: i64) -> Option<Ordering> {
    decode(kind, a).partial_cmp(&decode(kind, b))
}

pub(super) fn convert(from: Kind, to: Kind, a: i64) -> i64 {
    match (is_floating(from), to) {
        (false, Kind::Float) => (a as f32).to_bits().into(),
        (false, _) => (a as f64).to_bits() as i64,
        (true, Kind::Int) => (decode(from, a) as i32).into(),
        (true, Kind::Long) => decode(from, a) as i64,
        (true, _) => encode(to, decode(from, a)),
    }
}

pub(super) fn binary(op: BinaryOp, kind: Kind, a: i64, b: i64) -> Option<i64> {
    macro_rules! apply {
        ($a:expr, $b:expr) => {
            match op {
                BinaryOp::Add => $a + $b,
                BinaryOp::Sub => $a - $b,
                BinaryOp::Mul => $a * $b,
                BinaryOp::Div => $a / $b,
                BinaryOp::Rem => $a % $b,
                _ => return None,
            }
        };
    }
    Some(match (op, kind) {
        (BinaryOp::Compare { if_nan }, _) => order(kind, a, b).map_or(if_nan.into(), |o| o as i64),
        (_, Kind::Float) => {
            apply!(f32::from_bits(a as u32), f32::from_bits(b as u32)).to_bits().into()
        }
        _ => apply!(decode(kind, a), decode(kind, b)).to_bits() as i64,
    })
}

pub(super) fn intrinsic(op: Intrinsic, kind: Kind, operands: &[i64]) -> Option<i64> {
    match (op, operands) {
        (Intrinsic::Abs(_), &[a]) => Some(encode(kind, decode(kind, a).abs())),
        (Intrinsic::Min(_) | Intrinsic::Max(_), &[a, b]) => {
            let is_min = matches!(op, Intrinsic::Min(_));
            Some(match order(kind, a, b) {
                None => encode(kind, f64::NAN),
                // Only the two zeros are equal and differ, in their sign bit.
                Some(Ordering::Equal) if is_min => a | b,
                Some(Ordering::Equal) => a & b,
                Some(order) if order.is_lt() == is_min => a,
                Some(_) => b,
            })
        }
        _ => None,
    }
}
