//! `negative-array-size`

use lisa_core::ir::GuardKind;

use crate::guard_rule::{Failure, GuardRule};

/// An array is made with a negative length.
pub const NEGATIVE_ARRAY_SIZE: GuardRule = GuardRule {
    kind: GuardKind::NegativeArraySize,
    about: "An array is made with a negative length.",
    message,
};

fn message(failure: &Failure) -> Option<String> {
    let length = failure.cond.operands().next()?;
    let value = failure.range(length).single().filter(|_| length.var().is_some());
    let value = value.map_or("negative".into(), |value| value.to_string());
    Some(format!("the array length {} {} {value}", failure.code(length), failure.is()))
}
