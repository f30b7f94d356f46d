//! Domains that relate integers to each other.

mod bounds;
mod term;
mod wording;

pub use bounds::{Bounds, BoundsState};
