//! Tests of the crate through its public surface.

mod algebra;
mod drawing;
mod java_regex;
mod judge;
mod large_sets;
mod lexer;
mod parsing;
mod patterns;
mod printing;
mod stored;
