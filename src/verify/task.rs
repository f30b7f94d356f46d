//! The task and property files of SV-COMP. A task's expected verdicts are never read.

use std::path::{Path, PathBuf};

use lisa_java_frontend::java_files;
use serde::Deserialize;

use super::{Property, VerifyError};

/// The entry of a task whose property file names none.
const DEFAULT_ENTRY: &str = "Main";
/// The formulas that are known, without their spaces.
const FORMULAS: [(&str, Property); 2] = [
    ("Gassert", Property::Assertions),
    ("G!uncaught(java.lang.RuntimeException)", Property::Exceptions),
];

fn unusable(path: &Path, cause: impl Into<String>) -> VerifyError {
    VerifyError::Task { path: path.into(), cause: cause.into() }
}

fn read(path: &Path) -> Result<String, VerifyError> {
    // A pipe or device could keep a reader waiting.
    if path.exists() && !path.is_file() {
        return Err(unusable(path, "it is not a regular file"));
    }
    lisa_text::read(path).map_err(|error| unusable(path, error.cause))
}

/// What a property file (`.prp`) says, as in `CHECK( init(Main.main()), LTL(G assert) )`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Specification {
    /// The property.
    pub property: Property,
    /// Where the program starts, as [`Verification::entry`](super::Verification::entry) takes it.
    pub entry: String,
}

impl Specification {
    /// Reads a property file.
    pub fn read(path: impl AsRef<Path>) -> Result<Specification, VerifyError> {
        let path = path.as_ref();
        Specification::parse(&read(path)?).ok_or_else(|| {
            let known = "`CHECK(init(C.main()), LTL(F))`, where F is `G assert` or \
                         `G ! uncaught(java.lang.RuntimeException)`";
            unusable(path, format!("the property is not {known}"))
        })
    }

    fn parse(text: &str) -> Option<Specification> {
        let text: String = text.split_whitespace().collect();
        let inner = text.strip_prefix("CHECK(")?.strip_suffix("))")?;
        let (start, formula) = inner.split_once("LTL(")?;
        let method = match start {
            "" => DEFAULT_ENTRY,
            start => start.strip_prefix("init(")?.strip_suffix("()),")?,
        };
        let &(_, property) = FORMULAS.iter().find(|(known, _)| *known == formula)?;
        Some(Specification {
            property,
            entry: method.strip_suffix(".main").unwrap_or(method).into(),
        })
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`input_files` must be a path or a list of paths")]
enum Paths {
    One(PathBuf),
    Many(Vec<PathBuf>),
}

#[derive(Deserialize)]
struct Definition {
    input_files: Paths,
    #[serde(default)]
    properties: Vec<PropertyEntry>,
    #[serde(default)]
    options: Options,
}

#[derive(Deserialize)]
struct PropertyEntry {
    property_file: PathBuf,
}

#[derive(Default, Deserialize)]
struct Options {
    language: Option<String>,
}

/// A task file (`.yml`): the sources of a program, and the properties to ask of it.
///
/// ```no_run
/// use lisa::java::JavaFrontend;
/// use lisa::verify::{Property, Task, Verification};
///
/// let task = Task::read("task.yml")?;
/// let asked = task.specification(Some(Property::Assertions))?;
/// let frontend = task.inputs().iter().fold(JavaFrontend::new(), JavaFrontend::input);
/// let verification = Verification::new(frontend, asked.property).entry(asked.entry);
/// let outcome = verification.command_line(false).run()?;
/// # Ok::<(), lisa::verify::VerifyError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Task {
    path: PathBuf,
    inputs: Vec<PathBuf>,
    property_files: Vec<PathBuf>,
}

impl Task {
    /// Reads a task file. The paths in it are relative to it.
    pub fn read(path: impl AsRef<Path>) -> Result<Task, VerifyError> {
        let path = path.as_ref();
        let definition: Definition = serde_saphyr::from_str(&read(path)?)
            .map_err(|error| unusable(path, error.without_snippet().to_string()))?;
        if let Some(other) = definition.options.language.filter(|l| !l.eq_ignore_ascii_case("java"))
        {
            return Err(unusable(path, format!("its language is {other}, not Java")));
        }
        let folder = path.parent().unwrap_or(path);
        let named = match definition.input_files {
            Paths::One(one) => vec![one],
            Paths::Many(many) => many,
        };
        let mut inputs = Vec::new();
        for name in named {
            let input = folder.join(&name);
            if name.as_os_str().is_empty() || !input.exists() {
                return Err(unusable(
                    path,
                    format!("its input `{}` does not exist", name.display()),
                ));
            }
            // Class files that lie among the sources may be older than they are.
            let sources = if input.is_dir() { java_files(&input)? } else { Vec::new() };
            inputs.extend(if sources.is_empty() { vec![input] } else { sources });
        }
        if inputs.is_empty() {
            return Err(unusable(path, "`input_files` is empty"));
        }
        let files = definition.properties.iter().map(|entry| folder.join(&entry.property_file));
        Ok(Task { path: path.into(), inputs, property_files: files.collect() })
    }

    /// The inputs for the frontend.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// What the task says of a property or, with `None`, of the only known one that it lists.
    pub fn specification(&self, property: Option<Property>) -> Result<Specification, VerifyError> {
        let mut known = Vec::new();
        for file in &self.property_files {
            known.extend(Specification::parse(&read(file)?));
        }
        known.retain(|own| property.is_none_or(|wanted| own.property == wanted));
        known.dedup();
        match (known.pop(), known.is_empty(), property) {
            (Some(only), true, _) => Ok(only),
            (None, _, Some(property)) => {
                Ok(Specification { property, entry: DEFAULT_ENTRY.into() })
            }
            (Some(_), _, Some(_)) => Err(unusable(
                &self.path,
                "it has several entries; give a `.prp` file as --property",
            )),
            (found, _, None) => {
                let count =
                    if found.is_some() { "several properties" } else { "no known property" };
                let advice = "choose with `--property assertions` or `--property exceptions`";
                Err(unusable(&self.path, format!("it has {count}; {advice}")))
            }
        }
    }
}
