//! Whether a condition can hold, and what it then proves of untrusted values.

use lisa_core::Answer;
use lisa_core::facts::Range;
use lisa_core::ir::{Cmp, Cond, Operand, TextTest, TypeTest};
use lisa_core::program::Kind;
use lisa_domains::concrete;

use super::Engine;
use super::danger::Danger;
use super::method::State;
use super::value::{Atom, Identity, Limits, May, Set, Value, common};
use crate::rules::Flaw;

/// The kinds that the host of a URL decides.
pub(super) const OF_HOSTS: [Flaw; 2] = [Flaw::Redirect, Flaw::RequestForgery];

impl Engine<'_> {
    /// `None` if the condition cannot hold.
    pub(super) fn judge(&mut self, state: &State, cond: Cond) -> Option<Limits> {
        let mut operands = cond.operands().map(|operand| self.operand(state, operand));
        let (left, right) = (operands.next()?, operands.next().unwrap_or_default());
        match cond {
            Cond::Compare(op, Kind::Ref, ..) if right == Value::null() => {
                self.judge_null(left, op == Cmp::Eq)
            }
            Cond::Compare(op, Kind::Ref, ..) if left == Value::null() => {
                self.judge_null(right, op == Cmp::Eq)
            }
            Cond::Compare(op @ (Cmp::Eq | Cmp::Le), _, Operand::Var(length), _)
                if length.is_length() && self.values.integer(right) == Some(0) =>
            {
                self.judge_number(left, op, right)
                    .map(|_| self.limit(state.vars[length.index()], Danger::NONE))
            }
            Cond::Compare(op, Kind::Int | Kind::Long, ..) => {
                let mut limits = self.judge_number(left, op, right)?;
                limits.extend(self.judge_number(right, op.swapped(), left)?);
                Some(limits)
            }
            Cond::Type(TypeTest::InstanceOf(ty), _, true) => {
                let part = self.as_type(left, ty);
                self.judge_null(part, false)
            }
            Cond::Text(test, _, _, outcome) => self.judge_text(test, (left, right), outcome),
            _ => Some(Limits::new()),
        }
    }

    /// The boolean that has these limits if it is true, and these if it is false.
    pub(super) fn outcomes(&mut self, limits: [Option<Limits>; 2]) -> Value {
        self.values.one_of(
            [1, 0]
                .into_iter()
                .zip(limits)
                .filter_map(|(result, own)| Some(Atom::outcome(result, own?))),
        )
    }

    /// What it proves to know that a value has no more than some danger.
    pub(super) fn limit(&self, value: Value, limit: Danger) -> Limits {
        let whole = self.part(value).filter(|&(_, kinds)| !(Danger::RAW & limit).meets(kinds));
        let whole = whole.map(|(whole, kinds)| (whole, Danger::ANY.without(kinds)));
        let doubted = self.part(value).filter(|_| !limit.meets(Danger::UNTESTED));
        let whole =
            whole.or(doubted.map(|(whole, _)| (whole, Danger::ANY.without(Danger::UNTESTED))));
        let own = (value.danger & limit != value.danger).then_some((value.identity, limit));
        own.into_iter().chain(whole).filter(|own| own.0 != Identity::NONE).collect()
    }

    /// The value that this one is sure to be derived from, and the kinds that it decides for that.
    pub(super) fn part(&self, value: Value) -> Option<(Identity, Danger)> {
        let mut atoms = self.values.atoms(value);
        match (atoms.next(), atoms.next()) {
            (Some(&Atom::Part(whole, kinds)), None) if value.is_known() => Some((whole, kinds)),
            _ => None,
        }
    }

    fn judge_null(&self, value: Value, is_null: bool) -> Option<Limits> {
        match is_null {
            true => value
                .may
                .contains(May::NULL)
                .then(|| self.limit(Value { atoms: Set::EMPTY, ..value }, Danger::NONE)),
            false => (!value.is_known() || value.atoms != Set::EMPTY).then(Limits::new),
        }
    }

    pub(super) fn judge_number(&self, subject: Value, op: Cmp, other: Value) -> Option<Limits> {
        let bound = self.values.range(other);
        let admits = |range: Range| range.compare(op, bound) != Answer::No;
        if !subject.may.is_empty() || subject.atoms == Set::EMPTY {
            if !subject.danger.has_characters() || bound.single().is_none() {
                return Some(Limits::new());
            }
            // A byte outside ASCII is negative, and a code point may not fit in a unit.
            let beyond = admits(Range::new(i64::MIN, -1)) || admits(Range::new(0x80, i64::MAX));
            let limit = Danger::confined_to(|units| match *units.start() {
                unit @ ..0x80 => admits(Range::exactly(unit.into())),
                _ => beyond,
            });
            return Some(self.limit(subject, limit));
        }
        let limits = |atom: &Atom| {
            if let Atom::Outcome(_, limits) = atom { limits.clone() } else { Limits::new() }
        };
        self.values
            .atoms(subject)
            .filter(|atom| admits(atom.range()))
            .map(limits)
            .reduce(|a, b| common(&a, &b))
    }

    /// What it proves that a string does not hold any of some parts.
    pub(super) fn lacks(&self, subject: Value, part: Value) -> Limits {
        let unit = self.values.integer(part).and_then(|unit| u16::try_from(unit).ok());
        let climbs = |word: &[u16]| String::from_utf16_lossy(word).contains("../");
        let gone = match (unit, self.values.only_words(part).as_deref()) {
            (_, Some([word])) if climbs(word) => Danger::UNTESTED,
            (Some(unit), _) => Danger::mark(unit),
            (_, Some([word])) if word.len() == 1 => Danger::mark(word[0]),
            (_, Some([word])) if **word == [u16::from(b'.'); 2] => Danger::TWO_DOTS,
            _ => Danger::NONE,
        };
        self.limit(subject, Danger::ANY.without(gone))
    }

    /// What it proves that a path or URL starts with `base`.
    pub(super) fn within(&self, subject: Value, base: Value) -> Limits {
        let paths = Danger::kinds(&[Flaw::Path]);
        let mut gone = Danger::NONE;
        if self.part(subject).is_some_and(|part| part.1 == paths) {
            gone |= if base.danger.threatens(Flaw::Path) { Danger::UNTESTED } else { paths };
        }
        if base.danger.is_none() && !self.values.shape(base).contains(May::OPEN_URL) {
            gone |= Danger::kinds(&OF_HOSTS);
        }
        self.limit(subject, Danger::ANY.without(gone))
    }

    fn judge_text(
        &mut self,
        test: TextTest,
        (left, right): (Value, Value),
        outcome: bool,
    ) -> Option<Limits> {
        if test == TextTest::Matches {
            return self.judge_match(left, right, false, outcome);
        }
        if let Some((subjects, others)) =
            self.values.only_words(left).zip(self.values.only_words(right))
            && !subjects.is_empty()
            && !right.may.contains(May::NULL)
        {
            let mut results = subjects
                .iter()
                .flat_map(|own| others.iter().map(|other| concrete::test(test, own, other)));
            return results.any(|result| result != Some(!outcome)).then(Limits::new);
        }
        Some(match (test, outcome) {
            (TextTest::Equals, true) => {
                [self.limit(left, right.danger), self.limit(right, left.danger)].concat().into()
            }
            (TextTest::Contains, false) => self.lacks(left, right),
            (TextTest::StartsWith, true) => self.within(left, right),
            (TextTest::EndsWith, true) => {
                let hosts = Danger::kinds(&OF_HOSTS);
                let is_domain = self
                    .values
                    .only_words(right)
                    .is_some_and(|all| all.iter().all(|own| own.first() == Some(&u16::from(b'.'))));
                let is_host = self.part(left).is_some_and(|part| part.1 == hosts);
                if is_domain && is_host {
                    self.limit(left, Danger::ANY.without(hosts))
                } else {
                    Limits::new()
                }
            }
            _ => Limits::new(),
        })
    }
}
