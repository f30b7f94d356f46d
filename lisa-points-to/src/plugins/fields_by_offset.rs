//! `Unsafe`, which names a field by a number. That can be any element of an array, and any field of
//! another object. The platform itself uses it only on volatile fields.

use lisa_core::program::{Kind, MethodId, Program};

use crate::{Invocation, Object, Origin, Plugin, Slot, Solver};

pub(super) struct FieldsByOffset;

const ACCESSES: &str = "getReference* putReference* getObject* putObject* putOrderedObject \
    compareAndSetReference compareAndSetObject compareAndSwapObject compareAndExchangeReference* \
    compareAndExchangeObject* weakCompareAndSetReference* weakCompareAndSetObject* \
    getAndSetReference* getAndSetObject*";

/// The position of the argument that is written: the last, after the object and the offset.
fn written(program: &Program, method: MethodId) -> Option<usize> {
    let parameters = &program.method(method).parameters;
    (parameters.len() > 2).then_some(parameters.len())
}

fn access(solver: &mut Solver, call: &Invocation, object: Object) {
    let (program, is_platform) = (solver.program, solver.is_in_platform(call.caller));
    let value = written(program, call.target).and_then(|position| call.argument(position));
    if let Origin::Class(class) = solver.origin(object) {
        let fields =
            program.hierarchy().fields(program, class).into_iter().filter(|_| !is_platform);
        for (id, field) in fields.map(|id| (id, program.field(id))) {
            if field.is_static && field.ty.kind() == Kind::Ref {
                solver.access_field(None, id, value, call.result);
            }
        }
        return;
    }
    let base = solver.pointer_to(object);
    for &field in &*solver.reference_fields(solver.class(object)) {
        if !is_platform || program.field(field).is_volatile {
            solver.access_field(Some(base), field, value, call.result);
        }
    }
}

impl Plugin for FieldsByOffset {
    fn start(&mut self, solver: &mut Solver) {
        for class in ["jdk.internal.misc.Unsafe", "sun.misc.Unsafe"] {
            solver.replace(class, ACCESSES, |solver, call| {
                let (Some(base), call) = (call.argument(1), call.clone()) else { return };
                call.result.into_iter().for_each(|result| solver.load(base, Slot::Element, result));
                if let Some(value) =
                    written(solver.program, call.target).and_then(|at| call.argument(at))
                {
                    solver.store(base, Slot::Element, value);
                }
                solver.watch(base, move |solver, object| access(solver, &call, object));
            });
            solver.replace(class, "staticFieldBase", |solver, call| {
                let (Some(fields), call) = (call.argument(1), call.clone()) else { return };
                solver.watch(fields, move |solver, field| {
                    if let Origin::Field(field) = solver.origin(field) {
                        let class = solver.class_object(solver.program.field(field).owner);
                        solver.give_object(&call, class);
                    }
                });
            });
            solver.replace(class, "throwException", |solver, call| {
                call.argument(1)
                    .zip(call.raises)
                    .into_iter()
                    .for_each(|(from, to)| solver.flow(from, to));
            });
            solver.replace(class, "ensureClassInitialized", |solver, call| {
                solver.for_each_class(call, call.argument(1), |solver, _, class| {
                    solver.initialise(class)
                });
            });
            solver.replace(class, "allocateInstance", |solver, call| {
                solver.make_each(call, call.argument(1), |solver, call, class| {
                    solver.initialise(class);
                    let object = solver.allocate(call, class);
                    solver.give_object(call, object);
                });
            });
        }
    }
}
