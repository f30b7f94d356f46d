//! Strings made from others unit by unit: replacement, case and repetition.

use lisa_automata::{Dfa, Nfa, State, SymbolSet};
use lisa_core::facts::Range;
use lisa_core::ir::TextOp;

use super::{BUDGET, Language, add_word};
use crate::string::concrete::{DOTLESS_SMALL_I, DOTTED_CAPITAL_I};

/// How many pairs of a state and a partial match a replacement may have.
const MAX_PAIRS: usize = 1024;
/// How far repetitions are counted.
const MAX_TIMES: i64 = 8;

pub(in crate::string) fn replace(
    language: &Language,
    part: &Language,
    with: &Language,
) -> Option<Language> {
    let fits = |part: &Vec<u16>| (1..=MAX_PAIRS).contains(&(part.len() * language.state_count()));
    let exact = part.as_word().filter(fits).and_then(|part| replace_word(language, &part, with));
    exact.or_else(|| {
        let kept = Dfa::set(&language.alphabet());
        kept.union(with, BUDGET).ok()?.repeat(0, None, BUDGET).ok()
    })
}

/// Runs Knuth, Morris and Pratt's search beside the automaton. A pair of a state and a count has
/// read that many units of `part` and not written them yet.
fn replace_word(language: &Language, part: &[u16], with: &Language) -> Option<Language> {
    let mut nfa = Nfa::new();
    (0..language.state_count() * part.len()).for_each(|_| _ = nfa.add_state());
    let pair = |state: State, held: usize| State::new(state.index() * part.len() + held);
    let special: SymbolSet<u16> = part.iter().copied().collect();
    nfa.add_start(pair(language.start(), 0));
    for (state, held) in language.states().flat_map(|s| (0..part.len()).map(move |n| (s, n))) {
        let from = pair(state, held);
        let given_up = add_word(&mut nfa, from, &part[..held]);
        nfa.set_accepting(given_up, language.is_accepting(state));
        for (to, units) in language.successors(state) {
            nfa.add_set(given_up, &units.difference(&special), pair(to, 0));
            for unit in units.intersection(&special).iter() {
                let read = [&part[..held], &[unit]].concat();
                if read == part {
                    nfa.add_language(from, with, pair(to, 0));
                } else {
                    let out = (0..=read.len()).find(|&out| part.starts_with(&read[out..]))?;
                    let written = add_word(&mut nfa, from, &read[..out]);
                    nfa.add_epsilon(written, pair(to, read.len() - out));
                }
            }
        }
        if nfa.state_count() > 16 * BUDGET.states() {
            return None;
        }
    }
    nfa.determinise(BUDGET).ok()
}

/// Beyond ASCII, a unit may become any string: that depends on the locale and on its neighbours.
pub(in crate::string) fn change_case(language: &Language, op: TextOp) -> Option<Language> {
    let (change, odd, turkish): (fn(&u8) -> u8, _, _) = match op {
        TextOp::LowerCase => (u8::to_ascii_lowercase, b'I', DOTLESS_SMALL_I),
        _ => (u8::to_ascii_uppercase, b'i', DOTTED_CAPITAL_I),
    };
    let (mut nfa, ascii) = (Nfa::new(), SymbolSet::range(0..=0x7F));
    language.states().for_each(|_| _ = nfa.add_state());
    nfa.add_start(language.start());
    for from in language.states() {
        nfa.set_accepting(from, language.is_accepting(from));
        for (to, units) in language.successors(from) {
            let plain = units.intersection(&ascii);
            let changed = plain.iter().map(|unit| change(&(unit as u8)).into());
            let changed = changed.chain(units.contains(odd.into()).then_some(turkish));
            nfa.add_set(from, &changed.collect(), to);
            if plain != units {
                nfa.add_language(from, &Dfa::total(), to);
            }
        }
    }
    nfa.determinise(BUDGET).ok()
}

pub(in crate::string) fn repeat(language: &Language, times: Range) -> Option<Language> {
    let most = (times.hi() <= MAX_TIMES).then_some(times.hi().max(0) as _);
    language.repeat(times.lo().clamp(0, MAX_TIMES) as _, most, BUDGET).ok()
}
