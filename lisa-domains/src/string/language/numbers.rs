//! Numbers as text, and back.

use lisa_automata::{Dfa, Nfa, SymbolSet};
use lisa_core::facts::Range;

use super::{BUDGET, Language, lengths};

const DIGITS: std::ops::RangeInclusive<u16> = b'0' as u16..=b'9' as u16;
const MINUS: u16 = b'-' as u16;

/// Digits, with the sign that the integers of a range can have.
pub(in crate::string) fn integers(range: Range) -> Language {
    let mut nfa = Nfa::new();
    let [signed, unsigned, end] = [(); 3].map(|()| nfa.add_state());
    nfa.add_edge(signed, MINUS..=MINUS, unsigned);
    nfa.add_edge(unsigned, DIGITS, end);
    nfa.add_edge(end, DIGITS, end);
    nfa.set_accepting(end, true);
    if range.lo() < 0 {
        nfa.add_start(signed);
    }
    if range.hi() >= 0 {
        nfa.add_start(unsigned);
    }
    nfa.determinise(BUDGET).unwrap_or_else(|_| Dfa::total())
}

/// The strings made of the characters that a `float` or `double` is written with.
pub(in crate::string) fn floats() -> Language {
    Dfa::any_of(&["0123456789-.E", "NaN", "Infinity"].concat().encode_utf16().collect())
}

/// The integers that the strings of a language can be read as.
pub(in crate::string) fn parse(language: &Language) -> Range {
    // Every digit of any script takes a unit and is below ten.
    let most = u32::try_from(lengths(language).hi()).ok().and_then(|n| 10i64.checked_pow(n));
    let most = most.map_or(Range::ALL, |limit| Range::new(1 - limit, limit - 1));
    let first: SymbolSet<u16> =
        SymbolSet::from_ranges(language.edges(language.start()).iter().map(|edge| edge.range()));
    if first.contains(MINUS) { most } else { Range::new(0, most.hi()) }
}
