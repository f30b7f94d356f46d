//! The settings of an analysis, and the run that turns a program into a report.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use serde_json::Value;

use crate::calls::Algorithm;
use crate::check::{Findings, Outcome, SemanticCheck, SyntacticCheck};
use crate::domain::{AbstractDomain, NoHeap, NoValues, SimpleAbstractDomain};
use crate::fixpoint::Fixpoint;
use crate::ir::{Body, Const};
use crate::program::{MethodId, Program, TypeId};
use crate::report::{Exits, Level, Notice, NoticeKind, Report};
use crate::{Interprocedural, OpenCalls};

type Analysis = dyn Fn(&Run) -> Results + Send + Sync;
type Inputs = dyn Fn(&Program, usize, TypeId) -> Option<Const> + Send + Sync;
type Progress = dyn Fn(&str, usize, usize) + Send + Sync;

/// Why an analysis could not run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The system refused the threads.
    #[error("cannot start the threads: {0}")]
    Threads(String),
}

/// An analysis: a domain, the checks to run on its results, and the settings of the engine.
///
/// ```
/// use lisa_core::{LisaConfig, program::Program, report::Level};
///
/// let report = LisaConfig::new().level(Level::Possible).threads(1).run(&Program::new())?;
/// assert_eq!(report.info.methods, 0);
/// # Ok::<(), lisa_core::RunError>(())
/// ```
pub struct LisaConfig {
    analysis: Box<Analysis>,
    syntactic_checks: Vec<Box<dyn SyntacticCheck>>,
    semantic_checks: Vec<Box<dyn SemanticCheck>>,
    fixpoint: Fixpoint,
    calls: CallSettings,
    level: Level,
    threads: Option<usize>,
    timeout: Option<Duration>,
    progress: Option<Box<Progress>>,
    labels: BTreeMap<String, Value>,
}

impl Default for LisaConfig {
    fn default() -> Self {
        Self::new()
    }
}

fn erase(domain: impl AbstractDomain) -> Box<Analysis> {
    Box::new(move |run| match run.settings.entries.is_empty() {
        true => crate::modular::analyse(&domain, run, None),
        false => crate::whole::analyse(&domain, run),
    })
}

impl LisaConfig {
    /// No checks, and a domain that knows nothing.
    pub fn new() -> Self {
        LisaConfig {
            analysis: erase(SimpleAbstractDomain::new(NoHeap, NoValues, NoValues)),
            syntactic_checks: Vec::new(),
            semantic_checks: Vec::new(),
            fixpoint: Fixpoint::default(),
            calls: CallSettings::default(),
            level: Level::Likely,
            threads: None,
            timeout: None,
            progress: None,
            labels: BTreeMap::new(),
        }
    }

    /// The domain to analyse in.
    pub fn domain(mut self, domain: impl AbstractDomain) -> Self {
        self.analysis = erase(domain);
        self
    }

    /// Adds a check of the code alone.
    pub fn syntactic_check(mut self, check: impl SyntacticCheck) -> Self {
        self.syntactic_checks.push(Box::new(check));
        self
    }

    /// Adds a check of the results.
    pub fn semantic_check(mut self, check: impl SemanticCheck) -> Self {
        self.semantic_checks.push(Box::new(check));
        self
    }

    /// The settings of the engine.
    pub fn fixpoint(mut self, fixpoint: Fixpoint) -> Self {
        self.fixpoint = fixpoint;
        self
    }

    /// Adds a method in which the program can start. With entries, only what they reach is analysed,
    /// and in the states that they lead to. A static `main(String[])` is given what
    /// a command line gives; any other is given anything.
    pub fn entry(mut self, method: MethodId) -> Self {
        self.calls.entries.push(method);
        self
    }

    /// How calls are analysed from the entries.
    pub fn interprocedural(mut self, analysis: Interprocedural) -> Self {
        self.calls.interprocedural = analysis;
        self
    }

    /// How the targets of a virtual call are found where the type domain cannot tell them.
    pub fn call_graph(mut self, algorithm: Algorithm) -> Self {
        self.calls.call_graph = algorithm;
        self
    }

    /// What a call does when its code cannot be seen and has no model.
    pub fn open_calls(mut self, policy: OpenCalls) -> Self {
        self.calls.open_calls = policy;
        self
    }

    /// Analyses only the runs of a whole program that have an empty command line, and in which its
    /// [inputs](crate::summary::Contract::is_input) have the values that `choose` gives. It is asked
    /// once for each call, with the number of those before and the type; `None` leaves that one free.
    pub fn inputs(
        mut self,
        choose: impl Fn(&Program, usize, TypeId) -> Option<Const> + Send + Sync + 'static,
    ) -> Self {
        self.calls.inputs = Some(Box::new(choose));
        self
    }

    /// The lowest level of warning that the report lists. The default is `Likely`. All are counted.
    pub fn level(mut self, level: Level) -> Self {
        self.level = level;
        self
    }

    /// How many threads to use. The default is all cores. Results do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// After this long, the methods that remain are not analysed: their checks stay unproved, and
    /// the report says so.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Calls `report` from any thread with a phase, the methods done, and the methods in all.
    pub fn progress(mut self, report: impl Fn(&str, usize, usize) + Send + Sync + 'static) -> Self {
        self.progress = Some(Box::new(report));
        self
    }

    /// Adds an entry to the report's `configuration`, such as the name of a domain.
    pub fn label(mut self, key: &str, value: impl Into<String>) -> Self {
        self.labels.insert(key.into(), Value::String(value.into()));
        self
    }

    /// Analyses a program.
    pub fn run(&self, program: &Program) -> Result<Report, RunError> {
        let Some(threads) = self.threads else { return Ok(self.run_in_pool(program)) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|error| RunError::Threads(error.to_string()))?;
        Ok(pool.install(|| self.run_in_pool(program)))
    }

    fn run_in_pool(&self, program: &Program) -> Report {
        let start = Instant::now();
        let run = Run {
            program,
            semantic_checks: &self.semantic_checks,
            fixpoint: &self.fixpoint,
            settings: &self.calls,
            launchers: OnceLock::new(),
            level: self.level,
            progress: self.progress.as_deref(),
            deadline: self.timeout.and_then(|timeout| start.checked_add(timeout)),
            ran_out_of_time: AtomicBool::new(false),
        };
        let mut outcomes = self.run_syntactic_checks(program);
        let mut results = Results::default();
        if !self.semantic_checks.is_empty() || !self.calls.entries.is_empty() {
            // Inside the pool, so that each of the many small parallel steps needs no hand-over.
            results = rayon::scope(|_| (self.analysis)(&run));
        }

        outcomes.append(&mut results.outcomes);
        let mut report = self.report(program, outcomes);
        self.describe_calls(program, results, &mut report);
        if run.ran_out_of_time.into_inner() {
            let message = "time ran out, so every check that was not yet decided is `possible`";
            report.notices.push(Notice::new(NoticeKind::Timeout, message));
        }
        report.run.insert("analysis_seconds".into(), start.elapsed().as_secs_f64().into());
        report.run.insert("threads".into(), rayon::current_num_threads().into());
        report
    }

    fn run_syntactic_checks(&self, program: &Program) -> Vec<Outcome> {
        if self.syntactic_checks.is_empty() {
            return Vec::new();
        }
        let methods = program.units().par_iter().flat_map_iter(|unit| &unit.methods);
        let check = |&method| {
            let mut findings = Findings::new(program, method, self.level);
            self.syntactic_checks.iter().for_each(|c| c.visit(program, method, &mut findings));
            findings.finish()
        };
        methods.map(check).collect()
    }

    /// Records how calls were analysed, and what that assumed.
    fn describe_calls(&self, program: &Program, results: Results, report: &mut Report) {
        let CallSettings { entries, call_graph, open_calls, inputs, .. } = &self.calls;
        report.notices.extend(results.notices);
        (report.info.not_analysed, report.exits) = (results.not_analysed, results.exits);
        if let Some(assumption) = open_calls.assumption() {
            report.configuration.insert("open_calls".into(), open_calls.name().into());
            if results.open_calls.as_ref().is_none_or(|met| !met.is_empty()) {
                let first = results.open_calls.iter().flatten().next();
                let example =
                    first.map(|name| format!(", such as that of {name},")).unwrap_or_default();
                let message = format!("open calls{example} are assumed to {assumption}");
                report.notices.push(Notice::new(NoticeKind::Assumption, message));
            }
        }
        let Some(calls) = results.calls else { return };
        if inputs.is_some() {
            report
                .notices
                .push(Notice::new(NoticeKind::Assumption, "the program's inputs were fixed"));
        }
        let entries: Vec<_> =
            entries.iter().map(|&entry| program.qualified_signature(entry)).collect();
        report.configuration.extend([
            ("entries".into(), entries.into()),
            ("calls".into(), calls.to_string().into()),
            ("call_graph".into(), call_graph.name().into()),
            ("open_calls".into(), open_calls.name().into()),
            (
                "recursion_widening_threshold".into(),
                self.fixpoint.recursion_widening_threshold.into(),
            ),
            ("unroll".into(), self.fixpoint.unroll.into()),
            ("partitions".into(), self.fixpoint.partitions.into()),
            ("steps".into(), self.fixpoint.steps.into()),
        ]);
    }

    fn report(&self, program: &Program, outcomes: Vec<Outcome>) -> Report {
        let mut report = Report::empty();
        let syntactic = self.syntactic_checks.iter().map(|check| check.rule());
        let rules = syntactic.chain(self.semantic_checks.iter().map(|check| check.rule()));
        let mut checks: BTreeMap<_, crate::report::Counts> =
            rules.map(|rule| (rule.name, Default::default())).collect();
        report.notices = program.notices().to_vec();
        for outcome in outcomes {
            outcome.counts.into_iter().for_each(|(rule, n)| *checks.entry(rule).or_default() += n);
            report.warnings.extend(outcome.warnings);
            report.notices.extend(outcome.notices);
        }
        report.checks = checks.into_iter().map(|(rule, counts)| (rule.into(), counts)).collect();
        report.warnings.sort_by(|a, b| {
            (&a.place.file, a.place.line, &a.place.class).cmp(&(
                &b.place.file,
                b.place.line,
                &b.place.class,
            ))
        });

        let count = |kind| report.notices.iter().filter(|notice| notice.kind == kind).count();
        report.info.degraded = count(NoticeKind::Degraded);
        report.info.unreadable = count(NoticeKind::Unreadable);
        report.info.classes = program.units().len();
        report.info.methods = program.methods_with_code().count();
        report.configuration = self.labels.clone();
        report.configuration.extend([
            ("level".into(), self.level.name().into()),
            ("widening_threshold".into(), self.fixpoint.widening_threshold.into()),
            ("descending_passes".into(), self.fixpoint.descending_passes.into()),
            ("budget".into(), self.fixpoint.budget.into()),
        ]);
        report
    }
}

/// Where a program starts, and how its calls are analysed.
#[derive(Default)]
pub(crate) struct CallSettings {
    pub(crate) entries: Vec<MethodId>,
    pub(crate) interprocedural: Interprocedural,
    pub(crate) call_graph: Algorithm,
    pub(crate) open_calls: OpenCalls,
    pub(crate) inputs: Option<Box<Inputs>>,
}

/// What an interprocedural analysis gives.
#[derive(Default)]
pub(crate) struct Results {
    pub(crate) outcomes: Vec<Outcome>,
    pub(crate) notices: Vec<Notice>,
    pub(crate) not_analysed: usize,
    /// For a whole program, the analysis that was used.
    pub(crate) calls: Option<Interprocedural>,
    /// The methods that open calls name, if they are known.
    pub(crate) open_calls: Option<Vec<String>>,
    pub(crate) exits: Option<Exits>,
}

/// One run, as an interprocedural analysis sees it.
pub(crate) struct Run<'a> {
    pub(crate) program: &'a Program,
    pub(crate) semantic_checks: &'a [Box<dyn SemanticCheck>],
    pub(crate) fixpoint: &'a Fixpoint,
    pub(crate) settings: &'a CallSettings,
    /// The code that starts each entry.
    pub(crate) launchers: OnceLock<Vec<Body>>,
    pub(crate) level: Level,
    progress: Option<&'a Progress>,
    deadline: Option<Instant>,
    ran_out_of_time: AtomicBool,
}

impl Run<'_> {
    pub(crate) fn is_out_of_time(&self) -> bool {
        let is_over = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if is_over {
            self.ran_out_of_time.store(true, Ordering::Relaxed);
        }
        is_over
    }

    pub(crate) fn report_progress(&self, phase: &str, done: usize, total: usize) {
        if let Some(report) = self.progress {
            report(phase, done, total);
        }
    }
}
