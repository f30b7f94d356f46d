//! Ranges and packs together, and how each sharpens the other.

use lisa_core::domain::Environment;
use lisa_core::facts::Range;
use lisa_core::ir::Var;
use lisa_core::lattice::Lattice;

use super::pack::{Found, Pack, storable};
use super::packs::{IfFull, Packs};
use crate::numeric::relational::differences::Difference;
use crate::numeric::relational::evaluation::{FAR, Relations, between, range_in};
use crate::numeric::relational::term::Term;

/// `total` is exactly the sum of `parts`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sum {
    pub(super) total: Var,
    pub(super) parts: [Term; 2],
}

/// A state of [`Octagons`](super::Octagons).
#[derive(Clone, Debug)]
pub struct OctagonsState {
    pub(super) ranges: Environment<Range>,
    pub(super) packs: Packs,
    /// The latest sum of two names. The IR splits `x + y < 9` into a sum and a test of its total.
    pub(super) sum: Option<Sum>,
    /// Whether conclusions may be waiting to be drawn, as after a widening.
    pub(super) needs_closing: bool,
}

impl Relations for OctagonsState {
    fn range(&self, name: Var) -> Range {
        range_in(&self.ranges, name)
    }

    fn difference(&self, left: Var, right: Var) -> i128 {
        self.most(left.into(), -Term::from(right))
    }

    fn above(&self, name: Var) -> impl Iterator<Item = Difference> {
        let partners = self.packs.partners(name.into()).filter(|(u, _)| u.is_negated);
        partners.filter_map(move |(u, bound)| Difference::new(name, u.name, bound))
    }

    fn below(&self, name: Var) -> impl Iterator<Item = Difference> {
        let partners = self.packs.partners(-Term::from(name)).filter(|(u, _)| !u.is_negated);
        partners.filter_map(move |(u, bound)| Difference::new(u.name, name, bound))
    }
}

impl OctagonsState {
    /// The greatest value of a term.
    pub(super) fn greatest(&self, term: Term) -> i128 {
        term.most(self.range(term.name))
    }

    pub(super) fn stated(&self, t: Term, u: Term) -> Option<i128> {
        self.packs.of(t.name)?.get(t, u)
    }

    /// The least known bound on `t + u`.
    pub(super) fn most(&self, t: Term, u: Term) -> i128 {
        if t == -u {
            return 0;
        }
        self.stated(t, u).unwrap_or(FAR).min(self.greatest(t) + self.greatest(u))
    }

    /// Learns that `term <= bound`, and says whether that is new.
    fn limit(&mut self, term: Term, bound: i128) -> bool {
        let range = if term.is_negated { between(-bound, FAR) } else { between(-FAR, bound) };
        bound < self.greatest(term)
            && self.ranges.refine(term.name, &range.intersection(self.range(term.name)))
    }

    /// Passes the range of a name on to the others in its pack.
    pub(super) fn spread(&mut self, name: Var) {
        for t in Term::both(name) {
            let rest = self.greatest(-t);
            let limits = self.packs.partners(t).map(|(u, bound)| (u, bound + rest)).collect();
            self.accept(Found { limits, is_contradiction: false });
        }
    }

    fn accept(&mut self, found: Found) {
        if found.is_contradiction {
            return *self = Self::bottom();
        }
        found.limits.into_iter().for_each(|(term, bound)| _ = self.limit(term, bound));
    }

    /// Learns that `t + u <= bound`, and what follows from that.
    pub(super) fn add(&mut self, t: Term, u: Term, bound: i128, if_full: IfFull) {
        if self.is_bottom() || self.most(t, u) <= bound {
            return;
        }
        if bound + self.most(-t, -u) < 0 {
            return *self = Self::bottom();
        }
        for (own, other) in [(t, u), (u, t)] {
            let limit = if t == u { bound.div_euclid(2) } else { bound + self.greatest(-other) };
            if self.limit(own, limit) {
                self.spread(own.name);
            }
        }
        // Beside a constant, or a name itself, the ranges have now said it all.
        if storable(bound).is_some_and(|bound| bound < self.most(t, u))
            && t.name != u.name
            && let Some(pack) = self.packs.unite(t.name, u.name, if_full)
        {
            let found = pack.add(t, u, bound);
            self.accept(found);
        }
    }

    /// Passes on what a test or another domain has found out about the range of a name.
    pub(super) fn learn_from(&mut self, name: Var) {
        self.spread(name);
        if let Some(Sum { total, parts: [t, u] }) = self.sum {
            let [plus, minus] = Term::both(total);
            self.add(t, u, self.greatest(plus), IfFull::Evict);
            self.add(-t, -u, self.greatest(minus), IfFull::Evict);
        }
    }

    /// Draws the conclusions that a widening left undrawn. Only transfer functions call this, on their
    /// own copy: closing the iterate itself would bring back bounds that it has given up, without end.
    pub(super) fn close(&mut self) {
        if std::mem::take(&mut self.needs_closing) {
            let found: Vec<_> = self.packs.iter_mut().map(Pack::close).collect();
            found.into_iter().for_each(|found| self.accept(found));
            let names: Vec<_> = self.packs.iter().flat_map(Pack::names).copied().collect();
            names.into_iter().for_each(|name| self.spread(name));
        }
    }

    /// Drops the latest sum, if `keep` refuses one of its names.
    pub(super) fn retain_sum(&mut self, keep: impl Fn(Var) -> bool) {
        self.sum.take_if(|sum| !keep(sum.total) || !sum.parts.iter().all(|part| keep(part.name)));
    }

    /// Drops the relations of the names that `keep` refuses.
    pub(super) fn unrelate(&mut self, keep: impl Fn(Var) -> bool) {
        self.retain_sum(&keep);
        self.packs.retain(keep);
    }
}
