//! The same strings as UTF-16 units and as code points.
//!
//! Decoding is one to one between all sequences of units and those sequences of code points in
//! which no low surrogate follows a high one.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::budget::Budgeted;
use crate::minimise::minimise;
use crate::table::Table;
use crate::{Budget, BudgetExceeded, Dfa, Edge, Nfa, State, Symbol};

const BELOW: RangeInclusive<u32> = 0..=0xd7ff;
pub(super) const HIGH: RangeInclusive<u32> = 0xd800..=0xdbff;
pub(super) const LOW: RangeInclusive<u32> = 0xdc00..=0xdfff;
pub(super) const SURROGATES: RangeInclusive<u32> = 0xd800..=0xdfff;
const ABOVE: RangeInclusive<u32> = 0xe000..=0xffff;
const PAIRED: RangeInclusive<u32> = 0x10000..=0x10ffff;

/// A Unicode code point. Unlike a `char`, it can be a surrogate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CodePoint(pub(super) u32);

impl CodePoint {
    /// The code point with this number, if there is one.
    pub(crate) fn new(value: u32) -> Option<Self> {
        (value <= Self::GREATEST.0).then_some(CodePoint(value))
    }

    /// Its number.
    pub(crate) const fn value(self) -> u32 {
        self.0
    }
}

impl From<char> for CodePoint {
    fn from(c: char) -> Self {
        CodePoint(c.into())
    }
}

impl From<CodePoint> for u32 {
    fn from(point: CodePoint) -> Self {
        point.0
    }
}

impl TryFrom<u32> for CodePoint {
    type Error = u32;

    fn try_from(value: u32) -> Result<Self, u32> {
        Self::new(value).ok_or(value)
    }
}

impl Symbol for CodePoint {
    const LEAST: Self = CodePoint(0);
    const GREATEST: Self = CodePoint(*PAIRED.end());

    fn successor(self) -> Option<Self> {
        Self::new(self.0 + 1)
    }

    fn predecessor(self) -> Option<Self> {
        self.0.checked_sub(1).map(CodePoint)
    }

    fn range_size(lo: Self, hi: Self) -> u64 {
        u32::range_size(lo.0, hi.0)
    }
}

impl<S: Symbol + Into<u32>> Edge<S> {
    /// The ends of the part of this edge that lies in a zone.
    pub(super) fn within(&self, zone: &RangeInclusive<u32>) -> Option<(u32, u32)> {
        let (lo, hi) = (self.lo.into().max(*zone.start()), self.hi.into().min(*zone.end()));
        (lo <= hi).then_some((lo, hi))
    }
}

/// The parts of the edges of a state that lie in a zone.
fn edges_in<'a, S: Symbol + Into<u32>>(
    dfa: &'a Dfa<S>,
    state: State,
    zone: &'a RangeInclusive<u32>,
) -> impl Iterator<Item = (u32, u32, State)> + 'a {
    let edges = dfa.edges(state);
    let edges = &edges[edges.partition_point(|edge| edge.hi.into() < *zone.start())..];
    edges.iter().map_while(|edge| edge.within(zone).map(|(lo, hi)| (lo, hi, edge.to)))
}

pub(super) fn combine(high: u32, low: u32) -> u32 {
    PAIRED.start() + ((high - HIGH.start()) << 10) + (low - LOW.start())
}

fn split(point: u32) -> (u32, u32) {
    (HIGH.start() + ((point - PAIRED.start()) >> 10), LOW.start() + (point & 0x3ff))
}

/// The same automaton over another alphabet, if `convert` takes the ends of all its ranges. It
/// must keep order and adjacency.
pub(super) fn relabel<S: Symbol, T: Symbol>(
    dfa: &Dfa<S>,
    convert: impl Fn(S) -> Option<T>,
) -> Option<Dfa<T>> {
    let mut table = Table::with_capacity(dfa.state_count(), dfa.edge_count());
    for state in dfa.states() {
        for edge in dfa.edges(state) {
            table.push_edge(convert(edge.lo)?, convert(edge.hi)?, edge.to);
        }
        table.finish_state(dfa.is_accepting(state));
    }
    Some(Dfa(table))
}

/// A range above U+FFFF as up to three products of high and low surrogates.
fn surrogate_ranges(lo: u32, hi: u32) -> impl Iterator<Item = [(u32, u32); 2]> {
    let ((first, from), (last, to)) = (split(lo), split(hi));
    let whole = (*LOW.start(), *LOW.end());
    let products = if first == last {
        [Some([(first, first), (from, to)]), None, None]
    } else {
        [
            Some([(first, first), (from, whole.1)]),
            (first + 1 < last).then_some([(first + 1, last - 1), whole]),
            Some([(last, last), (whole.0, to)]),
        ]
    };
    products.into_iter().flatten()
}

/// The strings whose code points are a word of the language.
///
/// Concatenate and repeat over code points to do as a pattern does: two lone surrogates then never
/// join into a pair.
pub(crate) fn to_utf16(
    language: &Dfa<CodePoint>,
    budget: Budget,
) -> Result<Dfa<u16>, BudgetExceeded> {
    if let Some(same) = relabel(language, |c| BELOW.contains(&c.0).then_some(c.0 as u16)) {
        return Ok(same);
    }
    let units = |(lo, hi): (u32, u32)| lo as u16..=hi as u16;
    let mut meter = budget.meter();
    // Each state has a twin for after a lone high surrogate, which takes no low one.
    let mut nfa = Nfa::new();
    let twin = |state: State| State::new(language.state_count() + state.index());
    (0..2 * language.state_count()).for_each(|_| _ = nfa.add_state());
    nfa.add_start(language.start());
    let mut halfway = FxHashMap::default();
    for state in language.states() {
        meter.spend_on_nfa(1 + language.edges(state).len())?;
        nfa.set_accepting(twin(state), language.is_accepting(state));
        nfa.add_epsilon(state, twin(state));
        for zone in [BELOW, HIGH, LOW, ABOVE] {
            let from = if zone == LOW { state } else { twin(state) };
            for (lo, hi, to) in edges_in(language, state, &zone) {
                nfa.add_edge(from, units((lo, hi)), if zone == HIGH { twin(to) } else { to });
            }
        }
        for (lo, hi, to) in edges_in(language, state, &PAIRED) {
            for [highs, lows] in surrogate_ranges(lo, hi) {
                let middle = *halfway.entry((lows, to)).or_insert_with(|| {
                    let middle = nfa.add_state();
                    nfa.add_edge(middle, units(lows), to);
                    middle
                });
                nfa.add_edge(twin(state), units(highs), middle);
            }
        }
    }
    nfa.determinise(budget)
}

/// The code points of each string of the language. [`to_utf16`] undoes it.
fn to_code_points(language: &Dfa<u16>, budget: Budget) -> Result<Dfa<CodePoint>, BudgetExceeded> {
    let mut meter = budget.meter();
    let mut table = Table::with_capacity(language.state_count(), language.edge_count());
    // A state, and whether a lone high surrogate led to it.
    let mut queue = vec![(language.start(), false)];
    let mut numbers = FxHashMap::from_iter([(queue[0], State::START)]);
    while let Some(&(state, after_high)) = queue.get(table.len()) {
        meter.admit(queue.len())?;
        let mut push = |lo, hi, key| {
            let to = *numbers.entry(key).or_insert_with(|| {
                queue.push(key);
                State::new(queue.len() - 1)
            });
            table.push_edge(CodePoint(lo), CodePoint(hi), to);
            meter.spend(2)
        };
        for zone in [BELOW, HIGH, LOW, ABOVE].iter().filter(|&zone| !(after_high && *zone == LOW)) {
            for (lo, hi, to) in edges_in(language, state, zone) {
                push(lo, hi, (to, *zone == HIGH))?;
            }
        }
        for (first, last, middle) in edges_in(language, state, &HIGH) {
            match edges_in(language, middle, &LOW).next() {
                None => {}
                Some((lo, hi, to)) if (lo..=hi) == LOW => {
                    push(combine(first, lo), combine(last, hi), (to, false))?;
                }
                Some(_) => (first..=last).try_for_each(|high| {
                    edges_in(language, middle, &LOW).try_for_each(|(lo, hi, to)| {
                        push(combine(high, lo), combine(high, hi), (to, false))
                    })
                })?,
            }
        }
        table.finish_state(language.is_accepting(state));
    }
    Ok(minimise(&table))
}

/// Like [`to_code_points`], but free to accept what no string decodes to, where that saves states.
/// Without this, every `.` would print with a special case for lone high surrogates.
pub(super) fn to_loose_code_points(
    language: &Dfa<u16>,
    budget: Budget,
) -> Budgeted<Dfa<CodePoint>> {
    let exact = to_code_points(language, budget)?;
    // States that differ only on low surrogates can stand in for each other after a high one.
    let (mut classes, mut members) = (FxHashMap::default(), Vec::new());
    let not_low = [0..=*HIGH.end(), *ABOVE.start()..=*PAIRED.end()];
    let class_of = exact.states().map(|state| {
        let edges: Vec<_> = not_low.iter().flat_map(|zone| edges_in(&exact, state, zone)).collect();
        let class = *classes.entry((exact.is_accepting(state), edges)).or_insert(members.len());
        if class == members.len() {
            members.push(state);
        } else if edges_in(&exact, members[class], &LOW).next().is_none() {
            members[class] = state;
        }
        class
    });
    let class_of: Vec<_> = class_of.collect();

    let mut table = Table::with_capacity(exact.state_count(), exact.edge_count());
    for state in exact.states() {
        let others = [BELOW, *LOW.start()..=*PAIRED.end()];
        let siblings = others.iter().flat_map(|zone| edges_in(&exact, state, zone));
        let siblings: FxHashMap<_, _> =
            siblings.map(|(.., to)| (class_of[to.index()], to)).collect();
        for zone in [&others[0], &HIGH, &others[1]] {
            for (lo, hi, mut to) in edges_in(&exact, state, zone) {
                if *zone == HIGH {
                    let class = class_of[to.index()];
                    to = siblings.get(&class).copied().unwrap_or(members[class]);
                }
                table.push_edge(CodePoint(lo), CodePoint(hi), to);
            }
        }
        table.finish_state(exact.is_accepting(state));
    }
    Ok(minimise(&table))
}
