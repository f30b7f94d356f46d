//! The few facts on three names that ordinary index arithmetic needs: that `offset + count` fits in
//! an array, and that a midpoint lies between its ends.

use lisa_core::ir::Var;

use super::differences::Differences;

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

/// Sums that all hold.
#[derive(Clone, Debug, Default)]
pub(super) struct Sums(Vec<Sum>);

impl Sums {
    pub(super) fn add(&mut self, sum: Sum) {
        if !self.0.contains(&sum) {
            if self.0.len() >= MAX_SUMS {
                self.0.remove(0);
            }
            self.0.push(sum);
        }
    }

    /// Each bounded sum, with its parts in both orders: the parts, the total and the excess.
    pub(super) fn bounded(&self) -> impl Iterator<Item = (Var, Var, Var, i128)> + '_ {
        let bounded = self.0.iter().filter_map(|sum| Some((sum, i128::from(sum.excess?))));
        bounded
            .flat_map(|(&Sum { parts: [x, y], total, .. }, c)| [(x, y, total, c), (y, x, total, c)])
    }

    /// The two names that the machine added to get `total`.
    pub(super) fn parts_of(&self, total: Var) -> Option<[Var; 2]> {
        self.0.iter().find(|sum| sum.total == total && sum.is_machine_sum).map(|sum| sum.parts)
    }

    /// Drops the names that `keep` refuses. A part is replaced by a name that is no greater, and a
    /// total by one that is no less.
    pub(super) fn retain(&mut self, keep: impl Fn(Var) -> bool, differences: &Differences) {
        let stays = |sum: &Sum| keep(sum.total) && sum.parts.iter().all(|&part| keep(part));
        if self.0.iter().all(stays) {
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
        self.0.retain_mut(|sum| stays(sum) || weaken(sum).map(|weaker| *sum = weaker).is_some());
    }

    pub(super) fn includes(&self, other: &Sums) -> bool {
        other.0.iter().all(|sum| self.0.contains(sum))
    }

    /// Keeps the sums of both, and says whether any was dropped.
    pub(super) fn intersect(&mut self, other: &Sums) -> bool {
        let before = self.0.len();
        self.0.retain(|sum| other.0.contains(sum));
        self.0.len() != before
    }
}
