//! Cuts rules into tokens.

use super::unsupported;
use crate::error::{At, Fault, fault};
use crate::value::unescape;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'s> {
    Name(&'s str),
    /// Without its full stop.
    Directive(&'s str),
    /// Without its sign.
    Number(u64),
    Text(String),
    Sign(&'s str),
    End,
}

pub(super) struct Lexeme<'s> {
    pub(super) token: Token<'s>,
    pub(super) at: At,
    /// For a `(`, how many tokens later it is closed, or 0 if it is not.
    pub(super) extent: usize,
}

/// The longer ones come first.
const SIGNS: &[&str] = &[
    ":-", "<:", "<=", ">=", "!=", "(", ")", "{", "}", "[", "]", ",", ";", ":", ".", "!", "=", "<",
    ">", "+", "-", "*", "/", "%", "^", "|", "$", "@", "?",
];

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '?'
}

/// The letters and digits that a text starts with.
fn word(text: &str) -> &str {
    &text[..text.find(|letter| !is_in_name(letter)).unwrap_or(text.len())]
}

fn number(text: &str, at: At) -> Result<(Token<'_>, usize), Fault> {
    let written = word(text);
    let has_fraction = text[written.len()..]
        .strip_prefix('.')
        .is_some_and(|rest| rest.starts_with(|letter: char| letter.is_ascii_digit()));
    if has_fraction {
        return unsupported(at, "floats are");
    }
    let (digits, radix) = match written.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (written, 10),
    };
    match u64::from_str_radix(digits, radix) {
        Ok(number) => Ok((Token::Number(number), written.len())),
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => {
            fault(at, "this number does not fit in 64 bits")
        }
        Err(_) if written.ends_with('u') => unsupported(at, "unsigned numbers are"),
        Err(_) => fault(at, format!("`{written}` is not a number")),
    }
}

fn string(text: &str, at: At) -> Result<(Token<'_>, usize), Fault> {
    let mut is_escaped = false;
    for (end, byte) in text.bytes().enumerate().skip(1).take_while(|&(_, byte)| byte != b'\n') {
        if byte == b'"' && !is_escaped {
            return Ok((Token::Text(unescape(&text[1..end], true).into()), end + 1));
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    fault(at, "this string is not closed on its line")
}

/// The token that `text` starts with, and its length. `is_apart` says that no token touches it in front.
fn token(text: &str, is_apart: bool, at: At) -> Result<(Token<'_>, usize), Fault> {
    let first = text.chars().next().unwrap_or_default();
    let name = word(&text[first.len_utf8()..]);
    match first {
        '0'..='9' => number(text, at),
        '"' => string(text, at),
        '#' => unsupported(at, &format!("the preprocessor (`#{name}`) is")),
        '\'' | '“' | '”' => {
            fault(at, "a string stands between plain double quotes, as in \"a\"")
        }
        // In `a(1).b(2).`, and in `a(1)` followed by a line `.b(2).`, the full stop ends a clause.
        '.' if name.starts_with(char::is_alphabetic)
            && (super::directives::is_known(name) || is_apart)
            && !text[1 + name.len()..].trim_start().starts_with(['(', ',']) =>
        {
            Ok((Token::Directive(name), 1 + name.len()))
        }
        _ if is_in_name(first) && word(text) != "?" => {
            Ok((Token::Name(word(text)), word(text).len()))
        }
        _ => match SIGNS.iter().find(|&sign| text.starts_with(sign)) {
            Some(sign) => Ok((Token::Sign(sign), sign.len())),
            None => fault(at, format!("{first:?} has no meaning here")),
        },
    }
}

pub(super) fn scan(text: &str, source: usize) -> Result<Vec<Lexeme<'_>>, Fault> {
    let (mut lexemes, mut open) = (Vec::<Lexeme>::new(), Vec::new());
    let (mut rest, mut end) = (text, 0);
    loop {
        // Files that were joined together have their marks in the middle.
        rest = rest.trim_start_matches(|own: char| own.is_whitespace() || own == '\u{feff}');
        let at = At { source, byte: text.len() - rest.len() };
        if rest.is_empty() {
            lexemes.push(Lexeme { token: Token::End, at: At { source, byte: end }, extent: 0 });
            return Ok(lexemes);
        } else if rest.starts_with("//") {
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
        } else if let Some(inside) = rest.strip_prefix("/*") {
            let Some((_, after)) = inside.split_once("*/") else {
                return fault(at, "this comment is not closed");
            };
            rest = after;
        } else {
            let (token, length) = token(rest, at.byte == 0 || at.byte > end, at)?;
            if token == Token::Sign("(") {
                open.push(lexemes.len());
            } else if let Some(start) = open.pop_if(|_| token == Token::Sign(")")) {
                lexemes[start].extent = lexemes.len() - start;
            }
            lexemes.push(Lexeme { token, at, extent: 0 });
            (rest, end) = (&rest[length..], at.byte + length);
        }
    }
}
