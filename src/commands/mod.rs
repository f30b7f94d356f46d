//! The commands, one to a file, and what they have in common: their outcome and standard output.

pub mod callgraph;
pub mod check;
pub mod completions;
pub mod explain;
mod input;
pub mod ir;
pub mod list;
pub mod points_to;
mod progress;
pub mod query;
pub mod regex;
pub mod report;
mod showing;
pub mod states;
mod text;
pub mod verify;

use std::io::{self, BufWriter, Write};

/// What a command can print, unless it has more choices.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Clean = 0,
    Warnings = 1,
    CouldNotRun = 2,
    Incomplete = 3,
}

/// Why a command could not run.
pub struct Failure(pub String);

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Failure(error.to_string())
    }
}

/// Writes to standard output. A reader that stops early, as `head` does, is not an error.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Passes JSON on with those characters escaped that act on a terminal. Each write must hold whole
/// characters, as those of `serde_json` and `write!` do.
struct PrintableJson<'a>(&'a mut dyn Write);

impl Write for PrintableJson<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = str::from_utf8(bytes).map_err(io::Error::other)?;
        self.0.write_all(lisa_text::printable_in_json(text).as_bytes()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
