//! Named types. They hold no more than their kind does, and serve to catch joins that make no sense.

use rustc_hash::FxHashMap;

use super::PRELUDE;
use crate::Kind;
use crate::error::{Fault, fault};
use crate::syntax::{Item, Name};

/// It keeps the lists below short.
const MAX_RELATIVES: usize = 1000;

#[derive(Clone, Debug)]
struct Type {
    name: String,
    kind: Kind,
    is_predeclared: bool,
    /// The types that it is the union of. One that is declared with `<:` is its own only part.
    parts: Vec<usize>,
    /// Those parts, and each type that one of them is below.
    above: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Types {
    all: Vec<Type>,
    numbers: FxHashMap<String, usize>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Types { all: Vec::new(), numbers: FxHashMap::default() };
        for (number, kind) in [Kind::Symbol, Kind::Number].into_iter().enumerate() {
            let (parts, above) = (vec![number], vec![number]);
            types.add(Type { name: kind.to_string(), kind, is_predeclared: true, parts, above });
        }
        types
    }
}

impl Types {
    fn add(&mut self, ty: Type) {
        self.numbers.insert(ty.name.clone(), self.all.len());
        self.all.push(ty);
    }

    pub(super) fn find(&self, Name { text, at }: Name) -> Result<usize, Fault> {
        match (self.numbers.get(text), text) {
            (Some(&ty), _) => Ok(ty),
            (_, "float" | "unsigned") => fault(at, format!("the type `{text}` is not supported")),
            _ => {
                let hint = lisa_text::suggestion(text, self.all.iter().map(|ty| &*ty.name));
                let hint = if hint.is_empty() { "; use `symbol` or `number`" } else { &hint };
                fault(at, format!("no type `{text}` is declared{hint}"))
            }
        }
    }

    pub(super) fn name(&self, ty: usize) -> &str {
        &self.all[ty].name
    }

    pub(super) fn kind(&self, ty: usize) -> Kind {
        self.all[ty].kind
    }

    /// Whether a value can be of both types. Those of the prelude know nothing of the user's.
    pub(super) fn overlap(&self, a: usize, b: usize) -> bool {
        let (a, b) = (&self.all[a], &self.all[b]);
        let is_below = |a: &Type, b: &Type| b.parts.iter().any(|part| a.above.contains(part));
        a.kind == b.kind
            && (a.is_predeclared != b.is_predeclared || is_below(a, b) || is_below(b, a))
    }

    /// Adds the types among some items, which may name each other in any order.
    pub(super) fn declare<'s>(&mut self, items: &[&Item<'s>]) -> Result<(), Fault> {
        let (mut pending, mut order) = (FxHashMap::default(), Vec::new());
        for item in items {
            let Item::Type(name, members, is_new) = item else { continue };
            let is_built_in = matches!(name.text, "symbol" | "number");
            if pending.insert(name.text, (*name, members, *is_new)).is_some() || is_built_in {
                return fault(name.at, format!("the type `{}` is declared already", name.text));
            }
            order.push(name.text);
        }
        for first in order {
            let mut path = Vec::from_iter(pending.get(first).copied());
            while let Some(&(name, members, is_new)) = path.last() {
                if path.len() > pending.len() {
                    return fault(name.at, format!("the type `{}` is made of itself", name.text));
                }
                match members.iter().find_map(|member| pending.get(member.text)) {
                    Some(&next) => path.push(next),
                    None => {
                        self.define(name, members, is_new)?;
                        pending.remove(name.text);
                        path.pop();
                    }
                }
            }
        }
        Ok(())
    }

    fn define(&mut self, name: Name, members: &[Name], is_new: bool) -> Result<(), Fault> {
        let (mut parts, mut above) = (Vec::new(), Vec::new());
        let kind = self.kind(self.find(members[0])?);
        for &member in members {
            let ty = &self.all[self.find(member)?];
            if ty.kind != kind {
                return fault(member.at, "a union cannot mix symbols and numbers");
            }
            parts.extend(&ty.parts);
            above.extend(&ty.above);
        }
        if is_new {
            parts = vec![self.all.len()];
            above.push(self.all.len());
        }
        for list in [&mut parts, &mut above] {
            list.sort_unstable();
            list.dedup();
        }
        if above.len() > MAX_RELATIVES {
            return fault(name.at, format!("a type can be made of at most {MAX_RELATIVES} others"));
        }
        let is_predeclared = name.at.source == PRELUDE;
        self.add(Type { name: name.text.into(), kind, is_predeclared, parts, above });
        Ok(())
    }
}
