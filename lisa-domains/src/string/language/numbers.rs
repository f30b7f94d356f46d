//! Numbers as text, and back.

use lisa_automata::{Dfa, Regex, SymbolSet};
use lisa_core::facts::Range;

use super::{BUDGET, Language, lengths};

const DIGITS: std::ops::RangeInclusive<u16> = b'0' as u16..=b'9' as u16;
const LEADING: std::ops::RangeInclusive<u16> = b'1' as u16..=b'9' as u16;
const MINUS: u16 = b'-' as u16;

/// Numbers with more digits may have any number of them, which keeps automata small.
const MAX_COUNTED: u32 = 4;

/// Digits, with the sign and about the number of digits that the integers of a range can have.
pub(in crate::string) fn integers(range: Range) -> Language {
    let digits = |value: i64| value.unsigned_abs().checked_ilog10().unwrap_or(0) + 1;
    let (lo, hi) = (digits(range.lo()), digits(range.hi()));
    let has_zero = range.lo() <= 0 && range.hi() >= 0;
    let least = if has_zero { 1 } else { lo.min(hi).min(MAX_COUNTED) };
    let more = Some(lo.max(hi)).filter(|&most| most <= MAX_COUNTED).map(|most| most - 1);
    let set = |units| Regex::set(SymbolSet::range(units));
    let sign = set(MINUS..=MINUS).repeat((range.hi() < 0).into(), Some((range.lo() < 0).into()));
    let first = set(if has_zero { DIGITS } else { LEADING });
    let all = Regex::concat([sign, first, set(DIGITS).repeat(least - 1, more)]);
    all.to_dfa(BUDGET).unwrap_or_else(|_| Dfa::total())
}

/// The strings made of the characters that a `float` or `double` is written with.
pub(in crate::string) fn floats() -> Language {
    Dfa::any_of(&["0123456789-.E", "NaN", "Infinity"].concat().encode_utf16().collect())
}

/// The integers that the strings of a language can be read as.
pub(in crate::string) fn parse(language: &Language) -> Range {
    // Every digit of any script takes a unit and is below ten.
    let power = |digits: i64| 10i64.checked_pow(digits.try_into().ok()?);
    let lengths = lengths(language);
    let most = power(lengths.hi()).map_or(Range::ALL, |limit| Range::new(1 - limit, limit - 1));
    let first: SymbolSet<u16> =
        SymbolSet::from_ranges(language.edges(language.start()).iter().map(|edge| edge.range()));
    let is_positive = first.is_subset(&SymbolSet::range(LEADING));
    let least = is_positive.then(|| power(lengths.lo() - 1)).flatten().unwrap_or(0);
    if first.contains(MINUS) { most } else { Range::new(least, most.hi()) }
}
