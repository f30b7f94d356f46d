//! Ties models to the members of one program.

use lisa_core::facts::{Facts, Nullness};
use lisa_core::program::{FieldId, Library, MethodId, MethodKind, Program};
use lisa_core::summary::{Effects, Summary};
use rustc_hash::FxHashMap;

use super::{Atom, MethodModel, Term, Value};
use crate::classfile::Flags;
use crate::hierarchy::{Classes, FieldRef, Origin};
use crate::lower::Uses;

/// The models of the members that a program uses.
#[derive(Default)]
pub(crate) struct BoundModels {
    methods: FxHashMap<MethodId, (Effects, Summary)>,
    fields: FxHashMap<FieldId, Facts>,
}

impl BoundModels {
    pub(crate) fn new(program: &Program, classes: &Classes, uses: &Uses) -> BoundModels {
        let mut bound = BoundModels::default();
        for (&id, model) in &uses.modelled {
            bound.methods.insert(id, (effects(program, classes, id, model), model.summary.clone()));
        }
        for &id in &uses.fields {
            let field = program.field(id);
            let Some(class) = classes.get(program, field.owner) else { continue };
            let is_set = |setter: &str| {
                uses.mentioned.iter().any(|&method| {
                    program.method(method).owner == class.ty
                        && *program.method(method).name == *setter
                })
            };
            let facts = match classes.models.field(&class.declared.name, &field.name) {
                Some(model) if model.setter.as_deref().is_some_and(is_set) => continue,
                Some(model) => model.facts.clone(),
                // The constants of the platform's enums are set before any of the program runs.
                None => Facts::reference(Nullness::NotNull),
            };
            bound.fields.insert(id, facts);
        }
        bound
    }
}

fn effects(program: &Program, classes: &Classes, id: MethodId, model: &MethodModel) -> Effects {
    let method = program.method(id);
    let Some(writes) = model.writes.as_ref().filter(|_| !method.is_synchronised) else {
        return Effects::UNKNOWN.clone();
    };
    let mut effects = Effects::default();
    model.keeps.iter().for_each(|&position| effects.keeps.insert(position));
    if let Some(Value::Term(Term(Atom::Plain(result), None))) = model.returns {
        result
            .var()
            .filter(|var| !var.is_length())
            .into_iter()
            .for_each(|v| effects.keeps.insert(v.index()));
    }
    for (position, ty) in method.argument_types().enumerate().filter(|(n, _)| writes.contains(n)) {
        effects.elements_of.insert(position);
        let is_constructed = position == 0 && method.kind == MethodKind::Constructor;
        let written =
            if is_constructed { &mut effects.receiver_fields } else { &mut effects.fields };
        let Some(class) = classes.get(program, ty) else { continue };
        for class in
            classes.superclasses(program, class).iter().filter_map(|&ty| classes.get(program, ty))
        {
            let own = (0..class.declared.fields.len())
                .filter(|&n| !class.declared.fields[n].flags.any(Flags::STATIC));
            written.extend(own.filter_map(|position| {
                classes.field_id(program, FieldRef { class, position }).ok()
            }));
        }
        // The class's own code can see the arrays inside its objects.
        effects.elements |=
            class.origin == Origin::Input && !is_constructed && class.ty != classes.known.object;
    }
    effects.normalise();
    effects
}

impl Library for BoundModels {
    fn method(&self, method: MethodId) -> Option<&(Effects, Summary)> {
        self.methods.get(&method)
    }

    fn field(&self, field: FieldId) -> Option<Facts> {
        self.fields.get(&field).cloned()
    }
}
