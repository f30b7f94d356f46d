//! Sets of symbols. Ranges are sorted and neither overlap nor touch, so equal sets are `==`.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use crate::Symbol;

/// A set of symbols, kept as ranges.
///
/// ```
/// use lisa_automata::SymbolSet;
///
/// let consonants = SymbolSet::range('a'..='z').difference(&"aeiou".chars().collect());
/// assert_eq!(consonants.len(), 21);
/// assert_eq!(consonants.ranges().next(), Some('b'..='d'));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolSet<S>(SmallVec<[(S, S); 2]>);

impl<S: Symbol> SymbolSet<S> {
    /// No symbol.
    pub fn empty() -> Self {
        SymbolSet(SmallVec::new())
    }

    /// Every symbol.
    pub fn all() -> Self {
        Self::range(S::LEAST..=S::GREATEST)
    }

    /// One symbol.
    pub fn single(symbol: S) -> Self {
        Self::range(symbol..=symbol)
    }

    /// The symbols of a range.
    pub fn range(range: RangeInclusive<S>) -> Self {
        Self::from_ranges([range])
    }

    /// The symbols of some ranges, which may overlap and come in any order.
    pub fn from_ranges(ranges: impl IntoIterator<Item = RangeInclusive<S>>) -> Self {
        let ranges = ranges.into_iter().filter(|range| !range.is_empty());
        let mut ranges: SmallVec<[(S, S); 2]> = ranges.map(RangeInclusive::into_inner).collect();
        ranges.sort();
        ranges.dedup_by(|next, kept| {
            let joins = kept.1.successor().is_none_or(|after| next.0 <= after);
            if joins {
                kept.1 = kept.1.max(next.1);
            }
            joins
        });
        SymbolSet(ranges)
    }

    /// The maximal ranges, in order.
    pub fn ranges(
        &self,
    ) -> impl DoubleEndedIterator<Item = RangeInclusive<S>> + ExactSizeIterator + Clone + '_ {
        self.0.iter().map(|&(lo, hi)| lo..=hi)
    }

    /// The symbols, in order.
    pub fn iter(&self) -> impl Iterator<Item = S> + '_ {
        self.0.iter().flat_map(|&(lo, hi)| {
            std::iter::successors(Some(lo), move |at| at.successor().filter(|&next| next <= hi))
        })
    }

    /// How many symbols there are.
    pub fn len(&self) -> u64 {
        self.0.iter().map(|&(lo, hi)| S::range_size(lo, hi)).fold(0, u64::saturating_add)
    }

    /// Whether there is no symbol.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether every symbol is there.
    pub(crate) fn is_all(&self) -> bool {
        self.0[..] == [(S::LEAST, S::GREATEST)]
    }

    /// The symbol, if there is exactly one.
    pub fn as_single(&self) -> Option<S> {
        match self.0[..] {
            [(lo, hi)] if lo == hi => Some(lo),
            _ => None,
        }
    }

    /// Whether the symbol is there.
    pub fn contains(&self, symbol: S) -> bool {
        self.covers(symbol, symbol)
    }

    /// Whether `other` has every symbol of this set.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.iter().all(|&(lo, hi)| other.covers(lo, hi))
    }

    fn covers(&self, lo: S, hi: S) -> bool {
        let at = self.0.partition_point(|range| range.1 < lo);
        self.0.get(at).is_some_and(|range| range.0 <= lo && hi <= range.1)
    }

    /// The symbols of either set.
    pub fn union(&self, other: &Self) -> Self {
        Self::from_ranges(self.ranges().chain(other.ranges()))
    }

    /// The symbols of both sets.
    pub fn intersection(&self, other: &Self) -> Self {
        self.difference(&other.complement())
    }

    /// The symbols that `other` lacks.
    pub fn difference(&self, other: &Self) -> Self {
        self.complement().union(other).complement()
    }

    /// The rest of the alphabet.
    pub fn complement(&self) -> Self {
        let mut gaps = SmallVec::new();
        let mut from = Some(S::LEAST);
        for &(lo, hi) in &self.0 {
            gaps.extend(from.zip(lo.predecessor()));
            from = hi.successor();
        }
        gaps.extend(from.map(|from| (from, S::GREATEST)));
        SymbolSet(gaps)
    }
}

impl<S: Symbol> Default for SymbolSet<S> {
    fn default() -> Self {
        Self::empty()
    }
}

impl<S: Symbol> FromIterator<S> for SymbolSet<S> {
    fn from_iter<I: IntoIterator<Item = S>>(symbols: I) -> Self {
        Self::from_ranges(symbols.into_iter().map(|symbol| symbol..=symbol))
    }
}
