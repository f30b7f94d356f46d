//! Sets of intervals: the non-redundant powerset of [`Intervals`].
//!
//! An element is a few ranges with gaps between them. Ranges that overlap or touch are one, and a
//! set that has too many closes its narrowest gap.

use lisa_core::facts::Range;
use lisa_core::lattice::Lattice;

use super::Intervals;
use crate::{Distance, ValueSets};

/// Gives each integer up to eight ranges, in one of which it lies.
pub type IntervalSets = ValueSets<Intervals, 8, Gap>;

/// The distance of two ranges: how many integers their join adds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gap;

fn count(range: Range) -> i128 {
    let has_hole = range.lo() < 0 && 0 < range.hi() && !range.contains(0);
    match range.is_bottom() {
        true => 0,
        false => i128::from(range.hi()) - i128::from(range.lo()) + i128::from(!has_hole),
    }
}

impl Distance<Range> for Gap {
    fn between(&a: &Range, &b: &Range) -> u64 {
        (count(a.union(b)) + count(a.intersection(b)) - count(a) - count(b)) as u64
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::domain::NonRelational;
    use lisa_core::ir::{BinaryOp, Cmp, Const};
    use lisa_core::laws::{check_integer_constants, check_value_domain};
    use lisa_core::program::Kind;

    use super::*;
    use crate::{Antichain, Bounds, Congruences};

    type Set = Antichain<Range, 8, Gap>;

    fn ends(set: &Set) -> Vec<(i64, i64)> {
        let mut ends: Vec<_> = set.members().iter().map(|range| (range.lo(), range.hi())).collect();
        ends.sort_unstable();
        ends
    }

    #[test]
    fn obeys_the_laws() {
        check_value_domain(&IntervalSets::default(), 1, 600);
        crate::check_product(IntervalSets::default(), Congruences, 2, 100);
        crate::check_product(Bounds, IntervalSets::default(), 3, 100);
        check_integer_constants(&IntervalSets::default(), 1, 2000);
    }

    #[test]
    fn a_test_splits_a_range_and_a_join_mends_it() {
        let domain = IntervalSets::default();
        let five = domain.constant(Const::Int(5));
        let mut set = domain.such_that(Cmp::Ne, Kind::Int, &Set::of(Range::new(1, 9)), &five);
        assert_eq!(ends(&set), [(1, 4), (6, 9)]);
        set.join(&five);
        assert_eq!(ends(&set), [(1, 9)]);
    }

    #[test]
    fn a_gap_at_zero_moves_with_a_sum() {
        let (domain, signs) = (IntervalSets::default(), Set::of(Range::new(-1, 1).without(0)));
        let sum = domain.binary(BinaryOp::Add, Kind::Int, &signs, &domain.constant(Const::Int(5)));
        assert_eq!(ends(&sum), [(4, 4), (6, 6)]);
    }

    #[test]
    fn a_full_set_closes_its_narrowest_gap() {
        let set: Set =
            [10, 20, 23, 40, 50, 60, 70, 80, 90].into_iter().map(Range::exactly).collect();
        assert_eq!(ends(&set)[..3], [(10, 10), (20, 23), (40, 40)]);
    }
}
