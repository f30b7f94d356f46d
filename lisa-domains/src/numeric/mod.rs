//! Domains for numbers.

mod floats;
mod intervals;
mod relational;

pub use floats::{FloatRange, Floats, FloatsState};
pub use intervals::Intervals;
pub use relational::*;
