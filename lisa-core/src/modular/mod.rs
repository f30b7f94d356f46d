//! The modular mode: each method is analysed once for any caller, callees first, on all cores.
//!
//! A method uses only the summaries of lower levels, which are complete before it starts, so
//! results do not depend on the threads.

mod arguments;
mod call_order;
mod defaults;
mod demand;
mod invariants;
mod kept;
mod summarise;
mod write_sets;

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::OpenCalls;
use crate::check::{Findings, Outcome, Visitor};
use crate::config::{Finish, Results, Run};
use crate::dataflow::Dataflows;
use crate::domain::{AbstractDomain, AnyDomain, FieldTable, Frame, Step};
use crate::execution::{Analysed, Callees, Executor, Position};
use crate::ir::Call;
use crate::lattice::Lattice;
use crate::program::MethodId;
use crate::report::{Notice, NoticeKind};
use crate::summary::{Effects, Summary};
use call_order::CallOrder;
use demand::Demand;
use invariants::Candidates;
use kept::{Kept, Stores};
use summarise::Summariser;
use write_sets::WriteSets;

/// Runs the semantic checks on each of the program's own methods, or on those among `only`.
pub(crate) fn analyse<D: AbstractDomain>(
    domain: &D,
    run: &Run,
    only: Option<&[MethodId]>,
    finish: &mut Finish,
) {
    let focus: Vec<_> = run.keeping.focus.iter().copied().collect();
    let only = only.or((!focus.is_empty()).then_some(&focus[..]));
    let order = run.timed("order", || CallOrder::of(run.program));
    let write_sets = run.timed("write sets", || WriteSets::of(run.program, &order));
    log::debug!("{} methods in {} levels", order.nodes.len(), order.levels.len());
    let fields = field_table(domain, run, &order, &write_sets);
    let pass = Pass::new(run, &order, &write_sets, &fields);
    let blind = AnyDomain::blind();
    let wanted: Option<FxHashSet<usize>> =
        only.map(|only| only.iter().filter_map(|&method| order.find(method)).collect());
    let needed = wanted.as_ref().map_or_else(
        || vec![true; order.nodes.len()],
        |wanted| order.closure(wanted.iter().copied()),
    );
    let mut outcomes = pass.each("checks", &needed, |node| {
        if run.is_out_of_time() {
            (pass.check(&blind, node).0, None)
        } else {
            pass.check(domain, node)
        }
    });
    outcomes.retain(|(node, _)| {
        *node < order.own && wanted.as_ref().is_none_or(|wanted| wanted.contains(node))
    });
    let not_analysed = order.own - outcomes.len();
    let mut results = Results { not_analysed, ..Results::default() };
    let mut stores = Stores { domain, pass: &pass, kept: Default::default() };
    results.outcomes.reserve(outcomes.len());
    for (node, (outcome, kept)) in outcomes {
        results.outcomes.push(outcome);
        stores.kept.extend(kept.map(|kept| (node, kept)));
    }
    finish(results, &stores);
}

/// Gives `read` what holds for any caller: the invariants of fields, and the summaries of `methods`
/// as evidence needs them.
pub(crate) fn with_summaries<D: AbstractDomain, R>(
    domain: &D,
    run: &Run,
    methods: &[MethodId],
    read: impl FnOnce(&FieldTable, &(dyn Callees + Sync)) -> R,
) -> R {
    let order = CallOrder::of(run.program);
    let write_sets = WriteSets::of(run.program, &order);
    let fields = field_table(domain, run, &order, &write_sets);
    let pass = Pass::new(run, &order, &write_sets, &fields);
    let needed = order.closure(methods.iter().filter_map(|&method| order.find(method)));
    pass.each("summaries", &needed, |node| {
        if !order.nodes[node].callers.is_empty() && !run.is_out_of_time() {
            pass.solve(domain, node, false, |analysed, summarise| analysed.replay(summarise));
        }
    });
    // A callee's guards are judged in the callee, for each of its callers.
    let mut pass = pass;
    pass.summaries
        .iter_mut()
        .filter_map(OnceLock::get_mut)
        .for_each(|summary| summary.requires.clear());
    read(&fields, &Below { pass: &pass, level: usize::MAX })
}

fn field_table<D: AbstractDomain>(
    domain: &D,
    run: &Run,
    order: &CallOrder,
    write_sets: &WriteSets,
) -> FieldTable {
    let program = run.program;
    let (rewritten, [statics, others]) = run.timed("closed fields", || {
        let candidates =
            [true, false].map(|kind| Candidates::find(program, order, write_sets, kind));
        (invariants::rewritten_finals(program, order), candidates)
    });
    let not_null = run.timed("arguments", || {
        let always_set = statics.always_set().chain(others.always_set()).collect();
        arguments::not_null(program, order, &always_set, &run.settings.entries)
    });
    let mut fields = FieldTable { rewritten, not_null, ..FieldTable::default() };
    // An object that is seen too early may still be under construction in another thread.
    fields.rewritten.extend(others.defaults.iter());
    // Static fields come first, since constructors often copy them into objects.
    for (candidates, phase) in [(statics, "static fields"), (others, "fields")] {
        let Demand { needed, evident } =
            run.timed("demand", || Demand::of(program, order, &candidates));
        let pass = Pass { is_for_checks: false, ..Pass::new(run, order, write_sets, &fields) };
        let written = pass.each(phase, &needed, |node| {
            (!run.is_out_of_time()).then(|| pass.stores(domain, node, &candidates))
        });
        // An invariant needs every writer.
        if let Some(written) = written.into_iter().map(|(_, w)| w).collect::<Option<Vec<_>>>() {
            let found =
                candidates.invariants(program, written.into_iter().flatten().chain(evident));
            log::debug!(
                "{phase}: {} invariants from {} writers",
                found.len(),
                candidates.writers.len()
            );
            fields.invariants.extend(found);
        }
    }
    fields
}

/// One bottom-up sweep, with the summaries that it has made so far.
struct Pass<'a> {
    run: &'a Run<'a>,
    order: &'a CallOrder,
    write_sets: &'a WriteSets<'a>,
    fields: &'a FieldTable,
    summaries: Vec<OnceLock<Box<Summary>>>,
    /// Whether the summaries also say what only checks ask for.
    is_for_checks: bool,
}

impl<'a> Pass<'a> {
    fn new(
        run: &'a Run<'a>,
        order: &'a CallOrder,
        write_sets: &'a WriteSets<'a>,
        fields: &'a FieldTable,
    ) -> Self {
        let summaries = order.nodes.iter().map(|_| OnceLock::new()).collect();
        Pass { run, order, write_sets, fields, summaries, is_for_checks: true }
    }

    /// Runs `work` on the `needed` nodes, level by level, and gives the results in node order.
    fn each<R: Send>(
        &self,
        phase: &str,
        needed: &[bool],
        work: impl Fn(usize) -> R + Sync,
    ) -> Vec<(usize, R)> {
        let total = needed.iter().filter(|&&is_needed| is_needed).count();
        let done = AtomicUsize::new(0);
        let mut results = Vec::with_capacity(total);
        self.run.phase(phase, || {
            for level in &self.order.levels {
                let nodes = level.par_iter().with_max_len(8).filter(|&&node| needed[node]);
                results.par_extend(nodes.map(|&node| {
                    let result = work(node);
                    self.run.report_progress(
                        phase,
                        done.fetch_add(1, Ordering::Relaxed) + 1,
                        total,
                    );
                    (node, result)
                }));
            }
        });
        log::debug!("{phase}: {total} methods");
        results.sort_unstable_by_key(|&(node, _)| node);
        results
    }

    /// Solves one method, gives its stable states to `read`, and keeps its summary.
    fn solve<D: AbstractDomain>(
        &self,
        domain: &D,
        node: usize,
        is_checked: bool,
        read: impl FnOnce(&Analysed<D>, &mut dyn FnMut(Position, &D::State)),
    ) {
        let (program, id) = (self.run.program, self.order.nodes[node].method);
        let Some(body) = program.body(id) else { return };
        log::trace!("analysing {}", crate::printable(&program.qualified_signature(id)));
        let callees = Below { pass: self, level: self.order.nodes[node].level };
        let mut frame = Frame::new(program, id, body, self.fields);
        frame.bus = self.run.bus_for(id);
        let executor = Executor::new(domain, self.run, frame, &callees);
        let mut entry = executor.entry_state();
        executor.observe(&mut entry, Step::Start);
        executor.observe(&mut entry, Step::Enter);
        let solution = self.run.iterate(|| {
            executor.tell_start(None, &entry);
            let (fixpoint, cfg) = (self.run.fixpoint, body.cfg());
            let solution = match self.run.bus.is_some() || self.run.keeps_states_of(id) {
                true => fixpoint.solve(cfg, &executor, entry),
                false => fixpoint.solve_loops(cfg, &executor, entry),
            };
            executor.tell_end(solution.is_degraded);
            solution
        });
        let dataflows = if is_checked {
            Dataflows::solve(self.run, &executor.frame)
        } else {
            Dataflows::default()
        };
        let analysed = Analysed { executor, solution, dataflows };
        if self.order.nodes[node].callers.is_empty() {
            return read(&analysed, &mut |_, _| {});
        }
        let mut summariser = Summariser::new(&analysed, self.is_for_checks);
        read(&analysed, &mut |at, state| summariser.visit(at, state));
        self.summaries[node].get_or_init(|| Box::new(summariser.finish()));
    }

    /// What a method writes to the candidate fields.
    fn stores<D: AbstractDomain>(
        &self,
        domain: &D,
        node: usize,
        candidates: &Candidates,
    ) -> Vec<(crate::program::FieldId, crate::facts::Facts)> {
        let mut written = Vec::new();
        self.solve(domain, node, false, |analysed, summarise| {
            analysed.replay(|at, state| {
                summarise(at, state);
                if let Some((field, value)) =
                    analysed.statement(at).and_then(|own| candidates.written_by(&own.stmt))
                    && !state.is_bottom()
                {
                    written.push((field, analysed.executor.facts(state, value)));
                }
            });
        });
        written
    }

    fn check<D: AbstractDomain>(
        &self,
        domain: &D,
        node: usize,
    ) -> (Outcome, Option<Box<Kept<D::State>>>) {
        let (program, method) = (self.run.program, self.order.nodes[node].method);
        let checks = if node < self.order.own { self.run.semantic_checks } else { &[] };
        let mut findings = Findings::new(self.run, method);
        let mut kept = None;
        self.solve(domain, node, node < self.order.own, |analysed, summarise| {
            if node < self.order.own && self.run.keeps_states_of(method) {
                kept = Some(Box::new(Kept::of(analysed, self.run)));
            }
            if analysed.solution.is_degraded || analysed.dataflows.is_degraded {
                let message = format!(
                    "{} ran over its budget, so less is proved in its loops",
                    program.qualified_signature(method)
                );
                findings.notice(Notice::new(NoticeKind::Degraded, message));
            }
            let visitor = Visitor::new(analysed);
            analysed.replay(|at, state| {
                summarise(at, state);
                visitor.visit(at, state, checks, &mut findings);
            });
        });
        (findings.finish(), kept)
    }
}

/// The callees as a method of one level sees them.
struct Below<'a> {
    pass: &'a Pass<'a>,
    level: usize,
}

impl Below<'_> {
    /// The policy for a call, which is the worst case unless the call is open.
    fn policy(&self, call: &Call) -> OpenCalls {
        let (program, policy) = (self.pass.run.program, self.pass.run.settings.open_calls);
        let is_unseen = |&target: &MethodId| {
            program.body(target).is_none() && program.library().method(target).is_none()
        };
        if policy != OpenCalls::WorstCase && call.targets.iter().all(is_unseen) {
            policy
        } else {
            OpenCalls::WorstCase
        }
    }

    fn summary_of(&self, method: MethodId) -> &Summary {
        if let Some((_, summary)) = self.pass.run.program.library().method(method) {
            return summary;
        }
        let order = self.pass.order;
        let node = order.find(method).filter(|&node| order.nodes[node].level < self.level);
        node.and_then(|node| self.pass.summaries[node].get()).map_or(Summary::UNKNOWN, Box::as_ref)
    }
}

impl Callees for Below<'_> {
    fn effects(&self, call: &Call) -> Cow<'_, Effects> {
        match self.policy(call) {
            OpenCalls::ReturnTop => Cow::Borrowed(Effects::NONE),
            _ => self.pass.write_sets.of_call(call),
        }
    }

    fn may_raise(&self, call: &Call) -> bool {
        self.policy(call) == OpenCalls::WorstCase
    }

    fn summary(&self, call: &Call) -> Cow<'_, Summary> {
        if call.dispatch == crate::ir::Dispatch::Once {
            return Cow::Borrowed(Summary::UNKNOWN);
        }
        let mut targets = call.targets.iter().map(|&target| self.summary_of(target));
        let mut summary = Cow::Borrowed(targets.next().unwrap_or(Summary::UNKNOWN));
        targets.for_each(|other| summary.to_mut().join(other));
        summary
    }
}
