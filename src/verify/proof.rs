//! The static half of verification, which never runs the program.
//!
//! A cheap configuration is tried first, then dearer ones. If none decides, the inputs are fixed
//! in a few ways, in search of a choice under which every run is proved to fail.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use lisa_checks::SAFETY_RULES;
use lisa_core::check::SemanticCheck;
use lisa_core::program::{MethodId, Program};
use lisa_core::report::{Level, Report};
use lisa_core::{LisaConfig, RunError};

use super::choices::Choices;
use super::judge::Judge;
use super::{Obstacle, Property, Verdict, VerifyError};
use crate::Preset;

/// What the analysis can tell of a property.
pub(super) struct Proof {
    pub(super) verdict: Verdict,
    /// The configuration that decided, or the last that was tried.
    pub(super) configuration: String,
    /// For `False`, the failure that is reached.
    pub(super) failure: Option<Obstacle>,
    /// For `False`, the input values that lead to it.
    pub(super) inputs: Vec<String>,
    /// For `Unknown`, the checks, throws, calls or notices in the way.
    pub(super) obstacles: Vec<Obstacle>,
}

struct Stage {
    calls: &'static str,
    /// The value domains, besides the default ones.
    values: &'static [&'static str],
    unroll: u32,
    partitions: u32,
    steps: u64,
}

const STAGES: [Stage; 5] = [
    Stage { calls: "auto", values: &[], unroll: 0, partitions: 1, steps: 300_000 },
    Stage { calls: "inlining", values: &["floats"], unroll: 4, partitions: 4, steps: 100_000 },
    Stage {
        calls: "auto",
        values: &["tarsis", "substrings"],
        unroll: 1,
        partitions: 1,
        steps: 100_000,
    },
    Stage {
        calls: "inlining",
        values: &["octagons", "congruences"],
        unroll: 2,
        partitions: 8,
        steps: 30_000,
    },
    Stage { calls: "inlining", values: &["floats"], unroll: 130, partitions: 32, steps: 200_000 },
];

/// With its inputs fixed, a program takes one path, which is followed as far as the steps go.
const FIXED: Stage =
    Stage { calls: "inlining", values: &["floats"], unroll: 1000, partitions: 1, steps: 10_000 };
const CHOICES_OF_INPUTS: u64 = 24;

impl Stage {
    fn name(&self) -> String {
        let values = match self.values {
            [] => String::new(),
            more => format!(" --value {},{}", Preset::default().value.join(","), more.join(",")),
        };
        format!(
            "--calls {} --unroll {} --partitions {} --steps {}{values}",
            self.calls, self.unroll, self.partitions, self.steps
        )
    }

    fn config(&self, entries: &[MethodId]) -> Result<LisaConfig, VerifyError> {
        let mut preset = Preset {
            calls: self.calls.into(),
            unroll: self.unroll,
            partitions: self.partitions,
            steps: Some(self.steps),
            ..Preset::default()
        };
        preset.value.extend(self.values.iter().map(|&name| name.into()));
        Ok(preset.without_rules(entries)?.level(Level::Possible))
    }
}

struct Prover<'a> {
    program: &'a Program,
    property: Property,
    deadline: Option<Instant>,
}

impl Prover<'_> {
    fn is_out_of_time(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The report, and the failure that every run meets, if there is one.
    fn analyse(&self, mut config: LisaConfig) -> Result<(Report, Option<Obstacle>), RunError> {
        let is_wanted = |rule: &&lisa_checks::GuardRule| {
            (rule.rule().name == "assertion") == (self.property == Property::Assertions)
        };
        config = SAFETY_RULES
            .iter()
            .filter(is_wanted)
            .fold(config, |config, &rule| config.semantic_check(rule));

        if let Some(deadline) = self.deadline {
            config = config.timeout(deadline.saturating_duration_since(Instant::now()));
        }
        let report = config.run(self.program)?;
        let failure = self.judge(&report).failure();
        Ok((report, failure))
    }

    fn judge<'r>(&'r self, report: &'r Report) -> Judge<'r> {
        Judge { program: self.program, property: self.property, report }
    }
}

pub(super) fn prove(
    program: &Program,
    entries: &[MethodId],
    property: Property,
    deadline: Option<Instant>,
) -> Result<Proof, VerifyError> {
    let prover = Prover { program, property, deadline };
    let decided = |stage: &Stage, failure: Option<Obstacle>, inputs| Proof {
        verdict: if failure.is_some() { Verdict::False } else { Verdict::True },
        configuration: stage.name(),
        failure,
        inputs,
        obstacles: Vec::new(),
    };
    let mut best: Option<Proof> = None;
    for stage in &STAGES {
        let (report, failure) = prover.analyse(stage.config(entries)?)?;
        let obstacles = prover.judge(&report).obstacles();
        if failure.is_some() || obstacles.is_empty() {
            return Ok(decided(stage, failure, Vec::new()));
        }
        if best
            .as_ref()
            .is_none_or(|best| obstacles.len() <= best.obstacles.len() && !report.is_incomplete())
        {
            best = Some(Proof {
                verdict: Verdict::Unknown,
                obstacles,
                ..decided(stage, None, Vec::new())
            });
        }
        if prover.is_out_of_time() {
            break;
        }
    }

    let choices = Arc::new(Choices::of(program, entries));
    for attempt in (0..CHOICES_OF_INPUTS).take_while(|_| !prover.is_out_of_time()) {
        let chosen = Arc::new(Mutex::new(Vec::new()));
        let (choices, log) = (choices.clone(), chosen.clone());
        let config = FIXED.config(entries)?.inputs(move |program, position, ty| {
            let (value, text) = choices.pick(program, attempt, position, ty)?;
            log.lock().ok()?.push(text);
            Some(value)
        });
        let (report, failure) = prover.analyse(config)?;
        let inputs = chosen.lock().map(|chosen| chosen.clone()).unwrap_or_default();
        if failure.is_some() {
            return Ok(decided(&FIXED, failure, inputs));
        }
        // With no input there is no other choice, and a large program costs too much to try again.
        if inputs.is_empty() || report.info.degraded > 0 {
            break;
        }
    }
    let mut best = best.expect("the first stage always runs");
    if prover.is_out_of_time() && best.obstacles.iter().all(|obstacle| obstacle.rule != "timeout") {
        best.obstacles.push(Obstacle::new(
            None,
            "timeout",
            "time ran out before every configuration was tried",
        ));
    }
    Ok(best)
}
