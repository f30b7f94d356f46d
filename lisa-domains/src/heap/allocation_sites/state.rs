//! What the allocation-site heap knows at one point.

use lisa_core::ir::Var;
use lisa_core::lattice::{Lattice, Thresholds};
use smallvec::SmallVec;

/// A set of allocation sites, as bits.
pub(super) type Sites = u64;

/// A state of [`AllocationSites`](super::AllocationSites). No element is bottom.
#[derive(Debug, Default)]
pub struct AllocationSitesState {
    /// The cells that the other domains hold values for, oldest first.
    pub(super) cells: SmallVec<[Var; 8]>,
    /// Names, each with the representative of the names that hold the same value. A representative
    /// has no entry itself, and only representatives occur in cells.
    pub(super) same: SmallVec<[(Var, Var); 8]>,
    /// The sites whose latest object only variables can hold.
    pub(super) private: Sites,
    /// The private objects that each variable may hold.
    pub(super) may_hold: SmallVec<[(Var, Sites); 2]>,
}

/// The derived one would copy element by element.
impl Clone for AllocationSitesState {
    fn clone(&self) -> Self {
        AllocationSitesState {
            cells: SmallVec::from_slice(&self.cells),
            same: SmallVec::from_slice(&self.same),
            private: self.private,
            may_hold: SmallVec::from_slice(&self.may_hold),
        }
    }
}

impl AllocationSitesState {
    pub(super) fn representative(&self, name: Var) -> Var {
        self.same.iter().find(|(own, _)| *own == name).map_or(name, |&(_, first)| first)
    }

    pub(super) fn held_by(&self, name: Var) -> Sites {
        self.may_hold.iter().find(|(own, _)| *own == name).map_or(0, |&(_, sites)| sites)
    }

    /// Makes the latest objects of `sites` ordinary ones, which any name may hold.
    pub(super) fn publish(&mut self, sites: Sites) {
        if self.private & sites != 0 {
            self.private &= !sites;
            self.may_hold.retain_mut(|(_, held)| {
                *held &= !sites;
                *held != 0
            });
        }
    }
}

impl Lattice for AllocationSitesState {
    fn top() -> Self {
        AllocationSitesState::default()
    }

    fn bottom() -> Self {
        AllocationSitesState::default()
    }

    fn is_bottom(&self) -> bool {
        false
    }

    fn leq(&self, other: &Self) -> bool {
        other.cells.iter().all(|cell| self.cells.contains(cell))
            && other.same.iter().all(|pair| self.same.contains(pair))
            && other.private & !self.private == 0
            && self
                .may_hold
                .iter()
                .all(|&(name, held)| held & other.private & !other.held_by(name) == 0)
    }

    fn join(&mut self, other: &Self) -> bool {
        if other.leq(self) {
            return false;
        }
        self.cells.retain(|cell| other.cells.contains(cell));
        self.same.retain(|pair| other.same.contains(pair));
        self.publish(!other.private);
        for &(name, held) in &other.may_hold {
            let held = held & self.private;
            match self.may_hold.iter_mut().find(|(own, _)| *own == name) {
                Some((_, own)) => *own |= held,
                None if held != 0 => self.may_hold.push((name, held)),
                None => {}
            }
        }
        true
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn obeys_the_laws() {
        let [a, b, c] = [0, 1, 2].map(Var::new);
        lisa_core::laws::check_lattice(&[
            AllocationSitesState {
                cells: smallvec::smallvec![c],
                same: smallvec::smallvec![(a, c)],
                ..AllocationSitesState::default()
            },
            AllocationSitesState {
                cells: smallvec::smallvec![c],
                same: smallvec::smallvec![(b, c), (a, c)],
                private: 1,
                may_hold: smallvec::smallvec![(a, 1)],
            },
            AllocationSitesState {
                private: 3,
                may_hold: smallvec::smallvec![(a, 2), (b, 1)],
                ..AllocationSitesState::default()
            },
            AllocationSitesState { private: 2, ..AllocationSitesState::default() },
        ]);
    }
}
