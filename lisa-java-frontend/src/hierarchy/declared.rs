//! What classes declare, as reflection would list it.

use lisa_core::program::{Annotated, Annotation, FieldId, MethodId, Program, TypeId};

use super::{Classes, FieldRef, MethodRef};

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
        let method = |id| {
            let position = class.method_ids.iter().position(|own| own.get() == Some(&Some(id)));
            position.map(|position| &declared.methods[position])
        };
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
