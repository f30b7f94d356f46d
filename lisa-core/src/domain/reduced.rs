//! A product whose sides tell each other what they know.

use std::any::Any;

use super::{Constraints, Describer, Frame, Step, ValueDomain};
use crate::Answer;
use crate::facts::Facts;
use crate::ir::{Cond, Expr, Var};
use crate::lattice::{Lattice, Product};

/// Two value domains that exchange [`Facts`] on each name that a step has touched.
#[derive(Clone, Debug, Default)]
pub struct Reduced<A, B>(Product<A, B>);

type State<A, B> = Product<<A as ValueDomain>::State, <B as ValueDomain>::State>;

impl<A: ValueDomain, B: ValueDomain> Reduced<A, B> {
    /// The reduced product of two domains.
    pub fn new(first: A, second: B) -> Self {
        Reduced(Product(first, second))
    }

    fn reduce(&self, frame: &Frame, state: &mut State<A, B>, name: Var) {
        if !state.is_bottom() {
            let mut facts = Facts::unknown();
            self.0.describe(frame, state, name, &mut facts);
            self.0.refine(frame, state, name, &facts);
        }
    }
}

impl<A: ValueDomain, B: ValueDomain> ValueDomain for Reduced<A, B> {
    type State = State<A, B>;

    fn assign(&self, frame: &Frame, state: &mut Self::State, target: Var, value: &Expr) {
        self.0.assign(frame, state, target, value);
        self.reduce(frame, state, target);
    }

    fn assign_text(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        target: Var,
        value: &Expr,
        constraints: &mut Constraints,
    ) {
        self.0.assign_text(frame, state, target, value, constraints);
        self.reduce(frame, state, target);
    }

    fn assume(&self, frame: &Frame, state: &mut Self::State, cond: &Cond) {
        self.0.assume(frame, state, cond);
        cond.vars().for_each(|name| self.reduce(frame, state, name));
    }

    fn retain(&self, state: &mut Self::State, keep: &dyn Fn(Var) -> bool) {
        self.0.retain(state, keep);
    }

    fn forget(&self, state: &mut Self::State, name: Var) {
        self.0.forget(state, name);
    }

    fn satisfies(&self, frame: &Frame, state: &Self::State, cond: &Cond) -> Answer {
        self.0.satisfies(frame, state, cond)
    }

    fn describe(&self, frame: &Frame, state: &Self::State, name: Var, facts: &mut Facts) {
        self.0.describe(frame, state, name, facts);
    }

    fn refine(&self, frame: &Frame, state: &mut Self::State, name: Var, facts: &Facts) {
        self.0.refine(frame, state, name, facts);
    }

    fn show(&self, frame: &Frame, state: &Self::State, out: &mut Describer) {
        self.0.show(frame, state, out);
    }

    fn expand(&self, frame: &Frame, state: &mut Self::State, target: Var, summary: Var) {
        self.0.expand(frame, state, target, summary);
    }

    fn observe(&self, frame: &Frame, state: &mut Self::State, step: Step) {
        self.0.observe(frame, state, step);
    }

    fn observes(&self) -> bool {
        self.0.observes()
    }

    fn leave(&self, state: &mut Self::State, exit: &Self::State) {
        self.0.leave(state, exit);
    }

    fn each_part(&self, state: &Self::State, visit: &mut dyn FnMut(&dyn Any)) {
        self.0.each_part(state, visit);
    }
}
