//! Domains for numbers.

mod booleans;
mod classes;
mod congruences;
mod constants;
mod flat;
mod floats;
mod integer_constants;
mod interval_sets;
mod intervals;
mod parity;
mod relational;
mod remainders;
mod sign;

pub use booleans::{Booleans, ByTruth};
pub use classes::{Classes, Classified};
pub use congruences::{Congruences, Residues};
pub use constants::Constants;
pub use flat::Flat;
use floats::FloatsState;
pub use floats::{FloatRange, Floats};
pub use integer_constants::IntegerConstants;
pub use interval_sets::{Gap, IntervalSets};
pub use intervals::Intervals;
pub use parity::Parity;
pub use relational::*;
use remainders::Periodic;
pub use remainders::Remainders;
pub use sign::{BySign, Sign};
