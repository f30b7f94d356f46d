//! Domains that see only names: variables, heap cells, and their lengths.

use std::any::Any;

use super::{Constraints, Describer, Frame, Step};
use crate::Answer;
use crate::facts::Facts;
use crate::ir::{Cond, Expr, Var};
use crate::lattice::{Lattice, Product};

/// What is known of the values of names. Type domains are value domains too.
///
/// The methods are never given `Expr::Test` or `Expr::Any`: those arrive as constants and facts.
pub trait ValueDomain: Send + Sync + 'static {
    /// The states. In top, each name has any value.
    type State: Lattice;

    /// `target = value`, where `value` may read `target`.
    fn assign(&self, frame: &Frame, state: &mut Self::State, target: Var, value: &Expr);

    /// `target = value` for an [operation on strings](crate::ir::Intrinsic::is_textual), at which
    /// domains exchange constraints. By default it is a plain assignment.
    fn assign_text(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        target: Var,
        value: &Expr,
        _constraints: &mut Constraints,
    ) {
        self.assign(frame, state, target, value);
    }

    /// Keeps the part of the state in which `cond` may hold.
    fn assume(&self, frame: &Frame, state: &mut Self::State, cond: &Cond);

    /// Gives any value to each name that `keep` refuses.
    fn retain(&self, state: &mut Self::State, keep: &dyn Fn(Var) -> bool);

    /// Gives one name any value.
    fn forget(&self, state: &mut Self::State, name: Var) {
        self.retain(state, &|other| other != name);
    }

    /// Whether `cond` holds throughout the state.
    fn satisfies(&self, frame: &Frame, state: &Self::State, cond: &Cond) -> Answer {
        let refutes = |cond: Cond| {
            let mut state = state.clone();
            self.assume(frame, &mut state, &cond);
            state.is_bottom()
        };
        if refutes(!*cond) {
            Answer::Yes
        } else if refutes(*cond) {
            Answer::No
        } else {
            Answer::Unknown
        }
    }

    /// Adds to `facts` what the state knows of a name. Its length is asked for as a name of its own.
    fn describe(&self, _frame: &Frame, _state: &Self::State, _name: Var, _facts: &mut Facts) {}

    /// Learns that `facts` hold of a name. Its length is told as a name of its own.
    fn refine(&self, _frame: &Frame, _state: &mut Self::State, _name: Var, _facts: &Facts) {}

    /// Puts a state into words. By default, they are what it [describes](Self::describe).
    fn show(&self, frame: &Frame, state: &Self::State, out: &mut Describer) {
        for name in out.names() {
            let mut facts = Facts::unknown();
            self.describe(frame, state, name, &mut facts);
            out.facts(name, &facts);
        }
    }

    /// Gives `target` one of the many values that `summary` stands for, without relating the two.
    fn expand(&self, frame: &Frame, state: &mut Self::State, target: Var, summary: Var) {
        let mut facts = Facts::unknown();
        self.describe(frame, state, summary, &mut facts);
        self.forget(state, target);
        self.refine(frame, state, target, &facts);
    }

    /// Notes a step of the run, such as a load or a call that is annotated.
    fn observe(&self, _frame: &Frame, _state: &mut Self::State, _step: Step) {}

    /// Whether it needs to be told of steps. To say that it does not spares two calls for each statement.
    #[doc(hidden)]
    fn observes(&self) -> bool {
        true
    }

    /// Takes over, from the state in which a callee ends, what belongs to no name. What it knows of
    /// names comes back by a meet.
    fn leave(&self, _state: &mut Self::State, _exit: &Self::State) {}

    /// Calls `visit` on a state, and on those of the domains that this one is made of.
    fn each_part(&self, state: &Self::State, visit: &mut dyn FnMut(&dyn Any)) {
        visit(state);
    }
}

/// The value or type domain that knows nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoValues;

impl ValueDomain for NoValues {
    type State = ();

    fn assign(&self, _: &Frame, _: &mut (), _: Var, _: &Expr) {}

    fn assume(&self, _: &Frame, _: &mut (), _: &Cond) {}

    fn retain(&self, _: &mut (), _: &dyn Fn(Var) -> bool) {}
}

/// Both domains side by side. [`Reduced`](super::Reduced) lets them learn from each other.
impl<A: ValueDomain, B: ValueDomain> ValueDomain for Product<A, B> {
    type State = Product<A::State, B::State>;

    fn assign(&self, frame: &Frame, state: &mut Self::State, target: Var, value: &Expr) {
        self.0.assign(frame, &mut state.0, target, value);
        self.1.assign(frame, &mut state.1, target, value);
    }

    fn assign_text(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        target: Var,
        value: &Expr,
        constraints: &mut Constraints,
    ) {
        self.0.assign_text(frame, &mut state.0, target, value, constraints);
        self.1.assign_text(frame, &mut state.1, target, value, constraints);
    }

    fn assume(&self, frame: &Frame, state: &mut Self::State, cond: &Cond) {
        self.0.assume(frame, &mut state.0, cond);
        self.1.assume(frame, &mut state.1, cond);
    }

    fn retain(&self, state: &mut Self::State, keep: &dyn Fn(Var) -> bool) {
        self.0.retain(&mut state.0, keep);
        self.1.retain(&mut state.1, keep);
    }

    fn forget(&self, state: &mut Self::State, name: Var) {
        self.0.forget(&mut state.0, name);
        self.1.forget(&mut state.1, name);
    }

    fn satisfies(&self, frame: &Frame, state: &Self::State, cond: &Cond) -> Answer {
        self.0.satisfies(frame, &state.0, cond).or_else(|| self.1.satisfies(frame, &state.1, cond))
    }

    fn describe(&self, frame: &Frame, state: &Self::State, name: Var, facts: &mut Facts) {
        self.0.describe(frame, &state.0, name, facts);
        self.1.describe(frame, &state.1, name, facts);
    }

    fn refine(&self, frame: &Frame, state: &mut Self::State, name: Var, facts: &Facts) {
        self.0.refine(frame, &mut state.0, name, facts);
        self.1.refine(frame, &mut state.1, name, facts);
    }

    fn show(&self, frame: &Frame, state: &Self::State, out: &mut Describer) {
        self.0.show(frame, &state.0, out);
        self.1.show(frame, &state.1, out);
    }

    fn expand(&self, frame: &Frame, state: &mut Self::State, target: Var, summary: Var) {
        self.0.expand(frame, &mut state.0, target, summary);
        self.1.expand(frame, &mut state.1, target, summary);
    }

    fn observe(&self, frame: &Frame, state: &mut Self::State, step: Step) {
        self.0.observe(frame, &mut state.0, step);
        self.1.observe(frame, &mut state.1, step);
    }

    fn observes(&self) -> bool {
        self.0.observes() || self.1.observes()
    }

    fn leave(&self, state: &mut Self::State, exit: &Self::State) {
        self.0.leave(&mut state.0, &exit.0);
        self.1.leave(&mut state.1, &exit.1);
    }

    fn each_part(&self, state: &Self::State, visit: &mut dyn FnMut(&dyn Any)) {
        visit(state);
        self.0.each_part(&state.0, visit);
        self.1.each_part(&state.1, visit);
    }
}
