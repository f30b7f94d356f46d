//! The few facts on three names that ordinary index arithmetic needs: that `offset + count` fits in
//! an array, that a midpoint lies between its ends, and that `n + 1` did not wrap once it is a length.

use lisa_core::ir::Var;

use crate::numeric::relational::differences::Differences;

/// Past this many sums, the oldest is dropped.
const MAX_SUMS: usize = 6;

/// A relation between `parts[0] + parts[1]` and `total`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sum {
    pub(super) parts: [Var; 2],
    pub(super) total: Var,
    /// If known, a bound on `parts[0] + parts[1] - total` in mathematical integers.
    pub(super) excess: Option<i32>,
    /// Whether `total` is what the machine gets by adding the parts.
    pub(super) is_machine_sum: bool,
}

/// `result` is what the machine gets by adding `by` to `start`, which may have wrapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step {
    pub(super) result: Var,
    pub(super) start: Var,
    pub(super) by: i64,
}

/// Sums that all hold, and the latest step that may have wrapped.
#[derive(Clone, Debug, Default)]
pub(super) struct Sums {
    all: Vec<Sum>,
    pub(super) step: Option<Step>,
}

impl Sums {
    pub(super) fn add(&mut self, sum: Sum) {
        if !self.all.contains(&sum) {
            if self.all.len() >= MAX_SUMS {
                self.all.remove(0);
            }
            self.all.push(sum);
        }
    }

    /// Each bounded sum, with its parts in both orders: the parts, the total and the excess.
    pub(super) fn bounded(&self) -> impl Iterator<Item = (Var, Var, Var, i128)> + '_ {
        let bounded = self.all.iter().filter_map(|sum| Some((sum, i128::from(sum.excess?))));
        bounded
            .flat_map(|(&Sum { parts: [x, y], total, .. }, c)| [(x, y, total, c), (y, x, total, c)])
    }

    /// The two names that the machine added to get `total`.
    pub(super) fn parts_of(&self, total: Var) -> Option<[Var; 2]> {
        self.all.iter().find(|sum| sum.total == total && sum.is_machine_sum).map(|sum| sum.parts)
    }

    /// Drops the names that `keep` refuses. A part is replaced by a name that is no greater, and a
    /// total by one that is no less.
    pub(super) fn retain(&mut self, keep: impl Fn(Var) -> bool, differences: &Differences) {
        self.step.take_if(|step| !keep(step.result) || !keep(step.start));
        let stays = |sum: &Sum| keep(sum.total) && sum.parts.iter().all(|&part| keep(part));
        if self.all.iter().all(stays) {
            return;
        }
        let lesser = |name: Var| match keep(name) {
            true => Some((name, 0)),
            false => differences
                .below(name)
                .map(|d| (d.left, d.at_most))
                .filter(|&(n, _)| keep(n))
                .min_by_key(|&(_, c)| c),
        };
        let greater = |name: Var| match keep(name) {
            true => Some((name, 0)),
            false => differences
                .above(name)
                .map(|d| (d.right, d.at_most))
                .filter(|&(n, _)| keep(n))
                .min_by_key(|&(_, c)| c),
        };
        let weaken = |sum: &Sum| {
            let ((x, a), (y, b), (total, c)) =
                (lesser(sum.parts[0])?, lesser(sum.parts[1])?, greater(sum.total)?);
            let excess = sum.excess?.checked_add(a)?.checked_add(b)?.checked_add(c)?;
            (excess <= 1 && total != x && total != y).then_some(Sum {
                parts: [x, y],
                total,
                excess: Some(excess),
                is_machine_sum: false,
            })
        };
        self.all.retain_mut(|sum| stays(sum) || weaken(sum).map(|weaker| *sum = weaker).is_some());
    }

    pub(super) fn includes(&self, other: &Sums) -> bool {
        other.all.iter().all(|sum| self.all.contains(sum))
            && (other.step.is_none() || self.step == other.step)
    }

    /// Keeps the sums of both, and says whether any was dropped.
    pub(super) fn intersect(&mut self, other: &Sums) -> bool {
        let before = self.all.len();
        self.all.retain(|sum| other.all.contains(sum));
        self.step.take_if(|step| Some(*step) != other.step).is_some() || self.all.len() != before
    }
}
