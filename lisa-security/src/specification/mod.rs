//! What the security rules know of libraries and frameworks. `docs/specifications.md` has the format.

mod format;
mod matching;
mod pattern;
mod term;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use lisa_text::FileError;
pub(crate) use matching::{Behaviour, Matcher};
use pattern::MethodPattern;
use rustc_hash::FxHashMap;
use serde::Deserialize;
pub(crate) use term::{Flow, Function, Selector, Term};

use crate::rules::{Flaw, WeaknessRule};

/// Entries, and the weak calls that count in any program.
const ALWAYS: [(&str, &str); 2] = [
    ("entries.toml", include_str!("../../specifications/entries.toml")),
    ("weaknesses.toml", include_str!("../../specifications/weaknesses.toml")),
];

/// What is needed only once something is to be analysed.
const ON_DEMAND: [(&str, &str); 7] = [
    ("language.toml", include_str!("../../specifications/language.toml")),
    ("collections.toml", include_str!("../../specifications/collections.toml")),
    ("io.toml", include_str!("../../specifications/io.toml")),
    ("web.toml", include_str!("../../specifications/web.toml")),
    ("queries.toml", include_str!("../../specifications/queries.toml")),
    ("encoders.toml", include_str!("../../specifications/encoders.toml")),
    ("libraries.toml", include_str!("../../specifications/libraries.toml")),
];

/// Sources, sinks, sanitisers and transfers. The default is the bundled ones.
///
/// ```
/// let mut specifications = lisa_security::Specifications::default();
/// let text = "format = 1\n[[sink]]\nrule = 'sql-injection'\nmethods = ['shop.Db.run']";
/// specifications.add("shop.toml", text)?;
/// let error = specifications.add("new.toml", "format = 2").unwrap_err();
/// assert_eq!(error.line, Some(1));
/// # Ok::<(), lisa_security::FileError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Specifications {
    /// The user's files, each of which has been read without a fault.
    files: Vec<(PathBuf, String)>,
}

impl Specifications {
    /// Adds the text of a file. Where its transfers and sanitisers differ from earlier ones, they win.
    pub fn add(&mut self, path: impl AsRef<Path>, text: &str) -> Result<(), FileError> {
        Table::default().read(path.as_ref(), text, true)?;
        self.files.push((path.as_ref().into(), text.into()));
        Ok(())
    }

    fn extend(&self, bundled: &'static Table) -> std::borrow::Cow<'static, Table> {
        let mut table = std::borrow::Cow::Borrowed(bundled);
        for (path, text) in &self.files {
            table.to_mut().read(path, text, true).expect("the file was read when it was added");
        }
        table
    }

    /// Enough to tell whether a program has anything to analyse. Reading the rest takes longer than a
    /// small program does.
    pub(crate) fn outline(&self) -> std::borrow::Cow<'static, Table> {
        static TABLE: OnceLock<Table> = OnceLock::new();
        self.extend(TABLE.get_or_init(|| Table::default().with_bundled(&ALWAYS)))
    }

    pub(crate) fn whole(&self) -> std::borrow::Cow<'static, Table> {
        static TABLE: OnceLock<Table> = OnceLock::new();
        self.extend(TABLE.get_or_init(|| {
            Specifications::default().outline().into_owned().with_bundled(&ON_DEMAND)
        }))
    }
}

#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) place: Term,
    /// Whether it is a path from which a framework has taken each `..`.
    pub(crate) is_normalised: bool,
}

/// Where data must not go.
#[derive(Debug)]
pub(crate) struct Sink {
    pub(crate) flaw: Flaw,
    pub(crate) value: Term,
    /// An object that must be there, or a test that must hold, for the call to be a sink.
    pub(crate) when: Option<Term>,
    /// A test that makes a flow merely `possible`.
    pub(crate) unless: Option<Term>,
}

/// A call that is weak, always or for some values.
pub(crate) struct Weakness {
    pub(crate) about: &'static WeaknessRule,
    /// The value, and the pattern of the weak ones.
    pub(crate) value: Option<(Term, String)>,
}

/// What a framework does with the result of an entry.
#[derive(Debug, Default)]
pub(crate) struct Response {
    /// The annotations, of the method or its class, that make a string the body of the response. With
    /// none, it always is.
    pub(crate) body: Vec<String>,
    /// Whether a string that is not the body names a view.
    pub(crate) has_views: bool,
}

/// Methods that a framework calls.
#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) annotations: Vec<String>,
    /// Whether it runs only in the classes that other entries come to use.
    pub(crate) is_setup: bool,
    /// Whether the parameters come from the request.
    pub(crate) has_untrusted_parameters: bool,
    /// The types and annotations of the parameters that do not.
    pub(crate) trusted: Vec<String>,
    /// The annotations of the fields that do.
    pub(crate) untrusted_fields: Vec<String>,
    pub(crate) response: Option<Response>,
}

pub(crate) enum Effect {
    Entry(Entry),
    /// Where the data appears.
    Source(Source),
    Sink(Sink),
    /// What is cleaned, and of which kinds.
    Sanitiser(Term, Vec<Flaw>),
    Transfer(Vec<Flow>),
    Weakness(Weakness),
}

/// One table of a file.
pub(crate) struct Item {
    pub(crate) effect: Effect,
    /// The file and line, if a user wrote it.
    pub(crate) origin: Option<String>,
}

/// A method pattern of an item.
#[derive(Clone)]
pub(crate) struct Named {
    pub(crate) pattern: MethodPattern,
    /// The position of the item.
    pub(crate) item: usize,
}

/// What the objects of a library's type are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Nature {
    /// Numbers and their like, whose text is harmless.
    Harmless,
    /// Values that never change.
    Immutable,
    /// Something that unseen code writes to when it is given one.
    Output,
    /// Something that unseen code may fill, if it has no other result.
    Container,
}

/// All the files that were read.
#[derive(Clone, Default)]
pub(crate) struct Table {
    pub(crate) items: Vec<Arc<Item>>,
    /// By class.
    pub(crate) methods: FxHashMap<String, Vec<Named>>,
    supertypes: FxHashMap<String, Vec<String>>,
    natures: FxHashMap<String, Nature>,
    names: term::Names,
}

impl Table {
    fn with_bundled(mut self, files: &[(&str, &str)]) -> Table {
        for (name, text) in files {
            self.read(Path::new(name), text, false)
                .expect("the bundled specifications are well formed");
        }
        self
    }

    pub(crate) fn slot(&self, name: &str) -> Option<u32> {
        self.names.get_index_of(name).map(|position| position as u32)
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, &Entry)> {
        self.items.iter().enumerate().filter_map(|(position, item)| match &item.effect {
            Effect::Entry(entry) => Some((position, entry)),
            _ => None,
        })
    }
}
