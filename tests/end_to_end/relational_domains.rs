//! What each relational domain can tell, on the classes in `tests/java/relational`. None of them can
//! fail on a division or an index.

use crate::examples::Examples;

const RELATIONAL: Examples = Examples("relational");

#[test]
fn upper_bounds_are_transitive() {
    RELATIONAL.tells(
        "upper-bounds",
        "Orders",
        &["low < a.length", "last < a.length"],
        &["intervals"],
    );
}

#[test]
fn pentagons_join_an_order_with_a_range() {
    RELATIONAL.tells(
        "pentagons",
        "Searches",
        &["slot < this.table.length"],
        &["intervals", "upper-bounds"],
    );
}

#[test]
fn octagons_bound_a_sum() {
    RELATIONAL.tells(
        "octagons",
        "Sums",
        &["up + down == 10", "a.length + this.used <= 8"],
        &["pentagons", "bounds"],
    );
}

#[test]
fn stability_tells_how_a_variable_moved() {
    RELATIONAL.tells(
        "stability",
        "Trends",
        &[
            "left: [0, 2147483646], fell",
            "left: [0, 1073741823], did not rise",
            "best: [-2147483647, MAX], rose",
            "best: did not fall",
        ],
        &[],
    );
}
