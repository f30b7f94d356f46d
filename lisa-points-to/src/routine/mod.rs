//! What a method does with references, in no order. It is worked out once from the IR, and then copied
//! into the graph for each context.

mod reading;
mod values;

use lisa_core::ir::{Location, Operand};
use lisa_core::program::{FieldId, MethodId, StringId, TypeId};
pub(crate) use values::Value;

/// Which objects a value admits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Admits {
    Only(TypeId),
    AllBut(Vec<TypeId>),
}

/// An object that a routine makes or names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Made {
    Object(TypeId),
    /// An array with this many dimensions filled in. With none, it has no elements.
    Array(TypeId, usize),
    Literal(StringId),
    Class(TypeId),
    /// A string of the platform's own.
    Text,
    Unknown(TypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Field(Value, FieldId),
    Element(Value),
    Static(FieldId),
}

/// A load or a store. Its value is none for a number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Access {
    pub(crate) place: Place,
    pub(crate) value: Value,
    pub(crate) is_store: bool,
    pub(crate) at: Location,
}

/// A cast, or a type test that has passed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cast {
    pub(crate) from: Value,
    pub(crate) to: Value,
    pub(crate) ty: TypeId,
    pub(crate) at: Location,
    /// Whether it can fail.
    pub(crate) is_check: bool,
    /// Whether the code goes on to use the value as that type.
    pub(crate) is_expected: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) at: Location,
    pub(crate) method: MethodId,
    pub(crate) is_virtual: bool,
    /// The type that the receiver is declared with.
    pub(crate) receiver: Option<TypeId>,
    pub(crate) arguments: Box<[Value]>,
    /// The arguments that are string literals, by position.
    pub(crate) literals: Box<[(usize, StringId)]>,
    pub(crate) result: Value,
    /// Where its errors go.
    pub(crate) raises: Value,
}

/// The statements under the same handlers.
#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub(crate) raised: Value,
    /// What each handler is given, with the type that it catches.
    pub(crate) handlers: Vec<(Value, Option<TypeId>)>,
    /// What none of them is sure to catch.
    pub(crate) uncaught: Value,
}

/// A text that is made from another, or with `is_in_place` added to a builder.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Text {
    pub(crate) from: Value,
    pub(crate) to: Value,
    pub(crate) is_in_place: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Routine {
    /// For each value, the position of its node among those of a frame, from 1, or 0 for none.
    positions: Vec<u32>,
    /// What each of those nodes admits.
    pub(crate) nodes: Vec<Option<Admits>>,
    pub(crate) parameters: Vec<Value>,
    pub(crate) result: Option<Value>,
    pub(crate) thrown: Option<Value>,
    pub(crate) copies: Vec<(Value, Value)>,
    pub(crate) made: Vec<(Value, Made, Location)>,
    pub(crate) casts: Vec<Cast>,
    pub(crate) accesses: Vec<Access>,
    pub(crate) calls: Vec<Call>,
    pub(crate) scopes: Vec<Scope>,
    pub(crate) initialisers: Vec<(MethodId, Location)>,
    /// The rest is kept for the program's own code only.
    pub(crate) texts: Vec<Text>,
    /// The values of each variable of the source, sorted by name.
    pub(crate) names: Vec<(Box<str>, Value)>,
    /// The values of each variable of the IR, and of each literal.
    pub(crate) operands: Vec<(Operand, Value)>,
}

impl Routine {
    /// The position of a value's node among those of a frame.
    pub(crate) fn position(&self, value: Value) -> Option<u32> {
        self.positions.get(value.index())?.checked_sub(1)
    }
}
