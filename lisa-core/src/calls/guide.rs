//! What a pointer analysis tells a call graph.
//!
//! It speaks only of the program's own methods. The platform's are drawn and analysed through their
//! models, so for those a guided graph is that of rapid type analysis.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Targets;
use crate::ir::{Call, Dispatch, Location, Statement, Stmt};
use crate::program::{MethodId, Program, TypeId};

/// What the receivers of one virtual call make it run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Receivers {
    /// The methods outside the platform.
    pub methods: FxHashSet<MethodId>,
    /// Whether it can run a method of the platform.
    pub runs_platform: bool,
    /// Whether a receiver may be an object of which the class is not known.
    pub has_unknown: bool,
}

/// The findings of a pointer analysis, for [`CallGraph::guided`](super::CallGraph::guided).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Guide {
    /// The methods outside the platform that can run.
    pub methods: FxHashSet<MethodId>,
    /// The classes outside the platform that have objects, in an order that depends on the program alone.
    pub classes: Vec<TypeId>,
    /// The methods that the platform, unseen code or reflection can call, in such an order.
    pub callbacks: Vec<MethodId>,
    /// Whether objects may be of classes that the analysis has not seen, as in a library or after
    /// reflection that it could not resolve. Each call that unseen code can override is then open.
    pub is_open: bool,
    /// The virtual calls in `methods`, by caller, place and the method named.
    pub receivers: FxHashMap<(MethodId, Location, MethodId), Receivers>,
    /// What a call runs besides its own targets, as by reflection.
    pub indirect: FxHashMap<(MethodId, Location), Vec<MethodId>>,
}

fn is_platform(program: &Program, method: MethodId) -> bool {
    let owner = program.method(method).owner;
    program.element_type(owner).is_some() || program.hierarchy().is_platform(program, owner)
}

impl Guide {
    pub(super) fn may_run(&self, program: &Program, method: MethodId) -> bool {
        self.methods.contains(&method) || is_platform(program, method)
    }

    pub(super) fn indirect(
        &self,
        caller: MethodId,
        statement: &Statement,
    ) -> impl Iterator<Item = MethodId> {
        let is_call = matches!(&statement.stmt, Stmt::Call(own) if own.dispatch != Dispatch::Once);
        let found = self.indirect.get(&(caller, statement.at)).filter(|_| is_call);
        found.into_iter().flatten().copied()
    }

    /// Those of the targets that a call has `anywhere` that it has at one site.
    pub(super) fn narrow<'g>(
        &self,
        program: &Program,
        (caller, at, call): (MethodId, Location, &Call),
        anywhere: Cow<'g, Targets>,
    ) -> Cow<'g, Targets> {
        let mut targets = match self.receivers.get(&(caller, at, call.method)) {
            // The code of a model.
            None if is_platform(program, caller) => return anywhere,
            Some(found) if !found.has_unknown => {
                let is_run = |&method: &MethodId| match is_platform(program, method) {
                    true => found.runs_platform,
                    false => found.methods.contains(&method),
                };
                let methods = anywhere.methods.iter().copied().filter(is_run).collect();
                Targets { methods, is_open: anywhere.is_open && found.runs_platform }
            }
            _ => Targets { methods: anywhere.methods.clone(), is_open: true },
        };
        // With no receiver in sight, the call is not taken to be dead: the runtime may supply one.
        targets.is_open |= targets.methods.is_empty() || (self.is_open && call.targets.is_empty());
        Cow::Owned(targets)
    }
}
