//! Splits the text of a body into words, numbers, quoted text and symbols.

use lisa_core::ir::Const;
use lisa_core::program::Primitive;

use super::Fault;

/// Longer ones first.
const SYMBOLS: [&str; 37] = [
    ">>>", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=", "-=", "[]", "+", "-",
    "*", "/", "%", "&", "|", "^", "!", "<", ">", "=", "?", ":", ";", ",", ".", "(", ")", "[", "]",
    "{", "}",
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'t> {
    /// Empty at the end of the text.
    pub(super) text: &'t str,
    pub(super) line: usize,
}

pub(super) fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '$')
}

/// The tokens of a text that starts on line `first`, and an empty one after them.
pub(super) fn split(text: &str, first: usize) -> Result<Vec<Token<'_>>, Fault> {
    let mut tokens = Vec::new();
    for (mut rest, line) in text.lines().map(str::trim_start).zip(first..) {
        while let Some(start) = rest.chars().next().filter(|_| !rest.starts_with("//")) {
            let is_part = |c: char| {
                c.is_alphanumeric() || c == '_' || c == '$' || (c == '.' && start.is_ascii_digit())
            };
            let length = match start {
                '"' | '\'' => rest[1..].find(start).map(|end| end + 2),
                _ if is_part(start) => Some(rest.find(|c| !is_part(c)).unwrap_or(rest.len())),
                _ => SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)).map(|s| s.len()),
            };
            let length = length.ok_or_else(|| (line, format!("`{start}` is out of place")))?;
            tokens.push(Token { text: &rest[..length], line });
            rest = rest[length..].trim_start();
        }
    }
    tokens.push(Token { text: "", line: tokens.last().map_or(first, |last| last.line) });
    Ok(tokens)
}

/// The value and type of a number, a character or a boolean.
pub(super) fn literal(text: &str) -> Option<(Const, Primitive)> {
    if let Some(quoted) = text.strip_prefix('\'') {
        let [unit, _] = quoted.encode_utf16().collect::<Vec<_>>()[..] else { return None };
        return Some((Const::Int(unit.into()), Primitive::Char));
    }
    Some(match (text, text.strip_suffix('L'), text.strip_suffix('f')) {
        ("true" | "false", ..) => (Const::Int((text == "true").into()), Primitive::Boolean),
        _ if is_word(text) => return None,
        (_, Some(digits), _) => (Const::Long(digits.parse().ok()?), Primitive::Long),
        (_, _, Some(digits)) => {
            (Const::Float(digits.parse::<f32>().ok()?.to_bits()), Primitive::Float)
        }
        _ if text.contains('.') => {
            (Const::Double(text.parse::<f64>().ok()?.to_bits()), Primitive::Double)
        }
        _ => (Const::Int(text.parse().ok()?), Primitive::Int),
    })
}
