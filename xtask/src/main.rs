//! `cargo xtask`: the tasks that need more than Rust, or more time than CI has.

mod api;
mod bench;
mod compilers;
mod fixtures;
mod jdks;
mod lisa;
mod long;
mod owasp;
mod recall;
mod scaling;
mod seeded;
mod svcomp;
mod sweep;

use std::path::Path;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Compare the public API with its listing, and check the documentation.
    Api(api::Options),
    /// Measure the time, memory and precision of `lisa check`, beside another tool.
    Bench(bench::Options),
    /// Recompile the committed class files from their Java sources.
    Fixtures,
    /// Run the slow suites on the release build.
    Long(long::Options),
    /// Score a report of `lisa check` on the OWASP Benchmark.
    Owasp(owasp::Options),
    /// Score a graph of `lisa callgraph` against the methods of a real run.
    Recall(recall::Options),
    /// Seed bugs into jars, confirm them on a JVM, and count those that `lisa check` shows.
    Seeded(seeded::Options),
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
        Task::Api(options) => api::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Fixtures => fixtures::rebuild(),
        Task::Long(options) => long::run(&options),
        Task::Owasp(options) => owasp::run(&options),
        Task::Recall(options) => recall::run(&options),
        Task::Seeded(options) => seeded::run(&options),
        Task::Svcomp(options) => svcomp::run(&options),
    }
}
