//! Static types: for each reference, the upper bounds that declarations, allocations and casts state.
//!
//! An element gives each reference a few types, each of which stands for all its subtypes too. So a
//! class is known exactly only if it is final. Type tests and equalities teach nothing.

use lisa_core::Answer;
use lisa_core::domain::{Frame, ValueDomain};
use lisa_core::facts::{Facts, TypeBound};
use lisa_core::ir::{Cond, Expr, TypeTest, Var};

use super::InferredTypes;

/// Knows of classes only what the code declares.
#[derive(Clone, Copy, Debug, Default)]
pub struct StaticTypes;

type State = <InferredTypes as ValueDomain>::State;

impl ValueDomain for StaticTypes {
    type State = State;

    fn assign(&self, frame: &Frame, state: &mut State, target: Var, value: &Expr) {
        InferredTypes.assign(frame, state, target, value);
    }

    fn assume(&self, frame: &Frame, state: &mut State, cond: &Cond) {
        if let Cond::Type(TypeTest::CastsTo(_), _, true) = cond {
            InferredTypes.assume(frame, state, cond);
        }
    }

    fn satisfies(&self, frame: &Frame, state: &State, cond: &Cond) -> Answer {
        InferredTypes.satisfies(frame, state, cond)
    }

    fn retain(&self, state: &mut State, keep: &dyn Fn(Var) -> bool) {
        InferredTypes.retain(state, keep);
    }

    fn forget(&self, state: &mut State, name: Var) {
        InferredTypes.forget(state, name);
    }

    fn describe(&self, frame: &Frame, state: &State, name: Var, facts: &mut Facts) {
        InferredTypes.describe(frame, state, name, facts);
    }

    fn refine(&self, frame: &Frame, state: &mut State, name: Var, facts: &Facts) {
        let Some(bounds) = facts.types.bounds() else { return };
        let mut stated = Facts::unknown();
        stated.types =
            bounds.iter().map(|bound| TypeBound::below(frame.program(), bound.ty)).collect();
        InferredTypes.refine(frame, state, name, &stated);
    }

    fn expand(&self, frame: &Frame, state: &mut State, target: Var, summary: Var) {
        InferredTypes.expand(frame, state, target, summary);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn obeys_the_laws() {
        lisa_core::laws::check_value_domain(&super::StaticTypes, 1, 100);
    }
}
