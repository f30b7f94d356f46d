//! What the text before untrusted data does to it.

use super::danger::Danger;
use super::value::May;
use crate::rules::Flaw;

/// The start of the name of a view that stands for a redirect.
const REDIRECT: &str = "redirect:";

/// Whether a URL that starts with some text has its host, whatever follows.
fn fixes_host(text: &str) -> bool {
    match text.split_once("//") {
        Some((scheme, rest)) if !scheme.contains(['/', '?', '#']) => {
            rest.find(['/', '?', '#']).is_some_and(|end| end > 0)
        }
        _ => {
            text.contains(['?', '#']) || text.contains('/') && !text.ends_with(":/") && text != "/"
        }
    }
}

pub(super) fn shape_of(word: &[u16]) -> May {
    let text = String::from_utf16_lossy(word);
    let before_quote = text.trim_end_matches('%').strip_suffix('\'');
    let mut shape = May::empty();
    shape.set(May::OPEN_URL, !fixes_host(text.strip_prefix(REDIRECT).unwrap_or(&text)));
    shape.set(May::EMPTY, text.is_empty());
    shape
        .set(May::UNQUOTED, !before_quote.is_some_and(|rest| rest.ends_with([' ', '=', '(', ','])));
    shape.set(May::REDIRECT, text.starts_with(REDIRECT));
    shape
}

/// The shape of two strings in a row.
pub(super) fn in_a_row(left: May, right: May) -> May {
    let through =
        |empty: May, other: May| if empty.contains(May::EMPTY) { other } else { May::empty() };
    left & right & (May::OPEN_URL | May::EMPTY)
        | (right | through(right, left)) & May::UNQUOTED
        | (left | through(left, right)) & May::REDIRECT
}

/// The danger of data that comes after text of some shape.
pub(super) fn after(before: May, mut danger: Danger) -> Danger {
    if !before.contains(May::OPEN_URL) {
        danger = danger.held(&[Flaw::Redirect, Flaw::RequestForgery]);
    }
    let has_separator = danger.meets(Danger::mark(b'/'.into()) | Danger::mark(b'\\'.into()));
    let can_climb = danger.meets(Danger::TWO_DOTS) && has_separator;
    if !before.contains(May::EMPTY) && !can_climb {
        danger = danger.held(&[Flaw::Path]);
    }
    if !before.contains(May::UNQUOTED) && !danger.meets(Danger::mark(b'\''.into())) {
        danger = danger.held(&[Flaw::Sql, Flaw::XPath]);
    }
    danger
}

#[cfg(test)]
mod tests {
    use super::fixes_host;

    #[test]
    fn a_host_is_fixed_once_its_end_is_written() {
        for text in ["/shop", "https://a.example/", "//a.example?", "page?x=", "img/", "/a//"] {
            assert!(fixes_host(text), "{text}");
        }
        for text in ["", "/", "//", "https:/", "https://", "https:///", "https://a.example", "page"]
        {
            assert!(!fixes_host(text), "{text}");
        }
    }
}
