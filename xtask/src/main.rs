//! `cargo xtask`: the tasks that need more than Rust, or more time than CI has.

mod compilers;
mod fixtures;
mod jdks;
mod lisa;
mod long;
mod owasp;
mod recall;
mod scaling;
mod svcomp;
mod sweep;

use std::path::Path;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Recompile the committed class files from their Java sources.
    Fixtures,
    /// Run the slow suites on the release build.
    Long(long::Options),
    /// Score a report of `lisa check` on the OWASP Benchmark.
    Owasp(owasp::Options),
    /// Score a graph of `lisa callgraph` against the methods of a real run.
    Recall(recall::Options),
    /// Score `lisa verify` on a folder of SV-COMP tasks.
    Svcomp(svcomp::Options),
}

/// The root of the checkout.
fn root() -> &'static Path {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    own.parent().unwrap_or(own)
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Fixtures => fixtures::rebuild(),
        Task::Long(options) => long::run(&options),
        Task::Owasp(options) => owasp::run(&options),
        Task::Recall(options) => recall::run(&options),
        Task::Svcomp(options) => svcomp::run(&options),
    }
}
