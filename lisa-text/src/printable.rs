//! Keeps text from analysed code from acting on a terminal.

use std::borrow::Cow;

fn acts(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The same JSON, with those control characters escaped too that its syntax allows in a string.
///
/// ```
/// assert_eq!(lisa_text::printable_in_json("[\n\"\u{9b}é\"]"), "[\n\"\\u009bé\"]");
/// ```
#[doc(hidden)]
pub fn printable_in_json(json: &str) -> Cow<'_, str> {
    let is_raw = |c: char| c > '~' && acts(c);
    if !json.contains(is_raw) {
        return json.into();
    }
    let mut escaped = String::with_capacity(json.len() + 8);
    for c in json.chars() {
        if is_raw(c) { escaped += &format!("\\u{:04x}", u32::from(c)) } else { escaped.push(c) }
    }
    escaped.into()
}

/// `text` with control characters, and those that reorder text, written as `\u{…}`.
///
/// ```
/// assert_eq!(lisa_text::printable("a\x1b[2Jé"), "a\\u{1b}[2Jé");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(acts) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if acts(c) { escaped.extend(c.escape_unicode()) } else { escaped.push(c) }
    }
    escaped.into()
}

/// [`printable`] text that stays text between double quotes in DOT. Graphviz reads backslash
/// escapes and HTML entities even there.
#[doc(hidden)]
pub fn printable_in_dot(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
