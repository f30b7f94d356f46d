//! Explicit flows: a value gets the labels of those that it is computed from.
//!
//! A name with no label has top, so whatever the engine or a heap forgets is unknown. A length has
//! the label of its array or string.

use std::fmt::Display;

use lisa_core::domain::{Describer, Environment, Frame};
use lisa_core::ir::{Access, Expr, Operand, Stmt, Var};
use lisa_core::lattice::Lattice;

/// What a flow domain says of one value. No label is bottom: an annotation can contradict what a
/// caller knows of an argument, and their meet must not end the path.
#[expect(unnameable_types, reason = "it is sealed, so that it can change")]
pub trait Label: Lattice + Copy + Display {
    /// The label of a literal.
    const LITERAL: Self;

    /// The label of what is computed from two values.
    fn combine(self, other: Self) -> Self;
}

pub(super) fn of<L: Label>(labels: &Environment<L>, operand: Operand) -> L {
    operand.var().map_or(L::LITERAL, |name| labels.get(name.owner()))
}

pub(super) fn of_all<L: Label>(
    labels: &Environment<L>,
    operands: impl IntoIterator<Item = Operand>,
) -> L {
    operands.into_iter().fold(L::LITERAL, |all, operand| all.combine(of(labels, operand)))
}

pub(super) fn assign<L: Label>(labels: &mut Environment<L>, target: Var, value: &Expr) {
    if target.is_length() {
        return;
    }
    let mut label = match value {
        Expr::Any(_) | Expr::AnyObject(_) | Expr::Caught(_) => L::top(),
        _ => L::LITERAL,
    };
    value.for_each_operand(|operand| label = label.combine(of(labels, operand)));
    labels.set(target, label);
}

/// Gets ready for [`result`]. A test reaches a value domain as a constant or an unknown value, and
/// may overwrite its own operand, so its label waits under the target's length, which has no other use.
pub(super) fn prepare<L: Label>(labels: &mut Environment<L>, stmt: &Stmt) {
    if let Stmt::Assign(target, Expr::Test(cond)) = stmt {
        labels.set(target.length(), of_all(labels, cond.operands()));
    }
}

/// The label of what a statement has just given to `target`.
pub(super) fn result<L: Label>(
    frame: &Frame,
    labels: &mut Environment<L>,
    stmt: &Stmt,
    target: Var,
) -> L {
    match *stmt {
        Stmt::Assign(_, Expr::Test(_)) => {
            let label = labels.get(target.length());
            labels.forget(target.length());
            label
        }
        // It may have left a callee under the name, and so with the mark, of the result.
        Stmt::Assign(_, Expr::Caught(_)) => L::top(),
        Stmt::Load(_, Access::Field(object, _) | Access::Element(object, ..)) => {
            labels.get(target).combine(labels.get(object))
        }
        // A string is a value, and its constructor is yet to say which.
        Stmt::New(_, ty) if frame.program().hierarchy().string_type() == Some(ty) => L::top(),
        // It may stand for a shared object that the real code picks by a value, as for a boxed number.
        Stmt::New(..) if frame.is_model() => L::top(),
        Stmt::New(..) => L::LITERAL,
        Stmt::NewArray(_, _, ref lengths) => of_all(labels, lengths.iter().copied()),
        _ => labels.get(target),
    }
}

pub(super) fn show<L: Label>(labels: &Environment<L>, out: &mut Describer) {
    for name in out.names().filter(|name| !name.is_length()) {
        out.value(name, labels.get(name).to_string());
    }
}

/// The least label that covers all of these. Where there is none, nothing is known.
pub(super) fn cover<L: Label>(labels: impl IntoIterator<Item = L>) -> L {
    let join = |mut all: L, label: L| {
        all.join(&label);
        all
    };
    labels.into_iter().reduce(join).unwrap_or_else(L::top)
}
