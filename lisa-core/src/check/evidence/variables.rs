//! What a whole body shows of how each variable gets its values.

use crate::ir::{BinaryOp, Body, Cond, Expr, Intrinsic, Operand, Stmt, Var};

pub(super) struct Variables {
    is_from_arguments: Vec<bool>,
    is_striding: Vec<bool>,
    /// For the result of a call, the receiver.
    asked: Vec<Option<Var>>,
}

impl Variables {
    pub(super) fn of(body: &Body) -> Variables {
        let mut is_striding = vec![false; body.var_count()];
        let mut users = vec![Vec::new(); body.var_count()];
        let mut asked = vec![None; body.var_count()];
        let mut opaque = Vec::new();
        for statement in body.cfg().statements() {
            let Some(target) = statement.stmt.target() else { continue };
            match &statement.stmt {
                Stmt::Assign(_, Expr::Any(_) | Expr::AnyObject(_) | Expr::Caught(_)) => {
                    opaque.push(target)
                }
                // What a string holds is as little known as what a call returns.
                Stmt::Assign(_, Expr::Intrinsic(Intrinsic::Text(_), operands)) => {
                    asked[target.index()] = operands.first().and_then(|string| string.var());
                    opaque.push(target);
                }
                Stmt::Assign(_, Expr::Test(Cond::Text(_, string, ..))) => {
                    asked[target.index()] = string.var();
                    opaque.push(target);
                }
                Stmt::Assign(_, value) => {
                    value.for_each_operand(|operand| {
                        operand.var().into_iter().for_each(|var| users[var.index()].push(target));
                    });
                    let is_unit_step = matches!(
                        value,
                        Expr::Binary(BinaryOp::Add | BinaryOp::Sub, _, Operand::Var(_), step)
                            if matches!(step.as_integer(), Some(1 | -1))
                    );
                    is_striding[target.index()] |= statement.stmt.reads(target) && !is_unit_step;
                }
                Stmt::Call(call) => {
                    asked[target.index()] =
                        call.arguments.first().and_then(|receiver| receiver.var());
                    opaque.push(target);
                }
                _ => opaque.push(target),
            }
        }
        let mut is_from_arguments = vec![true; body.var_count()];
        while let Some(var) = opaque.pop() {
            if std::mem::take(&mut is_from_arguments[var.index()]) {
                opaque.extend(&users[var.index()]);
            }
        }
        Variables { is_from_arguments, is_striding, asked }
    }

    /// Whether it is computed from the arguments and constants alone.
    pub(super) fn is_from_arguments(&self, var: Var) -> bool {
        self.is_from_arguments[var.index()]
    }

    /// The object that was asked for this value, directly or, as with an iterator, through another.
    pub(super) fn asked_of(&self, var: Var) -> Option<Var> {
        let receiver = self.asked[var.index()]?;
        Some(self.asked[receiver.index()].unwrap_or(receiver))
    }

    /// Whether it steps by more than one, and so may pass over the last value that a test allows.
    pub(super) fn is_striding(&self, var: Var) -> bool {
        self.is_striding[var.index()]
    }
}
