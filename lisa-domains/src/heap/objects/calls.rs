//! What becomes of the objects across a call.
//!
//! A callee is given the objects that its arguments and the static fields lead to. Its exit may
//! also speak of the objects of other callers, which are ignored, and of objects that it made at a
//! site of which the caller holds some too, which then grow older.

use std::sync::Arc;

use lisa_core::domain::{Cells, Invocation, Slot};
use lisa_core::ir::{Operand, Var};
use lisa_core::program::TypeId;

use super::editor::Editor;
use super::graph::{Class, Graph, Id, Object, Pointer};

impl Graph {
    fn passed(&self, arguments: &[Operand]) -> Vec<Id> {
        self.reachable(
            arguments
                .iter()
                .flat_map(|&argument| self.pointer_of(argument).objects.iter().copied()),
        )
    }

    /// Whether the object that the caller passed under this id may have become an older one.
    fn may_have_aged(&self, id: Id) -> bool {
        id.is_single()
            && self.get(id.older()).is_some_and(|older| older.is_inherited && older.is_fresh)
    }

    /// Keeps these objects, which are sorted, and the pointers of their cells, which it gives.
    fn keep_only(&mut self, objects: &[Id]) -> Vec<Var> {
        self.retain_objects(|object| objects.binary_search(&object.id).is_ok());
        let names = self.cell_names();
        self.retain_names(|name| names.binary_search(&name).is_ok());
        names
    }

    pub(super) fn enter(&mut self, arguments: &[Operand]) -> Vec<Var> {
        let pointers: Vec<Pointer> =
            arguments.iter().map(|&argument| self.pointer_of(argument).clone()).collect();
        let passed = self.passed(arguments);
        let names = self.keep_only(&passed);
        pointers
            .into_iter()
            .enumerate()
            .for_each(|(position, pointer)| self.point(Var::new(position), pointer));
        for &id in &passed[1..] {
            if self.get(id).is_some_and(|object| object.is_fresh || !object.is_inherited) {
                self.get_mut(id)
                    .into_iter()
                    .for_each(|object| (object.is_inherited, object.is_fresh) = (true, false));
            }
        }
        if self.classes.iter().any(|class| class.is_fresh) {
            Arc::make_mut(&mut self.classes).iter_mut().for_each(|class| class.is_fresh = false);
        }
        (self.knows_caller, self.is_top) = (true, false);
        names
    }

    pub(super) fn exit(&mut self, outcome: Option<Var>) -> Vec<Var> {
        let pointer = outcome.map(|outcome| self.pointer(outcome).clone());
        let inherited = self.objects().filter(|object| object.is_inherited).map(|object| object.id);
        let live = self.reachable(
            inherited.chain(pointer.iter().flat_map(|pointer| pointer.objects.iter().copied())),
        );
        let names = self.keep_only(&live);
        outcome
            .zip(pointer)
            .into_iter()
            .for_each(|(outcome, pointer)| self.point(outcome, pointer));
        names
    }
}

impl Editor<'_, '_> {
    pub(super) fn leave(&mut self, call: &Invocation, exit: &Graph, outcome: Option<Var>) {
        let mut passed = Vec::new();
        match exit.knows_caller {
            true => passed = self.graph.passed(call.arguments),
            false => self.expose(call),
        }
        self.clobber(call, &passed);
        let is_passed = |id: Id| passed.binary_search(&id).is_ok();
        let is_taken = |id: Id| exit.get(id).is_some_and(|object| object.is_fresh || is_passed(id));

        // The cells that the callee may have written, found while the arguments still point as they did.
        let mut written = Vec::new();
        for theirs in passed.iter().filter_map(|&id| exit.get(id)) {
            let slots = self.cells_of(theirs.id).into_iter().chain(theirs.cells.iter().copied());
            // The exit's cells say nothing of the paths on which the object lost its id.
            let is_renewed = theirs.is_fresh
                || exit.may_have_aged(theirs.id)
                || theirs.initialiser.is_some_and(|ty| self.graph.is_in_doubt(ty));
            let is_written = |&(_, slot): &(Var, Slot)| {
                is_renewed || call.effects.anything || self.may_write(call, theirs.id, slot)
            };
            written.extend(slots.filter(is_written).map(|(name, _)| name));
        }
        written.sort_unstable();

        let clashing = exit.objects().filter(|theirs| theirs.is_fresh && !is_passed(theirs.id));
        let clashing: Vec<Id> =
            clashing.map(|theirs| theirs.id).filter(|&id| self.graph.get(id).is_some()).collect();
        clashing.iter().for_each(|&id| self.fold(id, id.aside()));
        let aged = self.follow_ageing(&passed, exit);

        let (mut taken, mut escaping) = (Vec::new(), Vec::new());
        let translate = |name: Var| {
            let mut pointer = exit.pointer(name).clone();
            pointer.objects.retain(|&mut id| is_taken(id));
            pointer
        };
        for theirs in exit.objects().filter(|theirs| is_taken(theirs.id)) {
            let id = theirs.id;
            self.take_marks(theirs, aged.contains(&id.newest()));
            let is_replaced = |name: Var| !is_passed(id) || written.binary_search(&name).is_ok();
            self.drop_cells(id, |this, slot| {
                theirs.cell(slot).is_none() && this.cell(id, slot).is_some_and(is_replaced)
            });
            for &(name, slot) in &theirs.cells {
                if is_replaced(name) {
                    self.create(id, slot);
                    self.forget(name);
                    self.graph.point(name, translate(name));
                    taken.push(name);
                } else if self.cell(id, slot).is_some() && self.is_one_place(name) {
                    taken.push(name);
                }
            }
            if theirs.has_escaped || self.has_escaped(id) {
                escaping.push(id);
            }
        }
        self.cells.take(&taken);
        outcome.into_iter().for_each(|outcome| self.graph.point(outcome, translate(outcome)));
        for id in escaping {
            self.escape(self.held_by(id).into_iter().chain([id]));
        }
        for id in clashing {
            self.graph.get_mut(id.aside()).into_iter().for_each(|object| object.is_fresh = true);
            self.fold(id.aside(), id.older());
        }
        for theirs in exit.classes.iter().filter(|theirs| theirs.is_fresh || theirs.is_certain) {
            let own = self.graph.class(theirs.ty);
            let is_certain = theirs.is_certain || own.is_some_and(|own| own.is_certain);
            let is_fresh =
                own.is_none_or(|own| own.is_fresh || (theirs.is_fresh && !own.is_certain));
            self.graph.set_class(Class { ty: theirs.ty, is_certain, is_fresh });
        }
    }

    /// Points the caller's names at what the objects that it passed have become. Gives those that
    /// may have grown older, and that the caller's own caller may know.
    fn follow_ageing(&mut self, passed: &[Id], exit: &Graph) -> Vec<Id> {
        let mut aged = Vec::new();
        for &id in passed.iter().filter(|&&id| id != Id::STATICS) {
            let may_stay = exit.get(id).is_some_and(|theirs| theirs.is_inherited);
            let may_age = exit.may_have_aged(id);
            if may_age && self.graph.get(id).is_some_and(|own| own.is_inherited) {
                aged.push(id);
            }
            if may_age || !may_stay {
                self.graph.redirect(id, |pointer| {
                    let heirs = [(may_stay, id), (may_age, id.older())];
                    heirs
                        .into_iter()
                        .filter(|&(may, _)| may)
                        .for_each(|(_, heir)| pointer.insert(heir));
                });
            }
            if exit.get(id).is_none() {
                self.discard(id, false);
            }
        }
        aged
    }

    /// Makes sure of an object that the callee's exit has, and of what may be said of its past.
    fn take_marks(&mut self, theirs: &Object, has_aged: bool) {
        let own = self.graph.get(theirs.id);
        let is_inherited = (theirs.is_inherited && own.is_some_and(|own| own.is_inherited))
            || (has_aged && !theirs.id.is_single());
        let mut object = match own {
            Some(own)
                if !theirs.is_fresh
                    && own.is_inherited == is_inherited
                    && own.has_callbacks >= theirs.has_callbacks =>
            {
                return;
            }
            Some(own) => own.clone(),
            None => Object { cells: Vec::new(), has_escaped: false, ..theirs.clone() },
        };
        object.add_marks(theirs);
        self.graph.insert(Object { is_inherited, ..object });
    }

    /// Notes that the initialiser of a class starts now if `is_first`, and otherwise that it did before.
    pub(super) fn initialise(&mut self, ty: TypeId, is_first: bool) {
        let known = self.graph.class(ty);
        if is_first && (known.is_some() || self.graph.statics().has_escaped) {
            // What is known of the class holds only where it had started.
            let made = self.graph.objects().filter(|object| object.initialiser == Some(ty));
            made.map(|object| object.id)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|id| self.discard(id, false));
            let program = self.frame.program();
            self.drop_cells(
                Id::STATICS,
                |_, slot| matches!(slot, Slot::Field(field) if program.field(field).owner == ty),
            );
        }
        let is_fresh = is_first || known.is_some_and(|class| class.is_fresh);
        self.graph.set_class(Class { ty, is_certain: true, is_fresh });
    }
}
