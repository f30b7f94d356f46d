//! The oracles: each runs code once, and holds every analysis to that run.

use std::collections::BTreeMap;
use std::ops::{AddAssign, Range};
use std::path::Path;
use std::sync::Arc;

use lisa::java::JavaFrontend;
use lisa::settings::Settings;

use crate::compare::compare;
use crate::jvm::{Compiled, Jvm};
use crate::trace::Trace;
use crate::whole::Subject;
use crate::{Error, Fault, Flows, Miss, Source, Start, choices, flows};

/// How much was compared, and what disagreed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// For each rule, on how many lines the JVM failed it.
    pub failures: BTreeMap<String, usize>,
    /// The distinct values, or pairs of values, that probes were given.
    pub observations: usize,
    /// The probes of integers that ran, counted once for each analysis.
    pub probes: usize,
    /// Those whose value the analysis knows. An analysis that knows nothing is never caught out.
    pub sharp_probes: usize,
    /// The verdicts other than `UNKNOWN`.
    pub verdicts: usize,
    /// The lines known to have passed all their checks.
    pub passed: usize,
    /// The calls of a library.
    pub calls: usize,
    /// Those that ran out of time, each of which ended the calls of its method.
    pub timeouts: usize,
    /// The classes of a library that need another jar, and were not called.
    pub unloadable: usize,
    /// The requests and sinks of servlets.
    pub flows: Flows,
    /// The disagreements.
    pub misses: Vec<Miss>,
}

impl AddAssign for Outcome {
    fn add_assign(&mut self, other: Outcome) {
        for (rule, count) in other.failures {
            *self.failures.entry(rule).or_default() += count;
        }
        self.observations += other.observations;
        self.probes += other.probes;
        self.sharp_probes += other.sharp_probes;
        self.verdicts += other.verdicts;
        self.passed += other.passed;
        self.calls += other.calls;
        self.timeouts += other.timeouts;
        self.unloadable += other.unloadable;
        self.flows += other.flows;
        self.misses.extend(other.misses);
    }
}

/// A JDK, and the analyses that are held to it.
pub struct Oracle {
    jvm: Jvm,
    start: Start,
    trials: Trials,
}

/// What is held to the runs of each program.
#[derive(Default)]
struct Trials {
    analyses: Vec<Settings>,
    random_analyses: usize,
    has_verdicts: bool,
}

impl Oracle {
    /// Compiles the harness with the JDK on the `PATH`, which must be 17 or later.
    pub fn new(analyses: Vec<Settings>) -> Result<Oracle, Error> {
        let trials = Trials { analyses, ..Trials::default() };
        Ok(Oracle { jvm: Jvm::new()?, start: Start::AnyMember, trials })
    }

    /// Where generated programs start. The default is `AnyMember`.
    pub fn start(mut self, start: Start) -> Oracle {
        self.start = start;
        self
    }

    /// Gives each program that starts in `main` this many more analyses, which its seed decides.
    pub fn random_analyses(mut self, count: usize) -> Oracle {
        self.trials.random_analyses = count;
        self
    }

    /// Whether each program that starts in `main` is verified too.
    pub fn verdicts(mut self, has_verdicts: bool) -> Oracle {
        self.trials.has_verdicts = has_verdicts;
        self
    }

    /// Compares the programs of these seeds, all in one batch.
    pub fn programs(&self, seeds: Range<u64>) -> Result<Outcome, Error> {
        self.sources(
            seeds.map(|seed| (format!("seed{seed}"), Source::starting_in(self.start, seed))),
        )
    }

    /// Compares programs, each given with the name of a package for it, all in one batch.
    pub fn sources(
        &self,
        programs: impl IntoIterator<Item = (String, Source)>,
    ) -> Result<Outcome, Error> {
        let file =
            |(package, source): (String, Source)| (package.clone(), source.in_package(&package));
        let compiled = self.jvm.compile(&programs.into_iter().map(file).collect::<Vec<_>>())?;
        if !compiled.errors.is_empty() {
            return Err(Error::Tool("javac", compiled.errors));
        }
        self.run(&compiled, &self.trials)
    }

    /// A small program that still shows a miss, unless the miss is in a library.
    pub fn shrink(&self, miss: &Miss) -> Result<Option<Source>, Error> {
        let has_verdicts = matches!(miss.fault, Fault::Verdict(_));
        let analyses = if has_verdicts { Vec::new() } else { vec![miss.settings.clone()] };
        let trials = Trials { analyses, has_verdicts, ..Trials::default() };
        let still_miss = |candidates: &[Source]| {
            let packages = (0..candidates.len()).map(|position| format!("try{position}"));
            let files =
                packages.zip(candidates).map(|(p, source)| (p.clone(), source.in_package(&p)));
            let files: Vec<_> = files.collect();
            let found = self.run(&self.jvm.compile(&files)?, &trials)?;
            let same = found.misses.iter().filter(|m| m.fault == miss.fault && m.line == miss.line);
            Ok(files
                .iter()
                .map(|(package, _)| same.clone().any(|m| m.subject == *package))
                .collect())
        };
        let shrink = |seed| {
            crate::shrink::shrink(Source::starting_in(self.start, seed), miss.line, still_miss)
        };
        miss.seed().map(shrink).transpose()
    }

    /// Calls each public method and constructor of a jar `calls` times, and compares the failures
    /// that get out of them. The jar's code runs unconfined, so it must be a library that you
    /// trust and that only computes.
    pub fn library(&self, jar: &Path, seed: u32, calls: u32) -> Result<Outcome, Error> {
        let (trace, timeouts) = self.jvm.run_library(jar, seed, calls)?;
        let traces = BTreeMap::from([(jar.display().to_string(), trace)]);
        Ok(Outcome {
            timeouts,
            ..judge(JavaFrontend::new().input(jar), traces, &self.trials.analyses)?
        })
    }

    fn run(&self, compiled: &Compiled, trials: &Trials) -> Result<Outcome, Error> {
        if compiled.packages.is_empty() {
            return Ok(Outcome::default());
        }
        let runner = match self.start {
            Start::AnyMember => "oracle.RunPrograms",
            Start::Main => "oracle.RunMains",
            Start::Request => return flows::judge(&self.jvm, compiled, &trials.analyses),
        };
        let frontend =
            JavaFrontend::new().class_path(self.jvm.harness()).models(self.jvm.probe_model());
        let mut traces = self.jvm.run_programs(compiled, runner)?;
        if self.start == Start::AnyMember {
            return judge(frontend.input(compiled.classes()), traces, &trials.analyses);
        }
        let mut outcome = count(&traces);
        for package in &compiled.packages {
            let Some(trace) = traces.remove(package) else { continue };
            let frontend = frontend.clone().input(compiled.classes().join(package));
            let subject = Subject { package: package.clone(), frontend, trace };
            let mut random = fastrand::Rng::with_seed(seed_of(package).unwrap_or(0));
            let more = (0..trials.random_analyses).map(|_| choices::random(&mut random));
            outcome += subject
                .analyse(&trials.analyses.iter().cloned().chain(more).collect::<Vec<_>>())?;
            if trials.has_verdicts {
                outcome += subject.verify()?;
            }
        }
        Ok(outcome)
    }
}

/// The seed of the program in this package.
pub(crate) fn seed_of(package: &str) -> Option<u64> {
    package.strip_prefix("seed")?.parse().ok()
}

/// How much the JVM did.
fn count(traces: &BTreeMap<String, Trace>) -> Outcome {
    let mut outcome = Outcome::default();
    for trace in traces.values() {
        for (rule, ..) in &trace.failures {
            *outcome.failures.entry(rule.clone()).or_default() += 1;
        }
        outcome.observations += trace.seen.values().map(Vec::len).sum::<usize>();
        outcome.passed += trace.passed.len();
        outcome.calls += trace.calls;
        outcome.unloadable += trace.unloadable.len();
    }
    outcome
}

fn judge(
    frontend: JavaFrontend,
    traces: BTreeMap<String, Trace>,
    analyses: &[Settings],
) -> Result<Outcome, Error> {
    let mut outcome = count(&traces);
    let (program, traces) = (frontend.load()?, Arc::new(traces));
    for settings in analyses {
        outcome += compare(&program, settings.config(&program)?, settings, &traces)?;
    }
    Ok(outcome)
}
