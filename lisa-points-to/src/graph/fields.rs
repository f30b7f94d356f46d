//! Loads and stores, which become edges from and to the fields of each object of their base.

use rustc_hash::FxHashMap;

use super::{Event, Filter, Graph, Pointer, Set, Universe};

/// From this many objects on, all the loads of one field from one set share a node, and so do the
/// stores. That takes the sum of the objects and the loads in edges, and not their product.
const MANY: usize = 4;

/// How an object holds a field.
#[derive(Clone, Copy, Default)]
pub(crate) struct Layout {
    pub(crate) filter: Filter,
    /// Whether a load does not see what a store has written.
    pub(crate) is_split: bool,
    /// Whether the owner of the graph is told of the first use.
    pub(crate) is_told: bool,
}

/// The nodes of an object's field.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub(crate) read: Pointer,
    pub(crate) written: Pointer,
}

#[derive(Default)]
pub(super) struct Fields {
    cells: FxHashMap<(u32, u32), Cell>,
    /// By set, field, and whether it is for stores.
    shared: FxHashMap<(Set, u32, bool), Pointer>,
    scratch: Vec<u32>,
}

impl Fields {
    pub(super) fn forget(&mut self, is_kept: impl Fn(Set) -> bool) {
        self.shared.retain(|&(set, ..), _| is_kept(set));
    }
}

impl Graph {
    /// The field of an object, if it has been used.
    pub(crate) fn known_cell(&self, object: u32, field: u32) -> Option<Cell> {
        self.fields.cells.get(&(object, field)).copied()
    }

    /// The field of an object, if it has that field.
    pub(crate) fn cell(
        &mut self,
        universe: &mut impl Universe,
        object: u32,
        field: u32,
    ) -> Option<Cell> {
        self.known_cell(object, field).or_else(|| {
            let layout = universe.layout(object, field)?;
            let written = self.add_node(layout.filter);
            let read = if layout.is_split { self.add_node(Filter::NONE) } else { written };
            let cell = Cell { read, written };
            self.fields.cells.insert((object, field), cell);
            self.events.extend(layout.is_told.then_some(Event::Field(object, field, cell)));
            Some(cell)
        })
    }

    pub(crate) fn load(&mut self, universe: &mut impl Universe, set: Set, field: u32, to: Pointer) {
        self.access(universe, (set, field, false), to);
    }

    pub(crate) fn store(
        &mut self,
        universe: &mut impl Universe,
        set: Set,
        field: u32,
        from: Pointer,
    ) {
        self.access(universe, (set, field, true), from);
    }

    fn access(&mut self, universe: &mut impl Universe, key: (Set, u32, bool), mut value: Pointer) {
        let (set, field, is_store) = key;
        let join = |graph: &mut Graph, value, memory: Cell| match is_store {
            true => graph.add_edge(value, memory.written),
            false => graph.add_edge(memory.read, value),
        };
        if self.sets.members(set).nth(MANY - 1).is_some() {
            let known = self.fields.shared.get(&key).copied();
            let shared = known.unwrap_or_else(|| self.add_node(Filter::NONE));
            join(self, value, Cell { read: shared, written: shared });
            if known.is_some() {
                return;
            }
            self.fields.shared.insert(key, shared);
            value = shared;
        }
        let mut objects = std::mem::take(&mut self.fields.scratch);
        objects.extend(self.sets.members(set));
        self.steps += objects.len();
        for object in objects.drain(..) {
            if let Some(cell) = self.cell(universe, object, field) {
                join(self, value, cell);
            }
        }
        self.fields.scratch = objects;
    }
}
