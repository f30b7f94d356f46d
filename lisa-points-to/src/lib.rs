//! The pointer analysis of lisa-rs: what each variable of a whole Java program can point to, with the
//! JDK's own code included.
//!
//! ```no_run
//! use lisa_java_frontend::JavaFrontend;
//! use lisa_points_to::{Contexts, Entry, PointerAnalysis};
//!
//! let program = JavaFrontend::new().input("app.jar").load()?;
//! let mains = Entry::mains(&program);
//! let analysis = PointerAnalysis::new().contexts(Contexts::objects(2).selective());
//! let found = analysis.entries(mains.clone()).run(&program)?;
//! for object in found.variable(mains[0].method, "cart").iter() {
//!     println!("{}", found.describe(object));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Items that are hidden from this documentation serve the other crates of lisa-rs. They are not API.

#![warn(unreachable_pub, unnameable_types)]

mod analysis;
mod entries;
mod facts;
mod graph;
mod plugins;
mod results;
mod routine;
mod selection;
mod sensitivity;
mod solver;

pub use analysis::{PointerAnalysis, SolveError};
pub use entries::Entry;
pub use facts::{Facts, Solution};
pub use graph::Pointer;
pub use lisa_text::FileError;
pub use plugins::Plugin;
pub use plugins::reflection::ReflectionLog;
pub use results::{
    CallEdge, Counts, FieldAccess, Figures, ObjectSet, PointsTo, SharedSet, Unresolved,
};
pub use sensitivity::{Contexts, ContextsError, HeapAbstraction};
pub use solver::{Derivation, Frame, Invocation, Object, Origin, Site, Slot, Solver};
