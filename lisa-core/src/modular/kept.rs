//! The states that outlive the modular mode, and what it takes to replay the others.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Below, Pass};
use crate::config::Run;
use crate::dataflow::Dataflows;
use crate::domain::{AbstractDomain, CellTable, Frame};
use crate::execution::{Analysed, Executor};
use crate::fixpoint::{Order, Solution};
use crate::program::MethodId;
use crate::states::{self, KeptStates, Source, StatementStore, Table};

/// What is kept of one method.
pub(super) struct Kept<S> {
    states: Table<S>,
    cells: CellTable,
}

impl<S> Kept<S> {
    pub(super) fn of<D: AbstractDomain<State = S>>(analysed: &Analysed<D>, run: &Run) -> Self {
        Kept { states: states::keep(analysed, run), cells: analysed.executor.frame.cells() }
    }
}

pub(super) struct Stores<'a, D: AbstractDomain> {
    pub(super) domain: &'a D,
    pub(super) pass: &'a Pass<'a>,
    /// By node.
    pub(super) kept: FxHashMap<usize, Box<Kept<D::State>>>,
}

impl<D: AbstractDomain> KeptStates for Stores<'_, D> {
    fn with_store(&self, method: MethodId, read: &mut dyn FnMut(&StatementStore)) {
        let Pass { run, order, fields, .. } = *self.pass;
        let Some(node) = order.find(method) else { return };
        let Some((kept, body)) = self.kept.get(&node).zip(run.program.body(method)) else { return };
        let callees = Below { pass: self.pass, level: order.nodes[node].level };
        let cells = Rc::new(RefCell::new(kept.cells.clone()));
        let frame = Frame::new(run.program, method, body, fields).sharing(&cells);
        let analysed = Analysed {
            dataflows: Dataflows::solve(run, &frame),
            executor: Executor::new(self.domain, run, frame, &callees),
            solution: Solution::empty(Order::of(body.cfg())),
        };
        states::read(&analysed, run, Source::Kept(&kept.states), read);
    }
}
