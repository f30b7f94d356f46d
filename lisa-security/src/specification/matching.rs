//! Finds the specifications of a call, through the supertypes of its receiver.

use std::cmp::Reverse;
use std::rc::Rc;

use lisa_core::program::{MethodId, MethodKind, Program, TypeId};
use rustc_hash::FxHashMap;

use super::{Effect, Item, Named, Nature, Sink, Source, Table, Weakness};

/// What the specifications say of one call.
#[derive(Default)]
pub(crate) struct Behaviour<'t> {
    pub(crate) sources: Vec<&'t Source>,
    pub(crate) sinks: Vec<&'t Sink>,
    pub(crate) weaknesses: Vec<&'t Weakness>,
    /// The sanitiser or transfer that fits best.
    pub(crate) effect: Option<&'t Effect>,
    /// The classes that the sources and the effect were stated for.
    pub(crate) classes: Vec<TypeId>,
}

pub(crate) struct Matcher<'t> {
    program: &'t Program,
    pub(crate) table: &'t Table,
    lineages: FxHashMap<TypeId, Rc<[String]>>,
    natures: FxHashMap<TypeId, Option<Nature>>,
    behaviours: FxHashMap<(Option<TypeId>, MethodId), Rc<Behaviour<'t>>>,
}

impl<'t> Matcher<'t> {
    pub(crate) fn new(program: &'t Program, table: &'t Table) -> Self {
        let (lineages, natures, behaviours) = Default::default();
        Matcher { program, table, lineages, natures, behaviours }
    }

    /// The names of a type and its supertypes, nearest first, with those that specifications give for
    /// classes that may be missing.
    pub(crate) fn lineage(&mut self, ty: TypeId) -> Rc<[String]> {
        let (program, table) = (self.program, self.table);
        let find = || {
            let (mut roots, mut names) = (Vec::new(), Vec::new());
            for own in program.hierarchy().supertypes(program, ty).0 {
                if program.hierarchy().is_root(own) { &mut roots } else { &mut names }
                    .push(program.type_name(own));
            }
            let mut done = 0;
            while let Some(name) = names.get(done) {
                for parent in table.supertypes.get(name).into_iter().flatten() {
                    if !names.contains(parent) {
                        names.push(parent.clone());
                    }
                }
                done += 1;
            }
            names.into_iter().chain(roots).collect()
        };
        self.lineages.entry(ty).or_insert_with(find).clone()
    }

    pub(crate) fn nature(&mut self, ty: TypeId) -> Option<Nature> {
        self.natures.get(&ty).copied().unwrap_or_else(|| {
            let nature =
                self.lineage(ty).iter().find_map(|name| self.table.natures.get(name).copied());
            *self.natures.entry(ty).or_insert(nature)
        })
    }

    /// The patterns that fit a method when it is called on a type, those of nearer types first.
    pub(crate) fn patterns(
        &mut self,
        receiver: Option<TypeId>,
        method: MethodId,
    ) -> Vec<&'t Named> {
        let (program, declared) = (self.program, self.program.method(method));
        let lineage = self.lineage(receiver.unwrap_or(declared.owner));
        let inherited = if declared.kind == MethodKind::Constructor { 1 } else { lineage.len() };
        let named = lineage[..inherited].iter().filter_map(|class| self.table.methods.get(class));
        // Of two for one class, the later comes first.
        named
            .flat_map(|all| all.iter().rev())
            .filter(|own| own.pattern.fits(program, declared))
            .collect()
    }

    pub(crate) fn behaviour(
        &mut self,
        receiver: Option<TypeId>,
        method: MethodId,
    ) -> Rc<Behaviour<'t>> {
        if let Some(known) = self.behaviours.get(&(receiver, method)) {
            return known.clone();
        }
        let (table, mut behaviour) = (self.table, Behaviour::default());
        let mut patterns = self.patterns(receiver, method);
        let item = |named: &Named| -> &'t Item { &table.items[named.item] };
        patterns.sort_by_key(|named| {
            Reverse((item(named).origin.is_some(), named.pattern.precision()))
        });
        for named in patterns {
            match &item(named).effect {
                Effect::Sink(sink) => behaviour.sinks.push(sink),
                Effect::Weakness(weakness) => behaviour.weaknesses.push(weakness),
                // An effect that says more, such as a user's, overrules a source.
                _ if behaviour.effect.is_some() => {}
                Effect::Source(source) => {
                    behaviour.sources.push(source);
                    behaviour.classes.push(self.program.class_type(&named.pattern.class));
                }
                Effect::Entry(_) => {}
                effect => {
                    behaviour.effect = Some(effect);
                    behaviour.classes.push(self.program.class_type(&named.pattern.class));
                }
            }
        }
        self.behaviours.entry((receiver, method)).or_insert(Rc::new(behaviour)).clone()
    }
}
