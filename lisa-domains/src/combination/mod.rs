//! Domains that are made of other domains.

mod antichain;
mod value_sets;

pub use antichain::{Antichain, Distance, Equidistant};
pub use value_sets::ValueSets;
