//! The classes that have been read from the input, and what there is to say of the others.

use lisa_core::report::{Notice, NoticeKind};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::classfile::{ClassFile, Flags, NEWEST_VERSION};

/// Where a multi-release jar keeps the classes for later versions of Java.
pub(super) const VERSIONED: &str = "META-INF/versions/";

/// The classes of the input, in the order of the inputs, each name once.
#[derive(Default)]
pub(crate) struct Inputs {
    /// Each class, and the file that it came from.
    pub(crate) classes: Vec<(ClassFile, String)>,
    pub(crate) notices: Vec<Notice>,
    /// The folder, such as `shop/cart`, of each class file that could not be read or was given alone.
    pub(crate) partial_folders: Vec<String>,
    names: FxHashSet<String>,
    duplicates: Vec<String>,
}

impl Inputs {
    pub(super) fn unreadable(&mut self, label: &str, why: &str) {
        self.notices
            .push(Notice::new(NoticeKind::Unreadable, format!("cannot read {label}: {why}")));
    }

    /// Reads and parses class files on all cores, and adds them in order.
    pub(super) fn add_all<T: Sync>(
        &mut self,
        files: &[T],
        name: impl Fn(&T) -> String,
        read: impl Fn(&T) -> Result<Vec<u8>, String> + Sync,
    ) {
        let parse = |file: &T| ClassFile::parse(read(file)?).map_err(|error| error.0);
        for (file, parsed) in files.iter().zip(files.par_iter().map(parse).collect::<Vec<_>>()) {
            match parsed {
                Ok(class) => self.add(class, name(file)),
                Err(why) => {
                    let name = name(file);
                    self.unreadable(&name, &why);
                    self.partial_folders
                        .push(name.rsplit_once('/').map_or("", |(folder, _)| folder).into());
                }
            }
        }
    }

    pub(super) fn add(&mut self, class: ClassFile, origin: String) {
        if class.declared.flags.any(Flags::MODULE) {
            return;
        }
        if self.names.insert(class.declared.name.clone()) {
            self.classes.push((class, origin));
        } else if !origin.contains(VERSIONED) {
            self.duplicates.push(class.declared.name);
        }
    }

    pub(super) fn add_summary_notices(&mut self) {
        let newest = self.classes.iter().map(|(class, _)| class.declared.version).max();
        if let Some(version) = newest.filter(|&version| version > NEWEST_VERSION) {
            let message = format!(
                "the input has classes for Java {}, which are read as if for Java {}",
                version - 44,
                NEWEST_VERSION - 44
            );
            self.notices.push(Notice::new(NoticeKind::Other, message));
        }
        if !self.duplicates.is_empty() {
            let message = format!(
                "only the first copy is analysed of each class that the input holds more than once: {}",
                crate::some_of(std::mem::take(&mut self.duplicates))
            );
            self.notices.push(Notice::new(NoticeKind::Other, message));
        }
    }
}
