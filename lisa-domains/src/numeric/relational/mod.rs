//! Domains that relate integers to each other.

mod bounds;
mod differences;
mod evaluation;
mod octagons;
mod order;
mod pentagons;
mod stability;
mod term;
#[cfg(test)]
mod trials;
mod upper_bounds;
mod wording;

pub use bounds::{Bounds, BoundsState};
pub use octagons::{Octagons, OctagonsState};
pub use pentagons::{Pentagons, PentagonsState};
pub use stability::{Stability, Trend};
pub use upper_bounds::{UpperBounds, UpperBoundsState};
