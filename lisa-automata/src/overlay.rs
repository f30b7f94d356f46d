//! Two sorted lists of edges, read side by side.

use std::ops::ControlFlow;

use crate::{Edge, State, Symbol};

/// Stands for the state that a partial automaton leaves out.
pub(crate) const STUCK: State = State(u32::MAX);

pub(crate) type Pair = (State, State);

/// Calls `each` on the ranges where either list has an edge, in order, with both targets.
pub(crate) fn overlay<'a, S: Symbol, B>(
    mut left: &'a [Edge<S>],
    mut right: &'a [Edge<S>],
    mut each: impl FnMut(S, S, Pair) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let mut from = S::LEAST;
    while let (Some(a), Some(b)) = (left.first(), right.first()) {
        let lo = a.lo.min(b.lo).max(from);
        let at_lo = |edge: &Edge<S>| match edge.lo <= lo {
            true => (edge.hi, edge.to),
            false => (edge.lo.predecessor().unwrap_or(lo), STUCK),
        };
        let (a, b) = (at_lo(a), at_lo(b));
        let hi = a.0.min(b.0);
        each(lo, hi, (a.1, b.1))?;
        for edges in [&mut left, &mut right] {
            if edges.first().is_some_and(|edge| edge.hi == hi) {
                *edges = &edges[1..];
            }
        }
        from = hi.successor().unwrap_or(hi);
    }
    left.iter().try_for_each(|edge| each(edge.lo.max(from), edge.hi, (edge.to, STUCK)))?;
    right.iter().try_for_each(|edge| each(edge.lo.max(from), edge.hi, (STUCK, edge.to)))
}
