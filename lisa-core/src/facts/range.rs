//! Intervals of integers that can also leave out zero, since `d != 0` is how code guards a division.

use crate::Answer;
use crate::ir::Cmp;
use crate::lattice::{Lattice, Thresholds};

/// The integers from `lo` to `hi`, perhaps without zero.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Range {
    lo: i64,
    hi: i64,
    /// `Out` only if `lo < 0 < hi`, so that each set has one form.
    zero: Zero,
}

/// Whether zero is left out. It fills a word, since a copy of padding stalls the processor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(u64)]
enum Zero {
    AsTheEndsSay,
    Out,
}

impl Range {
    /// Every 64-bit integer.
    pub const ALL: Range = Range::new(i64::MIN, i64::MAX);
    /// Every 32-bit integer.
    pub const INT: Range = Range::new(i32::MIN as i64, i32::MAX as i64);
    /// Every length of an array or string.
    pub const LENGTH: Range = Range::new(0, i32::MAX as i64);
    /// No integer.
    pub const EMPTY: Range = Range { lo: i64::MAX, hi: i64::MIN, zero: Zero::AsTheEndsSay };

    /// The integers from `lo` to `hi`, both included.
    pub const fn new(lo: i64, hi: i64) -> Range {
        if lo > hi { Range::EMPTY } else { Range { lo, hi, zero: Zero::AsTheEndsSay } }
    }

    /// One integer.
    pub const fn exactly(value: i64) -> Range {
        Range::new(value, value)
    }

    /// The least member, if there is any.
    pub fn lo(self) -> i64 {
        self.lo
    }

    /// The greatest member, if there is any.
    pub fn hi(self) -> i64 {
        self.hi
    }

    fn has_hole(self) -> bool {
        matches!(self.zero, Zero::Out)
    }

    fn with_hole(self, has_hole: bool) -> Range {
        Range { zero: if has_hole { Zero::Out } else { Zero::AsTheEndsSay }, ..self }
    }

    /// The only member, if there is just one.
    pub fn single(self) -> Option<i64> {
        (self.lo == self.hi).then_some(self.lo)
    }

    /// Whether `value` is a member.
    #[inline]
    pub fn contains(self, value: i64) -> bool {
        self.lo <= value && value <= self.hi && !(self.has_hole() && value == 0)
    }

    /// This range without `value`, as far as that can be expressed.
    pub fn without(self, value: i64) -> Range {
        if self.single() == Some(value) {
            Range::EMPTY
        } else if value == self.lo {
            self.intersection(Range::new(value.saturating_add(1), i64::MAX))
        } else if value == self.hi {
            self.intersection(Range::new(i64::MIN, value.saturating_sub(1)))
        } else {
            self.with_hole(self.has_hole() || (value == 0 && self.contains(0)))
        }
    }

    /// The integers of both.
    #[inline]
    pub fn intersection(self, other: Range) -> Range {
        let both = Range::new(self.lo.max(other.lo), self.hi.min(other.hi));
        if (self.has_hole() || other.has_hole()) && both.contains(0) {
            both.without(0)
        } else {
            both
        }
    }

    /// The least range that holds both.
    #[inline]
    pub fn union(self, other: Range) -> Range {
        self.spanning(other, self.lo.min(other.lo), self.hi.max(other.hi))
    }

    #[inline]
    fn spanning(self, other: Range, lo: i64, hi: i64) -> Range {
        let has_hole = lo < 0 && 0 < hi && !self.contains(0) && !other.contains(0);
        Range::new(lo, hi).with_hole(has_hole)
    }

    /// The members `x` for which `x op y` holds for some `y` in `other`.
    #[inline]
    pub fn such_that(self, op: Cmp, other: Range) -> Range {
        let up_to = |hi: Option<i64>| hi.map_or(Range::EMPTY, |hi| Range::new(i64::MIN, hi));
        let from = |lo: Option<i64>| lo.map_or(Range::EMPTY, |lo| Range::new(lo, i64::MAX));
        match op {
            _ if other.is_bottom() => Range::EMPTY,
            Cmp::Eq => self.intersection(other),
            Cmp::Ne => other.single().map_or(self, |value| self.without(value)),
            Cmp::Lt => self.intersection(up_to(other.hi.checked_sub(1))),
            Cmp::Le => self.intersection(up_to(Some(other.hi))),
            Cmp::Gt => self.intersection(from(other.lo.checked_add(1))),
            Cmp::Ge => self.intersection(from(Some(other.lo))),
        }
    }

    /// Whether `x op y` holds for the `x` in this range and the `y` in `other`.
    pub fn compare(self, op: Cmp, other: Range) -> Answer {
        if self.such_that(!op, other).is_bottom() {
            Answer::Yes
        } else if self.such_that(op, other).is_bottom() {
            Answer::No
        } else {
            Answer::Unknown
        }
    }

    #[inline]
    fn replace(&mut self, new: Range) -> bool {
        std::mem::replace(self, new) != new
    }
}

impl Lattice for Range {
    fn top() -> Self {
        Range::ALL
    }

    fn bottom() -> Self {
        Range::EMPTY
    }

    #[inline]
    fn is_top(&self) -> bool {
        *self == Range::ALL
    }

    fn is_bottom(&self) -> bool {
        self.lo > self.hi
    }

    #[inline]
    fn leq(&self, other: &Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi && !(other.has_hole() && self.contains(0))
    }

    #[inline]
    fn join(&mut self, other: &Self) -> bool {
        self.replace(self.union(*other))
    }

    #[inline]
    fn meet(&mut self, other: &Self) -> bool {
        self.replace(self.intersection(*other))
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        if self.is_bottom() {
            return self.replace(*other);
        }
        let lo = if other.lo < self.lo { thresholds.below(other.lo) } else { self.lo };
        let hi = if other.hi > self.hi { thresholds.above(other.hi) } else { self.hi };
        self.replace(self.spanning(*other, lo, hi))
    }

    fn narrow(&mut self, other: &Self) -> bool {
        let lo = if [Range::ALL.lo, Range::INT.lo].contains(&self.lo) { other.lo } else { self.lo };
        let hi = if [Range::ALL.hi, Range::INT.hi].contains(&self.hi) { other.hi } else { self.hi };
        self.meet(&Range::new(lo, hi))
    }
}

impl std::fmt::Debug for Range {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.is_bottom() {
            return f.write_str("⊥");
        }
        write!(f, "[{}, {}]{}", self.lo, self.hi, if self.has_hole() { " \\ 0" } else { "" })
    }
}
