//! Trimming, minimisation and canonical numbering.
//!
//! This is Hopcroft's refinement without an alphabet: a splitter tells two states apart if the
//! sets of symbols that lead from them into it differ. The cost thus follows the number of ranges.

use crate::classes::Classes;
use crate::grouped::Grouped;
use crate::table::Table;
use crate::{Dfa, State, Symbol};

/// A deterministic automaton that may have redundant and useless states.
///
/// ```
/// use lisa_automata::{Budget, Nfa};
///
/// let mut nfa = Nfa::new();
/// let start = nfa.add_state();
/// nfa.add_start(start);
/// for letter in ['a', 'b'] {
///     let end = nfa.add_state();
///     nfa.add_edge(start, letter..=letter, end);
///     nfa.set_accepting(end, true);
/// }
/// let raw = nfa.subset_construction(Budget::DEFAULT)?;
/// assert_eq!((raw.state_count(), raw.minimise().state_count()), (3, 2));
/// # Ok::<(), lisa_automata::BudgetExceeded>(())
/// ```
#[derive(Clone, Debug)]
pub struct RawDfa<S>(pub(crate) Raw<S>);

#[derive(Clone, Debug)]
pub(crate) enum Raw<S> {
    OnRanges(Table<S>),
    OnClasses(Classes<S>, Table<u32>),
}

impl<S: Symbol> RawDfa<S> {
    /// How many states there are.
    pub fn state_count(&self) -> usize {
        match &self.0 {
            Raw::OnRanges(table) => table.len(),
            Raw::OnClasses(_, table) => table.len(),
        }
    }

    /// The minimal automaton of the same language. It is no larger, and so needs no budget.
    pub fn minimise(&self) -> Dfa<S> {
        match &self.0 {
            Raw::OnRanges(table) => minimise(table),
            Raw::OnClasses(classes, table) => classes.spell_out(&minimise(table)),
        }
    }
}

/// The block of the states from which nothing is accepted.
const DEAD: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Place {
    block: u32,
    at: u32,
}

/// Blocks of live states, each a stretch of `order`.
struct Partition {
    order: Vec<State>,
    places: Vec<Place>,
    blocks: Vec<(u32, u32)>,
    splitters: Vec<u32>,
}

impl Partition {
    /// The accepting states, and the others that lead to one.
    fn of_live_states<S: Symbol>(table: &Table<S>, incoming: &Grouped<(u32, State)>) -> Self {
        let mut places = vec![Place { block: DEAD, at: 0 }; table.len()];
        let mut order = Vec::with_capacity(table.len());
        for state in table.states().filter(|&state| table.is_accepting(state)) {
            places[state.index()] = Place { block: 0, at: order.len() as u32 };
            order.push(state);
        }
        let accepting = order.len() as u32;
        let mut next = 0;
        while let Some(state) = order.get(next) {
            for &(_, source) in incoming.of(state.index()) {
                if places[source.index()].block == DEAD {
                    places[source.index()] = Place { block: 1, at: order.len() as u32 };
                    order.push(source);
                }
            }
            next += 1;
        }
        let mut blocks = Vec::with_capacity(order.len());
        blocks.push((0, accepting));
        blocks.extend(Some((accepting, order.len() as u32)).filter(|(first, end)| first < end));
        // The automaton is partial, so neither block follows from the other.
        let splitters = (0..blocks.len() as u32).rev().collect();
        Partition { order, places, blocks, splitters }
    }

    fn block(&self, state: State) -> u32 {
        self.places[state.index()].block
    }

    fn members(&self, block: u32) -> &[State] {
        let (first, end) = self.blocks[block as usize];
        &self.order[first as usize..end as usize]
    }

    /// Parts some states of one block from the rest. The smaller part becomes a new splitter.
    fn split(&mut self, block: u32, states: impl ExactSizeIterator<Item = State>) {
        let (first, end) = self.blocks[block as usize];
        let middle = first + states.len() as u32;
        if middle == end {
            return;
        }
        for (at, state) in (first..).zip(states) {
            let (old, displaced) = (self.places[state.index()].at, self.order[at as usize]);
            self.order.swap(at as usize, old as usize);
            self.places[displaced.index()].at = old;
            self.places[state.index()].at = at;
        }
        let (front, back) = ((first, middle), (middle, end));
        let (small, large) =
            if middle - first <= end - middle { (front, back) } else { (back, front) };
        let new = self.blocks.len() as u32;
        self.blocks[block as usize] = large;
        self.blocks.push(small);
        self.splitters.push(new);
        for state in &self.order[small.0 as usize..small.1 as usize] {
            self.places[state.index()].block = new;
        }
    }

    fn refine<S: Symbol>(&mut self, table: &Table<S>, incoming: &Grouped<(u32, State)>) {
        let mut entering: Vec<(u32, State)> = Vec::new();
        let mut ranges: Vec<(S, S)> = Vec::new();
        // A source's block, the source, and where its symbols are in `ranges`.
        let mut sources: Vec<(u32, State, u32, u32)> = Vec::new();
        while self.blocks.len() < self.order.len()
            && let Some(splitter) = self.splitters.pop()
        {
            entering.clear();
            for state in self.members(splitter) {
                let can_split = |edge: &&(u32, State)| self.members(self.block(edge.1)).len() > 1;
                entering.extend(incoming.of(state.index()).iter().filter(can_split));
            }
            // The table has its edges by source and then by symbol.
            entering.sort_unstable_by_key(|edge| edge.0);
            ranges.clear();
            sources.clear();
            for edges in entering.chunk_by(|a, b| a.1 == b.1) {
                let first = ranges.len();
                for edge in edges.iter().map(|edge| table.edges[edge.0 as usize]) {
                    match ranges[first..].last_mut() {
                        Some(last) if last.1.successor() == Some(edge.lo) => last.1 = edge.hi,
                        _ => ranges.push((edge.lo, edge.hi)),
                    }
                }
                let source = edges[0].1;
                sources.push((self.block(source), source, first as u32, ranges.len() as u32));
            }
            let key = |&(block, _, first, end): &(u32, State, u32, u32)| {
                (block, &ranges[first as usize..end as usize])
            };
            sources.sort_unstable_by(|a, b| key(a).cmp(&key(b)));
            for alike in sources.chunk_by(|a, b| key(a) == key(b)) {
                self.split(self.block(alike[0].1), alike.iter().map(|source| source.1));
            }
        }
    }
}

pub(crate) fn minimise<S: Symbol>(table: &Table<S>) -> Dfa<S> {
    let edges = table.states().flat_map(|source| {
        table.span(source).map(move |at| (table.edges[at].to.index(), (at as u32, source)))
    });
    let incoming = Grouped::new(table.len(), edges);
    let mut partition = Partition::of_live_states(table, &incoming);
    if partition.block(State::START) == DEAD {
        return Dfa::empty();
    }
    partition.refine(table, &incoming);

    // Number the blocks breadth first, which depends on the language alone.
    let blocks = partition.blocks.len();
    let mut numbers = vec![None; blocks];
    numbers[partition.block(State::START) as usize] = Some(State::START);
    let mut queue = Vec::with_capacity(blocks);
    queue.push(State::START);
    let edges = (0..blocks as u32).map(|block| table.span(partition.members(block)[0]).len());
    let mut minimal = Table::with_capacity(blocks, edges.sum());
    while let Some(&state) = queue.get(minimal.len()) {
        for edge in table.edges(state).iter().filter(|edge| partition.block(edge.to) != DEAD) {
            let to = *numbers[partition.block(edge.to) as usize].get_or_insert_with(|| {
                queue.push(edge.to);
                State::new(queue.len() - 1)
            });
            minimal.push_edge(edge.lo, edge.hi, to);
        }
        minimal.finish_state(table.is_accepting(state));
    }
    Dfa(minimal)
}
