//! Sets of truth values.
//!
//! A boolean is an `Int` that is 0 or 1, and the code does not say which `Int`s are booleans. So an
//! element is a subset of {false, true, any other integer}.

use std::marker::PhantomData;

use lisa_core::facts::Range;
use lisa_core::ir::Var;
use lisa_core::program::Kind;

use super::classes::{Classification, Classified};

/// False, true, and the integers that are neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByTruth;

/// Tells whether each boolean can be true, and whether it can be false.
pub type Booleans = Classified<ByTruth>;

impl Booleans {
    /// The domain.
    pub const fn new() -> Self {
        Classified(PhantomData)
    }
}

impl Classification for ByTruth {
    const CLASSES: &[&[Range]] = &[
        &[Range::exactly(0)],
        &[Range::exactly(1)],
        &[Range::new(i64::MIN, -1), Range::new(2, i64::MAX)],
    ];

    fn words(classes: u8, name: Var, kind: Kind) -> Option<&'static str> {
        match classes {
            _ if kind != Kind::Int || name.is_length() => None,
            0b001 => Some("false (0)"),
            0b010 => Some("true (1)"),
            0b011 => Some("true or false"),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::domain::NonRelational;
    use lisa_core::ir::BinaryOp;
    use lisa_core::laws::check_value_domain;

    use super::*;
    use crate::{Intervals, Sign};

    #[test]
    fn obeys_the_laws() {
        check_value_domain(&Booleans::new(), 1, 400);
        crate::check_product(Booleans::new(), Sign::new(), 2, 100);
        crate::check_product(Intervals, Booleans::new(), 3, 100);
    }

    #[test]
    fn follows_the_truth_tables() {
        type Apply = fn(i64, i64) -> i64;
        let ops: [(BinaryOp, Apply); 3] = [
            (BinaryOp::And, |a, b| a & b),
            (BinaryOp::Or, |a, b| a | b),
            (BinaryOp::Xor, |a, b| a ^ b),
        ];
        let sets = [(0, 0), (1, 1), (0, 1)];
        let of = |(lo, hi)| {
            let facts = lisa_core::facts::Facts::integer(Range::new(lo, hi));
            Booleans::new().value_of(Kind::Int, &facts)
        };
        for (op, apply) in ops {
            for (a, b) in sets.iter().flat_map(|&a| sets.map(|b| (a, b))) {
                let found = Booleans::new().binary(op, Kind::Int, &of(a), &of(b));
                for result in 0..3 {
                    let occurs = (a.0..=a.1).any(|a| (b.0..=b.1).any(|b| apply(a, b) == result));
                    assert_eq!(found.contains(result), occurs, "{a:?} {op:?} {b:?}: {result}");
                }
            }
        }
    }
}
