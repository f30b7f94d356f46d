//! The last pass over a whole program: checks see each stable state of each context that is in use.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::activation::{Activation, Event};
use super::contexts::{ContextId, Role};
use super::ending::Origin;
use super::engine::Engine;
use crate::Answer;
use crate::check::{Findings, Tally, Visitor};
use crate::config::Results;
use crate::dataflow::Dataflows;
use crate::domain::AbstractDomain;
use crate::execution::{Analysed, Position};
use crate::fixpoint::{Forking, Solution};
use crate::ir::{GuardKind, Stmt};
use crate::lattice::Lattice;
use crate::program::MethodId;
use crate::report::{Escape, Exits, Notice, NoticeKind, Place, TraceStep};

/// How many calls a warning's trace goes back.
const CALLERS_SHOWN: usize = 3;

/// A context that is in use.
struct Use {
    id: ContextId,
    /// Whether every run of the program gets to it.
    is_sure: bool,
    /// Whether the way to it leads through a call with several targets.
    is_guessed: bool,
    /// The latest calls that lead to it, where it has no other caller.
    callers: Vec<Origin>,
}

struct Pass<'a, D: AbstractDomain> {
    own: FxHashSet<MethodId>,
    methods: FxHashMap<MethodId, (Analysed<'a, D>, Tally, bool)>,
    waiting: VecDeque<Use>,
    seen: FxHashSet<ContextId>,
    open: BTreeSet<String>,
    other_assertions: Vec<Origin>,
    unresolved: Vec<(MethodId, Option<Origin>)>,
}

impl<'a, D: AbstractDomain> Engine<'a, D> {
    /// Also gives the contexts that are in use.
    pub(super) fn check(&self, launchers: &[ContextId]) -> (Results, FxHashSet<ContextId>) {
        let (program, start) = (self.run.program, std::time::Instant::now());
        let roots: Vec<_> = (0..)
            .zip(&self.contexts.borrow().all)
            .filter(|(_, c)| c.is_root)
            .map(|(id, _)| id)
            .collect();
        let begin = |&id: &ContextId| Use {
            id,
            is_sure: *launchers == [id],
            is_guessed: false,
            callers: Vec::new(),
        };
        let mut pass = Pass {
            own: program.methods_with_code().collect(),
            methods: FxHashMap::default(),
            waiting: launchers.iter().chain(&roots).map(begin).collect(),
            seen: launchers.iter().chain(&roots).copied().collect(),
            open: BTreeSet::new(),
            other_assertions: Vec::new(),
            unresolved: Vec::new(),
        };
        while let Some(next) = pass.waiting.pop_front() {
            self.check_context(&mut pass, &next);
            self.run.report_progress(
                "checks",
                pass.seen.len() - pass.waiting.len(),
                pass.seen.len(),
            );
        }

        let mut results = Results {
            calls: Some(self.strategy),
            exits: Some(self.exits(launchers, &pass.other_assertions)),
            ..Results::default()
        };
        for method in program.methods_with_code() {
            let Some((mut analysed, tally, is_degraded)) = pass.methods.remove(&method) else {
                results.not_analysed += 1;
                continue;
            };
            let mut findings = Findings::new(self.run, method);
            // What no context reaches is dead code.
            analysed.solution = Solution::empty(analysed.solution.order.clone());
            let visitor = Visitor::new(&analysed);
            analysed.replay(|at, state| {
                if !tally.has_seen(at) {
                    visitor.visit(at, state, self.run.semantic_checks, &mut findings);
                }
            });
            findings.add_tally(tally);
            if is_degraded {
                let message = format!(
                    "{} ran over a budget, so less is proved in its loops or for each caller",
                    program.qualified_signature(method)
                );
                findings.notice(Notice::new(NoticeKind::Degraded, message));
            }
            results.outcomes.push(findings.finish());
        }
        results.notices = super::unresolved(program, pass.unresolved.into_iter());
        if self.is_tight {
            let message = "the program is too large for contexts, so each method is analysed once for all \
                           its callers, and calls pass on values but not what objects hold";
            results.notices.push(Notice::new(NoticeKind::Other, message));
        }
        results.open_calls = Some(pass.open.into_iter().collect());
        log::info!("checks: {} contexts in {:.2?}", pass.seen.len(), start.elapsed());
        (results, pass.seen)
    }

    fn check_context(&self, pass: &mut Pass<'a, D>, context: &Use) {
        let program = self.run.program;
        let activation = Activation::new(self, context.id, true);
        let (code, method) = (&activation.code, activation.code.method());
        let body = code.executor.frame.body();
        let (visits, is_degraded, may_return) = {
            let context = &self.contexts.borrow().all[context.id];
            (context.visits.clone(), context.is_degraded, context.ending.returned.is_some())
        };
        // If the call can also return, the way to a failure may be one that its arguments rule out.
        let is_guessed = context.is_guessed || may_return;
        let mut checked = (code.role == Role::Program && pass.own.contains(&method)).then(|| {
            let solution = Solution::of_visits(&code.order, &activation, &visits);
            let (executor, dataflows, tally, was_degraded) = match pass.methods.remove(&method) {
                Some((analysed, tally, was_degraded)) => {
                    (analysed.executor, analysed.dataflows, tally, was_degraded)
                }
                None => {
                    let dataflows = Dataflows::solve(self.run, &code.executor.frame);
                    let is_degraded = dataflows.is_degraded;
                    (self.executor(method, body), dataflows, Tally::default(), is_degraded)
                }
            };
            (Analysed { executor, solution, dataflows }, tally, was_degraded || is_degraded)
        });
        let mut visitor =
            checked.as_mut().map(|(analysed, tally, _)| (Visitor::new(analysed), tally));
        let mut findings = Findings::new(self.run, method);
        let callers = || {
            let step = |&(caller, at): &Origin| {
                TraceStep::new(Place::new(program, caller, at), "when called from here".into())
            };
            context.callers.iter().map(step).collect()
        };

        for visit in visits.iter() {
            let (mut state, mut cursor) = (visit.state.clone(), activation.cursor(visit.block));
            let count = body.cfg()[visit.block].statements.len();
            activation.number_runs(visit.number);
            activation.has_forked.set(!(context.is_sure && visit.is_sure));
            while !state.is_bottom() {
                let (at, is_sure): (Position, bool) = (cursor.at, !activation.has_forked.get());
                if let Some((visitor, tally)) = &mut visitor {
                    visitor.is_sure.set(is_sure);
                    visitor.visit(at, &state, self.run.semantic_checks, &mut findings);
                    tally.add(at, &mut findings, is_guessed, callers);
                }
                if at.index == count {
                    break;
                }
                let statement = &body.cfg()[at.block].statements[at.index];
                if let Stmt::Guard(guard) = &statement.stmt
                    && guard.kind == GuardKind::Assertion
                    && visitor.is_none()
                    && code.executor.holds(&state, &guard.conds) != Answer::Yes
                    && !pass.other_assertions.contains(&(method, statement.at))
                {
                    pass.other_assertions.push((method, statement.at));
                }
                activation.step(&mut state, &mut cursor);
                cursor.at.index += 1;
                let here = (code.role == Role::Program).then_some((method, cursor.location));
                for event in activation.events.take() {
                    self.record(pass, event, context, here);
                }
            }
        }
        pass.methods.extend(checked.map(|checked| (method, checked)));
    }

    fn record(&self, pass: &mut Pass<'a, D>, event: Event, from: &Use, here: Option<Origin>) {
        let program = self.run.program;
        match event {
            Event::Callee { id, is_only, is_sure } if pass.seen.insert(id) => {
                let context = &self.contexts.borrow().all[id];
                let latest =
                    here.into_iter().chain(from.callers.iter().copied()).take(CALLERS_SHOWN);
                let is_own = context.parent == Some(from.id) && !context.is_recursive;
                let callers = latest.filter(|_| is_own).collect();
                let is_guessed = from.is_guessed || !is_only;
                pass.waiting.push_back(Use { id, is_sure, is_guessed, callers });
            }
            Event::Callee { .. } => {}
            Event::Open(callee) => _ = pass.open.insert(program.qualified_signature(callee)),
            Event::Unresolved(callee) => {
                pass.unresolved.push((callee, here.or(from.callers.first().copied())))
            }
        }
    }

    fn exits(&self, launchers: &[ContextId], other_assertions: &[Origin]) -> Exits {
        let (program, contexts) = (self.run.program, self.contexts.borrow());
        let place = |&(method, at): &Origin| Place::new(program, method, at);
        let mut exits = Exits {
            other_assertions: other_assertions.iter().map(place).collect(),
            ..Exits::default()
        };
        for ending in launchers.iter().map(|&id| &contexts.all[id].ending) {
            exits.may_return |= ending.returned.is_some();
            exits.may_not_end |= ending.may_stop;
            exits.errors.extend(ending.errors.iter().map(|error| Escape {
                class: error.ty.bound.map(|bound| program.type_name(bound.ty)),
                is_exact: error.ty.bound.is_some_and(|bound| bound.is_exact),
                except: error.ty.except.iter().map(|&ty| program.type_name(ty)).collect(),
                places: error.origins.iter().map(place).collect(),
            }));
        }
        exits
    }
}
