//! What follows a backslash.

use super::anchors::Anchor;
use super::error::Parsed;
use super::property;
use super::scanner::Scanner;
use super::utf16::{CodePoint, HIGH, LOW, combine};
use crate::{Symbol, SymbolSet};

pub(super) enum Escape {
    Literal(u32),
    Set(SymbolSet<u32>),
    Anchor(Anchor),
    LineBreak,
}

/// Reads the escape whose backslash, at `from`, has been taken.
pub(super) fn escape(s: &mut Scanner, from: usize) -> Parsed<Escape> {
    let (Some(letter), Some(value)) = (s.raw(0), s.take_raw()) else {
        return Err(s.invalid(from, "the pattern ends in a backslash"));
    };
    let literal = match letter {
        'd' | 'D' | 'w' | 'W' | 's' | 'S' | 'h' | 'H' | 'v' | 'V' | 'p' | 'P' => {
            return class(s, from, letter).map(Escape::Set);
        }
        'A' => return Ok(Escape::Anchor(Anchor::Start)),
        'z' => return Ok(Escape::Anchor(Anchor::End)),
        'Z' => return Ok(Escape::Anchor(Anchor::dollar(false, s.flags))),
        'R' => return Ok(Escape::LineBreak),
        '1'..='9' | 'k' => return Err(s.unsupported(from, "backreferences are not supported")),
        'b' | 'B' => return Err(s.unsupported(from, "word boundaries are not supported")),
        'G' => return Err(s.unsupported(from, "the end of the last match is not supported")),
        'X' => return Err(s.unsupported(from, "grapheme clusters are not supported")),
        'N' => return Err(s.unsupported(from, "names of characters are not supported")),
        'a' => Some(0x07),
        't' => Some(0x09),
        'n' => Some(0x0a),
        'f' => Some(0x0c),
        'r' => Some(0x0d),
        'e' => Some(0x1b),
        'c' => s.peek().and_then(|_| s.take_raw()).map(|value| value ^ 0x40),
        '0' => octal(s),
        'x' => hexadecimal(s),
        'u' => utf16(s),
        'a'..='z' | 'A'..='Z' => return Err(s.invalid(from, "unknown escape")),
        _ => Some(value),
    };
    literal.map(Escape::Literal).ok_or_else(|| s.invalid(from, "malformed escape"))
}

fn class(s: &mut Scanner, from: usize, letter: char) -> Parsed<SymbolSet<u32>> {
    let found = match letter.to_ascii_lowercase() {
        'p' => {
            let name = property_name(s, from)?;
            if property::is_untranslated(&name) {
                return Err(s.unsupported(from, "this property is not supported"));
            }
            property::named(&name, s.flags)
        }
        letter => property::shorthand(letter, s.flags),
    };
    let found = found.ok_or_else(|| s.invalid(from, "unknown property"))?;
    s.used_unicode_tables |= found.from_tables;
    s.spend(from, found.set.ranges().len())?;
    Ok(if letter.is_ascii_uppercase() { property::all().difference(&found.set) } else { found.set })
}

fn property_name(s: &mut Scanner, from: usize) -> Parsed<String> {
    if !s.eat('{') {
        return Ok(s.take().into_iter().collect());
    }
    s.peek();
    let start = s.at;
    while s.peek().ok_or_else(|| s.invalid(from, "this property is never closed"))? != '}' {
        s.at += 1;
    }
    let name = s.text(start);
    s.at += 1;
    Ok(name)
}

fn octal(s: &mut Scanner) -> Option<u32> {
    let first = s.digit(8)?;
    let more = if first <= 3 { 2 } else { 1 };
    Some((0..more).map_while(|_| s.digit(8)).fold(first, |value, digit| 8 * value + digit))
}

fn hex_digits(s: &mut Scanner, count: usize) -> Option<u32> {
    (0..count).try_fold(0, |value, _| Some(16 * value + s.digit(16)?))
}

fn hexadecimal(s: &mut Scanner) -> Option<u32> {
    if !s.eat('{') {
        return hex_digits(s, 2);
    }
    let digits = std::iter::from_fn(|| s.digit(16));
    let value = digits.reduce(|value, digit| value.saturating_mul(16).saturating_add(digit))?;
    (s.eat('}') && value <= CodePoint::GREATEST.value()).then_some(value)
}

/// Two `\u` escapes that spell a surrogate pair are one code point.
fn utf16(s: &mut Scanner) -> Option<u32> {
    let first = hex_digits(s, 4)?;
    let after = s.at;
    if HIGH.contains(&first) && s.eat('\\') && s.eat('u') {
        let second = hex_digits(s, 4)?;
        if LOW.contains(&second) {
            return Some(combine(first, second));
        }
    }
    s.at = after;
    Some(first)
}
