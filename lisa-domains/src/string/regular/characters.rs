//! A language written as its minimal automaton over UTF-16 units.

use std::sync::Arc;

use lisa_automata::Dfa;
use lisa_core::facts::Word;

use super::{Form, tails};
use crate::string::language::{BUDGET, Language};

/// How many characters ahead a widening looks, at first and when it has to be coarse.
const DEPTHS: [usize; 2] = [3, 1];

#[derive(Debug)]
#[expect(unnameable_types, reason = "users name its lattice by an alias")]
pub struct Characters(Arc<Language>);

fn of(language: Option<Language>) -> Option<Characters> {
    language.filter(|all| all.state_count() <= BUDGET.states()).map(|all| Characters(all.into()))
}

impl Form for Characters {
    fn any() -> Self {
        Characters(Dfa::total().into())
    }

    fn word(word: &Word) -> Option<Self> {
        of(Some(Dfa::word(word.iter().copied())))
    }

    fn concat(&self, other: &Self) -> Option<Self> {
        of(self.0.concat(&other.0, BUDGET).ok())
    }

    fn union(&self, other: &Self) -> Option<Self> {
        of(self.0.union(&other.0, BUDGET).ok())
    }

    fn generalised(&self, is_coarse: bool) -> Option<Self> {
        of(tails::merge(&self.0, DEPTHS[usize::from(is_coarse)]))
    }

    fn of_language(language: &Language) -> Option<Self> {
        of(Some(language.clone()))
    }

    fn language(&self) -> Option<Arc<Language>> {
        Some(self.0.clone())
    }

    fn is_plainly_in(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn obeys_the_laws() {
        crate::string::check_laws::<crate::Fsa>(150);
    }
}
