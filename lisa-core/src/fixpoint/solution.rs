//! What the engine gives: the state on entry to each block.

use std::cell::{Cell, OnceCell};

use super::{Flow, Order, Visit};
use crate::ir::BlockId;

pub(crate) struct Solution<S> {
    /// By rank.
    states: Vec<OnceCell<S>>,
    pub(crate) order: Order,
    pub(crate) is_degraded: bool,
    is_deferred: Cell<bool>,
}

impl<S> Solution<S> {
    pub(super) fn new(order: Order, states: Vec<Option<S>>, is_degraded: bool) -> Self {
        let cell = |state: Option<S>| state.map(OnceCell::from).unwrap_or_default();
        let states = states.into_iter().map(cell).collect();
        Solution { states, order, is_degraded, is_deferred: Cell::new(false) }
    }

    /// One that knows only the entry so far.
    pub(super) fn deferred(order: Order, entry: S) -> Self {
        let mut states = Vec::with_capacity(order.blocks().len());
        states.push(OnceCell::from(entry));
        states.resize_with(order.blocks().len(), OnceCell::new);
        Solution { states, order, is_degraded: false, is_deferred: Cell::new(true) }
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

    /// Whether the caller must now [`settle`](Self::settle) the blocks, in their order.
    pub(crate) fn take_deferred(&self) -> bool {
        self.is_deferred.take()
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
