//! The states of the composed domain.

use crate::domain::implications::Implications;
use crate::lattice::{Lattice, Product, Thresholds};

/// A state of a [`SimpleAbstractDomain`](super::SimpleAbstractDomain).
#[derive(Clone, Debug)]
pub struct SimpleState<H, V, T> {
    /// Kept apart since a part that knows nothing has no bottom.
    pub(super) is_reachable: bool,
    pub(super) heap: H,
    pub(super) names: Product<V, T>,
    pub(super) implications: Implications,
}

impl<H: Lattice, V: Lattice, T: Lattice> SimpleState<H, V, T> {
    fn grow(&mut self, other: &Self, with: impl FnOnce(&mut Self) -> bool) -> bool {
        if other.is_bottom() {
            return false;
        }
        if self.is_bottom() {
            self.clone_from(other);
            return true;
        }
        with(self) | self.implications.join(&other.implications)
    }
}

/// The parts are never met one by one: what the values say of a cell means something only beside
/// the heap that made the cell.
impl<H: Lattice, V: Lattice, T: Lattice> Lattice for SimpleState<H, V, T> {
    fn top() -> Self {
        SimpleState {
            is_reachable: true,
            heap: H::top(),
            names: Product::top(),
            implications: Implications::top(),
        }
    }

    fn bottom() -> Self {
        SimpleState { is_reachable: false, ..Self::top() }
    }

    fn is_bottom(&self) -> bool {
        !self.is_reachable || self.names.is_bottom() || self.heap.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom()
            || (other.is_reachable
                && self.heap.leq(&other.heap)
                && self.names.leq(&other.names)
                && self.implications.leq(&other.implications))
    }

    fn join(&mut self, other: &Self) -> bool {
        self.grow(other, |this| this.heap.join(&other.heap) | this.names.join(&other.names))
    }

    /// Only the values are narrowed, and only by a lesser state, which has the same cells.
    fn narrow(&mut self, other: &Self) -> bool {
        match other.is_bottom() {
            true => !self.is_bottom() && std::mem::take(&mut self.is_reachable),
            false => other.leq(self) && self.names.narrow(&other.names),
        }
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.grow(other, |this| {
            this.heap.widen(&other.heap, thresholds) | this.names.widen(&other.names, thresholds)
        })
    }
}
