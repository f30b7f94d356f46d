//! Resolves references to fields and methods (JVMS 5.4.3). A member that cannot be found is still
//! given an id: a method of which nothing is known, or a field that anyone may write at any time.

use lisa_core::program::{Field, FieldId, Method, MethodId, MethodKind, Program, TypeId};

use super::{Class, Classes, Origin};
use crate::classfile::{Flags, Member, Result, descriptor, malformed};

/// A method that a class declares.
#[derive(Clone, Copy)]
pub(crate) struct MethodRef<'c> {
    pub(crate) class: &'c Class,
    pub(crate) position: usize,
}

impl<'c> MethodRef<'c> {
    pub(crate) fn member(self) -> &'c Member {
        &self.class.declared.methods[self.position]
    }

    pub(crate) fn is(self, flags: u16) -> bool {
        self.member().flags.any(flags)
    }
}

/// A field that a class declares.
#[derive(Clone, Copy)]
pub(crate) struct FieldRef<'c> {
    pub(crate) class: &'c Class,
    pub(crate) position: usize,
}

fn declare(
    program: &Program,
    owner: TypeId,
    name: &str,
    descriptor: &str,
    is_static: bool,
) -> Result<Method> {
    let (parameters, result) = descriptor::method_type(program, descriptor)?;
    let mut method = Method::new(owner, name, &parameters, result);
    method.kind = match (name, is_static) {
        ("<clinit>", _) => MethodKind::ClassInitialiser,
        (_, true) => MethodKind::Static,
        ("<init>", _) => MethodKind::Constructor,
        _ => MethodKind::Instance,
    };
    Ok(method)
}

impl Classes {
    pub(crate) fn method_id(&self, program: &Program, method: MethodRef) -> Result<MethodId> {
        let (class, member) = (method.class, method.member());
        let id = class.method_ids[method.position].get_or_init(|| {
            let is_static = method.is(Flags::STATIC);
            let mut declared =
                declare(program, class.ty, &member.name, &member.descriptor, is_static).ok()?;
            declared.is_synchronised = method.is(Flags::SYNCHRONIZED);
            declared.is_native = method.is(Flags::NATIVE);
            declared.is_exported = method.is(Flags::PUBLIC | Flags::PROTECTED);
            declared.is_private = method.is(Flags::PRIVATE);
            declared.file = class.file.clone();
            declared.inlined = class.declared.inlined.clone();
            declared.has_generated_nulls = class.is_written_in(&["scala", "groovy", "clj"]);
            Some(program.add_method(declared))
        });
        id.map_or_else(
            || malformed(format!("`{}` is not the type of a method", member.descriptor)),
            Ok,
        )
    }

    pub(crate) fn field_id(
        &self,
        program: &Program,
        FieldRef { class, position }: FieldRef,
    ) -> Result<FieldId> {
        let member = &class.declared.fields[position];
        let id = class.field_ids[position].get_or_init(|| {
            let ty = descriptor::field_type(program, &member.descriptor).ok()?;
            let mut field = Field::new(class.ty, &member.name, ty);
            field.is_static = member.flags.any(Flags::STATIC);
            field.is_volatile = member.flags.any(Flags::VOLATILE);
            field.is_exported = member.flags.any(Flags::PUBLIC | Flags::PROTECTED);
            // A final field that a model names a setter for is one that the JVM itself rewrites.
            let has_setter = self
                .models
                .field(&class.declared.name, &member.name)
                .is_some_and(|m| m.setter.is_some());
            field.is_final =
                member.flags.any(Flags::FINAL) && !class.is_written_unseen[position] && !has_setter;
            let picks_stored_fields = || {
                class.find_field("serialPersistentFields", "[Ljava/io/ObjectStreamField;").is_some()
            };
            field.may_stay_default = !field.is_static
                && (member.flags.any(Flags::TRANSIENT)
                    || picks_stored_fields()
                    || self.is_finalised(program, class));
            field.is_preset = field.is_static && (class.is_platform() || member.has_constant_value);
            Some(program.add_field(field))
        });
        id.map_or_else(|| malformed(format!("`{}` is not a type", member.descriptor)), Ok)
    }

    /// Whether the JVM may show an object to `finalize` after its constructor has failed.
    fn is_finalised(&self, program: &Program, class: &Class) -> bool {
        let is_empty = |class: &Class| {
            class.ty == self.known.object || class.declared.name == "java.lang.Enum"
        };
        let inherited = || {
            self.find_method(program, class, "finalize", "()V")
                .is_some_and(|found| !is_empty(found.class))
        };
        class.origin == Origin::Input
            && !is_empty(class)
            && (self.has_finaliser_below(program, class) || inherited())
    }

    /// The method that a reference resolves to, if that can be told.
    pub(crate) fn find_method<'c>(
        &'c self,
        program: &Program,
        class: &'c Class,
        name: &str,
        descriptor: &str,
    ) -> Option<MethodRef<'c>> {
        let declared_in = |class: &'c Class| {
            Some(MethodRef { class, position: class.find_method(name, descriptor)? })
        };
        if name.starts_with('<') {
            return declared_in(class);
        }
        let ancestry = self.ancestry(program, class);
        for &ty in &ancestry.classes {
            let next = self.get(program, ty)?;
            match declared_in(next) {
                Some(found) => return Some(found),
                None if next.origin == Origin::BuiltIn && ty != self.known.object => return None,
                None => {}
            }
        }
        if ancestry.has_missing || ancestry.has_built_in {
            return None;
        }
        let inherited =
            ancestry.interfaces.iter().filter_map(|&ty| declared_in(self.get(program, ty)?));
        let inherited: Vec<_> =
            inherited.filter(|m| !m.is(Flags::PRIVATE | Flags::STATIC)).collect();
        let is_most_specific = |method: &&MethodRef| {
            let hides = |other: &MethodRef| {
                self.ancestry(program, other.class).interfaces.contains(&method.class.ty)
            };
            !inherited.iter().any(hides)
        };
        inherited
            .iter()
            .filter(is_most_specific)
            .min_by_key(|method| method.is(Flags::ABSTRACT))
            .copied()
    }

    /// The field that a reference resolves to, if that can be told.
    pub(crate) fn find_field<'c>(
        &'c self,
        program: &Program,
        class: &'c Class,
        (name, descriptor): (&str, &str),
        is_static: bool,
    ) -> Option<FieldRef<'c>> {
        let declared_in = |class: &'c Class| {
            Some(FieldRef { class, position: class.find_field(name, descriptor)? })
        };
        let found = self.superclasses(program, class).iter().find_map(|&ty| {
            let next = self.get(program, ty)?;
            declared_in(next).or_else(|| {
                let direct = next
                    .interfaces
                    .iter()
                    .filter(|_| is_static)
                    .filter_map(|&ty| self.get(program, ty));
                let mut all = direct.flat_map(|own| {
                    std::iter::once(&own.ty).chain(&self.ancestry(program, own).interfaces)
                });
                all.find_map(|&ty| declared_in(self.get(program, ty)?))
            })
        });
        found.filter(|f| f.class.declared.fields[f.position].flags.any(Flags::STATIC) == is_static)
    }

    pub(crate) fn unresolved_method(
        &self,
        program: &Program,
        owner: TypeId,
        (name, descriptor): (&str, &str),
        is_static: bool,
    ) -> Result<MethodId> {
        let entry =
            self.unresolved_methods.entry((owner, name.into(), descriptor.into(), is_static));
        let add = || Ok(program.add_method(declare(program, owner, name, descriptor, is_static)?));
        entry.or_try_insert_with(add).map(|id| *id)
    }

    pub(crate) fn unresolved_field(
        &self,
        program: &Program,
        owner: TypeId,
        (name, descriptor): (&str, &str),
        is_static: bool,
    ) -> Result<FieldId> {
        let entry =
            self.unresolved_fields.entry((owner, name.into(), descriptor.into(), is_static));
        let add = || {
            let mut field = Field::new(owner, name, descriptor::field_type(program, descriptor)?);
            field.is_static = is_static;
            field.is_volatile = true;
            field.is_preset = is_static;
            field.is_missing = true;
            Ok(program.add_field(field))
        };
        entry.or_try_insert_with(add).map(|id| *id)
    }

    /// The classes that using `ty` initialises (JVMS 5.5), in order. The last is `ty` itself.
    pub(crate) fn initialised_with(&self, program: &Program, ty: TypeId) -> Vec<TypeId> {
        let Some(class) = self.get(program, ty).filter(|class| !class.is_interface()) else {
            return vec![ty];
        };
        let ancestry = self.ancestry(program, class);
        let has_default_method = |ty: &TypeId| {
            self.get(program, *ty).is_none_or(|interface| {
                interface
                    .declared
                    .methods
                    .iter()
                    .any(|m| !m.flags.any(Flags::ABSTRACT | Flags::STATIC))
            })
        };
        let interfaces = ancestry.interfaces.iter().rev().copied().filter(has_default_method);
        ancestry.classes[1..].iter().rev().copied().chain(interfaces).chain([ty]).collect()
    }
}
