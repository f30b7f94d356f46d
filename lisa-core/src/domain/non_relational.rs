//! Domains that describe each name on its own, and their lifting to environments.

use smallvec::SmallVec;

use super::{Describer, Frame, ValueDomain};
use crate::Answer;
use crate::facts::{Facts, Range};
use crate::ir::{BinaryOp, Cmp, Cond, Const, Expr, Intrinsic, Operand, UnaryOp, Var};
use crate::lattice::{Lattice, MapLattice};
use crate::program::Kind;

/// The state of a [`NonRelational`] domain: a value for each name.
pub type Environment<V> = MapLattice<Var, V>;

/// A domain that defines values only. Each one is a [`ValueDomain`].
///
/// It is asked about values of every [`Kind`], and answers top for those that it does not describe,
/// as each default does. Integer arithmetic wraps.
pub trait NonRelational: Send + Sync + 'static {
    /// The abstract values.
    type Value: Lattice;

    /// The value of a literal.
    fn constant(&self, constant: Const) -> Self::Value;

    /// The result of an operator on a value of `kind`.
    fn unary(&self, _op: UnaryOp, _kind: Kind, _operand: &Self::Value) -> Self::Value {
        Self::Value::top()
    }

    /// The result of an operator whose left operand is of `kind`.
    fn binary(
        &self,
        _op: BinaryOp,
        _kind: Kind,
        _left: &Self::Value,
        _right: &Self::Value,
    ) -> Self::Value {
        Self::Value::top()
    }

    /// The result of a library operation.
    fn intrinsic(&self, _op: Intrinsic, _operands: &[Self::Value]) -> Self::Value {
        Self::Value::top()
    }

    /// The part of `left` for which `left op right` may hold, on integers or references.
    /// By default only `==` teaches anything.
    fn such_that(
        &self,
        op: Cmp,
        _kind: Kind,
        left: &Self::Value,
        right: &Self::Value,
    ) -> Self::Value {
        let mut left = left.clone();
        if op == Cmp::Eq {
            left.meet(right);
        }
        left
    }

    /// Adds to `facts` what a value says, for summaries, messages and other domains.
    fn describe_value(&self, _value: &Self::Value, _facts: &mut Facts) {}

    /// Puts the value of a name, which is not top, into words. By default they are what it
    /// [describes](Self::describe_value), or its `Debug` form if that is nothing.
    fn show_value(&self, _frame: &Frame, name: Var, value: &Self::Value, out: &mut Describer) {
        let mut facts = Facts::unknown();
        self.describe_value(value, &mut facts);
        match facts == Facts::unknown() {
            true => out.value(name, format!("{value:?}")),
            false => out.facts(name, &facts),
        }
    }

    /// A value that covers everything of `kind` of which `facts` hold.
    fn value_of(&self, _kind: Kind, _facts: &Facts) -> Self::Value {
        Self::Value::top()
    }
}

fn evaluate<D: NonRelational>(domain: &D, state: &Environment<D::Value>, of: Operand) -> D::Value {
    match of {
        Operand::Const(constant) => domain.constant(constant),
        Operand::Var(name) => {
            let mut value = state.get(name);
            if name.is_length() {
                value.meet(&domain.value_of(Kind::Int, &Facts::integer(Range::LENGTH)));
            }
            value
        }
    }
}

impl<D: NonRelational> ValueDomain for D {
    type State = Environment<D::Value>;

    fn assign(&self, _: &Frame, state: &mut Self::State, target: Var, value: &Expr) {
        let of = |operand: &Operand| evaluate(self, state, *operand);
        let value = match value {
            Expr::Use(operand) => of(operand),
            Expr::Unary(op, kind, operand) => self.unary(*op, *kind, &of(operand)),
            Expr::Binary(op, kind, left, right) => self.binary(*op, *kind, &of(left), &of(right)),
            Expr::Intrinsic(op, operands) => {
                self.intrinsic(*op, &operands.iter().map(of).collect::<SmallVec<[_; 2]>>())
            }
            Expr::Test(_) | Expr::Any(_) | Expr::AnyObject(_) | Expr::Caught(_) => D::Value::top(),
        };
        state.set(target, value);
    }

    fn assume(&self, _: &Frame, state: &mut Self::State, cond: &Cond) {
        let Cond::Compare(op, kind, left, right) = *cond else { return };
        for (op, subject, other) in [(op, left, right), (op.swapped(), right, left)] {
            let old = evaluate(self, state, subject);
            let new = self.such_that(op, kind, &old, &evaluate(self, state, other));
            match subject {
                _ if new.is_bottom() => return *state = Self::State::bottom(),
                Operand::Var(name) if !old.leq(&new) => state.set(name, new),
                _ => {}
            }
        }
    }

    fn satisfies(&self, _: &Frame, state: &Self::State, cond: &Cond) -> Answer {
        let Cond::Compare(op, kind, left, right) = *cond else { return Answer::Unknown };
        let (left, right) = (evaluate(self, state, left), evaluate(self, state, right));
        let refutes = |op: Cmp| {
            self.such_that(op, kind, &left, &right).is_bottom()
                || self.such_that(op.swapped(), kind, &right, &left).is_bottom()
        };
        if refutes(!op) {
            Answer::Yes
        } else if refutes(op) {
            Answer::No
        } else {
            Answer::Unknown
        }
    }

    fn retain(&self, state: &mut Self::State, keep: &dyn Fn(Var) -> bool) {
        state.retain(keep);
    }

    fn observes(&self) -> bool {
        false
    }

    fn forget(&self, state: &mut Self::State, name: Var) {
        state.forget(name);
    }

    fn describe(&self, _: &Frame, state: &Self::State, name: Var, facts: &mut Facts) {
        if let Some(value) = state.known(name) {
            self.describe_value(value, facts);
        }
    }

    fn refine(&self, frame: &Frame, state: &mut Self::State, name: Var, facts: &Facts) {
        let value = self.value_of(frame.kind(name), facts);
        if !value.is_top() {
            state.refine(name, &value);
        }
    }

    fn show(&self, frame: &Frame, state: &Self::State, out: &mut Describer) {
        for name in out.names() {
            state
                .known(name)
                .into_iter()
                .for_each(|value| self.show_value(frame, name, value, out));
        }
    }

    fn expand(&self, _: &Frame, state: &mut Self::State, target: Var, summary: Var) {
        state.set(target, state.get(summary));
    }
}
