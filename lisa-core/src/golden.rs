//! Golden tests: a run is compared with a report that was stored and read earlier.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::program::Program;
use crate::report::Report;
use crate::{LisaConfig, RunError};

/// The environment variable that asks for the stored reports to be rewritten.
const UPDATE_VARIABLE: &str = "LISA_UPDATE_EXPECTED";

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

/// Runs analyses, and compares each with `NAME/report.json` in a folder of expected results.
///
/// ```no_run
/// use lisa_core::{LisaConfig, golden::GoldenExecutor, program::Program};
///
/// let (config, program) = (LisaConfig::new(), Program::new());
/// GoldenExecutor::new("expected-results").perform("empty", &config, &program).unwrap();
/// ```
#[derive(Clone, Debug)]
pub struct GoldenExecutor {
    root: PathBuf,
    update: bool,
    in_ci: bool,
}

impl GoldenExecutor {
    /// An executor for the folder `root`. It updates only if `LISA_UPDATE_EXPECTED` is 1, and never
    /// if `CI` is set.
    pub fn new(root: impl AsRef<Path>) -> Self {
        GoldenExecutor {
            root: root.as_ref().into(),
            update: std::env::var_os(UPDATE_VARIABLE).is_some_and(|value| value == "1"),
            in_ci: std::env::var_os("CI")
                .is_some_and(|value| !value.is_empty() && value != "false"),
        }
    }

    /// Runs `config` on `program`, and compares the report with the one stored under `name`.
    pub fn perform(
        &self,
        name: &str,
        config: &LisaConfig,
        program: &Program,
    ) -> Result<(), GoldenError> {
        self.compare(name, &config.run(program)?)
    }

    /// Compares a report, without its `run`, with the one stored under `name`.
    pub fn compare(&self, name: &str, report: &Report) -> Result<(), GoldenError> {
        let folder = self.root.join(name);
        let path = folder.join("report.json");
        let failed =
            |error: &dyn std::fmt::Display| GoldenError::File(path.clone(), error.to_string());
        let mut report = report.clone();
        report.run.clear();
        let mismatch = match std::fs::read_to_string(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                GoldenError::Missing(path.clone())
            }
            Err(error) => return Err(failed(&error)),
            Ok(text) => match serde_json::from_str(text.trim_start_matches('\u{feff}')) {
                Err(error) => failed(&error),
                Ok(expected) => {
                    let actual = serde_json::to_value(&report).map_err(|error| failed(&error))?;
                    let mut found = Vec::new();
                    differences("", Some(&expected), Some(&actual), &mut found);
                    if found.is_empty() {
                        return Ok(());
                    }
                    GoldenError::Differs(path.clone(), found)
                }
            },
        };
        match (self.update, self.in_ci) {
            (false, _) => Err(mismatch),
            (true, true) => Err(GoldenError::UpdateInCi(path)),
            (true, false) => std::fs::create_dir_all(&folder)
                .and_then(|()| report.write_json(std::fs::File::create(&path)?))
                .map_err(|error| failed(&error)),
        }
    }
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
        GoldenExecutor { root: root.into(), update, in_ci }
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
