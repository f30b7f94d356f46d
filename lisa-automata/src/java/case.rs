//! Characters and ranges under the flags `i` and `u`.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::error::Parsed;
use super::property;
use super::scanner::Scanner;
use crate::SymbolSet;

/// A character, its upper case, and the lower case of that, by which Java compares.
struct Cased {
    itself: u32,
    upper: u32,
    folded: u32,
}

/// Every character that a change of case changes, in order.
static CASED: LazyLock<Vec<Cased>> = LazyLock::new(|| {
    // The standard library may know a later Unicode than our other tables do.
    let assigned = property::table("Assigned").unwrap_or_default();
    let known = |c: &char| assigned.contains(u32::from(*c));
    let upper = |c: char| match u32::from(c) {
        // Java's mappings are one to one. These Greek letters have such a one beside a longer one.
        value @ 0x1f80..=0x1faf => char::from_u32(value | 8),
        value @ (0x1fb3 | 0x1fc3 | 0x1ff3) => char::from_u32(value + 9),
        _ => c.to_uppercase().next().filter(|_| c.to_uppercase().len() == 1),
    };
    let changing = property::table("Changes_When_Casemapped").unwrap_or_default();
    let cased = changing.iter().filter_map(char::from_u32).map(|c| {
        let upper = upper(c).filter(known).unwrap_or(c);
        let folded = upper.to_lowercase().next().filter(known).unwrap_or(upper);
        Cased { itself: c.into(), upper: upper.into(), folded: folded.into() }
    });
    cased.collect()
});

/// The characters that one character of a pattern matches.
pub(super) fn literal(s: &mut Scanner, from: usize, value: u32) -> Parsed<SymbolSet<u32>> {
    if !(s.flags.ignore_case && s.flags.unicode_case) {
        return range(s, from, value..=value);
    }
    // In Java it matches the capital `ẞ` as part of a word, but not by itself.
    if value == u32::from('ß') {
        return Err(s.unsupported(from, "`ß` under the flags `i` and `u` is not supported"));
    }
    let found = CASED.binary_search_by_key(&value, |cased| cased.itself);
    let folded = found.map_or(value, |at| CASED[at].folded);
    with_cased(s, from, value..=value, |cased| cased.folded == folded)
}

/// The characters that a range of a class matches.
pub(super) fn range(
    s: &mut Scanner,
    from: usize,
    range: RangeInclusive<u32>,
) -> Parsed<SymbolSet<u32>> {
    if !s.flags.ignore_case {
        return Ok(SymbolSet::range(range));
    }
    if s.flags.unicode_case {
        let inside = |cased: &Cased| range.contains(&cased.upper) || range.contains(&cased.folded);
        return with_cased(s, from, range.clone(), inside);
    }
    let other_case = [b'A', b'a'].map(u32::from).map(|a| {
        let (lo, hi) = (a.max(*range.start()), (a + 25).min(*range.end()));
        if lo <= hi { (lo ^ 0x20)..=(hi ^ 0x20) } else { range.clone() }
    });
    Ok(SymbolSet::from_ranges(other_case.into_iter().chain([range])))
}

fn with_cased(
    s: &mut Scanner,
    from: usize,
    range: RangeInclusive<u32>,
    matches: impl Fn(&Cased) -> bool,
) -> Parsed<SymbolSet<u32>> {
    s.used_unicode_tables = true;
    s.spend(from, CASED.len() / 32)?;
    let others = CASED.iter().filter(|cased| matches(cased) && !range.contains(&cased.itself));
    Ok(SymbolSet::from_ranges(others.map(|c| c.itself..=c.itself).chain([range.clone()])))
}
