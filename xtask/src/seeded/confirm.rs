//! Compiles and runs the driver in `xtask/java/seeded`, which seeds the bugs and confirms them.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::set::{KINDS, Set};
use crate::lisa::succeed;
use crate::{jdks, root};

/// Each copy of a library runs only briefly, so an optimising compiler would not pay.
const LIGHT_JVM: [&str; 2] = ["-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"];

#[derive(clap::Args)]
#[group(id = "seeding")]
pub struct Options {
    /// Decides the order of the places, and the calls.
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// How many confirmed bugs of each kind are wanted.
    #[arg(long, default_value_t = 50)]
    count: u16,
    /// How many calls are tried on a mutant before it is given up.
    #[arg(long, default_value_t = 300)]
    calls: u16,
    /// The kinds to seed and to score.
    #[arg(long, value_delimiter = ',', value_parser = KINDS, default_values = KINDS)]
    pub kinds: Vec<String>,
    /// The folder of `asm.jar` and `asm-tree.jar`.
    #[arg(long, value_name = "DIR", default_value = "/usr/share/java")]
    asm: PathBuf,
}

/// A tool of JDK 17, whose security manager and `Thread.stop` the sandbox needs.
fn tool(name: &str) -> Result<Command> {
    let jdk = jdks::installed().into_iter().find(|(version, _)| *version == 17);
    let (_, home) = jdk.context("seeding needs JDK 17; set JAVA_HOME")?;
    let mut command = Command::new("nice");
    command.arg(home.join("bin").join(name));
    Ok(command)
}

fn javac(classes: &Path) -> Result<Command> {
    let mut javac = tool("javac")?;
    javac.args(LIGHT_JVM.map(|flag| format!("-J{flag}")));
    javac.args(["-g", "-Xlint:all", "-Werror", "-d"]).arg(classes);
    Ok(javac)
}

pub fn fill(set: &Set, jars: &[PathBuf], options: &Options) -> Result<()> {
    let (classes, scratch) = (tempfile::tempdir()?, tempfile::tempdir()?);
    let mut path = vec![classes.path().to_owned()];
    for name in ["asm.jar", "asm-tree.jar"] {
        let jar = std::path::absolute(options.asm.join(name))?;
        ensure!(jar.exists(), "{} is missing: install libasm-java, or pass --asm", jar.display());
        path.push(jar);
    }
    let path = std::env::join_paths(path)?;
    let sources = root().join("xtask/java");
    let mut javac = javac(classes.path())?;
    javac.arg("-cp").arg(&path).arg("-sourcepath").arg(&sources);
    succeed(javac.arg(sources.join("seeded/Main.java")))?;

    let jars = jars.iter().map(|jar| set.add(jar)).collect::<Result<Vec<_>>>()?;
    options.kinds.iter().try_for_each(|kind| set.forget(kind))?;
    let mut java = tool("java")?;
    java.current_dir(scratch.path()).args(LIGHT_JVM);
    java.args(["-Xmx512m", "-Djava.security.manager=allow", "-Djava.awt.headless=true"]);
    java.args(["-Duser.timezone=UTC", "-Duser.language=en", "-Duser.country=US"]);
    java.arg("-cp").arg(&path).arg("seeded.Main").arg(&set.folder);
    java.args([options.seed, options.count.into(), options.calls.into()].map(|n| n.to_string()));
    succeed(java.arg(options.kinds.join(",")).args(jars))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "needs JDK 17 and ASM"]
    fn exactly_the_bugs_marked_in_the_sample_are_confirmed() {
        let folder = tempfile::tempdir().unwrap();
        let (classes, jar) = (folder.path().join("classes"), folder.path().join("sample.jar"));
        let source = root().join("xtask/java/sample/Sample.java");
        succeed(javac(&classes).unwrap().arg(&source)).unwrap();
        succeed(tool("jar").unwrap().arg("cf").arg(&jar).arg("-C").arg(&classes).arg(".")).unwrap();
        let set = Set::at(&folder.path().join("set")).unwrap();
        let kinds = KINDS.map(String::from).into();
        let options =
            Options { seed: 1, count: 50, calls: 300, kinds, asm: "/usr/share/java".into() };
        fill(&set, &[jar], &options).unwrap();

        let bugs = KINDS.iter().flat_map(|kind| set.bugs(kind).unwrap());
        let mut found: Vec<_> =
            bugs.map(|b| format!("{} {}: {}", b.line, b.kind, b.rule)).collect();
        let mut marked = Vec::new();
        for (text, line) in std::fs::read_to_string(source).unwrap().lines().zip(1..) {
            marked.extend(text.split(" //! ").skip(1).map(|mark| format!("{line} {mark}")));
        }
        found.sort();
        marked.sort();
        assert_eq!(found, marked);
    }
}
