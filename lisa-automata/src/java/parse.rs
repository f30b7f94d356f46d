//! Alternatives, sequences, groups and quantifiers.
//!
//! Backtracking finds a match whenever the regular reading has one, with two exceptions that are
//! tracked here: Java does not go back into a `\R` that it repeats, and it leaves a loop after an
//! empty round, even one that an anchor made special.

use rustc_hash::FxHashSet;

use super::anchors::Anchor;
use super::error::Parsed;
use super::escape::{Escape, escape};
use super::scanner::Scanner;
use super::{Pattern, case, class, property};
use crate::{Regex, SymbolSet};

/// Part of a pattern.
struct Piece {
    regex: Regex<u32>,
    traits: Traits,
}

#[derive(Clone, Copy, Default)]
struct Traits {
    anchor: bool,
    line_break: bool,
    /// It has alternatives or a variable count, which make Java backtrack into its repetitions.
    choice: bool,
    /// It cannot match without reading a character.
    reads: bool,
}

impl Traits {
    fn then(self, other: Traits) -> Traits {
        Traits {
            anchor: self.anchor || other.anchor,
            line_break: self.line_break || other.line_break,
            choice: self.choice || other.choice,
            reads: self.reads || other.reads,
        }
    }

    fn or(self, other: Traits) -> Traits {
        Traits { choice: true, reads: self.reads && other.reads, ..self.then(other) }
    }
}

impl Piece {
    fn set(set: SymbolSet<u32>) -> Self {
        Piece { regex: Regex::set(set), traits: Traits { reads: true, ..Traits::default() } }
    }

    fn anchor(anchor: Anchor) -> Self {
        Piece { regex: anchor.regex(), traits: Traits { anchor: true, ..Traits::default() } }
    }

    /// `\R`. If it is `atomic`, it never takes half of `\r\n`.
    fn line_break(atomic: bool) -> Self {
        let [cr, lf] = ['\r', '\n'].map(u32::from);
        let others = Regex::set(property::vertical_space().difference(&SymbolSet::single(cr)));
        let alone = if atomic { Anchor::NotBeforeLineFeed.regex() } else { Regex::epsilon() };
        let after_cr = Regex::union([Regex::word([lf]), alone]);
        Piece {
            regex: Regex::union([others, Regex::concat([Regex::word([cr]), after_cr])]),
            traits: Traits { line_break: !atomic, reads: true, ..Traits::default() },
        }
    }
}

type Names = FxHashSet<String>;

pub(super) fn parse(mut scanner: Scanner) -> Parsed<Pattern> {
    let regex = alternatives(&mut scanner, &mut Names::default())?.regex;
    if scanner.peek().is_some() {
        return Err(scanner.invalid(scanner.at, "this `)` closes no group"));
    }
    Ok(Pattern { regex, depends_on_unicode_version: scanner.used_unicode_tables })
}

fn alternatives(s: &mut Scanner, names: &mut Names) -> Parsed<Piece> {
    let Piece { regex, mut traits } = sequence(s, names)?;
    if s.peek() != Some('|') {
        return Ok(Piece { regex, traits });
    }
    let mut all = vec![regex];
    while s.eat('|') {
        let next = sequence(s, names)?;
        traits = traits.or(next.traits);
        all.push(next.regex);
    }
    Ok(Piece { regex: Regex::union(all), traits })
}

fn sequence(s: &mut Scanner, names: &mut Names) -> Parsed<Piece> {
    let (mut parts, mut traits) = (Vec::new(), Traits::default());
    while let Some(next) = s.peek().filter(|next| !matches!(next, '|' | ')')) {
        let from = s.at;
        let piece = if next == '(' { group(s, names)? } else { Some(atom(s, next)?) };
        if let Some(piece) = piece {
            let piece = quantified(s, from, piece)?;
            traits = traits.then(piece.traits);
            parts.push(piece.regex);
        }
    }
    Ok(Piece { regex: Regex::concat(parts), traits })
}

fn atom(s: &mut Scanner, first: char) -> Parsed<Piece> {
    let (from, flags) = (s.at, s.flags);
    // Java lets a count stand on nothing: `a{2}{3}` is `a{2}`, and then nothing three times.
    if first == '{' {
        return Ok(Piece { regex: Regex::epsilon(), traits: Traits::default() });
    }
    let value = s.take_raw().unwrap_or_default();
    Ok(match first {
        '*' | '+' | '?' => return Err(s.invalid(from, "there is nothing to repeat here")),
        '[' => Piece::set(class::bracketed(s, from)?),
        '.' => Piece::set(property::dot(flags)),
        '^' => Piece::anchor(Anchor::caret(flags)),
        '$' => Piece::anchor(Anchor::dollar(flags.multiline, flags)),
        '\\' => match escape(s, from)? {
            Escape::Literal(value) => Piece::set(case::literal(s, from, value)?),
            Escape::Set(set) => Piece::set(set),
            Escape::Anchor(anchor) => Piece::anchor(anchor),
            Escape::LineBreak => Piece::line_break(matches!(s.peek(), Some('*' | '+' | '?' | '{'))),
        },
        _ => Piece::set(case::literal(s, from, value)?),
    })
}

/// A group, or `None` for one that only sets flags for the rest of the enclosing group.
fn group(s: &mut Scanner, names: &mut Names) -> Parsed<Option<Piece>> {
    let (from, outer) = (s.at, s.flags);
    s.at += 1;
    if s.eat('?') && !group_prefix(s, from, names)? {
        return Ok(None);
    }
    let body = s.nested(from, |s| alternatives(s, names))?;
    if !s.eat(')') {
        s.at = from;
        return Err(s.invalid(from, "this group is never closed"));
    }
    s.flags = outer;
    Ok(Some(body))
}

/// Reads what follows `(?`, and tells whether the group has a body.
fn group_prefix(s: &mut Scanner, from: usize, names: &mut Names) -> Parsed<bool> {
    let Some(kind @ ('=' | '!' | '>' | '<')) = s.raw(0) else { return inline_flags(s, from) };
    s.at += 1;
    match kind {
        '>' => return Err(s.unsupported(from, "atomic groups are not supported")),
        '=' | '!' => return Err(s.unsupported(from, "lookahead is not supported")),
        _ if s.eat('=') || s.eat('!') => {
            return Err(s.unsupported(from, "lookbehind is not supported"));
        }
        _ => {}
    }
    let mut name = String::new();
    while s.peek().is_some_and(|c| c.is_ascii_alphanumeric()) {
        name.extend(s.take());
    }
    if s.take() != Some('>') || !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return Err(s.invalid(from, "a group's name is a letter, then letters or digits, then `>`"));
    }
    if !names.insert(name) {
        return Err(s.invalid(from, "another group has this name"));
    }
    Ok(true)
}

fn inline_flags(s: &mut Scanner, from: usize) -> Parsed<bool> {
    let mut on = true;
    loop {
        match s.take() {
            Some('i') => s.flags.ignore_case = on,
            Some('m') => s.flags.multiline = on,
            Some('s') => s.flags.dot_all = on,
            Some('d') => s.flags.unix_lines = on,
            Some('u') => s.flags.unicode_case = on,
            Some('x') => s.flags.comments = on,
            Some('U') => (s.flags.unicode_classes, s.flags.unicode_case) = (on, on),
            Some('c') if on => {
                return Err(s.unsupported(s.at - 1, "canonical equivalence is not supported"));
            }
            Some('c') => {}
            Some('-') if on => on = false,
            Some(':') => return Ok(true),
            Some(')') => return Ok(false),
            _ => return Err(s.invalid(from, "unknown flag or kind of group")),
        }
    }
}

fn quantified(s: &mut Scanner, from: usize, body: Piece) -> Parsed<Piece> {
    let Some(sign @ ('?' | '*' | '+' | '{')) = s.peek() else { return Ok(body) };
    let quantifier = s.at;
    s.at += 1;
    let (min, max) = match sign {
        '?' => (0, Some(1)),
        '*' => (0, None),
        '+' => (1, None),
        _ => counts(s, quantifier)?,
    };
    // Laziness changes which match is found, but not whether there is one.
    if !s.eat('?') && s.eat('+') {
        return Err(s.unsupported(quantifier, "possessive quantifiers are not supported"));
    }
    let Traits { anchor, line_break, choice, reads } = body.traits;
    if line_break && !choice && sign != '?' {
        return Err(
            s.unsupported(from, r"`\R` in a repeated group of fixed shape is not supported")
        );
    }
    if anchor && !reads && min > 1 {
        let message = "an anchor in a counted group that can be empty is not supported";
        return Err(s.unsupported(from, message));
    }
    let traits =
        Traits { choice: choice || max != Some(min), reads: reads && min > 0, ..body.traits };
    Ok(Piece { regex: body.regex.repeat(min, max), traits })
}

/// Reads what follows `{`.
fn counts(s: &mut Scanner, from: usize) -> Parsed<(u32, Option<u32>)> {
    let number = |s: &mut Scanner| {
        let digits = std::iter::from_fn(|| s.digit(10));
        digits.reduce(|number, digit| number.saturating_mul(10).saturating_add(digit))
    };
    let min = if s.raw(0).is_some_and(|c| c.is_ascii_digit()) { number(s) } else { None };
    let max = if s.eat(',') { number(s) } else { min };
    match min {
        Some(min) if s.eat('}') => match max.unwrap_or(min) {
            most if most < min => Err(s.invalid(from, "the counts are in the wrong order")),
            most if i32::try_from(most).is_err() => Err(s.invalid(from, "the count is too large")),
            _ => Ok((min, max)),
        },
        _ => Err(s.invalid(from, r"a count is `{n}`, `{n,}` or `{n,m}`; a brace is `\{`")),
    }
}
