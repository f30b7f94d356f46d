//! What a table says that a method changes and throws, in the terms of one program.

use lisa_core::program::{Kind, Method, MethodKind, Program};
use lisa_core::summary::{Contract, Effects};

use super::{MethodModel, Value};
use crate::classfile::Flags;
use crate::hierarchy::{Classes, FieldRef, Origin};

pub(super) fn effects(
    program: &Program,
    classes: &Classes,
    method: &Method,
    model: &MethodModel,
) -> Effects {
    let Some(writes) = model.writes.as_ref().filter(|_| !method.is_synchronised) else {
        return Effects::UNKNOWN.clone();
    };
    let mut effects = Effects::default();
    model.keeps.iter().for_each(|&position| effects.keeps.insert(position));
    if let Some(Value::Plain(result)) = model.returns {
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
        written.extend(classes.ghosts(program, ty));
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

pub(super) fn contract(
    program: &Program,
    classes: &Classes,
    method: &Method,
    model: &MethodModel,
) -> Contract {
    let mut contract = Contract::default();
    contract.effects = effects(program, classes, method, model);
    // `keeps` speaks of the arguments alone, and a method may hand on the objects in an array or
    // behind a ghost field. A string leads to nothing that can change.
    for (position, ty) in method.argument_types().enumerate() {
        let ghosts = classes.ghosts(program, ty).into_iter().map(|id| program.field(id).ty);
        let ghosts = ghosts.filter(|&ty| ty != classes.known.string);
        let is_new = position == 0 && method.kind == MethodKind::Constructor;
        if !is_new && ghosts.chain(program.element_type(ty)).any(|ty| ty.kind() == Kind::Ref) {
            contract.effects.keeps.insert(position);
        }
    }
    contract.summary = model.summary.clone();
    contract.throws = (model.throws.as_ref())
        .map(|names| names.iter().map(|name| program.class_type(name)).collect());
    contract.is_input = model.is_input;
    contract
}
