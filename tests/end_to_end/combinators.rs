//! What each combinator adds to the domain that it wraps, on the classes in `tests/java/combinators`.
//! None of them can fail a division or dereference null.

use lisa::Preset;
use lisa::report::{Level, Report};

use crate::golden::states;
use crate::running::{CASES, check, without_jdk};

const CLASSES: &str = "tests/classes/combinators";

fn preset(combinators: &[&str]) -> Preset {
    let mut preset = Preset::default();
    preset.combinators = combinators.iter().map(ToString::to_string).collect();
    preset
}

fn report(input: &str, preset: &Preset) -> Report {
    let program = without_jdk(input).load().unwrap();
    preset.config().unwrap().level(Level::Possible).run(&program).unwrap()
}

fn is_proved(class: &str, preset: &Preset) -> bool {
    report(&format!("{CLASSES}/combined/{class}.class"), preset).warnings.is_empty()
}

#[test]
fn a_powerset_keeps_values_that_go_together() {
    let text = states("powerset", CLASSES, "combined.Pairs", &preset(&["powerset"]));
    assert!(
        text.contains("high: 5; isWide: 1; low: 2") && text.contains("high: 2; isWide: 0; low: 1")
    );
    assert!(is_proved("Pairs", &preset(&["powerset"])) && !is_proved("Pairs", &preset(&[])));
}

#[test]
fn partitioning_keeps_the_first_round_of_a_loop_apart() {
    let text = states("partitioning", CLASSES, "combined.Rounds", &preset(&["partitioning"]));
    assert!(text.contains("round 1") && text.contains("round 3 or later"));
    assert!(is_proved("Rounds", &preset(&["partitioning"])) && !is_proved("Rounds", &preset(&[])));
}

#[test]
fn history_lists_the_iterates_and_changes_no_result() {
    let text = states("history", CLASSES, "combined.Counting", &preset(&["history"]));
    assert!(text.contains("[iterate 1] i: 0") && text.contains("[iterate 2, joined] i: [0, 2]"));
    let (plain, recorded) = (report(CASES, &preset(&[])), report(CASES, &preset(&["history"])));
    assert_eq!((plain.checks, plain.warnings), (recorded.checks, recorded.warnings));
}

#[test]
fn combinators_nest() {
    let nested = preset(&["powerset", "partitioning", "history"]);
    assert!(["Pairs", "Rounds", "Counting"].iter().all(|class| is_proved(class, &nested)));
}

#[test]
fn the_domain_that_knows_nothing_proves_nothing() {
    let mut nothing = Preset::default();
    nothing.value = vec!["none".into()];
    assert!(!states("no-values", CLASSES, "combined.Counting", &nothing).contains("i:"));
    assert!(is_proved("Counting", &Preset::default()) && !is_proved("Counting", &nothing));
}

/// Whether the division in a method of `Errors` is proved from there.
fn divides(method: &str, flags: &str) -> bool {
    let flags = format!("--entry Errors.{method} --format json {flags}");
    let report = check(CLASSES, &flags.split_whitespace().collect::<Vec<_>>()).report();
    let counts = report.checks["division-by-zero"];
    counts.safe == counts.total()
}

#[test]
fn errors_are_kept_apart_by_class_unless_they_are_smashed() {
    assert!(divides("byClass", ""));
    assert!(divides("byClass", "--smash-errors IllegalStateException"));
    assert!(!divides("byClass", "--smash-errors RuntimeException"));
}

#[test]
fn errors_are_kept_apart_by_place_on_request() {
    assert!(!divides("byPlace", "--partitions 2"));
    assert!(divides("byPlace", "--partitions 2 --error-places 2"));
}

#[test]
fn a_recursion_threshold_of_zero_always_widens() {
    assert!(divides("recursive", ""));
    assert!(!divides("recursive", "--recursion-widening-threshold 0 --method-constants=false"));
}
