//! One run: the analysis, and then the report and the outputs, while the states are still there.

use std::collections::BTreeMap;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Instant;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::{CallSettings, LisaConfig, Progress, RunError};
use crate::Interprocedural;
use crate::check::{Findings, Outcome, ProgramFindings, SemanticCheck};
use crate::dataflow::AnyDataflow;
use crate::events::{Bus, EventKind, Topic};
use crate::fixpoint::Fixpoint;
use crate::ir::{Body, Location};
use crate::outputs::{Files, FinishedRun};
use crate::program::{MethodId, Program, TypeId};
use crate::report::{Exits, Level, Notice, NoticeKind, Report};
use crate::states::{Keeping, KeptStates, Storage};

/// Is called once, when an interprocedural analysis has ended.
pub(crate) type Finish<'f> = dyn FnMut(Results, &dyn KeptStates) + Send + 'f;
pub(crate) type Callback<'c> = Box<dyn FnOnce(&mut FinishedRun) + Send + 'c>;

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
    pub(crate) dataflows: &'a [AnyDataflow],
    pub(crate) fixpoint: &'a Fixpoint,
    pub(crate) backward_fixpoint: &'a Fixpoint,
    pub(crate) settings: &'a CallSettings,
    pub(crate) keeping: &'a Keeping,
    pub(crate) storage: Option<Storage>,
    pub(crate) files: &'a Files,
    pub(crate) bus: Option<&'a Bus<'a>>,
    /// The code that starts each entry.
    pub(crate) launchers: OnceLock<Vec<Body>>,
    pub(crate) level: Level,
    progress: Option<&'a Progress>,
    pub(crate) deadline: Option<Instant>,
    ran_out_of_time: AtomicBool,
    /// The name and the seconds of each phase so far.
    phases: Mutex<Vec<Value>>,
}

impl<'a> Run<'a> {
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

    /// Notes for the report how long `work` takes.
    pub(crate) fn timed<R>(&self, name: &str, work: impl FnOnce() -> R) -> R {
        let (start, result) = (Instant::now(), work());
        log::info!("{name} took {:.2?}", start.elapsed());
        let phase = json!({ "name": name, "seconds": start.elapsed().as_secs_f64() });
        self.phases.lock().unwrap_or_else(PoisonError::into_inner).push(phase);
        result
    }

    /// Also tells the listeners of the start and the end of `work`.
    pub(crate) fn phase<R>(&self, name: &str, work: impl FnOnce() -> R) -> R {
        let work = || self.timed(name, work);
        let Some(bus) = self.bus else { return work() };
        let tell = |kind| bus.send(Topic::Methods, None, Location::default(), kind);
        tell(EventKind::PhaseStart { name: name.into() });
        let result = work();
        tell(EventKind::PhaseEnd);
        result
    }

    /// Lets the listeners hear what `work` does.
    pub(crate) fn iterate<R>(&self, work: impl FnOnce() -> R) -> R {
        self.bus.inspect(|bus| _ = bus.set_iterating(true));
        let result = work();
        self.bus.inspect(|bus| _ = bus.set_iterating(false));
        result
    }

    /// The bus, if the events of a method are wanted.
    pub(crate) fn bus_for(&self, method: MethodId) -> Option<&'a Bus<'a>> {
        self.bus.filter(|_| self.keeping.is_in_focus(method))
    }

    pub(crate) fn keeps_states_of(&self, method: MethodId) -> bool {
        self.storage.is_some() && self.keeping.is_in_focus(method)
    }

    pub(crate) fn smashes(&self, error: Option<TypeId>) -> bool {
        self.settings
            .smashes
            .as_ref()
            .zip(error)
            .is_some_and(|(smashes, ty)| smashes(self.program, ty))
    }
}

impl LisaConfig {
    /// Runs with these files, and with `storage` in place of the configured one.
    pub(crate) fn run_into(
        &self,
        program: &Program,
        (files, storage): (&Files, Option<Storage>),
        callback: Callback,
    ) -> Result<Report, RunError> {
        if !self.backward_fixpoint.iter().chain([&self.fixpoint]).all(Fixpoint::can_converge) {
            return Err(RunError::WorkingSet);
        }
        let threads = if self.listeners.is_empty() { self.threads } else { Some(1) };
        let run = || self.run_in_pool(program, (files, storage), callback);
        let Some(threads) = threads else { return run() };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map_err(|error| RunError::Threads(error.to_string()))?.install(run)
    }

    fn run_in_pool(
        &self,
        program: &Program,
        (files, storage): (&Files, Option<Storage>),
        callback: Callback,
    ) -> Result<Report, RunError> {
        let (start, threads) = (Instant::now(), rayon::current_num_threads());
        let bus = Bus::new(&self.listeners, program, files);
        let is_read = self.outputs.iter().any(|output| output.needs_states());
        let run = Run {
            program,
            semantic_checks: &self.semantic_checks,
            dataflows: &self.dataflows,
            fixpoint: &self.fixpoint,
            backward_fixpoint: self.backward_fixpoint.as_ref().unwrap_or(&self.fixpoint),
            settings: &self.calls,
            keeping: &self.keeping,
            storage: storage.or(self.storage).or(is_read.then_some(Storage::LoopHeads)),
            files,
            bus: (!self.listeners.is_empty()).then_some(&bus),
            launchers: OnceLock::new(),
            level: self.level,
            progress: self.progress.as_deref(),
            deadline: self.timeout.and_then(|timeout| start.checked_add(timeout)),
            ran_out_of_time: AtomicBool::new(false),
            phases: Mutex::default(),
        };
        std::thread::scope(|scope| {
            let open = bus.open(scope).map_err(|error| RunError::Threads(error.to_string()))?;
            let mut outcomes = run.timed("syntactic checks", || self.run_syntactic_checks(&run));
            run.timed("checks of the program", || {
                for check in &self.program_checks {
                    let mut findings = ProgramFindings::new(&run);
                    check.run(program, &mut findings);
                    outcomes.extend(findings.finish());
                }
            });
            let (mut once, mut result) = (Some((outcomes, open, callback)), None);
            let mut finish = |mut results: Results, states: &dyn KeptStates| {
                let Some((outcomes, open, callback)) = once.take() else { return };
                let outcomes = outcomes.into_iter().chain(std::mem::take(&mut results.outcomes));
                let mut report = run.timed("report", || self.report(program, outcomes));
                self.describe_calls(program, results, &mut report);
                if run.ran_out_of_time.load(Ordering::Relaxed) {
                    let message =
                        "time ran out, so every check that was not yet decided is `possible`";
                    report.notices.push(Notice::new(NoticeKind::Timeout, message));
                }
                report.run.insert("analysis_seconds".into(), start.elapsed().as_secs_f64().into());
                report.run.insert("threads".into(), threads.into());
                let phases = run.phases.lock().unwrap_or_else(PoisonError::into_inner).clone();
                report.run.insert("phases".into(), phases.into());
                result = Some(self.conclude(
                    FinishedRun { run: &run, states, report },
                    open.close(),
                    callback,
                ));
            };
            let is_used =
                !self.semantic_checks.is_empty() || run.storage.is_some() || run.bus.is_some();
            if is_used || !self.calls.entries.is_empty() {
                // Inside the pool, so that each of the many small parallel steps needs no hand-over.
                rayon::scope(|_| match self.calls.entries.is_empty() {
                    true => crate::modular::analyse(&self.domain, &run, None, &mut finish),
                    false => crate::whole::analyse(&self.domain, &run, &mut finish),
                });
            } else {
                finish(Results::default(), &());
            }
            let result = result.expect("each analysis finishes its run");
            result.map_err(|error| RunError::Output(error.to_string()))
        })
    }

    /// Gives checks, listeners, outputs and the callback their turn, the report's own outputs last.
    fn conclude(
        &self,
        mut run: FinishedRun,
        heard: io::Result<()>,
        callback: Callback,
    ) -> io::Result<Report> {
        // Each listener is finished also after a failure, so that the next run finds it fresh.
        let finished = self.listeners.iter().map(|listener| listener.lock().finish(&mut run));
        finished.fold(heard, |first, next| first.and(next))?;
        self.syntactic_checks.iter().try_for_each(|check| check.finish(&mut run))?;
        self.semantic_checks.iter().try_for_each(|check| check.finish(&mut run))?;
        let (last, first): (Vec<_>, Vec<_>) =
            self.outputs.iter().partition(|output| output.is_report());
        first.into_iter().try_for_each(|output| output.write(&mut run))?;
        run.report.files = run.files().names();
        callback(&mut run);
        run.report.files = run.files().names();
        last.into_iter().try_for_each(|output| output.write(&mut run))?;
        Ok(run.report)
    }

    fn run_syntactic_checks(&self, run: &Run) -> Vec<Outcome> {
        let program = run.program;
        if self.syntactic_checks.is_empty() {
            return Vec::new();
        }
        let methods = program.units().par_iter().flat_map_iter(|unit| &unit.methods);
        let methods = methods.filter(|&&method| self.keeping.is_in_focus(method));
        let check = |&method| {
            let mut findings = Findings::new(run, method);
            self.syntactic_checks.iter().for_each(|c| c.visit(program, method, &mut findings));
            findings.finish()
        };
        methods.map(check).filter(|outcome| !outcome.is_empty()).collect()
    }

    /// Records how calls were analysed, and what that assumed.
    fn describe_calls(&self, program: &Program, results: Results, report: &mut Report) {
        let CallSettings { entries, open_calls, inputs, .. } = &self.calls;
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
            ("call_graph".into(), self.calls.call_graph().name().into()),
            ("open_calls".into(), open_calls.name().into()),
        ]);
    }

    fn report(&self, program: &Program, outcomes: impl Iterator<Item = Outcome>) -> Report {
        let mut report = Report::empty();
        let syntactic = self.syntactic_checks.iter().map(|check| check.rule());
        let rules = syntactic.chain(self.semantic_checks.iter().map(|check| check.rule()));
        let rules = rules.chain(self.program_checks.iter().flat_map(|check| check.rules()));
        let mut checks: BTreeMap<_, crate::report::Counts> =
            rules.map(|rule| (rule.name, Default::default())).collect();
        report.notices = program.notices().to_vec();
        let mut classes = FxHashMap::<TypeId, crate::report::Counts>::default();
        for outcome in outcomes {
            if let Some(method) = outcome.method.filter(|_| !outcome.counts.is_empty()) {
                let class = classes.entry(program.method(method).owner).or_default();
                outcome.counts.iter().for_each(|&(_, counts)| *class += counts);
            }
            outcome.counts.into_iter().for_each(|(rule, n)| *checks.entry(rule).or_default() += n);
            report.warnings.extend(outcome.warnings);
            report.notices.extend(outcome.notices);
        }
        for (class, counts) in classes {
            *report.package_of(&program.type_name(class)) += counts;
        }
        report.checks = checks.into_iter().map(|(rule, counts)| (rule.into(), counts)).collect();
        report.sort_warnings();

        let count = |kind| report.notices.iter().filter(|notice| notice.kind == kind).count();
        report.info.degraded = count(NoticeKind::Degraded);
        report.info.unreadable = count(NoticeKind::Unreadable);
        report.info.classes = program.units().len();
        report.info.methods = program.methods_with_code().count();
        report.configuration = self.labels.clone();
        report.configuration.insert("level".into(), self.level.name().into());
        report.configuration.extend(self.fixpoint.listed(!self.calls.entries.is_empty()));
        if let Some(backward) = &self.backward_fixpoint {
            report
                .configuration
                .insert("backward".into(), backward.listed(false).into_iter().collect());
        }
        if self.keeping.keeps_variables {
            report.configuration.insert("keep_variables".into(), true.into());
        }
        report
    }
}
