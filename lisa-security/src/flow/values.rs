//! The tables behind abstract values, and the operations that need them.

use std::rc::Rc;

use indexmap::IndexSet;
use lisa_core::facts::{Range, Word};
use lisa_core::program::TypeId;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::shape::shape_of;
use super::trace::Traces;
use super::value::{Atom, AtomId, Class, Identity, May, Name, ObjectId, Set, Value};

/// A value has no more constants than this.
const MAX_ATOMS: usize = 8;
/// A value has no more shared objects than this of the input, nor of libraries.
const MAX_SHARED: usize = 12;

type Table<T> = IndexSet<T, FxBuildHasher>;

/// What the numbers in values stand for. They are given out in an order that only the code decides.
pub(crate) struct Values {
    atoms: Table<Atom>,
    shapes: Vec<May>,
    names: Table<Name>,
    /// For each object, itself or one that it has become part of.
    merged: Vec<ObjectId>,
    is_merged: Vec<bool>,
    /// Those whose cells have yet to follow.
    pub(crate) newly_merged: Vec<ObjectId>,
    sets: Table<Rc<[u32]>>,
    unions: FxHashMap<(Set, Set), Set>,
    pub(crate) traces: Traces,
}

impl Values {
    pub(crate) fn new() -> Values {
        Values {
            atoms: Table::default(),
            shapes: Vec::new(),
            names: Table::default(),
            merged: Vec::new(),
            is_merged: Vec::new(),
            newly_merged: Vec::new(),
            sets: Table::from_iter([Rc::from([])]),
            unions: FxHashMap::default(),
            traces: Traces::new(),
        }
    }

    fn set(&mut self, members: impl IntoIterator<Item = u32>) -> Set {
        let mut members: SmallVec<[u32; 8]> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        let known = self.sets.get_index_of(&members[..]);
        Set(known.unwrap_or_else(|| self.sets.insert_full(members[..].into()).0) as u32)
    }

    fn members(&self, set: Set) -> &[u32] {
        &self.sets[set.0 as usize]
    }

    fn union(&mut self, a: Set, b: Set) -> Set {
        if a == b || b == Set::EMPTY {
            return a;
        }
        if a == Set::EMPTY {
            return b;
        }
        self.unions.get(&(a, b)).copied().unwrap_or_else(|| {
            let union = self.set([self.members(a), self.members(b)].concat());
            self.unions.insert((a, b), union);
            union
        })
    }

    pub(crate) fn atom_id(&mut self, atom: Atom) -> AtomId {
        let (position, is_new) = self.atoms.insert_full(atom);
        if is_new {
            self.shapes.push(match &self.atoms[position] {
                Atom::Word(word) => shape_of(word),
                _ => May::ANY_SHAPE,
            });
        }
        AtomId(position as u32)
    }

    pub(crate) fn atom_ids(&self, value: Value) -> impl Iterator<Item = AtomId> {
        self.members(value.atoms).iter().map(|&id| AtomId(id))
    }

    pub(crate) fn atoms(&self, value: Value) -> impl Iterator<Item = &Atom> + Clone {
        self.members(value.atoms).iter().map(|&id| &self.atoms[id as usize])
    }

    /// The strings among the constants of a value.
    pub(crate) fn words(&self, value: Value) -> impl Iterator<Item = &Word> {
        self.atoms(value)
            .filter_map(|atom| if let Atom::Word(word) = atom { Some(word) } else { None })
    }

    /// All the strings that a value can be, if they are known.
    pub(crate) fn only_words(&self, value: Value) -> Option<Vec<Word>> {
        let words: Vec<_> = self.words(value).cloned().collect();
        (value.is_known() && words.len() == self.members(value.atoms).len()).then_some(words)
    }

    pub(crate) fn range(&self, value: Value) -> Range {
        let ranges = self.atoms(value).map(Atom::range);
        ranges.reduce(Range::union).filter(|_| value.may.is_empty()).unwrap_or(Range::ALL)
    }

    /// The one integer that a value is.
    pub(crate) fn integer(&self, value: Value) -> Option<i64> {
        let &[only] = self.members(value.atoms) else { return None };
        let is_alone = value.is_known() && !value.may.contains(May::NULL);
        self.atoms[only as usize].range().single().filter(|_| is_alone)
    }

    /// A value that is one of some atoms.
    pub(crate) fn one_of(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Value {
        let ids: SmallVec<[u32; 8]> = atoms.into_iter().map(|atom| self.atom_id(atom).0).collect();
        let value = Value { atoms: self.set(ids), ..Value::default() };
        if self.members(value.atoms).len() > MAX_ATOMS { self.vary(value) } else { value }
    }

    pub(crate) fn number(&mut self, value: i64) -> Value {
        self.one_of([Atom::Integer(value)])
    }

    pub(crate) fn text(&mut self, text: &str) -> Value {
        self.one_of([Atom::Word(text.encode_utf16().collect())])
    }

    /// What may hold of a value's text.
    pub(crate) fn shape(&self, value: Value) -> May {
        let shapes = self.members(value.atoms).iter().map(|&id| self.shapes[id as usize]);
        shapes.fold(value.may & (May::ANY_SHAPE | May::REDIRECT), May::union)
    }

    /// A value without its constants.
    pub(crate) fn vary(&self, value: Value) -> Value {
        if value.atoms == Set::EMPTY {
            return value;
        }
        Value {
            may: value.may | self.shape(value) | May::PLAIN | May::VARIED,
            atoms: Set::EMPTY,
            ..value
        }
    }

    /// A value in which other identities stand for its own, and for those that it speaks of.
    pub(crate) fn relabel(
        &mut self,
        mut value: Value,
        mut new: impl FnMut(Identity) -> Identity,
    ) -> Value {
        let mut new = |old| if old == Identity::NONE { old } else { new(old) };
        value.identity = new(value.identity);
        if self.atoms(value).any(|atom| matches!(atom, Atom::Outcome(..) | Atom::Part(..))) {
            let relabel = |atom: &Atom| match atom {
                Atom::Outcome(result, limits) => {
                    let limits = limits.iter().map(|&(old, limit)| (new(old), limit));
                    Atom::outcome(
                        *result,
                        limits.filter(|limit| limit.0 != Identity::NONE).collect(),
                    )
                }
                Atom::Part(whole, kinds) => Atom::Part(new(*whole), *kinds),
                other => other.clone(),
            };
            let atoms: Vec<_> = self.atoms(value).map(relabel).collect();
            value.atoms = self.one_of(atoms).atoms;
        }
        value
    }

    pub(crate) fn object(&mut self, name: Name) -> ObjectId {
        let (position, is_new) = self.names.insert_full(name);
        self.merged.extend(is_new.then_some(ObjectId(position as u32)));
        self.is_merged.resize(self.merged.len(), false);
        self.current(ObjectId(position as u32))
    }

    pub(crate) fn is_merged(&self, object: ObjectId) -> bool {
        self.is_merged[object.0 as usize]
    }

    /// The object that stands for one now.
    pub(crate) fn current(&self, mut object: ObjectId) -> ObjectId {
        while self.merged[object.0 as usize] != object {
            object = self.merged[object.0 as usize];
        }
        object
    }

    pub(crate) fn name(&self, object: ObjectId) -> Name {
        self.names[object.0 as usize]
    }

    pub(crate) fn is_local(&self, object: ObjectId) -> bool {
        matches!(self.name(object), Name::Local(..))
    }

    /// Whether an object is one that the running method was given.
    pub(crate) fn is_given(&self, object: ObjectId) -> bool {
        matches!(self.name(object), Name::Local(0, ..))
    }

    pub(crate) fn class(&self, object: ObjectId) -> Class {
        match self.name(object) {
            Name::Local(.., class) => class,
            Name::Instances(class) => Class::Own(class),
            Name::Injected(_) => Class::Open,
            _ => Class::Library,
        }
    }

    pub(crate) fn objects(&self, value: Value) -> SmallVec<[ObjectId; 8]> {
        self.members(value.objects).iter().map(|&id| self.current(ObjectId(id))).collect()
    }

    /// A value with other objects.
    pub(crate) fn with_objects(
        &mut self,
        value: Value,
        objects: impl IntoIterator<Item = ObjectId>,
    ) -> Value {
        Value { objects: self.set(objects.into_iter().map(|object| object.0)), ..value }
    }

    pub(crate) fn reference(&mut self, object: ObjectId) -> Value {
        self.with_objects(Value::default(), [object])
    }

    pub(crate) fn join(&mut self, a: Value, b: Value) -> Value {
        if a == b && a.danger.is_none() {
            return a;
        }
        let mut joined = Value {
            may: a.may | b.may,
            atoms: self.union(a.atoms, b.atoms),
            objects: self.union(a.objects, b.objects),
            danger: a.danger | b.danger,
            identity: match () {
                () if b.danger.is_none() || a.identity == b.identity => a.identity,
                () if a.danger.is_none() => b.identity,
                () => Identity::NONE,
            },
            trace: self.traces.either((a.trace, a.danger), (b.trace, b.danger)),
        };
        if joined.may.contains(May::VARIED) || self.members(joined.atoms).len() > MAX_ATOMS {
            joined = self.vary(joined);
        }
        if joined.objects == a.objects && !joined.may.contains(May::WIDE) {
            return joined;
        }
        let bounded = self.bounded(joined);
        // To learn that two objects have become one is no growth.
        if bounded.objects != joined.objects && bounded.objects == self.bounded(a).objects {
            return Value { objects: a.objects, ..bounded };
        }
        bounded
    }

    /// A value with few shared objects. Too many classes become any, and too many objects of libraries one.
    fn bounded(&mut self, mut value: Value) -> Value {
        let (members, is_wide) = (self.members(value.objects), value.may.contains(May::WIDE));
        if !is_wide
            && members.len() <= MAX_SHARED
            && !members.iter().any(|&id| self.is_merged[id as usize])
        {
            return value;
        }
        let (mut classes, mut libraries, mut objects) = (Vec::new(), Vec::new(), Vec::new());
        for object in self.objects(value) {
            match self.name(object) {
                Name::Instances(_) => classes.push(object),
                Name::Local(..) => objects.push(object),
                _ => libraries.push(object),
            }
        }
        if is_wide || classes.len() > MAX_SHARED {
            value.may |= May::WIDE | May::FOREIGN;
            classes.clear();
        }
        libraries.sort_unstable();
        libraries.dedup();
        // One that stands for many takes in all that it meets, or the same sets would grow again and again.
        libraries.sort_by_key(|object| !self.is_merged[object.0 as usize]);
        if libraries.len() > MAX_SHARED
            || libraries.first().is_some_and(|first| self.is_merged[first.0 as usize])
        {
            libraries.iter().for_each(|object| self.is_merged[object.0 as usize] = true);
            for object in libraries.split_off(1) {
                self.merged[object.0 as usize] = libraries[0];
                self.newly_merged.push(object);
            }
        }
        self.with_objects(value, objects.into_iter().chain(classes).chain(libraries))
    }

    /// A value of which only the danger, the lambdas and the objects of libraries are kept.
    pub(crate) fn coarsen(&mut self, value: Value, keeps: impl Fn(TypeId) -> bool) -> Value {
        let mut may = value.may | Value::foreign().may | May::VARIED;
        may |= self.shape(value);
        let mut objects = self.objects(value);
        let count = objects.len();
        objects.retain(|&mut id| !matches!(self.name(id), Name::Instances(class) if !keeps(class)));
        let coarse =
            Value { may, atoms: Set::EMPTY, danger: value.danger.with_any_character(), ..value };
        match objects.len() < count {
            true => self.with_objects(Value { may: may | May::WIDE, ..coarse }, objects),
            false => coarse,
        }
    }

    /// A join that gives up on constants that keep coming.
    pub(crate) fn widen(&mut self, old: Value, new: Value) -> Value {
        let joined = self.join(old, new);
        let is_growing = old.atoms != joined.atoms && old.atoms != Set::EMPTY;
        if is_growing { self.vary(joined) } else { joined }
    }

    pub(crate) fn join_all(&mut self, values: impl IntoIterator<Item = Value>) -> Value {
        values.into_iter().fold(Value::default(), |all, value| self.join(all, value))
    }

    /// Some string that is made from values.
    pub(crate) fn mix(&mut self, values: impl IntoIterator<Item = Value>) -> Value {
        let bare = values.into_iter().map(|value| Value::plain().from(value));
        bare.fold(Value::plain(), |all, value| self.join(all, value))
    }
}
