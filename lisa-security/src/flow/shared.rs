//! The objects that any request can reach. Those of the input's classes share one cell for each field,
//! and those of libraries are told apart by where they were stored.

use indexmap::IndexMap;
use lisa_core::program::{Annotated, FieldId, MethodId, MethodKind, TypeId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::contexts::ContextId;
use super::danger::Danger;
use super::heap::{Heap, Key};
use super::value::{Class, Identity, May, Name, ObjectId, Set, Value};
use super::{Engine, Event, Scope};
use crate::entries::{annotations, has_any};

/// How far below a field the objects of libraries are told apart.
const MAX_DEPTH: u8 = 2;
/// A cell that has changed this often gives up on new constants.
const MAX_CHANGES: u32 = 4;

#[derive(Default)]
struct Cell {
    value: Value,
    changes: u32,
    /// The contexts that see all of it, and the coarse ones.
    readers: [FxHashSet<ContextId>; 2],
}

#[derive(Default)]
pub(super) struct Shared {
    cells: FxHashMap<(ObjectId, Key), Cell>,
    /// The cells that each object has.
    keys: FxHashMap<ObjectId, Vec<Key>>,
    /// The fields that have been read, and those of their writers that have not been seen to run.
    fields: IndexMap<FieldId, Vec<MethodId>, FxBuildHasher>,
    pub(super) adopted: FxHashSet<TypeId>,
    pub(super) initialised: FxHashSet<MethodId>,
}

fn holds_data(key: Key) -> bool {
    matches!(
        key,
        Key::Field(_) | Key::OtherFields | Key::Element(_) | Key::Rest | Key::Keys | Key::All
    )
}

impl Shared {
    fn cell(&mut self, object: ObjectId, key: Key) -> &mut Cell {
        self.cells.entry((object, key)).or_insert_with(|| {
            self.keys.entry(object).or_default().push(key);
            Cell::default()
        })
    }
}

impl Engine<'_> {
    /// Moves the cells of the objects that have become part of others.
    pub(super) fn merge_cells(&mut self) {
        while let Some(object) = self.values.newly_merged.pop() {
            for key in self.shared.keys.remove(&object).unwrap_or_default() {
                let cell = self.shared.cells.remove(&(object, key)).unwrap_or_default();
                self.grow_cell(object, key, cell.value);
                let now = self.shared.cell(self.values.current(object), key).value;
                let both = self.values.join(cell.value, now);
                let has_grown =
                    [both != cell.value, self.coarsen(both) != self.coarsen(cell.value)];
                for (way, readers) in cell.readers.into_iter().enumerate() {
                    match has_grown[way] {
                        true => {
                            readers.into_iter().for_each(|reader| self.contexts.invalidate(reader))
                        }
                        false => self.shared.cell(self.values.current(object), key).readers[way]
                            .extend(readers),
                    }
                }
            }
        }
    }

    pub(super) fn read_cell(&mut self, object: ObjectId, key: Key) -> Value {
        let context = self.here().context;
        let cell = self.shared.cell(self.values.current(object), key);
        let is_coarse = self.contexts[context].is_coarse && holds_data(key);
        cell.readers[usize::from(is_coarse)].insert(context);
        let value = cell.value;
        if is_coarse { self.coarsen(value) } else { value }
    }

    /// Adds a value that holds no local object.
    fn grow_cell(&mut self, object: ObjectId, key: Key, mut value: Value) {
        // In coarse contexts, the containers of many callers are one.
        if self.here.is_some_and(|here| self.contexts[here.context].is_coarse)
            && !matches!(key, Key::Field(_))
        {
            value = value.with_danger(|own| own.without(Danger::TRACED));
        }
        if matches!(key, Key::Element(_) | Key::Rest) {
            self.grow_cell(object, Key::All, value);
        }
        let cell = self.shared.cell(self.values.current(object), key);
        if !value.danger.is_none() {
            value.trace = self.values.traces.shared(value.trace, self.values.is_merged(object));
        }
        let joined = match cell.changes {
            ..MAX_CHANGES => self.values.join(cell.value, value),
            _ => self.values.widen(cell.value, value),
        };
        cell.value.trace = joined.trace;
        if joined != cell.value {
            cell.changes += u32::from(joined.atoms != cell.value.atoms);
            let old = std::mem::replace(&mut cell.value, joined);
            cell.readers[0].drain().for_each(|reader| self.contexts.invalidate(reader));
            if !cell.readers[1].is_empty() && self.coarsen(old) != self.coarsen(joined) {
                let readers = &mut self.shared.cell(self.values.current(object), key).readers[1];
                readers.drain().for_each(|reader| self.contexts.invalidate(reader));
            }
        }
    }

    /// The holder of a cell, and the name of the objects of libraries that are stored in it.
    fn place(&mut self, object: ObjectId, key: Key) -> (ObjectId, Name) {
        let object =
            if matches!(key, Key::Field(_)) { self.values.object(Name::Fields) } else { object };
        let key = if matches!(key, Key::Element(_)) { Key::Rest } else { key };
        let name = match self.values.name(object) {
            name @ Name::Held(_, _, MAX_DEPTH) => name,
            Name::Held(_, _, depth) => Name::Held(object, key, depth + 1),
            _ => Name::Held(object, key, 0),
        };
        (object, name)
    }

    pub(super) fn write_cell(&mut self, heap: &mut Heap, object: ObjectId, key: Key, value: Value) {
        let (object, place) = self.place(object, key);
        let value = self.escape(heap, value, place);
        self.grow_cell(object, key, value);
    }

    /// Makes shared all that a value leads to, and gives the value as the shared objects have it.
    pub(super) fn escape(&mut self, heap: &mut Heap, value: Value, place: Name) -> Value {
        let mut pending = Vec::new();
        let escaped = self.forward(heap, value, place, &mut pending);
        while let Some((object, key, value)) = pending.pop() {
            let (object, place) = self.place(object, key);
            let value = self.forward(heap, value, place, &mut pending);
            self.grow_cell(object, key, value);
        }
        escaped
    }

    /// Gives each local object of a value a shared one to stand for it, and lists the cells to move.
    fn forward(
        &mut self,
        heap: &mut Heap,
        value: Value,
        place: Name,
        moved: &mut Vec<(ObjectId, Key, Value)>,
    ) -> Value {
        let mut value = self.values.relabel(value, |_| Identity::NONE);
        let mut objects = self.values.objects(value);
        if !objects.iter().any(|&id| self.values.is_local(id)) {
            return value;
        }
        for id in std::mem::take(&mut objects) {
            let Some(object) = heap.get(id) else {
                objects.extend((!self.values.is_local(id)).then_some(id));
                continue;
            };
            let twins = object.cell(Key::Escaped).unwrap_or_else(|| {
                let name = if let Class::Own(class) = self.values.class(id) {
                    Name::Instances(class)
                } else {
                    place
                };
                let twin = self.values.object(name);
                self.values.reference(twin)
            });
            objects.extend(self.values.objects(twins));
            value.may |= twins.may;
            if object.cells != [(Key::Escaped, twins)]
                && let Some(object) = heap.get_mut(id)
            {
                let cells = std::mem::replace(&mut object.cells, vec![(Key::Escaped, twins)]);
                for twin in self.values.objects(twins) {
                    moved.extend(
                        cells
                            .iter()
                            .filter(|cell| cell.0 != Key::Escaped)
                            .map(|&(key, value)| (twin, key, value)),
                    );
                }
            }
        }
        self.values.with_objects(value, objects)
    }

    pub(super) fn write_shared_field(&mut self, heap: &mut Heap, field: FieldId, value: Value) {
        let holder = self.values.object(Name::Fields);
        self.write_cell(heap, holder, Key::Field(field), value);
    }

    /// A static field, or one of the shared objects. Unseen code may have made such an object.
    pub(super) fn shared_field(&mut self, field: FieldId, is_foreign: bool) -> Value {
        let declared = self.program.field(field);
        // Nothing is read back from the standard streams.
        if declared.is_static
            && !self.application.is_own(declared.owner)
            && self.is_output(declared.ty)
        {
            return Value::foreign();
        }
        let is_aside = self.scope == Scope::Nearby && !self.holds_names(declared.ty);
        if is_aside || !self.application.is_own(declared.owner) {
            return self.injected(declared.ty, Name::Injected(Key::Field(field)), false);
        }
        if is_foreign
            && (self.scope != Scope::Nearby || self.contexts[self.here().context].depth == 0)
        {
            self.adopt(declared.owner);
        }
        if !self.shared.fields.contains_key(&field) {
            self.meet_field(field);
        }
        let holder = self.values.object(Name::Fields);
        let mut value = self.read_cell(holder, Key::Field(field));
        value.may |= if declared.is_final { May::empty() } else { May::NULL };
        // The code that writes it may have been left out.
        if self.scope == Scope::Nearby && value.is_nothing() {
            self.unknown(declared.ty)
        } else {
            value
        }
    }

    /// Sees to the values that a field gets from code that no entry reaches.
    fn meet_field(&mut self, field: FieldId) {
        let (program, declared) = (self.program, self.program.field(field));
        self.shared.fields.insert(field, Vec::new());
        if declared.is_static {
            self.initialise_class(declared.owner);
        }
        if self.application.is_closure(declared.owner) && self.scope != Scope::Nearby {
            let maker = self.application.origin_of_closure(declared.owner).map(|site| site.method);
            self.shared.fields.insert(field, maker.into_iter().collect());
            return;
        }
        let marks = annotations(program, Annotated::Field(field));
        if self.matcher.table.entries().any(|(_, entry)| has_any(&marks, &entry.untrusted_fields)) {
            let given = self.unknown(declared.ty).from(Value::raw());
            let (given, holder) =
                (self.after(given, Event::Injected(field)), self.values.object(Name::Fields));
            self.grow_cell(holder, Key::Field(field), given);
        }
        if let Some(setting) = self.setting(&marks) {
            let holder = self.values.object(Name::Fields);
            self.grow_cell(holder, Key::Field(field), setting);
        }
        if self.scope == Scope::Nearby && !declared.is_final {
            return self.open_field(field, false);
        }
        let writers = self.application.writers(field);
        let is_setter = |method| {
            program.method(method).is_exported
                && program.method(method).kind != MethodKind::Constructor
        };
        if writers.is_empty()
            || !marks.is_empty()
            || writers.iter().any(|own| own.stores_parameter && is_setter(own.method))
        {
            self.open_field(field, writers.is_empty() || !marks.is_empty());
        } else {
            self.shared.fields.insert(field, writers.iter().map(|own| own.method).collect());
        }
    }

    fn open_field(&mut self, field: FieldId, is_injected: bool) {
        let value = self.injected(
            self.program.field(field).ty,
            Name::Injected(Key::Field(field)),
            is_injected,
        );
        let holder = self.values.object(Name::Fields);
        self.grow_cell(holder, Key::Field(field), value);
    }

    /// Lets each field hold anything if some method that writes it has not been reached.
    pub(super) fn open_unwritten_fields(&mut self) {
        for position in 0..self.shared.fields.len() {
            let Some((&field, writers)) = self.shared.fields.get_index_mut(position) else {
                continue;
            };
            let mut writers = std::mem::take(writers);
            writers.retain(|&method| !self.contexts.has_reached(method));
            // An object that an unreached constructor made would be foreign, and its class adopted.
            let is_static = self.program.field(field).is_static;
            if writers.iter().any(|&method| {
                is_static || self.program.method(method).kind != MethodKind::Constructor
            }) {
                self.open_field(field, false);
            }
        }
    }

    /// Any trusted value of a type, with a shared object that takes writes. What a framework injects
    /// may also be any of the input's implementations of a library's interface.
    pub(super) fn injected(&mut self, ty: TypeId, name: Name, has_implementations: bool) -> Value {
        let value = self.unknown(ty);
        if !self.may_be_container(ty) {
            return Value { objects: Set::EMPTY, ..value };
        }
        let mut objects = vec![self.values.object(name)];
        if has_implementations
            && self.scope != Scope::Nearby
            && !self.program.hierarchy().is_root(ty)
        {
            for &class in self
                .application
                .implementors(ty)
                .iter()
                .filter(|&&own| !self.application.is_closure(own))
            {
                self.adopt(class);
                objects.push(self.values.object(Name::Instances(class)));
            }
        }
        self.values.with_objects(value, objects)
    }
}
