//! The constraints on pointers that routines and plugins state.

use std::cell::RefCell;
use std::rc::Rc;

use lisa_core::program::{FieldId, TypeId};
use rustc_hash::FxHashMap;

use super::{Object, Origin, Slot, Solver, Test};
use crate::graph::{Filter, Pointer, Set, Use};

/// A constraint, as the four relations have it.
pub(crate) enum Constraint {
    Alloc(Pointer, Object),
    Assign(Pointer, Pointer),
    Load(Pointer, Slot, Pointer),
    Store(Pointer, Slot, Pointer),
}

impl Solver<'_> {
    pub(super) fn record(&mut self, constraint: Constraint) {
        self.log.iter_mut().zip([constraint]).for_each(|(log, constraint)| log.push(constraint));
    }

    pub(crate) fn list(&self, set: Set) -> Vec<Object> {
        self.graph.sets.members(set).map(Object).collect()
    }

    /// A new pointer to nothing.
    pub fn pointer(&mut self) -> Pointer {
        self.graph.add_node(Filter::NONE)
    }

    /// A new pointer to one object.
    pub fn pointer_to(&mut self, object: Object) -> Pointer {
        let pointer = self.pointer();
        self.add(pointer, object);
        pointer
    }

    pub(crate) fn filtered(&mut self, from: Pointer, filter: Filter) -> Pointer {
        if filter == Filter::NONE {
            return from;
        }
        let to = self.graph.add_node(filter);
        self.flow(from, to);
        to
    }

    /// A pointer, only to be read, to those objects of another that are of a type.
    pub(crate) fn only(&mut self, from: Pointer, ty: TypeId) -> Pointer {
        let filter = self.objects.only(ty);
        self.filtered(from, filter)
    }

    /// A new pointer to the marks of another, or with `false` to all else.
    #[doc(hidden)]
    pub fn marks(&mut self, from: Pointer, are_wanted: bool) -> Pointer {
        let filter = self.objects.filter_for(Test::Marks(are_wanted));
        self.filtered(from, filter)
    }

    /// A new pointer to those objects of another whose methods can be the program's.
    pub(crate) fn own(&mut self, from: Pointer) -> Pointer {
        let filter = self.objects.filter_for(Test::Own);
        self.filtered(from, filter)
    }

    /// The pointer of a static field.
    pub fn static_field(&mut self, field: FieldId) -> Pointer {
        if let Some(&known) = self.statics.get(&field) {
            return known;
        }
        let pointer = self.pointer();
        self.statics.insert(field, pointer);
        self.fill_static(field, pointer);
        pointer
    }

    /// Lets a pointer point to an object.
    pub fn add(&mut self, pointer: Pointer, object: Object) {
        self.record(Constraint::Alloc(pointer, object));
        self.graph.add_object(pointer, object.0);
    }

    /// `to = from`
    pub fn flow(&mut self, from: Pointer, to: Pointer) {
        self.record(Constraint::Assign(from, to));
        self.graph.add_edge(from, to);
    }

    /// `to = base.slot`
    pub fn load(&mut self, base: Pointer, slot: Slot, to: Pointer) {
        self.record(Constraint::Load(base, slot, to));
        self.graph.add_use(base, Use::Load(self.objects.slot(slot), to));
    }

    /// A new pointer to `base.slot`.
    pub(crate) fn loaded(&mut self, base: Pointer, slot: Slot) -> Pointer {
        let to = self.pointer();
        self.load(base, slot, to);
        to
    }

    /// `base.slot = from`
    pub fn store(&mut self, base: Pointer, slot: Slot, from: Pointer) {
        self.record(Constraint::Store(base, slot, from));
        self.graph.add_use(base, Use::Store(self.objects.slot(slot), from));
    }

    /// Calls `watcher` once with each object that a pointer has or comes to have.
    pub fn watch(&mut self, pointer: Pointer, watcher: impl Fn(&mut Solver, Object) + 'static) {
        self.graph.add_use(pointer, Use::Watch(self.watchers.len() as u32));
        self.watchers.push(Rc::new(watcher));
    }

    /// Calls `watcher` once with each class of a pointer's objects, and a pointer to those of that class.
    pub(crate) fn watch_classes(
        &mut self,
        pointer: Pointer,
        watcher: impl Fn(&mut Solver, TypeId, Pointer) + 'static,
    ) {
        let classes = RefCell::new(FxHashMap::default());
        self.watch(pointer, move |solver, object| {
            if !matches!(solver.origin(object), Origin::Mark(_)) {
                let class = solver.class(object);
                let all = *classes.borrow_mut().entry(class).or_insert_with(|| {
                    let all = solver.pointer();
                    watcher(solver, class, all);
                    all
                });
                solver.add(all, object);
            }
        });
    }

    /// The objects that a pointer has so far.
    pub(crate) fn objects_of(&self, pointer: Pointer) -> Vec<Object> {
        self.list(self.graph.set(pointer))
    }

    pub(crate) fn is_empty(&self, pointer: Pointer) -> bool {
        self.graph.set(pointer) == Set::EMPTY
    }
}
