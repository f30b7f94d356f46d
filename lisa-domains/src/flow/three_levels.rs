//! Three-level taint: a value is clean in every run, tainted in every run, or either.
//!
//! Paths that disagree give either, while an operation on a clean and a tainted value gives a
//! tainted one. So the join is not the way in which values combine.

use std::fmt;

use lisa_core::lattice::{Lattice, Thresholds};

use super::TaintLevel;
use super::labels::Label;

/// The values of [`Taint`](super::Taint) that also tell sure taint from possible taint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThreeLevels {
    /// It is tainted in no run.
    Clean,
    /// It is tainted in every run that gets here.
    Tainted,
    /// It may be clean, and it may be tainted.
    Either,
}

impl Lattice for ThreeLevels {
    fn top() -> Self {
        ThreeLevels::Either
    }

    /// There is no least level.
    fn bottom() -> Self {
        ThreeLevels::Either
    }

    fn is_bottom(&self) -> bool {
        false
    }

    fn leq(&self, other: &Self) -> bool {
        self == other || *other == ThreeLevels::Either
    }

    fn join(&mut self, other: &Self) -> bool {
        let grows = !other.leq(self);
        if grows {
            *self = ThreeLevels::Either;
        }
        grows
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}

impl Label for ThreeLevels {
    const LITERAL: Self = ThreeLevels::Clean;

    fn combine(self, other: Self) -> Self {
        match (self, other) {
            (ThreeLevels::Tainted, _) | (_, ThreeLevels::Tainted) => ThreeLevels::Tainted,
            (ThreeLevels::Clean, ThreeLevels::Clean) => ThreeLevels::Clean,
            _ => ThreeLevels::Either,
        }
    }
}

impl TaintLevel for ThreeLevels {
    const MARKED: Self = ThreeLevels::Tainted;
}

impl fmt::Display for ThreeLevels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            ThreeLevels::Clean => "clean",
            ThreeLevels::Tainted => "tainted",
            ThreeLevels::Either => "maybe tainted",
        })
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::domain::AnyValueDomain;
    use lisa_core::laws::{check_lattice, check_value_domain};

    use super::*;
    use crate::Taint;

    #[test]
    fn obeys_the_laws() {
        check_lattice(&[ThreeLevels::Clean, ThreeLevels::Tainted]);
        check_value_domain(&AnyValueDomain::new(Taint::<ThreeLevels>::new()), 1, 30);
    }
}
