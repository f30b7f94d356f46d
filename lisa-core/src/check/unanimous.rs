//! Warnings that hold only if every state, and every copy of the code, bears them out.

use std::collections::BTreeMap;

use super::Rule;
use crate::ir::Location;
use crate::report::Level;

/// A question that a rule asks of one piece of source, however often it meets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[doc(hidden)]
pub struct Subject {
    pub(super) rule: &'static str,
    offset: u32,
    part: i64,
}

impl Subject {
    /// The question on the code whose first copy is at `offset`. `part` tells several apart.
    pub fn new(rule: Rule, offset: u32, part: i64) -> Self {
        Subject { rule: rule.name, offset, part }
    }
}

/// An outcome, and the warning that is due if there is no other.
pub(super) type Claim = (bool, Level, String);

/// For each subject and each place that it was met at, what all the states there agree on.
#[derive(Default)]
pub(super) struct Claims(BTreeMap<(Subject, Location), Option<Claim>>);

fn outcome(claim: &Option<Claim>) -> Option<bool> {
    claim.as_ref().map(|claim| claim.0)
}

impl Claims {
    pub(super) fn add(&mut self, subject: Subject, at: Location, claim: Option<Claim>) {
        let new = outcome(&claim);
        self.0.entry((subject, at)).or_insert(claim).take_if(|known| Some(known.0) != new);
    }

    /// Takes over all of `other`.
    pub(super) fn append(&mut self, other: &mut Claims) {
        for ((subject, at), claim) in std::mem::take(&mut other.0) {
            self.add(subject, at, claim);
        }
    }

    /// Each place, with its claim if every copy makes the same.
    pub(super) fn settle(self) -> impl Iterator<Item = (Subject, Location, Option<Claim>)> {
        let mut agreed = BTreeMap::new();
        for (&(subject, _), claim) in &self.0 {
            let known: &mut Option<bool> = agreed.entry(subject).or_insert(outcome(claim));
            known.take_if(|known| Some(*known) != outcome(claim));
        }
        self.0.into_iter().map(move |((subject, at), claim)| {
            (subject, at, claim.filter(|_| agreed[&subject].is_some()))
        })
    }
}
