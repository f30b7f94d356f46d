//! What the core must ask of a frontend. Every default is the answer that assumes nothing.

use super::{FieldId, MethodId, Program, TypeId};
use crate::Answer;
use crate::facts::Facts;
use crate::ir::{Const, GuardKind};
use crate::report::Level;
use crate::summary::{Effects, Summary};

/// The subtype relation of a language.
pub trait Hierarchy: Send + Sync {
    /// Whether every object of type `sub` is also of type `sup`.
    fn is_subtype(&self, _program: &Program, sub: TypeId, sup: TypeId) -> Answer {
        if sub == sup { Answer::Yes } else { Answer::Unknown }
    }

    /// Whether some object could be of both types.
    fn may_overlap(&self, _program: &Program, _a: TypeId, _b: TypeId) -> bool {
        true
    }

    /// Whether every object is of this type.
    fn is_root(&self, _ty: TypeId) -> bool {
        false
    }

    /// Whether the type is known to have no subtype but itself.
    fn is_final(&self, _program: &Program, _ty: TypeId) -> bool {
        false
    }

    /// The type that the runtime guarantees for a reference that is declared as `declared`.
    fn enforced_type(&self, _program: &Program, _declared: TypeId) -> Option<TypeId> {
        None
    }

    /// The class of a string or class constant.
    fn constant_type(&self, _program: &Program, _constant: Const) -> Option<TypeId> {
        None
    }

    /// The class of strings, which like arrays have a length that never changes.
    fn string_type(&self) -> Option<TypeId> {
        None
    }

    /// Whether a handler of this type can catch a failure of the runtime itself, such as running
    /// out of memory or being unable to link a class.
    fn catches_runtime_failures(&self, _program: &Program, _handler: TypeId) -> bool {
        true
    }

    /// The highest level at which to report a failure under a handler of this type: lower the more
    /// clearly the handler is there for that failure.
    fn ceiling_under(&self, _program: &Program, _handler: TypeId, _failure: GuardKind) -> Level {
        Level::Definite
    }
}

/// Models of library code. A model wins over a body.
pub trait Library: Send + Sync {
    /// What a call that runs exactly this method may change, and what it returns.
    fn method(&self, _method: MethodId) -> Option<&(Effects, Summary)> {
        None
    }

    /// What holds of a field whenever it is read.
    fn field(&self, _field: FieldId) -> Option<Facts> {
        None
    }
}

/// A language of which nothing is known.
pub(super) struct Unspecified;

impl Hierarchy for Unspecified {}

impl Library for Unspecified {}
