//! Which of the platform's types can carry an object of the program. The others, such as big numbers
//! and the parts of a pattern, are many and gain nothing from contexts. This decides precision only.

use lisa_core::Answer;
use lisa_core::program::{Kind, MethodId, Role, TypeId};
use rustc_hash::FxHashSet;

use super::Solver;

/// Types whose fields would let them carry such an object, but which the platform only reads or fills
/// with its own. A name that ends in a dot is a package.
const INERT: [&str; 12] = [
    "java.lang.CharSequence",
    "java.lang.Class",
    "java.nio.charset.",
    "java.text.",
    "java.time.",
    "java.util.Calendar",
    "java.util.Date",
    "java.util.Locale",
    "java.util.TimeZone",
    "java.util.regex.",
    "sun.nio.cs.",
    "sun.util.",
];

fn is_inert(name: &str) -> bool {
    INERT.iter().any(|own| name == *own || (own.ends_with('.') && name.starts_with(own)))
}

impl Solver<'_> {
    /// Whether the program's own objects are expected to be of a type.
    fn is_open(&self, ty: TypeId) -> bool {
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        let is_extended =
            hierarchy.is_concrete(program, ty) != Answer::Yes && hierarchy.is_exported(program, ty);
        ty == self.types.object || !self.is_platform(ty) || is_extended
    }

    /// Whether a value of a type can be an object of the program, or lead to one.
    pub(crate) fn can_carry(&mut self, ty: TypeId) -> bool {
        if let Some(&known) = self.heap.carriers.get(&ty) {
            return known;
        }
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        let (mut pending, mut seen, mut found) = (vec![ty], FxHashSet::default(), false);
        while let Some(next) = pending.pop().filter(|_| !found) {
            if let Some(element) = program.element_type(next) {
                pending.push(element);
            } else if next.kind() != Kind::Ref
                || !seen.insert(next)
                || is_inert(&program.type_name(next))
            {
            } else if hierarchy.role(program, next) == Role::Closure && self.is_platform(next) {
                // What a closure captures is declared as `Object`, so its interfaces must tell.
                let above = hierarchy.supertypes(program, next).0.into_iter();
                pending.extend(above.filter(|&own| own != self.types.object));
            } else if self.is_open(next) {
                found = true;
            } else {
                let fields = self.reference_fields(next);
                let ghosts = self.ghost_fields(next);
                pending.extend(fields.iter().chain(&ghosts).map(|&field| program.field(field).ty));
            }
        }
        *self.heap.carriers.entry(ty).or_insert(found)
    }

    /// Whether a method takes or gives a value that can.
    pub(crate) fn passes_carriers(&mut self, id: MethodId) -> bool {
        let method = self.program.method(id);
        method.argument_types().chain(method.result).any(|ty| self.can_carry(ty))
    }
}
