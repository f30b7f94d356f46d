//! Operations on sets of strings: case by case where the cases are few, else on languages.

use std::sync::Arc;

use lisa_automata::Dfa;
use lisa_core::domain::Constraints;
use lisa_core::facts::{Nullness, Range, Text};
use lisa_core::ir::{Intrinsic, TextOp};
use lisa_core::lattice::Lattice;

use super::concrete::{self, Datum, word};
use super::value::Besides;
use super::{StringLattice, StringValue, format, language};

/// The most combinations of operands that are tried one by one.
const MAX_CASES: usize = 64;
/// The most integers that are written as separate words.
const MAX_NUMERALS: i64 = 8;

pub(super) enum Argument<L> {
    /// The summary can be the sharper of the two: not every lattice can hold a literal.
    Reference(StringValue<L>, Text),
    Integer(Range),
    Float,
}

pub(super) enum Outcome<L> {
    Text(L),
    Integer(Range),
}

fn width(range: Range) -> i64 {
    range.hi().saturating_sub(range.lo()).saturating_add(1)
}

fn members(range: Range) -> impl Iterator<Item = i64> {
    (range.lo()..=range.hi()).filter(move |&value| range.contains(value))
}

/// The part of `text` that has these lengths, if it is smaller and cheap to find.
pub(super) fn with_lengths<L: StringLattice>(text: &L, lengths: Range) -> Option<L> {
    if text.is_top() && lengths.single() != Some(0) || text.lengths().leq(&lengths) {
        return None;
    }
    let (summary, mut part) = (text.summary(), text.clone());
    let lengths = lengths.intersection(text.lengths());
    match summary.words() {
        _ if lengths.is_bottom() => return Some(L::bottom()),
        Some(words) => {
            let kept = words.iter().filter(|word| lengths.contains(word.len() as i64));
            part.meet(&L::of_summary(&Text::of_words(kept.cloned())));
        }
        None if lengths.hi() == 0 => _ = part.meet(&L::word(&word(""))),
        None if !L::FITS_SUMMARY && lengths.lo() > 0 && text.lengths().lo() == 0 => {
            part.restrict(&Dfa::epsilon().complement());
        }
        None => return None,
    }
    Some(part)
}

/// The text of a string or null.
pub(super) fn written<L: StringLattice>(value: &StringValue<L>, may_be_null: bool) -> L {
    let mut text = value.text.clone();
    if may_be_null && value.besides != Besides::Nothing && !text.is_top() {
        text.join(&L::word(&word("null")));
    }
    text
}

/// Parts in a row.
pub(super) fn concat<L: StringLattice>(parts: impl IntoIterator<Item = L>) -> L {
    let glue = |left: L, right: L| match left.is_bottom() || right.is_bottom() {
        true => L::bottom(),
        false => left.concat(&right),
    };
    parts.into_iter().reduce(glue).unwrap_or_else(|| L::word(&word("")))
}

fn numerals<L: StringLattice>(range: Range) -> L {
    let most = if L::FITS_SUMMARY { MAX_NUMERALS } else { 1 };
    if range.is_bottom() || width(range) <= most {
        L::of_summary(&Text::of_words(members(range).map(|value| word(&value.to_string()))))
    } else if L::FITS_SUMMARY {
        L::top()
    } else {
        L::of_language(&language::integers(range))
    }
}

pub(super) fn apply<L: StringLattice>(
    op: Intrinsic,
    arguments: &[Argument<L>],
    known: &Constraints,
) -> Outcome<L> {
    let Intrinsic::Text(op) = op else {
        let parts = arguments.iter().zip(&known.operands).map(|(part, facts)| match part {
            Argument::Reference(value, _) => written(value, facts.nullness != Nullness::NotNull),
            Argument::Integer(range) => numerals(*range),
            Argument::Float if L::FITS_SUMMARY => L::top(),
            Argument::Float => L::of_language(&language::floats()),
        });
        return Outcome::Text(concat(parts));
    };
    let result = match op {
        TextOp::Format => format::apply(arguments).map(Outcome::Text),
        TextOp::MadeOf => None,
        _ => by_cases(op, arguments, known).or_else(|| on_languages(op, arguments, known)),
    };
    result.unwrap_or_else(|| match op.kind().is_integer() {
        true => Outcome::Integer(Range::ALL),
        false => Outcome::Text(L::top()),
    })
}

fn by_cases<L: StringLattice>(
    op: TextOp,
    arguments: &[Argument<L>],
    known: &Constraints,
) -> Option<Outcome<L>> {
    let mut cases = vec![Vec::new()];
    for argument in arguments {
        let values: Vec<_> = match *argument {
            Argument::Reference(_, ref summary) => {
                summary.words()?.iter().cloned().map(Datum::Word).collect()
            }
            Argument::Integer(range) if op == TextOp::FromBoolean => {
                let flags = [range.contains(0), !range.without(0).is_bottom()];
                (0..2).filter(|&flag| flags[flag as usize]).map(Datum::Integer).collect()
            }
            Argument::Integer(range) if width(range) <= MAX_CASES as i64 => {
                members(range).map(Datum::Integer).collect()
            }
            _ => return None,
        };
        if cases.len() * values.len() > MAX_CASES {
            return None;
        }
        let longer =
            |case: &Vec<Datum>, value: &Datum| [case, std::slice::from_ref(value)].concat();
        cases = cases.iter().flat_map(|case| values.iter().map(|v| longer(case, v))).collect();
    }
    let (mut words, mut range) = (Vec::new(), Range::EMPTY);
    for case in cases {
        if let (TextOp::Substring, [Datum::Word(whole), _, Datum::Integer(end)]) = (op, &case[..])
            && !known.rest.contains(whole.len() as i64 - end)
        {
            continue;
        }
        for result in concrete::apply(op, &case)? {
            match result {
                Datum::Word(word) if known.result.length.contains(word.len() as i64) => {
                    words.push(word);
                }
                Datum::Word(_) => {}
                Datum::Integer(value) => range = range.union(Range::exactly(value)),
            }
        }
    }
    Some(match op.kind().is_integer() {
        true => Outcome::Integer(range),
        false if L::FITS_SUMMARY || words.len() <= MAX_NUMERALS as usize => {
            Outcome::Text(L::of_summary(&Text::of_words(words)))
        }
        false => Outcome::Text(L::of_language(&language::of_words(&words)?)),
    })
}

fn sharpest<L: StringLattice>(value: &StringValue<L>, summary: &Text) -> Arc<Dfa<u16>> {
    summary.words().map_or_else(|| value.text.language(), |_| summary.language())
}

fn on_languages<L: StringLattice>(
    op: TextOp,
    arguments: &[Argument<L>],
    known: &Constraints,
) -> Option<Outcome<L>> {
    use Argument::{Integer, Reference};
    let text = |language: Dfa<u16>| Outcome::Text(L::of_language(&language));
    let (subject, rest) = match arguments {
        [Integer(units)] if op == TextOp::FromChar && !L::FITS_SUMMARY => {
            return Some(text(language::unit(*units)));
        }
        // Of an unknown string, only what a replacement removes is worth knowing.
        [Reference(subject, _), rest @ ..]
            if !subject.is_top() || op == TextOp::Replace && !L::FITS_SUMMARY =>
        {
            (&subject.text, rest)
        }
        _ => return None,
    };
    match (op, rest) {
        (TextOp::Substring, &[Integer(begin), Integer(end)]) => {
            let limits = [begin, end, known.rest, known.result.length];
            language::substring(&subject.language(), limits).map(text)
        }
        (TextOp::CharAt, &[Integer(position)]) => {
            Some(Outcome::Integer(language::char_at(&subject.language(), position)))
        }
        (TextOp::IndexOf | TextOp::LastIndexOf, [part, Integer(from)]) => {
            let part = match part {
                Reference(part, summary) => sharpest(part, summary),
                Integer(code) => Dfa::word(concrete::units(code.single()?)?.to_vec()).into(),
                Argument::Float => return None,
            };
            language::index_of(op, &subject.language(), &part, *from).map(Outcome::Integer)
        }
        (TextOp::Replace, [Reference(part, parts), Reference(with, withs)]) => {
            let (part, with) = (sharpest(part, parts), sharpest(with, withs));
            language::replace(&subject.language(), &part, &with).map(text)
        }
        (TextOp::Trim, []) => language::trim(&subject.language()).map(text),
        (TextOp::LowerCase | TextOp::UpperCase, []) => {
            language::change_case(&subject.language(), op).map(text)
        }
        (TextOp::Repeat, &[Integer(times)]) => {
            language::repeat(&subject.language(), times).map(text)
        }
        (TextOp::Parse(_), []) => Some(Outcome::Integer(language::parse(&subject.language()))),
        _ => None,
    }
}
