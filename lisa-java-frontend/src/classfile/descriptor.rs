//! Field and method descriptors (JVMS 4.3), as types of a program.

use lisa_core::program::{Primitive, Program, TypeId};

use super::{Result, malformed};

/// The letter of each primitive type.
pub(crate) const PRIMITIVES: [(char, Primitive); 8] = [
    ('Z', Primitive::Boolean),
    ('B', Primitive::Byte),
    ('C', Primitive::Char),
    ('S', Primitive::Short),
    ('I', Primitive::Int),
    ('J', Primitive::Long),
    ('F', Primitive::Float),
    ('D', Primitive::Double),
];

const MAX_DIMENSIONS: usize = 255;

/// The type at the start of `text`, and the rest.
fn first_type<'t>(program: &Program, text: &'t str) -> Option<(TypeId, &'t str)> {
    let element = text.trim_start_matches('[');
    let dimensions = Some(text.len() - element.len()).filter(|&count| count <= MAX_DIMENSIONS)?;
    let (ty, rest) = match element.strip_prefix('L') {
        Some(class) => class.split_once(';').map(|(name, rest)| (named(program, name), rest))?,
        None => PRIMITIVES.iter().find_map(|&(c, p)| Some((p.id(), element.strip_prefix(c)?)))?,
    };
    Some(((0..dimensions).fold(ty, |ty, _| program.array_type(ty)), rest))
}

fn named(program: &Program, internal_name: &str) -> TypeId {
    program.class_type(&internal_name.replace('/', "."))
}

pub(crate) fn field_type(program: &Program, descriptor: &str) -> Result<TypeId> {
    match first_type(program, descriptor) {
        Some((ty, "")) => Ok(ty),
        _ => malformed(format!("`{descriptor}` is not a type")),
    }
}

/// The type that a `Class` constant names.
pub(crate) fn class_type(program: &Program, name: &str) -> Result<TypeId> {
    if name.starts_with('[') { field_type(program, name) } else { Ok(named(program, name)) }
}

/// The types of the parameters, and of the result unless it is void.
pub(crate) fn method_type(
    program: &Program,
    descriptor: &str,
) -> Result<(Vec<TypeId>, Option<TypeId>)> {
    let parse = || {
        let (mut parameters, mut rest) = (Vec::new(), descriptor.strip_prefix('(')?);
        while !rest.starts_with(')') {
            let (ty, after) = first_type(program, rest)?;
            parameters.push(ty);
            rest = after;
        }
        let result = if rest == ")V" { None } else { Some(field_type(program, &rest[1..]).ok()?) };
        Some((parameters, result))
    };
    parse().map_or_else(|| malformed(format!("`{descriptor}` is not the type of a method")), Ok)
}
