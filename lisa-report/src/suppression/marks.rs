//! `// lisa:ignore RULE`, at the end of a warning's line or among the comment lines just above it.

use lisa_core::report::Warning;

use crate::SourceFiles;
use crate::comments::split;

const MARK: &str = "lisa:ignore";

/// Whether the text after a mark names a rule. Rules have commas between them, and a reason may follow.
fn names(mut rest: &str, rule: &str) -> bool {
    loop {
        rest = rest.trim_start();
        let end = rest
            .find(|own: char| !own.is_alphanumeric() && !"-_.".contains(own))
            .unwrap_or(rest.len());
        match rest[end..].trim_start().strip_prefix(',') {
            _ if rest[..end].trim_end_matches('.') == rule => return true,
            Some(more) => rest = more,
            None => return false,
        }
    }
}

pub(super) fn covers(warning: &Warning, files: &mut SourceFiles) -> bool {
    let Some((source, line)) = files.source(&warning.place).zip(warning.place.written_at().1)
    else {
        return false;
    };
    let Some((own, above)) = source.lines.get(..line as usize).and_then(<[_]>::split_last) else {
        return false;
    };
    let is_comment =
        |(code, comments): &(String, String)| code.trim().is_empty() && !comments.is_empty();
    let mut lines =
        above.iter().rev().map(|line| split(line)).take_while(is_comment).chain([split(own)]);
    lines.any(|(_, comments)| comments.split(MARK).skip(1).any(|rest| names(rest, &warning.rule)))
}
