//! The pointer analysis against a naive solver, the JVM, and answers that are marked in the source.

mod facts;
mod generator;
mod java;
mod marks;
mod queries;
mod seen;
