//! Whole domains that are chosen at run time, behind one type.

use std::any::Any;
use std::sync::Arc;

use super::{
    AbstractDomain, AnyState, Describer, Frame, Invocation, NoHeap, NoValues, SimpleAbstractDomain,
    Step,
};
use crate::Answer;
use crate::facts::Facts;
use crate::ir::{Cond, Edge, Operand, Stmt, Var};
use crate::program::MethodId;

/// Any [`AbstractDomain`], behind one type. The engine is compiled once for all of them, however
/// they are composed and wrapped.
///
/// ```
/// use lisa_core::domain::{AnyDomain, NoHeap, NoValues, SimpleAbstractDomain};
///
/// let domain = AnyDomain::new(SimpleAbstractDomain::new(NoHeap, NoValues, NoValues));
/// let config = lisa_core::LisaConfig::new().domain(domain);
/// ```
#[derive(Clone)]
pub struct AnyDomain(Arc<dyn AbstractDomain<State = AnyState>>);

impl AnyDomain {
    /// Hides the type of a domain.
    pub fn new(domain: impl AbstractDomain) -> Self {
        match (&domain as &dyn Any).downcast_ref::<AnyDomain>() {
            Some(hidden) => hidden.clone(),
            None => AnyDomain(Arc::new(Erased(domain))),
        }
    }

    /// The domain that knows nothing.
    pub(crate) fn blind() -> Self {
        AnyDomain::new(SimpleAbstractDomain::new(NoHeap, NoValues, NoValues))
    }
}

struct Erased<D>(D);

super::erased::forward! {
    AbstractDomain for AnyDomain;
    {
        fn align(&self, frame: &Frame, known: &mut AnyState, new: &mut AnyState) -> bool {
            known.change(|known| new.change(|new| self.0.align(frame, known, new)))
        }

        fn start(&self, frame: &Frame) -> AnyState {
            AnyState::of(self.0.start(frame))
        }

        fn enter(&self, caller: &Frame, state: &AnyState, arguments: &[Operand], callee: &Frame, shares_heap: bool) -> AnyState {
            AnyState::of(state.with(|state| self.0.enter(caller, state, arguments, callee, shares_heap)))
        }

        fn observes(&self) -> bool {
            self.0.observes()
        }

        fn leave(&self, frame: &Frame, state: &mut AnyState, call: &Invocation, exit: &AnyState, outcome: Option<Var>) {
            exit.with(|exit| state.change(|state| self.0.leave(frame, state, call, exit, outcome)));
        }

        fn parts<'s>(&self, state: &'s AnyState) -> Vec<&'s dyn Any> {
            let Some(state) = state.get::<D::State>() else { return Vec::new() };
            let mut parts = self.0.parts(state);
            parts.push(state);
            parts
        }
    }
    {
        fn align(&self, frame: &Frame, known: &mut AnyState, new: &mut AnyState) -> bool {
            self.0.align(frame, known, new)
        }

        fn start(&self, frame: &Frame) -> AnyState {
            self.0.start(frame)
        }

        fn enter(&self, caller: &Frame, state: &AnyState, arguments: &[Operand], callee: &Frame, shares_heap: bool) -> AnyState {
            self.0.enter(caller, state, arguments, callee, shares_heap)
        }

        fn observes(&self) -> bool {
            self.0.observes()
        }

        fn leave(&self, frame: &Frame, state: &mut AnyState, call: &Invocation, exit: &AnyState, outcome: Option<Var>) {
            self.0.leave(frame, state, call, exit, outcome);
        }

        fn parts<'s>(&self, state: &'s AnyState) -> Vec<&'s dyn Any> {
            self.0.parts(state)
        }
    }
    change execute(frame: &Frame; &mut AnyState; stmt: &Stmt);
    change assign_unknown(frame: &Frame; &mut AnyState; target: Var, facts: &Facts);
    change invoke(frame: &Frame; &mut AnyState; invocation: &Invocation);
    change assume(frame: &Frame; &mut AnyState; cond: &Cond);
    change imply(; &mut AnyState; flag: Var, outcome: bool, cond: Cond);
    change retain(frame: &Frame; &mut AnyState; is_live: &dyn Fn(Var) -> bool);
    change follow(frame: &Frame; &mut AnyState; edge: Edge);
    change observe(frame: &Frame; &mut AnyState; step: Step);
    change exit(frame: &Frame; &mut AnyState; outcome: Option<Var>);
    change initialise(frame: &Frame; &mut AnyState; initialiser: MethodId, is_first: bool);
    with satisfies(frame: &Frame; &AnyState; cond: &Cond) -> Answer;
    with facts(frame: &Frame; &AnyState; var: Var) -> Facts;
    with show(frame: &Frame; &AnyState; out: &mut Describer);
    with has_started(frame: &Frame; &AnyState; initialiser: MethodId) -> Answer;
    with runs_alone(; &AnyState;) -> bool;
    with size(; &AnyState;) -> usize;
    with each_part(; &AnyState; visit: &mut dyn FnMut(&dyn Any));
}
