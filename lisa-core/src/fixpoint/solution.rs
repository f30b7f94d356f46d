//! What the engine gives: the state on entry to each block.

use std::cell::{Cell, OnceCell};

use super::{Flow, Order, Visit};
use crate::ir::BlockId;

pub(crate) struct Solution<S> {
    /// By rank.
    states: Vec<OnceCell<S>>,
    pub(crate) order: Order,
    pub(crate) is_degraded: bool,
    /// What has been sent so far to each of the last blocks, which have not been run.
    deferred: Cell<Vec<Option<S>>>,
}

impl<S> Solution<S> {
    pub(super) fn new(order: Order, states: Vec<Option<S>>, is_degraded: bool) -> Self {
        let cell = |state: Option<S>| state.map(OnceCell::from).unwrap_or_default();
        let states = states.into_iter().map(cell).collect();
        Solution { states, order, is_degraded, deferred: Cell::default() }
    }

    /// Takes the states from a rank on to be unfinished.
    pub(super) fn deferring(mut self, from: usize) -> Self {
        self.deferred.set(self.states.iter_mut().skip(from).map(OnceCell::take).collect());
        self
    }

    /// One in which every block is still to be run.
    pub(super) fn unsolved(order: Order, entry: S) -> Self {
        let size = order.blocks().len();
        let rest = std::iter::repeat_with(|| None).take(size - 1);
        let deferred = Cell::new([Some(entry)].into_iter().chain(rest).collect());
        let states = std::iter::repeat_with(OnceCell::new).take(size).collect();
        Solution { states, order, is_degraded: false, deferred }
    }

    /// The join of the visits of each block.
    pub(crate) fn of_visits(order: &Order, flow: &impl Flow<State = S>, visits: &[Visit<S>]) -> Self
    where
        S: Clone,
    {
        let mut states = vec![None; order.blocks().len()];
        for visit in visits {
            flow.add(&mut states[order.rank(visit.block)], visit.state.clone());
        }
        Solution::new(order.clone(), states, false)
    }

    /// A solution in which no block is entered.
    pub(crate) fn empty(order: Order) -> Self {
        Solution::new(order, Vec::new(), false)
    }

    /// The unfinished states of the last blocks. The caller must [`settle`](Self::settle) them, in order.
    pub(crate) fn take_deferred(&self) -> Vec<Option<S>> {
        self.deferred.take()
    }

    pub(crate) fn settle(&self, rank: usize, state: S) {
        self.states[rank].get_or_init(|| state);
    }

    pub(crate) fn is_loop_head(&self, block: BlockId) -> bool {
        self.at(block).is_some() && self.order.is_head(self.order.rank(block))
    }

    /// `None` if the block is never entered.
    pub(crate) fn at(&self, block: BlockId) -> Option<&S> {
        self.states.get(self.order.rank(block))?.get()
    }
}
