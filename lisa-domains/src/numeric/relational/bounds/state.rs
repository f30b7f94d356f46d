//! Ranges and differences together, and how each sharpens the other.

use lisa_core::domain::Environment;
use lisa_core::facts::Range;
use lisa_core::ir::Var;
use lisa_core::lattice::{Lattice, Thresholds};
use smallvec::SmallVec;

use super::sums::Sums;
use crate::numeric::relational::differences::{Difference, Differences};
use crate::numeric::relational::evaluation::{Relations, between, range_in};

/// Past this many differences, those that merely follow from others are no longer added; past
/// twice as many, none is. This keeps each step cheap however large the method.
const MAX_DIFFERENCES: usize = 160;
/// How many of the names whose range a join changes are examined for having moved together.
const MAX_MOVED: usize = 6;

/// A state of [`Bounds`](super::Bounds).
#[derive(Clone, Debug)]
pub struct BoundsState {
    pub(super) ranges: Environment<Range>,
    pub(super) differences: Differences,
    pub(super) sums: Sums,
}

impl Relations for BoundsState {
    fn range(&self, name: Var) -> Range {
        range_in(&self.ranges, name)
    }

    fn difference(&self, left: Var, right: Var) -> i128 {
        if left == right {
            return 0;
        }
        self.differences
            .get(left, right)
            .map_or(i128::MAX, i128::from)
            .min(self.implied(left, right))
    }

    fn above(&self, name: Var) -> impl Iterator<Item = Difference> {
        self.differences.above(name)
    }

    fn below(&self, name: Var) -> impl Iterator<Item = Difference> {
        self.differences.below(name)
    }

    fn bounded_sums(&self) -> impl Iterator<Item = (Var, Var, Var, i128)> {
        self.sums.bounded()
    }

    fn parts_of(&self, total: Var) -> Option<[Var; 2]> {
        self.sums.parts_of(total)
    }
}

/// The new range of a name, if it has changed.
fn narrow_range(ranges: &mut Environment<Range>, name: Var, to: Range) -> Option<Range> {
    let old = range_in(ranges, name);
    let new = old.intersection(to);
    (new != old).then(|| ranges.set(name, new)).map(|()| new)
}

impl BoundsState {
    /// Drops the relations of the names that `keep` refuses.
    pub(super) fn unrelate(&mut self, keep: impl Fn(Var) -> bool) {
        self.sums.retain(&keep, &self.differences);
        self.differences.retain(keep);
    }

    /// Learns that `name` is in `range`, and passes that on to the names that it is related to.
    pub(super) fn restrict(&mut self, name: Var, range: Range) {
        let ranges = &mut self.ranges;
        let Some(new) = narrow_range(ranges, name, range).filter(|new| !new.is_bottom()) else {
            return;
        };
        for &Difference { left, right, at_most } in self.differences.all() {
            let at_most = i128::from(at_most);
            if right == name {
                narrow_range(ranges, left, between(i128::MIN, i128::from(new.hi()) + at_most));
            } else if left == name {
                narrow_range(ranges, right, between(i128::from(new.lo()) - at_most, i128::MAX));
            }
        }
    }

    /// Learns that `left - right <= at_most`, and what follows by transitivity.
    pub(super) fn relate(&mut self, left: Var, right: Var, at_most: i128) {
        if self.is_bottom() {
            return;
        }
        if at_most + self.difference(right, left) < 0 {
            return *self = Self::bottom();
        }
        let (mut low, mut high) = (self.range(left), self.range(right));
        if i128::from(low.hi()) > i128::from(high.hi()) + at_most {
            self.restrict(left, between(i128::MIN, i128::from(high.hi()) + at_most));
            (low, high) = (self.range(left), self.range(right));
        }
        if i128::from(high.lo()) < i128::from(low.lo()) - at_most {
            self.restrict(right, between(i128::from(low.lo()) - at_most, i128::MAX));
            (low, high) = (self.range(left), self.range(right));
        }
        let has_constant = low.single().is_some() || high.single().is_some();
        let count = self.differences.all().len();
        let is_known = self.differences.get(left, right).is_some_and(|c| i128::from(c) <= at_most);
        if has_constant || is_known || count >= 2 * MAX_DIFFERENCES {
            return;
        }
        let Some(direct) = Difference::new(left, right, at_most) else { return };
        if count >= MAX_DIFFERENCES {
            return self.differences.add(direct);
        }
        let at_most = i64::from(direct.at_most);
        let ends = |(name, by): (Var, i32)| (name, i64::from(by), self.range(name));
        let uppers = self.differences.above(right).map(|d| (d.right, d.at_most));
        let mut highs = SmallVec::<[_; 8]>::new();
        uppers.chain([(right, 0)]).for_each(|upper| highs.push(ends(upper)));
        let lowers = self.differences.below(left).map(|d| (d.left, d.at_most));
        let mut found = SmallVec::<[Difference; 16]>::from_slice(&[direct]);
        for (lower, to_left, low) in lowers.chain([(left, 0)]).map(ends) {
            for &(upper, from_right, high) in &highs {
                let bound = to_left + at_most + from_right;
                // An order that the ranges imply now outlasts them when they are widened.
                if bound <= 0 || bound < low.hi().saturating_sub(high.lo()) {
                    Difference::new(lower, upper, bound.into()).inspect(|&new| found.push(new));
                }
            }
        }
        found.truncate(MAX_DIFFERENCES);
        self.differences.add_all(&found);
    }

    fn grow(&mut self, other: &Self, thresholds: Option<&Thresholds>) -> bool {
        if other.is_bottom() {
            return false;
        }
        if self.is_bottom() {
            self.clone_from(other);
            return true;
        }
        let old = self.clone();
        let mut moved = SmallVec::<[Var; MAX_MOVED]>::new();
        let mut changed = self.ranges.merge_with(&other.ranges, |name, mine, theirs| {
            let changed = match thresholds {
                Some(thresholds) => mine.widen(theirs, thresholds),
                None => mine.join(theirs),
            };
            if changed && *mine == Range::INT {
                *mine = Range::ALL;
            } else if changed && moved.len() < MAX_MOVED {
                moved.push(name);
            }
            changed
        });
        changed |= self.sums.intersect(&other.sums);
        if moved.len() < 2 && old.differences.all() == other.differences.all() {
            return changed;
        }

        let stated = old.differences.all().iter().chain(other.differences.all());
        let mut pairs: Vec<_> = stated.map(Difference::pair).collect();
        // Names that moved together, as two counters do, keep a relation that neither side states.
        let together = moved.iter().flat_map(|&a| moved.iter().map(move |&b| (a, b)));
        pairs.extend(together.filter(|&(a, b)| {
            old.implied(a, b).max(other.implied(a, b)) < self.implied(a, b).min(1 << 10)
        }));
        pairs.sort();
        pairs.dedup();
        let merge = |(left, right): (Var, Var)| {
            let stated = old.differences.get(left, right).map(i128::from);
            let (mine, theirs) = (old.difference(left, right), other.difference(left, right));
            let bound = match stated {
                Some(stated) if theirs <= stated => Some(stated),
                _ if thresholds.is_none() || theirs <= mine => Some(mine.max(theirs)),
                _ => [-1, 0, 1].into_iter().find(|&step| theirs <= step),
            };
            let new = bound.and_then(|bound| Difference::new(left, right, bound));
            changed |= stated.is_some() && new.map(|new| new.at_most.into()) != stated;
            new
        };
        self.differences = Differences::from_sorted(pairs.into_iter().filter_map(merge).collect());
        changed
    }
}

impl Lattice for BoundsState {
    fn top() -> Self {
        BoundsState {
            ranges: Environment::top(),
            differences: Differences::default(),
            sums: Sums::default(),
        }
    }

    fn bottom() -> Self {
        BoundsState { ranges: Environment::bottom(), ..Self::top() }
    }

    fn is_bottom(&self) -> bool {
        self.ranges.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        let holds = |d: &Difference| self.difference(d.left, d.right) <= d.at_most.into();
        self.is_bottom()
            || (self.ranges.leq(&other.ranges)
                && self.sums.includes(&other.sums)
                && other.differences.all().iter().all(holds))
    }

    fn join(&mut self, other: &Self) -> bool {
        self.grow(other, None)
    }

    fn meet(&mut self, other: &Self) -> bool {
        if self.leq(other) {
            return false;
        }
        if other.is_bottom() {
            *self = Self::bottom();
        }
        other.ranges.iter().for_each(|(name, range)| self.restrict(name, *range));
        for difference in other.differences.all() {
            self.relate(difference.left, difference.right, difference.at_most.into());
        }
        true
    }

    /// While the ranges stay the same, a stated bound only rises, through at most three steps, and a
    /// bound that is added follows from the ranges and so never rises.
    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.grow(other, Some(thresholds))
    }

    /// Takes the ends of ranges, and the differences, that `self` leaves open. Each is taken once.
    fn narrow(&mut self, other: &Self) -> bool {
        let mut changed = self.ranges.narrow(&other.ranges);
        for &new in other.differences.all() {
            if !self.is_bottom()
                && self.differences.all().len() < 2 * MAX_DIFFERENCES
                && self.differences.get(new.left, new.right).is_none()
                && i128::from(new.at_most) < self.implied(new.left, new.right)
            {
                self.differences.add(new);
                changed = true;
            }
        }
        changed
    }
}
