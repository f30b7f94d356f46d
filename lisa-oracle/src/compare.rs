//! Compares what the JVM did with what the analysis says.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::sync::Arc;

use lisa::LisaConfig;
use lisa::program::Program;
use lisa::report::Level;
use lisa::settings::Settings;
use lisa::verify::Property;

use crate::probes::Probes;
use crate::trace::Trace;
use crate::{Error, Outcome};

/// A way in which an analysis is wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A check of this rule failed, and has no warning.
    Unreported(String),
    /// A check of this rule passed, and is called definite.
    NotDefinite(String),
    /// Untrusted data reached a sink of this rule, which has no `likely` warning.
    LostFlow(String),
    /// The state at a probe rules out what the probe was given.
    RuledOut,
    /// The analysis panicked, or did not cover the program.
    Unfinished,
    /// A run contradicts the verdict on this property.
    Verdict(Property),
}

/// A place where an analysis disagrees with the JVM.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Miss {
    /// The generated program's package, or the library's file.
    pub subject: String,
    /// The analysis.
    pub settings: Settings,
    /// What is wrong.
    pub fault: Fault,
    /// The line.
    pub line: Option<u32>,
    /// The class, or the values and what rules them out.
    pub detail: String,
}

impl Miss {
    /// The seed of the program, if it is a generated one.
    pub fn seed(&self) -> Option<u64> {
        crate::oracle::seed_of(&self.subject)
    }
}

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Miss { subject, settings, fault, line, detail } = self;
        let line = line.map_or("?".into(), |line| line.to_string());
        write!(f, "{subject}:{line} [{}] ", crate::choices::flags(settings))?;
        match fault {
            Fault::Unreported(rule) => write!(f, "{rule} failed with no warning, in {detail}"),
            Fault::NotDefinite(rule) => write!(f, "a definite {rule} passed: {detail}"),
            Fault::LostFlow(rule) => {
                write!(f, "the marker reached a sink with no {rule} warning, in {detail}")
            }
            Fault::RuledOut => write!(f, "the JVM had {detail}"),
            Fault::Unfinished => write!(f, "the analysis did not finish: {detail}"),
            Fault::Verdict(property) => write!(f, "the verdict on {} is {detail}", property.name()),
        }
    }
}

/// Analyses a program, and gives its disagreements with the traces of its subjects.
pub(crate) fn compare(
    program: &Program,
    config: LisaConfig,
    settings: &Settings,
    traces: &Arc<BTreeMap<String, Trace>>,
) -> Result<Outcome, Error> {
    let probes = Probes::new(traces.clone());
    let config = config.level(Level::Possible).semantic_check(probes.clone());
    let report = config.run(program)?;
    if report.is_incomplete() {
        let notices: Vec<_> = report.notices.into_iter().map(|notice| notice.message).collect();
        return Err(Error::Incomplete(notices.join("\n")));
    }

    let mut misses = Vec::new();
    let mut miss = |subject: &str, fault, line, detail| {
        misses.push(Miss {
            subject: subject.into(),
            settings: settings.clone(),
            fault,
            line,
            detail,
        });
    };
    let warned: HashSet<_> =
        report.warnings.iter().map(|w| (&w.rule, &w.place.class, w.place.line)).collect();
    for (subject, trace) in traces.iter() {
        for (rule, class, line) in &trace.failures {
            if !warned.contains(&(rule, class, *line)) {
                miss(subject, Fault::Unreported(rule.clone()), *line, class.clone());
            }
        }
        for (&line, seen) in &trace.seen {
            let ruled_out = seen.iter().enumerate().find_map(|(position, values)| {
                let objection = probes.objection(&(subject.clone(), line, position))?;
                Some(format!("{values:?}, but {objection}"))
            });
            if let Some(detail) = ruled_out {
                miss(subject, Fault::RuledOut, Some(line), detail);
            }
        }
    }
    for warning in report.warnings.iter().filter(|warning| warning.level == Level::Definite) {
        let package = warning.place.class.split('.').next().unwrap_or_default();
        let line = warning.place.line;
        if traces.get(package).zip(line).is_some_and(|(trace, line)| trace.passed.contains(&line)) {
            miss(package, Fault::NotDefinite(warning.rule.clone()), line, warning.message.clone());
        }
    }
    let (probes, sharp_probes) = probes.sharpness();
    Ok(Outcome { misses, probes, sharp_probes, ..Outcome::default() })
}
