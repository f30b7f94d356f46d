//! What statements and blocks do to the states of any domain: calls, guards and error edges.

mod analysed;
mod handlers;
mod telling;

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::Answer;
pub(crate) use analysed::Analysed;
pub(crate) use handlers::Handlers;
use handlers::Raised;

use crate::config::Run;
use crate::domain::{AbstractDomain, Frame, Invocation, Step};
use crate::events::{EventKind, Operator, Topic};
use crate::facts::{Facts, Nullness};
use crate::fixpoint::Flow;
pub(crate) use crate::ir::Position;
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

/// Runs the code of one method in a domain.
pub(crate) struct Executor<'a, D> {
    pub(crate) domain: &'a D,
    pub(crate) frame: Frame<'a>,
    pub(crate) callees: &'a dyn Callees,
    liveness: Liveness,
    keeps_variables: bool,
    is_observed: bool,
}

impl<'a, D: AbstractDomain> Executor<'a, D> {
    pub(crate) fn new(
        domain: &'a D,
        run: &Run,
        frame: Frame<'a>,
        callees: &'a dyn Callees,
    ) -> Self {
        let keeps_variables = run.keeping.keeps_variables;
        Executor {
            domain,
            liveness: Liveness::of(frame.body()),
            frame,
            callees,
            keeps_variables,
            is_observed: domain.observes(),
        }
    }

    /// The state in which any caller may start the method.
    pub(crate) fn entry_state(&self) -> D::State {
        let program = self.frame.program();
        let method = program.method(self.frame.method());
        let mut state = D::State::top();
        for (var, ty) in self.frame.body().arguments().zip(method.argument_types()) {
            let mut facts = Facts::declared(program, ty);
            if self.frame.is_given_an_object(var) {
                facts.nullness = Nullness::NotNull;
            }
            self.domain.assign_unknown(&self.frame, &mut state, var, &facts);
        }
        state
    }

    pub(crate) fn observe(&self, state: &mut D::State, step: Step) {
        if self.is_observed && !state.is_bottom() {
            self.domain.observe(&self.frame, state, step);
        }
    }

    pub(crate) fn handlers(&self, block: BlockId) -> Handlers<D::State> {
        Handlers::of(&self.frame, block)
    }

    pub(crate) fn assume(&self, state: &mut D::State, cond: &Cond) {
        if !state.is_bottom() {
            self.domain.assume(&self.frame, state, cond);
            self.frame.emit(Topic::Conditions, || EventKind::Assumed {
                cond: *cond,
                state: self.snapshot(state),
            });
        }
    }

    fn satisfies(&self, state: &D::State, cond: &Cond) -> Answer {
        let answer = self.domain.satisfies(&self.frame, state, cond);
        self.frame.emit(Topic::Conditions, || EventKind::Tested { cond: *cond, answer });
        answer
    }

    /// Whether all of `conds` hold throughout `state`. In bottom they do.
    pub(crate) fn holds(&self, state: &D::State, conds: &[Cond]) -> Answer {
        if state.is_bottom() {
            return Answer::Yes;
        }
        let mut open = 0;
        for cond in conds {
            match self.satisfies(state, cond) {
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

    /// Runs the statement at a position, and lets the domain observe it.
    pub(crate) fn step_at(
        &self,
        at: Position,
        state: &mut D::State,
        handlers: &mut Handlers<D::State>,
    ) {
        let stmt = &self.frame.body().cfg()[at.block].statements[at.index].stmt;
        self.observe(state, Step::Before(at, stmt));
        self.step(state, stmt, handlers);
        self.observe(state, Step::After(stmt));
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
        if handlers.has_any() && stmt.may_fail_to_run() {
            handlers.raise(&self.frame, Raised::RuntimeFailure, || state.clone());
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
            Stmt::Unlock(_) => handlers.raise(&self.frame, Raised::Anything, || state.clone()),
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
            if !state.is_bottom() && self.satisfies(state, cond) != Answer::Yes {
                handlers.raise(&self.frame, raised, || {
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
        frame.emit(Topic::Calls, || EventKind::CallResolved {
            named: call.method,
            targets: call.targets.to_vec(),
            is_open: call.targets.is_empty(),
        });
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
        handlers.raise(&self.frame, raised, || {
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
        let cfg = self.frame.body().cfg();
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
                if cond.runs_code() {
                    handlers.raise(&self.frame, Raised::RuntimeFailure, || state.clone());
                }
                let mut otherwise = state.clone();
                self.assume(&mut state, &cond);
                follow(EdgeKind::True, state);
                self.assume(&mut otherwise, &!cond);
                follow(EdgeKind::False, otherwise);
            }
            Terminator::Return(_) => {}
            Terminator::Throw(error) => handlers.raise(
                &self.frame,
                Raised::Thrown(&|| self.class_of(&state, error)),
                || {
                    let effects =
                        Effects { keeps: crate::summary::Arguments::ALL, ..Effects::default() };

                    let mut thrown = state.clone();
                    self.domain.invoke(
                        &self.frame,
                        &mut thrown,
                        &Invocation::new(&[error], &effects),
                    );
                    thrown
                },
            ),
        }
    }

    /// The same along each edge, those to the handlers too, without the variables that die there.
    fn leave_block(
        &self,
        block: BlockId,
        state: D::State,
        mut handlers: Handlers<D::State>,
        leave: &mut dyn FnMut(BlockId, D::State),
    ) {
        let mut enter = |next: BlockId, mut state: D::State| {
            self.cross(block, next, &mut state);
            leave(next, state);
        };
        self.finish(block, state, &mut handlers, &mut enter);
        handlers.reached().for_each(|(next, state)| enter(next, self.catch(block, next, state)));
    }

    /// The one class that a value has or is below, if there is one.
    fn class_of(&self, state: &D::State, value: Operand) -> Option<TypeId> {
        match self.facts(state, value).types.bounds()? {
            [only] => Some(only.ty),
            _ => None,
        }
    }

    /// Calls `visit` at each position of a block that is entered in `state`.
    pub(crate) fn replay_block(
        &self,
        block: BlockId,
        mut state: D::State,
        visit: &mut impl FnMut(Position, &D::State),
    ) {
        let statements = &self.frame.body().cfg()[block].statements;
        for at in (0..statements.len()).map(|index| Position { block, index }) {
            visit(at, &state);
            self.step_at(at, &mut state, &mut Handlers::none());
        }
        visit(Position { block, index: statements.len() }, &state);
    }

    pub(crate) fn live_in(&self, block: BlockId) -> &[crate::ir::Var] {
        self.liveness.live_in(block)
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
            let is_live = self.liveness.test(body, to);
            self.domain.retain(&self.frame, state, &|var| {
                is_live(var) || (self.keeps_variables && body.is_named(var))
            });
        }
        self.frame.emit(Topic::Statements, || EventKind::EdgeTaken {
            from,
            to,
            state: self.snapshot_at(Position::new(to, 0), state),
        });
    }
}

impl<D: AbstractDomain> Flow for Executor<'_, D> {
    type State = D::State;

    fn align(&self, known: &mut D::State, new: &mut D::State) -> bool {
        !known.is_bottom() && !new.is_bottom() && self.domain.align(&self.frame, known, new)
    }

    fn tells_joins(&self) -> bool {
        self.frame.is_heard(Topic::Joins)
    }

    fn tell_join(&self, block: BlockId, operator: Operator, states: [&D::State; 2], changed: bool) {
        let running = self.frame.at.replace(Position::new(block, 0));
        self.frame.emit(Topic::Joins, || {
            let [before, after] = states.map(|state| self.snapshot(state));
            EventKind::Combined { block, operator, before, after, changed }
        });
        self.frame.at.set(running);
    }

    fn quietly<R>(&self, work: impl FnOnce() -> R) -> R {
        self.frame.quietly(work)
    }

    fn run(&self, block: BlockId, mut state: D::State, leave: &mut dyn FnMut(BlockId, D::State)) {
        let cfg = self.frame.body().cfg();
        let is_heard = self.frame.bus.is_some();
        if cfg.outgoing(block).next().is_none() && !is_heard {
            return;
        }
        let mut handlers = self.handlers(block);
        for at in (0..cfg[block].statements.len()).map(|index| Position { block, index }) {
            self.telling(at, &mut state, |state| self.step_at(at, state, &mut handlers));
        }
        self.frame.at.set(Position::new(block, cfg[block].statements.len()));
        self.leave_block(block, state, handlers, leave);
    }
}

/// The condition that a boolean is `outcome`.
pub(crate) fn is_outcome(flag: impl Into<Operand>, outcome: bool) -> Cond {
    Cond::ints(flag, if outcome { crate::ir::Cmp::Ne } else { crate::ir::Cmp::Eq }, 0)
}

pub(crate) fn is_volatile(program: &Program, access: Access) -> bool {
    access.field().is_some_and(|field| program.field(field).is_volatile)
}
