//! What a team does with reports: leave out the warnings that it knows or does not want, merge them,
//! and hand them to other tools.
//!
//! ```
//! use lisa_core::report::Report;
//! use lisa_report::{Baseline, SourceFiles};
//!
//! let mut report = Report::from_json(&std::fs::read_to_string("../expected-results/shop/report.json")?)?;
//! let mut files = SourceFiles::default();
//! Baseline::of(&report, &mut files).apply(&mut report, &mut files);
//! assert_eq!((report.warnings.len(), report.info.in_baseline), (0, 3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Items that are hidden from this documentation serve the other crates of lisa-rs. They are not API.

#![warn(unreachable_pub, unnameable_types)]

mod baseline;
mod comments;
mod html;
mod identity;
mod merge;
mod sarif;
mod source_files;
mod suppression;

pub use baseline::Baseline;
pub use html::write_html;
pub use lisa_text::FileError;
pub use merge::{merge, read};
pub use sarif::{RuleHelp, write_sarif};
pub use source_files::SourceFiles;
pub use suppression::{Suppression, suppress};
