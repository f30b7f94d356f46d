//! Finds the source files that class files name.

use std::path::{Component, Path, PathBuf};

use crate::classpath::project;

/// Where sources usually are, from the folder of a project.
const LAYOUTS: [&str; 8] = [
    "",
    "src/main/java",
    "src/main/kotlin",
    "src/main/scala",
    "src/main/groovy",
    "src/test/java",
    "src/test/kotlin",
    "src",
];
/// How far above an input its project may be: `build/classes/java/main` is four folders down.
const MAX_CLIMB: usize = 4;

/// A source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// Where it is.
    pub path: PathBuf,
    /// Its lines.
    pub lines: Vec<String>,
}

/// The places to look for the sources of some inputs.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    roots: Vec<PathBuf>,
    /// Sources that were given as input, and the folders of class files that were.
    files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
}

impl Sources {
    /// Looks in `roots`, then beside the inputs and in the usual layouts around them.
    pub fn new(roots: &[PathBuf], inputs: &[PathBuf]) -> Sources {
        let mut sources = Sources::default();
        let mut projects = roots.to_vec();
        for input in inputs {
            match input.extension().and_then(|extension| extension.to_str()) {
                Some("java") => sources.files.push(input.clone()),
                Some("class") => sources.folders.extend(input.parent().map(Into::into)),
                _ => {}
            }
            if project::is_project(input) {
                projects.extend(project::modules(input));
            }
            projects.extend(input.ancestors().take(MAX_CLIMB + 1).map(Into::into));
        }
        projects.push(PathBuf::new());
        for root in projects.iter().flat_map(|project| LAYOUTS.map(|layout| project.join(layout))) {
            if !sources.roots.contains(&root) && (root.as_os_str().is_empty() || root.is_dir()) {
                sources.roots.push(root);
            }
        }
        sources
    }

    /// The source with a path such as `shop/Cart.java`, as a report gives it.
    pub fn find(&self, file: &str) -> Option<Source> {
        let file = Path::new(file);
        // The path comes from a class file, and must not lead out of the roots.
        let name = file
            .file_name()
            .filter(|_| file.components().all(|c| matches!(c, Component::Normal(_))))?;
        let given = self.files.iter().filter(|path| path.ends_with(file));
        let given_elsewhere = self.files.iter().filter(|path| path.ends_with(name));
        let mut candidates = (given.chain(given_elsewhere).cloned())
            .chain(self.roots.iter().map(|root| root.join(file)))
            .chain(self.folders.iter().map(|folder| folder.join(name)));
        let path = candidates.find(|path| path.is_file())?;
        let bytes = std::fs::read(&path).ok()?;
        let text = lisa_text::decode(bytes.clone())
            .unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect());
        let lines = text.replace("\r\n", "\n").split(['\n', '\r']).map(Into::into).collect();
        Some(Source { path, lines })
    }
}
