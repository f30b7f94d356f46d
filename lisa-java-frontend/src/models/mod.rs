//! Models of library code, which are data: what a method requires, changes and returns.

mod expression;
mod format;
mod library;
mod signature;

use std::collections::BTreeMap;
use std::path::Path;

pub(crate) use expression::{Atom, Comparison, Term, Value};
pub(crate) use library::BoundModels;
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
    ("string.toml", include_str!("../../models/string.toml")),
    ("system.toml", include_str!("../../models/system.toml")),
];

/// The name under which the methods of arrays are modelled.
pub(crate) const ARRAYS: &str = "[]";

#[derive(Debug)]
pub(crate) struct MethodModel {
    pub(crate) signature: Signature,
    pub(crate) requires: Vec<(GuardKind, Vec<Comparison>)>,
    pub(crate) returns: Option<Value>,
    /// The arguments that it writes, or `None` if it may do anything.
    pub(crate) writes: Option<Vec<usize>>,
    keeps: Vec<usize>,
    summary: Summary,
    /// For the built-in description, which has no flags of its own for methods.
    pub(crate) is_final: bool,
}

#[derive(Debug)]
pub(crate) struct FieldModel {
    pub(crate) signature: Signature,
    facts: Facts,
    /// A method of the same class. If the program calls it, the model does not hold.
    pub(crate) setter: Option<String>,
}

#[derive(Debug, Default)]
struct ClassModel {
    /// By name and descriptor.
    methods: BTreeMap<(String, String), MethodModel>,
    fields: BTreeMap<String, FieldModel>,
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

    pub(crate) fn methods_of(&self, class: &str) -> impl Iterator<Item = &MethodModel> {
        self.classes.get(class).into_iter().flat_map(|class| class.methods.values())
    }

    pub(crate) fn fields_of(&self, class: &str) -> impl Iterator<Item = &FieldModel> {
        self.classes.get(class).into_iter().flat_map(|class| class.fields.values())
    }
}
