//! The result of a run, and its JSON form.
//!
//! Everything outside [`Report::run`] depends on the input and the configuration alone.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::ir::Location;
use crate::program::{MethodId, Program};

/// The version of the JSON form.
const FORMAT: u32 = 1;

/// How sure a warning is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// The check is not proved.
    Possible,
    /// The code itself gives evidence that the check can fail.
    Likely,
    /// The check fails every time that it is reached.
    Definite,
}

impl Level {
    /// The level of this [name](Self::name).
    pub fn named(name: &str) -> Option<Level> {
        [Level::Possible, Level::Likely, Level::Definite].into_iter().find(|own| own.name() == name)
    }

    /// Its name in reports.
    pub fn name(self) -> &'static str {
        ["possible", "likely", "definite"][self as usize]
    }
}

/// A line of a method.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Place {
    /// The class, as a stack trace names it.
    pub class: String,
    /// The method's name and parameters. It is empty for a place outside all methods.
    pub method: String,
    /// The source file, relative to the root of the sources.
    pub file: Option<String>,
    /// The line as a stack trace shows it, if the code says.
    pub line: Option<u32>,
    /// Where the code was written, if a compiler copied it here.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inlined_from: Option<SourceLine>,
}

/// A line of a source file.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceLine {
    /// The file, relative to the root of the sources.
    pub file: String,
    /// The line.
    pub line: u32,
}

impl Place {
    /// The file and the line at which it was written, as far as they are known.
    pub fn written_at(&self) -> (Option<&str>, Option<u32>) {
        match &self.inlined_from {
            Some(origin) => (Some(&origin.file), Some(origin.line)),
            None => (self.file.as_deref(), self.line),
        }
    }

    /// A class as a whole, with no method and no line.
    pub fn of_class(class: &str, file: Option<&str>) -> Place {
        Place {
            class: class.into(),
            method: String::new(),
            file: file.map(Into::into),
            line: None,
            inlined_from: None,
        }
    }

    /// The place of an instruction of `method`.
    pub fn new(program: &Program, method: MethodId, at: Location) -> Place {
        let declared = program.method(method);
        let origin = declared.inlined.iter().find_map(|lines| lines.origin(at.line?));
        Place {
            class: program.type_name(declared.owner),
            method: program.signature(method),
            file: declared.file.as_deref().map(Into::into),
            line: at.line,
            inlined_from: origin.map(|(file, line)| SourceLine { file: file.into(), line }),
        }
    }
}

/// One step on the way to a failure.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TraceStep {
    /// Where it happens.
    #[serde(flatten)]
    pub place: Place,
    /// What happens.
    pub message: String,
}

impl TraceStep {
    /// `message`, at `place`.
    pub fn new(place: Place, message: String) -> TraceStep {
        TraceStep { place, message }
    }
}

/// A check that was not proved.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// The name of its rule.
    pub rule: String,
    /// The rule's number in the Common Weakness Enumeration, if it is about security.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cwe: Option<u32>,
    /// How sure it is.
    pub level: Level,
    /// Where the check is.
    #[serde(flatten)]
    pub place: Place,
    /// Which value fails, and how.
    pub message: String,
    /// Where the value came from, and where it goes.
    pub trace: Vec<TraceStep>,
}

impl Warning {
    /// A warning with no trace.
    pub fn new(rule: &str, level: Level, place: Place, message: String) -> Warning {
        Warning { rule: rule.into(), cwe: None, level, place, message, trace: Vec::new() }
    }
}

/// What a notice is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoticeKind {
    /// Part of the input could not be read, and was not analysed.
    Unreadable,
    /// Time ran out.
    Timeout,
    /// A method ran over its budget, and got a coarser result that is still sound.
    Degraded,
    /// Classes that the input uses were not found.
    MissingClasses,
    /// The results rest on an assumption: about reflection that an entry reaches, or open calls.
    Assumption,
    /// Rules of the user's own did not run to their end, so their warnings may be missing.
    Unfinished,
    /// Anything else.
    #[serde(other)]
    Other,
}

/// Something that the user should know and that is not a warning.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notice {
    /// What it is about.
    pub kind: NoticeKind,
    /// One line of text.
    pub message: String,
}

impl Notice {
    /// A notice of `kind`.
    pub fn new(kind: NoticeKind, message: impl Into<String>) -> Notice {
        Notice { kind, message: message.into() }
    }
}

/// How the checks of one rule came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// Proved, the trivial ones included.
    pub safe: usize,
    /// Proved with no need for an analysis.
    pub trivial: usize,
    /// At [`Level::Possible`].
    pub possible: usize,
    /// At [`Level::Likely`].
    pub likely: usize,
    /// At [`Level::Definite`].
    pub definite: usize,
}

impl Counts {
    pub(crate) fn at(&mut self, level: Level) -> &mut usize {
        match level {
            Level::Possible => &mut self.possible,
            Level::Likely => &mut self.likely,
            Level::Definite => &mut self.definite,
        }
    }

    /// All the checks.
    pub fn total(&self) -> usize {
        [self.possible, self.likely, self.definite]
            .into_iter()
            .fold(self.safe, usize::saturating_add)
    }
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Counts) {
        self.safe = self.safe.saturating_add(other.safe);
        self.trivial = self.trivial.saturating_add(other.trivial);
        self.possible = self.possible.saturating_add(other.possible);
        self.likely = self.likely.saturating_add(other.likely);
        self.definite = self.definite.saturating_add(other.definite);
    }
}

/// The size of a run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Info {
    /// The classes of the input.
    pub classes: usize,
    /// Their methods with code.
    pub methods: usize,
    /// The methods that ran over their budget.
    pub degraded: usize,
    /// The parts of the input that could not be read.
    pub unreadable: usize,
    /// The methods with code that no entry reaches.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub not_analysed: usize,
    /// The warnings that are not listed since they are suppressed.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub suppressed: usize,
    /// The warnings that are not listed since a baseline has them.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub in_baseline: usize,
}

impl std::ops::AddAssign<&Info> for Info {
    fn add_assign(&mut self, other: &Info) {
        let Info { classes, methods, degraded, unreadable, not_analysed, suppressed, in_baseline } =
            *other;
        for (own, more) in [
            (&mut self.classes, classes),
            (&mut self.methods, methods),
            (&mut self.degraded, degraded),
            (&mut self.unreadable, unreadable),
            (&mut self.not_analysed, not_analysed),
            (&mut self.suppressed, suppressed),
            (&mut self.in_baseline, in_baseline),
        ] {
            *own = own.saturating_add(more);
        }
    }
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

/// Errors that may get out of an entry.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Escape {
    /// Their type, if anything is known of it.
    pub class: Option<String>,
    /// Whether their class is exactly that, and no subtype.
    pub is_exact: bool,
    /// The types that they cannot have, since a handler would have caught them.
    pub except: Vec<String>,
    /// Some of the places that raise them.
    pub places: Vec<Place>,
}

/// The ways in which a whole program can end, besides failures of the runtime itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exits {
    /// Whether an entry may return.
    pub may_return: bool,
    /// Whether the program may halt, or run for ever.
    pub may_not_end: bool,
    /// The errors that may get out of an entry.
    pub errors: Vec<Escape>,
    /// The assertions outside the input that are reached and not proved. They get no warning.
    pub other_assertions: Vec<Place>,
}

/// A method in a part of a call graph.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Caller {
    /// Its class, name and parameters.
    pub name: String,
    /// Those of its callees that the part has, as positions in it.
    pub callees: Vec<usize>,
    /// How many methods it calls in the whole graph.
    pub callee_count: usize,
    /// How many call it.
    pub caller_count: usize,
}

/// What a run found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of the JSON form.
    pub format: u32,
    /// The size of the run.
    pub info: Info,
    /// The settings that can change a result.
    pub configuration: BTreeMap<String, Value>,
    /// How the checks came out, by rule, at every level.
    pub checks: BTreeMap<String, Counts>,
    /// The same by package, for all rules together.
    #[serde(default)]
    pub packages: BTreeMap<String, Counts>,
    /// The warnings at the level asked for and above, by class and line.
    pub warnings: Vec<Warning>,
    /// What else the user should know.
    pub notices: Vec<Notice>,
    /// How the program can end, if it was followed from its entries.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exits: Option<Exits>,
    /// The files that were written beside the report, relative to it.
    pub files: Vec<String>,
    /// The graphs of the methods that were [drawn](crate::outputs::FinishedRun::draw), with their states.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub graphs: Vec<Value>,
    /// The call graph around those methods, which come first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub calls: Vec<Caller>,
    /// What checks, listeners, outputs or the callback have added, under keys of their own.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub extra: BTreeMap<String, Value>,
    /// Times, thread counts and absolute paths.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub run: BTreeMap<String, Value>,
}

/// Why a stored report cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// It is not the JSON of a report.
    #[error("not a report: {0}")]
    Malformed(String),
    /// A later release wrote it.
    #[error("the report has format {0}, and this release reads up to format {FORMAT}")]
    TooNew(u32),
}

impl Report {
    pub(crate) fn empty() -> Report {
        Report {
            format: FORMAT,
            info: Info::default(),
            configuration: BTreeMap::new(),
            checks: BTreeMap::new(),
            packages: BTreeMap::new(),
            graphs: Vec::new(),
            calls: Vec::new(),
            warnings: Vec::new(),
            notices: Vec::new(),
            exits: None,
            files: Vec::new(),
            extra: BTreeMap::new(),
            run: BTreeMap::new(),
        }
    }

    /// The counts of all rules together.
    pub fn totals(&self) -> Counts {
        let mut totals = Counts::default();
        self.checks.values().for_each(|&counts| totals += counts);
        totals
    }

    /// Whether part of the input was unreadable, time ran out, or rules did not run to their end.
    pub fn is_incomplete(&self) -> bool {
        use NoticeKind::{Timeout, Unfinished, Unreadable};
        self.notices.iter().any(|notice| matches!(notice.kind, Unreadable | Timeout | Unfinished))
    }

    /// The counts of the package that a class is in.
    pub(crate) fn package_of(&mut self, class: &str) -> &mut Counts {
        self.packages.entry(class.rsplit_once('.').map_or("", |own| own.0).into()).or_default()
    }

    /// The lowest level that it lists.
    pub fn level(&self) -> Level {
        self.configuration
            .get("level")
            .and_then(|name| Level::named(name.as_str()?))
            .unwrap_or(Level::Likely)
    }

    /// Lists no warnings below a level, which must not be below its [own](Self::level).
    pub fn raise_level(&mut self, level: Level) {
        self.warnings.retain(|warning| warning.level >= level);
        self.configuration.insert("level".into(), level.name().into());
    }

    /// The warnings without their repeats. A compiler copies a `finally` block, and with it each check.
    pub fn distinct_warnings(&self) -> impl Iterator<Item = &Warning> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.warnings.iter().filter(move |&warning| seen.insert(warning))
    }

    /// Puts the warnings in the order of their files and lines.
    pub fn sort_warnings(&mut self) {
        fn key(warning: &Warning) -> (&Option<String>, Option<u32>, &String) {
            (&warning.place.file, warning.place.line, &warning.place.class)
        }
        self.warnings.sort_by(|a, b| key(a).cmp(&key(b)));
    }

    /// Writes the JSON form, with a line end after it.
    pub fn write_json(&self, mut out: impl std::io::Write) -> std::io::Result<()> {
        writeln!(out, "{}", lisa_text::printable_in_json(&serde_json::to_string_pretty(self)?))
    }

    /// Reads the JSON form.
    pub fn from_json(text: &str) -> Result<Report, ReportError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let text = text.trim_start_matches('\u{feff}');
        let malformed = |error: serde_json::Error| ReportError::Malformed(error.to_string());
        match serde_json::from_str::<Version>(text).map_err(malformed)?.format {
            ..=FORMAT => serde_json::from_str(text).map_err(malformed),
            newer => Err(ReportError::TooNew(newer)),
        }
    }
}
