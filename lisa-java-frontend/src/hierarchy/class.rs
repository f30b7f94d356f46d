//! One class that has been loaded.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use lisa_core::program::{FieldId, MethodId, Program, TypeId};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::classfile::{Declarations, Flags, Member, Pool};

/// Where a class was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Input,
    ClassPath,
    Jdk,
    /// The built-in description, which lists only some members and interfaces.
    BuiltIn,
    /// One that only the models have, and that stands for a class of the platform.
    Model,
    /// Made for a lambda.
    Synthetic,
}

/// All the supertypes of a class, itself included.
pub(super) struct Ancestry {
    /// The class and its superclasses, nearest first. The last may be missing.
    pub(super) classes: Vec<TypeId>,
    /// The interfaces, nearest first.
    pub(super) interfaces: Vec<TypeId>,
    pub(super) all: FxHashSet<TypeId>,
    /// Whether some supertype was not found, so that there may be more.
    pub(super) has_missing: bool,
    /// Whether one that was not found lies outside the platform.
    pub(super) has_missing_library: bool,
    /// Whether some supertype comes from the built-in description.
    pub(super) has_built_in: bool,
    pub(super) is_cyclic: bool,
}

impl Ancestry {
    /// The classes and then the interfaces.
    pub(super) fn in_order(&self) -> impl Iterator<Item = TypeId> + '_ {
        self.classes.iter().chain(&self.interfaces).copied()
    }
}

pub(crate) struct Class {
    pub(crate) ty: TypeId,
    pub(crate) origin: Origin,
    pub(crate) declared: Declarations,
    /// Kept where the code may be needed.
    pub(crate) pool: Option<Pool>,
    pub(super) late_pool: OnceLock<Option<Box<Pool>>>,
    /// The path of its source file, from the root of the sources.
    pub(crate) file: Option<Arc<str>>,
    pub(super) superclass: Option<TypeId>,
    pub(super) interfaces: Vec<TypeId>,
    /// For each field, whether it may be written by reflection or native code.
    pub(crate) is_written_unseen: Vec<bool>,
    /// For each method, whether reflection, a method handle or native code may call it.
    pub(super) is_called_unseen: Vec<bool>,
    pub(super) field_ids: Vec<OnceLock<Option<FieldId>>>,
    pub(super) method_ids: Vec<OnceLock<Option<MethodId>>>,
    fields: Index,
    methods: Index,
    pub(super) ancestry: OnceLock<Ancestry>,
}

/// The package of a class, from its binary name.
pub(crate) fn package_of(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |(package, _)| package)
}

/// Members by the hash of their name and descriptor, so that a search compares texts just once.
struct Index(Box<[(u32, u32)]>);

impl Index {
    fn hash(name: &str, descriptor: &str) -> u32 {
        FxBuildHasher.hash_one((name, descriptor)) as u32
    }

    fn of(members: &[Member]) -> Index {
        let hashes = members.iter().map(|own| Index::hash(&own.name, &own.descriptor));
        let mut entries: Box<[_]> = hashes.zip(0..).collect();
        entries.sort_unstable();
        Index(entries)
    }

    fn find(&self, members: &[Member], name: &str, descriptor: &str) -> Option<usize> {
        let hash = Index::hash(name, descriptor);
        let alike = self.0[self.0.partition_point(|own| own.0 < hash)..].iter();
        let mut positions = alike.take_while(|own| own.0 == hash).map(|own| own.1 as usize);
        positions.find(|&at| *members[at].name == *name && *members[at].descriptor == *descriptor)
    }
}

impl Class {
    pub(crate) fn new(
        program: &Program,
        origin: Origin,
        declared: Declarations,
        pool: Option<Pool>,
    ) -> Class {
        // The attribute is the class file's word, so it may not choose a folder.
        let file = declared.source_file.as_deref().and_then(|file| file.rsplit(['/', '\\']).next());
        let file = file.map(|file| match package_of(&declared.name) {
            "" => file.into(),
            package => format!("{}/{file}", package.replace('.', "/")).into(),
        });
        Class {
            ty: program.class_type(&declared.name),
            origin,
            pool,
            late_pool: OnceLock::new(),
            file,
            superclass: declared.superclass.as_deref().map(|name| program.class_type(name)),
            interfaces: declared.interfaces.iter().map(|name| program.class_type(name)).collect(),
            is_written_unseen: declared
                .fields
                .iter()
                .map(|field| field.annotations.has_visible())
                .collect(),
            is_called_unseen: declared
                .methods
                .iter()
                .map(|method| method.annotations.has_visible())
                .collect(),
            field_ids: declared.fields.iter().map(|_| OnceLock::new()).collect(),
            method_ids: declared.methods.iter().map(|_| OnceLock::new()).collect(),
            fields: Index::of(&declared.fields),
            methods: Index::of(&declared.methods),
            ancestry: OnceLock::new(),
            declared,
        }
    }

    pub(crate) fn is(&self, flags: u16) -> bool {
        self.declared.flags.any(flags)
    }

    pub(crate) fn is_interface(&self) -> bool {
        self.is(Flags::INTERFACE)
    }

    /// Whether the class is part of the platform, and not of the input.
    pub(crate) fn is_platform(&self) -> bool {
        matches!(self.origin, Origin::Jdk | Origin::BuiltIn | Origin::Model)
    }

    /// Whether no class of the platform can name it. Part of the platform may be the input.
    pub(super) fn is_outside_platform(&self) -> bool {
        !self.is_platform() && !self.declared.name.starts_with("java.")
    }

    /// Whether its source file has one of these extensions.
    pub(crate) fn is_written_in(&self, extensions: &[&str]) -> bool {
        let extension = self.file.as_deref().and_then(|file| file.rsplit_once('.'));
        extension.is_some_and(|(_, extension)| extensions.contains(&extension))
    }

    pub(crate) fn package(&self) -> &str {
        package_of(&self.declared.name)
    }

    pub(crate) fn find_field(&self, name: &str, descriptor: &str) -> Option<usize> {
        self.fields.find(&self.declared.fields, name, descriptor)
    }

    pub(crate) fn find_method(&self, name: &str, descriptor: &str) -> Option<usize> {
        self.methods.find(&self.declared.methods, name, descriptor)
    }
}
