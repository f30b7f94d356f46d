//! Heap domains that are chosen at run time, behind one type.

use std::sync::Arc;

use super::{AnyState, Cells, Frame, HeapDomain, Invocation};
use crate::Answer;
use crate::facts::Facts;
use crate::ir::{Access, Operand, Var};
use crate::program::{MethodId, TypeId};

/// Any heap domain, behind one type.
#[derive(Clone)]
pub struct AnyHeapDomain(Arc<dyn HeapDomain<State = AnyState>>);

impl AnyHeapDomain {
    /// Hides the type of a domain.
    pub fn new(domain: impl HeapDomain) -> Self {
        AnyHeapDomain(Arc::new(Erased(domain)))
    }
}

struct Erased<D>(D);

super::erased::forward! {
    HeapDomain for AnyHeapDomain;
    {
        fn start(&self) -> AnyState {
            AnyState::of(self.0.start())
        }

        fn adopt(&self, frame: &Frame, state: &mut AnyState, other: &AnyState, cells: &mut dyn Cells) -> bool {
            other.with(|other| state.change(|state| self.0.adopt(frame, state, other, cells)))
        }

        fn leave(
            &self,
            frame: &Frame,
            state: &mut AnyState,
            call: &Invocation,
            (exit, outcome): (&AnyState, Option<Var>),
            cells: &mut dyn Cells,
        ) {
            exit.with(|exit| state.change(|own| self.0.leave(frame, own, call, (exit, outcome), cells)));
        }
    }
    {
        fn start(&self) -> AnyState {
            self.0.start()
        }

        fn adopt(&self, frame: &Frame, state: &mut AnyState, other: &AnyState, cells: &mut dyn Cells) -> bool {
            self.0.adopt(frame, state, other, cells)
        }

        fn leave(
            &self,
            frame: &Frame,
            state: &mut AnyState,
            call: &Invocation,
            exit: (&AnyState, Option<Var>),
            cells: &mut dyn Cells,
        ) {
            self.0.leave(frame, state, call, exit, cells);
        }
    }
    change assign(frame: &Frame; &mut AnyState; target: Var, source: Option<Var>, cells: &mut dyn Cells);
    change assign_null(frame: &Frame; &mut AnyState; target: Var, cells: &mut dyn Cells);
    change allocate(frame: &Frame; &mut AnyState; target: Var, ty: TypeId, lengths: &[Operand], cells: &mut dyn Cells);
    change read(frame: &Frame; &mut AnyState; access: Access, declared: &dyn Fn() -> Facts, cells: &mut dyn Cells) -> Option<Var>;
    change write(frame: &Frame; &mut AnyState; access: Access, value: Operand, cells: &mut dyn Cells);
    change invoke(frame: &Frame; &mut AnyState; call: &Invocation, cells: &mut dyn Cells);
    change retain(frame: &Frame; &mut AnyState; is_live: &dyn Fn(Var) -> bool, cells: &mut dyn Cells);
    change assume_same(; &mut AnyState; name: Var, other: Var, is_same: bool);
    change enter(frame: &Frame; &mut AnyState; arguments: &[Operand]) -> Vec<Var>;
    change exit(frame: &Frame; &mut AnyState; outcome: Option<Var>) -> Vec<Var>;
    change initialise(frame: &Frame; &mut AnyState; initialiser: MethodId, is_first: bool, cells: &mut dyn Cells);
    with copies(frame: &Frame; &AnyState; name: Var, visit: &mut dyn FnMut(Var));
    with are_same(; &AnyState; left: Var, right: Var) -> Answer;
    with has_started(frame: &Frame; &AnyState; initialiser: MethodId) -> Answer;
    with size(; &AnyState;) -> usize;
    with runs_alone(; &AnyState;) -> bool;
}
