//! `clone-idiom`, `integer-overflow` and `dead-branch`. The marks in `tests/java/rules` are
//! model-labelled, and read as in `marks.rs`.

use std::fmt::Write;

use lisa::Preset;
use lisa::ir::{BinaryOp, BodyBuilder, Cmp, Cond, Const, Expr, Intrinsic, Stmt, UnaryOp};
use lisa::java::JavaFrontend;
use lisa::program::{Kind, Method, Program, TypeId, Unit};
use lisa::report::{Level, Report};

use crate::jvm;
use crate::marks::{Mark, assert_met, marks};
use crate::running::{MODERN, check, without_jdk};

const CLASSES: &str = "tests/classes/rules";
const SOURCES: &str = "tests/java/rules/rules";
const WHOLE: &str = "Contexts.java";

fn preset() -> Preset {
    let mut preset = Preset::default();
    preset.enable = vec!["integer-overflow".into(), "dead-branch".into()];
    preset
}

fn run(program: &Program) -> Report {
    preset().config().unwrap().level(Level::Possible).run(program).unwrap()
}

fn library_marks() -> impl Iterator<Item = Mark> {
    marks(SOURCES).into_iter().filter(|mark| mark.file != WHOLE)
}

fn messages(report: &Report, rule: &str) -> Vec<String> {
    let shown = report.warnings.iter().filter(|w| w.rule == rule && w.level > Level::Possible);
    let mut messages: Vec<_> =
        shown.map(|w| format!("{}: {}", w.level.name(), w.message)).collect();
    messages.dedup();
    messages
}

#[test]
fn marks_are_met() {
    assert_met(library_marks(), &run(&without_jdk(CLASSES).load().unwrap()));
    if jvm::is_available() {
        assert_met(library_marks(), &run(&JavaFrontend::new().input(CLASSES).load().unwrap()));
    }
}

#[test]
fn marks_are_met_without_the_names_of_variables() {
    if !jvm::is_available() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let source = std::fs::read_to_string(format!("{SOURCES}/Branches.java")).unwrap();
    jvm::compile(folder.path(), &[], &[("Branches.java", &source)]);
    let marks = library_marks().filter(|mark| mark.file == "Branches.java");
    assert_met(marks, &run(&without_jdk(folder.path()).load().unwrap()));
}

#[test]
fn a_branch_of_a_whole_program_is_dead_only_if_it_is_in_every_context_and_partition() {
    let program = without_jdk(CLASSES).load().unwrap();
    let entries = lisa::select::entries(&program, "rules.Contexts").unwrap();
    for (calls, unroll, partitions) in [("full-stack", 0, 1), ("inlining", 3, 4)] {
        let mut preset = preset();
        (preset.calls, preset.unroll, preset.partitions) = (calls.into(), unroll, partitions);
        let config = preset.config_from(&entries).unwrap().level(Level::Possible);
        let marks = marks(SOURCES).into_iter().filter(|mark| mark.file == WHOLE);
        assert_met(marks, &config.run(&program).unwrap());
    }
}

#[test]
fn a_switch_on_patterns_has_no_dead_branch() {
    let report = run(&without_jdk(MODERN).load().unwrap());
    assert!(report.checks["dead-branch"].safe > 0);
    assert_eq!(messages(&report, "dead-branch"), [""; 0]);
}

#[test]
fn messages_are_in_the_words_of_the_source() {
    let report = run(&without_jdk(CLASSES).load().unwrap());
    assert_eq!(
        messages(&report, "dead-branch"),
        [
            "definite: `n > 5` is always true",
            "definite: `text == null` is always false",
            "definite: `a.length >= 0` is always true",
            "definite: `isDone` is always false",
            "definite: `b > 200` is always false",
            "definite: `n & 1` is never 2, so that case is dead",
            "definite: `tries > 1` is always false",
            "definite: `a.length < 0` is always false",
        ]
    );
    assert_eq!(
        messages(&report, "integer-overflow"),
        [
            "likely: `a * b` can overflow `int` before it is widened to `long`",
            "likely: `lo + hi` can overflow `int` before it is halved",
            "likely: `abs(key.hashCode())` can overflow `int` and stay negative",
            "likely: `abs(random.nextInt())` can overflow `int` and stay negative",
            "definite: `most + 1` overflows `int` when `most` is 2147483647",
            "likely: `best + 1` can overflow `int` when `best` is 2147483647",
        ]
    );
}

#[test]
fn the_jvm_fails_to_clone_just_the_classes_that_are_reported() {
    let report = run(&without_jdk(CLASSES).load().unwrap());
    let shown = report.warnings.iter().filter(|w| w.rule == "clone-idiom");
    let shown: Vec<_> = shown
        .filter(|warning| warning.level > Level::Possible)
        .map(|warning| (warning.place.class.rsplit('$').next().unwrap(), warning.level))
        .collect();
    let (likely, definite) = (Level::Likely, Level::Definite);
    assert_eq!(
        shown,
        [
            ("Constructs", likely),
            ("Unmarked", likely),
            ("FinalUnmarked", definite),
            ("Empty", likely)
        ]
    );
    if jvm::is_available() {
        let (out, _) = jvm::run(CLASSES, &["rules.Clones"]);
        // The first is the subclass of `Constructs`, and `Empty` has no `clone` to call.
        assert_eq!(out.lines().collect::<Vec<_>>(), ["Victim", "Unmarked", "FinalUnmarked"]);
    }
}

#[test]
fn a_missing_superclass_may_have_the_clone_or_the_marker() {
    let report =
        run(&without_jdk(format!("{CLASSES}/rules/Clones$Inherits.class")).load().unwrap());
    let counts = report.checks["clone-idiom"];
    assert_eq!((counts.possible, counts.total()), (1, 1));
    let report = run(&without_jdk(format!("{CLASSES}/rules/Clones$Chains.class")).load().unwrap());
    let counts = report.checks["clone-idiom"];
    assert_eq!((counts.safe, counts.total()), (1, 1));
}

#[test]
fn enable_adds_rules_by_name() {
    let rules = |more: &[&str]| {
        let report = check(CLASSES, &[&["--format", "json"], more].concat()).report();
        ["clone-idiom", "integer-overflow", "dead-branch"]
            .map(|rule| report.checks.contains_key(rule))
    };
    assert_eq!(rules(&[]), [true, false, false]);
    assert_eq!(rules(&["--enable", "dead-branch,clone-idiom"]), [true, false, true]);
    assert_eq!(rules(&["--enable", "dead-branch", "--enable", "integer-overflow"]), [true; 3]);
    let wrong = check(CLASSES, &["--enable", "dead-code"]);
    assert_eq!(wrong.status, 2);
    assert!(wrong.err.contains("no rule `dead-code`") && wrong.err.contains("dead-branch"));
}

/// Adds a method that passes some tests of its two arguments and then computes one thing, on line
/// `line`. Gives, for each pair of arguments tried that gets there, whether the exact result fits.
fn add_operation(program: &mut Program, random: &mut fastrand::Rng, line: u32) -> Vec<bool> {
    let (kind, ty) =
        if random.bool() { (Kind::Int, TypeId::INT) } else { (Kind::Long, TypeId::LONG) };
    let (min, max) = (kind.range().lo(), kind.range().hi());
    let near = [min + 2, min / 2, -max.isqrt(), -2, 2, max.isqrt(), max / 2, max - 2];
    let numbers: Vec<i64> = near.iter().flat_map(|n| (-2..=2).map(move |by| n + by)).collect();
    let class = program.class_type(&format!("Case{line}"));
    let method = Method::new(class, "compute", &[ty, ty], None);
    let mut b = BodyBuilder::new(&method);
    let (x, y) = (b.argument(0).into(), b.argument(1).into());
    let literal = |random: &mut fastrand::Rng| {
        Const::integer(kind, numbers[random.usize(..numbers.len())]).into()
    };
    let (exit, mut tests) = (b.new_block(), Vec::new());
    for _ in 0..random.usize(..5) {
        let op = [Cmp::Lt, Cmp::Le, Cmp::Gt, Cmp::Ge, Cmp::Eq, Cmp::Ne][random.usize(..6)];
        let (left, right) = [(x, y), (x, literal(random)), (y, literal(random))][random.usize(..3)];
        let next = b.new_block();
        b.branch(Cond::Compare(op, kind, left, right), next, exit);
        b.switch_to(next);
        tests.push((op, left, right));
    }
    let (left, right) =
        [(x, y), (y, x), (x, literal(random)), (literal(random), x)][random.usize(..4)];
    let binary = |op| Expr::Binary(op, kind, left, right);
    let (value, exact): (_, fn(i128, i128) -> Option<i128>) = match random.usize(..6) {
        0 => (binary(BinaryOp::Add), i128::checked_add),
        1 => (binary(BinaryOp::Sub), i128::checked_sub),
        2 => (binary(BinaryOp::Mul), i128::checked_mul),
        3 => (binary(BinaryOp::Div), i128::checked_div),
        4 => (Expr::Unary(UnaryOp::Neg, kind, left), |a, _| Some(-a)),
        _ => (Expr::Intrinsic(Intrinsic::Abs(kind), [left].into()), |a, _| Some(a.abs())),
    };
    let result = b.temporary(kind);
    b.line(line);
    b.push(Stmt::Assign(result, value));
    b.goto(exit);
    b.switch_to(exit);
    b.ret(None);
    let id = program.add_method(method);
    program.set_body(id, b.finish().unwrap());
    program.add_unit(Unit::new(class, vec![id]));

    let pairs = numbers.iter().flat_map(|&a| numbers.iter().map(move |&b| [a, b]));
    let fits = |arguments: [i64; 2]| {
        let of = |operand: lisa::ir::Operand| {
            operand.as_integer().unwrap_or_else(|| arguments[operand.var().unwrap().index()])
        };
        tests.iter().all(|&(op, a, b)| op.holds(of(a), of(b))).then_some(())?;
        Some((min.into()..=max.into()).contains(&exact(of(left).into(), of(right).into())?))
    };
    pairs.filter_map(fits).collect()
}

#[test]
fn overflow_agrees_with_exact_arithmetic() {
    let (mut program, mut random) = (Program::new(), fastrand::Rng::with_seed(5));
    let cases: Vec<_> =
        (0..4000).map(|line| add_operation(&mut program, &mut random, line)).collect();
    let mut levels = vec![None; cases.len()];
    for warning in run(&program).warnings.iter().filter(|w| w.rule == "integer-overflow") {
        levels[warning.place.line.unwrap() as usize] = Some(warning.level);
    }
    let (mut faults, mut needless) = (String::new(), 0);
    for (line, (fits, level)) in cases.iter().zip(&levels).enumerate() {
        match level {
            None if fits.contains(&false) => writeln!(faults, "{line} wraps unreported").unwrap(),
            Some(Level::Definite) if fits.contains(&true) => {
                writeln!(faults, "{line} can fit").unwrap()
            }
            Some(_) if !fits.contains(&false) => needless += 1,
            _ => {}
        }
    }
    assert_eq!(faults, "");
    let count = |level| levels.iter().filter(|&&own| own == level).count();
    assert!(count(None) > 1000 && count(Some(Level::Definite)) > 50, "the cases are one-sided");
    assert!(needless < cases.len() / 50, "{needless} warnings of what does not wrap");
}
