//! What Java's conventions say of classes and methods: cloning, hashing and failing.

use lisa_core::ir::{Body, Call, Stmt, Terminator};
use lisa_core::program::{Family, Hierarchy, Kind, Method, MethodKind, Program, TypeId};

use super::{Class, Classes, MethodRef, Origin};
use crate::classfile::Flags;

pub(super) fn is_clone(method: &Method) -> bool {
    &*method.name == "clone"
        && method.kind == MethodKind::Instance
        && method.parameters.is_empty()
        && method.result.is_some_and(|ty| ty.kind() == Kind::Ref)
}

/// Whether a method, or its class, is named after arithmetic that is meant to wrap.
pub(super) fn wraps_by_design(program: &Program, method: &Method) -> bool {
    let names = format!("{}.{}", program.simple_type_name(method.owner), method.name);
    // A hash table is no hash function.
    let names = ["HashMap", "HashSet", "Hashtable", "HashTable"]
        .iter()
        .fold(names, |names, table| names.replace(table, ""))
        .to_lowercase();
    ["hash", "checksum", "digest", "fingerprint", "random"].iter().any(|word| names.contains(word))
}

/// Whether a method gives the least integer as readily as any other.
pub(super) fn is_scattered(program: &Program, method: &Method) -> bool {
    match (&*method.name, method.parameters.len()) {
        ("hashCode" | "identityHashCode", _) => true,
        ("nextInt" | "nextLong", 0) => program.simple_type_name(method.owner).contains("Random"),
        _ => false,
    }
}

fn is_anonymous(class: &Class) -> bool {
    let last = class.declared.name.rsplit_once('$').map_or("", |(_, last)| last);
    !last.is_empty() && last.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether code has no `throw`, and gives nothing to a callee that could refuse it.
fn is_plain(program: &Program, body: &Body) -> bool {
    let cfg = body.cfg();
    let gives_something = |stmt: &Stmt| match stmt {
        Stmt::Call(call) => !program.method(call.method).parameters.is_empty(),
        Stmt::Guard(guard) => guard.callee.is_some(),
        _ => false,
    };
    !cfg.blocks().any(|id| matches!(cfg[id].end, Terminator::Throw(_)))
        && !cfg.statements().any(|own| gives_something(&own.stmt))
}

impl Classes {
    /// A handler of an unchecked exception is there for a reason. One of a checked exception waits for
    /// a call that declares it, and `finally` for any but [plain code](is_plain).
    pub(super) fn is_expected_to_raise(
        &self,
        program: &Program,
        call: &Call,
        caught: Option<TypeId>,
    ) -> bool {
        let class = self.get(program, program.method(call.method).owner);
        // Only a Java compiler is sure to have written what a method throws.
        if !class.is_some_and(|own| own.origin == Origin::Jdk || own.is_written_in(&["java"])) {
            return true;
        }
        let declared = self.exceptions_of(program, call.method).unwrap_or_default();
        let Some(caught) = caught else {
            let may_throw =
                |&target| program.body(target).is_none_or(|own| !is_plain(program, own));
            return !declared.is_empty()
                || call.targets.is_empty()
                || call.targets.iter().any(may_throw);
        };
        let unchecked = [self.known.broad[1], self.known.error];
        declared.into_iter().chain(unchecked).any(|own| self.may_overlap(program, own, caught))
    }

    pub(super) fn family_of(&self, program: &Program, class: &Class) -> Family {
        let (mut family, own) = (Family::default(), class.ty);
        let can_be_called = |flags: Flags| !flags.any(Flags::PRIVATE | Flags::SYNTHETIC);
        let mut methods = class.declared.methods.iter();
        family.interfaces.clone_from(&class.interfaces);
        family.subclasses = self.descendants(program, class);
        family.is_abstract = class.is(Flags::ABSTRACT | Flags::INTERFACE);
        family.is_enumeration = class.is(Flags::ENUM);
        family.is_extensible = !family.subclasses.is_empty()
            || class.is_interface()
            || !class.is(Flags::FINAL)
                && !is_anonymous(class)
                && methods.any(|method| &*method.name == "<init>" && can_be_called(method.flags));
        family.is_whole = true;
        let superclasses = self.superclasses(program, class).iter();
        let relatives: Vec<TypeId> = superclasses.chain(&family.subclasses).copied().collect();
        for ty in relatives.into_iter().filter(|&ty| ty != self.known.object) {
            let Some(class) = self.get(program, ty).filter(|c| c.origin != Origin::BuiltIn) else {
                family.is_whole = false;
                continue;
            };
            for (position, member) in class.declared.methods.iter().enumerate() {
                if class.origin == Origin::Input || &*member.name == "clone" {
                    let id = self.method_id(program, MethodRef { class, position }).ok();
                    let is_public = ty == own && member.flags.any(Flags::PUBLIC);
                    family.methods.extend(id);
                    family.public_methods.extend(id.filter(|_| is_public));
                }
            }
        }
        family
    }
}

/// Whether a method gives no result and is named like `fail`, `throwError`, or
/// `syntaxError` with a `throws` clause, which a logger's `error` lacks. `throwIfAbsent` is not, and nor
/// is `sendError`.
pub(super) fn is_meant_to_throw(method: &Method, declares_one: impl Fn() -> bool) -> bool {
    let name = &*method.name;
    let starts_with = |word: &str| {
        name.strip_prefix(word).is_some_and(|rest| {
            !rest.starts_with(char::is_lowercase)
                && !["If", "Unless", "On", "When"].iter().any(|own| rest.starts_with(own))
        })
    };
    method.result.is_none()
        && (["throw", "fail", "abort", "raise", "panic"].into_iter().any(starts_with)
            || (name == "error" || name.ends_with("Error"))
                && !name.starts_with("send")
                && declares_one())
}
