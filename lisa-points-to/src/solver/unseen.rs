//! Calls whose code is not followed.

use lisa_core::program::{Code, Kind};

use super::{Invocation, Solver};

impl Solver<'_> {
    /// Lists a call as one of which not all is known.
    pub fn leave_unresolved(&mut self, call: &Invocation) {
        self.unresolved.extend(call.site.map(|site| (site, call.target)));
    }

    /// Gives the result of a platform's method that holds none of the program's objects.
    pub(crate) fn give_opaque(&mut self, call: &Invocation) {
        let declared = self.program.method(call.target).result;
        let (Some(result), Some(ty)) = (call.result, declared) else { return };
        // In the platform's own code, an object of any type at all would end up in every container.
        if ty != self.types.object || !self.is_in_platform(call.caller) {
            let object = self.unknown_object(ty);
            self.add(result, object);
        }
        self.note_fresh(call.caller, result, false);
    }

    /// A method of the platform whose code is not followed. It calls back what it is given, and may give
    /// to the program what such calls have given.
    pub(crate) fn run_opaque(&mut self, call: &Invocation) {
        let (method, is_inside) =
            (self.program.method(call.target), self.is_in_platform(call.caller));
        for (position, ty) in method.argument_types().enumerate() {
            let is_receiver = position == 0 && method.has_receiver();
            let Some(argument) =
                (if is_receiver { call.receivers } else { call.argument(position) })
            else {
                continue;
            };
            // What a container compares its keys with does not leave it.
            if !is_inside || ty != self.types.object {
                self.escape_own(argument);
            }
            if !is_inside
                && self.program.element_type(ty).is_some_and(|own| own.kind() == Kind::Ref)
            {
                let elements = self.loaded(argument, super::Slot::Element);
                self.escape_own(elements);
            }
        }
        self.give_opaque(call);
        if let Some((result, ty)) = call.result.zip(method.result).filter(|_| !is_inside) {
            let held = self.only(self.outside.held, ty);
            self.flow(held, result);
        }
    }

    /// Does what a call of unseen code can.
    pub fn run_unseen(&mut self, call: &Invocation) {
        let (program, method) = (self.program, self.program.method(call.target));
        let is_platform = self.is_platform(method.owner);
        let is_stock = is_platform && !program.library().is_overruled(program, call.target);
        if is_stock && method.is_native {
            return self.give_opaque(call);
        }
        if is_stock && self.has_platform_code() {
            // The receiver is the platform's own work, unless there is other unseen code to have made it.
            self.run_opaque(call);
            let call = call.clone();
            return self.when_unseen_code_runs(move |solver| solver.run_foreign(&call));
        }
        let code = program.code(call.target);
        if !is_platform && matches!(code, Code::Unresolved) {
            self.leave_unresolved(call);
        }
        // An abstract method of the program is no sign of unseen code: its object may never be made.
        if is_platform || !matches!(code, Code::Open) {
            self.note_unseen_code();
        }
        self.hand_over(call, |position| match code {
            Code::Contract(own) => own.effects.anything || own.effects.keeps.contains(position),
            _ => true,
        });
    }

    /// A method that the platform declares, on an object that other unseen code may have made.
    fn run_foreign(&mut self, call: &Invocation) {
        let method = self.program.method(call.target);
        if !self.is_in_platform(call.caller) {
            return self.hand_over(call, |position| position > 0);
        }
        if let Some(result) = call.result.filter(|_| method.result == Some(self.types.object)) {
            let unknown = self.unknown_object(self.types.object);
            self.add(result, unknown);
            if self.outside.is_client {
                self.flow(self.outside.held, result);
            }
        }
    }

    /// Gives unseen code the arguments that it keeps, and takes its result and its errors.
    fn hand_over(&mut self, call: &Invocation, is_kept: impl Fn(usize) -> bool) {
        let method = self.program.method(call.target);
        for position in (0..call.arguments.len()).filter(|&position| is_kept(position)) {
            let receivers = call.receivers.filter(|_| position == 0);
            receivers.or(call.argument(position)).into_iter().for_each(|given| self.escape(given));
        }
        // A client makes its objects through the library's own constructors.
        let makes = !self.outside.is_client
            && (!self.is_platform(method.owner) || self.has_platform_code());
        if let Some((result, ty)) = call.result.zip(method.result) {
            self.supplied(ty, makes).into_iter().for_each(|given| self.flow(given, result));
            self.note_fresh(call.caller, result, makes);
        }
        if let Some(raises) = call.raises {
            let errors = self.unknown(self.types.throwable);
            self.flow(errors, raises);
        }
    }

    /// Notes that there is unseen code besides the platform's.
    pub(crate) fn note_unseen_code(&mut self) {
        self.deferred.extend(self.outside.waiting.take().into_iter().flatten());
    }

    /// Runs something once there is such code, and nothing else is left to do.
    pub(crate) fn when_unseen_code_runs(&mut self, action: impl FnOnce(&mut Solver) + 'static) {
        self.outside.waiting.as_mut().unwrap_or(&mut self.deferred).push(Box::new(action));
    }
}
