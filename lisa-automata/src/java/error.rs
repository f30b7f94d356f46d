//! Why a pattern has no language.

use std::ops::Range;

/// Whose fault a [`PatternError`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternErrorKind {
    /// Java rejects the pattern too.
    Invalid,
    /// Java may accept the pattern, but it cannot be translated exactly.
    Unsupported,
}

/// The first thing in a pattern that cannot be translated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct PatternError {
    /// Whether Java rejects it too.
    pub kind: PatternErrorKind,
    /// Where it is in the pattern.
    pub span: Range<usize>,
    message: &'static str,
}

impl PatternError {
    pub(super) fn new(kind: PatternErrorKind, span: Range<usize>, message: &'static str) -> Self {
        PatternError { kind, span, message }
    }
}

pub(super) type Parsed<T> = Result<T, PatternError>;
