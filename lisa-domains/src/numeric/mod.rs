//! Domains for integers.

mod bounds;
mod intervals;

pub use bounds::{Bounds, BoundsState};
pub use intervals::Intervals;
