//! What a whole body shows of how each variable gets its values.

use crate::ir::{BinaryOp, Body, Cmp, Cond, Expr, Intrinsic, Operand, Stmt, TextOp, Var};
use crate::program::Program;

pub(super) struct Variables {
    is_from_arguments: Vec<bool>,
    is_striding: Vec<bool>,
    /// For the result of a call, the receiver.
    asked: Vec<Option<Var>>,
    /// How many statements assign each variable. An argument counts as one.
    writes: Vec<u32>,
    /// Each result of a call that asks for the length of its receiver.
    lengths: Vec<Var>,
    /// Whether the body makes an array whose length is a multiple of some number.
    pub(super) multiplies_a_length: bool,
}

impl Variables {
    pub(super) fn of(program: &Program, body: &Body) -> Variables {
        let mut is_striding = vec![false; body.var_count()];
        let mut users = vec![Vec::new(); body.var_count()];
        let mut asked = vec![None; body.var_count()];
        let (mut opaque, mut lengths) = (Vec::new(), Vec::new());
        let mut writes = vec![0; body.var_count()];
        body.arguments().for_each(|var| writes[var.index()] = 1);
        let (mut is_product, mut multiplies_a_length) = (vec![false; body.var_count()], false);
        let mut last_stepped = vec![None; body.var_count()];
        let cfg = body.cfg();
        let statements =
            cfg.blocks().flat_map(|id| cfg[id].statements.iter().map(move |own| (id, own)));
        for (block, statement) in statements {
            let Some(target) = statement.stmt.target() else { continue };
            writes[target.index()] += 1;
            let is_size = |value: &Operand| value.var().is_some_and(|var| is_product[var.index()]);
            multiplies_a_length |= match &statement.stmt {
                Stmt::NewArray(_, _, sizes) => sizes.iter().any(is_size),
                Stmt::Call(call) => {
                    let result = program.method(call.method).result;
                    result.is_some_and(|ty| program.element_type(ty).is_some())
                        && call.arguments.iter().any(is_size)
                }
                _ => false,
            };
            is_product[target.index()] = match statement.stmt {
                Stmt::Assign(_, Expr::Binary(op, ..)) => {
                    matches!(op, BinaryOp::Mul | BinaryOp::Shl)
                }
                Stmt::Assign(_, Expr::Use(ref value)) => is_size(value),
                _ => false,
            };
            match &statement.stmt {
                Stmt::Assign(_, Expr::Any(_) | Expr::AnyObject(_) | Expr::Caught(_)) => {
                    opaque.push(target)
                }
                // What a string holds is as little known as what a call returns.
                Stmt::Assign(_, Expr::Intrinsic(Intrinsic::Text(op), operands)) => {
                    // A search that starts further on gives none of the first positions.
                    is_striding[target.index()] |=
                        *op == TextOp::IndexOf && operands.last() != Some(&0.into());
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
                    if statement.stmt.reads(target) {
                        let is_again = last_stepped[target.index()].replace(block) == Some(block);
                        is_striding[target.index()] |= !is_unit_step || is_again;
                    }
                }
                Stmt::Call(call) => {
                    let gives_length = program.hierarchy().gives_length(program, call.method);
                    lengths.extend(gives_length.then_some(target));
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
        Variables { is_from_arguments, is_striding, asked, writes, lengths, multiplies_a_length }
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

    pub(super) fn is_set_once(&self, var: Var) -> bool {
        self.writes[var.index()] == 1
    }

    /// What a programmer takes for granted of a length that an interface reports, and no class has to keep to.
    pub(super) fn belief(&self, var: Var) -> Option<Cond> {
        let receiver = self.asked[var.index()].filter(|_| self.lengths.contains(&var))?;
        Some(match self.is_set_once(var) && self.is_set_once(receiver) {
            true => Cond::ints(var, Cmp::Eq, receiver.length()),
            false => Cond::ints(var, Cmp::Ge, 0),
        })
    }

    /// Whether it steps by more than one, and so may pass over the last value that a test allows.
    pub(super) fn is_striding(&self, var: Var) -> bool {
        self.is_striding[var.index()]
    }
}
