//! Sets of bounded size.

use smallvec::SmallVec;

use super::{Lattice, Thresholds};

/// A set of at most `MAX` elements, ordered by inclusion. Any larger set is top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SetLattice<T, const MAX: usize>(Option<SmallVec<[T; 2]>>);

impl<T: Ord, const MAX: usize> SetLattice<T, MAX> {
    /// The elements in order, or `None` for top.
    pub fn elements(&self) -> Option<&[T]> {
        self.0.as_deref()
    }

    /// Whether the set may hold `element`.
    pub fn contains(&self, element: &T) -> bool {
        self.elements().is_none_or(|elements| elements.binary_search(element).is_ok())
    }
}

impl<T: Ord, const MAX: usize> FromIterator<T> for SetLattice<T, MAX> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let mut elements: SmallVec<[T; 2]> = elements.into_iter().collect();
        elements.sort_unstable();
        elements.dedup();
        SetLattice((elements.len() <= MAX).then_some(elements))
    }
}

impl<T, const MAX: usize> Lattice for SetLattice<T, MAX>
where
    T: Ord + Clone + std::fmt::Debug + Send + Sync + 'static,
{
    fn top() -> Self {
        SetLattice(None)
    }

    fn bottom() -> Self {
        SetLattice(Some(SmallVec::new()))
    }

    fn leq(&self, other: &Self) -> bool {
        match self.elements() {
            Some(elements) => elements.iter().all(|element| other.contains(element)),
            None => other.0.is_none(),
        }
    }

    fn join(&mut self, other: &Self) -> bool {
        if other.leq(self) {
            return false;
        }
        *self = match (self.elements(), other.elements()) {
            (Some(mine), Some(theirs)) => mine.iter().chain(theirs).cloned().collect(),
            _ => Self::top(),
        };
        true
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }

    fn meet(&mut self, other: &Self) -> bool {
        if self.leq(other) {
            return false;
        }
        match &mut self.0 {
            Some(elements) => elements.retain(|element| other.contains(element)),
            None => self.clone_from(other),
        }
        true
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.meet(other)
    }
}
