//! Makes abstract objects, as the heap abstraction has them.

use std::rc::Rc;

use lisa_core::Answer;
use lisa_core::program::{FieldId, Kind, MethodId, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::contexts::Context;
use super::{Description, Frame, Handler, Invocation, News, Object, Origin, Site, Solver, Sort};
use crate::HeapAbstraction;

const BUILDERS: [&str; 2] = ["java.lang.StringBuilder", "java.lang.StringBuffer"];

pub(super) struct Heap {
    abstraction: HeapAbstraction,
    is_merged: FxHashMap<TypeId, bool>,
    fields: FxHashMap<TypeId, Rc<[FieldId]>>,
    pub(super) carriers: FxHashMap<TypeId, bool>,
    pub(super) handlers: Vec<Handler>,
    pub(super) has_marks: bool,
    pub(super) unmarked: FxHashSet<MethodId>,
}

impl Heap {
    pub(super) fn new(abstraction: HeapAbstraction) -> Heap {
        let (is_merged, fields, carriers, handlers, unmarked) = Default::default();
        Heap { abstraction, is_merged, fields, carriers, handlers, unmarked, has_marks: false }
    }
}

impl Solver<'_> {
    /// What an object stands for.
    pub fn origin(&self, object: Object) -> Origin {
        self.objects.describe(object).origin
    }

    /// The class of an object. For an unknown one or a stand-in, its real class is this or below.
    pub fn class(&self, object: Object) -> TypeId {
        self.objects.describe(object).ty
    }

    fn described(&mut self, description: Description, sort: Sort) -> Object {
        self.objects.find(&description).unwrap_or_else(|| {
            let object = self.objects.add(description, sort);
            self.news.push_back(News::Object(object));
            object
        })
    }

    /// The one object of a class that has this origin.
    pub(crate) fn object(&mut self, origin: Origin, ty: TypeId) -> Object {
        self.described(Description { origin, ty, context: Context::EMPTY }, Sort::Class(ty))
    }

    pub(crate) fn string(&mut self) -> Object {
        self.object(Origin::Merged, self.types.string)
    }

    pub(crate) fn class_object(&mut self, ty: TypeId) -> Object {
        self.object(Origin::Class(ty), self.types.class)
    }

    fn is_merged(&mut self, frame: Frame, ty: TypeId) -> bool {
        let (program, types) = (self.program, &self.types);
        match self.heap.abstraction {
            HeapAbstraction::ByType => true,
            HeapAbstraction::BySite => false,
            // A mark that is added to one of the program's builders must not be on all.
            _ if self.heap.has_marks && !self.is_in_platform(frame) => ty == types.string,
            HeapAbstraction::Merged => *self.heap.is_merged.entry(ty).or_insert_with(|| {
                ty == types.string
                    || BUILDERS.contains(&&*program.type_name(ty))
                    || program.is_subtype(ty, types.throwable) == Answer::Yes
            }),
        }
    }

    pub(super) fn allocate_at(&mut self, frame: Frame, site: Option<Site>, ty: TypeId) -> Object {
        let is_inert = self.is_in_platform(frame) && !self.can_carry(ty);
        match site {
            Some(_) if is_inert && self.heap.abstraction == HeapAbstraction::Merged => {
                self.object(Origin::Merged, ty)
            }
            Some(site) if is_inert => self.object(Origin::Site(site), ty),
            Some(site) if !self.is_merged(frame, ty) => {
                let context = self.contexts.of_object(self.frames[frame.index()].context);
                self.described(
                    Description { origin: Origin::Site(site), ty, context },
                    Sort::Class(ty),
                )
            }
            _ => self.object(Origin::Merged, ty),
        }
    }

    /// An object of a class, made where a call is. No constructor runs.
    pub fn allocate(&mut self, call: &Invocation, class: TypeId) -> Object {
        self.allocate_at(call.caller, call.site, class)
    }

    /// Gives a number to what the methods of some stand-ins do.
    pub(crate) fn add_handler(
        &mut self,
        handler: impl Fn(&mut Solver, &Invocation) + 'static,
    ) -> u32 {
        self.heap.handlers.push(Rc::new(handler));
        self.heap.handlers.len() as u32 - 1
    }

    pub(crate) fn handled(&mut self, origin: Origin, ty: TypeId, handler: u32) -> Object {
        let sort = Sort::StandIn(ty, handler);
        let object = self.objects.add(Description { origin, ty, context: Context::EMPTY }, sort);
        self.news.push_back(News::Object(object));
        object
    }

    /// A new object of some class below `ty`, made where a call is. `handler` does what its methods do,
    /// and users see it as `what`.
    pub(crate) fn stand_in(
        &mut self,
        call: &Invocation,
        (what, ty): (&'static str, TypeId),
        handler: impl Fn(&mut Solver, &Invocation) + 'static,
    ) -> Object {
        let handler = self.add_handler(handler);
        self.handled(Origin::StandIn(what, call.site), ty, handler)
    }

    /// Prepares for [marks](Self::mark), which stay out of these methods as they do out of the
    /// platform's. It must be called at the start.
    #[doc(hidden)]
    pub fn allow_marks(&mut self, except_in: impl IntoIterator<Item = MethodId>) {
        self.heap.has_marks = true;
        self.heap.unmarked.extend(except_in);
    }

    /// The mark with this number. It flows as an object does and passes every cast, but stays out of
    /// the platform's code, and no method runs on it. Each of its slots holds the mark itself.
    #[doc(hidden)]
    pub fn mark(&mut self, number: u32) -> Object {
        let (origin, ty) = (Origin::Mark(number), self.types.object);
        self.described(Description { origin, ty, context: Context::EMPTY }, Sort::Mark)
    }

    /// The fields of the objects of a class that hold references, inherited ones included.
    pub(crate) fn reference_fields(&mut self, class: TypeId) -> Rc<[FieldId]> {
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        let list = || {
            let owners = hierarchy.supertypes(program, class).0.into_iter();
            let is_wanted = |&id: &FieldId| {
                !program.field(id).is_static && program.field(id).ty.kind() == Kind::Ref
            };
            owners.flat_map(|owner| hierarchy.fields(program, owner)).filter(is_wanted).collect()
        };
        self.heap.fields.entry(class).or_insert_with(list).clone()
    }
}
