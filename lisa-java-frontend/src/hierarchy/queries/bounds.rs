//! Upper bounds of values. A set of types stands for their intersection: a value of all of them.

use lisa_core::Answer;
use lisa_core::program::{Hierarchy, Kind, TypeId};
use rustc_hash::FxHashSet;

use super::{ClassHierarchy, Classes};

/// What is known of the class of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// It is this one.
    Exactly(TypeId),
    /// It is this one or any below it.
    AtMost(TypeId),
}

/// Whether some answer is yes.
pub(super) fn any(answers: impl IntoIterator<Item = Answer>) -> Answer {
    let mut outcome = Answer::No;
    for answer in answers {
        match answer {
            Answer::Yes => return answer,
            Answer::Unknown => outcome = answer,
            Answer::No => {}
        }
    }
    outcome
}

/// Whether every answer is yes.
pub(super) fn all(answers: impl IntoIterator<Item = Answer>) -> Answer {
    !any(answers.into_iter().map(|answer| !answer))
}

impl ClassHierarchy<'_> {
    /// Whether a value that has every type of `sub` must have every type of `sup`.
    pub fn is_bound_subtype(&self, sub: &[TypeId], sup: &[TypeId]) -> Answer {
        let object = [self.classes.known.object];
        let sub = if sub.is_empty() { &object } else { sub };
        all(sup.iter().map(|&sup| any(sub.iter().map(|&sub| self.is_subtype(sub, sup)))))
    }

    /// Those of some types that have none of the others below them.
    pub fn most_specific(&self, types: &[TypeId]) -> Vec<TypeId> {
        let is_minimal =
            |&ty: &TypeId| !types.iter().any(|&other| self.is_strictly_below(other, ty));
        self.sorted(types.iter().copied().filter(is_minimal))
    }

    /// The most general of the [`types`](Self::types) that are at or below every type of `bound`.
    pub fn common_subtypes(&self, bound: &[TypeId]) -> Vec<TypeId> {
        let is_below = |ty: TypeId| self.is_bound_subtype(&[ty], bound) == Answer::Yes;
        let is_maximal = |ty: TypeId| !self.supertypes(ty).into_iter().any(is_below);
        self.types.iter().copied().filter(|&ty| is_below(ty) && is_maximal(ty)).collect()
    }

    /// The most specific types that a value has if it has all those of `a` or all those of `b`.
    /// Where a supertype is missing they are still bounds, though there may be better ones. A
    /// primitive type has none in common with another type.
    pub fn join(&self, a: &[TypeId], b: &[TypeId]) -> Vec<TypeId> {
        let above = |bound: &[TypeId]| match bound {
            [] => FxHashSet::from_iter([self.classes.known.object]),
            _ => bound.iter().flat_map(|&ty| self.at_or_above(ty)).collect(),
        };
        self.most_specific(&Vec::from_iter(above(a).intersection(&above(b)).copied()))
    }

    /// One supertype of all of `types`: the most specific if there is one, else the class among the
    /// most specific, else one supertype of those. There is none for no types at all.
    pub fn common_supertype(&self, types: &[TypeId]) -> Option<TypeId> {
        let mut types = self.sorted(types.iter().copied());
        loop {
            let (&first, rest) = types.split_first()?;
            let joined = rest.iter().fold(vec![first], |bound, &ty| match bound[..] {
                [] => bound,
                _ => self.join(&bound, &[ty]),
            });
            let is_class = |ty: &&TypeId| {
                self.is_interface(Classes::innermost(self.program, **ty).0) == Answer::No
            };
            match joined.iter().find(is_class) {
                Some(&class) => return Some(class),
                // More than one stays only if supertypes form a cycle.
                None if joined.len() == 1 || joined == types => return joined.first().copied(),
                None => types = joined,
            }
        }
    }

    /// Whether a value that is not null can be stored in an array: `Yes` if that never raises an
    /// `ArrayStoreException`, and `No` if it always does or the types do not fit at all.
    pub fn can_store(&self, value: Bound, array: Bound) -> Answer {
        let exact = |bound: Bound| match bound {
            Bound::Exactly(ty) => (ty, true),
            Bound::AtMost(ty) => (ty, self.is_final(ty) == Answer::Yes),
        };
        let ((value, is_value_exact), (array, is_array_exact)) = (exact(value), exact(array));
        let Some(element) = self.program.element_type(array) else { return Answer::No };
        if value.kind() != Kind::Ref || element.kind() != Kind::Ref {
            return (value == element).into();
        }
        match self.is_subtype(value, element) {
            Answer::Yes if is_array_exact => Answer::Yes,
            Answer::No if is_value_exact => Answer::No,
            Answer::No if !self.classes.may_overlap(self.program, value, element) => Answer::No,
            _ => Answer::Unknown,
        }
    }

    fn is_strictly_below(&self, sub: TypeId, sup: TypeId) -> bool {
        self.is_subtype(sub, sup) == Answer::Yes && self.is_subtype(sup, sub) != Answer::Yes
    }
}
