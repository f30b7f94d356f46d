//! Java's subtype relation (JVMS 6.5, `checkcast`), as the core asks for it.

use lisa_core::Answer;
use lisa_core::ir::{Call, Const, GuardKind};
use lisa_core::program::{
    Annotated, Annotation, Family, FieldId, Hierarchy, Kind, MethodId, Program, Provenance, Role,
    TypeId,
};
use lisa_core::report::Level;

use super::{Class, Classes, LAMBDA_INFIX, Origin, idioms};
use crate::classfile::Flags;

/// The classes that the JVM itself knows of.
pub(crate) struct WellKnown {
    pub(crate) object: TypeId,
    pub(crate) string: TypeId,
    pub(crate) throwable: TypeId,
    class: TypeId,
    pub(super) error: TypeId,
    /// `Exception` and `RuntimeException`.
    pub(super) broad: [TypeId; 2],
    /// The interfaces of every array.
    pub(super) array_interfaces: [TypeId; 2],
    failures: [(GuardKind, TypeId); 8],
}

impl WellKnown {
    pub(super) fn new(program: &Program) -> WellKnown {
        let lang = |name: &str| program.class_type(&format!("java.lang.{name}"));
        WellKnown {
            object: lang("Object"),
            string: lang("String"),
            throwable: lang("Throwable"),
            class: lang("Class"),
            error: lang("Error"),
            broad: [lang("Exception"), lang("RuntimeException")],
            array_interfaces: [lang("Cloneable"), program.class_type("java.io.Serializable")],
            failures: [
                (GuardKind::NullDereference, lang("NullPointerException")),
                (GuardKind::ArrayIndex, lang("ArrayIndexOutOfBoundsException")),
                (GuardKind::StringIndex, lang("StringIndexOutOfBoundsException")),
                (GuardKind::DivisionByZero, lang("ArithmeticException")),
                (GuardKind::ClassCast, lang("ClassCastException")),
                (GuardKind::ArrayStore, lang("ArrayStoreException")),
                (GuardKind::NegativeArraySize, lang("NegativeArraySizeException")),
                (GuardKind::Assertion, lang("AssertionError")),
            ],
        }
    }

    /// The class of the error that the JVM raises when a guard fails.
    pub(crate) fn failure(&self, kind: GuardKind) -> Option<TypeId> {
        self.failures.iter().find(|&&(own, _)| own == kind).map(|&(_, error)| error)
    }
}

/// Takes off as many array dimensions as both types have.
fn strip_arrays(program: &Program, mut a: TypeId, mut b: TypeId) -> (TypeId, TypeId) {
    while let (Some(x), Some(y)) = (program.element_type(a), program.element_type(b)) {
        (a, b) = (x, y);
    }
    (a, b)
}

impl Classes {
    fn is_subclass(&self, program: &Program, sub: &Class, sup: TypeId) -> Answer {
        let ancestry = self.ancestry(program, sub);
        if ancestry.all.contains(&sup) {
            return Answer::Yes;
        }
        if !ancestry.has_missing && !ancestry.has_built_in {
            return Answer::No;
        }
        let chain_is_whole = ancestry.classes.last() == Some(&self.known.object);
        match self.get(program, sup) {
            Some(class) if class.is(Flags::FINAL) || (!class.is_interface() && chain_is_whole) => {
                Answer::No
            }
            // The built-in description names each supertype that it describes itself.
            Some(_) if !ancestry.has_missing => Answer::No,
            // No class of the platform extends one of the program.
            Some(class) if class.is_outside_platform() && !ancestry.has_missing_library => {
                Answer::No
            }
            _ => Answer::Unknown,
        }
    }

    /// The innermost element type, and the number of dimensions.
    pub(super) fn innermost(program: &Program, mut ty: TypeId) -> (TypeId, usize) {
        let mut dimensions = 0;
        while let Some(element) = program.element_type(ty) {
            (ty, dimensions) = (element, dimensions + 1);
        }
        (ty, dimensions)
    }
}

impl Hierarchy for Classes {
    fn is_subtype(&self, program: &Program, sub: TypeId, sup: TypeId) -> Answer {
        let (sub, sup) = strip_arrays(program, sub, sup);
        if sub == sup {
            Answer::Yes
        } else if sub.kind() != Kind::Ref
            || sup.kind() != Kind::Ref
            || program.element_type(sup).is_some()
        {
            Answer::No
        } else if sup == self.known.object {
            Answer::Yes
        } else if program.element_type(sub).is_some() {
            self.known.array_interfaces.contains(&sup).into()
        } else {
            match self.get(program, sub) {
                Some(sub) => self.is_subclass(program, sub, sup),
                None if self.is_undescribed_platform(program, sub)
                    && self.get(program, sup).is_some_and(Class::is_outside_platform) =>
                {
                    Answer::No
                }
                None => Answer::Unknown,
            }
        }
    }

    fn may_overlap(&self, program: &Program, a: TypeId, b: TypeId) -> bool {
        if self.is_subtype(program, a, b) != Answer::No
            || self.is_subtype(program, b, a) != Answer::No
        {
            return true;
        }
        // Neither is a subtype of the other, so it takes a new class that has both as supertypes.
        let (a, b) = strip_arrays(program, a, b);
        match (self.get(program, a), self.get(program, b)) {
            (Some(a), Some(b)) => {
                (a.is_interface() || b.is_interface()) && !a.is(Flags::FINAL) && !b.is(Flags::FINAL)
            }
            _ => [a, b]
                .iter()
                .all(|&ty| ty.kind() == Kind::Ref && program.element_type(ty).is_none()),
        }
    }

    fn is_root(&self, ty: TypeId) -> bool {
        ty == self.known.object
    }

    fn is_final(&self, program: &Program, ty: TypeId) -> bool {
        let (ty, _) = Classes::innermost(program, ty);
        ty.kind() != Kind::Ref || self.get(program, ty).is_some_and(|class| class.is(Flags::FINAL))
    }

    /// The verifier lets any object pass for an interface (JVMS 4.10.1.2).
    fn enforced_type(&self, program: &Program, declared: TypeId) -> Option<TypeId> {
        let (ty, dimensions) = Classes::innermost(program, declared);
        let is_enforced =
            ty.kind() != Kind::Ref || self.get(program, ty).is_some_and(|c| !c.is_interface());
        let enforced = match is_enforced {
            true => declared,
            false => (0..dimensions).fold(self.known.object, |ty, _| program.array_type(ty)),
        };
        (enforced != self.known.object).then_some(enforced)
    }

    fn constant_type(&self, _: &Program, constant: Const) -> Option<TypeId> {
        match constant {
            Const::String(_) => Some(self.known.string),
            Const::Class(_) => Some(self.known.class),
            _ => None,
        }
    }

    fn string_type(&self) -> Option<TypeId> {
        Some(self.known.string)
    }

    fn select(&self, program: &Program, receiver: TypeId, method: MethodId) -> Option<MethodId> {
        self.selected(program, receiver, method)
    }

    fn select_among_seen(
        &self,
        program: &Program,
        receiver: TypeId,
        method: MethodId,
    ) -> Option<MethodId> {
        self.selected_among_seen(program, receiver, method)
    }

    fn supertypes(&self, program: &Program, class: TypeId) -> (Vec<TypeId>, bool) {
        let ancestry = self.get(program, class).map(|class| self.ancestry(program, class));
        let mut known: Vec<_> = ancestry.map_or(vec![class], |own| own.in_order().collect());
        if !known.contains(&self.known.object) {
            known.push(self.known.object);
        }
        (known, ancestry.is_some_and(|own| !own.has_missing && !own.has_built_in))
    }

    fn role(&self, program: &Program, ty: TypeId) -> Role {
        match self.get(program, ty) {
            None => Role::Foreign,
            Some(class) if class.origin == Origin::Synthetic => Role::Closure,
            Some(class) if class.origin == Origin::Model => Role::Model,
            // The platform makes proxies for annotations.
            Some(class) if !class.is_outside_platform() || class.is(Flags::ANNOTATION) => {
                Role::Foreign
            }
            Some(class) if class.is(Flags::ABSTRACT | Flags::INTERFACE) => Role::Abstract,
            Some(_) => Role::Concrete,
        }
    }

    fn is_platform(&self, program: &Program, class: TypeId) -> bool {
        match self.get(program, class) {
            Some(closure) if closure.origin == Origin::Synthetic => {
                let host = closure.declared.name.rsplit_once(LAMBDA_INFIX).unwrap_or_default().0;
                self.is_platform(program, program.class_type(host))
            }
            Some(class) => !class.is_outside_platform(),
            None => self.is_undescribed_platform(program, class),
        }
    }

    fn is_concrete(&self, program: &Program, ty: TypeId) -> Answer {
        match self.get(program, ty) {
            Some(class) => (!class.is(Flags::ABSTRACT | Flags::INTERFACE)).into(),
            None if program.element_type(ty).is_some() => Answer::Yes,
            None if ty.kind() != Kind::Ref => Answer::No,
            None => Answer::Unknown,
        }
    }

    fn resolve(
        &self,
        program: &Program,
        class: TypeId,
        name: &str,
        descriptor: &str,
    ) -> Option<MethodId> {
        let found = self.find_method(program, self.get(program, class)?, name, descriptor)?;
        self.method_id(program, found).ok()
    }

    fn is_exported(&self, program: &Program, class: TypeId) -> bool {
        self.get(program, class).is_none_or(|class| class.is(Flags::PUBLIC))
    }

    fn initialisers(&self, program: &Program, class: TypeId) -> Vec<MethodId> {
        self.initialisers_of(program, class)
    }

    fn callbacks(&self, program: &Program, class: TypeId) -> Vec<MethodId> {
        self.get(program, class).map_or(Vec::new(), |class| self.callbacks_of(program, class))
    }

    fn static_callbacks(&self, program: &Program, class: TypeId) -> Vec<MethodId> {
        let values = self.get(program, class).and_then(|class| self.enum_values(program, class));
        values.map_or(Vec::new(), |id| [self.initialisers_of(program, class), vec![id]].concat())
    }

    fn usual_callbacks(&self, program: &Program, method: MethodId) -> Vec<MethodId> {
        self.usual_callbacks_of(program, method)
    }

    fn escapes_to_runtime(&self, program: &Program, class: TypeId) -> bool {
        self.is_subtype(program, class, self.known.throwable) != Answer::No
    }

    fn finaliser(&self, program: &Program, class: TypeId) -> Option<MethodId> {
        self.finaliser_of(program, self.get(program, class)?)
    }

    fn is_missing_field_error(&self, program: &Program, error: TypeId) -> bool {
        error == program.class_type("java.lang.NoSuchFieldError")
    }

    fn descriptor(&self, program: &Program, method: MethodId) -> String {
        super::method_descriptor(program, method)
    }

    fn runtime_failure_type(&self) -> Option<TypeId> {
        Some(self.known.error)
    }

    fn catches_runtime_failures(&self, program: &Program, handler: TypeId) -> bool {
        self.may_overlap(program, handler, self.known.error)
    }

    /// A handler of `Throwable` is most often one that a compiler wrote, and throws again.
    fn ceiling_under(&self, program: &Program, handler: TypeId, failure: GuardKind) -> Level {
        let catches = |error| self.is_subtype(program, error, handler) == Answer::Yes;
        match self.known.failure(failure).filter(|_| handler != self.known.throwable) {
            Some(error) if catches(error) && self.known.broad.contains(&handler) => Level::Likely,
            Some(error) if catches(error) => Level::Possible,
            _ => Level::Definite,
        }
    }

    fn provenance(&self, program: &Program, method: MethodId) -> Provenance {
        crate::provenance::of(self, program, method).unwrap_or_default()
    }

    fn family(&self, program: &Program, class: TypeId) -> Option<Family> {
        self.get(program, class).map(|class| self.family_of(program, class))
    }

    fn annotations(&self, program: &Program, of: Annotated) -> Vec<Annotation> {
        self.annotations_of(program, of).unwrap_or_default()
    }

    fn type_arguments(&self, program: &Program, method: MethodId, position: usize) -> Vec<TypeId> {
        self.type_arguments_of(program, method, position).unwrap_or_default()
    }

    fn methods(&self, program: &Program, class: TypeId) -> Vec<MethodId> {
        self.declared_methods(program, class)
    }

    fn fields(&self, program: &Program, class: TypeId) -> Vec<FieldId> {
        self.declared_fields(program, class)
    }

    fn resource(&self, path: &str) -> Option<Vec<u8>> {
        self.class_path.resources(path).next()
    }

    fn resources(&self, path: &str) -> Vec<Vec<u8>> {
        self.class_path.resources(path).collect()
    }

    fn clone_marker(&self) -> Option<TypeId> {
        let [cloneable, _] = self.known.array_interfaces;
        Some(cloneable)
    }

    fn is_meant_to_throw(&self, program: &Program, id: MethodId) -> bool {
        let declares_one = || self.exceptions_of(program, id).is_some_and(|own| !own.is_empty());
        super::idioms::is_meant_to_throw(program.method(id), declares_one)
    }

    fn is_apt_to_raise(&self, program: &Program, call: &Call, caught: Option<TypeId>) -> bool {
        self.is_expected_to_raise(program, call, caught)
    }

    fn gives_length(&self, program: &Program, id: MethodId) -> bool {
        let method = program.method(id);
        &*method.name == "length"
            && method.parameters.is_empty()
            && method.result == Some(TypeId::INT)
            && program.type_name(method.owner) == "java.lang.CharSequence"
    }

    fn is_clone(&self, program: &Program, method: MethodId) -> bool {
        idioms::is_clone(program.method(method))
    }

    fn wraps_by_design(&self, program: &Program, method: MethodId) -> bool {
        idioms::wraps_by_design(program, program.method(method))
    }

    fn is_scattered(&self, program: &Program, method: MethodId) -> bool {
        idioms::is_scattered(program, program.method(method))
    }
}
