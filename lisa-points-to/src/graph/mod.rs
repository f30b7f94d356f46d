//! The graph of inclusions between sets of objects, which knows nothing of programs.
//!
//! A node's set has been passed along each of its edges and shown to each of its uses. What has
//! arrived since waits beside it. Waves visit the waiting nodes in topological order, and pass on only
//! what is new (Pereira and Berlin, 2009).

mod cycles;
mod fields;
mod sets;
pub(crate) mod words;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

pub(crate) use fields::{Cell, Layout};
use rustc_hash::FxHashMap;
pub(crate) use sets::{Set, Sets};
use smallvec::SmallVec;
use words::Word;

/// Something that points to objects: a variable in one context, a field of an object, or a plugin's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pointer(pub(crate) u32);

/// Which objects a node admits. A [`Universe`] gives it its meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Filter(pub(crate) u32);

impl Filter {
    pub(crate) const NONE: Filter = Filter(0);
}

/// What the graph must know of objects.
pub(crate) trait Universe {
    /// Takes out the objects that a filter does not admit.
    fn filter(&mut self, filter: Filter, objects: &mut Vec<Word>);

    /// How an object holds a field, if it has that field.
    fn layout(&mut self, object: u32, field: u32) -> Option<Layout>;
}

/// What is done with each object of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Use {
    /// One of its fields is read into a node.
    Load(u32, Pointer),
    /// One of its fields is written from a node.
    Store(u32, Pointer),
    /// It is the receiver of the call with this number.
    Call(u32),
    /// It is shown to the watcher with this number.
    Watch(u32),
}

/// What the graph leaves to its owner. A set in it lasts until the next event is asked for.
pub(crate) enum Event {
    Call(u32, Set),
    Watch(u32, Set),
    /// An object's field, whose layout asks for this, is used for the first time.
    Field(u32, u32, Cell),
}

#[derive(Default)]
struct Node {
    set: Set,
    filter: Filter,
    rank: u32,
    arrived: SmallVec<[Set; 4]>,
    edges: SmallVec<[Pointer; 4]>,
    uses: SmallVec<[Use; 1]>,
}

#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) sets: Sets,
    nodes: Vec<Node>,
    /// For each node, itself or the one that it has been merged into.
    leaders: Vec<Pointer>,
    /// The ranks and numbers of the nodes that this wave has yet to visit, and that the next will.
    wave: BinaryHeap<Reverse<(u32, Pointer)>>,
    next_wave: Vec<Pointer>,
    /// The lowest rank that this wave can still visit.
    front: u32,
    shown: VecDeque<(Use, Set)>,
    events: VecDeque<Event>,
    fields: fields::Fields,
    filtered: FxHashMap<(Set, Filter), Set>,
    edge_count: usize,
    /// The edges added, and the steps taken, since the nodes were last ranked.
    new_edges: usize,
    steps: usize,
    /// How often sets have been freed. Whoever keeps ids must drop them when this changes.
    pub(crate) sweeps: u32,
}

impl Graph {
    pub(crate) fn size(&self) -> (usize, usize) {
        (self.nodes.len(), self.edge_count)
    }

    pub(crate) fn add_node(&mut self, filter: Filter) -> Pointer {
        let pointer = Pointer(self.nodes.len() as u32);
        self.nodes.push(Node { filter, rank: pointer.0, ..Node::default() });
        self.leaders.push(pointer);
        pointer
    }

    fn leader(&self, pointer: Pointer) -> Pointer {
        self.leaders[pointer.0 as usize]
    }

    fn node(&mut self, pointer: Pointer) -> &mut Node {
        let leader = self.leader(pointer);
        &mut self.nodes[leader.0 as usize]
    }

    /// The objects that have been passed on, which once no event is left are all.
    pub(crate) fn set(&self, pointer: Pointer) -> Set {
        self.nodes[self.leader(pointer).0 as usize].set
    }

    pub(crate) fn add_object(&mut self, pointer: Pointer, object: u32) {
        let set = self.sets.intern(&[Word::of(object)]);
        self.send(pointer, set);
    }

    pub(crate) fn send(&mut self, to: Pointer, set: Set) {
        let (to, front) = (self.leader(to), self.front);
        let node = &mut self.nodes[to.0 as usize];
        if set == Set::EMPTY || set == node.set || node.arrived.last() == Some(&set) {
            return;
        }
        node.arrived.push(set);
        match node.arrived.len() {
            1 if node.rank >= front => self.wave.push(Reverse((node.rank, to))),
            1 => self.next_wave.push(to),
            _ => {}
        }
    }

    pub(crate) fn add_edge(&mut self, from: Pointer, to: Pointer) {
        let (from, to) = (self.leader(from), self.leader(to));
        let node = &mut self.nodes[from.0 as usize];
        if from != to && node.edges.last() != Some(&to) {
            node.edges.push(to);
            let set = node.set;
            self.send(to, set);
            self.edge_count += 1;
            self.new_edges += 1;
        }
    }

    pub(crate) fn add_use(&mut self, pointer: Pointer, usage: Use) {
        let node = self.node(pointer);
        node.uses.push(usage);
        if let set = node.set
            && set != Set::EMPTY
        {
            self.shown.push_back((usage, set));
        }
    }

    /// Propagates until there is something for the owner to do, or nothing changes any more.
    pub(crate) fn next_event(&mut self, universe: &mut impl Universe) -> Option<Event> {
        loop {
            if let Some(event) = self.events.pop_front() {
                return Some(event);
            }
            match self.shown.pop_front() {
                Some((Use::Load(field, to), set)) => self.load(universe, set, field, to),
                Some((Use::Store(field, from), set)) => self.store(universe, set, field, from),
                Some((Use::Call(call), set)) => return Some(Event::Call(call, set)),
                Some((Use::Watch(watcher), set)) => return Some(Event::Watch(watcher, set)),
                None if self.sets.is_littered(self.nodes.len()) => self.sweep(),
                None => match self.wave.pop() {
                    Some(Reverse((rank, pointer))) => {
                        self.front = rank + 1;
                        self.visit(universe, pointer);
                    }
                    None if self.next_wave.is_empty() => return None,
                    None => self.start_wave(),
                },
            }
        }
    }

    fn start_wave(&mut self) {
        // Ranking costs about as much as a step on each node and edge.
        let size = self.nodes.len() + self.edge_count;
        if self.steps > size && self.new_edges > size / 64 {
            self.order();
        }
        self.front = 0;
        let waiting = self.next_wave.drain(..).map(|pointer| self.leaders[pointer.0 as usize]);
        self.wave.extend(waiting.map(|own| Reverse((self.nodes[own.0 as usize].rank, own))));
    }

    /// Merges the cycles, and ranks the nodes anew.
    pub(crate) fn order(&mut self) {
        self.next_wave.extend(self.wave.drain().map(|Reverse((_, pointer))| pointer));
        self.front = u32::MAX;
        self.collapse_cycles();
        self.rank();
        (self.steps, self.new_edges) = (0, 0);
    }

    fn visit(&mut self, universe: &mut impl Universe, pointer: Pointer) {
        let node = &mut self.nodes[pointer.0 as usize];
        let mut more = match &mut std::mem::take(&mut node.arrived)[..] {
            [only] => *only,
            several => self.sets.unite(several),
        };
        if let filter = node.filter
            && filter != Filter::NONE
        {
            let narrow = || self.sets.narrow(more, |_, words| universe.filter(filter, words));
            more = *self.filtered.entry((more, filter)).or_insert_with(narrow);
        }
        let added;
        (node.set, added) = self.sets.absorb(node.set, more);
        self.steps += 1;
        self.pass_on(pointer, added);
    }

    fn pass_on(&mut self, pointer: Pointer, added: Set) {
        if added == Set::EMPTY {
            return;
        }
        let node = &mut self.nodes[pointer.0 as usize];
        self.shown.extend(node.uses.iter().map(|&usage| (usage, added)));
        self.steps += node.edges.len() + node.uses.len();
        let edges = std::mem::take(&mut node.edges);
        edges.iter().for_each(|&to| self.send(to, added));
        self.nodes[pointer.0 as usize].edges = edges;
    }

    fn sweep(&mut self) {
        let mut used =
            self.nodes.iter().flat_map(|node| node.arrived.iter().copied().chain([node.set]));
        let is_kept = self.sets.sweep(&mut used);
        self.fields.forget(is_kept);
        self.filtered.clear();
        self.sweeps += 1;
    }
}
