//! Intervals of floats and doubles, after Miné, "Relational Abstract Domains for the Detection of
//! Floating-Point Run-Time Errors" (2004), with infinities, signed zeros and NaN as values.
//!
//! An element gives each float or double a [`FloatRange`]. It also gives each integer a [`Range`],
//! through which conversions pass to and from the other domains of a reduced product.

mod arithmetic;
mod range;

use lisa_core::Answer;
use lisa_core::domain::{Describer, Environment, Frame, ValueDomain};
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{BinaryOp, Cond, Const, Expr, Operand, UnaryOp, Var};
use lisa_core::lattice::{Lattice, Product};
use lisa_core::program::Kind;
pub use range::FloatRange;
use smallvec::SmallVec;

use super::Intervals;

/// Gives each float and double a least and a greatest value, and says whether it may be NaN.
#[derive(Clone, Copy, Debug, Default)]
pub struct Floats;

/// The state of [`Floats`]: the integers, and the floats and doubles.
pub(super) type FloatsState = Product<Environment<Range>, Environment<FloatRange>>;

fn is_floating(kind: Kind) -> bool {
    matches!(kind, Kind::Float | Kind::Double)
}

fn float(state: &FloatsState, kind: Kind, operand: Operand) -> FloatRange {
    match operand {
        Operand::Var(name) => state.1.get(name).of_kind(kind),
        Operand::Const(Const::Float(bits)) => FloatRange::exactly(f32::from_bits(bits).into()),
        Operand::Const(Const::Double(bits)) => FloatRange::exactly(f64::from_bits(bits)),
        Operand::Const(_) => FloatRange::top(),
    }
}

fn integer(state: &FloatsState, kind: Kind, operand: Operand) -> Range {
    match operand {
        Operand::Var(name) if name.is_length() => state.0.get(name).intersection(Range::LENGTH),
        Operand::Var(name) => state.0.get(name).intersection(kind.range()),
        Operand::Const(constant) => constant.as_integer().map_or(kind.range(), Range::exactly),
    }
}

/// The value of an expression whose result is a float or double, as `kind` says.
fn evaluate(state: &FloatsState, kind: Kind, value: &Expr) -> FloatRange {
    let of = |operand| float(state, kind, operand);
    match *value {
        Expr::Use(a) => of(a),
        Expr::Unary(UnaryOp::Neg, _, a) => of(a).negated(),
        Expr::Unary(UnaryOp::Convert(_), from, a) if is_floating(from) => {
            arithmetic::resize(kind, float(state, from, a))
        }
        Expr::Unary(UnaryOp::Convert(_), from, a) => {
            arithmetic::from_integer(kind, integer(state, from, a))
        }
        Expr::Binary(op, _, a, b) if a == b => arithmetic::with_itself(op, kind, of(a)),
        Expr::Binary(op, _, a, b) => arithmetic::binary(op, kind, of(a), of(b)),
        Expr::Intrinsic(op, ref operands) => {
            let operands: SmallVec<[_; 2]> = operands.iter().copied().map(of).collect();
            arithmetic::intrinsic(op, &operands)
        }
        _ => FloatRange::top(),
    }
}

/// What a comparison of floats leaves of each operand. Other conditions give `None`.
fn narrowed(state: &FloatsState, cond: &Cond) -> Option<[(Operand, FloatRange); 2]> {
    let Cond::CompareFloats(op, kind, left, right, if_nan) = *cond else { return None };
    Some([(op, left, right), (op.swapped(), right, left)].map(|(op, subject, other)| {
        let (own, theirs) = (float(state, kind, subject), float(state, kind, other));
        let numbers = match subject == other {
            true if op.holds(0, 0) => own,
            true => FloatRange::EMPTY,
            false if if_nan && theirs.has_nan => own,
            false => own.such_that(op, kind, theirs),
        };
        (subject, numbers.with_nan(if_nan && own.has_nan))
    }))
}

impl ValueDomain for Floats {
    type State = FloatsState;

    fn assign(&self, frame: &Frame, state: &mut FloatsState, target: Var, value: &Expr) {
        match (frame.kind(target), value) {
            (Kind::Ref, _) => {}
            (kind @ (Kind::Float | Kind::Double), _) => {
                state.1.set(target, evaluate(state, kind, value));
            }
            (_, &Expr::Unary(UnaryOp::Convert(to), from, a)) if is_floating(from) => {
                state.0.set(target, arithmetic::to_integer(to, float(state, from, a)));
            }
            (_, &Expr::Binary(BinaryOp::Compare { if_nan }, kind, a, b)) if is_floating(kind) => {
                let (a, b) = (float(state, kind, a), float(state, kind, b));
                state.0.set(target, arithmetic::compare(if_nan, kind, a, b));
            }
            _ => Intervals.assign(frame, &mut state.0, target, value),
        }
    }

    fn assume(&self, frame: &Frame, state: &mut FloatsState, cond: &Cond) {
        let Some(operands) = narrowed(state, cond) else {
            return Intervals.assume(frame, &mut state.0, cond);
        };
        for (operand, range) in operands {
            match operand {
                _ if range.is_bottom() => return *state = FloatsState::bottom(),
                Operand::Var(name) => drop(state.1.refine(name, &range)),
                Operand::Const(_) => {}
            }
        }
    }

    fn satisfies(&self, frame: &Frame, state: &FloatsState, cond: &Cond) -> Answer {
        let refutes = |cond| narrowed(state, &cond).iter().flatten().any(|left| left.1.is_bottom());
        if refutes(!*cond) {
            Answer::Yes
        } else if refutes(*cond) {
            Answer::No
        } else {
            Intervals.satisfies(frame, &state.0, cond)
        }
    }

    fn retain(&self, state: &mut FloatsState, keep: &dyn Fn(Var) -> bool) {
        state.0.retain(keep);
        state.1.retain(keep);
    }

    fn forget(&self, state: &mut FloatsState, name: Var) {
        state.0.forget(name);
        state.1.forget(name);
    }

    fn describe(&self, frame: &Frame, state: &FloatsState, name: Var, facts: &mut Facts) {
        Intervals.describe(frame, &state.0, name, facts);
    }

    fn refine(&self, frame: &Frame, state: &mut FloatsState, name: Var, facts: &Facts) {
        Intervals.refine(frame, &mut state.0, name, facts);
    }

    fn show(&self, frame: &Frame, state: &FloatsState, out: &mut Describer) {
        Intervals.show(frame, &state.0, out);
        for name in out.names() {
            if let Some(range) = state.1.known(name) {
                out.value(name, range.text(frame.kind(name)));
            }
        }
    }

    fn expand(&self, _: &Frame, state: &mut FloatsState, target: Var, summary: Var) {
        state.0.set(target, state.0.get(summary));
        state.1.set(target, state.1.get(summary));
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::domain::Reduced;
    use lisa_core::laws::{check_float_constants, check_value_domain};

    use super::Floats;
    use crate::Bounds;

    #[test]
    fn obeys_the_laws() {
        check_value_domain(&Floats, 1, 4000);
        crate::check_product(Bounds, Floats, 2, 600);
    }

    #[test]
    fn is_exact_on_constants() {
        check_float_constants(&Floats, 1, 20_000);
        check_float_constants(&Reduced::new(Bounds, Floats), 2, 2000);
    }
}
