//! A method with its stable states, and their replay.

use super::{Executor, Handlers, Position};
use crate::dataflow::Dataflows;
use crate::domain::AbstractDomain;
use crate::fixpoint::{Flow, Solution};
use crate::ir::Statement;
use crate::lattice::Lattice;

/// A method with the stable state on entry to each block.
pub(crate) struct Analysed<'a, D: AbstractDomain> {
    pub(crate) executor: Executor<'a, D>,
    pub(crate) solution: Solution<D::State>,
    pub(crate) dataflows: Dataflows,
}

impl<D: AbstractDomain> Analysed<'_, D> {
    /// Calls `visit` at each position with the state there, which in dead code is bottom. By then, the
    /// states of the blocks that lead there are known.
    pub(crate) fn replay(&self, mut visit: impl FnMut(Position, &D::State)) {
        let (order, deferred) = (&self.solution.order, self.solution.take_deferred());
        let late = order.blocks().len() - deferred.len()..order.blocks().len();
        for block in self.executor.frame.body().cfg().blocks() {
            if !late.contains(&order.rank(block)) {
                let state = self.solution.at(block).cloned().unwrap_or_else(D::State::bottom);
                self.executor.replay_block(block, state, &mut visit);
            }
        }
        self.solve_while(late.start, deferred, &mut visit);
    }

    /// Solves the blocks from the rank `first` on, which form no loop, and visits them on the way.
    fn solve_while(
        &self,
        first: usize,
        mut arriving: Vec<Option<D::State>>,
        visit: &mut impl FnMut(Position, &D::State),
    ) {
        let Analysed { executor, solution, .. } = self;
        let (order, cfg) = (&solution.order, executor.frame.body().cfg());
        for (rank, &block) in order.blocks().iter().enumerate().skip(first) {
            arriving[rank - first]
                .take()
                .into_iter()
                .for_each(|state| solution.settle(rank, state));
            let mut state = solution.at(block).cloned().unwrap_or_else(D::State::bottom);
            let (mut handlers, count) = (executor.handlers(block), cfg[block].statements.len());
            for at in (0..count).map(|index| Position { block, index }) {
                visit(at, &state);
                executor.step_at(at, &mut state, &mut handlers);
            }
            visit(Position { block, index: count }, &state);
            executor.leave_block(block, state, handlers, &mut |next, state| {
                executor.add(&mut arriving[order.rank(next) - first], state);
            });
        }
    }

    /// The state at one position.
    pub(crate) fn state_at(&self, at: Position) -> D::State {
        let mut state = self.solution.at(at.block).cloned().unwrap_or_else(D::State::bottom);
        for index in 0..at.index {
            self.executor.step_at(Position { index, ..at }, &mut state, &mut Handlers::none());
        }
        state
    }

    /// The statement at a position, unless that is the end of its block.
    pub(crate) fn statement(&self, at: Position) -> Option<&Statement> {
        self.executor.frame.body().cfg()[at.block].statements.get(at.index)
    }
}
