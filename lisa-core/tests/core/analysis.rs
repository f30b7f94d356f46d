//! The engine, on programs that are built with the IR builder alone.

use std::time::Duration;

use lisa_core::LisaConfig;
use lisa_core::check::{Findings, Point, Rule, SemanticCheck, SyntacticCheck};
use lisa_core::domain::{NoHeap, NoValues, NonRelational, SimpleAbstractDomain};
use lisa_core::facts::{Facts, Range};
use lisa_core::fixpoint::{Fifo, Fixpoint, Lifo};
use lisa_core::ir::{
    BinaryOp, BodyBuilder, Call, Cmp, Cond, Const, Location, Stmt, Terminator, Var,
};
use lisa_core::lattice::Lattice;
use lisa_core::program::{Kind, Method, MethodId, Program, TypeId, Unit};
use lisa_core::report::{Level, NoticeKind, Report, ReportError};

/// Intervals that know only of addition.
pub struct Counting;

impl NonRelational for Counting {
    type Value = Range;

    fn constant(&self, constant: Const) -> Range {
        constant.as_integer().map_or(Range::ALL, Range::exactly)
    }

    fn binary(&self, op: BinaryOp, _: Kind, a: &Range, b: &Range) -> Range {
        let sum = Range::new(a.lo().saturating_add(b.lo()), a.hi().saturating_add(b.hi()));
        if op == BinaryOp::Add && sum.leq(&Range::INT) { sum } else { Range::INT }
    }

    fn such_that(&self, op: Cmp, _: Kind, left: &Range, right: &Range) -> Range {
        left.such_that(op, *right)
    }

    fn describe_value(&self, value: &Range, facts: &mut Facts) {
        facts.range.meet(value);
    }

    fn value_of(&self, _: Kind, facts: &Facts) -> Range {
        facts.range
    }
}

/// Reports the range of each value that is returned.
pub struct Returned;

impl SemanticCheck for Returned {
    fn rule(&self) -> Rule {
        Rule::new("returned", "")
    }

    fn visit(&self, point: &Point, findings: &mut Findings) {
        if let Some(&Terminator::Return(Some(value))) = point.terminator() {
            findings.warn(self.rule(), point.location(), Level::Likely, || {
                format!("{:?}", point.facts(value).range)
            });
        }
    }
}

pub fn add(
    program: &mut Program,
    name: &str,
    build: impl FnOnce(&mut BodyBuilder, Var) -> Var,
) -> MethodId {
    let class = program.class_type(name);
    let method = Method::new(class, name, &[TypeId::INT], Some(TypeId::INT));
    let mut builder = BodyBuilder::new(&method);
    let result = build(&mut builder, Var::new(0));
    builder.ret(Some(result.into()));
    let id = program.add_method(method);
    program.set_body(id, builder.finish().unwrap());
    program.add_unit(Unit::new(class, vec![id]));
    id
}

/// `for (i = 0; i < limit; i += step) inner`
pub fn count(
    b: &mut BodyBuilder,
    limit: i32,
    step: i32,
    inner: impl FnOnce(&mut BodyBuilder),
) -> Var {
    let i = b.local("i", Kind::Int);
    let (head, body, exit) = (b.new_block(), b.new_block(), b.new_block());
    b.copy(i, 0);
    b.goto(head);
    b.switch_to(head);
    b.branch(Cond::ints(i, Cmp::Lt, limit), body, exit);
    b.switch_to(body);
    inner(b);
    b.binary(i, BinaryOp::Add, i, step);
    b.goto(head);
    b.switch_to(exit);
    i
}

pub fn config(fixpoint: Fixpoint) -> LisaConfig {
    LisaConfig::new()
        .domain(SimpleAbstractDomain::new(NoHeap, Counting, NoValues))
        .semantic_check(Returned)
        .fixpoint(fixpoint)
}

pub fn returned(fixpoint: Fixpoint, build: impl FnOnce(&mut BodyBuilder, Var) -> Var) -> String {
    let mut program = Program::new();
    add(&mut program, "m", build);
    config(fixpoint).run(&program).unwrap().warnings[0].message.clone()
}

#[test]
fn widening_stops_at_the_constants_of_the_method() {
    assert_eq!(
        returned(Fixpoint::default().descending_passes(0), |b, _| count(b, 100, 1, |_| {})),
        "[100, 100]"
    );
}

#[test]
fn descending_wins_back_what_widening_lost() {
    let by_threes = |b: &mut BodyBuilder, _| count(b, 100, 3, |_| {});
    assert_eq!(returned(Fixpoint::default().descending_passes(0), by_threes), "[100, 2147483647]");
    assert_eq!(returned(Fixpoint::default(), by_threes), "[100, 102]");
    assert_eq!(
        returned(Fixpoint::default().descending_passes(0).widening_threshold(50), by_threes),
        "[100, 102]"
    );
}

#[test]
fn every_working_set_solves_nested_loops() {
    let nested = |b: &mut BodyBuilder, _| {
        count(b, 10, 1, |b| _ = count(b, 20, 1, |b| _ = count(b, 30, 1, |_| {})))
    };
    for fixpoint in [
        Fixpoint::default(),
        Fixpoint::default().working_set(Fifo::default),
        Fixpoint::default().working_set(Lifo::default),
    ] {
        assert_eq!(returned(fixpoint, nested), "[10, 10]");
    }
}

#[test]
fn a_loop_with_two_entries_is_solved() {
    let irreducible = |b: &mut BodyBuilder, n| {
        let (i, first, second, exit) =
            (b.local("i", Kind::Int), b.new_block(), b.new_block(), b.new_block());
        b.copy(i, 0);
        b.branch(Cond::ints(n, Cmp::Lt, 0), first, second);
        b.switch_to(first);
        b.binary(i, BinaryOp::Add, i, 1);
        b.goto(second);
        b.switch_to(second);
        b.branch(Cond::ints(i, Cmp::Lt, 5), first, exit);
        b.switch_to(exit);
        i
    };
    assert_eq!(returned(Fixpoint::default(), irreducible), "[5, 5]");
}

#[test]
fn running_over_the_budget_gives_a_coarser_result_and_a_notice() {
    let mut program = Program::new();
    add(&mut program, "m", |b, _| count(b, 100, 1, |_| {}));
    let report = config(Fixpoint::default().budget(1)).run(&program).unwrap();
    assert_eq!((&*report.warnings[0].message, report.info.degraded), ("[100, 2147483647]", 1));
    assert_eq!((report.notices[0].kind, report.is_incomplete()), (NoticeKind::Degraded, false));
}

#[test]
fn running_out_of_time_leaves_everything_unproved_and_says_so() {
    let mut program = Program::new();
    add(&mut program, "m", |b, _| count(b, 100, 1, |_| {}));
    let report = config(Fixpoint::default()).timeout(Duration::ZERO).run(&program).unwrap();
    assert_eq!(
        (&*report.warnings[0].message, report.is_incomplete()),
        ("[-2147483648, 2147483647]", true)
    );
}

#[test]
fn a_result_passes_up_a_long_chain_of_calls() {
    let mut program = Program::new();
    let mut callee = add(&mut program, "leaf", |b, _| count(b, 7, 1, |_| {}));
    for depth in 0..20_000 {
        callee = add(&mut program, &format!("m{depth}"), |b, n| {
            let result = b.temporary(Kind::Int);
            b.push(Stmt::Call(Box::new(Call::direct(callee, &[n.into()], Some(result)))));
            result
        });
    }
    let report = config(Fixpoint::default()).threads(2).run(&program).unwrap();
    assert_eq!(
        report.warnings.iter().filter(|warning| warning.message == "[7, 7]").count(),
        20_001
    );
}

struct ShortName;

impl SyntacticCheck for ShortName {
    fn rule(&self) -> Rule {
        Rule::new("short-name", "")
    }

    fn visit(&self, program: &Program, method: MethodId, findings: &mut Findings) {
        match program.method(method).name.len() {
            1 => {
                findings.warn(self.rule(), Location::new(0, Some(3)), Level::Likely, || "too short")
            }
            _ => findings.safe(self.rule(), Location::default()),
        }
    }
}

#[test]
fn a_syntactic_check_is_counted_and_its_report_reads_back() {
    let mut program = Program::new();
    add(&mut program, "m", |_, n| n);
    add(&mut program, "longer", |_, n| n);
    let mut report = LisaConfig::new().syntactic_check(ShortName).run(&program).unwrap();
    let (counts, place) = (report.checks["short-name"], &report.warnings[0].place);
    assert_eq!((counts.safe, counts.likely, &*place.method, place.line), (1, 1, "m(int)", Some(3)));

    report.run.clear();
    let mut json = Vec::new();
    report.write_json(&mut json).unwrap();
    assert_eq!(Report::from_json(std::str::from_utf8(&json).unwrap()).unwrap(), report);
    assert!(matches!(Report::from_json(r#"{"format": 2}"#), Err(ReportError::TooNew(2))));
}
