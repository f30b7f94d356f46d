//! What a whole body shows of how each variable gets its values.

use crate::ir::{BinaryOp, BlockId, Body, Cmp, Cond, Expr, Intrinsic, Operand, Stmt, TextOp, Var};
use crate::program::Program;

#[derive(Clone, Default)]
struct Variable {
    /// How many statements assign it. Being an argument counts as one.
    writes: u32,
    /// Whether it depends on more than the arguments and constants.
    is_opaque: bool,
    /// Whether its values are apt to leave gaps.
    is_striding: bool,
    /// The block of each statement that adds or takes one.
    steps: Vec<BlockId>,
    /// For the result of a call, the receiver.
    asked: Option<Var>,
    /// Whether a call gives it as the length of its receiver.
    is_length: bool,
    is_product: bool,
}

pub(super) struct Variables {
    all: Vec<Variable>,
    /// The statements that add a constant to a length, each after that length.
    offsets: Vec<(Var, Stmt)>,
    /// Whether the body makes an array whose length is a multiple of some number.
    pub(super) multiplies_a_length: bool,
}

impl Variables {
    pub(super) fn of(program: &Program, body: &Body) -> Variables {
        let all = vec![Variable::default(); body.var_count()];
        let mut variables = Variables { all, offsets: Vec::new(), multiplies_a_length: false };
        body.arguments().for_each(|var| variables.all[var.index()].writes = 1);
        let (mut users, mut opaque) = (vec![Vec::new(); body.var_count()], Vec::new());
        for block in body.cfg().blocks() {
            for stmt in body.cfg()[block].statements.iter().map(|statement| &statement.stmt) {
                let Some(target) = stmt.target() else { continue };
                variables.all[target.index()].writes += 1;
                variables.note_size(program, stmt, target);
                if variables.note_value(program, block, stmt, target) {
                    stmt.for_each_operand(|operand| {
                        operand.var().into_iter().for_each(|var| users[var.index()].push(target));
                    });
                } else {
                    opaque.push(target);
                }
            }
        }
        while let Some(var) = opaque.pop() {
            if !std::mem::replace(&mut variables.all[var.index()].is_opaque, true) {
                opaque.extend(&users[var.index()]);
            }
        }
        variables
    }

    fn note_size(&mut self, program: &Program, stmt: &Stmt, target: Var) {
        let is_product = |value: &Operand| value.var().is_some_and(|var| self.get(var).is_product);
        let gives_array = |method| {
            program.method(method).result.is_some_and(|ty| program.element_type(ty).is_some())
        };
        let (is_made, is_product) = match stmt {
            Stmt::NewArray(_, _, sizes) => (sizes.iter().any(is_product), false),
            Stmt::Call(call) => {
                (gives_array(call.method) && call.arguments.iter().any(is_product), false)
            }
            Stmt::Assign(_, Expr::Binary(BinaryOp::Mul | BinaryOp::Shl, ..)) => (false, true),
            Stmt::Assign(_, Expr::Use(value)) => (false, is_product(value)),
            _ => (false, false),
        };
        self.multiplies_a_length |= is_made;
        self.all[target.index()].is_product = is_product;
    }

    /// Says whether the value follows from the operands.
    fn note_value(&mut self, program: &Program, block: BlockId, stmt: &Stmt, target: Var) -> bool {
        let first = |operands: &[Operand]| operands.first().and_then(|own| own.var());
        match *stmt {
            Stmt::Assign(
                _,
                Expr::Binary(BinaryOp::Add | BinaryOp::Sub, _, Operand::Var(from), step),
            ) if from != target && step.var().is_none() && self.get(from).is_length => {
                self.offsets.push((from, stmt.clone()));
            }
            Stmt::Assign(_, Expr::Use(Operand::Var(from))) if self.get(from).asked.is_some() => {
                self.all[target.index()].is_striding |= self.get(from).is_striding;
            }
            _ => {}
        }
        let own = &mut self.all[target.index()];
        match stmt {
            Stmt::Assign(_, Expr::Any(_) | Expr::AnyObject(_) | Expr::Caught(_)) => {}
            // What a string holds is as little known as what a call returns.
            Stmt::Assign(_, Expr::Intrinsic(Intrinsic::Text(op), operands)) => {
                // A search that starts further on gives none of the first positions.
                own.is_striding |= *op == TextOp::IndexOf && operands.last() != Some(&0.into());
                own.asked = first(operands);
            }
            Stmt::Assign(_, Expr::Test(Cond::Text(_, string, ..))) => own.asked = string.var(),
            Stmt::Assign(_, value) => {
                match value {
                    Expr::Intrinsic(Intrinsic::Min(_) | Intrinsic::Max(_), _) => {}
                    _ if !stmt.reads(target) => {}
                    Expr::Binary(BinaryOp::Add | BinaryOp::Sub, _, Operand::Var(_), step)
                        if matches!(step.as_integer(), Some(1 | -1)) =>
                    {
                        own.steps.push(block);
                    }
                    _ => own.is_striding = true,
                }
                return true;
            }
            Stmt::Call(call) => {
                own.is_length |= program.hierarchy().gives_length(program, call.method);
                own.asked = first(&call.arguments);
            }
            _ => {}
        }
        false
    }

    fn get(&self, var: Var) -> &Variable {
        &self.all[var.index()]
    }

    /// Whether it is computed from the arguments and constants alone.
    pub(super) fn is_from_arguments(&self, var: Var) -> bool {
        !self.get(var).is_opaque
    }

    /// The object that was asked for this value, directly or, as with an iterator, through another.
    pub(super) fn asked_of(&self, var: Var) -> Option<Var> {
        let receiver = self.get(var).asked?;
        Some(self.get(receiver).asked.unwrap_or(receiver))
    }

    pub(super) fn is_set_once(&self, var: Var) -> bool {
        self.get(var).writes == 1
    }

    pub(super) fn is_stepped(&self, var: Var) -> bool {
        !self.get(var).steps.is_empty()
    }

    /// The block of each statement that adds or takes one.
    pub(super) fn steps(&self, var: Var) -> &[BlockId] {
        &self.get(var).steps
    }

    /// Whether its values are apt to leave gaps, whatever its steps by one do.
    pub(super) fn is_striding(&self, var: Var) -> bool {
        self.get(var).is_striding
    }

    /// What a programmer takes for granted of a length that an interface reports, though no class has
    /// to keep to it, and what follows for the numbers that are computed from it.
    pub(super) fn beliefs(&self, var: Var) -> Vec<Stmt> {
        let own = self.get(var);
        let Some(receiver) = own.asked.filter(|_| own.is_length) else { return Vec::new() };
        if !self.is_set_once(var) || !self.is_set_once(receiver) {
            return vec![Stmt::Assume(Cond::ints(var, Cmp::Ge, 0))];
        }
        let offsets = self.offsets.iter().filter(|(length, stmt)| {
            *length == var && stmt.target().is_some_and(|target| self.is_set_once(target))
        });
        let is_length = Stmt::Assume(Cond::ints(var, Cmp::Eq, receiver.length()));
        std::iter::once(is_length).chain(offsets.map(|own| own.1.clone())).collect()
    }
}
