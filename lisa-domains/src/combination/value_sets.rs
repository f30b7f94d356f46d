//! The non-redundant powerset of the values of a domain.
//!
//! An element gives each name an [`Antichain`] of values, one of which holds. An operator is applied
//! to each combination of its operands' values.

use std::marker::PhantomData;

use lisa_core::domain::{Describer, Frame, NonRelational};
use lisa_core::facts::{Facts, Range};
use lisa_core::ir::{BinaryOp, Cmp, Const, Intrinsic, UnaryOp, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;
use smallvec::{SmallVec, smallvec};

use super::{Antichain, Distance, Equidistant};

/// Keeps up to `MAX` values of `D` apart for each name, where `D` would join them. `M` decides which
/// are joined when there are more.
///
/// ```
/// use lisa_core::{domain::NonRelational, ir::Const, lattice::Lattice};
/// use lisa_domains::{IntegerConstants, ValueSets};
///
/// let domain = ValueSets::<_, 4>::new(IntegerConstants);
/// let mut value = domain.constant(Const::Int(1));
/// value.join(&domain.constant(Const::Int(7)));
/// assert!(!domain.constant(Const::Int(3)).leq(&value));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct ValueSets<D, const MAX: usize, M = Equidistant>(D, PhantomData<fn() -> M>);

type Parts<V> = SmallVec<[V; 4]>;

impl<D: NonRelational, const MAX: usize, M: Distance<D::Value>> ValueSets<D, MAX, M> {
    /// The powerset of the values of `domain`.
    pub fn new(domain: D) -> Self {
        ValueSets(domain, PhantomData)
    }

    /// The parts of an integer that are below and above `other`.
    fn around(&self, kind: Kind, value: &D::Value, other: &D::Value) -> Parts<D::Value> {
        let parts = [Cmp::Lt, Cmp::Gt].map(|op| self.0.such_that(op, kind, value, other));
        match &parts {
            [below, above] if below.leq(above) && !below.is_bottom() => smallvec![above.clone()],
            _ => parts.into_iter().filter(|part| !part.is_bottom()).collect(),
        }
    }

    /// The members of a set, with each that has a gap at zero cut in two, as arithmetic would
    /// close that gap.
    fn parts(&self, kind: Kind, set: &Antichain<D::Value, MAX, M>) -> Parts<D::Value> {
        let split = |member: &D::Value| {
            let range = self.range(member);
            match kind.is_integer() && range.lo() < 0 && 0 < range.hi() && !range.contains(0) {
                true => self.around(kind, member, &self.0.constant(Const::integer(kind, 0))),
                false => smallvec![member.clone()],
            }
        };
        set.members().iter().flat_map(split).collect()
    }

    fn range(&self, member: &D::Value) -> Range {
        let mut facts = Facts::unknown();
        self.0.describe_value(member, &mut facts);
        facts.range
    }
}

impl<D: NonRelational, const MAX: usize, M: Distance<D::Value>> NonRelational
    for ValueSets<D, MAX, M>
{
    type Value = Antichain<D::Value, MAX, M>;

    fn constant(&self, constant: Const) -> Self::Value {
        Antichain::of(self.0.constant(constant))
    }

    fn unary(&self, op: UnaryOp, kind: Kind, operand: &Self::Value) -> Self::Value {
        self.parts(kind, operand).iter().map(|a| self.0.unary(op, kind, a)).collect()
    }

    fn binary(&self, op: BinaryOp, kind: Kind, a: &Self::Value, b: &Self::Value) -> Self::Value {
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr);
        let (a, b) = (self.parts(kind, a), self.parts(if is_shift { Kind::Int } else { kind }, b));
        a.iter().flat_map(|a| b.iter().map(move |b| self.0.binary(op, kind, a, b))).collect()
    }

    fn intrinsic(&self, op: Intrinsic, operands: &[Self::Value]) -> Self::Value {
        let apply = |operands: &[D::Value]| self.0.intrinsic(op, operands);
        match operands {
            _ if op.is_textual() => Antichain::top(),
            [a] => a.members().chunks(1).map(apply).collect(),
            [a, b] => (a.members().iter())
                .flat_map(|a| b.members().iter().map(|b| apply(&[a.clone(), b.clone()])))
                .collect(),
            // The combinations of more operands are too many.
            _ => Antichain::of(apply(&operands.iter().map(Antichain::hull).collect::<Vec<_>>())),
        }
    }

    fn such_that(&self, op: Cmp, kind: Kind, a: &Self::Value, b: &Self::Value) -> Self::Value {
        let part = |a, b| match self.0.such_that(op, kind, a, b) {
            part if part.is_bottom() => Parts::new(),
            part if op == Cmp::Ne && kind.is_integer() => self.around(kind, &part, b),
            part => smallvec![part],
        };
        let pairs = a.members().iter().flat_map(|a| b.members().iter().map(move |b| (a, b)));
        // Joining surplus parts may close a gap that there was before.
        let mut kept = a.clone();
        kept.meet(&pairs.flat_map(|(a, b)| part(a, b)).collect());
        kept
    }

    fn describe_value(&self, value: &Self::Value, facts: &mut Facts) {
        let describe = |member| {
            let mut facts = facts.clone();
            self.0.describe_value(member, &mut facts);
            facts
        };
        let either = value.members().iter().map(describe).reduce(|mut all, one| {
            all.join(&one);
            all
        });
        if let Some(either) = either {
            facts.meet(&either);
        }
    }

    fn value_of(&self, kind: Kind, facts: &Facts) -> Self::Value {
        let (range, whole) = (facts.range, self.0.value_of(kind, facts));
        let count = i128::from(range.hi()) - i128::from(range.lo()) + 1;
        if !kind.is_integer() || count > MAX as i128 || self.range(&whole).leq(&range) {
            return Antichain::of(whole);
        }
        // The domain cannot express this range, but it may be able to express each member.
        let members = (range.lo()..=range.hi()).filter(|&member| range.contains(member));
        members.map(|member| self.0.constant(Const::integer(kind, member))).collect()
    }

    fn show_value(&self, frame: &Frame, name: Var, value: &Self::Value, out: &mut Describer) {
        if let [only] = value.members() {
            return self.0.show_value(frame, name, only, out);
        }
        let kind = frame.kind(name);
        let is_range = |member: &D::Value| {
            self.0.value_of(kind, &Facts::integer(self.range(member))).leq(member)
        };
        if kind.is_integer() && value.members().iter().all(is_range) {
            let ranges = self.parts(kind, value).into_iter().map(|part| self.range(&part));
            let mut ranges: Vec<_> = ranges.map(|range| range.intersection(kind.range())).collect();
            ranges.retain(|range| !range.is_bottom());
            ranges.sort_by_key(|range| (range.lo(), range.hi()));
            let texts = ranges.into_iter().map(|range| Describer::range(range, kind.range()));
            return out.value(name, texts.collect::<Vec<_>>().join(" or "));
        }
        for (number, member) in value.members().iter().enumerate() {
            let label = if number == 0 { "either" } else { "or" };
            out.case(label, |out| self.0.show_value(frame, name, member, out));
        }
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::laws::check_value_domain;

    use super::ValueSets;
    use crate::{Congruences, IntegerConstants, Intervals, Nulls, Sign};

    #[test]
    fn obeys_the_laws_over_any_domain() {
        check_value_domain(&ValueSets::<_, 8>::new(IntegerConstants), 1, 200);
        check_value_domain(&ValueSets::<_, 2>::new(Intervals), 2, 200);
        check_value_domain(&ValueSets::<_, 3>::new(Congruences), 3, 200);
        check_value_domain(&ValueSets::<_, 1>::new(Sign::new()), 4, 50);
        check_value_domain(&ValueSets::<_, 2>::new(Nulls), 5, 50);
        let constants = ValueSets::<_, 4>::new(IntegerConstants);
        crate::check_product(Intervals, constants, 6, 100);
    }
}
