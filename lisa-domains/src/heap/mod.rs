//! Domains for the shape of memory.

mod allocation_sites;
mod objects;

pub use allocation_sites::{AllocationSites, AllocationSitesState};
pub use objects::{Granularity, ObjectHeap, ObjectHeapState};
