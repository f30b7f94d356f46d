//! The suites that are too slow for CI, or need more than a JDK.

use std::path::PathBuf;

use anyhow::Result;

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
    /// commons-codec, commons-collections4 and commons-math3 against the JVM.
    Libraries,
    /// The bundled models against each JDK.
    Models,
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

fn models() -> Result<()> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    for (version, home) in crate::jdks::installed().into_iter().filter(|jdk| jdk.0 >= 17) {
        println!("JDK {version}");
        let folders = [home.join("bin")].into_iter().chain(std::env::split_paths(&path));
        succeed(
            cargo()
                .args(["test", "--quiet", "--test", "end_to_end", "the_models_admit"])
                .env("PATH", std::env::join_paths(folders)?)
                .env("JAVA_HOME", home)
                .env("LISA_MODEL_SEED", version.to_string())
                .env("LISA_MODEL_ROUNDS", "8"),
        )?;
    }
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    let all = <Suite as clap::ValueEnum>::value_variants();
    let oracle = ["run", "--quiet", "--package", "lisa-oracle", "--"];
    for suite in if options.suites.is_empty() { all } else { &options.suites } {
        println!("== {suite:?}");
        // The first four run with debug assertions, which add checks of their own.
        match suite {
            Suite::Programs => succeed(cargo().args(oracle).args(["--programs", "2000"]))?,
            Suite::WholePrograms => succeed(cargo().args(oracle).args([
                "--entry",
                "--every-choice",
                "--verdicts",
                "--programs",
                "500",
            ]))?,
            Suite::Libraries => {
                succeed(cargo().args(oracle).args(LIBRARIES.map(|jar| options.jars.join(jar))))?
            }
            Suite::Models => models()?,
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
