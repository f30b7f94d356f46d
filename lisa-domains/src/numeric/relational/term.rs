//! Names with a sign, of which sums and differences are made.

use std::ops::Neg;

use lisa_core::facts::Range;
use lisa_core::ir::Var;

/// `name` or `-name`, as a mathematical integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Term {
    pub(super) name: Var,
    pub(super) is_negated: bool,
}

impl Term {
    /// A name and its negation.
    pub(super) fn both(name: Var) -> [Term; 2] {
        [Term::from(name), -Term::from(name)]
    }

    /// Its greatest value while its name is in `range`.
    pub(super) fn most(self, range: Range) -> i128 {
        if self.is_negated { -i128::from(range.lo()) } else { range.hi().into() }
    }
}

impl From<Var> for Term {
    fn from(name: Var) -> Self {
        Term { name, is_negated: false }
    }
}

impl Neg for Term {
    type Output = Term;

    fn neg(self) -> Term {
        Term { is_negated: !self.is_negated, ..self }
    }
}
