//! Calls in a whole program: into a context, through a contract, or into code that cannot be seen.

use std::rc::Rc;

use super::activation::{Activation, Event, may_hold_objects};
use super::contexts::{CallSite, ContextId, Prepared};
use super::ending::{Ending, ErrorType};
use super::errors::Cursor;
use crate::domain::{AbstractDomain, Cell, Invocation};
use crate::events::{EventKind, Topic};
use crate::facts::TypeBound;
use crate::fixpoint::Flow;
use crate::ir::{Call, Cond, Dispatch, Expr, Position, Stmt, TypeTest};
use crate::lattice::Lattice;
use crate::program::{Code, MethodId, MethodKind};
use crate::summary::{Contract, Effects, Summary};
use crate::{Answer, OpenCalls};

/// A call with more targets than this starts each in any state, and may itself do anything. Without
/// contexts, so many targets have little in common anyway.
const MAX_TARGETS: usize = 64;
const MAX_TARGETS_WITHOUT_CONTEXTS: usize = 8;
/// What taking a state into a callee and back costs, in statements.
const STEPS_PER_CALL: usize = 10;

impl<'a, D: AbstractDomain> Activation<'_, 'a, D> {
    pub(super) fn call(&self, state: &mut D::State, call: &Call, cursor: &mut Cursor<D::State>) {
        let receiver = match (call.dispatch, call.arguments.first()) {
            (Dispatch::Once, _) => {
                self.tell_targets(call, &[call.method], false);
                return self.initialise(state, cursor);
            }
            (Dispatch::Virtual, Some(&receiver)) => receiver,
            _ => {
                self.tell_targets(call, &[call.method], false);
                return self.run_target(state, call, call.method, true, cursor);
            }
        };
        let executor = &self.code.executor;
        let (site, types) =
            ((executor.frame.method(), cursor.location), executor.facts(state, receiver).types);
        let targets = self.engine.dispatcher.targets(site, call, &types);
        self.tell_targets(call, &targets.methods, targets.is_open);
        if let ([only], false) = (&targets.methods[..], targets.is_open) {
            return self.run_target(state, call, *only, true, cursor);
        }
        let is_insensitive = self.engine.is_tight;
        if targets.methods.len()
            > if is_insensitive { MAX_TARGETS_WITHOUT_CONTEXTS } else { MAX_TARGETS }
        {
            let unseen =
                targets.methods.iter().copied().filter(|&target| !self.engine.add_root(target));
            unseen
                .chain(targets.is_open.then_some(call.method))
                .for_each(|target| self.note_unseen(target));
            return self.run_anything(state, call, OpenCalls::WorstCase, true, cursor);
        }
        let mut after = None;
        for &target in &targets.methods {
            let (mut state, owner) = (state.clone(), self.program().method(target).owner);
            executor.assume(&mut state, &Cond::Type(TypeTest::InstanceOf(owner), receiver, true));
            if !state.is_bottom() {
                self.run_target(&mut state, call, target, false, cursor);
            }
            if !state.is_bottom() {
                self.add(&mut after, state);
            }
        }
        if targets.is_open {
            self.run_open(state, call, call.method, cursor);
            self.add(&mut after, state.clone());
        }
        *state = after.unwrap_or_else(D::State::bottom);
    }

    fn tell_targets(&self, call: &Call, targets: &[MethodId], is_open: bool) {
        let resolved =
            || EventKind::CallResolved { named: call.method, targets: targets.into(), is_open };
        self.frame().emit(Topic::Calls, resolved);
    }

    /// Runs one method for a call. `is_only` says that the call runs nothing else.
    pub(super) fn run_target(
        &self,
        state: &mut D::State,
        call: &Call,
        target: MethodId,
        is_only: bool,
        cursor: &mut Cursor<D::State>,
    ) {
        let site = CallSite { caller: self.id, visit: self.visit.get(), at: cursor.at, target };
        let code = self.engine.prepare(target);
        let code = code
            .filter(|code| code.executor.frame.body().arguments().count() == call.arguments.len());
        if let Some(id) =
            code.and_then(|code| self.enter(state, call, site, &code, cursor.has_handler()))
        {
            let (ending, is_own) = {
                let context = &self.engine.contexts.borrow().all[id];
                (context.ending.clone(), context.parent == Some(self.id) && !context.is_recursive)
            };
            self.note(Event::Callee {
                id,
                is_only,
                is_sure: is_own && is_only && !self.has_forked.get(),
            });
            // Only a chain of contexts that have one caller each is sure to have no cycle.
            if ending.may_stop || !is_own {
                self.may_stop();
            }
            return self.leave(state, call, &ending, cursor);
        }
        match self.program().code(target) {
            Code::Contract(contract) => self.run_contract(state, call, site, contract, cursor),
            _ => self.run_open(state, call, target, cursor),
        }
    }

    /// Starts a callee's context in this state.
    fn enter(
        &self,
        state: &D::State,
        call: &Call,
        site: CallSite,
        code: &Rc<Prepared<'a, D>>,
        has_handler: bool,
    ) -> Option<ContextId> {
        let engine = self.engine;
        if self.is_replay {
            let known = engine.contexts.borrow().find(site);
            debug_assert!(known.is_some(), "a domain is not deterministic");
            return known;
        }
        engine.spend(STEPS_PER_CALL, state);
        let id = engine.contexts.borrow_mut().assign(
            self.program(),
            site,
            code,
            has_handler,
            engine.room(),
        );
        if !engine.contexts.borrow().all[id].is_root {
            let callee = &code.executor.frame;
            let entry = engine.domain.enter(
                self.frame(),
                state,
                &call.arguments,
                callee,
                engine.shares_heap(id),
            );
            self.frame().emit(Topic::Calls, || EventKind::CallEntered {
                target: site.target,
                context: id,
                is_recursive: engine.contexts.borrow().all[id].is_active,
                state: code
                    .executor
                    .snapshot_at(Position::new(callee.body().cfg().entry(), 0), &entry),
            });
            engine.offer(id, entry);
        }
        let is_reused = !engine.consult(id, self.id);
        self.frame()
            .emit(Topic::Calls, || EventKind::CallAnswered { target: site.target, is_reused });
        Some(id)
    }

    /// Takes a state past a call, along each way in which the callee ends.
    fn leave(
        &self,
        state: &mut D::State,
        call: &Call,
        ending: &Ending<D::State>,
        cursor: &mut Cursor<D::State>,
    ) {
        let (domain, frame, program) = (self.engine.domain, self.frame(), self.program());
        let callee = program.method(call.method);
        let invocation = Invocation {
            is_constructor: callee.kind == MethodKind::Constructor,
            reaches_statics: ending.reaches_statics(),
            may_leak: false,
            ..Invocation::new(&call.arguments, &ending.effects)
        };
        let leaking = Invocation { may_leak: true, reaches_statics: true, ..invocation };
        let roughly = |invocation: &Invocation| {
            let mut state = state.clone();
            domain.invoke(frame, &mut state, invocation);
            state
        };
        self.fail(cursor, || roughly(&invocation));
        for error in &ending.errors {
            let after = || match error
                .state
                .as_ref()
                .or(ending.smashed.as_ref().filter(|_| error.is_smashed))
            {
                Some(exit) => {
                    let mut state = state.clone();
                    domain.leave(frame, &mut state, &leaking, exit, Some(self.error_name()));
                    state
                }
                None => self.with_error(roughly(&leaking), error.ty.bound),
            };
            let failure = self.runtime_failure();
            let is_wrapped = call.dispatch == Dispatch::Once
                && failure
                    .is_none_or(|failure| error.ty.is_instance(program, failure.ty) != Answer::Yes);
            if is_wrapped {
                self.raise(cursor, ErrorType::within(failure), &error.origins, || {
                    self.with_error(after(), failure)
                });
            } else {
                self.raise(cursor, error.ty.clone(), &error.origins, after);
            }
        }
        // Each later use of a class whose initialiser failed fails too, which is not followed.
        if call.dispatch == Dispatch::Once
            && !ending.errors.is_empty()
            && (self.is_watched || cursor.has_handler())
        {
            self.may_stop();
        }
        {
            let own = &mut *self.ending.borrow_mut();
            own.effects.join(&ending.effects);
            own.initialises |= ending.initialises;
        }

        let Some(exit) = &ending.returned else { return *state = D::State::bottom() };
        let outcome = callee.result.map(|ty| frame.name(Cell::Outcome(ty.kind())));
        let gives_object = callee.result.is_some_and(|ty| {
            ty.primitive().is_none() && Some(ty) != program.hierarchy().string_type()
        });
        domain.leave(
            frame,
            state,
            if gives_object { &leaking } else { &invocation },
            exit,
            outcome,
        );
        if let Some((outcome, ty)) = outcome.zip(callee.result) {
            self.receive(state, call.result, outcome);
            call.result.into_iter().for_each(|result| self.declare(state, result, ty));
        }
    }

    fn run_contract(
        &self,
        state: &mut D::State,
        call: &Call,
        site: CallSite,
        contract: &Contract,
        cursor: &mut Cursor<D::State>,
    ) {
        let (program, effects) = (self.program(), &contract.effects);
        let callee = program.method(site.target);
        if effects.anything {
            self.engine.note_unseen_code(false);
        }
        if effects.anything || contract.throws.is_none() || contract.summary.never_returns {
            self.may_stop();
        }
        let invocation = Invocation {
            is_constructor: callee.kind == MethodKind::Constructor,
            may_leak: callee.result.is_some_and(|ty| may_hold_objects(program, ty))
                && contract.summary.returns_argument.is_none(),
            reaches_statics: effects.anything && self.engine.has_static_callbacks,
            ..Invocation::new(&call.arguments, effects)
        };
        self.invoke(state, &invocation);
        self.fail(cursor, || state.clone());
        match &contract.throws {
            Some(types) => types.iter().for_each(|&ty| {
                self.raise_new(cursor, Some(TypeBound::below(program, ty)), || state.clone())
            }),
            None => self.raise_new(cursor, None, || state.clone()),
        }
        if !state.is_bottom() {
            self.code.executor.apply_summary(state, call, &contract.summary);
        }
        if let (true, Some(choose), Some(result), Some(ty)) =
            (contract.is_input, &self.engine.run.settings.inputs, call.result, callee.result)
        {
            let mut chosen = self.engine.inputs.borrow_mut();
            let count = chosen.len();
            if let Some(value) = *chosen.entry(site).or_insert_with(|| choose(program, count, ty))
                && !state.is_bottom()
            {
                self.engine.domain.execute(
                    self.frame(),
                    state,
                    &Stmt::Assign(result, Expr::Use(value.into())),
                );
            }
        }
    }

    fn note_unseen(&self, target: MethodId) {
        let is_unresolved = matches!(self.program().code(target), Code::Unresolved);
        self.note(if is_unresolved { Event::Unresolved(target) } else { Event::Open(target) });
        if self.engine.run.settings.open_calls != OpenCalls::ReturnTop {
            self.engine.note_unseen_code(is_unresolved);
        }
    }

    fn run_open(
        &self,
        state: &mut D::State,
        call: &Call,
        target: MethodId,
        cursor: &mut Cursor<D::State>,
    ) {
        self.note_unseen(target);
        let knows_program =
            !matches!(self.program().code(target), Code::Open) || self.engine.has_static_callbacks;
        self.run_anything(state, call, self.engine.run.settings.open_calls, knows_program, cursor);
    }

    fn run_anything(
        &self,
        state: &mut D::State,
        call: &Call,
        policy: OpenCalls,
        knows_program: bool,
        cursor: &mut Cursor<D::State>,
    ) {
        let effects = if policy == OpenCalls::ReturnTop { Effects::NONE } else { Effects::UNKNOWN };
        let is_constructor = self.program().method(call.method).kind == MethodKind::Constructor;
        let reaches_statics = effects.anything && knows_program;
        self.invoke(
            state,
            &Invocation {
                is_constructor,
                reaches_statics,
                ..Invocation::new(&call.arguments, effects)
            },
        );
        self.may_stop();
        match policy {
            _ if call.dispatch == Dispatch::Once => {
                self.raise_new(cursor, self.runtime_failure(), || state.clone())
            }
            OpenCalls::WorstCase => self.raise_new(cursor, None, || state.clone()),
            _ => self.fail(cursor, || state.clone()),
        }
        self.code.executor.apply_summary(state, call, Summary::UNKNOWN);
    }
}
