//! Finds the class files in each kind of input. What cannot be read becomes a notice.

use std::path::{Path, PathBuf};

use super::archive::{Archive, MAX_NESTED_SIZE, TOO_DENSE};
use super::collected::{Inputs, VERSIONED};
use super::files::{MAX_CLASS_SIZE, read_file};
use super::project::{Layout, is_project};
use super::{ClassPath, Entry, Installation, cause, has_extension, is_archive, javac, label};
use crate::LoadError;
use crate::classfile::ClassFile;

/// How many archives deep classes are looked for: a jar in a war in an ear.
const MAX_NESTING: u32 = 3;
const LIBRARY_FOLDERS: [&str; 2] = ["WEB-INF/lib", "BOOT-INF/lib"];

fn is_library(path: &Path) -> bool {
    path.parent().is_some_and(|folder| LIBRARY_FOLDERS.iter().any(|own| folder.ends_with(own)))
}

/// Why a folder or archive gave nothing.
fn no_classes(has_sources: bool) -> String {
    match has_sources {
        true => "it holds sources but no class files; name what was built from them, or the `.java` files themselves",
        false => "it holds no class files",
    }
    .into()
}

/// Reads inputs. The libraries that they bring along join the class path.
pub(crate) struct InputReader<'a> {
    read: Inputs,
    class_path: &'a mut ClassPath,
    jdk: Option<&'a Installation>,
    with_tests: bool,
}

impl<'a> InputReader<'a> {
    pub(crate) fn new(
        class_path: &'a mut ClassPath,
        jdk: Option<&'a Installation>,
        with_tests: bool,
    ) -> Self {
        InputReader { read: Inputs::default(), class_path, jdk, with_tests }
    }

    pub(crate) fn read(mut self, inputs: &[PathBuf]) -> Result<Inputs, LoadError> {
        let is_source = |path: &&Path| has_extension(path, "java") && path.is_file();
        let (sources, others): (Vec<_>, Vec<_>) =
            inputs.iter().map(PathBuf::as_path).partition(is_source);
        let mut failures = Vec::new();
        for input in &others {
            if let Err(why) = self.input(input) {
                self.read.unreadable(&label(input), &why);
                failures.push(format!("cannot read {}: {why}", input.display()));
            }
        }
        if !sources.is_empty() {
            let binaries =
                others.into_iter().filter(|path| path.is_dir() || has_extension(path, "jar"));
            let visible: Vec<_> =
                binaries.map(PathBuf::from).chain(self.class_path.paths.clone()).collect();
            let mut folders: Vec<_> = sources.iter().filter_map(|source| source.parent()).collect();
            folders.dedup();
            self.class_path.inputs.extend(folders.into_iter().map(|at| Entry::Folder(at.into())));
            let compiled = javac::temporary_folder()?;
            let home = self.jdk.map(|jdk| jdk.home.as_path());
            javac::compile(&sources, &visible, home, compiled.path())?;
            if let Err(why) = self.folder(compiled.path(), "") {
                failures.push(format!("javac gave nothing to analyse: {why}"));
            }
        }
        if self.read.classes.is_empty() {
            if failures.is_empty() {
                failures = self.read.notices.into_iter().map(|notice| notice.message).collect();
            }
            return Err(LoadError::NoInput(failures));
        }
        self.read.add_summary_notices();
        Ok(self.read)
    }

    fn input(&mut self, path: &Path) -> Result<(), String> {
        if let Some(module) = path.to_str().and_then(|text| text.strip_prefix("jdk:")) {
            self.module(module)
        } else if is_project(path) {
            self.project(path)
        } else if path.is_dir() {
            self.folder(path, &label(path))
        } else if has_extension(path, "class") {
            let class =
                ClassFile::parse(read_file(path, MAX_CLASS_SIZE)?).map_err(|error| error.0)?;
            let package = class.declared.name.rsplit_once('.').map_or("", |(package, _)| package);
            self.read.partial_folders.push(package.replace('.', "/"));
            self.read.add(class, label(path));
            Ok(())
        } else {
            let archive = Archive::open(path)?;
            match self.archive(&archive, &label(path), 1, &mut archive.allowance()) {
                true => Ok(()),
                false => {
                    Err(no_classes(archive.names().any(|(_, entry)| has_extension(entry, "java"))))
                }
            }
        }
    }

    fn module(&mut self, module: &str) -> Result<(), String> {
        let jdk = self.jdk.ok_or("there is no JDK to take it from; name one with --jdk")?;
        if !jdk.modules().iter().any(|own| own == module) {
            return Err("the JDK has no such module".into());
        }
        let files: Vec<_> = jdk
            .class_files(module)?
            .into_iter()
            .filter(|file| file != "module-info.class")
            .collect();
        let read = |file: &String| {
            jdk.read_from(module, file)?.ok_or_else(|| "the image does not hold it".into())
        };
        self.read.add_all(&files, |file| format!("jdk:{module}/{file}"), read);
        if files.is_empty() { Err(no_classes(false)) } else { Ok(()) }
    }

    fn project(&mut self, root: &Path) -> Result<(), String> {
        let Layout { classes, resources, libraries } = Layout::of(root, self.with_tests);
        let mut is_built = false;
        for folder in classes {
            let name = Path::new(&label(root)).join(folder.strip_prefix(root).unwrap_or(&folder));
            // A module with only resources has a folder with no classes.
            is_built |= self.folder(&folder, &name.to_string_lossy()).is_ok();
        }
        self.class_path.inputs.extend(resources.into_iter().map(Entry::Folder));
        libraries.iter().for_each(|library| self.read.notices.extend(self.class_path.add(library)));
        if is_built { Ok(()) } else { Err("the project has no class files; build it first".into()) }
    }

    /// The class files below a folder or, if there are none, the archives.
    fn folder(&mut self, root: &Path, name: &str) -> Result<(), String> {
        let inside = |path: &Path| {
            Path::new(name).join(path.strip_prefix(root).unwrap_or(path)).display().to_string()
        };
        self.class_path.inputs.push(Entry::Folder(root.into()));
        let (mut files, mut archives, mut has_sources) = (Vec::new(), Vec::new(), false);
        for entry in walkdir::WalkDir::new(root).follow_links(true).sort_by_file_name() {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if has_extension(entry.path(), "class") => files.push(entry.into_path()),
                Ok(entry) if is_archive(entry.path()) => archives.push(entry.into_path()),
                Ok(entry) => has_sources |= has_extension(entry.path(), "java"),
                // A loop of links leads to nothing new, and nor does a dangling link to another file.
                Err(error) => {
                    if let (Some(path), Some(io)) = (error.path(), error.io_error())
                        && (!path.is_symlink() || has_extension(path, "class"))
                    {
                        self.read.unreadable(&inside(path), &cause(io));
                    }
                }
            }
        }
        files.sort_by_key(|file| file.to_string_lossy().contains(VERSIONED));
        self.read.add_all(&files, |file| inside(file), |file| read_file(file, MAX_CLASS_SIZE));
        let mut has_code = !files.is_empty();
        for path in archives {
            if !files.is_empty() {
                self.read.notices.extend(self.class_path.add(&path));
                continue;
            }
            has_code |= match Archive::open(&path) {
                Ok(archive) => self.archive(&archive, &inside(&path), 1, &mut archive.allowance()),
                Err(why) => {
                    self.read.unreadable(&inside(&path), &why);
                    true
                }
            };
        }
        if has_code { Ok(()) } else { Err(no_classes(has_sources)) }
    }

    /// Reads an archive, and says whether it holds code, readable or not. `allowance` is how much the
    /// archives inside it may still unpack to.
    fn archive(&mut self, archive: &Archive, name: &str, depth: u32, allowance: &mut u64) -> bool {
        let entries = archive.names().filter(|(_, entry)| !entry.ends_with('/'));
        let (mut classes, others): (Vec<_>, Vec<_>) =
            entries.partition(|(_, entry)| has_extension(entry, "class"));
        classes.sort_by(|(_, a), (_, b)| {
            (a.starts_with(VERSIONED), a).cmp(&(b.starts_with(VERSIONED), b))
        });
        let read = |&(number, _): &(usize, String)| archive.read(number, MAX_CLASS_SIZE);
        self.read.add_all(&classes, |(_, entry)| format!("{name}!/{entry}"), read);

        if others.iter().any(|(_, entry)| has_extension(entry, "properties")) {
            self.class_path.inputs.push(Entry::archive(archive.clone(), ""));
        }
        let mut has_code = !classes.is_empty();
        for (number, entry) in others.into_iter().filter(|(_, entry)| is_archive(entry)) {
            let inner_name = format!("{name}!/{entry}");
            let mut open = || {
                if depth == MAX_NESTING {
                    return Err(format!("archives are nested more than {MAX_NESTING} deep"));
                }
                let inner = Archive::from_bytes(archive.read(number, MAX_NESTED_SIZE)?)?;
                *allowance = allowance.checked_sub(inner.unpacked_size()).ok_or(TOO_DENSE)?;
                Ok(inner)
            };
            match open() {
                Ok(inner)
                    if is_library(entry.as_ref())
                        || (has_extension(name, "ear") && entry.starts_with("lib/")) =>
                {
                    self.class_path.add_archive(inner, "");
                }
                Ok(inner) => has_code |= self.archive(&inner, &inner_name, depth + 1, allowance),
                Err(why) => {
                    self.read.unreadable(&inner_name, &why);
                    has_code = true;
                }
            }
        }
        has_code
    }
}
