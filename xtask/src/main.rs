//! `cargo xtask`: the tasks that need more than Rust, or more time than CI has.

mod fixtures;
mod jdks;

use std::path::Path;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Recompile the committed class files from their Java sources.
    Fixtures,
}

/// The root of the checkout.
fn root() -> &'static Path {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    own.parent().unwrap_or(own)
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Fixtures => fixtures::rebuild(),
    }
}
