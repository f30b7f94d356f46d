//! Maven and Gradle projects that have been built. Their build tools are never run: the folders are
//! recognised by convention.

use std::path::{Path, PathBuf};

const BUILD_FILES: [&str; 5] =
    ["pom.xml", "build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"];
/// The folders that hold no modules.
const SKIPPED: [&str; 5] = ["target", "build", "buildSrc", "src", "node_modules"];
/// How many folders down a module may be.
const MAX_DEPTH: usize = 5;

pub(crate) fn is_project(folder: &Path) -> bool {
    BUILD_FILES.iter().any(|name| folder.join(name).is_file())
}

/// A project's folder and those below it that may be modules, in order. A Gradle module needs no
/// build file of its own.
pub(crate) fn modules(project: &Path) -> Vec<PathBuf> {
    let is_candidate = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0
            || (entry.file_type().is_dir() && !name.starts_with('.') && !SKIPPED.contains(&&*name))
    };
    let walk = walkdir::WalkDir::new(project).max_depth(MAX_DEPTH).sort_by_file_name();
    let folders =
        walk.into_iter().filter_entry(is_candidate).flatten().map(walkdir::DirEntry::into_path);
    folders
        .filter(|folder| ["target", "build", "src"].iter().any(|name| folder.join(name).is_dir()))
        .collect()
}

/// The folders that hold a module's main classes, or those of its tests.
fn outputs(module: &Path, tests: bool) -> Vec<PathBuf> {
    let (maven, gradle) =
        if tests { ("target/test-classes", "test") } else { ("target/classes", "main") };
    let languages = module.join("build/classes").read_dir().into_iter().flatten().flatten();
    let mut folders: Vec<_> = languages.map(|language| language.path().join(gradle)).collect();
    folders.sort();
    folders.push(module.join(maven));
    folders.retain(|folder| folder.is_dir());
    folders
}

/// What a project gives to analyse, and what it adds to the class path.
pub(super) struct Layout {
    pub(super) classes: Vec<PathBuf>,
    /// Gradle keeps these apart from the classes.
    pub(super) resources: Vec<PathBuf>,
    pub(super) libraries: Vec<PathBuf>,
}

impl Layout {
    pub(super) fn of(project: &Path, with_tests: bool) -> Layout {
        let own = modules(project);
        let kinds = if with_tests { &[false, true][..] } else { &[false] };
        let classes = kinds
            .iter()
            .flat_map(|&tests| own.iter().flat_map(move |module| outputs(module, tests)))
            .collect();

        let absolute = project.canonicalize().unwrap_or_else(|_| project.into());
        let root = absolute
            .ancestors()
            .take_while(|folder| is_project(folder))
            .last()
            .filter(|&root| root != absolute);
        let siblings = root
            .map(modules)
            .unwrap_or_default()
            .into_iter()
            .filter(|module| !module.starts_with(&absolute));
        let copied = own
            .iter()
            .map(|module| module.join("target/dependency"))
            .filter(|folder| folder.is_dir());
        let libraries = siblings
            .flat_map(|module| outputs(&module, false))
            .chain(copied.map(|folder| folder.join("*")));
        let resources = own.iter().map(|module| module.join("build/resources/main")).collect();
        Layout { classes, resources, libraries: libraries.collect() }
    }
}
