//! A few related names, and a matrix of bounds on the sums of their terms.

use lisa_core::ir::Var;
use smallvec::SmallVec;

use crate::numeric::relational::evaluation::FAR;
use crate::numeric::relational::term::Term;

/// The most names in a pack. Learning a bound takes time in the square of this.
pub(super) const MAX_NAMES: usize = 10;
/// A bound this large comes from the ends of the machine integers. It stands for no bound.
const NONE: i32 = 1 << 30;

pub(super) type Names = SmallVec<[Var; MAX_NAMES]>;

/// The bound that a matrix would hold for `bound`, which is no stronger.
pub(super) fn storable(bound: i128) -> Option<i128> {
    (bound < NONE.into()).then(|| bound.max((-NONE).into()))
}

/// What a closure has found that the matrix has no place for.
#[derive(Default)]
pub(super) struct Found {
    /// Bounds on single terms.
    pub(super) limits: SmallVec<[(Term, i128); 8]>,
    pub(super) is_contradiction: bool,
}

/// Bounds on `t + u`, for terms of different names. Bounds on one name are in its range.
#[derive(Clone)]
pub(super) struct Pack {
    /// The oldest come first.
    names: Names,
    /// Symmetric. The name at position `n` has row `2n`, and its negation row `2n + 1`.
    bounds: Vec<i32>,
}

impl Pack {
    /// A pack of `names`, with the bounds that `sources` have on them.
    pub(super) fn of<'a>(names: Names, sources: impl IntoIterator<Item = &'a Pack>) -> Pack {
        let mut pack = Pack { bounds: vec![NONE; 4 * names.len() * names.len()], names };
        let size = pack.size();
        for source in sources {
            let moves =
                (0..source.size()).filter_map(|from| Some((from, pack.row(source.term(from))?)));
            let moves: SmallVec<[_; 2 * MAX_NAMES]> = moves.collect();
            for &(a, row) in &moves {
                for &(b, column) in &moves {
                    pack.bounds[row * size + column] = source.bounds[a * source.size() + b];
                }
            }
        }
        pack
    }

    pub(super) fn names(&self) -> &[Var] {
        &self.names
    }

    fn size(&self) -> usize {
        2 * self.names.len()
    }

    fn term(&self, row: usize) -> Term {
        Term { name: self.names[row / 2], is_negated: row % 2 == 1 }
    }

    fn row(&self, term: Term) -> Option<usize> {
        let position = self.names.iter().position(|&name| name == term.name)?;
        Some(2 * position + usize::from(term.is_negated))
    }

    fn at(&self, a: usize, b: usize) -> Option<i128> {
        match self.bounds[a * self.size() + b] {
            _ if a == b ^ 1 => Some(0),
            NONE => None,
            bound => Some(bound.into()),
        }
    }

    fn put(&mut self, a: usize, b: usize, bound: i128) {
        let (size, bound) = (self.size(), storable(bound).map_or(NONE, |bound| bound as i32));
        self.bounds[a * size + b] = bound;
        self.bounds[b * size + a] = bound;
    }

    /// The stated bound on `t + u`.
    pub(super) fn get(&self, t: Term, u: Term) -> Option<i128> {
        self.at(self.row(t)?, self.row(u)?)
    }

    /// States a bound on terms of two of its names, without what follows from it.
    pub(super) fn set(&mut self, t: Term, u: Term, bound: i128) {
        if let Some((a, b)) = self.row(t).zip(self.row(u)) {
            self.put(a, b, bound);
        }
    }

    /// Each term `u` of another name that has a bound on `t + u`, with that bound.
    pub(super) fn partners(&self, t: Term) -> impl Iterator<Item = (Term, i128)> {
        self.row(t).into_iter().flat_map(move |a| {
            let others = (0..self.size()).filter(move |b| a / 2 != b / 2);
            others.filter_map(move |b| Some((self.term(b), self.at(a, b)?)))
        })
    }

    /// Each stated bound, once.
    pub(super) fn stated(&self) -> impl Iterator<Item = (Term, Term, i128)> {
        let cells = (0..self.size()).flat_map(|b| (0..b & !1).map(move |a| (a, b)));
        cells.filter_map(|(a, b)| Some((self.term(a), self.term(b), self.at(a, b)?)))
    }

    fn lower(&mut self, a: usize, b: usize, bound: i128, found: &mut Found) {
        if a == b {
            // Rounding down is what makes the closure tight on integers.
            found.limits.push((self.term(a), bound.div_euclid(2)));
        } else if a == b ^ 1 {
            found.is_contradiction |= bound < 0;
        } else if self.at(a, b).is_none_or(|old| bound < old) {
            self.put(a, b, bound);
        }
    }

    /// Each row `a` that has a bound on `a - row`, with that bound.
    fn steps_to(&self, row: usize) -> SmallVec<[(usize, i128); 2 * MAX_NAMES]> {
        (0..self.size()).filter_map(|a| Some((a, self.at(a, row ^ 1)?))).collect()
    }

    /// Lowers each `a + b` to `(a - t) + bound + (b - u)`, where `bound` is one on `t + u`.
    fn pass_through(&mut self, t: usize, u: usize, bound: i128, found: &mut Found) {
        let seconds = self.steps_to(u);
        for (a, first) in self.steps_to(t) {
            seconds.iter().for_each(|&(b, second)| self.lower(a, b, first + bound + second, found));
        }
    }

    /// Learns `t + u <= bound` of two of its names. A closed matrix stays closed.
    pub(super) fn add(&mut self, t: Term, u: Term, bound: i128) -> Found {
        let mut found = Found::default();
        if let Some((t, u)) = self.row(t).zip(self.row(u)) {
            self.pass_through(t, u, bound, &mut found);
        }
        found
    }

    /// Draws all conclusions, by the algorithm of Floyd and Warshall.
    pub(super) fn close(&mut self) -> Found {
        let mut found = Found::default();
        (0..self.size()).for_each(|row| self.pass_through(row, row ^ 1, 0, &mut found));
        found
    }

    /// Accounts for the name of `from` becoming `from` plus an amount from `least` to `most`.
    pub(super) fn shift(&mut self, from: Term, least: i128, most: i128) {
        let Some(old) = self.row(from) else { return };
        for other in (0..self.size()).filter(|other| other / 2 != old / 2) {
            let [plus, minus] = [(old, most), (old ^ 1, -least)]
                .map(|(row, by)| self.at(row, other).map_or(FAR, |bound| bound + by));
            self.put(old & !1, other, plus);
            self.put(old | 1, other, minus);
        }
    }
}

impl std::fmt::Debug for Pack {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let text = |t: Term| format!("{}{:?}", if t.is_negated { '-' } else { '+' }, t.name);
        let bounds =
            self.stated().map(|(t, u, bound)| format!("{}{} <= {bound}", text(t), text(u)));
        f.debug_set().entries(bounds).finish()
    }
}
