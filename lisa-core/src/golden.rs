//! Golden tests: a run is compared with a report that was stored and read earlier.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use crate::outputs::{Files, FinishedRun};
use crate::program::Program;
use crate::report::Report;
use crate::states::Storage;
use crate::{LisaConfig, RunError};

/// The environment variable that asks for the stored reports to be rewritten.
const UPDATE_VARIABLE: &str = "LISA_UPDATE_EXPECTED";

const REPORT: &str = "report.json";
/// How many lines that differ are listed.
const MAX_LINES: usize = 20;

type Comparer = dyn Fn(&str, &str, &str) -> Vec<String> + Send + Sync;

/// Why a golden test failed.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum GoldenError {
    /// The run and the stored report differ, in the fields listed.
    #[error("{} differs from this run:\n  {}\nIf the run is right, set {UPDATE_VARIABLE}=1, run again, and read the new file.", .0.display(), .1.join("\n  "))]
    Differs(PathBuf, Vec<String>),
    /// There is no stored report.
    #[error("{} is missing. Set {UPDATE_VARIABLE}=1 to write it, and read it.", .0.display())]
    Missing(PathBuf),
    /// An update was asked for where `CI` is set.
    #[error("{} is out of date, and expected results are never updated in CI", .0.display())]
    UpdateInCi(PathBuf),
    /// The stored report could not be read or written.
    #[error("{}: {}", .0.display(), .1)]
    File(PathBuf, String),
    /// States that were kept everywhere, and those that were replayed, differ in the ways listed.
    #[error("the states that were kept and those that were replayed differ:\n  {}", .0.join("\n  "))]
    Storage(Vec<String>),
    /// The analysis could not run.
    #[error(transparent)]
    Run(#[from] RunError),
}

/// As `Display`, so that `unwrap` in a test prints the differences one to a line.
impl std::fmt::Debug for GoldenError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

/// Runs analyses, and compares each with `NAME/report.json` and the files beside it, in a folder of expected results.
///
/// ```no_run
/// use lisa_core::{LisaConfig, golden::GoldenExecutor, program::Program};
///
/// let (config, program) = (LisaConfig::new(), Program::new());
/// GoldenExecutor::new("expected-results").perform("empty", &config, &program).unwrap();
/// ```
#[derive(Clone)]
pub struct GoldenExecutor {
    root: PathBuf,
    update: bool,
    in_ci: bool,
    comparer: Arc<Comparer>,
    compares_storage: bool,
}

impl GoldenExecutor {
    /// An executor for the folder `root`. It updates only if `LISA_UPDATE_EXPECTED` is 1, and never
    /// if `CI` is set.
    pub fn new(root: impl AsRef<Path>) -> Self {
        GoldenExecutor {
            root: root.as_ref().into(),
            comparer: Arc::new(compare_files),
            compares_storage: false,
            update: std::env::var_os(UPDATE_VARIABLE).is_some_and(|value| value == "1"),
            in_ci: std::env::var_os("CI")
                .is_some_and(|value| !value.is_empty() && value != "false"),
        }
    }

    /// Compares files by `comparer`, which is given a file's name, the stored text and the new one, and
    /// lists the differences that matter. The default is [`compare_files`].
    pub fn comparer(
        mut self,
        comparer: impl Fn(&str, &str, &str) -> Vec<String> + Send + Sync + 'static,
    ) -> Self {
        self.comparer = Arc::new(comparer);
        self
    }

    /// Whether [`perform`](Self::perform) also runs with each [`Storage`], and checks that both give
    /// the same report and the same state at each point.
    pub fn compare_storage(mut self, compares: bool) -> Self {
        self.compares_storage = compares;
        self
    }

    /// Runs `config` on `program`, and compares the report and each file that it lists with those
    /// stored under `name`. The files are kept in memory, and the working directory is not used.
    pub fn perform(
        &self,
        name: &str,
        config: &LisaConfig,
        program: &Program,
    ) -> Result<(), GoldenError> {
        let files = Files::new(None);
        let report = config.run_into(program, (&files, None), Box::new(|_| {}))?;
        for (file, bytes) in files.contents().iter().filter(|(file, _)| *file != REPORT) {
            self.compare_text(name, file, &String::from_utf8_lossy(bytes))?;
        }
        self.compare(name, &report)?;
        if self.compares_storage { check_storage(config, program) } else { Ok(()) }
    }

    /// Compares a report, without its `run`, with the one stored under `name`.
    pub fn compare(&self, name: &str, report: &Report) -> Result<(), GoldenError> {
        self.compare_text(name, REPORT, &comparable(report.clone()))
    }

    /// Compares any text with the file stored under `name`.
    pub fn compare_text(&self, name: &str, file: &str, text: &str) -> Result<(), GoldenError> {
        let path = self.root.join(name).join(file);
        let failed = |error: std::io::Error| GoldenError::File(path.clone(), error.to_string());
        let mismatch = match std::fs::read_to_string(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                GoldenError::Missing(path.clone())
            }
            Err(error) => return Err(failed(error)),
            Ok(stored) => {
                match (self.comparer)(file, stored.trim_start_matches('\u{feff}'), text) {
                    found if found.is_empty() => return Ok(()),
                    found => GoldenError::Differs(path.clone(), found),
                }
            }
        };
        match (self.update, self.in_ci) {
            (false, _) => Err(mismatch),
            (true, true) => Err(GoldenError::UpdateInCi(path)),
            (true, false) => {
                let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
                folder.and_then(|()| std::fs::write(&path, text)).map_err(failed)
            }
        }
    }
}

impl std::fmt::Debug for GoldenExecutor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("GoldenExecutor").field("root", &self.root).finish_non_exhaustive()
    }
}

fn comparable(mut report: Report) -> String {
    report.run.clear();
    serde_json::to_string_pretty(&report).expect("a report has only strings for keys") + "\n"
}

/// Checks that states which are kept everywhere, and those replayed from loop heads, say the same.
pub fn check_storage(config: &LisaConfig, program: &Program) -> Result<(), GoldenError> {
    let run = |storage| {
        let mut states = String::new();
        let list = |run: &mut FinishedRun| {
            for method in run.methods() {
                let name = program.qualified_signature(method);
                run.states(method, |store| {
                    for at in store.positions() {
                        let (before, value) =
                            (store.before(at, |point| point.describe()), store.describe_value(at));
                        let (block, value) = (at.block.index(), value.join(", "));
                        states += &format!("{name} b{block}.{}: {{{before}}} {value}\n", at.index);
                    }
                });
            }
        };
        let report =
            config.run_into(program, (&Files::new(None), Some(storage)), Box::new(list))?;
        Ok::<_, RunError>((comparable(report), states))
    };
    let (kept, replayed) = (run(Storage::Everywhere)?, run(Storage::LoopHeads)?);
    let found = [
        compare_files(REPORT, &kept.0, &replayed.0),
        compare_files("states", &kept.1, &replayed.1),
    ]
    .concat();
    if found.is_empty() { Ok(()) } else { Err(GoldenError::Storage(found)) }
}

/// The differences between two texts: by field if the file is JSON, and else by line.
pub fn compare_files(file: &str, expected: &str, actual: &str) -> Vec<String> {
    let mut found = Vec::new();
    let parse = |text| serde_json::from_str::<Value>(text).map_err(|error| error.to_string());
    match file.ends_with(".json").then(|| (parse(expected), parse(actual))) {
        Some((Ok(expected), Ok(actual))) => {
            differences("", Some(&expected), Some(&actual), &mut found)
        }
        Some((Err(error), _) | (_, Err(error))) => found.push(format!("not JSON: {error}")),
        None => {
            let (mut expected, mut actual) = (expected.lines(), actual.lines());
            let pairs = std::iter::repeat_with(|| [expected.next(), actual.next()]);
            let pairs = pairs.take_while(|pair| *pair != [None, None]).zip(1..);
            for (pair, number) in pairs.filter(|([old, new], _)| old != new).take(MAX_LINES) {
                let [old, new] =
                    pair.map(|line| line.map_or("nothing".into(), |line| format!("`{line}`")));
                found.push(format!("line {number}: expected {old}, found {new}"));
            }
        }
    }
    found
}

/// Lists the fields in which two values differ. `serde_json` bounds how deep they nest.
fn differences(
    path: &str,
    expected: Option<&Value>,
    actual: Option<&Value>,
    found: &mut Vec<String>,
) {
    match (expected, actual) {
        _ if expected == actual => {}
        (Some(Value::Object(expected)), Some(Value::Object(actual))) => {
            let added = actual.keys().filter(|key| !expected.contains_key(*key));
            for key in expected.keys().chain(added) {
                let path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
                differences(&path, expected.get(key), actual.get(key), found);
            }
        }
        (Some(Value::Array(expected)), Some(Value::Array(actual))) => {
            // Entries that both have are left out, so that one more warning is one difference.
            let only_in = |own: &'_ [Value], other: &[Value]| -> Vec<usize> {
                (0..own.len()).filter(|&index| !other.contains(&own[index])).collect()
            };
            let (gone, new) = (only_in(expected, actual), only_in(actual, expected));
            if gone.is_empty() && new.is_empty() {
                found.push(format!("{path}: the same entries, in another order or number"));
            }
            for pair in 0..gone.len().max(new.len()) {
                let (gone, new) = (gone.get(pair), new.get(pair));
                let path = format!("{path}[{}]", gone.or(new).unwrap_or(&0));
                differences(&path, gone.map(|&i| &expected[i]), new.map(|&i| &actual[i]), found);
            }
        }
        _ => {
            let show = |value: Option<&Value>| value.map_or("nothing".into(), Value::to_string);
            found.push(format!("{path}: expected {}, found {}", show(expected), show(actual)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::{Notice, NoticeKind};

    fn executor(root: &Path, update: bool, in_ci: bool) -> GoldenExecutor {
        GoldenExecutor { update, in_ci, ..GoldenExecutor::new(root) }
    }

    #[test]
    fn updates_only_on_request_and_never_in_ci() {
        let root = tempfile::tempdir().unwrap();
        let compare =
            |update, in_ci| executor(root.path(), update, in_ci).compare("a", &Report::empty());
        assert!(matches!(compare(false, false), Err(GoldenError::Missing(_))));
        assert!(matches!(compare(true, true), Err(GoldenError::UpdateInCi(_))));
        assert!(!root.path().join("a").exists());
        compare(true, false).unwrap();
        compare(false, true).unwrap();
    }

    #[test]
    fn names_each_field_that_differs_and_ignores_the_run() {
        let root = tempfile::tempdir().unwrap();
        let mut report = Report::empty();
        report.notices =
            vec![Notice::new(NoticeKind::Other, "a"), Notice::new(NoticeKind::Other, "b")];
        executor(root.path(), true, false).compare("a", &report).unwrap();

        report.info.methods = 7;
        report.notices[1].message = "c".into();
        report.files.push("x.dot".into());
        report.run.insert("threads".into(), 2.into());
        let Err(GoldenError::Differs(_, found)) =
            executor(root.path(), false, false).compare("a", &report)
        else {
            panic!("the reports differ")
        };
        let expected = [
            r#"files[0]: expected nothing, found "x.dot""#,
            "info.methods: expected 0, found 7",
            r#"notices[1].message: expected "b", found "c""#,
        ];
        assert_eq!(found, expected);
    }
}
