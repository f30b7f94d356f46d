//! What can go wrong, and where in the rules.

use std::fmt;

use lisa_text::{FileError, printable};

/// How many characters an excerpt shows on each side of a fault.
const CONTEXT: usize = 70;

/// Why rules cannot be used, or a question has no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A rule or a goal is at fault.
    #[error(transparent)]
    Rule(Box<RuleError>),
    /// A file cannot be read or written.
    #[error(transparent)]
    File(#[from] FileError),
    /// A name or a tuple does not fit the declarations.
    #[error("{0}")]
    Mismatch(String),
    /// The time or a limit on size ran out. It points at a rule that was running.
    #[error(transparent)]
    Limit(Box<RuleError>),
}

/// A message about one place in the rules. It is displayed with the line that it points at.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub struct RuleError {
    /// The name of the file.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The character in that line, from 1.
    pub column: usize,
    /// What is wrong.
    pub cause: String,
    /// The text before the place and from it on.
    excerpt: [String; 2],
}

impl fmt::Display for RuleError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let RuleError { file, line, column, cause, excerpt: [before, after] } = self;
        writeln!(f, "{}:{line}:{column}: {}", printable(file), printable(cause))?;
        write!(f, "  | {before}{after}\n  | {}^", " ".repeat(before.chars().count()))
    }
}

/// A text of rules, and its name.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Where each line starts.
    starts: Vec<usize>,
}

/// A byte of a source. A goal's source comes after those of the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct At {
    pub(crate) source: usize,
    pub(crate) byte: usize,
}

/// A [`RuleError`] that has not been given its source yet.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) at: At,
    pub(crate) cause: String,
}

pub(crate) fn fault<T>(at: At, cause: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { at, cause: cause.into() })
}

impl Source {
    pub(crate) fn new(name: &str, text: &str) -> Source {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
        Source { name: name.into(), starts: starts.collect(), text }
    }

    pub(crate) fn line(&self, at: At) -> usize {
        self.starts.partition_point(|&start| start <= at.byte)
    }

    pub(crate) fn explain(&self, Fault { at, cause }: Fault) -> Box<RuleError> {
        let line = self.line(at);
        let (before, after) = (&self.text[self.starts[line - 1]..at.byte], &self.text[at.byte..]);
        let column = before.chars().count() + 1;
        let before: String = before.chars().skip(column.saturating_sub(CONTEXT)).collect();
        let after: String = after.chars().take_while(|&own| own != '\n').take(CONTEXT).collect();
        let excerpt = [before, after].map(|text| printable(&text.replace('\t', "    ")).into());
        Box::new(RuleError { file: self.name.clone(), line, column, cause, excerpt })
    }
}

/// A number with the noun for it, such as `2 columns`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
