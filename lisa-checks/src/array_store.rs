//! `array-store`

use lisa_core::ir::{Cond, GuardKind, TypeTest};
use lisa_core::report::Level;

use crate::guard_rule::{Failure, GuardRule};

/// An object is stored in an array that cannot hold it.
pub const ARRAY_STORE: GuardRule = GuardRule {
    kind: GuardKind::ArrayStore,
    about: "An object is stored in an array whose element type it does not have.",
    message,
};

fn message(failure: &Failure) -> Option<String> {
    let Cond::Type(TypeTest::FitsIn(array), value, _) = failure.cond else { return None };
    let classes = |operand| failure.classes(&failure.point.facts(operand).types);
    let (array_name, value_name) = (failure.code(array), failure.code(value));
    Some(match (classes(array.into()), classes(value)) {
        (Some(array), Some(value)) if failure.level > Level::Possible => {
            format!(
                "{array_name} is of type {array}, which cannot hold {value_name} of type {value}"
            )
        }
        _ => format!("{array_name} may be an array of a type that cannot hold {value_name}"),
    })
}
