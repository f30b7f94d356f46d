//! Widening, descending and going backward, each against a result worked out from the loop.

use lisa_core::LisaConfig;
use lisa_core::dataflow::{DataflowAnalysis, Direction};
use lisa_core::domain::Frame;
use lisa_core::facts::Range;
use lisa_core::fixpoint::{Descending, Fixpoint};
use lisa_core::ir::{BinaryOp, BodyBuilder, Cmp, Cond, Expr, Position, Statement, Stmt, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::{Kind, Program};
use lisa_core::states::Storage;

use crate::analysis::{add, count, returned};

/// Widening alone: to no constant, and with no descent.
fn bare() -> Fixpoint {
    Fixpoint::default().method_constants(false).descending(Descending::None)
}

/// `i` after `for (i = 0; i < 100; i++)`.
fn after_100(fixpoint: Fixpoint) -> String {
    returned(fixpoint, |b, _| count(b, 100, 1, |_| {}))
}

#[test]
fn widening_alone_loses_the_upper_bound() {
    assert_eq!(after_100(bare()), "[100, 2147483647]");
}

#[test]
fn widening_stops_at_the_next_constant() {
    assert_eq!(after_100(bare().widening_constants([1000, 5000])), "[100, 1000]");
    assert_eq!(after_100(bare().widening_constants([10, 20, 30, 40, 50, 150])), "[100, 150]");
    assert_eq!(after_100(bare().method_constants(true)), "[100, 100]");
}

#[test]
fn both_descending_phases_win_back_a_bound_that_went_to_the_end() {
    assert_eq!(after_100(bare().descending(Descending::Meet)), "[100, 100]");
    assert_eq!(after_100(bare().descending(Descending::Narrowing)), "[100, 100]");
}

#[test]
fn only_a_meet_improves_a_bound_that_stopped_at_a_constant() {
    let stopped = || bare().widening_constants([1000]);
    assert_eq!(after_100(stopped().descending(Descending::Meet)), "[100, 100]");
    assert_eq!(after_100(stopped().descending(Descending::Narrowing)), "[100, 1000]");
}

#[test]
fn zero_passes_never_meet_and_do_not_bound_narrowing() {
    let zero = || bare().descending_passes(0);
    assert_eq!(after_100(zero().descending(Descending::Meet)), "[100, 2147483647]");
    assert_eq!(after_100(zero().descending(Descending::Narrowing)), "[100, 100]");
}

#[test]
fn a_threshold_above_the_rounds_never_widens() {
    assert_eq!(after_100(bare().widening_threshold(100)), "[100, 100]");
    assert_eq!(after_100(bare().widening_threshold(99)), "[100, 2147483647]");
}

/// `x = 0; while (n > 0) x = 5;`
fn set_once(b: &mut BodyBuilder, n: Var) -> Var {
    let x = b.local("x", Kind::Int);
    let (head, body, exit) = (b.new_block(), b.new_block(), b.new_block());
    b.copy(x, 0);
    b.goto(head);
    b.switch_to(head);
    b.branch(Cond::ints(n, Cmp::Gt, 0), body, exit);
    b.switch_to(body);
    b.copy(x, 5);
    b.goto(head);
    b.switch_to(exit);
    x
}

#[test]
fn a_threshold_of_zero_always_widens() {
    assert_eq!(returned(bare().widening_threshold(1), set_once), "[0, 5]");
    assert_eq!(returned(bare().widening_threshold(0), set_once), "[0, 2147483647]");
}

#[test]
fn each_pass_reaches_one_copy_further() {
    // `for (…) { older = old; old = i; }`
    let copies = |b: &mut BodyBuilder, _| {
        let [older, old] = ["older", "old"].map(|name| b.local(name, Kind::Int));
        b.copy(older, 0);
        b.copy(old, 0);
        count(b, 100, 1, |b| {
            b.copy(older, old);
            b.copy(old, Var::new(old.index() + 1));
        });
        older
    };
    let meet = || bare().descending(Descending::Meet);
    assert_eq!(returned(meet().descending_passes(1), copies), "[0, 2147483647]");
    assert_eq!(returned(meet().descending_passes(2), copies), "[0, 99]");
    assert_eq!(returned(meet().descending_passes(u32::MAX), copies), "[0, 99]");
    assert_eq!(returned(bare().descending(Descending::Narrowing), copies), "[0, 99]");
}

#[test]
fn widening_everywhere_also_widens_where_branches_meet() {
    let two_or_five = |b: &mut BodyBuilder, n| {
        let x = b.local("x", Kind::Int);
        let (left, right, exit) = (b.new_block(), b.new_block(), b.new_block());
        b.branch(Cond::ints(n, Cmp::Gt, 0), left, right);
        for (block, value) in [(left, 2), (right, 5)] {
            b.switch_to(block);
            b.copy(x, value);
            b.goto(exit);
        }
        b.switch_to(exit);
        x
    };
    let eager = || bare().widening_threshold(0);
    assert_eq!(returned(eager(), two_or_five), "[2, 5]");
    // Which bound goes depends on which branch comes first.
    let widened = returned(eager().widen_everywhere(true), two_or_five);
    assert!(["[2, 2147483647]", "[1, 5]"].contains(&&*widened), "{widened}");
    let descended = eager().widen_everywhere(true).descending(Descending::Meet);
    assert_eq!(returned(descended, two_or_five), "[2, 5]");
}

/// The values of the argument, forward from `boundary`, or backward those that can end in it.
pub struct Argument(pub Direction, pub Range);

impl DataflowAnalysis for Argument {
    type State = Range;

    fn direction(&self) -> Direction {
        self.0
    }

    fn boundary(&self, _: &Frame) -> Range {
        self.1
    }

    fn without_return(&self, _: &Frame) -> Range {
        Range::EMPTY
    }

    fn statement(&self, _: &Frame, state: &mut Range, statement: &Statement) {
        if let Stmt::Assign(_, Expr::Binary(BinaryOp::Add, _, _, step)) = statement.stmt
            && !state.is_bottom()
        {
            let step =
                step.as_integer().unwrap() * if self.0 == Direction::Forward { 1 } else { -1 };
            *state = Range::new(state.lo().saturating_add(step), state.hi().saturating_add(step))
                .intersection(Range::INT);
        }
    }

    fn edge(&self, _: &Frame, state: &mut Range, cond: &Cond) {
        let Cond::Compare(op, _, _, limit) = *cond else { return };
        *state = state.such_that(op, Range::exactly(limit.as_integer().unwrap()));
    }
}

#[test]
fn a_backward_analysis_widens_and_descends_by_its_own_settings() {
    // `while (n > 0 && n < 50) n--;` ends with 0 just for 0 to 49.
    let mut program = Program::new();
    let method = add(&mut program, "m", |b, n| {
        let [head, test, body, exit] = [(); 4].map(|()| b.new_block());
        b.goto(head);
        b.switch_to(head);
        b.branch(Cond::ints(n, Cmp::Gt, 0), test, exit);
        b.switch_to(test);
        b.branch(Cond::ints(n, Cmp::Lt, 50), body, exit);
        b.switch_to(body);
        b.binary(n, BinaryOp::Add, n, -1);
        b.goto(head);
        b.switch_to(exit);
        n
    });
    let on_entry = |backward: Fixpoint| {
        let config = LisaConfig::new()
            .dataflow(Argument(Direction::Backward, Range::exactly(0)))
            .fixpoint(bare().widening_threshold(1000))
            .backward_fixpoint(backward)
            .keep_states(Storage::LoopHeads);
        let mut found = None;
        let read = |store: &lisa_core::states::StatementStore| {
            let entry = Position::new(store.body().cfg().entry(), 0);
            store.before(entry, |point| *point.state::<Range>().unwrap())
        };
        config.run_with(&program, |run| found = run.states(method, read)).unwrap();
        found.unwrap()
    };
    assert_eq!(on_entry(bare()), Range::new(0, i32::MAX.into()));
    for descending in [Descending::Meet, Descending::Narrowing] {
        assert_eq!(on_entry(bare().descending(descending)), Range::new(0, 49));
    }
    assert_eq!(
        on_entry(bare().budget(0)),
        Range::new(0, i64::MAX),
        "over its budget, the loop bounds nothing"
    );
}
