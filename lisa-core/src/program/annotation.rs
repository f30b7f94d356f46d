//! What the author of a program says of its parts.

use super::{FieldId, MethodId, TypeId};

/// Something that can carry annotations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Annotated {
    /// A class or interface.
    Class(TypeId),
    /// A field.
    Field(FieldId),
    /// A method.
    Method(MethodId),
    /// A parameter, counted from 0 without the receiver.
    Parameter(MethodId, usize),
}

/// An annotation. Its own class need not be part of the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annotation {
    /// The full name of its class.
    pub name: String,
    /// Each element that is a string or an enum constant, with its text or the constant's name. An
    /// array gives a pair for each of its items.
    pub texts: Vec<(String, String)>,
    /// The classes that its elements name: as such, by an enum constant, or by an annotation inside.
    pub classes: Vec<String>,
}

impl Annotation {
    /// An annotation with no elements.
    pub fn new(name: impl Into<String>) -> Annotation {
        Annotation { name: name.into(), texts: Vec::new(), classes: Vec::new() }
    }

    /// The name of its class without the package and the classes around it.
    pub fn simple_name(&self) -> &str {
        self.name.rsplit(['.', '$']).next().unwrap_or_default()
    }
}
