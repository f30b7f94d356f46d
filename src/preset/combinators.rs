//! The names of the combinators, which wrap a whole domain.

use lisa_core::domain::AnyDomain;
use lisa_domains::{History, Powerset, TracePartitioning};

use super::{Component, Entry, PresetError};

type Wrap = fn(AnyDomain) -> AnyDomain;

pub(super) const COMBINATORS: &[Entry<Wrap>] = &[
    ("powerset", "Up to four states at each point, none of which covers another.", |inner| {
        AnyDomain::new(Powerset::new(inner))
    }),
    (
        "partitioning",
        "States apart by the latest three branches, and by the first two rounds of loops.",
        |inner| AnyDomain::new(TracePartitioning::new(inner)),
    ),
    (
        "history",
        "The same results, with the iterates of the fixpoint at each loop head.",
        |inner| AnyDomain::new(History::new(inner)),
    ),
];

/// Wraps a domain in the combinators with these names, innermost first.
pub(super) fn wrap(domain: AnyDomain, names: &[String]) -> Result<AnyDomain, PresetError> {
    let wrap = |inner, name: &String| Ok(Component::Combinators.find(COMBINATORS, name)?(inner));
    // Only the outermost sees each step of the engine.
    let (last, first): (Vec<_>, Vec<_>) = names.iter().partition(|name| *name == "history");
    first.into_iter().chain(last).try_fold(domain, wrap)
}
