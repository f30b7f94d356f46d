//! What statements and blocks do to the states of any domain: calls, guards and error edges.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::Answer;
use crate::domain::{AbstractDomain, Frame, Invocation};
use crate::facts::{Facts, Nullness};
use crate::fixpoint::{self, Flow};
use crate::ir::liveness::Liveness;
use crate::ir::{
    Access, BlockId, Call, Cond, Dispatch, Edge, EdgeKind, Expr, Guard, Operand, Raises, Stmt,
    Terminator,
};
use crate::lattice::Lattice;
use crate::program::{MethodKind, Program, TypeId};
use crate::summary::{Effects, Summary};

/// What an interprocedural analysis knows of the calls of one method.
pub(crate) trait Callees {
    fn effects(&self, call: &Call) -> Cow<'_, Effects>;

    fn summary(&self, call: &Call) -> Cow<'_, Summary>;

    /// Whether it may raise more than a failure of the runtime.
    fn may_raise(&self, call: &Call) -> bool;
}

/// An error on its way to a handler.
#[derive(Clone, Copy)]
enum Raised {
    Exactly(TypeId),
    Anything,
    /// The runtime ran out of memory or stack, or could not link or initialise a class.
    RuntimeFailure,
}

struct Handler<S> {
    block: BlockId,
    catches: Option<TypeId>,
    catches_failures: bool,
    state: Option<S>,
}

/// The handlers of one block, each with the join of the states that have reached it.
pub(crate) struct Handlers<S>(Vec<Handler<S>>);

impl<S: Lattice> Handlers<S> {
    pub(crate) fn none() -> Self {
        Handlers(Vec::new())
    }

    /// Sends a state to each handler that may catch the error. It is made only if there is one.
    fn raise(&mut self, program: &Program, raised: Raised, make: impl Fn() -> S) {
        let mut state = None;
        for handler in &mut self.0 {
            let catches = match (handler.catches, raised) {
                (None, _) => Answer::Yes,
                (Some(ty), Raised::Exactly(error)) => program.is_subtype(error, ty),
                (Some(_), Raised::RuntimeFailure) if !handler.catches_failures => Answer::No,
                (Some(_), _) => Answer::Unknown,
            };
            if catches != Answer::No {
                let state = state.get_or_insert_with(&make);
                if !state.is_bottom() {
                    fixpoint::add(&mut handler.state, state.clone());
                }
            }
            if catches == Answer::Yes {
                break;
            }
        }
    }

    /// The handlers that were reached, with their states.
    pub(crate) fn reached(self) -> impl Iterator<Item = (BlockId, S)> {
        self.0.into_iter().filter_map(|handler| Some((handler.block, handler.state?)))
    }
}

/// Runs the code of one method in a domain.
pub(crate) struct Executor<'a, D> {
    pub(crate) domain: &'a D,
    pub(crate) frame: Frame<'a>,
    pub(crate) callees: &'a dyn Callees,
    liveness: Liveness,
}

impl<'a, D: AbstractDomain> Executor<'a, D> {
    pub(crate) fn new(domain: &'a D, frame: Frame<'a>, callees: &'a dyn Callees) -> Self {
        Executor { domain, liveness: Liveness::of(frame.body()), frame, callees }
    }

    /// The state in which any caller may start the method.
    pub(crate) fn entry_state(&self) -> D::State {
        let program = self.frame.program();
        let method = program.method(self.frame.method());
        let mut state = D::State::top();
        for (var, ty) in self.frame.body().arguments().zip(method.argument_types()) {
            let mut facts = Facts::declared(program, ty);
            if var.index() == 0 && method.has_receiver() {
                facts.nullness = Nullness::NotNull;
            }
            self.domain.assign_unknown(&self.frame, &mut state, var, &facts);
        }
        state
    }

    pub(crate) fn handlers(&self, block: BlockId) -> Handlers<D::State> {
        let program = self.frame.program();
        let handler = |(block, catches): (BlockId, Option<TypeId>)| Handler {
            block,
            catches,
            catches_failures: catches
                .is_none_or(|ty| program.hierarchy().catches_runtime_failures(program, ty)),
            state: None,
        };
        Handlers(self.frame.body().cfg().handlers(block).into_iter().map(handler).collect())
    }

    pub(crate) fn assume(&self, state: &mut D::State, cond: &Cond) {
        if !state.is_bottom() {
            self.domain.assume(&self.frame, state, cond);
        }
    }

    /// Whether all of `conds` hold throughout `state`. In bottom they do.
    pub(crate) fn holds(&self, state: &D::State, conds: &[Cond]) -> Answer {
        if state.is_bottom() {
            return Answer::Yes;
        }
        let mut open = 0;
        for cond in conds {
            match self.domain.satisfies(&self.frame, state, cond) {
                Answer::Yes => {}
                Answer::No => return Answer::No,
                Answer::Unknown => open += 1,
            }
        }
        if open > 1 {
            let mut state = state.clone();
            conds.iter().for_each(|cond| self.assume(&mut state, cond));
            if state.is_bottom() {
                return Answer::No;
            }
        }
        if open == 0 { Answer::Yes } else { Answer::Unknown }
    }

    pub(crate) fn facts(&self, state: &D::State, operand: Operand) -> Facts {
        match operand {
            Operand::Const(constant) => Facts::constant(self.frame.program(), constant),
            Operand::Var(_) if state.is_bottom() => Facts::unknown(),
            Operand::Var(var) => self.domain.facts(&self.frame, state, var),
        }
    }

    pub(crate) fn step(
        &self,
        state: &mut D::State,
        stmt: &Stmt,
        handlers: &mut Handlers<D::State>,
    ) {
        if state.is_bottom() {
            return;
        }
        let program = self.frame.program();
        if !handlers.0.is_empty() && stmt.may_fail_to_run() {
            handlers.raise(program, Raised::RuntimeFailure, || state.clone());
        }
        match stmt {
            Stmt::Guard(guard) => self.guard(state, guard, handlers),
            Stmt::Call(call) => self.call(state, call, handlers),
            Stmt::Implies(flag, outcome, cond) => self.domain.imply(state, *flag, *outcome, *cond),
            Stmt::Assume(cond) => self.assume(state, cond),
            Stmt::Assign(target, Expr::Caught(ty)) => self.domain.execute(
                &self.frame,
                state,
                &Stmt::Assign(*target, Expr::AnyObject(*ty)),
            ),
            Stmt::Lock(_) => self.run_unknown_code(state, &[]),
            // The thread may not hold the lock.
            Stmt::Unlock(_) => handlers.raise(program, Raised::Anything, || state.clone()),
            Stmt::Load(_, access) | Stmt::Store(access, _) if is_volatile(program, *access) => {
                self.run_unknown_code(state, &[]);
                self.domain.execute(&self.frame, state, stmt);
            }
            _ => self.domain.execute(&self.frame, state, stmt),
        }
    }

    fn run_unknown_code(&self, state: &mut D::State, arguments: &[Operand]) {
        let invocation = Invocation::new(arguments, Effects::UNKNOWN);
        self.domain.invoke(&self.frame, state, &invocation);
    }

    fn guard(&self, state: &mut D::State, guard: &Guard, handlers: &mut Handlers<D::State>) {
        let raised = match guard.raises {
            Raises::Exactly(error) => Raised::Exactly(error),
            Raises::Anything => Raised::Anything,
            Raises::Nothing => return,
        };
        for cond in &guard.conds {
            if !state.is_bottom() && self.domain.satisfies(&self.frame, state, cond) != Answer::Yes
            {
                handlers.raise(self.frame.program(), raised, || {
                    let mut failed = state.clone();
                    self.assume(&mut failed, &!*cond);
                    failed
                });
                self.assume(state, cond);
            }
        }
    }

    fn call(&self, state: &mut D::State, call: &Call, handlers: &mut Handlers<D::State>) {
        let (frame, program) = (&self.frame, self.frame.program());
        let callee = program.method(call.method);
        let effects = self.callees.effects(call);
        let invocation = Invocation {
            is_constructor: callee.kind == MethodKind::Constructor,
            once: (call.dispatch == Dispatch::Once).then_some(call.method),
            ..Invocation::new(&call.arguments, &effects)
        };
        let raised = if invocation.once.is_none() && self.callees.may_raise(call) {
            Raised::Anything
        } else {
            Raised::RuntimeFailure
        };
        handlers.raise(program, raised, || {
            let effects = if effects.more_on_error { Effects::UNKNOWN } else { &effects };
            let mut failed = state.clone();
            self.domain.invoke(frame, &mut failed, &Invocation { effects, ..invocation });
            failed
        });
        self.domain.invoke(frame, state, &invocation);
        if invocation.once.is_none() && !state.is_bottom() {
            self.apply_summary(state, call, &self.callees.summary(call));
        }
    }

    pub(crate) fn apply_summary(&self, state: &mut D::State, call: &Call, summary: &Summary) {
        let (frame, program) = (&self.frame, self.frame.program());
        if summary.never_returns {
            *state = D::State::bottom();
            return;
        }
        let mut actuals = SmallVec::<[Operand; 6]>::from_slice(&call.arguments);
        if let Some(result) = call.result {
            match summary.returns_argument.and_then(|position| call.arguments.get(position)) {
                Some(&same) => {
                    self.domain.execute(frame, state, &Stmt::Assign(result, Expr::Use(same)))
                }
                None => {
                    let declared = program.method(call.method).result;
                    let mut facts =
                        declared.map_or_else(Facts::unknown, |ty| Facts::declared(program, ty));
                    summary.result.iter().for_each(|known| facts.meet(known));
                    self.domain.assign_unknown(frame, state, result, &facts);
                }
            }
            actuals.push(result.into());
        }
        for cond in summary.ensures.iter().filter_map(|cond| cond.instantiate(&actuals)) {
            self.assume(state, &cond);
        }
        let Some(flag) = call.result else { return };
        for (outcome, conds) in [(true, &summary.when_true), (false, &summary.when_false)] {
            for cond in conds.iter().filter_map(|cond| cond.instantiate(&actuals)) {
                if state.is_bottom() {
                    return;
                }
                match self.domain.satisfies(frame, state, &cond) {
                    Answer::Yes => {}
                    Answer::No => self.assume(state, &is_outcome(flag, !outcome)),
                    Answer::Unknown => self.domain.imply(state, flag, outcome, cond),
                }
            }
        }
    }

    /// Runs the end of a block, and gives `leave` the state on each of its other edges that can be
    /// taken.
    pub(crate) fn finish(
        &self,
        block: BlockId,
        mut state: D::State,
        handlers: &mut Handlers<D::State>,
        mut leave: impl FnMut(BlockId, D::State),
    ) {
        if state.is_bottom() {
            return;
        }
        let (program, cfg) = (self.frame.program(), self.frame.body().cfg());
        let mut follow = |kind: EdgeKind, mut state: D::State| {
            let edge = cfg.outgoing(block).find(|edge| edge.kind == kind);
            if let Some(edge) = edge.filter(|_| !state.is_bottom()) {
                self.domain.follow(&self.frame, &mut state, edge);
                leave(edge.to, state);
            }
        };
        match cfg[block].end {
            Terminator::Goto => follow(EdgeKind::Sequential, state),
            Terminator::Branch(cond) => {
                if matches!(cond, Cond::Type(..)) {
                    handlers.raise(program, Raised::RuntimeFailure, || state.clone());
                }
                let mut otherwise = state.clone();
                self.assume(&mut state, &cond);
                follow(EdgeKind::True, state);
                self.assume(&mut otherwise, &!cond);
                follow(EdgeKind::False, otherwise);
            }
            Terminator::Return(_) => {}
            Terminator::Throw(error) => handlers.raise(program, Raised::Anything, || {
                let effects =
                    Effects { keeps: crate::summary::Arguments::ALL, ..Effects::default() };

                let mut thrown = state.clone();
                self.domain.invoke(&self.frame, &mut thrown, &Invocation::new(&[error], &effects));
                thrown
            }),
        }
    }

    /// Takes a state along the error edge to a handler.
    pub(crate) fn catch(&self, from: BlockId, to: BlockId, mut state: D::State) -> D::State {
        let mut edges = self.frame.body().cfg().edges_between(from, to);
        if let Some(edge) = edges.find(|edge: &Edge| edge.kind.is_error()) {
            self.domain.follow(&self.frame, &mut state, edge);
        }
        state
    }

    /// Drops the variables that die on the way from one block to the next.
    pub(crate) fn cross(&self, from: BlockId, to: BlockId, state: &mut D::State) {
        let body = self.frame.body();
        if self.liveness.drops_any(from, to) {
            self.domain.retain(&self.frame, state, &|var| self.liveness.is_live(body, to, var));
        }
    }
}

impl<D: AbstractDomain> Flow for Executor<'_, D> {
    type State = D::State;

    fn align(&self, known: &mut D::State, new: &mut D::State) -> bool {
        !known.is_bottom() && !new.is_bottom() && self.domain.align(&self.frame, known, new)
    }

    fn run(&self, block: BlockId, mut state: D::State, leave: &mut dyn FnMut(BlockId, D::State)) {
        let cfg = self.frame.body().cfg();
        if cfg.outgoing(block).next().is_none() {
            return;
        }
        let mut handlers = self.handlers(block);
        for statement in &cfg[block].statements {
            self.step(&mut state, &statement.stmt, &mut handlers);
        }
        let mut enter = |next: BlockId, mut state: D::State| {
            self.cross(block, next, &mut state);
            leave(next, state);
        };
        self.finish(block, state, &mut handlers, &mut enter);
        handlers.reached().for_each(|(next, state)| enter(next, self.catch(block, next, state)));
    }
}

/// The condition that a boolean is `outcome`.
pub(crate) fn is_outcome(flag: impl Into<Operand>, outcome: bool) -> Cond {
    Cond::ints(flag, if outcome { crate::ir::Cmp::Ne } else { crate::ir::Cmp::Eq }, 0)
}

pub(crate) fn is_volatile(program: &Program, access: Access) -> bool {
    access.field().is_some_and(|field| program.field(field).is_volatile)
}

/// A point just before a statement, or before the end of a block if `index` is past its statements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Position {
    pub(crate) block: BlockId,
    pub(crate) index: usize,
}

/// A method with the stable state on entry to each block.
pub(crate) struct Analysed<'a, D: AbstractDomain> {
    pub(crate) executor: Executor<'a, D>,
    pub(crate) solution: fixpoint::Solution<D::State>,
}

impl<D: AbstractDomain> Analysed<'_, D> {
    /// Calls `visit` at each position with the state there, which in dead code is bottom.
    pub(crate) fn replay(&self, mut visit: impl FnMut(Position, &D::State)) {
        let cfg = self.executor.frame.body().cfg();
        for block in cfg.blocks() {
            let mut state = self.solution.at(block).cloned().unwrap_or_else(D::State::bottom);
            for (index, statement) in cfg[block].statements.iter().enumerate() {
                visit(Position { block, index }, &state);
                self.executor.step(&mut state, &statement.stmt, &mut Handlers::none());
            }
            visit(Position { block, index: cfg[block].statements.len() }, &state);
        }
    }

    /// The state at one position.
    pub(crate) fn state_at(&self, at: Position) -> D::State {
        let mut state = self.solution.at(at.block).cloned().unwrap_or_else(D::State::bottom);
        for statement in &self.executor.frame.body().cfg()[at.block].statements[..at.index] {
            self.executor.step(&mut state, &statement.stmt, &mut Handlers::none());
        }
        state
    }

    /// The statement at a position, unless that is the end of its block.
    pub(crate) fn statement(&self, at: Position) -> Option<&crate::ir::Statement> {
        self.executor.frame.body().cfg()[at.block].statements.get(at.index)
    }
}
