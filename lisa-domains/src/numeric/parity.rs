//! Parity (Cousot and Cousot, 1977).
//!
//! An element is the lowest bit of an integer, if that is known. Wrapping never changes it.

use lisa_core::domain::{Describer, Frame, NonRelational};
use lisa_core::facts::Facts;
use lisa_core::ir::{BinaryOp, Cmp, Const, Intrinsic, UnaryOp, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;

use super::congruences::Congruence;
use super::{Flat, Periodic, intervals};

/// Tells whether each integer is even or odd. Within [`Remainders`](super::Remainders), it also
/// learns that from tests.
#[derive(Clone, Copy, Debug, Default)]
pub struct Parity;

/// Whether an integer is odd.
type IsOdd = Flat<bool>;

const EVEN: IsOdd = Flat::Exactly(false);
const ODD: IsOdd = Flat::Exactly(true);

fn of(value: i64) -> IsOdd {
    Flat::Exactly(value & 1 == 1)
}

impl NonRelational for Parity {
    type Value = IsOdd;

    fn constant(&self, constant: Const) -> IsOdd {
        constant.as_integer().map_or(Flat::Top, of)
    }

    fn unary(&self, op: UnaryOp, kind: Kind, operand: &IsOdd) -> IsOdd {
        match op {
            UnaryOp::Neg if kind.is_integer() => *operand,
            UnaryOp::Convert(to) if kind.is_integer() && to.kind().is_integer() => *operand,
            _ => Flat::Top,
        }
    }

    fn binary(&self, op: BinaryOp, kind: Kind, left: &IsOdd, right: &IsOdd) -> IsOdd {
        use BinaryOp::*;
        match (op, *left, *right) {
            _ if !kind.is_integer() => Flat::Top,
            (Add | Sub | Xor, Flat::Exactly(a), Flat::Exactly(b)) => Flat::Exactly(a != b),
            (Mul | And, EVEN, _) | (Mul | And, _, EVEN) | (Or, EVEN, EVEN) => EVEN,
            (Or, ODD, _) | (Or, _, ODD) | (Mul | And, ODD, ODD) => ODD,
            // An odd distance is not zero, even modulo the width.
            (Shl, EVEN, _) | (Shl, _, ODD) => EVEN,
            (Rem, dividend, EVEN) => dividend,
            // Numbers that differ compare as -1 or 1.
            (Compare { .. }, EVEN, ODD) | (Compare { .. }, ODD, EVEN) => ODD,
            _ => Flat::Top,
        }
    }

    fn intrinsic(&self, op: Intrinsic, operands: &[IsOdd]) -> IsOdd {
        match (op, operands) {
            _ if intervals::integer_kind(op).is_none() => Flat::Top,
            (Intrinsic::Abs(_), &[a]) | (Intrinsic::FloorMod(_), &[a, EVEN]) => a,
            (Intrinsic::Min(_) | Intrinsic::Max(_), &[a, b]) if a == b => a,
            _ => Flat::Top,
        }
    }

    fn such_that(&self, op: Cmp, kind: Kind, left: &IsOdd, right: &IsOdd) -> IsOdd {
        let mut left = *left;
        if op == Cmp::Eq && kind.is_integer() {
            left.meet(right);
        }
        left
    }

    fn describe_value(&self, value: &IsOdd, facts: &mut Facts) {
        if let Some(is_odd) = value.value() {
            facts.range = Congruence::new(2, is_odd.into()).round(facts.range);
        }
    }

    fn value_of(&self, kind: Kind, facts: &Facts) -> IsOdd {
        let range = facts.range;
        match range.single() {
            _ if !kind.is_integer() => Flat::Top,
            _ if range.is_bottom() => Flat::Bottom,
            Some(only) => of(only),
            None if (range.lo(), range.hi()) == (-1, 1) && !range.contains(0) => ODD,
            None => Flat::Top,
        }
    }

    fn show_value(&self, _: &Frame, name: Var, value: &IsOdd, out: &mut Describer) {
        out.value(name, if *value == ODD { "odd" } else { "even" });
    }
}

impl Periodic for Parity {
    fn congruent(&self, modulus: i64, residue: i64) -> IsOdd {
        if modulus % 2 == 0 { of(residue) } else { Flat::Top }
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::laws::check_value_domain;

    use super::Parity;
    use crate::{Bounds, Intervals};

    #[test]
    fn obeys_the_laws() {
        check_value_domain(&Parity, 1, 1000);
        crate::check_product(Intervals, Parity, 2, 300);
        crate::check_product(Parity, Bounds, 3, 100);
    }
}
