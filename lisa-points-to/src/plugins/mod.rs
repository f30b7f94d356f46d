//! What the runtime does behind the program's back. Each part is a plugin, on the same footing as a
//! user's.

pub(crate) mod casts;
mod closed_parts;
mod exceptions;
mod fields_by_offset;
mod gaps;
mod handles;
mod initialisers;
mod junit;
mod natives;
mod proxies;
pub(crate) mod reflection;
mod serialisation;
mod services;
mod threads;

use lisa_core::program::{MethodId, TypeId};

use crate::{Frame, Invocation, Object, Pointer, ReflectionLog, Solver};

/// Adds to what the solver knows. Every hook does nothing by default.
///
/// ```
/// use lisa_points_to::{Plugin, Slot, Solver};
///
/// /// A native library that keeps one object in each `Box`.
/// struct Boxes;
///
/// impl Plugin for Boxes {
///     fn start(&mut self, solver: &mut Solver) {
///         solver.replace("shop.Box", "put", |solver, call| {
///             if let (Some(this), Some(item)) = (call.receivers, call.argument(1)) {
///                 solver.store(this, Slot::Named("item"), item);
///             }
///         });
///         solver.replace("shop.Box", "take", |solver, call| {
///             if let (Some(this), Some(result)) = (call.receivers, call.result) {
///                 solver.load(this, Slot::Named("item"), result);
///             }
///         });
///     }
/// }
/// ```
pub trait Plugin {
    /// Nothing has been reached yet.
    fn start(&mut self, _solver: &mut Solver) {}

    /// A method is reached in a new context.
    fn frame(&mut self, _solver: &mut Solver, _frame: Frame) {}

    /// There is a new object.
    fn object(&mut self, _solver: &mut Solver, _object: Object) {}

    /// A call leads to a new frame.
    fn call(&mut self, _solver: &mut Solver, _call: &Invocation, _callee: Frame) {}
}

/// The bundled plugins. Where two replace one method, the later wins.
pub(crate) fn bundled(log: &ReflectionLog) -> Vec<Box<dyn Plugin>> {
    vec![
        Box::new(closed_parts::ClosedParts),
        Box::new(natives::Natives),
        Box::new(initialisers::Initialisers::default()),
        Box::new(exceptions::Exceptions::default()),
        Box::new(casts::Casts),
        Box::new(threads::Threads::default()),
        Box::new(reflection::Reflection::new(log)),
        Box::new(fields_by_offset::FieldsByOffset),
        Box::new(handles::Handles),
        Box::new(proxies::Proxies),
        Box::new(serialisation::Serialisation),
        Box::new(services::Services),
        Box::new(junit::Junit::default()),
        Box::new(gaps::Gaps::default()),
    ]
}

/// A class, and the name and descriptor of one of its methods.
type Member = (&'static str, &'static str, &'static str);

impl Solver<'_> {
    /// Calls a method of the platform, if this version of it has that method.
    fn call_named(
        &mut self,
        from: &Invocation,
        (class, name, descriptor): Member,
        arguments: &[Option<Pointer>],
        result: Option<Pointer>,
    ) {
        if let Some(method) = self.method_named(class, name, descriptor) {
            self.call(from, method, arguments, result);
        }
    }

    /// Makes an object where a call is, and runs the constructor that has this descriptor.
    fn construct(
        &mut self,
        from: &Invocation,
        (class, descriptor): (TypeId, &str),
        arguments: &[Option<Pointer>],
    ) -> Pointer {
        let (program, object) = (self.program, self.allocate(from, class));
        let this = self.pointer_to(object);
        if let Some(constructor) = program.hierarchy().resolve(program, class, "<init>", descriptor)
        {
            self.call(from, constructor, &[&[Some(this)], arguments].concat(), None);
        }
        this
    }

    /// Lets a call give the objects of a pointer, as far as they are of its result's type.
    fn give(&mut self, call: &Invocation, from: Pointer) {
        if let Some((result, ty)) = call.result.zip(self.program.method(call.target).result) {
            let fitting = self.only(from, ty);
            self.flow(fitting, result);
        }
    }

    fn give_object(&mut self, call: &Invocation, object: Object) {
        call.result.into_iter().for_each(|result| self.add(result, object));
    }

    /// Lets the runtime call a method.
    fn run(&mut self, method: MethodId, arguments: &[Option<Pointer>]) {
        self.call(&Invocation::by_runtime(method), method, arguments, None);
    }
}
