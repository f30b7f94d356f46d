//! Domains, which are behaviour: what statements do to the states of a [`Lattice`].
//!
//! From the simplest to write to the most general: a [`NonRelational`] domain defines values; a
//! [`ValueDomain`] defines states over names; a [`HeapDomain`] turns memory into names; and an
//! [`AbstractDomain`] does everything. [`SimpleAbstractDomain`] makes the last out of the others.

mod cells;
mod constraints;
mod description;
mod erased;
mod erased_domain;
mod erased_heap;
mod frame;
mod heap;
mod implications;
mod non_relational;
mod reduced;
mod regions;
mod simple;
mod step;
mod value;

use std::any::Any;

pub use cells::{Cell, Site, Slot};
pub(crate) use cells::{CellTable, Scope};
pub use constraints::Constraints;
pub(crate) use description::Visible;
pub use description::{Case, Describer, Description};
pub use erased::{AnyState, AnyValueDomain};
pub use erased_domain::AnyDomain;
pub use erased_heap::AnyHeapDomain;
pub(crate) use frame::FieldTable;
pub use frame::Frame;
pub use heap::{Cells, HeapDomain, NoHeap};
pub use non_relational::{Environment, NonRelational};
pub use reduced::Reduced;
pub use simple::{SimpleAbstractDomain, SimpleState};
pub use step::Step;
pub use value::{NoValues, ValueDomain};

use crate::Answer;
use crate::facts::Facts;
use crate::ir::{Cond, Edge, Operand, Stmt, Var};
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
    /// Whether it may give back, as its result or as an error, an object that it was not given
    /// itself but can reach.
    pub may_leak: bool,
    /// Whether it may use the program's static fields and start its initialisers. If not, it may
    /// still do so through [callbacks](Frame::has_callbacks), if it may change anything.
    pub reaches_statics: bool,
}

impl<'a> Invocation<'a> {
    /// A call of which only the effects are known.
    pub(crate) fn new(arguments: &'a [Operand], effects: &'a Effects) -> Self {
        Invocation {
            arguments,
            effects,
            is_constructor: false,
            once: None,
            may_leak: true,
            reaches_statics: true,
        }
    }

    /// The start of a class initialiser, apart from what it then does.
    pub(crate) fn start_of(initialiser: MethodId) -> Self {
        Invocation { once: Some(initialiser), ..Invocation::new(&[], Effects::NONE) }
    }
}

/// A description of whole program states. No method is called on a state that is bottom.
///
/// The methods from `start` on serve whole programs. By default, calls pass on [`Facts`] alone.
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

    /// Notes that a state goes along an edge. Its condition has been assumed already.
    fn follow(&self, _frame: &Frame, _state: &mut Self::State, _edge: Edge) {}

    /// Notes a step of the run. Edges and exits come through `follow` and `exit` instead.
    fn observe(&self, _frame: &Frame, _state: &mut Self::State, _step: Step) {}

    /// Whether it needs to be told of steps. To say that it does not spares two calls for each statement.
    #[doc(hidden)]
    fn observes(&self) -> bool {
        true
    }

    /// Puts a state into words. By default, they are its [`Facts`].
    fn show(&self, frame: &Frame, state: &Self::State, out: &mut Describer) {
        out.names().for_each(|name| out.facts(name, &self.facts(frame, state, name)));
    }

    /// Gets two states ready to be joined, widened or compared, where they name different cells.
    /// Each must still cover what it did. Says whether `known` now covers more.
    fn align(&self, _frame: &Frame, _known: &mut Self::State, _new: &mut Self::State) -> bool {
        false
    }

    /// The state in which a whole program starts.
    fn start(&self, _frame: &Frame) -> Self::State {
        Self::State::top()
    }

    /// The state in which a callee starts. Without `shares_heap`, it is told of its arguments alone.
    fn enter(
        &self,
        caller: &Frame,
        state: &Self::State,
        arguments: &[Operand],
        callee: &Frame,
        _shares_heap: bool,
    ) -> Self::State {
        let mut entry = Self::State::top();
        for (formal, argument) in callee.body().arguments().zip(arguments) {
            let facts = match *argument {
                Operand::Var(var) => self.facts(caller, state, var),
                Operand::Const(constant) => Facts::constant(caller.program(), constant),
            };
            self.assign_unknown(callee, &mut entry, formal, &facts);
        }
        entry
    }

    /// Drops what a caller has no use for, as a method ends. `outcome` holds its result or error.
    fn exit(&self, frame: &Frame, state: &mut Self::State, _outcome: Option<Var>) {
        self.retain(frame, state, &|_| false);
    }

    /// Takes `state` past a call that ends in `exit`. The callee started in a state that covers
    /// what `enter` gave, and may have other callers too. `outcome` gets its value from `exit`.
    fn leave(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        call: &Invocation,
        exit: &Self::State,
        outcome: Option<Var>,
    ) {
        self.invoke(frame, state, call);
        if let Some(outcome) = outcome.filter(|_| !state.is_bottom()) {
            self.assign_unknown(frame, state, outcome, &self.facts(frame, exit, outcome));
        }
    }

    /// Whether a class initialiser has been started.
    fn has_started(&self, _frame: &Frame, _state: &Self::State, _initialiser: MethodId) -> Answer {
        Answer::Unknown
    }

    /// Notes that a class initialiser starts now if `is_first`, and otherwise that it did before.
    fn initialise(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        initialiser: MethodId,
        _is_first: bool,
    ) {
        self.invoke(frame, state, &Invocation::start_of(initialiser));
    }

    /// Whether it is known that no other thread has been started.
    fn runs_alone(&self, _state: &Self::State) -> bool {
        false
    }

    /// About how many cells a state has, by which a budget of steps is charged.
    fn size(&self, _state: &Self::State) -> usize {
        0
    }

    /// The parts of a state that a check can ask for by their type, besides the whole.
    fn parts<'s>(&self, _state: &'s Self::State) -> Vec<&'s dyn Any> {
        Vec::new()
    }

    /// Calls `visit` on a state and its parts, down through products. A state that stands for the
    /// union of several gives the parts of each.
    fn each_part(&self, state: &Self::State, visit: &mut dyn FnMut(&dyn Any)) {
        visit(state);
        self.parts(state).into_iter().for_each(visit);
    }
}
