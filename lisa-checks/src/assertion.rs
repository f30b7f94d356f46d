//! `assertion`

use lisa_core::ir::{Cond, GuardKind};

use crate::guard_rule::{Failure, GuardRule};

/// An assertion does not hold.
pub const ASSERTION: GuardRule =
    GuardRule { kind: GuardKind::Assertion, about: "An `assert` statement fails.", message };

fn message(failure: &Failure) -> Option<String> {
    if failure.cond == Cond::FALSE {
        return Some("this assertion fails if it is reached".into());
    }
    let is = failure.by_level("is always", "can be", "may be");
    Some(format!("the assertion `{}` {is} false", failure.point.cond_text(&failure.cond)))
}
