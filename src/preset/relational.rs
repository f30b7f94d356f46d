//! The names of the domains that relate integers.

use lisa_core::domain::AnyValueDomain as Any;
use lisa_domains as domains;

use super::{Entry, MakeValues};

pub(super) const VALUES: &[Entry<MakeValues>] = &[
    ("bounds", "Intervals with symbolic bounds such as `i < a.length`.", || {
        Any::new(domains::Bounds)
    }),
    ("upper-bounds", "The variables and lengths that each integer is less than.", || {
        Any::new(domains::UpperBounds)
    }),
    ("pentagons", "Intervals together with strict upper bounds.", || Any::new(domains::Pentagons)),
    ("octagons", "Bounds on `x + y` and `x - y`, in packs of up to ten related integers.", || {
        Any::new(domains::Octagons)
    }),
    ("stability", "Whether each integer variable rose, fell or stayed when last assigned.", || {
        Any::new(domains::Stability(domains::Bounds))
    }),
];
