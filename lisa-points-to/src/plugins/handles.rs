//! Method handles and variable handles, which are reflection by other names.
//!
//! A handle that has been bound or adapted is the same object, and keeps what it was bound to. Its
//! arguments may then have moved, so each goes to every parameter that it fits.

use lisa_core::program::MethodKind;

use super::reflection::members::{Search, Sought};
use crate::{Invocation, Origin, Plugin, Pointer, Slot, Solver};

pub(super) struct Handles;

const LOOKUP: &str = "java.lang.invoke.MethodHandles$Lookup";
const HANDLES: &str = "java.lang.invoke.MethodHandles";
const HANDLE: &str = "java.lang.invoke.MethodHandle";
const VARIABLE: &str = "java.lang.invoke.VarHandle";
/// Every argument that a handle has been given in advance. An adapted handle also holds itself here.
const BOUND: Slot = Slot::Named("bound");
const ACCESSES: &str =
    "get getVolatile getAcquire getOpaque set* compareAnd* weakCompareAnd* getAnd*";

fn find(solver: &mut Solver, (class, names): (&str, &str), sought: Sought, first: usize) {
    solver.replace(class, names, move |solver, call| {
        let method = solver.program.method(call.target);
        let Some(found) = call.result.zip(method.result) else { return };
        let name = method.argument_types().position(|ty| ty == solver.types.string);
        Search::start(solver, call, (call.argument(first), name), (sought, true), found);
    });
}

/// A pointer to all the arguments but the first `skipped`, and the elements of those that are arrays.
fn pooled(solver: &mut Solver, call: &Invocation, skipped: usize) -> Pointer {
    let pool = solver.pointer();
    for &argument in call.arguments().iter().skip(skipped).flatten() {
        solver.flow(argument, pool);
        solver.load(argument, Slot::Element, pool);
    }
    pool
}

fn adapt(solver: &mut Solver, call: &Invocation) {
    let Some(handles) = call.receivers.or(call.argument(0)) else { return };
    let pool = pooled(solver, call, 0);
    solver.store(handles, BOUND, pool);
    solver.give(call, handles);
}

fn invoke(solver: &mut Solver, call: &Invocation) {
    let (Some(handles), call) = (call.receivers, call.clone()) else { return };
    if &*solver.program.method(call.target).name == "invokeWithArguments" {
        return solver.watch(handles, move |solver, handle| run(solver, &call, handle, true));
    }
    solver.watch(handles, move |solver, handle| {
        run(solver, &call, handle, false);
        let (base, call, has_run) =
            (solver.pointer_to(handle), call.clone(), std::cell::Cell::new(false));
        let bound = solver.loaded(base, BOUND);
        solver.watch(bound, move |solver, _| {
            if !has_run.replace(true) {
                run(solver, &call, handle, true);
            }
        });
    });
}

fn run(solver: &mut Solver, call: &Invocation, handle: crate::Object, is_adapted: bool) {
    let pool = is_adapted.then(|| {
        let (pool, base) = (pooled(solver, call, 1), solver.pointer_to(handle));
        solver.load(base, BOUND, pool);
        pool
    });
    let given = |position: usize| pool.or(call.argument(position + 1));
    match solver.origin(handle) {
        Origin::Method(id) => {
            let made = usize::from(solver.program.method(id).kind == MethodKind::Constructor);
            solver.invoke(call, id, |position| given(position.checked_sub(made)?));
        }
        Origin::Field(id) => {
            let value = given(usize::from(!solver.program.field(id).is_static));
            let result = solver.pointer();
            solver.access_field(given(0), id, value, Some(result));
            solver.give(call, result);
        }
        // It may give back an argument, or what the parts that it was made of have given.
        _ => {
            solver.invoke_unknown(call);
            if !solver.is_in_platform(call.caller) {
                let given = pooled(solver, call, 1);
                [given, solver.outside.held].into_iter().for_each(|own| solver.give(call, own));
            }
        }
    }
}

/// A read or write through a variable handle. The value written is the last argument.
fn access(solver: &mut Solver, call: &Invocation) {
    let (Some(handles), call) = (call.receivers, call.clone()) else { return };
    let name = &solver.program.method(call.target).name;
    let is_written = !name.starts_with("get") || name.starts_with("getAnd");
    let value = call.arguments().last().copied().flatten().filter(|_| is_written);
    let result = solver.pointer();
    solver.give(&call, result);
    solver.watch(handles, move |solver, handle| match (solver.origin(handle), call.argument(1)) {
        (Origin::Field(id), base) => solver.access_field(base, id, value, Some(result)),
        (Origin::Merged, Some(array)) => {
            solver.load(array, Slot::Element, result);
            value.into_iter().for_each(|value| solver.store(array, Slot::Element, value));
        }
        (Origin::Unknown, _) if value.is_some() || call.result.is_some() => {
            solver.invoke_unknown(&call)
        }
        _ => {}
    });
}

/// A combination of handles that is not followed. Unseen code gets its parts, and runs them.
fn combine(solver: &mut Solver, call: &Invocation) {
    solver.give_opaque(call);
    if solver.is_in_platform(call.caller) {
        return;
    }
    let (parts, held, mut from) = (pooled(solver, call, 0), solver.outside.held, call.clone());
    solver.escape_own(parts);
    let (outcome, handles) =
        (solver.pointer(), solver.only(parts, solver.program.class_type(HANDLE)));
    solver.escape_own(outcome);
    (from.result, from.raises) = (Some(outcome), Some(outcome));
    solver.watch(handles, move |solver, handle| {
        let Origin::Method(id) = solver.origin(handle) else { return };
        let (base, given) = (solver.pointer_to(handle), solver.pointer());
        solver.load(base, BOUND, given);
        solver.flow(held, given);
        let mut from = from.clone();
        from.target = id;
        solver.invoke(&from, id, |_| Some(given));
    });
}

impl Plugin for Handles {
    fn start(&mut self, solver: &mut Solver) {
        solver.replace(HANDLES, "*", combine);
        solver.replace("java.lang.invoke.LambdaMetafactory", "*", combine);
        solver.replace("java.lang.invoke.MethodHandleProxies", "asInterfaceInstance", combine);
        for class in ["ConstantCallSite", "MutableCallSite", "VolatileCallSite"] {
            solver.replace(&format!("java.lang.invoke.{class}"), "<init> setTarget", combine);
        }
        find(solver, (LOOKUP, "findVirtual findStatic findSpecial"), Sought::Methods, 1);
        find(solver, (LOOKUP, "findConstructor"), Sought::Constructors, 1);
        let fields = "findGetter findSetter findStaticGetter findStaticSetter findVarHandle findStaticVarHandle";
        find(solver, (LOOKUP, fields), Sought::Fields, 1);
        solver.replace(LOOKUP, "unreflect*", |solver, call| {
            solver.give_same_members(call, call.argument(1))
        });
        solver.replace(LOOKUP, "ensureInitialized", |solver, call| {
            solver.for_each_class(call, call.argument(1), |solver, _, class| {
                solver.initialise(class)
            });
            call.argument(1).into_iter().for_each(|class| solver.give(call, class));
        });
        // Since Java 24 the platform finds most of its handles through this, with or without the class.
        solver.replace("jdk.internal.invoke.MhUtil", "findVarHandle", |solver, call| {
            let method = solver.program.method(call.target);
            let (Some(found), Some(site)) = (call.result.zip(method.result), call.site) else {
                return;
            };
            let name = method.argument_types().position(|ty| ty == solver.types.string);
            let own = solver.class_object(solver.program.method(site.method).owner);
            let classes =
                if name == Some(1) { Some(solver.pointer_to(own)) } else { call.argument(1) };
            Search::start(solver, call, (classes, name), (Sought::Fields, true), found);
        });
        solver.replace(HANDLES, "arrayElementVarHandle", |solver, call| {
            let handle = solver.object(Origin::Merged, solver.program.class_type(VARIABLE));
            solver.give_object(call, handle);
        });
        solver.replace(
            HANDLE,
            "bindTo asType asSpreader asCollector asVarargsCollector asFixedArity withVarargs",
            adapt,
        );
        solver.replace(
            HANDLES,
            "insertArguments dropArguments permuteArguments explicitCastArguments",
            adapt,
        );
        solver.replace(HANDLE, "invoke invokeExact invokeWithArguments", invoke);
        solver.replace(VARIABLE, ACCESSES, access);
        solver.replace(VARIABLE, "withInvoke*", adapt);
    }
}
