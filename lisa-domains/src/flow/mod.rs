//! Domains that follow where values come from, and not what they are.
//!
//! They learn nothing from a test and tell other domains nothing, so they never rule out a path.

mod influence;
mod labels;
mod marks;
mod non_interference;
mod security;
mod taint;
mod three_levels;
#[cfg(test)]
mod trials;
mod two_levels;

pub use non_interference::NonInterference;
pub use security::Security;
pub use taint::{Taint, TaintLevel};
pub use three_levels::ThreeLevels;
pub use two_levels::TwoLevels;
