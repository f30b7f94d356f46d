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
                        field.is_content = &*ghost.name == "text" && field.ty == self.known.string;
                        own.push(program.add_field(field));
                    }
                }
                own
            }));
        }
        found
    }

    /// The ghost field `String text` of a class, unless code of the class itself is analysed: that
    /// would change an object and leave the field as it was.
    pub(crate) fn text_field(&self, program: &Program, ty: TypeId) -> Option<FieldId> {
        let is_unseen = self.get(program, ty).is_none_or(|class| class.is_platform());
        let is_text = |id: &FieldId| program.field(*id).is_content;
        is_unseen.then(|| self.ghosts(program, ty).into_iter().find(is_text))?
    }

    /// Whether the model of a class keeps its state in ghost fields, and so not in its real ones.
    pub(super) fn is_shadowed(&self, program: &Program, ty: TypeId) -> bool {
        let class = self.models.classes.get(&program.type_name(ty));
        class.is_some_and(|class| !class.bodies.is_empty()) && !self.ghosts(program, ty).is_empty()
    }
}
