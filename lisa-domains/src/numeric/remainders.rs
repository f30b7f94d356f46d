//! Lets a domain learn of `x` from a test such as `x % 4 == 1` or `(x & 1) != 0`.
//!
//! The code tests a temporary, so an element also says which names hold a remainder of which others.

use lisa_core::domain::{Describer, Environment, Frame, NonRelational, ValueDomain};
use lisa_core::facts::Facts;
use lisa_core::ir::{BinaryOp, Cmp, Cond, Expr, Intrinsic, Operand, Var};
use lisa_core::lattice::{Lattice, Product};

use super::Flat;

/// A domain that can say something of the integers with a given remainder.
#[expect(unnameable_types, reason = "it is sealed, so that it can change")]
pub trait Periodic: NonRelational {
    /// A value that covers `residue` plus each multiple of `modulus`, which is at least 2.
    fn congruent(&self, modulus: i64, residue: i64) -> Self::Value;
}

/// [`Parity`](super::Parity) or [`Congruences`](super::Congruences), which then also learns from
/// tests of `%`, `Math.floorMod` and the low bits of a value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Remainders<D>(pub D);

/// What a name is the remainder of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Remainder {
    dividend: Var,
    modulus: i64,
    may_be_negative: bool,
}

impl Remainder {
    fn of(value: &Expr) -> Option<Remainder> {
        let (dividend, modulus, may_be_negative) = match *value {
            Expr::Binary(BinaryOp::Rem, _, a, b) => (a, b.as_integer()?.checked_abs()?, true),
            Expr::Binary(BinaryOp::And, _, a, b) => {
                let (a, mask) = if a.var().is_some() { (a, b) } else { (b, a) };
                let modulus = mask.as_integer()?.checked_add(1)?;
                (a, Some(modulus).filter(|modulus| modulus.count_ones() == 1)?, false)
            }
            Expr::Intrinsic(Intrinsic::FloorMod(_), ref operands) => {
                (*operands.first()?, operands.get(1)?.as_integer()?, false)
            }
            _ => return None,
        };
        (modulus > 1).then_some(Remainder { dividend: dividend.var()?, modulus, may_be_negative })
    }

    /// The residue of the dividend if `remainder op value` holds, where there is just one.
    fn residue(self, op: Cmp, value: i64) -> Option<i64> {
        match (op, self.modulus, value) {
            (Cmp::Eq, ..) => Some(value),
            (Cmp::Ne | Cmp::Gt, 2, 0) => Some(1),
            (Cmp::Ne, 2, 1) if !self.may_be_negative => Some(0),
            _ => None,
        }
    }
}

/// What a name is known to be the remainder of. It can be that of two others at once, so two
/// definitions do not contradict each other: their meet is the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(unnameable_types, reason = "it is a private part of a state")]
pub struct Definition(Flat<Remainder>);

impl Lattice for Definition {
    fn top() -> Self {
        Definition(Flat::Top)
    }

    fn bottom() -> Self {
        Definition(Flat::Bottom)
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join(&mut self, other: &Self) -> bool {
        self.0.join(&other.0)
    }
}

fn retain(definitions: &mut Environment<Definition>, keep: &dyn Fn(Var) -> bool) {
    let known = definitions.clone();
    let dividend = |name| known.get(name).0.value().map(|remainder| remainder.dividend);
    definitions.retain(|name| keep(name) && dividend(name).is_some_and(keep));
}

impl<D: Periodic> ValueDomain for Remainders<D> {
    type State = Product<Environment<D::Value>, Environment<Definition>>;

    fn assign(&self, frame: &Frame, state: &mut Self::State, target: Var, value: &Expr) {
        self.0.assign(frame, &mut state.0, target, value);
        let remainder = match *value {
            Expr::Use(Operand::Var(source)) => state.1.get(source).0.value(),
            _ => Remainder::of(value),
        };
        retain(&mut state.1, &|name| name != target);
        if let Some(remainder) = remainder.filter(|remainder| remainder.dividend != target) {
            state.1.set(target, Definition(Flat::Exactly(remainder)));
        }
    }

    fn assume(&self, frame: &Frame, state: &mut Self::State, cond: &Cond) {
        self.0.assume(frame, &mut state.0, cond);
        let Cond::Compare(op, _, left, right) = *cond else { return };
        for (op, subject, other) in [(op, left, right), (op.swapped(), right, left)] {
            if let Some((name, value)) = subject.var().zip(other.as_integer())
                && let Some(remainder) = state.1.get(name).0.value()
                && let Some(residue) = remainder.residue(op, value)
            {
                state.0.refine(remainder.dividend, &self.0.congruent(remainder.modulus, residue));
            }
        }
    }

    fn retain(&self, state: &mut Self::State, keep: &dyn Fn(Var) -> bool) {
        state.0.retain(keep);
        retain(&mut state.1, keep);
    }

    fn forget(&self, state: &mut Self::State, name: Var) {
        state.0.forget(name);
        retain(&mut state.1, &|other| other != name);
    }

    fn describe(&self, frame: &Frame, state: &Self::State, name: Var, facts: &mut Facts) {
        self.0.describe(frame, &state.0, name, facts);
    }

    fn refine(&self, frame: &Frame, state: &mut Self::State, name: Var, facts: &Facts) {
        self.0.refine(frame, &mut state.0, name, facts);
    }

    fn show(&self, frame: &Frame, state: &Self::State, out: &mut Describer) {
        self.0.show(frame, &state.0, out);
    }

    fn expand(&self, frame: &Frame, state: &mut Self::State, target: Var, summary: Var) {
        self.0.expand(frame, &mut state.0, target, summary);
        retain(&mut state.1, &|name| name != target);
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::laws::check_value_domain;

    use super::Remainders;
    use crate::{Bounds, Congruences, Parity};

    #[test]
    fn obeys_the_laws() {
        check_value_domain(&Remainders(Parity), 1, 600);
        check_value_domain(&Remainders(Congruences), 2, 600);
        crate::check_product(Bounds, Remainders(Congruences), 3, 100);
    }
}
