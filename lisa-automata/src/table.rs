//! States and edges of a deterministic automaton, in two flat arrays.
//!
//! State 0 is the start. The edges of a state are sorted and disjoint, and two that touch have
//! different targets.

use std::ops::RangeInclusive;

use crate::Symbol;

/// A state of an automaton. States are numbered densely from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub(crate) u32);

impl State {
    pub(crate) const START: State = State(0);

    /// The state with this number.
    #[inline]
    pub const fn new(index: usize) -> Self {
        State(index as u32)
    }

    /// The number of this state.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A transition on every symbol of `lo..=hi`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge<S> {
    /// The first symbol.
    pub lo: S,
    /// The last symbol.
    pub hi: S,
    /// The target.
    pub to: State,
}

impl<S: Symbol> Edge<S> {
    /// The symbols.
    pub fn range(&self) -> RangeInclusive<S> {
        self.lo..=self.hi
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Row {
    first: u32,
    end: u32,
    accepting: bool,
}

#[derive(Clone, Debug, Eq, PartialOrd, Ord, Hash)]
#[expect(clippy::derived_hash_with_manual_eq, reason = "it is the derived equality, made faster")]
pub(crate) struct Table<S> {
    rows: Vec<Row>,
    pub edges: Vec<Edge<S>>,
}

impl<S: PartialEq> PartialEq for Table<S> {
    fn eq(&self, other: &Self) -> bool {
        /// In a function of its own, the compiler knows that it may read the whole block at once.
        #[inline(never)]
        fn same<S: PartialEq>(a: &[Edge<S>; BLOCK], b: &[Edge<S>; BLOCK]) -> bool {
            (0..BLOCK).all(|i| a[i].to == b[i].to && a[i].lo == b[i].lo && a[i].hi == b[i].hi)
        }
        const BLOCK: usize = 16;

        let (ours, theirs) = (self.edges.as_chunks(), other.edges.as_chunks());
        // Equal rows mean equally many edges.
        self.rows == other.rows
            && ours.0.iter().zip(theirs.0).all(|(a, b)| same(a, b))
            && ours.1 == theirs.1
    }
}

impl<S: Symbol> Table<S> {
    pub(crate) fn with_capacity(states: usize, edges: usize) -> Self {
        Table { rows: Vec::with_capacity(states), edges: Vec::with_capacity(edges) }
    }

    fn open_row(&self) -> u32 {
        self.rows.last().map_or(0, |row| row.end)
    }

    /// Adds an edge, after all its others, to the state that `finish_state` will close.
    pub(crate) fn push_edge(&mut self, lo: S, hi: S, to: State) {
        let first = self.open_row() as usize;
        match self.edges[first..].last_mut() {
            Some(last) if last.to == to && last.hi.successor() == Some(lo) => last.hi = hi,
            _ => self.edges.push(Edge { lo, hi, to }),
        }
    }

    pub(crate) fn finish_state(&mut self, accepting: bool) {
        self.rows.push(Row { first: self.open_row(), end: self.edges.len() as u32, accepting });
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn states(
        &self,
    ) -> impl DoubleEndedIterator<Item = State> + ExactSizeIterator + Clone + use<S> {
        (0..self.rows.len() as u32).map(State)
    }

    pub(crate) fn is_accepting(&self, state: State) -> bool {
        self.rows[state.index()].accepting
    }

    /// Where the edges of a state are among all edges.
    pub(crate) fn span(&self, state: State) -> std::ops::Range<usize> {
        let row = self.rows[state.index()];
        row.first as usize..row.end as usize
    }

    pub(crate) fn edges(&self, state: State) -> &[Edge<S>] {
        &self.edges[self.span(state)]
    }

    pub(crate) fn step(&self, state: State, symbol: S) -> Option<State> {
        let edges = self.edges(state);
        let edge = edges.get(edges.partition_point(|edge| edge.hi < symbol))?;
        (edge.lo <= symbol).then_some(edge.to)
    }
}
