//! The methods of the program that the JVM and the platform run of their own accord.

use lisa_core::Answer;
use lisa_core::program::{Hierarchy, MethodId, MethodKind, Program, TypeId};

use super::selection::OBJECT_METHODS;
use super::{Class, Classes, MethodRef, Origin};
use crate::classfile::Flags;

const USUAL_CALLBACKS: &str = include_str!("usual_callbacks.txt");

/// What serialisation looks up by name, private or not.
const SERIALISATION_HOOKS: [(&str, &str); 5] = [
    ("writeObject", "(Ljava/io/ObjectOutputStream;)V"),
    ("readObject", "(Ljava/io/ObjectInputStream;)V"),
    ("readObjectNoData", "()V"),
    ("writeReplace", "()Ljava/lang/Object;"),
    ("readResolve", "()Ljava/lang/Object;"),
];

fn methods_of(class: &Class) -> impl Iterator<Item = MethodRef<'_>> {
    (0..class.declared.methods.len()).map(move |position| MethodRef { class, position })
}

fn signature(method: MethodRef<'_>) -> (&str, &str) {
    (&method.member().name, &method.member().descriptor)
}

fn is_virtual(method: MethodRef) -> bool {
    !method.is(Flags::PRIVATE | Flags::STATIC) && !method.member().name.starts_with('<')
}

fn has_own_code(method: MethodRef) -> bool {
    !method.class.is_platform() && !method.is(Flags::ABSTRACT | Flags::NATIVE)
}

impl Classes {
    /// The platform's own initialisers are left out. That of a missing class is a method of which
    /// nothing is known.
    pub(super) fn initialisers_of(&self, program: &Program, ty: TypeId) -> Vec<MethodId> {
        let initialiser = |ty: TypeId| match self.get(program, ty) {
            Some(class) if class.is_platform() => None,
            Some(class) => {
                let position = class.find_method("<clinit>", "()V")?;
                self.method_id(program, MethodRef { class, position }).ok()
            }
            None if self.is_undescribed_platform(program, ty) => None,
            None if program.element_type(ty).is_some() || ty.primitive().is_some() => None,
            None => self.unresolved_method(program, ty, ("<clinit>", "()V"), true).ok(),
        };
        self.initialised_with(program, ty).into_iter().filter_map(initialiser).collect()
    }

    pub(super) fn callbacks_of(&self, program: &Program, class: &Class) -> Vec<MethodId> {
        let ancestry = self.ancestry(program, class);
        let (platform, own): (Vec<_>, Vec<_>) = ancestry
            .in_order()
            .filter_map(|ty| self.get(program, ty))
            .partition(|class| class.is_platform());
        let is_serialisable =
            self.is_subtype(program, class.ty, self.known.array_interfaces[1]) != Answer::No;
        let is_declared_outside = |method: MethodRef| {
            let (name, descriptor) = signature(method);
            let declares = |class: &&Class| {
                let position = class.find_method(name, descriptor);
                position.is_some_and(|position| is_virtual(MethodRef { class, position }))
            };
            ancestry.has_missing_library
                || ((ancestry.has_missing || ancestry.has_built_in)
                    && method.is(Flags::PUBLIC | Flags::PROTECTED))
                || OBJECT_METHODS.contains(&(name, descriptor))
                || platform.iter().any(declares)
        };
        let is_selected = |method: MethodRef| {
            let selected = self.selection(program, class, signature(method), Some(method)).seen;
            selected.is_some_and(|selected| selected.class.ty == method.class.ty)
        };
        let is_called = |&method: &MethodRef| {
            has_own_code(method)
                && ((is_virtual(method) && is_declared_outside(method) && is_selected(method))
                    || (is_serialisable && SERIALISATION_HOOKS.contains(&signature(method))))
        };
        let called = own.iter().flat_map(|class| methods_of(class)).filter(is_called);
        let called = called.filter_map(|method| self.method_id(program, method).ok());
        called.chain(own.iter().filter_map(|class| self.enum_values(program, class))).collect()
    }

    /// The method through which `Enum.valueOf`, `EnumSet` and their like find the constants.
    pub(super) fn enum_values(&self, program: &Program, class: &Class) -> Option<MethodId> {
        if !class.is(Flags::ENUM) || class.is_platform() {
            return None;
        }
        let descriptor = format!("()[L{};", class.declared.name.replace('.', "/"));
        let position = class.find_method("values", &descriptor)?;
        self.method_id(program, MethodRef { class, position }).ok()
    }

    pub(super) fn finaliser_of(&self, program: &Program, class: &Class) -> Option<MethodId> {
        let selected = self.selection(program, class, ("finalize", "()V"), None).seen?;
        has_own_code(selected).then(|| self.method_id(program, selected).ok())?
    }

    /// The one abstract method of an interface that has just one.
    fn functional_method(&self, program: &Program, ty: TypeId) -> Option<MethodId> {
        let class = self.get(program, ty)?;
        if !class.is_interface() || class.origin == Origin::BuiltIn {
            return None;
        }
        let supertypes = self.ancestry(program, class).in_order();
        let all = supertypes.filter_map(|ty| self.get(program, ty)).flat_map(methods_of);
        let mut left = all.filter(|&method| {
            let (name, descriptor) = signature(method);
            method.is(Flags::ABSTRACT)
                && !OBJECT_METHODS.contains(&(name, descriptor))
                && self
                    .find_method(program, class, name, descriptor)
                    .is_some_and(|found| found.class.ty == method.class.ty)
        });
        let only = left.next().filter(|_| left.next().is_none())?;
        self.method_id(program, only).ok()
    }

    pub(super) fn usual_callbacks_of(&self, program: &Program, id: MethodId) -> Vec<MethodId> {
        let method = program.method(id);
        // A constructor keeps what it is given for later.
        if method.kind == MethodKind::Constructor {
            return Vec::new();
        }
        let (owner, overload) =
            (program.type_name(method.owner), program.signature(id).replace(' ', ""));
        let given = method.parameters.iter().filter_map(|&ty| self.functional_method(program, ty));
        let mut found: Vec<_> = given.collect();
        let mut callee = Vec::new();
        for row in USUAL_CALLBACKS.lines().filter(|row| !row.starts_with('#')) {
            let mut words = row.split_whitespace();
            if !row.starts_with(' ') {
                callee = words.collect();
                continue;
            }
            let [class, name, descriptor] = callee[..] else { continue };
            let is_caller = match words.next() {
                Some("*") => method.parameters.contains(&program.class_type(class)),
                first => {
                    first == Some(&owner)
                        && words.any(|word| *word == *method.name || word == overload)
                }
            };
            if is_caller {
                let ty = program.class_type(class);
                let declared = self.get(program, ty).and_then(|class| {
                    Some(MethodRef { class, position: class.find_method(name, descriptor)? })
                });
                let id = match declared {
                    Some(declared) => self.method_id(program, declared),
                    None => self.unresolved_method(program, ty, (name, descriptor), false),
                };
                found.extend(id.ok().filter(|id| !found.contains(id)));
            }
        }
        found
    }
}
