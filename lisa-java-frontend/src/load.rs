//! Turns inputs into a program.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use lisa_core::program::{Program, TypeId, Unit};
use lisa_core::report::{Notice, NoticeKind};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::classfile::{ClassFile, Result as ClassResult};
use crate::classpath::{ClassPath, InputReader, Installation, Jdk};
use crate::hierarchy::{self, Class, Classes, MethodRef, Origin};
use crate::lower::{ClassLowering, Uses};
use crate::models::{JavaLibrary, Models, log_unknown};

/// How many calls deep the class path is followed. A call beyond that is open.
const CLASS_PATH_DEPTH: usize = 4;

/// Why there is no program.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// No input gave a class. There is a line for each.
    #[error("{}", if .0.is_empty() { "the input holds no classes".into() } else { .0.join("\n") })]
    NoInput(Vec<String>),
    /// The folder named as the JDK is not one.
    #[error("{} is not a JDK: {cause}", path.display())]
    #[non_exhaustive]
    Jdk {
        /// The folder.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A file that should hold a class path cannot be read.
    #[error("cannot read the class path in {}: {cause}", path.display())]
    #[non_exhaustive]
    ClassPathFile {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The `.java` files could not be compiled.
    #[error("{0}")]
    Javac(String),
    /// A model file cannot be used.
    #[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
    #[non_exhaustive]
    Model {
        /// The file.
        path: PathBuf,
        /// The line of the fault.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
}

#[derive(Clone, Debug)]
enum ClassPathEntry {
    Path(PathBuf),
    File(PathBuf),
}

impl ClassPathEntry {
    fn paths(&self) -> Result<Vec<PathBuf>, LoadError> {
        match self {
            ClassPathEntry::Path(path) => Ok(vec![path.clone()]),
            ClassPathEntry::File(file) => {
                let text = lisa_text::read(file).map_err(|error| LoadError::ClassPathFile {
                    path: error.path,
                    cause: error.cause,
                })?;
                let paths = text.split(['\n', '\r']).map(str::trim).flat_map(std::env::split_paths);
                Ok(paths.filter(|path| !path.as_os_str().is_empty()).collect())
            }
        }
    }
}

/// Loads Java code. See the [crate's example](crate).
#[derive(Clone, Debug, Default)]
pub struct JavaFrontend {
    pub(crate) inputs: Vec<PathBuf>,
    class_path: Vec<ClassPathEntry>,
    models: Vec<PathBuf>,
    pub(crate) jdk: Jdk,
    pub(crate) with_tests: bool,
    with_assertions: bool,
}

impl JavaFrontend {
    /// No input yet, and the JDK that is installed.
    pub fn new() -> Self {
        JavaFrontend::default()
    }

    /// Adds code to analyse: a class file, a folder, a jar, war, ear or jmod, a `.java` file, a built
    /// Maven or Gradle project, or a module of the JDK as `jdk:java.base`.
    pub fn input(mut self, input: impl Into<PathBuf>) -> Self {
        self.inputs.push(input.into());
        self
    }

    /// Adds code that is used but not reported on: a folder, an archive, or `folder/*`.
    pub fn class_path(mut self, entry: impl Into<PathBuf>) -> Self {
        self.class_path.push(ClassPathEntry::Path(entry.into()));
        self
    }

    /// Adds the class path that a file holds, as `mvn dependency:build-classpath` writes it or with
    /// an entry on each line.
    pub fn class_path_file(mut self, file: impl Into<PathBuf>) -> Self {
        self.class_path.push(ClassPathEntry::File(file.into()));
        self
    }

    /// Adds a file of library models, which win over the bundled ones.
    pub fn models(mut self, file: impl Into<PathBuf>) -> Self {
        self.models.push(file.into());
        self
    }

    /// Whether a Maven or Gradle project gives its test classes too.
    pub fn tests(mut self, with_tests: bool) -> Self {
        self.with_tests = with_tests;
        self
    }

    /// Whether the program is taken to run with `-ea`. By default it may run with or without.
    pub fn assertions(mut self, are_enabled: bool) -> Self {
        self.with_assertions = are_enabled;
        self
    }

    /// Where the classes of the platform come from.
    pub fn jdk(mut self, jdk: Jdk) -> Self {
        self.jdk = jdk;
        self
    }

    pub(crate) fn open_class_path(
        &self,
        mut notify: impl FnMut(Notice),
    ) -> Result<ClassPath, LoadError> {
        let mut class_path = ClassPath::default();
        let entries = self.class_path.iter().map(ClassPathEntry::paths);
        for entry in &entries.collect::<Result<Vec<_>, _>>()?.concat() {
            class_path.add(entry).into_iter().for_each(&mut notify);
        }
        Ok(class_path)
    }

    /// Reads and lowers the input. What cannot be read becomes a notice of the program, as long as
    /// some class can.
    pub fn load(&self) -> Result<Program, LoadError> {
        let start = Instant::now();
        let models = Models::load(&self.models)?;
        let jdk = Installation::locate(&self.jdk)?;
        let mut program = Program::new();
        let mut class_path = self.open_class_path(|notice| program.add_notice(notice))?;
        let inputs =
            InputReader::new(&mut class_path, jdk.as_ref(), self.with_tests).read(&self.inputs)?;
        inputs.notices.into_iter().for_each(|notice| program.add_notice(notice));
        let (files, origins): (Vec<_>, Vec<_>) = inputs.classes.into_iter().unzip();
        let class = |ClassFile { declared, pool }| {
            Class::new(&program, Origin::Input, declared, Some(pool))
        };
        let mut own: Vec<Class> = files.into_par_iter().map(class).collect();
        hierarchy::mark_members_used_unseen(&mut own);
        log::info!("read {} classes in {:.2?}", own.len(), start.elapsed());

        let mut classes =
            Classes::new(&program, own, inputs.partial_folders, class_path, jdk, models);
        classes.with_assertions = self.with_assertions;
        let classes = Arc::new(classes);
        program.set_hierarchy(classes.clone());
        lower_all(&mut program, &classes, &origins)?;
        log::info!("loaded the program in {:.2?}", start.elapsed());
        Ok(program)
    }
}

/// A class of the input, with the faults that kept some of its methods from being lowered.
struct Lowered<'c> {
    unit: Option<Unit>,
    faults: Vec<String>,
    uses: Uses<'c>,
}

fn lower_input<'c>(program: &Program, classes: &'c Classes, class: &'c Class) -> Lowered<'c> {
    let mut lowering = ClassLowering::new(program, classes, class);
    let methods = (0..class.declared.methods.len()).map(|position| MethodRef { class, position });
    let ids: ClassResult<Vec<_>> = classes
        .link(program, class)
        .and_then(|()| methods.clone().map(|method| classes.method_id(program, method)).collect());
    let (unit, faults) = match ids {
        Err(fault) => (None, vec![fault.0]),
        Ok(ids) => {
            let faults = methods.zip(&ids).filter_map(|(method, &id)| {
                let fault = lowering.method(method).err()?;
                Some(format!("in {}, {fault}", program.signature(id)))
            });
            let faults = faults.collect();
            (Some(Unit::new(class.ty, ids)), faults)
        }
    };
    Lowered { unit, faults, uses: lowering.finish() }
}

/// Lowers the methods of the class path that `uses` calls, so that they can be summarised.
fn lower_class_path<'c>(program: &Program, classes: &'c Classes, uses: &mut Uses<'c>) {
    for _ in 0..CLASS_PATH_DEPTH {
        let mut wanted = std::mem::take(&mut uses.wanted);
        wanted.retain(|&id, _| program.body(id).is_none());
        let lower = |(id, method): (_, MethodRef<'c>)| {
            let mut lowering = ClassLowering::new(program, classes, method.class);
            if let Err(fault) = lowering.method(method) {
                log_unknown(program, id, &fault.0);
            }
            lowering.finish()
        };
        wanted
            .into_par_iter()
            .map(lower)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|more| uses.merge(more));
    }
}

fn lower_all(
    program: &mut Program,
    classes: &Arc<Classes>,
    origins: &[String],
) -> Result<(), LoadError> {
    let inputs = classes.inputs().par_iter().with_max_len(4);
    let mut lowered: Vec<Lowered> =
        inputs.map(|class| lower_input(program, classes, class)).collect();
    let missing = classes.missing(program);

    let whole =
        classes.inputs().iter().zip(&lowered).filter(|(_, lowered)| lowered.faults.is_empty());
    let whole: FxHashSet<TypeId> = whole.map(|(class, _)| class.ty).collect();
    let is_whole = |ty| whole.contains(&ty);
    let faulty = classes.inputs().iter().filter(|class| !is_whole(class.ty));
    let faulty: FxHashSet<&str> = faulty.map(Class::package).collect();
    classes.inputs().par_iter().zip(&mut lowered).for_each(|(class, lowered)| {
        let Some(unit) = &mut lowered.unit else { return };
        let is_package_whole = !faulty.contains(class.package());
        unit.closed_fields = hierarchy::closed_fields(classes, program, class, is_whole);
        unit.closed_methods =
            hierarchy::closed_methods(classes, program, class, (is_whole, is_package_whole));
    });
    let mut uses = Uses::default();
    for (origin, lowered) in origins.iter().zip(lowered) {
        if let Some(first) = lowered.faults.first() {
            let more = match lowered.faults.len() - 1 {
                0 => String::new(),
                more => format!(" (and {more} more of its methods)"),
            };
            let message = format!("cannot read {origin}: {first}{more}");
            program.add_notice(Notice::new(NoticeKind::Unreadable, message));
        }
        lowered.unit.into_iter().for_each(|unit| program.add_unit(unit));
        uses.merge(lowered.uses);
    }
    lower_class_path(program, classes, &mut uses);
    let library = JavaLibrary::new(program, classes.clone(), &uses);
    library.check_bodies(program)?;
    program.set_library(Arc::new(library));

    if !missing.is_empty() {
        let message = format!(
            "nothing is assumed of the classes that were not found: {}. For more proofs, give \
             --classpath @cp.txt. Maven writes that file with `mvn dependency:build-classpath \
             -Dmdep.outputFile=cp.txt`; in Gradle, fill it with `sourceSets.main.runtimeClasspath.asPath`",
            crate::some_of(missing)
        );
        program.add_notice(Notice::new(NoticeKind::MissingClasses, message));
    }
    Ok(())
}
