//! The names of the domains that relate integers.

use lisa_core::domain::AnyValueDomain as Any;
use lisa_domains as domains;

use super::{Entry, MakeValues};

pub(super) const VALUES: &[Entry<MakeValues>] =
    &[("bounds", "Intervals with symbolic bounds such as `i < a.length`.", || {
        Any::new(domains::Bounds)
    })];
