//! Bounded unrolling and trace partitioning (Rival and Mauborgne, 2007).
//!
//! States are first sent along the graph without being joined, as long as the bounds allow. What
//! reaches a loop head after that is left to the fixpoint. A block is so given several states, which
//! together cover every way of entering it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Fixpoint, Flow, Order};
use crate::ir::{BlockId, Cfg};

/// A flow that tells the runs of a block apart.
pub(crate) trait Forking: Flow {
    /// The runs that follow have this number. That of the fixpoint's is 0.
    fn number_runs(&self, number: u32);

    /// Whether what the runs that follow send out of the method counts. The fixpoint's iterates
    /// may cover more than its result does.
    fn count_exits(&self, counts: bool);

    /// Whether some execution may by now have left the method, or stopped in it.
    fn has_left(&self) -> bool;

    /// Notes that some execution may stay in a loop for ever.
    fn may_diverge(&self);

    /// Whether there is budget left to keep states apart.
    fn may_fork(&self) -> bool;
}

/// One of the states in which a block is entered.
pub(crate) struct Visit<S> {
    pub(crate) block: BlockId,
    pub(crate) state: S,
    pub(crate) number: u32,
    /// Whether every execution of the method gets here.
    pub(crate) is_sure: bool,
}

/// When a block is taken up. A loop head that is entered again waits for the rest of its loop.
type Turn = (usize, Option<Reverse<usize>>);

impl Fixpoint {
    /// The visits of a graph's blocks, and whether it ran over its budget.
    pub(crate) fn explore<F: Forking>(
        &self,
        cfg: &Cfg,
        order: &Order,
        flow: &F,
        entry: F::State,
    ) -> (Vec<Visit<F::State>>, bool) {
        let mut waiting = BTreeMap::<Turn, Vec<F::State>>::from([((0, None), vec![entry])]);
        let mut seeds = BTreeMap::<usize, Option<F::State>>::new();
        // For each loop head, its rounds since the loop was entered, and the visits of the last.
        let mut rounds = BTreeMap::<usize, (u32, std::ops::Range<usize>)>::new();
        let mut visits: Vec<Visit<F::State>> = Vec::new();
        flow.count_exits(true);
        while let Some(((rank, again), mut states)) = waiting.pop_first() {
            let rank = again.map_or(rank, |Reverse(head)| head);
            if order.is_head(rank) {
                let (count, last) =
                    rounds.get(&rank).filter(|_| again.is_some()).cloned().unwrap_or_default();
                let before = states.len();
                states.retain(|state| {
                    !visits[last.clone()].iter().any(|old| flow.covers(&old.state, state))
                });
                if count >= self.unroll || !flow.may_fork() {
                    states
                        .drain(..)
                        .for_each(|state| flow.add(seeds.entry(rank).or_default(), state));
                }
                if states.len() < before {
                    flow.may_diverge();
                }
                rounds.insert(rank, (count + 1, visits.len()..visits.len() + states.len()));
            }
            let is_alone = states.len() == 1 && waiting.is_empty();
            for state in states {
                let (block, number) = (order.blocks()[rank], visits.len() as u32 + 1);
                let is_sure = is_alone && !flow.has_left();
                visits.push(Visit { block, state: state.clone(), number, is_sure });
                flow.number_runs(number);
                flow.run(block, state, &mut |next, state| {
                    let to = order.rank(next);
                    let turn = if to <= rank {
                        (order.end_of_loop(cfg, to), Some(Reverse(to)))
                    } else {
                        (to, None)
                    };
                    let apart = waiting.entry(turn).or_default();
                    let has_room = apart.len() < self.partitions as usize && flow.may_fork();
                    let is_known = has_room && apart.iter().any(|known| flow.covers(known, &state));
                    match apart.last_mut() {
                        Some(last) if !has_room => _ = flow.grow(last, state, None),
                        _ if is_known => {}
                        _ => apart.push(state),
                    }
                });
            }
        }

        let seeds: Vec<_> =
            seeds.into_iter().filter_map(|(rank, state)| Some((rank, state?))).collect();
        if seeds.is_empty() {
            return (visits, false);
        }
        flow.number_runs(0);
        flow.count_exits(false);
        let solver = self.run(cfg, order, flow, seeds, usize::MAX);
        flow.count_exits(true);
        for (&block, state) in order.blocks().iter().zip(solver.states) {
            if let Some(state) = state {
                flow.run(block, state.clone(), &mut |_, _| {});
                visits.push(Visit { block, state, number: 0, is_sure: false });
            }
        }
        (visits, solver.is_degraded)
    }
}
