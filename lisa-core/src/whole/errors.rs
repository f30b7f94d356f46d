//! Where the errors of a block go: to its handlers by type, and past them to the caller.

use std::cell::LazyCell;

use smallvec::SmallVec;

use super::activation::Activation;
use super::contexts::Role;
use super::ending::{ErrorType, Origin, Raised};
use crate::Answer;
use crate::domain::{AbstractDomain, Cell};
use crate::events::{EventKind, Topic};
use crate::execution::Position;
use crate::facts::{Facts, Nullness, TypeBound, TypeSet};
use crate::fixpoint::Flow;
use crate::ir::{BlockId, Expr, Location, Stmt, Var};
use crate::lattice::Lattice;
use crate::program::{Kind, TypeId};
use crate::states::Raise;

struct Handler<S> {
    block: BlockId,
    catches: Option<TypeId>,
    /// More than one only where errors are kept apart by place.
    states: SmallVec<[S; 1]>,
}

/// The statement that is being run, and the handlers of its block with what has reached them.
pub(super) struct Cursor<S> {
    pub(super) at: Position,
    pub(super) location: Location,
    handlers: SmallVec<[Handler<S>; 2]>,
}

impl<S> Cursor<S> {
    pub(super) fn has_handler(&self) -> bool {
        !self.handlers.is_empty()
    }

    /// The handlers that were reached, with their states.
    pub(super) fn reached(self) -> impl Iterator<Item = (BlockId, S)> {
        self.handlers
            .into_iter()
            .flat_map(|handler| handler.states.into_iter().map(move |state| (handler.block, state)))
    }
}

impl<D: AbstractDomain> Activation<'_, '_, D> {
    pub(super) fn cursor(&self, block: BlockId) -> Cursor<D::State> {
        let handlers = self.frame().body().cfg().handlers(block).into_iter();
        let handlers = handlers
            .map(|(block, catches)| Handler { block, catches, states: SmallVec::new() })
            .collect();
        Cursor { at: Position { block, index: 0 }, location: Location::default(), handlers }
    }

    fn deliver(&self, handler: &mut Handler<D::State>, state: D::State) {
        let fixpoint = self.engine.run.fixpoint;
        let is_apart = fixpoint.error_places > 1 && self.visit.get() != 0;
        let has_room = is_apart && handler.states.len() < fixpoint.partitions as usize;
        match handler.states.last_mut() {
            Some(last) if !has_room => _ = self.grow(last, state, None),
            _ => handler.states.push(state),
        }
    }

    /// The name of the error in flight.
    pub(super) fn error_name(&self) -> Var {
        self.frame().name(Cell::Outcome(Kind::Ref))
    }

    pub(super) fn with_error(&self, mut state: D::State, bound: Option<TypeBound>) -> D::State {
        let types = bound.map_or_else(TypeSet::top, |bound| [bound].into_iter().collect());
        let facts = Facts { types, ..Facts::reference(Nullness::NotNull) };
        if !state.is_bottom() {
            self.engine.domain.assign_unknown(self.frame(), &mut state, self.error_name(), &facts);
        }
        state
    }

    /// Moves a result or an error into a variable.
    pub(super) fn receive(&self, state: &mut D::State, target: Option<Var>, outcome: Var) {
        let (domain, frame) = (self.engine.domain, self.frame());
        if let Some(target) = target.filter(|_| !state.is_bottom()) {
            domain.execute(frame, state, &Stmt::Assign(target, Expr::Use(outcome.into())));
        }
        if !state.is_bottom() {
            domain.assign_unknown(frame, state, outcome, &Facts::unknown());
        }
    }

    /// Sends an error to the handlers that may catch it, and to the caller if it can get past them.
    /// Its state is made only if it is needed. `origins` are where a callee raised it.
    pub(super) fn raise(
        &self,
        cursor: &mut Cursor<D::State>,
        mut ty: ErrorType,
        origins: &[Origin],
        make: impl FnOnce() -> D::State,
    ) {
        self.has_forked.set(true);
        if self.is_replay && self.escaping.is_none() {
            return;
        }
        let (state, class) = (LazyCell::new(make), ty.bound.map(|bound| bound.ty));
        for handler in &mut cursor.handlers {
            let answer = handler
                .catches
                .map_or(Answer::Yes, |caught| ty.is_instance(self.program(), caught));
            if answer != Answer::No && !state.is_bottom() {
                self.frame().emit(Topic::Errors, || EventKind::Raised {
                    class,
                    handler: Some(handler.block),
                });
                self.deliver(handler, state.clone());
            }
            match answer {
                Answer::Yes => return,
                Answer::Unknown => ty.except.extend(handler.catches),
                Answer::No => {}
            }
        }
        if let Some(escaping) = &self.escaping {
            let error =
                (!state.is_bottom()).then(|| (Raise { class, at: cursor.at }, state.clone()));
            return escaping.borrow_mut().extend(error);
        }
        self.frame().emit(Topic::Errors, || EventKind::Raised { class, handler: None });
        if !self.counts_exits.get() || (self.is_watched && state.is_bottom()) {
            return;
        }
        let state = self.is_watched.then(|| {
            let mut state = state.clone();
            self.engine.domain.exit(self.frame(), &mut state, Some(self.error_name()));
            state
        });
        let here = (origins.is_empty() && self.code.role == Role::Program)
            .then_some((self.frame().method(), cursor.location));
        let origins = origins.iter().copied().chain(here).collect();
        let raised = Raised {
            ty,
            origins,
            is_smashed: state.is_some() && self.engine.run.smashes(class),
            state,
        };
        self.ending.borrow_mut().add_error(
            self,
            raised,
            None,
            self.engine.run.fixpoint.error_places,
        );
    }

    /// Raises an error that no statement of the program has made.
    pub(super) fn raise_new(
        &self,
        cursor: &mut Cursor<D::State>,
        bound: Option<TypeBound>,
        make: impl FnOnce() -> D::State,
    ) {
        self.raise(cursor, ErrorType::within(bound), &[], || self.with_error(make(), bound));
    }

    pub(super) fn runtime_failure(&self) -> Option<TypeBound> {
        let program = self.program();
        program.hierarchy().runtime_failure_type().map(|ty| TypeBound::below(program, ty))
    }

    /// Lets the runtime itself fail. Each caller allows for that at each call, so it is never passed up.
    pub(super) fn fail(&self, cursor: &mut Cursor<D::State>, make: impl FnOnce() -> D::State) {
        let (program, hierarchy) = (self.program(), self.program().hierarchy());
        let state = LazyCell::new(|| self.with_error(make(), self.runtime_failure()));
        for handler in cursor.handlers.iter_mut().filter(|_| !self.is_replay) {
            let admits = |ty| {
                hierarchy.catches_runtime_failures(program, ty)
                    && !hierarchy.is_missing_field_error(program, ty)
            };
            if handler.catches.is_none_or(admits) && !state.is_bottom() {
                self.deliver(handler, state.clone());
            }
            if handler.catches.is_none() {
                break;
            }
        }
    }
}
