//! What the code around an operation shows: that it is a known slip, or is meant to wrap.

use lisa_core::check::Point;
use lisa_core::ir::{BinaryOp, Expr, Operand, Statement, Stmt, UnaryOp, Var};
use lisa_core::program::{Kind, Primitive};

use super::operation::{Operation, Operator};

/// An odd factor above this scrambles bits, and measures nothing.
const SCRAMBLER: u64 = 1 << 20;

/// An operation with the statements of its block.
pub(super) struct Surroundings<'a> {
    point: &'a Point<'a>,
    operation: Operation,
    result: Var,
    before: &'a [Statement],
    after: &'a [Statement],
}

impl<'a> Surroundings<'a> {
    /// For the operation that is statement `index` of `block`.
    pub(super) fn of(
        point: &'a Point<'a>,
        (block, index): (&'a [Statement], usize),
        operation: Operation,
        result: Var,
    ) -> Self {
        Surroundings {
            point,
            operation,
            result,
            before: &block[..index],
            after: &block[index + 1..],
        }
    }

    /// The expression that the result goes into next, unless a variable of the source keeps it.
    fn use_of_result(&self) -> Option<&'a Expr> {
        let body = self.point.program().body(self.point.method())?;
        let next = self.after.iter().find(|statement| statement.stmt.reads(self.result))?;
        match &next.stmt {
            Stmt::Assign(_, value) if body.source_name(self.result, next.at.offset).is_none() => {
                Some(value)
            }
            _ => None,
        }
    }

    fn comes_from_scattered_call(&self, operand: Operand) -> bool {
        let program = self.point.program();
        let assigns =
            |statement: &&Statement| statement.stmt.target().map(Into::into) == Some(operand);
        matches!(
            self.before.iter().rfind(assigns).map(|statement| &statement.stmt),
            Some(Stmt::Call(call)) if program.hierarchy().is_scattered(program, call.method)
        )
    }

    /// Whether the code cares for the bits of the result, and not for its size.
    pub(super) fn is_deliberate(&self) -> bool {
        let (program, Operation { operator, kind, left, right }) =
            (self.point.program(), self.operation);
        let mut literals = [left, right].into_iter().filter_map(Operand::as_integer);
        let has_telling_literal = match operator {
            Operator::Abs => return false,
            Operator::Mul => literals.any(|n| n % 2 != 0 && n.unsigned_abs() > SCRAMBLER),
            // This maps the unsigned order onto the signed one.
            Operator::Add | Operator::Sub => right.as_integer() == Some(kind.range().lo()),
            Operator::Div | Operator::Neg => false,
        };
        has_telling_literal
            || program.hierarchy().wraps_by_design(program, self.point.method())
            || matches!(
                self.use_of_result(),
                Some(Expr::Binary(
                    BinaryOp::And | BinaryOp::Or | BinaryOp::Xor | BinaryOp::Ushr,
                    ..
                ))
            )
    }

    /// What makes an overflow here a slip that is often made, to end a message with.
    pub(super) fn slip(&self) -> Option<&'static str> {
        let Operation { operator, kind, left, right } = self.operation;
        match (operator, kind, self.use_of_result()) {
            (Operator::Abs, ..) if self.comes_from_scattered_call(left) => {
                Some("and stay negative")
            }
            (
                Operator::Mul,
                Kind::Int,
                Some(Expr::Unary(UnaryOp::Convert(Primitive::Long), ..)),
            ) => Some("before it is widened to `long`"),
            (Operator::Add, Kind::Int, Some(&Expr::Binary(op, _, _, by)))
                if matches!(
                    (op, by.as_integer()),
                    (BinaryOp::Div, Some(2)) | (BinaryOp::Shr, Some(1))
                ) && left.var().and(right.var()).is_some() =>
            {
                Some("before it is halved")
            }
            _ => None,
        }
    }
}
