//! The words of a language, shortest first.
//!
//! Every word still to come leaves the path of an earlier word somewhere. A heap holds those
//! turnings by the first word that each leads to, so no search ever ends without a word.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::{Dfa, Edge, State, Symbol};

/// The words that start with `path[..at]`, which leads to `from`, and go on with `edge.lo`.
struct Turning<S> {
    length: usize,
    path: Arc<[S]>,
    at: usize,
    from: State,
    edge: Edge<S>,
}

impl<S: Symbol> Ord for Turning<S> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.length.cmp(&other.length).then_with(|| {
            let shared =
                if Arc::ptr_eq(&self.path, &other.path) { self.at.min(other.at) } else { 0 };
            let [a, b] = [self, other].map(|t| t.path[shared..t.at].iter().chain([&t.edge.lo]));
            a.cmp(b)
        })
    }
}

impl<S: Symbol> PartialOrd for Turning<S> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S: Symbol> PartialEq for Turning<S> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<S: Symbol> Eq for Turning<S> {}

/// The iterator of [`Dfa::words`].
pub struct Words<'a, S> {
    dfa: &'a Dfa<S>,
    distances: Vec<u32>,
    turnings: BinaryHeap<Reverse<Turning<S>>>,
    started: bool,
}

impl<S: Symbol> Words<'_, S> {
    /// The best way on from a state, of those that are worse than `taken.lo`.
    fn choice(&self, state: State, taken: Option<Edge<S>>) -> Option<Edge<S>> {
        if let Some(edge) = taken.filter(|edge| edge.lo < edge.hi) {
            return Some(Edge { lo: edge.lo.successor()?, ..edge });
        }
        let rank = |edge: &Edge<S>| (self.distances[edge.to.index()], edge.lo);
        let edges = self.dfa.edges(state).iter().copied();
        edges.filter(|edge| Some(rank(edge)) > taken.as_ref().map(rank)).min_by_key(rank)
    }

    /// Completes a word that has led to `state`, and notes the turnings that it passes.
    fn complete(&mut self, mut word: Vec<S>, mut state: State, first: Option<Edge<S>>) -> Vec<S> {
        let mut passed = Vec::new();
        let mut forced = first;
        loop {
            let onward =
                || if self.dfa.is_accepting(state) { None } else { self.choice(state, None) };
            let taken = forced.take().or_else(onward);
            passed.extend(self.choice(state, taken).map(|edge| (word.len(), state, edge)));
            let Some(edge) = taken else { break };
            word.push(edge.lo);
            state = edge.to;
        }
        let path: Arc<[S]> = word.as_slice().into();
        for (at, from, edge) in passed {
            let length = at + 1 + self.distances[edge.to.index()] as usize;
            self.turnings.push(Reverse(Turning { length, path: path.clone(), at, from, edge }));
        }
        word
    }
}

impl<S: Symbol> Iterator for Words<'_, S> {
    type Item = Vec<S>;

    fn next(&mut self) -> Option<Vec<S>> {
        if !std::mem::replace(&mut self.started, true) && !self.dfa.is_empty() {
            return Some(self.complete(Vec::new(), self.dfa.start(), None));
        }
        let Reverse(turning) = self.turnings.pop()?;
        Some(self.complete(turning.path[..turning.at].to_vec(), turning.from, Some(turning.edge)))
    }
}

impl<S: Symbol> Dfa<S> {
    /// Every word, lazily: shorter ones first, and those of one length in order. Time and memory
    /// follow the words taken, so it needs no budget.
    ///
    /// ```
    /// use lisa_automata::{Dfa, SymbolSet};
    ///
    /// let bits = Dfa::any_of(&SymbolSet::range('0'..='1'));
    /// let first: Vec<String> = bits.words().take(5).map(String::from_iter).collect();
    /// assert_eq!(first, ["", "0", "1", "00", "01"]);
    /// ```
    pub fn words(&self) -> Words<'_, S> {
        let distances = self.distances_to_accept();
        Words { dfa: self, distances, turnings: BinaryHeap::new(), started: false }
    }
}
