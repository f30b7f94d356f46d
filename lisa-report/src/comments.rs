//! The comments of one line of source.

/// A line's code, and the text of its comments. What stands in a string is code. A line that starts
/// with `*` is taken to be inside a comment.
pub(crate) fn split(line: &str) -> (String, String) {
    let (mut code, mut comments) = (String::new(), String::new());
    let (mut quote, mut is_escaped, mut rest) = (None, false, line.trim_start());
    let mut is_in_block = rest.starts_with("* ") || rest.starts_with("*/") || rest == "*";
    while let Some(letter) = rest.chars().next() {
        if std::mem::take(&mut is_in_block)
            || quote.is_none() && (rest.starts_with("/*") || rest.starts_with("//"))
        {
            let (inside, after) =
                rest.split_once("*/").filter(|_| !rest.starts_with("//")).unwrap_or((rest, ""));
            comments.extend([inside, "\n"]);
            rest = after;
            continue;
        }
        match (quote, letter) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) if open == letter => quote = None,
            (None, '"' | '\'') => quote = Some(letter),
            _ => {}
        }
        code.push(letter);
        rest = &rest[letter.len_utf8()..];
    }
    (code, comments)
}
