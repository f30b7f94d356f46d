//! What all safety rules share: the verdict on a guard, and its level.

use lisa_core::Answer;
use lisa_core::check::{Explanation, Findings, Point, Rule, SemanticCheck};
use lisa_core::facts::{Range, TypeSet};
use lisa_core::ir::{Cond, Guard, GuardKind, Operand, Stmt};
use lisa_core::program::MethodId;
use lisa_core::report::{Level, Place, TraceStep};

use crate::declared_nullness::Declared;

/// A rule that reports the guards of one kind that are not proved.
#[derive(Clone, Copy, Debug)]
pub struct GuardRule {
    pub(crate) kind: GuardKind,
    pub(crate) about: &'static str,
    /// Says which value fails and how. `None` gives a message that quotes the condition.
    pub(crate) message: fn(&Failure) -> Option<String>,
}

/// A condition that is not proved, at a point where it fails if any is known.
pub(crate) struct Failure<'a> {
    pub(crate) point: &'a Point<'a>,
    pub(crate) cond: Cond,
    pub(crate) level: Level,
}

impl Failure<'_> {
    /// The word for the level: how it always fails, can fail, or is just not proved.
    pub(crate) fn by_level<'w>(
        &self,
        definite: &'w str,
        likely: &'w str,
        possible: &'w str,
    ) -> &'w str {
        match self.level {
            Level::Definite => definite,
            Level::Likely => likely,
            Level::Possible => possible,
        }
    }

    pub(crate) fn is(&self) -> &'static str {
        self.by_level("is", "can be", "may be")
    }

    /// A value in backticks, if it has a name or can be spelt out.
    pub(crate) fn code(&self, operand: impl Into<Operand>) -> String {
        let (operand, program) = (operand.into(), self.point.program());
        let string = program.hierarchy().string_type().map(TypeSet::exactly);
        let sized =
            operand.var().filter(|var| var.is_length()).map(|var| self.point.facts(var.owner()));
        match self.point.text(operand).as_str() {
            text if sized.is_some_and(|facts| Some(facts.types) == string) => format!("`{text}()`"),
            "…" => "the value".into(),
            text => format!("`{text}`"),
        }
    }

    /// A value in backticks, with the number that it is, if that is known and not plain to see.
    pub(crate) fn number(&self, operand: Operand) -> String {
        match self.range(operand).single().filter(|_| operand.var().is_some()) {
            Some(value) => format!("{} ({value})", self.code(operand)),
            None => self.code(operand),
        }
    }

    pub(crate) fn range(&self, operand: Operand) -> Range {
        self.point.facts(operand).range
    }

    /// The names of some classes, if they are known.
    pub(crate) fn classes(&self, types: &TypeSet) -> Option<String> {
        let names = types.bounds()?.iter().map(|b| self.point.program().simple_type_name(b.ty));
        let mut names: Vec<_> = names.map(|name| format!("`{name}`")).collect();
        names.sort();
        names.dedup();
        (!names.is_empty()).then(|| names.join(" or "))
    }
}

impl GuardRule {
    fn describe(&self, point: &Point, conds: &[Cond], level: Level) -> String {
        let with = |answer| conds.iter().filter(move |&&cond| point.satisfies(&[cond]) == answer);
        // Where only all of them together fail, as for an empty array, the last says most.
        let open = if level == Level::Possible {
            with(Answer::Unknown).next()
        } else {
            with(Answer::Unknown).next_back()
        };
        let cond = with(Answer::No).next().or(open).or(conds.first());
        let failure = Failure { point, cond: cond.copied().unwrap_or(Cond::FALSE), level };
        (self.message)(&failure).unwrap_or_else(|| {
            format!("`{}` {} false", point.cond_text(&failure.cond), failure.is())
        })
    }

    /// The level of conditions that are not proved, and the message if there is evidence.
    fn judge(&self, point: &Point, conds: &[Cond], answer: Answer) -> (Level, Option<Explanation>) {
        let level = if answer == Answer::No { Level::Definite } else { Level::Likely };
        let declared = || {
            (self.kind == GuardKind::NullDereference).then(|| Declared::tested_by(point, conds))?
        };
        match point.evidence(conds, |failing| self.describe(failing, conds, level)) {
            Some(_)
                if level == Level::Likely && declared().is_some_and(|own| own.is_not_null()) =>
            {
                (Level::Possible, None)
            }
            Some((origin, message)) => {
                let mut explanation = Explanation::from(message);
                explanation.trace.push(origin);
                (level, Some(explanation))
            }
            None if answer == Answer::No || only_null_passes(point, conds) => (level, None),
            None => match declared().and_then(|own| own.unchecked()) {
                Some(origin) => (
                    level,
                    Some(Explanation::new(self.describe(point, conds, level), vec![origin])),
                ),
                None => (Level::Possible, None),
            },
        }
    }

    fn check_guard(&self, point: &Point, guard: &Guard, findings: &mut Findings) {
        let (rule, at) = (self.rule(), point.location());
        let (level, explanation) = match point.satisfies(&guard.conds) {
            Answer::Yes if guard.is_trivial => return findings.trivial(rule, at),
            Answer::Yes => return findings.safe(rule, at),
            // An assertion is there to name the values that would break it, so that is no evidence.
            Answer::Unknown
                if guard.ceiling == Level::Possible || self.kind == GuardKind::Assertion =>
            {
                (Level::Possible, None)
            }
            answer => self.judge(point, &guard.conds, answer),
        };
        findings.warn(rule, at, level.min(guard.ceiling).min(point.ceiling(self.kind)), || {
            let mut explanation =
                explanation.unwrap_or_else(|| self.describe(point, &guard.conds, level).into());
            if let Some(callee) = guard.callee {
                explanation.message += &format!(", in the call of {}", name(point, callee));
            }
            explanation
        });
    }

    /// Reports a call that breaks a guard inside its callee. One that is merely not proved has its
    /// warning there already.
    fn check_call(&self, point: &Point, callee: MethodId, findings: &mut Findings) {
        for needed in point.requirements(self.kind) {
            let answer = point.satisfies(&needed.conds);
            if answer == Answer::Yes {
                continue;
            }
            let (level, explanation) = self.judge(point, &needed.conds, answer);
            if level == Level::Possible {
                continue;
            }
            // The callee may end in another way before it gets to the guard, so this is never definite.
            let shown = Level::Likely.min(point.ceiling(self.kind));
            return findings.warn(self.rule(), point.location(), shown, || {
                let mut explanation = explanation
                    .unwrap_or_else(|| self.describe(point, &needed.conds, level).into());
                explanation.message += &format!(", which makes {} fail", name(point, callee));
                let place = Place::new(point.program(), needed.method, needed.at);
                let step = format!("{} fails here", name(point, needed.method));
                explanation.trace.push(TraceStep::new(place, step));
                explanation
            });
        }
    }
}

/// Whether a type test fails for every object that can get here.
fn only_null_passes(point: &Point, conds: &[Cond]) -> bool {
    let [cond @ Cond::Type(_, value, true)] = *conds else { return false };
    point.satisfies(&[Cond::not_null(value), cond]) == Answer::No
}

fn name(point: &Point, method: MethodId) -> String {
    let (program, method) = (point.program(), point.program().method(method));
    match method.kind {
        lisa_core::program::MethodKind::Constructor => {
            format!("`new {}`", program.simple_type_name(method.owner))
        }
        _ => format!("`{}.{}`", program.simple_type_name(method.owner), method.name),
    }
}

impl SemanticCheck for GuardRule {
    fn rule(&self) -> Rule {
        Rule::new(self.kind.name(), self.about)
    }

    fn visit(&self, point: &Point, findings: &mut Findings) {
        match point.statement() {
            Some(Stmt::Guard(guard)) if guard.kind == self.kind => {
                self.check_guard(point, guard, findings);
            }
            Some(Stmt::Call(call)) => self.check_call(point, call.method, findings),
            _ => {}
        }
    }
}
