//! Inferred types: for each reference, the few classes that allocations, declarations, casts and
//! type tests leave possible.

use lisa_core::domain::{Environment, Frame, ValueDomain};
use lisa_core::facts::{Facts, TypeSet};
use lisa_core::ir::{Cmp, Cond, Expr, Operand, TypeTest, Var};
use lisa_core::lattice::{Lattice, Lifted};
use lisa_core::program::{Kind, Program};

/// Follows the classes of objects through a method.
#[derive(Clone, Copy, Debug, Default)]
pub struct InferredTypes;

/// Lifted, since a reference with no class is null and not impossible.
type State = Environment<Lifted<TypeSet>>;

fn types(program: &Program, state: &State, operand: Operand) -> TypeSet {
    match operand {
        Operand::Const(constant) => Facts::constant(program, constant).types,
        Operand::Var(name) => match state.known(name) {
            Some(Lifted::Value(types)) => types.clone(),
            _ => TypeSet::top(),
        },
    }
}

/// Learns that the class of `name` is also in `other`.
fn learn(program: &Program, state: &mut State, name: Var, other: &TypeSet) {
    if other.is_top() {
        return;
    }
    let own = types(program, state, name.into());
    let both = match other.bounds() {
        _ if own.leq(other) => return,
        Some([only]) if !only.is_exact => own.narrowed_to(program, only.ty),
        _ => other.clone(),
    };
    state.set(name, Lifted::Value(both));
}

impl ValueDomain for InferredTypes {
    type State = State;

    fn assign(&self, frame: &Frame, state: &mut State, target: Var, value: &Expr) {
        match *value {
            Expr::Use(source) => {
                state.set(target, Lifted::Value(types(frame.program(), state, source)))
            }
            _ => state.forget(target),
        }
    }

    fn assume(&self, frame: &Frame, state: &mut State, cond: &Cond) {
        let program = frame.program();
        match *cond {
            Cond::Type(
                TypeTest::InstanceOf(ty) | TypeTest::CastsTo(ty),
                Operand::Var(name),
                passes,
            ) => {
                let own = types(program, state, name.into());
                let left =
                    if passes { own.narrowed_to(program, ty) } else { own.without(program, ty) };
                state.set(name, Lifted::Value(left));
            }
            Cond::Compare(Cmp::Eq, Kind::Ref, left, right) => {
                for (subject, other) in [(left, right), (right, left)] {
                    if let Operand::Var(name) = subject {
                        learn(program, state, name, &types(program, state, other));
                    }
                }
            }
            _ => {}
        }
    }

    /// Type tests are answered from the facts of all domains together, since null passes some.
    fn satisfies(&self, _: &Frame, _: &State, _: &Cond) -> lisa_core::Answer {
        lisa_core::Answer::Unknown
    }

    fn retain(&self, state: &mut State, keep: &dyn Fn(Var) -> bool) {
        state.retain(keep);
    }

    fn observes(&self) -> bool {
        false
    }

    fn forget(&self, state: &mut State, name: Var) {
        state.forget(name);
    }

    fn describe(&self, _: &Frame, state: &State, name: Var, facts: &mut Facts) {
        if let Some(Lifted::Value(types)) = state.known(name) {
            facts.types.meet(types);
        }
    }

    fn refine(&self, frame: &Frame, state: &mut State, name: Var, facts: &Facts) {
        learn(frame.program(), state, name, &facts.types);
    }

    fn expand(&self, _: &Frame, state: &mut State, target: Var, summary: Var) {
        state.set(target, state.get(summary));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn obeys_the_laws() {
        lisa_core::laws::check_value_domain(&super::InferredTypes, 1, 100);
    }
}
