//! Threads, and what the runtime calls on threads of its own: hooks, finalisers and reference queues.

use std::cell::Cell;
use std::rc::Rc;

use lisa_core::Answer;
use lisa_core::program::TypeId;
use rustc_hash::FxHashMap;

use super::Member;
use crate::{Invocation, Object, Origin, Plugin, Pointer, Solver};

const THREAD: &str = "java.lang.Thread";
const REFERENCE: &str = "java.lang.ref.Reference";
const RUN: Member = (THREAD, "run", "()V");
const UNCAUGHT: Member = (THREAD, "dispatchUncaughtException", "(Ljava/lang/Throwable;)V");
const ENTER: Member =
    ("jdk.internal.vm.Continuation", "enter", "(Ljdk/internal/vm/Continuation;Z)V");

#[derive(Default)]
pub(super) struct Threads {
    /// For each class that the collector calls a method of, its objects.
    collected: FxHashMap<TypeId, Option<Pointer>>,
}

/// All the threads. The main one is made when they are first asked for.
fn threads(solver: &mut Solver, all: &Cell<Option<Pointer>>, call: &Invocation) -> Pointer {
    all.get().unwrap_or_else(|| {
        let (program, from) = (solver.program, Invocation::by_runtime(call.target));
        let group =
            solver.construct(&from, (program.class_type("java.lang.ThreadGroup"), "()V"), &[]);
        let (name, descriptor) = (solver.string(), "(Ljava/lang/ThreadGroup;Ljava/lang/String;)V");
        let arguments = [Some(group), Some(solver.pointer_to(name))];
        let main = solver.construct(&from, (program.class_type(THREAD), descriptor), &arguments);
        let threads = solver.pointer();
        solver.flow(main, threads);
        all.set(Some(threads));
        threads
    })
}

impl Plugin for Threads {
    fn start(&mut self, solver: &mut Solver) {
        if !solver.has_platform_code() {
            return;
        }
        let all = Rc::new(Cell::new(None));
        let shared = all.clone();
        solver.replace(THREAD, "currentThread currentCarrierThread", move |solver, call| {
            let threads = threads(solver, &shared, call);
            solver.give(call, threads);
        });
        let shared = all.clone();
        solver.replace(THREAD, "setCurrentThread", move |solver, call| {
            let threads = threads(solver, &shared, call);
            call.argument(1).into_iter().for_each(|thread| solver.flow(thread, threads));
        });
        solver.replace(THREAD, "start0", move |solver, call| {
            let (threads, raised) = (threads(solver, &all, call), solver.pointer());
            call.receivers.into_iter().for_each(|started| solver.flow(started, threads));
            let mut own = call.clone();
            own.raises = Some(raised);
            solver.call_named(&own, RUN, &[call.receivers], None);
            own.raises = None;
            solver.call_named(&own, UNCAUGHT, &[call.receivers, Some(raised)], None);
        });
        solver.replace(ENTER.0, "enterSpecial", |solver, call| {
            solver.call_named(call, ENTER, &[call.argument(0), None], None);
        });
        solver.replace("java.lang.Runtime", "addShutdownHook", |solver, call| {
            solver.call_named(call, (THREAD, "start", "()V"), &[call.argument(1)], None);
        });
    }

    fn object(&mut self, solver: &mut Solver, object: Object) {
        if !matches!(solver.origin(object), Origin::Site(_) | Origin::Merged | Origin::Outside) {
            return;
        }
        let (program, class) = (solver.program, solver.class(object));
        let all = self.collected.entry(class).or_insert_with(|| {
            let is_reference =
                program.is_subtype(class, program.class_type(REFERENCE)) == Answer::Yes;
            let enqueue = is_reference.then(|| solver.method_named(REFERENCE, "enqueue", "()Z"));
            let methods = [program.hierarchy().finaliser(program, class), enqueue.flatten()];
            let all = methods.iter().any(Option::is_some).then(|| solver.pointer())?;
            for method in methods.into_iter().flatten() {
                solver.call_as(
                    &Invocation::by_runtime(method),
                    (method, false),
                    &[Some(all)],
                    None,
                );
            }
            Some(all)
        });
        all.iter().for_each(|&all| solver.add(all, object));
    }
}
