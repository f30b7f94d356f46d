//! What one report says of a property.

use lisa_core::Answer;
use lisa_core::facts::TypeBound;
use lisa_core::program::Program;
use lisa_core::report::{Escape, NoticeKind, Place, Report};

use super::{Obstacle, Property};

const ASSERTION_ERROR: &str = "java.lang.AssertionError";
const RUNTIME_EXCEPTION: &str = "java.lang.RuntimeException";

pub(super) struct Judge<'a> {
    pub(super) program: &'a Program,
    pub(super) property: Property,
    pub(super) report: &'a Report,
}

impl Judge<'_> {
    /// Whether the errors that get out break the property.
    fn breaks(&self, error: &Escape) -> Answer {
        let program = self.program;
        if self.property == Property::Assertions {
            // One that no `assert` is known to raise is no proof either way.
            let is_asserted =
                |place: &Place| self.report.warnings.iter().any(|warning| warning.place == *place);
            return match error.class.as_deref() {
                Some(ASSERTION_ERROR)
                    if !error.places.is_empty() && error.places.iter().all(is_asserted) =>
                {
                    Answer::Yes
                }
                Some(ASSERTION_ERROR) => Answer::Unknown,
                _ => Answer::No,
            };
        }
        let wanted = program.class_type(RUNTIME_EXCEPTION);
        if error
            .except
            .iter()
            .any(|caught| program.is_subtype(wanted, program.class_type(caught)) == Answer::Yes)
        {
            return Answer::No;
        }
        let bound = error
            .class
            .as_ref()
            .map(|class| TypeBound { ty: program.class_type(class), is_exact: error.is_exact });
        bound.map_or(Answer::Unknown, |bound| bound.is_instance(program, wanted))
    }

    /// The places that raise an error, each in the words of its warning if it has one.
    fn describe(&self, error: &Escape, verb: &str) -> Vec<Obstacle> {
        let (rule, what) = match &error.class {
            Some(class) => ("throw", format!("`{class}` {verb} thrown here, and is not caught")),
            None => ("call", "code that is not followed may throw anything here".into()),
        };
        let at = |place: &Place| {
            let warnings = self
                .report
                .warnings
                .iter()
                .filter(|warning| warning.place == *place && error.class.is_some());
            let mut found: Vec<_> =
                warnings.map(|w| Obstacle::new(Some(place.clone()), &w.rule, &w.message)).collect();
            found.extend(found.is_empty().then(|| Obstacle::new(Some(place.clone()), rule, &what)));
            found
        };
        match &error.places[..] {
            [] => vec![Obstacle::new(None, rule, what)],
            places => places.iter().flat_map(at).collect(),
        }
    }

    /// A failure, if every run ends in one.
    pub(super) fn failure(&self) -> Option<Obstacle> {
        // A run may end earlier, where it needs a class that is not there.
        if self.report.notices.iter().any(|notice| notice.kind == NoticeKind::MissingClasses) {
            return None;
        }
        let exits =
            self.report.exits.as_ref().filter(|exits| !exits.may_return && !exits.may_not_end)?;
        let is_failure = |error| self.breaks(error) == Answer::Yes;
        let first = exits.errors.first().filter(|_| exits.errors.iter().all(is_failure))?;
        let mut failure = self.describe(first, "is").into_iter().next()?;
        if exits.errors.len() > 1 || first.places.len() > 1 {
            failure.message += "; every run fails, here or at another place";
        }
        Some(failure)
    }

    /// All that is in the way of a proof.
    pub(super) fn obstacles(&self) -> Vec<Obstacle> {
        let mut found = Vec::new();
        if self.property == Property::Assertions {
            let warnings = self.report.warnings.iter();
            found.extend(
                warnings.map(|w| Obstacle::new(Some(w.place.clone()), &w.rule, &w.message)),
            );
            let others = self.report.exits.iter().flat_map(|exits| &exits.other_assertions);
            found.extend(others.map(|place| {
                Obstacle::new(
                    Some(place.clone()),
                    "assertion",
                    "this assertion on the class path may fail",
                )
            }));
        }
        for error in self.report.exits.iter().flat_map(|exits| &exits.errors) {
            if self.breaks(error) != Answer::No {
                found.extend(self.describe(error, "may be"));
            }
        }
        for notice in &self.report.notices {
            let kind = match notice.kind {
                NoticeKind::Timeout => "timeout",
                NoticeKind::Assumption => "assumption",
                NoticeKind::Unreadable => "unreadable",
                _ => continue,
            };
            found.push(Obstacle::new(None, kind, &notice.message));
        }
        if self.report.exits.is_none() && found.is_empty() {
            found.push(Obstacle::new(
                None,
                "analysis",
                "the program could not be followed from its entry",
            ));
        }
        let key = |obstacle: &Obstacle| {
            obstacle.place.as_ref().map(|place| (place.file.clone(), place.line))
        };
        found.sort_by_cached_key(|obstacle| {
            (obstacle.place.is_none(), key(obstacle), obstacle.message.clone())
        });
        found.dedup();
        found
    }
}
