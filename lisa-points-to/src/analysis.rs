//! The settings of a pointer analysis, and its run.

use std::time::{Duration, Instant};

use lisa_core::calls::{CallGraph, CallGraphBuilder};
use lisa_core::program::{MethodId, Program};

use crate::solver::Solver;
use crate::solver::contexts::ContextTable;
use crate::{
    Contexts, Entry, HeapAbstraction, Plugin, PointsTo, ReflectionLog, plugins, selection,
};

/// Why a pointer analysis gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// Sets that are still growing say nothing of what a variable cannot hold.
    #[error(
        "time ran out before the pointer analysis ended; fewer contexts, or entries in place of a whole library, take less"
    )]
    Timeout,
}

/// A pointer analysis. With no entries, the input is a library that anyone may call. See the
/// [crate's example](crate).
#[derive(Clone, Debug, Default)]
pub struct PointerAnalysis {
    contexts: Contexts,
    heap: HeapAbstraction,
    entries: Vec<Entry>,
    log: ReflectionLog,
    timeout: Option<Duration>,
    keeps_facts: bool,
}

impl PointerAnalysis {
    /// No contexts, and merged strings, builders and exceptions.
    pub fn new() -> Self {
        PointerAnalysis::default()
    }

    /// The contexts in which methods and objects are kept apart.
    pub fn contexts(self, contexts: Contexts) -> Self {
        PointerAnalysis { contexts, ..self }
    }

    /// Which real objects one abstract object stands for.
    pub fn heap(self, heap: HeapAbstraction) -> Self {
        PointerAnalysis { heap, ..self }
    }

    /// Adds methods in which the program can start.
    pub fn entries(mut self, entries: impl IntoIterator<Item = Entry>) -> Self {
        self.entries.extend(entries);
        self
    }

    /// What reflection did in a real run.
    pub fn reflection_log(self, log: ReflectionLog) -> Self {
        PointerAnalysis { log, ..self }
    }

    /// How long the analysis may take.
    pub fn timeout(self, timeout: Duration) -> Self {
        PointerAnalysis { timeout: Some(timeout), ..self }
    }

    /// Whether to keep the constraints, for [`PointsTo::facts`].
    pub fn keep_facts(self, keeps_facts: bool) -> Self {
        PointerAnalysis { keeps_facts, ..self }
    }

    /// Analyses a program.
    pub fn run<'p>(&self, program: &'p Program) -> Result<PointsTo<'p>, SolveError> {
        self.run_with(program, &mut [])
    }

    /// Analyses a program with more plugins. The first pass of a selective analysis runs without them.
    pub fn run_with<'p>(
        &self,
        program: &'p Program,
        plugins: &mut [&mut dyn Plugin],
    ) -> Result<PointsTo<'p>, SolveError> {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let solver = |contexts, selected| {
            Solver::new(program, ContextTable::new(contexts, selected), self.heap)
        };
        let mut last = if self.contexts.is_selective {
            let mut first = self.solve(solver(Contexts::default(), None), &mut [], deadline)?;
            let mut last =
                solver(self.contexts, Some(selection::select(&mut first, self.contexts)));
            last.codes.read = first.codes.read;
            last
        } else {
            solver(self.contexts, None)
        };
        last.log = self.keeps_facts.then(Vec::new);
        Ok(PointsTo::new(self.solve(last, plugins, deadline)?))
    }

    fn solve<'p>(
        &self,
        mut solver: Solver<'p>,
        more: &mut [&mut dyn Plugin],
        deadline: Option<Instant>,
    ) -> Result<Solver<'p>, SolveError> {
        let (start, mut bundled) = (Instant::now(), plugins::bundled(&self.log));
        let mut all: Vec<&mut dyn Plugin> = bundled.iter_mut().map(|own| &mut **own as _).collect();
        all.extend(more.iter_mut().map(|own| &mut **own as &mut dyn Plugin));
        solver.open_outside();
        all.iter_mut().for_each(|plugin| plugin.start(&mut solver));
        match self.entries[..] {
            [] => solver.enter_library(),
            _ => self.entries.iter().for_each(|&entry| solver.enter(entry)),
        }
        let has_ended = solver.solve(&mut all, deadline);
        let (nodes, edges) = solver.graph.size();
        log::info!(
            "{}: {} frames, {} call edges, {} objects, {nodes} nodes and {edges} edges in {:.2?}",
            solver.contexts.choice,
            solver.frames.len(),
            solver.calls.edges.len(),
            solver.objects.count,
            start.elapsed()
        );
        if has_ended { Ok(solver) } else { Err(SolveError::Timeout) }
    }
}

/// The entries that the builder is given join those of the analysis. If time runs out, the graph is that
/// of rapid type analysis.
impl CallGraphBuilder for PointerAnalysis {
    fn name(&self) -> &'static str {
        "points-to"
    }

    fn build(&self, program: &Program, entries: &[MethodId]) -> CallGraph {
        let analysis = self.clone().entries(entries.iter().map(|&id| Entry::new(program, id)));
        let entries: Vec<_> = analysis.entries.iter().map(|entry| entry.method).collect();
        match analysis.run(program) {
            Ok(found) => found.call_graph(&entries),
            Err(SolveError::Timeout) => lisa_core::calls::Algorithm::Rta.build(program, &entries),
        }
    }
}
