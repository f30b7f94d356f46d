//! Resolution of fields and methods to the letter of JVMS 5.4.3, without its access checks. Unlike
//! lowering, which takes the best member that it can find, it says when an unseen type is in the way.

use lisa_core::Answer;
use lisa_core::program::{FieldId, Hierarchy, MethodId, TypeId};
use rustc_hash::FxHashSet;

use super::ClassHierarchy;
use crate::classfile::Flags;
use crate::hierarchy::selection::OBJECT_METHODS;
use crate::hierarchy::{Class, FieldRef, MethodRef, Origin};

const VARARGS: u16 = 0x0080;
const FINAL_OBJECT_METHODS: [&str; 4] = ["getClass", "notify", "notifyAll", "wait"];

/// Why a reference resolves to nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ResolveError {
    /// The JVM raises `NoSuchFieldError` or `NoSuchMethodError`.
    #[error("there is no such member")]
    NoSuchMember,
    /// The JVM raises `IncompatibleClassChangeError`.
    #[error("a class is named where an interface is needed, or the reverse")]
    IncompatibleClassChange,
    /// The answer depends on this type, which is missing or described only in part.
    #[error("the answer depends on a class that cannot be seen")]
    Unknown(TypeId),
}

type Result<T> = std::result::Result<T, ResolveError>;

impl<'p> ClassHierarchy<'p> {
    /// The field that a reference names (JVMS 5.4.3.2). The descriptor is as in `I` or `[J`.
    pub fn resolve_field(&self, class: TypeId, name: &str, descriptor: &str) -> Result<FieldId> {
        let (mut pending, mut seen) = (vec![self.declaring(class)?.ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty) {
                continue;
            }
            let class = self.declaring(ty)?;
            if let Some(position) = class.find_field(name, descriptor) {
                let id = self.classes.field_id(self.program, FieldRef { class, position });
                return id.map_err(|_| ResolveError::NoSuchMember);
            }
            self.require_whole(class)?;
            pending.extend(class.superclass.iter().chain(class.interfaces.iter().rev()));
        }
        Err(ResolveError::NoSuchMember)
    }

    /// The method that a reference to a class names (JVMS 5.4.3.3). The descriptor is as in `(I)V`.
    pub fn resolve_method(&self, class: TypeId, name: &str, descriptor: &str) -> Result<MethodId> {
        let class = self.declaring(class)?;
        if class.is_interface() {
            return Err(ResolveError::IncompatibleClassChange);
        }
        for &ty in self.classes.superclasses(self.program, class) {
            if let Some(found) = self.declared(self.declaring(ty)?, name, descriptor)? {
                return self.id(found);
            }
            if name.starts_with('<') {
                return Err(ResolveError::NoSuchMember);
            }
        }
        self.inherited(class, name, descriptor)
    }

    /// The method that a reference to an interface names (JVMS 5.4.3.4).
    pub fn resolve_interface_method(
        &self,
        interface: TypeId,
        name: &str,
        descriptor: &str,
    ) -> Result<MethodId> {
        let interface = self.declaring(interface)?;
        if !interface.is_interface() {
            return Err(ResolveError::IncompatibleClassChange);
        }
        if let Some(found) = self.declared(interface, name, descriptor)? {
            return self.id(found);
        }
        // By name, since the built-in description has every member public.
        let is_public = !matches!(name, "clone" | "finalize" | "<init>");
        let object = self.declaring(self.classes.known.object)?;
        let of_object = if is_public { self.declared(object, name, descriptor)? } else { None };
        match of_object.filter(|found| found.is(Flags::PUBLIC) && !found.is(Flags::STATIC)) {
            Some(found) => self.id(found),
            None => self.inherited(interface, name, descriptor),
        }
    }

    /// The method that a virtual call of `resolved` runs on an object whose class is exactly
    /// `receiver` (JVMS 5.4.6). There is none if the call fails, or a missing class may decide it.
    pub fn select(&self, receiver: TypeId, resolved: MethodId) -> Option<MethodId> {
        self.classes.select(self.program, receiver, resolved)
    }

    /// The methods that a virtual call of `resolved` selects for `receiver` and its
    /// [subclasses](Self::subclasses), leaving out the abstract classes and those that `keep` rejects.
    pub fn implementations(
        &self,
        receiver: TypeId,
        resolved: MethodId,
        mut keep: impl FnMut(TypeId) -> bool,
    ) -> Vec<MethodId> {
        let is_concrete = |ty: TypeId| {
            self.is_interface(ty) == Answer::No
                && self.class(ty).is_none_or(|class| !class.is(Flags::ABSTRACT))
        };
        let classes = self.subclasses(receiver).into_iter().chain([receiver]);
        let selected = classes
            .filter(|&ty| is_concrete(ty) && keep(ty))
            .filter_map(|ty| self.classes.selected_among_seen(self.program, ty, resolved));
        let mut found = Vec::from_iter(FxHashSet::from_iter(selected));
        found.sort_by_cached_key(|&method| self.program.qualified_signature(method));
        found
    }

    /// The class whose members a type has.
    fn declaring(&self, ty: TypeId) -> Result<&'p Class> {
        if ty.primitive().is_some() {
            return Err(ResolveError::NoSuchMember);
        }
        let ty = if self.is_class_type(ty) { ty } else { self.classes.known.object };
        self.class(ty).ok_or(ResolveError::Unknown(ty))
    }

    /// Fails if a class may have members that are not listed, other than the methods of `Object`.
    fn require_whole(&self, class: &Class) -> Result<()> {
        let known = &self.classes.known;
        let is_bare = class.ty == known.object || known.array_interfaces.contains(&class.ty);
        match class.origin {
            Origin::BuiltIn if !is_bare => Err(ResolveError::Unknown(class.ty)),
            _ => Ok(()),
        }
    }

    fn declared(
        &self,
        class: &'p Class,
        name: &str,
        descriptor: &str,
    ) -> Result<Option<MethodRef<'p>>> {
        let position = signature_polymorphic(class, name).or(class.find_method(name, descriptor));
        if position.is_none() {
            self.require_whole(class)?;
            let is_left_out = OBJECT_METHODS.contains(&(name, descriptor))
                || FINAL_OBJECT_METHODS.contains(&name);
            if class.ty == self.classes.known.object
                && class.origin == Origin::BuiltIn
                && is_left_out
            {
                return Err(ResolveError::Unknown(class.ty));
            }
        }
        Ok(position.map(|position| MethodRef { class, position }))
    }

    /// The one maximally specific method with code, or else any method of a superinterface.
    fn inherited(&self, class: &'p Class, name: &str, descriptor: &str) -> Result<MethodId> {
        for &ty in &self.classes.ancestry(self.program, class).interfaces {
            self.declared(self.declaring(ty)?, name, descriptor)?;
        }
        let all = self.classes.maximally_specific(self.program, class, (name, descriptor));
        let first = all.into_iter().min_by_key(|method| method.is(Flags::ABSTRACT));
        self.id(first.ok_or(ResolveError::NoSuchMember)?)
    }

    fn id(&self, method: MethodRef) -> Result<MethodId> {
        self.classes.method_id(self.program, method).map_err(|_| ResolveError::NoSuchMember)
    }
}

/// The method that a name stands for whatever the descriptor (JVMS 2.9.3).
fn signature_polymorphic(class: &Class, name: &str) -> Option<usize> {
    let own = class.declared.name.strip_prefix("java.lang.invoke.")?;
    let mut named = class.declared.methods.iter().enumerate().filter(|(_, m)| *m.name == *name);
    let (position, method) = named.next().filter(|_| named.next().is_none())?;
    let is_polymorphic = matches!(own, "MethodHandle" | "VarHandle")
        && method.flags.any(Flags::NATIVE)
        && method.flags.any(VARARGS)
        && method.descriptor.starts_with("([Ljava/lang/Object;)");
    is_polymorphic.then_some(position)
}
