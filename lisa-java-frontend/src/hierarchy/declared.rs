//! What classes declare, as reflection would list it.

use lisa_core::program::{Annotated, Annotation, FieldId, MethodId, MethodKind, Program, TypeId};

use super::{Class, Classes, FieldRef, MethodRef, method_descriptor};
use crate::classfile::{Flags, Member};

/// To look at so many ids takes less than to spell out a descriptor.
const MAX_SCANNED: usize = 256;

/// The flags that mean the same on a class, a field and a method.
const MODIFIERS: [(u16, &str); 8] = [
    (Flags::PUBLIC, "public"),
    (Flags::PROTECTED, "protected"),
    (Flags::PRIVATE, "private"),
    (Flags::ABSTRACT, "abstract"),
    (Flags::STATIC, "static"),
    (Flags::FINAL, "final"),
    (Flags::SYNTHETIC, "synthetic"),
    (Flags::ENUM, "enum"),
];

/// The text of each parameter in the generic signature of a method (JVMS 4.7.9.1).
fn generic_parameters(signature: &str) -> Option<Vec<&str>> {
    let list = signature.split_once('(')?.1.split_once(')')?.0;
    let (mut parameters, mut start, mut depth, mut is_named) = (Vec::new(), 0, 0, false);
    for (at, letter) in list.char_indices() {
        depth += i32::from(letter == '<') - i32::from(letter == '>');
        is_named |= matches!(letter, 'L' | 'T');
        if depth == 0 && (letter == ';' || !is_named && letter != '[') {
            parameters.push(&list[start..at + letter.len_utf8()]);
            (start, is_named) = (at + letter.len_utf8(), false);
        }
    }
    Some(parameters)
}

fn declaration<'c>(program: &Program, class: &'c Class, id: MethodId) -> Option<&'c Member> {
    let by_id =
        class.method_ids.iter().take(MAX_SCANNED).position(|own| own.get() == Some(&Some(id)));
    let by_name = || class.find_method(&program.method(id).name, &method_descriptor(program, id));
    let position = by_id.or_else(by_name)?;
    Some(&class.declared.methods[position])
}

impl Classes {
    pub(super) fn declared_methods(&self, program: &Program, ty: TypeId) -> Vec<MethodId> {
        let Some(class) = self.get(program, ty) else { return Vec::new() };
        let id = |position| self.method_id(program, MethodRef { class, position });
        (0..class.declared.methods.len()).flat_map(id).collect()
    }

    pub(super) fn declared_fields(&self, program: &Program, ty: TypeId) -> Vec<FieldId> {
        let Some(class) = self.get(program, ty) else { return Vec::new() };
        let id = |position| self.field_id(program, FieldRef { class, position });
        (0..class.declared.fields.len()).flat_map(id).collect()
    }

    pub(super) fn type_arguments_of(
        &self,
        program: &Program,
        id: MethodId,
        position: usize,
    ) -> Option<Vec<TypeId>> {
        let class = self.get(program, program.method(id).owner)?;
        let signature =
            class.pool.as_ref()?.text(declaration(program, class, id)?.signature).ok()?;
        let parameters = generic_parameters(&signature)?;
        // A signature leaves out the parameters that a compiler added.
        let parameter = parameters
            .get(position)
            .filter(|_| parameters.len() == program.method(id).parameters.len())?;
        let names =
            parameter.split_once('<')?.1.split(['<', '>', ';']).filter(|name| !name.is_empty());
        names
            .map(|name| Some(program.class_type(&name.strip_prefix('L')?.replace('/', "."))))
            .collect()
    }

    /// The class that declares a part of the program, and the part itself unless it is that class.
    fn declaration_of(
        &self,
        program: &Program,
        of: Annotated,
    ) -> Option<(&Class, Option<&Member>)> {
        match of {
            Annotated::Class(ty) => Some((self.get(program, ty)?, None)),
            Annotated::Field(id) => {
                let class = self.get(program, program.field(id).owner)?;
                let position =
                    class.field_ids.iter().position(|own| own.get() == Some(&Some(id)))?;
                Some((class, Some(&class.declared.fields[position])))
            }
            Annotated::Method(id) | Annotated::Parameter(id, _) => {
                let class = self.get(program, program.method(id).owner)?;
                Some((class, Some(declaration(program, class, id)?)))
            }
            _ => None,
        }
    }

    pub(super) fn annotations_of(
        &self,
        program: &Program,
        of: Annotated,
    ) -> Option<Vec<Annotation>> {
        let (class, member) = self.declaration_of(program, of)?;
        let pool = class.pool.as_ref()?;
        Some(match (of, member) {
            (Annotated::Parameter(id, position), Some(member)) => {
                let count = program.method(id).parameters.len();
                // Type annotations do not count what a compiler puts first in the constructor of an enum or an inner class.
                let added = match program.method(id).kind {
                    MethodKind::Constructor if class.is(Flags::ENUM) => 2,
                    MethodKind::Constructor => {
                        class.declared.fields.iter().any(|own| own.name.starts_with("this$")).into()
                    }
                    _ => 0,
                };
                let typed = position
                    .checked_sub(added)
                    .map(|own| member.type_annotations.read_typed(pool, Some(own)));
                [
                    member.parameter_annotations.read_parameter(pool, position, count),
                    typed.unwrap_or_default(),
                ]
                .concat()
            }
            (_, Some(member)) => {
                [member.annotations.read(pool), member.type_annotations.read_typed(pool, None)]
                    .concat()
            }
            (_, None) => class.declared.annotations.read(pool),
        })
    }

    pub(super) fn exceptions_of(&self, program: &Program, id: MethodId) -> Option<Vec<TypeId>> {
        let (class, member) = self.declaration_of(program, Annotated::Method(id))?;
        let names = member.filter(|own| own.exceptions != 0)?.exceptions(self.pool(class)?);
        Some(names.iter().map(|name| program.class_type(name)).collect())
    }

    pub(super) fn modifiers_of(
        &self,
        program: &Program,
        of: Annotated,
    ) -> Option<Vec<&'static str>> {
        let (class, member) = self.declaration_of(program, of)?;
        let own: &[_] = match of {
            Annotated::Class(_) => {
                &[(Flags::INTERFACE, "interface"), (Flags::ANNOTATION, "annotation")]
            }
            Annotated::Field(_) => {
                &[(Flags::VOLATILE, "volatile"), (Flags::TRANSIENT, "transient")]
            }
            Annotated::Method(_) => &[
                (Flags::SYNCHRONIZED, "synchronized"),
                (Flags::NATIVE, "native"),
                // On a method, these two bits have other meanings.
                (Flags::VOLATILE, "bridge"),
                (Flags::TRANSIENT, "varargs"),
            ],
            _ => return None,
        };
        let flags = member.map_or(class.declared.flags, |member| member.flags);
        Some(MODIFIERS.iter().chain(own).filter(|own| flags.any(own.0)).map(|own| own.1).collect())
    }
}
