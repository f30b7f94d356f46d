//! How lisa-rs reads text files, and prints text that it cannot trust.

mod files;
mod printable;

pub use files::{FileError, decode, line_after, read};
pub use printable::{printable, printable_in_dot, printable_in_json};
