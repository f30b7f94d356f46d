//! What boolean variables stand for, so that testing `ok` teaches what testing `x != null` would.

use smallvec::SmallVec;

use crate::ir::{Cmp, Cond, Var};
use crate::lattice::{Lattice, Thresholds};
use crate::program::Kind;

/// Past this many, the oldest implication is dropped.
const MAX_IMPLICATIONS: usize = 32;

/// If `flag`, which is 0 or 1, is `outcome`, then `cond` holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Implication {
    flag: Var,
    outcome: bool,
    cond: Cond,
}

/// Implications that all hold. Like `()`, this lattice has no element that is bottom.
#[derive(Clone, Debug, Default)]
pub(super) struct Implications(Vec<Implication>);

impl Implications {
    pub(super) fn add(&mut self, flag: Var, outcome: bool, cond: Cond) {
        if self.0.len() == MAX_IMPLICATIONS {
            self.0.remove(0);
        }
        self.0.push(Implication { flag, outcome, cond });
    }

    /// Makes `target`, which was just overwritten, stand for what `source` does.
    pub(super) fn copy(&mut self, target: Var, source: Var) {
        let known: SmallVec<[_; 2]> = self.0.iter().filter(|i| i.flag == source).copied().collect();
        known.into_iter().for_each(|i| self.add(target, i.outcome, i.cond));
    }

    /// Drops those that speak of a variable that `keep` refuses.
    pub(super) fn retain(&mut self, keep: impl Fn(Var) -> bool) {
        self.0.retain(|i| keep(i.flag) && i.cond.vars().all(|var| keep(var.owner())));
    }

    /// The conditions that follow from `cond`.
    pub(super) fn consequences(&self, cond: &Cond) -> SmallVec<[Cond; 2]> {
        let Cond::Compare(op @ (Cmp::Eq | Cmp::Ne), Kind::Int, left, right) = *cond else {
            return SmallVec::new();
        };
        let (Some(flag), Some(value @ (0 | 1))) = (left.var(), right.as_integer()) else {
            return SmallVec::new();
        };
        let outcome = op.holds(1, value);
        self.0.iter().filter(|i| i.flag == flag && i.outcome == outcome).map(|i| i.cond).collect()
    }
}

impl Lattice for Implications {
    fn top() -> Self {
        Implications::default()
    }

    fn bottom() -> Self {
        Implications::default()
    }

    fn is_bottom(&self) -> bool {
        false
    }

    fn leq(&self, other: &Self) -> bool {
        other.0.iter().all(|implication| self.0.contains(implication))
    }

    fn join(&mut self, other: &Self) -> bool {
        let before = self.0.len();
        self.0.retain(|implication| other.0.contains(implication));
        self.0.len() != before
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}
