//! A smaller alphabet for automata whose edges carry large sets, such as all letters.
//!
//! Symbols that no edge tells apart form a class. An operation runs over the numbers of the
//! classes, and only its minimal result is spelled out in ranges again. Classes are numbered in the
//! order of their least symbols, so an automaton is canonical over both alphabets or over neither.

use std::ops::ControlFlow;

use crate::budget::Meter;
use crate::overlay::{STUCK, overlay};
use crate::table::Table;
use crate::{Dfa, Edge, Nfa, State, Symbol};

/// Classes pay off from so many ranges for each state, and for each arrow.
const WIDE: usize = 8;

/// Some labels, one bit for each.
type Mask = u128;

/// A source, the number of a label, and a target.
type Arrow = (State, usize, State);

/// The distinct sets of symbols on some automata. Each is sorted edges whose targets do not count.
struct Labels<S> {
    sets: Vec<Vec<Edge<S>>>,
    arrows_left: usize,
}

impl<S: Symbol> Labels<S> {
    fn if_wide(states: usize, edges: usize) -> Option<Self> {
        (edges / WIDE >= states).then(|| Labels { sets: Vec::new(), arrows_left: edges / WIDE })
    }

    /// The number of the label of one more arrow; `None` if there are too many of either.
    fn number(&mut self, run: impl ExactSizeIterator<Item = Edge<S>> + Clone) -> Option<usize> {
        self.arrows_left = self.arrows_left.checked_sub(1)?;
        let known = self.sets.iter().position(|set| {
            set.len() == run.len()
                && set.iter().zip(run.clone()).all(|(a, b)| (a.lo, a.hi) == (b.lo, b.hi))
        });
        let number = known.unwrap_or_else(|| {
            self.sets.push(run.collect());
            self.sets.len() - 1
        });
        (number < Mask::BITS as usize).then_some(number)
    }

    /// Neighbours with the same ends make an arrow; `None` too if they are not in order.
    fn arrows_of_nfa(&mut self, nfa: &Nfa<S>) -> Option<Vec<Arrow>> {
        let (mut arrows, mut rest) = (Vec::new(), &nfa.edges[..]);
        while let Some(&(from, Edge { to, .. })) = rest.first() {
            let ends = |a: State, b: State| u64::from(a.0) | u64::from(b.0) << 32;
            let other = rest.iter().position(|(f, edge)| ends(*f, edge.to) != ends(from, to));
            let run = rest.split_off(..other.unwrap_or(rest.len()))?;
            arrows.push((from, self.number(run.iter().map(|&(_, edge)| edge))?, to));
        }
        self.sets.iter().all(|set| set.is_sorted_by(|a, b| a.hi < b.lo)).then_some(arrows)
    }

    fn arrows_of_dfa(&mut self, dfa: &Dfa<S>) -> Option<Vec<Arrow>> {
        let mut arrows = Vec::new();
        for from in dfa.states() {
            for run in dfa.edges(from).chunk_by(|a, b| a.to == b.to) {
                arrows.push((from, self.number(run.iter().copied())?, run[0].to));
            }
        }
        Some(arrows)
    }
}

/// A partition of the symbols that are on some edge.
#[derive(Clone, Debug)]
pub(crate) struct Classes<S> {
    /// Sorted ranges, each with the number of its class for a target.
    pieces: Vec<Edge<S>>,
    /// For each class, the labels that hold it.
    masks: Vec<Mask>,
}

impl<S: Symbol> Classes<S> {
    /// The same NFA over its classes, if that pays off.
    pub(crate) fn of_nfa(nfa: &Nfa<S>) -> Option<(Self, Nfa<u32>)> {
        let mut labels = Labels::if_wide(nfa.state_count(), nfa.edges.len())?;
        let arrows = labels.arrows_of_nfa(nfa)?;
        let classes = Self::of_labels(&labels);
        let narrow = Nfa {
            accepting: nfa.accepting.clone(),
            starts: nfa.starts.clone(),
            edges: classes.edges(&arrows),
            epsilons: nfa.epsilons.clone(),
        };
        Some((classes, narrow))
    }

    /// The same two DFAs over their common classes, if that pays off.
    pub(crate) fn of_dfas(a: &Dfa<S>, b: &Dfa<S>) -> Option<(Self, [Dfa<u32>; 2])> {
        let mut labels =
            Labels::if_wide(a.state_count() + b.state_count(), a.edge_count() + b.edge_count())?;
        let both = [(a, labels.arrows_of_dfa(a)?), (b, labels.arrows_of_dfa(b)?)];
        let classes = Self::of_labels(&labels);
        let narrow = both.map(|(dfa, arrows)| {
            let mut edges = classes.edges(&arrows);
            edges.sort_unstable();
            let mut table = Table::with_capacity(dfa.state_count(), edges.len());
            let mut edges = edges.into_iter().peekable();
            for state in dfa.states() {
                while let Some((_, edge)) = edges.next_if(|&(from, _)| from == state) {
                    table.push_edge(edge.lo, edge.hi, edge.to);
                }
                table.finish_state(dfa.is_accepting(state));
            }
            Dfa(table)
        });
        Some((classes, narrow))
    }

    fn of_labels(labels: &Labels<S>) -> Self {
        // Each label costs as much as there are pieces so far, so the large ones come last.
        let mut sets = Vec::from_iter(labels.sets.iter().enumerate());
        sets.sort_unstable_by_key(|(_, set)| set.len());
        let none = || Classes { pieces: Vec::new(), masks: Vec::new() };
        let (mut coarse, mut fine, mut parts) = (none(), none(), Vec::new());
        for (label, set) in sets {
            // Of each class, and then of the other symbols: the parts outside and inside the set.
            parts.clear();
            parts.resize(coarse.masks.len() + 1, [STUCK; 2]);
            fine.masks.clear();
            fine.pieces.clear();
            fine.pieces.reserve(coarse.pieces.len() + set.len());
            let _ = overlay::<S, ()>(
                &coarse.pieces,
                set,
                #[inline(always)]
                |lo, hi, (class, target)| {
                    let (class, inside) = (class.index().min(coarse.masks.len()), target != STUCK);
                    let part = &mut parts[class][usize::from(inside)];
                    if *part == STUCK {
                        *part = State::new(fine.masks.len());
                        let earlier = coarse.masks.get(class).copied().unwrap_or(0);
                        fine.masks.push(earlier | Mask::from(inside) << label);
                    }
                    fine.pieces.push(Edge { lo, hi, to: *part });
                    ControlFlow::Continue(())
                },
            );
            std::mem::swap(&mut coarse, &mut fine);
        }
        coarse
    }

    fn edges(&self, arrows: &[Arrow]) -> Vec<(State, Edge<u32>)> {
        let mut edges = Vec::with_capacity(2 * arrows.len());
        for &(from, label, to) in arrows {
            let holds = |mask: &Mask| mask >> label & 1 == 1;
            let mut lo = 0;
            for alike in self.masks.chunk_by(|a, b| holds(a) == holds(b)) {
                let end = lo + alike.len() as u32;
                edges.extend(holds(&alike[0]).then_some((from, Edge { lo, hi: end - 1, to })));
                lo = end;
            }
        }
        edges
    }

    /// Pays for spelling out so many states. If it cannot, ranges may yet be the cheaper way.
    pub(crate) fn can_spell_out(&self, states: usize, meter: &mut Meter) -> bool {
        meter.spend(states.saturating_mul(self.pieces.len())).is_ok()
    }

    /// The same automaton over the symbols.
    pub(crate) fn spell_out(&self, narrow: &Dfa<u32>) -> Dfa<S> {
        let mut table = Table::with_capacity(narrow.state_count(), self.pieces.len());
        let mut targets = vec![STUCK; self.masks.len()];
        for state in narrow.states() {
            targets.fill(STUCK);
            for edge in narrow.edges(state) {
                targets[edge.lo as usize..=edge.hi as usize].fill(edge.to);
            }
            for piece in &self.pieces {
                if targets[piece.to.index()] != STUCK {
                    table.push_edge(piece.lo, piece.hi, targets[piece.to.index()]);
                }
            }
            table.finish_state(narrow.is_accepting(state));
        }
        Dfa(table)
    }
}
