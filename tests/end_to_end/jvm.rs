//! The real JVM, as the judge of what can fail.

use std::io::Write;
use std::path::Path;
use std::process::Command;

/// Whether a JDK is installed. Without one the test is skipped, which CI does not allow.
pub fn is_available() -> bool {
    let runs = |tool| Command::new(tool).arg("-version").output().is_ok_and(|o| o.status.success());
    let is_available = runs("java") && runs("javac");
    if !is_available {
        assert!(std::env::var_os("CI").is_none(), "CI needs a JDK");
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        // Not `eprintln!`, whose output the test runner hides.
        let message = format!("skipped {test}: it needs a JDK, and there is none\n");
        std::io::stderr().write_all(message.as_bytes()).unwrap();
    }
    is_available
}

/// Runs `java` with a class path and more arguments, and gives its standard output and error.
pub fn run(class_path: impl AsRef<Path>, args: &[&str]) -> (String, String) {
    let mut java = Command::new("java");
    java.args(["-XX:-OmitStackTraceInFastThrow", "-XX:TieredStopAtLevel=1", "-cp"]);
    let output = java.arg(class_path.as_ref()).args(args).output().unwrap();
    (String::from_utf8_lossy(&output.stdout).into(), String::from_utf8_lossy(&output.stderr).into())
}

/// Compiles sources, each given as its file name and text, into `folder`.
pub fn compile(folder: &Path, options: &[&str], sources: &[(&str, &str)]) {
    let from = tempfile::tempdir().unwrap();
    let mut javac = Command::new("javac");
    javac
        .args(["-J-XX:TieredStopAtLevel=1", "-encoding", "UTF-8"])
        .args(options)
        .arg("-d")
        .arg(folder);
    for (name, text) in sources {
        std::fs::write(from.path().join(name), text).unwrap();
        javac.arg(from.path().join(name));
    }
    let output = javac.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

/// The rule that an exception of the JVM's falls under.
pub fn rule_of(exception: &str) -> &'static str {
    match exception {
        "NullPointerException" => "null-dereference",
        "ArrayIndexOutOfBoundsException" => "array-index",
        "StringIndexOutOfBoundsException" | "IndexOutOfBoundsException" => "string-index",
        "ArithmeticException" => "division-by-zero",
        "ClassCastException" => "class-cast",
        "ArrayStoreException" => "array-store",
        "NegativeArraySizeException" => "negative-array-size",
        "AssertionError" => "assertion",
        other => panic!("{other} falls under no rule"),
    }
}
