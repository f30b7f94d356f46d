//! Finds the source files that class files name.

use std::fs::File;
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use zip::ZipArchive;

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
/// How many bytes of a source in an archive are read.
const MAX_SOURCE: u64 = 16 << 20;

/// A source file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// Where it is. One in an archive has a path such as `a-sources.jar!/shop/Cart.java`.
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
    jars: Vec<Jar>,
    /// Further roots, of which none comes before another.
    modules: Vec<PathBuf>,
}

/// An archive of sources, which is opened when it is first needed.
#[derive(Clone, Debug)]
struct Jar(PathBuf, Arc<OnceLock<Option<Mutex<ZipArchive<File>>>>>);

impl Jar {
    fn read(&self, name: &str) -> Option<(PathBuf, Vec<u8>)> {
        let archive =
            self.1.get_or_init(|| Some(ZipArchive::new(File::open(&self.0).ok()?).ok()?.into()));
        let (mut archive, mut bytes) = (archive.as_ref()?.lock().ok()?, Vec::new());
        archive.by_name(name).ok()?.take(MAX_SOURCE).read_to_end(&mut bytes).ok()?;
        Some((format!("{}!/{name}", self.0.display()).into(), bytes))
    }
}

impl Sources {
    /// Looks in `roots`, then beside the inputs and in the usual layouts around them, and last in archives:
    /// those among `roots`, and `a-sources.jar` for an input `a.jar`.
    pub fn new(roots: &[PathBuf], inputs: &[PathBuf]) -> Sources {
        let mut sources = Sources::default();
        let (mut jars, mut projects): (Vec<_>, Vec<_>) =
            roots.iter().cloned().partition(|root| root.is_file());
        for input in inputs {
            match input.extension().and_then(|extension| extension.to_str()) {
                Some("java") => sources.files.push(input.clone()),
                Some("class") => sources.folders.extend(input.parent().map(Into::into)),
                Some("jar" | "war") => {
                    let mut name = input.file_stem().unwrap_or_default().to_owned();
                    name.push("-sources.jar");
                    jars.extend(Some(input.with_file_name(name)).filter(|jar| jar.is_file()));
                }
                _ => {}
            }
            if project::is_project(input) {
                projects.extend(project::modules(input));
            }
            projects.extend(input.ancestors().take(MAX_CLIMB + 1).map(Into::into));
        }
        sources.jars = jars.into_iter().map(|path| Jar(path, Arc::default())).collect();
        projects.push(PathBuf::new());
        for root in projects.iter().flat_map(|project| LAYOUTS.map(|layout| project.join(layout))) {
            if !sources.roots.contains(&root) && (root.as_os_str().is_empty() || root.is_dir()) {
                sources.roots.push(root);
            }
        }
        sources
    }

    /// Looks in `roots`, and then in the modules of a project whose classes are not at hand. A source that
    /// several of those have is not found, since any of them may be meant.
    #[doc(hidden)]
    pub fn of_project(roots: &[PathBuf], project: &Path) -> Sources {
        let mut sources = Sources::new(roots, &[]);
        sources.roots.retain(|own| roots.iter().any(|root| own.starts_with(root)));
        let modules = project::modules(project).into_iter().chain([project.into()]);
        sources.modules = modules
            .flat_map(|own| LAYOUTS.map(|layout| own.join(layout)))
            .filter(|own| own.is_dir())
            .collect();
        sources.modules.sort();
        sources.modules.dedup();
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
        let in_one_module = || {
            let mut all =
                self.modules.iter().map(|root| root.join(file)).filter(|path| path.is_file());
            all.next().filter(|_| all.next().is_none())
        };
        let (path, bytes) = match candidates.find(|path| path.is_file()).or_else(in_one_module) {
            Some(path) => std::fs::read(&path).ok().map(|bytes| (path, bytes))?,
            None => self.jars.iter().find_map(|jar| jar.read(file.to_str()?))?,
        };
        let text = lisa_text::decode(bytes.clone())
            .unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect());
        let lines = text.replace("\r\n", "\n").split(['\n', '\r']).map(Into::into).collect();
        Some(Source { path, lines })
    }
}
