//! The syntax tree of a class's body. `docs/models.md` describes the language.

use lisa_core::ir::{BinaryOp, Cmp, Const};
use lisa_core::program::Primitive;

/// A primitive, the full name of a class, `Self` or `T`, and a number of array dimensions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TypeName {
    pub(crate) element: String,
    pub(crate) dimensions: usize,
}

#[derive(Debug)]
pub(crate) enum Expression {
    Number(Const, Primitive),
    Text(String),
    Null,
    /// A local, an argument, or a field of this class.
    Name(String),
    /// A class, before one of its static members.
    Class(TypeName),
    Field(Box<Expression>, String),
    Element(Box<Expression>, Box<Expression>),
    Call(Option<Box<Expression>>, String, Vec<Expression>),
    /// With no arguments at all, no constructor runs.
    New(TypeName, Option<Vec<Expression>>),
    NewArray(TypeName, Box<Expression>),
    Any(TypeName),
    /// Any object, and never null.
    Some(TypeName),
    Cast(TypeName, Box<Expression>),
    InstanceOf(Box<Expression>, TypeName),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    Binary(Operator, Box<Expression>, Box<Expression>),
    Choice(Box<[Expression; 3]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Arithmetic(BinaryOp),
    Compare(Cmp),
    And,
    Or,
}

#[derive(Debug)]
pub(crate) enum Action {
    Declare(TypeName, String, Expression),
    /// The place, the operator of a compound assignment, and the value.
    Assign(Expression, Option<BinaryOp>, Expression),
    Evaluate(Expression),
    If(Expression, Box<Statement>, Option<Box<Statement>>),
    While(Expression, Box<Statement>),
    /// The code, the type and name of what is caught, and the handler.
    Try(Box<Statement>, TypeName, String, Box<Statement>),
    Return(Option<Expression>),
    Throw(Expression),
    Block(Vec<Statement>),
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) action: Action,
    pub(crate) line: usize,
}

/// A field that only models see.
#[derive(Debug)]
pub(crate) struct Ghost {
    pub(crate) name: String,
    pub(crate) ty: TypeName,
    pub(crate) is_final: bool,
}

#[derive(Debug)]
pub(crate) struct Routine {
    /// `<init>` for a constructor.
    pub(crate) name: String,
    pub(crate) is_static: bool,
    pub(crate) parameters: Vec<(TypeName, String)>,
    pub(crate) result: Option<TypeName>,
    pub(crate) body: Statement,
}

#[derive(Debug, Default)]
pub(crate) struct Members {
    pub(crate) ghosts: Vec<Ghost>,
    pub(crate) routines: Vec<Routine>,
}
