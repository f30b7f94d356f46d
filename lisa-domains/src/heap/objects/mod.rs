//! Heaps of abstract objects, which follow them across calls.
//!
//! Each reference may point to a set of objects, and each object has cells. A cell of an object
//! that stands for many is updated weakly. With recency (Balakrishnan and Reps, 2006) the latest
//! object of each site stands alone. An object *escapes* when code that is not followed may hold
//! it; its cells then last only until such code may write them.

mod access;
mod alignment;
mod calls;
mod editor;
mod graph;

use editor::Editor;
use graph::{Graph, Pointer};
use lisa_core::Answer;
use lisa_core::domain::{Cell, Cells, Frame, HeapDomain, Invocation};
use lisa_core::facts::Facts;
use lisa_core::ir::{Access, Operand, Var};
use lisa_core::lattice::{Lattice, Thresholds};
use lisa_core::program::{Kind, MethodId, TypeId};

use super::{AllocationSites, AllocationSitesState};

/// Past this many objects, a state follows no new one, and a join gives up on all.
const MAX_OBJECTS: usize = 400;

/// What an [`ObjectHeap`] tells apart. Static fields are always kept apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Granularity {
    /// Nothing: all objects together have one cell for each kind of value.
    Monolithic,
    /// Objects by their class, with one cell for each kind of value.
    TypeBased,
    /// Objects by where, and in which context, they were made, with one cell for each kind of value.
    AllocationSite,
    /// Also the latest object of a site from the others, each field, and the first elements of an
    /// array. Other places are known through the paths that lead to them, as in [`AllocationSites`].
    #[default]
    FieldSensitive,
}

/// A heap for whole programs. In a method that is analysed for any caller, it follows the objects
/// that the method makes until it passes them on.
///
/// ```
/// use lisa_core::domain::SimpleAbstractDomain;
/// use lisa_domains::{Granularity, InferredTypes, Intervals, ObjectHeap};
///
/// let heap = ObjectHeap::new(Granularity::TypeBased);
/// let config = lisa_core::LisaConfig::new().domain(SimpleAbstractDomain::new(heap, Intervals, InferredTypes));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct ObjectHeap(Granularity);

/// A state of an [`ObjectHeap`]. No element is bottom.
#[derive(Clone, Debug)]
pub struct ObjectHeapState {
    graph: Graph,
    paths: AllocationSitesState,
    /// Whether a read has left its value in a scratch name. It says nothing of the program.
    has_scratch: bool,
}

impl Lattice for ObjectHeapState {
    fn top() -> Self {
        ObjectHeapState {
            graph: Graph::top(),
            paths: AllocationSitesState::top(),
            has_scratch: false,
        }
    }

    fn bottom() -> Self {
        Self::top()
    }

    fn is_bottom(&self) -> bool {
        false
    }

    fn leq(&self, other: &Self) -> bool {
        self.graph.leq(&other.graph) && self.paths.leq(&other.paths)
    }

    fn join(&mut self, other: &Self) -> bool {
        self.graph.join(&other.graph) | self.paths.join(&other.paths)
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}

impl ObjectHeap {
    /// A heap that tells this much apart.
    pub fn new(granularity: Granularity) -> Self {
        ObjectHeap(granularity)
    }

    fn split<'a, 'f>(
        &self,
        frame: &'a Frame<'f>,
        state: &'a mut ObjectHeapState,
        cells: &'a mut dyn Cells,
    ) -> (&'a mut AllocationSitesState, Editor<'a, 'f>) {
        (
            &mut state.paths,
            Editor { frame, granularity: self.0, graph: &mut state.graph, cells, has_reset: false },
        )
    }

    fn has_paths(&self) -> bool {
        self.0 == Granularity::FieldSensitive
    }
}

impl HeapDomain for ObjectHeap {
    type State = ObjectHeapState;

    fn assign(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        target: Var,
        source: Option<Var>,
        cells: &mut dyn Cells,
    ) {
        let (paths, mut editor) = self.split(frame, state, cells);
        let lasting =
            source.filter(|&source| !matches!(frame.cell(source), Some(Cell::Scratch(_))));
        AllocationSites.assign(frame, paths, target, lasting, &mut editor);
        match source {
            Some(source) => editor.follow(target, source.into()),
            None => editor.graph.release(target),
        }
    }

    fn assign_null(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        target: Var,
        cells: &mut dyn Cells,
    ) {
        self.assign(frame, state, target, None, cells);
        state.graph.point(target, Pointer::default());
    }

    fn allocate(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        target: Var,
        ty: TypeId,
        lengths: &[Operand],
        cells: &mut dyn Cells,
    ) {
        let (paths, mut editor) = self.split(frame, state, cells);
        AllocationSites.assign(frame, paths, target, None, &mut editor);
        editor.allocate(target, ty, lengths);
    }

    fn read(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        access: Access,
        declared: &dyn Fn() -> Facts,
        cells: &mut dyn Cells,
    ) -> Option<Var> {
        let (paths, mut editor) = self.split(frame, state, cells);
        let path = self
            .has_paths()
            .then(|| AllocationSites.read(frame, paths, access, &Facts::unknown, &mut editor))
            .flatten();
        let name =
            path.unwrap_or_else(|| frame.name(Cell::Scratch(frame.declared_type(access).kind())));
        if path.is_none() || editor.has_reset {
            editor.read(name, access, &declared());
        }
        state.has_scratch |= path.is_none();
        Some(name)
    }

    fn write(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        access: Access,
        value: Operand,
        cells: &mut dyn Cells,
    ) {
        let (paths, mut editor) = self.split(frame, state, cells);
        editor.write(access, value);
        if self.has_paths() {
            AllocationSites.write(frame, paths, access, value, &mut editor);
        }
    }

    fn invoke(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        call: &Invocation,
        cells: &mut dyn Cells,
    ) {
        let (paths, mut editor) = self.split(frame, state, cells);
        if call.once.is_none_or(|initialiser| {
            AllocationSites.has_started(frame, paths, initialiser) != Answer::Yes
        }) {
            editor.expose(call);
            editor.clobber(call, &[]);
            AllocationSites.invoke(frame, paths, call, &mut editor);
        }
    }

    fn retain(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        is_live: &dyn Fn(Var) -> bool,
        cells: &mut dyn Cells,
    ) {
        let has_scratch = std::mem::take(&mut state.has_scratch);
        let (paths, mut editor) = self.split(frame, state, cells);
        AllocationSites.retain(frame, paths, is_live, &mut editor);
        for kind in [Kind::Int, Kind::Long, Kind::Float, Kind::Double, Kind::Ref]
            .into_iter()
            .filter(|_| has_scratch)
        {
            editor.forget(frame.name(Cell::Scratch(kind)));
        }
        let first_cell = frame.body().var_count();
        if editor.graph.retain_names(|name| name.index() >= first_cell || is_live(name)) {
            editor.collect_garbage();
        }
    }

    fn copies(&self, frame: &Frame, state: &Self::State, name: Var, visit: &mut dyn FnMut(Var)) {
        AllocationSites.copies(frame, &state.paths, name, visit);
        state
            .graph
            .mirrors
            .iter()
            .filter(|&&(copy, _)| copy == name)
            .for_each(|&(_, cell)| visit(cell));
    }

    fn are_same(&self, state: &Self::State, left: Var, right: Var) -> Answer {
        let graph = &state.graph;
        let (left, right) = (graph.pointer(left), graph.pointer(right));
        let objects =
            |pointer: &Pointer| pointer.objects.clone().into_iter().filter_map(|id| graph.get(id));
        let is_modelled = |pointer| objects(pointer).any(|object| object.is_modelled);
        let may_be_open = |pointer: &Pointer| {
            pointer.is_open
                || objects(pointer).any(|object| object.has_escaped || object.is_modelled)
        };
        if left.single().is_some() && left.single() == right.single() {
            Answer::Yes
        } else if left.objects.iter().any(|id| right.objects.contains(id))
            || (left.is_open && may_be_open(right))
            || (right.is_open && may_be_open(left))
            || (is_modelled(left) && is_modelled(right))
        {
            Answer::Unknown
        } else {
            Answer::No
        }
    }

    fn assume_same(&self, state: &mut Self::State, name: Var, other: Var, is_same: bool) {
        let (mut own, other) = (state.graph.pointer(name).clone(), state.graph.pointer(other));
        let is_exact = |id| state.graph.get(id).is_some_and(|object| !object.is_modelled);
        if !is_same {
            own.objects.retain(|&mut id| other.single() != Some(id));
        } else if !other.is_open && other.objects.iter().all(|&id| is_exact(id)) && !own.is_open {
            own.objects.retain(|id| other.objects.contains(id));
        }
        state.graph.point(name, own);
    }

    fn adopt(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        other: &Self::State,
        cells: &mut dyn Cells,
    ) -> bool {
        self.split(frame, state, cells).1.adopt(&other.graph)
    }

    fn start(&self) -> Self::State {
        ObjectHeapState { graph: Graph::empty(), ..Self::State::top() }
    }

    fn enter(&self, _: &Frame, state: &mut Self::State, arguments: &[Operand]) -> Vec<Var> {
        (state.paths, state.has_scratch) = (AllocationSitesState::top(), false);
        state.graph.enter(arguments)
    }

    fn exit(&self, _: &Frame, state: &mut Self::State, outcome: Option<Var>) -> Vec<Var> {
        (state.paths, state.has_scratch) = (AllocationSitesState::top(), false);
        state.graph.exit(outcome)
    }

    fn leave(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        call: &Invocation,
        (exit, outcome): (&Self::State, Option<Var>),
        cells: &mut dyn Cells,
    ) {
        let (paths, mut editor) = self.split(frame, state, cells);
        AllocationSites.invoke(frame, paths, call, &mut editor);
        editor.leave(call, &exit.graph, outcome);
    }

    fn has_started(&self, frame: &Frame, state: &Self::State, initialiser: MethodId) -> Answer {
        match state.graph.class(frame.program().method(initialiser).owner) {
            Some(class) if class.is_certain => Answer::Yes,
            None if !state.graph.statics().has_escaped => Answer::No,
            _ => Answer::Unknown,
        }
    }

    fn initialise(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        initialiser: MethodId,
        is_first: bool,
        cells: &mut dyn Cells,
    ) {
        self.split(frame, state, cells)
            .1
            .initialise(frame.program().method(initialiser).owner, is_first);
    }

    fn size(&self, state: &Self::State) -> usize {
        state.graph.objects().map(|object| 1 + object.cells.len()).sum()
    }

    fn runs_alone(&self, state: &Self::State) -> bool {
        !state.graph.statics().has_escaped
    }
}
