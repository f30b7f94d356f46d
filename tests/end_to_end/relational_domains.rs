//! Tests of the relational domains.
