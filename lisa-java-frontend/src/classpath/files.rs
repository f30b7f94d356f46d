//! Reads files and entries whose size cannot be trusted.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The most that a class file may hold. The largest in the JDK is under 1 MB.
pub(super) const MAX_CLASS_SIZE: u64 = 64 << 20;

/// An I/O error in words, without its number.
pub(crate) fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    let mut letters = text.split(" (os error").next().unwrap_or_default().chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

/// Reads something that claims to hold `size` bytes, unless that is more than `limit` or untrue.
pub(super) fn read_exactly(reader: impl Read, size: u64, limit: u64) -> Result<Vec<u8>, String> {
    if size > limit {
        return Err(format!("it is larger than the limit of {} MB", limit >> 20));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize + 1).map_err(|_| "there is not enough memory for it")?;
    reader.take(size + 1).read_to_end(&mut bytes).map_err(|error| cause(&error))?;
    if bytes.len() as u64 > size {
        Err("it holds more than it claims to".into())
    } else {
        Ok(bytes)
    }
}

/// Opens a regular file, and gives its size. A pipe or device could keep a reader waiting.
pub(super) fn open_file(path: &Path) -> Result<(File, u64), String> {
    let metadata = path.metadata().map_err(|error| cause(&error))?;
    if !metadata.is_file() {
        return Err("it is not a regular file".into());
    }
    Ok((File::open(path).map_err(|error| cause(&error))?, metadata.len()))
}

/// Reads a file of at most `limit` bytes.
pub(super) fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>, String> {
    let (file, size) = open_file(path)?;
    read_exactly(file, size, limit)
}
