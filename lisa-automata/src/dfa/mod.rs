//! Regular languages as their minimal automata.

mod measure;
mod product;
mod rational;
mod words;

use std::collections::BTreeMap;

pub use measure::{Cardinality, Lengths};
pub use words::Words;

use crate::table::Table;
use crate::{Edge, State, Symbol, SymbolSet};

/// A regular language, as its minimal deterministic automaton.
///
/// States are numbered breadth first, in the order of the symbols. So `==`, `Hash` and `Ord` go by
/// the language; `Ord` is some total order, and not inclusion. The automaton is partial: every
/// state leads to an accepting one, except the only state of the empty language.
///
/// Methods that take a [`State`] panic if this automaton has no such state.
///
/// ```
/// use lisa_automata::{Budget, Dfa};
///
/// let budget = Budget::DEFAULT;
/// let a = Dfa::word(['a']);
/// let many = a.repeat(0, None, budget)?;
/// assert_eq!(a.concat(&many, budget)?, many.difference(&Dfa::epsilon(), budget)?);
/// assert_eq!(many.subset_counterexample(&a, budget)?, Some(vec![]));
/// # Ok::<(), lisa_automata::BudgetExceeded>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dfa<S>(pub(crate) Table<S>);

impl<S: Symbol> Dfa<S> {
    /// No word.
    pub fn empty() -> Self {
        let mut table = Table::with_capacity(1, 0);
        table.finish_state(false);
        Dfa(table)
    }

    /// The empty word alone.
    pub fn epsilon() -> Self {
        Self::word([])
    }

    /// Every word.
    pub fn total() -> Self {
        Self::any_of(&SymbolSet::all())
    }

    /// One word.
    pub fn word(word: impl IntoIterator<Item = S>) -> Self {
        let word = word.into_iter();
        let mut table = Table::with_capacity(word.size_hint().0 + 1, word.size_hint().0);
        for symbol in word {
            table.push_edge(symbol, symbol, State::new(table.len() + 1));
            table.finish_state(false);
        }
        table.finish_state(true);
        Dfa(table)
    }

    /// The words that are one symbol of a set.
    pub fn set(symbols: &SymbolSet<S>) -> Self {
        if symbols.is_empty() {
            return Self::empty();
        }
        let mut table = Table::with_capacity(2, symbols.ranges().len());
        symbols.ranges().for_each(|range| table.push_edge(*range.start(), *range.end(), State(1)));
        table.finish_state(false);
        table.finish_state(true);
        Dfa(table)
    }

    /// The words of any length whose symbols are all in a set.
    pub fn any_of(symbols: &SymbolSet<S>) -> Self {
        let mut table = Table::with_capacity(1, symbols.ranges().len());
        symbols.ranges().for_each(|range| table.push_edge(*range.start(), *range.end(), State(0)));
        table.finish_state(true);
        Dfa(table)
    }

    /// How many states there are; at least one.
    pub fn state_count(&self) -> usize {
        self.0.len()
    }

    /// How many edges there are, each with one range.
    pub fn edge_count(&self) -> usize {
        self.0.edges.len()
    }

    /// The states, in order.
    pub fn states(
        &self,
    ) -> impl DoubleEndedIterator<Item = State> + ExactSizeIterator + Clone + use<S> {
        self.0.states()
    }

    /// The accepting states, in order.
    pub fn accepting_states(&self) -> impl Iterator<Item = State> + '_ {
        self.states().filter(|&state| self.is_accepting(state))
    }

    /// The start, which is state 0.
    pub fn start(&self) -> State {
        State::START
    }

    /// Whether a word may end in this state.
    pub fn is_accepting(&self, state: State) -> bool {
        self.0.is_accepting(state)
    }

    /// The edges that leave a state, sorted and disjoint.
    pub fn edges(&self, state: State) -> &[Edge<S>] {
        self.0.edges(state)
    }

    /// Where a symbol leads from a state.
    pub fn step(&self, state: State, symbol: S) -> Option<State> {
        self.0.step(state, symbol)
    }

    /// Where a word leads from a state.
    pub fn run(&self, state: State, word: impl IntoIterator<Item = S>) -> Option<State> {
        word.into_iter().try_fold(state, |state, symbol| self.step(state, symbol))
    }

    /// Whether the language has this word.
    pub fn accepts(&self, word: impl IntoIterator<Item = S>) -> bool {
        self.run(self.start(), word).is_some_and(|state| self.is_accepting(state))
    }

    /// Whether there is no word.
    pub fn is_empty(&self) -> bool {
        self.edge_count() == 0 && !self.is_accepting(self.start())
    }

    /// Whether the empty word is the only one.
    pub(crate) fn is_epsilon(&self) -> bool {
        self.edge_count() == 0 && self.is_accepting(self.start())
    }

    /// Whether every word is there.
    pub fn is_total(&self) -> bool {
        self.0.edges == [Edge { lo: S::LEAST, hi: S::GREATEST, to: State::START }]
    }

    /// The symbols that occur in some word.
    pub fn alphabet(&self) -> SymbolSet<S> {
        SymbolSet::from_ranges(self.0.edges.iter().map(Edge::range))
    }

    /// The targets of a state, in order, each with all the symbols that lead there.
    pub fn successors(&self, state: State) -> impl Iterator<Item = (State, SymbolSet<S>)> + use<S> {
        let mut ranges = BTreeMap::<_, Vec<_>>::new();
        self.edges(state).iter().for_each(|e| ranges.entry(e.to).or_default().push(e.range()));
        ranges.into_iter().map(|(to, ranges)| (to, SymbolSet::from_ranges(ranges)))
    }
}
