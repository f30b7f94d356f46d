//! What a column holds, and how it is written in rules and in files.

use std::borrow::Cow;
use std::fmt;

/// The two kinds of value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Text.
    Symbol,
    /// A 64-bit integer.
    Number,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(["symbol", "number"][*self as usize])
    }
}

/// A value. It is displayed as a rule would write it, with control characters escaped.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Value<'a> {
    /// Text.
    Symbol(Cow<'a, str>),
    /// A 64-bit integer.
    Number(i64),
}

impl Value<'_> {
    /// Its kind.
    pub fn kind(&self) -> Kind {
        match self {
            Value::Symbol(_) => Kind::Symbol,
            Value::Number(_) => Kind::Number,
        }
    }

    /// Its text, if it is a symbol.
    pub fn as_symbol(&self) -> Option<&str> {
        if let Value::Symbol(text) = self { Some(text) } else { None }
    }

    /// Its number, if it is one.
    pub fn as_number(&self) -> Option<i64> {
        if let Value::Number(number) = self { Some(*number) } else { None }
    }

    pub(crate) fn borrowed(&self) -> Value<'_> {
        match self {
            Value::Symbol(text) => Value::Symbol(Cow::Borrowed(text)),
            Value::Number(number) => Value::Number(*number),
        }
    }

    /// The same value, borrowing nothing.
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Value::Symbol(text) => Value::Symbol(text.into_owned().into()),
            Value::Number(number) => Value::Number(number),
        }
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Value::Symbol(text.into())
    }
}

impl<'a> From<&'a String> for Value<'a> {
    fn from(text: &'a String) -> Self {
        Value::Symbol(text.into())
    }
}

impl From<String> for Value<'_> {
    fn from(text: String) -> Self {
        Value::Symbol(text.into())
    }
}

impl From<i64> for Value<'_> {
    fn from(number: i64) -> Self {
        Value::Number(number)
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Symbol(text) => write!(f, "\"{}\"", escape(text, true)),
            Value::Number(number) => write!(f, "{number}"),
        }
    }
}

/// Text with no tab, line end or control character in it. A backslash is doubled only where it could
/// be read as the start of an escape, so that patterns and paths mostly stay as they are.
pub(crate) fn escape(text: &str, is_quoted: bool) -> Cow<'_, str> {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'\\' && byte != b'"') {
        return text.into();
    }
    let acts = |letter: char| {
        letter == '\u{feff}'
            || matches!(lisa_text::printable(letter.encode_utf8(&mut [0; 4])), Cow::Owned(_))
    };
    let mut escaped = String::with_capacity(text.len() + 8);
    for (at, letter) in text.char_indices() {
        match letter {
            '\\' => {
                let rest = &text[at + 1..];
                let is_escape = rest.starts_with(['t', 'n', 'r', '\\'])
                    || rest.starts_with("u{")
                    || rest.starts_with(acts);
                escaped.push_str(if is_escape || is_quoted { "\\\\" } else { "\\" });
            }
            '"' if is_quoted => escaped.push_str("\\\""),
            '\t' | '\n' | '\r' => escaped.extend(letter.escape_default()),
            _ if acts(letter) => escaped.extend(letter.escape_unicode()),
            _ => escaped.push(letter),
        }
    }
    escaped.into()
}

/// The reverse of [`escape`]. A backslash that starts no escape stands for itself, and `\u{}` for nothing.
pub(crate) fn unescape(text: &str, is_quoted: bool) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let coded = |rest: &str| {
        let rest = rest.strip_prefix("u{")?;
        let digits = &rest[..rest.bytes().take(7).position(|byte| !byte.is_ascii_hexdigit())?];
        let letter = match digits {
            "" => None,
            _ => Some(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?),
        };
        rest[digits.len()..].starts_with('}').then_some((letter, digits.len() + 3))
    };
    let (mut plain, mut rest) = (String::with_capacity(text.len()), text);
    while let Some((before, after)) = rest.split_once('\\') {
        let (letter, length) = match after.bytes().next() {
            Some(b't') => (Some('\t'), 1),
            Some(b'n') => (Some('\n'), 1),
            Some(b'r') => (Some('\r'), 1),
            Some(b'\\') => (Some('\\'), 1),
            Some(b'"') if is_quoted => (Some('"'), 1),
            _ => coded(after).unwrap_or((Some('\\'), 0)),
        };
        plain.push_str(before);
        plain.extend(letter);
        rest = &after[length..];
    }
    (plain + rest).into()
}
