//! Jars and the other zip files that hold classes.

use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use zip::ZipArchive;

/// The most that a class file may hold. The largest in the JDK is under 1 MB.
pub(super) const MAX_CLASS_SIZE: u64 = 64 << 20;
/// The most that an archive inside another may hold.
pub(super) const MAX_NESTED_SIZE: u64 = 512 << 20;

/// Reads all of something that claims to hold `size` bytes, unless it holds more than `limit`.
pub(super) fn read_limited(reader: impl Read, size: u64, limit: u64) -> Result<Vec<u8>, String> {
    let too_large = || format!("it is larger than the limit of {} MB", limit >> 20);
    if size > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size.min(1 << 20) as usize + 1);
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(|error| cause(&error))?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// Reads a file of at most `limit` bytes.
pub(super) fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>, String> {
    let metadata = path.metadata().map_err(|error| cause(&error))?;
    if !metadata.is_file() {
        return Err("it is not a regular file".into());
    }
    read_limited(std::fs::File::open(path).map_err(|error| cause(&error))?, metadata.len(), limit)
}

/// An I/O error in words, without its number.
pub(crate) fn cause(error: &std::io::Error) -> String {
    let text = error.to_string();
    let text = text.split(" (os error").next().unwrap_or_default();
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

#[derive(Clone)]
struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// An archive in memory, which any thread can read.
#[derive(Clone)]
pub(super) struct Archive(ZipArchive<Cursor<Shared>>);

impl Archive {
    pub(super) fn open(path: &Path) -> Result<Archive, String> {
        Archive::from_bytes(read_file(path, u64::MAX - 1)?)
    }

    pub(super) fn from_bytes(bytes: Vec<u8>) -> Result<Archive, String> {
        let is_zip = bytes.starts_with(b"PK") || bytes.starts_with(b"JM");
        ZipArchive::new(Cursor::new(Shared(Arc::new(bytes)))).map(Archive).map_err(|error| {
            if is_zip {
                format!("it is a damaged archive ({error})")
            } else {
                "it is neither a class file nor an archive".into()
            }
        })
    }

    /// The number and name of each entry.
    pub(super) fn names(&self) -> impl Iterator<Item = (usize, String)> + '_ {
        self.0.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned()).enumerate()
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.0.index_for_name_raw(name.as_bytes())
    }

    pub(super) fn read(&self, entry: usize, limit: u64) -> Result<Vec<u8>, String> {
        let mut archive = self.0.clone();
        let file = archive.by_index(entry).map_err(|error| error.to_string())?;
        let size = file.size();
        read_limited(file, size, limit)
    }
}
