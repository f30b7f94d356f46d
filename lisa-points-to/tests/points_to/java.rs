//! Compiles and runs the Java programs of the tests.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use lisa_core::program::{MethodId, Program};
use lisa_points_to::{Entry, PointerAnalysis};
use tempfile::TempDir;

/// Whether a JDK is installed. Without one the test is skipped, which CI does not allow.
pub fn is_available() -> bool {
    let is_available = Command::new("javac").arg("-version").output().is_ok();
    if !is_available {
        assert!(std::env::var_os("CI").is_none(), "CI needs a JDK");
        // Not `eprintln!`, whose output the test runner hides.
        std::io::stderr().write_all(b"skipped a test that needs a JDK\n").unwrap();
    }
    is_available
}

pub fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/java").join(name)
}

/// The Java files of a folder of the tests, by name.
pub fn sources(name: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        folder(name).read_dir().unwrap().map(|own| own.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|own| own == "java"));
    files.sort();
    files
}

pub fn compile(files: &[PathBuf]) -> TempDir {
    let classes = tempfile::tempdir().unwrap();
    let mut javac = Command::new("javac");
    javac.args(["-J-XX:TieredStopAtLevel=1", "-g", "-nowarn", "-d"]).arg(classes.path());
    let output = javac.args(files).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    classes
}

/// What a class's `main` prints.
pub fn run(classes: &Path, class: &str) -> String {
    let path = std::env::join_paths([classes, &folder("resources")]).unwrap();
    let mut java = Command::new("java");
    let output =
        java.args(["-XX:TieredStopAtLevel=1", "-cp"]).arg(path).arg(class).output().unwrap();
    assert!(output.status.success(), "{class}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn from_main(program: &Program, class: &str) -> PointerAnalysis {
    let mut mains = Entry::mains(program);
    mains.retain(|main| program.type_name(main.class) == class);
    assert_eq!(mains.len(), 1, "{class} has no `main`");
    PointerAnalysis::new().entries(mains)
}

pub fn methods(program: &Program, class: &str, name: &str) -> Vec<MethodId> {
    let mut methods = program.hierarchy().methods(program, program.class_type(class));
    methods.retain(|&id| *program.method(id).name == *name);
    methods
}

/// The classes of `marked`, compiled once.
pub fn marked() -> &'static Path {
    static CLASSES: std::sync::OnceLock<PathBuf> = std::sync::OnceLock::new();
    CLASSES.get_or_init(|| {
        let (folder, compiled) =
            (Path::new(env!("CARGO_TARGET_TMPDIR")).join("marked"), compile(&sources("marked")));
        _ = std::fs::remove_dir_all(&folder);
        copy(compiled.path(), &folder);
        folder
    })
}

pub fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => _ = std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}

/// The simple names of the classes of some objects, each once.
pub fn classes(
    found: &lisa_points_to::PointsTo,
    objects: &lisa_points_to::ObjectSet,
) -> Vec<String> {
    let names = objects.iter().map(|object| found.program().type_name(found.class(object)));
    let names = names.map(|name| name.rsplit(['.', '$']).next().unwrap().to_owned());
    Vec::from_iter(std::collections::BTreeSet::from_iter(names))
}
