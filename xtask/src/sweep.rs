//! Runs `lisa check` on all the real code at hand: nothing may panic, hang, or be unreadable.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::jdks;
use crate::lisa::Lisa;

fn sweep(lisa: &Lisa, what: &str, runs: Vec<Vec<OsString>>) -> Result<()> {
    let (mut count, mut methods, mut degraded) = (0, 0, 0);
    for args in runs {
        let Some(report) = lisa.check(&args)? else { continue };
        let number = |key: &str| report["info"][key].as_u64().unwrap_or_default();
        ensure!(number("unreadable") == 0, "{args:?}: {}", report["notices"]);
        (count, methods, degraded) =
            (count + 1, methods + number("methods"), degraded + number("degraded"));
    }
    println!("{count} {what} with code: {methods} methods, {degraded} degraded");
    ensure!(count > 0, "there are no {what}");
    Ok(())
}

pub fn run(lisa: &Lisa, folder: &Path) -> Result<()> {
    let files = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;
    // Links are other names for the same jars.
    let jars = files
        .into_iter()
        .filter(|file| file.file_type().is_file())
        .map(walkdir::DirEntry::into_path);
    let jars = jars.filter(|file| file.extension().is_some_and(|extension| extension == "jar"));
    sweep(lisa, "jars", jars.map(|jar| vec![jar.into()]).collect())?;
    for (version, home) in jdks::installed() {
        let modules = String::from_utf8(
            Command::new(home.join("bin/java")).arg("--list-modules").output()?.stdout,
        )?;
        let names = modules.lines().filter_map(|row| row.split('@').next());
        let runs = names
            .map(|name| vec![format!("jdk:{name}").into(), "--jdk".into(), home.clone().into()]);
        sweep(lisa, &format!("modules of JDK {version}"), runs.collect())?;
    }
    Ok(())
}
