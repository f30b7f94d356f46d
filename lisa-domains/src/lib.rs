//! The heap, value and type domains that come with lisa-rs. None of them knows Java.
//!
//! ```
//! use lisa_core::{LisaConfig, domain::SimpleAbstractDomain};
//! use lisa_domains::{AllocationSites, InferredTypes, Intervals};
//!
//! let domain = SimpleAbstractDomain::new(AllocationSites, Intervals, InferredTypes);
//! let config = LisaConfig::new().domain(domain);
//! ```
//!
//! Items that are hidden from this documentation serve the other crates of lisa-rs. They are not API.

#![warn(unreachable_pub, unnameable_types)]

mod combination;
mod dataflow;
mod flow;
mod heap;
mod nulls;
mod numeric;
mod string;
mod types;

pub use combination::*;
pub use dataflow::*;
pub use flow::*;
pub use heap::{AllocationSites, AllocationSitesState, Granularity, ObjectHeap, ObjectHeapState};
use lisa_core::domain::{AnyDomain, SimpleAbstractDomain};
use lisa_core::lattice::Product;
pub use nulls::Nulls;
pub use numeric::*;
pub use string::*;
pub use types::{InferredTypes, StaticTypes};

/// The composition that `lisa check` uses: [`AllocationSites`], [`Bounds`] with [`Nulls`] and
/// [`Strings`], and [`InferredTypes`].
pub fn default_domain() -> AnyDomain {
    AnyDomain::new(SimpleAbstractDomain::new(AllocationSites, default_values(), InferredTypes))
}

/// The composition that `lisa check` uses with entries: that of [`default_domain`], with an
/// [`ObjectHeap`].
pub fn whole_program_domain() -> AnyDomain {
    AnyDomain::new(SimpleAbstractDomain::new(
        ObjectHeap::default(),
        default_values(),
        InferredTypes,
    ))
}

fn default_values() -> Product<Product<Bounds, Nulls>, Strings> {
    Product(Product(Bounds, Nulls), Strings::new())
}

/// Checks the laws of a reduced product. The factors' types are erased, so that the laws are compiled
/// once for all products.
#[cfg(test)]
fn check_product(
    first: impl lisa_core::domain::ValueDomain,
    second: impl lisa_core::domain::ValueDomain,
    seed: u64,
    programs: usize,
) {
    use lisa_core::domain::AnyValueDomain;

    let product = AnyValueDomain::new(first).and(AnyValueDomain::new(second));
    lisa_core::laws::check_value_domain(&product, seed, programs);
}

#[cfg(test)]
mod tests {
    use lisa_core::domain::Reduced;
    use lisa_core::laws::check_value_domain;

    use super::*;

    #[test]
    fn products_obey_the_laws() {
        check_value_domain(&Product(Bounds, Nulls), 2, 300);
        check_value_domain(&Reduced::new(Intervals, Bounds), 3, 300);
        check_product(Nulls, Bounds, 4, 300);
    }
}
