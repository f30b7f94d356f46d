//! The rules and extensions of JUnit, which a test class holds in annotated fields.

use lisa_core::program::{Annotated, MethodKind};

use crate::{Object, Origin, Plugin, Pointer, Slot, Solver};

#[derive(Default)]
pub(super) struct Junit {
    /// The rules, and the statements that they give.
    used: Option<Pointer>,
}

const ANNOTATIONS: [&str; 3] =
    ["org.junit.Rule", "org.junit.ClassRule", "org.junit.jupiter.api.extension.RegisterExtension"];

/// Calls the methods that an object has from JUnit's abstract ones.
fn run(solver: &mut Solver, object: Object, used: Pointer) {
    let (program, hierarchy, class) =
        (solver.program, solver.program.hierarchy(), solver.class(object));
    let (mut owners, this) = (hierarchy.supertypes(program, class).0, solver.pointer_to(object));
    owners.retain(|&owner| program.type_name(owner).starts_with("org.junit."));
    for id in owners.into_iter().flat_map(|owner| hierarchy.methods(program, owner)) {
        let is_abstract = program.method(id).kind == MethodKind::Instance
            && program.library().own_code(program, id).is_none();
        if let Some(selected) = hierarchy.select(program, class, id).filter(|_| is_abstract) {
            let result = solver.call_from_outside(selected, Some(this), false);
            solver.flow(result, used);
        }
    }
}

impl Plugin for Junit {
    fn object(&mut self, solver: &mut Solver, object: Object) {
        if solver.origin(object) != Origin::Outside {
            return;
        }
        let (program, hierarchy) = (solver.program, solver.program.hierarchy());
        let owners = hierarchy.supertypes(program, solver.class(object)).0.into_iter();
        for field in owners
            .filter(|&own| !hierarchy.is_platform(program, own))
            .flat_map(|own| hierarchy.fields(program, own))
        {
            let annotations = hierarchy.annotations(program, Annotated::Field(field));
            if !annotations.iter().any(|own| ANNOTATIONS.contains(&&*own.name)) {
                continue;
            }
            let used = *self.used.get_or_insert_with(|| {
                let used = solver.pointer();
                solver.watch(used, move |solver, object| run(solver, object, used));
                // If JUnit is missing, this is what runs them.
                solver.escape_own(used);
                used
            });
            let this = solver.pointer_to(object);
            let value = match program.field(field).is_static {
                true => solver.static_field(field),
                false => solver.loaded(this, Slot::Field(field)),
            };
            solver.flow(value, used);
        }
    }
}
