//! The fixpoint over contexts.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::activation::Activation;
use super::allocations::Postponed;
use super::contexts::{CallSite, ContextId, Contexts, Prepared, Role, Room};
use super::dispatch::Dispatcher;
use super::launcher;
use super::stores::Stores;
use crate::Interprocedural;
use crate::calls::CallGraph;
use crate::config::{Finish, Run};
use crate::domain::{AbstractDomain, CellTable, FieldTable, Frame, Step};
use crate::execution::{Callees, Executor};
use crate::fixpoint::{Flow, Order};
use crate::ir::{Body, Const};
use crate::lattice::{Lattice, Thresholds};
use crate::program::{Code, MethodId, TypeId};

/// How many solves may be nested. A deeper callee waits its turn.
pub(super) const MAX_DEPTH: u32 = 400;
/// How often the entry or the ending of a context outside a recursion grows before it is widened.
const JOINS: u32 = 8;
const FEW_JOINS: u32 = 4;
/// A statement counts once more for each so many cells in its state.
const CELLS_PER_STEP: usize = 48;
/// Cells are numbered from here on, which is past the variables of any body.
const FIRST_CELL: usize = 1 << 28;

/// One try at a program.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub(super) strategy: Interprocedural,
    /// See [`Room::Tight`].
    pub(super) is_tight: bool,
    /// Whether to go on in a coarser way when the budget runs out. If not, it gives up at half.
    pub(super) may_degrade: bool,
}

/// The methods that unseen code may call.
#[derive(Default)]
struct Callbacks {
    classes: FxHashSet<TypeId>,
    /// Those that wait for unseen code to run.
    waiting: Vec<MethodId>,
    has_unseen_code: bool,
    has_all: bool,
}

pub(super) struct Engine<'a, D: AbstractDomain> {
    pub(super) domain: &'a D,
    pub(super) run: &'a Run<'a>,
    pub(super) dispatcher: Dispatcher<'a>,
    pub(super) strategy: Interprocedural,
    /// See [`Room::Tight`].
    pub(super) is_tight: bool,
    /// Whether unseen code may run code of the program without being given an object of it.
    pub(super) has_static_callbacks: bool,
    pub(super) contexts: RefCell<Contexts<'a, D>>,
    /// The values that were chosen for the program's inputs.
    pub(super) inputs: RefCell<FxHashMap<CallSite, Option<Const>>>,
    graph: &'a CallGraph,
    fields: &'a FieldTable,
    callees: &'a (dyn Callees + Sync),
    cells: Rc<RefCell<CellTable>>,
    prepared: RefCell<FxHashMap<MethodId, Rc<Prepared<'a, D>>>>,
    /// The contexts whose entry, or the ending of whose callee, has changed since they were solved.
    stale: RefCell<BTreeSet<ContextId>>,
    callbacks: RefCell<Callbacks>,
    steps: Cell<u64>,
    depth: Cell<u32>,
    may_degrade: bool,
    has_given_up: Cell<bool>,
}

impl<'a, D: AbstractDomain> Engine<'a, D> {
    pub(super) fn new(
        domain: &'a D,
        run: &'a Run<'a>,
        graph: &'a CallGraph,
        (fields, callees): (&'a FieldTable, &'a (dyn Callees + Sync)),
        Attempt { strategy, is_tight, may_degrade }: Attempt,
    ) -> Self {
        Engine {
            domain,
            run,
            dispatcher: Dispatcher::new(run.program, graph),
            strategy,
            is_tight,
            has_static_callbacks: !graph.unresolved().is_empty()
                || graph
                    .callbacks()
                    .iter()
                    .any(|&method| !run.program.method(method).has_receiver()),
            contexts: RefCell::new(Contexts::new(strategy)),
            inputs: RefCell::default(),
            graph,
            fields,
            callees,
            cells: Rc::new(RefCell::new(CellTable::starting_at(FIRST_CELL))),
            prepared: RefCell::default(),
            stale: RefCell::default(),
            callbacks: RefCell::default(),
            steps: Cell::new(0),
            depth: Cell::new(0),
            may_degrade,
            has_given_up: Cell::new(false),
        }
    }

    /// Solves the program and runs the checks, unless time or the budget runs out.
    pub(super) fn analyse(self, finish: &mut Finish) -> Option<()> {
        let (program, entries) = (self.run.program, &self.run.settings.entries);
        let mut launchers = Vec::new();
        for (&entry, body) in entries.iter().zip(self.run.launchers.get_or_init(|| {
            let has_no_arguments = self.run.settings.inputs.is_some();
            entries.iter().map(|&entry| launcher::body(program, entry, has_no_arguments)).collect()
        })) {
            let code = self.prepare_body(entry, body, Role::Launcher);
            let id = self.contexts.borrow_mut().add(&code);
            let runs_first = launcher::runs_first(program, entry, entries);
            let mut state =
                if runs_first { self.domain.start(&code.executor.frame) } else { D::State::top() };
            code.executor.observe(&mut state, Step::Start);
            self.offer(id, state);
            if !runs_first {
                self.note_unseen_code(true);
            }
            launchers.push(id);
        }
        let (start, mut solves) = (std::time::Instant::now(), 0);
        // Sweeps from callees to callers, so that each context is solved once for many changes.
        let sweep = || {
            while !self.stale.borrow().is_empty() && !self.has_given_up.get() {
                let mut below = usize::MAX;
                while let Some(id) = { self.stale.borrow().range(..below).next_back().copied() } {
                    self.solve(id);
                    (below, solves) = (id, solves + 1);
                    self.run.report_progress(
                        "contexts",
                        solves,
                        solves + self.stale.borrow().len(),
                    );
                }
            }
        };
        self.run.phase(&self.strategy.to_string(), || self.run.iterate(sweep));
        log::info!(
            "{}: {} contexts, {solves} turns, {} steps in {:.2?}",
            self.strategy,
            self.contexts.borrow().all.len(),
            self.steps.get(),
            start.elapsed()
        );
        (!self.has_given_up.get()).then(|| {
            let (results, contexts) = self.check(&launchers);
            finish(results, &Stores::new(&self, contexts));
        })
    }

    pub(super) fn executor(&self, method: MethodId, body: &'a Body) -> Executor<'a, D> {
        let frame = Frame::new(self.run.program, method, body, self.fields).sharing(&self.cells);
        Executor::new(self.domain, self.run, frame, self.callees)
    }

    fn prepare_body(&self, method: MethodId, body: &'a Body, role: Role) -> Rc<Prepared<'a, D>> {
        let mut executor = self.executor(method, body);
        executor.frame.bus = self.run.bus_for(method).filter(|_| role != Role::Launcher);
        Rc::new(Prepared {
            executor,
            order: Order::of(body.cfg()),
            postponed: Postponed::of(body),
            role,
        })
    }

    /// The body that stands for a method, if there is one.
    pub(super) fn prepare(&self, method: MethodId) -> Option<Rc<Prepared<'a, D>>> {
        if let Some(known) = self.prepared.borrow().get(&method) {
            return Some(known.clone());
        }
        let code = match self.run.program.code(method) {
            Code::Body(body) => self.prepare_body(method, body, Role::Program),
            Code::Model(body) => self.prepare_body(method, body, Role::Model),
            _ => return None,
        };
        self.prepared.borrow_mut().insert(method, code.clone());
        Some(code)
    }

    pub(super) fn spend(&self, statements: usize, state: &D::State) {
        let steps = statements * (1 + self.domain.size(state) / CELLS_PER_STEP);
        self.steps.set(self.steps.get() + steps as u64);
        if !self.may_degrade && self.is_over_budget() {
            self.has_given_up.set(true);
        }
    }

    pub(super) fn is_over_budget(&self) -> bool {
        self.steps.get() > self.run.fixpoint.steps / if self.may_degrade { 1 } else { 2 }
    }

    pub(super) fn room(&self) -> Room {
        match (self.is_tight, self.is_over_budget()) {
            (true, _) => Room::Tight,
            (_, true) => Room::Spent,
            _ => Room::Ample,
        }
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.has_given_up.get()
    }

    /// Lets unseen callers start a method in any state. Says whether it has a body.
    pub(super) fn add_root(&self, method: MethodId) -> bool {
        let Some(code) = self.prepare(method) else { return false };
        let id = self.contexts.borrow_mut().shared(&code, Rc::new([]));
        if !std::mem::replace(&mut self.contexts.borrow_mut().all[id].is_root, true) {
            self.offer(id, code.executor.entry_state());
        }
        true
    }

    /// Notes that the program makes an object of a class.
    pub(super) fn note_object(&self, class: TypeId) {
        let program = self.run.program;
        if self.callbacks.borrow_mut().classes.insert(class) {
            let more = program.hierarchy().callbacks(program, class);
            match program.hierarchy().escapes_to_runtime(program, class) {
                true => more.into_iter().for_each(|method| _ = self.add_root(method)),
                false => self.callbacks.borrow_mut().waiting.extend(more),
            }
            if self.callbacks.borrow().has_unseen_code {
                self.note_unseen_code(false);
            }
        }
    }

    /// Notes that unseen code runs, which may call back the objects that the program makes, and if it
    /// `makes_objects`, others too.
    pub(super) fn note_unseen_code(&self, makes_objects: bool) {
        let mut callbacks = self.callbacks.borrow_mut();
        if !std::mem::replace(&mut callbacks.has_unseen_code, true) {
            let needs_no_object =
                |&&method: &&MethodId| !self.run.program.method(method).has_receiver();
            callbacks.waiting.extend(self.graph.callbacks().iter().filter(needs_no_object));
        }
        if makes_objects && !std::mem::replace(&mut callbacks.has_all, true) {
            callbacks.waiting.extend(self.graph.callbacks());
        }
        for method in callbacks.waiting.drain(..) {
            self.add_root(method);
        }
    }

    /// What to widen to after a number of growths, if it is time to.
    fn widening(&self, code: &Prepared<D>, growths: u32, is_recursive: bool) -> Option<Thresholds> {
        let joins = if is_recursive {
            self.run.fixpoint.recursion_widening_threshold
        } else if self.room() == Room::Ample {
            JOINS
        } else {
            FEW_JOINS
        };
        let (fixpoint, cfg) = (self.run.fixpoint, code.executor.frame.body().cfg());
        Some(fixpoint.thresholds(
            fixpoint.tries_method_constants(growths.checked_sub(joins)?).then_some(cfg),
        ))
    }

    /// Whether a context is still told of its callers' objects. One with many callers would gather
    /// the objects of the whole program.
    pub(super) fn shares_heap(&self, id: ContextId) -> bool {
        let context = &self.contexts.borrow().all[id];
        context.parent.is_some() || (self.room() == Room::Ample && context.growths[0] < JOINS)
    }

    /// Adds a state to those in which a context starts.
    pub(super) fn offer(&self, id: ContextId, state: D::State) {
        let context = &mut self.contexts.borrow_mut().all[id];
        if let Some(entry) = &mut context.entry {
            let flow = &context.code.executor;
            if flow.covers(entry, &state) {
                return;
            }
            let widen = self.widening(&context.code, context.growths[0], context.is_recursive);
            if !flow.grow(entry, state, widen.as_ref()) {
                return;
            }
            context.growths[0] += 1;
        } else {
            context.entry = Some(state);
        }
        self.stale.borrow_mut().insert(id);
    }

    /// Brings the ending of a callee up to date where that pays, and notes that `reader` uses it. Says
    /// whether it had to be solved.
    pub(super) fn consult(&self, id: ContextId, reader: ContextId) -> bool {
        let (is_own, is_due) = {
            let context = &mut self.contexts.borrow_mut().all[id];
            context.is_recursive |= context.is_active;
            let is_own = context.parent.is_some();
            (is_own, !context.is_active && (is_own || !context.is_solved))
        };
        let is_solved = is_due && self.depth.get() < MAX_DEPTH && self.stale.borrow().contains(&id);
        if is_solved {
            self.solve(id);
            // A recursion below is settled before its caller goes on.
            while let Some(next) = is_own.then(|| self.stale_below(id)).flatten() {
                self.solve(next);
            }
        }
        let readers = &mut self.contexts.borrow_mut().all[id].readers;
        if !readers.iter().rev().take(8).any(|&known| known == reader) {
            readers.push(reader);
        }
        is_solved
    }

    /// The latest stale context among those that were made for the calls of `top`, and itself.
    /// One that is being solved must wait: its outer solve would end last, and leave the older states.
    fn stale_below(&self, top: ContextId) -> Option<ContextId> {
        let all = &self.contexts.borrow().all;
        let is_below = |&id: &ContextId| {
            !all[id].is_active
                && std::iter::successors(Some(id), |&id| all[id].parent).find(|&id| id <= top)
                    == Some(top)
        };
        self.stale.borrow().range(top..).rev().take(MAX_DEPTH as usize).copied().find(is_below)
    }

    fn solve(&self, id: ContextId) {
        self.stale.borrow_mut().remove(&id);
        if self.has_given_up.get() || self.run.is_out_of_time() {
            return self.has_given_up.set(true);
        }
        let Some(entry) = self.contexts.borrow().all[id].entry.clone() else { return };
        self.contexts.borrow_mut().all[id].is_active = true;
        self.depth.set(self.depth.get() + 1);
        let activation = Activation::new(self, id, false);
        let code = activation.code.clone();
        log::trace!(
            "solving {id}: {}",
            crate::printable(&self.run.program.qualified_signature(code.method()))
        );
        let (cfg, entry) = (code.executor.frame.body().cfg(), activation.begin(entry));
        // A recursive call runs in the frame of its caller.
        let running = code.executor.frame.at.get();
        code.executor.tell_start(Some(id), &entry);
        let (visits, is_degraded) = self.run.fixpoint.explore(cfg, &code.order, &activation, entry);
        code.executor.tell_end(is_degraded);
        code.executor.frame.at.set(running);
        self.depth.set(self.depth.get() - 1);

        let context = &mut self.contexts.borrow_mut().all[id];
        (context.visits, context.is_active, context.is_solved) = (visits.into(), false, true);
        context.is_degraded |= is_degraded;
        let widen = self.widening(&code, context.growths[1], context.is_recursive);
        let ending = Rc::make_mut(&mut context.ending);
        let (has_changed, has_grown) = ending.merge(
            &code.executor,
            activation.into_ending(),
            widen.as_ref(),
            self.run.fixpoint.error_places,
        );
        context.growths[1] += u32::from(has_grown);
        if has_changed {
            self.stale.borrow_mut().extend(context.readers.drain(..));
        }
    }
}
