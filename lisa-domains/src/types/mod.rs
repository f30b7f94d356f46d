//! Domains for the classes of objects.

mod inferred;

pub use inferred::InferredTypes;
