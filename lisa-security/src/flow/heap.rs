//! The objects that only the running method and its callers can reach. They change from statement to
//! statement, and one that stands for a single object is updated strongly.

use std::rc::Rc;

use lisa_core::program::FieldId;
use rustc_hash::FxHashSet;

use super::value::{AtomId, ObjectId, Value};
use super::values::Values;

/// A cell of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Field(FieldId),
    /// Each field that has no cell.
    OtherFields,
    /// What is at one position or under one key.
    Element(AtomId),
    /// Each element that has no cell, the text of a builder, and all else that a library keeps.
    Rest,
    /// The keys of a map.
    Keys,
    /// The maps whose keys are this object's elements.
    KeysOf,
    /// The objects that get what is written to this one.
    Wrapped,
    /// How many elements a list has, while their positions are known.
    Size,
    /// Present once an element may be found under another key than its own.
    Shuffled,
    /// A property that specifications name. It is no part of the contents.
    Slot(u32),
    /// The shared objects that stand for this one, now that it has escaped.
    Escaped,
    /// Of a shared object, each element.
    All,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Object {
    pub(crate) cells: Vec<(Key, Value)>,
    /// Whether it stands for several objects.
    pub(crate) is_many: bool,
    /// Whether the running method may have changed it.
    pub(crate) is_written: bool,
}

impl Object {
    pub(crate) fn cell(&self, key: Key) -> Option<Value> {
        self.cells.iter().find(|cell| cell.0 == key).map(|cell| cell.1)
    }

    /// What a cell holds, even if it is absent.
    pub(crate) fn get(&self, key: Key) -> Value {
        self.cell(key).unwrap_or_else(|| match key {
            Key::Field(_) => self.get(Key::OtherFields),
            Key::Element(_) => {
                let rest = self.get(Key::Rest);
                Value { may: rest.may | Value::null().may, ..rest.anonymous() }
            }
            Key::OtherFields | Key::Slot(_) => Value::null(),
            Key::Size => Value::plain(),
            _ => Value::default(),
        })
    }

    pub(crate) fn set(&mut self, key: Key, value: Value) {
        match self.cells.iter_mut().find(|cell| cell.0 == key) {
            Some(cell) => cell.1 = value,
            None => self.cells.push((key, value)),
        }
    }

    pub(crate) fn joined(
        &self,
        other: &Object,
        mut join: impl FnMut(Value, Value) -> Value,
    ) -> Object {
        let added = other.cells.iter().filter(|cell| self.cell(cell.0).is_none());
        let cell = |&(key, _): &(Key, Value)| (key, join(self.get(key), other.get(key)));
        let cells = self.cells.iter().chain(added).map(cell).collect();
        Object {
            cells,
            is_many: self.is_many || other.is_many,
            is_written: self.is_written || other.is_written,
        }
    }
}

/// Objects by id. A copy shares them until it changes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Heap(Rc<Vec<(ObjectId, Rc<Object>)>>);

impl Heap {
    fn position(&self, id: ObjectId) -> Result<usize, usize> {
        self.0.binary_search_by_key(&id, |entry| entry.0)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn is_same(&self, other: &Heap) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (ObjectId, &Object)> {
        self.0.iter().map(|(id, object)| (*id, &**object))
    }

    pub(crate) fn get(&self, id: ObjectId) -> Option<&Object> {
        self.position(id).ok().map(|position| &*self.0[position].1)
    }

    pub(crate) fn get_mut(&mut self, id: ObjectId) -> Option<&mut Object> {
        let position = self.position(id).ok()?;
        Some(self.written(position))
    }

    fn written(&mut self, position: usize) -> &mut Object {
        let object = Rc::make_mut(&mut Rc::make_mut(&mut self.0)[position].1);
        object.is_written = true;
        object
    }

    pub(crate) fn set(&mut self, id: ObjectId, object: Object) {
        match self.position(id) {
            Ok(position) => Rc::make_mut(&mut self.0)[position].1 = Rc::new(object),
            Err(position) => Rc::make_mut(&mut self.0).insert(position, (id, Rc::new(object))),
        }
    }

    /// Adds a new object. An older one of that name stands for both from now on.
    pub(crate) fn add(&mut self, values: &mut Values, id: ObjectId, object: Object) {
        let both = |old: &Object| Object {
            is_many: true,
            ..old.joined(&object, |a, b| values.join(a, b))
        };
        self.set(id, self.get(id).map(both).unwrap_or(object));
    }

    /// Says whether this changed.
    pub(crate) fn join(
        &mut self,
        other: &Heap,
        mut join: impl FnMut(Value, Value) -> Value,
    ) -> bool {
        if self.is_same(other) {
            return false;
        }
        let mut has_changed = false;
        for (id, theirs) in other.0.iter() {
            match self.position(*id) {
                Ok(position) if self.0[position].1 == *theirs => continue,
                Ok(position) => {
                    let joined = self.0[position].1.joined(theirs, &mut join);
                    if joined == *self.0[position].1 {
                        continue;
                    }
                    self.set(*id, joined);
                }
                Err(position) => Rc::make_mut(&mut self.0).insert(position, (*id, theirs.clone())),
            }
            has_changed = true;
        }
        has_changed
    }

    /// Changes each value, and copies only the objects in which one differs.
    pub(crate) fn update(&mut self, mut change: impl FnMut(Value) -> Value) {
        for position in 0..self.len() {
            for cell in 0..self.0[position].1.cells.len() {
                let old = self.0[position].1.cells[cell].1;
                let new = change(old);
                if new != old || new.trace != old.trace {
                    self.written(position).cells[cell].1 = new;
                }
            }
        }
    }

    /// The objects that some values lead to, nearest first.
    pub(crate) fn reachable(
        &self,
        values: &Values,
        roots: impl IntoIterator<Item = Value>,
    ) -> Vec<ObjectId> {
        let (mut found, mut seen, mut done) = (Vec::new(), FxHashSet::default(), 0);
        let mut visit = |value: Value, found: &mut Vec<ObjectId>| {
            let objects = values.objects(value).into_iter();
            found.extend(objects.filter(|&id| self.position(id).is_ok() && seen.insert(id)));
        };
        roots.into_iter().for_each(|root| visit(root, &mut found));
        while let Some(object) = found.get(done).and_then(|&id| self.get(id)) {
            object.cells.iter().for_each(|cell| visit(cell.1, &mut found));
            done += 1;
        }
        found
    }

    /// Drops the objects that neither a root nor an object of the caller leads to.
    pub(crate) fn collect(&mut self, values: &mut Values, roots: impl IntoIterator<Item = Value>) {
        let given: Vec<_> =
            self.iter().map(|own| own.0).filter(|&id| values.is_given(id)).collect();
        let given = values.with_objects(Value::default(), given);
        let mut kept = self.reachable(values, roots.into_iter().chain([given]));
        if kept.len() < self.len() {
            kept.sort_unstable();
            Rc::make_mut(&mut self.0).retain(|entry| kept.binary_search(&entry.0).is_ok());
        }
    }
}
