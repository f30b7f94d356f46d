//! Serialisation. What is read is what has been written, which stands for its copy, or else something
//! unresolved. The hooks of the program's classes run on all that a written object leads to.

use lisa_core::program::{MethodKind, TypeId};

use crate::{Invocation, Plugin, Pointer, Slot, Solver};

pub(super) struct Serialisation;

const INPUT: &str = "java.io.ObjectInputStream";
const OUTPUT: &str = "java.io.ObjectOutputStream";
const RESOLVE: super::Member =
    (INPUT, "resolveClass", "(Ljava/io/ObjectStreamClass;)Ljava/lang/Class;");
const REPLACES: &str = "(Ljava/lang/Object;)Ljava/lang/Object;";
const HOOKS: [&str; 7] = [
    "writeObject",
    "readObject",
    "readObjectNoData",
    "writeReplace",
    "readResolve",
    "writeExternal",
    "readExternal",
];

/// The objects that are written, all that they lead to, and the streams.
#[derive(Clone, Copy)]
struct Wire {
    written: Pointer,
    reached: Pointer,
    streams: Pointer,
}

/// Follows the fields of the objects of one class, and runs its hooks.
fn visit(solver: &mut Solver, wire: Wire, class: TypeId, objects: Pointer) {
    let (program, hierarchy) = (solver.program, solver.program.hierarchy());
    solver.load(objects, Slot::Element, wire.reached);
    for &field in &*solver.reference_fields(class) {
        solver.load(objects, Slot::Field(field), wire.reached);
    }
    let mut owners = hierarchy.supertypes(program, class).0;
    owners.retain(|&owner| !solver.is_platform(owner));
    for id in owners.into_iter().flat_map(|owner| hierarchy.methods(program, owner)) {
        let method = program.method(id);
        if method.kind == MethodKind::Instance
            && HOOKS.contains(&&*method.name)
            && method.parameters.len() < 2
        {
            let mut arguments = vec![Some(objects)];
            arguments
                .extend(method.parameters.iter().map(|&ty| Some(solver.only(wire.streams, ty))));
            solver.call_as(
                &Invocation::by_runtime(id),
                (id, false),
                &arguments,
                Some(wire.written),
            );
        }
    }
}

impl Plugin for Serialisation {
    fn start(&mut self, solver: &mut Solver) {
        let [written, reached, streams] = [(); 3].map(|()| solver.pointer());
        let wire = Wire { written, reached, streams };
        solver.flow(written, reached);
        let serialisable = solver.only(reached, solver.program.class_type("java.io.Serializable"));
        solver
            .watch_classes(serialisable, move |solver, class, all| visit(solver, wire, class, all));
        solver.replace(OUTPUT, "writeObject writeUnshared", move |solver, call| {
            call.receivers.into_iter().for_each(|stream| solver.flow(stream, streams));
            call.argument(1).into_iter().for_each(|object| solver.flow(object, written));
            let own = call.receivers.map(|all| solver.own(all));
            solver.call_named(
                call,
                (OUTPUT, "replaceObject", REPLACES),
                &[own, Some(reached)],
                Some(written),
            );
        });
        solver.replace(INPUT, "readObject readUnshared", move |solver, call| {
            call.receivers.into_iter().for_each(|stream| solver.flow(stream, streams));
            solver.give(call, written);
            solver.give_unresolved(call);
            // What is made for a cast is read as well, so its hooks run.
            let frame = solver.frames[call.caller.index()].clone();
            let casts = frame.routine().into_iter().flat_map(|routine| &routine.casts);
            for cast in casts.filter(|cast| frame.node(cast.from) == call.result) {
                frame.node(cast.to).into_iter().for_each(|made| solver.flow(made, reached));
            }
            let description =
                solver.unknown_object(solver.program.class_type("java.io.ObjectStreamClass"));
            let (own, description) =
                (call.receivers.map(|all| solver.own(all)), solver.pointer_to(description));
            solver.call_named(call, RESOLVE, &[own, Some(description)], None);
            solver.call_named(
                call,
                (INPUT, "resolveObject", REPLACES),
                &[own, Some(reached)],
                Some(written),
            );
        });
        solver.replace(INPUT, "defaultReadObject", |_, _| {});
        solver.replace(OUTPUT, "defaultWriteObject", |_, _| {});
    }
}
