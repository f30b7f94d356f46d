//! The tests that javac and ecj add to the programmer's, each known by the code around it.

use lisa_core::ir::{Cmp, Const};
use lisa_core::program::{Construct, Kind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Bytecode;
use crate::classfile::Op;

/// The slots that a compiler keeps for its own ends somewhere in the method.
#[derive(Default)]
struct Slots {
    /// The string that a `switch` is on.
    selectors: FxHashSet<u16>,
    /// The error that try-with-resources adds others to.
    errors: FxHashSet<u16>,
    /// Whether the method has a try-with-resources at all.
    has_resources: bool,
}

impl Bytecode<'_> {
    /// The instructions that are no condition of the programmer's own, though they may look like one.
    pub(super) fn not_written(&self) -> FxHashMap<usize, Construct> {
        let (mut found, mut slots) = (FxHashMap::default(), Slots::default());
        for at in 0..self.ops.len() {
            self.note_resources(at, &mut slots);
            if let Some(second) = self.string_switch(at, &mut slots) {
                found.extend([(at, Construct::Generated), (second, Construct::Generated)]);
            }
        }
        // The end of the assertion that is open.
        let mut asserted = 0;
        for (at, op) in self.ops.iter().enumerate() {
            if !matches!(op, Op::IfZero(..) | Op::IfCompare(..) | Op::Switch(_) | Op::InstanceOf(_))
            {
                continue;
            }
            if self.names(self.before(at, 1), "$assertionsDisabled") {
                asserted = asserted.max(self.end_of_assertion(at));
                found.insert(at, Construct::Generated);
            } else if at < asserted {
                found.insert(at, Construct::Asserted);
            } else if self.tests_temporary(at) || self.is_added(at, &slots) {
                found.insert(at, Construct::Generated);
            }
        }
        found
    }

    /// The jump that skips an assertion may go on to wherever the code after it leads, so the
    /// end is its `throw`.
    fn end_of_assertion(&self, at: usize) -> usize {
        let makes_error =
            |op: &Op| self.member(op).is_some_and(|m| m.class == "java/lang/AssertionError");
        let throws = |end: &usize| self.ops[*end] == Op::Throw && makes_error(&self.ops[end - 1]);
        (at + 1..self.ops.len()).find(throws).unwrap_or(at)
    }

    fn note_resources(&self, at: usize, slots: &mut Slots) {
        let op = self.ops.get(at);
        if self.names(op, "addSuppressed") || self.names(op, "$closeResource") {
            slots.has_resources = true;
            if let Some(&Op::Load(Kind::Ref, slot)) = self.before(at, 2) {
                slots.errors.insert(slot);
            }
        }
    }

    /// If this is the switch on a string's hash code, the switch on the number of the case found.
    /// ecj has no second one, so that it gives the same again.
    fn string_switch(&self, at: usize, slots: &mut Slots) -> Option<usize> {
        let Op::Switch(switch) = &self.ops[at] else { return None };
        let (&Op::Load(Kind::Ref, selector) | &Op::Store(Kind::Ref, selector)) =
            self.before(at, 2)?
        else {
            return None;
        };
        if !self.names(self.before(at, 1), "hashCode") {
            return None;
        }
        slots.selectors.insert(selector);
        match (self.before(at, 3), &self.ops[switch.default..]) {
            (Some(Op::Store(_, number)), [Op::Load(_, same), Op::Switch(_), ..])
                if number == same =>
            {
                Some(switch.default + 1)
            }
            _ => Some(at),
        }
    }

    /// Whether a test reads a variable that the source does not have, where its variables are named.
    fn tests_temporary(&self, at: usize) -> bool {
        let is_temporary = |count: usize| match self.before(at, count) {
            Some(&Op::Load(_, slot)) => self.local(slot, at - count).is_none(),
            _ => false,
        };
        let is_copied = matches!(self.before(at, 1), Some(Op::Load(..)))
            && matches!(self.before(at, 2), Some(Op::Store(..)));
        !self.names.is_empty()
            && match self.ops[at] {
                Op::IfCompare(..) => is_temporary(1) && is_temporary(2),
                // A compiler copies the operand of a pattern before it tests it.
                Op::InstanceOf(_) => is_temporary(1) && !is_copied,
                _ => {
                    is_temporary(1) || self.names(self.before(at, 1), "hasNext") && is_temporary(2)
                }
            }
    }

    fn is_added(&self, at: usize, slots: &Slots) -> bool {
        let follows = |count, name| self.names(self.before(at, count), name);
        match (&self.ops[at], self.before(at, 1)) {
            // A switch on patterns, or on the constants of an enum.
            (Op::Switch(_), Some(Op::InvokeDynamic(_))) => true,
            (Op::Switch(_), Some(Op::ArrayLoad(_))) => follows(2, "ordinal"),
            (Op::Switch(_), _) => follows(1, "ordinal"),
            (Op::IfZero(_, Kind::Ref, _), Some(&Op::Load(_, slot))) => {
                slots.errors.contains(&slot) || slots.has_resources && self.closes(at + 1, slot)
            }
            (Op::IfCompare(_, Kind::Ref, _), _) => {
                matches!(self.before(at, 2), Some(Op::Load(_, slot)) if slots.errors.contains(slot))
                    && self.names(self.ops.get(at + 3), "addSuppressed")
            }
            (Op::IfCompare(op, Kind::Int, to), _) => self.walks_array(at, *op, *to),
            // A pattern that always matches. A constant of the source leaves no test.
            (Op::IfZero(..), Some(Op::Const(_))) => !self.last_jumps.contains_key(&at),
            (Op::IfZero(..), _) if follows(1, "equals") => {
                matches!(self.before(at, 3), Some(Op::Load(_, slot)) if slots.selectors.contains(slot))
            }
            (Op::IfZero(..), _) => follows(1, "desiredAssertionStatus"),
            _ => false,
        }
    }

    /// Whether the code from `at` closes the resource in a slot, perhaps after a look at the error.
    fn closes(&self, at: usize, slot: u16) -> bool {
        let call = match self.ops[at..] {
            [Op::Load(..), Op::IfZero(..), Op::Load(_, same), ..] if same == slot => at + 3,
            [Op::Load(..), Op::Load(_, same), ..] if same == slot => at + 2,
            [Op::Load(_, same), ..] if same == slot => at + 1,
            _ => return false,
        };
        ["close", "$closeResource"].iter().any(|name| self.names(self.ops.get(call), name))
    }

    /// Whether this is the test of a `for` over an array, which starts by copying the array.
    fn walks_array(&self, at: usize, op: Cmp, to: usize) -> bool {
        match (op, &self.ops[..at], &self.ops[..to]) {
            (
                Cmp::Ge,
                [
                    ..,
                    Op::Store(Kind::Ref, _),
                    Op::Load(Kind::Ref, _),
                    Op::ArrayLength,
                    Op::Store(_, length),
                    Op::Const(Const::Int(0)),
                    Op::Store(..),
                    Op::Load(..),
                    Op::Load(_, same),
                ],
                _,
            )
            | (
                Cmp::Lt,
                [.., Op::Load(_, same)],
                [
                    ..,
                    Op::Shuffle(_),
                    Op::Store(Kind::Ref, _),
                    Op::ArrayLength,
                    Op::Store(_, length),
                    Op::Const(Const::Int(0)),
                    Op::Store(..),
                    Op::Goto(_),
                ],
            ) => length == same && self.local(*length, at).is_none(),
            _ => false,
        }
    }
}
