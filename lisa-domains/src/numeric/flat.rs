//! The lattice of constant propagation.

use std::fmt::Debug;

use lisa_core::lattice::{Lattice, Thresholds};

/// No value, one value, or any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flat<T> {
    /// No value.
    Bottom,
    /// This value and no other.
    Exactly(T),
    /// Any value.
    Top,
}

impl<T: Copy> Flat<T> {
    /// The value, if there is just one.
    pub fn value(self) -> Option<T> {
        match self {
            Flat::Exactly(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn map<U>(self, change: impl FnOnce(T) -> U) -> Flat<U> {
        match self {
            Flat::Bottom => Flat::Bottom,
            Flat::Exactly(value) => Flat::Exactly(change(value)),
            Flat::Top => Flat::Top,
        }
    }
}

impl<T: Copy + Eq + Debug + Send + Sync + 'static> Lattice for Flat<T> {
    fn top() -> Self {
        Flat::Top
    }

    fn bottom() -> Self {
        Flat::Bottom
    }

    fn leq(&self, other: &Self) -> bool {
        *self == Flat::Bottom || *other == Flat::Top || self == other
    }

    fn join(&mut self, other: &Self) -> bool {
        let grows = !other.leq(self);
        if grows {
            *self = if self.leq(other) { *other } else { Flat::Top };
        }
        grows
    }

    fn meet(&mut self, other: &Self) -> bool {
        let shrinks = !self.leq(other);
        if shrinks {
            *self = if other.leq(self) { *other } else { Flat::Bottom };
        }
        shrinks
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.meet(other)
    }
}
