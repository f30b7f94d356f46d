//! Tests of the core through its public interface, with no frontend.

mod analysis;
mod graphs;
mod lattices;
