//! The modular mode: each method is analysed once for any caller, callees first, on all cores.
//!
//! A method uses only the summaries of lower levels, which are complete before it starts, so
//! results do not depend on the threads.

mod call_order;
mod defaults;
mod invariants;
mod summarise;
mod write_sets;

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::check::{Findings, Outcome, Visitor};
use crate::config::Run;
use crate::domain::{AbstractDomain, FieldTable, Frame, NoHeap, NoValues, SimpleAbstractDomain};
use crate::execution::{Analysed, Callees, Executor, Position};
use crate::ir::{Call, Stmt};
use crate::lattice::Lattice;
use crate::program::MethodId;
use crate::report::{Notice, NoticeKind};
use crate::summary::{Effects, Summary};
use call_order::CallOrder;
use invariants::Candidates;
use summarise::Summariser;
use write_sets::WriteSets;

/// Runs the semantic checks on each of the program's own methods, and gives their outcomes in order.
pub(crate) fn analyse<D: AbstractDomain>(domain: &D, run: &Run) -> Vec<Outcome> {
    let program = run.program;
    let order = CallOrder::of(program);
    let write_sets = WriteSets::of(program, &order);
    log::debug!("{} methods in {} levels", order.nodes.len(), order.levels.len());
    let rewritten = invariants::rewritten_finals(program, &order);
    let mut fields = FieldTable { rewritten, ..FieldTable::default() };

    let [statics, others] =
        [true, false].map(|kind| Candidates::find(program, &order, &write_sets, kind));
    // An object that is seen too early may still be under construction in another thread.
    fields.rewritten.extend(others.defaults.iter());
    // Static fields come first, since constructors often copy them into objects.
    for (candidates, phase) in [(statics, "static fields"), (others, "fields")] {
        let needed = order.closure(candidates.writers.iter().copied());
        let pass = Pass::new(run, &order, &write_sets, &fields);
        let written = pass.each(phase, &needed, |node| {
            (!run.is_out_of_time()).then(|| pass.stores(domain, node, &candidates))
        });
        // An invariant needs every writer.
        if let Some(written) = written.into_iter().map(|(_, w)| w).collect::<Option<Vec<_>>>() {
            let found = candidates.invariants(program, written.into_iter().flatten());
            log::debug!(
                "{phase}: {} invariants from {} writers",
                found.len(),
                candidates.writers.len()
            );
            fields.invariants.extend(found);
        }
    }

    let pass = Pass::new(run, &order, &write_sets, &fields);
    let blind = SimpleAbstractDomain::new(NoHeap, NoValues, NoValues);
    let outcomes = pass.each("checks", &vec![true; order.nodes.len()], |node| {
        if run.is_out_of_time() { pass.check(&blind, node) } else { pass.check(domain, node) }
    });
    outcomes.into_iter().take(order.own).map(|(_, outcome)| outcome).collect()
}

/// One bottom-up sweep, with the summaries that it has made so far.
struct Pass<'a> {
    run: &'a Run<'a>,
    order: &'a CallOrder,
    write_sets: &'a WriteSets<'a>,
    fields: &'a FieldTable,
    summaries: Vec<OnceLock<Box<Summary>>>,
}

impl<'a> Pass<'a> {
    fn new(
        run: &'a Run<'a>,
        order: &'a CallOrder,
        write_sets: &'a WriteSets<'a>,
        fields: &'a FieldTable,
    ) -> Self {
        let summaries = order.nodes.iter().map(|_| OnceLock::new()).collect();
        Pass { run, order, write_sets, fields, summaries }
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
        let start = std::time::Instant::now();
        for level in &self.order.levels {
            let nodes = level.par_iter().with_max_len(8).filter(|&&node| needed[node]);
            results.par_extend(nodes.map(|&node| {
                let result = work(node);
                self.run.report_progress(phase, done.fetch_add(1, Ordering::Relaxed) + 1, total);
                (node, result)
            }));
        }
        log::info!("{phase}: {total} methods in {:.2?}", start.elapsed());
        results.sort_unstable_by_key(|&(node, _)| node);
        results
    }

    /// Solves one method, gives its stable states to `read`, and keeps its summary.
    fn solve<D: AbstractDomain>(
        &self,
        domain: &D,
        node: usize,
        read: impl FnOnce(&Analysed<D>, &mut dyn FnMut(Position, &D::State)),
    ) {
        let (program, id) = (self.run.program, self.order.nodes[node].method);
        let Some(body) = program.body(id) else { return };
        log::trace!("analysing {}", crate::printable(&program.qualified_signature(id)));
        let callees = Below { pass: self, level: self.order.nodes[node].level };
        let executor = Executor::new(domain, Frame::new(program, id, body, self.fields), &callees);
        let solution = self.run.fixpoint.solve(body.cfg(), &executor, executor.entry_state());
        let analysed = Analysed { executor, solution };
        if self.order.nodes[node].callers.is_empty() {
            return read(&analysed, &mut |_, _| {});
        }
        let mut summariser = Summariser::new(&analysed);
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
        self.solve(domain, node, |analysed, summarise| {
            analysed.replay(|at, state| {
                summarise(at, state);
                if let Some(Stmt::Store(access, value)) = analysed.statement(at).map(|s| &s.stmt)
                    && let Some(field) = access.field().filter(|f| candidates.fields.contains(f))
                    && !state.is_bottom()
                {
                    written.push((field, analysed.executor.facts(state, *value)));
                }
            });
        });
        written
    }

    fn check<D: AbstractDomain>(&self, domain: &D, node: usize) -> Outcome {
        let (program, method) = (self.run.program, self.order.nodes[node].method);
        let checks = if node < self.order.own { self.run.semantic_checks } else { &[] };
        let mut findings = Findings::new(program, method, self.run.level);
        self.solve(domain, node, |analysed, summarise| {
            if analysed.solution.is_degraded {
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
        findings.finish()
    }
}

/// The callees as a method of one level sees them.
struct Below<'a> {
    pass: &'a Pass<'a>,
    level: usize,
}

impl Below<'_> {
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
        self.pass.write_sets.of_call(call)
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
