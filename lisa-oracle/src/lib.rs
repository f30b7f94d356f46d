//! Holds the analysis to what a real JVM does.
//!
//! [`Oracle::programs`] generates Java programs, runs them, and compares the run with the analysis:
//! each failure has its warning, no state rules out a value that was seen, and no `definite` check
//! passes. With [`Start::Main`] the programs are run and analysed from `main`, each alone.
//! With [`Start::Request`] they are servlets, and each sink that a marked string reaches needs a
//! warning.
//! [`Oracle::library`] calls the public methods of a jar and compares its failures.
//!
//! ```no_run
//! let oracle = lisa_oracle::Oracle::new(vec![lisa::settings::Settings::default()])?;
//! let outcome = oracle.programs(0..20)?;
//! assert!(outcome.misses.is_empty());
//! # Ok::<(), lisa_oracle::Error>(())
//! ```

mod choices;
mod compare;
mod flows;
mod grammar;
mod jvm;
mod oracle;
mod probes;
mod shrink;
mod source;
mod trace;
mod whole;

pub use choices::{each_choice, each_choice_in_turn, each_value};
pub use compare::{Fault, Miss};
pub use flows::Flows;
pub use oracle::{Oracle, Outcome};
pub use source::{Source, Start};

/// Why an oracle could not give its verdict.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// `java` or `javac` is not on the `PATH`.
    #[error("there is no `{0}` on the PATH")]
    NoJdk(&'static str),
    /// `java` or `javac` failed, and this is what it said.
    #[error("`{0}` failed:\n{1}")]
    Tool(&'static str, String),
    /// The harness wrote something that is not a record.
    #[error("cannot read the record `{0}`")]
    Record(String),
    /// Part of the input was not analysed, so a comparison would say nothing.
    #[error("the analysis is incomplete: {0}")]
    Incomplete(String),
    /// A file could not be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The classes could not be loaded.
    #[error(transparent)]
    Load(#[from] lisa::java::LoadError),
    /// A setting cannot be used.
    #[error(transparent)]
    Settings(#[from] lisa::settings::SettingsError),
    /// The analysis could not run.
    #[error(transparent)]
    Run(#[from] lisa::RunError),
    /// A verification could not run.
    #[error(transparent)]
    Verify(#[from] lisa::verify::VerifyError),
}
