//! Compiles `.java` inputs with the user's own compiler.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::cause;
use crate::LoadError;

/// Compiles `sources` into a temporary folder. Annotation processors are off, so none of the user's
/// code is run.
pub(super) fn compile(
    sources: &[&Path],
    class_path: &[PathBuf],
    jdk_home: Option<&Path>,
) -> Result<TempDir, LoadError> {
    let failed =
        |what: &str, error: std::io::Error| LoadError::Javac(format!("{what}: {}", cause(&error)));
    let output =
        tempfile::tempdir().map_err(|error| failed("cannot make a folder for javac", error))?;
    let name = format!("javac{}", std::env::consts::EXE_SUFFIX);
    let own = jdk_home.map(|home| home.join("bin").join(&name)).filter(|javac| javac.is_file());
    let mut javac = Command::new(own.unwrap_or_else(|| name.into()));
    javac.args(["-g", "-proc:none", "-nowarn", "-d"]).arg(output.path());
    if let Some(joined) = std::env::join_paths(class_path).ok().filter(|path| !path.is_empty()) {
        javac.arg("-cp").arg(joined);
    }
    // A name that starts with `-` or `@` would be taken for an option.
    javac.args(sources.iter().map(
        |&source| match source.to_string_lossy().starts_with(['-', '@']) {
            true => Path::new(".").join(source),
            false => source.into(),
        },
    ));
    let run = javac.stdin(Stdio::null()).output();
    let run =
        run.map_err(|error| failed("`.java` files need a JDK, and javac cannot be run", error))?;
    if !run.status.success() {
        let errors = String::from_utf8_lossy(&run.stderr);
        return Err(LoadError::Javac(format!(
            "javac could not compile the input:\n{}",
            errors.trim_end()
        )));
    }
    Ok(output)
}
