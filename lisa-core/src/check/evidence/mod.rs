//! Evidence for `likely`: a value that the code wrote or tested for, and a path that takes it to a
//! guard and breaks it.

mod callers;
mod edges;
mod habits;
mod loops;
mod paths;
mod seeds;
mod variables;

use std::cell::{Cell as Counter, LazyCell, OnceCell};

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::Answer;
use crate::domain::AbstractDomain;
use crate::execution::{Analysed, Position};
use crate::ir::{Body, Cmp, Cond, Const, Edge, Expr, Operand, Stmt, Var};
use crate::program::{Kind, MethodKind};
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
    swayed: OnceCell<FixedBitSet>,
}

impl<'a, D: AbstractDomain> Evidence<'a, D> {
    pub(super) fn new(method: &'a Analysed<'a, D>) -> Self {
        Evidence {
            method,
            steps_left: STEPS_PER_METHOD.into(),
            variables: OnceCell::new(),
            swayed: OnceCell::new(),
        }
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
        let is_close = LazyCell::new(|| self.comes_close(state, conds));
        let found = seeds.into_iter().find_map(|seed| {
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
                _ if self.is_harmless_in_itself(seed) && (is_reference || !*is_close) => None,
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
                Seed::Written(at) if self.hands_on_a_null_argument(at, guard) => None,
                Seed::Returned(at) if !self.may_ask_for_null(at) => None,
                Seed::Tested(edge, cond @ Cond::Compare(op, ..)) if op != Cmp::Eq => {
                    self.off_by_one(&search, edge, cond)
                }
                _ => {
                    let breaks = |state: &D::State, is_credible| {
                        is_credible && executor.holds(state, conds) == Answer::No
                    };
                    let failing = self.follow(&search, self.start(seed), breaks)?;
                    (!self.is_ruled_out_earlier(&search)).then_some((seed, failing))
                }
            }
            .filter(|(_, failing)| !self.blames_emptiness(&search, failing))
        });
        found.or_else(|| self.overrun_in_a_term(guard, state, conds))
    }

    /// Whether a seed is an object, a number that is not negative, or a strict test of two variables.
    /// Those are most seeds, and are worth a search only if the guard [comes close](Self::comes_close).
    fn is_harmless_in_itself(&self, seed: Seed) -> bool {
        match seed {
            Seed::Written(at) => match self.method.statement(at).map(|own| &own.stmt) {
                Some(Stmt::Assign(_, Expr::Use(value)) | Stmt::Store(_, value)) => {
                    matches!(value, Operand::Const(Const::String(_) | Const::Class(_)))
                        || value.as_integer().is_some_and(|number| number >= 0)
                }
                _ => false,
            },
            Seed::Tested(_, cond) => {
                matches!(
                    cond,
                    Cond::Compare(Cmp::Lt | Cmp::Gt, _, Operand::Var(_), Operand::Var(_))
                )
            }
            _ => false,
        }
    }

    /// Whether the stable state knows enough of a guard on numbers for a path to know that it fails: it
    /// misses by at most one, or bounds the length, or the guard is no bound at all.
    fn comes_close(&self, state: &D::State, conds: &[Cond]) -> bool {
        let executor = &self.method.executor;
        let range = |value| executor.facts(state, value).range;
        let is_open = |cond: &&Cond| executor.holds(state, &[**cond]) != Answer::Yes;
        conds.iter().filter(is_open).any(|cond| match *cond {
            Cond::Compare(Cmp::Lt, kind, index, length) => {
                range(length).hi() < i32::MAX.into()
                    || executor.holds(state, &[Cond::Compare(Cmp::Le, kind, index, length)])
                        == Answer::Yes
            }
            Cond::Compare(Cmp::Ge, _, index, _) => range(index).lo() > i32::MIN.into(),
            _ => true,
        })
    }

    /// The path that starts at a seed.
    fn start(&self, seed: Seed) -> Path<D::State> {
        match seed {
            Seed::Written(at) | Seed::Made(at) | Seed::Default(at) => {
                Path::new(at, self.method.state_at(at))
            }
            Seed::Flagged(at, var) => {
                let mut state = self.method.state_at(at);
                self.method.executor.assume(&mut state, &!Cond::not_null(var));
                Path::new(at, state)
            }
            Seed::Returned(at) => self.start_after_call(at),
            Seed::Tested(edge, cond) | Seed::Overrun(edge, cond) => self.start_at_limit(edge, cond),
        }
    }

    /// Whether the seed is a second test for null, and no path from the first breaks the guard. The
    /// stable state has lost what the first one decided, as in `n = a == null ? 0 : a.length`.
    fn is_ruled_out_earlier(&self, search: &Search) -> bool {
        let Seed::Tested(edge, cond @ Cond::Compare(_, Kind::Ref, ..)) = search.seed else {
            return false;
        };
        let (cfg, executor) = (self.body().cfg(), &self.method.executor);
        if !cond.vars().all(|var| self.variables().is_set_once(var))
            || !self.spend(cfg.block_count())
        {
            return false;
        }
        let passes =
            |earlier: &Edge| earlier.from != edge.from && cfg.condition(*earlier) == Some(cond);
        let before =
            cfg.common_dominators(&[edge.from]).into_iter().flat_map(|block| cfg.outgoing(block));
        let Some(first) = before.filter(passes).min_by_key(|own| cfg[own.from].end_at) else {
            return false;
        };
        let region = self.blocks_before(search.guard.block, first.from);
        let search = Search { region: &region, upstream: OnceCell::new(), ..*search };
        let breaks = |state: &D::State, _| executor.holds(state, search.conds) == Answer::No;
        self.follow(&search, self.start_on(first, cond), breaks).is_none()
    }

    /// Whether an index fails only because the array is empty, though it has just been doubled, or
    /// though the index is left to the caller, who would not ask that of an empty one.
    fn blames_emptiness(&self, search: &Search, failing: &D::State) -> bool {
        let number = |var: Var| self.method.executor.facts(failing, var.into()).range.single();
        let vars = || search.conds.iter().flat_map(Cond::vars);
        let is_tested = matches!(search.seed, Seed::Tested(_, Cond::Compare(Cmp::Eq, ..)));
        vars().any(|var| var.is_length() && number(var) == Some(0))
            && (self.variables().multiplies_a_length
                || (is_tested && vars().any(|var| number(var).is_none())))
    }

    /// Whether a null with no name only stands for an argument that is null, and goes to a callee. The
    /// caller then gets the failure that it has asked for.
    fn hands_on_a_null_argument(&self, seed: Position, guard: Position) -> bool {
        let (body, cfg) = (self.body(), self.body().cfg());
        let is_for_null = |edge: Edge| {
            let cond = cfg.condition(edge);
            cond.is_some_and(|cond| {
                cond.vars().any(|var| body.is_fixed_argument(var) && cond == !Cond::not_null(var))
            })
        };
        matches!(self.method.statement(guard).map(|own| &own.stmt), Some(Stmt::Call(_)))
            && !Seed::Written(seed).is_named(body)
            && cfg.incoming(seed.block).next().is_some()
            && cfg.incoming(seed.block).all(is_for_null)
    }

    /// Whether a callee returns null for arguments that the call may well give it. A name that is
    /// spelt out, or a number that the caller has worked out, is most often a good one.
    fn may_ask_for_null(&self, at: Position) -> bool {
        let (Some(Stmt::Call(call)), Some(null)) =
            (self.method.statement(at).map(|s| &s.stmt), self.null_return(at))
        else {
            return false;
        };
        let is_name = |value: &Operand| matches!(value, Operand::Const(Const::String(_)));
        let is_free = |value: &Operand| {
            value.var().is_none_or(|var| {
                self.body().kind(var) == Kind::Ref || self.variables().is_from_arguments(var)
            })
        };
        let is_numeric =
            |cond: &Cond| matches!(cond, Cond::Compare(_, kind, ..) if kind.is_integer());
        !call.arguments.iter().any(is_name)
            && (!null.conds.iter().any(is_numeric) || call.arguments.iter().all(is_free))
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

    /// Whether the outside has a say in the outcome of a test. It has in a method that it can call.
    fn is_swayed(&self, cond: &Cond) -> bool {
        let frame = &self.method.executor.frame;
        let declared = frame.program().method(frame.method());
        let find = || callers::swayed(frame.program(), frame.method(), frame.body());
        !(declared.is_private || declared.kind == MethodKind::ClassInitialiser)
            || cond.vars().any(|var| self.swayed.get_or_init(find).contains(var.index()))
    }

    fn variables(&self) -> &Variables {
        self.variables
            .get_or_init(|| Variables::of(self.method.executor.frame.program(), self.body()))
    }
}
