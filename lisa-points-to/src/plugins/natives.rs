//! The platform's native methods that move references, and a few others that every caller shares. A
//! replacement is stated at each call apart, so what one caller copies does not come out at another.
//!
//! Any other native method of the platform keeps nothing and calls nothing.

use lisa_core::Answer;
use lisa_core::program::{Kind, TypeId};

use crate::solver::Test;
use crate::{Invocation, Origin, Plugin, Pointer, Slot, Solver};

pub(super) struct Natives;

const ACTIONS: [&str; 2] =
    ["java.security.PrivilegedAction", "java.security.PrivilegedExceptionAction"];

/// An array of some class, made where a call is, with these elements.
fn give_array(solver: &mut Solver, call: &Invocation, ty: TypeId, elements: Pointer) {
    let array = solver.allocate(call, ty);
    let base = solver.pointer_to(array);
    solver.store(base, Slot::Element, elements);
    solver.give_object(call, array);
}

/// Copies the objects of one class.
fn give_clone(solver: &mut Solver, call: &Invocation, class: TypeId, originals: Pointer) {
    let copy = solver.allocate(call, class);
    let to = solver.pointer_to(copy);
    let fields = [&solver.reference_fields(class)[..], &solver.ghost_fields(class)].concat();
    let elements = solver.program.element_type(class).map(|_| Slot::Element);
    for slot in fields.into_iter().map(Slot::Field).chain(elements) {
        let value = solver.loaded(originals, slot);
        solver.store(to, slot, value);
    }
    solver.give_object(call, copy);
}

/// `Arrays.copyOf` and `copyOfRange`. Their last argument may be the class of the copy.
fn copy_of(solver: &mut Solver, call: &Invocation) {
    let (method, call) = (solver.program.method(call.target), call.clone());
    let (Some(original), Some(declared)) = (call.argument(0), method.result) else { return };
    let elements = solver.loaded(original, Slot::Element);
    let class =
        call.arguments().last().filter(|_| method.parameters.last() == Some(&solver.types.class));
    let Some(&class) = class else {
        return solver.watch_classes(original, move |solver, class, _| {
            give_array(solver, &call, class, elements)
        });
    };
    let Some(class) = class else { return };
    solver.watch(class, move |solver, class| match solver.origin(class) {
        Origin::Class(ty)
            if solver.program.element_type(ty).is_some_and(|own| own.kind() == Kind::Ref) =>
        {
            give_array(solver, &call, ty, elements);
        }
        Origin::Unknown => {
            give_array(solver, &call, declared, elements);
            solver.give_opaque(&call);
        }
        _ => {}
    });
}

fn run_privileged(solver: &mut Solver, call: &Invocation) {
    let (program, method) = (solver.program, solver.program.method(call.target));
    let declared = method.parameters.first().map(|&ty| program.type_name(ty));
    let Some(kind) = ACTIONS.iter().position(|&name| Some(name) == declared.as_deref()) else {
        return;
    };
    solver.call_named(
        call,
        (ACTIONS[kind], "run", "()Ljava/lang/Object;"),
        &[call.argument(0)],
        call.result,
    );
    if let (1, Some(raises)) = (kind, call.raises) {
        let class = program.class_type("java.security.PrivilegedActionException");
        let cause = solver.only(raises, program.class_type("java.lang.Exception"));
        let wrapper = solver.construct(call, (class, "(Ljava/lang/Exception;)V"), &[Some(cause)]);
        solver.flow(wrapper, raises);
    }
}

/// Stores an argument in a field of the method's class, or gives that field.
fn link_field(solver: &mut Solver, call: &Invocation, name: &str) {
    let (program, owner) = (solver.program, solver.program.method(call.target).owner);
    let fields = program.hierarchy().fields(program, owner);
    let Some(field) = fields.into_iter().find(|&id| *program.field(id).name == *name) else {
        return;
    };
    match (call.receivers.zip(call.result), call.argument(0)) {
        (Some((this, result)), _) => solver.load(this, Slot::Field(field), result),
        (None, Some(value)) => {
            let field = solver.static_field(field);
            solver.flow(value, field);
        }
        _ => {}
    }
}

impl Plugin for Natives {
    fn start(&mut self, solver: &mut Solver) {
        for class in ["java.lang.Object", "[]"] {
            solver.replace(class, "clone", |solver, call| {
                let (Some(originals), call) = (call.receivers, call.clone()) else { return };
                // An object that is not known stands for its copy too.
                let filter = solver.objects.filter_for(Test::Unknown(true));
                let unknown = solver.filtered(originals, filter);
                solver.give(&call, unknown);
                solver.watch_classes(originals, move |solver, class, all| {
                    if solver.program.hierarchy().is_concrete(solver.program, class) == Answer::Yes
                    {
                        give_clone(solver, &call, class, all);
                    }
                });
            });
        }
        solver.replace("java.lang.System", "arraycopy", |solver, call| {
            if let Some((from, to)) = call.argument(0).zip(call.argument(2)) {
                let elements = solver.loaded(from, Slot::Element);
                solver.store(to, Slot::Element, elements);
            }
        });
        solver.replace("java.util.Arrays", "copyOf copyOfRange", copy_of);
        solver.replace("java.lang.String", "intern", |solver, call| {
            call.receivers.into_iter().for_each(|this| solver.give(call, this));
            solver.give_opaque(call);
        });
        solver.replace("java.security.AccessController", "doPrivileged*", run_privileged);
        for (method, field) in [("setIn0", "in"), ("setOut0", "out"), ("setErr0", "err")] {
            solver.replace("java.lang.System", method, move |solver, call| {
                link_field(solver, call, field)
            });
        }
        solver.replace("java.lang.ref.Reference", "get0", |solver, call| {
            link_field(solver, call, "referent")
        });
    }
}
