//! A Java program, and what the analyses find in it, as [relations](SCHEMA) for Datalog rules.
//!
//! ```
//! use lisa_datalog::{Database, Program};
//! use lisa_java_frontend::{JavaFrontend, Jdk};
//! use lisa_query::ProgramFacts;
//!
//! let program = JavaFrontend::new().input("../examples/shop").jdk(Jdk::None).load()?;
//! let texts = Program::builder().text("mine", ".decl Named(name: symbol)  Named(n) :- Field(_, _, n, _).");
//! let mut database = Database::new(lisa_query::rules(texts)?);
//! ProgramFacts::new(&program).fill(&mut database, &["Field"])?;
//! assert_eq!(database.query(r#"Named("prices")"#)?.len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Items that are hidden from this documentation serve the other crates of lisa-rs. They are not API.

#![warn(unreachable_pub, unnameable_types)]

mod facts;
mod names;
mod warnings;

pub use facts::ProgramFacts;
use lisa_datalog::ProgramBuilder;
pub use warnings::{WARNING, warnings};

/// The types and relations of program facts in Soufflé's syntax, each with what it means.
pub const SCHEMA: &str = include_str!("schema.dl");

/// The relations of the schema that a rule derives from sets, each with that and its rule.
const DERIVED: [(&str, &str, &str); 3] = [
    ("PointsTo", "VariableSet", "PointsTo(v, o) :- VariableSet(v, s), SetMember(s, o).\n"),
    (
        "FieldPointsTo",
        "FieldSet",
        "FieldPointsTo(b, f, o) :- FieldSet(b, f, s), SetMember(s, o).\n",
    ),
    (
        "ElementPointsTo",
        "ElementSet",
        "ElementPointsTo(a, o) :- ElementSet(a, s), SetMember(s, o).\n",
    ),
];

/// The program of some texts, which can use the [schema](SCHEMA) without declaring it.
pub fn rules(texts: ProgramBuilder) -> Result<lisa_datalog::Program, lisa_datalog::Error> {
    texts.prelude(SCHEMA).build_with("schema", |relations| {
        let ours =
            |name: &str| relations.iter().find(|own| own.name() == name && own.is_predeclared());
        let applies = |&(name, sets, _): &(&str, &str, &str)| {
            ours(name).is_some_and(|own| !own.is_input())
                && ours(sets).and(ours("SetMember")).is_some()
        };
        DERIVED.into_iter().filter(applies).map(|own| own.2).collect()
    })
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
