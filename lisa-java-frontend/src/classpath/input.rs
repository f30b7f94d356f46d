//! Reads the classes that are to be analysed. What cannot be read becomes a notice.

use std::path::{Path, PathBuf};

use lisa_core::report::{Notice, NoticeKind};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::archive::{Archive, MAX_CLASS_SIZE, MAX_NESTED_SIZE, read_file};
use super::project::{Layout, is_project};
use super::{ClassPath, Installation, cause, has_extension, javac, label};
use crate::LoadError;
use crate::classfile::{ClassFile, Flags, NEWEST_VERSION};

/// How many archives deep classes are looked for: a jar in a war in an ear.
const MAX_NESTING: u32 = 3;
const LIBRARY_FOLDERS: [&str; 2] = ["WEB-INF/lib/", "BOOT-INF/lib/"];
const VERSIONED: &str = "META-INF/versions/";

/// The classes of the input, in the order of the inputs, each name once.
#[derive(Default)]
pub(crate) struct Inputs {
    /// Each class, and the file that it came from.
    pub(crate) classes: Vec<(ClassFile, String)>,
    pub(crate) notices: Vec<Notice>,
    /// The folder, such as `shop/cart`, of each class file that could not be read.
    pub(crate) broken_folders: Vec<String>,
    with_tests: bool,
    names: FxHashSet<String>,
    duplicates: Vec<String>,
}

impl Inputs {
    /// Libraries that an input brings along join `class_path`.
    pub(crate) fn read(
        inputs: &[PathBuf],
        with_tests: bool,
        class_path: &mut ClassPath,
        jdk: Option<&Installation>,
    ) -> Result<Inputs, LoadError> {
        let mut read = Inputs { with_tests, ..Inputs::default() };
        let is_source = |path: &&PathBuf| has_extension(path, "java") && path.is_file();
        let (sources, others): (Vec<_>, Vec<_>) = inputs.iter().partition(is_source);
        let mut failures = Vec::new();
        for input in &others {
            if let Err(why) = read.input(input, class_path, jdk) {
                read.unreadable(&label(input), &why);
                failures.push(format!("cannot read {}: {why}", input.display()));
            }
        }
        if !sources.is_empty() {
            let sources: Vec<&Path> = sources.into_iter().map(PathBuf::as_path).collect();
            let binaries =
                others.into_iter().filter(|path| path.is_dir() || has_extension(path, "jar"));
            let visible: Vec<_> = binaries.chain(&class_path.paths).cloned().collect();
            let compiled = javac::compile(&sources, &visible, jdk.map(|jdk| jdk.home.as_path()))?;
            if let Err(why) = read.folder(compiled.path(), "") {
                failures.push(format!("javac gave nothing to analyse: {why}"));
            }
        }
        if read.classes.is_empty() {
            if failures.is_empty() {
                failures = read.notices.into_iter().map(|notice| notice.message).collect();
            }
            return Err(LoadError::NoInput(failures));
        }
        read.add_summary_notices();
        Ok(read)
    }

    fn unreadable(&mut self, label: &str, why: &str) {
        self.notices
            .push(Notice::new(NoticeKind::Unreadable, format!("cannot read {label}: {why}")));
    }

    fn input(
        &mut self,
        path: &Path,
        class_path: &mut ClassPath,
        jdk: Option<&Installation>,
    ) -> Result<(), String> {
        if let Some(module) = path.to_str().and_then(|text| text.strip_prefix("jdk:")) {
            return self.module(
                module,
                jdk.ok_or("there is no JDK to take it from; name one with --jdk")?,
            );
        }
        if is_project(path) {
            return self.project(path, class_path);
        }
        if path.is_dir() {
            return self.folder(path, &label(path));
        }
        if has_extension(path, "class") {
            let class = ClassFile::parse(read_file(path, MAX_CLASS_SIZE)?).map_err(|e| e.0)?;
            self.add(class, label(path));
            return Ok(());
        }
        let archive = Archive::open(path)?;
        match self.archive(&archive, &label(path), class_path, 1) {
            0 if archive.names().any(|(_, entry)| has_extension(entry, "java")) => {
                Err("it holds sources but no class files; name the jar that was built from them"
                    .into())
            }
            0 => Err("it holds no class files".into()),
            _ => Ok(()),
        }
    }

    fn project(&mut self, root: &Path, class_path: &mut ClassPath) -> Result<(), String> {
        let Layout { classes, libraries } = Layout::of(root, self.with_tests);
        let mut is_built = false;
        for folder in classes {
            let name = Path::new(&label(root)).join(folder.strip_prefix(root).unwrap_or(&folder));
            // A module with only resources has a folder with no classes.
            is_built |= self.folder(&folder, &name.to_string_lossy()).is_ok();
        }
        for library in libraries {
            self.notices.extend(class_path.add(&library));
        }
        if is_built { Ok(()) } else { Err("the project has no class files; build it first".into()) }
    }

    fn module(&mut self, module: &str, jdk: &Installation) -> Result<(), String> {
        let files = jdk.class_files(module)?;
        if files.is_empty() {
            return Err("the JDK has no such module".into());
        }
        self.add_all(
            &files,
            |file| format!("jdk:{module}/{file}"),
            |file| jdk.read_from(module, file)?.ok_or_else(|| "the image does not hold it".into()),
        );
        Ok(())
    }

    fn folder(&mut self, root: &Path, name: &str) -> Result<(), String> {
        let inside = |path: &Path| {
            Path::new(name).join(path.strip_prefix(root).unwrap_or(path)).display().to_string()
        };
        let (mut files, mut has_sources) = (Vec::new(), false);
        for entry in walkdir::WalkDir::new(root).follow_links(true).sort_by_file_name() {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) if has_extension(entry.path(), "class") => files.push(entry.into_path()),
                Ok(entry) => has_sources |= has_extension(entry.path(), "java"),
                // A loop of links leads to nothing new, and nor does a dangling link to another file.
                Err(error) => {
                    if let (Some(path), Some(io)) = (error.path(), error.io_error())
                        && (!path.is_symlink() || has_extension(path, "class"))
                    {
                        self.unreadable(&inside(path), &cause(io));
                    }
                }
            }
        }
        match (files.is_empty(), has_sources) {
            (true, true) => return Err(
                "it holds sources but no class files; build it first, or name the `.java` files"
                    .into(),
            ),
            (true, false) => return Err("it holds no class files".into()),
            _ => {}
        }
        files.sort_by_key(|file| file.to_string_lossy().contains(VERSIONED));
        self.add_all(&files, |file| inside(file), |file| read_file(file, MAX_CLASS_SIZE));
        Ok(())
    }

    /// Reads an archive, and says how many class files it holds.
    fn archive(
        &mut self,
        archive: &Archive,
        name: &str,
        class_path: &mut ClassPath,
        depth: u32,
    ) -> usize {
        let mut entries: Vec<_> = archive.names().collect();
        entries.sort_by(|(_, a), (_, b)| {
            (a.starts_with(VERSIONED), a).cmp(&(b.starts_with(VERSIONED), b))
        });
        let (classes, others): (Vec<_>, Vec<_>) = entries
            .into_iter()
            .partition(|(_, entry)| has_extension(entry, "class") && !entry.ends_with('/'));
        self.add_all(
            &classes,
            |(_, entry)| format!("{name}!/{entry}"),
            |&(number, _)| archive.read(number, MAX_CLASS_SIZE),
        );

        let mut count = classes.len();
        for (number, entry) in others {
            let is_jar = has_extension(&entry, "jar");
            let is_ear = has_extension(name, "ear");
            let is_library = is_jar
                && (LIBRARY_FOLDERS.iter().any(|folder| entry.starts_with(folder))
                    || (is_ear && entry.starts_with("lib/")));
            if !is_library && !(is_ear && (is_jar || has_extension(&entry, "war"))) {
                continue;
            }
            let inner_name = format!("{name}!/{entry}");
            match archive.read(number, MAX_NESTED_SIZE).and_then(Archive::from_bytes) {
                Err(why) => self.unreadable(&inner_name, &why),
                Ok(inner) if is_library => class_path.add_archive(inner, ""),
                Ok(inner) if depth < MAX_NESTING => {
                    count += self.archive(&inner, &inner_name, class_path, depth + 1)
                }
                Ok(_) => self.unreadable(&inner_name, "archives are nested too deep"),
            }
        }
        count
    }

    fn add_all<T: Sync>(
        &mut self,
        files: &[T],
        name: impl Fn(&T) -> String,
        read: impl Fn(&T) -> Result<Vec<u8>, String> + Sync,
    ) {
        let parse = |file: &T| ClassFile::parse(read(file)?).map_err(|error| error.0);
        for (file, parsed) in files.iter().zip(files.par_iter().map(parse).collect::<Vec<_>>()) {
            match parsed {
                Ok(class) => self.add(class, name(file)),
                Err(why) => {
                    let name = name(file);
                    self.unreadable(&name, &why);
                    self.broken_folders
                        .push(name.rsplit_once('/').map_or("", |(folder, _)| folder).into());
                }
            }
        }
    }

    fn add(&mut self, class: ClassFile, origin: String) {
        if class.declared.flags.any(Flags::MODULE) {
            return;
        }
        if self.names.insert(class.declared.name.clone()) {
            self.classes.push((class, origin));
        } else if !origin.contains(VERSIONED) {
            self.duplicates.push(class.declared.name);
        }
    }

    fn add_summary_notices(&mut self) {
        let newest = self.classes.iter().map(|(class, _)| class.declared.version).max();
        if let Some(version) = newest.filter(|&version| version > NEWEST_VERSION) {
            let message = format!(
                "the input has classes for Java {}, which are read as if for Java {}",
                version - 44,
                NEWEST_VERSION - 44
            );
            self.notices.push(Notice::new(NoticeKind::Other, message));
        }
        if !self.duplicates.is_empty() {
            let message = format!(
                "only the first copy is analysed of each class that the input holds more than once: {}",
                crate::some_of(std::mem::take(&mut self.duplicates))
            );
            self.notices.push(Notice::new(NoticeKind::Other, message));
        }
    }
}
