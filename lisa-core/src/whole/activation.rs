//! One run of a body in a context: what its statements and blocks do.

use std::cell::{Cell as Setting, RefCell};
use std::rc::Rc;

use smallvec::SmallVec;

use super::contexts::{ContextId, Prepared, Role};
use super::dispatch::sorted_bounds;
use super::ending::{Ending, ErrorType};
use super::engine::Engine;
use super::errors::Cursor;
use crate::Answer;
use crate::domain::{AbstractDomain, Cell, Frame, Invocation, Scope, Step};
use crate::events::Operator;
use crate::execution::{Handlers, is_volatile};
use crate::facts::TypeBound;
use crate::fixpoint::{Flow, Forking};
use crate::ir::{
    BlockId, Cmp, Cond, Expr, Guard, Operand, Raises, Stmt, Terminator, TypeTest, Var,
};
use crate::lattice::Lattice;
use crate::program::{Kind, MethodId, Program, TypeId};
use crate::states::Escaping;
use crate::summary::{Arguments, Effects};

/// No run is sure to get past the allocation of more elements than this.
const SURE_ELEMENTS: i64 = 1 << 24;

/// What a run over stable states meets.
pub(super) enum Event {
    /// A call goes to a context, which is perhaps its only target, and perhaps reached in every run.
    Callee { id: ContextId, is_only: bool, is_sure: bool },
    /// A call runs code that cannot be seen.
    Open(MethodId),
    /// A call runs reflection or missing code.
    Unresolved(MethodId),
}

pub(super) struct Activation<'e, 'a, D: AbstractDomain> {
    pub(super) engine: &'e Engine<'a, D>,
    pub(super) id: ContextId,
    pub(super) code: Rc<Prepared<'a, D>>,
    pub(super) ending: RefCell<Ending<D::State>>,
    pub(super) visit: Setting<u32>,
    pub(super) is_watched: bool,
    /// Whether the states are stable, so that calls only read the endings of their contexts.
    pub(super) is_replay: bool,
    pub(super) events: RefCell<Vec<Event>>,
    /// Whether some execution may have left the straight line of statements.
    pub(super) has_forked: Setting<bool>,
    /// In a replay, collects the errors that leave the method, if they are wanted.
    pub(super) escaping: Option<RefCell<Escaping<D::State>>>,
    scope: Scope,
    pub(super) counts_exits: Setting<bool>,
}

impl<'e, 'a, D: AbstractDomain> Activation<'e, 'a, D> {
    pub(super) fn new(engine: &'e Engine<'a, D>, id: ContextId, is_replay: bool) -> Self {
        let context = &engine.contexts.borrow().all[id];
        Activation {
            engine,
            id,
            code: context.code.clone(),
            ending: RefCell::default(),
            visit: Setting::new(0),
            is_watched: context.is_watched,
            is_replay,
            events: RefCell::default(),
            has_forked: Setting::new(false),
            escaping: None,
            scope: context.scope,
            counts_exits: Setting::new(false),
        }
    }

    pub(super) fn into_ending(self) -> Ending<D::State> {
        self.ending.into_inner()
    }

    pub(super) fn frame(&self) -> &Frame<'a> {
        &self.code.executor.frame
    }

    pub(super) fn program(&self) -> &'a Program {
        self.frame().program()
    }

    pub(super) fn note(&self, event: Event) {
        if self.is_replay {
            self.events.borrow_mut().push(event);
        }
    }

    /// The state at the first statement.
    pub(super) fn begin(&self, mut state: D::State) -> D::State {
        let method = self.program().method(self.frame().method());
        for (var, ty) in self.frame().body().arguments().zip(method.argument_types()) {
            self.declare(&mut state, var, ty);
        }
        self.code.executor.observe(&mut state, Step::Enter);
        if method.is_synchronised && self.code.role == Role::Program && !state.is_bottom() {
            self.synchronise(&mut state);
        }
        state
    }

    /// Wins back what the type of a value says, where joins and widening have lost it.
    pub(super) fn declare(&self, state: &mut D::State, var: Var, ty: TypeId) {
        let (executor, program) = (&self.code.executor, self.program());
        let facts = executor.facts(state, var.into());
        match ty.primitive().map(|primitive| primitive.range()) {
            Some(range)
                if ty.kind() == Kind::Int && ty != TypeId::INT && !facts.range.leq(&range) =>
            {
                executor.assume(state, &Cond::ints(var, Cmp::Ge, range.lo() as i32));
                executor.assume(state, &Cond::ints(var, Cmp::Le, range.hi() as i32));
            }
            None if facts.types.is_top() => {
                if let Some(ty) = program.hierarchy().enforced_type(program, ty) {
                    executor.assume(state, &Cond::Type(TypeTest::CastsTo(ty), var.into(), true));
                }
            }
            _ => {}
        }
    }

    pub(super) fn may_stop(&self) {
        self.has_forked.set(true);
        self.ending.borrow_mut().may_stop = true;
    }

    /// Applies the effects of code that is not followed, and counts them among this body's own.
    pub(super) fn invoke(&self, state: &mut D::State, call: &Invocation) {
        self.engine.domain.invoke(self.frame(), state, call);
        let own = &mut self.ending.borrow_mut().effects;
        if call.may_leak || !call.effects.keeps.is_empty() {
            own.keeps = Arguments::ALL;
        }
        own.elements |= !call.effects.elements_of.is_empty();
        own.fields.extend(&call.effects.receiver_fields);
        own.add_shared(call.effects);
    }

    fn synchronise(&self, state: &mut D::State) {
        if !self.engine.domain.runs_alone(state) {
            self.invoke(state, &Invocation::new(&[], Effects::UNKNOWN));
            self.may_stop();
        }
    }

    pub(super) fn step(&self, state: &mut D::State, cursor: &mut Cursor<D::State>) {
        let (executor, program) = (&self.code.executor, self.program());
        let statement = &self.frame().body().cfg()[cursor.at.block].statements[cursor.at.index];
        let stmt = &statement.stmt;
        cursor.location = statement.at;
        executor.observe(state, Step::Before(cursor.at, stmt));
        if cursor.has_handler()
            && stmt.may_fail_to_run()
            && !matches!(stmt, Stmt::Assign(_, Expr::Caught(_)))
        {
            self.fail(cursor, || state.clone());
        }
        match *stmt {
            Stmt::Guard(ref guard) => self.guard(state, guard, cursor),
            Stmt::Call(ref call) => {
                if let Some(new) = self.code.postponed.before(cursor.at) {
                    self.allocate(state, &new);
                    executor.observe(state, Step::After(&new));
                }
                self.call(state, call, cursor);
            }
            Stmt::Lock(_) => self.synchronise(state),
            // Compilers give up only the locks that the same method took.
            Stmt::Unlock(_) => {
                if !self.frame().body().cfg().statements().any(|s| matches!(s.stmt, Stmt::Lock(_)))
                {
                    self.raise_new(cursor, None, || state.clone());
                }
            }
            Stmt::Assign(target, Expr::Caught(ty)) => {
                self.receive(state, Some(target), self.error_name());
                executor.assume(state, &Cond::Type(TypeTest::InstanceOf(ty), target.into(), true));
            }
            Stmt::Assign(_, Expr::Any(ty) | Expr::AnyObject(ty))
                if self.scope.is_model && may_hold_objects(program, ty) =>
            {
                // The object may be one that the model was given before, and did not follow.
                let given: Vec<Operand> = self
                    .frame()
                    .body()
                    .arguments()
                    .filter(|&var| self.frame().body().is_fixed_argument(var))
                    .map(Into::into)
                    .collect();
                self.invoke(
                    state,
                    &Invocation {
                        reaches_statics: false,
                        ..Invocation::new(&given, Effects::NONE)
                    },
                );
                executor.step(state, stmt, &mut Handlers::none());
            }
            Stmt::Load(_, access) | Stmt::Store(access, _) => {
                if access.field().is_some_and(|field| program.field(field).is_missing) {
                    self.raise_new(cursor, self.runtime_failure(), || state.clone());
                }
                if is_volatile(program, access) {
                    self.synchronise(state);
                }
                if matches!(stmt, Stmt::Store(..)) {
                    let effects = &mut self.ending.borrow_mut().effects;
                    effects.elements |= access.field().is_none();
                    effects.fields.extend(access.field());
                    effects.normalise();
                }
                self.engine.domain.execute(self.frame(), state, stmt);
            }
            Stmt::New(..) if self.code.postponed.is_put_off(cursor.at) => {}
            Stmt::New(..) | Stmt::NewArray(..) => self.allocate(state, stmt),
            _ => executor.step(state, stmt, &mut Handlers::none()),
        }
        executor.observe(state, Step::After(stmt));
    }

    fn allocate(&self, state: &mut D::State, stmt: &Stmt) {
        if let Stmt::NewArray(_, _, lengths) = stmt {
            let most =
                lengths.iter().map(|&length| self.code.executor.facts(state, length).range.hi());
            if most.fold(1, i64::saturating_mul) > SURE_ELEMENTS && self.code.role != Role::Launcher
            {
                self.may_stop();
            }
        }
        self.frame().scope.set(Scope { visit: self.visit.get(), ..self.scope });
        self.engine.domain.execute(self.frame(), state, stmt);
        let Stmt::New(object, class) = *stmt else { return };
        self.engine.note_object(class);
        // A finaliser runs in a thread of its own.
        if let Some(finaliser) = self.program().hierarchy().finaliser(self.program(), class) {
            self.engine.add_root(finaliser);
            self.invoke(state, &Invocation::new(&[object.into()], Effects::UNKNOWN));
        }
    }

    fn guard(&self, state: &mut D::State, guard: &Guard, cursor: &mut Cursor<D::State>) {
        let (executor, program) = (&self.code.executor, self.program());
        let is_assumed = guard.raises != Raises::Nothing;
        // A copy that is judged ahead of the callee's other preconditions may be the one to fail.
        let is_assumed_later = || {
            let rest = &self.frame().body().cfg()[cursor.at.block].statements[cursor.at.index..];
            let mut here = rest.iter().take_while(|next| next.at == cursor.location);
            here.any(|next| matches!(&next.stmt, Stmt::Guard(own) if own.callee.is_some() && own.raises != Raises::Nothing))
        };
        let bound = match guard.raises {
            Raises::Exactly(ty) => Some(TypeBound { ty, is_exact: true }),
            _ if is_assumed || (guard.callee.is_some() && is_assumed_later()) => {
                guard.callee_raises.map(|ty| TypeBound::below(program, ty))
            }
            _ => return,
        };
        for cond in &guard.conds {
            if executor.holds(state, &[*cond]) != Answer::Yes {
                self.raise_new(cursor, bound, || {
                    let mut failed = state.clone();
                    executor.assume(&mut failed, &!*cond);
                    failed
                });
                if is_assumed {
                    executor.assume(state, cond);
                }
            }
        }
    }

    /// Where paths are kept apart, `x != 10` is split into `x < 10` and `x > 10`, which ranges can say.
    fn cases(&self, state: D::State, end: Terminator) -> SmallVec<[D::State; 3]> {
        let executor = &self.code.executor;
        if let Terminator::Branch(Cond::Compare(Cmp::Eq | Cmp::Ne, kind, left, right)) = end
            && self.engine.run.fixpoint.partitions > 1
            && self.visit.get() != 0
            && let Some(value) = right.as_integer().filter(|&value| value != 0)
            && let range = executor.facts(&state, left).range
            && range.lo() < value
            && value < range.hi()
        {
            let case = |op| {
                let mut state = state.clone();
                executor.assume(&mut state, &Cond::Compare(op, kind, left, right));
                state
            };
            return [Cmp::Lt, Cmp::Eq, Cmp::Gt].map(case).into();
        }
        smallvec::smallvec![state]
    }

    /// Gives a result or an error its name for the way out.
    fn send(&self, state: &mut D::State, value: Operand, kind: Kind) -> Var {
        let outcome = self.frame().name(Cell::Outcome(kind));
        self.engine.domain.execute(self.frame(), state, &Stmt::Assign(outcome, Expr::Use(value)));
        outcome
    }

    pub(super) fn end(
        &self,
        mut state: D::State,
        cursor: &mut Cursor<D::State>,
        mut leave: impl FnMut(BlockId, D::State),
    ) {
        let (block, program) = (&self.frame().body().cfg()[cursor.at.block], self.program());
        cursor.location = block.end_at;
        match block.end {
            Terminator::Return(value) if self.counts_exits.get() => {
                let result = value.zip(program.method(self.frame().method()).result);
                let outcome = result.map(|(value, ty)| self.send(&mut state, value, ty.kind()));
                self.engine.domain.exit(self.frame(), &mut state, outcome);
                self.add(&mut self.ending.borrow_mut().returned, state);
            }
            Terminator::Throw(error) => {
                let types = self.code.executor.facts(&state, error).types;
                self.send(&mut state, error, Kind::Ref);
                let bounds = sorted_bounds(program, &types)
                    .map_or(vec![None], |all| all.into_iter().map(Some).collect());
                for bound in bounds {
                    self.raise(cursor, ErrorType::within(bound), &[], || state.clone());
                }
            }
            end => {
                if matches!(end, Terminator::Branch(cond) if cond.runs_code()) {
                    self.fail(cursor, || state.clone());
                }
                for state in self.cases(state, end) {
                    self.code.executor.finish(
                        cursor.at.block,
                        state,
                        &mut Handlers::none(),
                        &mut leave,
                    );
                }
            }
        }
    }
}

/// Whether a value of a type can be, or lead to, an object that the heap follows.
pub(super) fn may_hold_objects(program: &Program, ty: TypeId) -> bool {
    let element = program.element_type(ty).unwrap_or(ty);
    element.kind() == Kind::Ref && Some(element) != program.hierarchy().string_type()
}

impl<D: AbstractDomain> Flow for Activation<'_, '_, D> {
    type State = D::State;

    fn run(&self, block: BlockId, mut state: D::State, leave: &mut dyn FnMut(BlockId, D::State)) {
        let (mut cursor, count) =
            (self.cursor(block), self.frame().body().cfg()[block].statements.len());
        self.engine.spend(count + 1, &state);
        if self.engine.has_given_up() {
            return;
        }
        while cursor.at.index < count && !state.is_bottom() {
            self.code
                .executor
                .telling(cursor.at, &mut state, |state| self.step(state, &mut cursor));
            cursor.at.index += 1;
        }
        self.frame().at.set(cursor.at);
        let mut enter = |next: BlockId, mut state: D::State| {
            self.code.executor.cross(block, next, &mut state);
            leave(next, state);
        };
        if !state.is_bottom() {
            self.end(state, &mut cursor, &mut enter);
        }
        cursor.reached().for_each(|(handler, state)| {
            enter(handler, self.code.executor.catch(block, handler, state))
        });
    }

    fn tells_joins(&self) -> bool {
        self.code.executor.tells_joins()
    }

    fn tell_join(&self, block: BlockId, operator: Operator, states: [&D::State; 2], changed: bool) {
        self.code.executor.tell_join(block, operator, states, changed);
    }

    fn align(&self, known: &mut D::State, new: &mut D::State) -> bool {
        self.code.executor.align(known, new)
    }
}

impl<D: AbstractDomain> Forking for Activation<'_, '_, D> {
    fn number_runs(&self, number: u32) {
        self.visit.set(number);
    }

    fn count_exits(&self, counts: bool) {
        self.counts_exits.set(counts);
    }

    fn has_left(&self) -> bool {
        let ending = self.ending.borrow();
        ending.returned.is_some() || !ending.errors.is_empty() || ending.may_stop
    }

    fn may_diverge(&self) {
        self.may_stop();
    }

    fn may_fork(&self) -> bool {
        !self.engine.is_over_budget()
    }
}
