//! Compiles `.java` inputs with the user's own compiler.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use super::cause;
use crate::LoadError;

/// A JVM that lives for a second gains nothing from its optimising compiler or a parallel collector.
const QUICK_START: [&str; 3] =
    ["-J-XX:+IgnoreUnrecognizedVMOptions", "-J-XX:TieredStopAtLevel=1", "-J-XX:-UsePerfData"];

pub(crate) fn failed(what: &str, error: &std::io::Error) -> LoadError {
    LoadError::Javac(format!("{what}: {}", cause(error)))
}

pub(crate) fn temporary_folder() -> Result<TempDir, LoadError> {
    tempfile::tempdir().map_err(|error| failed("cannot make a folder for javac", &error))
}

/// A program of the JDK, or else the one on `PATH`.
pub(crate) fn tool(jdk_home: Option<&Path>, name: &str) -> PathBuf {
    let name = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    let own = jdk_home.and_then(|home| std::path::absolute(home.join("bin").join(&name)).ok());
    own.filter(|tool| tool.is_file()).unwrap_or_else(|| name.into())
}

/// Compiles `sources` into `output`. Annotation processors are off, so none of the user's code is run.
pub(crate) fn compile(
    sources: &[impl AsRef<Path>],
    class_path: &[PathBuf],
    jdk_home: Option<&Path>,
    output: &Path,
) -> Result<(), LoadError> {
    let mut javac = Command::new(tool(jdk_home, "javac"));
    javac.args(QUICK_START);
    // A JVM refuses to start with two collectors.
    let variables = ["JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS"];
    if variables.iter().all(|name| std::env::var_os(name).is_none()) {
        javac.arg("-J-XX:+UseSerialGC");
    }
    javac.args(["-g", "-proc:none", "-nowarn", "-d"]).arg(output);
    // Before Java 18 the default is the locale's encoding, which in a container is ASCII.
    if sources.iter().all(|source| std::fs::read_to_string(source).is_ok()) {
        javac.args(["-encoding", "UTF-8"]);
    }
    if let Some(joined) = std::env::join_paths(class_path).ok().filter(|path| !path.is_empty()) {
        javac.arg("-cp").arg(joined);
    }
    // A name that starts with `-` or `@` would be taken for an option.
    javac.args(sources.iter().map(AsRef::as_ref).map(|source| {
        match source.to_string_lossy().starts_with(['-', '@']) {
            true => Path::new(".").join(source),
            false => source.into(),
        }
    }));
    let run = javac.stdin(Stdio::null()).output();
    let run =
        run.map_err(|error| failed("`.java` files need a JDK, and javac cannot be run", &error))?;
    if !run.status.success() {
        let errors = String::from_utf8_lossy(&run.stderr);
        return Err(LoadError::Javac(format!(
            "javac could not compile the input:\n{}",
            errors.trim_end()
        )));
    }
    Ok(())
}

/// A folder of classes that `build` fills: in `scratch`, or in `cache` under a name made from the
/// JDK and the sources, where it is built only once. The classes must depend on nothing else.
pub(crate) fn build_once(
    sources: &[PathBuf],
    jdk_home: Option<&Path>,
    cache: Option<&Path>,
    scratch: &Path,
    build: impl FnOnce(&Path) -> Result<(), LoadError>,
) -> Result<PathBuf, LoadError> {
    let Some((cache, key)) = cache.and_then(|cache| Some((cache, key(sources, jdk_home?)?))) else {
        let output = scratch.join("classes");
        std::fs::create_dir(&output).map_err(|e| failed("cannot make a folder for javac", &e))?;
        return build(&output).map(|()| output);
    };
    let unusable = |error| failed(&format!("cannot use the cache {}", cache.display()), &error);
    let output = std::path::absolute(cache.join(key)).map_err(unusable)?;
    if !output.is_dir() {
        std::fs::create_dir_all(cache).map_err(unusable)?;
        // An entry appears whole or not at all, and another process may get there first.
        let draft = tempfile::tempdir_in(cache).map_err(unusable)?;
        build(draft.path())?;
        match std::fs::rename(draft.path(), &output) {
            Err(error) if !output.is_dir() => return Err(unusable(error)),
            _ => {}
        }
    }
    Ok(output)
}

fn key(sources: &[PathBuf], jdk_home: &Path) -> Option<String> {
    let mut hash = Sha256::new();
    let mut add = |bytes: &[u8]| {
        hash.update((bytes.len() as u64).to_le_bytes());
        hash.update(bytes);
    };
    add(env!("CARGO_PKG_VERSION").as_bytes());
    add(&std::fs::read(jdk_home.join("release")).ok()?);
    for source in sources {
        add(source.file_name()?.as_encoded_bytes());
        add(&std::fs::read(source).ok()?);
    }
    Some(hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect())
}

/// Writes bundled sources, each a relative path and a text, below `folder`.
pub(crate) fn unpack(folder: &Path, sources: &[(&str, &str)]) -> Result<Vec<PathBuf>, LoadError> {
    let write = |&(name, text): &(&str, &str)| {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
        std::fs::write(&path, text).map(|()| path)
    };
    let paths: std::io::Result<_> = sources.iter().map(write).collect();
    paths.map_err(|error| failed("cannot write sources for javac", &error))
}
