//! What each domain of single numbers can tell, on the classes in `tests/java/numeric`. Apart from
//! `Traps`, none of them can fail, and it takes the domain of its test to prove that.

use std::collections::BTreeSet;

use lisa::report::Level;
use lisa::{Component, Preset};

use crate::golden::states;
use crate::jvm;
use crate::running::without_jdk;

const CLASSES: &str = "tests/classes/numeric";

fn preset(value: &str) -> Preset {
    let mut preset = Preset::default();
    preset.value = value.split(',').map(String::from).collect();
    preset
}

/// The lines of a class on which a division or an index is not proved safe.
fn unproved(class: &str, value: &str) -> BTreeSet<u32> {
    let program = without_jdk(format!("{CLASSES}/numeric/{class}.class")).load().unwrap();
    let report = preset(value).config().unwrap().level(Level::Possible).run(&program).unwrap();
    let is_numeric = |rule: &str| ["division-by-zero", "array-index"].contains(&rule);
    report.warnings.iter().filter(|w| is_numeric(&w.rule)).filter_map(|w| w.place.line).collect()
}

/// Checks that `value` knows `facts` of a class and proves it safe, and that no rival does.
fn tells(value: &str, class: &str, facts: &[&str], rivals: &[&str]) {
    let name = format!("numeric-{}", value.replace(',', "-"));
    let text = states(&name, CLASSES, &format!("numeric.{class}"), &preset(value));
    for fact in facts {
        assert!(text.contains(fact), "`{fact}` is not in\n{text}");
    }
    assert_eq!(unproved(class, value), BTreeSet::new());
    for rival in rivals {
        assert_ne!(unproved(class, rival), BTreeSet::new(), "{rival} proves {class} too");
    }
}

#[test]
fn sign_allows_for_rounding_and_wrapping() {
    let facts = ["quotient: not negative", "sum: not 0", "negated: negative"];
    tells("sign", "Signs", &facts, &["parity", "integer-constants"]);
}

#[test]
fn parity_learns_from_a_remainder() {
    tells("parity", "Parities", &["x: even", "x: odd", "next: odd"], &["bounds", "interval-sets"]);
}

#[test]
fn congruences_keep_the_powers_of_two_of_what_may_wrap() {
    let facts = ["wrapped: 1 more than a multiple of 4", "low: 1", "x: a multiple of 3"];
    tells("congruences", "Multiples", &facts, &["parity", "bounds", "interval-sets"]);
}

#[test]
fn intervals_and_congruences_together_beat_each() {
    let facts = ["offset: [0, 42], a multiple of 3"];
    tells("intervals,congruences", "Strides", &facts, &["intervals", "congruences"]);
    assert_eq!(unproved("Strides", "congruences,bounds"), BTreeSet::new());
}

#[test]
fn booleans_follow_the_logical_operators() {
    tells("booleans", "Flags", &["on: true", "both: false"], &["sign", "integer-constants"]);
}

#[test]
fn integer_constants_wrap() {
    let facts = ["wrapped: -2147483648", "wide: 2147483648", "same: 7"];
    tells("integer-constants", "Integers", &facts, &["sign", "booleans"]);
}

#[test]
fn constants_know_literals_of_every_type() {
    let facts = ["negative: -0.0", "nan: NaN", "text: \"a\"", "type: Literals.class"];
    tells("constants", "Literals", &facts, &["integer-constants,nullness", "floats,nullness"]);
}

#[test]
fn sets_of_constants_keep_choices_apart() {
    let facts = ["size: 1 or 2 or 4", "mask: 3 or 5 or 6"];
    tells("constant-sets", "Choices", &facts, &["integer-constants", "bounds,congruences"]);
}

#[test]
fn intervals_bound_a_counter() {
    tells("intervals", "Ranges", &["i: [0, 99]"], &["sign", "constant-sets"]);
}

#[test]
fn interval_sets_leave_out_what_a_test_excludes() {
    let facts = ["x: [1, 49] or [51, 99]", "x: [1, 99]"];
    tells("interval-sets", "Gaps", &facts, &["intervals", "constant-sets"]);
}

#[test]
fn floats_bound_a_fraction() {
    let facts = ["share: [0.0, 0.7]", "size: [0.0, Infinity] or NaN"];
    tells("floats", "Fractions", &facts, &["bounds", "constants"]);
}

#[test]
fn no_domain_falls_into_the_traps() {
    if !jvm::is_available() {
        return;
    }
    let printed = jvm::run(CLASSES, &["numeric.Traps"]).0;
    let failures: BTreeSet<u32> = printed.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(failures.len(), 12, "each trap fails on the JVM");
    let names: Vec<_> = Component::Value.list().iter().map(|named| named.name).collect();
    for value in names.iter().copied().chain([&*names.join(",")]) {
        let unproved = unproved("Traps", value);
        assert!(failures.is_subset(&unproved), "{value} warns of {unproved:?} only");
    }
}
