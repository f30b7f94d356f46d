//! Tests of the core through its public interface, with no frontend.

mod analysis;
mod engine;
mod extending;
mod graphs;
mod lattices;
mod working_sets;
