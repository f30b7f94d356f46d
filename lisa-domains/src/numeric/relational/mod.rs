//! Domains that relate integers to each other.

mod bounds;

pub use bounds::{Bounds, BoundsState};
