//! Finite domains that sort the integers into a few classes, and know which of them a value may be in.
//!
//! Their operators are those of [`Intervals`](super::Intervals), applied to each class on its own.
//! So there is no table of results to get wrong, and each result allows for wrapping.

use std::fmt::Debug;
use std::marker::PhantomData;

use lisa_core::domain::{Describer, Frame, NonRelational};
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{BinaryOp, Cmp, Const, Intrinsic, UnaryOp, Var};
use lisa_core::lattice::{Lattice, Thresholds};
use lisa_core::program::Kind;

use super::intervals;

/// A way to sort the integers into classes.
#[expect(unnameable_types, reason = "it is sealed, so that it can change")]
pub trait Classification: Copy + Debug + Eq + Send + Sync + 'static {
    /// The ranges of each class. There are at most seven classes, and each integer is in one.
    const CLASSES: &'static [&'static [Range]];

    /// The words for a set of classes, in which class `n` is bit `n`. With none, the range that
    /// holds them is shown.
    fn words(classes: u8, name: Var, kind: Kind) -> Option<&'static str>;
}

/// The domain that knows the classes of each integer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Classified<C>(pub(super) PhantomData<C>);

/// A set of the classes of `C`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Classes<C>(u8, PhantomData<C>);

impl<C: Classification> Classes<C> {
    /// Whether `value` is in one of the classes.
    pub fn contains(self, value: i64) -> bool {
        Self::of([Range::exactly(value)]).leq(&self)
    }

    /// The classes that have a member in any of `ranges`.
    fn of(ranges: impl IntoIterator<Item = Range>) -> Self {
        let mut bits = 0;
        for range in ranges {
            for (number, class) in C::CLASSES.iter().enumerate() {
                let overlaps = class.iter().any(|part| !part.intersection(range).is_bottom());
                bits |= u8::from(overlaps) << number;
            }
        }
        Classes(bits, PhantomData)
    }

    /// The members that fit in `kind`.
    fn ranges(self, kind: Kind) -> impl Iterator<Item = Range> {
        let classes = C::CLASSES.iter().enumerate().filter(move |(n, _)| self.0 >> n & 1 == 1);
        classes.flat_map(|(_, class)| *class).map(move |range| range.intersection(kind.range()))
    }

    fn pairwise(self, other: Self, kind: Kind, op: impl Fn(Range, Range) -> Range) -> Self {
        let op = &op;
        Self::of(self.ranges(kind).flat_map(|a| other.ranges(kind).map(move |b| op(a, b))))
    }

    fn replace(&mut self, bits: u8) -> bool {
        std::mem::replace(&mut self.0, bits) != bits
    }
}

impl<C: Classification> Lattice for Classes<C> {
    fn top() -> Self {
        Classes((1 << C::CLASSES.len()) - 1, PhantomData)
    }

    fn bottom() -> Self {
        Classes(0, PhantomData)
    }

    fn leq(&self, other: &Self) -> bool {
        self.0 & !other.0 == 0
    }

    fn join(&mut self, other: &Self) -> bool {
        self.replace(self.0 | other.0)
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.replace(self.0 & other.0)
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.meet(other)
    }
}

impl<C: Classification> NonRelational for Classified<C> {
    type Value = Classes<C>;

    fn constant(&self, constant: Const) -> Classes<C> {
        Classes::of([constant.as_integer().map_or(Range::ALL, Range::exactly)])
    }

    fn unary(&self, op: UnaryOp, kind: Kind, operand: &Classes<C>) -> Classes<C> {
        Classes::of(operand.ranges(kind).map(|range| intervals::unary(op, kind, range)))
    }

    fn binary(&self, op: BinaryOp, kind: Kind, a: &Classes<C>, b: &Classes<C>) -> Classes<C> {
        a.pairwise(*b, kind, |a, b| intervals::binary(op, kind, a, b))
    }

    fn intrinsic(&self, op: Intrinsic, operands: &[Classes<C>]) -> Classes<C> {
        match (intervals::integer_kind(op), operands) {
            (Some(kind), [a]) => {
                Classes::of(a.ranges(kind).map(|a| intervals::intrinsic(op, &[a])))
            }
            (Some(kind), [a, b]) => a.pairwise(*b, kind, |a, b| intervals::intrinsic(op, &[a, b])),
            _ => Classes::top(),
        }
    }

    fn such_that(&self, op: Cmp, kind: Kind, left: &Classes<C>, right: &Classes<C>) -> Classes<C> {
        if kind.is_integer() {
            left.pairwise(*right, kind, |a, b| a.such_that(op, b))
        } else {
            *left
        }
    }

    fn describe_value(&self, value: &Classes<C>, facts: &mut Facts) {
        let parts = value.ranges(Kind::Long).map(|range| range.intersection(facts.range));
        facts.range = parts.fold(Range::EMPTY, Range::union);
    }

    fn value_of(&self, kind: Kind, facts: &Facts) -> Classes<C> {
        if kind.is_integer() { Classes::of([facts.range]) } else { Classes::top() }
    }

    fn show_value(&self, frame: &Frame, name: Var, value: &Classes<C>, out: &mut Describer) {
        match C::words(value.0, name, frame.kind(name)) {
            Some(words) => out.value(name, words),
            None => {
                let range = value.ranges(Kind::Long).fold(Range::EMPTY, Range::union);
                out.facts(name, &Facts::integer(range));
            }
        }
    }
}
