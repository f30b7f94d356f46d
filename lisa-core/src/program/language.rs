//! What the core must ask of a frontend. Every default is the answer that assumes nothing.

use std::borrow::Cow;

use super::{Annotated, Annotation, FieldId, MethodId, Program, Provenance, TypeId};
use crate::Answer;
use crate::facts::Facts;
use crate::ir::{Body, Const, GuardKind};
use crate::report::Level;
use crate::summary::{Contract, Effects, Summary};

/// The subtype relation of a language.
pub trait Hierarchy: std::any::Any + Send + Sync {
    /// What tells a method from its overloads, as the language's own tools write it.
    fn descriptor(&self, program: &Program, method: MethodId) -> String {
        let signature = program.signature(method);
        signature.strip_prefix(&*program.method(method).name).unwrap_or(&signature).into()
    }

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

    /// The method that a virtual call of `method` runs on an object whose class is exactly
    /// `receiver`, if that can be told.
    fn select(&self, _program: &Program, _receiver: TypeId, _method: MethodId) -> Option<MethodId> {
        None
    }

    /// What [`select`](Self::select) would give if the supertypes that cannot be seen declared
    /// nothing. Where that has no answer, either this method runs or unseen code does.
    #[doc(hidden)]
    fn select_among_seen(
        &self,
        _program: &Program,
        _receiver: TypeId,
        _method: MethodId,
    ) -> Option<MethodId> {
        None
    }

    /// A class and its known supertypes, and whether they are all that it has.
    fn supertypes(&self, _program: &Program, class: TypeId) -> (Vec<TypeId>, bool) {
        (vec![class], false)
    }

    /// How the objects of a type come to be.
    fn role(&self, _program: &Program, _ty: TypeId) -> Role {
        Role::Foreign
    }

    /// Whether a class comes with the runtime, or is a closure in the code of one that does.
    fn is_platform(&self, _program: &Program, _class: TypeId) -> bool {
        false
    }

    /// Whether there can be objects of exactly this type. It is unknown just if the class is missing.
    #[doc(hidden)]
    fn is_concrete(&self, _program: &Program, _ty: TypeId) -> Answer {
        Answer::Unknown
    }

    /// The method that a call resolves to if it gives this class, name and
    /// [descriptor](Self::descriptor).
    fn resolve(
        &self,
        _program: &Program,
        _class: TypeId,
        _name: &str,
        _descriptor: &str,
    ) -> Option<MethodId> {
        None
    }

    /// Whether code outside the program can name a class.
    fn is_exported(&self, _program: &Program, _class: TypeId) -> bool {
        true
    }

    /// The class initialisers that the first use of a class starts, in order.
    fn initialisers(&self, _program: &Program, _class: TypeId) -> Vec<MethodId> {
        Vec::new()
    }

    /// The methods with code that unseen code can call on an object whose class is exactly `class`,
    /// knowing only its supertypes in the platform and those that are missing. Some may be static.
    fn callbacks(&self, _program: &Program, _class: TypeId) -> Vec<MethodId> {
        Vec::new()
    }

    /// The static methods and class initialisers that unseen code can run when all it has is the
    /// object that stands for a class.
    fn static_callbacks(&self, _program: &Program, _class: TypeId) -> Vec<MethodId> {
        Vec::new()
    }

    /// The virtual methods that a method of the platform is there to call, as a sort calls a
    /// comparison. They explain a call graph, and nothing is proved from them.
    #[doc(hidden)]
    fn usual_callbacks(&self, _program: &Program, _method: MethodId) -> Vec<MethodId> {
        Vec::new()
    }

    /// Whether the runtime itself may hand an object of this class to unseen code, as it does with
    /// an error that nothing catches.
    fn escapes_to_runtime(&self, _program: &Program, _class: TypeId) -> bool {
        false
    }

    /// The method with code that the runtime itself may call on an object of this class, at any time.
    fn finaliser(&self, _program: &Program, _class: TypeId) -> Option<MethodId> {
        None
    }

    /// Whether the runtime raises errors of this type only where a field is missing.
    #[doc(hidden)]
    fn is_missing_field_error(&self, _program: &Program, _error: TypeId) -> bool {
        false
    }

    /// The supertype of the runtime's own failures.
    fn runtime_failure_type(&self) -> Option<TypeId> {
        None
    }

    /// The highest level at which to report a failure under a handler of this type: lower the more
    /// clearly the handler is there for that failure.
    #[doc(hidden)]
    fn ceiling_under(&self, _program: &Program, _handler: TypeId, _failure: GuardKind) -> Level {
        Level::Definite
    }

    /// How the code of a method stands to its source. Ask [`Program::provenance`], which keeps it.
    #[doc(hidden)]
    fn provenance(&self, _program: &Program, _method: MethodId) -> Provenance {
        Provenance::default()
    }

    /// Whether a method's name and declaration say that it always throws. It only ranks warnings.
    #[doc(hidden)]
    fn is_meant_to_throw(&self, _program: &Program, _method: MethodId) -> bool {
        false
    }

    /// Whether a programmer would expect a call to raise an error that a handler of this class, or of
    /// all, catches. It only ranks warnings.
    #[doc(hidden)]
    fn is_apt_to_raise(
        &self,
        _program: &Program,
        _call: &crate::ir::Call,
        _caught: Option<TypeId>,
    ) -> bool {
        true
    }

    /// Whether a method is meant to give the length of its receiver. It only ranks warnings.
    #[doc(hidden)]
    fn gives_length(&self, _program: &Program, _method: MethodId) -> bool {
        false
    }

    /// What is known of a class and its relatives.
    #[doc(hidden)]
    fn family(&self, _program: &Program, _class: TypeId) -> Option<Family> {
        None
    }

    /// The annotations of a part of the input or the class path, with those on its outermost type.
    fn annotations(&self, _program: &Program, _of: Annotated) -> Vec<Annotation> {
        Vec::new()
    }

    /// The classes among the type arguments of a parameter, counted from 0 without the receiver. It is
    /// empty unless all of them are classes. The runtime does not enforce them.
    #[doc(hidden)]
    fn type_arguments(
        &self,
        _program: &Program,
        _method: MethodId,
        _position: usize,
    ) -> Vec<TypeId> {
        Vec::new()
    }

    /// The methods that a class itself declares, in order.
    fn methods(&self, _program: &Program, _class: TypeId) -> Vec<MethodId> {
        Vec::new()
    }

    /// The fields that a class itself declares, in order.
    fn fields(&self, _program: &Program, _class: TypeId) -> Vec<FieldId> {
        Vec::new()
    }

    /// The bytes of a file of settings that is shipped with the code, at a path such as `shop/app.properties`.
    #[doc(hidden)]
    fn resource(&self, path: &str) -> Option<Vec<u8>> {
        self.resources(path).into_iter().next()
    }

    /// The bytes of each file at that path, in the order in which the runtime finds them.
    #[doc(hidden)]
    fn resources(&self, _path: &str) -> Vec<Vec<u8>> {
        Vec::new()
    }

    /// The type that an object must have for the root class's [clone](Self::is_clone) to copy it.
    #[doc(hidden)]
    fn clone_marker(&self) -> Option<TypeId> {
        None
    }

    /// Whether a method is the root class's way to copy an object, or overrides it.
    #[doc(hidden)]
    fn is_clone(&self, _program: &Program, _method: MethodId) -> bool {
        false
    }

    /// Whether the arithmetic of a method is by convention meant to wrap, as in a hash function.
    #[doc(hidden)]
    fn wraps_by_design(&self, _program: &Program, _method: MethodId) -> bool {
        false
    }

    /// Whether a method's results are by convention spread over all integers, as hash codes are.
    #[doc(hidden)]
    fn is_scattered(&self, _program: &Program, _method: MethodId) -> bool {
        false
    }
}

/// A class and its relatives, as its author meant them. Nothing is proved from it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Family {
    /// The interfaces that the class itself names.
    pub interfaces: Vec<TypeId>,
    /// The classes of the program that extend it, directly or not.
    pub subclasses: Vec<TypeId>,
    /// The methods of the class, its superclasses below the root, and its subclasses, each class in
    /// the order of declaration. Of a class outside the program, only its clones are here.
    pub methods: Vec<MethodId>,
    /// Those of the class's own methods that anyone may call, and not just its relatives.
    pub public_methods: Vec<MethodId>,
    /// Whether all its superclasses were seen.
    pub is_whole: bool,
    /// Whether it has no objects of its own.
    pub is_abstract: bool,
    /// Whether its objects are a fixed set of constants.
    pub is_enumeration: bool,
    /// Whether a subclass exists or can be written.
    pub is_extensible: bool,
}

/// How the objects of a type come to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A class of the program, of which its code can make objects.
    Concrete,
    /// A type of the program whose objects are all of other classes.
    Abstract,
    /// A class that the frontend made up for a closure. Its methods only pass a call on.
    Closure,
    /// A type of which unseen code can make objects without naming any part of the program.
    Foreign,
    /// A class that models made up to stand for foreign ones. Users never hear of it.
    Model,
}

impl Role {
    /// Whether an object of such a type may run methods that the program does not hold.
    pub(crate) fn is_foreign(self) -> bool {
        matches!(self, Role::Foreign | Role::Model)
    }
}

/// What runs when a whole program calls exactly one method.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Code<'a> {
    /// The method's own code.
    Body(&'a Body),
    /// Code that stands for the method's own. It holds no checks, and an object that it makes may
    /// stand for a shared one, so nothing follows from its identity.
    Model(&'a Body),
    /// A statement of all that the method does.
    Contract(&'a Contract),
    /// Unseen code that knows the program only by its [callbacks](Hierarchy::callbacks).
    Open,
    /// Unseen code that may name any part of the program, by reflection or since it is missing.
    Unresolved,
}

/// Models of library code. A model wins over a body.
pub trait Library: Send + Sync {
    /// What a call that runs exactly this method may change, and what it returns.
    fn method(&self, _method: MethodId) -> Option<&(Effects, Summary)> {
        None
    }

    /// What runs when a whole program calls exactly this method.
    fn code<'a>(&'a self, program: &'a Program, method: MethodId) -> Code<'a> {
        program.body(method).map_or(Code::Open, Code::Body)
    }

    /// A method's own code, even if it is the platform's or a bundled model stands for it. It may be
    /// made anew on each call. Where there is none, [`code`](Self::code) tells what runs.
    #[doc(hidden)]
    fn own_code<'a>(&'a self, program: &'a Program, method: MethodId) -> Option<Cow<'a, Body>> {
        program.body(method).map(Cow::Borrowed)
    }

    /// Whether the user has given a model of the method, which wins over all else that is known of it.
    #[doc(hidden)]
    fn is_overruled(&self, _program: &Program, _method: MethodId) -> bool {
        false
    }

    /// The fields that the objects of a class have only in the code of models.
    #[doc(hidden)]
    fn ghost_fields(&self, _program: &Program, _class: TypeId) -> Vec<FieldId> {
        Vec::new()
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
