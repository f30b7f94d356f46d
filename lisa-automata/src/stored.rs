//! The stored form of a language: its automaton in JSON, with a format number.
//!
//! One language always gives the same text. Reading trusts nothing: it checks every number, and
//! minimises again, so a file that another program wrote is as good as one of ours.

use serde::Deserialize;

use crate::minimise::minimise;
use crate::table::Table;
use crate::{Dfa, State, Symbol};

const FORMAT: u64 = 1;

/// What every format starts with.
#[derive(Deserialize)]
#[serde(expecting = "an object with a `format`")]
struct Header {
    format: u64,
}

#[derive(Deserialize)]
struct Automaton {
    symbols: u64,
    states: Vec<Row>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `accepting` and `edges`")]
struct Row {
    accepting: bool,
    /// The first symbol, the last symbol and the target.
    edges: Vec<(u32, u32, u32)>,
}

/// Why a text is not a stored automaton.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StoredError {
    /// It is not JSON, or lacks a field.
    #[error("not a stored automaton: {0}")]
    Malformed(String),
    /// It has a format that this release does not know.
    #[error("the automaton has format {0}, and this release reads only format {FORMAT}")]
    UnknownFormat(u64),
    /// It was stored from another alphabet.
    #[error("the automaton is over {found} symbols, and not over {expected}")]
    #[non_exhaustive]
    OtherAlphabet {
        /// The size of the alphabet in the text.
        found: u64,
        /// The size of the alphabet that was asked for.
        expected: u64,
    },
    /// An edge is impossible.
    #[error("the edge {edge:?} of state {state} {problem}")]
    #[non_exhaustive]
    BadEdge {
        /// The state that it leaves.
        state: usize,
        /// The edge as it is written.
        edge: [u32; 3],
        /// What is wrong with it.
        problem: &'static str,
    },
}

fn alphabet_size<S: Symbol>() -> u64 {
    S::range_size(S::LEAST, S::GREATEST)
}

/// These need symbols that convert to and from numbers in the same order.
impl<S: Symbol + Into<u32> + TryFrom<u32>> Dfa<S> {
    /// The language as text, which this and every later release reads.
    ///
    /// ```
    /// use lisa_automata::Dfa;
    ///
    /// let word = Dfa::word("hi".encode_utf16());
    /// assert_eq!(Dfa::from_stored(&word.to_stored()), Ok(word));
    /// ```
    pub fn to_stored(&self) -> String {
        let rows = self.states().map(|state| {
            let edges = self.edges(state).iter().map(|edge| {
                let (lo, hi): (u32, u32) = (edge.lo.into(), edge.hi.into());
                format!("[{lo}, {hi}, {}]", edge.to.index())
            });
            let (accepting, edges) = (self.is_accepting(state), Vec::from_iter(edges).join(", "));
            format!(r#"    {{"accepting": {accepting}, "edges": [{edges}]}}"#)
        });
        let (symbols, rows) = (alphabet_size::<S>(), Vec::from_iter(rows).join(",\n"));
        let header = format!("  \"format\": {FORMAT},\n  \"symbols\": {symbols},");
        format!("{{\n{header}\n  \"states\": [\n{rows}\n  ]\n}}\n")
    }

    /// Reads what [`to_stored`](Self::to_stored) wrote. The automaton is no larger than the text,
    /// and so needs no budget.
    pub fn from_stored(text: &str) -> Result<Self, StoredError> {
        let text = text.trim_start_matches('\u{feff}');
        let malformed = |error: serde_json::Error| StoredError::Malformed(error.to_string());
        let Header { format } = serde_json::from_str(text).map_err(malformed)?;
        if format != FORMAT {
            return Err(StoredError::UnknownFormat(format));
        }
        let Automaton { symbols, states } = serde_json::from_str(text).map_err(malformed)?;
        let (expected, count) = (alphabet_size::<S>(), states.len());
        if symbols != expected {
            return Err(StoredError::OtherAlphabet { found: symbols, expected });
        }
        if count == 0 {
            return Err(StoredError::Malformed("there is no state to start in".to_owned()));
        }
        let mut table = Table::with_capacity(count, 0);
        for (state, mut row) in states.into_iter().enumerate() {
            row.edges.sort_unstable();
            let mut covered = None;
            for (lo, hi, to) in row.edges {
                let problem = match (S::try_from(lo), S::try_from(hi)) {
                    _ if lo > hi => "ends before it begins",
                    _ if Some(lo) <= covered => "overlaps another",
                    _ if to as usize >= count => "leads to no state",
                    (Ok(first), Ok(last)) => {
                        table.push_edge(first, last, State(to));
                        covered = Some(hi);
                        continue;
                    }
                    _ => "is outside the alphabet",
                };
                return Err(StoredError::BadEdge { state, edge: [lo, hi, to], problem });
            }
            table.finish_state(row.accepting);
        }
        Ok(minimise(&table))
    }
}
