//! Whether a reference is null.

use crate::lattice::{Lattice, Thresholds};

/// The subsets of {null, an object}.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nullness {
    /// Neither: there is no such value.
    Impossible = 0,
    /// Always null.
    Null = 1,
    /// Never null.
    NotNull = 2,
    /// Either.
    Unknown = 3,
}

impl Nullness {
    fn set_bits(&mut self, bits: u8) -> bool {
        use Nullness::*;
        let new = [Impossible, Null, NotNull, Unknown][usize::from(bits)];
        std::mem::replace(self, new) != new
    }
}

impl Lattice for Nullness {
    fn top() -> Self {
        Nullness::Unknown
    }

    fn bottom() -> Self {
        Nullness::Impossible
    }

    fn leq(&self, other: &Self) -> bool {
        *self as u8 & !(*other as u8) == 0
    }

    fn join(&mut self, other: &Self) -> bool {
        self.set_bits(*self as u8 | *other as u8)
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.set_bits(*self as u8 & *other as u8)
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.meet(other)
    }
}
