//! Fields and methods, and the modifiers and annotations that they share with classes.

use lisa_core::program::{Annotated, MethodId, MethodKind};
use rayon::prelude::*;

use super::classes::package;
use super::mentions::{Mentions, class_in};
use super::{Source, row};
use crate::names;

#[rustfmt::skip]
pub(super) const RELATIONS: &[&str] = &[
    "Field", "Method", "Parameter", "ResultType", "Throws", "Overrides", "Modifier", "Annotation",
    "AnnotationValue", "ParameterAnnotation",
];

/// The modifiers and annotations of a place.
pub(super) fn describe(source: &Source, place: &str, of: Annotated) {
    if source.wants(&["Modifier"]) {
        source
            .classes
            .modifiers(of)
            .into_iter()
            .for_each(|word| row!(source, "Modifier", place, word));
    }
    if source.wants(&["Annotation", "AnnotationValue"]) {
        for annotation in source.program.hierarchy().annotations(source.program, of) {
            row!(source, "Annotation", place, &annotation.name);
            for (element, text) in &annotation.texts {
                row!(source, "AnnotationValue", place, &annotation.name, element, text);
            }
        }
    }
}

/// The methods of supertypes that a method overrides (JVMS 5.4.5).
fn overridden(source: &Source, id: MethodId) -> Vec<MethodId> {
    let (program, hierarchy, method) =
        (source.program, source.program.hierarchy(), source.program.method(id));
    let modifiers = |id| source.classes.modifiers(Annotated::Method(id));
    if method.kind != MethodKind::Instance || modifiers(id).contains(&"private") {
        return Vec::new();
    }
    let package_of = |id| package(&program.type_name(program.method(id).owner)).to_owned();
    let is_overridden = |&other: &MethodId| {
        let words = modifiers(other);
        let is_open = words.contains(&"public") || words.contains(&"protected");
        other != id
            && program.method(other).kind == MethodKind::Instance
            && (is_open || !words.contains(&"private") && package_of(other) == package_of(id))
    };
    let (descriptor, above) =
        (hierarchy.descriptor(program, id), hierarchy.supertypes(program, method.owner).0);
    let named = above
        .into_iter()
        .filter_map(|ty| hierarchy.resolve(program, ty, &method.name, &descriptor));
    named.filter(is_overridden).collect()
}

/// Also adds to `all` what the members' signatures and the overridden methods mention.
pub(super) fn fill(source: &Source, all: &mut Mentions) {
    let program = source.program;
    let own = program.units().par_iter().flat_map_iter(|unit| &unit.methods);
    let overrides: Vec<_> = own.map(|&id| (id, overridden(source, id))).collect();
    for (id, other) in
        overrides.iter().flat_map(|(id, others)| others.iter().map(move |&other| (*id, other)))
    {
        row!(source, "Overrides", names::method(program, id), names::method(program, other));
        all.methods.insert(other);
    }
    for &id in &all.fields {
        let (field, name) = (program.field(id), &names::field(program, id));
        row!(
            source,
            "Field",
            name,
            program.type_name(field.owner),
            &*field.name,
            program.type_name(field.ty)
        );
        describe(source, name, Annotated::Field(id));
        all.types.extend([field.ty, field.owner].into_iter().filter_map(|ty| class_in(source, ty)));
    }
    for &id in &all.methods {
        let (method, name) = (program.method(id), &names::method(program, id));
        row!(source, "Method", name, program.type_name(method.owner), &*method.name);
        row!(
            source,
            "ResultType",
            name,
            method.result.map_or(names::VOID.into(), |ty| program.type_name(ty))
        );
        for (position, ty) in (i64::from(!method.has_receiver())..).zip(method.argument_types()) {
            row!(source, "Parameter", name, position, program.type_name(ty));
        }
        for position in
            (0..method.parameters.len()).filter(|_| source.wants(&["ParameterAnnotation"]))
        {
            for annotation in
                program.hierarchy().annotations(program, Annotated::Parameter(id, position))
            {
                row!(source, "ParameterAnnotation", name, position as i64 + 1, annotation.name);
            }
        }
        describe(source, name, Annotated::Method(id));
        let thrown = source.classes.exceptions(id);
        thrown.iter().for_each(|&ty| row!(source, "Throws", name, program.type_name(ty)));
        let types =
            method.argument_types().chain(method.result).chain([method.owner]).chain(thrown);
        all.types.extend(types.filter_map(|ty| class_in(source, ty)));
    }
}
