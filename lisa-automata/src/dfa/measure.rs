//! How long the words of a language are, and how many. All of it takes linear time.

use crate::grouped::Grouped;
use crate::{Dfa, State, Symbol};

/// The lengths of the shortest and the longest word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lengths {
    /// The length of the shortest word.
    pub min: usize,
    /// The length of the longest word; `None` if there is no longest.
    pub max: Option<usize>,
}

/// How many words a language has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cardinality {
    /// Exactly so many.
    Finite(u128),
    /// Finitely many, but 2¹²⁸ or more.
    Huge,
    /// Infinitely many.
    Infinite,
}

impl<S: Symbol> Dfa<S> {
    /// The bounds on the length of a word; `None` if there is no word.
    pub fn lengths(&self) -> Option<Lengths> {
        if self.is_empty() {
            return None;
        }
        let max = self.topological_order().map(|order| {
            let mut longest = vec![0; self.state_count()];
            for &state in order.iter().rev() {
                let onward = self.edges(state).iter().map(|edge| longest[edge.to.index()] + 1);
                longest[state.index()] = onward.max().unwrap_or(0);
            }
            longest[0]
        });
        Some(Lengths { min: self.distances_to_accept()[0] as usize, max })
    }

    /// Whether there are only finitely many words.
    pub fn is_finite(&self) -> bool {
        self.topological_order().is_some()
    }

    /// How many words there are.
    pub fn cardinality(&self) -> Cardinality {
        let Some(order) = self.topological_order() else { return Cardinality::Infinite };
        let mut counts = vec![0u128; self.state_count()];
        for &state in order.iter().rev() {
            let here = u128::from(self.is_accepting(state));
            let count = self.edges(state).iter().try_fold(here, |sum, edge| {
                let symbols = u128::from(S::range_size(edge.lo, edge.hi));
                sum.checked_add(counts[edge.to.index()].checked_mul(symbols)?)
            });
            // Every state is reachable, so the start has at least as many words.
            let Some(count) = count else { return Cardinality::Huge };
            counts[state.index()] = count;
        }
        Cardinality::Finite(counts[0])
    }

    /// The word, if there is exactly one.
    pub fn as_word(&self) -> Option<Vec<S>> {
        let mut word = Vec::new();
        for state in self.states() {
            match (self.edges(state), self.is_accepting(state)) {
                ([], true) => return Some(word),
                ([edge], false) if edge.lo == edge.hi => word.push(edge.lo),
                _ => break,
            }
        }
        None
    }

    /// The states, each before its successors; `None` if there is a cycle.
    fn topological_order(&self) -> Option<Vec<State>> {
        let mut waiting = vec![0u32; self.state_count()];
        self.0.edges.iter().for_each(|edge| waiting[edge.to.index()] += 1);
        let mut order = Vec::with_capacity(self.state_count());
        order.extend((waiting[0] == 0).then_some(self.start()));
        for next in 0..self.state_count() {
            for edge in self.edges(*order.get(next)?) {
                waiting[edge.to.index()] -= 1;
                order.extend((waiting[edge.to.index()] == 0).then_some(edge.to));
            }
        }
        Some(order)
    }

    /// For each state, the length of the shortest word accepted from it.
    pub(super) fn distances_to_accept(&self) -> Vec<u32> {
        let backwards = |from| self.edges(from).iter().map(move |edge| (edge.to.index(), from));
        let sources = Grouped::new(self.state_count(), self.states().flat_map(backwards));
        let mut distances = vec![u32::MAX; self.state_count()];
        let mut queue: std::collections::VecDeque<_> = self.accepting_states().collect();
        queue.iter().for_each(|state| distances[state.index()] = 0);
        while let Some(state) = queue.pop_front() {
            for &source in sources.of(state.index()) {
                if distances[source.index()] == u32::MAX {
                    distances[source.index()] = distances[state.index()] + 1;
                    queue.push_back(source);
                }
            }
        }
        distances
    }
}
