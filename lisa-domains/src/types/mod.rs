//! Domains for the classes of objects.

mod declared;
mod inferred;

pub use declared::StaticTypes;
pub use inferred::InferredTypes;
