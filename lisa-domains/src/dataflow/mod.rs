//! Gen/kill analyses (Kildall, "A Unified Approach to Global Program Optimization", 1973).

mod available_expressions;
mod constant_propagation;
mod elements;
mod gen_kill;
mod liveness;
mod reaching_definitions;

pub use available_expressions::{AvailableExpressions, Computation};
pub use constant_propagation::{ConstantPropagation, KnownConstant};
pub use elements::Elements;
pub use gen_kill::{Dataflow, Element, GenKill, Paths};
pub use liveness::Liveness;
pub use reaching_definitions::{Definition, ReachingDefinitions};
