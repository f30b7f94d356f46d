//! The fields that only models see, as members of one program.

use lisa_core::program::{Field, FieldId, Program, TypeId};

use crate::hierarchy::Classes;

impl Classes {
    /// A type and those of its superclasses that can be told, nearest first.
    pub(crate) fn chain(&self, program: &Program, ty: TypeId) -> Vec<TypeId> {
        self.get(program, ty).map_or(vec![ty], |class| self.superclasses(program, class).to_vec())
    }

    /// The ghost fields that the objects of a type have, those of the nearest class first.
    pub(crate) fn ghosts(&self, program: &Program, ty: TypeId) -> Vec<FieldId> {
        let mut found = Vec::new();
        for owner in self.chain(program, ty) {
            let Some(class) = self.models.classes.get(&program.type_name(owner)) else { continue };
            found.extend(class.ghosts.get_or_init(|| {
                let mut own: Vec<FieldId> = Vec::new();
                for (body, ghost) in
                    class.bodies.iter().rev().flat_map(|body| body.ghosts().map(move |g| (body, g)))
                {
                    if own.iter().all(|&id| *program.field(id).name != *ghost.name) {
                        let mut field =
                            Field::new(owner, &ghost.name, body.ty(program, owner, &ghost.ty));
                        field.is_final = ghost.is_final;
                        own.push(program.add_field(field));
                    }
                }
                own
            }));
        }
        found
    }

    /// Whether the model of a class keeps its state in ghost fields, and so not in its real ones.
    pub(super) fn is_shadowed(&self, program: &Program, ty: TypeId) -> bool {
        let class = self.models.classes.get(&program.type_name(ty));
        class.is_some_and(|class| !class.bodies.is_empty()) && !self.ghosts(program, ty).is_empty()
    }
}
