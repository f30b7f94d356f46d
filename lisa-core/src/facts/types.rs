//! The classes that an object can have.

use crate::Answer;
use crate::lattice::{Lattice, SetLattice, Thresholds};
use crate::program::{Program, TypeId};

/// One alternative for the class of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeBound {
    /// The object is of this type.
    pub ty: TypeId,
    /// Whether its class is exactly `ty`, and no subtype.
    pub is_exact: bool,
}

impl TypeBound {
    /// `ty` or any of its subtypes.
    pub fn below(program: &Program, ty: TypeId) -> TypeBound {
        TypeBound { ty, is_exact: program.hierarchy().is_final(program, ty) }
    }

    /// Whether the objects within this bound are of type `ty`.
    pub fn is_instance(self, program: &Program, ty: TypeId) -> Answer {
        match program.is_subtype(self.ty, ty) {
            Answer::Yes => Answer::Yes,
            answer if self.is_exact => answer,
            _ if program.hierarchy().may_overlap(program, self.ty, ty) => Answer::Unknown,
            _ => Answer::No,
        }
    }
}

/// A few alternatives for the class of an object. Null has no class, so it belongs to every set,
/// and bottom stands for null alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeSet(SetLattice<TypeBound, 4>);

impl TypeSet {
    /// The objects whose class is exactly `ty`.
    pub fn exactly(ty: TypeId) -> TypeSet {
        [TypeBound { ty, is_exact: true }].into_iter().collect()
    }

    /// The objects of type `ty`.
    pub fn below(program: &Program, ty: TypeId) -> TypeSet {
        [TypeBound::below(program, ty)].into_iter().collect()
    }

    /// The alternatives, or `None` if any class is possible. Their order means nothing.
    pub fn bounds(&self) -> Option<&[TypeBound]> {
        self.0.elements()
    }

    /// Whether the objects in this set are of type `ty`.
    pub(crate) fn are_instances(&self, program: &Program, ty: TypeId) -> Answer {
        match self.bounds() {
            Some(bounds) => Answer::unanimous(bounds.iter().map(|b| b.is_instance(program, ty))),
            None if program.hierarchy().is_root(ty) => Answer::Yes,
            None => Answer::Unknown,
        }
    }

    /// Whether the arrays in `arrays` can hold the objects in this set.
    pub(crate) fn fit_in(&self, program: &Program, arrays: &TypeSet) -> Answer {
        let Some(arrays) = arrays.bounds() else { return Answer::Unknown };
        Answer::unanimous(arrays.iter().map(|array| {
            let element = program.element_type(array.ty);
            match element.map_or(Answer::Unknown, |element| self.are_instances(program, element)) {
                // An array of a subtype takes fewer objects.
                Answer::Yes if !array.is_exact => Answer::Unknown,
                answer => answer,
            }
        }))
    }

    /// A set that holds the objects of this one that are of type `ty`.
    pub fn narrowed_to(&self, program: &Program, ty: TypeId) -> TypeSet {
        let Some(bounds) = self.bounds() else { return TypeSet::below(program, ty) };
        let narrow = |bound: &TypeBound| match bound.is_instance(program, ty) {
            Answer::No => None,
            Answer::Unknown if !bound.is_exact => Some(TypeBound::below(program, ty)),
            _ => Some(*bound),
        };
        bounds.iter().filter_map(narrow).collect()
    }

    /// A set that holds the objects of this one that are not of type `ty`.
    pub fn without(&self, program: &Program, ty: TypeId) -> TypeSet {
        let Some(bounds) = self.bounds() else { return TypeSet::top() };
        bounds.iter().copied().filter(|b| b.is_instance(program, ty) != Answer::Yes).collect()
    }
}

impl FromIterator<TypeBound> for TypeSet {
    fn from_iter<I: IntoIterator<Item = TypeBound>>(bounds: I) -> Self {
        TypeSet(bounds.into_iter().collect())
    }
}

/// The order does not consult the hierarchy, so different bounds may overlap, and a meet is not
/// the intersection of the alternatives.
impl Lattice for TypeSet {
    #[inline]
    fn top() -> Self {
        TypeSet(SetLattice::top())
    }

    fn bottom() -> Self {
        TypeSet(SetLattice::bottom())
    }

    #[inline]
    fn is_top(&self) -> bool {
        self.bounds().is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join(&mut self, other: &Self) -> bool {
        self.0.join(&other.0)
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}
