//! The values of the congruence domain, as a lattice.

use lisa_core::facts::Range;
use lisa_core::lattice::{Lattice, Thresholds};

use super::Congruence;

/// The members of a residue class that lie in a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Residues {
    /// It has one member just if the range has.
    pub(super) class: Congruence,
    /// It holds a member of the class, or is empty.
    pub(super) range: Range,
}

impl Residues {
    pub(super) fn new(class: Congruence, range: Range) -> Residues {
        let range = class.round(range);
        match range.single() {
            _ if range.is_bottom() => Residues::bottom(),
            Some(only) => Residues { class: Congruence::exactly(only), range },
            None => Residues { class, range },
        }
    }

    pub(super) fn within(self, range: Range) -> Residues {
        Residues::new(self.class, self.range.intersection(range))
    }

    /// The least range that holds the members.
    pub(super) fn members(self) -> Range {
        self.class.members(self.range)
    }

    pub(super) fn union(mut self, other: Residues) -> Residues {
        self.join(&other);
        self
    }

    fn grow(&mut self, other: &Self, with: impl FnOnce(&mut Range, &Range) -> bool) -> bool {
        if other.leq(self) {
            return false;
        }
        self.class = if self.is_bottom() { other.class } else { self.class.union(other.class) };
        with(&mut self.range, &other.range);
        true
    }

    fn shrink(&mut self, other: &Self, with: impl FnOnce(&mut Range, &Range) -> bool) -> bool {
        let mut range = self.range;
        with(&mut range, &other.range);
        let class = self.class.intersection(other.class);
        let lesser = class.map_or_else(Residues::bottom, |class| Residues::new(class, range));
        let changed = !self.leq(&lesser);
        if changed {
            *self = lesser;
        }
        changed
    }
}

impl Lattice for Residues {
    fn top() -> Self {
        Residues { class: Congruence::ALL, range: Range::ALL }
    }

    fn bottom() -> Self {
        Residues { class: Congruence::ALL, range: Range::EMPTY }
    }

    fn is_bottom(&self) -> bool {
        self.range.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom()
            || self.class.is_within(other.class)
                && (self.range.leq(&other.range) || self.members().leq(&other.range))
    }

    fn join(&mut self, other: &Self) -> bool {
        self.grow(other, Range::join)
    }

    /// A class that grows gets a divisor of its modulus, so it does that only finitely often.
    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.grow(other, |mine, theirs| mine.widen(theirs, thresholds))
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.shrink(other, Range::meet)
    }

    /// A class that shrinks gets a multiple of its modulus, which is bounded.
    fn narrow(&mut self, other: &Self) -> bool {
        self.shrink(other, Range::narrow)
    }
}
