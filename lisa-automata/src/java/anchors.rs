//! Anchors, which the parser emits as symbols above the code points.
//!
//! An anchor asks about the character before it and about the rest of the string. To take the
//! anchors out, each state also remembers that character, and which rests are still allowed.

use rustc_hash::FxHashMap;

use super::scanner::Flags;
use super::utf16::{CodePoint, relabel};
use crate::budget::Budgeted;
use crate::{Budget, Dfa, Nfa, Regex, Symbol, SymbolSet};

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    LineStart,
    UnixLineStart,
    End,
    LastLineEnd,
    UnixLastLineEnd,
    LineEnd,
    UnixLineEnd,
    NotBeforeLineFeed,
}

/// A character, as far as anchors care.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    LineFeed,
    Return,
    OtherBreak,
    Plain,
}

/// A set of kinds of rests of a string. Each rest is of exactly one kind.
type Rests = u8;
const NOTHING: Rests = 1;
const ONLY_LINE_FEED: Rests = 2;
/// One line break that is not a bare `\n`; `\r\n` is one.
const ONLY_BREAK: Rests = 4;
const LINE_FEED_AND_MORE: Rests = 8;
const BREAK_AND_MORE: Rests = 16;
const PLAIN_FIRST: Rests = 32;
const ANY: Rests = 63;
const LINE_FEED_FIRST: Rests = ONLY_LINE_FEED | LINE_FEED_AND_MORE;

const FIRST_ANCHOR: u32 = CodePoint::GREATEST.value() + 1;

impl Anchor {
    const ALL: [Anchor; 9] = {
        use Anchor::*;
        [
            Start,
            LineStart,
            UnixLineStart,
            End,
            LastLineEnd,
            UnixLastLineEnd,
            LineEnd,
            UnixLineEnd,
            NotBeforeLineFeed,
        ]
    };

    pub(super) fn caret(flags: Flags) -> Self {
        match (flags.multiline, flags.unix_lines) {
            (false, _) => Anchor::Start,
            (true, false) => Anchor::LineStart,
            (true, true) => Anchor::UnixLineStart,
        }
    }

    pub(super) fn dollar(multiline: bool, flags: Flags) -> Self {
        match (multiline, flags.unix_lines) {
            (false, false) => Anchor::LastLineEnd,
            (false, true) => Anchor::UnixLastLineEnd,
            (true, false) => Anchor::LineEnd,
            (true, true) => Anchor::UnixLineEnd,
        }
    }

    fn symbol(self) -> u32 {
        FIRST_ANCHOR + self as u32
    }

    pub(super) fn regex(self) -> Regex<u32> {
        Regex::word([self.symbol()])
    }

    /// The rests before which this anchor holds.
    fn allows(self, previous: Option<Kind>) -> Rests {
        let outside_a_break = if previous == Some(Kind::Return) { !LINE_FEED_FIRST } else { ANY };
        match (self, previous) {
            (Anchor::Start, None) => ANY,
            (Anchor::Start, _) | (Anchor::LineStart, Some(Kind::Plain)) => 0,
            (Anchor::LineStart, _) => ANY & !NOTHING & outside_a_break,
            (Anchor::UnixLineStart, None | Some(Kind::LineFeed)) => ANY & !NOTHING,
            (Anchor::UnixLineStart, _) => 0,
            (Anchor::End, _) => NOTHING,
            (Anchor::LastLineEnd, _) => (NOTHING | ONLY_LINE_FEED | ONLY_BREAK) & outside_a_break,
            (Anchor::UnixLastLineEnd, _) => NOTHING | ONLY_LINE_FEED,
            (Anchor::LineEnd, _) => ANY & !PLAIN_FIRST & outside_a_break,
            (Anchor::UnixLineEnd, _) => NOTHING | LINE_FEED_FIRST,
            (Anchor::NotBeforeLineFeed, _) => ANY & !LINE_FEED_FIRST,
        }
    }
}

impl Kind {
    /// The rests that are allowed after this character, if `allowed` were before it.
    fn advance(self, allowed: Rests) -> Rests {
        let with_this = |rest: Rests| match (self, rest) {
            (Kind::Plain, _) => PLAIN_FIRST,
            (Kind::LineFeed, NOTHING) => ONLY_LINE_FEED,
            (Kind::LineFeed, _) => LINE_FEED_AND_MORE,
            (_, NOTHING) | (Kind::Return, ONLY_LINE_FEED) => ONLY_BREAK,
            _ => BREAK_AND_MORE,
        };
        (0..ANY.count_ones()).map(|bit| 1 << bit).filter(|&r| with_this(r) & allowed != 0).sum()
    }
}

/// The words in which every anchor holds, without the anchors.
pub(super) fn resolve(dfa: &Dfa<u32>, budget: Budget) -> Budgeted<Dfa<CodePoint>> {
    if let Some(same) = relabel(dfa, CodePoint::new) {
        return Ok(same);
    }
    let kinds = [
        (Kind::LineFeed, SymbolSet::single(0x0a)),
        (Kind::Return, SymbolSet::single(0x0d)),
        (Kind::OtherBreak, SymbolSet::from_iter([0x85, 0x2028, 0x2029])),
        (Kind::Plain, super::property::dot(Flags::default())),
    ];
    let mut meter = budget.meter();
    let mut nfa = Nfa::new();
    let (first, start) = ((dfa.start(), None, ANY), nfa.add_state());
    nfa.add_start(start);
    let mut numbers = FxHashMap::from_iter([(first, start)]);
    let mut pending = vec![(first, start)];
    while let Some(((state, previous, allowed), from)) = pending.pop() {
        meter.spend_on_nfa(1 + dfa.edges(state).len())?;
        nfa.set_accepting(from, dfa.is_accepting(state) && allowed & NOTHING != 0);
        let mut number = |nfa: &mut Nfa<_>, key| {
            *numbers.entry(key).or_insert_with(|| {
                let new = nfa.add_state();
                pending.push((key, new));
                new
            })
        };
        for anchor in Anchor::ALL {
            let allowed = allowed & anchor.allows(previous);
            if let Some(next) = dfa.step(state, anchor.symbol()).filter(|_| allowed != 0) {
                let to = number(&mut nfa, (next, previous, allowed));
                nfa.add_epsilon(from, to);
            }
        }
        for (kind, symbols) in &kinds {
            let allowed = kind.advance(allowed);
            for edge in dfa.edges(state).iter().filter(|_| allowed != 0) {
                for (lo, hi) in symbols.ranges().filter_map(|range| edge.within(&range)) {
                    let to = number(&mut nfa, (edge.to, Some(*kind), allowed));
                    nfa.add_edge(from, CodePoint(lo)..=CodePoint(hi), to);
                }
            }
        }
    }
    nfa.determinise(budget)
}
