//! What a pointer analysis has found. Every list is in an order that depends on the program alone.

mod accesses;
mod call_graph;
mod edges;
mod export;
mod figures;
mod naming;
mod shared;

use std::cell::OnceCell;

pub use accesses::FieldAccess;
pub use edges::CallEdge;
pub use figures::{Counts, Figures};
use indexmap::IndexMap;
use lisa_core::program::{FieldId, MethodId, Program, TypeId};
use rustc_hash::{FxBuildHasher, FxHashMap};
pub use shared::SharedSet;

use crate::graph::Set;
use crate::routine::{Routine, Value};
use crate::{Frame, Object, Origin, Pointer, Site, Slot, Solver};

/// Some abstract objects.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ObjectSet {
    objects: Vec<Object>,
    has_unknown: bool,
}

impl ObjectSet {
    /// The objects.
    pub fn iter(&self) -> impl Iterator<Item = Object> + '_ {
        self.objects.iter().copied()
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.objects.len()
    }

    /// Whether there are none: the pointer is always null, or its code never runs.
    pub fn is_empty(&self) -> bool {
        self.objects.is_empty()
    }

    /// Whether an object is among them.
    pub fn contains(&self, object: Object) -> bool {
        self.objects.binary_search(&object).is_ok()
    }
}

/// A call of which not all is known, since it is reflection or its code is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unresolved {
    /// Where it is.
    pub site: Site,
    /// What it calls.
    pub method: MethodId,
}

/// The result of a [`PointerAnalysis`](crate::PointerAnalysis).
pub struct PointsTo<'p> {
    solver: Solver<'p>,
    frames: IndexMap<MethodId, Vec<Frame>, FxBuildHasher>,
    projected: OnceCell<FxHashMap<MethodId, Vec<CallEdge>>>,
}

impl<'p> PointsTo<'p> {
    pub(crate) fn new(solver: Solver<'p>) -> Self {
        let mut frames = IndexMap::<_, Vec<_>, _>::default();
        for frame in (0..solver.frames.len() as u32).map(Frame) {
            if let Some(method) = solver.method(frame) {
                frames.entry(method).or_default().push(frame);
            }
        }
        PointsTo { solver, frames, projected: OnceCell::new() }
    }

    /// The program.
    pub fn program(&self) -> &'p Program {
        self.solver.program
    }

    /// The methods that can run, the platform's included.
    pub fn methods(&self) -> impl Iterator<Item = MethodId> + '_ {
        self.frames.keys().copied()
    }

    /// Whether a method is the platform's, and not the program's.
    pub fn is_platform(&self, method: MethodId) -> bool {
        self.solver.is_platform(self.program().method(method).owner)
    }

    /// A method in each of its contexts. With none, it cannot run.
    pub fn frames(&self, method: MethodId) -> &[Frame] {
        self.frames.get(&method).map_or(&[], Vec::as_slice)
    }

    /// The method of a frame. The runtime, which calls the entries, has none.
    pub fn method(&self, frame: Frame) -> Option<MethodId> {
        self.solver.method(frame)
    }

    /// All the objects, those that stand for no real ones aside.
    pub fn objects(&self) -> ObjectSet {
        self.collect(self.solver.objects.all().collect())
    }

    /// What an object stands for.
    pub fn origin(&self, object: Object) -> Origin {
        self.solver.origin(object)
    }

    /// The class of an object. For an unknown one or a stand-in, its real class is this or below.
    pub fn class(&self, object: Object) -> TypeId {
        self.solver.class(object)
    }

    fn collect(&self, mut objects: Vec<Object>) -> ObjectSet {
        objects.sort_unstable();
        objects.dedup();
        objects.retain(|&object| !matches!(self.origin(object), Origin::Mark(_)));
        ObjectSet {
            has_unknown: objects.iter().any(|&own| self.origin(own) == Origin::Unknown),
            objects,
        }
    }

    /// The distinct sets of some pointers.
    fn sets(&self, pointers: impl IntoIterator<Item = Pointer>) -> Vec<Set> {
        let mut sets: Vec<_> = pointers.into_iter().map(|own| self.solver.graph.set(own)).collect();
        sets.sort_unstable();
        sets.dedup();
        sets
    }

    /// What some pointers point to.
    pub fn pointers(&self, pointers: impl IntoIterator<Item = Pointer>) -> ObjectSet {
        self.collect(
            self.sets(pointers).into_iter().flat_map(|set| self.solver.list(set)).collect(),
        )
    }

    /// The numbers of the [marks](Solver::mark) that a pointer has.
    #[doc(hidden)]
    pub fn marks(&self, pointer: Pointer) -> Vec<u32> {
        let origins = self.solver.objects_of(pointer).into_iter().map(|object| self.origin(object));
        origins
            .filter_map(|origin| if let Origin::Mark(own) = origin { Some(own) } else { None })
            .collect()
    }

    /// The objects of any of some sets.
    pub fn union(&self, sets: impl IntoIterator<Item = ObjectSet>) -> ObjectSet {
        self.collect(sets.into_iter().flat_map(|set| set.objects).collect())
    }

    fn routine(&self, method: MethodId) -> Option<&Routine> {
        self.frames(method)
            .iter()
            .find_map(|frame| self.solver.frames[frame.index()].routine())
            .map(|own| &**own)
    }

    fn nodes<'a>(
        &'a self,
        frames: &'a [Frame],
        value: Value,
    ) -> impl Iterator<Item = Pointer> + 'a {
        frames.iter().filter_map(move |frame| self.solver.frames[frame.index()].node(value))
    }

    /// The names of the variables that hold references, in a method of the program that can run.
    /// Without debug information they are `this`, and `arg0` and so on for the parameters.
    pub fn variables(&self, method: MethodId) -> Vec<&str> {
        let names = self.routine(method).into_iter().flat_map(|routine| &routine.names);
        let mut names: Vec<_> = names.map(|name| &*name.0).collect();
        names.dedup();
        names
    }

    /// What the variables of a name point to, anywhere in a method and in any context. The name `return`
    /// stands for its result.
    pub fn variable(&self, method: MethodId, name: &str) -> ObjectSet {
        self.variable_in(self.frames(method), name)
    }

    /// As [`variable`](Self::variable), in some frames of one method.
    pub fn variable_in(&self, frames: &[Frame], name: &str) -> ObjectSet {
        let routine = frames.first().and_then(|&frame| self.routine(self.method(frame)?));
        let named = routine.into_iter().flat_map(|routine| {
            let own = routine.names.iter().filter(|own| *own.0 == *name).map(|own| own.1);
            own.chain(routine.result.filter(|_| name == "return"))
        });
        self.pointers(named.flat_map(|value| self.nodes(frames, value)))
    }

    /// What a slot of some objects points to.
    pub fn slot(&self, objects: &ObjectSet, slot: Slot) -> ObjectSet {
        let Some(slot) = self.solver.objects.known_slot(slot) else { return ObjectSet::default() };
        let cells =
            objects.iter().filter_map(|object| self.solver.graph.known_cell(object.0, slot));
        self.pointers(cells.flat_map(|cell| [cell.read, cell.written]))
    }

    /// What a field points to: a static one, or that of any object.
    pub fn field(&self, field: FieldId) -> ObjectSet {
        match self.program().field(field).is_static {
            true => self.pointers(self.solver.statics.get(&field).copied()),
            false => self.slot(&self.objects(), Slot::Field(field)),
        }
    }

    /// Whether two pointers can be to the same object.
    pub fn may_alias(&self, a: &ObjectSet, b: &ObjectSet) -> bool {
        !self.common(a, b).is_empty()
    }

    /// The objects of either set that can be one of the other. An unknown object can be any that unseen
    /// code holds or has made, if their types allow it.
    pub fn common(&self, a: &ObjectSet, b: &ObjectSet) -> ObjectSet {
        let mut common: Vec<_> = a.iter().filter(|&object| b.contains(object)).collect();
        let (program, held) = (self.program(), self.pointers([self.solver.outside.held]));
        for (some, others) in [(a, b), (b, a)].into_iter().filter(|pair| pair.0.has_unknown) {
            let unknown = some.iter().filter(|&object| self.origin(object) == Origin::Unknown);
            let types: Vec<_> = unknown.map(|object| self.class(object)).collect();
            common.extend(others.iter().filter(|&other| {
                let class = self.class(other);
                match self.origin(other) {
                    Origin::Unknown => {
                        types.iter().any(|&ty| program.hierarchy().may_overlap(program, class, ty))
                    }
                    Origin::Site(_) if !held.contains(other) => false,
                    _ => types
                        .iter()
                        .any(|&ty| program.is_subtype(class, ty) != lisa_core::Answer::No),
                }
            }));
        }
        self.collect(common)
    }

    /// The calls of which not all is known, the platform's own included.
    pub fn unresolved(&self) -> Vec<Unresolved> {
        let program = self.program();
        let mut all: Vec<_> = self
            .solver
            .unresolved
            .iter()
            .map(|&(site, method)| Unresolved { site, method })
            .collect();
        all.sort_by_cached_key(|own| (program.qualified_signature(own.site.method), own.site.at));
        all
    }
}
