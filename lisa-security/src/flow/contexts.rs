//! The contexts in which methods are solved, and the order of that work.

use std::collections::BTreeSet;
use std::ops::Bound;
use std::rc::Rc;

use lisa_core::program::{MethodId, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use super::boundary::Inputs;
use super::exits::Exit;
use super::plan::Plan;
use crate::entries::Reply;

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
    /// By [`Ending`](super::exits::Ending).
    pub(super) exits: [Option<Exit>; 2],
    /// For each, whether it makes too many objects for its callers to follow.
    pub(super) is_crowded: [bool; 2],
    /// Whether it knows no constants, and no classes of shared objects.
    pub(super) is_coarse: bool,
    /// The type of the receiver, if it stands for all that override the method.
    pub(super) overriding: Option<TypeId>,
    is_root: bool,
    is_new: bool,
    is_stale: bool,
    is_running: bool,
    callers: FxHashSet<ContextId>,
    callees: Vec<ContextId>,
}

#[derive(Default)]
struct Usage {
    plan: Option<Rc<Plan>>,
    running: usize,
}

#[derive(Default)]
pub(super) struct Contexts {
    all: Vec<Context>,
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

    /// How many contexts of a method are being solved.
    pub(super) fn running(&self, method: MethodId) -> usize {
        self.usage.get(&method).map_or(0, |usage| usage.running)
    }

    pub(super) fn is_settled(&self) -> bool {
        self.queue.is_empty()
    }

    pub(super) fn invalidate(&mut self, id: ContextId) {
        self[id].is_stale = true;
        self.queue.insert(id);
    }

    pub(super) fn add(&mut self, method: MethodId, inputs: Inputs, depth: u32) -> ContextId {
        let id = ContextId(self.all.len() as u32);
        self.usage.entry(method).or_default();
        self.all.push(Context {
            method,
            inputs: Rc::new(inputs),
            depth,
            reply: None,
            exits: [None, None],
            is_crowded: [false; 2],
            is_coarse: false,
            overriding: None,
            is_root: false,
            is_new: true,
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
        let Context { method, overriding, is_stale: true, is_running: false, .. } = contexts[id]
        else {
            return;
        };
        if contexts.nesting >= MAX_NESTING {
            return contexts.invalidate(id);
        }
        contexts.queue.remove(&id);
        contexts.release_callees(id);
        (contexts[id].is_new, contexts[id].is_stale, contexts[id].is_running) =
            (false, false, true);
        contexts.nesting += 1;
        let usage = contexts.usage.entry(method).or_default();
        usage.running += 1;
        let body = program.body(method).filter(|_| overriding.is_none());
        let plan =
            body.map(|body| usage.plan.get_or_insert_with(|| Rc::new(Plan::of(body))).clone());

        let outer = (self.here, std::mem::take(&mut self.raised));
        let has_changed = match body.zip(plan) {
            Some((body, plan)) => self.solve(id, body, &plan),
            None => self.solve_overriders(id),
        };
        (self.here, self.raised) = outer;
        self.merge_cells();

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

    /// Makes the running context a caller of another, which is solved now if it is new. One that has
    /// been solved before waits for its round, in which it sees many changes at once.
    pub(super) fn depend_on(&mut self, id: ContextId) {
        match self.contexts[id] {
            Context { is_new: true, .. } => self.refresh(id),
            Context { is_stale: true, .. } => self.contexts.invalidate(id),
            _ => {}
        }
        let caller = self.here().context;
        if self.contexts[id].callers.insert(caller) {
            self.contexts[caller].callees.push(id);
        }
    }

    /// Works in rounds, up and down the contexts in turn: results travel to earlier ones, and arguments
    /// to later ones.
    pub(super) fn settle(&mut self) {
        let (mut last, mut is_rising) = (ContextId(u32::MAX), false);
        while !self.contexts.queue.is_empty() {
            let queue = &self.contexts.queue;
            let next = match is_rising {
                true => queue.range((Bound::Excluded(last), Bound::Unbounded)).next(),
                false => queue.range(..last).next_back(),
            };
            let Some(&id) = next else {
                log::debug!("after {} steps, {} contexts are stale", self.steps, queue.len());
                (last, is_rising) = (ContextId(if is_rising { u32::MAX } else { 0 }), !is_rising);
                continue;
            };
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
}
