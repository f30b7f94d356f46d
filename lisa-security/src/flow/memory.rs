//! Reads and writes the cells of whatever objects a value stands for, local or shared.

use lisa_core::program::FieldId;
use smallvec::SmallVec;

use super::Engine;
use super::heap::{Heap, Key};
use super::value::{Atom, Class, May, Name, ObjectId, Set, Value};

/// An object has no more cells than this for positions.
pub(super) const MAX_POSITIONS: i64 = 64;

type Objects = SmallVec<[ObjectId; 8]>;

impl Engine<'_> {
    /// The local objects of a value that have cells of their own, and the shared ones.
    pub(super) fn places(&self, heap: &Heap, base: Value) -> (Objects, Objects) {
        let (mut local, mut shared) = (Objects::new(), Objects::new());
        for id in self.values.objects(base) {
            match heap.get(id).map(|object| (object.cell(Key::Escaped), object.cells.len())) {
                Some((Some(twins), count)) => {
                    shared.extend(self.values.objects(twins));
                    local.extend((count > 1).then_some(id));
                }
                Some(_) => local.push(id),
                None => shared.extend((!self.values.is_local(id)).then_some(id)),
            }
        }
        (local, shared)
    }

    /// The one object that a value is sure to be, if it is local.
    pub(super) fn single(&self, heap: &Heap, base: Value) -> Option<ObjectId> {
        let (local, shared) = self.places(heap, base);
        let &[only] = &local[..] else { return None };
        (shared.is_empty() && !base.may.contains(May::FOREIGN) && !heap.get(only)?.is_many)
            .then_some(only)
    }

    /// What unseen code has put in a value.
    fn inside(&mut self, base: Value) -> Value {
        let is_plain = base.may.contains(May::PLAIN) || base.atoms != Set::EMPTY;
        let plain = if is_plain { Value::plain().from(base) } else { Value::default() };
        match base.may.contains(May::FOREIGN) {
            true => self.values.join(plain, Value::foreign().from(base.suspect())),
            false => plain,
        }
    }

    /// One cell that is not a field or an element.
    pub(super) fn read(&mut self, heap: &Heap, base: Value, key: Key) -> Value {
        let (local, shared) = self.places(heap, base);
        let mut found: SmallVec<[Value; 4]> =
            local.iter().filter_map(|&id| Some(heap.get(id)?.get(key))).collect();
        found.extend(shared.iter().map(|&id| self.read_cell(id, key)));
        found.extend((key == Key::Keys).then(|| self.inside(base)));
        found.extend((key == Key::Size && !shared.is_empty()).then(Value::plain));
        self.values.join_all(found)
    }

    /// Replaces what a cell holds if there is just one, and otherwise adds to each.
    pub(super) fn write(&mut self, heap: &mut Heap, base: Value, key: Key, value: Value) {
        let (local, shared) = self.places(heap, base);
        // The properties of an object that unseen code made are its own, and not those of its contents.
        let is_alone = matches!((key, &local[..], &shared[..]), (Key::Slot(_), &[id], []) if self.values.class(id) == Class::Open);
        let is_replaced = !matches!(key, Key::Keys | Key::KeysOf | Key::Wrapped)
            && (is_alone || self.single(heap, base).is_some());
        for id in local {
            if let Some(old) = heap.get(id).map(|object| object.get(key)) {
                let new = if is_replaced { value } else { self.values.join(old, value) };
                heap.get_mut(id).into_iter().for_each(|object| object.set(key, new));
            }
        }
        shared.into_iter().for_each(|id| self.write_cell(heap, id, key, value));
    }

    /// Reads a cell of a single object, and leaves an identity there, so that the next read has it too.
    fn remembered(&mut self, heap: &mut Heap, base: Value, key: Key, value: Value) -> Value {
        let Some(id) = self.single(heap, base) else { return value.anonymous() };
        let is_absent = heap.get(id).is_some_and(|object| object.cell(key).is_none());
        let known = self.identified(if is_absent { value.anonymous() } else { value });
        if known != value {
            self.write(heap, base, key, known);
        }
        known
    }

    pub(super) fn read_field(&mut self, heap: &mut Heap, base: Value, field: FieldId) -> Value {
        let declared = self.program.field(field);
        if declared.is_content {
            let (local, shared) = self.places(heap, base);
            let texts = local.iter().filter_map(|&id| Some(heap.get(id)?.get(Key::Rest)));
            let mut texts: Vec<_> = texts.chain([self.inside(base)]).collect();
            texts.extend(
                shared.iter().flat_map(|&id| [self.read_cell(id, Key::All), Value::plain()]),
            );
            return self.values.join_all(texts);
        }
        let (local, shared) = self.places(heap, base);
        let mut found: SmallVec<[Value; 4]> =
            local.iter().filter_map(|&id| Some(heap.get(id)?.get(Key::Field(field)))).collect();
        let is_foreign = base.may.contains(May::FOREIGN);
        if is_foreign || !shared.is_empty() {
            found.push(self.shared_field(field, is_foreign));
            found.extend(shared.iter().map(|&id| self.read_cell(id, Key::OtherFields)));
            found.extend(is_foreign.then(|| self.unknown(declared.ty).from(base.suspect())));
        }
        if !self.application.is_own(declared.owner) {
            let contents = self.deep(heap, &[base]);
            found.push(self.unknown(declared.ty).from(contents));
        }
        let value = self.values.join_all(found);
        self.remembered(heap, base, Key::Field(field), value)
    }

    pub(super) fn write_field(
        &mut self,
        heap: &mut Heap,
        base: Value,
        field: FieldId,
        value: Value,
    ) {
        if self.program.field(field).is_content {
            return self.write(heap, base, Key::Rest, value);
        }
        self.write(heap, base, Key::Field(field), value);
        if base.may.contains(May::FOREIGN) {
            self.write_shared_field(heap, field, value);
        }
    }

    /// Adds a value to each field of the objects.
    pub(super) fn write_fields(&mut self, heap: &mut Heap, base: Value, value: Value) {
        self.add_to_all(heap, base, Key::OtherFields, |key| matches!(key, Key::Field(_)), value);
    }

    /// Adds a value at any position or under any key.
    pub(super) fn write_anywhere(&mut self, heap: &mut Heap, base: Value, value: Value) {
        self.add_to_all(heap, base, Key::Rest, |key| matches!(key, Key::Element(_)), value);
    }

    fn add_to_all(
        &mut self,
        heap: &mut Heap,
        base: Value,
        rest: Key,
        is_listed: fn(Key) -> bool,
        value: Value,
    ) {
        let (local, shared) = self.places(heap, base);
        for id in local {
            let Some(mut object) = heap.get(id).cloned() else { continue };
            object.set(rest, object.get(rest));
            for cell in object.cells.iter_mut().filter(|cell| cell.0 == rest || is_listed(cell.0)) {
                cell.1 = self.values.join(cell.1, value.anonymous());
            }
            // What seems to be no change may be one to a caller that knows more.
            object.is_written = true;
            if heap.get(id) != Some(&object) {
                heap.set(id, object);
            }
        }
        shared.into_iter().for_each(|id| self.write_cell(heap, id, rest, value));
    }

    /// All the elements, at any position or under any key.
    pub(super) fn elements(&mut self, heap: &Heap, base: Value) -> Value {
        let (local, shared) = self.places(heap, base);
        let cells = local.iter().filter_map(|&id| heap.get(id)).flat_map(|object| &object.cells);
        let mut found: Vec<_> = cells
            .filter(|cell| matches!(cell.0, Key::Element(_) | Key::Rest))
            .map(|cell| cell.1)
            .collect();
        // Code that no entry reaches may have filled a shared object.
        found
            .extend(shared.iter().flat_map(|&id| [self.read_cell(id, Key::All), Value::foreign()]));
        let maps = self.read(heap, base, Key::KeysOf);
        found.extend([self.read(heap, maps, Key::Keys), self.unlisted(base)]);
        self.values.join_all(found).anonymous()
    }

    /// The elements that have no cell at all.
    fn unlisted(&mut self, base: Value) -> Value {
        let mut open = self.values.objects(base);
        open.retain(|&mut id| {
            self.values.class(id) == Class::Open
                || matches!(self.values.name(id), Name::Argument(..))
                    && base.may.contains(May::FOREIGN)
        });
        let inside = self.inside(base);
        self.values.with_objects(inside, open)
    }

    /// The cells that a key or position may name, if they are known.
    fn keys(&mut self, key: Value) -> Option<SmallVec<[Key; 2]>> {
        let is_listed = |atom: &Atom| {
            matches!(atom, Atom::Word(_) | Atom::Class(_) | Atom::Integer(0..MAX_POSITIONS))
        };
        let is_known =
            key.may.is_empty() && key.is_known() && self.values.atoms(key).all(is_listed);
        is_known.then(|| self.values.atom_ids(key).map(Key::Element).collect())
    }

    pub(super) fn read_at(&mut self, heap: &mut Heap, base: Value, key: Value) -> Value {
        let is_in_order = self.read(heap, base, Key::Shuffled).is_nothing();
        let Some(keys) = self.keys(key).filter(|_| is_in_order) else {
            let all = self.elements(heap, base);
            return Value { may: all.may | May::NULL, ..all };
        };
        let (local, shared) = self.places(heap, base);
        let mut found = vec![self.unlisted(base)];
        for &key in &keys {
            found.extend(local.iter().filter_map(|&id| Some(heap.get(id)?.get(key))));
            for &id in &shared {
                let own = self.read_cell(id, key);
                found.extend([
                    own,
                    self.read_cell(id, Key::Rest),
                    if own.is_nothing() { Value::foreign() } else { Value::null() },
                ]);
            }
        }
        let value = self.values.join_all(found);
        if let [only] = keys[..] {
            self.remembered(heap, base, only, value)
        } else {
            value.anonymous()
        }
    }

    pub(super) fn write_at(&mut self, heap: &mut Heap, base: Value, key: Value, value: Value) {
        match self.keys(key).as_deref() {
            Some(&[only]) => self.write(heap, base, only, value),
            Some(keys) => keys
                .iter()
                .for_each(|&key| self.write(heap, Value { may: May::FOREIGN, ..base }, key, value)),
            None => self.write_anywhere(heap, base, value),
        }
    }
}
