//! `division-by-zero`

use lisa_core::ir::GuardKind;

use crate::guard_rule::{Failure, GuardRule};

/// An integer is divided by zero.
pub const DIVISION_BY_ZERO: GuardRule = GuardRule {
    kind: GuardKind::DivisionByZero,
    about: "An integer division or remainder has a divisor of zero.",
    message,
};

fn message(failure: &Failure) -> Option<String> {
    Some(format!(
        "the divisor {} {} zero",
        failure.code(failure.cond.operands().next()?),
        failure.is()
    ))
}
