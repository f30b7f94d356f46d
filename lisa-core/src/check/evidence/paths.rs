//! Follows a value forwards from its seed to a guard.
//!
//! Paths are run in the analysis' own domain with no joins, so a path ends where a branch is
//! refuted. A branch that the domain cannot decide may hide a correlation that the author knew of,
//! so a path does not count if, after the value was last at stake, it needs such a branch to go one
//! way. Branches on the arguments alone are the exception, since a caller can choose those.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Evidence, Seed};
use crate::domain::AbstractDomain;
use crate::execution::{Handlers, Position};
use crate::ir::{Access, BlockId, Call, Cmp, Cond, Dispatch, Operand, Stmt, Terminator, Var};
use crate::lattice::Lattice;

/// A set of blocks, which takes no allocation in most methods.
#[derive(Default)]
pub(super) struct Blocks(SmallVec<[u64; 4]>);

impl Blocks {
    pub(super) fn contains(&self, block: BlockId) -> bool {
        self.0.get(block.index() / 64).is_some_and(|word| word >> (block.index() % 64) & 1 == 1)
    }

    /// Says whether the block is new.
    pub(super) fn insert(&mut self, block: BlockId) -> bool {
        let is_new = !self.contains(block);
        self.0.resize(self.0.len().max(block.index() / 64 + 1), 0);
        self.0[block.index() / 64] |= 1 << (block.index() % 64);
        is_new
    }
}

/// A path so far.
pub(super) struct Path<S> {
    at: Position,
    pub(super) state: S,
    is_credible: bool,
    /// The key of the case of a switch that it has just passed by.
    passed_case: Option<Var>,
}

impl<S> Path<S> {
    pub(super) fn new(at: Position, state: S) -> Self {
        Path { at, state, is_credible: true, passed_case: None }
    }
}

/// One search from one seed.
pub(super) struct Search<'s> {
    pub(super) seed: Seed,
    pub(super) guard: Position,
    pub(super) conds: &'s [Cond],
    pub(super) region: &'s Blocks,
    pub(super) places: &'s [Access],
    pub(super) max_visits: u32,
    /// The blocks that reach the guard without passing the seed.
    pub(super) upstream: OnceCell<Blocks>,
}

/// The variable that a block's end compares with a constant, as a case of a switch does.
fn case_key(end: Terminator) -> Option<Var> {
    match end {
        Terminator::Branch(Cond::Compare(Cmp::Eq, _, Operand::Var(key), Operand::Const(_))) => {
            Some(key)
        }
        _ => None,
    }
}

impl<D: AbstractDomain> Evidence<'_, D> {
    /// The first state at the guard that `is_wanted` accepts. It is told whether the path is credible.
    pub(super) fn follow(
        &self,
        search: &Search,
        start: Path<D::State>,
        is_wanted: impl Fn(&D::State, bool) -> bool,
    ) -> Option<D::State> {
        let (executor, cfg) = (&self.method.executor, self.body().cfg());
        let program = executor.frame.program();
        let mut visits = FxHashMap::<(BlockId, bool), u32>::default();
        let mut paths = vec![start];
        while let Some(Path { at, mut state, is_credible, passed_case }) = paths.pop() {
            let block = &cfg[at.block];
            let count = visits.entry((at.block, is_credible)).or_default();
            *count += 1;
            if *count > search.max_visits || !self.spend(block.statements.len() + 1) {
                continue;
            }
            let mut caught = Vec::new();
            for (index, statement) in block.statements.iter().enumerate().skip(at.index) {
                if search.guard == (Position { block: at.block, index })
                    && is_wanted(&state, is_credible)
                {
                    return Some(state);
                }
                // Errors that calls raise are part of the plan; those of the runtime are not.
                let mut handlers = match &statement.stmt {
                    Stmt::Call(call) if self.is_bystander(search, call) => continue,
                    Stmt::Call(call) if call.dispatch != Dispatch::Once => {
                        executor.handlers(at.block)
                    }
                    _ => Handlers::none(),
                };
                executor.step_at(Position { index, ..at }, &mut state, &mut handlers);
                if let Stmt::Call(call) = &statement.stmt
                    && program.hierarchy().is_meant_to_throw(program, call.method)
                {
                    state = D::State::bottom();
                }
                let is_expected = |(handler, _): &(BlockId, _)| match &statement.stmt {
                    Stmt::Call(call) => self.is_apt_to_reach(call, at.block, *handler),
                    _ => true,
                };
                caught.extend(handlers.reached().filter(is_expected));
            }
            let (mut next, mut handlers) = (SmallVec::<[_; 2]>::new(), executor.handlers(at.block));
            executor.finish(at.block, state, &mut handlers, |to, state| next.push((to, state)));
            let is_credible_after = match next[..] {
                [(a, _), (b, _)] => {
                    self.stays_credible(search, at.block, [a, b], is_credible, passed_case)
                }
                _ => is_credible,
            };
            // The earliest error is tried first, since later ones may find the value overwritten.
            let caught =
                handlers.reached().chain(caught.into_iter().rev()).map(|edge| (edge, is_credible));
            for ((to, mut state), is_credible) in
                caught.chain(next.into_iter().map(|edge| (edge, is_credible_after)))
            {
                if search.region.contains(to) {
                    executor.cross(at.block, to, &mut state);
                    let at = Position { block: to, index: 0 };
                    paths.push(Path { at, state, is_credible, passed_case: case_key(block.end) });
                }
            }
        }
        None
    }

    /// Whether a path is credible after a branch that can go both `ways`.
    fn stays_credible(
        &self,
        search: &Search,
        block: BlockId,
        ways: [BlockId; 2],
        is_credible: bool,
        passed_case: Option<Var>,
    ) -> bool {
        let end = self.body().cfg()[block].end;
        let Terminator::Branch(cond) = end else { return is_credible };
        // A strict test of a counter is most often right, and what else decides is known to the author.
        if self.is_strict_bound(search.seed)
            && ways.iter().any(|&to| !self.overwrites(search, to))
            && !self.is_swayed(&cond)
        {
            return false;
        }
        let Some(other) = ways.into_iter().find(|&to| !search.region.contains(to)) else {
            return is_credible;
        };
        let is_from_arguments = cond.vars().all(|var| self.variables().is_from_arguments(var));
        if !self.overwrites(search, other) {
            let frame = &self.method.executor.frame;
            return is_credible
                && is_from_arguments
                && frame.program().method(frame.method()).is_exported;
        }
        // A switch over an enum has a case for each constant more often than not.
        let skips_cases = passed_case.is_some()
            && passed_case == case_key(end)
            && !(is_from_arguments && self.is_swayed(&cond));
        !skips_cases && !self.skips_a_loop_known_to_run(block, &cond)
    }

    fn is_strict_bound(&self, seed: Seed) -> bool {
        matches!(seed, Seed::Tested(_, cond @ Cond::Compare(Cmp::Lt | Cmp::Gt, ..))
            if cond.vars().any(|var| self.variables().is_stepped(var)))
    }

    /// Whether a call in a block is apt to raise an error that a handler catches.
    fn is_apt_to_reach(&self, call: &Call, block: BlockId, handler: BlockId) -> bool {
        let program = self.method.executor.frame.program();
        self.body().cfg().handlers(block).into_iter().any(|(to, catches)| {
            to == handler && program.hierarchy().is_apt_to_raise(program, call, catches)
        })
    }

    /// Whether a branch is the test of a loop over something that an earlier test has asked about, as
    /// with `isEmpty()`.
    fn skips_a_loop_known_to_run(&self, block: BlockId, cond: &Cond) -> bool {
        let (cfg, variables) = (self.body().cfg(), self.variables());
        let asked = |cond: &Cond| cond.vars().find_map(|var| variables.asked_of(var));
        let is_earlier_test = |other: BlockId| {
            cfg[other].end_at.offset < cfg[block].end_at.offset
                && !self.method.solution.is_loop_head(other)
                && matches!(cfg[other].end, Terminator::Branch(earlier) if asked(&earlier) == asked(cond))
        };
        self.method.solution.is_loop_head(block)
            && asked(cond).is_some()
            && self.spend(cfg.block_count())
            && cfg.blocks().any(is_earlier_test)
    }

    /// Whether a call into a library is given nothing that holds the value. It could still change
    /// the value by calling back, but hardly does.
    fn is_bystander(&self, search: &Search, call: &Call) -> bool {
        let frame = &self.method.executor.frame;
        let program = frame.program();
        let mut holders = search.places.iter().filter_map(|place| place.operands().next());
        !search.places.is_empty()
            && call.result.is_none()
            && program.method(call.method).owner != program.method(frame.method()).owner
            && program.body(call.method).is_none()
            && program.library().method(call.method).is_none()
            && !holders.any(|holder| call.arguments.contains(&holder))
    }

    /// Whether `block`, which the value does not get through, leads to the guard with another one.
    fn overwrites(&self, search: &Search, block: BlockId) -> bool {
        let find = || self.blocks_before(search.guard.block, search.seed.block());
        block != search.seed.block() && search.upstream.get_or_init(find).contains(block)
    }

    /// The blocks that lead to `last` without passing `first`, and those two.
    pub(super) fn blocks_before(&self, last: BlockId, first: BlockId) -> Blocks {
        let (mut found, mut pending) = (Blocks::default(), vec![last]);
        while let Some(block) = pending.pop() {
            if found.insert(block) && block != first && self.spend(1) {
                pending.extend(self.body().cfg().predecessors(block));
            }
        }
        found
    }
}
