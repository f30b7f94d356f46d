//! The suites that are too slow for CI, or need more than a JDK.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::lisa::{Lisa, cargo, succeed};
use crate::{compilers, scaling, sweep};

/// Libraries that only compute, so that any of their methods can be called.
const LIBRARIES: [&str; 3] = ["commons-codec.jar", "commons-collections4.jar", "commons-math3.jar"];

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Suite {
    /// 2,000 generated programs against the JVM.
    Programs,
    /// 500 generated programs from `main`, under every choice of analysis, with their verdicts.
    WholePrograms,
    /// 1,000 generated servlets, whose flows to sinks the JVM shows.
    Flows,
    /// commons-codec, commons-collections4 and commons-math3 against the JVM.
    Libraries,
    /// The bundled models against each JDK.
    Models,
    /// 10,000 pairs of patterns against `java.util.regex` of each JDK.
    Patterns,
    /// 200 generated programs and the written ones, whose variables each JDK shows, against the pointer analysis.
    Pointers,
    /// 6,000 random Datalog programs against gringo, and some 50,000 damaged ones.
    Datalog,
    /// Damaged class files.
    Fuzz,
    /// Every jar in a folder, and every module of each JDK.
    Sweep,
    /// The output of ecj, Kotlin, Scala, Groovy, Clojure and each javac.
    Compilers,
    /// The cost of ten times the code.
    Scaling,
}

#[derive(clap::Args)]
pub struct Options {
    /// The suites to run [default: all].
    suites: Vec<Suite>,
    /// The folder that holds the jars.
    #[arg(long, default_value = "/usr/share/java")]
    jars: PathBuf,
}

/// Runs tests once with each JDK on the path. `configure` gets the JDK's version.
fn test_on_each_jdk(configure: impl Fn(&mut Command, u32) -> &mut Command) -> Result<()> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let jdks: Vec<_> = crate::jdks::installed().into_iter().filter(|jdk| jdk.0 >= 17).collect();
    ensure!(!jdks.is_empty(), "there is no JDK 17 or later; set JAVA_HOME");
    for (version, home) in jdks {
        println!("JDK {version}");
        let folders = [home.join("bin")].into_iter().chain(std::env::split_paths(&path));
        let mut test = cargo();
        test.args(["test", "--quiet"]).env("PATH", std::env::join_paths(folders)?);
        succeed(configure(test.env("JAVA_HOME", home), version))?;
    }
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    let all = <Suite as clap::ValueEnum>::value_variants();
    let oracle = ["run", "--quiet", "--package", "lisa-oracle", "--"];
    for suite in if options.suites.is_empty() { all } else { &options.suites } {
        println!("== {suite:?}");
        // The first nine run with debug assertions, which add checks of their own.
        match suite {
            Suite::Programs => succeed(cargo().args(oracle).args(["--programs", "2000"]))?,
            Suite::WholePrograms => succeed(cargo().args(oracle).args([
                "--entry",
                "--every-choice",
                "--verdicts",
                "--programs",
                "500",
            ]))?,
            Suite::Flows => succeed(cargo().args(oracle).args(["--flows", "--programs", "1000"]))?,
            Suite::Libraries => {
                succeed(cargo().args(oracle).args(LIBRARIES.map(|jar| options.jars.join(jar))))?
            }
            Suite::Models => test_on_each_jdk(|test, version| {
                test.args(["--test", "end_to_end", "models_on_the_jvm", "--", "--include-ignored"])
                    .env("LISA_MODEL_SEED", version.to_string())
                    .env("LISA_MODEL_ROUNDS", "8")
            })?,
            Suite::Patterns => test_on_each_jdk(|test, _| {
                test.args(["--package", "lisa-automata", "--test", "automata"])
                    .args(["--", "--nocapture", "java_regex", "parsing"])
                    .env("LISA_PATTERN_ROUNDS", "10000")
            })?,
            Suite::Pointers => test_on_each_jdk(|test, _| {
                test.args(["--package", "lisa-points-to", "--test", "points_to"])
                    .args(["--", "--nocapture"])
                    .env("LISA_POINTER_PROGRAMS", "200")
            })?,
            Suite::Datalog => succeed(
                cargo()
                    .args(["test", "--quiet", "--package", "lisa-datalog", "--test", "datalog"])
                    .args(["--", "--nocapture", "gringo", "fuzz"])
                    .env("LISA_DATALOG_SEEDS", "40"),
            )?,
            Suite::Fuzz => succeed(
                cargo()
                    .args(["test", "--quiet", "--test", "end_to_end", "fuzz"])
                    .env("LISA_FUZZ_ROUNDS", "5000"),
            )?,
            Suite::Sweep => sweep::run(&Lisa::build()?, &options.jars)?,
            Suite::Compilers => compilers::run(&Lisa::build()?)?,
            Suite::Scaling => scaling::run(&Lisa::build()?)?,
        }
    }
    Ok(())
}
