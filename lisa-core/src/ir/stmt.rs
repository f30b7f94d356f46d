//! Statements and the ends of blocks.
//!
//! Only a guard, a call or a throw raises an error of the language. Loads, stores and divisions
//! assume that the guards before them have passed.

use smallvec::SmallVec;

use super::{Cond, Const, Expr, Operand, Var};
use crate::program::{FieldId, MethodId, TypeId};
use crate::report::Level;

/// Where a statement came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Location {
    /// The instruction within its method. Guards of one kind at one offset are one check.
    pub offset: u32,
    /// The line in the source file.
    pub line: Option<u32>,
}

impl Location {
    /// The instruction at `offset`, on `line`.
    pub fn new(offset: u32, line: Option<u32>) -> Self {
        Location { offset, line }
    }
}

/// A place in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Access {
    /// A field of an object.
    Field(Var, FieldId),
    /// A static field.
    Static(FieldId),
    /// An array, an index, and the type that the element is read or written as.
    Element(Var, Operand, TypeId),
}

impl Access {
    /// The field, unless this is an element.
    pub fn field(self) -> Option<FieldId> {
        match self {
            Access::Field(_, field) | Access::Static(field) => Some(field),
            Access::Element(..) => None,
        }
    }

    /// The object and the index, where there are any.
    pub fn operands(self) -> impl Iterator<Item = Operand> {
        let (object, index) = match self {
            Access::Field(object, _) => (Some(object.into()), None),
            Access::Static(_) => (None, None),
            Access::Element(array, index, _) => (Some(array.into()), Some(index)),
        };
        object.into_iter().chain(index)
    }
}

/// How a call picks the code that it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dispatch {
    /// The named method runs.
    Direct,
    /// The class of the receiver decides.
    Virtual,
    /// The named class initialiser runs, unless it has been started before.
    Once,
}

/// A call.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The method that the call names.
    pub method: MethodId,
    /// How the code is picked.
    pub dispatch: Dispatch,
    /// The type that the receiver is declared with, which may be below the owner of `method`.
    pub receiver: Option<TypeId>,
    /// Every method that can run, whoever extends the program. Empty if the call is open.
    pub targets: SmallVec<[MethodId; 2]>,
    /// The arguments, the receiver first.
    pub arguments: Box<[Operand]>,
    /// Where the result goes.
    pub result: Option<Var>,
}

impl Call {
    /// A call that runs exactly `method`.
    pub fn direct(method: MethodId, arguments: &[Operand], result: Option<Var>) -> Self {
        let targets = SmallVec::from_slice(&[method]);
        let arguments = arguments.into();
        Call { method, dispatch: Dispatch::Direct, receiver: None, targets, arguments, result }
    }
}

/// What a guard protects against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GuardKind {
    /// Using null as an object.
    NullDereference,
    /// An index outside an array.
    ArrayIndex,
    /// An index outside a string.
    StringIndex,
    /// An integer division or remainder by zero.
    DivisionByZero,
    /// A cast to a type that the object does not have.
    ClassCast,
    /// Storing an object in an array that cannot hold it.
    ArrayStore,
    /// Making an array of negative length.
    NegativeArraySize,
    /// An assertion that does not hold.
    Assertion,
}

impl GuardKind {
    /// The name of the rule that reports it, such as `array-index`.
    pub const fn name(self) -> &'static str {
        match self {
            GuardKind::NullDereference => "null-dereference",
            GuardKind::ArrayIndex => "array-index",
            GuardKind::StringIndex => "string-index",
            GuardKind::DivisionByZero => "division-by-zero",
            GuardKind::ClassCast => "class-cast",
            GuardKind::ArrayStore => "array-store",
            GuardKind::NegativeArraySize => "negative-array-size",
            GuardKind::Assertion => "assertion",
        }
    }
}

/// What happens when a guard fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Raises {
    /// An error of exactly this class.
    Exactly(TypeId),
    /// An error that any handler may catch.
    Anything,
    /// Nothing here: the guard is only observed, and the code after it deals with the failure.
    Nothing,
}

/// A check that the runtime makes. Execution goes on only if every condition holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guard {
    /// What it protects against.
    pub kind: GuardKind,
    /// The conditions. Those that hold on their face are left out.
    pub conds: Box<[Cond]>,
    /// What a failure raises.
    pub raises: Raises,
    /// The highest level to report a failure at: lower in code that a compiler wrote.
    pub ceiling: Level,
    /// Whether proving it counts as needing no analysis.
    pub is_trivial: bool,
    /// The library method whose precondition this is.
    pub callee: Option<MethodId>,
    /// The class of what that method raises when this fails, if that is known. It may test its
    /// preconditions in any order, so this also holds of a guard that is only observed.
    #[doc(hidden)]
    pub callee_raises: Option<TypeId>,
}

impl Guard {
    /// A guard that may be reported at any level.
    pub fn new(kind: GuardKind, conds: &[Cond], raises: Raises) -> Self {
        let is_trivial = conds.is_empty();
        Guard {
            kind,
            conds: conds.into(),
            raises,
            ceiling: Level::Definite,
            is_trivial,
            callee: None,
            callee_raises: None,
        }
    }
}

/// What a statement does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stmt {
    /// Gives a variable the value of an expression.
    Assign(Var, Expr),
    /// Reads memory into a variable.
    Load(Var, Access),
    /// Writes memory.
    Store(Access, Operand),
    /// Makes an object of a class, with every field at its default.
    New(Var, TypeId),
    /// Makes an array of an array type, with a length for each dimension that is filled in.
    NewArray(Var, TypeId, Box<[Operand]>),
    /// Calls a method.
    Call(Box<Call>),
    /// Checks conditions.
    Guard(Guard),
    /// Does nothing, and states that the condition holds here if the boolean has this outcome.
    Implies(Var, bool, Cond),
    /// Goes on only if the condition holds. A model states with it what is true of the real code.
    Assume(Cond),
    /// Takes an object's lock, after which the writes of other threads can be seen.
    Lock(Operand),
    /// Gives up an object's lock.
    Unlock(Operand),
}

impl Stmt {
    /// The variable that it assigns.
    pub fn target(&self) -> Option<Var> {
        match self {
            Stmt::Assign(target, _)
            | Stmt::Load(target, _)
            | Stmt::New(target, _)
            | Stmt::NewArray(target, ..) => Some(*target),
            Stmt::Call(call) => call.result,
            Stmt::Store(..)
            | Stmt::Guard(_)
            | Stmt::Implies(..)
            | Stmt::Assume(_)
            | Stmt::Lock(_)
            | Stmt::Unlock(_) => None,
        }
    }

    /// The variable that it assigns, to be changed.
    #[doc(hidden)]
    pub fn target_mut(&mut self) -> Option<&mut Var> {
        match self {
            Stmt::Assign(target, _)
            | Stmt::Load(target, _)
            | Stmt::New(target, _)
            | Stmt::NewArray(target, ..) => Some(target),
            Stmt::Call(call) => call.result.as_mut(),
            Stmt::Store(..)
            | Stmt::Guard(_)
            | Stmt::Implies(..)
            | Stmt::Assume(_)
            | Stmt::Lock(_)
            | Stmt::Unlock(_) => None,
        }
    }

    /// Calls `visit` on each operand that it reads.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Stmt::Assign(_, value) => value.for_each_operand(visit),
            Stmt::Load(_, access) => access.operands().for_each(visit),
            Stmt::Store(access, value) => access.operands().chain([*value]).for_each(visit),
            Stmt::New(..) => {}
            Stmt::NewArray(_, _, lengths) => lengths.iter().copied().for_each(visit),
            Stmt::Call(call) => call.arguments.iter().copied().for_each(visit),
            Stmt::Guard(guard) => guard.conds.iter().flat_map(Cond::operands).for_each(visit),
            Stmt::Assume(cond) => cond.operands().for_each(visit),
            Stmt::Implies(flag, _, cond) => cond.operands().chain([(*flag).into()]).for_each(visit),
            Stmt::Lock(object) | Stmt::Unlock(object) => visit(*object),
        }
    }

    /// Whether it reads `var` or its length.
    #[doc(hidden)]
    pub fn reads(&self, var: Var) -> bool {
        let mut found = false;
        self.for_each_operand(|operand| found |= operand.var().map(Var::owner) == Some(var));
        found
    }

    /// Whether an error may be raised here, whatever the state. The target is then not assigned.
    pub fn may_raise(&self) -> bool {
        self.may_fail_to_run()
            || matches!(self, Stmt::Guard(guard) if guard.raises != Raises::Nothing)
    }

    /// Whether the runtime itself may fail here, as by running out of memory or failing to link.
    pub(crate) fn may_fail_to_run(&self) -> bool {
        match self {
            Stmt::Assign(_, value) => !matches!(
                value,
                Expr::Use(Operand::Var(_))
                    | Expr::Use(Operand::Const(Const::Int(_) | Const::Long(_) | Const::Null))
                    | Expr::Unary(..)
                    | Expr::Binary(..)
            ),
            Stmt::Load(_, access) | Stmt::Store(access, _) => access.field().is_some(),
            Stmt::Guard(guard) => guard.kind == GuardKind::ClassCast,
            Stmt::Implies(..) | Stmt::Assume(_) => false,
            _ => true,
        }
    }
}

/// A statement and its origin.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// What it does.
    pub stmt: Stmt,
    /// Where it came from.
    pub at: Location,
}

impl Statement {
    /// `stmt`, which came from `at`.
    pub fn new(stmt: Stmt, at: Location) -> Self {
        Statement { stmt, at }
    }
}

/// How a block ends. Where control goes is in the block's edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Terminator {
    /// Follows the sequential edge.
    #[default]
    Goto,
    /// Follows the true edge if the condition holds, and the false edge if not.
    Branch(Cond),
    /// Leaves the method.
    Return(Option<Operand>),
    /// Raises an object, which is not null, as an error.
    Throw(Operand),
}

impl Terminator {
    /// Whether an error may be raised here.
    pub fn may_raise(&self) -> bool {
        matches!(self, Terminator::Throw(_))
            || matches!(self, Terminator::Branch(cond) if cond.runs_code())
    }

    /// Calls `visit` on each operand that it reads.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Terminator::Goto | Terminator::Return(None) => {}
            Terminator::Branch(cond) => cond.operands().for_each(visit),
            Terminator::Return(Some(value)) | Terminator::Throw(value) => visit(*value),
        }
    }
}
