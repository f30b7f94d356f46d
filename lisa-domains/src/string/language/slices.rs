//! Parts of strings, by position or by search.

use lisa_automata::{Dfa, Nfa, State, SymbolSet};
use lisa_core::facts::Range;
use lisa_core::ir::TextOp;
use lisa_core::lattice::Lattice;

use super::{BUDGET, Language, lengths};

/// How far positions are counted. One that is further on may be anywhere from here.
const MAX_POSITION: i64 = 512;
/// How far the length of a part is counted.
const MAX_COUNT: i64 = 32;

/// For each state, those that are one step away.
struct Steps(Vec<Vec<usize>>);

impl Steps {
    /// The steps on units up to `most`, with or against the edges.
    fn new(language: &Language, most: u16, is_forward: bool) -> Steps {
        let mut steps = vec![Vec::new(); language.state_count()];
        for from in language.states() {
            for edge in language.edges(from).iter().filter(|edge| edge.lo <= most) {
                let (from, to) = if is_forward { (from, edge.to) } else { (edge.to, from) };
                steps[from.index()].push(to.index());
            }
        }
        Steps(steps)
    }

    /// Which states are a number of steps in `count` away from the sources.
    fn reach(&self, sources: impl IntoIterator<Item = State>, count: Range) -> Vec<bool> {
        let mut frontier: Vec<_> = sources.into_iter().map(State::index).collect();
        let mut is_reached = vec![false; self.0.len()];
        let least = count.lo().clamp(0, MAX_POSITION);
        for depth in 0..=count.hi() {
            frontier.sort_unstable();
            frontier.dedup();
            if depth >= least {
                frontier.retain(|&state| !std::mem::replace(&mut is_reached[state], true));
            }
            if frontier.is_empty() {
                break;
            }
            frontier = frontier.iter().flat_map(|&state| &self.0[state]).copied().collect();
        }
        is_reached
    }
}

/// The states in which a string is at one of these positions.
fn at(language: &Language, position: Range) -> Vec<bool> {
    Steps::new(language, u16::MAX, true).reach([language.start()], position)
}

/// What is read between two sets of states.
fn between(language: &Language, from: &[bool], to: impl Fn(usize) -> bool) -> Option<Language> {
    let mut nfa = Nfa::new();
    let copy = nfa.add_dfa(language);
    for state in language.states() {
        if from[state.index()] {
            nfa.add_start(copy.of(state));
        }
        nfa.set_accepting(copy.of(state), to(state.index()));
    }
    nfa.determinise(BUDGET).ok()
}

/// The parts with a begin, an end, a number of units after that, and a length in these ranges.
pub(in crate::string) fn substring(
    language: &Language,
    [begin, end, rest, length]: [Range; 4],
) -> Option<Language> {
    let near_end = Steps::new(language, u16::MAX, false).reach(language.accepting_states(), rest);
    let ends = at(language, end);
    let parts = between(language, &at(language, begin), |state| ends[state] && near_end[state])?;
    // Counting up to a bound that says little would only make the automaton larger.
    let (least, most) = match length.hi() {
        ..0 => return Some(Dfa::empty()),
        most @ ..=MAX_COUNT => (length.lo().max(0), Some(most as usize)),
        _ => (length.lo().clamp(0, 1), None),
    };
    let sized =
        Dfa::set(&SymbolSet::all()).repeat(least as _, most.map(|n| n as _), BUDGET).ok()?;
    Some(parts.intersection(&sized, BUDGET).unwrap_or(parts))
}

pub(in crate::string) fn char_at(language: &Language, position: Range) -> Range {
    let is_there = at(language, position);
    let edges = language.states().filter(|s| is_there[s.index()]).flat_map(|s| language.edges(s));
    edges.fold(Range::EMPTY, |all, edge| all.union(Range::new(edge.lo.into(), edge.hi.into())))
}

pub(in crate::string) fn trim(language: &Language) -> Option<Language> {
    let begins = Steps::new(language, 0x20, true).reach([language.start()], Range::LENGTH);
    let ends = Steps::new(language, 0x20, false).reach(language.accepting_states(), Range::LENGTH);
    let mut trimmed = Nfa::new();
    let [start, inside, end] = [(); 3].map(|()| trimmed.add_state());
    trimmed.add_start(start);
    trimmed.add_edge(inside, 0..=u16::MAX, inside);
    for (from, to) in [(start, inside), (start, end), (inside, end)] {
        trimmed.add_edge(from, 0x21..=u16::MAX, to);
    }
    [start, end].into_iter().for_each(|state| trimmed.set_accepting(state, true));
    let parts = between(language, &begins, |state| ends[state])?;
    parts.intersection(&trimmed.determinise(BUDGET).ok()?, BUDGET).ok()
}

/// Where a search from the start or the end finds a string of `part`, with -1 for nowhere.
pub(in crate::string) fn index_of(
    op: TextOp,
    language: &Language,
    part: &Language,
    from: Range,
) -> Option<Range> {
    let (all, sizes) = (Dfa::total(), lengths(part));
    let mut ending = all.concat(part, BUDGET).ok()?;
    let containing = ending.concat(&all, BUDGET).ok()?;
    let sees_all = match op {
        TextOp::IndexOf => from.hi() <= 0,
        _ => from.lo() >= lengths(language).hi(),
    };
    let is_exact = sees_all && part.as_word().is_some();
    if is_exact && op == TextOp::IndexOf {
        let later = containing.concat(&Dfa::set(&SymbolSet::all()), BUDGET).ok()?;
        ending = ending.difference(&later, BUDGET).ok()?;
    }
    let prefixes = between(language, &at(language, Range::exactly(0)), |_| true)?;
    let ends = lengths(&prefixes.intersection(&ending, BUDGET).ok()?);
    let mut found = match ends.is_bottom() {
        true => Range::EMPTY,
        false => Range::new((ends.lo() - sizes.hi()).max(0), ends.hi() - sizes.lo()),
    };
    if !is_exact || !language.is_subset(&containing, BUDGET).ok()? {
        found.join(&Range::exactly(-1));
    }
    Some(found)
}
