//! Seeds bugs into real bytecode, keeps those that a JVM confirms, and counts how many of them
//! `lisa check` shows.
//!
//! The two steps meet only in a folder, so the analyser has no say in which bugs are chosen, and a
//! set can be scored again without a JVM.

mod confirm;
mod score;
mod set;

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::lisa::Lisa;
use set::Set;

#[derive(clap::Args)]
pub struct Options {
    /// Libraries of pure computation, whose code will be run. With none, the bugs that are in the
    /// folder of --keep are scored again.
    #[arg(value_name = "JAR", required_unless_present = "keep")]
    jars: Vec<PathBuf>,
    /// Keep the confirmed bugs in this folder. Those of other kinds that it holds stay.
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    #[command(flatten)]
    seeding: confirm::Options,
    /// The binary to score [default: the release build]
    #[arg(long, value_name = "PATH")]
    lisa: Option<PathBuf>,
    /// Check the whole jar for each bug, and not only the changed class with its nest.
    #[arg(long)]
    whole_jar: bool,
    /// Print the table without the misses, for a set that is held out.
    #[arg(long)]
    table_only: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let lisa = options.lisa.clone().map_or_else(Lisa::build, |binary| Ok(Lisa { binary }))?;
    let temporary = tempfile::tempdir()?;
    let set = Set::at(options.keep.as_deref().unwrap_or(temporary.path()))?;
    if !options.jars.is_empty() {
        confirm::fill(&set, &options.jars, &options.seeding)?;
    }
    let scores = score::all(&lisa, &set, &options.seeding.kinds, options.whole_jar)?;
    print!("{}", score::table(&scores));
    if !options.table_only {
        print!("{}", score::misses(&scores));
        if options.keep.is_none() {
            println!("\nThese commands need the mutants, which only --keep leaves behind.");
        }
    }
    let faults = scores.iter().filter(|score| score.is_fault()).count();
    ensure!(faults == 0, "unsound: {faults} confirmed bugs have no warning at any level");
    Ok(())
}
