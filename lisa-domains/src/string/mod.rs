//! What a string can be. [`Strings`] gives Java's operations to any [`StringLattice`], so a new
//! lattice needs only its words, its concatenation, and the way to and from a regular language.

mod affixes;
#[doc(hidden)]
pub mod concrete;
mod conditions;
mod domain;
mod format;
mod inclusion;
mod language;
mod lattice;
mod operations;
mod regular;
mod sets;
mod smashed_sum;
mod substrings;
mod value;

pub use affixes::{Affix, Prefix, Suffix};
pub use domain::Strings;
pub use inclusion::CharInclusion;
pub use lattice::StringLattice;
pub use regular::{Bricks, Fsa, Regular, Tarsis};
pub use sets::StringSet;
pub use smashed_sum::SmashedSum;
pub use substrings::Substrings;
pub use value::StringValue;

/// Runs the laws on a lattice of strings: alone, and exchanging constraints with other domains.
#[cfg(test)]
fn check_laws<L: StringLattice>(programs: usize) {
    check_domain(Strings::<L>::new(), programs);
}

/// The domain's type is erased, so that the laws are compiled once.
#[cfg(test)]
fn check_domain(domain: impl lisa_core::domain::ValueDomain, programs: usize) {
    use lisa_core::domain::{AnyValueDomain, Reduced};
    use lisa_core::laws::{check_string_domain, check_value_domain};

    let domain = AnyValueDomain::new(domain);
    check_value_domain(&domain, 1, 20);
    check_string_domain(domain.clone(), 2, programs);
    check_string_domain(Reduced::new(crate::default_values(), domain), 3, programs);
}
