//! The order on octagons, whose packs need not agree, and their join, meet, widening and narrowing.

use lisa_core::domain::Environment;
use lisa_core::ir::Var;
use lisa_core::lattice::{Lattice, Thresholds};

use super::pack::{MAX_NAMES, Names, Pack, storable};
use super::packs::{IfFull, Packs};
use super::state::OctagonsState;
use crate::numeric::relational::evaluation::FAR;
use crate::numeric::relational::term::Term;

/// The next threshold for a bound. One on `x - y` is also one on `y - x`, from below.
fn raise(bound: i128, thresholds: &Thresholds) -> i128 {
    let Some(bound) = storable(bound).map(|bound| bound as i64) else { return FAR };
    i128::from(thresholds.above(bound)).min(-i128::from(thresholds.below(-bound)))
}

/// The four sums of each two names.
fn sums(names: &[Var]) -> impl Iterator<Item = (Term, Term)> {
    let pairs = (0..names.len()).flat_map(move |n| names[..n].iter().map(move |&x| (x, names[n])));
    pairs.flat_map(|(x, y)| {
        Term::both(x).into_iter().flat_map(move |t| Term::both(y).map(|u| (t, u)))
    })
}

impl OctagonsState {
    /// States a bound that says more than is known, if there is room. No conclusion is drawn.
    fn state(&mut self, t: Term, u: Term, bound: i128) -> bool {
        storable(bound).is_some_and(|bound| bound < self.most(t, u))
            && self
                .packs
                .unite(t.name, u.name, IfFull::Refuse)
                .map(|pack| pack.set(t, u, bound))
                .is_some()
    }

    fn grow(&mut self, other: &Self, thresholds: Option<&Thresholds>) -> bool {
        if other.leq(self) {
            return false;
        }
        if self.is_bottom() {
            self.clone_from(other);
            return true;
        }
        let old = self.clone();
        // Names that neither side relates gain a bound only if the ranges of both have moved.
        let mut moved = Names::new();
        self.ranges.merge_with(&other.ranges, |name, mine, theirs| {
            moved.extend((mine != theirs && moved.len() < MAX_NAMES).then_some(name));
            match thresholds {
                Some(thresholds) => mine.widen(theirs, thresholds),
                None => mine.join(theirs),
            }
        });
        self.packs = old.packs.shared_with(&other.packs);
        let apart = old.packs.apart_from(&other.packs).chain(other.packs.apart_from(&old.packs));
        for (t, u) in apart.map(Pack::names).chain([&moved[..]]).flat_map(sums) {
            let bound = match (old.most(t, u), other.most(t, u)) {
                (mine, theirs) if theirs <= mine => mine,
                (_, theirs) => thresholds.map_or(theirs, |thresholds| raise(theirs, thresholds)),
            };
            self.state(t, u, bound);
        }
        self.sum.take_if(|sum| Some(*sum) != other.sum);
        self.needs_closing |= other.needs_closing || thresholds.is_some();
        true
    }
}

impl Lattice for OctagonsState {
    fn top() -> Self {
        OctagonsState {
            ranges: Environment::top(),
            packs: Packs::default(),
            sum: None,
            needs_closing: false,
        }
    }

    fn bottom() -> Self {
        OctagonsState { ranges: Environment::bottom(), ..Self::top() }
    }

    fn is_bottom(&self) -> bool {
        self.ranges.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        let mut stated = other.packs.apart_from(&self.packs).flat_map(Pack::stated);
        self.is_bottom()
            || self.ranges.leq(&other.ranges)
                && (other.sum.is_none() || self.sum == other.sum)
                && stated.all(|(t, u, bound)| self.most(t, u) <= bound)
    }

    fn join(&mut self, other: &Self) -> bool {
        self.grow(other, None)
    }

    /// The ranges are widened with no regard to the packs, and so settle. From then on the bound on a
    /// sum can only rise, from threshold to threshold.
    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.grow(other, Some(thresholds))
    }

    fn meet(&mut self, other: &Self) -> bool {
        if self.leq(other) {
            return false;
        }
        if other.is_bottom() {
            *self = Self::bottom();
        }
        for (name, range) in other.ranges.iter() {
            if self.ranges.refine(name, range) {
                self.spread(name);
            }
        }
        for (t, u, bound) in other.packs.iter().flat_map(Pack::stated) {
            self.add(t, u, bound, IfFull::Refuse);
        }
        true
    }

    /// Takes the ends of ranges, and the bounds on sums, that `self` leaves open. Each is taken once.
    fn narrow(&mut self, other: &Self) -> bool {
        let mut changed = self.ranges.narrow(&other.ranges);
        for (t, u, bound) in other.packs.iter().flat_map(Pack::stated) {
            changed |= !self.is_bottom() && self.stated(t, u).is_none() && self.state(t, u, bound);
        }
        self.needs_closing |= changed;
        changed
    }
}
