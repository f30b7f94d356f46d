//! Each working set, in both directions, on seeded random graphs.

use std::collections::{BTreeMap, BTreeSet};

use lisa_core::dataflow::{DataflowAnalysis, Direction};
use lisa_core::domain::Frame;
use lisa_core::facts::Range;
use lisa_core::fixpoint::*;
use lisa_core::ir::{
    BinaryOp, BlockId, Cfg, Cmp, Cond, EdgeKind, Expr, Position, Statement, Stmt, Terminator,
};
use lisa_core::lattice::{Lattice, SetLattice};
use lisa_core::program::{MethodId, Program};
use lisa_core::states::Storage;
use lisa_core::{LisaConfig, RunError};

use crate::analysis::add;
use crate::engine::Argument;

/// A user's set that forgets what it is given, and invents what it gives.
struct Careless;

impl WorkingSet for Careless {
    fn push(&mut self, _: usize) {}

    fn pop(&mut self) -> Option<usize> {
        Some(usize::MAX)
    }
}

fn each_set(base: &Fixpoint) -> [Fixpoint; 8] {
    let base = || base.clone();
    [
        base().working_set(OrderBased::default),
        base().working_set(Fifo::default),
        base().working_set(Lifo::default),
        base().working_set(DuplicateFreeFifo::default),
        base().working_set(DuplicateFreeLifo::default),
        base().working_set(ConcurrentFifo::default),
        base().working_set(ConcurrentLifo::default),
        base().working_set(|| Careless),
    ]
}

/// Each block adds a number of its own to the argument, and branches to the next block or any
/// other, so loops may be nested, crossed, or entered twice.
fn random_method(seed: u64) -> (Program, MethodId) {
    let (mut program, mut random) = (Program::new(), fastrand::Rng::with_seed(seed));
    let method = add(&mut program, "m", |b, n| {
        let blocks: Vec<_> = (0..random.usize(2..12)).map(|_| b.new_block()).collect();
        b.goto(blocks[0]);
        for (pair, step) in blocks.windows(2).zip(1..) {
            b.switch_to(pair[0]);
            b.binary(n, BinaryOp::Add, n, if random.bool() { step } else { -step });
            let cond =
                Cond::ints(n, if random.bool() { Cmp::Lt } else { Cmp::Gt }, random.i32(-60..60));
            b.branch(cond, blocks[random.usize(..blocks.len())], pair[1]);
        }
        b.switch_to(blocks[blocks.len() - 1]);
        n
    });
    (program, method)
}

fn step_of(statement: &Statement) -> i64 {
    let Stmt::Assign(_, Expr::Binary(.., step)) = statement.stmt else { unreachable!() };
    step.as_integer().unwrap()
}

/// The state on entry to each block, and at its end.
fn solve<A: DataflowAnalysis>(
    analysis: A,
    fixpoint: Fixpoint,
    program: &Program,
    method: MethodId,
) -> BTreeMap<BlockId, [A::State; 2]> {
    let config =
        LisaConfig::new().dataflow(analysis).fixpoint(fixpoint).keep_states(Storage::LoopHeads);
    let (cfg, mut states) = (program.body(method).unwrap().cfg(), None);
    let report = config.run_with(program, |run| {
        states = run.states(method, |store| {
            let at = |block, index| {
                store.before(Position::new(block, index), |point| {
                    point.state::<A::State>().unwrap().clone()
                })
            };
            cfg.blocks()
                .map(|block| (block, [at(block, 0), at(block, cfg[block].statements.len())]))
                .collect()
        });
    });
    assert_eq!(report.unwrap().info.degraded, 0);
    states.unwrap()
}

/// The additions that have been run, or that may still be.
struct Passed(Direction);

impl DataflowAnalysis for Passed {
    type State = SetLattice<i64, 64>;

    fn direction(&self) -> Direction {
        self.0
    }

    fn boundary(&self, _: &Frame) -> Self::State {
        Self::State::bottom()
    }

    fn statement(&self, _: &Frame, state: &mut Self::State, statement: &Statement) {
        state.join(&[step_of(statement)].into_iter().collect());
    }
}

/// The additions in the blocks that lead to the start of `block`, or that it leads to.
fn by_search(cfg: &Cfg, block: BlockId, direction: Direction) -> BTreeSet<i64> {
    let counts = |&other: &BlockId| match direction {
        Direction::Forward => {
            cfg.followers(other).any(|next| cfg.reachable_from(next).contains(&block))
        }
        Direction::Backward => cfg.reachable_from(block).contains(&other),
    };
    cfg.blocks()
        .filter(counts)
        .flat_map(|other| cfg[other].statements.iter().map(step_of))
        .collect()
}

#[test]
fn on_a_finite_lattice_each_gives_the_least_fixpoint() {
    for seed in 0..60 {
        let (program, method) = random_method(seed);
        let cfg = program.body(method).unwrap().cfg();
        for direction in [Direction::Forward, Direction::Backward] {
            for fixpoint in each_set(&Fixpoint::default().widen_everywhere(seed % 2 == 0)) {
                for (block, [entry, _]) in solve(Passed(direction), fixpoint, &program, method) {
                    let found: BTreeSet<i64> = entry.elements().unwrap().iter().copied().collect();
                    assert_eq!(
                        found,
                        by_search(cfg, block, direction),
                        "seed {seed}, {direction:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn on_ranges_each_gives_a_post_fixpoint() {
    let mut widened = 0;
    for seed in 0..90 {
        let (program, method) = random_method(seed);
        let (cfg, start) = (program.body(method).unwrap().cfg(), Range::new(-3, 3));
        let base = Fixpoint::default()
            .descending(
                [Descending::None, Descending::Meet, Descending::Narrowing][seed as usize % 3],
            )
            .descending_passes(3)
            .widen_everywhere(seed % 2 == 0)
            .widening_threshold(seed as u32 % 5);
        for direction in [Direction::Forward, Direction::Backward] {
            for fixpoint in each_set(&base) {
                let states = solve(Argument(direction, start), fixpoint, &program, method);
                for edge in cfg.edges() {
                    let crossed = |range: Range| match cfg[edge.from].end {
                        Terminator::Branch(Cond::Compare(op, _, _, limit)) => {
                            let op = if edge.kind == EdgeKind::True { op } else { !op };
                            range.such_that(op, Range::exactly(limit.as_integer().unwrap()))
                        }
                        _ => range,
                    };
                    let (end, entry) = (states[&edge.from][1], states[&edge.to][0]);
                    let (sent, known) =
                        if direction == Direction::Forward { (end, entry) } else { (entry, end) };
                    assert!(crossed(sent).leq(&known), "seed {seed}, {direction:?}, {edge:?}");
                    widened += usize::from(known.hi() > 1 << 20);
                }
                let boundary = match direction {
                    Direction::Forward => states[&cfg.entry()][0],
                    Direction::Backward => states[&cfg.exits().next().unwrap()][1],
                };
                assert!(start.leq(&boundary));
            }
        }
    }
    assert!(widened > 100, "the graphs have loops that need widening");
}

#[test]
fn a_visit_once_set_is_refused_in_either_direction() {
    let fifo = Fixpoint::default().working_set(VisitOnceFifo::default);
    let lifo = Fixpoint::default().working_set(Concurrent::<VisitOnceLifo>::default);
    for config in [LisaConfig::new().fixpoint(fifo), LisaConfig::new().backward_fixpoint(lifo)] {
        assert!(matches!(config.run(&Program::new()), Err(RunError::WorkingSet)));
    }
}

#[test]
fn each_has_its_order() {
    fn order(mut set: impl WorkingSet<char>) -> String {
        "bab".chars().for_each(|item| set.push(item));
        let first = set.pop().unwrap();
        set.push(first);
        std::iter::once(first).chain(std::iter::from_fn(|| set.pop())).collect()
    }
    assert_eq!(order(OrderBased::default()), "aabb");
    assert_eq!(order(Fifo::default()), "babb");
    assert_eq!(order(Lifo::default()), "bbab");
    assert_eq!(order(DuplicateFreeFifo::default()), "bab");
    assert_eq!(order(DuplicateFreeLifo::default()), "aab");
    assert_eq!(order(VisitOnceFifo::default()), "ba");
    assert_eq!(order(VisitOnceLifo::default()), "ab");
    assert_eq!(order(ConcurrentFifo::default()), "babb");
    assert_eq!(order(ConcurrentLifo::default()), "bbab");
}

#[test]
fn threads_share_a_concurrent_set() {
    let mut set = ConcurrentFifo::<usize>::default();
    std::thread::scope(|scope| {
        for (mut set, start) in [(set.clone(), 0), (set.clone(), 500)] {
            scope.spawn(move || (start..start + 500).for_each(|item| set.push(item)));
        }
    });
    let all: BTreeSet<_> = std::iter::from_fn(|| set.pop()).collect();
    assert!(all.into_iter().eq(0..1000));
}
