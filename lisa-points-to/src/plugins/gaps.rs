//! The runtime sets up some of the platform's state itself, and calls some of its code. Where that is
//! not modelled, a call into the platform would seem to do nothing. Two signs of that are looked for once
//! all else is known, and the call is then taken as one whose code is not followed:
//!
//! - it promises more than an `Object`, and gives nothing;
//! - it is given an object of the program as a callback, and nothing has called that back.

use lisa_core::Answer;
use lisa_core::program::{MethodId, TypeId};
use rustc_hash::FxHashSet;

use crate::{Frame, Invocation, Plugin, Site, Solver};

/// Interfaces of which an object is data, and need not be called.
const DATA: [&str; 4] =
    ["java.lang.Iterable", "java.util.Map", "java.io.Serializable", "java.lang.Throwable"];

#[derive(Default)]
pub(super) struct Gaps {
    seen: FxHashSet<(Frame, Site, MethodId)>,
}

fn is_callback(solver: &Solver, ty: TypeId) -> bool {
    let program = solver.program;
    program.hierarchy().is_concrete(program, ty) == Answer::No
        && ty.primitive().is_none()
        && DATA.iter().all(|name| program.is_subtype(ty, program.class_type(name)) != Answer::Yes)
}

impl Plugin for Gaps {
    fn call(&mut self, solver: &mut Solver, call: &Invocation, callee: Frame) {
        let is_entered = solver.is_in_platform(callee) && solver.has_code(callee);
        let Some(site) = call.site.filter(|_| is_entered && call.is_written()) else { return };
        if solver.is_in_platform(call.caller) || !self.seen.insert((call.caller, site, call.named))
        {
            return;
        }
        let method = solver.program.method(call.named);
        if let Some(result) = call.result.filter(|_| method.result != Some(solver.types.object)) {
            let call = call.clone();
            solver.when_settled(move |solver| {
                if solver.is_empty(result) {
                    solver.give_opaque(&call);
                }
            });
        }
        for (&ty, position) in method.parameters.iter().zip(usize::from(method.has_receiver())..) {
            let Some(given) = call.argument(position).filter(|_| is_callback(solver, ty)) else {
                continue;
            };
            let (own, call) = (solver.own(given), call.clone());
            solver.watch(own, move |solver, object| {
                let call = call.clone();
                solver.when_settled(move |solver| {
                    let callbacks =
                        solver.program.hierarchy().callbacks(solver.program, solver.class(object));
                    if !callbacks.is_empty()
                        && !callbacks.iter().any(|&method| solver.is_reached(method))
                    {
                        solver.run_opaque(&call);
                    }
                });
            });
        }
    }
}
