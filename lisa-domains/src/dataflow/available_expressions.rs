//! Available expressions (Cocke, "Global Common Subexpression Elimination", 1970). An element is an
//! operation that every path has computed since it last assigned to one of the operands.

use std::cmp::Ordering;

use lisa_core::dataflow::Direction;
use lisa_core::domain::{Describer, Frame};
use lisa_core::ir::{BinaryOp, Const, Expr, Operand, Statement, Stmt, UnaryOp, Var};
use lisa_core::lattice::Key;
use lisa_core::program::Kind;

use super::{Element, Elements, GenKill, Paths};

/// Finds the arithmetic that need not be done again.
#[derive(Clone, Copy, Debug, Default)]
pub struct AvailableExpressions;

/// The operators of the source, in the order that they are shown in.
const OPERATORS: [BinaryOp; 11] = {
    use BinaryOp::*;
    [Add, Sub, Mul, Div, Rem, Shl, Shr, Ushr, And, Or, Xor]
};

/// One operator on numbers, with at least one variable among its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Computation {
    /// A position in [`OPERATORS`], or `None` for the negation of `left`, which `right` repeats.
    operator: Option<u8>,
    kind: Kind,
    left: Operand,
    right: Operand,
}

/// A number for each numeric operand.
fn rank(operand: Operand) -> Option<(Option<Kind>, u64)> {
    Some(match operand {
        Operand::Var(var) => (None, var.to_bits().into()),
        Operand::Const(Const::Float(bits)) => (Some(Kind::Float), bits.into()),
        Operand::Const(Const::Double(bits)) => (Some(Kind::Double), bits),
        Operand::Const(constant) => (Some(constant.kind()), constant.as_integer()?.cast_unsigned()),
    })
}

impl Computation {
    /// The element for an expression, if there is one.
    pub fn of(value: &Expr) -> Option<Computation> {
        let (operator, kind, left, right) = match *value {
            Expr::Unary(UnaryOp::Neg, kind, operand) => (None, kind, operand, operand),
            Expr::Binary(op, kind, left, right) => {
                (Some(OPERATORS.iter().position(|&own| own == op)? as u8), kind, left, right)
            }
            _ => return None,
        };
        left.var().or(right.var()).and(rank(left)).and(rank(right))?;
        Some(Computation { operator, kind, left, right })
    }

    /// The expression that it stands for.
    pub fn expr(&self) -> Expr {
        match self.operator {
            Some(n) => Expr::Binary(OPERATORS[usize::from(n)], self.kind, self.left, self.right),
            None => Expr::Unary(UnaryOp::Neg, self.kind, self.left),
        }
    }
}

impl Ord for Computation {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |own: &Self| (own.operator, own.kind, rank(own.left), rank(own.right));
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Computation {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Element for Computation {
    fn vars(&self) -> impl Iterator<Item = Var> {
        [self.left, self.right].into_iter().filter_map(Operand::var)
    }
}

impl GenKill for AvailableExpressions {
    type Element = Computation;
    const DIRECTION: Direction = Direction::Forward;
    const PATHS: Paths = Paths::Must;

    fn generated(&self, _: &Frame, _: &Elements<Self>, statement: &Statement) -> Vec<Computation> {
        match &statement.stmt {
            Stmt::Assign(target, value) if !statement.stmt.reads(*target) => {
                Computation::of(value).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    fn show(&self, _: &Frame, set: &Elements<Self>, out: &mut Describer) {
        // A temporary would be spelt out in variables that may have changed since.
        for computation in out.names().flat_map(|var| set.about(var)) {
            if computation.vars().all(|var| out.name(var.owner()).is_some()) {
                out.note(format!("{} is available", out.expr(&computation.expr())));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn obeys_the_laws() {
        let [a, b, far] = [Var::new(0), Var::new(1).length(), Var::new(200)].map(Operand::from);
        let pairs = [(a, b), (b, a), (a, a), (a, far), (far, 1.into()), (2.into(), far)];
        let sums = pairs.map(|(left, right)| Expr::Binary(BinaryOp::Add, Kind::Int, left, right));
        let all = sums.into_iter().chain([Expr::Unary(UnaryOp::Neg, Kind::Int, a)]);
        let all: Vec<_> = all.map(|value| Computation::of(&value).unwrap()).collect();
        super::super::elements::check_laws::<AvailableExpressions>(&all);
    }
}
