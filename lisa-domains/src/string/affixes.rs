//! Prefixes and suffixes (Costantini, Ferrara and Cortesi, 2011).
//!
//! An element stands for all strings with one end. As in that paper it cannot say that a string is
//! no longer than that, so `"a" + "b"` has the prefix `a` unless another domain knows better.

use std::sync::Arc;

use lisa_automata::Dfa;
use lisa_core::facts::{Text, Word};
use lisa_core::lattice::{Lattice, Thresholds};

use super::{StringLattice, language};

/// The strings that have certain units at their start or, with `IS_SUFFIX`, at their end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Affix<const IS_SUFFIX: bool>(Text);

/// What a string starts with.
pub type Prefix = Affix<false>;
/// What a string ends with.
pub type Suffix = Affix<true>;

impl<const IS_SUFFIX: bool> Lattice for Affix<IS_SUFFIX> {
    fn top() -> Self {
        Affix(Text::top())
    }

    fn bottom() -> Self {
        Affix(Text::bottom())
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join(&mut self, other: &Self) -> bool {
        self.0.join(&other.0)
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.0.meet(&other.0)
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}

impl<const IS_SUFFIX: bool> StringLattice for Affix<IS_SUFFIX> {
    const FITS_SUMMARY: bool = true;

    fn word(word: &Word) -> Self {
        Self::of_summary(&Text::word(word.clone()))
    }

    fn concat(&self, other: &Self) -> Self {
        if IS_SUFFIX { other.clone() } else { self.clone() }
    }

    fn language(&self) -> Arc<Dfa<u16>> {
        language::of_summary(&self.0).into()
    }

    fn summary(&self) -> Text {
        self.0.clone()
    }

    fn of_summary(text: &Text) -> Self {
        Affix(match IS_SUFFIX {
            _ if text.is_bottom() => Text::bottom(),
            true => Text::affixed(&[], text.suffix()),
            false => Text::affixed(text.prefix(), &[]),
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::string::check_laws;

    #[test]
    fn obeys_the_laws() {
        check_laws::<super::Prefix>(200);
        check_laws::<super::Suffix>(200);
    }
}
