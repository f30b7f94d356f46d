//! `null-dereference`

use lisa_core::ir::{GuardKind, Operand};

use crate::guard_rule::{Failure, GuardRule};

/// Null is used as an object.
pub const NULL_DEREFERENCE: GuardRule = GuardRule {
    kind: GuardKind::NullDereference,
    about: "A field, method, length or lock of null is used, or null is thrown.",
    message,
};

fn message(failure: &Failure) -> Option<String> {
    Some(match failure.cond.operands().next()? {
        Operand::Const(_) => "the value is `null`".into(),
        value => format!("{} {} null", failure.code(value), failure.is()),
    })
}
