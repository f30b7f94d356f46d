//! Domains for numbers.

mod bounds;
mod floats;
mod intervals;

pub use bounds::{Bounds, BoundsState};
pub use floats::{FloatRange, Floats, FloatsState};
pub use intervals::Intervals;
