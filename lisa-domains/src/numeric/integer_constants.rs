//! Constant propagation (Kildall, 1973) for `int` and `long`.
//!
//! An element is the one value of an integer, if it has just one. An operator may give a constant
//! although an operand is unknown, as `x * 0` does.

use lisa_core::domain::NonRelational;
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{BinaryOp, Cmp, Const, Intrinsic, UnaryOp};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;
use smallvec::SmallVec;

use super::{Flat, Intervals};

/// Tells which integers have one value only.
#[derive(Clone, Copy, Debug, Default)]
pub struct IntegerConstants;

fn range(value: &Flat<i64>) -> Range {
    match *value {
        Flat::Bottom => Range::EMPTY,
        Flat::Exactly(value) => Range::exactly(value),
        Flat::Top => Range::ALL,
    }
}

pub(super) fn single(range: Range) -> Flat<i64> {
    if range.is_bottom() { Flat::Bottom } else { range.single().map_or(Flat::Top, Flat::Exactly) }
}

impl NonRelational for IntegerConstants {
    type Value = Flat<i64>;

    fn constant(&self, constant: Const) -> Flat<i64> {
        single(Intervals.constant(constant))
    }

    fn unary(&self, op: UnaryOp, kind: Kind, operand: &Flat<i64>) -> Flat<i64> {
        single(Intervals.unary(op, kind, &range(operand)))
    }

    fn binary(&self, op: BinaryOp, kind: Kind, left: &Flat<i64>, right: &Flat<i64>) -> Flat<i64> {
        single(Intervals.binary(op, kind, &range(left), &range(right)))
    }

    fn intrinsic(&self, op: Intrinsic, operands: &[Flat<i64>]) -> Flat<i64> {
        single(Intervals.intrinsic(op, &operands.iter().map(range).collect::<SmallVec<[_; 2]>>()))
    }

    fn such_that(&self, op: Cmp, kind: Kind, left: &Flat<i64>, right: &Flat<i64>) -> Flat<i64> {
        single(Intervals.such_that(op, kind, &range(left), &range(right)))
    }

    fn describe_value(&self, value: &Flat<i64>, facts: &mut Facts) {
        facts.range.meet(&range(value));
    }

    fn value_of(&self, kind: Kind, facts: &Facts) -> Flat<i64> {
        if kind.is_integer() { single(facts.range) } else { Flat::Top }
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::laws::{check_integer_constants, check_value_domain};

    use super::IntegerConstants;
    use crate::{Bounds, Sign};

    #[test]
    fn obeys_the_laws() {
        check_value_domain(&IntegerConstants, 1, 400);
        crate::check_product(IntegerConstants, Sign::new(), 2, 100);
        crate::check_product(Bounds, IntegerConstants, 3, 100);
    }

    #[test]
    fn is_exact_on_constants() {
        check_integer_constants(&IntegerConstants, 1, 5000);
    }
}
