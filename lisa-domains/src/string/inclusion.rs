//! Character inclusion (Costantini, Ferrara and Cortesi, 2011): the units that a string certainly
//! has, and those that it may have. Their order and number are forgotten.

use std::sync::Arc;

use lisa_automata::{Dfa, SymbolSet};
use lisa_core::facts::{Range, Text, Word};
use lisa_core::ir::TextTest;
use lisa_core::lattice::{Lattice, Thresholds};

use super::{StringLattice, language};

type Units = SymbolSet<u16>;

/// How many of the certain units a language remembers. Each one doubles its automaton.
const MAX_REMEMBERED: usize = 3;
/// A set that is widened beyond this size holds every unit.
const MAX_WIDENED: u64 = 128;

/// The strings that have all units of one set, and none outside another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CharInclusion {
    /// Within `possible`, except in bottom, where it is everything and that is nothing.
    certain: Units,
    possible: Units,
}

impl CharInclusion {
    fn change_to(&mut self, certain: Units, possible: Units) -> bool {
        let is_empty = !certain.is_subset(&possible);
        let new = if is_empty { Self::bottom() } else { CharInclusion { certain, possible } };
        std::mem::replace(self, new) != *self
    }
}

/// Whether each word of a language has this unit.
fn is_certain(language: &Dfa<u16>, unit: u16) -> bool {
    let without = Dfa::any_of(&Units::single(unit).complement());
    language.intersects(&without, language::BUDGET) == Ok(false)
}

impl Lattice for CharInclusion {
    fn top() -> Self {
        CharInclusion { certain: Units::empty(), possible: Units::all() }
    }

    fn bottom() -> Self {
        CharInclusion { certain: Units::all(), possible: Units::empty() }
    }

    fn leq(&self, other: &Self) -> bool {
        other.certain.is_subset(&self.certain) && self.possible.is_subset(&other.possible)
    }

    fn join(&mut self, other: &Self) -> bool {
        self.change_to(
            self.certain.intersection(&other.certain),
            self.possible.union(&other.possible),
        )
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.change_to(
            self.certain.union(&other.certain),
            self.possible.intersection(&other.possible),
        )
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        let has_grown = !self.is_bottom() && !other.possible.is_subset(&self.possible);
        let changed = self.join(other);
        if has_grown && self.possible.len() > MAX_WIDENED {
            self.possible = Units::all();
        }
        changed
    }
}

impl StringLattice for CharInclusion {
    fn word(word: &Word) -> Self {
        let units: Units = word.iter().copied().collect();
        CharInclusion { certain: units.clone(), possible: units }
    }

    fn concat(&self, other: &Self) -> Self {
        let certain = self.certain.union(&other.certain);
        CharInclusion { certain, possible: self.possible.union(&other.possible) }
    }

    fn language(&self) -> Arc<Dfa<u16>> {
        let having = |all: Dfa<u16>, unit| {
            let having = language::passing(TextTest::Contains, &[unit]);
            having
                .and_then(|having| all.intersection(&having, language::BUDGET).ok())
                .unwrap_or(all)
        };
        self.certain.iter().take(MAX_REMEMBERED).fold(Dfa::any_of(&self.possible), having).into()
    }

    fn of_language(language: &Dfa<u16>) -> Self {
        let Some(shortest) = language.words().next() else { return Self::bottom() };
        let candidates: Units = shortest.into_iter().collect();
        let certain = candidates.iter().filter(|&unit| is_certain(language, unit)).collect();
        CharInclusion { certain, possible: language.alphabet() }
    }

    fn summary(&self) -> Text {
        match self.possible.is_empty() {
            true if self.is_bottom() => Text::bottom(),
            true => Text::from(""),
            false => Text::top(),
        }
    }

    fn lengths(&self) -> Range {
        self.summary().lengths().intersection(Range::new(self.certain.len() as i64, i64::MAX))
    }

    fn restrict(&mut self, language: &Dfa<u16>) {
        if let Ok(both) = Dfa::any_of(&self.possible).intersection(language, language::BUDGET) {
            self.meet(&Self::of_language(&both));
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn obeys_the_laws() {
        crate::string::check_laws::<super::CharInclusion>(200);
    }
}
