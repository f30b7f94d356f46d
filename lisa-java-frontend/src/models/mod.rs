//! Models of library code, which are data: what a method requires, changes and returns.

mod effects;
mod expression;
mod format;
mod library;
mod signature;

use std::collections::BTreeMap;
use std::path::Path;

pub(crate) use expression::{Atom, Comparison, Term, Value};
pub(crate) use library::{JavaLibrary, log_unknown};
use lisa_core::facts::Facts;
use lisa_core::ir::GuardKind;
use lisa_core::summary::Summary;
use rustc_hash::FxHashMap;
use signature::Signature;

use crate::LoadError;

const BUNDLED: &[(&str, &str)] = &[
    ("arrays.toml", include_str!("../../models/arrays.toml")),
    ("boxes.toml", include_str!("../../models/boxes.toml")),
    ("builders.toml", include_str!("../../models/builders.toml")),
    ("collections.toml", include_str!("../../models/collections.toml")),
    ("kotlin.toml", include_str!("../../models/kotlin.toml")),
    ("math.toml", include_str!("../../models/math.toml")),
    ("objects.toml", include_str!("../../models/objects.toml")),
    ("reflection.toml", include_str!("../../models/reflection.toml")),
    ("string.toml", include_str!("../../models/string.toml")),
    ("system.toml", include_str!("../../models/system.toml")),
    ("throwables.toml", include_str!("../../models/throwables.toml")),
    ("verifier.toml", include_str!("../../models/verifier.toml")),
];

/// The name under which the methods of arrays are modelled.
pub(crate) const ARRAYS: &str = "[]";

/// Conditions without which a method throws.
#[derive(Debug)]
pub(crate) struct Precondition {
    pub(crate) kind: GuardKind,
    pub(crate) comparisons: Vec<Comparison>,
    /// A class that what it then throws belongs to, if the model names one.
    pub(crate) raises: Option<String>,
}

#[derive(Debug)]
pub(crate) struct MethodModel {
    pub(crate) signature: Signature,
    pub(crate) requires: Vec<Precondition>,
    pub(crate) returns: Option<Value>,
    /// The arguments that it writes, or `None` if it may do anything.
    pub(crate) writes: Option<Vec<usize>>,
    keeps: Vec<usize>,
    summary: Summary,
    /// All that it throws besides, or `None` if that may be anything.
    pub(crate) throws: Option<Vec<String>>,
    is_input: bool,
    /// For the built-in description, which has no flags of its own for methods.
    pub(crate) is_final: bool,
}

#[derive(Debug)]
pub(crate) struct FieldModel {
    pub(crate) signature: Signature,
    facts: Facts,
    /// The exact class of its value.
    class: Option<String>,
    /// A method of the same class. If the program calls it, the model does not hold.
    pub(crate) setter: Option<String>,
}

#[derive(Debug, Default)]
struct ClassModel {
    /// By name and descriptor.
    methods: BTreeMap<(String, String), MethodModel>,
    fields: BTreeMap<String, FieldModel>,
    /// The names of the methods that can run or write the program by name. One may end in `*`.
    reflective: Vec<String>,
}

/// The models, by the name of their class.
#[derive(Debug, Default)]
pub(crate) struct Models {
    classes: FxHashMap<String, ClassModel>,
}

impl Models {
    /// The bundled models, and then those of the user's files.
    pub(crate) fn load(files: &[impl AsRef<Path>]) -> Result<Models, LoadError> {
        let mut models = Models::default();
        let mut add = |path: &Path, text: Result<String, String>| {
            let parsed = text.map_err(|cause| (None, cause)).and_then(|text| {
                format::parse(&mut models, &text).map_err(|(line, cause)| (Some(line), cause))
            });
            parsed.map_err(|(line, cause)| LoadError::Model { path: path.into(), line, cause })
        };
        for &(name, text) in BUNDLED {
            add(Path::new(name), Ok(text.into()))?;
        }
        for file in files {
            add(file.as_ref(), crate::text::read(file.as_ref()))?;
        }
        Ok(models)
    }

    pub(crate) fn method(&self, class: &str, name: &str, descriptor: &str) -> Option<&MethodModel> {
        self.classes.get(class)?.methods.get(&(name.to_owned(), descriptor.to_owned()))
    }

    pub(crate) fn field(&self, class: &str, name: &str) -> Option<&FieldModel> {
        self.classes.get(class)?.fields.get(name)
    }

    /// Whether a class, or a package around it, marks the methods with this name as reflective.
    fn is_reflective(&self, class: &str, method: &str) -> bool {
        let packages = class.match_indices('.').map(|(dot, _)| format!("{}.*", &class[..dot]));
        let entries = packages.chain([class.into()]).filter_map(|name| self.classes.get(&name));
        entries.flat_map(|entry| &entry.reflective).any(|pattern| {
            pattern.strip_suffix('*').map_or(pattern == method, |start| method.starts_with(start))
        })
    }

    pub(crate) fn methods_of(&self, class: &str) -> impl Iterator<Item = &MethodModel> {
        self.classes.get(class).into_iter().flat_map(|class| class.methods.values())
    }

    pub(crate) fn fields_of(&self, class: &str) -> impl Iterator<Item = &FieldModel> {
        self.classes.get(class).into_iter().flat_map(|class| class.fields.values())
    }
}
