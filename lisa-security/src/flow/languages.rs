//! What regular expressions prove of the strings that they test or rewrite.

use std::rc::Rc;

use lisa_automata::java::Pattern;
use lisa_automata::{Budget, Dfa, SymbolSet};
use lisa_core::facts::Word;
use rustc_hash::FxHashMap;

use super::Engine;
use super::danger::Danger;
use super::value::{Limits, Value};

/// The strings that a pattern matches.
pub(super) struct Language {
    pub(super) automaton: Dfa<u16>,
    /// The limit of a string outside it, and of one inside.
    limits: [Danger; 2],
}

#[derive(Default)]
pub(super) struct Languages(FxHashMap<Vec<u16>, Option<Rc<Language>>>);

fn limit_of(language: &Dfa<u16>) -> Danger {
    let alphabet = language.alphabet();
    let limit =
        Danger::confined_to(|units| !alphabet.intersection(&SymbolSet::range(units)).is_empty());
    // Each state of the automaton lies on the way to some word.
    let has_two_dots =
        language.states().any(|state| language.run(state, [u16::from(b'.'); 2]).is_some());
    limit.without(if has_two_dots { Danger::NONE } else { Danger::TWO_DOTS })
}

/// Whether a pattern may have alternatives or flags.
fn has_choice(pattern: &Word) -> bool {
    pattern.contains(&u16::from(b'|'))
        || pattern
            .windows(3)
            .any(|own| own[..2] == [b'(', b'?'].map(u16::from) && own[2] != u16::from(b':'))
}

impl Languages {
    /// The language of a pattern between two pieces of syntax, unless it is beyond us.
    pub(super) fn of(
        &mut self,
        (before, after): (&str, &str),
        pattern: &[u16],
    ) -> Option<Rc<Language>> {
        let whole =
            before.encode_utf16().chain(pattern.iter().copied()).chain(after.encode_utf16());
        let compile = |whole: &Vec<u16>| {
            let automaton = Pattern::parse_utf16(whole).ok()?.language(Budget::DEFAULT).ok()?;
            let limits = [limit_of(&automaton.complement()), limit_of(&automaton)];
            Some(Rc::new(Language { automaton, limits }))
        };
        self.0.entry(whole.collect()).or_insert_with_key(compile).clone()
    }
}

impl Engine<'_> {
    fn languages_of(&mut self, pattern: Value, around: (&str, &str)) -> Option<Vec<Rc<Language>>> {
        let words: Vec<Word> = self.values.only_words(pattern).filter(|words| !words.is_empty())?;
        words.iter().map(|word| self.languages.of(around, word)).collect()
    }

    /// The limit of a string that a pattern matches.
    pub(super) fn limit_of_match(&mut self, pattern: Value) -> Danger {
        let languages = self.languages_of(pattern, ("", ""));
        languages.map_or(Danger::ANY, |all| {
            all.iter().fold(Danger::NONE, |limit, own| limit | own.limits[1])
        })
    }

    /// Whether a pattern can have an outcome on all of a string, or on any part of it.
    pub(super) fn judge_match(
        &mut self,
        subject: Value,
        pattern: Value,
        is_search: bool,
        outcome: bool,
    ) -> Option<Limits> {
        let words = self.values.only_words(subject).filter(|words| !words.is_empty());
        if words.is_none() && subject.danger.is_none() {
            return Some(Limits::new());
        }
        // `$` also lets one line end follow the match, which does no harm there.
        let is_anchored = self.values.words(pattern).all(|own| {
            own.ends_with(&[u16::from(b'$')]) && !own.ends_with(&[b'\\', b'$'].map(u16::from))
        });
        let around = match is_search {
            true if outcome
                && words.is_none()
                && is_anchored
                && !self.values.words(pattern).any(has_choice) =>
            {
                ("(?s:.*)(?:", ")")
            }
            true => ("(?s:.*)(?:", ")(?s:.*)"),
            false => ("", ""),
        };
        let Some(languages) = self.languages_of(pattern, around) else {
            return Some(Limits::new());
        };
        if let Some(words) = words {
            let mut results = languages.iter().flat_map(|own| {
                words.iter().map(|word| own.automaton.accepts(word.iter().copied()))
            });
            return results.any(|result| result == outcome).then(Limits::new);
        }
        let limit = languages
            .iter()
            .fold(Danger::NONE, |limit, own| limit | own.limits[usize::from(outcome)]);
        Some(self.limit(subject, limit))
    }

    /// A string in which each match of a pattern is replaced.
    pub(super) fn replaced(&mut self, subject: Value, pattern: Value, with: Value) -> Value {
        let mut kept = subject.with_danger(Danger::released);
        // A replacement can put the match back, and an empty or lazy match can leave a character in place.
        let restores = self
            .values
            .only_words(with)
            .is_none_or(|all| all.iter().any(|own| own.contains(&u16::from(b'$'))));
        let is_lazy = self.values.words(pattern).any(|own| {
            own.windows(2).any(|pair| pair[1] == u16::from(b'?') && pair[0] != u16::from(b'('))
        });
        let has_empty = self
            .languages_of(pattern, ("", ""))
            .is_some_and(|all| all.iter().any(|own| own.automaton.accepts([])));
        let is_simple = !restores
            && !is_lazy
            && (!has_empty
                || self.values.words(pattern).all(|own| !own.contains(&u16::from(b'|'))));
        if let Some(languages) = self
            .languages_of(pattern, ("x(?:", ")x"))
            .filter(|_| is_simple && !kept.danger.is_none())
        {
            let is_gone = |unit| {
                languages
                    .iter()
                    .all(|own| own.automaton.accepts([u16::from(b'x'), unit, u16::from(b'x')]))
            };
            kept.danger = kept.danger
                & Danger::confined_to(|units| *units.start() >= 0x80 || !is_gone(*units.start()));
        }
        self.values.mix([kept, with])
    }
}
