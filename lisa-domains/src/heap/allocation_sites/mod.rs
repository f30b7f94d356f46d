//! A field-sensitive allocation-site heap with recency (Balakrishnan and Reps, 2006).
//!
//! The latest object of each site has a name. Older objects, and those that come from outside the
//! method, are known through the variables and fields that lead to them: the cell for `this.f`
//! appears when it is first read or written. So each cell but the summary of an array's elements
//! stands for one place, is updated strongly, and dies on a write or call that may touch that place.

mod editor;
mod state;

use editor::Editor;
use lisa_core::Answer;
use lisa_core::domain::{Cell, Cells, Frame, HeapDomain, Invocation};
use lisa_core::facts::Facts;
use lisa_core::ir::{Access, Const, Operand, Var};
use lisa_core::program::{Kind, MethodId, TypeId};
use smallvec::SmallVec;
pub use state::AllocationSitesState;
use state::Sites;

/// A write at a constant index gets a cell of its own below this, which spares large literals.
const MAX_WRITTEN_INDEX: i64 = 8;
/// From this constant index on, a write drops the summary of the elements: a join for each entry of a
/// large table takes long, and proves next to nothing.
const MAX_SUMMARISED_INDEX: i64 = 64;

/// Tells objects apart by where they were made, and fields by their names.
#[derive(Clone, Copy, Debug, Default)]
pub struct AllocationSites;

impl Editor<'_, '_> {
    fn overwrite(&mut self, target: Var) {
        self.release(target, &|_| true);
        self.heap.may_hold.retain(|(name, _)| *name != target);
    }

    fn is_tracked(&self, access: Access) -> bool {
        access.field().is_none_or(|field| !self.frame.program().field(field).is_volatile)
    }

    fn escape(&mut self, value: Operand) {
        if let Operand::Var(var) = value {
            self.heap.publish(self.heap.held_by(var));
        }
    }

    /// Gives a new object's fields, as far as the method reads them, their default.
    fn clear_fields(&mut self, object: Var, ty: TypeId) {
        let program = self.frame.program();
        for &id in self.frame.fields_read() {
            let (field, access) = (program.field(id), Access::Field(object, id));
            if !field.is_volatile
                && program.is_subtype(ty, field.owner) == Answer::Yes
                && let Some(cell) = self.create(Cell::At(access))
            {
                self.cells.copy(cell, Const::zero(field.ty.kind()).into());
            }
        }
    }

    /// Gives a new array's elements their default, or the arrays of its next dimension.
    fn clear_elements(&mut self, array: Var, ty: TypeId, inner: Option<Operand>) {
        let Some(element) = self.frame.program().element_type(ty) else { return };
        let Some(cell) = self.create(Cell::Elements(array, element)) else { return };
        let Some(length) = inner else {
            return self.cells.copy(cell, Const::zero(element.kind()).into());
        };
        self.cells.reset(cell, &Facts::object(element));
        self.cells.copy(cell.length(), length);
    }

    /// The summary of the elements of an array, if it is of the kind that an access reads.
    fn summary(&self, cell: Cell) -> Option<Var> {
        let Cell::At(Access::Element(array, _, ty)) = cell else { return None };
        let matches = |cell: Cell| matches!(cell, Cell::Elements(of, own) if of == array && own.kind() == ty.kind());
        self.existing().into_iter().find(|&(_, cell)| matches(cell)).map(|(name, _)| name)
    }

    /// Whether a write at `written` may change a cell.
    fn may_overlap(&self, written: Access, cell: Cell) -> bool {
        let Cell::At(place) = cell else { return false };
        match (written, place) {
            (Access::Static(a), Access::Static(b)) => a == b,
            (Access::Field(var, a), Access::Field(object, b)) => {
                a == b && self.may_alias(var, object)
            }
            (Access::Element(var, i, a), Access::Element(array, j, b)) => {
                let are_apart = i.as_integer().zip(j.as_integer()).is_some_and(|(i, j)| i != j);
                a.kind() == b.kind() && !are_apart && self.may_alias(var, array)
            }
            _ => false,
        }
    }

    /// Whether a call may change a cell.
    fn may_change(&self, call: &Invocation, cell: Cell) -> bool {
        let effects = call.effects;
        let object = cell.parts().next();
        let is_argument = |position: usize| {
            let argument = call.arguments.get(position).and_then(|argument| argument.var());
            argument.zip(object).is_some_and(|(var, object)| {
                self.frame.kind(var) == Kind::Ref && self.may_alias(var, object)
            })
        };
        let is_reached = || {
            object.is_none_or(|object| self.private_site(object).is_none())
                || (0..call.arguments.len()).any(is_argument)
        };
        match cell {
            Cell::At(Access::Field(_, field) | Access::Static(field)) => {
                let is_initialised = effects.anything || effects.receiver_fields.contains(&field);
                let is_written = (effects.anything && !self.frame.is_stable(field))
                    || effects.fields.binary_search(&field).is_ok();
                (is_written && is_reached())
                    || (call.is_constructor && is_initialised && is_argument(0))
            }
            Cell::At(_) | Cell::Elements(..) => {
                ((effects.anything || effects.elements) && is_reached())
                    || (0..call.arguments.len())
                        .any(|n| effects.elements_of.contains(n) && is_argument(n))
            }
            _ => false,
        }
    }
}

impl HeapDomain for AllocationSites {
    type State = AllocationSitesState;

    fn assign(
        &self,
        frame: &Frame,
        heap: &mut AllocationSitesState,
        target: Var,
        source: Option<Var>,
        cells: &mut dyn Cells,
    ) {
        Editor { frame, heap, cells }.overwrite(target);
        if let Some(source) = source {
            heap.same.push((target, heap.representative(source)));
            let held = heap.held_by(source);
            heap.may_hold.extend((held != 0).then_some((target, held)));
        }
    }

    fn allocate(
        &self,
        frame: &Frame,
        heap: &mut AllocationSitesState,
        target: Var,
        ty: TypeId,
        lengths: &[Operand],
        cells: &mut dyn Cells,
    ) {
        // Sites that share a number take turns, which only makes an object count as old sooner.
        let site = (target.index() % Sites::BITS as usize) as u32;
        let object = frame.name(Cell::Object(site));
        let mut editor = Editor { frame, heap, cells };
        editor.overwrite(target);
        editor.release(object, &|_| true);
        editor.heap.publish(1 << site);
        if lengths.is_empty() {
            editor.clear_fields(object, ty);
        } else {
            editor.clear_elements(object, ty, lengths.get(1).copied());
        }
        heap.private |= 1 << site;
        heap.same.push((target, object));
        heap.may_hold.push((target, 1 << site));
    }

    fn read(
        &self,
        frame: &Frame,
        heap: &mut AllocationSitesState,
        access: Access,
        declared: &dyn Fn() -> Facts,
        cells: &mut dyn Cells,
    ) -> Option<Var> {
        let mut editor = Editor { frame, heap, cells };
        let cell = editor.is_tracked(access).then(|| editor.resolve(access))?;
        editor.find(cell).or_else(|| {
            let name = editor.create(cell)?;
            match editor.summary(cell) {
                Some(summary) => editor.cells.expand(name, summary),
                None => editor.cells.reset(name, &declared()),
            }
            Some(name)
        })
    }

    fn write(
        &self,
        frame: &Frame,
        heap: &mut AllocationSitesState,
        access: Access,
        value: Operand,
        cells: &mut dyn Cells,
    ) {
        let mut editor = Editor { frame, heap, cells };
        editor.drop_cells(|editor, cell| editor.may_overlap(access, cell));
        let mut is_worth_a_cell = editor.is_tracked(access);
        if let Access::Element(var, index, ty) = access {
            if index.as_integer().is_some_and(|index| index >= MAX_SUMMARISED_INDEX) {
                editor.drop_cells(|editor, cell| {
                    matches!(cell, Cell::Elements(array, _) if editor.may_alias(var, array))
                });
            }
            for (name, cell) in editor.existing() {
                if let Cell::Elements(array, own) = cell
                    && own.kind() == ty.kind()
                    && editor.may_alias(var, array)
                {
                    editor.cells.merge(name, value);
                }
            }
            is_worth_a_cell = index.as_integer().is_none_or(|index| index < MAX_WRITTEN_INDEX);
        }
        editor.escape(value);
        let cell = editor.resolve(access);
        if let Some(name) = is_worth_a_cell.then(|| editor.create(cell)).flatten() {
            editor.cells.copy(name, value);
            if let Some(source) = value.var().filter(|source| !source.is_length()) {
                heap.same.push((name, heap.representative(source)));
            }
        }
    }

    fn invoke(
        &self,
        frame: &Frame,
        heap: &mut AllocationSitesState,
        call: &Invocation,
        cells: &mut dyn Cells,
    ) {
        let mut editor = Editor { frame, heap, cells };
        if let Some(initialiser) = call.once {
            if editor.find(Cell::Initialised(initialiser)).is_some() {
                return;
            }
            editor.create(Cell::Initialised(initialiser));
        }
        for (position, &argument) in call.arguments.iter().enumerate() {
            if call.effects.keeps.contains(position) {
                editor.escape(argument);
            }
        }
        editor.drop_cells(|editor, cell| editor.may_change(call, cell));
    }

    fn retain(
        &self,
        frame: &Frame,
        heap: &mut AllocationSitesState,
        is_live: &dyn Fn(Var) -> bool,
        cells: &mut dyn Cells,
    ) {
        let first_cell = frame.body().var_count();
        let stays = |name: Var| name.index() >= first_cell || is_live(name);
        heap.same.retain(|(name, _)| stays(*name));
        heap.may_hold.retain(|(name, _)| stays(*name));
        let mut editor = Editor { frame, heap, cells };
        loop {
            let same = &editor.heap.same;
            let is_gone = |&name: &Var| match frame.cell(name) {
                Some(Cell::Object(_)) => !same.iter().any(|&(_, first)| first == name),
                _ => !stays(name),
            };
            let in_cells =
                editor.heap.cells.iter().filter_map(|&name| frame.cell(name)).flat_map(Cell::parts);
            let gone: SmallVec<[Var; 4]> =
                same.iter().map(|&(_, first)| first).chain(in_cells).filter(is_gone).collect();
            if gone.is_empty() {
                break;
            }
            gone.into_iter().for_each(|name| editor.release(name, &stays));
        }
    }

    fn has_started(
        &self,
        frame: &Frame,
        heap: &AllocationSitesState,
        initialiser: MethodId,
    ) -> Answer {
        let is_known = heap.cells.contains(&frame.name(Cell::Initialised(initialiser)));
        if is_known { Answer::Yes } else { Answer::Unknown }
    }

    fn copies(
        &self,
        frame: &Frame,
        heap: &AllocationSitesState,
        name: Var,
        visit: &mut dyn FnMut(Var),
    ) {
        let first = heap.representative(name);
        if first != name && !matches!(frame.cell(first), Some(Cell::Object(_))) {
            visit(first);
        }
        heap.same
            .iter()
            .filter(|&&(own, of)| of == first && own != name)
            .for_each(|&(own, _)| visit(own));
    }
}
