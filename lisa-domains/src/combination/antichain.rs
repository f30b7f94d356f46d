//! Non-redundant sets of bounded size, after Bagnara, Hill and Zaffanella, "Widening Operators for
//! Powerset Domains" (2006).
//!
//! A set stands for all that any of its members does. No member is bottom, and none is below
//! another. Members are kept oldest first, which makes the widening end and results repeat.

use std::fmt;
use std::marker::PhantomData;

use lisa_core::lattice::{Lattice, Thresholds};
use smallvec::SmallVec;

/// Decides which members of an [`Antichain`] are joined.
#[expect(unnameable_types, reason = "it is sealed, so that it can change")]
pub trait Distance<L>: 'static {
    /// How much the join of two unordered members adds to them. Zero means nothing, and such members
    /// are always joined. A set that is too large joins its closest pair, the youngest of equals.
    fn between(a: &L, b: &L) -> u64;
}

/// The distance that suits any lattice: every join loses as much as any other.
#[derive(Clone, Copy, Debug, Default)]
pub struct Equidistant;

impl<L> Distance<L> for Equidistant {
    fn between(_: &L, _: &L) -> u64 {
        1
    }
}

/// At most `MAX` elements of a lattice, any of which may hold. `MAX` is at least 1.
///
/// One set is below another if each of its members is below some member of the other.
pub struct Antichain<L, const MAX: usize, D = Equidistant> {
    members: SmallVec<[L; 1]>,
    distance: PhantomData<fn() -> D>,
}

impl<L: Lattice, const MAX: usize, D: Distance<L>> Antichain<L, MAX, D> {
    /// The set of one element, which is empty if that is bottom.
    pub fn of(element: L) -> Self {
        Self::from_iter([element])
    }

    /// The members, oldest first.
    pub fn members(&self) -> &[L] {
        &self.members
    }

    /// The join of the members.
    pub fn hull(&self) -> L {
        hull(&self.members)
    }

    /// Makes the set stand also for `element`, and says whether it did not already.
    pub fn insert(&mut self, element: L) -> bool {
        let is_new = !self.covers(&element);
        if is_new {
            self.add(element, &L::join);
        }
        is_new
    }

    fn covers(&self, element: &L) -> bool {
        element.is_bottom() || self.members.iter().any(|member| element.leq(member))
    }

    /// Adds an element that is not covered. Where two members become one, it is the older that
    /// grows. So the oldest member changes only by `grow`, as does each later one once those before
    /// it have settled: if `grow` is a widening, so is this.
    fn add(&mut self, element: L, grow: &dyn Fn(&mut L, &L) -> bool) {
        const { assert!(MAX > 0, "a set needs room for top") };
        self.members.push(element);
        let mut changed = self.members.len() - 1;
        while let Some((older, younger)) = self.redundant_with(changed).or_else(|| self.surplus()) {
            let younger = self.members.remove(younger);
            grow(&mut self.members[older], &younger);
            changed = older;
        }
    }

    /// The places of member `index` and one that need not be kept apart from it, in order.
    fn redundant_with(&self, index: usize) -> Option<(usize, usize)> {
        let own = &self.members[index];
        let is_redundant =
            |other: &L| other.leq(own) || own.leq(other) || D::between(own, other) == 0;
        let other =
            (0..self.members.len()).find(|&i| i != index && is_redundant(&self.members[i]))?;
        Some((index.min(other), index.max(other)))
    }

    /// The places of the closest pair, if there are too many members.
    fn surplus(&self) -> Option<(usize, usize)> {
        let all = &self.members;
        if all.len() <= MAX {
            return None;
        }
        let pairs = (0..all.len()).rev().flat_map(|j| (0..j).rev().map(move |i| (i, j)));
        pairs.min_by_key(|&(i, j)| D::between(&all[i], &all[j]))
    }

    fn grow(&mut self, other: &Self, with: &dyn Fn(&mut L, &L) -> bool) -> bool {
        let mut changed = false;
        for element in &other.members {
            if !self.covers(element) {
                self.add(element.clone(), with);
                changed = true;
            }
        }
        changed
    }

    /// What `member` has in common with each member of this set.
    fn parts_of(&self, member: &L) -> Self {
        let part = |other: &L| {
            let mut part = member.clone();
            part.meet(other);
            part
        };
        self.members.iter().map(part).collect()
    }

    /// Takes `parts`, each of which is below a member, as the members. Parts of different members
    /// are never joined, since their join might be below none.
    fn shrink_to(&mut self, parts: impl IntoIterator<Item = L>) -> bool {
        let mut lesser = Self::bottom();
        for part in parts {
            if !lesser.covers(&part) {
                lesser.members.retain(|member| !member.leq(&part));
                lesser.members.push(part);
            }
        }
        let changed = !self.leq(&lesser);
        if changed {
            *self = lesser;
        }
        changed
    }
}

fn hull<L: Lattice>(elements: &[L]) -> L {
    let Some((first, rest)) = elements.split_first() else { return L::bottom() };
    let mut all = first.clone();
    for element in rest {
        all.join(element);
    }
    all
}

impl<L: Lattice, const MAX: usize, D: Distance<L>> Lattice for Antichain<L, MAX, D> {
    fn top() -> Self {
        Self::of(L::top())
    }

    fn bottom() -> Self {
        Antichain { members: SmallVec::new(), distance: PhantomData }
    }

    fn is_top(&self) -> bool {
        self.members.iter().any(L::is_top)
    }

    fn is_bottom(&self) -> bool {
        self.members.is_empty()
    }

    fn leq(&self, other: &Self) -> bool {
        self.members.iter().all(|member| other.covers(member))
    }

    fn join(&mut self, other: &Self) -> bool {
        self.grow(other, &L::join)
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.grow(other, &|older, younger| older.widen(younger, thresholds))
    }

    /// The meets of all pairs. If they are too many, the later members are not split.
    fn meet(&mut self, other: &Self) -> bool {
        if self.leq(other) {
            return false;
        }
        let groups = self.members.iter().map(|member| (member, other.parts_of(member)));
        let groups: Vec<_> = groups.filter(|(_, parts)| !parts.is_bottom()).collect();
        let (mut room, mut all) = (MAX - groups.len(), Vec::new());
        for (member, parts) in groups {
            let splits = parts.members.len() - 1;
            if splits <= room && parts.members.iter().all(|part| part.leq(member)) {
                room -= splits;
                all.extend(parts.members);
            } else {
                let mut whole = member.clone();
                whole.meet(&parts.hull());
                all.push(whole);
            }
        }
        self.shrink_to(all)
    }

    /// Narrows or drops each member, and splits none.
    fn narrow(&mut self, other: &Self) -> bool {
        let narrowed = self.members.iter().filter_map(|member| {
            let (mut member, parts) = (member.clone(), other.parts_of(member));
            (!parts.is_bottom()).then(|| {
                member.narrow(&parts.hull());
                member
            })
        });
        self.shrink_to(narrowed.collect::<Vec<_>>())
    }
}

impl<L: Lattice, const MAX: usize, D: Distance<L>> FromIterator<L> for Antichain<L, MAX, D> {
    fn from_iter<I: IntoIterator<Item = L>>(elements: I) -> Self {
        let mut set = Self::bottom();
        for element in elements {
            set.insert(element);
        }
        set
    }
}

impl<L, const MAX: usize, D> IntoIterator for Antichain<L, MAX, D> {
    type Item = L;
    type IntoIter = smallvec::IntoIter<[L; 1]>;

    fn into_iter(self) -> Self::IntoIter {
        self.members.into_iter()
    }
}

impl<L: Clone, const MAX: usize, D> Clone for Antichain<L, MAX, D> {
    fn clone(&self) -> Self {
        Antichain { members: self.members.clone(), distance: PhantomData }
    }
}

impl<L: fmt::Debug, const MAX: usize, D> fmt::Debug for Antichain<L, MAX, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(&self.members).finish()
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::facts::Range;
    use lisa_core::laws::check_lattice;

    use super::*;

    type Set = Antichain<Range, 3>;

    fn set(ends: &[(i64, i64)]) -> Set {
        ends.iter().map(|&(lo, hi)| Range::new(lo, hi)).collect()
    }

    #[test]
    fn obeys_the_laws() {
        check_lattice(&[
            set(&[(0, 0)]),
            set(&[(0, 9)]),
            set(&[(1, 2), (4, 5), (7, 8)]),
            set(&[(0, 4), (5, 7), (8, 20)]),
            set(&[(2, 2), (5, 5), (8, 8)]),
            set(&[(-9, 3), (2, 200)]),
            set(&[(i64::MIN, -1), (1, i64::MAX)]),
        ]);
    }

    #[test]
    fn keeps_no_member_below_another_and_no_more_than_fit() {
        assert_eq!(set(&[(1, 2), (4, 5), (0, 6), (3, 3)]).members(), [Range::new(0, 6)]);
        let full = set(&[(1, 1), (3, 3), (5, 5), (7, 7)]);
        assert_eq!(full.members(), [Range::exactly(1), Range::exactly(3), Range::new(5, 7)]);
    }

    #[test]
    fn widening_ends_on_chains_that_do_not() {
        let chains: [fn(i64) -> (i64, i64); 3] =
            [|n| (2 * n, 2 * n), |n| (0, n), |n| if n % 2 == 0 { (n, n) } else { (-n, n) }];
        for chain in chains {
            let (mut all, thresholds) = (Set::bottom(), Thresholds::default());
            let changes = (0..1000).filter(|&n| all.widen(&set(&[chain(n)]), &thresholds));
            assert!(changes.count() < 10);
        }
    }
}
