//! A strict order on names: the pairs `x < y` that upper bounds and pentagons keep.

use lisa_core::ir::{Cmp, Cond, Operand, Var};
use lisa_core::program::Kind;
use smallvec::SmallVec;

use super::differences::{Difference, Differences};

/// Past this many pairs none is added, which keeps each step cheap however large the method.
const MAX_PAIRS: usize = 256;

/// Some pairs of names, of which the first is less than the second. Each is a difference of at most -1.
#[derive(Clone, Debug, Default)]
pub(super) struct Order(Differences);

/// What has been learnt holds of no numbers.
pub(super) struct Contradiction;

impl Order {
    pub(super) fn pairs(&self) -> impl Iterator<Item = (Var, Var)> {
        self.0.all().iter().map(Difference::pair)
    }

    pub(super) fn contains(&self, lesser: Var, greater: Var) -> bool {
        self.0.get(lesser, greater).is_some()
    }

    /// The least bound on `left - right`, given one that is known otherwise.
    pub(super) fn difference(&self, left: Var, right: Var, known: i128) -> i128 {
        match left == right {
            true => 0,
            false if self.contains(left, right) => known.min(-1),
            false => known,
        }
    }

    pub(super) fn above(&self, name: Var) -> impl Iterator<Item = Difference> {
        self.0.above(name)
    }

    pub(super) fn below(&self, name: Var) -> impl Iterator<Item = Difference> {
        self.0.below(name)
    }

    /// Adds one pair, without what follows from it, and says whether that changed anything.
    pub(super) fn insert(&mut self, lesser: Var, greater: Var) -> bool {
        let before = self.0.all().len();
        if let Some(pair) = Difference::new(lesser, greater, -1).filter(|_| before < MAX_PAIRS) {
            self.0.add(pair);
        }
        self.0.all().len() != before
    }

    /// Drops the pairs that `keep` refuses, and says whether there was one.
    pub(super) fn retain_pairs(&mut self, keep: impl Fn(Var, Var) -> bool) -> bool {
        let stays = |pair: &Difference| keep(pair.left, pair.right);
        let drops = !self.0.all().iter().all(stays);
        if drops {
            self.0 = Differences::from_sorted(self.0.all().iter().copied().filter(stays).collect());
        }
        drops
    }

    pub(super) fn retain(&mut self, keep: impl Fn(Var) -> bool) {
        self.0.retain(keep);
    }

    /// Adds the pairs that follow from `left - right <= at_most` by transitivity.
    pub(super) fn relate(
        &mut self,
        left: Var,
        right: Var,
        at_most: i128,
    ) -> Result<(), Contradiction> {
        if at_most > 1 {
            return Ok(());
        }
        type Chain = SmallVec<[(Var, i128); 8]>;
        let lower: Chain =
            [(left, 0)].into_iter().chain(self.below(left).map(|d| (d.left, -1))).collect();
        let upper: Chain =
            [(right, 0)].into_iter().chain(self.above(right).map(|d| (d.right, -1))).collect();
        for (lesser, to_left) in lower {
            for &(greater, _) in
                upper.iter().filter(|(_, from_right)| to_left + at_most + from_right < 0)
            {
                if lesser == greater {
                    return Err(Contradiction);
                }
                self.insert(lesser, greater);
            }
        }
        Ok(())
    }

    /// Learns a comparison of two integer names.
    pub(super) fn assume(&mut self, cond: &Cond) -> Result<(), Contradiction> {
        let Cond::Compare(op, Kind::Int | Kind::Long, Operand::Var(x), Operand::Var(y)) = *cond
        else {
            return Ok(());
        };
        [(op, x, y), (op.swapped(), y, x)].into_iter().try_for_each(|(op, x, y)| match op {
            Cmp::Lt => self.relate(x, y, -1),
            Cmp::Le | Cmp::Eq => self.relate(x, y, 0),
            _ => Ok(()),
        })
    }

    /// Gives `target` a value whose distance from each of some names has a least and a greatest value.
    pub(super) fn assign(
        &mut self,
        target: Var,
        offsets: &[(Var, i128, i128)],
    ) -> Result<(), Contradiction> {
        let own = offsets.iter().find(|&&(from, ..)| from == target);
        let (may_fall, may_rise) =
            own.map_or((true, true), |&(_, least, most)| (least < 0, most > 0));
        self.retain_pairs(|lesser, greater| {
            !(may_rise && lesser == target || may_fall && greater == target)
        });
        for &(from, least, most) in offsets.iter().filter(|&&(from, ..)| from != target) {
            self.relate(target, from, most)?;
            self.relate(from, target, -least)?;
        }
        Ok(())
    }

    /// Puts `target` where all the values of `summary` are, without comparing the two.
    pub(super) fn expand(&mut self, target: Var, summary: Var) {
        self.retain(|name| name != target);
        let known = self.clone();
        known.above(summary).for_each(|pair| _ = self.insert(target, pair.right));
        known.below(summary).for_each(|pair| _ = self.insert(pair.left, target));
    }
}
