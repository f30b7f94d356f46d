//! What a declared type says of a value.

use lisa_core::Answer;
use lisa_core::program::{Primitive, TypeId};

use super::Engine;
use super::danger::Danger;
use super::heap::Heap;
use super::value::{Class, May, Set, Value};
use crate::specification::Nature;

impl Engine<'_> {
    /// Whether the values of a type never change, and are no objects of the input.
    pub(super) fn is_plain(&mut self, ty: TypeId) -> bool {
        ty.primitive().is_some()
            || matches!(self.matcher.nature(ty), Some(Nature::Harmless | Nature::Immutable))
                && !self.application.is_own(ty)
    }

    /// Whether the text of a value of this type is harmless, whoever chose it.
    pub(super) fn is_harmless(&mut self, mut ty: TypeId) -> bool {
        while let Some(element) = self.program.element_type(ty) {
            ty = element;
        }
        match ty.primitive() {
            Some(primitive) => !matches!(primitive, Primitive::Char | Primitive::Byte),
            None => self.matcher.nature(ty) == Some(Nature::Harmless),
        }
    }

    /// Any trusted value of a type.
    pub(super) fn unknown(&mut self, ty: TypeId) -> Value {
        if self.is_plain(ty) { Value::plain() } else { Value::foreign() }
    }

    /// Whether the values of a type may be objects of a library that can be written to.
    pub(super) fn may_be_container(&mut self, ty: TypeId) -> bool {
        !self.is_plain(ty) && !self.application.is_own(ty)
    }

    /// A value of a type that unseen code makes from `origin`. An object stands for it, to take writes.
    pub(super) fn made_from(&mut self, heap: &mut Heap, ty: TypeId, origin: Value) -> Value {
        let mut value = self.unknown(ty).from(origin);
        if self.may_be_container(ty) {
            value.objects = self.allocate(heap, 1, Class::Open).objects;
        }
        if self.is_harmless(ty) { value.with_danger(Danger::as_number) } else { value }
    }

    fn keeping(&mut self, value: Value, keeps: impl Fn(Class) -> bool) -> Value {
        let mut objects = self.values.objects(value);
        let count = objects.len();
        objects.retain(|&mut object| keeps(self.values.class(object)));
        if objects.len() == count { value } else { self.values.with_objects(value, objects) }
    }

    /// The part of a value that can have a type.
    pub(super) fn as_type(&mut self, mut value: Value, ty: TypeId) -> Value {
        let (program, was_foreign) = (self.program, value.may.contains(May::FOREIGN));
        if self.is_harmless(ty)
            && (ty.primitive().is_none() || value.may.contains(May::SUSPECT))
            && program.element_type(ty).is_none()
        {
            value = value.with_danger(Danger::as_number);
        }
        if self.application.is_own(ty) {
            value.may &= May::NULL | May::FOREIGN | May::WIDE | May::SUSPECT;
            value.atoms = Set::EMPTY;
            value = value.from(value.suspect());
            return self.keeping(value, |class| matches!(class, Class::Own(own) if program.is_subtype(own, ty) != Answer::No));
        }
        if !self.is_plain(ty) {
            return value;
        }
        // A response may stand for a body that is no string.
        let is_text = ty.primitive().is_some() || program.hierarchy().string_type() == Some(ty);
        value
            .may
            .remove(May::FOREIGN | May::WIDE | if is_text { May::SUSPECT } else { May::empty() });
        value.may |= if was_foreign { May::PLAIN | May::ANY_SHAPE } else { May::empty() };
        if ty.primitive().is_none() {
            return self.keeping(value, |class| matches!(class, Class::Own(own) if program.is_subtype(own, ty) == Answer::Yes));
        }
        value.objects = Set::EMPTY;
        if !ty.kind().is_integer() {
            return Value::plain().from(value);
        }
        if value.may.contains(May::NULL) && !value.may.contains(May::PLAIN) {
            value.may.remove(May::NULL);
            let zero = self.values.number(0);
            value = self.values.join(value, zero);
        }
        value
    }

    /// The part of an error that a handler may catch.
    pub(super) fn catchable(&mut self, error: Value, handler: TypeId) -> Value {
        let (program, error) = (self.program, self.as_type(error, handler));
        self.keeping(error, |class| !matches!(class, Class::Own(own) if program.is_subtype(own, handler) == Answer::No))
    }

    /// The part of an error that may get past a handler.
    pub(super) fn uncaught(&mut self, error: Value, handler: TypeId) -> Value {
        let program = self.program;
        self.keeping(error, |class| !matches!(class, Class::Own(own) if program.is_subtype(own, handler) == Answer::Yes))
    }
}
