//! Variables, constants and expressions. None of them has a side effect or can fail.

use crate::program::{Kind, Primitive, StringId, TypeId};

/// A name for a value: a variable of a body, a heap cell, or the length of either.
///
/// The length of an array or string never changes, so it is a name of its own, `a.length()`, which
/// follows `a` through every assignment. The length of any other reference is an arbitrary number.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    /// The variable with this number. A method's arguments come first, from 0.
    pub const fn new(index: usize) -> Var {
        Var((index as u32) << 1)
    }

    /// The number of this variable, or of the one whose length it is.
    pub const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The name for the length of this reference.
    pub const fn length(self) -> Var {
        Var(self.0 | 1)
    }

    /// Whether this names a length.
    pub const fn is_length(self) -> bool {
        self.0 & 1 == 1
    }

    /// The reference whose length this is, or else this variable itself.
    pub const fn owner(self) -> Var {
        Var(self.0 & !1)
    }
}

impl crate::lattice::Key for Var {
    fn to_bits(self) -> u32 {
        self.0
    }

    fn from_bits(bits: u32) -> Self {
        Var(bits)
    }
}

impl std::fmt::Debug for Var {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "v{}{}", self.index(), if self.is_length() { ".length" } else { "" })
    }
}

/// A literal value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Const {
    /// A 32-bit integer.
    Int(i32),
    /// A 64-bit integer.
    Long(i64),
    /// The bits of an IEEE 754 single.
    Float(u32),
    /// The bits of an IEEE 754 double.
    Double(u64),
    /// The null reference.
    Null,
    /// A string.
    String(StringId),
    /// The object that stands for a type.
    Class(TypeId),
}

impl Const {
    /// The value that a field or element of this kind starts with.
    pub fn zero(kind: Kind) -> Const {
        match kind {
            Kind::Int => Const::Int(0),
            Kind::Long => Const::Long(0),
            Kind::Float => Const::Float(0),
            Kind::Double => Const::Double(0),
            Kind::Ref => Const::Null,
        }
    }

    /// `value` as a `Long` if that is the kind, and otherwise wrapped to an `Int`.
    pub fn integer(kind: Kind, value: i64) -> Const {
        if kind == Kind::Long { Const::Long(value) } else { Const::Int(value as i32) }
    }

    /// The value of an integer constant.
    pub fn as_integer(self) -> Option<i64> {
        match self {
            Const::Int(value) => Some(value.into()),
            Const::Long(value) => Some(value),
            _ => None,
        }
    }

    /// The kind of variable that holds it.
    pub fn kind(self) -> Kind {
        match self {
            Const::Int(_) => Kind::Int,
            Const::Long(_) => Kind::Long,
            Const::Float(_) => Kind::Float,
            Const::Double(_) => Kind::Double,
            Const::Null | Const::String(_) | Const::Class(_) => Kind::Ref,
        }
    }
}

/// What an operator is applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// The current value of a name.
    Var(Var),
    /// A literal.
    Const(Const),
}

impl Operand {
    /// The null reference.
    pub const NULL: Operand = Operand::Const(Const::Null);

    /// The name, if this is not a literal.
    pub fn var(self) -> Option<Var> {
        match self {
            Operand::Var(var) => Some(var),
            Operand::Const(_) => None,
        }
    }

    /// The value, if this is an integer literal.
    pub fn as_integer(self) -> Option<i64> {
        match self {
            Operand::Var(_) => None,
            Operand::Const(constant) => constant.as_integer(),
        }
    }

    /// The length of this reference. Of the literals, only a string has one.
    pub fn length(self) -> Option<Operand> {
        match self {
            Operand::Var(var) => Some(var.length().into()),
            Operand::Const(Const::String(string)) => Some(string.length().into()),
            Operand::Const(_) => None,
        }
    }

    /// This operand with `actuals[n]` in place of variable `n`, if that can be expressed.
    #[doc(hidden)]
    pub fn instantiate(self, actuals: &[Operand]) -> Option<Operand> {
        let Operand::Var(var) = self else { return Some(self) };
        let actual = *actuals.get(var.index())?;
        if var.is_length() { actual.length() } else { Some(actual) }
    }
}

impl From<Var> for Operand {
    fn from(var: Var) -> Self {
        Operand::Var(var)
    }
}

impl From<Const> for Operand {
    fn from(constant: Const) -> Self {
        Operand::Const(constant)
    }
}

impl From<i32> for Operand {
    fn from(value: i32) -> Self {
        Operand::Const(Const::Int(value))
    }
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    /// Negation, which wraps at the least integer.
    Neg,
    /// Conversion. Integers keep their low bits; floats round towards zero and saturate.
    Convert(Primitive),
}

/// An operator with two operands. Integer results wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinaryOp {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `/`, rounding towards zero. A guard before it rules out an integer divisor of zero.
    Div,
    /// `%`, with the sign of the dividend. Guarded like `Div`.
    Rem,
    /// `<<`. The distance is an `Int`, taken modulo the width.
    Shl,
    /// `>>`, copying the sign bit.
    Shr,
    /// `>>>`, filling with zeros.
    Ushr,
    /// `&`
    And,
    /// `|`
    Or,
    /// `^`
    Xor,
    /// The `Int` -1, 0 or 1 as the left is less, equal or greater.
    Compare {
        /// The result when an operand is NaN.
        if_nan: i8,
    },
}

/// A library operation whose meaning domains can know without knowing the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Intrinsic {
    /// The lesser of two numbers.
    Min(Kind),
    /// The greater of two numbers.
    Max(Kind),
    /// The absolute value, which for the least integer is that integer.
    Abs(Kind),
    /// The remainder with the sign of the divisor. A guard before it rules out a divisor of zero.
    FloorMod(Kind),
    /// The string made of the text of each operand: strings, null and primitives only.
    Concat,
    /// Any other operation on strings.
    Text(super::TextOp),
}

impl Intrinsic {
    /// Whether it makes or reads a string.
    pub fn is_textual(self) -> bool {
        matches!(self, Intrinsic::Concat | Intrinsic::Text(_))
    }
}

/// The right-hand side of an assignment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expr {
    /// A copy.
    Use(Operand),
    /// An operator, the kind of its operand, and the operand.
    Unary(UnaryOp, Kind, Operand),
    /// An operator, the kind of its left operand, and the operands.
    Binary(BinaryOp, Kind, Operand, Operand),
    /// 1 if the condition holds, and 0 if not.
    Test(super::Cond),
    /// A library operation and its operands.
    Intrinsic(Intrinsic, Box<[Operand]>),
    /// Any value of a type, null included.
    Any(TypeId),
    /// Any object of a type.
    AnyObject(TypeId),
    /// The error that has just entered a handler of this type. Domains are never given it.
    Caught(TypeId),
}

impl Expr {
    /// Calls `visit` on each operand.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Expr::Use(operand) | Expr::Unary(_, _, operand) => visit(*operand),
            Expr::Binary(_, _, left, right) => [*left, *right].into_iter().for_each(visit),
            Expr::Test(cond) => cond.operands().for_each(visit),
            Expr::Intrinsic(_, operands) => operands.iter().copied().for_each(visit),
            Expr::Any(_) | Expr::AnyObject(_) | Expr::Caught(_) => {}
        }
    }
}
