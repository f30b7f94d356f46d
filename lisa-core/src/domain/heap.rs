//! Domains that turn memory into names, so that value and type domains never see a heap.

use super::{Frame, Invocation};
use crate::Answer;
use crate::facts::Facts;
use crate::ir::{Access, Cond, Expr, Operand, Var};
use crate::lattice::Lattice;
use crate::program::{MethodId, TypeId};

/// The value and type domains, as a heap domain tells them what became of its cells.
/// A name takes its length along in each operation.
pub trait Cells {
    /// `name = value`, where each stands for one value.
    fn copy(&mut self, name: Var, value: Operand);

    /// Makes `summary`, which stands for many values, stand for `value` too.
    fn merge(&mut self, summary: Var, value: Operand);

    /// Gives `name` one of the values that `summary` stands for.
    fn expand(&mut self, name: Var, summary: Var);

    /// Gives `name` any value of which `facts` hold.
    fn reset(&mut self, name: Var, facts: &Facts);

    /// Gives `name` any value.
    fn forget(&mut self, name: Var);

    /// Learns that `facts` hold of `name`.
    fn refine(&mut self, _name: Var, _facts: &Facts) {}

    /// What is known of a value.
    fn facts(&self, _value: Operand) -> Facts {
        Facts::unknown()
    }

    /// Whether a comparison of integers holds.
    fn holds(&self, _cond: &Cond) -> Answer {
        Answer::Unknown
    }

    /// Gives an integer the value of an arithmetic expression.
    fn compute(&mut self, name: Var, _value: &Expr) {
        self.forget(name);
    }

    /// In `adopt` and `leave`: learns what the other state knows of these names.
    fn take(&mut self, _names: &[Var]) {}
}

/// What is known of the shape of memory. Each method runs before its statement assigns a variable.
pub trait HeapDomain: Send + Sync + 'static {
    /// The states.
    type State: Lattice;

    /// `target` is about to get a new value: that of `source`, or else one from outside the method.
    fn assign(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        target: Var,
        source: Option<Var>,
        cells: &mut dyn Cells,
    );

    /// `target` is about to get a new object, or array if there are `lengths`, of type `ty`.
    fn allocate(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        target: Var,
        ty: TypeId,
        lengths: &[Operand],
        cells: &mut dyn Cells,
    );

    /// The name that holds the one value at `access`, if the domain has or makes one. A cell that
    /// starts with nothing known of it is reset to `declared`.
    fn read(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        access: Access,
        declared: &dyn Fn() -> Facts,
        cells: &mut dyn Cells,
    ) -> Option<Var>;

    /// Writes `value` at `access`.
    fn write(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        access: Access,
        value: Operand,
        cells: &mut dyn Cells,
    );

    /// Drops the cells that a call may change.
    fn invoke(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        invocation: &Invocation,
        cells: &mut dyn Cells,
    );

    /// The body's variables that `is_live` refuses are about to be dropped.
    fn retain(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        is_live: &dyn Fn(Var) -> bool,
        cells: &mut dyn Cells,
    );

    /// Calls `visit` on the other names that are known to hold the same value as `name`, so that a
    /// test of one teaches all.
    fn copies(
        &self,
        _frame: &Frame,
        _state: &Self::State,
        _name: Var,
        _visit: &mut dyn FnMut(Var),
    ) {
    }

    /// `target` is about to become null.
    fn assign_null(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        target: Var,
        cells: &mut dyn Cells,
    ) {
        self.assign(frame, state, target, None, cells);
    }

    /// Whether two names hold the same object, given that neither is null.
    fn are_same(&self, _state: &Self::State, _left: Var, _right: Var) -> Answer {
        Answer::Unknown
    }

    /// Learns whether `name` holds the same object as `other`, which is not null.
    fn assume_same(&self, _state: &mut Self::State, _name: Var, _other: Var, _is_same: bool) {}

    /// Takes a step towards naming the same cells as `other`, with which `state` is about to be
    /// joined, and says whether it made one. The two take turns until neither does.
    fn adopt(
        &self,
        _frame: &Frame,
        _state: &mut Self::State,
        _other: &Self::State,
        _cells: &mut dyn Cells,
    ) -> bool {
        false
    }

    /// The state in which a whole program starts.
    fn start(&self) -> Self::State {
        Self::State::top()
    }

    /// Turns a caller's state into the one in which its callee starts, and gives the cells that stay.
    fn enter(&self, _frame: &Frame, state: &mut Self::State, _arguments: &[Operand]) -> Vec<Var> {
        *state = Self::State::top();
        Vec::new()
    }

    /// Drops what a caller has no use for, as a method ends, and gives the cells that stay.
    /// `outcome` holds the result or the error.
    fn exit(&self, _frame: &Frame, state: &mut Self::State, _outcome: Option<Var>) -> Vec<Var> {
        *state = Self::State::top();
        Vec::new()
    }

    /// Takes `state` past a call that ends in `exit`, from which `outcome` gets its value.
    fn leave(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        call: &Invocation,
        (_exit, _outcome): (&Self::State, Option<Var>),
        cells: &mut dyn Cells,
    ) {
        self.invoke(frame, state, call, cells);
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
        cells: &mut dyn Cells,
    ) {
        self.invoke(frame, state, &Invocation::start_of(initialiser), cells);
    }

    /// About how many cells a state has, by which a budget of steps is charged.
    fn size(&self, _state: &Self::State) -> usize {
        0
    }

    /// Whether it is known that no other thread has been started.
    fn runs_alone(&self, _state: &Self::State) -> bool {
        false
    }
}

/// The heap domain that has no cells: each read gives any value that its declaration allows.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoHeap;

impl HeapDomain for NoHeap {
    type State = ();

    fn assign(&self, _: &Frame, _: &mut (), _: Var, _: Option<Var>, _: &mut dyn Cells) {}

    fn allocate(&self, _: &Frame, _: &mut (), _: Var, _: TypeId, _: &[Operand], _: &mut dyn Cells) {
    }

    fn read(
        &self,
        _: &Frame,
        _: &mut (),
        _: Access,
        _: &dyn Fn() -> Facts,
        _: &mut dyn Cells,
    ) -> Option<Var> {
        None
    }

    fn write(&self, _: &Frame, _: &mut (), _: Access, _: Operand, _: &mut dyn Cells) {}

    fn invoke(&self, _: &Frame, _: &mut (), _: &Invocation, _: &mut dyn Cells) {}

    fn retain(&self, _: &Frame, _: &mut (), _: &dyn Fn(Var) -> bool, _: &mut dyn Cells) {}
}
