//! Calls methods and constructors, and reads and writes fields, through the objects that stand for them.

use lisa_core::Answer;
use lisa_core::program::{FieldId, Kind, MethodId, MethodKind, TypeId};

use super::{CONSTRUCTOR, FIELD, METHOD};
use crate::{Invocation, Origin, Pointer, Slot, Solver};

const BOXES: [&str; 8] =
    ["Boolean", "Byte", "Character", "Short", "Integer", "Long", "Float", "Double"];

impl Solver<'_> {
    /// A pointer to an object of each class that boxes a number.
    pub(in crate::plugins) fn boxes(&mut self) -> Pointer {
        let pointer = self.pointer();
        for name in BOXES {
            let object =
                self.object(Origin::Merged, self.program.class_type(&format!("java.lang.{name}")));
            self.add(pointer, object);
        }
        pointer
    }

    pub(in crate::plugins) fn give_boxes(&mut self, call: &Invocation) {
        let boxes = self.boxes();
        self.give(call, boxes);
    }

    /// Writes `value` to a field and reads it into `result`, on those objects of `base` that have it.
    pub(in crate::plugins) fn access_field(
        &mut self,
        base: Option<Pointer>,
        id: FieldId,
        value: Option<Pointer>,
        result: Option<Pointer>,
    ) {
        let field = self.program.field(id);
        if field.is_static {
            self.initialise(field.owner);
        }
        if field.ty.kind() != Kind::Ref {
            return;
        }
        let value = value.map(|value| self.only(value, field.ty));
        if field.is_static {
            let pointer = self.static_field(id);
            value.into_iter().for_each(|value| self.flow(value, pointer));
            result.into_iter().for_each(|result| self.flow(pointer, result));
        } else if let Some(base) = base {
            let base = self.only(base, field.owner);
            value.into_iter().for_each(|value| self.store(base, Slot::Field(id), value));
            result.into_iter().for_each(|result| self.load(base, Slot::Field(id), result));
        }
    }

    /// Calls a method, or makes an object with a constructor. `argument` gives what may be at each
    /// position, counted as the method does, which is then narrowed to the type that it must have.
    pub(in crate::plugins) fn invoke(
        &mut self,
        call: &Invocation,
        id: MethodId,
        argument: impl Fn(usize) -> Option<Pointer>,
    ) {
        let (program, method) = (self.program, self.program.method(id));
        // Its protected methods are out of reach, and `clone` would copy every object that there is.
        if method.owner == self.types.object && &*method.name == "clone" {
            return;
        }
        let mut narrowed = |(position, ty): (usize, TypeId)| {
            let given = argument(position).filter(|_| ty.kind() == Kind::Ref)?;
            Some(self.only(given, ty))
        };
        let mut arguments: Vec<_> =
            method.argument_types().enumerate().map(&mut narrowed).collect();
        if method.kind != MethodKind::Instance {
            self.initialise(method.owner);
        }
        if method.kind == MethodKind::Constructor {
            if program.hierarchy().is_concrete(program, method.owner) != Answer::Yes {
                return;
            }
            let object = self.allocate(call, method.owner);
            arguments[0] = Some(self.pointer_to(object));
            self.give_object(call, object);
        }
        let result = method.result.filter(|ty| ty.kind() == Kind::Ref).map(|_| self.pointer());
        match result {
            Some(result) => self.give(call, result),
            None if method.result.is_some() => self.give_boxes(call),
            None => {}
        }
        self.call(call, id, &arguments, result);
    }

    /// Leaves a call unresolved, whose target may then do anything with the arguments.
    pub(in crate::plugins) fn invoke_unknown(&mut self, call: &Invocation) {
        self.give_unresolved(call);
        if !self.is_in_platform(call.caller) && !self.reflection_log.covers(self.program, call) {
            for &argument in call.arguments().iter().skip(1).flatten() {
                let elements = self.loaded(argument, Slot::Element);
                [argument, elements].into_iter().for_each(|given| self.escape_own(given));
            }
        }
    }

    /// Calls `action` with each member that the receiver stands for, or the user's log names.
    fn for_each_member(
        &mut self,
        call: &Invocation,
        action: impl Fn(&mut Solver, &Invocation, Origin) + 'static,
    ) {
        for member in self.reflection_log.clone().members(self.program, call) {
            action(self, call, member);
        }
        let (Some(members), call) = (call.receivers, call.clone()) else { return };
        self.watch(members, move |solver, member| match solver.origin(member) {
            Origin::Unknown => solver.invoke_unknown(&call),
            member => action(solver, &call, member),
        });
    }
}

/// `Method.invoke` and `Constructor.newInstance`, whose last argument is an array of the others.
fn invoke(solver: &mut Solver, call: &Invocation) {
    let array = call.arguments().last().copied().flatten();
    let elements = array.map(|array| solver.loaded(array, Slot::Element));
    let (mut inner, raised) = (call.clone(), solver.pointer());
    inner.raises = Some(raised);
    let class = solver.program.class_type("java.lang.reflect.InvocationTargetException");
    let wrapper = solver.construct(call, (class, "(Ljava/lang/Throwable;)V"), &[Some(raised)]);
    call.raises.into_iter().for_each(|raises| solver.flow(wrapper, raises));
    solver.for_each_member(&inner, move |solver, call, member| {
        let Origin::Method(id) = member else { return };
        let (method, own) = (solver.program.method(id), call.clone());
        let this = call.argument(1).filter(|_| method.kind == MethodKind::Instance);
        let has_receiver = method.has_receiver();
        let run =
            move |solver: &mut Solver| {
                solver.invoke(&own, id, |position| {
                    if has_receiver && position == 0 { this } else { elements }
                });
            };
        if method.parameters.is_empty() {
            return run(solver);
        }
        // Overloads are not told apart, but one that takes arguments must be given some.
        let has_run = std::cell::Cell::new(false);
        let Some(array) = array else { return };
        solver.watch(array, move |solver, array| {
            if !matches!(solver.origin(array), Origin::Empty(_)) && !has_run.replace(true) {
                run(solver);
            }
        });
    });
}

pub(super) fn start(solver: &mut Solver) {
    solver.replace(METHOD, "invoke", invoke);
    solver.replace(CONSTRUCTOR, "newInstance", invoke);
    solver.replace("java.lang.Class", "newInstance", |solver, call| {
        let make = |solver: &mut Solver, call: &Invocation, class| {
            let constructor =
                solver.program.hierarchy().resolve(solver.program, class, "<init>", "()V");
            constructor.into_iter().for_each(|id| solver.invoke(call, id, |_| None));
        };
        solver
            .reflection_log
            .clone()
            .classes(solver.program, call)
            .for_each(|class| make(solver, call, class));
        solver.make_each(call, call.receivers, make);
    });
    solver.replace(FIELD, "get set", |solver, call| {
        solver.for_each_member(call, |solver, call, member| {
            let Origin::Field(id) = member else { return };
            solver.access_field(call.argument(1), id, call.argument(2), call.result);
            if solver.program.field(id).ty.kind() != Kind::Ref {
                solver.give_boxes(call);
            }
        });
    });
}
