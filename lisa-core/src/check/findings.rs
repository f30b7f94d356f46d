//! Collects the verdicts on one method. A check is one instruction and one rule, so of several
//! verdicts on the same pair the worst counts.

use std::collections::BTreeMap;

use super::Rule;
use super::unanimous::{Claims, Subject};
use crate::config::Run;
use crate::ir::{Location, Position};
use crate::outputs::Files;
use crate::program::{MethodId, Program};
use crate::report::{Counts, Level, Notice, Place, TraceStep, Warning};

/// A method that has any checks gets room for so many at once.
const USUAL_FINDINGS: usize = 16;

/// What a warning says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// Which value fails, and how.
    pub message: String,
    /// Where the value came from, in the order of execution.
    pub trace: Vec<TraceStep>,
}

impl Explanation {
    /// A message, and the steps that lead to it.
    pub fn new(message: String, trace: Vec<TraceStep>) -> Self {
        Explanation { message, trace }
    }
}

impl From<String> for Explanation {
    fn from(message: String) -> Self {
        Explanation { message, trace: Vec::new() }
    }
}

impl From<&str> for Explanation {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Trivial,
    Safe,
    Unproved(Level),
}

struct Finding {
    at: Location,
    rule: &'static str,
    cwe: Option<u32>,
    verdict: Verdict,
    explanation: Option<Box<Explanation>>,
}

/// Where a check puts what it finds in one method.
pub struct Findings<'a> {
    program: &'a Program,
    files: &'a Files,
    method: MethodId,
    shown: Level,
    found: Vec<Finding>,
    claims: Claims,
    notices: Vec<Notice>,
}

/// What was found in one method.
#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) method: Option<MethodId>,
    pub(crate) counts: Vec<(&'static str, Counts)>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) notices: Vec<Notice>,
}

impl Outcome {
    pub(crate) fn is_empty(&self) -> bool {
        self.counts.is_empty() && self.notices.is_empty()
    }
}

/// The verdicts of one rule at one point, over the states that get there.
struct Verdicts {
    worst: Finding,
    /// In how many of the states it fails every time.
    definite: usize,
    /// Whether some state gives a reason to call it likely.
    has_evidence: bool,
}

/// The verdicts on a method that is seen in several states, and how often each point was seen.
#[derive(Default)]
pub(crate) struct Tally(BTreeMap<Position, (usize, Vec<Verdicts>)>, Vec<Notice>, Claims);

impl Tally {
    pub(crate) fn has_seen(&self, at: Position) -> bool {
        self.0.contains_key(&at)
    }

    /// Takes over what was found in one state. `callers` explain a failure that has no other origin.
    /// Without one, it is no evidence in a state that `is_guessed`, and so may be one that no run has.
    pub(crate) fn add(
        &mut self,
        at: Position,
        findings: &mut Findings,
        is_guessed: bool,
        callers: impl Fn() -> Vec<TraceStep>,
    ) {
        let (seen, known) = self.0.entry(at).or_default();
        *seen += 1;
        findings.keep_worst();
        for mut new in findings.found.drain(..) {
            let is_definite = new.verdict == Verdict::Unproved(Level::Definite);
            let is_shown = new.verdict >= Verdict::Unproved(Level::Likely);
            let has_origin = new.explanation.as_ref().is_some_and(|text| !text.trace.is_empty());
            let has_evidence = is_shown && (has_origin || !(is_definite && is_guessed));
            if let Some(text) =
                new.explanation.as_mut().filter(|text| is_shown && text.trace.is_empty())
            {
                text.trace = callers();
            }
            match known.iter_mut().find(|old| (old.worst.at, old.worst.rule) == (new.at, new.rule))
            {
                Some(old) => {
                    if (has_evidence, new.verdict) > (old.has_evidence, old.worst.verdict) {
                        old.worst = new;
                    }
                    old.definite += usize::from(is_definite);
                    old.has_evidence |= has_evidence;
                }
                None => {
                    known.push(Verdicts { worst: new, definite: is_definite.into(), has_evidence })
                }
            }
        }
        self.1.append(&mut findings.notices);
        self.2.append(&mut findings.claims);
    }
}

impl<'a> Findings<'a> {
    pub(crate) fn new(run: &Run<'a>, method: MethodId) -> Self {
        let Run { program, files, level: shown, .. } = *run;
        Findings {
            program,
            files,
            method,
            shown,
            found: Vec::new(),
            claims: Claims::default(),
            notices: Vec::new(),
        }
    }

    fn push(&mut self, rule: Rule, at: Location, verdict: Verdict, text: Option<Explanation>) {
        self.found.reserve(if self.found.is_empty() { USUAL_FINDINGS } else { 1 });
        self.found.push(Finding {
            at,
            rule: rule.name,
            cwe: rule.cwe,
            verdict,
            explanation: text.map(Box::new),
        });
    }

    /// Counts a check as proved.
    pub fn safe(&mut self, rule: Rule, at: Location) {
        self.push(rule, at, Verdict::Safe, None);
    }

    /// Counts a check as proved with no need for an analysis.
    pub fn trivial(&mut self, rule: Rule, at: Location) {
        self.push(rule, at, Verdict::Trivial, None);
    }

    /// Counts a check as unproved. `explain` is called only if the report shows that level.
    pub fn warn<E: Into<Explanation>>(
        &mut self,
        rule: Rule,
        at: Location,
        level: Level,
        explain: impl FnOnce() -> E,
    ) {
        let explanation = (level >= self.shown).then(|| explain().into());
        self.push(rule, at, Verdict::Unproved(level), explanation);
    }

    /// Warns only if `subject` has this same outcome in every state that gets here, and at every
    /// copy of this code. Otherwise the check counts as safe.
    #[doc(hidden)]
    pub fn warn_if_always(
        &mut self,
        subject: Subject,
        at: Location,
        outcome: bool,
        level: Level,
        message: String,
    ) {
        self.claims.add(subject, at, Some((outcome, level, message)));
    }

    /// Refutes each [`warn_if_always`](Self::warn_if_always) on `subject`.
    #[doc(hidden)]
    pub fn varies(&mut self, subject: Subject, at: Location) {
        self.claims.add(subject, at, None);
    }

    /// The means to write files, which the report then lists.
    pub fn files(&self) -> &'a Files {
        self.files
    }

    /// Tells the user something that is not a warning.
    pub fn notice(&mut self, notice: Notice) {
        self.notices.push(notice);
    }

    /// Adds the worst verdict on each check. One that fails in only some states is not definite.
    pub(crate) fn add_tally(&mut self, Tally(points, mut notices, mut claims): Tally) {
        self.claims.append(&mut claims);
        for (seen, known) in points.into_values() {
            for Verdicts { mut worst, definite, has_evidence } in known {
                if definite < seen && worst.verdict == Verdict::Unproved(Level::Definite) {
                    let level = if has_evidence { Level::Likely } else { Level::Possible };
                    worst.verdict = Verdict::Unproved(level);
                    worst.explanation.take_if(|_| self.shown > level);
                    worst
                        .explanation
                        .iter_mut()
                        .for_each(|text| text.message += ", on one of the ways here");
                }
                self.found.push(worst);
            }
        }
        notices.sort();
        notices.dedup();
        self.notices.extend(notices);
    }

    fn keep_worst(&mut self) {
        self.found.sort_by_key(|f| (f.at.offset, f.rule, std::cmp::Reverse(f.verdict)));
        self.found.dedup_by_key(|finding| (finding.at.offset, finding.rule));
    }

    pub(crate) fn finish(mut self) -> Outcome {
        for (subject, at, claim) in std::mem::take(&mut self.claims).settle() {
            let verdict = claim.as_ref().map_or(Verdict::Safe, |claim| Verdict::Unproved(claim.1));
            let shown = claim.filter(|claim| claim.1 >= self.shown);
            let explanation = shown.map(|(.., message)| Box::new(message.into()));
            self.found.push(Finding { at, rule: subject.rule, cwe: None, verdict, explanation });
        }
        self.keep_worst();
        let mut outcome =
            Outcome { method: Some(self.method), notices: self.notices, ..Outcome::default() };
        for Finding { at, rule, cwe, verdict, explanation } in self.found {
            let known = outcome.counts.iter().position(|&(name, _)| name == rule);
            let position = known.unwrap_or_else(|| {
                outcome.counts.reserve_exact(1);
                outcome.counts.push((rule, Counts::default()));
                outcome.counts.len() - 1
            });
            let counts = &mut outcome.counts[position].1;
            counts.trivial += usize::from(verdict == Verdict::Trivial);
            *match verdict {
                Verdict::Trivial | Verdict::Safe => &mut counts.safe,
                Verdict::Unproved(level) => counts.at(level),
            } += 1;
            if let (Verdict::Unproved(level), Some(explanation)) = (verdict, explanation) {
                let Explanation { message, trace } = *explanation;
                let place = Place::new(self.program, self.method, at);
                outcome.warnings.push(Warning {
                    rule: rule.into(),
                    cwe,
                    level,
                    place,
                    message,
                    trace,
                });
            }
        }
        outcome
    }
}
