//! The class hierarchy. The classes of the input are there from the start; the others are loaded
//! when they are first asked about, from any thread.
//!
//! A class that cannot be found makes answers unknown, never wrong.

mod callbacks;
mod class;
mod declared;
mod dispatch;
mod idioms;
mod members;
mod nests;
mod platform;
mod queries;
mod selection;
mod subtyping;

use std::sync::OnceLock;

use class::Ancestry;
pub(crate) use class::{Class, Origin};
use dashmap::{DashMap, DashSet};
use lisa_core::program::{FieldId, MethodId, Program, Type, TypeId};
pub(crate) use members::{FieldRef, MethodRef};
pub(crate) use nests::{closed_fields, closed_methods, mark_members_used_unseen};
pub use queries::{Bound, ClassHierarchy, GenericType, ResolveError, Statistics};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
pub(crate) use selection::method_descriptor;
pub(crate) use subtyping::WellKnown;

use crate::classfile::{ClassFile, Pool};
use crate::classpath::{ClassPath, Installation};
use crate::models::Models;

/// What follows the name of its host in that of a lambda's class. No class file can have a name with
/// a slash in it.
pub(crate) const LAMBDA_INFIX: &str = "$$Lambda/";

/// A member that no class that can be found declares: its class, name, descriptor, and whether it
/// is static.
type Unresolved = (TypeId, Box<str>, Box<str>, bool);

pub(crate) struct Classes {
    pub(crate) known: WellKnown,
    pub(crate) models: Models,
    /// Whether the program is taken to run with `-ea`.
    pub(crate) with_assertions: bool,
    inputs: Vec<Class>,
    input_positions: FxHashMap<TypeId, usize>,
    class_path: ClassPath,
    jdk: Option<Installation>,
    others: boxcar::Vec<OnceLock<Option<Class>>>,
    other_positions: DashMap<TypeId, usize, FxBuildHasher>,
    unresolved_methods: DashMap<Unresolved, MethodId, FxBuildHasher>,
    unresolved_fields: DashMap<Unresolved, FieldId, FxBuildHasher>,
    /// The classes that were needed and not found.
    missing: DashSet<TypeId, FxBuildHasher>,
    /// The folders of which the input holds only some class files.
    partial_folders: Vec<String>,
    subclasses: OnceLock<dispatch::Subclasses>,
}

impl Classes {
    pub(crate) fn new(
        program: &Program,
        inputs: Vec<Class>,
        partial_folders: Vec<String>,
        class_path: ClassPath,
        jdk: Option<Installation>,
        models: Models,
    ) -> Classes {
        Classes {
            known: WellKnown::new(program),
            models,
            with_assertions: false,
            input_positions: inputs.iter().map(|class| class.ty).zip(0..).collect(),
            inputs,
            class_path,
            jdk,
            others: boxcar::Vec::new(),
            other_positions: DashMap::default(),
            unresolved_methods: DashMap::default(),
            unresolved_fields: DashMap::default(),
            missing: DashSet::default(),
            partial_folders,
            subclasses: OnceLock::new(),
        }
    }

    pub(crate) fn inputs(&self) -> &[Class] {
        &self.inputs
    }

    fn slot(&self, ty: TypeId) -> &OnceLock<Option<Class>> {
        let known = self.other_positions.get(&ty).map(|position| *position);
        let add =
            || *self.other_positions.entry(ty).or_insert_with(|| self.others.push(OnceLock::new()));
        &self.others[known.unwrap_or_else(add)]
    }

    /// The class or interface of a type, if it can be found.
    pub(crate) fn get(&self, program: &Program, ty: TypeId) -> Option<&Class> {
        if let Some(&position) = self.input_positions.get(&ty) {
            return Some(&self.inputs[position]);
        }
        let Type::Class(name) = program.ty(ty) else { return None };
        self.slot(ty).get_or_init(|| self.load(program, name)).as_ref()
    }

    /// As [`get`](Self::get), for a class whose absence the user should hear of.
    pub(crate) fn require(&self, program: &Program, ty: TypeId) -> Option<&Class> {
        let class = self.get(program, ty);
        if class.is_none() && !self.is_undescribed_platform(program, ty) {
            self.missing.insert(ty);
        }
        class
    }

    /// Whether a type is part of the platform that the built-in description leaves out.
    pub(crate) fn is_undescribed_platform(&self, program: &Program, ty: TypeId) -> bool {
        self.jdk.is_none()
            && matches!(program.ty(ty), Type::Class(name) if name.starts_with("java."))
    }

    /// Adds a class that has no class file.
    pub(crate) fn define(&self, class: Class) -> Option<&Class> {
        self.slot(class.ty).get_or_init(|| Some(class)).as_ref()
    }

    fn load(&self, program: &Program, name: &str) -> Option<Class> {
        // The name becomes a path, and must stay below the class path.
        if name.split('.').any(str::is_empty) || name.contains(['/', '\\', ':']) {
            return None;
        }
        if let Some(mut declared) = platform::invent(name, &self.models) {
            // It may name interfaces that only a later JDK has.
            declared.interfaces.retain(|name| {
                self.models.is_invented(name)
                    || self.jdk.is_none()
                    || self.get(program, program.class_type(name)).is_some()
            });
            return Some(Class::new(program, Origin::Model, declared, None));
        }
        let path = format!("{}.class", name.replace('.', "/"));
        let parse = |read: Result<Option<Vec<u8>>, String>| {
            let parsed =
                read.transpose()?.and_then(|bytes| ClassFile::parse(bytes).map_err(|e| e.0));
            let warn = |why: &String| {
                log::warn!(
                    "cannot read {}: {}",
                    lisa_core::printable(&path),
                    lisa_core::printable(why)
                )
            };
            parsed.inspect_err(warn).ok().filter(|class| class.declared.name == name)
        };
        let platform = match &self.jdk {
            Some(jdk) => parse(jdk.read(&path)).map(|class| (Origin::Jdk, class.declared)),
            None => {
                platform::describe(name, &self.models).map(|declared| (Origin::BuiltIn, declared))
            }
        };
        if let Some((origin, declared)) = platform {
            return Some(Class::new(program, origin, declared, None));
        }
        let ClassFile { declared, pool } = parse(self.class_path.read(&path))?;
        Some(Class::new(program, Origin::ClassPath, declared, Some(pool)))
    }

    /// The constants and code of a class. Most analyses need none of the JDK's, so those are read
    /// again when first asked for.
    pub(crate) fn pool<'c>(&self, class: &'c Class) -> Option<&'c Pool> {
        let read = || {
            let jdk = self.jdk.as_ref().filter(|_| class.origin == Origin::Jdk)?;
            let path = format!("{}.class", class.declared.name.replace('.', "/"));
            Some(Box::new(ClassFile::parse(jdk.read(&path).ok()??).ok()?.pool))
        };
        class.pool.as_ref().or_else(|| class.late_pool.get_or_init(read).as_deref())
    }

    /// The names of the classes that were required so far and not found.
    pub(crate) fn missing(&self, program: &Program) -> Vec<String> {
        self.missing.iter().map(|ty| program.type_name(*ty)).collect()
    }

    fn ancestry<'c>(&'c self, program: &Program, class: &'c Class) -> &'c Ancestry {
        class.ancestry.get_or_init(|| {
            let mut found = Ancestry {
                classes: vec![class.ty],
                interfaces: Vec::new(),
                all: FxHashSet::from_iter([class.ty]),
                has_missing: false,
                has_missing_library: false,
                has_built_in: false,
                is_cyclic: false,
            };
            let mut pending = std::collections::VecDeque::from([(class, true)]);
            while let Some((next, is_in_chain)) = pending.pop_front() {
                found.has_built_in |=
                    next.origin == Origin::BuiltIn && next.ty != self.known.object;
                let superclass = next.superclass.filter(|_| is_in_chain).map(|ty| (ty, true));
                for (ty, is_class) in
                    superclass.into_iter().chain(next.interfaces.iter().map(|&ty| (ty, false)))
                {
                    found.is_cyclic |= ty == class.ty || (is_class && found.all.contains(&ty));
                    if found.all.insert(ty) {
                        if is_class { &mut found.classes } else { &mut found.interfaces }.push(ty);
                        match self.get(program, ty) {
                            Some(parent) => pending.push_back((parent, is_class)),
                            None => {
                                found.has_missing = true;
                                found.has_missing_library |=
                                    !self.is_undescribed_platform(program, ty);
                            }
                        }
                    }
                }
            }
            found
        })
    }

    /// Checks that a class can be linked, and notes those of its supertypes that are missing.
    pub(crate) fn link(&self, program: &Program, class: &Class) -> crate::classfile::Result<()> {
        let ancestry = self.ancestry(program, class);
        if ancestry.has_missing {
            ancestry.all.iter().for_each(|&ty| _ = self.require(program, ty));
        }
        if ancestry.is_cyclic {
            crate::classfile::malformed("its supertypes form a cycle")
        } else {
            Ok(())
        }
    }

    /// A class and its superclasses, nearest first. The last may be one that is missing.
    pub(crate) fn superclasses<'c>(&'c self, program: &Program, class: &'c Class) -> &'c [TypeId] {
        &self.ancestry(program, class).classes
    }
}
