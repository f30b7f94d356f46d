//! The two oracles: each runs code once, and holds every analysis to that run.

use std::collections::BTreeMap;
use std::ops::{AddAssign, Range};
use std::path::Path;
use std::sync::Arc;

use lisa::Preset;
use lisa::java::JavaFrontend;

use crate::compare::compare;
use crate::jvm::{Compiled, Jvm};
use crate::trace::Trace;
use crate::{Error, Miss, Source};

/// How much was compared, and what disagreed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// For each rule, on how many lines the JVM failed it.
    pub failures: BTreeMap<String, usize>,
    /// The distinct values, or pairs of values, that probes were given.
    pub observations: usize,
    /// The lines known to have passed all their checks.
    pub passed: usize,
    /// The calls of a library.
    pub calls: usize,
    /// Those that ran out of time, each of which ended the calls of its method.
    pub timeouts: usize,
    /// The classes of a library that need another jar, and were not called.
    pub unloadable: usize,
    /// The disagreements.
    pub misses: Vec<Miss>,
}

impl AddAssign for Outcome {
    fn add_assign(&mut self, other: Outcome) {
        for (rule, count) in other.failures {
            *self.failures.entry(rule).or_default() += count;
        }
        self.observations += other.observations;
        self.passed += other.passed;
        self.calls += other.calls;
        self.timeouts += other.timeouts;
        self.unloadable += other.unloadable;
        self.misses.extend(other.misses);
    }
}

/// A JDK, and the analyses that are held to it.
pub struct Oracle {
    jvm: Jvm,
    presets: Vec<Preset>,
}

impl Oracle {
    /// Compiles the harness with the JDK on the `PATH`, which must be 17 or later.
    pub fn new(presets: Vec<Preset>) -> Result<Oracle, Error> {
        presets.iter().try_for_each(|preset| preset.config().map(drop))?;
        Ok(Oracle { jvm: Jvm::new()?, presets })
    }

    /// Compares the programs of these seeds, all in one batch.
    pub fn programs(&self, seeds: Range<u64>) -> Result<Outcome, Error> {
        let file = |seed| {
            let package = format!("seed{seed}");
            let text = Source::generate(seed).in_package(&package);
            (package, text)
        };
        let compiled = self.jvm.compile(&seeds.map(file).collect::<Vec<_>>())?;
        if !compiled.errors.is_empty() {
            return Err(Error::Tool("javac", compiled.errors));
        }
        self.run(&compiled, &self.presets)
    }

    /// A small program that still shows a miss, unless the miss is in a library.
    pub fn shrink(&self, miss: &Miss) -> Result<Option<Source>, Error> {
        let still_miss = |candidates: &[Source]| {
            let packages = (0..candidates.len()).map(|position| format!("try{position}"));
            let files =
                packages.zip(candidates).map(|(p, source)| (p.clone(), source.in_package(&p)));
            let files: Vec<_> = files.collect();
            let found = self.run(&self.jvm.compile(&files)?, std::slice::from_ref(&miss.preset))?;
            let same = found.misses.iter().filter(|m| m.fault == miss.fault && m.line == miss.line);
            Ok(files
                .iter()
                .map(|(package, _)| same.clone().any(|m| m.subject == *package))
                .collect())
        };
        let shrink = |seed| crate::shrink::shrink(Source::generate(seed), miss.line, still_miss);
        miss.seed().map(shrink).transpose()
    }

    /// Calls each public method and constructor of a jar `calls` times, and compares the failures
    /// that get out of them. The jar's code runs unconfined, so it must be a library that you
    /// trust and that only computes.
    pub fn library(&self, jar: &Path, seed: u32, calls: u32) -> Result<Outcome, Error> {
        let (trace, timeouts) = self.jvm.run_library(jar, seed, calls)?;
        let traces = BTreeMap::from([(jar.display().to_string(), trace)]);
        Ok(Outcome { timeouts, ..judge(JavaFrontend::new().input(jar), traces, &self.presets)? })
    }

    fn run(&self, compiled: &Compiled, presets: &[Preset]) -> Result<Outcome, Error> {
        if compiled.packages.is_empty() {
            return Ok(Outcome::default());
        }
        let frontend = JavaFrontend::new()
            .input(compiled.classes())
            .class_path(self.jvm.harness())
            .models(self.jvm.probe_model());
        judge(frontend, self.jvm.run_programs(compiled)?, presets)
    }
}

fn judge(
    frontend: JavaFrontend,
    traces: BTreeMap<String, Trace>,
    presets: &[Preset],
) -> Result<Outcome, Error> {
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
    let (program, traces) = (frontend.load()?, Arc::new(traces));
    for preset in presets {
        outcome.misses.extend(compare(&program, preset, &traces)?);
    }
    Ok(outcome)
}
