//! Which method a virtual call runs on an object of a given class (JVMS 5.4.5 and 5.4.6).

use lisa_core::program::{MethodId, MethodKind, Program, Type, TypeId};

use super::{Class, Classes, MethodRef, Origin};
use crate::classfile::Flags;
use crate::classfile::descriptor::PRIMITIVES;

/// The methods of `Object` that can be overridden. The built-in description may leave some out.
pub(super) const OBJECT_METHODS: [(&str, &str); 5] = [
    ("toString", "()Ljava/lang/String;"),
    ("hashCode", "()I"),
    ("equals", "(Ljava/lang/Object;)Z"),
    ("clone", "()Ljava/lang/Object;"),
    ("finalize", "()V"),
];

/// The built-in description has every override of this method, which each exception's constructor calls.
const FULLY_DESCRIBED: (&str, &str) = ("fillInStackTrace", "()Ljava/lang/Throwable;");

/// Appends a type as class files write it.
fn write_descriptor(program: &Program, mut ty: TypeId, out: &mut String) {
    while let Some(element) = program.element_type(ty) {
        out.push('[');
        ty = element;
    }
    if let Type::Class(name) = program.ty(ty) {
        out.push('L');
        out.extend(name.chars().map(|c| if c == '.' { '/' } else { c }));
        out.push(';');
    }
    out.extend(PRIMITIVES.iter().find(|(_, own)| own.id() == ty).map(|&(letter, _)| letter));
}

/// The type of a method as class files write it, such as `([Ljava/lang/String;)V`.
pub(crate) fn method_descriptor(program: &Program, method: MethodId) -> String {
    let method = program.method(method);
    let mut text = String::with_capacity(64);
    text.push('(');
    method.parameters.iter().for_each(|&ty| write_descriptor(program, ty, &mut text));
    text.push(')');
    match method.result {
        Some(ty) => write_descriptor(program, ty, &mut text),
        None => text.push('V'),
    }
    text
}

/// The outcome of a search through supertypes, of which some may not be seen.
#[derive(Default)]
pub(super) struct Selection<'c> {
    /// The method that is selected if the unseen types declare nothing. It may be abstract.
    pub(super) seen: Option<MethodRef<'c>>,
    /// The nearest unseen type that may declare a method that is selected instead.
    pub(super) unseen: Option<TypeId>,
}

impl Classes {
    /// The methods of superinterfaces that no subinterface declares again (JVMS 5.4.3.3).
    pub(super) fn maximally_specific<'c>(
        &'c self,
        program: &Program,
        class: &'c Class,
        (name, descriptor): (&str, &str),
    ) -> Vec<MethodRef<'c>> {
        let declared_in = |&ty: &TypeId| {
            let class = self.get(program, ty)?;
            let method = MethodRef { class, position: class.find_method(name, descriptor)? };
            (!method.is(Flags::PRIVATE | Flags::STATIC)).then_some(method)
        };
        let interfaces = &self.ancestry(program, class).interfaces;
        let all: Vec<_> = interfaces.iter().filter_map(declared_in).collect();
        let is_hidden = |method: &MethodRef| {
            all.iter().any(|other| {
                other.class.ty != method.class.ty
                    && self.ancestry(program, other.class).all.contains(&method.class.ty)
            })
        };
        all.iter().filter(|method| !is_hidden(method)).copied().collect()
    }

    /// Selects a method for `class`. `resolved` is the one that the call resolves to; without it,
    /// that is taken to be public.
    pub(super) fn selection<'c>(
        &'c self,
        program: &Program,
        class: &'c Class,
        member: (&str, &str),
        resolved: Option<MethodRef<'c>>,
    ) -> Selection<'c> {
        let is_exported = |method: MethodRef| method.is(Flags::PUBLIC | Flags::PROTECTED);
        if resolved.is_some_and(|method| method.is(Flags::PRIVATE)) {
            return Selection { seen: resolved, unseen: None };
        }
        let ancestry = self.ancestry(program, class);
        // Only this package can override, until one of its overriding methods is exported.
        let mut package = resolved.filter(|&m| !is_exported(m)).map(|m| m.class.package());
        let top = resolved.and_then(|m| ancestry.classes.iter().position(|&ty| ty == m.class.ty));
        let mut found = Selection::default();
        for &ty in ancestry.classes[..top.map_or(ancestry.classes.len(), |n| n + 1)].iter().rev() {
            let Some(class) = self.get(program, ty) else {
                found.unseen = Some(ty);
                continue;
            };
            let declared = class.find_method(member.0, member.1);
            let declared = declared.map(|position| MethodRef { class, position });
            match declared.filter(|method| !method.is(Flags::PRIVATE | Flags::STATIC)) {
                Some(method) if package.is_none_or(|package| package == class.package()) => {
                    found = Selection { seen: Some(method), unseen: None };
                    package = package.filter(|_| !is_exported(method));
                }
                // The unseen class may have exported it.
                Some(method) if found.unseen.is_some() => found.seen = Some(method),
                None if class.origin == Origin::BuiltIn
                    && member != FULLY_DESCRIBED
                    && (ty != self.known.object || OBJECT_METHODS.contains(&member)) =>
                {
                    found.unseen = Some(ty);
                }
                _ => {}
            }
        }
        if found.seen.is_some() {
            return found;
        }
        // The built-in description does not tell which methods of an interface are abstract.
        let mut defaults = self.maximally_specific(program, class, member);
        defaults.retain(|m| !m.is(Flags::ABSTRACT) && m.class.origin != Origin::BuiltIn);
        if let [only] = defaults[..] {
            found.seen = Some(only);
        }
        if ancestry.has_missing_library && found.unseen.is_none() {
            found.unseen = ancestry.interfaces.iter().copied().find(|&ty| {
                self.get(program, ty).is_none() && !self.is_undescribed_platform(program, ty)
            });
        }
        found
    }

    fn selection_by_id(
        &self,
        program: &Program,
        receiver: TypeId,
        method: MethodId,
        descriptor: &str,
    ) -> Selection<'_> {
        let method = program.method(method);
        if method.kind != MethodKind::Instance {
            return Selection::default();
        }
        let is_array = program.element_type(receiver).is_some();
        let Some(class) = self.get(program, if is_array { self.known.object } else { receiver })
        else {
            return Selection { seen: None, unseen: Some(receiver) };
        };
        let resolved = self.get(program, method.owner).and_then(|class| {
            Some(MethodRef { class, position: class.find_method(&method.name, descriptor)? })
        });
        self.selection(program, class, (&method.name, descriptor), resolved)
    }

    /// The method that runs. One that the built-in description leaves out is named after the
    /// nearest class of the platform, as a call that names that class would have it.
    pub(super) fn selected(
        &self,
        program: &Program,
        receiver: TypeId,
        method: MethodId,
    ) -> Option<MethodId> {
        if program.element_type(program.method(method).owner).is_some() {
            return program.element_type(receiver).map(|_| method);
        }
        let descriptor = method_descriptor(program, method);
        let Selection { seen, unseen } =
            self.selection_by_id(program, receiver, method, &descriptor);
        let Some(unseen) = unseen else { return self.runnable(program, seen?) };
        let is_platform = self
            .get(program, unseen)
            .map_or_else(|| self.is_undescribed_platform(program, unseen), Class::is_platform);
        let may_run_program = seen.is_some_and(|method| !method.class.is_platform())
            || self
                .get(program, receiver)
                .is_some_and(|class| self.ancestry(program, class).has_missing_library);
        if !is_platform || may_run_program {
            return None;
        }
        let member = (&*program.method(method).name, &*descriptor);
        self.unresolved_method(program, unseen, member, false).ok()
    }

    pub(super) fn selected_among_seen(
        &self,
        program: &Program,
        receiver: TypeId,
        method: MethodId,
    ) -> Option<MethodId> {
        let descriptor = method_descriptor(program, method);
        self.runnable(program, self.selection_by_id(program, receiver, method, &descriptor).seen?)
    }

    fn runnable(&self, program: &Program, method: MethodRef) -> Option<MethodId> {
        (!method.is(Flags::ABSTRACT)).then(|| self.method_id(program, method).ok())?
    }
}
