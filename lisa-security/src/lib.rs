//! The security rules of lisa-rs: where untrusted data goes, and which weak algorithms are used.
//!
//! ```
//! use lisa_security::{SecurityRules, Specifications};
//!
//! let rules = SecurityRules::new(Specifications::default());
//! let config = lisa_core::LisaConfig::new().program_check(rules);
//! ```

#![warn(unreachable_pub, unnameable_types)]

mod application;
mod check;
mod entries;
mod flow;
mod pointers;
mod report;
mod rules;
mod specification;

pub use check::SecurityRules;
pub use lisa_text::FileError;
pub use pointers::{TaintFlow, TaintSink, TaintSource};
pub use rules::rules;
pub use specification::Specifications;
