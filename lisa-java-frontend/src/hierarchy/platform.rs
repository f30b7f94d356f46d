//! The built-in description of the platform, for when there is no JDK. `platform.txt` gives the
//! classes; their members are those that the models name.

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
    let member = |name: &str, descriptor: &str, flags: u16| Member {
        flags: Flags(flags | Flags::PUBLIC),
        name: name.into(),
        descriptor: descriptor.into(),
        ..Member::default()
    };
    let methods = models.methods_of(name).map(|model| {
        let is_final = if model.is_final { Flags::FINAL } else { 0 };
        let is_static = if model.signature.is_static { Flags::STATIC } else { locks };
        member(&model.signature.name, &model.signature.descriptor, is_final | is_static)
    });
    let fields = models.fields_of(name).map(|model| {
        let flags = if model.signature.is_static { Flags::STATIC } else { 0 };
        member(&model.signature.name, &model.signature.descriptor, flags)
    });
    Some(Declarations {
        flags: Flags(flags | Flags::PUBLIC),
        name: name.into(),
        superclass,
        interfaces: supertypes.collect(),
        methods: methods.collect(),
        fields: fields.collect(),
        ..Declarations::default()
    })
}
