//! The numbers at which widening stops on its way to infinity.

/// A sorted set of numbers. It always holds -1, 0, 1 and the ends of the machine integers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Thresholds(Vec<i64>);

impl Thresholds {
    /// The standard thresholds and `numbers`.
    pub fn new(numbers: impl IntoIterator<Item = i64>) -> Self {
        let mut all = vec![i64::MIN, i32::MIN.into(), -1, 0, 1, i32::MAX.into(), i64::MAX];
        all.extend(numbers);
        all.sort_unstable();
        all.dedup();
        Thresholds(all)
    }

    /// The least threshold that is at least `value`.
    pub fn above(&self, value: i64) -> i64 {
        self.0[self.0.partition_point(|&threshold| threshold < value)]
    }

    /// The greatest threshold that is at most `value`.
    pub fn below(&self, value: i64) -> i64 {
        self.0[self.0.partition_point(|&threshold| threshold <= value) - 1]
    }
}

impl Default for Thresholds {
    fn default() -> Self {
        Thresholds::new([])
    }
}
