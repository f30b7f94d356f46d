//! The class hierarchy as users of the library see it. Every list is in the order of names, and
//! nothing depends on which classes happen to have been loaded.

mod bounds;
mod generics;
mod listing;
mod resolution;
mod signature;

use std::any::Any;

pub use bounds::Bound;
use lisa_core::Answer;
use lisa_core::program::{Hierarchy, Kind, Program, TypeId};
pub use listing::Statistics;
pub use resolution::ResolveError;
use rustc_hash::{FxHashMap, FxHashSet};
pub use signature::GenericType;

use super::{Class, Classes};
use crate::classfile::descriptor::PRIMITIVES;

/// Questions about the classes of a Java program.
///
/// A question about supertypes can name any class of the input, the class path or the JDK. Subtypes
/// are searched among the [`types`](Self::types). A missing class makes answers unknown, never wrong.
///
/// ```
/// use lisa_core::Answer;
/// use lisa_java_frontend::{Bound, ClassHierarchy, JavaFrontend, Jdk};
///
/// let program = JavaFrontend::new().input("../examples/shop").jdk(Jdk::None).load()?;
/// let classes = ClassHierarchy::of(&program).expect("the program is in Java");
/// let [cart, object, objects, missing] =
///     ["shop.Cart", "java.lang.Object", "java.lang.Object[]", "a.Missing"].map(|n| classes.ty(n));
///
/// assert_eq!(classes.is_subtype(cart, object), Answer::Yes);
/// assert_eq!(classes.is_subtype(missing, cart), Answer::Unknown);
/// assert_eq!(classes.join(&[classes.ty("shop.Cart[]")], &[classes.ty("int[][]")]), [objects]);
/// // A variable of type `Object[]` may hold an array of strings.
/// assert_eq!(classes.can_store(Bound::Exactly(cart), Bound::AtMost(objects)), Answer::Unknown);
/// # Ok::<(), lisa_java_frontend::LoadError>(())
/// ```
pub struct ClassHierarchy<'p> {
    program: &'p Program,
    classes: &'p Classes,
    types: Vec<TypeId>,
    /// The direct subtypes of each of the types.
    below: FxHashMap<TypeId, Vec<TypeId>>,
}

impl<'p> ClassHierarchy<'p> {
    /// The hierarchy of a program, if a [`JavaFrontend`](crate::JavaFrontend) loaded it.
    pub fn of(program: &'p Program) -> Option<Self> {
        let classes = (program.hierarchy() as &dyn Any).downcast_ref::<Classes>()?;
        let mut hierarchy =
            ClassHierarchy { program, classes, types: Vec::new(), below: FxHashMap::default() };
        let above = classes.inputs().iter().flat_map(|c| classes.ancestry(program, c).in_order());
        hierarchy.types = hierarchy.sorted(above.chain([classes.known.object]));
        for position in 0..hierarchy.types.len() {
            let ty = hierarchy.types[position];
            for parent in hierarchy.direct_supertypes(ty) {
                hierarchy.below.entry(parent).or_default().push(ty);
            }
        }
        Some(hierarchy)
    }

    /// The type with a name such as `shop.Cart$Line`, `int` or `java.lang.String[]`.
    pub fn ty(&self, name: &str) -> TypeId {
        let element = name.trim_end_matches("[]");
        let primitive = PRIMITIVES.iter().find(|(_, primitive)| primitive.name() == element);
        let ty = primitive.map_or_else(|| self.program.class_type(element), |(_, own)| own.id());
        self.array_of(ty, (name.len() - element.len()) / 2)
    }

    /// The classes and interfaces of the input and all their supertypes, missing ones included.
    pub fn types(&self) -> &[TypeId] {
        &self.types
    }

    /// Whether the type's class can be found, or that of its innermost elements, or it needs none.
    pub fn is_known(&self, ty: TypeId) -> bool {
        let (ty, _) = Classes::innermost(self.program, ty);
        ty.kind() != Kind::Ref || self.class(ty).is_some()
    }

    /// The flags of a class, field or method as words, such as `public`, `enum` or `bridge`.
    #[doc(hidden)]
    pub fn modifiers(&self, of: lisa_core::program::Annotated) -> Vec<&'static str> {
        self.classes.modifiers_of(self.program, of).unwrap_or_default()
    }

    /// The classes that a method declares that it throws.
    pub fn exceptions(&self, method: lisa_core::program::MethodId) -> Vec<TypeId> {
        self.classes.exceptions_of(self.program, method).unwrap_or_default()
    }

    /// The source file of a class, relative to the root of the sources, if the class names one.
    pub fn source_file(&self, ty: TypeId) -> Option<&str> {
        self.class(ty)?.file.as_deref()
    }

    /// Whether the type is an interface.
    pub fn is_interface(&self, ty: TypeId) -> Answer {
        match self.class(ty) {
            Some(class) => class.is_interface().into(),
            None if self.is_class_type(ty) => Answer::Unknown,
            None => Answer::No,
        }
    }

    /// Whether the type can have no subtype but itself.
    pub fn is_final(&self, ty: TypeId) -> Answer {
        if self.is_known(ty) {
            self.classes.is_final(self.program, ty).into()
        } else {
            Answer::Unknown
        }
    }

    /// Whether [`supertypes`](Self::supertypes) lists them all.
    pub fn has_complete_supertypes(&self, ty: TypeId) -> bool {
        let (ty, _) = Classes::innermost(self.program, ty);
        ty.kind() != Kind::Ref || self.classes.supertypes(self.program, ty).1
    }

    /// Whether every object of type `sub` is also of type `sup`.
    pub fn is_subtype(&self, sub: TypeId, sup: TypeId) -> Answer {
        self.program.is_subtype(sub, sup)
    }

    /// The superclass that a class file names, which for an interface is `Object`.
    pub fn superclass(&self, ty: TypeId) -> Option<TypeId> {
        self.class(ty)?.superclass
    }

    /// The superclass and the interfaces that a class file names.
    pub fn direct_supertypes(&self, ty: TypeId) -> Vec<TypeId> {
        let named =
            self.class(ty).into_iter().flat_map(|c| c.superclass.iter().chain(&c.interfaces));
        self.sorted(named.copied())
    }

    /// The known supertypes of a class, interface or array, without itself.
    pub fn supertypes(&self, ty: TypeId) -> Vec<TypeId> {
        self.sorted(self.at_or_above(ty).into_iter().filter(|&other| other != ty))
    }

    /// Those of the [supertypes](Self::supertypes) that are named as interfaces.
    pub fn superinterfaces(&self, ty: TypeId) -> Vec<TypeId> {
        match self.class(ty) {
            Some(class) => {
                self.sorted(self.classes.ancestry(self.program, class).interfaces.clone())
            }
            None if self.program.element_type(ty).is_some() => {
                self.sorted(self.classes.known.array_interfaces)
            }
            None => Vec::new(),
        }
    }

    /// The types that name this one as their superclass or as an interface.
    pub fn direct_subtypes(&self, ty: TypeId) -> &[TypeId] {
        self.below.get(&ty).map_or(&[], Vec::as_slice)
    }

    /// The classes and interfaces below a type, without itself.
    pub fn subtypes(&self, ty: TypeId) -> Vec<TypeId> {
        let is_below = |&other: &TypeId| other != ty && self.is_subtype(other, ty) == Answer::Yes;
        self.types.iter().copied().filter(is_below).collect()
    }

    /// Those of the [subtypes](Self::subtypes) that are known to be classes.
    pub fn subclasses(&self, ty: TypeId) -> Vec<TypeId> {
        self.subtypes(ty).into_iter().filter(|&ty| self.is_interface(ty) == Answer::No).collect()
    }

    /// Whether any of the [`types`](Self::types) is below this one.
    pub fn has_subtypes(&self, ty: TypeId) -> Answer {
        match self.direct_subtypes(ty) {
            [_, ..] => Answer::Yes,
            [] if !self.is_known(ty) => Answer::Unknown,
            [] => bounds::any(
                self.types.iter().filter(|&&own| own != ty).map(|&own| self.is_subtype(own, ty)),
            ),
        }
    }

    /// The types with no known supertype: `Object`, and those that are missing.
    pub fn roots(&self) -> Vec<TypeId> {
        self.types.iter().copied().filter(|&ty| self.direct_supertypes(ty).is_empty()).collect()
    }

    /// The types with no direct subtype.
    pub fn leaves(&self) -> Vec<TypeId> {
        self.types.iter().copied().filter(|&ty| self.direct_subtypes(ty).is_empty()).collect()
    }

    fn class(&self, ty: TypeId) -> Option<&'p Class> {
        self.classes.get(self.program, ty)
    }

    fn is_class_type(&self, ty: TypeId) -> bool {
        ty.kind() == Kind::Ref && self.program.element_type(ty).is_none()
    }

    fn array_of(&self, element: TypeId, dimensions: usize) -> TypeId {
        (0..dimensions).fold(element, |ty, _| self.program.array_type(ty))
    }

    fn sorted(&self, types: impl IntoIterator<Item = TypeId>) -> Vec<TypeId> {
        let mut types = Vec::from_iter(FxHashSet::from_iter(types));
        types.sort_by_cached_key(|&ty| self.program.type_name(ty));
        types
    }

    /// A type and its known supertypes.
    fn at_or_above(&self, ty: TypeId) -> FxHashSet<TypeId> {
        let known = &self.classes.known;
        let (element, dimensions) = Classes::innermost(self.program, ty);
        let mut elements = vec![element];
        elements.extend((element.kind() == Kind::Ref).then_some(known.object));
        if let Some(class) = self.class(element) {
            elements.extend(self.classes.ancestry(self.program, class).in_order());
        }
        let of_arrays = known.array_interfaces.into_iter().chain([known.object]);
        let shallower = of_arrays.flat_map(|ty| (0..dimensions).map(move |depth| (ty, depth)));
        let all = elements.into_iter().map(|ty| (ty, dimensions)).chain(shallower);
        all.map(|(ty, depth)| self.array_of(ty, depth)).collect()
    }
}
