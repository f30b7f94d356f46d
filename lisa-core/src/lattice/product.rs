//! Two descriptions of the same thing.

use super::{Lattice, Thresholds};

/// Stands for what both parts stand for, so it is bottom as soon as either is.
///
/// A product of two [value domains](crate::domain::ValueDomain) is a value domain too.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Product<A, B>(pub A, pub B);

impl<A: Lattice, B: Lattice> Product<A, B> {
    fn grow(&mut self, other: &Self, with: impl FnOnce(&mut Self) -> bool) -> bool {
        if other.is_bottom() {
            return false;
        }
        if self.is_bottom() {
            self.clone_from(other);
            return true;
        }
        with(self)
    }
}

impl<A: Lattice, B: Lattice> Lattice for Product<A, B> {
    fn top() -> Self {
        Product(A::top(), B::top())
    }

    fn bottom() -> Self {
        Product(A::bottom(), B::bottom())
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom() || self.1.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom() || (self.0.leq(&other.0) && self.1.leq(&other.1))
    }

    fn join(&mut self, other: &Self) -> bool {
        self.grow(other, |this| this.0.join(&other.0) | this.1.join(&other.1))
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.grow(other, |this| {
            this.0.widen(&other.0, thresholds) | this.1.widen(&other.1, thresholds)
        })
    }

    fn meet(&mut self, other: &Self) -> bool {
        !self.is_bottom() && self.0.meet(&other.0) | self.1.meet(&other.1)
    }

    fn narrow(&mut self, other: &Self) -> bool {
        !self.is_bottom() && self.0.narrow(&other.0) | self.1.narrow(&other.1)
    }
}
