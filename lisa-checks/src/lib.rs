//! The rules that come with lisa-rs.
//!
//! Each safety rule asks one question of each guard of its kind: does the state satisfy it?
//!
//! ```
//! let config = lisa_checks::SAFETY_RULES
//!     .iter()
//!     .fold(lisa_core::LisaConfig::new(), |config, &rule| config.semantic_check(rule));
//! ```

#![warn(unreachable_pub, unnameable_types)]

mod array_store;
mod assertion;
mod class_cast;
mod clone_idiom;
mod dead_branch;
mod declared_nullness;
mod division_by_zero;
mod guard_rule;
mod index;
mod integer_overflow;
mod negative_array_size;
mod null_dereference;

pub use array_store::ARRAY_STORE;
pub use assertion::ASSERTION;
pub use class_cast::CLASS_CAST;
pub use clone_idiom::CloneIdiom;
pub use dead_branch::DeadBranch;
pub use division_by_zero::DIVISION_BY_ZERO;
pub use guard_rule::GuardRule;
pub use index::{ARRAY_INDEX, STRING_INDEX};
pub use integer_overflow::IntegerOverflow;
pub use negative_array_size::NEGATIVE_ARRAY_SIZE;
pub use null_dereference::NULL_DEREFERENCE;

/// The rules for the checks that the runtime makes.
pub const SAFETY_RULES: &[GuardRule] = &[
    NULL_DEREFERENCE,
    ARRAY_INDEX,
    STRING_INDEX,
    DIVISION_BY_ZERO,
    CLASS_CAST,
    ARRAY_STORE,
    NEGATIVE_ARRAY_SIZE,
    ASSERTION,
];
