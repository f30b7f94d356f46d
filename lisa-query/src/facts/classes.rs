//! Classes and their hierarchy.

use lisa_core::program::{Annotated, TypeId};
use rustc_hash::FxHashSet;

use super::{Source, members, row};

pub(super) const RELATIONS: &[&str] =
    &["Package", "SourceFile", "Extends", "Implements", "Subtype", "Missing"];

pub(super) fn package(class: &str) -> &str {
    class.rsplit_once('.').map_or("", |(package, _)| package)
}

/// Describes these classes and their supertypes.
pub(super) fn fill(source: &Source, mentioned: &FxHashSet<TypeId>) {
    let (program, classes) = (source.program, &source.classes);
    let at_or_above = |ty: TypeId| classes.supertypes(ty).into_iter().chain([ty]);
    for ty in FxHashSet::from_iter(mentioned.iter().copied().flat_map(at_or_above)) {
        let (name, superclass) = (&program.type_name(ty), classes.superclass(ty));
        row!(source, "Package", name, package(name));
        classes.source_file(ty).into_iter().for_each(|file| row!(source, "SourceFile", name, file));
        for direct in classes.direct_supertypes(ty).into_iter().filter(|_| classes.is_known(ty)) {
            row!(
                source,
                if superclass == Some(direct) { "Extends" } else { "Implements" },
                name,
                program.type_name(direct)
            );
        }
        at_or_above(ty).for_each(|above| row!(source, "Subtype", name, program.type_name(above)));
        if !classes.is_known(ty) {
            row!(source, "Missing", name);
        }
        members::describe(source, name, Annotated::Class(ty));
    }
}
