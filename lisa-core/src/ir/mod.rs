//! The intermediate representation: three-address statements in basic blocks.
//!
//! Expressions have no side effects. Every check that the runtime makes is an explicit [`Guard`],
//! so a domain gets errors and refinement from its `assume` alone.

mod body;
mod builder;
mod cfg;
mod cond;
mod expr;
mod listing;
pub(crate) mod liveness;
mod members;
mod stmt;
mod syntax;
mod text;

pub use body::Body;
pub use builder::BodyBuilder;
pub use cfg::{Block, BlockId, Cfg, Edge, EdgeKind, IrError, Position};
pub use cond::{Cmp, Cond, TypeTest};
pub use expr::{BinaryOp, Const, Expr, Intrinsic, Operand, UnaryOp, Var};
pub use listing::Listing;
pub use liveness::Liveness;
pub(crate) use members::Use;
pub use stmt::{
    Access, Call, Dispatch, Guard, GuardKind, Location, Raises, Statement, Stmt, Terminator,
};
pub(crate) use syntax::Syntax;
pub use text::{TextOp, TextTest};
