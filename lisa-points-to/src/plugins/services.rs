//! `ServiceLoader`. The providers are those in `META-INF/services`. If no file names any, they may be
//! declared by a module, and each class of the input below the service counts.

use lisa_core::Answer;
use lisa_core::program::TypeId;

use super::reflection::classes::class_named;
use crate::{Invocation, Plugin, Pointer, Slot, Solver};

pub(super) struct Services;

const LOADER: &str = "java.util.ServiceLoader";
const PROVIDERS: Slot = Slot::Named("providers");

fn provide(solver: &mut Solver, call: &Invocation, service: TypeId, providers: Pointer) {
    let (program, hierarchy) = (solver.program, solver.program.hierarchy());
    let files = hierarchy.resources(&format!("META-INF/services/{}", program.type_name(service)));
    let mut classes = Vec::new();
    // Another provider may be the platform's, or come with code that is missing.
    let mut is_open = solver.is_platform(service) || solver.outside.is_client;
    for text in files.iter().map(|bytes| String::from_utf8_lossy(bytes)) {
        let rows = text.trim_start_matches('\u{feff}').split(['\n', '\r']);
        for name in rows.filter_map(|row| row.split('#').next()).map(str::trim) {
            let class = class_named(program, name);
            is_open |= class.is_none() && !name.is_empty();
            classes.extend(class);
        }
    }
    if files.is_empty() && service != solver.types.object {
        classes = solver.classes_below(service);
    }
    for class in classes {
        let name = program.type_name(service).replace('.', "/");
        let factory = hierarchy.resolve(program, class, "provider", &format!("()L{name};"));
        solver.initialise(class);
        factory.into_iter().for_each(|factory| solver.call(call, factory, &[], Some(providers)));
        if hierarchy.is_concrete(program, class) == Answer::Yes {
            let made = solver.construct(call, (class, "()V"), &[]);
            solver.flow(made, providers);
        }
    }
    if is_open && !solver.is_in_platform(call.caller) {
        let unknown = solver.unknown_object(service);
        solver.add(providers, unknown);
    }
}

fn load(solver: &mut Solver, call: &Invocation) {
    let (program, method) = (solver.program, solver.program.method(call.target));
    let services = method.argument_types().position(|ty| ty == solver.types.class);
    let services = services.and_then(|position| call.argument(position));
    let loader = solver.allocate(call, program.class_type(LOADER));
    let (base, providers) = (solver.pointer_to(loader), solver.pointer());
    solver.store(base, PROVIDERS, providers);
    solver.give_object(call, loader);
    solver.for_each_class(call, services, move |solver, call, service| {
        provide(solver, call, service, providers)
    });
    solver.if_unknown(call, services, move |solver, call| {
        solver.leave_unresolved(call);
        if !solver.is_in_platform(call.caller) {
            let unknown = solver.unknown_object(solver.types.object);
            solver.add(providers, unknown);
        }
    });
}

/// An object of an interface whose methods give or pass on the providers.
fn view(solver: &mut Solver, call: &Invocation, interface: &str, providers: Pointer) -> Pointer {
    let ty = solver.program.class_type(interface);
    let object =
        solver.stand_in(call, ("view of services", ty), move |solver, call| {
            match &*solver.program.method(call.named).name {
                "next" | "get" => solver.give(call, providers),
                "forEachRemaining" => {
                    let accept = ("java.util.function.Consumer", "accept", "(Ljava/lang/Object;)V");
                    solver.call_named(call, accept, &[call.argument(1), Some(providers)], None);
                }
                "type" => {
                    let get_class = ("java.lang.Object", "getClass", "()Ljava/lang/Class;");
                    solver.call_named(call, get_class, &[Some(providers)], call.result);
                }
                _ => solver.give_opaque(call),
            }
        });
    solver.pointer_to(object)
}

impl Plugin for Services {
    fn start(&mut self, solver: &mut Solver) {
        solver.replace(LOADER, "*", |solver, call| solver.give_opaque(call));
        solver.replace(LOADER, "load loadInstalled", load);
        solver.replace(LOADER, "iterator stream findFirst", |solver, call| {
            let Some(providers) = call.receivers.map(|loaders| solver.loaded(loaders, PROVIDERS))
            else {
                return;
            };
            match &*solver.program.method(call.target).name {
                "iterator" => {
                    let iterator = view(solver, call, "java.util.Iterator", providers);
                    solver.give(call, iterator);
                }
                "stream" => {
                    let provider =
                        view(solver, call, "java.util.ServiceLoader$Provider", providers);
                    let of = (
                        "java.util.stream.Stream",
                        "of",
                        "(Ljava/lang/Object;)Ljava/util/stream/Stream;",
                    );
                    solver.call_named(call, of, &[Some(provider)], call.result);
                }
                _ => {
                    let of =
                        ("java.util.Optional", "of", "(Ljava/lang/Object;)Ljava/util/Optional;");
                    solver.call_named(call, of, &[Some(providers)], call.result);
                }
            }
            // With no JDK, what the providers are put in is unseen code.
            if !solver.has_platform_code() {
                solver.escape(providers);
                solver.give_opaque(call);
            }
        });
    }
}
