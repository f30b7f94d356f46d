//! The class files that are committed, so that the tests and the example need no JDK. Each folder of
//! them holds the hashes of the sources that it was compiled from.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use crate::{jdks, root};

const HASHES: &str = "sources.sha256";

struct Fixture {
    sources: String,
    classes: String,
    release: u32,
}

/// The examples, and each folder of `tests/java`. One that is named by a number is for that release.
fn fixtures() -> Result<Vec<Fixture>> {
    let example = |at| Fixture {
        sources: format!("{at}/src"),
        classes: format!("{at}/classes"),
        release: 17,
    };
    let mut all =
        Vec::from(["examples/shop", "examples/office", "examples/known-bits/java"].map(example));
    for entry in root().join("tests/java").read_dir()? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let (sources, classes) = (format!("tests/java/{name}"), format!("tests/classes/{name}"));
        all.push(Fixture { sources, classes, release: name.parse().unwrap_or(17) });
    }
    Ok(all)
}

/// The Java files below a folder, relative to it and in order.
fn java_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        let path = entry?.into_path();
        if path.extension().is_some_and(|extension| extension == "java") {
            files.push(path.strip_prefix(folder)?.to_owned());
        }
    }
    Ok(files)
}

/// A line for each source, as `sha256sum` writes them. Line ends do not count.
fn hashes(folder: &Path) -> Result<String> {
    let line = |file: PathBuf| {
        let text = std::fs::read_to_string(folder.join(&file))?.replace("\r\n", "\n");
        let hash: String = Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(format!("{hash}  {}\n", file.to_string_lossy().replace('\\', "/")))
    };
    java_files(folder)?.into_iter().map(line).collect()
}

fn is_current(sources: &Path, classes: &Path) -> Result<bool> {
    let stored = std::fs::read_to_string(classes.join(HASHES)).unwrap_or_default();
    Ok(stored.replace("\r\n", "\n") == hashes(sources)?)
}

/// Recompiles each folder with the oldest JDK that can. One that is current needs no such JDK.
pub fn rebuild() -> Result<()> {
    let jdks = jdks::installed();
    for fixture in fixtures()? {
        let (sources, classes) = (root().join(&fixture.sources), root().join(&fixture.classes));
        let Some((_, home)) = jdks.iter().find(|(version, _)| *version >= fixture.release) else {
            ensure!(
                is_current(&sources, &classes)?,
                "{} needs JDK {}; set JAVA_HOME",
                fixture.sources,
                fixture.release
            );
            println!("kept {}, which is current", fixture.classes);
            continue;
        };
        std::fs::create_dir_all(&classes)?;
        let fresh = tempfile::tempdir_in(classes.join(".."))?;
        let status = Command::new(home.join("bin/javac"))
            .current_dir(&sources)
            .args([
                "-g",
                "-proc:none",
                "-encoding",
                "UTF-8",
                "--release",
                &fixture.release.to_string(),
                "-d",
            ])
            .arg(fresh.path())
            .args(java_files(&sources)?)
            .status()
            .context("cannot run javac")?;
        ensure!(status.success(), "{} does not compile", fixture.sources);
        std::fs::write(fresh.path().join(HASHES), hashes(&sources)?)?;
        let target = classes.canonicalize()?;
        let compiled = fresh.keep().canonicalize()?;
        std::fs::remove_dir_all(&target)?;
        std::fs::rename(compiled, target)?;
        println!("rebuilt {}", fixture.classes);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn committed_classes_come_from_the_current_sources() {
        for fixture in fixtures().unwrap() {
            let is_current =
                is_current(&root().join(&fixture.sources), &root().join(&fixture.classes));
            assert!(
                is_current.unwrap(),
                "{} is stale: run `cargo xtask fixtures`",
                fixture.classes
            );
        }
    }

    #[test]
    fn a_changed_or_added_source_makes_classes_stale() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, write) = (folder.path(), |name, text: &str| {
            std::fs::write(folder.path().join(name), text).unwrap()
        });
        write("A.java", "class A {}\n");
        write(HASHES, &hashes(folder).unwrap());
        write("A.java", "class A {}\r\n");
        assert!(is_current(folder, folder).unwrap());
        write("B.java", "class B {}\n");
        assert!(!is_current(folder, folder).unwrap());
        write(HASHES, &hashes(folder).unwrap());
        write("A.java", "class A { }\n");
        assert!(!is_current(folder, folder).unwrap());
    }
}
