//! Follows untrusted data from the entries, top-down.
//!
//! A method is solved once for each distinct input: its arguments, and the objects that they lead to.
//! Those objects are followed from statement to statement. One that other requests can reach is
//! *shared*: its cells only grow, and each context that has read one is solved again when it does.

mod boundary;
mod calls;
mod collections;
mod conditions;
mod contexts;
mod danger;
mod exits;
mod heap;
mod languages;
mod memory;
mod method;
mod plan;
mod reflection;
mod roots;
mod sensitivity;
mod shape;
mod shared;
mod statements;
mod text;
mod trace;
mod transfers;
mod typing;
mod unseen;
mod value;
mod values;
mod verdicts;

use contexts::{ContextId, Contexts};
use heap::{Heap, Object};
use lisa_core::program::{MethodId, Program};
use rustc_hash::FxHashSet;
pub(crate) use sensitivity::PRECISE_DEPTH;
use trace::Trace;
pub(crate) use trace::{Event, Site};
use value::{Class, Identity, Limits, Name, Value};
use values::Values;
use verdicts::Verdicts;
pub(crate) use verdicts::{Cause, Support};

use crate::application::Application;
use crate::rules::Flaw;
use crate::specification::{Matcher, Table};

/// Why some methods are analysed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// A web framework calls them.
    Web,
    /// The user says that the program starts there.
    Program,
    /// No entry reaches them, and they make a call of interest. Only their nearest callees are entered.
    Nearby,
}

/// The statement that is running.
#[derive(Clone, Copy)]
struct Here {
    context: ContextId,
    site: Site,
    /// Its number in its method, from 1.
    number: u32,
    /// How many identities it has given out.
    identities: usize,
    /// Whether the variable that it assigns is ever read.
    is_used: bool,
}

/// How a call returns.
#[derive(Clone)]
struct Returned {
    value: Value,
    /// What its returning proves.
    limits: Limits,
}

impl From<Value> for Returned {
    fn from(value: Value) -> Self {
        Returned { value, limits: Limits::new() }
    }
}

pub(crate) struct Engine<'a> {
    program: &'a Program,
    application: &'a Application<'a>,
    matcher: Matcher<'a>,
    is_out_of_time: &'a dyn Fn() -> bool,
    is_cut_short: bool,
    scope: Scope,
    values: Values,
    contexts: Contexts,
    sensitivity: sensitivity::Sensitivity,
    shared: shared::Shared,
    languages: languages::Languages,
    lookups: calls::Lookups,
    verdicts: Verdicts,
    here: Option<Here>,
    /// The errors that the running statement may raise, each with the objects as they then are.
    raised: Vec<(Value, Heap)>,
    /// How many statements have been run.
    steps: u64,
}

/// What an [`Engine`] found.
pub(crate) struct Outcome {
    pub(crate) verdicts: Verdicts,
    pub(crate) reached: FxHashSet<MethodId>,
    /// Whether time ran out.
    pub(crate) is_cut_short: bool,
    /// Whether some methods were followed only coarsely.
    pub(crate) is_coarse: bool,
    traces: trace::Traces,
}

impl Outcome {
    pub(crate) fn way(
        &self,
        application: &Application,
        program: &Program,
        trace: Trace,
        flaw: Flaw,
    ) -> trace::Way {
        self.traces.way(trace, flaw, |id| {
            program.method(id).has_receiver() && !application.is_own(program.method(id).owner)
        })
    }
}

impl<'a> Engine<'a> {
    pub(crate) fn new(
        program: &'a Program,
        application: &'a Application<'a>,
        table: &'a Table,
        is_out_of_time: &'a dyn Fn() -> bool,
    ) -> Self {
        Engine {
            program,
            application,
            matcher: Matcher::new(program, table),
            is_out_of_time,
            is_cut_short: false,
            scope: Scope::Web,
            values: Values::new(),
            contexts: Contexts::default(),
            sensitivity: Default::default(),
            shared: Default::default(),
            languages: Default::default(),
            lookups: Default::default(),
            verdicts: Verdicts::default(),
            here: None,
            raised: Vec::new(),
            steps: 0,
        }
    }

    pub(crate) fn finish(self) -> Outcome {
        let reached: FxHashSet<_> = self.contexts.methods().collect();
        log::info!(
            "followed flows in {} steps, {} contexts, {} methods",
            self.steps,
            self.contexts.len(),
            reached.len()
        );
        Outcome {
            verdicts: self.verdicts,
            reached,
            is_cut_short: self.is_cut_short,
            is_coarse: self.sensitivity.has_coarse,
            traces: self.values.traces,
        }
    }

    fn here(&self) -> Here {
        self.here.expect("a statement is running")
    }

    /// A value whose way, if it is dangerous, goes on with an event at the running statement.
    fn after(&mut self, mut value: Value, event: Event) -> Value {
        if !value.danger.is_none() {
            value.trace = self.values.traces.step(value.trace, self.here().site, event);
        }
        value
    }

    fn new_identity(&mut self) -> Identity {
        let here = self.here.as_mut().expect("a statement is running");
        here.identities += 1;
        Identity::new(here.number, here.identities - 1)
    }

    /// A value that a later test can confine.
    fn identified(&mut self, mut value: Value) -> Value {
        if value.identity == Identity::NONE && !value.danger.is_none() {
            value.identity = self.new_identity();
        }
        value
    }

    /// Makes the object that has a number among those of the running statement.
    fn allocate(&mut self, heap: &mut Heap, number: u32, class: Class) -> Value {
        let id = self.values.object(Name::Local(self.here().number, number, class));
        heap.add(
            &mut self.values,
            id,
            Object { is_many: class == Class::Open, ..Object::default() },
        );
        self.values.reference(id)
    }
}
