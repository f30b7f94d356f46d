//! The core of lisa-rs, which knows nothing of any one language.
//!
//! A frontend builds a [`Program`](program::Program) in the [`ir`]. A [`LisaConfig`] analyses it in
//! a [`domain`], runs [`check`]s on the results, and returns a [`Report`](report::Report).
//!
//! Items that are hidden from this documentation serve the other crates of lisa-rs. They are not API.

#![warn(unreachable_pub, unnameable_types)]

mod answer;
pub mod calls;
pub mod check;
mod config;
pub mod dataflow;
pub mod domain;
pub mod events;
mod execution;
pub mod facts;
pub mod fixpoint;
pub mod golden;
mod interprocedural;
pub mod ir;
pub mod lattice;
pub mod laws;
mod modular;
pub mod outputs;
pub mod program;
pub mod report;
pub mod states;
pub mod summary;
mod whole;

pub use answer::Answer;
pub use config::{LisaConfig, RunError};
pub use interprocedural::{Interprocedural, OpenCalls};
pub use lisa_text::printable;
