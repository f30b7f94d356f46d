//! What classes declare, as reflection would list it.

use lisa_core::program::{Annotated, Annotation, FieldId, MethodId, Program, TypeId};

use super::{Class, Classes, FieldRef, MethodRef, method_descriptor};
use crate::classfile::Member;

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
    let position = class.find_method(&program.method(id).name, &method_descriptor(program, id))?;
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

    pub(super) fn annotations_of(
        &self,
        program: &Program,
        of: Annotated,
    ) -> Option<Vec<Annotation>> {
        let owner = match of {
            Annotated::Class(ty) => ty,
            Annotated::Field(field) => program.field(field).owner,
            Annotated::Method(id) | Annotated::Parameter(id, _) => program.method(id).owner,
            _ => return None,
        };
        let class = self.get(program, owner)?;
        let (declared, pool) = (&class.declared, class.pool.as_ref()?);
        let method = |id| declaration(program, class, id);
        Some(match of {
            Annotated::Field(id) => {
                let position =
                    class.field_ids.iter().position(|own| own.get() == Some(&Some(id)))?;
                declared.fields[position].annotations.read(pool)
            }
            Annotated::Method(id) => method(id)?.annotations.read(pool),
            Annotated::Parameter(id, position) => {
                let count = program.method(id).parameters.len();
                method(id)?.parameter_annotations.read_parameter(pool, position, count)
            }
            _ => declared.annotations.read(pool),
        })
    }
}
