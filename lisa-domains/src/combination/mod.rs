//! Domains that are made of other domains.

mod antichain;

pub use antichain::{Antichain, Distance, Equidistant};
