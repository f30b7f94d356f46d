//! What a lattice of strings must offer.

use std::sync::Arc;

use lisa_automata::Dfa;
use lisa_core::facts::{Range, Text, Word};
use lisa_core::lattice::Lattice;

use super::language;

/// A lattice whose elements stand for sets of strings, in UTF-16. Every method may give more
/// strings than it is asked for, and never fewer.
pub trait StringLattice: Lattice {
    /// Whether an element knows nothing beyond its [summary](Self::summary). Automata are then
    /// built only where a summary can gain from them.
    const FITS_SUMMARY: bool = false;

    /// One string.
    fn word(word: &Word) -> Self;

    /// A string of this element followed by one of `other`. Neither is bottom.
    fn concat(&self, other: &Self) -> Self;

    /// Its strings as a regular language.
    fn language(&self) -> Arc<Dfa<u16>>;

    /// The strings of a regular language.
    fn of_language(language: &Dfa<u16>) -> Self {
        Self::of_summary(&language::summary(language))
    }

    /// Its strings as other domains are told of them. This is asked for at each step.
    fn summary(&self) -> Text {
        language::summary(&self.language())
    }

    /// The strings that another domain has told of.
    fn of_summary(text: &Text) -> Self {
        let with = |mut all: Self, word: &Word| {
            all.join(&Self::word(word));
            all
        };
        if let Some(words) = text.words() {
            return words.iter().fold(Self::bottom(), with);
        }
        let (prefix, suffix) = (text.prefix(), text.suffix());
        let apart = Self::word(&prefix.into()).concat(&Self::top());
        let apart = apart.concat(&Self::word(&suffix.into()));
        overlaps(prefix, suffix).fold(apart, |all, word| with(all, &word))
    }

    /// The lengths of its strings.
    fn lengths(&self) -> Range {
        self.summary().lengths()
    }

    /// Keeps the strings that are in a language.
    fn restrict(&mut self, language: &Dfa<u16>) {
        if let Ok(both) = self.language().intersection(language, language::BUDGET) {
            self.meet(&Self::of_language(&both));
        }
    }
}

/// The strings with these ends that are too short to hold them apart.
pub(super) fn overlaps<'a>(
    prefix: &'a [u16],
    suffix: &'a [u16],
) -> impl Iterator<Item = Word> + 'a {
    (1..=prefix.len().min(suffix.len()))
        .filter(move |&shared| prefix.ends_with(&suffix[..shared]))
        .map(move |shared| [prefix, &suffix[shared..]].concat().into())
}

impl StringLattice for Text {
    const FITS_SUMMARY: bool = true;

    fn word(word: &Word) -> Self {
        Text::word(word.clone())
    }

    fn concat(&self, other: &Self) -> Self {
        Text::concat(self, other)
    }

    fn language(&self) -> Arc<Dfa<u16>> {
        language::of_summary(self).into()
    }

    fn summary(&self) -> Text {
        self.clone()
    }

    fn of_summary(text: &Text) -> Self {
        text.clone()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn summaries_obey_the_laws() {
        crate::string::check_laws::<super::Text>(600);
    }
}
