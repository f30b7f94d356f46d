//! Evidence that a comparison is off by one: the last value that it lets through breaks a guard, or
//! is the only one that is not proved to meet it.

use smallvec::SmallVec;

use super::habits;
use super::paths::Search;
use super::{Evidence, Path, Seed, Seeds};
use crate::Answer;
use crate::domain::{AbstractDomain, Cell};
use crate::execution::{Handlers, Position};
use crate::ir::{BinaryOp, Cmp, Cond, Const, Edge, Expr, Operand, Stmt, Var};
use crate::lattice::Lattice;
use crate::program::Kind;

/// How many statements before its guard an index is looked for.
const NEAR: usize = 16;

/// No evidence needs a longer array, near whose end an index could wrap.
const USUAL_LENGTH: i32 = 1 << 30;

/// The lesser and the greater side of a test that lets two variables be equal.
fn inclusive(cond: Cond) -> Option<(Var, Var)> {
    match cond {
        Cond::Compare(Cmp::Le, Kind::Int, lesser, greater)
        | Cond::Compare(Cmp::Ge, Kind::Int, greater, lesser) => lesser.var().zip(greater.var()),
        _ => None,
    }
}

impl<D: AbstractDomain> Evidence<'_, D> {
    /// The path along an edge on which `cond` holds.
    pub(super) fn start_on(&self, edge: Edge, cond: Cond) -> Path<D::State> {
        let executor = &self.method.executor;
        let index = self.body().cfg()[edge.from].statements.len();
        self.spend(index);
        let mut state = self.method.state_at(Position { block: edge.from, index });
        for var in cond.vars() {
            for belief in self.variables().beliefs(var) {
                executor.step(&mut state, &belief, &mut Handlers::none());
            }
        }
        executor.assume(&mut state, &cond);
        for length in cond.vars().filter(|var| var.is_length()) {
            executor.assume(&mut state, &Cond::ints(length, Cmp::Le, USUAL_LENGTH));
        }
        Path::new(Position { block: edge.to, index: 0 }, state)
    }

    /// The same, with a tested number at the very edge of what the test allows.
    pub(super) fn start_at_limit(&self, edge: Edge, cond: Cond) -> Path<D::State> {
        let (executor, mut path) = (&self.method.executor, self.start_on(edge, cond));
        if let Cond::Compare(op, kind, left, mut right) = cond
            && kind.is_integer()
            && !path.state.is_bottom()
        {
            if let Cmp::Lt | Cmp::Gt = op {
                let step = Operand::Const(Const::integer(kind, if op == Cmp::Lt { -1 } else { 1 }));
                let next = executor.frame.name(Cell::Scratch(kind));
                let stmt = Stmt::Assign(next, Expr::Binary(BinaryOp::Add, kind, right, step));
                executor.step(&mut path.state, &stmt, &mut Handlers::none());
                right = next.into();
            }
            executor.assume(&mut path.state, &Cond::Compare(Cmp::Eq, kind, left, right));
        }
        path
    }

    /// The state in which the last value that `cond` lets through breaks the guard.
    pub(super) fn off_by_one(
        &self,
        search: &Search,
        edge: Edge,
        cond: Cond,
    ) -> Option<(Seed, D::State)> {
        let executor = &self.method.executor;
        // A loop up to and including the very length is suspect however it steps, and whatever else it tests.
        let is_blatant = inclusive(cond).is_some_and(|(counter, bound)| {
            self.method.solution.is_loop_head(edge.from)
                && bound.is_length()
                && search.conds.contains(&Cond::ints(counter, Cmp::Lt, bound))
        });
        if !is_blatant && cond.vars().any(|var| self.strides_at(edge.from, var)) {
            return None;
        }
        let is_wanted =
            |state: &D::State, is_credible| (is_credible || is_blatant) && !state.is_bottom();
        let arrive = |path| self.follow(search, path, is_wanted);
        let mut state = arrive(self.start_at_limit(edge, cond))?;
        if executor.holds(&state, search.conds) == Answer::No {
            let is_excused =
                || self.ends_a_sure_search(edge) || self.picks_by_sign(edge, cond, search);
            let is_slip = self.fails_narrowly(&state, search.conds) && !is_excused();
            return is_slip.then_some((search.seed, state));
        }
        // On the way out of a loop it is the counter that is the greater.
        let (counter, bound) = inclusive(cond).filter(|own| !self.variables().is_stepped(own.1))?;
        let is_sure = |state: &D::State, cond| executor.holds(state, &[cond]) == Answer::Yes;
        let (index, length) = self.open_bound(&state, search.conds)?;
        let is_tight = is_sure(&state, Cond::ints(index, Cmp::Le, length))
            && arrive(self.start_on(edge, Cond::ints(counter, Cmp::Lt, bound)))
                .is_some_and(|state| is_sure(&state, Cond::ints(index, Cmp::Lt, length)));
        let seed = if is_tight {
            search.seed
        } else if is_sure(&state, Cond::ints(index, Cmp::Ge, counter))
            && self.overruns(edge, counter, bound)
        {
            Seed::Overrun(edge, cond)
        } else {
            return None;
        };
        executor.assume(&mut state, &Cond::ints(index, Cmp::Eq, length));
        (!state.is_bottom()).then_some((seed, state))
    }

    /// The index, and the length that it is not proved to stay below.
    fn open_bound(&self, state: &D::State, conds: &[Cond]) -> Option<(Operand, Var)> {
        conds.iter().find_map(|&cond| match cond {
            Cond::Compare(Cmp::Lt, _, index, Operand::Var(length)) if length.is_length() => {
                (self.method.executor.holds(state, &[cond]) != Answer::Yes)
                    .then_some((index, length))
            }
            _ => None,
        })
    }

    /// A loop that [overruns](Self::overruns), and whose counter is a term or a factor of the index.
    pub(super) fn overrun_in_a_term(
        &self,
        guard: Position,
        state: &D::State,
        conds: &[Cond],
    ) -> Option<(Seed, D::State)> {
        let (index, length) = self.open_bound(state, conds)?;
        let before = &self.body().cfg()[guard.block].statements[..guard.index];
        let mut terms = SmallVec::<[Var; 4]>::from_iter(index.var());
        for statement in before.iter().rev().take(NEAR) {
            if let Stmt::Assign(
                sum,
                Expr::Binary(BinaryOp::Add | BinaryOp::Mul, _, Operand::Var(a), b),
            ) = statement.stmt
                && terms.contains(&sum)
                && b.as_integer().is_none_or(|number| number > 0)
            {
                terms.extend([a].into_iter().chain(b.var()));
            }
        }
        let terms = terms.get(1..).filter(|terms| !terms.is_empty())?;
        let seed = Seeds::find(self.body(), guard, terms).seeds.into_iter().find_map(|seed| {
            let Seed::Tested(edge, cond) = seed else { return None };
            let (counter, bound) = inclusive(cond).filter(|own| terms.contains(&own.0))?;
            let is_plain =
                !self.variables().is_stepped(bound) && !self.strides_at(edge.from, counter);
            (is_plain && self.overruns(edge, counter, bound)).then_some(Seed::Overrun(edge, cond))
        })?;
        let mut failing = state.clone();
        self.method.executor.assume(&mut failing, &Cond::ints(index, Cmp::Eq, length));
        (!failing.is_bottom()).then_some((seed, failing))
    }

    /// Whether an edge enters a loop that counts up to and including a number of elements. One that
    /// counts from 1 has its reasons.
    fn overruns(&self, edge: Edge, counter: Var, bound: Var) -> bool {
        let executor = &self.method.executor;
        let least = self
            .method
            .solution
            .at(edge.from)
            .map(|state| executor.facts(state, counter.into()).range.lo());
        self.method.solution.is_loop_head(edge.from)
            && self.variables().is_stepped(counter)
            && least != Some(1)
            && habits::is_a_count(&executor.frame, edge.from, bound, &|steps| self.spend(steps))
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
