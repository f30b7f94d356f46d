//! Runs a program on the user's JVM, to find inputs on which it fails.
//!
//! One JVM searches, with probes in the program's classes. What it finds counts only once a second
//! JVM, which runs the classes as they are, has failed on the same inputs.

mod harness;
mod records;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use harness::{GRACE, Harness, Mode};
use lisa_core::ir::{Const, Operand};
use lisa_core::program::{MethodId, MethodKind, Program};
use lisa_core::report::Place;
use records::Records;

use crate::{Compiled, LoadError};

const SEARCH_TIME: Duration = Duration::from_secs(10);
/// What a search leaves of the time for confirming its result.
const CONFIRM_TIME: Duration = Duration::from_secs(1);
/// How many JVMs may search, when one gets stuck or finds a failure that does not repeat.
const MAX_ATTEMPTS: u32 = 8;
/// The most candidates of each sort, and the longest string among them.
const MAX_CANDIDATES: usize = 4096;

/// Why the program could not be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// Its classes cannot be read.
    #[error(transparent)]
    Load(#[from] LoadError),
    /// The JDK is missing, or does not work.
    #[error("{0}")]
    Jvm(String),
}

/// The failure to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Sought {
    /// The `AssertionError` of an `assert` ends a thread.
    FailedAssert,
    /// A `RuntimeException` escapes from the entry.
    RuntimeException,
}

/// A run that has failed twice.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Witness {
    /// Where it starts.
    pub entry: MethodId,
    /// What it takes, in order, as in `nondetInt() = 7` or `args[0] = "a"`.
    pub inputs: Vec<String>,
    /// The class of what is thrown, and its message.
    pub thrown: String,
    /// The top line of its stack trace that is in the program's own code.
    pub place: Option<Place>,
}

/// What came of a replay.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Replayed {
    /// The failure, if one was found.
    pub witness: Option<Witness>,
    /// How many runs the search made.
    pub runs: u64,
    /// Whether it tried every value of every input. That is no proof, since a run may depend on more.
    pub is_exhaustive: bool,
    /// What kept runs from counting.
    pub troubles: BTreeSet<String>,
}

/// A search for inputs on which a program fails. **It runs the program.**
///
/// ```no_run
/// use lisa_java_frontend::{JavaFrontend, replay::{Replay, Sought}};
///
/// let compiled = JavaFrontend::new().input("Main.java").compile(None)?;
/// let program = compiled.frontend().load()?;
/// let is_main = |&id: &_| &*program.method(id).name == "main";
/// let entries: Vec<_> = program.methods_with_code().filter(is_main).collect();
/// let replayed = Replay::new(&compiled, &program, &entries).run(Sought::FailedAssert)?;
/// println!("{:?}", replayed.witness);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(hidden)]
pub struct Replay<'a> {
    compiled: &'a Compiled,
    program: &'a Program,
    entries: &'a [MethodId],
    integers: BTreeSet<i64>,
    reals: BTreeSet<i64>,
    strings: BTreeSet<&'a [u16]>,
    has_command_line: bool,
    deadline: Option<Instant>,
    cache: Option<PathBuf>,
}

impl<'a> Replay<'a> {
    /// A search from `entries`, of the `program` that `compiled` loads.
    pub fn new(compiled: &'a Compiled, program: &'a Program, entries: &'a [MethodId]) -> Self {
        Replay {
            compiled,
            program,
            entries,
            integers: BTreeSet::new(),
            reals: BTreeSet::new(),
            strings: BTreeSet::new(),
            has_command_line: true,
            deadline: None,
            cache: None,
        }
    }

    /// Adds values that are worth trying. Their neighbours and combinations are tried too.
    pub fn candidates(mut self, values: impl IntoIterator<Item = Const>) -> Self {
        for value in values {
            match value {
                Const::Float(bits) => {
                    self.reals.insert(f64::from(f32::from_bits(bits)).to_bits().cast_signed());
                }
                Const::Double(bits) => _ = self.reals.insert(bits.cast_signed()),
                Const::String(id) if self.program.string(id).len() <= MAX_CANDIDATES => {
                    self.strings.insert(self.program.string(id));
                }
                other => self.integers.extend(other.as_integer()),
            }
        }
        self
    }

    /// Whether `main` may be given arguments, as it is by default.
    pub fn command_line(mut self, has_command_line: bool) -> Self {
        self.has_command_line = has_command_line;
        self
    }

    /// When to be done. The search takes no more than 10 seconds in any case.
    pub fn deadline(mut self, deadline: Option<Instant>) -> Self {
        self.deadline = deadline;
        self
    }

    /// Where to keep the compiled harness for later replays.
    pub fn cache(mut self, folder: Option<PathBuf>) -> Self {
        self.cache = folder;
        self
    }

    /// Searches, and confirms what it finds.
    pub fn run(&self, sought: Sought) -> Result<Replayed, ReplayError> {
        let mut replayed = Replayed::default();
        let time_left = || {
            let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
            self.deadline.map_or(Duration::MAX, left).saturating_sub(GRACE)
        };
        if self.entries.is_empty() || time_left().is_zero() {
            return Ok(replayed);
        }
        let harness = Harness::build(self.compiled.frontend(), self.cache.as_deref())?;
        let start = Instant::now();
        for attempt in 0..MAX_ATTEMPTS {
            let time = time_left() - CONFIRM_TIME.min(time_left() / 3);
            let time = time.min(SEARCH_TIME.saturating_sub(start.elapsed()));
            if time.is_zero() {
                break;
            }
            let mut job = self.job(&harness, sought, attempt, time);
            self.add_candidates(&mut job);
            let found = harness.run(Mode::Search, &job, time)?;
            replayed.runs += found.one("runs").and_then(|runs| runs.parse().ok()).unwrap_or(0);
            replayed.troubles.extend(found.all("trouble").map(|[text]| text));
            match found.one("end").as_deref() {
                Some("found") => {
                    let time = time_left().min(SEARCH_TIME);
                    let mut job = self.job(&harness, sought, attempt, time);
                    ["start", "input"].iter().for_each(|name| job.copy(&found, name));
                    replayed.witness =
                        self.witness(&found, &harness.run(Mode::Confirm, &job, time)?);
                    if replayed.witness.is_some() {
                        break;
                    }
                    replayed.troubles.insert("a run failed, but not when it was repeated".into());
                }
                Some("stuck") => _ = replayed.troubles.insert("a run could not be stopped".into()),
                None => _ = replayed.troubles.insert("a JVM ended without an answer".into()),
                Some(reason) => {
                    replayed.is_exhaustive = reason == "exhausted" && replayed.troubles.is_empty();
                    break;
                }
            }
        }
        Ok(replayed)
    }

    fn job(&self, harness: &Harness, sought: Sought, attempt: u32, time: Duration) -> Records {
        let mut job = Records::default();
        let property = if sought == Sought::FailedAssert { "assertions" } else { "exceptions" };
        let has_command_line =
            self.has_command_line && self.entries.iter().any(|&id| self.reads_arguments(id));
        let millis = time.as_millis();
        job.add(
            "search",
            [&property as &dyn std::fmt::Display, &has_command_line, &attempt, &millis],
        );
        harness.class_path.iter().for_each(|path| job.add("path", [path.display()]));
        for &entry in self.entries {
            let method = self.program.method(entry);
            let name = if method.kind == MethodKind::Constructor { "<init>" } else { &method.name };
            let types = method.parameters.iter().map(|&ty| self.program.type_name(ty));
            let names = [self.program.type_name(method.owner), name.into()];
            job.add("entry", names.into_iter().chain(types));
        }
        job
    }

    fn reads_arguments(&self, entry: MethodId) -> bool {
        let Some(body) = self.program.body(entry) else { return true };
        let (last, cfg, mut is_read) = (body.arguments().last(), body.cfg(), false);
        let mut visit = |operand: Operand| {
            is_read |= operand.var().is_some_and(|var| Some(var.owner()) == last)
        };
        cfg.statements().for_each(|statement| statement.stmt.for_each_operand(&mut visit));
        cfg.blocks().for_each(|block| cfg[block].end.for_each_operand(&mut visit));
        is_read
    }

    fn add_candidates(&self, job: &mut Records) {
        fn spread<T>(all: &BTreeSet<T>) -> impl Iterator<Item = &T> {
            all.iter().step_by(all.len() / MAX_CANDIDATES + 1)
        }
        spread(&self.integers).for_each(|value| job.add("integer", [value]));
        spread(&self.reals).for_each(|bits| job.add("real", [bits]));
        spread(&self.strings).for_each(|units| job.add_units("string", [units.to_vec()]));
    }

    fn witness(&self, found: &Records, repeated: &Records) -> Option<Witness> {
        repeated.one("end").filter(|end| end == "confirmed")?;
        let [class, message] = repeated.all("thrown").next()?;
        Some(Witness {
            entry: *self.entries.get(found.one("start")?.parse::<usize>().ok()?)?,
            inputs: repeated.all("shown").map(|[input]| input).collect(),
            thrown: if message.is_empty() { class } else { format!("{class}: {message}") },
            place: repeated.all("frame").find_map(|frame| self.place(&frame)),
        })
    }

    fn place(&self, [class, name, line]: &[String; 3]) -> Option<Place> {
        let (program, line) = (self.program, line.parse::<u32>().ok());
        let unit = program.units().iter().find(|unit| program.type_name(unit.ty) == *class)?;
        let mut methods = unit.methods.iter().filter(|&&id| *program.method(id).name == **name);
        methods.find_map(|&id| {
            let cfg = program.body(id)?.cfg();
            let ends = cfg.blocks().map(|block| cfg[block].end_at);
            let at = cfg.statements().map(|own| own.at).chain(ends).find(|at| at.line == line)?;
            Some(Place::new(program, id, at))
        })
    }
}
