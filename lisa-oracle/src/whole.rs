//! Holds the analyses of one program from its `main`, and its verdicts, to its runs.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use lisa::java::JavaFrontend;
use lisa::settings::Settings;
use lisa::verify::{Property, Verdict, Verification};

use crate::compare::compare;
use crate::trace::Trace;
use crate::{Error, Fault, Miss, Outcome};

/// An analysis of a generated program that takes longer than this has not converged.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

/// A generated program, and what the JVM did with it.
pub(crate) struct Subject {
    pub(crate) package: String,
    pub(crate) frontend: JavaFrontend,
    pub(crate) trace: Trace,
}

/// Runs an analysis, and gives the reason if it panics or does not cover the program.
pub(crate) fn finish<T>(
    analysis: impl FnOnce() -> Result<T, Error>,
) -> Result<Result<T, String>, Error> {
    match catch_unwind(AssertUnwindSafe(analysis)) {
        Ok(Err(Error::Incomplete(reason))) => Ok(Err(reason)),
        Ok(result) => result.map(Ok),
        Err(panic) => {
            let literal = panic.downcast_ref::<&str>().map(ToString::to_string);
            Ok(Err(literal.or_else(|| panic.downcast_ref().cloned()).unwrap_or_default()))
        }
    }
}

impl Subject {
    fn entry(&self) -> String {
        format!("{}.Main", self.package)
    }

    fn miss(&self, settings: &Settings, fault: Fault, detail: String) -> Miss {
        Miss {
            subject: self.package.clone(),
            settings: settings.clone(),
            fault,
            line: None,
            detail,
        }
    }

    /// Compares each analysis with the runs.
    pub(crate) fn analyse(&self, analyses: &[Settings]) -> Result<Outcome, Error> {
        let (program, mut outcome) = (self.frontend.load()?, Outcome::default());
        // Shrinking may have removed `main`.
        if lisa::select::entries(&program, &self.entry()).is_err() {
            return Ok(outcome);
        }
        let traces = Arc::new(BTreeMap::from([(self.package.clone(), self.trace.clone())]));
        for settings in analyses {
            let mut from_main = settings.clone();
            from_main.set("entry", [self.entry()])?;
            let config = from_main.config(&program)?.timeout(PATIENCE);
            match finish(|| compare(&program, config, settings, &traces))? {
                Ok(compared) => outcome += compared,
                Err(reason) => outcome.misses.push(self.miss(settings, Fault::Unfinished, reason)),
            }
        }
        Ok(outcome)
    }

    /// Compares the verdict on each property with the runs that had assertions on.
    pub(crate) fn verify(&self) -> Result<Outcome, Error> {
        let (mut outcome, settings) = (Outcome::default(), Settings::default());
        let failed_assertion = self.trace.failures.iter().any(|failure| failure.0 == "assertion");
        for (property, was_broken) in
            [(Property::Assertions, failed_assertion), (Property::Exceptions, self.trace.escaped)]
        {
            let verification = Verification::new(self.frontend.clone(), property);
            let verification = verification.entry(self.entry()).timeout(PATIENCE);
            let detail = match finish(|| Ok(verification.run()?))? {
                Ok(found) => {
                    outcome.verdicts += usize::from(found.verdict != Verdict::Unknown);
                    let by = found.configuration;
                    match found.verdict {
                        Verdict::True if was_broken => format!("TRUE by {by}, but a run breaks it"),
                        Verdict::False if self.trace.is_only_run && !was_broken => {
                            format!("FALSE by {by}, but the only run keeps it")
                        }
                        _ => continue,
                    }
                }
                Err(reason) => format!("unfinished: {reason}"),
            };
            outcome.misses.push(self.miss(&settings, Fault::Verdict(property), detail));
        }
        Ok(outcome)
    }
}
