//! Seeds bugs into real bytecode, and counts those that `lisa check` shows.

use anyhow::{Result, bail};

#[derive(clap::Args)]
pub struct Options {}

pub fn run(_: &Options) -> Result<()> {
    bail!("not written yet")
}
