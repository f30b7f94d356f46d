//! Compiles the sources of a whole program once, for both its analysis and its replay.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use tempfile::TempDir;

use crate::classpath::project::is_project;
use crate::classpath::{Installation, cause, has_extension, is_archive, javac};
use crate::{JavaFrontend, LoadError};

const VERIFIER: (&str, &str) =
    ("org/sosy_lab/sv_benchmarks/Verifier.java", include_str!("../java/declared/Verifier.java"));

/// A frontend whose sources have been compiled. The class files last as long as this does.
#[derive(Debug)]
#[doc(hidden)]
pub struct Compiled {
    frontend: JavaFrontend,
    _scratch: Option<TempDir>,
}

impl Compiled {
    /// The frontend, with the class files in place of the sources.
    pub fn frontend(&self) -> &JavaFrontend {
        &self.frontend
    }
}

fn walk(folder: &Path) -> walkdir::IntoIter {
    walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter()
}

/// The `.java` files below a folder, in order. It is an error if part of it cannot be read.
#[doc(hidden)]
pub fn java_files(folder: &Path) -> Result<Vec<PathBuf>, LoadError> {
    let mut files = Vec::new();
    for entry in walk(folder) {
        match entry {
            // macOS keeps the attributes of `A.java` in `._A.java`.
            Ok(entry) if entry.file_name().as_encoded_bytes().starts_with(b"._") => {}
            Ok(entry) if entry.file_type().is_file() && has_extension(entry.path(), "java") => {
                files.push(entry.into_path())
            }
            Ok(_) => {}
            Err(error) => {
                if let (Some(path), Some(io)) = (error.path(), error.io_error())
                    && (!path.is_symlink() || has_extension(path, "java"))
                {
                    let message = format!("cannot read {}: {}", path.display(), cause(io));
                    return Err(LoadError::NoInput(vec![message]));
                }
            }
        }
    }
    Ok(files)
}

/// The sources that an input stands for, if it is not code that has been built.
fn sources_of(input: &Path) -> Result<Vec<PathBuf>, LoadError> {
    let is_built =
        |file: walkdir::DirEntry| has_extension(file.path(), "class") || is_archive(file.path());
    if has_extension(input, "java") && input.is_file() {
        Ok(vec![input.into()])
    } else if input.is_dir() && !is_project(input) && !walk(input).flatten().any(is_built) {
        java_files(input)
    } else {
        Ok(Vec::new())
    }
}

impl JavaFrontend {
    /// Compiles the inputs that are `.java` files, or folders with sources and no classes. They may
    /// use `org.sosy_lab.sv_benchmarks.Verifier` without shipping it.
    ///
    /// Sources that need no class path are compiled only once for each `cache` folder.
    #[doc(hidden)]
    pub fn compile(&self, cache: Option<&Path>) -> Result<Compiled, LoadError> {
        let mut frontend = self.clone();
        let mut sources = Vec::new();
        for input in std::mem::take(&mut frontend.inputs) {
            match sources_of(&input)? {
                own if own.is_empty() => frontend.inputs.push(input),
                own => sources.extend(own),
            }
        }
        if sources.is_empty() {
            return Ok(Compiled { frontend, _scratch: None });
        }
        let mut seen = FxHashSet::default();
        sources.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));

        let mut visible = frontend.inputs.clone();
        visible.retain(|path| path.is_dir() || has_extension(path, "jar"));
        visible.extend(self.open_class_path(drop)?.paths);
        let cache = cache.filter(|_| visible.is_empty());
        let home = Installation::locate(&self.jdk)?.map(|jdk| jdk.home);
        let scratch = javac::temporary_folder()?;
        let build = |output: &Path| {
            let bundled = scratch.path().join("bundled");
            javac::unpack(&bundled, &[VERIFIER])?;
            visible.push(bundled);
            javac::compile(&sources, &visible, home.as_deref(), output)
        };
        let classes = javac::build_once(&sources, home.as_deref(), cache, scratch.path(), build)?;
        // A class that has just been compiled wins over an older copy.
        frontend.inputs.insert(0, classes);
        Ok(Compiled { frontend, _scratch: Some(scratch) })
    }
}
