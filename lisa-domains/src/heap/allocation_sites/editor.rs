//! Makes, renames and drops cells, and tells the other domains of each change.

use lisa_core::domain::{Cell, Cells, Frame};
use lisa_core::ir::{Access, Operand, Var};
use smallvec::SmallVec;

use super::state::{AllocationSitesState, Sites};

/// How many fields deep a cell may lie. It also bounds the recursion here.
const MAX_DEPTH: u32 = 3;
/// Past this many cells, no more are made.
const MAX_CELLS: usize = 48;

/// A cell with each of its parts replaced.
pub(super) fn rename(cell: Cell, new: impl Fn(Var) -> Var) -> Cell {
    match cell {
        Cell::At(Access::Field(object, field)) => Cell::At(Access::Field(new(object), field)),
        Cell::At(Access::Element(array, index, ty)) => {
            let index = index.var().map_or(index, |index| Operand::Var(new(index)));
            Cell::At(Access::Element(new(array), index, ty))
        }
        Cell::Elements(array, ty) => Cell::Elements(new(array), ty),
        other => other,
    }
}

pub(super) struct Editor<'a, 'f> {
    pub(super) frame: &'a Frame<'f>,
    pub(super) heap: &'a mut AllocationSitesState,
    pub(super) cells: &'a mut dyn Cells,
}

impl Editor<'_, '_> {
    /// The cell of an access, in terms of representatives.
    pub(super) fn resolve(&self, access: Access) -> Cell {
        rename(Cell::At(access), |name| self.heap.representative(name))
    }

    /// The name of a cell that exists.
    pub(super) fn find(&self, cell: Cell) -> Option<Var> {
        let name = (!self.heap.cells.is_empty()).then(|| self.frame.name(cell))?;
        self.heap.cells.contains(&name).then_some(name)
    }

    /// Makes a cell that does not exist, if the limits allow. The caller gives it a value.
    pub(super) fn create(&mut self, cell: Cell) -> Option<Var> {
        let fits = self.heap.cells.len() < MAX_CELLS
            && self.depth(cell) <= MAX_DEPTH
            && !cell.parts().any(Var::is_length);
        let name = fits.then(|| self.frame.name(cell))?;
        self.heap.cells.push(name);
        Some(name)
    }

    fn depth(&self, cell: Cell) -> u32 {
        let of = |part| self.frame.cell(part).map_or(0, |inner| self.depth(inner));
        cell.parts().map(|part| of(part) + 1).max().unwrap_or(0)
    }

    fn is_built_on(&self, name: Var, base: Var) -> bool {
        let mut own = self.frame.cell(name).into_iter().flat_map(Cell::parts);
        own.any(|part| part == base || self.is_built_on(part, base))
    }

    /// The site whose latest object a representative is, while that object is private.
    pub(super) fn private_site(&self, name: Var) -> Option<Sites> {
        match self.frame.cell(name) {
            Some(Cell::Object(site)) if self.heap.private & 1 << site != 0 => Some(1 << site),
            _ => None,
        }
    }

    /// Whether a variable may hold the object that a representative stands for.
    pub(super) fn may_alias(&self, var: Var, object: Var) -> bool {
        let own = self.heap.representative(var);
        let is_object = |name| matches!(self.frame.cell(name), Some(Cell::Object(_)));
        match (self.private_site(own), self.private_site(object)) {
            _ if own == object => true,
            _ if is_object(own) && is_object(object) => false,
            (_, Some(site)) => self.heap.held_by(var) & site != 0,
            (Some(site), _) => self.heap.held_by(object) & site != 0,
            (None, None) => true,
        }
    }

    /// Gets ready for `name` to lose its value. What is known through it passes to another name
    /// with the same value, if there is one, and first to one that `stays` accepts.
    pub(super) fn release(&mut self, name: Var, stays: &dyn Fn(Var) -> bool) {
        // Most often it is a temporary that gets its first value.
        if !self.frame.is_part_of_a_cell(name)
            && self.heap.same.iter().all(|&(own, first)| own != name && first != name)
        {
            return;
        }
        if let Some(position) = self.heap.same.iter().position(|&(own, _)| own == name) {
            self.heap.same.remove(position);
            return;
        }
        let copies =
            self.heap.same.iter().filter(|&&(_, first)| first == name).map(|&(own, _)| own);
        let heirs = copies.filter(|&own| !self.is_built_on(own, name));
        let heir = heirs.min_by_key(|&own| (!stays(own), self.frame.cell(own).is_some()));
        self.heap.same.retain_mut(|(own, first)| match heir {
            _ if *first != name => true,
            Some(heir) => {
                *first = heir;
                *own != heir
            }
            None => false,
        });

        let is_child = |cell: Cell| cell.parts().any(|part| part == name);
        while let Some((child, cell)) = self.find_cell(|_, cell| is_child(cell)) {
            let renamed =
                heir.map(|heir| rename(cell, |part| if part == name { heir } else { part }));
            if let Some(moved) =
                renamed.filter(|&c| self.find(c).is_none()).and_then(|c| self.create(c))
            {
                if let Cell::Elements(..) = cell {
                    self.cells.expand(moved, child);
                } else {
                    self.cells.copy(moved, child.into());
                    self.heap.same.push((moved, self.heap.representative(child)));
                }
            }
            self.drop_cell(child, stays);
        }
    }

    fn find_cell(&self, accept: impl Fn(&Self, Cell) -> bool) -> Option<(Var, Cell)> {
        let mut cells =
            self.heap.cells.iter().filter_map(|&name| Some((name, self.frame.cell(name)?)));
        cells.find(|&(_, cell)| accept(self, cell))
    }

    fn drop_cell(&mut self, name: Var, stays: &dyn Fn(Var) -> bool) {
        self.release(name, stays);
        self.heap.cells.retain(|other| *other != name);
        self.cells.forget(name);
    }

    /// Drops the cells that `is_stale` accepts, also those that get such a name on the way.
    pub(super) fn drop_cells(&mut self, is_stale: impl Fn(&Self, Cell) -> bool) {
        while let Some((name, _)) = self.find_cell(&is_stale) {
            self.drop_cell(name, &|_| true);
        }
    }

    /// The cells that exist.
    pub(super) fn existing(&self) -> SmallVec<[(Var, Cell); 8]> {
        self.heap.cells.iter().filter_map(|&name| Some((name, self.frame.cell(name)?))).collect()
    }
}
