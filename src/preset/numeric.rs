//! The names of the domains that describe each number on its own.

use lisa_core::domain::AnyValueDomain as Any;
use lisa_domains as domains;

use super::{Entry, MakeValues};

pub(super) const VALUES: &[Entry<MakeValues>] = &[
    ("sign", "Whether each integer can be negative, zero or positive.", || {
        Any::new(domains::Sign::new())
    }),
    ("parity", "Whether each integer is even or odd.", || {
        Any::new(domains::Remainders(domains::Parity))
    }),
    ("congruences", "A modulus for each integer, and its remainder.", || {
        Any::new(domains::Remainders(domains::Congruences))
    }),
    ("booleans", "Whether each boolean can be true, and whether it can be false.", || {
        Any::new(domains::Booleans::new())
    }),
    ("integer-constants", "The value of each integer that has only one.", || {
        Any::new(domains::IntegerConstants)
    }),
    (
        "constants",
        "The number, null, string or class literal that a variable always holds.",
        || Any::new(domains::Constants),
    ),
    ("constant-sets", "Up to eight values for each integer.", || {
        Any::new(domains::ValueSets::<_, 8>::new(domains::IntegerConstants))
    }),
    ("intervals", "A least and a greatest value for each integer.", || {
        Any::new(domains::Intervals)
    }),
    ("interval-sets", "Up to eight ranges for each integer, with gaps between them.", || {
        Any::new(domains::IntervalSets::default())
    }),
    ("floats", "A least and a greatest value for each float, and whether it may be NaN.", || {
        Any::new(domains::Floats)
    }),
];
