//! The release build of `lisa`, and the running of other tools.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::root;

/// A run that takes longer than this counts as a hang.
const PATIENCE: Duration = Duration::from_secs(120);

/// `cargo`, in the root of the checkout.
pub fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// Runs a command, which must succeed.
pub fn succeed(command: &mut Command) -> Result<()> {
    let status = command
        .status()
        .with_context(|| format!("cannot run {}", command.get_program().display()))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

pub struct Lisa {
    pub binary: PathBuf,
}

impl Lisa {
    pub fn build() -> Result<Lisa> {
        succeed(cargo().args(["build", "--release", "--quiet"]))?;
        let target = std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into());
        Ok(Lisa { binary: root().join(target).join("release/lisa") })
    }

    /// The report of `lisa check`, or `None` if the input holds no classes. A panic, a hang or another
    /// failure to run is an error.
    pub fn check<S: AsRef<OsStr>>(
        &self,
        args: impl IntoIterator<Item = S>,
    ) -> Result<Option<Value>> {
        let folder = tempfile::tempdir()?;
        let errors = folder.path().join("errors");
        let mut command = Command::new(&self.binary);
        command.arg("check").args(args).arg("--out").arg(folder.path());
        let mut child =
            command.stdout(Stdio::null()).stderr(std::fs::File::create(&errors)?).spawn()?;
        let start = Instant::now();
        while child.try_wait()?.is_none() {
            if start.elapsed() > PATIENCE {
                child.kill()?;
                bail!("{command:?} hangs");
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        let errors = std::fs::read_to_string(errors)?;
        match child.wait()?.code() {
            Some(0 | 1 | 3) => {
                Ok(serde_json::from_slice(&std::fs::read(folder.path().join("report.json"))?)?)
            }
            Some(2) if errors.contains("no class files") => Ok(None),
            _ => bail!("{command:?} failed: {errors}"),
        }
    }
}
