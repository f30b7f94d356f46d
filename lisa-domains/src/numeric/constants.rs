//! Constant propagation (Kildall, 1973) for values of every kind.
//!
//! An element gives a name the literal that it always holds, if there is one. That two names hold
//! the same literal is not what `==` tests: NaN is one constant and equals nothing, 0.0 and -0.0 are
//! two and are equal, and a string stands for any object with its text, since a library model may
//! write a literal where the library makes a new string.
//!
//! Numbers are worked out by [`Floats`], which is exact on constants.

use lisa_core::Answer;
use lisa_core::domain::{Describer, Environment, Frame, ValueDomain};
use lisa_core::facts::{Facts, Nullness, Range};
use lisa_core::ir::{Cmp, Cond, Const, Expr, Operand, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;

use super::integer_constants::single;
use super::{Flat, FloatRange, Floats, FloatsState};

/// Tells which names always hold one number, null, string or class literal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Constants;

type State = Environment<Flat<Const>>;

fn as_float(constant: Const) -> Option<f64> {
    match constant {
        Const::Float(bits) => Some(f32::from_bits(bits).into()),
        Const::Double(bits) => Some(f64::from_bits(bits)),
        _ => None,
    }
}

/// The JVM does not say which NaN an operation gives, so all are one constant.
fn float(kind: Kind, value: f64) -> Const {
    match (kind, value.is_nan()) {
        (Kind::Float, true) => Const::Float(f32::NAN.to_bits()),
        (Kind::Float, false) => Const::Float((value as f32).to_bits()),
        (_, true) => Const::Double(f64::NAN.to_bits()),
        (_, false) => Const::Double(value.to_bits()),
    }
}

fn evaluate(state: &State, operand: Operand) -> Flat<Const> {
    match operand {
        Operand::Var(name) => state.get(name),
        Operand::Const(constant) => {
            Flat::Exactly(as_float(constant).map_or(constant, |v| float(constant.kind(), v)))
        }
    }
}

/// Tells `numbers` the value of an operand.
fn lend(state: &State, operand: Operand, numbers: &mut FloatsState) {
    let Some((name, constant)) = operand.var().zip(evaluate(state, operand).value()) else {
        return;
    };
    if let Some(value) = constant.as_integer() {
        numbers.0.set(name, Range::exactly(value));
    } else if let Some(value) = as_float(constant) {
        numbers.1.set(name, FloatRange::exactly(value));
    }
}

fn numbers_of(state: &State, cond: &Cond) -> FloatsState {
    let mut numbers = FloatsState::top();
    cond.operands().for_each(|operand| lend(state, operand, &mut numbers));
    numbers
}

/// The constant that `numbers` has for a name.
fn read(frame: &Frame, numbers: &FloatsState, name: Var) -> Flat<Const> {
    match frame.kind(name) {
        _ if numbers.is_bottom() => Flat::Bottom,
        kind @ (Kind::Int | Kind::Long) => {
            single(numbers.0.get(name)).map(|value| Const::integer(kind, value))
        }
        kind @ (Kind::Float | Kind::Double) => {
            numbers.1.get(name).single().map_or(Flat::Top, |v| Flat::Exactly(float(kind, v)))
        }
        _ => Flat::Top,
    }
}

/// Whether two references are the same.
fn are_same(state: &State, left: Operand, right: Operand) -> Answer {
    match evaluate(state, left).value().zip(evaluate(state, right).value()) {
        Some((left, right)) if left != right => Answer::No,
        Some((Const::Null | Const::Class(_), _)) => Answer::Yes,
        _ => Answer::Unknown,
    }
}

impl ValueDomain for Constants {
    type State = State;

    fn assign(&self, frame: &Frame, state: &mut State, target: Var, value: &Expr) {
        if let Expr::Use(operand) = *value {
            return state.set(target, evaluate(state, operand));
        }
        let mut numbers = FloatsState::top();
        value.for_each_operand(|operand| lend(state, operand, &mut numbers));
        Floats.assign(frame, &mut numbers, target, value);
        state.set(target, read(frame, &numbers, target));
    }

    fn assume(&self, frame: &Frame, state: &mut State, cond: &Cond) {
        match *cond {
            Cond::Compare(_, Kind::Ref, ..) if self.satisfies(frame, state, cond) == Answer::No => {
                *state = State::bottom();
            }
            Cond::Compare(Cmp::Eq, Kind::Ref, left, right) => {
                for (subject, other) in [(left, right), (right, left)] {
                    if let Operand::Var(name) = subject {
                        state.refine(name, &evaluate(state, other));
                    }
                }
            }
            Cond::Compare(_, Kind::Ref, ..) | Cond::Type(..) | Cond::Text(..) => {}
            _ => {
                let mut numbers = numbers_of(state, cond);
                Floats.assume(frame, &mut numbers, cond);
                if numbers.is_bottom() {
                    *state = State::bottom();
                }
                for name in cond.vars() {
                    state.refine(name, &read(frame, &numbers, name));
                }
            }
        }
    }

    fn satisfies(&self, frame: &Frame, state: &State, cond: &Cond) -> Answer {
        match *cond {
            Cond::Compare(Cmp::Eq, Kind::Ref, left, right) => are_same(state, left, right),
            Cond::Compare(Cmp::Ne, Kind::Ref, left, right) => !are_same(state, left, right),
            Cond::Text(..) => Answer::Unknown,
            _ => Floats.satisfies(frame, &numbers_of(state, cond), cond),
        }
    }

    fn retain(&self, state: &mut State, keep: &dyn Fn(Var) -> bool) {
        state.retain(keep);
    }

    fn forget(&self, state: &mut State, name: Var) {
        state.forget(name);
    }

    fn describe(&self, frame: &Frame, state: &State, name: Var, facts: &mut Facts) {
        match state.get(name).value() {
            Some(Const::Null) => facts.meet(&Facts::reference(Nullness::Null)),
            Some(constant) => facts.meet(&Facts::constant(frame.program(), constant)),
            None => {}
        }
    }

    fn refine(&self, frame: &Frame, state: &mut State, name: Var, facts: &Facts) {
        let (kind, mut facts) = (frame.kind(name), facts.clone());
        self.describe(frame, state, name, &mut facts);
        let value = match (kind, facts.nullness) {
            (Kind::Int | Kind::Long, _) => single(facts.range.intersection(kind.range()))
                .map(|value| Const::integer(kind, value)),
            (Kind::Ref, Nullness::Null) => Flat::Exactly(Const::Null),
            (Kind::Ref, Nullness::Impossible) => Flat::Bottom,
            _ => Flat::Top,
        };
        state.refine(name, &value);
    }

    fn show(&self, _: &Frame, state: &State, out: &mut Describer) {
        for name in out.names() {
            let text = match state.get(name).value() {
                None => continue,
                Some(constant) => match (constant.as_integer(), as_float(constant)) {
                    (Some(value), _) => value.to_string(),
                    (_, Some(value)) => FloatRange::exactly(value).text(constant.kind()),
                    _ => out.operand(constant),
                },
            };
            out.value(name, text);
        }
    }

    fn expand(&self, _: &Frame, state: &mut State, target: Var, summary: Var) {
        state.set(target, state.get(summary));
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::domain::Reduced;
    use lisa_core::laws::{check_float_constants, check_integer_constants, check_value_domain};

    use super::Constants;
    use crate::{Bounds, Floats, Nulls};

    #[test]
    fn obeys_the_laws() {
        check_value_domain(&Constants, 1, 600);
        crate::check_product(Constants, Floats, 2, 100);
        crate::check_product(Reduced::new(Bounds, Nulls), Constants, 3, 100);
    }

    #[test]
    fn is_exact_on_constants() {
        check_integer_constants(&Constants, 1, 3000);
        check_float_constants(&Constants, 1, 3000);
    }
}
