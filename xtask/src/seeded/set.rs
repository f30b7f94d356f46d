//! A folder of confirmed bugs. `KIND.jsonl` describes them, `mutants/ID` holds each changed class
//! with its nest, and `jars` holds the libraries as they were.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

/// As `Kind.java` names them.
pub const KINDS: [&str; 4] =
    ["null-test-inverted", "null-test-dropped", "bound-off-by-one", "zero-test-dropped"];

#[derive(Debug, Default, Deserialize)]
pub struct Bug {
    pub id: String,
    pub kind: String,
    pub jar: String,
    pub class: String,
    pub method: String,
    pub mutated_line: i64,
    /// The check that failed on the JVM, at `line`, when it ran `call`.
    pub rule: String,
    pub line: u64,
    pub call: String,
}

pub struct Set {
    pub folder: PathBuf,
}

impl Set {
    pub fn at(folder: &Path) -> Result<Set> {
        Ok(Set { folder: std::path::absolute(folder)? })
    }

    pub fn jars(&self) -> PathBuf {
        self.folder.join("jars")
    }

    pub fn mutant(&self, bug: &Bug) -> PathBuf {
        self.folder.join("mutants").join(&bug.id)
    }

    fn list(&self, kind: &str) -> PathBuf {
        self.folder.join(format!("{kind}.jsonl"))
    }

    pub fn bugs(&self, kind: &str) -> Result<Vec<Bug>> {
        let file = self.list(kind);
        if !file.exists() {
            return Ok(Vec::new());
        }
        let text = std::fs::read(&file)?;
        let bugs: Result<_, _> = serde_json::Deserializer::from_slice(&text).into_iter().collect();
        bugs.with_context(|| format!("{} is not a list of bugs", file.display()))
    }

    /// Copies a jar in, so that the set outlives an upgrade of the library.
    pub fn add(&self, jar: &Path) -> Result<PathBuf> {
        let bytes = std::fs::read(jar).with_context(|| format!("cannot read {}", jar.display()))?;
        let copy = self.jars().join(jar.file_name().context("a jar needs a name")?);
        ensure!(
            !copy.exists() || std::fs::read(&copy)? == bytes,
            "{} is not the same as {}",
            copy.display(),
            jar.display()
        );
        std::fs::create_dir_all(self.jars())?;
        std::fs::write(&copy, bytes)?;
        Ok(copy)
    }

    /// Removes the bugs of a kind, with those that an interrupted run did not get to list.
    pub fn forget(&self, kind: &str) -> Result<()> {
        if self.list(kind).exists() {
            std::fs::remove_file(self.list(kind))?;
        }
        for entry in self.folder.join("mutants").read_dir().into_iter().flatten() {
            let entry = entry?;
            if entry.file_name().to_string_lossy().starts_with(kind) {
                std::fs::remove_dir_all(entry.path())?;
            }
        }
        Ok(())
    }
}
