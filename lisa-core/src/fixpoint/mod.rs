//! The fixpoint engine: an ascending phase that widens at loop heads, then descending passes.
//!
//! The state that it gives for a block covers every way of entering that block, also when the
//! budget runs out. Builds with debug assertions check that of each result.

mod order;
mod paths;
mod working_set;

use std::sync::Arc;

pub(crate) use order::Order;
pub(crate) use paths::{Forking, Visit};
pub use working_set::{Fifo, Lifo, OrderBased, WorkingSet};

use crate::ir::{BlockId, Cfg, Cond, Terminator};
use crate::lattice::{Lattice, Thresholds};

/// How often a loop head is widened to the method's own constants. A method can have thousands.
pub(crate) const WIDENINGS_TO_CONSTANTS: u32 = 3;

/// What the blocks of a graph do to a state.
pub(crate) trait Flow {
    type State: Lattice;

    /// Runs a block, and gives `leave` the state on each edge that can be taken.
    fn run(&self, block: BlockId, state: Self::State, leave: &mut dyn FnMut(BlockId, Self::State));

    /// Gets two states ready to be joined or compared, and says whether `known` grew.
    fn align(&self, _known: &mut Self::State, _new: &mut Self::State) -> bool {
        false
    }

    /// Joins `new` into `known`, or widens it, and says whether that grew.
    fn grow(
        &self,
        known: &mut Self::State,
        mut new: Self::State,
        widen: Option<&Thresholds>,
    ) -> bool {
        self.align(known, &mut new)
            | match widen {
                Some(thresholds) => known.widen(&new, thresholds),
                None => known.join(&new),
            }
    }

    /// Joins `new` into `slot`, where `None` is bottom.
    fn add(&self, slot: &mut Option<Self::State>, new: Self::State) {
        match slot {
            Some(known) => _ = self.grow(known, new, None),
            None => *slot = Some(new),
        }
    }

    fn covers(&self, known: &Self::State, new: &Self::State) -> bool {
        new.leq(known) || {
            let (mut known, mut new) = (known.clone(), new.clone());
            !self.align(&mut known, &mut new) && new.leq(&known)
        }
    }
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
    pub(crate) recursion_widening_threshold: u32,
    pub(crate) unroll: u32,
    pub(crate) partitions: u32,
    pub(crate) steps: u64,
    working_set: Arc<dyn Fn() -> Box<dyn WorkingSet> + Send + Sync>,
}

impl Default for Fixpoint {
    fn default() -> Self {
        Fixpoint {
            widening_threshold: 1,
            descending_passes: 1,
            budget: 200,
            recursion_widening_threshold: 3,
            unroll: 0,
            partitions: 1,
            steps: 2_000_000,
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

    /// How often the entry or the result of a recursive method may grow by a join before it is
    /// widened. The default is 3.
    pub fn recursion_widening_threshold(mut self, joins: u32) -> Self {
        self.recursion_widening_threshold = joins;
        self
    }

    /// In a whole program, how many iterations of each loop are analysed apart from the rest. The
    /// default is 0.
    pub fn unroll(mut self, iterations: u32) -> Self {
        self.unroll = iterations;
        self
    }

    /// In a whole program, how many paths through a method are kept apart where they meet. The
    /// default is 1.
    pub fn partitions(mut self, paths: u32) -> Self {
        self.partitions = paths.max(1);
        self
    }

    /// How many statements of a whole program may be run before it is degraded: no more loops are
    /// then unrolled, and further callers of a method share one context. The default is 2,000,000.
    pub fn steps(mut self, statements: u64) -> Self {
        self.steps = statements;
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
        let solver = self.run(cfg, &order, flow, vec![(0, entry)]);
        debug_assert!(
            solver.is_post_fixpoint(),
            "a domain breaks the lattice laws, or is not deterministic"
        );
        let Solver { states, is_degraded, .. } = solver;
        Solution { states, order, is_degraded }
    }

    /// Solves a graph that is entered with each seed, at the rank of its entry or of a loop head.
    fn run<'a, F: Flow>(
        &self,
        cfg: &'a Cfg,
        order: &'a Order,
        flow: &'a F,
        seeds: Vec<(usize, F::State)>,
    ) -> Solver<'a, F> {
        let size = order.blocks().len();
        let mut solver = Solver {
            cfg,
            flow,
            order,
            seeds,
            states: Vec::new(),
            back: Vec::new(),
            is_degraded: false,
        };
        solver.states = solver.seeded();
        if size > 1 || order.is_head(0) {
            solver.back.resize_with(size, Vec::new);
            match solver.ascend(self) {
                Ascent::Exact => {}
                Ascent::Widened => _ = (0..self.descending_passes).all(|_| solver.refine()),
                Ascent::OverBudget => {
                    solver.is_degraded = true;
                    for rank in (0..size).filter(|&rank| order.is_head(rank)) {
                        solver.states[rank] = Some(F::State::top());
                    }
                    solver.descend(false);
                }
            }
        }
        solver
    }
}

/// The state on entry to each block.
pub(crate) struct Solution<S> {
    states: Vec<Option<S>>,
    pub(crate) order: Order,
    pub(crate) is_degraded: bool,
}

impl<S> Solution<S> {
    /// The join of the visits of each block.
    pub(crate) fn of_visits(order: &Order, flow: &impl Flow<State = S>, visits: &[Visit<S>]) -> Self
    where
        S: Clone,
    {
        let mut states = vec![None; order.blocks().len()];
        for visit in visits {
            flow.add(&mut states[order.rank(visit.block)], visit.state.clone());
        }
        Solution { states, order: order.clone(), is_degraded: false }
    }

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
    seeds: Vec<(usize, F::State)>,
    is_degraded: bool,
    states: Vec<Option<F::State>>,
    /// What each block last sent along its backward edges, and to which head.
    back: Vec<Vec<(usize, F::State)>>,
}

impl<F: Flow> Solver<'_, F> {
    fn seeded(&self) -> Vec<Option<F::State>> {
        let mut states = vec![None; self.order.blocks().len()];
        self.seeds.iter().for_each(|(rank, state)| states[*rank] = Some(state.clone()));
        states
    }

    fn ascend(&mut self, settings: &Fixpoint) -> Ascent {
        let (cfg, order) = (self.cfg, self.order);
        let cost = |block: BlockId| cfg[block].statements.len() as u64 + 1;
        let size: u64 = order.blocks().iter().map(|&block| cost(block)).sum();
        let mut steps_left = size.saturating_mul(settings.budget);
        let mut thresholds = None;
        let mut growths = vec![0; self.states.len()];
        let mut is_waiting = vec![false; self.states.len()];
        let mut waiting = (settings.working_set)();
        for &(rank, _) in &self.seeds {
            is_waiting[rank] = true;
            waiting.push(rank);
        }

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
                        let plain;
                        let widen = match u32::checked_sub(growths[to], settings.widening_threshold)
                        {
                            None => None,
                            Some(widenings) if widenings < WIDENINGS_TO_CONSTANTS => {
                                Some(&*thresholds.get_or_insert_with(|| constants(cfg)))
                            }
                            Some(_) => {
                                plain = Thresholds::default();
                                Some(&plain)
                            }
                        };
                        let changed = self.flow.grow(old, state.clone(), widen);
                        growths[to] += u32::from(changed);
                        self.back[rank].push((to, state));
                        changed
                    }
                    Some(old) if cfg.incoming(next).nth(1).is_some() => {
                        self.flow.grow(old, state, None)
                    }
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
        self.states[rank].as_ref().is_some_and(|known| self.flow.covers(known, state))
    }

    /// Runs each block once more, to see that nothing new comes of it.
    fn is_post_fixpoint(&self) -> bool {
        // A state that lacks an object is given any of its cells' values, while the join that took
        // the state in needed just one of them to fit. The two cannot be compared afterwards.
        let lacks_cells = |known: &F::State, state: &F::State| {
            let mut aligned = state.clone();
            !self.flow.align(&mut known.clone(), &mut aligned) && !aligned.leq(state)
        };
        let covers = |rank: usize, state: &F::State| {
            self.covers(rank, state)
                || self.states[rank].as_ref().is_some_and(|known| lacks_cells(known, state))
        };
        let mut holds = self.seeds.iter().all(|(rank, state)| covers(*rank, state));
        for (&block, state) in self.order.blocks().iter().zip(&self.states) {
            if let Some(state) = state {
                self.flow.run(block, state.clone(), &mut |next, state| {
                    holds &= covers(self.order.rank(next), &state);
                });
            }
        }
        holds
    }

    /// Works out each state afresh from those before it.
    fn descend(&mut self, refine_heads: bool) {
        let order = self.order;
        let mut fresh = self.seeded();
        for (to, state) in self.back.iter_mut().flat_map(|sent| sent.drain(..)) {
            self.flow.add(&mut fresh[to], state);
        }
        for (rank, &block) in order.blocks().iter().enumerate() {
            let (new, old) = (fresh[rank].take(), &mut self.states[rank]);
            match (new, &mut *old) {
                (Some(new), Some(old)) if order.is_head(rank) && !self.flow.covers(old, &new) => {
                    _ = self.flow.grow(old, new, None)
                }
                _ if order.is_head(rank) && !refine_heads => {}
                (new, old) => *old = new,
            }
            let Some(state) = old.clone() else { continue };
            self.flow.run(block, state, &mut |next, state| match order.rank(next) {
                to if to <= rank => self.back[rank].push((to, state)),
                to => self.flow.add(&mut fresh[to], state),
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
pub(crate) fn constants(cfg: &Cfg) -> Thresholds {
    let compared = cfg.blocks().filter_map(|block| match cfg[block].end {
        Terminator::Branch(cond @ Cond::Compare(..)) => Some(cond.operands()),
        _ => None,
    });
    Thresholds::new(compared.flatten().filter_map(|operand| operand.as_integer()))
}
