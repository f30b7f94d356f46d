//! `array-index` and `string-index`

use lisa_core::Answer;
use lisa_core::ir::{Cmp, Cond, GuardKind};
use lisa_core::report::Level;

use crate::guard_rule::{Failure, GuardRule};

/// An index lies outside its array.
pub const ARRAY_INDEX: GuardRule = GuardRule {
    kind: GuardKind::ArrayIndex,
    about: "An array is read or written outside its bounds.",
    message,
};

/// An index lies outside its string.
pub const STRING_INDEX: GuardRule = GuardRule {
    kind: GuardKind::StringIndex,
    about: "`charAt`, `substring` or the like is called with an index outside the string.",
    message,
};

fn message(failure: &Failure) -> Option<String> {
    let Cond::Compare(op, _, index, limit) = failure.cond else { return None };
    let (name, is) = (failure.code(index), failure.is());
    let value = failure.range(index).single().filter(|_| index.var().is_some());
    let is_equal = || failure.point.satisfies(&[Cond::ints(index, Cmp::Eq, limit)]) == Answer::Yes;
    Some(match op {
        Cmp::Ge if limit.as_integer() == Some(0) => match value {
            Some(value) => format!("index {name} {is} {value}"),
            None => format!("index {name} {is} negative"),
        },
        Cmp::Lt if index == limit => format!("index {name} is one past the end"),
        Cmp::Lt if failure.level > Level::Possible && is_equal() => {
            let equals = failure.by_level("equals", "can equal", "may equal");
            format!("index {name} {equals} {}", failure.number(limit))
        }
        Cmp::Lt => {
            format!("index {} {is} at or past {}", failure.number(index), failure.number(limit))
        }
        Cmp::Le => format!("{} {is} more than {}", failure.number(index), failure.number(limit)),
        _ => return None,
    })
}
