//! Expressions and conditions on actual numbers, as the JVM computes them.

use super::concrete_floats::{self as floats, is_floating};
use crate::ir::{BinaryOp, Cond, Const, Expr, Intrinsic, Operand, UnaryOp};
use crate::program::{Kind, Primitive};

/// A value for each variable. A reference is 0 if it is null, and otherwise numbers its object.
/// A float or double is its bits.
pub(super) type Values = Vec<i64>;

pub(super) fn operand(values: &Values, operand: Operand) -> i64 {
    match operand {
        Operand::Var(var) => values[var.index()],
        Operand::Const(Const::Float(bits)) => bits.into(),
        Operand::Const(Const::Double(bits)) => bits as i64,
        Operand::Const(constant) => constant.as_integer().unwrap_or(0),
    }
}

pub(super) fn holds(values: &Values, cond: &Cond) -> bool {
    let of = |value| operand(values, value);
    match *cond {
        Cond::Compare(op, _, a, b) => op.holds(of(a), of(b)),
        Cond::CompareFloats(op, kind, a, b, if_nan) => {
            floats::order(kind, of(a), of(b)).map_or(if_nan, |order| op.holds(order as i64, 0))
        }
        Cond::Type(..) | Cond::Text(..) => false,
    }
}

/// `None` where a guard would have stopped the program.
pub(super) fn evaluate(values: &Values, expr: &Expr) -> Option<i64> {
    let of = |value: &Operand| operand(values, *value);
    let (kind, result) = match expr {
        Expr::Use(value) => return Some(of(value)),
        Expr::Unary(UnaryOp::Neg, kind, a) if is_floating(*kind) => {
            (*kind, floats::encode(*kind, -floats::decode(*kind, of(a))))
        }
        Expr::Unary(UnaryOp::Convert(to), from, a)
            if is_floating(*from) || is_floating(to.kind()) =>
        {
            (to.kind(), floats::convert(*from, to.kind(), of(a)))
        }
        Expr::Binary(op, kind, a, b) if is_floating(*kind) => {
            return floats::binary(*op, *kind, of(a), of(b));
        }
        Expr::Intrinsic(
            op @ (Intrinsic::Min(kind) | Intrinsic::Max(kind) | Intrinsic::Abs(kind)),
            operands,
        ) if is_floating(*kind) => {
            return floats::intrinsic(*op, *kind, &operands.iter().map(of).collect::<Vec<_>>());
        }
        Expr::Unary(UnaryOp::Neg, kind, a) => (*kind, of(a).wrapping_neg()),
        Expr::Unary(UnaryOp::Convert(to), _, a) => {
            let low = match to {
                Primitive::Boolean => of(a) & 1,
                Primitive::Byte => (of(a) as i8).into(),
                Primitive::Char => (of(a) as u16).into(),
                Primitive::Short => (of(a) as i16).into(),
                _ => of(a),
            };
            (to.kind(), low)
        }
        Expr::Binary(op, kind, a, b) => (*kind, binary(*op, *kind, of(a), of(b))?),
        Expr::Intrinsic(op, operands) => match (*op, &operands[..]) {
            (Intrinsic::Min(kind), [a, b]) => (kind, of(a).min(of(b))),
            (Intrinsic::Max(kind), [a, b]) => (kind, of(a).max(of(b))),
            (Intrinsic::Abs(kind), [a]) => (kind, of(a).wrapping_abs()),
            (Intrinsic::FloorMod(kind), [a, b]) => {
                let rest = binary(BinaryOp::Rem, kind, of(a), of(b))?;
                (kind, if rest != 0 && (rest < 0) != (of(b) < 0) { rest + of(b) } else { rest })
            }
            _ => return None,
        },
        _ => return None,
    };
    Some(if kind == Kind::Int { (result as i32).into() } else { result })
}

fn binary(op: BinaryOp, kind: Kind, a: i64, b: i64) -> Option<i64> {
    let distance = b & if kind == Kind::Int { 31 } else { 63 };
    Some(match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div => (b != 0).then(|| a.wrapping_div(b))?,
        BinaryOp::Rem => (b != 0).then(|| a.wrapping_rem(b))?,
        BinaryOp::Shl => a << distance,
        BinaryOp::Shr => a >> distance,
        BinaryOp::Ushr if kind == Kind::Int => (a as u32 >> distance).into(),
        BinaryOp::Ushr => (a as u64 >> distance) as i64,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Compare { .. } => a.cmp(&b) as i64,
    })
}
