//! What each domain of single numbers can tell, on the classes in `tests/java/numeric`. Apart from
//! `Traps`, none of them can fail, and it takes the domain of its test to prove that.

use std::collections::BTreeSet;

use lisa::Component;

use crate::examples::Examples;
use crate::jvm;

const NUMERIC: Examples = Examples("numeric");

#[test]
fn sign_allows_for_rounding_and_wrapping() {
    let facts = ["quotient: not negative", "sum: not 0", "negated: negative"];
    NUMERIC.tells("sign", "Signs", &facts, &["parity", "integer-constants"]);
}

#[test]
fn parity_learns_from_a_remainder() {
    NUMERIC.tells(
        "parity",
        "Parities",
        &["x: even", "x: odd", "next: odd"],
        &["bounds", "interval-sets"],
    );
}

#[test]
fn congruences_keep_the_powers_of_two_of_what_may_wrap() {
    let facts = ["wrapped: 1 more than a multiple of 4", "low: 1", "x: a multiple of 3"];
    NUMERIC.tells("congruences", "Multiples", &facts, &["parity", "bounds", "interval-sets"]);
}

#[test]
fn intervals_and_congruences_together_beat_each() {
    let facts = ["offset: [0, 42], a multiple of 3"];
    NUMERIC.tells("intervals,congruences", "Strides", &facts, &["intervals", "congruences"]);
    assert_eq!(NUMERIC.unproved("Strides", "congruences,bounds"), BTreeSet::new());
}

#[test]
fn booleans_follow_the_logical_operators() {
    NUMERIC.tells(
        "booleans",
        "Flags",
        &["on: true", "both: false"],
        &["sign", "integer-constants"],
    );
}

#[test]
fn integer_constants_wrap() {
    let facts = ["wrapped: -2147483648", "wide: 2147483648", "same: 7"];
    NUMERIC.tells("integer-constants", "Integers", &facts, &["sign", "booleans"]);
}

#[test]
fn constants_know_literals_of_every_type() {
    let facts = ["negative: -0.0", "nan: NaN", "text: \"a\"", "type: Literals.class"];
    NUMERIC.tells(
        "constants",
        "Literals",
        &facts,
        &["integer-constants,nullness", "floats,nullness"],
    );
}

#[test]
fn sets_of_constants_keep_choices_apart() {
    let facts = ["size: 1 or 2 or 4", "mask: 3 or 5 or 6"];
    NUMERIC.tells("constant-sets", "Choices", &facts, &["integer-constants", "bounds,congruences"]);
}

#[test]
fn intervals_bound_a_counter() {
    NUMERIC.tells("intervals", "Ranges", &["i: [0, 99]"], &["sign", "constant-sets"]);
}

#[test]
fn interval_sets_leave_out_what_a_test_excludes() {
    let facts = ["x: [1, 49] or [51, 99]", "x: [1, 99]"];
    NUMERIC.tells("interval-sets", "Gaps", &facts, &["intervals", "constant-sets"]);
}

#[test]
fn floats_bound_a_fraction() {
    let facts = ["share: [0.0, 0.7]", "size: [0.0, Infinity] or NaN"];
    NUMERIC.tells("floats", "Fractions", &facts, &["bounds", "constants"]);
}

#[test]
fn no_domain_falls_into_the_traps() {
    if !jvm::is_available() {
        return;
    }
    let printed = jvm::run(NUMERIC.classes(), &["numeric.Traps"]).0;
    let failures: BTreeSet<u32> = printed.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(failures.len(), 12, "each trap fails on the JVM");
    let names: Vec<_> = Component::Value.list().iter().map(|named| named.name).collect();
    for value in names.iter().copied().chain([&*names.join(",")]) {
        let unproved = NUMERIC.unproved("Traps", value);
        assert!(failures.is_subset(&unproved), "{value} warns of {unproved:?} only");
    }
}
