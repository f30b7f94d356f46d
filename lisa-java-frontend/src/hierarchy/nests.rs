//! Which fields are written, and which methods are called, only by code that the analysis sees.

use lisa_core::program::{FieldId, MethodId, Program, TypeId};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Class, Classes, FieldRef, MethodRef};
use crate::classfile::Flags;

/// The methods of reflection that find a constructor or a method without being told its name.
const FINDERS: [&str; 6] = [
    "findConstructor",
    "getConstructor",
    "getConstructors",
    "getDeclaredConstructor",
    "getDeclaredConstructors",
    "getDeclaredMethods",
];

/// The top-level class that a class was written in. Before Java 11 only its name tells.
fn nest_of(class: &Class) -> &str {
    let name = class.declared.nest_host.as_ref().unwrap_or(&class.declared.name);
    name.split('$').next().unwrap_or(name)
}

/// Marks the members that a string in their nest names, as reflection, `VarHandle`s and `Unsafe`
/// need, and those that a method handle or native code may write or call.
pub(crate) fn mark_members_used_unseen(classes: &mut [Class]) {
    let pools = classes.par_iter().filter_map(|class| class.pool.as_ref());
    let handles: FxHashSet<(String, String)> = pools
        .flat_map_iter(|pool| pool.methods_of_handles())
        .map(|method| (method.class.replace('/', "."), method.name.into()))
        .collect();
    let with_handles: FxHashSet<&str> = handles.iter().map(|(class, _)| class.as_str()).collect();
    let mut nests = FxHashMap::<String, Vec<&mut Class>>::default();
    for class in classes {
        nests.entry(nest_of(class).into()).or_default().push(class);
    }
    nests.into_par_iter().for_each(|(_, mut nest)| {
        let pools = nest.iter().filter_map(|class| class.pool.as_ref());
        let reflects = pools.clone().any(|pool| pool.mentions(&FINDERS));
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
            let (name, methods) = (&class.declared.name, &class.declared.methods);
            let has_handles = with_handles.contains(name.as_str());
            for (method, unseen) in methods.iter().zip(&mut class.is_called_unseen) {
                // A record is deserialised through its constructor.
                *unseen |= has_native_code
                    || reflects
                    || (is_record && &*method.name == "<init>")
                    || strings.contains(&*method.name)
                    || (has_handles && handles.contains(&(name.clone(), method.name.to_string())));
            }
        }
    });
}

fn is_nest_whole(
    classes: &Classes,
    program: &Program,
    class: &Class,
    is_whole: impl Fn(TypeId) -> bool,
) -> bool {
    let host = match &class.declared.nest_host {
        Some(name) => classes.get(program, program.class_type(name)),
        None => Some(class),
    };
    host.is_some_and(|host| {
        is_whole(host.ty)
            && host.declared.nest_members.iter().all(|name| is_whole(program.class_type(name)))
    })
}

/// The methods of a class whose every call is in a body of the program: the private ones, and those
/// that a compiler leaves open to the package though the source could not call them from there.
/// `is_package_whole` says that each method of the package has been lowered.
pub(crate) fn closed_methods(
    classes: &Classes,
    program: &Program,
    class: &Class,
    (is_whole, is_package_whole): (impl Fn(TypeId) -> bool, bool),
) -> Vec<MethodId> {
    if !is_whole(class.ty) {
        return Vec::new();
    }
    let nest_is_whole = is_nest_whole(classes, program, class, is_whole);
    let is_enclosed = is_package_whole && !classes.is_package_open(program, class);
    let is_made_up = |name: &str| name.starts_with("this$") || name.starts_with("val$");
    let captures = class.declared.fields.iter().any(|field| is_made_up(&field.name));
    let is_closed = |method: &MethodRef| {
        let is_constructor = &*method.member().name == "<init>";
        let is_for_its_nest = match method.is(Flags::PUBLIC | Flags::PROTECTED) {
            true => is_constructor && captures && !class.is(Flags::PUBLIC),
            false if is_constructor => captures || method.is(Flags::SYNTHETIC),
            false => method.is(Flags::STATIC) && method.is(Flags::SYNTHETIC),
        };
        !class.is_called_unseen[method.position]
            && if method.is(Flags::PRIVATE) {
                nest_is_whole
            } else {
                is_for_its_nest && is_enclosed
            }
    };
    let methods = (0..class.declared.methods.len()).map(|position| MethodRef { class, position });
    methods.filter(is_closed).filter_map(|method| classes.method_id(program, method).ok()).collect()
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
    let nest_is_whole = is_nest_whole(classes, program, class, is_whole);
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
