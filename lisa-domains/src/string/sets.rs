//! Bounded sets of strings. With a bound of one, this is constant propagation.

use std::collections::BTreeSet;
use std::sync::Arc;

use lisa_automata::Dfa;
use lisa_core::facts::{Range, Text, Word};
use lisa_core::lattice::{Lattice, Thresholds};

use super::{StringLattice, language};

/// A loop can double a word's length at each step.
const MAX_WORD: usize = 4096;

/// One of at most `MAX` strings, or else any string.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StringSet<const MAX: usize>(Option<Arc<BTreeSet<Word>>>);

impl<const MAX: usize> StringSet<MAX> {
    fn of(words: impl IntoIterator<Item = Word>) -> Self {
        let words: BTreeSet<_> = words.into_iter().collect();
        let fits = words.len() <= MAX && words.iter().all(|word| word.len() <= MAX_WORD);
        StringSet(fits.then(|| words.into()))
    }

    fn change_to(&mut self, new: Self) -> bool {
        std::mem::replace(self, new) != *self
    }
}

impl<const MAX: usize> Lattice for StringSet<MAX> {
    fn top() -> Self {
        StringSet(None)
    }

    fn bottom() -> Self {
        Self::of([])
    }

    fn is_top(&self) -> bool {
        self.0.is_none()
    }

    fn is_bottom(&self) -> bool {
        self.0.as_ref().is_some_and(|words| words.is_empty())
    }

    fn leq(&self, other: &Self) -> bool {
        other.0.as_ref().is_none_or(|all| self.0.as_ref().is_some_and(|own| own.is_subset(all)))
    }

    fn join(&mut self, other: &Self) -> bool {
        self.change_to(match (&self.0, &other.0) {
            (Some(own), Some(others)) => Self::of(own.union(others).cloned()),
            _ => Self::top(),
        })
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.change_to(match (&self.0, &other.0) {
            (Some(own), Some(others)) => Self::of(own.intersection(others).cloned()),
            (Some(_), None) => return false,
            (None, _) => other.clone(),
        })
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.meet(other)
    }
}

impl<const MAX: usize> StringLattice for StringSet<MAX> {
    const FITS_SUMMARY: bool = MAX <= 8;

    fn word(word: &Word) -> Self {
        Self::of([word.clone()])
    }

    fn concat(&self, other: &Self) -> Self {
        let (Some(left), Some(right)) = (&self.0, &other.0) else { return Self::top() };
        Self::of(left.iter().flat_map(|a| right.iter().map(|b| [&**a, &**b].concat().into())))
    }

    fn language(&self) -> Arc<Dfa<u16>> {
        let words = self.0.as_ref().map(|words| words.iter().cloned().collect::<Vec<_>>());
        words.and_then(|words| language::of_words(&words)).unwrap_or_else(Dfa::total).into()
    }

    fn of_language(language: &Dfa<u16>) -> Self {
        language::words(language, MAX).map_or_else(Self::top, Self::of)
    }

    fn summary(&self) -> Text {
        self.0.as_ref().map_or_else(Text::top, |words| Text::of_words(words.iter().cloned()))
    }

    fn lengths(&self) -> Range {
        let Some(words) = &self.0 else { return Range::LENGTH };
        words.iter().fold(Range::EMPTY, |all, word| all.union(Range::exactly(word.len() as i64)))
    }
}

#[cfg(test)]
mod tests {
    use super::StringSet;
    use crate::string::check_laws;

    #[test]
    fn obeys_the_laws() {
        check_laws::<StringSet<1>>(200);
        check_laws::<StringSet<32>>(200);
    }
}
