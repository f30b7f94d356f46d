//! Residue classes of the unbounded integers, and arithmetic on them.

use lisa_core::facts::Range;
use lisa_core::lattice::Lattice;

/// No modulus is larger, so that the products of two classes fit in 128 bits.
const MAX_MODULUS: i128 = 1 << 62;

pub(super) fn gcd(a: i128, b: i128) -> i128 {
    let (mut a, mut b) = (a.abs(), b.abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The `x` for which `a * x` is 1 modulo `modulus`, with which `a` has no factor in common.
fn inverse(a: i128, modulus: i128) -> i128 {
    let (mut old, mut new) = ((a, 1), (modulus, 0));
    while new.0 != 0 {
        let times = old.0 / new.0;
        (old, new) = (new, (old.0 - times * new.0, old.1 - times * new.1));
    }
    old.1
}

/// `residue` plus each multiple of `modulus`. A modulus of 0 leaves one integer; under any other,
/// the residue is the least that is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Congruence {
    modulus: i64,
    residue: i64,
}

impl Congruence {
    pub(super) const ALL: Congruence = Congruence { modulus: 1, residue: 0 };

    /// The class, or a larger one with the same low bits if it does not fit.
    pub(crate) fn new(modulus: i128, residue: i128) -> Congruence {
        let modulus = match (modulus.abs(), i64::try_from(residue)) {
            (0, Ok(residue)) => return Congruence { modulus: 0, residue },
            (modulus @ 1..=MAX_MODULUS, _) => modulus,
            (modulus, _) => gcd(modulus, MAX_MODULUS),
        };
        Congruence { modulus: modulus as i64, residue: residue.rem_euclid(modulus) as i64 }
    }

    pub(super) fn exactly(value: i64) -> Congruence {
        Congruence { modulus: 0, residue: value }
    }

    /// The modulus and the residue.
    pub(super) fn parts(self) -> (i128, i128) {
        (self.modulus.into(), self.residue.into())
    }

    pub(super) fn single(self) -> Option<i64> {
        (self.modulus == 0).then_some(self.residue)
    }

    fn contains(self, value: i64) -> bool {
        value.checked_rem_euclid(self.modulus).unwrap_or(value) == self.residue
    }

    pub(super) fn is_within(self, other: Congruence) -> bool {
        self.modulus.checked_rem(other.modulus).unwrap_or(self.modulus) == 0
            && other.contains(self.residue)
    }

    pub(super) fn union(self, other: Congruence) -> Congruence {
        let ((m, r), (n, s)) = (self.parts(), other.parts());
        Congruence::new(gcd(gcd(m, n), r - s), r)
    }

    /// The integers of both, by the Chinese remainder theorem. It is this class if theirs does not fit.
    pub(super) fn intersection(self, other: Congruence) -> Option<Congruence> {
        if self.is_within(other) {
            return Some(self);
        } else if other.is_within(self) {
            return Some(other);
        }
        let ((m, r), (n, s)) = (self.parts(), other.parts());
        let common = gcd(m, n);
        if m == 0 || n == 0 || (s - r) % common != 0 {
            return None;
        }
        let steps = ((s - r) / common * inverse(m / common, n / common)) % (n / common);
        let modulus = m / common * n;
        Some(if modulus > MAX_MODULUS { self } else { Congruence::new(modulus, r + m * steps) })
    }

    /// What is left of the class when any multiple of `period` may be added.
    pub(super) fn modulo(self, period: i128) -> Congruence {
        Congruence::new(gcd(self.modulus.into(), period), self.residue.into())
    }

    /// A mask of the bits that all members share, and those bits.
    pub(super) fn bits(self) -> (i64, i64) {
        let mask = (self.modulus & -self.modulus) - 1;
        (mask, self.residue & mask)
    }

    /// The class that the lowest bits of `mask` give, up to its first gap.
    pub(super) fn of_bits(mask: i64, bits: i64) -> Congruence {
        Congruence::new(if mask == -1 { 0 } else { 1 << mask.trailing_ones() }, bits.into())
    }

    /// The least range that holds the members in `range`.
    pub(super) fn members(self, range: Range) -> Range {
        let (modulus, residue) = self.parts();
        match self.single() {
            Some(only) => return range.intersection(Range::exactly(only)),
            None if modulus == 1 || range.is_bottom() => return range,
            None => {}
        }
        let (lo, hi) = (i128::from(range.lo()), i128::from(range.hi()));
        let lo = lo + (residue - lo).rem_euclid(modulus);
        let hi = hi - (hi - residue).rem_euclid(modulus);
        let has_zero = residue == 0 && range.contains(0);
        let lo = if lo == 0 && !has_zero { modulus } else { lo };
        let hi = if hi == 0 && !has_zero { -modulus } else { hi };
        match lo <= hi {
            true if has_zero => Range::new(lo as i64, hi as i64),
            true => Range::new(lo as i64, hi as i64).without(0),
            false => Range::EMPTY,
        }
    }

    /// As [`members`](Self::members), but an end of the machine integers stays where it is, since
    /// that is how narrowing and the reader know that there is no bound.
    pub(crate) fn round(self, range: Range) -> Range {
        let members = self.members(range);
        if members.is_bottom() || members.single().is_some() {
            return members;
        }
        let end = |old: i64, new: i64| {
            let limits = [Range::ALL, Range::INT];
            if limits.iter().any(|all| old == all.lo() || old == all.hi()) { old } else { new }
        };
        let rounded = Range::new(end(range.lo(), members.lo()), end(range.hi(), members.hi()));
        if members.contains(0) { rounded } else { rounded.without(0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn small_classes() -> Vec<Congruence> {
        (0..7).flat_map(|m| (-3..6).map(move |r| Congruence::new(m, r))).collect()
    }

    #[test]
    fn an_intersection_has_just_the_members_of_both() {
        for (a, b) in small_classes()
            .into_iter()
            .flat_map(|a| small_classes().into_iter().map(move |b| (a, b)))
        {
            let both = a.intersection(b);
            for n in -40..40 {
                let expected = a.contains(n) && b.contains(n);
                assert_eq!(both.is_some_and(|both| both.contains(n)), expected, "{a:?} {b:?} {n}");
            }
        }
    }

    #[test]
    fn a_range_shrinks_to_its_members() {
        let ranges = (-8..8).flat_map(|lo| (lo..8).map(move |hi| Range::new(lo, hi)));
        for range in ranges.flat_map(|range| [range, range.without(0)]) {
            for class in small_classes() {
                let members = (-8..8).filter(|&n| range.contains(n) && class.contains(n));
                let expected = members.map(Range::exactly).fold(Range::EMPTY, Range::union);
                assert_eq!(class.members(range), expected, "{class:?} in {range:?}");
            }
        }
    }
}
