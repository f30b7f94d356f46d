//! Nullness: each reference is null, an object, or either.

use lisa_core::domain::NonRelational;
use lisa_core::facts::{Facts, Nullness};
use lisa_core::ir::{Cmp, Const};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;

/// Tells which references can be null.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nulls;

impl NonRelational for Nulls {
    type Value = Nullness;

    fn constant(&self, constant: Const) -> Nullness {
        match constant {
            Const::Null => Nullness::Null,
            Const::String(_) | Const::Class(_) => Nullness::NotNull,
            _ => Nullness::Unknown,
        }
    }

    fn such_that(&self, op: Cmp, _: Kind, left: &Nullness, right: &Nullness) -> Nullness {
        let mut left = *left;
        match (op, right) {
            (Cmp::Eq, _) => left.meet(right),
            (Cmp::Ne, Nullness::Null) => left.meet(&Nullness::NotNull),
            _ => false,
        };
        left
    }

    fn describe_value(&self, value: &Nullness, facts: &mut Facts) {
        facts.nullness.meet(value);
    }

    fn value_of(&self, _: Kind, facts: &Facts) -> Nullness {
        facts.nullness
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn obeys_the_laws() {
        lisa_core::laws::check_value_domain(&super::Nulls, 1, 300);
    }
}
