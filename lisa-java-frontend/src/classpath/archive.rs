//! Jars and the other zip files that hold classes. Sizes are checked before anything is unpacked.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use zip::ZipArchive;

use super::files::{cause, open_file, read_exactly};
use super::{has_extension, is_archive};

/// The most that an archive inside another may hold.
pub(super) const MAX_NESTED_SIZE: u64 = 512 << 20;
/// A larger archive stays on disk.
const MAX_IN_MEMORY: u64 = 64 << 20;
/// Code packs to about a third. An archive whose code would unpack to this many times its own size,
/// and to more than `MAX_IN_MEMORY`, is refused.
const MAX_RATIO: u64 = 100;
pub(super) const TOO_DENSE: &str = "it would unpack to more than 100 times its size";
/// The record that ends a zip file, and how far from the end it can start.
const END_SIGNATURE: &[u8] = b"PK\x05\x06";
const MAX_END_SIZE: u64 = 22 + 0xffff;

enum Storage {
    Memory(Vec<u8>),
    Disk(Mutex<File>),
}

/// A position of its own in storage that is shared.
#[derive(Clone)]
struct View {
    storage: Arc<Storage>,
    size: u64,
    position: u64,
}

impl Read for View {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &*self.storage {
            Storage::Memory(bytes) => {
                (&bytes[self.position.min(self.size) as usize..]).read(buffer)?
            }
            Storage::Disk(file) => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(self.position))?;
                file.read(buffer)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for View {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(by) => self.size.checked_add_signed(by),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl View {
    fn peek(&self, position: u64, count: u64) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        View { position, ..self.clone() }
            .take(count)
            .read_to_end(&mut bytes)
            .map_err(|e| cause(&e))?;
        Ok(bytes)
    }
}

/// An archive that any thread can read.
#[derive(Clone)]
pub(super) struct Archive(ZipArchive<View>);

impl Archive {
    pub(super) fn open(path: &Path) -> Result<Archive, String> {
        match open_file(path)? {
            (file, size @ ..=MAX_IN_MEMORY) => {
                Archive::from_bytes(read_exactly(file, size, MAX_IN_MEMORY)?)
            }
            (file, size) => Archive::new(Storage::Disk(Mutex::new(file)), size),
        }
    }

    pub(super) fn from_bytes(bytes: Vec<u8>) -> Result<Archive, String> {
        let size = bytes.len() as u64;
        Archive::new(Storage::Memory(bytes), size)
    }

    fn new(storage: Storage, size: u64) -> Result<Archive, String> {
        let view = View { storage: Arc::new(storage), size, position: 0 };
        // Without this, a large file of another kind would be searched from end to start.
        let end = view.peek(size.saturating_sub(MAX_END_SIZE), MAX_END_SIZE)?;
        if size > MAX_IN_MEMORY
            && !end.windows(END_SIGNATURE.len()).any(|bytes| bytes == END_SIGNATURE)
        {
            return Err("it is not an archive, or is cut short".into());
        }
        let is_zip = matches!(&view.peek(0, 2)?[..], b"PK" | b"JM");
        let archive = ZipArchive::new(view).map(Archive).map_err(|error| match is_zip {
            true => format!("it is a damaged archive ({error})"),
            false => "it is neither a class file nor an archive".into(),
        })?;
        if archive.unpacked_size() > archive.allowance() {
            Err(TOO_DENSE.into())
        } else {
            Ok(archive)
        }
    }

    /// How much its code may unpack to.
    pub(super) fn allowance(&self) -> u64 {
        MAX_IN_MEMORY.max(self.0.clone().into_inner().size.saturating_mul(MAX_RATIO))
    }

    /// How much its code claims to unpack to. An entry that is too large on its own is left out: it
    /// is refused when it is read, which spares the others.
    pub(super) fn unpacked_size(&self) -> u64 {
        let code =
            self.names().filter(|(_, name)| has_extension(name, "class") || is_archive(name));
        let sizes = code.filter_map(|(entry, _)| Some(self.0.by_index_data(entry).ok()?.size()));
        sizes.filter(|&size| size <= MAX_IN_MEMORY).sum()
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
        if size <= limit
            && size > MAX_IN_MEMORY.max(file.compressed_size().saturating_mul(MAX_RATIO))
        {
            return Err(TOO_DENSE.into());
        }
        read_exactly(file, size, limit)
    }
}
