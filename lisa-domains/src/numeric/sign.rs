//! The rule of signs (Cousot and Cousot, 1976), for integers that wrap.
//!
//! An element is a subset of {negative, zero, positive}. The quotient of two positive numbers may be
//! zero, and their sum may be negative.

use std::marker::PhantomData;

use lisa_core::facts::Range;
use lisa_core::ir::Var;
use lisa_core::program::Kind;

use super::classes::{Classification, Classified};

/// Negative, zero and positive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BySign;

/// Tells whether each integer can be negative, zero or positive.
pub type Sign = Classified<BySign>;

impl Sign {
    /// The domain.
    pub const fn new() -> Self {
        Classified(PhantomData)
    }
}

impl Classification for BySign {
    const CLASSES: &[&[Range]] =
        &[&[Range::new(i64::MIN, -1)], &[Range::exactly(0)], &[Range::new(1, i64::MAX)]];

    fn words(classes: u8, name: Var, _: Kind) -> Option<&'static str> {
        match classes {
            0b001 => Some("negative"),
            0b100 => Some("positive"),
            0b011 => Some("not positive"),
            0b110 if !name.is_length() => Some("not negative"),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::domain::NonRelational;
    use lisa_core::ir::{BinaryOp, Const};
    use lisa_core::laws::check_value_domain;

    use super::*;
    use crate::{Bounds, Parity};

    #[test]
    fn obeys_the_laws() {
        check_value_domain(&Sign::new(), 1, 400);
        crate::check_product(Sign::new(), Parity, 2, 100);
        crate::check_product(Bounds, Sign::new(), 3, 100);
    }

    #[test]
    fn knows_just_the_signs_that_arithmetic_can_give() {
        type Apply = fn(i32, i32) -> Option<i32>;
        let members: [&[i32]; 3] =
            [&[i32::MIN, -65_536, -3, -2, -1], &[0], &[1, 2, 3, 65_536, i32::MAX]];
        let ops: [(BinaryOp, Apply); 5] = [
            (BinaryOp::Add, |a, b| Some(a.wrapping_add(b))),
            (BinaryOp::Sub, |a, b| Some(a.wrapping_sub(b))),
            (BinaryOp::Mul, |a, b| Some(a.wrapping_mul(b))),
            (BinaryOp::Div, |a, b| (b != 0).then(|| a.wrapping_div(b))),
            (BinaryOp::Rem, |a, b| (b != 0).then(|| a.wrapping_rem(b))),
        ];
        let of = |members: &[i32]| Sign::new().constant(Const::Int(members[0]));
        for (op, apply) in ops {
            for (left, right) in members.iter().flat_map(|a| members.map(|b| (a, b))) {
                let results =
                    left.iter().flat_map(|&a| right.iter().flat_map(move |&b| apply(a, b)));
                let signs: Vec<i64> = results.map(|result| result.signum().into()).collect();
                let found = Sign::new().binary(op, Kind::Int, &of(left), &of(right));
                for sign in [-1, 0, 1] {
                    let expected = signs.contains(&sign);
                    assert_eq!(found.contains(sign), expected, "{left:?} {op:?} {right:?}: {sign}");
                }
            }
        }
    }
}
