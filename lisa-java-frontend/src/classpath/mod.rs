//! Where class files come from: the input, the class path and the JDK.

mod archive;
mod collected;
mod files;
mod input;
pub(crate) mod javac;
mod jdk;
pub(crate) mod project;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use archive::Archive;
use files::MAX_CLASS_SIZE;
pub(crate) use files::cause;
pub(crate) use input::InputReader;
pub(crate) use jdk::Installation;
pub use jdk::Jdk;
use lisa_core::report::{Notice, NoticeKind};
use rustc_hash::FxHashSet;

/// Whether a name ends in `.extension`, in either case.
pub(crate) fn has_extension(name: impl AsRef<Path>, extension: &str) -> bool {
    name.as_ref().extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(crate) fn is_archive(name: impl AsRef<Path>) -> bool {
    ["jar", "war", "ear", "jmod"].iter().any(|extension| has_extension(&name, extension))
}

/// How a file is named in notices: as it was given, unless that would show an absolute path.
fn label(path: &Path) -> String {
    let name = path.file_name().filter(|_| path.is_absolute());
    name.map_or(path, Path::new).display().to_string()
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

impl Entry {
    fn archive(archive: Archive, prefix: &'static str) -> Entry {
        Entry::Archive { archive, prefix, packages: OnceLock::new() }
    }

    fn read(&self, path: &str) -> Option<Result<Vec<u8>, String>> {
        match self {
            Entry::Folder(folder) => {
                let file = Some(folder.join(path)).filter(|file| file.is_file())?;
                Some(files::read_file(&file, MAX_CLASS_SIZE))
            }
            Entry::Archive { archive, prefix, .. } => {
                Some(archive.read(archive.find(&format!("{prefix}{path}"))?, MAX_CLASS_SIZE))
            }
        }
    }
}

/// Code that the input uses, and that is not reported on.
#[derive(Default)]
pub(crate) struct ClassPath {
    entries: Vec<Entry>,
    /// The folders and archives of the input, which only resources are looked for in.
    inputs: Vec<Entry>,
    /// The entries that are files or folders of their own, for `javac`.
    pub(crate) paths: Vec<PathBuf>,
}

impl ClassPath {
    /// Adds a folder, an archive, or with `folder/*` the jars of a folder. Gives a notice for each
    /// that cannot be read.
    pub(crate) fn add(&mut self, entry: &Path) -> Vec<Notice> {
        let notice = |path: &Path, why: String| {
            let message = format!("cannot read {} of the class path: {why}", label(path));
            Notice::new(NoticeKind::MissingClasses, message)
        };
        let mut paths = vec![entry.to_owned()];
        if entry.file_name().is_some_and(|name| name == "*") {
            let folder =
                entry.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
            match folder.read_dir() {
                Ok(files) => {
                    paths = files
                        .flatten()
                        .map(|file| file.path())
                        .filter(|file| has_extension(file, "jar"))
                        .collect()
                }
                Err(error) => return vec![notice(folder, cause(&error))],
            }
            paths.sort();
        }
        paths
            .iter()
            .filter_map(|path| self.add_one(path).err().map(|why| notice(path, why)))
            .collect()
    }

    fn add_one(&mut self, path: &Path) -> Result<(), String> {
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
        self.entries.push(Entry::archive(archive, prefix));
    }

    /// The first class file at a path such as `shop/Cart.class`.
    pub(crate) fn read(&self, path: &str) -> Result<Option<Vec<u8>>, String> {
        self.entries.iter().find_map(|entry| entry.read(path)).transpose()
    }

    /// The files at a path such as `shop/app.properties`, in the input and then the class path.
    pub(crate) fn resources(&self, path: &str) -> impl Iterator<Item = Vec<u8>> {
        // The analysed code chooses the path, which must stay below the class path.
        let is_below =
            !path.split('/').any(|part| matches!(part, "" | "..")) && !path.contains(['\\', ':']);
        let paths =
            ["", "WEB-INF/classes/", "BOOT-INF/classes/"].map(|root| format!("{root}{path}"));
        let entries = self.inputs.iter().chain(&self.entries).filter(move |_| is_below);
        entries.filter_map(move |entry| paths.iter().find_map(|path| entry.read(path))?.ok())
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
