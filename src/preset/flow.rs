//! The names of the domains that follow information.

use lisa_core::domain::AnyValueDomain as Any;
use lisa_domains::{NonInterference, Taint, ThreeLevels, TwoLevels};

use super::{Entry, MakeValues};

pub(super) const VALUES: &[Entry<MakeValues>] = &[
    ("taint", "Whether each value is clean, or may come from a `@Tainted` or unknown one.", || {
        Any::new(Taint::<TwoLevels>::new())
    }),
    ("three-level-taint", "Whether each value is clean, surely tainted, or either.", || {
        Any::new(Taint::<ThreeLevels>::new())
    }),
    (
        "non-interference",
        "Whether secret or untrusted values may decide each value, also through branches.",
        || Any::new(NonInterference::new()),
    ),
];
