//! Models of library code, which are data. A table says what a method requires, changes and returns.
//! A body stands for its code in a whole program.

mod body;
mod code;
mod effects;
mod expression;
mod format;
mod ghosts;
mod library;
mod signature;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::OnceLock;

use body::ClassBody;
pub(crate) use body::{BodyModel, Fault, syntax};
pub(crate) use code::log_unknown;
pub(crate) use expression::{Comparison, Value};
pub(crate) use library::JavaLibrary;
use lisa_core::facts::Facts;
use lisa_core::ir::GuardKind;
use lisa_core::program::{FieldId, Method, MethodKind, Program};
use lisa_core::summary::Summary;
use rustc_hash::FxHashMap;
use signature::Signature;

use crate::LoadError;

macro_rules! bundled {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../models/", $name)))),*] };
}

/// They count as one file: none replaces another's models.
const BUNDLED: &[(&str, &str)] = bundled![
    "arrays.toml",
    "boxes.toml",
    "builders.toml",
    "collections.toml",
    "kotlin.toml",
    "math.toml",
    "objects.toml",
    "reflection.toml",
    "string.toml",
    "system.toml",
    "text.toml",
    "verifier.toml",
    "bodies/arrays.toml",
    "bodies/boxes.toml",
    "bodies/fixed-collections.toml",
    "bodies/lists.toml",
    "bodies/maps.toml",
    "bodies/math.toml",
    "bodies/objects.toml",
    "bodies/patterns.toml",
    "bodies/printing.toml",
    "bodies/queues.toml",
    "bodies/sets.toml",
    "bodies/storage.toml",
    "bodies/strings.toml",
    "bodies/tables.toml",
    "bodies/throwables.toml",
    "bodies/wrappers.toml",
];

/// The name under which the methods of arrays are modelled.
pub(crate) const ARRAYS: &str = "[]";
/// The name under which the methods that a compiler gives to each enum are modelled.
const ENUMS: &str = "enum";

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
    /// What the receiver's ghost field `text` becomes. That is then all that the method does.
    pub(crate) text: Option<Value>,
    /// The arguments that must be strings for `returns` and `text` to say all that it does.
    pub(crate) if_strings: Vec<usize>,
    /// The arguments that it writes, or `None` if it may do anything.
    pub(crate) writes: Option<Vec<usize>>,
    keeps: Vec<usize>,
    pub(crate) summary: Summary,
    /// All that it throws besides, or `None` if that may be anything.
    pub(crate) throws: Option<Vec<String>>,
    is_input: bool,
    /// The position of its file among the user's, or 0 if it is bundled.
    rank: usize,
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
    /// Later ones win.
    bodies: Vec<ClassBody>,
    ghosts: OnceLock<Vec<FieldId>>,
    /// The superclass and the interfaces, if only the models have this class.
    supertypes: Option<Vec<String>>,
    /// Whether each of its objects' methods takes the object's lock.
    is_synchronised: bool,
}

/// The models, by the name of their class.
#[derive(Debug, Default)]
pub(crate) struct Models {
    classes: FxHashMap<String, ClassModel>,
    has_users_files: bool,
}

/// A method that has a bundled model.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct ModelledMethod {
    /// The binary name of its class; `[]` for arrays, and `enum` for each enum.
    pub class: String,
    /// Its name, which for a constructor is `<init>`.
    pub name: String,
    /// Its type, as class files write it.
    pub descriptor: String,
}

/// The methods of real classes that the bundled models cover, in order.
///
/// ```
/// let all = lisa_java_frontend::modelled_methods()?;
/// assert!(all.iter().any(|method| method.class == "java.util.ArrayList" && method.name == "add"));
/// # Ok::<(), lisa_java_frontend::LoadError>(())
/// ```
pub fn modelled_methods() -> Result<Vec<ModelledMethod>, LoadError> {
    let models = Models::load(&[] as &[&Path])?;
    let mut all = Vec::new();
    for class in models.classes.keys().filter(|class| !models.is_invented(class)) {
        all.extend(models.signatures_of(class).into_iter().map(|(name, descriptor, _)| {
            ModelledMethod {
                class: class.clone(),
                name: name.into(),
                descriptor: descriptor.into(),
            }
        }));
    }
    all.sort();
    Ok(all)
}

impl Models {
    /// The bundled models, and then those of the user's files.
    pub(crate) fn load(files: &[impl AsRef<Path>]) -> Result<Models, LoadError> {
        let mut models = Models { has_users_files: !files.is_empty(), ..Models::default() };
        let fault = |path: &Path, line, cause| LoadError::Model { path: path.into(), line, cause };
        let mut add = |path: &Path, rank: usize, text: &str| {
            let parsed = format::parse(&mut models, path, rank, text);
            parsed.map_err(|(line, cause)| fault(path, Some(line), cause))
        };
        for &(name, text) in BUNDLED {
            add(Path::new(name), 0, text)?;
        }
        for (file, rank) in files.iter().map(AsRef::as_ref).zip(1..) {
            let text =
                lisa_text::read(file).map_err(|error| fault(file, error.line, error.cause))?;
            add(file, rank, &text)?;
        }
        Ok(models)
    }

    pub(crate) fn method(&self, class: &str, name: &str, descriptor: &str) -> Option<&MethodModel> {
        self.classes.get(class)?.methods.get(&(name.to_owned(), descriptor.to_owned()))
    }

    /// The body of a method, unless a table in a later file has replaced it.
    pub(crate) fn body(&self, class: &str, name: &str, descriptor: &str) -> Option<BodyModel<'_>> {
        let mut all = self.classes.get(class)?.bodies.iter().flat_map(ClassBody::methods);
        let found = all.rfind(|own| own.routine.name == name && own.descriptor == descriptor)?;
        let table = self.method(class, name, descriptor);
        table.is_none_or(|table| table.rank <= found.within.source.rank).then_some(found)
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

    /// Whether the model of a method starts by taking a lock.
    pub(crate) fn locks(&self, program: &Program, method: &Method) -> bool {
        let class = self.classes.get(&program.type_name(method.owner));
        method.is_synchronised
            || (method.kind == MethodKind::Instance && class.is_some_and(|c| c.is_synchronised))
    }

    /// The superclass and the interfaces of a class that only the models have.
    pub(crate) fn supertypes(&self, class: &str) -> Option<&[String]> {
        self.classes.get(class)?.supertypes.as_deref()
    }

    /// Whether only the models have this class.
    pub(crate) fn is_invented(&self, class: &str) -> bool {
        self.supertypes(class).is_some()
    }

    /// Whether a class that only the models have extends this one.
    pub(crate) fn is_extended(&self, class: &str) -> bool {
        let mut all = self.classes.values().filter_map(|own| own.supertypes.as_ref());
        all.any(|supertypes| supertypes.iter().any(|name| name == class))
    }

    /// The name and descriptor of each modelled method of a class, and whether it is static.
    pub(crate) fn signatures_of(&self, class: &str) -> Vec<(&str, &str, bool)> {
        let Some(class) = self.classes.get(class) else { return Vec::new() };
        let tables = class.methods.values().map(|model| &model.signature);
        let bodies = class.bodies.iter().flat_map(ClassBody::methods);
        let mut all: Vec<_> = tables
            .map(|own| (&*own.name, &*own.descriptor, own.is_static))
            .chain(bodies.map(|own| (&*own.routine.name, own.descriptor, own.routine.is_static)))
            .collect();
        all.sort_unstable();
        all.dedup_by_key(|&mut (name, descriptor, _)| (name, descriptor));
        all
    }

    pub(crate) fn fields_of(&self, class: &str) -> impl Iterator<Item = &FieldModel> {
        self.classes.get(class).into_iter().flat_map(|class| class.fields.values())
    }
}
