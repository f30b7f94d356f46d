//! Chooses the context of a call. Each step down is coarser, and sound.
//!
//! A method gets a few contexts that know the constants they are given, then some that do not, and
//! beyond those its callers share contexts, to which their objects escape. Once a program has proved
//! costly, the calls far from its entries go to coarse contexts, which only danger changes.

use std::rc::Rc;

use lisa_core::program::{MethodId, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::boundary::{Crossing, Inputs};
use super::contexts::ContextId;
use super::danger::Danger;
use super::exits::{Ending, Exit};
use super::heap::Heap;
use super::value::{Name, Value};
use super::{Engine, Returned};

/// How many contexts a method may have with constants, without, shared by callers, and coarse.
const GENEROUS: [usize; 4] = [24, 48, 6, 0];
/// The same in a costly program.
const FRUGAL: [usize; 4] = [4, 8, 3, 0];
/// A program is costly after so many steps, and so many more for each entry.
const BUDGET: (u64, u64) = (200_000, 500);
/// How many calls from an entry a costly program is followed before it gets coarse.
pub(crate) const PRECISE_DEPTH: u32 = 4;
/// A callee is given no more objects than this.
const MAX_OBJECTS: usize = 48;

/// What a call runs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Callee {
    Method(MethodId),
    /// One of the many methods that a call may run.
    OneOfMany(MethodId),
    /// All that override a method in the subtypes of a type.
    Overriders(TypeId, MethodId),
}

#[derive(Default)]
pub(super) struct Sensitivity {
    by_inputs: FxHashMap<(MethodId, Rc<Inputs>), ContextId>,
    by_danger: FxHashMap<(MethodId, Option<TypeId>, bool, Vec<Danger>), ContextId>,
    counts: FxHashMap<MethodId, [usize; 4]>,
    pub(super) roots: FxHashSet<MethodId>,
    pub(super) has_coarse: bool,
}

impl Engine<'_> {
    fn is_costly(&self) -> bool {
        self.steps > BUDGET.0 + BUDGET.1 * self.sensitivity.roots.len() as u64
    }

    /// Whether what is started from the running statement is coarse.
    pub(super) fn is_far(&self) -> bool {
        let caller = self.here.map(|here| &self.contexts[here.context]);
        caller.is_some_and(|caller| {
            caller.is_coarse || caller.depth >= PRECISE_DEPTH && self.is_costly()
        })
    }

    pub(super) fn coarsen(&mut self, value: Value) -> Value {
        self.values.coarsen(value, |class| self.application.is_closure(class))
    }

    fn may_add(&mut self, method: MethodId, tier: usize) -> bool {
        let limit = if self.is_costly() { FRUGAL } else { GENEROUS }[tier];
        let count = &mut self.sensitivity.counts.entry(method).or_default()[tier];
        let is_allowed = *count < limit && (tier >= 2 || self.contexts.running(method) <= tier + 1);
        *count += usize::from(is_allowed);
        is_allowed
    }

    fn add_context(&mut self, method: MethodId) -> ContextId {
        let caller = &self.contexts[self.here().context];
        // Neither a lambda's own class nor a choice among overriders is a call that a programmer sees.
        let is_seen = caller.overriding.is_none()
            && !self.application.is_closure(self.program.method(method).owner);
        self.contexts.add(method, Inputs::default(), caller.depth + u32::from(is_seen))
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
            if let Some(&id) = self.sensitivity.by_inputs.get(&key) {
                return Some((id, crossing));
            }
            if self.may_add(method, tier) {
                let id = self.add_context(method);
                let passing = self.passing(&crossing, id);
                self.contexts[id].inputs = Rc::new(self.as_given(&key.1, &passing));
                self.sensitivity.by_inputs.insert((method, self.contexts[id].inputs.clone()), id);
                return Some((id, crossing));
            }
        }
        None
    }

    fn common_context(
        &mut self,
        heap: &mut Heap,
        (method, overriding): (MethodId, Option<TypeId>),
        arguments: &[Value],
    ) -> (ContextId, Crossing) {
        let (mut inputs, crossing) =
            self.enter_shared(heap, arguments, |position| Name::Argument(method, position));
        let is_coarse = self.is_far();
        if is_coarse {
            inputs.arguments.iter_mut().for_each(|value| *value = self.coarsen(*value));
        }
        let mut key = (
            method,
            overriding,
            is_coarse,
            Vec::from_iter(arguments.iter().map(|value| value.danger.coarse())),
        );
        let is_clean = key.3.iter().all(|danger| danger.is_none());
        if !is_clean
            && !self.sensitivity.by_danger.contains_key(&key)
            && !self.may_add(method, 2 + usize::from(is_coarse))
        {
            key.3.clear();
        }
        let id = self.sensitivity.by_danger.get(&key).copied().unwrap_or_else(|| {
            let id = self.add_context(method);
            self.contexts[id].overriding = overriding;
            if is_coarse {
                self.make_coarse(id);
            }
            *self.sensitivity.by_danger.entry(key).or_insert(id)
        });
        let old = self.contexts[id].inputs.clone();
        let is_new = |(position, &value): (usize, &Value)| {
            old.arguments
                .get(position)
                .is_none_or(|&known| self.values.widen(known, value) != known)
        };
        if inputs.arguments.iter().enumerate().any(is_new) {
            let passing = self.passing(&crossing, id);
            let mut new = self.as_given(&inputs, &passing);
            for (value, &known) in new.arguments.iter_mut().zip(&old.arguments) {
                *value = self.values.widen(known, *value);
            }
            self.contexts[id].inputs = Rc::new(new);
            self.contexts.invalidate(id);
        }
        (id, crossing)
    }

    /// A coarse context is taken to end in any trusted way from the start, so that its callers need not wait.
    pub(super) fn make_coarse(&mut self, id: ContextId) {
        let exit = Exit {
            value: self.coarsen(Value::default()),
            heap: Heap::default(),
            limits: Default::default(),
        };
        let context = &mut self.contexts[id];
        (context.is_coarse, context.exits, context.is_crowded) =
            (true, [Some(exit.clone()), Some(exit)], [false, true]);
        self.sensitivity.has_coarse = true;
    }

    /// Runs code of the input. `None` if it is not known to return.
    pub(super) fn call_own(
        &mut self,
        heap: &mut Heap,
        callee: Callee,
        arguments: &[Value],
    ) -> Option<Returned> {
        let (own, target) = match callee {
            Callee::Method(method) if !self.is_far() => {
                (self.own_context(heap, method, arguments), (method, None))
            }
            Callee::Method(method) | Callee::OneOfMany(method) => (None, (method, None)),
            Callee::Overriders(ty, method) => (None, (method, Some(ty))),
        };
        let (id, crossing) = own.unwrap_or_else(|| self.common_context(heap, target, arguments));
        self.depend_on(id);
        self.steps += 1;
        let passing = self.passing(&crossing, id);
        if let Some(exit) = self.contexts[id].exits[Ending::Error as usize].clone() {
            let mut heap = heap.clone();
            let error = self.leave(&mut heap, &exit, &crossing, &passing).value;
            self.raised.push((error, heap));
        }
        let exit = self.contexts[id].exits[Ending::Return as usize].clone()?;
        let mut returned = self.leave(heap, &exit, &crossing, &passing);
        if self.contexts[id].is_coarse {
            returned.value = self
                .program
                .method(target.0)
                .result
                .map(|ty| self.as_type(returned.value, ty))
                .unwrap_or_default();
        }
        Some(returned)
    }
}
