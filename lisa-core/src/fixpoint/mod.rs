//! The fixpoint engine: an ascending phase that widens at loop heads, then descending passes.
//!
//! The state that it gives for a block covers every way of entering that block, also when the
//! budget runs out. Builds with debug assertions check that of each result.

mod order;
mod working_set;

use std::sync::Arc;

pub(crate) use order::Order;
pub use working_set::{Fifo, Lifo, OrderBased, WorkingSet};

use crate::ir::{BlockId, Cfg, Cond, Terminator};
use crate::lattice::{Lattice, Thresholds};

/// How often a loop head is widened to the method's own constants. A method can have thousands.
const WIDENINGS_TO_CONSTANTS: u32 = 3;

/// What the blocks of a graph do to a state.
pub(crate) trait Flow {
    type State: Lattice;

    /// Runs a block, and gives `leave` the state on each edge that can be taken.
    fn run(&self, block: BlockId, state: Self::State, leave: &mut dyn FnMut(BlockId, Self::State));
}

/// The settings of the engine.
///
/// ```
/// use lisa_core::fixpoint::{Fifo, Fixpoint};
///
/// let fixpoint = Fixpoint::default().widening_threshold(5).working_set(Fifo::default);
/// let config = lisa_core::LisaConfig::new().fixpoint(fixpoint);
/// ```
#[derive(Clone)]
pub struct Fixpoint {
    pub(crate) widening_threshold: u32,
    pub(crate) descending_passes: u32,
    pub(crate) budget: u64,
    working_set: Arc<dyn Fn() -> Box<dyn WorkingSet> + Send + Sync>,
}

impl Default for Fixpoint {
    fn default() -> Self {
        Fixpoint {
            widening_threshold: 1,
            descending_passes: 1,
            budget: 200,
            working_set: Arc::new(|| Box::new(OrderBased::default())),
        }
    }
}

impl Fixpoint {
    /// How often a loop head may grow by a join before it is widened. The default is 1.
    pub fn widening_threshold(mut self, joins: u32) -> Self {
        self.widening_threshold = joins;
        self
    }

    /// How many passes win back what widening lost. The default is 1.
    pub fn descending_passes(mut self, passes: u32) -> Self {
        self.descending_passes = passes;
        self
    }

    /// How many times over a method's statements may be run before it is degraded: its loop heads
    /// then get the state top. The default is 200.
    pub fn budget(mut self, rounds: u64) -> Self {
        self.budget = rounds;
        self
    }

    /// How the next block is picked. The default is [`OrderBased`].
    pub fn working_set<W: WorkingSet + 'static>(
        mut self,
        make: impl Fn() -> W + Send + Sync + 'static,
    ) -> Self {
        self.working_set = Arc::new(move || Box::new(make()));
        self
    }

    pub(crate) fn solve<F: Flow>(
        &self,
        cfg: &Cfg,
        flow: &F,
        entry: F::State,
    ) -> Solution<F::State> {
        let order = Order::of(cfg);
        let size = order.blocks().len();
        let mut solver =
            Solver { cfg, flow, order: &order, entry, states: vec![None; size], back: Vec::new() };
        solver.states[0] = Some(solver.entry.clone());
        let mut is_degraded = false;
        if size > 1 || order.is_head(0) {
            solver.back.resize_with(size, Vec::new);
            match solver.ascend(self) {
                Ascent::Exact => {}
                Ascent::Widened => _ = (0..self.descending_passes).all(|_| solver.refine()),
                Ascent::OverBudget => {
                    is_degraded = true;
                    for rank in (0..size).filter(|&rank| order.is_head(rank)) {
                        solver.states[rank] = Some(F::State::top());
                    }
                    solver.descend(false);
                }
            }
        }
        debug_assert!(
            solver.is_post_fixpoint(),
            "a domain breaks the lattice laws, or is not deterministic"
        );
        Solution { states: solver.states, order, is_degraded }
    }
}

/// The state on entry to each block.
pub(crate) struct Solution<S> {
    states: Vec<Option<S>>,
    order: Order,
    pub(crate) is_degraded: bool,
}

impl<S> Solution<S> {
    pub(crate) fn is_loop_head(&self, block: BlockId) -> bool {
        self.at(block).is_some() && self.order.is_head(self.order.rank(block))
    }

    /// `None` if the block is never entered.
    pub(crate) fn at(&self, block: BlockId) -> Option<&S> {
        self.states.get(self.order.rank(block))?.as_ref()
    }
}

enum Ascent {
    Exact,
    Widened,
    OverBudget,
}

/// All tables are indexed by rank.
struct Solver<'a, F: Flow> {
    cfg: &'a Cfg,
    flow: &'a F,
    order: &'a Order,
    entry: F::State,
    states: Vec<Option<F::State>>,
    /// What each block last sent along its backward edges, and to which head.
    back: Vec<Vec<(usize, F::State)>>,
}

impl<F: Flow> Solver<'_, F> {
    fn ascend(&mut self, settings: &Fixpoint) -> Ascent {
        let (cfg, order) = (self.cfg, self.order);
        let cost = |block: BlockId| cfg[block].statements.len() as u64 + 1;
        let size: u64 = order.blocks().iter().map(|&block| cost(block)).sum();
        let mut steps_left = size.saturating_mul(settings.budget);
        let mut thresholds = None;
        let mut growths = vec![0; self.states.len()];
        let mut is_waiting = vec![false; self.states.len()];
        let mut waiting = (settings.working_set)();
        waiting.push(0);

        while let Some(rank) = waiting.pop() {
            is_waiting[rank] = false;
            let block = order.blocks()[rank];
            let Some(left) = steps_left.checked_sub(cost(block)) else { return Ascent::OverBudget };
            steps_left = left;
            let Some(state) = self.states[rank].clone() else { continue };
            self.back[rank].clear();
            self.flow.run(block, state, &mut |next, state| {
                let to = order.rank(next);
                let changed = match &mut self.states[to] {
                    // Only what comes round a loop is widened, so an inner loop does not lose what
                    // is known of the variables of an outer one.
                    Some(old) if to <= rank => {
                        let changed =
                            match u32::checked_sub(growths[to], settings.widening_threshold) {
                                None => old.join(&state),
                                Some(widenings) if widenings < WIDENINGS_TO_CONSTANTS => old.widen(
                                    &state,
                                    thresholds.get_or_insert_with(|| constants(cfg)),
                                ),
                                Some(_) => old.widen(&state, &Thresholds::default()),
                            };
                        growths[to] += u32::from(changed);
                        self.back[rank].push((to, state));
                        changed
                    }
                    Some(old) if cfg.incoming(next).nth(1).is_some() => old.join(&state),
                    slot => {
                        if to <= rank {
                            self.back[rank].push((to, state.clone()));
                        }
                        *slot = Some(state);
                        true
                    }
                };
                if changed && !std::mem::replace(&mut is_waiting[to], true) {
                    waiting.push(to);
                }
            });
        }
        let widened = growths.iter().any(|&count| count > settings.widening_threshold);
        if widened { Ascent::Widened } else { Ascent::Exact }
    }

    /// Makes a descending pass, and says whether it was kept. Transfer functions need not be
    /// monotone, so a pass may end in states that no longer cover what comes round their loops.
    fn refine(&mut self) -> bool {
        let before = self.states.clone();
        self.descend(true);
        let is_stable = self.back.iter().flatten().all(|(to, state)| self.covers(*to, state));
        if !is_stable {
            self.states = before;
        }
        is_stable
    }

    fn covers(&self, rank: usize, state: &F::State) -> bool {
        self.states[rank].as_ref().is_some_and(|known| state.leq(known))
    }

    /// Runs each block once more, to see that nothing new comes of it.
    fn is_post_fixpoint(&self) -> bool {
        let mut holds = self.covers(0, &self.entry);
        for (&block, state) in self.order.blocks().iter().zip(&self.states) {
            if let Some(state) = state {
                self.flow.run(block, state.clone(), &mut |next, state| {
                    holds &= self.covers(self.order.rank(next), &state);
                });
            }
        }
        holds
    }

    /// Works out each state afresh from those before it.
    fn descend(&mut self, refine_heads: bool) {
        let order = self.order;
        let mut fresh = vec![None; self.states.len()];
        fresh[0] = Some(self.entry.clone());
        for (to, state) in self.back.iter_mut().flat_map(|sent| sent.drain(..)) {
            add(&mut fresh[to], state);
        }
        for (rank, &block) in order.blocks().iter().enumerate() {
            let (new, old) = (fresh[rank].take(), &mut self.states[rank]);
            match (new, &mut *old) {
                (Some(new), Some(old)) if order.is_head(rank) && !new.leq(old) => {
                    _ = old.join(&new)
                }
                _ if order.is_head(rank) && !refine_heads => {}
                (new, old) => *old = new,
            }
            let Some(state) = old.clone() else { continue };
            self.flow.run(block, state, &mut |next, state| match order.rank(next) {
                to if to <= rank => self.back[rank].push((to, state)),
                to => add(&mut fresh[to], state),
            });
        }
    }
}

/// Joins `state` into `slot`, where `None` is bottom.
pub(crate) fn add<S: Lattice>(slot: &mut Option<S>, state: S) {
    match slot {
        Some(old) => _ = old.join(&state),
        None => *slot = Some(state),
    }
}

/// The numbers that the method compares with.
fn constants(cfg: &Cfg) -> Thresholds {
    let compared = cfg.blocks().filter_map(|block| match cfg[block].end {
        Terminator::Branch(cond @ Cond::Compare(..)) => Some(cond.operands()),
        _ => None,
    });
    Thresholds::new(compared.flatten().filter_map(|operand| operand.as_integer()))
}
