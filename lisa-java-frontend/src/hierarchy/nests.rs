//! Which fields are written only by code that the analysis sees.

use lisa_core::program::{FieldId, Program, TypeId};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Class, Classes, FieldRef};
use crate::classfile::Flags;

/// The top-level class that a class was written in. Before Java 11 only its name tells.
fn nest_of(class: &Class) -> &str {
    let name = class.declared.nest_host.as_ref().unwrap_or(&class.declared.name);
    name.split('$').next().unwrap_or(name)
}

/// Marks the fields that a string in their nest names, as reflection, `VarHandle`s and `Unsafe`
/// need, and those that a method handle or native code may write.
pub(crate) fn mark_fields_written_unseen(classes: &mut [Class]) {
    let mut nests = FxHashMap::<String, Vec<&mut Class>>::default();
    for class in classes {
        nests.entry(nest_of(class).into()).or_default().push(class);
    }
    nests.into_par_iter().for_each(|(_, mut nest)| {
        let pools = nest.iter().filter_map(|class| class.pool.as_ref());
        let strings: FxHashSet<String> = pools
            .flat_map(|pool| pool.strings().chain(pool.fields_written_by_handles()))
            .map(Into::into)
            .collect();
        for class in &mut nest {
            let has_native_code =
                class.declared.methods.iter().any(|method| method.flags.any(Flags::NATIVE));
            let is_record = class.declared.superclass.as_deref() == Some("java.lang.Record");
            for (field, unseen) in class.declared.fields.iter().zip(&mut class.is_written_unseen) {
                let is_final = field.flags.any(Flags::FINAL);
                // Reflection refuses to write these.
                let is_constant = is_final && (is_record || field.flags.any(Flags::STATIC));
                *unseen = !is_constant
                    && (*unseen
                        || strings.contains(&*field.name)
                        || (has_native_code && !is_final));
            }
        }
    });
}

/// The fields of a class whose every write is in a body of the program. `is_whole` tells whether
/// each method of a class has been lowered.
pub(crate) fn closed_fields(
    classes: &Classes,
    program: &Program,
    class: &Class,
    is_whole: impl Fn(TypeId) -> bool,
) -> Vec<FieldId> {
    if !is_whole(class.ty) {
        return Vec::new();
    }
    let host = match &class.declared.nest_host {
        Some(name) => classes.get(program, program.class_type(name)),
        None => Some(class),
    };
    let nest_is_whole = host.is_some_and(|host| {
        is_whole(host.ty)
            && host.declared.nest_members.iter().all(|name| is_whole(program.class_type(name)))
    });
    let is_closed = |&position: &usize| {
        let field = &class.declared.fields[position];
        let is_confined =
            field.flags.any(Flags::FINAL) || (field.flags.any(Flags::PRIVATE) && nest_is_whole);
        let is_preset = field.has_constant_value && field.flags.any(Flags::STATIC);
        is_confined && !is_preset && !class.is_written_unseen[position]
    };
    let positions = (0..class.declared.fields.len()).filter(is_closed);
    positions
        .filter_map(|position| classes.field_id(program, FieldRef { class, position }).ok())
        .collect()
}
