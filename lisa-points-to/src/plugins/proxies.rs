//! Dynamic proxies. A proxy is an object of its interface, whose methods call its handler. If it may
//! have several, a second object passes for any interface.

use lisa_core::program::{Kind, TypeId};

use super::Member;
use super::reflection::METHOD;
use crate::{Invocation, Origin, Plugin, Pointer, Slot, Solver};

pub(super) struct Proxies;

const PROXY: &str = "java.lang.reflect.Proxy";
const HANDLER: Slot = Slot::Named("handler");
const INVOKE: Member = (
    "java.lang.reflect.InvocationHandler",
    "invoke",
    "(Ljava/lang/Object;Ljava/lang/reflect/Method;[Ljava/lang/Object;)Ljava/lang/Object;",
);

fn forward(solver: &mut Solver, call: &Invocation, handler: Pointer, proxy: Pointer) {
    let (program, method) = (solver.program, solver.program.method(call.named));
    let named = solver.object(Origin::Method(call.named), program.class_type(METHOD));
    let array = solver.allocate(call, program.array_type(solver.types.object));
    let (named, array, result) =
        (solver.pointer_to(named), solver.pointer_to(array), solver.pointer());
    let has_numbers = method.parameters.iter().any(|ty| ty.kind() != Kind::Ref);
    let boxes = has_numbers.then(|| solver.boxes());
    for argument in call.arguments().iter().skip(1).copied().chain([boxes]).flatten() {
        solver.store(array, Slot::Element, argument);
    }
    solver.call_named(call, INVOKE, &[handler, proxy, named, array].map(Some), Some(result));
    solver.give(call, result);
    if let Some(raises) = call.raises {
        let class = program.class_type("java.lang.reflect.UndeclaredThrowableException");
        let wrapper = solver.construct(call, (class, "(Ljava/lang/Throwable;)V"), &[Some(raises)]);
        solver.flow(wrapper, raises);
    }
}

fn make(solver: &mut Solver, call: &Invocation) {
    let (Some(interfaces), Some(handler)) = (call.argument(1), call.argument(2)) else { return };
    // A proxy that passes for any interface is not taken for a handler, which would never end.
    let (given, handler) = (handler, solver.pointer());
    solver.watch(given, move |solver, object| {
        if solver.program.type_name(solver.class(object)) != PROXY {
            solver.add(handler, object);
        }
    });
    let (classes, proxy) = (solver.loaded(interfaces, Slot::Element), solver.pointer());
    solver.store(proxy, HANDLER, handler);
    solver.give(call, proxy);
    let (count, origin) = (std::cell::Cell::new(0), Origin::StandIn("proxy", call.site));
    let methods = solver.add_handler(move |solver, call| forward(solver, call, handler, proxy));
    solver.for_each_class(call, Some(classes), move |solver, _, interface: TypeId| {
        let (program, hierarchy) = (solver.program, solver.program.hierarchy());
        if hierarchy.enforced_type(program, interface).is_none() && !hierarchy.is_root(interface) {
            let ty = match count.replace(count.get() + 1) {
                0 => interface,
                1 => program.class_type(PROXY),
                _ => return,
            };
            let object = solver.handled(origin, ty, methods);
            solver.add(proxy, object);
        }
    });
    if !solver.has_platform_code() {
        solver.escape(handler);
    }
    solver.if_unknown(call, Some(classes), move |solver, call| {
        solver.give_unresolved(call);
        solver.escape_own(handler);
    });
}

impl Plugin for Proxies {
    fn start(&mut self, solver: &mut Solver) {
        solver.replace(PROXY, "newProxyInstance", make);
        solver.replace(PROXY, "getInvocationHandler", |solver, call| {
            if let Some((proxy, result)) = call.argument(0).zip(call.result) {
                solver.load(proxy, HANDLER, result);
            }
            solver.if_unknown(call, call.argument(0), |solver, call| solver.give_opaque(call));
        });
        solver.replace(INVOKE.0, "invokeDefault", |solver, call| {
            let (Some(methods), call) = (call.argument(1), call.clone()) else { return };
            let elements = call.argument(2).map(|array| solver.loaded(array, Slot::Element));
            solver.watch(methods, move |solver, method| match solver.origin(method) {
                Origin::Method(id) if solver.program.body(id).is_some() => {
                    let types = solver.program.method(id).parameters.iter();
                    let mut arguments = vec![call.argument(0)];
                    arguments.extend(types.map(|&ty| elements.map(|all| solver.only(all, ty))));
                    solver.call_as(&call, (id, false), &arguments, call.result);
                }
                Origin::Method(_) => {}
                _ => solver.invoke_unknown(&call),
            });
        });
        // Its one other method is abstract, and what implements it is the program's.
        solver.keep(INVOKE.0, INVOKE.1);
    }
}
