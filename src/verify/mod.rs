//! Proves or refutes a property of a whole program.
//!
//! ```no_run
//! use lisa::java::JavaFrontend;
//! use lisa::verify::{Property, Verdict, Verification};
//!
//! let frontend = JavaFrontend::new().input("src");
//! let outcome = Verification::new(frontend, Property::Assertions).entry("Main").run()?;
//! if outcome.verdict == Verdict::Unknown {
//!     outcome.obstacles.iter().for_each(|obstacle| println!("{}", obstacle.message));
//! }
//! # Ok::<(), lisa::verify::VerifyError>(())
//! ```

mod candidates;
mod choices;
mod judge;
mod outcome;
mod proof;
mod task;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use lisa_core::RunError;
use lisa_core::program::{MethodId, Program};
use lisa_core::report::{Notice, NoticeKind};
use lisa_java_frontend::replay::{Replay, ReplayError, Sought};
use lisa_java_frontend::{Compiled, JavaFrontend, LoadError};
pub use outcome::{Basis, Obstacle, Outcome, Verdict};
pub use task::{Specification, Task};

use crate::PresetError;
use crate::select::{self, SelectError};

/// The time limit of a verification that may replay, unless it is given one.
const TIMEOUT_WITH_REPLAY: Duration = Duration::from_secs(25);
/// The most that the analysis for candidate values may take.
const CANDIDATES_TIME: Duration = Duration::from_secs(2);

/// What is claimed of every run of a program. Assertions are enabled in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Property {
    /// No `assert` fails.
    Assertions,
    /// No `RuntimeException` escapes from the entry.
    Exceptions,
}

impl Property {
    /// Its name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        ["assertions", "exceptions"][self as usize]
    }

    /// The property with this name.
    pub fn named(name: &str) -> Option<Property> {
        [Property::Assertions, Property::Exceptions].into_iter().find(|own| own.name() == name)
    }
}

/// Why there is no verdict.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// The program cannot be compiled or loaded.
    #[error(transparent)]
    Load(#[from] LoadError),
    /// No entry was given.
    #[error("name the class or method in which the program starts, as in `--entry Main`")]
    NoEntry,
    /// An entry names no method.
    #[error(transparent)]
    Entry(#[from] SelectError),
    /// The analysis cannot be set up.
    #[error(transparent)]
    Preset(#[from] PresetError),
    /// The analysis cannot run.
    #[error(transparent)]
    Run(#[from] RunError),
    /// The program cannot be run.
    #[error("cannot replay: {0}")]
    Replay(#[from] ReplayError),
    /// A task or property file cannot be used.
    #[error("cannot use {}: {cause}", path.display())]
    #[non_exhaustive]
    Task {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
}

/// A program, a property, and how to decide it. See the [module's example](self).
#[derive(Clone, Debug)]
pub struct Verification {
    frontend: JavaFrontend,
    property: Property,
    entries: Vec<String>,
    may_replay: bool,
    has_command_line: bool,
    timeout: Option<Duration>,
    cache: Option<PathBuf>,
}

impl Verification {
    /// Asks whether `property` holds of the frontend's input, which may include folders of sources.
    pub fn new(frontend: JavaFrontend, property: Property) -> Self {
        Verification {
            frontend: frontend.assertions(true),
            property,
            entries: Vec::new(),
            may_replay: false,
            has_command_line: true,
            timeout: None,
            cache: None,
        }
    }

    /// Adds a place where the program can start: `a.b.C` for its `main`, or `a.b.C.method`.
    pub fn entry(mut self, entry: impl Into<String>) -> Self {
        self.entries.push(entry.into());
        self
    }

    /// Whether the program may be **run**, to look for inputs that fail, when the analysis cannot
    /// decide. By default it is never run.
    pub fn replay(mut self, may_replay: bool) -> Self {
        self.may_replay = may_replay;
        self
    }

    /// Whether a replay may give `main` arguments, as it does by default. A [`Task`] has none.
    pub fn command_line(mut self, has_command_line: bool) -> Self {
        self.has_command_line = has_command_line;
        self
    }

    /// When time runs out, the verdict is `Unknown`. There is no limit by default, or one of 25
    /// seconds with a replay, for which the analysis leaves half of the time.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Keeps what `javac` makes in this folder, and uses it again while the sources are the same.
    pub fn cache(mut self, folder: impl Into<PathBuf>) -> Self {
        self.cache = Some(folder.into());
        self
    }

    /// Compiles and loads the program, and decides the property if it can.
    pub fn run(&self) -> Result<Outcome, VerifyError> {
        if self.entries.is_empty() {
            return Err(VerifyError::NoEntry);
        }
        let start = Instant::now();
        let timeout = self.timeout.or(self.may_replay.then_some(TIMEOUT_WITH_REPLAY));
        let deadline = timeout.and_then(|timeout| start.checked_add(timeout));
        let compiled = self.frontend.compile(self.cache.as_deref())?;
        let javac = start.elapsed();

        let program = compiled.frontend().load()?;
        let mut entries = Vec::new();
        for entry in &self.entries {
            entries.extend(select::entries(&program, entry)?);
        }
        let kept = if self.may_replay { time_until(deadline) / 2 } else { Duration::ZERO };
        let early = deadline.map(|deadline| deadline.checked_sub(kept).unwrap_or(deadline));
        let mut outcome = self.prove(&program, &entries, early)?;
        let analysis = start.elapsed() - javac;

        let mut replay = Duration::ZERO;
        if self.may_replay && outcome.verdict == Verdict::Unknown {
            self.refute(&compiled, &program, &entries, deadline, &mut outcome)?;
            replay = start.elapsed() - javac - analysis;
        }

        let times = [
            ("javac_seconds", javac),
            ("analysis_seconds", analysis),
            ("replay_seconds", replay),
            ("seconds", start.elapsed()),
        ];
        outcome.run.extend(times.map(|(name, time)| (name.into(), time.as_secs_f64().into())));
        Ok(outcome)
    }

    fn prove(
        &self,
        program: &Program,
        entries: &[MethodId],
        deadline: Option<Instant>,
    ) -> Result<Outcome, VerifyError> {
        let mut proof = proof::prove(program, entries, self.property, deadline)?;
        // What could not be read may hold a failure, or replace the code that was analysed.
        for notice in program.notices().iter().filter(|n| n.kind == NoticeKind::Unreadable) {
            (proof.verdict, proof.failure, proof.inputs) = (Verdict::Unknown, None, Vec::new());
            if proof.obstacles.iter().all(|obstacle| obstacle.message != notice.message) {
                proof.obstacles.push(Obstacle::new(None, "unreadable", &notice.message));
            }
        }
        let mut notices = program.notices().to_vec();
        notices.retain(|notice| proof.obstacles.iter().all(|own| own.message != notice.message));
        Ok(Outcome {
            format: outcome::FORMAT,
            property: self.property,
            entries: entries.iter().map(|&entry| program.qualified_signature(entry)).collect(),
            verdict: proof.verdict,
            basis: (proof.verdict != Verdict::Unknown).then_some(Basis::Proof),
            configuration: proof.configuration,
            failure: proof.failure,
            inputs: proof.inputs,
            obstacles: proof.obstacles,
            notices,
            run: Default::default(),
        })
    }

    /// Looks for a run that fails, and puts what comes of that in the outcome.
    fn refute(
        &self,
        compiled: &Compiled,
        program: &Program,
        entries: &[MethodId],
        deadline: Option<Instant>,
        outcome: &mut Outcome,
    ) -> Result<(), VerifyError> {
        let time = CANDIDATES_TIME.min(time_until(deadline) / 8);
        let (sought, rule) = match self.property {
            Property::Assertions => (Sought::FailedAssert, "assertion"),
            Property::Exceptions => (Sought::RuntimeException, "exception"),
        };
        let replayed = Replay::new(compiled, program, entries)
            .candidates(candidates::collect(program, entries, time)?)
            .command_line(self.has_command_line)
            .deadline(deadline)
            .cache(self.cache.clone())
            .run(sought)?;
        outcome.run.insert("replay_runs".into(), replayed.runs.into());
        let Some(witness) = replayed.witness else {
            let result = match (replayed.runs, replayed.is_exhaustive) {
                (0, _) => "no run was finished in time",
                (_, true) => "no run failed, with any value of the inputs",
                _ => "no failure was found",
            };
            let notes = [result.to_owned()].into_iter().chain(replayed.troubles);
            outcome
                .notices
                .extend(notes.map(|n| Notice::new(NoticeKind::Other, format!("replay: {n}"))));
            return Ok(());
        };
        (outcome.verdict, outcome.basis) = (Verdict::False, Some(Basis::Replay));
        outcome.failure = Some(Obstacle::new(witness.place, rule, witness.thrown));
        outcome.inputs = witness.inputs;
        if entries.len() > 1 {
            let entry = program.qualified_signature(witness.entry);
            outcome.inputs.insert(0, format!("entry = {entry}"));
        }
        outcome.obstacles.clear();
        Ok(())
    }
}

fn time_until(deadline: Option<Instant>) -> Duration {
    deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()))
}
