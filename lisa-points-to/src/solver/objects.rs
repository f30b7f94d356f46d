//! Abstract objects, and their numbers.
//!
//! Objects of one class take runs of numbers, each twice as long as the last up to a word. A set of
//! few classes is then a few words, and a filter by type is a mask that grows run by run.

use std::ops::Range;

use indexmap::IndexSet;
use lisa_core::Answer;
use lisa_core::ir::Location;
use lisa_core::program::{FieldId, Kind, MethodId, Program, Role, StringId, TypeId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::contexts::Context;
use crate::graph::words::{self, Word};
use crate::graph::{Filter, Layout, Universe};
use crate::routine::Admits;

/// An abstract object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Object(pub(crate) u32);

/// A place in the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Site {
    /// The method.
    pub method: MethodId,
    /// The place in it.
    pub at: Location,
}

/// What an abstract object stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// The objects of its class that are made at one place.
    Site(Site),
    /// The arrays of length 0 that are made at one place.
    Empty(Site),
    /// The objects of its class that the heap abstraction merges, and those that the runtime makes.
    Merged,
    /// A string literal.
    Literal(StringId),
    /// The object that stands for a type.
    Class(TypeId),
    /// A method or constructor of reflection, or a handle to one.
    Method(MethodId),
    /// A field of reflection, or a handle to one.
    Field(FieldId),
    /// The objects of exactly its class that unseen code makes.
    Outside,
    /// Objects of its type or any below, of which nothing is known.
    Unknown,
    /// The objects that a plugin stands in for, such as proxies.
    #[doc(hidden)]
    StandIn(&'static str, Option<Site>),
    /// No object, but a plugin's mark that travels with objects.
    #[doc(hidden)]
    Mark(u32),
}

/// A part of an object that points to others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Slot {
    /// A field.
    Field(FieldId),
    /// The elements of an array.
    Element,
    /// One that a plugin gives to every object.
    Named(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Description {
    pub(crate) origin: Origin,
    pub(crate) ty: TypeId,
    pub(crate) context: Context,
}

/// What the objects of one run have in common: all that filters and dispatch look at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Class(TypeId),
    /// An object of some type whose methods a plugin supplies, by the number of its handler.
    StandIn(TypeId, u32),
    Mark,
}

/// Which objects a filter admits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    /// Marks pass.
    Types(Admits),
    /// With `false`, these two admit all other objects.
    Marks(bool),
    Unknown(bool),
    /// The objects whose methods can be the program's: those of its classes, and closures.
    Own,
}

/// The objects of a type, as far as `doubtful` runs have been looked at.
#[derive(Default)]
struct Mask {
    sure: Vec<Word>,
    /// Among the runs whose supertypes are not listed: those that are below it, and those that may be.
    found: Vec<Word>,
    possible: Vec<Word>,
    doubtful: usize,
}

pub(crate) struct Objects<'p> {
    program: &'p Program,
    /// The class of the objects that may have any interface.
    proxy: TypeId,
    /// By number. Numbers that are set aside have none.
    descriptions: Vec<Option<Description>>,
    run_of: Vec<u32>,
    /// For each run, its sort and its bits.
    sorts: Vec<(Sort, u64)>,
    numbers: FxHashMap<Description, Object>,
    /// What is left of each sort's last run, and its length.
    runs: FxHashMap<Sort, (Range<u32>, u32)>,
    masks: FxHashMap<TypeId, Mask>,
    /// The runs of arrays, and those of classes that have missing supertypes.
    doubtful: [Vec<(TypeId, Word)>; 2],
    marks: Vec<Word>,
    unknown: Vec<Word>,
    own: Vec<Word>,
    tests: IndexSet<Test, FxBuildHasher>,
    slots: IndexSet<Slot, FxBuildHasher>,
    pub(crate) count: usize,
}

impl<'p> Objects<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        let (descriptions, sorts, numbers, runs, masks, doubtful) = Default::default();
        let (run_of, marks, unknown, own, tests, slots, count) = Default::default();
        Objects {
            program,
            proxy: program.class_type("java.lang.reflect.Proxy"),
            descriptions,
            run_of,
            sorts,
            numbers,
            runs,
            masks,
            doubtful,
            marks,
            unknown,
            own,
            tests,
            slots,
            count,
        }
    }

    pub(crate) fn describe(&self, object: Object) -> Description {
        self.descriptions[object.0 as usize].expect("only the numbers of objects are given out")
    }

    /// The sort of the first object in a word, and those of the word that are in its run.
    pub(super) fn first_run(&self, word: Word) -> (Sort, Word) {
        let first = word.at * 64 + word.bits.trailing_zeros();
        let (sort, run) = self.sorts[self.run_of[first as usize] as usize];
        (sort, Word { bits: word.bits & run, at: word.at })
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Object> + '_ {
        (0..).zip(&self.descriptions).filter_map(|(number, own)| own.map(|_| Object(number)))
    }

    /// Whether every object has all its supertypes known, so that a filter passes only what it must.
    pub(crate) fn are_all_known(&self) -> bool {
        self.doubtful[1].is_empty()
    }

    pub(super) fn find(&self, description: &Description) -> Option<Object> {
        self.numbers.get(description).copied()
    }

    pub(super) fn add(&mut self, description: Description, sort: Sort) -> Object {
        let (mut free, mut length) = self.runs.remove(&sort).unwrap_or_default();
        let number = free.next().unwrap_or_else(|| {
            length = (length * 2).clamp(1, 64);
            free = self.add_run(sort, length);
            free.next().unwrap_or_default()
        });
        self.runs.insert(sort, (free, length));
        self.descriptions[number as usize] = Some(description);
        self.numbers.insert(description, Object(number));
        if description.origin == Origin::Unknown {
            words::push(&mut self.unknown, Word::of(number));
        }
        self.count += 1;
        Object(number)
    }

    /// Sets numbers aside, up to the end of a word.
    fn add_run(&mut self, sort: Sort, length: u32) -> Range<u32> {
        let start = self.run_of.len() as u32;
        let length = length.min(64 - start % 64);
        let word = Word { bits: u64::MAX >> (64 - length) << (start % 64), at: start / 64 };
        self.run_of.resize((start + length) as usize, self.sorts.len() as u32);
        self.sorts.push((sort, word.bits));
        self.descriptions.resize(self.run_of.len(), None);
        match sort {
            Sort::Mark => words::push(&mut self.marks, word),
            Sort::Class(ty) | Sort::StandIn(ty, _) => {
                let (program, hierarchy) = (self.program, self.program.hierarchy());
                let (mut supertypes, mut are_all) = hierarchy.supertypes(program, ty);
                if program.element_type(ty).is_some() {
                    self.doubtful[0].push((ty, word));
                    let interfaces = ["java.lang.Cloneable", "java.io.Serializable"];
                    supertypes.extend(interfaces.map(|name| program.class_type(name)));
                    are_all = true;
                } else if !hierarchy.is_platform(program, ty)
                    || hierarchy.role(program, ty) == Role::Closure
                {
                    words::push(&mut self.own, word);
                }
                self.doubtful[1].extend((!are_all || ty == self.proxy).then_some((ty, word)));
                for supertype in supertypes {
                    words::push(&mut self.masks.entry(supertype).or_default().sure, word);
                }
            }
        }
        start..start + length
    }

    fn mask(&mut self, ty: TypeId) -> &Mask {
        let mask = self.masks.entry(ty).or_default();
        let doubtful = &self.doubtful[usize::from(self.program.element_type(ty).is_none())];
        let is_interface = || self.program.hierarchy().enforced_type(self.program, ty).is_none();
        for &(class, word) in &doubtful[mask.doubtful..] {
            match self.program.is_subtype(class, ty) {
                Answer::Yes => words::push(&mut mask.found, word),
                Answer::Unknown => words::push(&mut mask.possible, word),
                Answer::No if class == self.proxy && is_interface() => {
                    words::push(&mut mask.possible, word)
                }
                Answer::No => {}
            }
        }
        mask.doubtful = doubtful.len();
        mask
    }

    pub(crate) fn filter_for(&mut self, test: Test) -> Filter {
        match test {
            Test::Types(Admits::Only(ty)) if self.program.hierarchy().is_root(ty) => Filter::NONE,
            _ => Filter(self.tests.insert_full(test).0 as u32 + 1),
        }
    }

    pub(crate) fn only(&mut self, ty: TypeId) -> Filter {
        self.filter_for(Test::Types(Admits::Only(ty)))
    }

    pub(crate) fn slot(&mut self, slot: Slot) -> u32 {
        self.slots.insert_full(slot).0 as u32
    }

    pub(crate) fn known_slot(&self, slot: Slot) -> Option<u32> {
        self.slots.get_index_of(&slot).map(|number| number as u32)
    }

    pub(super) fn slot_at(&self, number: u32) -> Slot {
        self.slots[number as usize]
    }
}

impl Universe for Objects<'_> {
    fn filter(&mut self, filter: Filter, objects: &mut Vec<Word>) {
        match self.tests[filter.0 as usize - 1].clone() {
            Test::Marks(true) => words::intersect(objects, &self.marks),
            Test::Marks(false) => words::subtract(objects, &self.marks),
            Test::Own => words::intersect(objects, &self.own),
            Test::Unknown(true) => words::intersect(objects, &self.unknown),
            Test::Unknown(false) => words::subtract(objects, &self.unknown),
            Test::Types(Admits::AllBut(types)) => {
                for ty in types {
                    words::subtract(objects, &self.mask(ty).sure);
                }
            }
            Test::Types(Admits::Only(ty)) => {
                self.mask(ty);
                let Mask { sure, found, possible, .. } = &self.masks[&ty];
                if found.is_empty() && possible.is_empty() && self.marks.is_empty() {
                    return words::intersect(objects, sure);
                }
                let mut others = objects.clone();
                [sure, found, possible, &self.marks]
                    .iter()
                    .for_each(|own| words::subtract(&mut others, own));
                words::subtract(objects, &others);
            }
        }
    }

    fn layout(&mut self, object: u32, slot: u32) -> Option<Layout> {
        let Description { origin, ty, .. } = self.describe(Object(object));
        let is_opaque = matches!(origin, Origin::Unknown | Origin::Mark(_));
        let filter = match self.slot_at(slot) {
            _ if matches!(origin, Origin::Mark(_)) => Filter::NONE,
            Slot::Element if matches!(origin, Origin::Empty(_)) => return None,
            Slot::Element => match self.program.element_type(ty) {
                Some(element) if element.kind() == Kind::Ref => self.only(element),
                None if is_opaque && self.program.hierarchy().is_root(ty) => Filter::NONE,
                _ => return None,
            },
            Slot::Field(_) | Slot::Named(_) => Filter::NONE,
        };
        Some(Layout {
            filter,
            is_split: is_opaque,
            is_told: is_opaque || origin == Origin::Outside,
        })
    }
}
