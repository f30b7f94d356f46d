//! The names beyond a body's own variables, and the numbers of allocation sites.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::ir::{Access, Var};
use crate::program::{FieldId, Kind, MethodId, TypeId};

/// A method that has any cells gets room for so many at once.
const USUAL_CELLS: usize = 14;

/// What a name beyond the body's own variables stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cell {
    /// One field or element. Its object and index are themselves names.
    At(Access),
    /// All the elements of an array at once, with the type that they are read as.
    Elements(Var, TypeId),
    /// An object that the heap domain numbers.
    Object(u32),
    /// The fact that a class initialiser has been started.
    Initialised(MethodId),
    /// A value that an analysis needs for a moment.
    Scratch(Kind),
    /// The length of a string that is being made.
    #[doc(hidden)]
    NewLength,
    /// A part of an object that the heap domain numbers.
    Member(u32, Slot),
    /// The argument at a position, on its way between a caller and a callee.
    Passed(u32, Kind),
    /// A result or an error, on its way to a caller or a handler.
    Outcome(Kind),
    /// A numbered copy of a field, which is made only to show a state.
    #[doc(hidden)]
    Shown(FieldId, u32),
}

impl Cell {
    /// The names that it is made of: its object, then its index.
    #[doc(hidden)]
    #[inline]
    pub fn parts(self) -> impl Iterator<Item = Var> {
        let (object, index) = match self {
            Cell::At(Access::Field(object, _)) | Cell::Elements(object, _) => (Some(object), None),
            Cell::At(Access::Element(array, index, _)) => (Some(array), index.var()),
            _ => (None, None),
        };
        object.into_iter().chain(index)
    }
}

/// A part of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Slot {
    /// A field.
    Field(FieldId),
    /// The element at an index.
    Element(u32, Kind),
    /// All its values of one kind that have no slot of their own.
    Rest(Kind),
    /// A number of leading elements of which none is null.
    #[doc(hidden)]
    Filled,
}

/// A group of objects that a heap domain does not tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Site {
    /// Those that the statement which assigns a variable makes in the present context. The number
    /// tells apart several that it makes at once.
    Statement(Var, u32),
    /// Those of one class.
    Class(TypeId),
    /// All.
    Anywhere,
}

/// On whose behalf a statement runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scope {
    /// Tells apart the contexts, and so the methods.
    pub(crate) context: u32,
    /// Tells apart the iterations and partitions within a context.
    pub(crate) visit: u32,
    pub(crate) initialising: Option<TypeId>,
    pub(crate) is_model: bool,
}

/// Cells and sites are numbered as they are first asked for.
#[derive(Clone)]
pub(crate) struct CellTable {
    first: usize,
    cells: Vec<Cell>,
    names: FxHashMap<Cell, Var>,
    /// The names that those cells are made of.
    pub(super) parts: FixedBitSet,
    sites: FxHashMap<(Site, Scope), u32>,
    /// The classes that are known to have callbacks, or to have none.
    pub(super) has_callbacks: FxHashMap<TypeId, bool>,
}

impl CellTable {
    /// A table for bodies that have at most `first` variables.
    pub(crate) fn starting_at(first: usize) -> Self {
        CellTable {
            first,
            cells: Vec::new(),
            names: FxHashMap::default(),
            parts: FixedBitSet::new(),
            sites: FxHashMap::default(),
            has_callbacks: FxHashMap::default(),
        }
    }

    pub(super) fn name(&mut self, cell: Cell) -> Var {
        if self.cells.is_empty() {
            self.cells.reserve(USUAL_CELLS);
            self.names.reserve(USUAL_CELLS);
        }
        *self.names.entry(cell).or_insert_with(|| {
            cell.parts().for_each(|part| self.parts.grow_and_insert(part.index()));
            self.cells.push(cell);
            Var::new(self.first + self.cells.len() - 1)
        })
    }

    #[inline]
    pub(super) fn cell(&self, name: Var) -> Option<Cell> {
        self.cells.get(name.index().checked_sub(self.first)?).copied()
    }

    pub(super) fn site(&mut self, site: Site, scope: Scope) -> u32 {
        let scope = if matches!(site, Site::Statement(..)) { scope } else { Scope::default() };
        let next = self.sites.len() as u32;
        *self.sites.entry((site, scope)).or_insert(next)
    }
}
