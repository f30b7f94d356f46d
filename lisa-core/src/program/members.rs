//! Classes, fields and methods, as an analysis sees them.

use std::sync::Arc;

use super::TypeId;

/// A field of a [`Program`](super::Program). The order of ids must never reach a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FieldId(pub(super) u32);

/// A method of a [`Program`](super::Program). The order of ids must never reach a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MethodId(pub(super) u32);

impl MethodId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The declaration of a field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// The class that declares it.
    pub owner: TypeId,
    /// Its name.
    pub name: Box<str>,
    /// The type of its value.
    pub ty: TypeId,
    /// Whether it belongs to the class and not to an object.
    pub is_static: bool,
    /// Whether only the code of its own class writes it, while initialising.
    pub is_final: bool,
    /// Whether code outside the program can use it directly.
    pub is_exported: bool,
    /// Whether another thread may write it at any time, so that reading it synchronises.
    pub is_volatile: bool,
    /// Whether code can see its default value whatever the constructors do.
    pub may_stay_default: bool,
    /// Whether it is static, and may hold more than its default before any visible code writes it.
    pub is_preset: bool,
    /// Whether no class that can be found declares it.
    pub is_missing: bool,
    /// Whether only a model has it, for all that its object holds. Messages name the object instead.
    #[doc(hidden)]
    pub is_content: bool,
}

impl Field {
    /// A plain field of an object.
    pub fn new(owner: TypeId, name: &str, ty: TypeId) -> Self {
        Field {
            owner,
            name: name.into(),
            ty,
            is_static: false,
            is_final: false,
            is_exported: true,
            is_volatile: false,
            may_stay_default: false,
            is_preset: false,
            is_missing: false,
            is_content: false,
        }
    }
}

/// What a method is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MethodKind {
    /// It has no receiver.
    Static,
    /// Its first parameter is a receiver that is not null.
    Instance,
    /// Its receiver is a new object, whose fields it sets up.
    Constructor,
    /// It runs once, before its class is first used.
    ClassInitialiser,
}

/// Line numbers that a compiler gave to code that it copied from elsewhere.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct InlinedLines {
    lines: std::ops::Range<u32>,
    file: Box<str>,
    first: u32,
}

impl InlinedLines {
    /// `lines` stand for the lines of `file` from `first` on.
    pub fn new(lines: std::ops::Range<u32>, file: &str, first: u32) -> Self {
        InlinedLines { lines, file: file.into(), first }
    }

    /// The file and line that `line` stands for, if it is one of these.
    pub(crate) fn origin(&self, line: u32) -> Option<(&str, u32)> {
        self.lines
            .contains(&line)
            .then(|| (&*self.file, self.first.saturating_add(line - self.lines.start)))
    }
}

/// The declaration of a method.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Method {
    /// The class that declares it.
    pub owner: TypeId,
    /// Its name.
    pub name: Box<str>,
    /// What it is for.
    pub kind: MethodKind,
    /// The types of its parameters, without the receiver.
    pub parameters: Box<[TypeId]>,
    /// The type of its result, if it has one.
    pub result: Option<TypeId>,
    /// Whether calling it takes a lock.
    pub is_synchronised: bool,
    /// Whether the runtime or a library in another language supplies its code.
    pub is_native: bool,
    /// Whether code outside the program can call it directly.
    pub is_exported: bool,
    /// Whether only the code of its own class, or of those nested with it, can.
    #[doc(hidden)]
    pub is_private: bool,
    /// The source file, relative to the root of the sources.
    pub file: Option<Arc<str>>,
    /// The line numbers that stand for lines elsewhere.
    #[doc(hidden)]
    pub inlined: Arc<[InlinedLines]>,
    /// Whether its compiler adds nulls and tests for null of its own, which are no evidence.
    #[doc(hidden)]
    pub has_generated_nulls: bool,
}

impl Method {
    /// A static method that anyone may call.
    pub fn new(owner: TypeId, name: &str, parameters: &[TypeId], result: Option<TypeId>) -> Self {
        Method {
            owner,
            name: name.into(),
            kind: MethodKind::Static,
            parameters: parameters.into(),
            result,
            is_synchronised: false,
            is_native: false,
            is_exported: true,
            is_private: false,
            file: None,
            inlined: Arc::default(),
            has_generated_nulls: false,
        }
    }

    /// Whether its first argument is `this`.
    pub fn has_receiver(&self) -> bool {
        matches!(self.kind, MethodKind::Instance | MethodKind::Constructor)
    }

    /// The types of all its arguments, the receiver first.
    pub fn argument_types(&self) -> impl Iterator<Item = TypeId> + '_ {
        self.has_receiver().then_some(self.owner).into_iter().chain(self.parameters.iter().copied())
    }
}

/// A class whose code is analysed and reported on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unit {
    /// The class.
    pub ty: TypeId,
    /// Its methods, in the order of declaration.
    pub methods: Vec<MethodId>,
    /// Those of its fields that nothing writes but the bodies of the program's units.
    pub closed_fields: Vec<FieldId>,
    /// Those of its methods that nothing runs but the calls that name them in those bodies.
    #[doc(hidden)]
    pub closed_methods: Vec<MethodId>,
}

impl Unit {
    /// A class with these methods, which anyone may call, and whose fields anyone may write.
    pub fn new(ty: TypeId, methods: Vec<MethodId>) -> Self {
        Unit { ty, methods, closed_fields: Vec::new(), closed_methods: Vec::new() }
    }
}
