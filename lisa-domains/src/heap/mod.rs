//! Domains for the shape of memory.

mod allocation_sites;

pub use allocation_sites::{AllocationSites, Heap};
