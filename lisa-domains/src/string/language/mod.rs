//! Java's string operations on regular languages. Each gives `None` when it meets the budget.

mod numbers;
mod rewriting;
mod slices;

use lisa_automata::{Budget, Dfa, Nfa, State, SymbolSet, java};
use lisa_core::facts::{Range, Text, Word};
use lisa_core::ir::TextTest;
use lisa_core::lattice::Lattice;
pub(super) use numbers::{floats, integers, parse};
pub(super) use rewriting::{change_case, repeat, replace};
pub(super) use slices::{char_at, index_of, substring, trim};

use super::lattice::overlaps;

pub(super) type Language = Dfa<u16>;

/// What one step of an analysis may spend.
pub(super) const BUDGET: Budget = Budget::new(2048);
/// As many words as a summary lists.
const FEW: usize = 8;

/// The strings of one unit, which is the low half of an integer in a range.
pub(super) fn unit(range: Range) -> Language {
    match (u16::try_from(range.lo()), u16::try_from(range.hi())) {
        (Ok(lo), Ok(hi)) => Dfa::set(&SymbolSet::range(lo..=hi)),
        _ => Dfa::set(&SymbolSet::all()),
    }
}

/// Adds a path that reads a word, and gives its end.
pub(super) fn add_word(nfa: &mut Nfa<u16>, from: State, word: &[u16]) -> State {
    word.iter().fold(from, |from, &unit| {
        let to = nfa.add_state();
        nfa.add_edge(from, unit..=unit, to);
        to
    })
}

pub(super) fn of_words(words: &[Word]) -> Option<Language> {
    let mut nfa = Nfa::new();
    let start = nfa.add_state();
    nfa.add_start(start);
    for word in words {
        let end = add_word(&mut nfa, start, word);
        nfa.set_accepting(end, true);
    }
    nfa.determinise(BUDGET).ok()
}

/// The strings that pass a test against a word.
pub(super) fn passing(test: TextTest, word: &[u16]) -> Option<Language> {
    let (is_open_before, is_open_after) = match test {
        TextTest::Equals => (false, false),
        TextTest::StartsWith => (false, true),
        TextTest::EndsWith => (true, false),
        TextTest::Contains => (true, true),
        _ => return None,
    };
    let mut nfa = Nfa::new();
    let [start, end] = [nfa.add_state(), nfa.add_state()];
    let last = add_word(&mut nfa, start, word);
    nfa.add_start(start);
    nfa.add_epsilon(last, end);
    nfa.set_accepting(end, true);
    for (state, _) in [(start, is_open_before), (end, is_open_after)].iter().filter(|pair| pair.1) {
        nfa.add_set(*state, &SymbolSet::all(), *state);
    }
    nfa.determinise(BUDGET).ok()
}

/// A language that covers a summary.
pub(super) fn of_summary(text: &Text) -> Language {
    let by_ends = || {
        let ends = Text::affixed(text.prefix(), text.suffix());
        let starting = passing(TextTest::StartsWith, ends.prefix())?;
        starting.intersection(&passing(TextTest::EndsWith, ends.suffix())?, BUDGET).ok()
    };
    text.words().and_then(of_words).or_else(by_ends).unwrap_or_else(Dfa::total)
}

pub(super) fn lengths(language: &Language) -> Range {
    language.lengths().map_or(Range::EMPTY, |lengths| {
        let most = lengths.max.map_or(Range::LENGTH.hi(), |max| max as i64);
        Range::new(lengths.min as i64, most)
    })
}

/// All the words, if there are no more than `most`.
pub(super) fn words(language: &Language, most: usize) -> Option<Vec<Word>> {
    if !language.is_finite() {
        return None;
    }
    let words: Vec<Word> = language.words().take(most + 1).map(Into::into).collect();
    (words.len() <= most).then_some(words)
}

/// A summary that covers a language.
pub(super) fn summary(language: &Language) -> Text {
    if language.is_total() {
        return Text::top();
    }
    if let Some(words) = words(language, FEW) {
        return Text::of_words(words);
    }
    let (mut prefix, mut state) = (Vec::new(), language.start());
    while let [only] = language.edges(state)
        && only.lo == only.hi
        && !language.is_accepting(state)
    {
        prefix.push(only.lo);
        state = only.to;
    }
    Text::affixed(&prefix, &suffix(language))
}

/// What all words of a language that is not empty end with.
fn suffix(language: &Language) -> Vec<u16> {
    let mut incoming = vec![Vec::new(); language.state_count()];
    for from in language.states() {
        language.edges(from).iter().for_each(|edge| incoming[edge.to.index()].push((from, edge)));
    }
    let (mut suffix, mut states) = (Vec::new(), language.accepting_states().collect::<Vec<_>>());
    while !states.contains(&language.start()) {
        let edges: Vec<_> = states.iter().flat_map(|state| &incoming[state.index()]).collect();
        let Some(unit) = edges.first().map(|(_, edge)| edge.lo) else { break };
        if edges.iter().any(|(_, edge)| edge.range() != (unit..=unit)) {
            break;
        }
        suffix.push(unit);
        states = edges.iter().map(|(from, _)| *from).collect();
    }
    suffix.reverse();
    suffix
}

/// A pattern for the ends of a summary. Ends that can overlap get one each.
pub(super) fn print_ends(text: &Text) -> String {
    let (prefix, suffix) = (text.prefix(), text.suffix());
    let literal = |end: &[u16]| match end {
        [] => String::new(),
        _ => java::print(&Dfa::word(end.iter().copied()), BUDGET).unwrap_or_default(),
    };
    match overlaps(prefix, suffix).next() {
        None => format!("(?s){}.*{}", literal(prefix), literal(suffix)),
        Some(_) => format!("(?s){}.* and (?s).*{}", literal(prefix), literal(suffix)),
    }
}

fn print_exactly(language: &Language) -> Option<String> {
    const MAX_PATTERN: usize = 1000;
    java::print(language, BUDGET).ok().filter(|text| text.len() <= MAX_PATTERN)
}

/// A pattern for a language, or for its ends if that would be too long to read.
pub(super) fn print(language: &Language) -> String {
    print_exactly(language).unwrap_or_else(|| print_ends(&summary(language)))
}

/// What its strings match, or what they do not if that is far shorter to say.
pub(super) fn describe(language: &Language) -> String {
    let own = print_exactly(language);
    let is_shorter = |other: &String| own.as_ref().is_none_or(|own| other.len() * 3 < own.len());
    match print_exactly(&language.complement()).filter(|other| !other.is_empty()).filter(is_shorter)
    {
        Some(other) => format!("does not match {other}"),
        None => format!("matches {}", own.unwrap_or_else(|| print_ends(&summary(language)))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ends(prefix: &str, suffix: &str) -> String {
        let [prefix, suffix] = [prefix, suffix].map(|end| end.encode_utf16().collect::<Vec<_>>());
        print_ends(&Text::affixed(&prefix, &suffix))
    }

    #[test]
    fn ends_are_printed_as_they_are_written() {
        assert_eq!(ends("IN (", ")"), r"(?s)IN \(.*\)");
        assert_eq!(ends("", ".gz"), r"(?s).*\.gz");
        assert_eq!(ends("ab", "bc"), "(?s)ab.* and (?s).*bc");
    }
}
