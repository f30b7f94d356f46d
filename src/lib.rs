//! Abstract interpretation in the style of LiSA, with a frontend for Java bytecode.
//!
//! This crate gathers the others, and names their domains and rules.
//!
//! ```
//! use lisa::java::{JavaFrontend, Jdk};
//!
//! let program = JavaFrontend::new().input("examples/shop").jdk(Jdk::None).load()?;
//! let report = lisa::Preset::default().config()?.run(&program)?;
//! assert!(report.warnings.iter().any(|warning| warning.rule == "array-index"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Items that are hidden from the documentation of these crates serve the others and the command line.
//! They are not API.

#![warn(unreachable_pub, unnameable_types)]

mod preset;
pub mod select;
pub mod settings;
pub mod verify;

pub use lisa_automata as automata;
pub use lisa_checks as rules;
pub use lisa_core::*;
pub use lisa_datalog as datalog;
pub use lisa_domains as domains;
pub use lisa_java_frontend as java;
pub use lisa_points_to as points_to;
pub use lisa_query as query;
pub use lisa_report as reporting;
pub use lisa_security as security;
pub use preset::{Component, Named, Preset, PresetError, rule_help};
