//! The options that say what to analyse.

use std::ffi::OsString;
use std::path::PathBuf;

use lisa::java::{JavaFrontend, Jdk};
use lisa::program::Program;

use super::Failure;

#[derive(clap::Args)]
pub struct Input {
    /// Class files, folders, jars, wars, ears, jmods, `.java` files, built Maven or Gradle projects, or `jdk:MODULE`.
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,

    /// Also analyse the test classes of a Maven or Gradle project.
    #[arg(long)]
    tests: bool,

    /// Code that is used but not reported on. Takes `dir/*`, and `@FILE` for a file that holds a class path.
    #[arg(long, value_name = "A:B")]
    classpath: Vec<OsString>,

    /// The JDK, or `none` for the built-in description of the platform [default: JAVA_HOME, else the `java` on PATH, else none].
    #[arg(long, value_name = "DIR|none")]
    jdk: Option<PathBuf>,

    /// A file of library models, used besides the bundled ones.
    #[arg(long, value_name = "FILE")]
    models: Vec<PathBuf>,

    /// How many threads to use. The output never depends on it [default: all cores].
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Input {
    pub fn load(&self) -> Result<Program, Failure> {
        Ok(self.frontend(&self.inputs)?.load()?)
    }

    /// A frontend with these options, for `inputs`.
    pub fn frontend(&self, inputs: &[PathBuf]) -> Result<JavaFrontend, Failure> {
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
        }
        let mut frontend = JavaFrontend::new().tests(self.tests).jdk(match &self.jdk {
            None => Jdk::Detect,
            Some(name) if name.as_os_str() == "none" => Jdk::None,
            Some(home) => Jdk::At(home.clone()),
        });
        frontend = inputs.iter().fold(frontend, JavaFrontend::input);
        frontend = self.models.iter().fold(frontend, JavaFrontend::models);
        for entry in self.classpath.iter().flat_map(std::env::split_paths) {
            frontend = match entry.to_str().and_then(|text| text.strip_prefix('@')) {
                Some(file) => frontend.class_path_file(file),
                None if entry.as_os_str().is_empty() => frontend,
                None => frontend.class_path(entry),
            };
        }
        Ok(frontend)
    }
}
