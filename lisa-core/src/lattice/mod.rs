//! Lattices, which are data, and the ways to combine them. Behaviour lives in
//! [domains](crate::domain).

mod lifted;
mod map;
mod pages;
mod patricia;
mod product;
mod set;
mod thresholds;

pub use lifted::Lifted;
pub use map::{Key, MapLattice};
pub use product::Product;
pub use set::SetLattice;
pub use thresholds::Thresholds;

/// An ordered set of abstract values, each of which stands for a set of concrete ones.
///
/// The operations work in place, and say whether they changed `self`.
pub trait Lattice: Clone + std::fmt::Debug + Send + Sync + 'static {
    /// The element that stands for everything.
    fn top() -> Self;

    /// The element that stands for nothing.
    fn bottom() -> Self;

    /// Whether `other` stands for all that `self` does. `false` is a safe answer for elements
    /// that differ.
    fn leq(&self, other: &Self) -> bool;

    /// Makes `self` stand also for all that `other` does.
    fn join(&mut self, other: &Self) -> bool;

    /// Whether this is the top element.
    fn is_top(&self) -> bool {
        Self::top().leq(self)
    }

    /// Whether this is the bottom element.
    fn is_bottom(&self) -> bool {
        self.leq(&Self::bottom())
    }

    /// Narrows `self` towards what both stand for. By default it takes the lesser of the two, and
    /// stays as it is if they are unordered.
    fn meet(&mut self, other: &Self) -> bool {
        let lesser = other.leq(self) && !self.leq(other);
        if lesser {
            self.clone_from(other);
        }
        lesser
    }

    /// A join that changes a value only finitely often, however it is repeated. By default a value
    /// that grows from anything but bottom goes to top; a lattice of finite height can use `join`.
    fn widen(&mut self, other: &Self, _thresholds: &Thresholds) -> bool {
        if other.leq(self) {
            return false;
        }
        *self = if self.is_bottom() { other.clone() } else { Self::top() };
        true
    }

    /// Takes the value of an element that is known to be below this one, which is then their meet.
    /// Only a lattice that remembers its past needs more than the default.
    #[doc(hidden)]
    fn lower_to(&mut self, lesser: Self) {
        *self = lesser;
    }

    /// A meet that changes a value only finitely often. By default it changes nothing.
    fn narrow(&mut self, _other: &Self) -> bool {
        false
    }
}
