//! The static half of verification, which never runs the program.

use std::time::Instant;

use lisa_core::program::{MethodId, Program};

use super::{Obstacle, Property, Verdict, VerifyError};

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

pub(super) fn prove(
    _program: &Program,
    _entries: &[MethodId],
    _property: Property,
    _deadline: Option<Instant>,
) -> Result<Proof, VerifyError> {
    Ok(Proof {
        verdict: Verdict::Unknown,
        configuration: "none".into(),
        failure: None,
        inputs: Vec::new(),
        obstacles: vec![Obstacle::new(None, "analysis", "no proof was attempted")],
    })
}
