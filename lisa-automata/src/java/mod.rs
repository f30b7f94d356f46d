//! The patterns of `java.util.regex`, with the meaning that `String.matches` gives them.
//!
//! A Java string is any sequence of UTF-16 units, so a language of strings is a `Dfa<u16>`. A
//! pattern, however, reads code points: a well-formed surrogate pair is one, and any other
//! surrogate is one by itself. [`Pattern::language`] and [`print`](fn@print) convert exactly between
//! the two views.
//!
//! ```
//! use lisa_automata::Budget;
//! use lisa_automata::java::{self, Pattern};
//!
//! let budget = Budget::DEFAULT;
//! let words = Pattern::parse(r"\w+")?.language(budget)?;
//! let other = Pattern::parse(r"\D*")?.language(budget)?;
//! assert_eq!(java::print(&words.intersection(&other, budget)?, budget)?, "[A-Z_a-z]+");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod anchors;
mod case;
mod class;
mod error;
mod escape;
mod parse;
mod print;
mod property;
mod respell;
mod scanner;
mod sequence;
mod utf16;

pub use error::{PatternError, PatternErrorKind};
pub use print::{dot, print, quote};
pub use sequence::{concat, repeat};
pub(crate) use utf16::CodePoint;
use utf16::to_utf16;

use crate::budget::Budgeted;
use crate::{Budget, BudgetExceeded, Dfa, Regex};
use scanner::{Scanner, Token};

/// A parsed Java pattern.
///
/// ```
/// use lisa_automata::Budget;
/// use lisa_automata::java::Pattern;
///
/// let one = Pattern::parse(".")?.language(Budget::DEFAULT)?;
/// assert!(one.accepts("😀".encode_utf16()));
/// assert_eq!(Pattern::parse(r"(a)\1").unwrap_err().span, 3..5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pattern {
    /// Over code points, and anchors as further symbols above them.
    regex: Regex<u32>,
    depends_on_unicode_version: bool,
}

impl Pattern {
    /// Parses a pattern. The span of an error counts bytes.
    pub fn parse(pattern: &str) -> Result<Self, PatternError> {
        let tokens = pattern.char_indices().map(|(at, c)| Token::new(c.into(), at, c.len_utf8()));
        parse::parse(Scanner::new(tokens))
    }

    /// Parses a pattern that may hold lone surrogates. The span of an error counts units.
    pub fn parse_utf16(pattern: &[u16]) -> Result<Self, PatternError> {
        let mut at = 0;
        let tokens = char::decode_utf16(pattern.iter().copied()).map(|decoded| {
            let (value, units) = match decoded {
                Ok(c) => (c.into(), c.len_utf16()),
                Err(lone) => (lone.unpaired_surrogate().into(), 1),
            };
            at += units;
            Token::new(value, at - units, units)
        });
        parse::parse(Scanner::new(tokens))
    }

    /// Whether the meaning rests on Unicode's tables, as that of `\p{L}` and `(?iu)` does.
    ///
    /// The language is then that of Unicode 16, which JDK 25 has. Another JDK may match more
    /// strings or fewer, so a sound analysis must not rely on it.
    pub fn depends_on_unicode_version(&self) -> bool {
        self.depends_on_unicode_version
    }

    /// The strings that the pattern matches as a whole.
    pub fn language(&self, budget: Budget) -> Result<Dfa<u16>, BudgetExceeded> {
        to_utf16(&self.code_points(budget)?, budget)
    }

    /// The same over code points, with sequences that no string decodes to.
    pub(crate) fn code_points(&self, budget: Budget) -> Budgeted<Dfa<CodePoint>> {
        anchors::resolve(&self.regex.to_dfa(budget)?, budget)
    }
}

impl std::str::FromStr for Pattern {
    type Err = PatternError;

    fn from_str(pattern: &str) -> Result<Self, PatternError> {
        Self::parse(pattern)
    }
}
