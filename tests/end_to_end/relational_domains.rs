//! What each relational domain can tell, on the classes in `tests/java/relational`. None of them can
//! fail on a division or an index.

use crate::examples::Examples;

const RELATIONAL: Examples = Examples("relational");

#[test]
fn upper_bounds_are_transitive() {
    RELATIONAL.tells("upper-bounds", "Orders", &[], &["intervals"]);
}

#[test]
fn pentagons_join_an_order_with_a_range() {
    RELATIONAL.tells("pentagons", "Searches", &[], &["intervals", "upper-bounds"]);
}

#[test]
fn octagons_bound_a_sum() {
    RELATIONAL.tells("octagons", "Sums", &[], &["pentagons", "bounds"]);
}

#[test]
fn stability_tells_how_a_variable_moved() {
    RELATIONAL.tells("stability", "Trends", &[], &[]);
}
