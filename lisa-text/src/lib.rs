//! How lisa-rs reads text files, prints text that it cannot trust, and corrects names.
//!
//! Items that are hidden from this documentation serve the other crates of lisa-rs. They are not API.

#![warn(unreachable_pub, unnameable_types)]

mod files;
mod printable;
mod spelling;

pub use files::{FileError, decode, line_after, read};
pub use printable::{printable, printable_in_dot, printable_in_json};
pub use spelling::{nearest, suggestion};
