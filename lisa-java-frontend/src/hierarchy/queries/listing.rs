//! The whole hierarchy as numbers, as a table, and as DOT. Names from the analysed code are escaped.

use lisa_core::Answer;
use lisa_core::program::TypeId;
use lisa_text::{printable, printable_in_dot};
use rustc_hash::FxHashMap;

use super::ClassHierarchy;

/// Counts over the [`types`](ClassHierarchy::types) of a hierarchy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The classes that were found.
    pub classes: usize,
    /// The interfaces that were found.
    pub interfaces: usize,
    /// The supertypes that were not.
    pub missing: usize,
    /// The final classes.
    pub finals: usize,
    /// The types with no direct subtype.
    pub leaves: usize,
    /// The most superclasses that a type has.
    pub depth: usize,
}

impl ClassHierarchy<'_> {
    /// How many types there are of each kind.
    pub fn statistics(&self) -> Statistics {
        let count =
            |answer| self.types.iter().filter(|&&ty| self.is_interface(ty) == answer).count();
        let found = self.types.iter().filter_map(|&ty| self.class(ty));
        let depths = found.map(|class| self.classes.superclasses(self.program, class).len() - 1);
        Statistics {
            classes: count(Answer::No),
            interfaces: count(Answer::Yes),
            missing: count(Answer::Unknown),
            finals: self.types.iter().filter(|&&ty| self.is_final(ty) == Answer::Yes).count(),
            leaves: self.leaves().len(),
            depth: depths.max().unwrap_or(0),
        }
    }

    /// Tab-separated values: a heading, and for each type its name, kind, superclass and interfaces.
    pub fn table(&self) -> String {
        let name = |&ty: &TypeId| printable(&self.program.type_name(ty)).into_owned();
        let row = |ty: &TypeId| {
            let kind = match (self.is_interface(*ty), self.is_final(*ty)) {
                (Answer::Unknown, _) => "missing",
                (Answer::Yes, _) => "interface",
                (_, Answer::Yes) => "final class",
                _ => "class",
            };
            let superclass = self.superclass(*ty).as_ref().map(name).unwrap_or_default();
            let interfaces = self.class(*ty).into_iter().flat_map(|class| &class.interfaces);
            let interfaces: Vec<_> = interfaces.map(name).collect();
            format!("{}\t{kind}\t{superclass}\t{}\n", name(ty), interfaces.join(","))
        };
        "type\tkind\tsuperclass\tinterfaces\n".to_owned()
            + &String::from_iter(self.types.iter().map(row))
    }

    /// The graph for Graphviz, with an arrow from each type to its direct supertypes.
    pub fn dot(&self) -> String {
        let positions: FxHashMap<_, _> = self.types.iter().copied().zip(0usize..).collect();
        let mut dot = String::from(
            "digraph classes {\n  rankdir=BT;\n  node [shape=box, fontname=monospace];\n",
        );
        for (own, &ty) in self.types.iter().enumerate() {
            let style = match self.is_interface(ty) {
                Answer::Yes => ", style=rounded",
                Answer::No => "",
                Answer::Unknown => ", style=dashed",
            };
            let label = printable_in_dot(&self.program.type_name(ty));
            dot += &format!("  t{own} [label=\"{label}\"{style}];\n");
            for parent in self.direct_supertypes(ty) {
                let Some(position) = positions.get(&parent) else { continue };
                let style =
                    if self.superclass(ty) == Some(parent) { "" } else { " [style=dashed]" };
                dot += &format!("  t{own} -> t{position}{style};\n");
            }
        }
        dot + "}\n"
    }
}
