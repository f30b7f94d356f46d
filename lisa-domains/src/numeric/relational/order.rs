//! A strict order on names: the pairs `x < y` that upper bounds and pentagons keep.
//!
//! It also knows which names are copies of each other. The IR reads a field into a temporary each time,
//! so `i < this.items.length` would otherwise be forgotten before `this.items[i]` is reached.

use lisa_core::domain::Environment;
use lisa_core::facts::Range;
use lisa_core::ir::{Cmp, Cond, Operand, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;
use smallvec::SmallVec;

use super::differences::{Difference, Differences};
use super::evaluation::{Relations, range_in};

/// Past this many pairs none is added, which keeps each step cheap however large the method.
const MAX_PAIRS: usize = 256;

/// Pairs of names. A difference of at most -1 says that the first is less than the second, and one of
/// at most 0, which is stated both ways, that they are equal.
#[derive(Clone, Debug, Default)]
pub(super) struct Order(Differences);

/// What has been learnt holds of no numbers.
pub(super) struct Contradiction;

/// Whether a state implies a pair of an order.
pub(super) fn holds(state: &impl Relations, pair: Difference) -> bool {
    match state.difference(pair.left, pair.right) {
        most if pair.at_most < 0 => most < 0,
        most => most <= 0 && state.difference(pair.right, pair.left) <= 0,
    }
}

impl Order {
    pub(super) fn pairs(&self) -> impl Iterator<Item = Difference> {
        self.0.all().iter().copied()
    }

    /// The stated bound on `left - right`.
    pub(super) fn get(&self, left: Var, right: Var) -> Option<i128> {
        if left == right { Some(0) } else { self.0.get(left, right).map(i128::from) }
    }

    /// Adds one pair, without what follows from it, and says whether that changed anything.
    pub(super) fn insert(&mut self, pair: Difference) -> bool {
        let is_new = self.0.all().len() < MAX_PAIRS
            && self.get(pair.left, pair.right).is_none_or(|old| old > pair.at_most.into());
        if is_new {
            self.0.add(pair);
            if pair.at_most == 0 {
                self.0.add(Difference { left: pair.right, right: pair.left, ..pair });
            }
        }
        is_new
    }

    /// Drops the pairs that `keep` refuses, and says whether there was one.
    pub(super) fn retain_pairs(&mut self, keep: impl Fn(Difference) -> bool) -> bool {
        let drops = !self.pairs().all(&keep);
        if drops {
            self.0 = Differences::from_sorted(self.pairs().filter(|&pair| keep(pair)).collect());
        }
        drops
    }

    pub(super) fn retain(&mut self, keep: impl Fn(Var) -> bool) {
        self.0.retain(keep);
    }

    /// Adds the strict pairs that follow from `left - right <= at_most` by transitivity.
    fn relate(&mut self, left: Var, right: Var, at_most: i128) -> Result<(), Contradiction> {
        type Chain = SmallVec<[(Var, i32); 8]>;
        let lower: Chain =
            [(left, 0)].into_iter().chain(self.below(left).map(|d| (d.left, d.at_most))).collect();
        let upper: Chain = [(right, 0)]
            .into_iter()
            .chain(self.above(right).map(|d| (d.right, d.at_most)))
            .collect();
        for (left, first) in lower {
            for &(right, _) in
                upper.iter().filter(|(_, last)| i128::from(first + last) + at_most < 0)
            {
                if left == right {
                    return Err(Contradiction);
                }
                self.insert(Difference { left, right, at_most: -1 });
            }
        }
        Ok(())
    }

    /// Learns that `x - y` is from `least` to `most`.
    fn separate(&mut self, x: Var, y: Var, least: i128, most: i128) -> Result<(), Contradiction> {
        self.relate(x, y, most)?;
        self.relate(y, x, -least)?;
        if (least, most) == (0, 0) {
            let [firsts, seconds] = [x, y].map(|name| {
                let copies = self.above(name).filter(|d| d.at_most == 0).map(|d| d.right);
                [name].into_iter().chain(copies).collect::<SmallVec<[_; 8]>>()
            });
            for left in firsts {
                seconds
                    .iter()
                    .for_each(|&right| _ = self.insert(Difference { left, right, at_most: 0 }));
            }
        }
        Ok(())
    }

    /// Learns the pairs of another order.
    pub(super) fn extend(&mut self, other: &Order) -> Result<(), Contradiction> {
        other.pairs().try_for_each(|pair| match pair.at_most {
            0 => self.separate(pair.left, pair.right, 0, 0),
            _ => self.relate(pair.left, pair.right, -1),
        })
    }

    /// Learns a comparison of two integer names.
    pub(super) fn assume(&mut self, cond: &Cond) -> Result<(), Contradiction> {
        let Cond::Compare(op, Kind::Int | Kind::Long, Operand::Var(x), Operand::Var(y)) = *cond
        else {
            return Ok(());
        };
        match op {
            Cmp::Lt => self.relate(x, y, -1),
            Cmp::Le => self.relate(x, y, 0),
            Cmp::Eq => self.separate(x, y, 0, 0),
            Cmp::Ge => self.relate(y, x, 0),
            Cmp::Gt => self.relate(y, x, -1),
            Cmp::Ne => Ok(()),
        }
    }

    /// Gives `target` a value whose distance from each of some names has a least and a greatest value.
    pub(super) fn assign(
        &mut self,
        target: Var,
        offsets: &[(Var, i128, i128)],
    ) -> Result<(), Contradiction> {
        match offsets.iter().find(|&&(from, ..)| from == target) {
            None => self.retain(|name| name != target),
            Some((_, 0, 0)) => {}
            Some(&(_, least, most)) => {
                let shift = |pair: Difference| {
                    let by = match pair.pair() {
                        (left, _) if left == target => most,
                        (_, right) if right == target => -least,
                        _ => return Some(pair),
                    };
                    (i128::from(pair.at_most) + by < 0)
                        .then_some(Difference { at_most: -1, ..pair })
                };
                self.0 = Differences::from_sorted(self.pairs().filter_map(shift).collect());
            }
        }
        let mut others = offsets.iter().filter(|&&(from, ..)| from != target);
        others.try_for_each(|&(from, least, most)| self.separate(target, from, least, most))
    }

    /// Puts `target` where all the values of `summary` are, without comparing the two.
    pub(super) fn expand(&mut self, target: Var, summary: Var) {
        self.retain(|name| name != target);
        let known = self.clone();
        known.above(summary).for_each(|pair| _ = self.insert(Difference { left: target, ..pair }));
        known.below(summary).for_each(|pair| _ = self.insert(Difference { right: target, ..pair }));
    }
}

/// An order alone knows no range, but that of every length.
impl Relations for Order {
    fn range(&self, name: Var) -> Range {
        range_in(&Environment::top(), name)
    }

    fn difference(&self, left: Var, right: Var) -> i128 {
        self.get(left, right).unwrap_or_else(|| self.implied(left, right))
    }

    fn above(&self, name: Var) -> impl Iterator<Item = Difference> {
        self.0.above(name)
    }

    fn below(&self, name: Var) -> impl Iterator<Item = Difference> {
        self.0.below(name)
    }
}
