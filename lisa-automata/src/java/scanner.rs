//! The characters of a pattern, after `\Q…\E` and without what the flag `x` skips.

use super::error::{Parsed, PatternError, PatternErrorKind};
use crate::MAX_NESTING;

/// How many ranges the classes of one pattern may take to work out. It bounds time and memory.
const MAX_RANGES: usize = 1 << 22;

/// A code point, and the piece of the pattern that it stands for.
#[derive(Clone, Copy)]
pub(super) struct Token {
    value: u32,
    start: usize,
    end: usize,
}

impl Token {
    pub(super) fn new(value: u32, start: usize, length: usize) -> Self {
        Token { value, start, end: start + length }
    }

    /// For comparing with syntax, which a surrogate never is.
    fn as_char(&self) -> char {
        char::from_u32(self.value).unwrap_or(char::REPLACEMENT_CHARACTER)
    }
}

/// The inline flags.
#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub ignore_case: bool,
    pub multiline: bool,
    pub dot_all: bool,
    pub unix_lines: bool,
    pub unicode_case: bool,
    pub comments: bool,
    pub unicode_classes: bool,
}

pub(super) struct Scanner {
    tokens: Vec<Token>,
    pub at: usize,
    pub flags: Flags,
    pub used_unicode_tables: bool,
    depth: usize,
    ranges: usize,
}

/// Java rewrites quotations as escapes before it parses, so `\Qab\E*` repeats only the `b`.
fn unquote(tokens: impl Iterator<Item = Token>) -> Vec<Token> {
    let mut tokens = tokens.peekable();
    let mut plain = Vec::new();
    while let Some(token) = tokens.next() {
        if token.as_char() != '\\' {
            plain.push(token);
        } else if tokens.next_if(|next| next.as_char() == 'Q').is_none() {
            plain.extend([token].into_iter().chain(tokens.next()));
        } else {
            let opening = plain.len();
            while let Some(token) = tokens.next() {
                let escape = match token.as_char() {
                    '\\' if tokens.next_if(|next| next.as_char() == 'E').is_some() => break,
                    // As a hex escape, so that the digit cannot continue an escape before it.
                    '0'..='9' if plain.len() == opening => r"\x3",
                    c if c.is_ascii() && !c.is_ascii_alphanumeric() => r"\",
                    _ => "",
                };
                plain.extend(escape.chars().map(|c| Token { value: c.into(), ..token }));
                plain.push(token);
            }
        }
    }
    plain
}

impl Scanner {
    pub(super) fn new(tokens: impl Iterator<Item = Token>) -> Self {
        let (tokens, flags) = (unquote(tokens), Flags::default());
        Scanner { tokens, at: 0, flags, used_unicode_tables: false, depth: 0, ranges: 0 }
    }

    /// The character so far ahead, even if it is space or in a comment.
    pub(super) fn raw(&self, ahead: usize) -> Option<char> {
        self.tokens.get(self.at + ahead).map(Token::as_char)
    }

    /// Moves past space and comments, and shows the character there.
    pub(super) fn peek(&mut self) -> Option<char> {
        while self.flags.comments {
            match self.raw(0)? {
                ' ' | '\t'..='\r' => self.at += 1,
                '#' => {
                    while self.raw(0).is_some_and(|c| !self.ends_comment(c)) {
                        self.at += 1;
                    }
                }
                _ => break,
            }
        }
        self.raw(0)
    }

    fn ends_comment(&self, c: char) -> bool {
        matches!(c, '\0' | '\n')
            || (!self.flags.unix_lines && matches!(c, '\r' | '\u{85}' | '\u{2028}' | '\u{2029}'))
    }

    /// Takes the very next code point.
    pub(super) fn take_raw(&mut self) -> Option<u32> {
        let token = self.tokens.get(self.at)?;
        self.at += 1;
        Some(token.value)
    }

    pub(super) fn take(&mut self) -> Option<char> {
        self.peek().inspect(|_| self.at += 1)
    }

    pub(super) fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.at += usize::from(found);
        found
    }

    pub(super) fn digit(&mut self, radix: u32) -> Option<u32> {
        self.peek()?.to_digit(radix).inspect(|_| self.at += 1)
    }

    /// The characters from a position up to here.
    pub(super) fn text(&self, from: usize) -> String {
        self.tokens[from..self.at].iter().map(Token::as_char).collect()
    }

    /// Parses something nested that opened at `from`.
    pub(super) fn nested<T>(
        &mut self,
        from: usize,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.unsupported(from, "groups and classes nest too deeply"));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Counts ranges that were worked on for what opened at `from`.
    pub(super) fn spend(&mut self, from: usize, ranges: usize) -> Parsed<()> {
        self.ranges += ranges;
        if self.ranges > MAX_RANGES {
            return Err(self.unsupported(from, "the pattern is too large"));
        }
        Ok(())
    }

    /// An error for the characters from a position up to here, and at least one.
    pub(super) fn invalid(&self, from: usize, message: &'static str) -> PatternError {
        self.error(PatternErrorKind::Invalid, from, message)
    }

    pub(super) fn unsupported(&self, from: usize, message: &'static str) -> PatternError {
        self.error(PatternErrorKind::Unsupported, from, message)
    }

    fn error(&self, kind: PatternErrorKind, from: usize, message: &'static str) -> PatternError {
        let token = |at: usize| self.tokens.get(at).or(self.tokens.last());
        let span = token(from).zip(token(self.at.max(from + 1) - 1));
        PatternError::new(kind, span.map_or(0..0, |(first, last)| first.start..last.end), message)
    }
}
