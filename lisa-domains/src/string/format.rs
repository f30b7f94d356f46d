//! `String.format` with a known pattern: its fixed text, and strings under a plain `%s`.
//! All else depends on the locale or on code of the program, and may be any string.

use super::StringLattice;
use super::operations::{Argument, concat, written};
use super::value::Besides;

const PERCENT: u16 = b'%' as u16;

pub(super) fn apply<L: StringLattice>(arguments: &[Argument<L>]) -> Option<L> {
    let [Argument::Reference(_, patterns), values @ ..] = arguments else { return None };
    let mut all = L::bottom();
    for pattern in patterns.words().filter(|words| !words.is_empty())? {
        all.join(&fill(pattern, values)?);
    }
    Some(all).filter(|all| !all.is_bottom())
}

fn fill<L: StringLattice>(mut pattern: &[u16], values: &[Argument<L>]) -> Option<L> {
    let (mut parts, mut values) = (Vec::new(), values.iter());
    while let Some(at) = pattern.iter().position(|&unit| unit == PERCENT) {
        parts.push(L::word(&pattern[..at].into()));
        let specifier = specifier(&pattern[at + 1..])?;
        pattern = &pattern[at + 1 + specifier.len()..];
        let takes_next = !specifier.contains(['$', '<']) && !specifier.ends_with(['%', 'n']);
        parts.push(match (&*specifier, takes_next.then(|| values.next()).flatten()) {
            ("%", _) => L::word(&[PERCENT].into()),
            ("s", Some(Argument::Reference(value, _))) if value.besides != Besides::Anything => {
                written(value, true)
            }
            _ => L::top(),
        });
    }
    parts.push(L::word(&pattern.into()));
    Some(concat(parts))
}

/// What follows a percent sign, up to and with its conversion.
fn specifier(pattern: &[u16]) -> Option<String> {
    let mut specifier = String::new();
    for &unit in pattern {
        let next = char::from_u32(unit.into()).filter(char::is_ascii)?;
        let is_of_time = specifier.ends_with(['t', 'T']);
        specifier.push(next);
        if is_of_time || next == '%' || next.is_ascii_alphabetic() && !matches!(next, 't' | 'T') {
            return Some(specifier);
        }
    }
    None
}
