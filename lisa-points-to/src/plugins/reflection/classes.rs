//! The objects that stand for classes: where they come from, and what is asked of them.

use lisa_core::Answer;
use lisa_core::program::{Kind, Program, StringId, TypeId};

use crate::{Invocation, Origin, Pointer, Slot, Solver};

const CLASS: &str = "java.lang.Class";
const ARRAY: &str = "java.lang.reflect.Array";
/// Code can wrap a class in one more array each time round a loop.
const MAX_DIMENSIONS: usize = 4;
/// A call that is given more classes than this makes the others' arrays as if of an unknown class.
const MAX_ARRAY_CLASSES: usize = 64;

/// The class that has a name, if there is one.
pub(crate) fn class_named(program: &Program, name: &str) -> Option<TypeId> {
    let element = name.trim_start_matches('[');
    let dimensions = name.len() - element.len();
    let element = if dimensions > 0 { element.strip_prefix('L')?.strip_suffix(';')? } else { name };
    let is_name = element.chars().all(|c| c.is_alphanumeric() || matches!(c, '.' | '$' | '_'));
    let class = (is_name && !element.is_empty()).then(|| program.class_type(element))?;
    let is_found = program.hierarchy().is_concrete(program, class) != Answer::Unknown;
    is_found.then(|| (0..dimensions).fold(class, |ty, _| program.array_type(ty)))
}

impl Solver<'_> {
    /// Calls `action` with each text that an argument can be, or with none for one that is not known.
    /// In the platform's code, where all strings meet, the program's literals count only `if_shared`.
    pub(in crate::plugins) fn for_each_name(
        &mut self,
        call: &Invocation,
        (position, if_shared): (usize, bool),
        action: impl Fn(&mut Solver, Option<&str>) + 'static,
    ) {
        let text =
            |solver: &Solver, id: StringId| String::from_utf16_lossy(solver.program.string(id));
        if let Some(literal) = self.literal(call, position) {
            return action(self, Some(&text(self, literal)));
        }
        let Some(names) = call.argument(position) else { return };
        if self.is_in_platform(call.caller) && !if_shared {
            return action(self, None);
        }
        self.watch(names, move |solver, name| match solver.origin(name) {
            Origin::Literal(literal) => action(solver, Some(&text(solver, literal))),
            Origin::Mark(_) => {}
            _ => action(solver, None),
        });
    }

    fn give_class(&mut self, call: &Invocation, class: TypeId) {
        let object = self.class_object(class);
        self.give_object(call, object);
    }
}

fn for_name(solver: &mut Solver, call: &Invocation) {
    let (program, method) = (solver.program, solver.program.method(call.target));
    let Some(position) = method.argument_types().position(|ty| ty == solver.types.string) else {
        return;
    };
    let (own, initialises) = (call.clone(), &*method.name == "forName");
    let found = move |solver: &mut Solver, class: TypeId| {
        if initialises {
            solver.initialise(class);
        }
        solver.give_class(&own, class);
    };
    solver.reflection_log.clone().classes(program, call).for_each(|class| found(solver, class));
    let is_shared = solver.is_in_platform(call.caller) && solver.literal(call, position).is_none();
    let own = call.clone();
    solver.for_each_name(call, (position, true), move |solver, name| match name {
        Some(name) => {
            let class = class_named(solver.program, name);
            let class = class.filter(|&class| !is_shared || !solver.is_platform(class));
            class.into_iter().for_each(|class| found(solver, class));
        }
        None => solver.give_unresolved(&own),
    });
    // A loader of the program's own is asked for the classes that its parent lacks.
    let find = ("java.lang.ClassLoader", "findClass", "(Ljava/lang/String;)Ljava/lang/Class;");
    let own = call.receivers.map(|loaders| solver.own(loaders));
    solver.call_named(call, find, &[own, call.argument(position)], call.result);
}

/// Replaces methods of `Class` that give the classes that `related` lists.
fn relate(solver: &mut Solver, names: &str, related: fn(&Program, TypeId) -> Vec<TypeId>) {
    solver.replace(CLASS, names, move |solver, call| {
        solver.if_unknown(call, call.receivers, |solver, call| solver.give_opaque(call));
        solver.for_each_class(call, call.receivers, move |solver, call, class| {
            related(solver.program, class).into_iter().for_each(|own| solver.give_class(call, own));
        });
    });
}

fn array_of(program: &Program, element: TypeId) -> Option<TypeId> {
    let mut inner = std::iter::successors(Some(element), |&ty| program.element_type(ty));
    inner.nth(MAX_DIMENSIONS).is_none().then(|| program.array_type(element))
}

fn new_array(solver: &mut Solver, call: &Invocation) {
    let is_deep = solver
        .program
        .method(call.target)
        .parameters
        .last()
        .is_some_and(|ty| ty.kind() == Kind::Ref);
    let unknown = |solver: &mut Solver, call: &Invocation| {
        let ty = solver.program.array_type(solver.types.object);
        let (made, unknown) = (solver.allocate(call, ty), solver.unknown_object(ty));
        solver.give_object(call, made);
        // It may be cast to any array, of numbers too.
        solver.give_object(call, unknown);
        solver.give_opaque(call);
    };
    solver.if_unknown(call, call.argument(0), unknown);
    let count = std::cell::Cell::new(0);
    solver.for_each_class(call, call.argument(0), move |solver, call, mut ty| {
        if count.replace(count.get() + 1) >= MAX_ARRAY_CLASSES {
            return if count.get() == MAX_ARRAY_CLASSES + 1 {
                unknown(solver, call)
            };
        }

        let mut inner: Option<Pointer> = None;
        for _ in 0..if is_deep { MAX_DIMENSIONS } else { 1 } {
            let Some(outer) = array_of(solver.program, ty) else { break };
            let array = solver.allocate(call, outer);
            let base = solver.pointer_to(array);
            inner.into_iter().for_each(|inner| solver.store(base, Slot::Element, inner));
            solver.give_object(call, array);
            (ty, inner) = (outer, Some(base));
        }
        if inner.is_none() {
            unknown(solver, call);
        }
    });
}

/// A pointer to the arrays that `values` gives, for each enum of a pointer.
fn enum_values(solver: &mut Solver, call: &Invocation, classes: Option<Pointer>) -> Pointer {
    let arrays = solver.pointer();
    solver.for_each_class(call, classes, move |solver, call, class| {
        let (program, name) = (solver.program, solver.program.type_name(class));
        let descriptor = format!("()[L{};", name.replace('.', "/"));
        let is_enum =
            program.is_subtype(class, program.class_type("java.lang.Enum")) == Answer::Yes;
        if let Some(values) =
            is_enum.then(|| solver.method_named(&name, "values", &descriptor)).flatten()
        {
            solver.initialise(class);
            solver.call(call, values, &[], Some(arrays));
        }
    });
    arrays
}

pub(super) fn start(solver: &mut Solver) {
    solver.replace("java.lang.Object", "getClass", |solver, call| {
        let (Some(objects), call) = (call.receivers, call.clone()) else { return };
        solver.watch(objects, move |solver, object| match solver.origin(object) {
            Origin::Unknown | Origin::StandIn(..) => solver.give_opaque(&call),
            _ => solver.give_class(&call, solver.class(object)),
        });
    });
    solver.replace(CLASS, "forName", for_name);
    solver.replace("java.lang.ClassLoader", "loadClass findSystemClass findLoadedClass", for_name);
    solver.replace("java.lang.invoke.MethodHandles$Lookup", "findClass", for_name);
    solver.replace("java.lang.ClassLoader", "defineClass*", |solver, call| {
        solver.give_unresolved(call)
    });
    let loaders =
        "getSystem* getPlatformClassLoader getResource* resources getPackage* getDefinedPackage*";
    solver.replace("java.lang.ClassLoader", loaders, |solver, call| solver.give_opaque(call));
    solver.replace(CLASS, "asSubclass", |solver, call| {
        call.receivers.into_iter().for_each(|this| solver.give(call, this));
        // That says as much of an unknown class as a cast says of an object.
        solver.if_unknown(call, call.receivers, |solver, call| {
            solver.for_each_class(call, call.argument(1), |solver, call, above| {
                if above != solver.types.object {
                    solver
                        .classes_below(above)
                        .into_iter()
                        .for_each(|class| solver.give_class(call, class));
                }
            });
        });
    });
    solver.replace(CLASS, "cast", |solver, call| {
        let Some(value) = call.argument(1) else { return };
        solver.give(call, value);
        if !solver.is_in_platform(call.caller) {
            solver.if_unknown(call, Some(value), |solver, call| {
                solver.for_each_class(call, call.receivers, |solver, call, ty| {
                    call.result.into_iter().for_each(|result| solver.infer(result, ty, true));
                });
            });
        }
    });
    relate(solver, "getComponentType componentType", |program, ty| {
        program.element_type(ty).into_iter().collect()
    });
    relate(solver, "arrayType", |program, ty| array_of(program, ty).into_iter().collect());
    relate(solver, "getSuperclass", |program, ty| {
        // The superclasses come first, nearest first.
        program.hierarchy().supertypes(program, ty).0.get(1).copied().into_iter().collect()
    });
    solver.replace(CLASS, "getInterfaces", |solver, call| {
        let classes = solver.give_array_of(call);
        solver.if_unknown(call, call.receivers, |solver, call| solver.give_opaque(call));
        solver.for_each_class(call, call.receivers, move |solver, _, class| {
            let family = solver.program.hierarchy().family(solver.program, class);
            for interface in family.into_iter().flat_map(|family| family.interfaces) {
                let object = solver.class_object(interface);
                solver.add(classes, object);
            }
        });
    });
    solver.replace(CLASS, "getEnumConstants getEnumConstantsShared", |solver, call| {
        let arrays = enum_values(solver, call, call.receivers);
        solver.give(call, arrays);
        solver.if_unknown(call, call.receivers, |solver, call| solver.give_unresolved(call));
    });
    solver.replace("java.lang.Enum", "valueOf", |solver, call| {
        let arrays = enum_values(solver, call, call.argument(0));
        call.result.into_iter().for_each(|result| solver.load(arrays, Slot::Element, result));
        solver.if_unknown(call, call.argument(0), |solver, call| solver.give_unresolved(call));
    });
    solver.replace(ARRAY, "newInstance", new_array);
    solver.replace(ARRAY, "get", |solver, call| {
        if let Some((array, result)) = call.argument(0).zip(call.result) {
            solver.load(array, Slot::Element, result);
            solver.give_boxes(call);
        }
    });
    solver.replace(ARRAY, "set", |solver, call| {
        if let Some((array, value)) = call.argument(0).zip(call.argument(2)) {
            solver.store(array, Slot::Element, value);
        }
    });
}
