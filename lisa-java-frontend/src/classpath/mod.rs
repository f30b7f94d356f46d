//! Where class files come from: the input, the class path and the JDK.

mod archive;
mod input;
mod javac;
mod jdk;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub(crate) use archive::cause;
use archive::{Archive, MAX_CLASS_SIZE};
pub(crate) use input::Inputs;
pub(crate) use jdk::Installation;
pub use jdk::Jdk;
use rustc_hash::FxHashSet;

/// Whether a name ends in `.extension`, in either case.
fn has_extension(name: impl AsRef<Path>, extension: &str) -> bool {
    name.as_ref().extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

enum Entry {
    Folder(PathBuf),
    Archive {
        archive: Archive,
        /// Where the classes are in it.
        prefix: &'static str,
        packages: OnceLock<FxHashSet<String>>,
    },
}

/// Code that the input uses, and that is not reported on.
#[derive(Default)]
pub(crate) struct ClassPath {
    entries: Vec<Entry>,
    /// The entries that are files or folders of their own, for `javac`.
    paths: Vec<PathBuf>,
}

impl ClassPath {
    /// Adds a folder, an archive, or with `folder/*` the jars of a folder.
    pub(crate) fn add(&mut self, path: &Path) -> Result<(), String> {
        if path.file_name().is_some_and(|name| name == "*") {
            let folder =
                path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
            let files =
                folder.read_dir().map_err(|error| cause(&error))?.flatten().map(|e| e.path());
            let mut jars: Vec<_> = files.filter(|file| has_extension(file, "jar")).collect();
            jars.sort();
            let add = |jar: &PathBuf| self.add(jar).map_err(|e| format!("{}: {e}", jar.display()));
            // One bad jar does not keep the others out.
            return jars.iter().map(add).fold(Ok(()), Result::and);
        }
        if path.is_dir() {
            self.entries.push(Entry::Folder(path.into()));
        } else {
            self.add_archive(
                Archive::open(path)?,
                if has_extension(path, "jmod") { "classes/" } else { "" },
            );
        }
        self.paths.push(path.into());
        Ok(())
    }

    fn add_archive(&mut self, archive: Archive, prefix: &'static str) {
        self.entries.push(Entry::Archive { archive, prefix, packages: OnceLock::new() });
    }

    /// The first class file at a path such as `shop/Cart.class`.
    pub(crate) fn read(&self, path: &str) -> Result<Option<Vec<u8>>, String> {
        let read = |entry: &Entry| match entry {
            Entry::Folder(folder) => {
                let file = Some(folder.join(path)).filter(|file| file.is_file())?;
                Some(archive::read_file(&file, MAX_CLASS_SIZE))
            }
            Entry::Archive { archive, prefix, .. } => {
                Some(archive.read(archive.find(&format!("{prefix}{path}"))?, MAX_CLASS_SIZE))
            }
        };
        self.entries.iter().find_map(read).transpose()
    }

    /// Whether there may be classes in a folder such as `shop/cart`.
    pub(crate) fn has_package(&self, folder: &str) -> bool {
        self.entries.iter().any(|entry| match entry {
            Entry::Folder(root) => root.join(folder).is_dir(),
            Entry::Archive { archive, prefix, packages } => {
                let package = |(_, name): (usize, String)| {
                    let class = name.strip_prefix(prefix)?.strip_suffix(".class")?;
                    Some(class.rsplit_once('/').map_or("", |(folder, _)| folder).to_owned())
                };
                packages
                    .get_or_init(|| archive.names().filter_map(package).collect())
                    .contains(folder)
            }
        })
    }
}
