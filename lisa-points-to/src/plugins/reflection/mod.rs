//! Reflection. Classes, methods and fields are objects that flow like any other, so a name is resolved
//! wherever it has come from. What cannot be resolved gives an unknown object, and is listed.
//!
//! The platform's own code for reflection and class loading is not followed.

pub(super) mod classes;
mod log;
pub(super) mod members;
mod uses;

use std::cell::Cell;
use std::rc::Rc;

use lisa_core::Answer;
use lisa_core::program::TypeId;
pub use log::ReflectionLog;

use crate::{Invocation, Origin, Plugin, Pointer, Solver};

pub(super) const METHOD: &str = "java.lang.reflect.Method";
pub(super) const CONSTRUCTOR: &str = "java.lang.reflect.Constructor";
pub(super) const FIELD: &str = "java.lang.reflect.Field";

pub(super) struct Reflection(ReflectionLog);

impl Reflection {
    pub(super) fn new(log: &ReflectionLog) -> Reflection {
        Reflection(log.clone())
    }
}

impl Plugin for Reflection {
    fn start(&mut self, solver: &mut Solver) {
        let opaque = [
            "java.lang.Class",
            "java.lang.reflect.*",
            "java.lang.invoke.*",
            "jdk.internal.reflect.*",
        ];
        for class in opaque {
            solver.replace(class, "*", |solver, call| solver.give_opaque(call));
        }
        // These only carry a cause, as any other exception does.
        for class in ["InvocationTargetException", "UndeclaredThrowableException"] {
            solver.keep(&format!("java.lang.reflect.{class}"), "*");
        }
        solver.reflection_log = Rc::new(self.0.clone());
        classes::start(solver);
        members::start(solver);
        uses::start(solver);
    }
}

impl Solver<'_> {
    /// Notes that a call's result cannot be told, unless the user's log tells it.
    pub(super) fn give_unresolved(&mut self, call: &Invocation) {
        if !self.reflection_log.covers(self.program, call) {
            self.leave_unresolved(call);
            self.give_opaque(call);
            call.result.into_iter().for_each(|result| self.note_fresh(call.caller, result, true));
        }
    }

    /// Calls `action` with each class that is known among the objects of a pointer.
    pub(super) fn for_each_class(
        &mut self,
        call: &Invocation,
        classes: Option<Pointer>,
        action: impl Fn(&mut Solver, &Invocation, TypeId) + 'static,
    ) {
        let (Some(classes), call) = (classes, call.clone()) else { return };
        self.watch(classes, move |solver, object| {
            if let Origin::Class(class) = solver.origin(object) {
                action(solver, &call, class);
            }
        });
    }

    /// Calls `action` once, if a pointer comes to have an unknown object.
    pub(super) fn if_unknown(
        &mut self,
        call: &Invocation,
        objects: Option<Pointer>,
        action: impl Fn(&mut Solver, &Invocation) + 'static,
    ) {
        let (Some(objects), call, has_run) = (objects, call.clone(), Cell::new(false)) else {
            return;
        };
        self.watch(objects, move |solver, object| {
            if solver.origin(object) == Origin::Unknown && !has_run.replace(true) {
                action(solver, &call);
            }
        });
    }

    /// Calls `make` with each concrete class of a pointer. An unknown class leaves the call unresolved.
    pub(super) fn make_each(
        &mut self,
        call: &Invocation,
        classes: Option<Pointer>,
        make: impl Fn(&mut Solver, &Invocation, TypeId) + 'static,
    ) {
        self.if_unknown(call, classes, |solver, call| solver.give_unresolved(call));
        self.for_each_class(call, classes, move |solver, call, class| {
            let program = solver.program;
            match program.hierarchy().is_concrete(program, class) {
                Answer::Yes if program.element_type(class).is_none() => make(solver, call, class),
                Answer::Unknown => solver.give_unresolved(call),
                _ => {}
            }
        });
    }
}
