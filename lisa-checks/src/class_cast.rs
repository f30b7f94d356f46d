//! `class-cast`

use lisa_core::ir::{Cond, GuardKind, TypeTest};
use lisa_core::report::Level;

use crate::guard_rule::{Failure, GuardRule};

/// An object is cast to a type that it does not have.
pub const CLASS_CAST: GuardRule = GuardRule {
    kind: GuardKind::ClassCast,
    about: "An object is cast to a type that it does not have.",
    message,
};

fn message(failure: &Failure) -> Option<String> {
    let Cond::Type(TypeTest::CastsTo(ty), value, _) = failure.cond else { return None };
    let (name, wanted) = (failure.code(value), failure.point.program().simple_type_name(ty));
    Some(match failure.classes(&failure.point.facts(value).types) {
        Some(actual) if failure.level > Level::Possible => {
            format!("{name} is of type {actual}, which cannot be cast to `{wanted}`")
        }
        _ => format!("{name} may not be of type `{wanted}`"),
    })
}
