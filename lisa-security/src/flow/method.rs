//! The fixpoint of one method in one context.

use std::collections::BTreeSet;

use lisa_core::ir::{Body, Cmp, Cond, Location, Operand, Terminator};
use lisa_core::program::TypeId;

use super::contexts::ContextId;
use super::exits::{Ending, Exit};
use super::heap::Heap;
use super::plan::{Plan, Stage};
use super::value::{Atom, Identity, Limits, May, Value, common};
use super::{Engine, Event, Here, Scope, Site};

/// How many blocks are run between two looks at the clock.
const CLOCK_INTERVAL: u32 = 256;

#[derive(Clone, Default)]
pub(super) struct State {
    /// By the number of the variable. At the entry of a block, only the live ones, in order.
    pub(super) vars: Vec<Value>,
    pub(super) heap: Heap,
    /// What has been proved of the values that the method was given.
    limits: Limits,
    /// The error that enters a handler.
    pub(super) caught: Value,
}

impl State {
    pub(super) fn confine(&mut self, limits: &Limits) {
        for &(identity, limit) in limits {
            let confine = |value: Value| {
                if value.identity == identity {
                    value.with_danger(|own| own & limit)
                } else {
                    value
                }
            };
            self.vars.iter_mut().for_each(|value| *value = confine(*value));
            self.heap.update(confine);
        }
        self.limits = self.limits_with(limits);
    }

    fn limits_with(&self, more: &Limits) -> Limits {
        let mut limits = self.limits.clone();
        for &(identity, limit) in more.iter().filter(|own| own.0.given().is_some()) {
            match limits.iter_mut().find(|own| own.0 == identity) {
                Some(own) => own.1 = own.1 & limit,
                None => limits.push((identity, limit)),
            }
        }
        limits
    }
}

struct Solving<'s> {
    body: &'s Body,
    plan: &'s Plan,
    entries: Vec<Option<State>>,
    pending: BTreeSet<usize>,
    /// The position of the running block.
    position: usize,
    returns: Option<Exit>,
    raises: Option<Exit>,
    /// The last error that left the method, which need not be joined again.
    last_raised: Option<(Value, Heap)>,
}

impl Engine<'_> {
    /// Says whether the ways in which the context ends have changed.
    pub(super) fn solve(&mut self, context: ContextId, body: &Body, plan: &Plan) -> bool {
        let (method, inputs) =
            (self.contexts[context].method, self.contexts[context].inputs.clone());
        let owner = self.program.method(method).owner;
        // The class of a lambda has no lines, so all that it does stands where it is made.
        let is_hidden = self.scope != Scope::Nearby && self.application.is_closure(owner);
        let home = if is_hidden { self.application.origin_of_closure(owner) } else { None };
        let here = |number, at: Location| {
            Some(Here {
                context,
                site: home.unwrap_or(Site { method, at }),
                number,
                identities: 0,
                is_used: true,
            })
        };

        let entries = vec![None; plan.stages.len()];
        let mut solving = Solving {
            body,
            plan,
            entries,
            pending: BTreeSet::from([0]),
            position: 0,
            returns: None,
            raises: None,
            last_raised: None,
        };
        let mut state =
            State { vars: vec![Value::default(); body.var_count()], ..State::default() };
        let argument = |var: &lisa_core::ir::Var| {
            inputs.arguments.get(var.index()).copied().unwrap_or_default()
        };
        solving.entries[0] = Some(State {
            vars: plan.stages[0].live.iter().map(argument).collect(),
            heap: inputs.heap.clone(),
            ..State::default()
        });
        let mut blocks = 0;
        while let Some(position) = solving.pending.pop_first().filter(|_| !self.is_cut_short) {
            self.is_cut_short = blocks % CLOCK_INTERVAL == 0 && (self.is_out_of_time)();
            blocks += 1;
            let (stage, Some(entry)) = (&plan.stages[position], &solving.entries[position]) else {
                continue;
            };
            self.here = here(stage.number, Location::default());
            for (var, &value) in stage.live.iter().zip(&entry.vars) {
                state.vars[var.index()] = self.identified(value);
            }
            (state.heap, state.limits, state.caught) =
                (entry.heap.clone(), entry.limits.clone(), entry.caught);
            solving.position = position;
            self.run_block(&mut solving, stage, &mut state, here);
        }
        let has_new_return = self.conclude(context, solving.returns, Ending::Return);
        self.conclude(context, solving.raises, Ending::Error) || has_new_return
    }

    fn run_block(
        &mut self,
        solving: &mut Solving,
        stage: &Stage,
        state: &mut State,
        here: impl Fn(u32, Location) -> Option<Here>,
    ) {
        let block = &solving.body.cfg()[stage.block];
        self.steps += block.statements.len() as u64 + 1;
        for (index, statement) in block.statements.iter().enumerate() {
            let is_used =
                statement.stmt.target().is_some_and(|var| solving.plan.is_read[var.index()]);
            self.here = here(stage.number + 1 + index as u32, statement.at)
                .map(|here| Here { is_used, ..here });
            if statement.stmt.may_raise() {
                self.raise(solving, stage, state, (Value::plain(), state.heap.clone()));
            }
            let returned = self.execute(state, block, index);
            for raised in std::mem::take(&mut self.raised) {
                self.raise(solving, stage, state, raised);
            }
            let Some(returned) = returned else { return };
            self.complete(state, &statement.stmt, returned);
        }
        self.here = here(stage.number + 1 + block.statements.len() as u32, block.end_at);
        if block.end.may_raise() {
            self.raise(solving, stage, state, (Value::plain(), state.heap.clone()));
        }
        match block.end {
            Terminator::Branch(cond) => {
                for (cond, next) in [(cond, stage.next), (!cond, stage.otherwise)] {
                    match self.judge(state, cond) {
                        None => {}
                        Some(limits) if limits.is_empty() => {
                            self.flow_to(solving, next, state, &state.heap, Value::default())
                        }
                        Some(limits) => {
                            let mut state = state.clone();
                            state.confine(&limits);
                            self.flow_to(solving, next, &state, &state.heap, Value::default());
                        }
                    }
                }
            }
            Terminator::Return(result) => {
                let value = result.map(|result| self.result(state, result)).unwrap_or_default();
                let exit = Exit { value, heap: state.heap.clone(), limits: state.limits.clone() };
                exit.join_into(&mut solving.returns, &mut self.values);
            }
            Terminator::Throw(error) => {
                let error = self.operand(state, error);
                let error = self.after(error, Event::Thrown);
                self.raise(solving, stage, state, (error, state.heap.clone()));
            }
            _ => self.flow_to(solving, stage.next, state, &state.heap, Value::default()),
        }
    }

    /// The value that a method returns. A boolean takes along what is proved for each outcome.
    fn result(&mut self, state: &State, result: Operand) -> Value {
        let method = self.contexts[self.here().context].method;
        if self.program.method(method).result == Some(TypeId::BOOLEAN) {
            let outcome = |(value, op)| {
                let limits = self.judge(state, Cond::ints(result, op, 0))?;
                Some(Atom::outcome(value, state.limits_with(&limits)))
            };
            let outcomes: Vec<_> =
                [(1, Cmp::Ne), (0, Cmp::Eq)].into_iter().filter_map(outcome).collect();
            return self.values.one_of(outcomes);
        }
        let value = self.operand(state, result);
        self.judge_reply(&state.heap, value);
        self.after(value, Event::Returned(method))
    }

    fn raise(
        &mut self,
        solving: &mut Solving,
        stage: &Stage,
        state: &State,
        (mut error, heap): (Value, Heap),
    ) {
        error.may.remove(May::NULL);
        for &(handler, catches) in &stage.handlers {
            let caught = catches.map_or(error, |ty| self.catchable(error, ty));
            if !caught.is_nothing() {
                self.flow_to(solving, handler, state, &heap, caught);
            }
            match catches {
                Some(ty) => error = self.uncaught(error, ty),
                None => return,
            }
        }
        let is_known = solving
            .last_raised
            .as_ref()
            .is_some_and(|last| last.0 == error && last.1.is_same(&heap));
        if !is_known && !error.is_nothing() {
            solving.last_raised = Some((error, heap.clone()));
            Exit { value: error, heap, limits: Limits::new() }
                .join_into(&mut solving.raises, &mut self.values);
        }
    }

    fn flow_to(
        &mut self,
        solving: &mut Solving,
        to: usize,
        state: &State,
        heap: &Heap,
        caught: Value,
    ) {
        let stage = &solving.plan.stages[to];
        let vars = stage.live.iter().map(|var| state.vars[var.index()]).collect();
        let mut new = State { vars, heap: heap.clone(), limits: state.limits.clone(), caught };
        let is_backward = to <= solving.position;
        if is_backward {
            self.end_iteration(&mut new, stage.number);
        }
        let Some(old) = &mut solving.entries[to] else {
            solving.entries[to] = Some(new);
            solving.pending.insert(to);
            return;
        };
        let values = &mut self.values;
        let mut join = |old: Value, new: Value| {
            if is_backward { values.widen(old, new) } else { values.join(old, new) }
        };
        let mut has_changed = old.heap.join(&new.heap, &mut join);
        for (old, &new) in
            old.vars.iter_mut().chain([&mut old.caught]).zip(new.vars.iter().chain([&new.caught]))
        {
            let joined = join(*old, new);
            has_changed |= std::mem::replace(old, joined) != joined;
        }
        let limits = common(&old.limits, &new.limits);
        if has_changed || limits != old.limits {
            old.limits = limits;
            solving.pending.insert(to);
        }
    }

    /// Frees the names that the statements of a loop give out, so that the next iteration can use them.
    fn end_iteration(&mut self, state: &mut State, first: u32) {
        state.heap.collect(&mut self.values, state.vars.iter().copied().chain([state.caught]));
        let mut forget = |value| {
            self.values.relabel(value, |old| if old.site() >= first { Identity::NONE } else { old })
        };
        state.vars.iter_mut().chain([&mut state.caught]).for_each(|value| *value = forget(*value));
        state.heap.update(forget);
    }
}
