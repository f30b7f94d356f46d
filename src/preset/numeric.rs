//! The names of the domains that describe each number on its own.

use lisa_core::domain::AnyValueDomain as Any;
use lisa_domains as domains;

use super::{Entry, MakeValues};

pub(super) const VALUES: &[Entry<MakeValues>] = &[
    ("intervals", "A least and a greatest value for each integer.", || {
        Any::new(domains::Intervals)
    }),
    ("floats", "A least and a greatest value for each float, and whether it may be NaN.", || {
        Any::new(domains::Floats)
    }),
];
