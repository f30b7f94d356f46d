//! A cast tells what an unknown object is (Livshits, Whaley and Lam, 2005).
//!
//! The result of reflection or of unseen code is *fresh* as long as it is only copied and returned. A
//! cast of a fresh value gives an object of each class of the input below its type. An unknown `Object`
//! that has been stored says little, since without contexts it comes out of every container. It is
//! given a class only at a cast that nothing else passes, and only if it is from unseen code.

use lisa_core::Answer;
use lisa_core::program::TypeId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::solver::Test;
use crate::{Frame, Invocation, Plugin, Pointer, Solver};

pub(super) struct Casts;

/// The values that are fresh, each with whether it can be a new object of the program's.
#[derive(Default)]
pub(crate) struct Fresh {
    values: FxHashSet<(Pointer, bool)>,
    /// The frames that return one, and those of them whose callers have yet to hear of it.
    returning: FxHashMap<Frame, bool>,
    untold: FxHashSet<Frame>,
}

impl Solver<'_> {
    /// Gives the result of a cast what an unknown object becomes in it.
    pub(super) fn infer(&mut self, to: Pointer, ty: TypeId, may_be_new: bool) {
        self.add_unknown(to, ty);
        if may_be_new {
            let made = self.made_outside(ty);
            self.flow(made, to);
        }
    }

    /// Notes that a pointer of a frame holds a fresh value.
    pub(crate) fn note_fresh(&mut self, id: Frame, pointer: Pointer, may_be_new: bool) {
        let frame = self.frames[id.index()].clone();
        let (Some(routine), mut pending) = (frame.routine(), vec![pointer]) else { return };
        while let Some(pointer) = pending.pop() {
            if !self.fresh.values.insert((pointer, may_be_new)) {
                continue;
            }
            let copies = routine.copies.iter().filter(|copy| frame.node(copy.0) == Some(pointer));
            pending.extend(copies.filter_map(|copy| frame.node(copy.1)));
            for cast in routine.casts.iter().filter(|cast| frame.node(cast.from) == Some(pointer)) {
                // A test alone is no sign that the object is meant to pass.
                // Where the platform makes an error by reflection, it copies one that is there.
                let is_copy = cast.ty == self.types.throwable && self.is_in_platform(id);
                let may_be_new = may_be_new && cast.is_expected && !is_copy;
                frame.node(cast.to).into_iter().for_each(|to| self.infer(to, cast.ty, may_be_new));
            }
            if self.result(id) == Some(pointer) && !self.is_in_platform(id) {
                *self.fresh.returning.entry(id).or_default() |= may_be_new;
                if self.fresh.untold.insert(id) && self.fresh.untold.len() == 1 {
                    self.when_settled(tell_callers);
                }
            }
        }
    }
}

fn tell_callers(solver: &mut Solver) {
    let untold = std::mem::take(&mut solver.fresh.untold);
    let mut edges: Vec<_> =
        solver.calls.edges.keys().filter(|edge| untold.contains(&edge.1)).copied().collect();
    edges.sort_unstable();
    for (call, callee, _) in edges {
        pass_back(solver, &solver.invocation(call), callee);
    }
}

fn pass_back(solver: &mut Solver, call: &Invocation, callee: Frame) {
    if let Some((&may_be_new, result)) = solver.fresh.returning.get(&callee).zip(call.result)
        && !solver.is_in_platform(call.caller)
    {
        solver.note_fresh(call.caller, result, may_be_new);
    }
}

impl Plugin for Casts {
    fn frame(&mut self, solver: &mut Solver, id: Frame) {
        let frame = solver.frames[id.index()].clone();
        let routine = frame.routine().filter(|_| !solver.is_in_platform(id));
        for cast in routine.iter().flat_map(|routine| &routine.casts) {
            let Some((from, to)) = frame.node(cast.from).zip(frame.node(cast.to)) else { continue };
            let (filter, ty, is_check) =
                (solver.objects.filter_for(Test::Unknown(true)), cast.ty, cast.is_check);
            let unknown = solver.filtered(from, filter);
            solver.watch(unknown, move |solver, object| {
                let known = solver.class(object);
                if known == ty || solver.program.is_subtype(ty, known) == Answer::No {
                    return;
                }
                if known != solver.types.object || solver.outside.is_client {
                    return solver.infer(to, ty, false);
                }
                solver.when_unseen_code_runs(move |solver| {
                    if is_check && solver.is_empty(to) {
                        solver.infer(to, ty, true);
                    }
                });
            });
        }
    }

    fn call(&mut self, solver: &mut Solver, call: &Invocation, callee: Frame) {
        pass_back(solver, call, callee);
        // What unseen code passes is fresh too.
        if call.caller == Frame::RUNTIME && !solver.is_in_platform(callee) {
            let types = solver.program.method(call.target).argument_types().enumerate();
            for (position, ty) in types.filter(|own| call.argument(own.0).is_some()) {
                if let Some(parameter) =
                    solver.parameter(callee, position).filter(|_| ty == solver.types.object)
                {
                    solver.note_fresh(callee, parameter, false);
                }
            }
        }
    }
}
