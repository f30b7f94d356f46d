//! The answer of a verification, and its JSON form.

use std::collections::BTreeMap;

use lisa_core::report::{Notice, Place};
use serde::Serialize;

use super::Property;

/// The version of the JSON form.
pub(super) const FORMAT: u32 = 1;

/// Whether a property holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "UPPERCASE")]
#[non_exhaustive]
pub enum Verdict {
    /// It is proved of every run.
    True,
    /// Some run breaks it.
    False,
    /// Neither was shown.
    Unknown,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(["TRUE", "FALSE", "UNKNOWN"][*self as usize])
    }
}

/// What a verdict rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Basis {
    /// The analysis alone.
    Proof,
    /// A run on the JVM.
    Replay,
}

/// A check, throw, call or notice that breaks a property, or is in the way of its proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Obstacle {
    /// Where it is, if it is in one place.
    #[serde(flatten)]
    pub place: Option<Place>,
    /// The name of its rule, or the kind of thing that it is.
    pub rule: String,
    /// What fails, or may fail.
    pub message: String,
}

impl Obstacle {
    pub(super) fn new(
        place: Option<Place>,
        rule: impl Into<String>,
        message: impl Into<String>,
    ) -> Obstacle {
        Obstacle { place, rule: rule.into(), message: message.into() }
    }
}

/// What a verification found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The version of the JSON form.
    pub format: u32,
    /// The question.
    pub property: Property,
    /// The methods in which the program starts.
    pub entries: Vec<String>,
    /// The answer.
    pub verdict: Verdict,
    /// What it rests on, unless it is `Unknown`.
    pub basis: Option<Basis>,
    /// The configuration of the analysis that decided, or the last that was tried.
    pub configuration: String,
    /// For `False`, what fails.
    pub failure: Option<Obstacle>,
    /// For `False`, the inputs that lead there, in the order in which the program takes them.
    pub inputs: Vec<String>,
    /// For `Unknown`, what is in the way of a proof.
    pub obstacles: Vec<Obstacle>,
    /// What else the user should know.
    pub notices: Vec<Notice>,
    /// Times, and counts that depend on them: `seconds`, and of those `javac_seconds`,
    /// `analysis_seconds` (with loading) and `replay_seconds`.
    pub run: BTreeMap<String, serde_json::Value>,
}

impl Outcome {
    /// Writes the JSON form, with a line end after it.
    pub fn write_json(&self, mut out: impl std::io::Write) -> std::io::Result<()> {
        writeln!(out, "{}", lisa_text::printable_in_json(&serde_json::to_string_pretty(self)?))
    }
}
