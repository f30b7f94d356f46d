//! Makes, merges and drops objects and their cells, and tells the other domains of each change.

use lisa_core::domain::{Cell, Cells, Frame, Invocation, Slot};
use lisa_core::facts::Facts;
use lisa_core::ir::{Const, Operand, Var};
use lisa_core::program::Kind;
use smallvec::SmallVec;

use super::Granularity;
use super::graph::{Graph, Id, Object, Pointer};

/// Past this many mirrors, the oldest is dropped.
const MAX_MIRRORS: usize = 24;

pub(super) struct Editor<'a, 'f> {
    pub(super) frame: &'a Frame<'f>,
    pub(super) granularity: Granularity,
    pub(super) graph: &'a mut Graph,
    pub(super) cells: &'a mut dyn Cells,
    /// Whether `reset` has been called, as it is for a cell that was just made.
    pub(super) has_reset: bool,
}

/// The values of names, with their pointers kept in step.
impl Cells for Editor<'_, '_> {
    fn copy(&mut self, name: Var, value: Operand) {
        self.follow(name, value);
        self.cells.copy(name, value);
    }

    fn merge(&mut self, summary: Var, value: Operand) {
        let mut pointer = self.graph.pointer(summary).clone();
        pointer.add(self.graph.pointer_of(value));
        self.graph.release(summary);
        self.graph.point(summary, pointer);
        self.cells.merge(summary, value);
    }

    fn expand(&mut self, name: Var, summary: Var) {
        let pointer = self.graph.pointer(summary).clone();
        self.graph.release(name);
        self.graph.point(name, pointer);
        self.cells.expand(name, summary);
    }

    fn reset(&mut self, name: Var, facts: &Facts) {
        self.has_reset = true;
        self.graph.release(name);
        self.cells.reset(name, facts);
    }

    fn forget(&mut self, name: Var) {
        self.graph.release(name);
        self.cells.forget(name);
    }
}

impl Editor<'_, '_> {
    /// Notes that `name` is about to get a value.
    pub(super) fn follow(&mut self, name: Var, value: Operand) {
        let pointer = self.graph.pointer_of(value).clone();
        let mirrored = value.var().and_then(|source| match self.is_one_place(source) {
            true => Some(source),
            false => {
                self.graph.mirrors.iter().find(|&&(copy, _)| copy == source).map(|&(_, cell)| cell)
            }
        });
        self.graph.release(name);
        self.graph.point(name, pointer);
        if let Some(cell) = mirrored.filter(|&cell| {
            cell != name && !matches!(self.frame.cell(name), Some(Cell::Member(..)))
        }) {
            self.mirror(name, cell);
        }
    }

    pub(super) fn mirror(&mut self, copy: Var, cell: Var) {
        if self.graph.mirrors.len() >= MAX_MIRRORS {
            self.graph.mirrors.remove(0);
        }
        self.graph.mirrors.push((copy, cell));
    }

    /// Whether a name is a cell that stands for one field or element of one object.
    pub(super) fn is_one_place(&self, name: Var) -> bool {
        let is_single = |cell| matches!(cell, Cell::Member(id, Slot::Field(_) | Slot::Element(..)) if Id(id).is_single());
        !name.is_length() && self.frame.cell(name).is_some_and(is_single)
    }

    pub(super) fn kind(&self, slot: Slot) -> Kind {
        match slot {
            Slot::Field(field) => self.frame.program().field(field).ty.kind(),
            Slot::Element(_, kind) | Slot::Rest(kind) => kind,
            _ => Kind::Int,
        }
    }

    pub(super) fn cell(&self, id: Id, slot: Slot) -> Option<Var> {
        self.graph.get(id)?.cell(slot)
    }

    pub(super) fn cells_of(&self, id: Id) -> SmallVec<[(Var, Slot); 8]> {
        self.graph.get(id).map_or_else(SmallVec::new, |object| SmallVec::from_slice(&object.cells))
    }

    pub(super) fn has_escaped(&self, id: Id) -> bool {
        self.graph.get(id).is_none_or(|object| object.has_escaped)
    }

    /// The cell of a slot. The caller gives it its value.
    pub(super) fn create(&mut self, id: Id, slot: Slot) -> Var {
        let name = self.frame.name(Cell::Member(id.0, slot));
        if self.cell(id, slot).is_none()
            && let Some(object) = self.graph.get_mut(id)
        {
            object.cells.insert(object.cells.partition_point(|&(own, _)| own < name), (name, slot));
            self.graph.is_top = false;
        }
        name
    }

    /// The cell of a slot, made with the value that the slot has without one, if that is known.
    pub(super) fn materialise(&mut self, id: Id, slot: Slot) -> Option<Var> {
        if let Some(name) = self.cell(id, slot) {
            return Some(name);
        }
        if self.has_escaped(id) {
            return None;
        }
        let rest = self.cell(id, Slot::Rest(self.kind(slot)));
        let name = self.create(id, slot);
        match rest {
            Some(rest) => self.expand(name, rest),
            None => self.copy(name, Const::zero(self.kind(slot)).into()),
        }
        Some(name)
    }

    /// Drops the cells of an object that `is_stale` accepts, and says whether there were any.
    pub(super) fn drop_cells(&mut self, id: Id, is_stale: impl Fn(&Self, Slot) -> bool) -> bool {
        let mut stale = self.cells_of(id);
        stale.retain(|&mut (_, slot)| is_stale(self, slot));
        if let Some(object) = (!stale.is_empty()).then(|| self.graph.get_mut(id)).flatten() {
            object.cells.retain(|cell| !stale.contains(cell));
        }
        stale.iter().for_each(|&(name, _)| self.forget(name));
        !stale.is_empty()
    }

    /// Takes out an object and its cells. An `open` one goes on as an object that is not followed.
    pub(super) fn discard(&mut self, id: Id, is_open: bool) {
        self.drop_cells(id, |_, _| true);
        self.graph.remove(id);
        self.graph.redirect(id, |pointer| pointer.is_open |= is_open);
    }

    /// Lets code that is not followed hold these objects, and so all that they hold.
    pub(super) fn escape(&mut self, objects: impl IntoIterator<Item = Id>) {
        let mut pending: SmallVec<[Id; 8]> = objects.into_iter().collect();
        while let Some(id) = pending.pop() {
            if !self.has_escaped(id) {
                pending.extend(self.held_by(id));
                if self.graph.get(id).is_some_and(|object| object.has_callbacks) {
                    self.allow_callbacks();
                }
                self.graph.get_mut(id).into_iter().for_each(|object| object.has_escaped = true);
                // Without these, the cell of one element can be dropped alone.
                self.drop_cells(id, |this, slot| {
                    matches!(slot, Slot::Rest(_) | Slot::Filled) || this.is_in_doubt(slot)
                });
            }
        }
    }

    /// Whether a slot is a static field whose cell holds only where its class has started. Code that
    /// starts the class gives it its default, with no write.
    fn is_in_doubt(&self, slot: Slot) -> bool {
        let Slot::Field(field) = slot else { return false };
        let declared = self.frame.program().field(field);
        declared.is_static && self.graph.is_in_doubt(declared.owner)
    }

    /// Notes that unseen code may hold an object through which it can run code of the program.
    pub(super) fn allow_callbacks(&mut self) {
        if !self.graph.statics().has_callbacks {
            self.graph
                .get_mut(Id::STATICS)
                .into_iter()
                .for_each(|statics| statics.has_callbacks = true);
        }
    }

    pub(super) fn held_by(&self, id: Id) -> SmallVec<[Id; 8]> {
        self.cells_of(id)
            .iter()
            .flat_map(|&(name, _)| self.graph.pointer(name).objects.iter().copied())
            .collect()
    }

    pub(super) fn escape_value(&mut self, value: Operand) {
        self.escape(self.graph.pointer_of(value).objects.clone());
    }

    pub(super) fn escaped_objects(&self) -> SmallVec<[Id; 8]> {
        self.graph
            .objects()
            .filter(|object| object.has_escaped && !object.cells.is_empty())
            .map(|object| object.id)
            .collect()
    }

    /// Makes `to` stand also for the objects of `from`, which it replaces.
    pub(super) fn fold(&mut self, from: Id, to: Id) {
        let Some(source) = self.graph.get(from).cloned() else { return };
        if self.graph.get(to).is_none() {
            self.graph.insert(Object { id: to, cells: Vec::new(), ..source.clone() });
            for &(old, slot) in &source.cells {
                let new = self.create(to, slot);
                self.expand(new, old);
            }
        } else {
            if self.has_escaped(from) != self.has_escaped(to) {
                self.escape([from, to]);
            }
            self.drop_cells(to, |this, slot| {
                this.has_escaped(from) && this.cell(from, slot).is_none()
            });
            let both = [self.cells_of(from), self.cells_of(to)].concat();
            let pair = |&(_, slot): &(Var, Slot)| {
                Some((self.materialise(to, slot)?, self.materialise(from, slot)?))
            };
            let mut pairs: Vec<_> = both.iter().filter_map(pair).collect();
            pairs.sort_unstable();
            pairs.dedup();
            pairs.into_iter().for_each(|(summary, value)| self.merge(summary, value.into()));
            self.graph.get_mut(to).into_iter().for_each(|object| object.add_marks(&source));
        }
        self.drop_cells(from, |_, _| true);
        self.graph.remove(from);
        self.graph.redirect(from, |pointer| pointer.insert(to));
    }

    /// Makes the latest object of a site one of its older ones.
    pub(super) fn retire(&mut self, id: Id) {
        let Some(object) = self.graph.get_mut(id) else { return };
        object.is_fresh = true;
        if object.is_inherited || self.graph.is_held(id) {
            self.fold(id, id.older());
        } else {
            self.discard(id, false);
        }
    }

    /// Drops the objects that neither a name of the method nor the caller can lead to.
    pub(super) fn collect_garbage(&mut self) {
        let is_root = |name: Var| !matches!(self.frame.cell(name), Some(Cell::Member(..)));
        let held = self
            .graph
            .pointers()
            .iter()
            .filter(|&&(name, _)| is_root(name))
            .flat_map(|(_, pointer)| &pointer.objects);
        let inherited =
            self.graph.objects().filter(|object| object.is_inherited).map(|object| object.id);
        let live = self.graph.reachable(held.copied().chain(inherited));
        let dead: Vec<Id> = self
            .graph
            .objects()
            .map(|object| object.id)
            .filter(|id| live.binary_search(id).is_err())
            .collect();
        dead.iter().for_each(|&id| _ = self.drop_cells(id, |_, _| true));
        self.graph.retain_objects(|object| live.binary_search(&object.id).is_ok());
    }

    /// Stops following the objects that `is_given_up` accepts, and the static fields.
    pub(super) fn give_up(&mut self, is_given_up: impl Fn(&Object) -> bool) {
        let objects = self.graph.objects().skip(1).filter(|object| is_given_up(object));
        let objects: Vec<Id> = objects.map(|object| object.id).collect();
        self.escape(objects.iter().copied().chain([Id::STATICS]));
        self.drop_cells(Id::STATICS, |_, _| true);
        objects.into_iter().for_each(|id| self.discard(id, true));
        self.graph.knows_caller = false;
    }

    /// Whether a call may change a slot of an object that it can reach.
    pub(super) fn may_write(&self, call: &Invocation, id: Id, slot: Slot) -> bool {
        let effects = call.effects;
        let may_be = |position: usize| {
            let pointer =
                call.arguments.get(position).map(|&argument| self.graph.pointer_of(argument));
            pointer
                .is_some_and(|pointer: &Pointer| pointer.is_open || pointer.objects.contains(&id))
        };
        let Slot::Field(field) = slot else {
            return effects.anything
                || effects.elements
                || (0..call.arguments.len())
                    .any(|position| effects.elements_of.contains(position) && may_be(position))
                || (self.granularity != Granularity::FieldSensitive && !effects.fields.is_empty());
        };
        let declared = self.frame.program().field(field);
        let is_stable = self.frame.is_stable(field)
            && (!declared.is_static
                || self.graph.class(declared.owner).is_some_and(|class| class.is_certain));
        (effects.anything && !is_stable)
            || (call.reaches_statics && self.is_in_doubt(slot))
            || effects.fields.binary_search(&field).is_ok()
            || (call.is_constructor
                && (effects.anything || effects.receiver_fields.contains(&field))
                && may_be(0))
    }

    /// Lets a call that is not followed have what it may write, keep or give back.
    pub(super) fn expose(&mut self, call: &Invocation) {
        let effects = call.effects;
        for (position, &argument) in call.arguments.iter().enumerate() {
            if call.may_leak
                || effects.writes_widely()
                || effects.keeps.contains(position)
                || effects.elements_of.contains(position)
                || (position == 0 && !effects.receiver_fields.is_empty())
            {
                self.escape_value(argument);
            }
        }
        if call.reaches_statics || (effects.anything && self.graph.statics().has_callbacks) {
            self.escape([Id::STATICS]);
        }
    }

    /// Drops the cells that a call may write in the objects that have escaped, but for `spared`.
    pub(super) fn clobber(&mut self, call: &Invocation, spared: &[Id]) {
        for id in self.escaped_objects().into_iter().filter(|id| spared.binary_search(id).is_err())
        {
            self.drop_cells(id, |this, slot| this.may_write(call, id, slot));
        }
    }
}
