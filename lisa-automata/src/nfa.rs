//! Nondeterministic automata, which exist to be built and then determinised.

use std::ops::RangeInclusive;

use crate::budget::Budgeted;
use crate::classes::Classes;
use crate::minimise::Raw;
use crate::{Budget, BudgetExceeded, Dfa, Edge, RawDfa, State, Symbol, SymbolSet, subsets};

/// An automaton with ε-edges and any number of start states.
///
/// Methods that take a [`State`] panic if this automaton has no such state.
///
/// ```
/// use lisa_automata::{Budget, Dfa, Nfa};
///
/// // The suffixes of a word: every state is a start.
/// let word = Dfa::word("abc".chars());
/// let mut nfa = Nfa::new();
/// let copy = nfa.add_dfa(&word);
/// for state in word.states() {
///     nfa.add_start(copy.of(state));
///     nfa.set_accepting(copy.of(state), word.is_accepting(state));
/// }
/// let suffixes = nfa.determinise(Budget::DEFAULT)?;
/// assert!(suffixes.accepts("bc".chars()) && !suffixes.accepts("ab".chars()));
/// # Ok::<(), lisa_automata::BudgetExceeded>(())
/// ```
#[derive(Clone, Debug)]
pub struct Nfa<S> {
    pub(crate) accepting: Vec<bool>,
    pub(crate) starts: Vec<State>,
    pub(crate) edges: Vec<(State, Edge<S>)>,
    pub(crate) epsilons: Vec<(State, State)>,
}

/// Where [`Nfa::add_dfa`] put the states of a [`Dfa`].
#[derive(Clone, Copy, Debug)]
pub struct Copied(u32);

impl Copied {
    /// The copy of the start state.
    pub fn start(self) -> State {
        self.of(State::START)
    }

    /// The copy of a state.
    pub fn of(self, state: State) -> State {
        State(self.0 + state.0)
    }
}

impl<S: Symbol> Nfa<S> {
    /// An automaton without states.
    pub fn new() -> Self {
        Nfa { accepting: Vec::new(), starts: Vec::new(), edges: Vec::new(), epsilons: Vec::new() }
    }

    /// How many states there are.
    pub fn state_count(&self) -> usize {
        self.accepting.len()
    }

    /// Adds a state that neither starts nor accepts. Its number is the count before the call.
    pub fn add_state(&mut self) -> State {
        self.accepting.push(false);
        State::new(self.accepting.len() - 1)
    }

    /// Makes a state one of the starts.
    pub fn add_start(&mut self, state: State) {
        self.starts.push(self.known(state));
    }

    /// Says whether a state accepts.
    pub fn set_accepting(&mut self, state: State, accepting: bool) {
        self.accepting[state.index()] = accepting;
    }

    /// Adds a transition on each symbol of a range.
    pub fn add_edge(&mut self, from: State, symbols: RangeInclusive<S>, to: State) {
        if !symbols.is_empty() {
            let (lo, hi) = symbols.into_inner();
            self.edges.push((self.known(from), Edge { lo, hi, to: self.known(to) }));
        }
    }

    /// Adds a transition on each symbol of a set.
    pub fn add_set(&mut self, from: State, symbols: &SymbolSet<S>, to: State) {
        symbols.ranges().for_each(|range| self.add_edge(from, range, to));
    }

    /// Adds a transition that reads nothing.
    pub fn add_epsilon(&mut self, from: State, to: State) {
        self.epsilons.push((self.known(from), self.known(to)));
    }

    /// Copies the states and edges of a DFA. None of the copies starts or accepts.
    pub fn add_dfa(&mut self, dfa: &Dfa<S>) -> Copied {
        let copy = Copied(self.state_count() as u32);
        self.accepting.resize(self.state_count() + dfa.state_count(), false);
        self.edges.reserve(dfa.edge_count());
        for state in dfa.states() {
            let moved = |edge: &Edge<S>| (copy.of(state), Edge { to: copy.of(edge.to), ..*edge });
            self.edges.extend(dfa.edges(state).iter().map(moved));
        }
        copy
    }

    /// Lets every word of a language lead from one state to another, through a copy of its DFA.
    pub fn add_language(&mut self, from: State, language: &Dfa<S>, to: State) {
        let copy = self.add_dfa(language);
        self.add_epsilon(from, copy.start());
        language.accepting_states().for_each(|state| self.add_epsilon(copy.of(state), to));
    }

    /// The minimal DFA of the same language.
    pub fn determinise(&self, budget: Budget) -> Result<Dfa<S>, BudgetExceeded> {
        Ok(self.subset_construction(budget)?.minimise())
    }

    /// The first half of [`determinise`](Self::determinise), which leaves out minimisation.
    pub fn subset_construction(&self, budget: Budget) -> Result<RawDfa<S>, BudgetExceeded> {
        if let Some((classes, narrow)) = Classes::of_nfa(self) {
            let mut meter = budget.meter();
            let table = subsets::construct(&narrow, &mut meter, |_| {})?;
            if classes.can_spell_out(table.len(), &mut meter) {
                return Ok(RawDfa(Raw::OnClasses(classes, table)));
            }
        }
        Ok(RawDfa(Raw::OnRanges(subsets::construct(self, &mut budget.meter(), |_| {})?)))
    }

    /// An automaton with a start and an accepting state, between which `fill` builds the rest.
    pub(crate) fn between(
        fill: impl FnOnce(&mut Self, State, State) -> Budgeted<()>,
    ) -> Budgeted<Self> {
        let mut nfa = Nfa::new();
        let (start, end) = (nfa.add_state(), nfa.add_state());
        nfa.add_start(start);
        nfa.set_accepting(end, true);
        fill(&mut nfa, start, end)?;
        Ok(nfa)
    }

    /// Leads from `from` to `to` by `min` to `max` copies of what `body` puts between two states.
    /// No edge enters `from` or leaves `to`, so they can be shared.
    pub(crate) fn add_repetition(
        &mut self,
        (from, to): (State, State),
        (min, max): (u32, Option<u32>),
        mut body: impl FnMut(&mut Self, State, State) -> Budgeted<()>,
    ) -> Budgeted<()> {
        let mut at = from;
        for done in 0..max.unwrap_or(min.saturating_sub(1)) {
            if done >= min {
                self.add_epsilon(at, to);
            }
            let next = self.add_state();
            body(self, at, next)?;
            at = next;
        }
        if max.is_none() {
            let head = self.add_state();
            self.add_epsilon(at, head);
            at = head;
            if min > 0 {
                at = self.add_state();
                self.add_epsilon(at, head);
            }
            body(self, head, at)?;
        }
        if max.is_none_or(|max| min <= max) {
            self.add_epsilon(at, to);
        }
        Ok(())
    }

    fn known(&self, state: State) -> State {
        assert!(state.index() < self.state_count(), "{state:?} is not a state of this NFA");
        state
    }
}

impl<S: Symbol> Default for Nfa<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Symbol> From<&Dfa<S>> for Nfa<S> {
    /// The same automaton, with the same numbers for its states.
    fn from(dfa: &Dfa<S>) -> Self {
        let mut nfa = Nfa::new();
        nfa.add_dfa(dfa);
        nfa.add_start(dfa.start());
        dfa.accepting_states().for_each(|state| nfa.set_accepting(state, true));
        nfa
    }
}
