//! Reads the text files that people and other tools write.

use std::path::{Path, PathBuf};

/// Why a file cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
#[non_exhaustive]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// The line of the fault.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
}

impl FileError {
    pub(crate) fn new(path: &Path, line: Option<usize>, cause: impl ToString) -> FileError {
        FileError { path: path.into(), line, cause: cause.to_string() }
    }
}

/// The line that comes after some text, whichever way its lines end.
pub(crate) fn line_after(text: &[u8]) -> usize {
    let ends_line = |&(at, &byte): &(usize, &u8)| {
        byte == b'\n' || (byte == b'\r' && text.get(at + 1) != Some(&b'\n'))
    };
    1 + text.iter().enumerate().filter(ends_line).count()
}

/// The text of a file in UTF-8 or, after a byte-order mark, UTF-16.
pub(crate) fn read(path: &Path) -> Result<String, FileError> {
    let unreadable = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => FileError::new(path, None, "there is no such file"),
        _ => FileError::new(path, None, error),
    };
    if !path.metadata().map_err(unreadable)?.is_file() {
        return Err(FileError::new(path, None, "it is not a file"));
    }
    let bytes = std::fs::read(path).map_err(unreadable)?;
    let (text, _, has_errors) = encoding_rs::UTF_8.decode(&bytes);
    let fault = text.find('\0').or_else(|| has_errors.then(|| text.find('\u{fffd}'))?);
    match fault {
        Some(at) => {
            let line = line_after(&text.as_bytes()[..at]);
            Err(FileError::new(path, Some(line), "it is not text in UTF-8; save it as that"))
        }
        None => Ok(text.into_owned()),
    }
}
