//! The Java frontend of lisa-rs: class files in, a [`Program`](lisa_core::program::Program) out.
//!
//! ```no_run
//! use lisa_java_frontend::JavaFrontend;
//!
//! let program = JavaFrontend::new().input("app.jar").class_path("lib/*").load()?;
//! println!("{} classes", program.units().len());
//! # Ok::<(), lisa_java_frontend::LoadError>(())
//! ```
//!
//! Items that are hidden from this documentation serve the other crates of lisa-rs. They are not API.

#![warn(unreachable_pub, unnameable_types)]

mod classfile;
mod classpath;
mod compiled;
mod hierarchy;
mod load;
mod lower;
mod models;
mod provenance;
pub mod replay;
mod sources;
mod written;

pub use classpath::Jdk;
pub use compiled::{Compiled, java_files};
pub use hierarchy::{Bound, ClassHierarchy, GenericType, ResolveError, Statistics};
pub use load::{JavaFrontend, LoadError};
#[doc(hidden)]
pub use models::{ModelledMethod, modelled_methods};
pub use sources::{Source, Sources};
pub use written::{Written, WrittenCall, written};

/// The first few of some names, in order, and how many more there are.
fn some_of(mut names: Vec<String>) -> String {
    const SHOWN: usize = 5;
    names.sort();
    names.dedup();
    match names.len().saturating_sub(SHOWN) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names[..SHOWN].join(", ")),
    }
}
