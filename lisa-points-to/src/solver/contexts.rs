//! Contexts, and which one a callee or a new object gets.

use indexmap::IndexSet;
use lisa_core::program::{MethodId, TypeId};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::objects::{Description, Object, Origin, Site};
use super::{Frame, Solver};
use crate::sensitivity::{Contexts, Element};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Context(u32);

impl Context {
    pub(crate) const EMPTY: Context = Context(0);
}

/// One element of a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Call(Site),
    Object(Origin, TypeId),
    Type(TypeId),
}

pub(crate) struct ContextTable {
    pub(crate) choice: Contexts,
    /// If not all methods get contexts, those that do.
    selected: Option<FxHashSet<MethodId>>,
    parts: IndexSet<Part, FxBuildHasher>,
    /// The newest element first.
    lists: IndexSet<SmallVec<[u32; 4]>, FxBuildHasher>,
    of_receivers: FxHashMap<Object, Context>,
}

impl ContextTable {
    pub(crate) fn new(choice: Contexts, selected: Option<FxHashSet<MethodId>>) -> Self {
        let (parts, of_receivers) = Default::default();
        let lists = IndexSet::from_iter([SmallVec::new()]);
        ContextTable { choice, selected, parts, lists, of_receivers }
    }

    pub(super) fn has_contexts(&self, method: MethodId) -> bool {
        self.choice.depth > 0 && self.selected.as_ref().is_none_or(|own| own.contains(&method))
    }

    pub(crate) fn parts(&self, context: Context) -> impl Iterator<Item = Part> + '_ {
        self.lists[context.0 as usize].iter().map(|&part| self.parts[part as usize])
    }

    fn cut(&mut self, first: Option<Part>, rest: Context, depth: usize) -> Context {
        let first = first.map(|part| self.parts.insert_full(part).0 as u32);
        let list = first.into_iter().chain(self.lists[rest.0 as usize].iter().copied()).take(depth);
        Context(self.lists.insert_full(list.collect()).0 as u32)
    }

    /// The context of an object that is made in another.
    pub(super) fn of_object(&mut self, maker: Context) -> Context {
        match maker {
            Context::EMPTY => maker,
            _ => self.cut(None, maker, self.choice.heap_depth),
        }
    }
}

impl Solver<'_> {
    /// The context of a method that has contexts, if its receiver does not decide it.
    pub(super) fn context_at(&mut self, caller: Frame, site: Option<Site>) -> Context {
        let (own, table) = (self.frames[caller.index()].context, &mut self.contexts);
        match table.choice.element {
            Element::Call => table.cut(site.map(Part::Call), own, table.choice.depth),
            Element::Object | Element::Type => own,
        }
    }

    /// The context of a method that has contexts, under those of objects or types.
    pub(super) fn context_on(&mut self, receiver: Object) -> Context {
        if let Some(&known) = self.contexts.of_receivers.get(&receiver) {
            return known;
        }
        let Description { origin, ty, context } = self.objects.describe(receiver);
        let part = match (self.contexts.choice.element, origin) {
            (Element::Type, Origin::Site(site)) => {
                Some(Part::Type(self.program.method(site.method).owner))
            }
            (Element::Type, Origin::Merged | Origin::Outside) => Some(Part::Type(ty)),
            // A string holds no objects.
            _ if ty == self.types.string => None,
            (_, Origin::Site(_) | Origin::Merged | Origin::Outside) => {
                Some(Part::Object(origin, ty))
            }
            _ => None,
        };
        let context = self.contexts.cut(part, context, self.contexts.choice.depth);
        *self.contexts.of_receivers.entry(receiver).or_insert(context)
    }
}
