//! The contexts in which methods are solved, and the order of that work.
//!
//! A method gets a few contexts that know the constants they are given, then some that do not, and
//! beyond those its callers share contexts and their objects become shared. Each step is sound.

use std::collections::BTreeSet;
use std::rc::Rc;

use lisa_core::program::MethodId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::boundary::{Crossing, Exit, Inputs};
use super::danger::Danger;
use super::heap::Heap;
use super::plan::Plan;
use super::value::{Name, Value};
use super::{Engine, Returned};
use crate::entries::Reply;

/// How many contexts a method may have with constants, without, and shared by callers.
const GENEROUS: [usize; 3] = [24, 48, 6];
/// The same once this many statements have been run for each method that is reached.
const FRUGAL: (u64, [usize; 3]) = (500, [2, 4, 2]);
/// Any program may run this many statements before that.
const FREE_STEPS: u64 = 500_000;
/// A callee is given no more objects than this.
const MAX_OBJECTS: usize = 48;
/// A context that would be solved within more than this many others waits for its turn.
const MAX_NESTING: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ContextId(u32);

pub(super) struct Context {
    pub(super) method: MethodId,
    pub(super) inputs: Rc<Inputs>,
    /// How many calls lie between a root and it.
    pub(super) depth: u32,
    pub(super) reply: Option<Reply>,
    pub(super) returns: Option<Exit>,
    pub(super) raises: Option<Exit>,
    is_root: bool,
    is_stale: bool,
    is_running: bool,
    callers: FxHashSet<ContextId>,
    callees: Vec<ContextId>,
}

#[derive(Default)]
struct Usage {
    plan: Option<Rc<Plan>>,
    counts: [usize; 3],
    running: usize,
}

#[derive(Default)]
pub(super) struct Contexts {
    all: Vec<Context>,
    by_inputs: FxHashMap<(MethodId, Rc<Inputs>), ContextId>,
    by_danger: FxHashMap<(MethodId, Vec<Danger>), ContextId>,
    usage: FxHashMap<MethodId, Usage>,
    queue: BTreeSet<ContextId>,
    nesting: usize,
}

impl std::ops::Index<ContextId> for Contexts {
    type Output = Context;

    fn index(&self, id: ContextId) -> &Context {
        &self.all[id.0 as usize]
    }
}

impl std::ops::IndexMut<ContextId> for Contexts {
    fn index_mut(&mut self, id: ContextId) -> &mut Context {
        &mut self.all[id.0 as usize]
    }
}

impl Contexts {
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn methods(&self) -> impl Iterator<Item = MethodId> {
        self.usage.keys().copied()
    }

    pub(super) fn has_reached(&self, method: MethodId) -> bool {
        self.usage.contains_key(&method)
    }

    pub(super) fn is_settled(&self) -> bool {
        self.queue.is_empty()
    }

    pub(super) fn invalidate(&mut self, id: ContextId) {
        self[id].is_stale = true;
        self.queue.insert(id);
    }

    fn add(&mut self, method: MethodId, inputs: Inputs, depth: u32) -> ContextId {
        let id = ContextId(self.all.len() as u32);
        self.usage.entry(method).or_default();
        self.all.push(Context {
            method,
            inputs: Rc::new(inputs),
            depth,
            reply: None,
            returns: None,
            raises: None,
            is_root: false,
            is_stale: true,
            is_running: false,
            callers: FxHashSet::default(),
            callees: Vec::new(),
        });
        self.queue.insert(id);
        id
    }

    pub(super) fn add_root(&mut self, method: MethodId, depth: u32) -> ContextId {
        let id = self.add(method, Inputs::default(), depth);
        self[id].is_root = true;
        id
    }

    fn release_callees(&mut self, id: ContextId) {
        for callee in std::mem::take(&mut self[id].callees) {
            self[callee].callers.remove(&id);
        }
    }
}

impl Engine<'_> {
    /// Solves a context now, if it needs that and it can be done.
    pub(super) fn refresh(&mut self, id: ContextId) {
        let (contexts, program) = (&mut self.contexts, self.program);
        let Context { method, is_stale, is_running, .. } = contexts[id];
        let Some(body) = program.body(method).filter(|_| is_stale && !is_running) else { return };
        if contexts.nesting >= MAX_NESTING {
            return contexts.invalidate(id);
        }
        contexts.queue.remove(&id);
        contexts.release_callees(id);
        (contexts[id].is_stale, contexts[id].is_running) = (false, true);
        contexts.nesting += 1;
        let usage = contexts.usage.entry(method).or_default();
        usage.running += 1;
        let plan = usage.plan.get_or_insert_with(|| Rc::new(Plan::of(body))).clone();

        let outer = (self.here, std::mem::take(&mut self.raised));
        let has_changed = self.solve(id, body, &plan);
        (self.here, self.raised) = outer;

        let contexts = &mut self.contexts;
        contexts.usage.entry(method).or_default().running -= 1;
        contexts.nesting -= 1;
        contexts[id].is_running = false;
        if has_changed {
            std::mem::take(&mut contexts[id].callers)
                .into_iter()
                .for_each(|caller| contexts.invalidate(caller));
        }
    }

    /// Works in rounds, each from the latest context to the first, so that callees mostly come first.
    pub(super) fn settle(&mut self) {
        let mut last = ContextId(u32::MAX);
        while let Some(&id) =
            self.contexts.queue.range(..last).next_back().or(self.contexts.queue.last())
        {
            if id >= last { log::debug!("a round starts after {} steps, with {} of {} contexts stale, in {} methods", self.steps, self.contexts.queue.len(), self.contexts.len(), self.contexts.usage.len()); }
            last = id;
            if self.is_cut_short {
                self.contexts.queue.clear();
            } else if self.contexts[id].is_root || !self.contexts[id].callers.is_empty() {
                self.refresh(id);
            } else {
                // It stays stale, and is solved when it is called again.
                self.contexts.queue.remove(&id);
                self.contexts.release_callees(id);
            }
        }
    }

    fn may_add(&mut self, method: MethodId, tier: usize) -> bool {
        let is_costly = self.steps > FREE_STEPS + FRUGAL.0 * self.contexts.usage.len() as u64;
        let limits = if is_costly { FRUGAL.1 } else { GENEROUS };
        let usage = self.contexts.usage.entry(method).or_default();
        let is_allowed =
            usage.counts[tier] < limits[tier] && usage.running <= [1, 2, usize::MAX][tier];
        usage.counts[tier] += usize::from(is_allowed);
        is_allowed
    }

    fn add_context(&mut self, method: MethodId) -> ContextId {
        let depth = self.contexts[self.here().context].depth + 1;
        self.contexts.add(method, Inputs::default(), depth)
    }

    fn own_context(
        &mut self,
        heap: &Heap,
        method: MethodId,
        arguments: &[Value],
    ) -> Option<(ContextId, Crossing)> {
        let objects = heap.reachable(&self.values, arguments.iter().copied());
        for tier in (0..2).filter(|_| objects.len() <= MAX_OBJECTS) {
            let (inputs, crossing) = self.enter(heap, arguments, &objects, tier == 0);
            let key = (method, Rc::new(inputs));
            if let Some(&id) = self.contexts.by_inputs.get(&key) {
                return Some((id, crossing));
            }
            if self.may_add(method, tier) {
                let id = self.add_context(method);
                let passing = crossing.passing(id, self.here().site, method);
                self.contexts[id].inputs = Rc::new(self.as_given(&key.1, &passing));
                self.contexts.by_inputs.insert((method, self.contexts[id].inputs.clone()), id);
                return Some((id, crossing));
            }
        }
        None
    }

    fn common_context(
        &mut self,
        heap: &mut Heap,
        method: MethodId,
        arguments: &[Value],
    ) -> (ContextId, Crossing) {
        let (inputs, crossing) =
            self.enter_shared(heap, arguments, |position| Name::Argument(method, position));
        let mut key = (method, Vec::from_iter(arguments.iter().map(|value| value.danger.coarse())));
        if !self.contexts.by_danger.contains_key(&key) && !self.may_add(method, 2) {
            key.1.clear();
        }
        let id =
            self.contexts.by_danger.get(&key).copied().unwrap_or_else(|| self.add_context(method));
        self.contexts.by_danger.insert(key, id);
        let old = self.contexts[id].inputs.clone();
        let is_new = |(position, &value): (usize, &Value)| {
            old.arguments
                .get(position)
                .is_none_or(|&known| self.values.widen(known, value) != known)
        };
        if inputs.arguments.iter().enumerate().any(is_new) {
            let mut new = self.as_given(&inputs, &crossing.passing(id, self.here().site, method));
            for (value, &known) in new.arguments.iter_mut().zip(&old.arguments) {
                *value = self.values.widen(known, *value);
            }
            self.contexts[id].inputs = Rc::new(new);
            self.contexts.invalidate(id);
        }
        (id, crossing)
    }

    /// Runs a method of the input. `None` if it is not known to return.
    pub(super) fn call_method(
        &mut self,
        heap: &mut Heap,
        method: MethodId,
        arguments: &[Value],
        is_one_of_many: bool,
    ) -> Option<Returned> {
        let own = if is_one_of_many { None } else { self.own_context(heap, method, arguments) };
        let (id, crossing) = own.unwrap_or_else(|| self.common_context(heap, method, arguments));
        self.refresh(id);
        let caller = self.here().context;
        if self.contexts[id].callers.insert(caller) {
            self.contexts[caller].callees.push(id);
        }
        let passing = crossing.passing(id, self.here().site, method);
        if let Some(exit) = self.contexts[id].raises.clone() {
            let mut heap = heap.clone();
            let error = self.leave(&mut heap, &exit, &crossing, &passing).value;
            self.raised.push((error, heap));
        }
        let exit = self.contexts[id].returns.clone()?;
        Some(self.leave(heap, &exit, &crossing, &passing))
    }
}
