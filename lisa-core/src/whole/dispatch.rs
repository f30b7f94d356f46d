//! The methods that a call can run, given the call graph and what is known of its receiver.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Answer;
use crate::calls::{CallGraph, Targets};
use crate::facts::{TypeBound, TypeSet};
use crate::ir::{Call, Location};
use crate::program::{MethodId, Program, TypeId};

/// The bounds of a set, in an order that depends on the program alone.
pub(super) fn sorted_bounds(program: &Program, types: &TypeSet) -> Option<Vec<TypeBound>> {
    let mut bounds = types.bounds()?.to_vec();
    bounds.sort_by_cached_key(|bound| (program.type_name(bound.ty), bound.is_exact));
    Some(bounds)
}

/// A method, and a place in it.
type Site = (MethodId, Location);

/// The method and the class that a call names, whether its targets are closed, a bound on its
/// receiver, and its site if the graph tells sites apart.
type Key = (MethodId, Option<TypeId>, bool, Option<TypeBound>, Option<Site>);

pub(super) struct Dispatcher<'a> {
    program: &'a Program,
    graph: &'a CallGraph,
    /// The classes of which the call graph knows every subclass that has objects.
    closed: FxHashSet<TypeId>,
    known: RefCell<FxHashMap<Key, Rc<Targets>>>,
}

impl<'a> Dispatcher<'a> {
    pub(super) fn new(program: &'a Program, graph: &'a CallGraph) -> Self {
        let classes =
            program.units().iter().map(|unit| unit.ty).filter(|_| graph.unresolved().is_empty());
        let is_class = |&ty: &TypeId| program.hierarchy().enforced_type(program, ty) == Some(ty);
        Dispatcher {
            program,
            graph,
            closed: classes.filter(is_class).collect(),
            known: RefCell::default(),
        }
    }

    pub(super) fn targets(&self, site: Site, call: &Call, receiver: &TypeSet) -> Rc<Targets> {
        let Some(bounds) = sorted_bounds(self.program, receiver) else {
            return self.within(site, call, None);
        };
        if let [only] = bounds[..] {
            return self.within(site, call, Some(only));
        }
        let mut all = Targets::default();
        for bound in bounds {
            let some = self.within(site, call, Some(bound));
            all.is_open |= some.is_open;
            let new: Vec<_> =
                some.methods.iter().filter(|&m| !all.methods.contains(m)).copied().collect();
            all.methods.extend(new);
        }
        Rc::new(all)
    }

    fn within(&self, site: Site, call: &Call, bound: Option<TypeBound>) -> Rc<Targets> {
        let mut known = self.known.borrow_mut();
        let place = self.graph.is_guided().then_some(site);
        known
            .entry((call.method, call.receiver, call.targets.is_empty(), bound, place))
            .or_insert_with(|| Rc::new(self.find(site, call, bound)))
            .clone()
    }

    fn find(&self, (caller, at): Site, call: &Call, bound: Option<TypeBound>) -> Targets {
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        let select = |class| hierarchy.select(program, class, call.method);
        if let Some(method) =
            bound.filter(|bound| bound.is_exact).and_then(|bound| select(bound.ty))
        {
            return Targets { methods: vec![method], is_open: false };
        }
        let mut targets = self.graph.targets_at(program, caller, at, call).into_owned();
        let Some(bound) = bound else { return targets };
        targets.methods.retain(|&method| {
            bound.is_instance(program, program.method(method).owner) != Answer::No
        });
        if self.closed.contains(&bound.ty) {
            let is_within = |&&class: &&TypeId| program.is_subtype(class, bound.ty) != Answer::No;
            let selected =
                self.graph.classes().iter().filter(is_within).map(|&class| select(class));
            if let Some(selected) = selected.collect::<Option<FxHashSet<MethodId>>>()
                && !selected.is_empty()
                && selected.iter().all(|method| targets.methods.contains(method))
            {
                targets.methods.retain(|method| selected.contains(method));
                targets.is_open = false;
            }
        }
        targets
    }
}
