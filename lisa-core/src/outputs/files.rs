//! The files that a run writes.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

type Written = Arc<Mutex<BTreeMap<String, Vec<u8>>>>;

/// Makes files below the [working directory](crate::LisaConfig::workdir), which the report then lists.
#[derive(Debug)]
pub struct Files {
    /// `None` keeps them in memory, for golden tests.
    root: Option<PathBuf>,
    written: Written,
}

/// A file that is being written. Flush it, or a failure at its end goes unseen.
#[derive(Debug)]
pub struct OutputFile(Target);

#[derive(Debug)]
enum Target {
    Disk(PathBuf, BufWriter<File>),
    Memory(String, Written),
}

fn lock(written: &Written) -> MutexGuard<'_, BTreeMap<String, Vec<u8>>> {
    written.lock().unwrap_or_else(PoisonError::into_inner)
}

fn failed(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

impl Files {
    pub(crate) fn new(root: Option<PathBuf>) -> Files {
        Files { root, written: Written::default() }
    }

    /// Starts a file, or starts it again. `name` is a path with `/` between its folders, which are
    /// made as needed, and must stay below the working directory.
    pub fn create(&self, name: &str) -> io::Result<OutputFile> {
        let is_plain = |part: &str| {
            !part.contains('\\')
                && Path::new(part).components().eq([Component::Normal(part.as_ref())])
        };
        if !name.split('/').all(is_plain) {
            let error = io::Error::new(
                io::ErrorKind::InvalidInput,
                "it is not below the working directory",
            );
            return Err(failed(name.as_ref(), &error));
        }
        let target = match &self.root {
            None => Target::Memory(name.into(), self.written.clone()),
            Some(root) => {
                let path = root.join(name);
                let file = path
                    .parent()
                    .map_or(Ok(()), std::fs::create_dir_all)
                    .and_then(|()| File::create(&path));
                let file = BufWriter::new(file.map_err(|error| failed(&path, &error))?);
                Target::Disk(path, file)
            }
        };
        lock(&self.written).insert(name.into(), Vec::new());
        Ok(OutputFile(target))
    }

    /// Writes a whole file, which `fill` gives its content.
    pub fn write(
        &self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut file = self.create(name)?;
        fill(&mut file)?;
        file.flush()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        lock(&self.written).keys().cloned().collect()
    }

    /// The files that were kept in memory.
    pub(crate) fn contents(&self) -> BTreeMap<String, Vec<u8>> {
        lock(&self.written).clone()
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.0 {
            Target::Disk(path, file) => file.write(bytes).map_err(|error| failed(path, &error)),
            Target::Memory(name, written) => {
                lock(written).entry(name.clone()).or_default().write(bytes)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.0 {
            Target::Disk(path, file) => file.flush().map_err(|error| failed(path, &error)),
            Target::Memory(..) => Ok(()),
        }
    }
}
