//! Java's operations on single strings. They are public for `lisa-security` alone.

use lisa_core::facts::Word;
use lisa_core::ir::{TextOp, TextTest};
use lisa_core::program::Kind;

/// No longer string is written out.
const MAX_LENGTH: usize = 4096;
pub(super) const DOTLESS_SMALL_I: u16 = 0x131;
pub(super) const DOTTED_CAPITAL_I: u16 = 0x130;

#[derive(Clone)]
pub enum Datum {
    Word(Word),
    Integer(i64),
}

pub(super) fn word(text: &str) -> Word {
    text.encode_utf16().collect()
}

/// The units of a code point, if it is one.
pub(super) fn units(code_point: i64) -> Option<Word> {
    match u16::try_from(code_point) {
        Ok(unit) => Some([unit].into()),
        Err(_) => Some(word(char::from_u32(code_point.try_into().ok()?)?.encode_utf8(&mut [0; 4]))),
    }
}

fn positions<'a>(string: &'a [u16], part: &'a [u16]) -> impl DoubleEndedIterator<Item = i64> + 'a {
    (0..=string.len()).filter(|&at| string[at..].starts_with(part)).map(|at| at as i64)
}

/// The outcome of a test that needs no pattern.
pub fn test(test: TextTest, subject: &[u16], other: &[u16]) -> Option<bool> {
    match test {
        TextTest::Equals => Some(subject == other),
        TextTest::StartsWith => Some(subject.starts_with(other)),
        TextTest::EndsWith => Some(subject.ends_with(other)),
        TextTest::Contains => Some(positions(subject, other).next().is_some()),
        _ => None,
    }
}

fn replace(mut string: &[u16], part: &[u16], with: &[u16]) -> Option<Word> {
    let mut result = Vec::new();
    while result.len() <= MAX_LENGTH {
        let is_found = string.starts_with(part);
        if is_found {
            result.extend_from_slice(with);
            string = &string[part.len()..];
        }
        if !is_found || part.is_empty() {
            let Some((&first, rest)) = string.split_first() else { return Some(result.into()) };
            result.push(first);
            string = rest;
        }
    }
    None
}

/// A string of ASCII in the other case: as most locales have it, and as Turkish does.
fn change_case(string: &[u16], op: TextOp) -> Option<Vec<Datum>> {
    let ascii = String::from_utf16(string).ok().filter(|text| text.is_ascii())?;
    let (usual, odd, turkish) = match op {
        TextOp::LowerCase => (ascii.to_ascii_lowercase(), b'I', DOTLESS_SMALL_I),
        _ => (ascii.to_ascii_uppercase(), b'i', DOTTED_CAPITAL_I),
    };
    let pairs = ascii.bytes().zip(usual.bytes());
    let other = pairs.map(|(old, new)| if old == odd { turkish } else { new.into() }).collect();
    Some(vec![Datum::Word(word(&usual)), Datum::Word(other)])
}

/// The results that an operation may have: none if it fails, and `None` if they are beyond us.
pub fn apply(op: TextOp, operands: &[Datum]) -> Option<Vec<Datum>> {
    use Datum::{Integer, Word as W};
    let index = |value: &i64| usize::try_from(*value).unwrap_or(usize::MAX);
    let result = match (op, operands) {
        (TextOp::Substring, [W(s), Integer(begin), Integer(end)]) => {
            s.get(index(begin)..index(end)).map(|part| W(part.into()))
        }
        (TextOp::CharAt, [W(s), Integer(at)]) => s.get(index(at)).map(|&u| Integer(u.into())),
        (TextOp::IndexOf | TextOp::LastIndexOf, [W(s), part, Integer(from)]) => {
            let part = match part {
                W(part) => Some(part.clone()),
                Integer(code_point) => units(*code_point),
            };
            let found = part.and_then(|part| match op {
                TextOp::IndexOf => {
                    positions(s, &part).find(|&at| at >= *from.min(&(s.len() as i64)))
                }
                _ => positions(s, &part).rfind(|at| at <= from),
            });
            Some(Integer(found.unwrap_or(-1)))
        }
        (TextOp::Replace, [W(s), W(part), W(with)]) => Some(W(replace(s, part, with)?)),
        (TextOp::Trim, [W(s)]) => {
            let end = s.iter().rposition(|&unit| unit > 0x20).map_or(0, |last| last + 1);
            let begin = s.iter().position(|&unit| unit > 0x20).unwrap_or(0);
            Some(W(s[begin..end].into()))
        }
        (TextOp::LowerCase | TextOp::UpperCase, [W(s)]) => return change_case(s, op),
        (TextOp::Repeat, [W(_), Integer(..0)]) => None,
        (TextOp::Repeat, [W(s), Integer(times)]) => {
            s.len().checked_mul(index(times)).filter(|&length| length <= MAX_LENGTH)?;
            Some(W(s.repeat(index(times)).into()))
        }
        (TextOp::FromChar, [Integer(unit)]) => Some(W([*unit as u16].into())),
        (TextOp::FromBoolean, [Integer(flag)]) => Some(W(word(&(*flag != 0).to_string()))),
        (TextOp::Parse(kind), [W(s)]) => {
            // Java also reads the digits of other scripts.
            let ascii = String::from_utf16(s).ok().filter(|text| text.is_ascii())?;
            ascii.parse().ok().filter(|&value| Kind::range(kind).contains(value)).map(Integer)
        }
        (TextOp::HashCode, [W(s)]) => {
            let step = |hash: i32, &unit: &u16| hash.wrapping_mul(31).wrapping_add(unit.into());
            Some(Integer(s.iter().fold(0, step).into()))
        }
        (TextOp::Compare, [W(a), W(b)]) => {
            let mut gaps = a.iter().zip(b.iter()).map(|(&a, &b)| i64::from(a) - i64::from(b));
            Some(Integer(gaps.find(|&gap| gap != 0).unwrap_or(a.len() as i64 - b.len() as i64)))
        }
        _ => return None,
    };
    Some(result.into_iter().collect())
}
