//! Runs `javac` and `java`, with the harness, in a temporary folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{fs, io};

use tempfile::TempDir;

use crate::Error;
use crate::trace::Trace;

const HARNESS: [(&str, &str); 12] = [
    ("Caller.java", include_str!("../java/oracle/Caller.java")),
    ("Edges.java", include_str!("../java/oracle/Edges.java")),
    ("Failures.java", include_str!("../java/oracle/Failures.java")),
    ("Inputs.java", include_str!("../java/oracle/Inputs.java")),
    ("Log.java", include_str!("../java/oracle/Log.java")),
    ("Probe.java", include_str!("../java/oracle/Probe.java")),
    ("Request.java", include_str!("../java/oracle/Request.java")),
    ("RunLibrary.java", include_str!("../java/oracle/RunLibrary.java")),
    ("RunMains.java", include_str!("../java/oracle/RunMains.java")),
    ("RunPrograms.java", include_str!("../java/oracle/RunPrograms.java")),
    ("RunServlets.java", include_str!("../java/oracle/RunServlets.java")),
    ("Sinks.java", include_str!("../java/oracle/Sinks.java")),
];

/// As much of the servlet API as generated servlets need to compile and run.
const SERVLET_API: [(&str, &str); 6] = [
    ("ServletException.java", include_str!("../java/javax/servlet/ServletException.java")),
    ("ServletRequest.java", include_str!("../java/javax/servlet/ServletRequest.java")),
    ("ServletResponse.java", include_str!("../java/javax/servlet/ServletResponse.java")),
    ("HttpServlet.java", include_str!("../java/javax/servlet/http/HttpServlet.java")),
    ("HttpServletRequest.java", include_str!("../java/javax/servlet/http/HttpServletRequest.java")),
    (
        "HttpServletResponse.java",
        include_str!("../java/javax/servlet/http/HttpServletResponse.java"),
    ),
];

/// Runs are short, so they are over before the optimising compiler or a parallel collector pays.
const QUICK: [&str; 2] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

const EXACT_TRACES: [&str; 5] = [
    "-XX:-OmitStackTraceInFastThrow",
    "-XX:+ShowCodeDetailsInExceptionMessages",
    "-XX:MaxJavaStackTraceDepth=12",
    // Without its hidden frame, a failure in a method reference would seem to be the caller's.
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:+ShowHiddenFrames",
];

/// The JDK on the `PATH`, and the compiled harness.
pub(crate) struct Jvm {
    folder: TempDir,
}

/// Programs, each in a package of its own.
pub(crate) struct Compiled {
    folder: TempDir,
    pub(crate) packages: Vec<String>,
    /// What the compiler said of the programs that it refused, which are left out.
    pub(crate) errors: String,
}

impl Compiled {
    pub(crate) fn classes(&self) -> PathBuf {
        self.folder.path().join("classes")
    }

    /// The text of the program in this package.
    pub(crate) fn source(&self, package: &str) -> io::Result<String> {
        fs::read_to_string(self.folder.path().join(package).join("Main.java"))
    }
}

fn output(tool: &'static str, command: &mut Command) -> Result<Output, Error> {
    command.stdin(Stdio::null()).output().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Error::NoJdk(tool),
        _ => error.into(),
    })
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into()
}

fn javac(folder: &Path) -> Command {
    let mut command = Command::new("javac");
    command.current_dir(folder).args(QUICK.map(|flag| format!("-J{flag}")));
    command.args(["-J-Duser.language=en", "-g", "-proc:none", "-d", "classes"]);
    command
}

impl Jvm {
    pub(crate) fn new() -> Result<Jvm, Error> {
        let jvm = Jvm { folder: TempDir::new()? };
        fs::write(jvm.probe_model(), include_str!("../java/probe.toml"))?;
        let mut command = javac(jvm.folder.path());
        // Concatenation through invokedynamic would slow the start of every JVM.
        command.args(["-Xlint:all", "-Werror", "-XDstringConcat=inline"]);
        for (name, source) in HARNESS.into_iter().chain(SERVLET_API) {
            fs::write(jvm.folder.path().join(name), source)?;
            command.arg(name);
        }
        let output = output("javac", &mut command)?;
        if output.status.success() {
            Ok(jvm)
        } else {
            Err(Error::Tool("javac", text(&output.stderr)))
        }
    }

    pub(crate) fn harness(&self) -> PathBuf {
        self.folder.path().join("classes")
    }

    pub(crate) fn probe_model(&self) -> PathBuf {
        self.folder.path().join("probe.toml")
    }

    /// Compiles the `Main.java` of each package: in one run, unless some are refused.
    pub(crate) fn compile(&self, files: &[(String, String)]) -> Result<Compiled, Error> {
        let folder = TempDir::new()?;
        fs::create_dir(folder.path().join("classes"))?;
        let file = |package: &str| Path::new(package).join("Main.java");
        for (package, source) in files {
            fs::create_dir(folder.path().join(package))?;
            fs::write(folder.path().join(file(package)), source)?;
        }
        let mut packages: Vec<_> = files.iter().map(|(package, _)| package.clone()).collect();
        let mut errors = String::new();
        while !packages.is_empty() {
            let mut command = javac(folder.path());
            command.args(["-nowarn", "-Xmaxerrs", "100000", "-XDshould-stop.ifError=FLOW", "-cp"]);
            command.arg(self.harness()).args(packages.iter().map(|package| file(package)));
            let output = output("javac", &mut command)?;
            if output.status.success() {
                break;
            }
            let (said, before) = (text(&output.stderr), packages.len());
            let refusals: Vec<_> = said.lines().filter(|line| line.contains(": error:")).collect();
            packages.retain(|package| {
                let name = file(package).display().to_string();
                !refusals.iter().any(|line| line.starts_with(&name))
            });
            if packages.len() == before {
                return Err(Error::Tool("javac", said));
            }
            errors += &said;
            fs::remove_dir_all(folder.path().join("classes"))?;
        }
        Ok(Compiled { folder, packages, errors })
    }

    fn java(&self, options: &[&str], arguments: &[&std::ffi::OsStr]) -> Result<String, Error> {
        let scratch = TempDir::new()?;
        let mut command = Command::new("java");
        command.current_dir(&scratch).args(QUICK).args(EXACT_TRACES).arg("-cp").arg(self.harness());
        command.args(["-Xmx96m", "-XX:+DisplayVMOutputToStderr"]).args(options).args(arguments);
        let output = output("java", &mut command)?;
        if !output.status.success() {
            return Err(Error::Tool("java", text(&output.stderr)));
        }
        Ok(text(&output.stdout))
    }

    /// Runs all the programs in one JVM without assertions, and in one with them. `runner` is the
    /// class of the harness that starts them.
    pub(crate) fn run_programs(
        &self,
        compiled: &Compiled,
        runner: &str,
    ) -> Result<BTreeMap<String, Trace>, Error> {
        let mut traces = BTreeMap::<String, Trace>::new();
        let classes = compiled.classes();
        for (assertions, flag, seed) in [(false, "-da", "0"), (true, "-ea", "1")] {
            let mut arguments = vec![classes.as_os_str()];
            arguments.extend(compiled.packages.iter().map(std::ffi::OsStr::new));
            let records = self.java(&[flag, runner, seed], &arguments)?;
            let mut package = "";
            for record in records.lines() {
                match record.strip_prefix("program ") {
                    Some(next) => package = next,
                    None => traces.entry(package.into()).or_default().add(record, assertions)?,
                }
            }
        }
        Ok(traces)
    }

    /// Sends requests to all the servlets in one JVM, and gives the records of the harness.
    pub(crate) fn run_servlets(&self, compiled: &Compiled) -> Result<String, Error> {
        let classes = compiled.classes();
        let mut arguments = vec![classes.as_os_str()];
        arguments.extend(compiled.packages.iter().map(std::ffi::OsStr::new));
        self.java(&["oracle.RunServlets"], &arguments)
    }

    /// Calls each public member of a jar. Also gives how many calls ran out of time.
    pub(crate) fn run_library(
        &self,
        jar: &Path,
        seed: u32,
        calls: u32,
    ) -> Result<(Trace, usize), Error> {
        let (jar, seed, calls) = (std::path::absolute(jar)?, seed.to_string(), calls.to_string());
        let (mut trace, mut runs) = (Trace { resume: Some(0), ..Trace::default() }, 0);
        while let Some(member) = trace.resume.take() {
            let member = member.to_string();
            let arguments = [jar.as_os_str(), calls.as_ref(), member.as_ref()];
            let records = self.java(&["oracle.RunLibrary", &seed], &arguments)?;
            records.lines().try_for_each(|record| trace.add(record, false))?;
            runs += 1;
        }
        Ok((trace, runs - 1))
    }
}
