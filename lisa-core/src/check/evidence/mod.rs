//! Evidence for `likely`: a value that the code wrote or tested for, and a path that takes it to a
//! guard and breaks it.
//!
//! Paths are run in the analysis' own domain with no joins, so a path ends where a branch is
//! refuted. A branch that the domain cannot decide may hide a correlation that the author knew of,
//! so a path does not count if, after the value was last at stake, it needs such a branch to go one
//! way. Branches on the arguments alone are the exception, since a caller can choose those.

mod seeds;
mod variables;

use std::cell::{Cell as Counter, OnceCell};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::Answer;
use crate::domain::{AbstractDomain, Cell};
use crate::execution::{Analysed, Handlers, Position};
use crate::ir::{
    BinaryOp, BlockId, Body, Cmp, Cond, Const, Dispatch, Expr, Operand, Stmt, Terminator, Var,
};
use crate::lattice::Lattice;
use crate::program::Kind;
use seeds::{Seed, Seeds};
use variables::Variables;

/// How many statements the search may run in one method. Evidence only ranks, so running out hides
/// no warning.
const STEPS_PER_METHOD: usize = 100_000;
/// How often the paths from one seed may enter a block. A null keeps its value round a loop; a
/// number that is stepped round it is no longer the one that the code named.
const VISITS_OF_NULL: u32 = 12;
const VISITS_OF_NUMBER: u32 = 1;

pub(super) struct Evidence<'a, D: AbstractDomain> {
    method: &'a Analysed<'a, D>,
    steps_left: Counter<usize>,
    variables: OnceCell<Variables>,
}

/// A path so far.
struct Path<S> {
    at: Position,
    state: S,
    is_credible: bool,
}

/// One search from one seed.
struct Search<'s> {
    seed: Seed,
    guard: Position,
    conds: &'s [Cond],
    region: &'s FxHashSet<BlockId>,
    max_visits: u32,
    /// The blocks that reach the guard without passing the seed.
    upstream: OnceCell<FxHashSet<BlockId>>,
}

impl<'a, D: AbstractDomain> Evidence<'a, D> {
    pub(super) fn new(method: &'a Analysed<'a, D>) -> Self {
        Evidence { method, steps_left: STEPS_PER_METHOD.into(), variables: OnceCell::new() }
    }

    fn body(&self) -> &'a Body {
        self.method.executor.frame.body()
    }

    fn spend(&self, steps: usize) -> bool {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
        self.steps_left.get() > 0
    }

    /// A seed, and the state in which a path from it breaks `conds` at `guard`.
    pub(super) fn find(
        &self,
        guard: Position,
        state: &D::State,
        conds: &[Cond],
    ) -> Option<(Seed, D::State)> {
        let executor = &self.method.executor;
        let is_certain = executor.holds(state, conds) == Answer::No;
        // A failure that is certain needs only its origin. Otherwise, types are no evidence.
        let open = conds.iter().filter(|&&cond| {
            (is_certain || matches!(cond, Cond::Compare(..)))
                && executor.holds(state, &[cond]) != Answer::Yes
        });
        let subjects: SmallVec<[Var; 4]> = open.flat_map(Cond::vars).collect();
        let is_reference = self.body().kind(*subjects.first()?) == Kind::Ref;
        if !self.spend(1) {
            return None;
        }
        let Seeds { seeds, region } = Seeds::find(self.body(), guard, &subjects);
        let declared = executor.frame.program().method(executor.frame.method());
        let max_visits = if is_reference { VISITS_OF_NULL } else { VISITS_OF_NUMBER };
        seeds.into_iter().find_map(|seed| {
            if is_certain {
                return self.method.solution.at(seed.block()).map(|_| (seed, state.clone()));
            }
            let upstream = OnceCell::new();
            let search = Search { seed, guard, conds, region: &region, max_visits, upstream };
            match seed {
                // An array is most often filled by a loop, which a path would skip.
                Seed::Made(at) | Seed::Default(at)
                    if !matches!(self.method.statement(at)?.stmt, Stmt::New(..)) =>
                {
                    None
                }
                _ if is_reference
                    && declared.has_generated_nulls
                    && !seed.is_named(self.body()) =>
                {
                    None
                }
                Seed::Tested(_, cond @ Cond::Compare(op, ..)) if op != Cmp::Eq => {
                    let strides = cond.vars().any(|var| self.variables().is_striding(var));
                    let failing = (!strides).then(|| self.follow(&search))??;
                    self.fails_narrowly(&failing, conds).then_some((seed, failing))
                }
                _ => Some((seed, self.follow(&search)?)),
            }
        })
    }

    /// The path that starts at a seed, with a tested value at the very edge of what the test allows.
    fn start(&self, seed: Seed) -> Path<D::State> {
        let executor = &self.method.executor;
        let (edge, cond) = match seed {
            Seed::Written(at) | Seed::Made(at) | Seed::Default(at) => {
                return Path { at, state: self.method.state_at(at), is_credible: true };
            }
            Seed::Tested(edge, cond) => (edge, cond),
        };
        let index = self.body().cfg()[edge.from].statements.len();
        self.spend(index);
        let mut state = self.method.state_at(Position { block: edge.from, index });
        executor.assume(&mut state, &cond);
        if let Cond::Compare(op, kind, left, mut right) = cond
            && kind.is_integer()
            && !state.is_bottom()
        {
            if let Cmp::Lt | Cmp::Gt = op {
                let step = Operand::Const(Const::integer(kind, if op == Cmp::Lt { -1 } else { 1 }));
                let next = executor.frame.name(Cell::Scratch(kind));
                let stmt = Stmt::Assign(next, Expr::Binary(BinaryOp::Add, kind, right, step));
                executor.step(&mut state, &stmt, &mut Handlers::none());
                right = next.into();
            }
            executor.assume(&mut state, &Cond::Compare(Cmp::Eq, kind, left, right));
        }
        Path { at: Position { block: edge.to, index: 0 }, state, is_credible: true }
    }

    fn follow(&self, search: &Search) -> Option<D::State> {
        let (executor, cfg) = (&self.method.executor, self.body().cfg());
        let mut visits = FxHashMap::<(BlockId, bool), u32>::default();
        let mut paths = vec![self.start(search.seed)];
        while let Some(Path { at, mut state, is_credible }) = paths.pop() {
            let block = &cfg[at.block];
            let count = visits.entry((at.block, is_credible)).or_default();
            *count += 1;
            if *count > search.max_visits || !self.spend(block.statements.len() + 1) {
                continue;
            }
            let mut handlers = executor.handlers(at.block);
            for (index, statement) in block.statements.iter().enumerate().skip(at.index) {
                if is_credible
                    && search.guard == (Position { block: at.block, index })
                    && executor.holds(&state, search.conds) == Answer::No
                {
                    return Some(state);
                }
                // Errors that calls raise are part of the plan; those of the runtime are not.
                match &statement.stmt {
                    stmt @ Stmt::Call(call) if call.dispatch != Dispatch::Once => {
                        executor.step(&mut state, stmt, &mut handlers);
                    }
                    stmt => executor.step(&mut state, stmt, &mut Handlers::none()),
                }
            }
            let mut next = SmallVec::<[_; 2]>::new();
            executor.finish(at.block, state, &mut handlers, |to, state| next.push((to, state)));
            let mut is_credible_after = is_credible;
            if let (Terminator::Branch(cond), [(a, _), (b, _)]) = (block.end, &next[..])
                && let Some(&other) = [a, b].into_iter().find(|to| !search.region.contains(to))
            {
                is_credible_after = self.overwrites(search, other)
                    || (is_credible && self.is_callers_choice(&cond));
            }
            let caught = handlers.reached().map(|(to, state)| (to, state, is_credible));
            let normal = next.into_iter().map(|(to, state)| (to, state, is_credible_after));
            for (block, mut state, is_credible) in caught.chain(normal) {
                if search.region.contains(&block) {
                    executor.cross(at.block, block, &mut state);
                    paths.push(Path { at: Position { block, index: 0 }, state, is_credible });
                }
            }
        }
        None
    }

    /// Whether `block`, which the value does not get through, leads to the guard with another one.
    fn overwrites(&self, search: &Search, block: BlockId) -> bool {
        let upstream = search.upstream.get_or_init(|| {
            let mut upstream = FxHashSet::default();
            let mut pending = vec![search.guard.block];
            while let Some(block) = pending.pop() {
                if upstream.insert(block) && block != search.seed.block() && self.spend(1) {
                    pending.extend(self.body().cfg().predecessors(block));
                }
            }
            upstream
        });
        block != search.seed.block() && upstream.contains(&block)
    }

    fn is_callers_choice(&self, cond: &Cond) -> bool {
        let frame = &self.method.executor.frame;
        frame.program().method(frame.method()).is_exported
            && cond.vars().all(|var| self.variables().is_from_arguments(var))
    }

    fn variables(&self) -> &Variables {
        self.variables.get_or_init(|| Variables::of(self.body()))
    }

    /// Whether a guard fails by just one, as it does when a comparison is slightly wrong. A wider
    /// miss at the edge of a test shows only that the test was about something else.
    fn fails_narrowly(&self, state: &D::State, conds: &[Cond]) -> bool {
        let executor = &self.method.executor;
        let number = |operand| executor.facts(state, operand).range.single();
        conds.iter().any(|cond| match *cond {
            Cond::Compare(Cmp::Lt | Cmp::Gt | Cmp::Ne, kind, left, right) => {
                executor.holds(state, &[Cond::Compare(Cmp::Eq, kind, left, right)]) == Answer::Yes
            }
            Cond::Compare(op, _, left, right) => number(left)
                .zip(number(right))
                .is_some_and(|(left, right)| !op.holds(left, right) && left.abs_diff(right) == 1),
            _ => false,
        })
    }
}
