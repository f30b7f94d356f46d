//! Declared types, and the machine kinds that hold their values.

use std::sync::Arc;

use crate::facts::Range;

/// What a variable holds at machine level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// A 32-bit wrapping integer. Booleans, bytes, characters and shorts widen to it.
    Int,
    /// A 64-bit wrapping integer.
    Long,
    /// An IEEE 754 single.
    Float,
    /// An IEEE 754 double.
    Double,
    /// A reference to an object, or null.
    Ref,
}

impl Kind {
    /// Whether this is `Int` or `Long`.
    pub fn is_integer(self) -> bool {
        matches!(self, Kind::Int | Kind::Long)
    }

    /// The integers that this kind can hold; every integer for the other kinds.
    pub fn range(self) -> Range {
        if self == Kind::Int { Range::INT } else { Range::ALL }
    }
}

/// A type that is not a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Primitive {
    /// 0 or 1.
    Boolean,
    /// 8 bits, signed.
    Byte,
    /// 16 bits, unsigned.
    Char,
    /// 16 bits, signed.
    Short,
    /// 32 bits, signed.
    Int,
    /// 64 bits, signed.
    Long,
    /// An IEEE 754 single.
    Float,
    /// An IEEE 754 double.
    Double,
}

impl Primitive {
    /// In the order of their type ids.
    pub(super) const ALL: [Primitive; 8] = {
        use Primitive::*;
        [Boolean, Byte, Char, Short, Int, Long, Float, Double]
    };

    /// The id that this type has in every program.
    pub const fn id(self) -> TypeId {
        TypeId(self as u32)
    }

    /// The kind of variable that holds it.
    pub fn kind(self) -> Kind {
        match self {
            Primitive::Long => Kind::Long,
            Primitive::Float => Kind::Float,
            Primitive::Double => Kind::Double,
            _ => Kind::Int,
        }
    }

    /// The integers that it can hold; every integer for a floating-point type.
    pub fn range(self) -> Range {
        match self {
            Primitive::Boolean => Range::new(0, 1),
            Primitive::Byte => Range::new(i8::MIN.into(), i8::MAX.into()),
            Primitive::Char => Range::new(0, u16::MAX.into()),
            Primitive::Short => Range::new(i16::MIN.into(), i16::MAX.into()),
            _ => self.kind().range(),
        }
    }

    /// Its name in source code.
    pub fn name(self) -> &'static str {
        ["boolean", "byte", "char", "short", "int", "long", "float", "double"][self as usize]
    }
}

/// What a [`TypeId`] stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// A number or a boolean.
    Primitive(Primitive),
    /// A class or interface, by its full name.
    Class(Arc<str>),
    /// An array, by the type of its elements.
    Array(TypeId),
}

/// A type of a [`Program`](super::Program).
///
/// Ids are given out as threads ask for them, so their order must never reach a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub(super) u32);

impl TypeId {
    /// `boolean`.
    pub const BOOLEAN: TypeId = Primitive::Boolean.id();
    /// `int`.
    pub const INT: TypeId = Primitive::Int.id();
    /// `long`.
    pub const LONG: TypeId = Primitive::Long.id();

    /// The primitive that this is, if it is one.
    pub fn primitive(self) -> Option<Primitive> {
        Primitive::ALL.get(self.0 as usize).copied()
    }

    /// The kind of variable that holds it.
    pub fn kind(self) -> Kind {
        self.primitive().map_or(Kind::Ref, Primitive::kind)
    }
}
