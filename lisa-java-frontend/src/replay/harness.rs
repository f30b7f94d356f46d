//! Builds the harness, and runs it in a JVM that does not outlive its time.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::ReplayError;
use super::records::Records;
use crate::classpath::{ClassPath, InputReader, Installation, cause, javac};
use crate::{JavaFrontend, LoadError};

macro_rules! sources {
    ($($name:literal),*) => {
        [$((concat!($name, ".java"), include_str!(concat!("../../java/replay/", $name, ".java")))),*]
    };
}

const SOURCES: &[(&str, &str)] = &sources!(
    "ClassFile",
    "Classes",
    "Code",
    "Confinement",
    "Descent",
    "Enumeration",
    "Goal",
    "Harness",
    "Input",
    "Instrumenter",
    "Job",
    "Launcher",
    "Probe",
    "Run",
    "Search",
    "Site",
    "Texts",
    "Values",
    "Verifier"
);

const OPTIONS: [&str; 10] = [
    "-ea",
    "-Xmx1g",
    "-Djava.awt.headless=true",
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:+UseSerialGC",
    "-XX:TieredStopAtLevel=1",
    "-XX:-UsePerfData",
    "-XX:-CreateCoredumpOnCrash",
    "-XX:-OmitStackTraceInFastThrow",
    "-XX:+UnlockDiagnosticVMOptions",
];
/// These could turn assertions off, or name a proxy or a second collector.
const IGNORED_VARIABLES: [&str; 3] = ["JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS", "JDK_JAVA_OPTIONS"];
/// How long after its own time limit a JVM is killed.
pub(super) const GRACE: Duration = Duration::from_millis(700);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// Many runs, of classes with probes.
    Search,
    /// One run, of the classes as they are.
    Confirm,
}

pub(super) struct Harness {
    java: PathBuf,
    classes: PathBuf,
    /// Where the program's classes and resources are.
    pub(super) class_path: Vec<PathBuf>,
    scratch: TempDir,
}

/// A process that is killed when this is dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn failed(what: &'static str) -> impl Fn(io::Error) -> ReplayError {
    move |error| ReplayError::Jvm(format!("{what}: {}", cause(&error)))
}

/// Writes the very classes that the analysis reads, whatever they came in, and gives the class path.
fn lay_out(
    frontend: &JavaFrontend,
    jdk: Option<&Installation>,
    folder: &Path,
) -> Result<Vec<PathBuf>, ReplayError> {
    let mut class_path: ClassPath = frontend.open_class_path(drop)?;
    let inputs =
        InputReader::new(&mut class_path, jdk, frontend.with_tests).read(&frontend.inputs)?;
    let unwritable = failed("cannot write the classes to run");
    for (class, _) in inputs.classes {
        // With its dots gone, only a root or a backslash could lead a name out of the folder.
        let name = class.declared.name.replace('.', "/");
        if !name.starts_with('/') && !name.contains(['\\', ':']) {
            let path = folder.join(name + ".class");
            std::fs::create_dir_all(path.parent().unwrap_or(folder)).map_err(&unwritable)?;
            std::fs::write(path, class.pool.bytes()).map_err(&unwritable)?;
        }
    }
    let is_root = |path: &&PathBuf| path.is_dir() || crate::classpath::has_extension(path, "jar");
    let resources = frontend.inputs.iter().filter(is_root).cloned();
    let paths = [folder.into()].into_iter().chain(class_path.paths).chain(resources);
    paths
        .map(std::path::absolute)
        .collect::<Result<_, _>>()
        .map_err(failed("cannot find a class path"))
}

impl Harness {
    pub(super) fn build(
        frontend: &JavaFrontend,
        cache: Option<&Path>,
    ) -> Result<Self, ReplayError> {
        let jdk = Installation::locate(&frontend.jdk)?;
        let home = jdk.as_ref().map(|jdk| jdk.home.as_path());
        let scratch = javac::temporary_folder()?;
        let root = std::path::absolute(scratch.path()).map_err(failed("cannot find a folder"))?;
        let class_path = lay_out(frontend, jdk.as_ref(), &root.join("program"))?;
        let folder = root.join("sources");
        let sources = javac::unpack(&folder, SOURCES)?;
        let build = |output: &Path| javac::compile(&sources, &[folder], home, output);
        let classes =
            javac::build_once(&sources, home, cache, &root, build).map_err(
                |error| match error {
                    LoadError::Javac(why) => {
                        ReplayError::Jvm(format!("the harness is not built: {why}"))
                    }
                    other => other.into(),
                },
            )?;
        Ok(Harness { java: javac::tool(home, "java"), classes, class_path, scratch })
    }

    /// Gives a job to a new JVM, in an empty folder. The answer is empty if the JVM was killed, or
    /// the program ended it.
    pub(super) fn run(
        &self,
        mode: Mode,
        job: &Records,
        time: Duration,
    ) -> Result<Records, ReplayError> {
        let deadline = Instant::now() + time + GRACE;
        let unwritable = failed("cannot write the files of a replay");
        let folder = tempfile::tempdir_in(self.scratch.path()).map_err(&unwritable)?;
        let file = |name: &str| folder.path().join(name);
        std::fs::create_dir(file("work")).map_err(&unwritable)?;
        std::fs::write(file("job"), &job.0).map_err(&unwritable)?;
        std::fs::write(file("hosts"), "127.0.0.1 localhost\n").map_err(&unwritable)?;

        let mut java = Command::new(&self.java);
        java.args(OPTIONS).current_dir(file("work"));
        IGNORED_VARIABLES.iter().for_each(|name| _ = java.env_remove(name));
        for (name, path) in [("java.io.tmpdir", "work"), ("jdk.net.hosts.file", "hosts")] {
            java.arg(format!("-D{name}={}", file(path).display()));
        }
        let (option, program) = match mode {
            Mode::Search => ("-XX:-BytecodeVerificationRemote", &[][..]),
            Mode::Confirm => ("-XX:+ExitOnOutOfMemoryError", &self.class_path[..]),
        };
        // The harness comes first, so that its Verifier is the one that runs.
        let class_path = std::env::join_paths([&self.classes].into_iter().chain(program))
            .map_err(|error| ReplayError::Jvm(format!("cannot make a class path: {error}")))?;
        java.args([option, "-cp"]).arg(class_path).arg("lisa.replay.Harness");
        java.args([file("job"), file("answer")]);
        java.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());

        let mut jvm = Running(java.spawn().map_err(failed("java cannot be run"))?);
        let mut status = None;
        while status.is_none() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(5));
            status = jvm.0.try_wait().map_err(failed("cannot wait for java"))?;
        }
        drop(jvm);
        let mut answer = String::new();
        match (File::open(file("answer")), status) {
            (Ok(mut file), _) => _ = file.read_to_string(&mut answer),
            (Err(_), Some(status)) if !status.success() => {
                return Err(ReplayError::Jvm(format!(
                    "java could not start the harness ({status})"
                )));
            }
            _ => {}
        }
        Ok(Records(answer))
    }
}
