//! Compiles the sources in `tests/compilers` with each compiler. Only their marked bugs may be shown.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::lisa::{Lisa, succeed};
use crate::{jdks, root};

/// Compiles `source` into a folder with the command that `compiler` makes, and checks the warnings.
fn check(
    lisa: &Lisa,
    name: &str,
    source: &str,
    compiler: impl FnOnce(&Path, &Path) -> Command,
) -> Result<()> {
    let (source, classes) = (root().join("tests/compilers").join(source), tempfile::tempdir()?);
    succeed(compiler(&source, classes.path()).stdout(Stdio::null()).stderr(Stdio::null()))?;
    let text = std::fs::read_to_string(&source)?;
    let marks = text
        .lines()
        .zip(1u64..)
        .filter_map(|(row, line)| Some((Some(line), Some(row.split_once("// bug ")?.1))));
    let report = lisa.check([classes.path()])?.context("nothing was compiled")?;
    let warnings = report["warnings"].as_array().into_iter().flatten();
    let found =
        warnings.map(|w| (w.get("inlined_from").unwrap_or(w)["line"].as_u64(), w["rule"].as_str()));
    let (expected, found): (BTreeSet<_>, BTreeSet<_>) = (marks.collect(), found.collect());
    ensure!(
        found == expected && report["info"]["unreadable"] == 0,
        "{name}: expected {expected:?}, found {found:?}"
    );
    println!(
        "{name}: {} methods, and only the {} marked warnings",
        report["info"]["methods"],
        found.len()
    );
    Ok(())
}

fn usual(program: &Path, options: &[&str]) -> impl FnOnce(&Path, &Path) -> Command + use<> {
    let mut command = Command::new(program);
    command.args(options);
    |source, classes| {
        command.arg("-d").args([classes, source]);
        command
    }
}

pub fn run(lisa: &Lisa) -> Result<()> {
    for (version, home) in jdks::installed() {
        for release in [8, 11, 17, 25].into_iter().filter(|&release| release <= version) {
            let javac = usual(&home.join("bin/javac"), &["-g", "--release", &release.to_string()]);
            check(lisa, &format!("javac {version} for Java {release}"), "Portable.java", javac)?;
        }
    }
    for level in ["-8", "-17"] {
        check(
            lisa,
            &format!("ecj {level}"),
            "Portable.java",
            usual("ecj".as_ref(), &["-g", "-proc:none", level]),
        )?;
    }
    check(lisa, "Kotlin", "Sample.kt", usual("kotlinc".as_ref(), &[]))?;
    check(lisa, "Scala", "Sample.scala", usual("scalac".as_ref(), &[]))?;
    check(lisa, "Groovy", "Sample.groovy", usual("groovyc".as_ref(), &[]))?;
    check(lisa, "Clojure", "sample.clj", |source, classes| {
        let mut clojure = Command::new("clojure");
        let path =
            std::env::join_paths([source.parent().unwrap_or(source), classes]).unwrap_or_default();
        let compile = format!(
            "(binding [*compile-path* {:?}] (compile 'sample))",
            classes.display().to_string()
        );
        clojure.arg("-cp").arg(path).args(["-e", &compile]);
        clojure
    })
}
