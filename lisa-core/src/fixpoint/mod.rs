//! The fixpoint engine: an ascending phase that widens, then descending passes. It goes backward
//! when it is given a reversed graph.
//!
//! The state that it gives for a block covers every way of entering that block, also when the
//! budget runs out. Builds with debug assertions check that of each result.

mod order;
mod paths;
mod settings;
mod solution;
mod working_set;

pub(crate) use order::Order;
pub(crate) use paths::{Forking, Visit};
pub use settings::{Descending, Fixpoint};
pub(crate) use solution::Solution;
use working_set::Agenda;
pub use working_set::{
    Concurrent, ConcurrentFifo, ConcurrentLifo, Distinct, DuplicateFreeFifo, DuplicateFreeLifo,
    Fifo, Lifo, OrderBased, VisitOnceFifo, VisitOnceLifo, WorkingSet,
};

use crate::events::Operator;
use crate::ir::{BlockId, Cfg};
use crate::lattice::{Lattice, Thresholds};

/// What the blocks of a graph do to a state.
pub(crate) trait Flow {
    type State: Lattice;

    /// Runs a block, and gives `leave` the state on each edge that can be taken.
    fn run(&self, block: BlockId, state: Self::State, leave: &mut dyn FnMut(BlockId, Self::State));

    /// Gets two states ready to be joined or compared, and says whether `known` grew.
    fn align(&self, _known: &mut Self::State, _new: &mut Self::State) -> bool {
        false
    }

    /// Whether a listener wants to be told of joins.
    fn tells_joins(&self) -> bool {
        false
    }

    /// Tells it that the state of a block went from the first to the second, or did not change.
    fn tell_join(
        &self,
        _block: BlockId,
        _operator: Operator,
        _states: [&Self::State; 2],
        _changed: bool,
    ) {
    }

    /// Runs `work` unheard by listeners.
    fn quietly<R>(&self, work: impl FnOnce() -> R) -> R {
        work()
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

impl Fixpoint {
    pub(crate) fn solve<F: Flow>(
        &self,
        cfg: &Cfg,
        flow: &F,
        entry: F::State,
    ) -> Solution<F::State> {
        self.solve_before(usize::MAX, cfg, Order::of(cfg), flow, entry)
    }

    /// As [`solve`](Self::solve), but the blocks after the last loop are
    /// [left](Solution::take_deferred) to the replay, which then runs them just once.
    pub(crate) fn solve_loops<F: Flow>(
        &self,
        cfg: &Cfg,
        flow: &F,
        entry: F::State,
    ) -> Solution<F::State> {
        let order = Order::of(cfg);
        let end = if self.widens_everywhere || self.budget == 0 {
            usize::MAX
        } else {
            order.end_of_loops()
        };
        self.solve_before(end, cfg, order, flow, entry)
    }

    fn solve_before<F: Flow>(
        &self,
        end: usize,
        cfg: &Cfg,
        order: Order,
        flow: &F,
        entry: F::State,
    ) -> Solution<F::State> {
        if end == 0 {
            return Solution::unsolved(order, entry);
        }
        let solver = self.run(cfg, &order, flow, vec![(0, entry)], end);
        debug_assert!(
            flow.quietly(|| solver.is_post_fixpoint()),
            "a domain breaks the lattice laws, or is not deterministic"
        );
        let Solver { states, is_degraded, .. } = solver;
        Solution::new(order, states, is_degraded).deferring(end)
    }

    /// Solves the blocks before the rank `end`. The graph is entered with each seed, at the rank of its
    /// entry or of a loop head.
    fn run<'a, F: Flow>(
        &self,
        cfg: &'a Cfg,
        order: &'a Order,
        flow: &'a F,
        seeds: Vec<(usize, F::State)>,
        end: usize,
    ) -> Solver<'a, F> {
        let size = order.blocks().len();
        let mut solver = Solver {
            cfg,
            flow,
            order,
            seeds,
            end,
            states: Vec::new(),
            back: Vec::new(),
            is_degraded: false,
        };
        solver.states = solver.seeded();
        if size > 1 || order.is_head(0) {
            solver.back.resize_with(size, Vec::new);
            match solver.ascend(self) {
                Ascent::Exact => {}
                Ascent::Widened => solver.refine(self),
                Ascent::OverBudget => {
                    solver.is_degraded = true;
                    for rank in (0..size).filter(|&rank| order.is_head(rank)) {
                        solver.states[rank] = Some(F::State::top());
                    }
                    solver.descend(None, false);
                }
            }
        }
        solver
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
    /// The blocks from this rank on are not run. Their states cover only what the others send.
    end: usize,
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
        let mut thresholds = [None, None];
        let mut growths = vec![0; self.states.len()];
        let mut waiting = Agenda::new((settings.working_set)(), self.states.len());
        self.seeds.iter().for_each(|&(rank, _)| waiting.push(rank));
        while let Some(rank) = waiting.pop() {
            let block = order.blocks()[rank];
            let Some(left) = steps_left.checked_sub(cost(block)) else { return Ascent::OverBudget };
            steps_left = left;
            let Some(state) = self.states[rank].clone() else { continue };
            self.back[rank].clear();
            self.flow.run(block, state, &mut |next, state| {
                let to = order.rank(next);
                if to <= rank {
                    self.back[rank].push((to, state.clone()));
                }
                let changed = match &mut self.states[to] {
                    // Only what comes round a loop is widened, so an inner loop does not lose what
                    // is known of the variables of an outer one.
                    Some(old) if to <= rank || settings.widens_everywhere => {
                        let widenings = u32::checked_sub(growths[to], settings.widening_threshold);
                        let widen = widenings.map(|widenings| {
                            let method = settings.tries_method_constants(widenings).then_some(cfg);
                            &*thresholds[usize::from(method.is_some())]
                                .get_or_insert_with(|| settings.thresholds(method))
                        });
                        let operator =
                            if widen.is_some() { Operator::Widen } else { Operator::Join };
                        let changed = combine(self.flow, next, operator, old, |old| {
                            self.flow.grow(old, state, widen)
                        });
                        growths[to] += u32::from(changed);
                        changed
                    }
                    Some(old) if cfg.incoming(next).nth(1).is_some() => {
                        combine(self.flow, next, Operator::Join, old, |old| {
                            self.flow.grow(old, state, None)
                        })
                    }
                    slot => {
                        *slot = Some(state);
                        true
                    }
                };
                if changed && to < self.end {
                    waiting.push(to);
                }
            });
        }
        let widened = growths.iter().any(|&count| count > settings.widening_threshold);
        if widened { Ascent::Widened } else { Ascent::Exact }
    }

    /// Makes descending passes while they win something. Transfer functions need not be monotone, so
    /// a pass may end in states that no longer cover what comes round their loops; it is then undone.
    fn refine(&mut self, settings: &Fixpoint) {
        let (passes, operator) = match settings.descending {
            Descending::None => return,
            Descending::Meet => {
                (settings.budget.min(settings.descending_passes.into()), Operator::Meet)
            }
            Descending::Narrowing => (settings.budget, Operator::Narrow),
        };
        for pass in 1..=passes {
            let before = self.states.clone();
            self.descend(Some(operator), settings.widens_everywhere);
            if !self.back.iter().flatten().all(|(to, state)| self.covers(*to, state)) {
                self.states = before;
                return;
            }
            let is_same = |(rank, old): (usize, &Option<F::State>)| {
                old.as_ref().is_none_or(|old| self.covers(rank, old))
            };
            if pass == passes || before.iter().enumerate().all(is_same) {
                return;
            }
        }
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
        for (&block, state) in self.order.blocks().iter().zip(&self.states).take(self.end) {
            if let Some(state) = state {
                self.flow.run(block, state.clone(), &mut |next, state| {
                    holds &= covers(self.order.rank(next), &state);
                });
            }
        }
        holds
    }

    /// Works out each state afresh from those before it. One that was widened shrinks by `operator`,
    /// if there is one.
    fn descend(&mut self, operator: Option<Operator>, is_everywhere: bool) {
        let (order, flow) = (self.order, self.flow);
        let mut fresh = self.seeded();
        for (to, state) in self.back.iter_mut().flat_map(|sent| sent.drain(..)) {
            flow.add(&mut fresh[to], state);
        }
        for (rank, &block) in order.blocks().iter().enumerate() {
            let (new, old) = (fresh[rank].take(), &mut self.states[rank]);
            let is_head = order.is_head(rank);
            match (new, &mut *old, operator) {
                (Some(new), Some(old), _)
                    if (is_head || is_everywhere) && !flow.covers(old, &new) =>
                {
                    combine(flow, block, Operator::Join, old, |old| flow.grow(old, new, None));
                }
                (.., None) if is_head => {}
                (Some(mut new), Some(old), Some(Operator::Narrow)) if is_head || is_everywhere => {
                    combine(flow, block, Operator::Narrow, old, |old| {
                        flow.align(old, &mut new) | old.narrow(&new)
                    });
                }
                // The new state is the lesser, and so the meet.
                (Some(new), Some(old), _) if is_head => {
                    combine(flow, block, Operator::Meet, old, |old| {
                        let changes = flow.tells_joins() && !old.leq(&new);
                        old.lower_to(new);
                        changes
                    });
                }
                (new, old, _) => *old = new,
            }
            let Some(state) = old.as_ref().filter(|_| rank < self.end).cloned() else { continue };
            self.flow.run(block, state, &mut |next, state| match order.rank(next) {
                to if to <= rank => self.back[rank].push((to, state)),
                to => self.flow.add(&mut fresh[to], state),
            });
        }
    }
}

/// Changes the state of a block, and tells the listeners.
fn combine<F: Flow>(
    flow: &F,
    block: BlockId,
    operator: Operator,
    state: &mut F::State,
    change: impl FnOnce(&mut F::State) -> bool,
) -> bool {
    let before = flow.tells_joins().then(|| state.clone());
    let changed = change(state);
    before.inspect(|before| flow.tell_join(block, operator, [before, state], changed));
    changed
}

/// Joins `state` into `slot`, where `None` is bottom.
pub(crate) fn add<S: Lattice>(slot: &mut Option<S>, state: S) {
    match slot {
        Some(old) => _ = old.join(&state),
        None => *slot = Some(state),
    }
}
