//! A set of strings as the value of a reference, which need not be a string at all.

use lisa_core::lattice::{Lattice, Thresholds};

use super::StringLattice;

/// What a reference may be if it is not a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Besides {
    Nothing,
    Null,
    Anything,
}

/// What [`Strings`](super::Strings) knows of one name. If that may be any string, nothing is known,
/// so states hold only the few names whose text matters.
#[derive(Clone, Debug)]
pub struct StringValue<L> {
    pub(super) text: L,
    pub(super) besides: Besides,
}

impl<L: StringLattice> StringValue<L> {
    pub(super) fn new(text: L, besides: Besides) -> Self {
        let besides = if text.is_top() { Besides::Anything } else { besides };
        StringValue { text, besides }
    }

    pub(super) fn string(text: L) -> Self {
        Self::new(text, Besides::Nothing)
    }

    pub(super) fn null() -> Self {
        Self::new(L::bottom(), Besides::Null)
    }

    /// What the name holds if it is a string.
    pub fn text(&self) -> &L {
        &self.text
    }

    fn combine(&mut self, besides: Besides, change: impl FnOnce(&mut L) -> bool) -> bool {
        let changed = change(&mut self.text);
        let besides = if self.text.is_top() { Besides::Anything } else { besides };
        (std::mem::replace(&mut self.besides, besides) != besides) | changed
    }
}

impl<L: StringLattice> Lattice for StringValue<L> {
    fn top() -> Self {
        Self::string(L::top())
    }

    fn bottom() -> Self {
        Self::string(L::bottom())
    }

    fn is_top(&self) -> bool {
        self.text.is_top()
    }

    fn is_bottom(&self) -> bool {
        self.besides == Besides::Nothing && self.text.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.besides <= other.besides && self.text.leq(&other.text)
    }

    fn join(&mut self, other: &Self) -> bool {
        self.combine(self.besides.max(other.besides), |text| text.join(&other.text))
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.combine(self.besides.max(other.besides), |text| text.widen(&other.text, thresholds))
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.combine(self.besides.min(other.besides), |text| text.meet(&other.text))
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.combine(self.besides.min(other.besides), |text| text.narrow(&other.text))
    }
}
