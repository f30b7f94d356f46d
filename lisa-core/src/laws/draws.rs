//! Random numbers, conditions and expressions, which favour the values at which arithmetic breaks.

use fastrand::Rng;

use super::concrete_floats::{encode, is_floating, literal};
use crate::ir::{BinaryOp, Cmp, Cond, Const, Expr, Intrinsic, Operand, UnaryOp, Var};
use crate::program::{Kind, Primitive};

const EDGES: [i64; 9] = [0, 7, 32, 127, 255, 65_535, 1 << 30, i32::MAX as i64, i64::MAX];
const FLOAT_EDGES: [f64; 16] = [
    0.0,
    0.0,
    0.1,
    1.0,
    1.0,
    2.5,
    16_777_216.0,
    i32::MAX as f64,
    i64::MAX as f64,
    f32::from_bits(1) as f64,
    f32::MAX as f64,
    f64::from_bits(1),
    1e-200,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];
/// A long that gives another float if it is rounded to a double first.
const ROUNDS_TWICE: i64 = (1 << 60) + (1 << 36);

/// A source of code over some variables.
pub(super) struct Draws {
    pub(super) rng: Rng,
    /// The kind of each variable.
    pub(super) kinds: &'static [Kind],
}

impl Draws {
    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub(super) fn number(&mut self, kind: Kind) -> i64 {
        let edge = if self.rng.bool() { self.pick(&EDGES) } else { 1 };
        let number =
            edge.wrapping_mul(self.pick(&[1, 1, 1, -1])).wrapping_add(self.rng.i64(-2..=2));
        match kind {
            Kind::Int => (number as i32).into(),
            Kind::Long if self.has_floats() && self.rng.u8(..8) == 0 => ROUNDS_TWICE + 1,
            Kind::Long => number,
            Kind::Float | Kind::Double => self.float(kind),
            Kind::Ref => self.rng.i64(0..3),
        }
    }

    /// A few integers with equal steps between them, which may wrap.
    pub(super) fn progression(&mut self, kind: Kind) -> Vec<i64> {
        let first = if self.rng.bool() { self.number(kind) } else { self.rng.i64(-20..20) };
        let step = self.pick(&[1, 2, 3, 4, 6, 8, 12, 32, 96, 1 << 16, 3 << 28, 1 << 31, 3 << 60]);
        let step = step * self.pick(&[1, -1]);
        let member = |n: i64| Const::integer(kind, first.wrapping_add(n.wrapping_mul(step)));
        (0..self.rng.i64(1..5)).filter_map(|n| member(n).as_integer()).collect()
    }

    /// An operation on a variable and a small constant, as code has them to test for a remainder.
    pub(super) fn by_small_constant(&mut self, kind: Kind) -> Expr {
        use BinaryOp::*;
        let (a, by) =
            (self.var(kind).into(), self.pick(&[1, 1, 2, 2, 2, 3, 4, 6, 7, 8, -1, -2, -3]));
        let b = Const::integer(kind, by).into();
        match self.rng.u8(..8) {
            0 => Expr::Intrinsic(Intrinsic::FloorMod(kind), [a, b].into()),
            1 | 2 => Expr::Binary(self.pick(&[Shl, Shr, Ushr]), kind, a, (by as i32).into()),
            _ => Expr::Binary(self.pick(&[Rem, Rem, And, Div, Mul]), kind, a, b),
        }
    }

    pub(super) fn comparison(&mut self) -> Cmp {
        self.pick(&[Cmp::Eq, Cmp::Eq, Cmp::Ne, Cmp::Ne, Cmp::Lt, Cmp::Le, Cmp::Gt, Cmp::Ge])
    }

    pub(super) fn var(&mut self, kind: Kind) -> Var {
        let of_kind: Vec<usize> =
            (0..self.kinds.len()).filter(|&index| self.kinds[index] == kind).collect();
        Var::new(self.pick(&of_kind))
    }

    fn operand(&mut self, kind: Kind) -> Operand {
        match (self.rng.u8(..3), kind) {
            (0, Kind::Ref) => Operand::NULL,
            (0, _) => literal(kind, self.number(kind)).into(),
            _ => self.var(kind).into(),
        }
    }

    pub(super) fn kind(&mut self) -> Kind {
        if self.has_floats() {
            return self.pick(self.kinds);
        }
        self.pick(&[Kind::Int, Kind::Int, Kind::Int, Kind::Int, Kind::Int, Kind::Long, Kind::Ref])
    }

    pub(super) fn cond(&mut self) -> Cond {
        let kind = self.kind();
        let ops = [Cmp::Eq, Cmp::Ne, Cmp::Lt, Cmp::Le, Cmp::Gt, Cmp::Ge];
        let op = self.pick(if kind == Kind::Ref { &ops[..2] } else { &ops });
        let (left, right) = (self.var(kind).into(), self.operand(kind));
        match is_floating(kind) {
            true => Cond::CompareFloats(op, kind, left, right, self.rng.bool()),
            false => Cond::Compare(op, kind, left, right),
        }
    }

    pub(super) fn expr(&mut self, kind: Kind) -> Expr {
        use BinaryOp::*;
        if is_floating(kind) || (self.has_floats() && self.rng.bool()) {
            return self.float_expr(kind);
        }
        let (a, b) = (self.operand(kind), self.operand(kind));
        match self.rng.u8(..12) {
            _ if kind == Kind::Ref => Expr::Use(a),
            0 => Expr::Use(a),
            1 => Expr::Unary(UnaryOp::Neg, kind, a),
            2 if kind == Kind::Long => {
                Expr::Unary(UnaryOp::Convert(Primitive::Long), Kind::Int, self.operand(Kind::Int))
            }
            2 => {
                let to = self.pick(&[
                    Primitive::Boolean,
                    Primitive::Byte,
                    Primitive::Char,
                    Primitive::Short,
                    Primitive::Int,
                ]);
                let from = if to == Primitive::Int { Kind::Long } else { Kind::Int };
                Expr::Unary(UnaryOp::Convert(to), from, self.operand(from))
            }
            3 if kind == Kind::Int => Expr::Binary(
                Compare { if_nan: 0 },
                Kind::Long,
                self.operand(Kind::Long),
                self.operand(Kind::Long),
            ),
            3 | 4 => match self.pick(&[
                Intrinsic::Min(kind),
                Intrinsic::Max(kind),
                Intrinsic::FloorMod(kind),
                Intrinsic::Abs(kind),
            ]) {
                op @ Intrinsic::Abs(_) => Expr::Intrinsic(op, [a].into()),
                op => Expr::Intrinsic(op, [a, b].into()),
            },
            5 => Expr::Binary(self.pick(&[Shl, Shr, Ushr]), kind, a, self.operand(Kind::Int)),
            6 => {
                let (op, half) = self.pick(&[
                    (Shr, Const::Int(1)),
                    (Ushr, Const::Int(1)),
                    (Div, Const::integer(kind, 2)),
                ]);
                Expr::Binary(op, kind, a, half.into())
            }
            7 | 8 => Expr::Binary(self.pick(&[Mul, Div, Rem, And, Or, Xor]), kind, a, b),
            _ => Expr::Binary(self.pick(&[Add, Sub]), kind, a, b),
        }
    }

    fn has_floats(&self) -> bool {
        self.kinds.contains(&Kind::Float)
    }

    fn float(&mut self, kind: Kind) -> i64 {
        let size = match self.rng.u8(..4) {
            0 => self.rng.f64() * 8.0,
            _ => self.pick(&FLOAT_EDGES),
        };
        // The next bit patterns are the neighbours of a value.
        let near = encode(kind, size * self.pick(&[1.0, -1.0]));
        near.wrapping_add(self.pick(&[0, 0, 0, 0, 0, 1, -1]))
            & if kind == Kind::Float { u32::MAX.into() } else { -1 }
    }

    /// An expression that gives or takes floats.
    pub(super) fn float_expr(&mut self, kind: Kind) -> Expr {
        use BinaryOp::*;
        let (a, b) = (self.operand(kind), self.operand(kind));
        let floating = self.pick(&[Kind::Float, Kind::Double]);
        let convert = UnaryOp::Convert(match kind {
            Kind::Float => Primitive::Float,
            Kind::Double => Primitive::Double,
            Kind::Long => Primitive::Long,
            _ => Primitive::Int,
        });
        match self.rng.u8(..12) {
            0..4 if kind == Kind::Int => {
                let op = Compare { if_nan: self.pick(&[-1, 1]) };
                Expr::Binary(op, floating, self.operand(floating), self.operand(floating))
            }
            _ if kind.is_integer() => Expr::Unary(convert, floating, self.operand(floating)),
            0 => Expr::Use(a),
            1 => Expr::Unary(UnaryOp::Neg, kind, a),
            2 | 3 => {
                let other = if kind == Kind::Float { Kind::Double } else { Kind::Float };
                let from = self.pick(&[Kind::Int, Kind::Long, other]);
                Expr::Unary(convert, from, self.operand(from))
            }
            4 => Expr::Intrinsic(Intrinsic::Abs(kind), [a].into()),
            5 => Expr::Intrinsic(
                self.pick(&[Intrinsic::Min(kind), Intrinsic::Max(kind)]),
                [a, b].into(),
            ),
            _ => Expr::Binary(self.pick(&[Add, Sub, Mul, Div, Rem]), kind, a, b),
        }
    }
}
