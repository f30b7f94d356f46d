//! The smashed sum of a numeric and a string domain (Arceri and Mastroeni, 2019).
//!
//! Each name is a number or a string, so a state is two environments without a name in common.
//! Booleans are the numbers 0 and 1. At an operation on strings the two sides hand each other
//! intervals, and hear nothing of other domains: that is what whole-value analysis adds.

use lisa_core::Answer;
use lisa_core::domain::{Constraints, Describer, Frame, Step, ValueDomain};
use lisa_core::facts::Facts;
use lisa_core::ir::{Cond, Expr, Operand, Var};
use lisa_core::lattice::Product;

/// One domain for numbers and another for strings.
#[derive(Clone, Debug, Default)]
pub struct SmashedSum<N, S>(Product<N, S>);

impl<N: ValueDomain, S: ValueDomain> SmashedSum<N, S> {
    /// The sum of the two.
    pub fn new(numbers: N, strings: S) -> Self {
        SmashedSum(Product(numbers, strings))
    }
}

impl<N: ValueDomain, S: ValueDomain> ValueDomain for SmashedSum<N, S> {
    type State = Product<N::State, S::State>;

    fn assign(&self, frame: &Frame, state: &mut Self::State, target: Var, value: &Expr) {
        match value {
            Expr::Intrinsic(op, operands) if op.is_textual() => {
                let mut known = Constraints::new(operands.iter().map(|&operand| match operand {
                    Operand::Const(constant) => Facts::constant(frame.program(), constant),
                    Operand::Var(name) => {
                        let mut facts = Facts::unknown();
                        self.describe(frame, state, name, &mut facts);
                        facts
                    }
                }));
                self.0.assign_text(frame, state, target, value, &mut known);
                self.0.refine(frame, state, target, &known.result);
            }
            _ => self.0.assign(frame, state, target, value),
        }
        if let Expr::Use(Operand::Var(length)) = *value
            && length.is_length()
        {
            let mut facts = Facts::unknown();
            self.0.1.describe(frame, &state.1, length, &mut facts);
            self.0.0.refine(frame, &mut state.0, target, &facts);
        }
    }

    fn assume(&self, frame: &Frame, state: &mut Self::State, cond: &Cond) {
        self.0.assume(frame, state, cond);
    }

    fn satisfies(&self, frame: &Frame, state: &Self::State, cond: &Cond) -> Answer {
        self.0.satisfies(frame, state, cond)
    }

    fn retain(&self, state: &mut Self::State, keep: &dyn Fn(Var) -> bool) {
        self.0.retain(state, keep);
    }

    fn forget(&self, state: &mut Self::State, name: Var) {
        self.0.forget(state, name);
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

    fn leave(&self, state: &mut Self::State, exit: &Self::State) {
        self.0.leave(state, exit);
    }

    fn each_part(&self, state: &Self::State, visit: &mut dyn FnMut(&dyn std::any::Any)) {
        self.0.each_part(state, visit);
    }
}

#[cfg(test)]
mod tests {
    use crate::{Intervals, Strings, Tarsis};

    #[test]
    fn obeys_the_laws() {
        let domain = super::SmashedSum::new(Intervals, Strings::<Tarsis>::new());
        crate::string::check_domain(domain, 150);
    }
}
