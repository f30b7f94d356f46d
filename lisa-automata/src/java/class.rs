//! Classes in brackets.

use super::error::Parsed;
use super::escape::{Escape, escape};
use super::scanner::Scanner;
use super::{case, property};
use crate::SymbolSet;

type Set = SymbolSet<u32>;

/// Reads the class whose `[`, at `from`, has been taken.
pub(super) fn bracketed(s: &mut Scanner, from: usize) -> Parsed<Set> {
    let negated = s.raw(0) == Some('^');
    s.at += usize::from(negated);
    let set = s.nested(from, |s| members(s, from))?;
    s.at += 1;
    Ok(if negated { property::all().difference(&set) } else { set })
}

/// Reads up to the `]` of the class that opened at `from`. A `]` that comes first is a member.
fn members(s: &mut Scanner, from: usize) -> Parsed<Set> {
    let (mut ranges, mut first) = (Vec::new(), true);
    loop {
        let Some(next) = s.peek() else {
            s.at = from;
            return Err(s.invalid(from, "this class is never closed"));
        };
        let start = s.at;
        let member = match next {
            ']' if !first => return Ok(Set::from_ranges(ranges)),
            '[' => {
                s.at += 1;
                bracketed(s, start)?
            }
            '&' if intersection_sign(s)? => {
                let right = right_operand(s, from, start)?;
                s.spend(start, ranges.len())?;
                if first { right } else { Set::from_ranges(ranges.drain(..)).intersection(&right) }
            }
            _ => member(s)?,
        };
        s.spend(start, member.ranges().len())?;
        ranges.extend(member.ranges());
        first = false;
    }
}

/// Takes `&&` if the `&` here begins one.
fn intersection_sign(s: &mut Scanner) -> Parsed<bool> {
    let start = s.at;
    s.at += 1;
    if s.eat('&') {
        return Ok(true);
    }
    // Java loses the `&` here.
    if s.at > start + 1 {
        return Err(s.unsupported(start, "space after `&` under the flag `x` is not supported"));
    }
    s.at = start;
    Ok(false)
}

/// Reads what follows the `&&` at `sign`: classes in brackets, and then bare members to the end.
fn right_operand(s: &mut Scanner, from: usize, sign: usize) -> Parsed<Set> {
    // What Java does in these two cases depends on how it happens to store the left operand.
    if matches!(s.peek(), Some(']' | '&')) {
        return Err(s.unsupported(sign, "`&&` without a right operand is not supported"));
    }
    let mut ranges = Vec::new();
    while s.eat('[') {
        ranges.extend(bracketed(s, s.at - 1)?.ranges());
    }
    match s.peek() {
        Some('&') if s.raw(1) != Some('&') => {
            return Err(s.unsupported(s.at, "a lone `&` after an intersection is not supported"));
        }
        Some(']' | '&') => {}
        _ => ranges.extend(s.nested(sign, |s| members(s, from))?.ranges()),
    }
    Ok(Set::from_ranges(ranges))
}

/// A character, a range, or an escape that stands for a set.
fn member(s: &mut Scanner) -> Parsed<Set> {
    let from = s.at;
    let starts_range = s.raw(2) == Some('-');
    let lo = match endpoint(s, starts_range)? {
        Escape::Literal(lo) => lo,
        Escape::Set(set) => return Ok(set),
        _ => return Err(s.invalid(from, "this escape cannot be in a class")),
    };
    if s.peek() != Some('-') || matches!(s.raw(1), Some('[' | ']') | None) {
        return case::literal(s, from, lo);
    }
    s.at += 1;
    match endpoint(s, true)? {
        Escape::Literal(hi) if lo <= hi => case::range(s, from, lo..=hi),
        _ => Err(s.invalid(from, "a range goes from a character up to another")),
    }
}

fn endpoint(s: &mut Scanner, in_range: bool) -> Parsed<Escape> {
    let (first, from) = (s.peek(), s.at);
    let value = s.take_raw().ok_or_else(|| s.invalid(from, "this class is never closed"))?;
    match (first, s.raw(0)) {
        // In a range, `\v` has kept its old meaning of a vertical tab.
        (Some('\\'), Some('v')) if in_range => {
            s.at += 1;
            Ok(Escape::Literal(0x0b))
        }
        (Some('\\'), _) => escape(s, from),
        _ => Ok(Escape::Literal(value)),
    }
}
