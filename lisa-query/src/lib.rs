//! A Java program, and what the analyses find in it, as [relations](SCHEMA) for Datalog rules.
//!
//! ```
//! use lisa_datalog::Database;
//! use lisa_java_frontend::{JavaFrontend, Jdk};
//! use lisa_query::ProgramFacts;
//!
//! let program = JavaFrontend::new().input("../examples/shop").jdk(Jdk::None).load()?;
//! let rules = lisa_query::rules().text("mine", ".decl Named(name: symbol)  Named(n) :- Field(_, _, n, _).");
//! let mut database = Database::new(rules.build()?);
//! ProgramFacts::new(&program).fill(&mut database, &["Field"])?;
//! assert_eq!(database.query(r#"Named("prices")"#)?.len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod facts;
mod names;
mod warnings;

pub use facts::ProgramFacts;
pub use warnings::{WARNING, warnings};

/// The types and relations of program facts in Soufflé's syntax, each with what it means.
pub const SCHEMA: &str = include_str!("schema.dl");

/// The start of rules that can use the [schema](SCHEMA) without declaring it.
pub fn rules() -> lisa_datalog::ProgramBuilder {
    lisa_datalog::Program::builder().prelude(SCHEMA)
}

/// Why facts or warnings cannot be given.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum QueryError {
    /// The rules or their files are at fault, or they ran into a limit.
    #[error(transparent)]
    Datalog(#[from] lisa_datalog::Error),
    /// Time ran out in an analysis. Part of its result would be a wrong one.
    #[error("time ran out while the facts were computed")]
    Timeout,
    /// Anything else.
    #[error("{0}")]
    Other(String),
}
