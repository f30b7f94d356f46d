//! Tests of the dataflow.
