//! Evidence for `likely`: a value that the code wrote or tested for, and a path that takes it to a
//! guard and breaks it.

mod paths;
mod seeds;
mod variables;

use std::cell::{Cell as Counter, OnceCell};

use smallvec::SmallVec;

use crate::Answer;
use crate::domain::{AbstractDomain, Cell};
use crate::execution::{Analysed, Handlers, Position};
use crate::ir::{BinaryOp, Body, Cmp, Cond, Const, Expr, Operand, Stmt, Var};
use crate::lattice::Lattice;
use crate::program::Kind;
use crate::summary::NullReturn;
use paths::{Path, Search};
pub(super) use seeds::Seed;
use seeds::Seeds;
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
        let Seeds { seeds, region, places } = Seeds::find(self.body(), guard, &subjects);
        let declared = executor.frame.program().method(executor.frame.method());
        let max_visits = if is_reference { VISITS_OF_NULL } else { VISITS_OF_NUMBER };
        seeds.into_iter().find_map(|seed| {
            if is_certain {
                return self.method.solution.at(seed.block()).map(|_| (seed, state.clone()));
            }
            let upstream = OnceCell::new();
            let search = Search {
                seed,
                guard,
                conds,
                region: &region,
                places: &places,
                max_visits,
                upstream,
            };
            match seed {
                Seed::Made(_) => None,
                // An array is most often filled by a loop, which a path would skip.
                Seed::Default(at) if !matches!(self.method.statement(at)?.stmt, Stmt::New(..)) => {
                    None
                }
                _ if is_reference
                    && declared.has_generated_nulls
                    && !seed.is_named(self.body()) =>
                {
                    None
                }
                Seed::Returned(at) if self.null_return(at).is_none() => None,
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
                return Path::new(at, self.method.state_at(at));
            }
            Seed::Flagged(at, var) => {
                let mut state = self.method.state_at(at);
                executor.assume(&mut state, &!Cond::not_null(var));
                return Path::new(at, state);
            }
            Seed::Returned(at) => return self.start_after_call(at),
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
        Path::new(Position { block: edge.to, index: 0 }, state)
    }

    /// The `return null` in the callee of the call at a position.
    pub(super) fn null_return(&self, at: Position) -> Option<Box<NullReturn>> {
        let Stmt::Call(call) = &self.method.statement(at)?.stmt else { return None };
        self.method.executor.callees.summary(call).null_return.clone()
    }

    fn start_after_call(&self, at: Position) -> Path<D::State> {
        let (executor, after) = (&self.method.executor, Position { index: at.index + 1, ..at });
        self.spend(at.index);
        let mut state = self.method.state_at(after);
        if let (Some(Stmt::Call(call)), Some(null)) =
            (self.method.statement(at).map(|s| &s.stmt), self.null_return(at))
        {
            let conds = null.conds.iter().filter_map(|cond| cond.instantiate(&call.arguments));
            conds
                .chain(call.result.map(|result| !Cond::not_null(result)))
                .for_each(|cond| executor.assume(&mut state, &cond));
        }
        Path::new(after, state)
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
