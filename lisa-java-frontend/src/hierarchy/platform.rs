//! The built-in description of the platform, for when there is no JDK. `platform.txt` gives the
//! classes; their members are those that the models name. The classes that only the models have are
//! described the same way.

use crate::classfile::{Declarations, Flags, Member};
use crate::models::Models;

const DESCRIPTION: &str = include_str!("../../models/platform.txt");

fn full_name(name: &str) -> String {
    if name.contains('.') { name.into() } else { format!("java.lang.{name}") }
}

/// The class with this name, if it is described.
pub(super) fn describe(name: &str, models: &Models) -> Option<Declarations> {
    let rows = DESCRIPTION.lines().filter(|line| !line.starts_with('#'));
    let mut words = rows
        .map(str::split_whitespace)
        .find(|words| words.clone().nth(1).is_some_and(|own| full_name(own) == name))?;
    let kind = words.next()?;
    let mut supertypes = words.skip(1).map(full_name);
    let (flags, superclass) = match kind {
        "interface" => (Flags::INTERFACE | Flags::ABSTRACT, Some(full_name("Object"))),
        "class" => (0, supertypes.next()),
        _ => (Flags::FINAL, supertypes.next()),
    };
    let locks = if kind == "final-synchronized" { Flags::SYNCHRONIZED } else { 0 };
    Some(declare(name, flags, superclass, supertypes.collect(), locks, models))
}

/// The class with this name, if only the models have it.
pub(super) fn invent(name: &str, models: &Models) -> Option<Declarations> {
    let mut supertypes = models.supertypes(name)?.iter().cloned();
    let superclass = supertypes.next().unwrap_or_else(|| full_name("Object"));
    let flags = if models.is_extended(name) { 0 } else { Flags::FINAL };
    Some(declare(name, flags, Some(superclass), supertypes.collect(), 0, models))
}

fn declare(
    class: &str,
    flags: u16,
    superclass: Option<String>,
    interfaces: Vec<String>,
    locks: u16,
    models: &Models,
) -> Declarations {
    let member = |name: &str, descriptor: &str, flags: u16| Member {
        flags: Flags(flags | Flags::PUBLIC),
        name: name.into(),
        descriptor: descriptor.into(),
        ..Member::default()
    };
    let methods = models.signatures_of(class).into_iter().map(|(name, descriptor, is_static)| {
        let is_final = models.method(class, name, descriptor).is_some_and(|table| table.is_final);
        let is_final = if is_final { Flags::FINAL } else { 0 };
        member(name, descriptor, is_final | if is_static { Flags::STATIC } else { locks })
    });
    let fields = models.fields_of(class).map(|model| {
        let flags = if model.signature.is_static { Flags::STATIC } else { 0 };
        member(&model.signature.name, &model.signature.descriptor, flags)
    });
    Declarations {
        flags: Flags(flags | Flags::PUBLIC),
        name: class.into(),
        superclass,
        interfaces,
        methods: methods.collect(),
        fields: fields.collect(),
        ..Declarations::default()
    }
}
