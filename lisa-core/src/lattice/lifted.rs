//! A lattice with a new least element.

use super::{Lattice, Thresholds};

/// `L` with a new bottom under it, so that the least element of `L` can mean something else.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lifted<L> {
    /// The new least element.
    Bottom,
    /// An element of `L`.
    Value(L),
}

impl<L: Lattice> Lifted<L> {
    fn grow(&mut self, other: &Self, with: impl FnOnce(&mut L, &L) -> bool) -> bool {
        match (&mut *self, other) {
            (_, Lifted::Bottom) => false,
            (Lifted::Value(mine), Lifted::Value(theirs)) => with(mine, theirs),
            (Lifted::Bottom, _) => {
                *self = other.clone();
                true
            }
        }
    }

    fn shrink(&mut self, other: &Self, with: impl FnOnce(&mut L, &L) -> bool) -> bool {
        match (&mut *self, other) {
            (Lifted::Bottom, _) => false,
            (Lifted::Value(mine), Lifted::Value(theirs)) => with(mine, theirs),
            (_, Lifted::Bottom) => {
                *self = Lifted::Bottom;
                true
            }
        }
    }
}

impl<L: Lattice> Lattice for Lifted<L> {
    fn top() -> Self {
        Lifted::Value(L::top())
    }

    fn bottom() -> Self {
        Lifted::Bottom
    }

    fn is_bottom(&self) -> bool {
        matches!(self, Lifted::Bottom)
    }

    fn leq(&self, other: &Self) -> bool {
        match (self, other) {
            (Lifted::Bottom, _) => true,
            (_, Lifted::Bottom) => false,
            (Lifted::Value(mine), Lifted::Value(theirs)) => mine.leq(theirs),
        }
    }

    fn join(&mut self, other: &Self) -> bool {
        self.grow(other, L::join)
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.grow(other, |mine, theirs| mine.widen(theirs, thresholds))
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.shrink(other, L::meet)
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.shrink(other, L::narrow)
    }
}

/// The lattice that knows nothing. Its one element is top, and never counts as bottom, so it needs
/// [`Lifted`] to have a least element.
impl Lattice for () {
    fn top() {}

    fn bottom() {}

    fn is_bottom(&self) -> bool {
        false
    }

    fn leq(&self, _: &()) -> bool {
        true
    }

    fn join(&mut self, _: &()) -> bool {
        false
    }
}
