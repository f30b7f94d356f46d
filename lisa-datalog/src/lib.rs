//! Datalog in the syntax of Soufflé, with rules that are read at run time. It knows nothing of programs.
//!
//! ```
//! use lisa_datalog::{Database, Program};
//!
//! let program = Program::parse(r#"
//!     .decl edge(from: symbol, to: symbol)
//!     .decl path(from: symbol, to: symbol)
//!     edge("a", "b").
//!     path(x, y) :- edge(x, y).
//!     path(x, z) :- edge(x, y), path(y, z).
//! "#)?;
//! let mut database = Database::new(program);
//! database.insert("edge", &["b".into(), "c".into()])?;
//!
//! assert_eq!(database.relation("path")?.len(), 3);
//! let ends = database.query(r#"path("a", y), !edge(y, _)"#)?;
//! assert_eq!(Vec::from_iter(ends.rows()), [["c".into()]]);
//! let proof = database.why(r#"path("a", "c")"#)?.expect("it holds");
//! assert_eq!(proof.steps().len(), 4);
//! # Ok::<(), lisa_datalog::Error>(())
//! ```
//!
//! Items that are hidden from this documentation serve the other crates of lisa-rs. They are not API.

#![warn(unreachable_pub, unnameable_types)]

mod answers;
mod compile;
mod database;
mod error;
mod fact_files;
mod magic;
mod operators;
mod program;
mod proof;
mod rules;
mod solve;
mod store;
mod strata;
mod syntax;
mod value;

pub use answers::Answers;
pub use database::Database;
pub use error::{Error, RuleError};
pub use lisa_text::FileError;
pub use program::{Column, Declaration, Program, ProgramBuilder};
pub use proof::{Proof, Step};
pub use value::{Kind, Value};
