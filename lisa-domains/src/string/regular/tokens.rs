//! A language written as an automaton over tokens: whole substrings, sets of units, and any string.
//!
//! A literal is one edge however long it is, and an unknown string one more, so concatenation is
//! cheap and a widening sees the pieces that the program put together.

use std::sync::Arc;

use lisa_automata::{Dfa, Nfa, State, SymbolSet};
use lisa_core::facts::{Range, Text, Word};
use lisa_core::lattice::Lattice;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Form, tails};
use crate::string::language::{BUDGET, Language, add_word};

/// How many tokens ahead a widening looks, at first and when it has to be coarse.
const DEPTHS: [usize; 2] = [2, 1];
const MAX_STATES: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Token {
    /// Never empty.
    Word(Word),
    /// One of two or more units.
    Unit(SymbolSet<u16>),
    Any,
}

impl Token {
    fn unit(units: SymbolSet<u16>) -> Token {
        units.as_single().map_or(Token::Unit(units), |only| Token::Word([only].into()))
    }

    fn measures(&self) -> (Text, Range) {
        match self {
            Token::Word(word) => (Text::word(word.clone()), Range::exactly(word.len() as i64)),
            Token::Unit(units) => {
                let words = units.iter().take(9).map(|unit| [unit].into());
                (Text::of_words(words), Range::exactly(1))
            }
            Token::Any => (Text::top(), Range::LENGTH),
        }
    }
}

#[derive(Debug)]
#[expect(unnameable_types, reason = "users name its lattice by an alias")]
pub struct Tokens {
    alphabet: Vec<Token>,
    /// Its symbols are positions in the alphabet.
    automaton: Dfa<u32>,
}

struct Builder {
    numbers: FxHashMap<Token, u32>,
    alphabet: Vec<Token>,
    nfa: Nfa<u32>,
}

impl Builder {
    fn new() -> Builder {
        Builder { numbers: FxHashMap::default(), alphabet: Vec::new(), nfa: Nfa::new() }
    }

    fn add_edge(&mut self, from: State, token: &Token, to: State) {
        let number = *self.numbers.entry(token.clone()).or_insert_with(|| {
            self.alphabet.push(token.clone());
            self.alphabet.len() as u32 - 1
        });
        self.nfa.add_edge(from, number..=number, to);
    }

    /// Lets the strings of `tokens` lead from one state to another.
    fn add(&mut self, from: State, tokens: &Tokens, to: State) {
        let copies: Vec<_> = tokens.automaton.states().map(|_| self.nfa.add_state()).collect();
        self.nfa.add_epsilon(from, copies[0]);
        for state in tokens.automaton.states() {
            for (token, next) in tokens.edges(state) {
                self.add_edge(copies[state.index()], token, copies[next.index()]);
            }
            if tokens.automaton.is_accepting(state) {
                self.nfa.add_epsilon(copies[state.index()], to);
            }
        }
    }

    fn finish(mut self, start: State, end: State) -> Option<Tokens> {
        self.nfa.add_start(start);
        self.nfa.set_accepting(end, true);
        let automaton = self.nfa.determinise(BUDGET).ok()?;
        (automaton.state_count() <= MAX_STATES)
            .then_some(Tokens { alphabet: self.alphabet, automaton })
    }
}

/// A place in the product of tokens with a language: at a state of each, or within the any-string
/// token that leads to the first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    own: State,
    other: State,
    is_within: bool,
}

impl Tokens {
    fn one(token: Token) -> Tokens {
        Tokens { alphabet: vec![token], automaton: Dfa::word([0]) }
    }

    fn edges(&self, state: State) -> impl Iterator<Item = (&Token, State)> {
        let edges = self.automaton.edges(state).iter();
        edges.flat_map(|edge| edge.range().map(|number| (&self.alphabet[number as usize], edge.to)))
    }

    /// The ways on from a place. One without a token reads nothing.
    fn ways(&self, language: &Language, place: Place) -> Vec<(Option<Token>, Place)> {
        let at = |own, other| Place { own, other, is_within: false };
        let Place { own, other, is_within } = place;
        if is_within {
            let stays = |edge: &lisa_automata::Edge<u16>| {
                (edge.lo, edge.hi, edge.to) == (0, u16::MAX, other)
            };
            if language.edges(other).iter().any(stays) {
                return vec![(Some(Token::Any), at(own, other))];
            }
            let on = |(other, units)| (Some(Token::unit(units)), Place { other, ..place });
            return language.successors(other).map(on).chain([(None, at(own, other))]).collect();
        }
        let mut ways = Vec::new();
        for (token, own) in self.edges(own) {
            match token {
                Token::Word(word) => {
                    let end = language.run(other, word.iter().copied());
                    ways.extend(end.map(|other| (Some(token.clone()), at(own, other))));
                }
                Token::Unit(units) => {
                    let parts =
                        language.successors(other).map(|(to, all)| (to, all.intersection(units)));
                    let parts = parts.filter(|(_, both)| !both.is_empty());
                    ways.extend(
                        parts.map(|(other, both)| (Some(Token::unit(both)), at(own, other))),
                    );
                }
                Token::Any => ways.push((None, Place { own, other, is_within: true })),
            }
        }
        ways
    }
}

impl Form for Tokens {
    fn any() -> Self {
        Tokens::one(Token::Any)
    }

    fn word(word: &Word) -> Option<Self> {
        Some(match word.is_empty() {
            true => Tokens { alphabet: Vec::new(), automaton: Dfa::epsilon() },
            false => Tokens::one(Token::Word(word.clone())),
        })
    }

    fn concat(&self, other: &Self) -> Option<Self> {
        let mut builder = Builder::new();
        let [start, middle, end] = [(); 3].map(|()| builder.nfa.add_state());
        builder.add(start, self, middle);
        builder.add(middle, other, end);
        builder.finish(start, end)
    }

    fn union(&self, other: &Self) -> Option<Self> {
        let mut builder = Builder::new();
        let [start, end] = [(); 2].map(|()| builder.nfa.add_state());
        builder.add(start, self, end);
        builder.add(start, other, end);
        builder.finish(start, end)
    }

    fn generalised(&self, is_coarse: bool) -> Option<Self> {
        let automaton = tails::merge(&self.automaton, DEPTHS[usize::from(is_coarse)])?;
        Some(Tokens { alphabet: self.alphabet.clone(), automaton })
    }

    fn of_language(language: &Language) -> Option<Self> {
        match language.as_word() {
            Some(word) => Self::word(&word.into()),
            None => Self::any().restricted(language, language),
        }
    }

    /// Runs the tokens through the language, so that they stay whole where they can.
    fn restricted(&self, language: &Language, _: &Language) -> Option<Self> {
        let mut builder = Builder::new();
        let [start, end] = [(); 2].map(|()| builder.nfa.add_state());
        let first =
            Place { own: self.automaton.start(), other: language.start(), is_within: false };
        let (mut states, mut waiting) = (FxHashMap::from_iter([(first, start)]), vec![first]);
        while let Some(place) = waiting.pop() {
            let from = states[&place];
            if !place.is_within
                && self.automaton.is_accepting(place.own)
                && language.is_accepting(place.other)
            {
                builder.nfa.add_epsilon(from, end);
            }
            for (token, next) in self.ways(language, place) {
                let to = *states.entry(next).or_insert_with(|| {
                    waiting.push(next);
                    builder.nfa.add_state()
                });
                match token {
                    Some(token) => builder.add_edge(from, &token, to),
                    None => builder.nfa.add_epsilon(from, to),
                }
            }
            if states.len() > BUDGET.states() {
                return None;
            }
        }
        builder.finish(start, end)
    }

    fn language(&self) -> Option<Arc<Language>> {
        let mut nfa = Nfa::new();
        self.automaton.states().for_each(|_| _ = nfa.add_state());
        nfa.add_start(self.automaton.start());
        for from in self.automaton.states() {
            nfa.set_accepting(from, self.automaton.is_accepting(from));
            for (token, to) in self.edges(from) {
                match token {
                    Token::Word(word) if word.len() > BUDGET.states() => return None,
                    Token::Word(word) => {
                        let end = add_word(&mut nfa, from, word);
                        nfa.add_epsilon(end, to);
                    }
                    Token::Unit(units) => nfa.add_set(from, units, to),
                    Token::Any => nfa.add_language(from, &Dfa::total(), to),
                }
            }
        }
        nfa.determinise(BUDGET).ok().map(Arc::new)
    }

    fn is_plainly_in(&self, other: &Self) -> bool {
        let first = (self.automaton.start(), other.automaton.start());
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![first]);
        while let Some((own, others)) = waiting.pop() {
            if self.automaton.is_accepting(own) && !other.automaton.is_accepting(others) {
                return false;
            }
            for (token, own) in self.edges(own) {
                match other.edges(others).find(|(same, _)| *same == token) {
                    Some((_, others)) if seen.insert((own, others)) => waiting.push((own, others)),
                    Some(_) => {}
                    None => return false,
                }
            }
        }
        true
    }

    fn measures(&self) -> Option<(Text, Range)> {
        // Lengths in a loop would grow one step at a time, so they start at their limit.
        let most = if self.automaton.is_finite() { 0 } else { Range::LENGTH.hi() };
        let mut reaching = vec![(Text::bottom(), Range::EMPTY); self.automaton.state_count()];
        reaching[0] = (Text::from(""), Range::new(0, most));
        let mut waiting = std::collections::BTreeSet::from([self.automaton.start()]);
        while let Some(state) = waiting.pop_first() {
            let (text, lengths) = reaching[state.index()].clone();
            for (token, to) in self.edges(state) {
                let (more, longer) = token.measures();
                let limited = |length: i64| length.min(Range::LENGTH.hi());
                let (lo, hi) = (lengths.lo() + longer.lo(), lengths.hi() + longer.hi());
                let known = &mut reaching[to.index()];
                if known.0.join(&text.concat(&more)) | known.1.join(&Range::new(lo, limited(hi))) {
                    waiting.insert(to);
                }
            }
        }
        let mut all = (Text::bottom(), Range::EMPTY);
        for state in self.automaton.accepting_states() {
            all.0.join(&reaching[state.index()].0);
            all.1.join(&reaching[state.index()].1);
        }
        Some(all)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn obeys_the_laws() {
        crate::string::check_laws::<crate::Tarsis>(150);
    }
}
