//! Two-level taint: a value is clean in every run, or else it counts as tainted.

use std::fmt;

use lisa_core::lattice::{Lattice, Thresholds};

use super::TaintLevel;
use super::labels::Label;

/// The values of [`Taint`](super::Taint) that tell only what is clean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TwoLevels {
    /// It is tainted in no run.
    Clean,
    /// It may be tainted.
    Tainted,
}

impl Lattice for TwoLevels {
    fn top() -> Self {
        TwoLevels::Tainted
    }

    fn bottom() -> Self {
        TwoLevels::Clean
    }

    fn is_bottom(&self) -> bool {
        false
    }

    fn leq(&self, other: &Self) -> bool {
        self <= other
    }

    fn join(&mut self, other: &Self) -> bool {
        std::mem::replace(self, self.combine(*other)) != *self
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}

impl Label for TwoLevels {
    const LITERAL: Self = TwoLevels::Clean;

    fn combine(self, other: Self) -> Self {
        self.max(other)
    }
}

impl TaintLevel for TwoLevels {
    const MARKED: Self = TwoLevels::Tainted;
}

impl fmt::Display for TwoLevels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            TwoLevels::Clean => "clean",
            TwoLevels::Tainted => "tainted",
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
        check_lattice(&[TwoLevels::Clean, TwoLevels::Tainted]);
        check_value_domain(&AnyValueDomain::new(Taint::<TwoLevels>::new()), 1, 30);
    }
}
