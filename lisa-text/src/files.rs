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
    /// A fault of a file, or of one of its lines.
    #[doc(hidden)]
    pub fn new(path: &Path, line: Option<usize>, cause: impl ToString) -> FileError {
        FileError { path: path.into(), line, cause: cause.to_string() }
    }
}

/// The line that comes after some text, whichever way its lines end.
#[doc(hidden)]
pub fn line_after(text: &[u8]) -> usize {
    let ends_line = |&(at, &byte): &(usize, &u8)| {
        byte == b'\n' || (byte == b'\r' && text.get(at + 1) != Some(&b'\n'))
    };
    1 + text.iter().enumerate().filter(ends_line).count()
}

/// Text in UTF-8 or, after a byte-order mark, UTF-16. If it is in neither, the error has the line of
/// the first fault.
///
/// ```
/// assert_eq!(lisa_text::decode(b"\xff\xfea\0".to_vec()), Ok("a".into()));
/// assert_eq!(lisa_text::decode(b"a\r\n\xe9".to_vec()), Err(2));
/// ```
#[doc(hidden)]
pub fn decode(mut bytes: Vec<u8>) -> Result<String, usize> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let ((pairs, rest), mut text) = (bytes.as_chunks::<2>(), String::new());
        for letter in char::decode_utf16(pairs.iter().copied().map(unit)) {
            text.push(letter.map_err(|_| line_after(text.as_bytes()))?);
        }
        if rest.is_empty() { Ok(text) } else { Err(line_after(text.as_bytes())) }
    };
    match &bytes[..] {
        [0xff, 0xfe, rest @ ..] => return utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => return utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    String::from_utf8(bytes)
        .map_err(|error| line_after(&error.as_bytes()[..error.utf8_error().valid_up_to()]))
}

#[cfg(unix)]
fn is_pipe(kind: std::fs::FileType) -> bool {
    std::os::unix::fs::FileTypeExt::is_fifo(&kind)
}

#[cfg(not(unix))]
fn is_pipe(_: std::fs::FileType) -> bool {
    false
}

/// The text of a file or a pipe, in UTF-8 or, after a byte-order mark, UTF-16.
#[doc(hidden)]
pub fn read(path: &Path) -> Result<String, FileError> {
    let unreadable = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => FileError::new(path, None, "there is no such file"),
        _ => FileError::new(path, None, error),
    };
    // A device may have no end.
    let kind = path.metadata().map_err(unreadable)?.file_type();
    if !kind.is_file() && !is_pipe(kind) {
        return Err(FileError::new(path, None, "it is not a file"));
    }
    let text = decode(std::fs::read(path).map_err(unreadable)?);
    text.and_then(|text| match text.find('\0') {
        Some(at) => Err(line_after(&text.as_bytes()[..at])),
        None => Ok(text),
    })
    .map_err(|line| FileError::new(path, Some(line), "it is not text in UTF-8; save it as that"))
}
