//! Gen/kill analyses.
