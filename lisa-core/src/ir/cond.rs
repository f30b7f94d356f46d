//! Conditions, which branches and guards test. Each has an exact negation.

use std::ops::Not;

use super::{Const, Operand, TextTest, Var};
use crate::program::{Kind, TypeId};

/// A comparison operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cmp {
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Cmp {
    /// The operator that means the same with its operands exchanged.
    pub fn swapped(self) -> Cmp {
        match self {
            Cmp::Eq | Cmp::Ne => self,
            Cmp::Lt => Cmp::Gt,
            Cmp::Le => Cmp::Ge,
            Cmp::Gt => Cmp::Lt,
            Cmp::Ge => Cmp::Le,
        }
    }

    /// Compares two integers.
    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Cmp::Eq => left == right,
            Cmp::Ne => left != right,
            Cmp::Lt => left < right,
            Cmp::Le => left <= right,
            Cmp::Gt => left > right,
            Cmp::Ge => left >= right,
        }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }
}

impl Not for Cmp {
    type Output = Cmp;

    fn not(self) -> Cmp {
        match self {
            Cmp::Eq => Cmp::Ne,
            Cmp::Ne => Cmp::Eq,
            Cmp::Lt => Cmp::Ge,
            Cmp::Le => Cmp::Gt,
            Cmp::Gt => Cmp::Le,
            Cmp::Ge => Cmp::Lt,
        }
    }
}

/// A question about the class of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TypeTest {
    /// The value is an object of this type.
    InstanceOf(TypeId),
    /// The value is null, or an object of this type.
    CastsTo(TypeId),
    /// The value is null, or an object that this array can hold.
    FitsIn(Var),
}

impl TypeTest {
    /// Whether null passes the test.
    pub fn admits_null(self) -> bool {
        !matches!(self, TypeTest::InstanceOf(_))
    }
}

/// A condition. `!cond` is its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cond {
    /// A comparison of two integers or references.
    Compare(Cmp, Kind, Operand, Operand),
    /// A comparison of two floating-point numbers, and its outcome when either is NaN.
    CompareFloats(Cmp, Kind, Operand, Operand, bool),
    /// A type test, the value tested, and the outcome that makes the condition true.
    Type(TypeTest, Operand, bool),
    /// A test of a string, its two operands, and the outcome that makes the condition true.
    Text(TextTest, Operand, Operand, bool),
}

impl Cond {
    /// The condition that never holds.
    pub const FALSE: Cond = Cond::Compare(
        Cmp::Ne,
        Kind::Int,
        Operand::Const(Const::Int(0)),
        Operand::Const(Const::Int(0)),
    );

    /// A comparison of two `Int`s.
    pub fn ints(left: impl Into<Operand>, op: Cmp, right: impl Into<Operand>) -> Cond {
        Cond::Compare(op, Kind::Int, left.into(), right.into())
    }

    /// `value != null`
    pub fn not_null(value: impl Into<Operand>) -> Cond {
        Cond::Compare(Cmp::Ne, Kind::Ref, value.into(), Operand::NULL)
    }

    /// The operands, left to right.
    pub fn operands(&self) -> impl Iterator<Item = Operand> + use<> {
        let (first, second) = match *self {
            Cond::Compare(_, _, left, right)
            | Cond::CompareFloats(_, _, left, right, _)
            | Cond::Text(_, left, right, _) => (left, Some(right)),
            Cond::Type(TypeTest::FitsIn(array), value, _) => (value, Some(array.into())),
            Cond::Type(_, value, _) => (value, None),
        };
        std::iter::once(first).chain(second)
    }

    /// Whether testing it runs code of the platform, which can fail as any call can.
    pub(crate) fn runs_code(&self) -> bool {
        matches!(self, Cond::Type(..) | Cond::Text(..))
    }

    /// The names among the operands.
    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        self.operands().filter_map(Operand::var)
    }

    /// This condition with `actuals[n]` in place of variable `n`, if that can be expressed.
    #[doc(hidden)]
    pub fn instantiate(&self, actuals: &[Operand]) -> Option<Cond> {
        let put = |operand: Operand| operand.instantiate(actuals);
        Some(match *self {
            Cond::Compare(op, kind, left, right) => {
                Cond::Compare(op, kind, put(left)?, put(right)?)
            }
            Cond::CompareFloats(op, kind, left, right, if_nan) => {
                Cond::CompareFloats(op, kind, put(left)?, put(right)?, if_nan)
            }
            Cond::Type(TypeTest::FitsIn(array), value, outcome) => {
                Cond::Type(TypeTest::FitsIn(put(array.into())?.var()?), put(value)?, outcome)
            }
            Cond::Type(test, value, outcome) => Cond::Type(test, put(value)?, outcome),
            Cond::Text(test, left, right, outcome) => {
                Cond::Text(test, put(left)?, put(right)?, outcome)
            }
        })
    }
}

impl Not for Cond {
    type Output = Cond;

    fn not(self) -> Cond {
        match self {
            Cond::Compare(op, kind, left, right) => Cond::Compare(!op, kind, left, right),
            Cond::CompareFloats(op, kind, left, right, if_nan) => {
                Cond::CompareFloats(!op, kind, left, right, !if_nan)
            }
            Cond::Type(test, value, outcome) => Cond::Type(test, value, !outcome),
            Cond::Text(test, left, right, outcome) => Cond::Text(test, left, right, !outcome),
        }
    }
}
