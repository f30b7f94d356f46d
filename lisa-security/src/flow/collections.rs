//! Lists, whose positions are followed for as long as their size is known.

use super::Engine;
use super::heap::{Heap, Key, Object};
use super::memory::MAX_POSITIONS;
use super::value::{Atom, Name, Value};

impl Engine<'_> {
    fn position(&mut self, index: i64) -> Key {
        Key::Element(self.values.atom_id(Atom::Integer(index)))
    }

    /// The elements of a single list, in order, if they are all known.
    fn listed(&mut self, heap: &Heap, list: Value) -> Option<Vec<Value>> {
        let object = heap
            .get(self.single(heap, list)?)
            .filter(|object| object.cell(Key::Shuffled).is_none())?;
        let size =
            self.values.integer(object.get(Key::Size)).filter(|&size| size < MAX_POSITIONS)?;
        Some((0..size).map(|index| object.get(self.position(index))).collect())
    }

    /// Makes a single list hold just these elements.
    fn relist(&mut self, heap: &mut Heap, list: Value, elements: Vec<Value>) {
        self.clear(heap, list);
        let size = self.values.number(elements.len() as i64);
        self.write(heap, list, Key::Size, size);
        for (element, index) in elements.into_iter().zip(0..) {
            let key = self.position(index);
            self.write(heap, list, key, element);
        }
    }

    pub(super) fn clear(&mut self, heap: &mut Heap, list: Value) {
        let zero = self.values.number(0);
        // A view of a part stands for the whole, and is shuffled.
        let is_whole = self.read(heap, list, Key::Shuffled).is_nothing();
        match self.single(heap, list).filter(|_| is_whole).and_then(|id| heap.get_mut(id)) {
            Some(object) => {
                object
                    .cells
                    .retain(|cell| !matches!(cell.0, Key::Element(_) | Key::Rest | Key::Keys));
                object
                    .cells
                    .iter_mut()
                    .filter(|cell| cell.0 == Key::Size)
                    .for_each(|cell| cell.1 = zero);
            }
            None => {
                self.write(heap, list, Key::Size, Value::plain());
                self.write_anywhere(heap, list, Value::null());
            }
        }
    }

    /// From now on, any element may be found at any position or under any key.
    pub(super) fn shuffle(&mut self, heap: &mut Heap, list: Value) {
        self.write(heap, list, Key::Shuffled, Value::null());
    }

    pub(super) fn append(&mut self, heap: &mut Heap, list: Value, element: Value) {
        match self.listed(heap, list) {
            Some(elements) => self.relist(heap, list, [&elements[..], &[element]].concat()),
            None => {
                self.write(heap, list, Key::Size, Value::plain());
                self.write_anywhere(heap, list, element);
            }
        }
    }

    fn listed_at(&mut self, heap: &Heap, list: Value, index: Value) -> Option<(Vec<Value>, usize)> {
        self.listed(heap, list)
            .zip(self.values.integer(index).and_then(|index| index.try_into().ok()))
    }

    pub(super) fn insert(&mut self, heap: &mut Heap, list: Value, index: Value, element: Value) {
        match self.listed_at(heap, list, index).filter(|(elements, index)| *index <= elements.len())
        {
            Some((mut elements, index)) => {
                elements.insert(index, element);
                self.relist(heap, list, elements);
            }
            None => {
                self.shuffle(heap, list);
                self.write_anywhere(heap, list, element);
            }
        }
    }

    pub(super) fn remove(&mut self, heap: &mut Heap, list: Value, index: Value) -> Value {
        match self.listed_at(heap, list, index).filter(|(elements, index)| *index < elements.len())
        {
            Some((mut elements, index)) => {
                let removed = elements.remove(index);
                self.relist(heap, list, elements);
                removed
            }
            None => {
                self.shuffle(heap, list);
                self.read_at(heap, list, Value::plain())
            }
        }
    }

    /// The elements of a container, or what the input's own `iterator` and `next` give.
    pub(super) fn iterated(&mut self, heap: &mut Heap, container: Value) -> Value {
        let iterators = self.ask(heap, container, "iterator");
        let found = [
            self.elements(heap, container),
            self.elements(heap, iterators),
            self.ask(heap, iterators, "next"),
        ];
        self.values.join_all(found).anonymous()
    }

    /// The last position of a list.
    pub(super) fn last(&mut self, heap: &Heap, list: Value) -> Value {
        self.listed(heap, list)
            .map_or(Value::plain(), |elements| self.values.number(elements.len() as i64 - 1))
    }

    /// Gives a new container the contents of another. A list keeps positions, and a map keeps keys.
    pub(super) fn copy(&mut self, heap: &mut Heap, from: Value, to: Value) {
        let is_list =
            |value| self.single(heap, value).and_then(|id| heap.get(id)?.cell(Key::Size)).is_some();
        let (is_list, is_alike) = (is_list(to), is_list(to) == is_list(from));
        let is_plain = |object: &&Object| {
            is_alike && object.cell(Key::KeysOf).is_none() && object.cell(Key::Shuffled).is_none()
        };
        match self.single(heap, from).and_then(|id| heap.get(id)).filter(is_plain).cloned() {
            Some(object) => {
                let mut cells = object.cells;
                cells.retain(|cell| {
                    matches!(cell.0, Key::Element(_) | Key::Rest | Key::Keys | Key::Size)
                });
                cells.into_iter().for_each(|(key, value)| self.write(heap, to, key, value));
            }
            None => {
                let (elements, keys) =
                    (self.elements(heap, from), self.read(heap, from, Key::Keys));
                self.write_anywhere(heap, to, elements);
                match is_list {
                    true => self.write(heap, to, Key::Size, Value::plain()),
                    false => self.write(heap, to, Key::Keys, keys),
                }
            }
        }
    }

    /// A shallow copy. That of a shared object is one more of those that it stands for.
    pub(super) fn duplicate(&mut self, heap: &mut Heap, value: Value) -> Value {
        let (local, shared) = self.places(heap, value);
        let originals: Vec<_> = local
            .iter()
            .filter_map(|&id| Some((self.values.class(id), heap.get(id)?.clone())))
            .collect();
        let mut objects = shared;
        for (class, original) in originals {
            let id = self.values.object(Name::Local(self.here().number, 3, class));
            heap.add(&mut self.values, id, original);
            objects.push(id);
        }
        self.values.with_objects(value.anonymous(), objects)
    }
}
