//! The subset construction, over ranges.
//!
//! A subset holds only the states that accept or read a symbol. Subsets are never sorted: their
//! hash ignores order, and the marks that the ε-closure leaves decide equality.

use hashbrown::HashTable;

use crate::budget::{Budgeted, Meter};
use crate::grouped::Grouped;
use crate::table::Table;
use crate::{Edge, Nfa, State, Symbol};

struct Subsets<'a, S> {
    accepting: &'a [bool],
    edges: &'a Grouped<Edge<S>>,
    epsilons: Grouped<State>,
    /// All subsets end to end; `bounds` says where each begins.
    members: Vec<State>,
    bounds: Vec<usize>,
    by_hash: HashTable<(u64, State)>,
    /// The subset that is the closure of one state, which is the usual case.
    of_single: Vec<Option<State>>,
    /// The last closure that reached each state.
    marks: Vec<u32>,
    closures: u32,
    stack: Vec<State>,
}

fn scatter(state: State) -> u64 {
    let mixed = (u64::from(state.0) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(26)
}

impl<S: Symbol> Subsets<'_, S> {
    fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The subset that some edges lead to together.
    fn target(&mut self, edges: &[Edge<S>], meter: &mut Meter) -> Budgeted<State> {
        let [edge] = edges else { return self.closure(edges.iter().map(|edge| edge.to), meter) };
        if let Some(known) = self.of_single[edge.to.index()] {
            return Ok(known);
        }
        let subset = self.closure([edge.to], meter)?;
        self.of_single[edge.to.index()] = Some(subset);
        Ok(subset)
    }

    fn closure(
        &mut self,
        seeds: impl IntoIterator<Item = State>,
        meter: &mut Meter,
    ) -> Budgeted<State> {
        self.closures += 1;
        let (first, mut hash, mut steps) = (self.members.len(), 0u64, 1);
        self.stack.extend(seeds);
        while let Some(state) = self.stack.pop() {
            steps += 1;
            if std::mem::replace(&mut self.marks[state.index()], self.closures) == self.closures {
                continue;
            }
            if !self.edges.of(state.index()).is_empty() || self.accepting[state.index()] {
                self.members.push(state);
                hash = hash.wrapping_add(scatter(state));
            }
            self.epsilons.of(state.index()).iter().for_each(|&next| self.stack.push(next));
        }
        meter.spend(steps)?;

        let same = |&(other_hash, other): &(u64, State)| {
            other_hash == hash && {
                let members = self.members_of(other.index());
                members.len() == self.members.len() - first
                    && members.iter().all(|state| self.marks[state.index()] == self.closures)
            }
        };
        if let Some(&(_, known)) = self.by_hash.find(hash, same) {
            self.members.truncate(first);
            return Ok(known);
        }
        let subset = State::new(self.len());
        self.bounds.push(self.members.len());
        meter.admit(self.len())?;
        self.by_hash.insert_unique(hash, (hash, subset), |entry| entry.0);
        Ok(subset)
    }

    fn members_of(&self, subset: usize) -> &[State] {
        &self.members[self.bounds[subset]..self.bounds[subset + 1]]
    }
}

/// Determinises, and shows `visit` the subset behind each state in turn.
pub(crate) fn construct<S: Symbol>(
    nfa: &Nfa<S>,
    meter: &mut Meter,
    mut visit: impl FnMut(&[State]),
) -> Budgeted<Table<S>> {
    let states = nfa.state_count();
    meter.spend(states + nfa.edges.len() + nfa.epsilons.len())?;
    let edges = Grouped::new(states, nfa.edges.iter().map(|&(from, edge)| (from.index(), edge)));
    let mut subsets = Subsets {
        accepting: &nfa.accepting,
        edges: &edges,
        epsilons: Grouped::new(states, nfa.epsilons.iter().map(|&(from, to)| (from.index(), to))),
        members: Vec::with_capacity(2 * states),
        bounds: Vec::with_capacity(states + 2),
        by_hash: HashTable::with_capacity(states),
        of_single: vec![None; states],
        marks: vec![0; states],
        closures: 0,
        stack: Vec::new(),
    };
    subsets.bounds.push(0);
    subsets.closure(nfa.starts.iter().copied(), meter)?;

    let mut table = Table::with_capacity(states, nfa.edges.len());
    let (mut leaving, mut open) = (Vec::<Edge<S>>::new(), Vec::<Edge<S>>::new());
    while table.len() < subsets.len() {
        let members = subsets.members_of(table.len());
        visit(members);
        let accepting = members.iter().any(|state| nfa.accepting[state.index()]);
        leaving.clear();
        members.iter().for_each(|state| leaving.extend_from_slice(edges.of(state.index())));
        meter.spend(leaving.len())?;
        leaving.sort_unstable_by_key(|edge| edge.lo);

        // Sweep the alphabet; `open` has the edges that cover `lo`.
        let mut ahead = &leaving[..];
        let mut resume = None;
        while let Some(lo) = resume.or(ahead.first().map(|edge| edge.lo)) {
            let (opening, rest) = ahead.split_at(ahead.iter().take_while(|e| e.lo == lo).count());
            open.extend_from_slice(opening);
            ahead = rest;
            let before_next = ahead.first().and_then(|edge| edge.lo.predecessor());
            let hi =
                open.iter().map(|edge| edge.hi).fold(before_next.unwrap_or(S::GREATEST), S::min);
            table.push_edge(lo, hi, subsets.target(&open, meter)?);
            open.retain(|edge| edge.hi > hi);
            resume = if open.is_empty() { None } else { hi.successor() };
        }
        table.finish_state(accepting);
    }
    Ok(table)
}
