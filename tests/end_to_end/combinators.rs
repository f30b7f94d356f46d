//! Tests of the combinators.
