//! Domains, which are behaviour: what statements do to the states of a [`Lattice`].
//!
//! From the simplest to write to the most general: a [`NonRelational`] domain defines values; a
//! [`ValueDomain`] defines states over names; a [`HeapDomain`] turns memory into names; and an
//! [`AbstractDomain`] does everything. [`SimpleAbstractDomain`] makes the last out of the others.

mod erased;
mod frame;
mod heap;
mod implications;
mod non_relational;
mod reduced;
mod simple;
mod value;

use std::any::Any;

pub use erased::{AnyState, AnyValueDomain};
pub(crate) use frame::FieldTable;
pub use frame::{Cell, Frame};
pub use heap::{Cells, HeapDomain, NoHeap};
pub use non_relational::{Environment, NonRelational};
pub use reduced::Reduced;
pub use simple::{SimpleAbstractDomain, SimpleState};
pub use value::{NoValues, ValueDomain};

use crate::Answer;
use crate::facts::Facts;
use crate::ir::{Cond, Operand, Stmt, Var};
use crate::lattice::Lattice;
use crate::program::MethodId;
use crate::summary::Effects;

/// A call as the heap sees it. Synchronising with other threads counts as a call too.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Invocation<'a> {
    /// The arguments, the receiver first.
    pub arguments: &'a [Operand],
    /// What it may change.
    pub effects: &'a Effects,
    /// Whether it is a constructor of its first argument.
    pub is_constructor: bool,
    /// The class initialiser that it is, which does nothing the second time.
    pub once: Option<MethodId>,
}

/// A description of whole program states. No method is called on a state that is bottom.
pub trait AbstractDomain: Send + Sync + 'static {
    /// The states. Top must be a sound state at any point of any method.
    type State: Lattice;

    /// Runs an assignment, load, store or allocation. The engine turns calls, guards and locks into
    /// the other methods.
    fn execute(&self, frame: &Frame, state: &mut Self::State, stmt: &Stmt);

    /// Gives `target` any value of which `facts` hold.
    fn assign_unknown(&self, frame: &Frame, state: &mut Self::State, target: Var, facts: &Facts);

    /// Makes the changes to memory that a call may make.
    fn invoke(&self, frame: &Frame, state: &mut Self::State, invocation: &Invocation);

    /// Keeps the part of the state in which `cond` may hold.
    fn assume(&self, frame: &Frame, state: &mut Self::State, cond: &Cond);

    /// Whether `cond` holds throughout the state.
    fn satisfies(&self, frame: &Frame, state: &Self::State, cond: &Cond) -> Answer;

    /// What the state knows of a variable.
    fn facts(&self, _frame: &Frame, _state: &Self::State, _var: Var) -> Facts {
        Facts::unknown()
    }

    /// Notes that `cond` holds now if the boolean `flag` is `outcome`.
    fn imply(&self, _state: &mut Self::State, _flag: Var, _outcome: bool, _cond: Cond) {}

    /// May drop what is known of the body's variables that `is_live` refuses.
    fn retain(&self, _frame: &Frame, _state: &mut Self::State, _is_live: &dyn Fn(Var) -> bool) {}

    /// The parts of a state that a check can ask for by their type, besides the whole.
    fn parts<'s>(&self, _state: &'s Self::State) -> Vec<&'s dyn Any> {
        Vec::new()
    }
}
