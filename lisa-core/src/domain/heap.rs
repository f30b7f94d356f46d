//! Domains that turn memory into names, so that value and type domains never see a heap.

use super::{Frame, Invocation};
use crate::facts::Facts;
use crate::ir::{Access, Operand, Var};
use crate::lattice::Lattice;
use crate::program::TypeId;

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
