//! Intervals of floating-point numbers, as a lattice, and what comparisons leave of them.

use lisa_core::ir::Cmp;
use lisa_core::lattice::{Lattice, Thresholds};
use lisa_core::program::Kind;

const INFINITY: f64 = f64::INFINITY;

/// Where widening stops beyond the integers, so that a value can stay finite.
const FAR_STOPS: [f64; 3] = [f32::MAX as f64, f64::MAX, INFINITY];

/// The numbers from `lo` to `hi`, in the order that puts -0 below +0, and perhaps NaN.
/// It serves both widths, since every `float` is also a `double`.
#[derive(Clone, Copy)]
pub struct FloatRange {
    /// Never NaN. With no numbers, `lo` is +∞ and `hi` is -∞.
    pub(super) lo: f64,
    pub(super) hi: f64,
    pub(super) has_nan: bool,
}

fn is_at_most(a: f64, b: f64) -> bool {
    a.total_cmp(&b).is_le()
}

pub(super) fn least(a: f64, b: f64) -> f64 {
    if is_at_most(a, b) { a } else { b }
}

pub(super) fn greatest(a: f64, b: f64) -> f64 {
    if is_at_most(a, b) { b } else { a }
}

/// The least `float` that is at least `value`.
fn float_from(value: f64) -> f64 {
    let near = value as f32;
    if f64::from(near) < value { near.next_up() } else { near }.into()
}

/// The first stop of a widening at or above `value`, given the next integer threshold.
fn stop_from(value: f64, threshold: impl Fn(i64) -> f64) -> f64 {
    let mut stops = [threshold(value.ceil() as i64)].into_iter().chain(FAR_STOPS);
    stops.find(|&stop| is_at_most(value, stop)).unwrap_or(INFINITY)
}

impl FloatRange {
    pub(super) const EMPTY: Self = FloatRange { lo: INFINITY, hi: -INFINITY, has_nan: false };
    pub(super) const NAN: Self = FloatRange { has_nan: true, ..Self::EMPTY };

    /// The numbers from `lo` to `hi`, neither of which may be NaN.
    pub(super) fn new(lo: f64, hi: f64) -> Self {
        if is_at_most(lo, hi) { FloatRange { lo, hi, has_nan: false } } else { Self::EMPTY }
    }

    /// One value, which may be NaN.
    pub(crate) fn exactly(value: f64) -> Self {
        if value.is_nan() { Self::NAN } else { Self::new(value, value) }
    }

    /// The least and the greatest member other than NaN, if there is any.
    pub fn ends(self) -> Option<(f64, f64)> {
        self.has_numbers().then_some((self.lo, self.hi))
    }

    /// The only member, if there is just one. It may be NaN.
    pub(crate) fn single(self) -> Option<f64> {
        match (self.ends(), self.has_nan) {
            (None, true) => Some(f64::NAN),
            (Some((lo, hi)), false) if lo.to_bits() == hi.to_bits() => Some(lo),
            _ => None,
        }
    }

    /// The range in words, with the digits that a value of `kind` has.
    pub(crate) fn text(self, kind: Kind) -> String {
        let number = |value: f64| match value {
            INFINITY => "Infinity".into(),
            f64::NEG_INFINITY => "-Infinity".into(),
            _ if kind == Kind::Float => format!("{:?}", value as f32),
            _ => format!("{value:?}"),
        };
        let largest = if kind == Kind::Float { f32::MAX.into() } else { f64::MAX };
        let numbers = match self.of_kind(kind).ends() {
            None => return if self.has_nan { "NaN" } else { "no value" }.into(),
            Some((f64::NEG_INFINITY, INFINITY)) if !self.has_nan => "not NaN".into(),
            Some(ends) if ends == (-largest, largest) => "finite".into(),
            Some((lo, hi)) if lo.to_bits() == hi.to_bits() => number(lo),
            Some((lo, hi)) => format!("[{}, {}]", number(lo), number(hi)),
        };
        if self.has_nan { numbers + " or NaN" } else { numbers }
    }

    /// Whether `value` is a member. The two zeros are different values.
    pub fn contains(self, value: f64) -> bool {
        Self::exactly(value).leq(&self)
    }

    pub(super) fn has_numbers(self) -> bool {
        is_at_most(self.lo, self.hi)
    }

    pub(super) fn with_nan(self, has_nan: bool) -> Self {
        FloatRange { has_nan, ..self }
    }

    pub(super) fn negated(self) -> Self {
        FloatRange { lo: -self.hi, hi: -self.lo, ..self }
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self::new(least(self.lo, other.lo), greatest(self.hi, other.hi))
            .with_nan(self.has_nan || other.has_nan)
    }

    pub(super) fn intersection(self, other: Self) -> Self {
        Self::new(greatest(self.lo, other.lo), least(self.hi, other.hi))
            .with_nan(self.has_nan && other.has_nan)
    }

    /// This range with its ends moved inwards to values of `kind`.
    pub(super) fn of_kind(self, kind: Kind) -> Self {
        if kind != Kind::Float {
            return self;
        }
        Self::new(float_from(self.lo), -float_from(-self.hi)).with_nan(self.has_nan)
    }

    /// The numbers `x` here for which `x op y` holds of some number `y` in `other`.
    /// The two zeros compare as equal.
    pub(super) fn such_that(self, op: Cmp, kind: Kind, other: Self) -> Self {
        let up_to = |hi| self.intersection(Self::new(-INFINITY, hi)).of_kind(kind);
        let part = |op| self.such_that(op, kind, other);
        match op {
            _ if !other.has_numbers() => Self::EMPTY,
            Cmp::Lt if other.hi == -INFINITY => Self::EMPTY,
            Cmp::Lt => up_to(other.hi.next_down()),
            Cmp::Le => up_to(if other.hi == 0.0 { 0.0 } else { other.hi }),
            Cmp::Gt | Cmp::Ge => {
                self.negated().such_that(op.swapped(), kind, other.negated()).negated()
            }
            Cmp::Eq => part(Cmp::Le).intersection(part(Cmp::Ge)),
            Cmp::Ne => part(Cmp::Lt).union(part(Cmp::Gt)),
        }
    }

    fn replace(&mut self, new: Self) -> bool {
        let old = std::mem::replace(self, new);
        !(old.leq(&new) && new.leq(&old))
    }
}

impl Lattice for FloatRange {
    fn top() -> Self {
        FloatRange { lo: -INFINITY, hi: INFINITY, has_nan: true }
    }

    fn bottom() -> Self {
        Self::EMPTY
    }

    fn leq(&self, other: &Self) -> bool {
        is_at_most(other.lo, self.lo)
            && is_at_most(self.hi, other.hi)
            && (other.has_nan || !self.has_nan)
    }

    fn join(&mut self, other: &Self) -> bool {
        self.replace(self.union(*other))
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.replace(self.intersection(*other))
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        let mut wide = self.union(*other);
        if self.has_numbers() && !is_at_most(other.hi, self.hi) {
            wide.hi = stop_from(other.hi, |hi| thresholds.above(hi) as f64);
        }
        if self.has_numbers() && !is_at_most(self.lo, other.lo) {
            let stop = |lo: i64| -(thresholds.below(lo.saturating_neg()) as f64);
            // The threshold 0 stands for both zeros.
            let is_zero = other.lo == 0.0;
            wide.lo = if is_zero { other.lo } else { -stop_from(-other.lo, stop) };
        }
        self.replace(wide)
    }

    fn narrow(&mut self, other: &Self) -> bool {
        let is_far = |end: f64| {
            let integers = [i32::MAX.into(), -f64::from(i32::MIN), i64::MAX as f64];
            FAR_STOPS.contains(&end.abs()) || integers.contains(&end.abs())
        };
        let lo = if is_far(self.lo) { other.lo } else { self.lo };
        let hi = if is_far(self.hi) { other.hi } else { self.hi };
        self.meet(&Self::new(lo, hi).with_nan(other.has_nan))
    }
}

impl std::fmt::Debug for FloatRange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.ends(), self.has_nan) {
            (None, false) => f.write_str("⊥"),
            (None, true) => f.write_str("NaN"),
            (Some((lo, hi)), false) => write!(f, "[{lo:?}, {hi:?}]"),
            (Some((lo, hi)), true) => write!(f, "[{lo:?}, {hi:?}] or NaN"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn obeys_the_laws() {
        let ends = [-INFINITY, -2.5, -0.0, 0.0, 0.5, 1e30, INFINITY];
        let ranges = ends.iter().flat_map(|&lo| ends.map(|hi| FloatRange::new(lo, hi)));
        let ranges = ranges.filter(|range| range.has_numbers()).chain([FloatRange::EMPTY]);
        let ranges: Vec<_> = ranges.flat_map(|range| [range, range.with_nan(true)]).collect();
        lisa_core::laws::check_lattice(&ranges);
    }

    #[test]
    fn widening_ends_on_values_that_keep_growing() {
        for factor in [1.5, -1.5, 0.5] {
            let (mut range, mut value, mut changes) = (FloatRange::EMPTY, 0.3, 0);
            for _ in 0..3000 {
                changes +=
                    u32::from(range.widen(&FloatRange::exactly(value), &Thresholds::default()));
                assert!(range.contains(value));
                value *= factor;
            }
            assert!(changes <= 14, "{changes} changes for a factor of {factor}");
        }
    }

    #[test]
    fn a_strict_comparison_steps_to_the_next_value_of_its_kind() {
        let below =
            |kind, limit| FloatRange::top().such_that(Cmp::Lt, kind, FloatRange::exactly(limit));
        assert_eq!(below(Kind::Float, 1.0).hi, 1.0 - 2f64.powi(-24));
        assert_eq!(below(Kind::Double, 1.0).hi, 1.0 - 2f64.powi(-53));
        assert_eq!(below(Kind::Float, 0.0).hi, -f64::from(f32::from_bits(1)));
        assert_eq!(below(Kind::Float, INFINITY).hi, f64::from(f32::MAX));
    }
}
