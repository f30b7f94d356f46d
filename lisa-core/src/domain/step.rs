//! The course of a run, for domains that need more than the values of names.

use crate::ir::{Edge, Position, Stmt, Var};

/// A moment of a run that a domain can [observe](super::ValueDomain::observe).
///
/// A value domain is otherwise given only assignments to names, from which it cannot tell a load
/// from a copy, or the result of a call from any other unknown value.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Step<'a> {
    /// A run begins: that of a whole program, or of a method that is analysed for any caller.
    Start,
    /// The method begins, and its arguments have their values. This may be said more than once.
    Enter,
    /// The statement at a position is about to run. The errors that it raises start from this state.
    Before(Position, &'a Stmt),
    /// A statement has run without an error, and its target has its value.
    After(&'a Stmt),
    /// The state goes along an edge, whose condition has been assumed.
    Edge(Edge),
    /// A method of a whole program ends, with the name that holds its result or error.
    Exit(Option<Var>),
}
