//! Abstract values. Their sets are interned, so a value is a few numbers that are cheap to copy.

use std::hash::{Hash, Hasher};

use lisa_core::facts::{Range, Word};
use lisa_core::program::{MethodId, TypeId};
use smallvec::SmallVec;

use super::danger::Danger;
use super::heap::Key;
use super::trace::Trace;

bitflags::bitflags! {
    /// What a value may be besides its constants and objects.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub(crate) struct May: u16 {
        /// Null, or zero.
        const NULL = 1;
        /// Any number, string or other value that has no class of the program.
        const PLAIN = 1 << 1;
        /// An object that unseen code made.
        const FOREIGN = 1 << 2;
        /// It had too many constants, and takes no more.
        const VARIED = 1 << 3;
        /// Any shared object of the program, of which there were too many classes to list.
        const WIDE = 1 << 4;
        /// A string after which the host of a URL can still be chosen.
        const OPEN_URL = 1 << 5;
        const EMPTY = 1 << 6;
        /// A string that does not end by opening a quoted literal.
        const UNQUOTED = 1 << 7;
        /// A string that starts with `redirect:`.
        const REDIRECT = 1 << 8;
        /// Such an object, of which all that it holds is as dangerous as the value.
        const SUSPECT = 1 << 9;
        const ANY_SHAPE = Self::OPEN_URL.bits() | Self::EMPTY.bits() | Self::UNQUOTED.bits();
        const OTHER = Self::PLAIN.bits() | Self::FOREIGN.bits();
    }
}

/// Values that have the same identity are equal if they are dangerous, so a test of one confines all.
/// An identity belongs to the statement that gave it, or to the entry of the method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Identity(u32);

impl Identity {
    pub(crate) const NONE: Identity = Identity(0);
    const PER_SITE: usize = 31;

    pub(crate) fn new(site: u32, number: usize) -> Identity {
        if number < Self::PER_SITE { Identity(site << 5 | (number as u32 + 1)) } else { Self::NONE }
    }

    pub(crate) fn site(self) -> u32 {
        self.0 >> 5
    }

    /// Its number, if it belongs to the entry.
    pub(crate) fn given(self) -> Option<usize> {
        (self.0 as usize).checked_sub(1).filter(|_| self.site() == 0)
    }
}

/// The most danger that is left in each of some values.
pub(crate) type Limits = SmallVec<[(Identity, Danger); 2]>;

/// The limits that hold if either of two lists does.
pub(crate) fn common(a: &Limits, b: &Limits) -> Limits {
    let both = |&(identity, limit): &(Identity, Danger)| {
        b.iter().find(|other| other.0 == identity).map(|other| (identity, limit | other.1))
    };
    a.iter().filter_map(both).collect()
}

/// A single value that is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Integer(i64),
    /// Any `int` that is not negative.
    Position,
    Word(Word),
    /// The result of a test, and what it implies.
    Outcome(i64, Limits),
    /// Something derived from another value, and a test of which settles these kinds for that too.
    Part(Identity, Danger),
    Class(TypeId),
    /// The methods or the field of a class that have a name.
    Member(TypeId, Word),
    /// The contents of the file of the class path that has this path.
    Resource(Word),
}

impl Atom {
    pub(crate) fn outcome(result: i64, limits: Limits) -> Atom {
        if limits.is_empty() { Atom::Integer(result) } else { Atom::Outcome(result, limits) }
    }

    pub(crate) fn range(&self) -> Range {
        match *self {
            Atom::Integer(value) | Atom::Outcome(value, _) => Range::exactly(value),
            Atom::Position => Range::LENGTH,
            _ => Range::ALL,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Class {
    /// One of the input's.
    Own(TypeId),
    /// An array, or an object of a library of which all the contents are known.
    Library,
    /// An object of a library that unseen code filled. It also stands for what is inside it.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Name {
    /// An object in the state of one method: a statement that made or got it, and a number.
    Local(u32, u32, Class),
    /// The shared objects of a class of the input.
    Instances(TypeId),
    /// The objects of libraries that were stored in a shared one, and how far down that is.
    Held(ObjectId, Key, u8),
    /// What unseen code has put in a field.
    Injected(Key),
    /// What a method is given by all its callers together.
    Argument(MethodId, usize),
    /// A store that a specification names.
    Store(u32),
    /// The holder of each static field, and of each field of the shared objects.
    Fields,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObjectId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AtomId(pub(super) u32);

/// A sorted list of atoms or objects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Set(pub(super) u32);

impl Set {
    pub(crate) const EMPTY: Set = Set(0);
}

/// The default stands for nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Value {
    pub(crate) may: May,
    pub(crate) atoms: Set,
    pub(crate) objects: Set,
    /// That of the value itself. An object's cells have their own.
    pub(crate) danger: Danger,
    pub(crate) identity: Identity,
    pub(crate) trace: Trace,
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.compared() == other.compared()
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.compared().hash(state);
    }
}

impl Value {
    fn compared(&self) -> (May, Set, Set, Danger, Identity) {
        (self.may, self.atoms, self.objects, self.danger, self.identity)
    }

    pub(crate) fn of(may: May) -> Value {
        Value { may, ..Value::default() }
    }

    pub(crate) fn null() -> Value {
        Value::of(May::NULL)
    }

    /// Any trusted number or string.
    pub(crate) fn plain() -> Value {
        Value::of(May::NULL | May::PLAIN | May::ANY_SHAPE)
    }

    /// Anything trusted.
    pub(crate) fn foreign() -> Value {
        Value::of(May::NULL | May::OTHER | May::ANY_SHAPE)
    }

    pub(crate) fn is_nothing(&self) -> bool {
        self.may.is_empty() && self.atoms == Set::EMPTY && self.objects == Set::EMPTY
    }

    /// Whether it is one of its atoms, or null.
    pub(crate) fn is_known(&self) -> bool {
        !self.may.intersects(May::OTHER) && self.objects == Set::EMPTY
    }

    /// This value, as dangerous as `origin` and for the same reason.
    pub(crate) fn from(self, origin: Value) -> Value {
        let mut may = self.may;
        may.set(May::SUSPECT, may.contains(May::FOREIGN) && !origin.danger.is_none());
        Value { may, danger: origin.danger, trace: origin.trace, ..self }
    }

    /// What the objects that unseen code made are as dangerous as.
    pub(crate) fn suspect(self) -> Value {
        if self.may.contains(May::SUSPECT) { self } else { Value::default() }
    }

    /// Data as an attacker sent it, with no way yet.
    pub(crate) fn raw() -> Value {
        Value { danger: Danger::RAW, ..Value::default() }
    }

    pub(crate) fn with_danger(self, change: impl FnOnce(Danger) -> Danger) -> Value {
        Value { danger: change(self.danger), ..self }
    }

    pub(crate) fn anonymous(self) -> Value {
        Value { identity: Identity::NONE, ..self }
    }
}
