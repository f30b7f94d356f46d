//! Errors go from a `throw` or a callee to the handlers that can catch them, and else on to the caller.

use lisa_core::Answer;
use lisa_core::program::{MethodKind, TypeId};

use crate::{Frame, Invocation, Origin, Plugin, Pointer, Solver};

/// What the runtime raises of its own accord, in `java.lang`.
const RAISED: [&str; 11] = [
    "ArithmeticException",
    "ArrayIndexOutOfBoundsException",
    "ArrayStoreException",
    "ClassCastException",
    "ExceptionInInitializerError",
    "NegativeArraySizeException",
    "NoClassDefFoundError",
    "NullPointerException",
    "OutOfMemoryError",
    "StackOverflowError",
    "StringIndexOutOfBoundsException",
];

#[derive(Default)]
pub(super) struct Exceptions {
    /// The runtime's errors, which any handler may be given.
    raised: Option<Pointer>,
    /// What the program's class initialisers throw.
    causes: Option<Pointer>,
}

impl Exceptions {
    /// The runtime wraps what an initialiser throws, unless it is an `Error`, wherever its class is first used.
    fn causes(&mut self, solver: &mut Solver, call: &Invocation) -> Pointer {
        *self.causes.get_or_insert_with(|| {
            let (program, causes) = (solver.program, solver.pointer());
            let class = program.class_type("java.lang.ExceptionInInitializerError");
            let from = Invocation::by_runtime(call.target);
            solver.construct(&from, (class, "(Ljava/lang/Throwable;)V"), &[Some(causes)]);
            let errors = solver.only(causes, program.class_type("java.lang.Error"));
            self.raised.into_iter().for_each(|raised| solver.flow(errors, raised));
            causes
        })
    }

    /// Native or unseen code can throw an error of the very type that a handler waits for.
    fn expect(solver: &mut Solver, raised: Pointer, ty: TypeId) {
        let object = match solver.program.hierarchy().is_concrete(solver.program, ty) {
            Answer::Yes if solver.is_platform(ty) => solver.object(Origin::Merged, ty),
            Answer::Unknown => solver.unknown_object(ty),
            _ => return,
        };
        solver.add(raised, object);
    }
}

impl Plugin for Exceptions {
    fn start(&mut self, solver: &mut Solver) {
        let raised = *self.raised.insert(solver.pointer());
        for name in RAISED {
            let ty = solver.program.class_type(&format!("java.lang.{name}"));
            Exceptions::expect(solver, raised, ty);
        }
    }

    fn frame(&mut self, solver: &mut Solver, id: Frame) {
        let frame = solver.frames[id.index()].clone();
        let (Some(routine), Some(anywhere)) = (frame.routine(), self.raised) else { return };
        let thrown = solver.thrown(id);
        for scope in &routine.scopes {
            let Some(raised) = frame.node(scope.raised) else { continue };
            for &(handler, catches) in &scope.handlers {
                let Some(handler) = frame.node(handler) else { continue };
                solver.flow(raised, handler);
                // A `finally` only throws the error on, and every handler further out gets it anyway.
                if let Some(ty) = catches {
                    solver.flow(anywhere, handler);
                    Exceptions::expect(solver, handler, ty);
                }
            }
            if let Some((uncaught, thrown)) = frame.node(scope.uncaught).zip(thrown) {
                solver.flow(raised, uncaught);
                solver.flow(uncaught, thrown);
            }
        }
    }

    fn call(&mut self, solver: &mut Solver, call: &Invocation, callee: Frame) {
        let is_initialiser =
            solver.program.method(call.target).kind == MethodKind::ClassInitialiser;
        let is_wrapped = is_initialiser && !solver.is_in_platform(callee);
        if let Some(thrown) = solver.thrown(callee) {
            let to = if is_wrapped { Some(self.causes(solver, call)) } else { call.raises };
            to.into_iter().for_each(|to| solver.flow(thrown, to));
        }
    }
}
