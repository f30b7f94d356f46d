//! The part of a state of non-interference that belongs to no name: what decides whether the code
//! runs, and what has decided which memory was written.

use std::collections::BTreeMap;

use lisa_core::ir::{Access, BlockId};
use lisa_core::lattice::{Lattice, Thresholds};
use lisa_core::program::FieldId;

use super::Security;
use super::labels::Label;

/// What a choice has a hold on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    /// The rest of the method.
    Method,
    /// The code up to a block.
    Until(BlockId),
    /// The method that the call under way runs, and its result.
    Callee,
    /// Every field and element.
    Memory,
    /// The elements of every array.
    Elements,
    /// One field of every object.
    Field(FieldId),
}

impl Reach {
    pub(super) fn of(access: Access) -> Reach {
        access.field().map_or(Reach::Elements, Reach::Field)
    }

    /// The widest of its kind, which includes it.
    fn whole(self) -> Reach {
        match self {
            Reach::Method | Reach::Until(_) | Reach::Callee => Reach::Method,
            Reach::Memory | Reach::Elements | Reach::Field(_) => Reach::Memory,
        }
    }
}

/// A level for each [`Reach`]. One that is not stored has the least. No element is bottom.
#[derive(Clone, Debug, Default)]
#[expect(unnameable_types, reason = "it is a private part of a state")]
pub struct Influence(BTreeMap<Reach, Security>);

impl Influence {
    pub(super) fn on(&self, reach: Reach) -> Security {
        let own = |reach| self.0.get(&reach).copied().unwrap_or_default();
        own(reach).combine(own(reach.whole()))
    }

    /// The level of all that decides whether the present code runs.
    pub(super) fn context(&self) -> Security {
        self.0.range(..Reach::Callee).fold(Security::LITERAL, |all, (_, &own)| all.combine(own))
    }

    pub(super) fn raise(&mut self, reach: Reach, level: Security) -> bool {
        !level.leq(&self.on(reach)) && self.0.entry(reach).or_default().join(&level)
    }

    pub(super) fn end(&mut self, reach: Reach) {
        self.0.remove(&reach);
    }

    /// Makes all that has led to a call last throughout its callee.
    pub(super) fn enter(&mut self) {
        let level = self.context().combine(self.on(Reach::Callee));
        self.0.retain(|reach, _| reach.whole() == Reach::Memory);
        self.raise(Reach::Method, level);
    }

    /// Takes over what a callee has done to memory. Its branches have ended with it.
    pub(super) fn leave(&mut self, exit: &Influence) {
        exit.0.range(Reach::Memory..).for_each(|(&reach, &level)| _ = self.raise(reach, level));
    }
}

impl Lattice for Influence {
    fn top() -> Self {
        Influence([Reach::Method, Reach::Memory].map(|reach| (reach, Security::top())).into())
    }

    fn bottom() -> Self {
        Self::default()
    }

    fn is_bottom(&self) -> bool {
        false
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.iter().all(|(&reach, level)| level.leq(&other.on(reach)))
    }

    fn join(&mut self, other: &Self) -> bool {
        other
            .0
            .iter()
            .fold(false, |has_grown, (&reach, &level)| self.raise(reach, level) | has_grown)
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }

    /// Names come from a callee, or from another path, by a meet with a state whose influence is not
    /// that of this point. So a meet changes nothing.
    fn meet(&mut self, _: &Self) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn obeys_the_laws() {
        let until = Reach::Until(lisa_core::ir::Cfg::new().entry());
        let [secret, untrusted] =
            [true, false].map(|is_secret| Security { is_secret, is_untrusted: !is_secret });
        let of = |all: &[(Reach, Security)]| Influence(all.iter().copied().collect());
        lisa_core::laws::check_lattice(&[
            of(&[(Reach::Method, secret)]),
            of(&[(until, secret), (Reach::Elements, untrusted)]),
            of(&[(Reach::Method, untrusted), (until, secret), (Reach::Callee, secret)]),
            of(&[(Reach::Memory, untrusted), (until, Security::top())]),
        ]);
    }
}
