//! Call graphs, by class hierarchy analysis (Dean, Grove and Chambers, 1995) and rapid type analysis
//! (Bacon and Sweeney, 1996), or as a pointer analysis guides them.
//!
//! A call either has all its targets listed or is open. Everything is listed in the order in which
//! it was found, which depends on the program alone.

mod edges;
mod guide;
mod json;
mod listing;
mod reach;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::ir::{Call, Dispatch, Location};
use crate::program::{MethodId, Program, TypeId};
pub use edges::{Edge, EdgeKind, Edges, Node};
pub use guide::{Guide, Receivers};
use reach::Search;

/// How the targets of a virtual call are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Class hierarchy analysis: the receiver may be of any subtype.
    Cha,
    /// Rapid type analysis: the receiver may be of any subtype that reachable code instantiates.
    #[default]
    Rta,
}

impl Algorithm {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        ["cha", "rta"][self as usize]
    }
}

/// A way to make call graphs, for [`LisaConfig::call_graph`](crate::LisaConfig::call_graph).
pub trait CallGraphBuilder: Send + Sync {
    /// Its name in reports.
    fn name(&self) -> &'static str;

    /// The graph of a program that starts in any of `entries`, or with none, of a library.
    fn build(&self, program: &Program, entries: &[MethodId]) -> CallGraph;
}

impl CallGraphBuilder for Algorithm {
    fn name(&self) -> &'static str {
        Algorithm::name(*self)
    }

    fn build(&self, program: &Program, entries: &[MethodId]) -> CallGraph {
        match entries {
            [] => CallGraph::of_library(program, *self),
            _ => CallGraph::build(program, entries, *self),
        }
    }
}

/// What a call can run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Targets {
    /// The methods, in an order that depends on the program alone.
    pub methods: Vec<MethodId>,
    /// Whether it can also run code that is not listed: a method of an object that the library or a
    /// missing class made.
    pub is_open: bool,
}

/// The virtual calls that have the same targets: those of one method on one declared type.
type Selector = (MethodId, Option<TypeId>);

/// Who can call whom, from some entries on.
#[derive(Debug, Default)]
pub struct CallGraph {
    algorithm: &'static str,
    roots: Vec<MethodId>,
    methods: Vec<MethodId>,
    selectors: FxHashMap<Selector, usize>,
    targets: Vec<Targets>,
    /// The classes that count as instantiated.
    classes: Vec<TypeId>,
    callbacks: Vec<MethodId>,
    unresolved: Vec<MethodId>,
    guide: Option<Guide>,
}

impl CallGraph {
    /// The graph of a program that starts in any of `entries`. An entry that takes objects other
    /// than strings and arrays of strings or numbers may be given objects of any class.
    pub fn build(program: &Program, entries: &[MethodId], algorithm: Algorithm) -> CallGraph {
        let mut search = Search::new(program, algorithm);
        search.enter_program(entries);
        search.finish()
    }

    /// The graph of a library: anyone may call its exported methods, and instantiate or extend its
    /// exported classes.
    pub fn of_library(program: &Program, algorithm: Algorithm) -> CallGraph {
        let mut search = Search::new(program, algorithm);
        search.enter_library();
        search.finish()
    }

    /// The graph that a pointer analysis has found. With no entries, the input is a library.
    #[doc(hidden)]
    pub fn guided(program: &Program, entries: &[MethodId], guide: Guide) -> CallGraph {
        let mut search = Search::guided(program, guide);
        match entries {
            [] => search.enter_library(),
            _ => search.enter_program(entries),
        }
        search.finish()
    }

    /// The entries, and the class initialisers that run before them.
    pub fn roots(&self) -> &[MethodId] {
        &self.roots
    }

    /// The methods that can run, in an order that depends on the program alone. Those of libraries
    /// are among them, whether or not they have code.
    pub fn methods(&self) -> &[MethodId] {
        &self.methods
    }

    /// The classes that count as instantiated.
    pub fn classes(&self) -> &[TypeId] {
        &self.classes
    }

    /// The methods that unseen code can call back.
    pub fn callbacks(&self) -> &[MethodId] {
        &self.callbacks
    }

    /// The methods that are called and may name any part of the program, by reflection or since
    /// they are missing. If there are any, and the graph is not from a pointer analysis, every class
    /// counts as instantiated, and what they themselves call by name is not in the graph, but for the
    /// initialisers and constructors of the classes that reachable code names in a constant.
    pub fn unresolved(&self) -> &[MethodId] {
        &self.unresolved
    }

    /// The graph as a reader wants it, line by line. It is worked out on each call.
    pub fn edges(&self, program: &Program) -> Edges {
        Edges::new(program, self)
    }

    /// What a call at one place can run, which in the graph of a pointer analysis may be less than
    /// the same call can elsewhere.
    pub fn targets_at(
        &self,
        program: &Program,
        caller: MethodId,
        at: Location,
        call: &Call,
    ) -> Cow<'_, Targets> {
        let anywhere = self.targets(call);
        match &self.guide {
            Some(guide) if call.dispatch == Dispatch::Virtual => {
                guide.narrow(program, (caller, at, call), anywhere)
            }
            _ => anywhere,
        }
    }

    pub(crate) fn is_guided(&self) -> bool {
        self.guide.is_some()
    }

    /// What a call in one of those methods can run. With no method and not open, it cannot run.
    pub fn targets(&self, call: &Call) -> Cow<'_, Targets> {
        if call.dispatch != Dispatch::Virtual {
            return Cow::Owned(Targets { methods: vec![call.method], is_open: false });
        }
        match self.selectors.get(&(call.method, call.receiver)) {
            Some(&position) => Cow::Borrowed(&self.targets[position]),
            None => Cow::Owned(Targets {
                methods: call.targets.to_vec(),
                is_open: call.targets.is_empty(),
            }),
        }
    }
}
