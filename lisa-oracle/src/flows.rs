//! Holds the security rules to the runs of generated servlets: each line on which a sink got the
//! marker's dangerous characters needs a warning that is shown by default.
//!
//! The analysis sees one servlet at a time, so that no other can lend it a reason to warn. It sees
//! neither the harness nor the servlet API.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::AddAssign;

use lisa::java::JavaFrontend;
use lisa::program::Program;
use lisa::report::Level;
use lisa::settings::Settings;

use crate::jvm::{Compiled, Jvm};
use crate::whole::{PATIENCE, finish};
use crate::{Error, Fault, Miss, Outcome};

/// Each rule, and how the grammar writes its sink.
const SINKS: [(&str, &str); 2] =
    [("sql-injection", "statement.execute("), ("xss", "response.getWriter().print(")];

/// What became of the requests to generated servlets, and of their sinks.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Flows {
    /// The requests that were sent.
    pub requests: usize,
    /// Those that an exception ended early.
    pub aborted: usize,
    /// The lines with a sink.
    pub sinks: usize,
    /// Those that the marker reached.
    pub hit: usize,
    /// Those that it did not reach and that have a warning, counted once for each analysis. Some
    /// are false alarms, and some would be reached by another request.
    pub warned_only: usize,
}

impl AddAssign for Flows {
    fn add_assign(&mut self, other: Flows) {
        self.requests += other.requests;
        self.aborted += other.aborted;
        self.sinks += other.sinks;
        self.hit += other.hit;
        self.warned_only += other.warned_only;
    }
}

/// A call of a sink.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Sink {
    line: u32,
    rule: String,
    class: String,
}

/// What the JVM did with one servlet.
#[derive(Default)]
struct Run {
    answered: usize,
    aborted: usize,
    hit: BTreeSet<Sink>,
}

/// The run of each package, from what the harness wrote.
fn runs(records: &str) -> Result<BTreeMap<&str, Run>, Error> {
    let mut runs = Vec::<(&str, Run)>::new();
    for record in records.lines() {
        let unreadable = || Error::Record(record.into());
        match (&record.split(' ').collect::<Vec<_>>()[..], runs.last_mut()) {
            (&["program", package], _) => runs.push((package, Run::default())),
            (["answered"], Some((_, run))) => run.answered += 1,
            (["aborted"], Some((_, run))) => run.aborted += 1,
            (&["hit", rule, class, line], Some((_, run))) => {
                let line = line.parse().map_err(|_| unreadable())?;
                run.hit.insert(Sink { line, rule: rule.into(), class: class.into() });
            }
            _ => return Err(unreadable()),
        }
    }
    Ok(runs.into_iter().collect())
}

/// The sinks that an analysis warns of by default.
fn warned(program: &Program, settings: &Settings) -> Result<BTreeSet<Sink>, Error> {
    let report = settings.config(program)?.level(Level::Likely).timeout(PATIENCE).run(program)?;
    if report.is_incomplete() {
        let notices: Vec<_> = report.notices.into_iter().map(|notice| notice.message).collect();
        return Err(Error::Incomplete(notices.join("\n")));
    }
    let flows = report.warnings.into_iter().filter(|w| SINKS.iter().any(|sink| sink.0 == w.rule));
    Ok(flows
        .filter_map(|w| Some(Sink { line: w.place.line?, rule: w.rule, class: w.place.class }))
        .collect())
}

impl Run {
    /// Compares the run with the warnings of an analysis, or with the reason why there are none.
    fn compare(
        &self,
        package: &str,
        settings: &Settings,
        warned: Result<BTreeSet<Sink>, String>,
    ) -> Outcome {
        let miss = |fault, line, detail| Miss {
            subject: package.into(),
            settings: settings.clone(),
            fault,
            line,
            detail,
        };
        let mut outcome = Outcome::default();
        match warned {
            Ok(warned) => {
                outcome.flows.warned_only = warned.difference(&self.hit).count();
                outcome.misses.extend(self.hit.difference(&warned).map(|sink| {
                    miss(Fault::LostFlow(sink.rule.clone()), Some(sink.line), sink.class.clone())
                }));
            }
            Err(reason) => outcome.misses.push(miss(Fault::Unfinished, None, reason)),
        }
        outcome
    }
}

/// Runs the servlets, and compares each analysis with each run.
pub(crate) fn judge(
    jvm: &Jvm,
    compiled: &Compiled,
    analyses: &[Settings],
) -> Result<Outcome, Error> {
    let (records, mut outcome) = (jvm.run_servlets(compiled)?, Outcome::default());
    let runs = runs(&records)?;
    for package in &compiled.packages {
        // Shrinking may have removed the servlet.
        let Some(run) = runs.get(&**package).filter(|run| run.answered + run.aborted > 0) else {
            continue;
        };
        let source = compiled.source(package)?;
        outcome.flows += Flows {
            requests: run.answered + run.aborted,
            aborted: run.aborted,
            sinks: SINKS.iter().map(|(_, call)| source.matches(call).count()).sum(),
            hit: run.hit.len(),
            warned_only: 0,
        };
        for sink in &run.hit {
            *outcome.failures.entry(sink.rule.clone()).or_default() += 1;
        }
        let program = JavaFrontend::new().input(compiled.classes().join(package)).load()?;
        for settings in analyses {
            outcome += run.compare(package, settings, finish(|| warned(&program, settings))?);
        }
    }
    Ok(outcome)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hit_needs_a_warning_of_its_rule_class_and_line() {
        let records = "program p\nhit xss p.Main 1\nhit xss p.Main 2\nhit xss p.Main 3\n\
                       hit xss p.Main 4\nanswered\n";
        let warnings = [
            ("xss", "p.Main", 1),
            ("sql-injection", "p.Main", 2),
            ("xss", "p.Main$1", 3),
            ("xss", "p.Main", 5),
        ];
        let warned = warnings.map(|(r, c, line)| Sink { line, rule: r.into(), class: c.into() });
        let outcome =
            runs(records).unwrap()["p"].compare("p", &Settings::default(), Ok(warned.into()));
        let missed: Vec<_> = outcome.misses.iter().filter_map(|miss| miss.line).collect();
        assert_eq!((missed, outcome.flows.warned_only), (vec![2, 3, 4], 3));
    }

    #[test]
    fn a_damaged_record_is_an_error() {
        for records in ["answered", "program p\nhit xss p.Main", "program p\nhit xss p.Main -1"] {
            assert!(matches!(runs(records), Err(Error::Record(_))), "{records}");
        }
    }
}
