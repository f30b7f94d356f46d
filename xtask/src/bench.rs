//! Time, memory and precision of `lisa check`, beside another tool's. Needs GNU `time`.

use anyhow::{Result, bail};

#[derive(clap::Args)]
pub struct Options {}

pub fn run(_: &Options) -> Result<()> {
    bail!("not written yet")
}
