//! Alphabets.

use std::fmt::Debug;
use std::hash::Hash;

/// A letter of a finite, totally ordered alphabet. The methods must agree with `Ord`.
///
/// ```
/// use lisa_automata::{Dfa, Symbol};
///
/// #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
/// enum Call { Open, Close }
///
/// impl Symbol for Call {
///     const LEAST: Self = Call::Open;
///     const GREATEST: Self = Call::Close;
///     fn successor(self) -> Option<Self> { (self == Call::Open).then_some(Call::Close) }
///     fn predecessor(self) -> Option<Self> { (self == Call::Close).then_some(Call::Open) }
///     fn range_size(lo: Self, hi: Self) -> u64 { hi as u64 - lo as u64 + 1 }
/// }
///
/// let misuse = Dfa::word([Call::Open, Call::Close]).complement();
/// assert!(misuse.accepts([Call::Open]));
/// ```
pub trait Symbol: Copy + Ord + Hash + Debug {
    /// The first symbol.
    const LEAST: Self;
    /// The last symbol.
    const GREATEST: Self;
    /// The next symbol; `None` only for the last.
    fn successor(self) -> Option<Self>;
    /// The previous symbol; `None` only for the first.
    fn predecessor(self) -> Option<Self>;
    /// How many symbols `lo..=hi` holds, given that `lo <= hi`.
    fn range_size(lo: Self, hi: Self) -> u64;
}

macro_rules! integer_symbols {
    ($($integer:ty),*) => {$(
        impl Symbol for $integer {
            const LEAST: Self = 0;
            const GREATEST: Self = Self::MAX;

            #[inline]
            fn successor(self) -> Option<Self> {
                self.checked_add(1)
            }

            #[inline]
            fn predecessor(self) -> Option<Self> {
                self.checked_sub(1)
            }

            fn range_size(lo: Self, hi: Self) -> u64 {
                u64::from(hi - lo) + 1
            }
        }
    )*};
}

integer_symbols!(u8, u16, u32);

impl Symbol for char {
    const LEAST: Self = char::MIN;
    const GREATEST: Self = char::MAX;

    fn successor(self) -> Option<Self> {
        (self..=char::MAX).nth(1)
    }

    fn predecessor(self) -> Option<Self> {
        (char::MIN..self).next_back()
    }

    fn range_size(lo: Self, hi: Self) -> u64 {
        (lo..=hi).count() as u64
    }
}
