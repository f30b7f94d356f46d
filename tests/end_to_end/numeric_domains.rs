//! Tests of the numeric domains.
