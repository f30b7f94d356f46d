//! A workload in `gringo`.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::workloads::Workload;

fn run(workload: &Workload, format: &str, out: Stdio) -> Result<(f64, Vec<u8>)> {
    let mut text = format!("{} #show.\n", workload.rules);
    for (name, rows) in &workload.facts {
        for row in rows {
            text +=
                &format!("{name}({}).\n", Vec::from_iter(row.iter().map(u32::to_string)).join(","));
        }
    }
    let start = Instant::now();
    let mut command = Command::new("gringo");
    let command = command.arg(format!("--output={format}")).stdin(Stdio::piped()).stdout(out);
    let mut child = command.spawn().context("cannot start gringo")?;
    child.stdin.take().context("gringo has no input")?.write_all(text.as_bytes())?;
    let output = child.wait_with_output()?;
    ensure!(output.status.success(), "gringo failed");
    Ok((start.elapsed().as_secs_f64(), output.stdout))
}

/// The seconds that it takes with no atom shown, and its output thrown away.
pub fn seconds(workload: &Workload) -> Result<f64> {
    Ok(run(workload, "intermediate", Stdio::null())?.0)
}

/// The pairs of the result, from a run of their own.
pub fn pairs(workload: &Workload) -> Result<Vec<(u32, u32)>> {
    let text = String::from_utf8(run(workload, "text", Stdio::piped())?.1)?;
    let pair = |line: &str| {
        let inside =
            line.strip_prefix(workload.derived[0].0)?.strip_prefix('(')?.strip_suffix(").")?;
        let (a, b) = inside.split_once(',')?;
        a.parse().ok().zip(b.parse().ok())
    };
    Ok(text.lines().filter_map(pair).collect())
}
