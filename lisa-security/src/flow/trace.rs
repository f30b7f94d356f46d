//! How untrusted data got somewhere. A value keeps one way for each kind of sink, and no state is
//! compared by it. Inside a callee a way starts at a parameter, so that callers can share the result.

use std::rc::Rc;

use lisa_core::ir::Location;
use lisa_core::program::{FieldId, MethodId};

use super::contexts::ContextId;
use super::danger::Danger;
use crate::rules::Flaw;

/// Beyond this many nodes, a way leaves each callee through its first caller.
const MAX_EXACT: usize = 2000;
const DETOUR: u32 = 100;

/// The last step of a way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trace(u32);

/// An instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub(crate) method: MethodId,
    pub(crate) at: Location,
}

/// What happens to the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// A call gives it.
    Source(MethodId),
    /// It is a parameter of an entry.
    Parameter(usize),
    /// A framework puts it in a field.
    Injected(FieldId),
    Passed(MethodId),
    Returned(MethodId),
    Thrown,
    /// A library's method passes it on.
    Through(MethodId),
    /// A library's method of which nothing is known is taken to keep it.
    Kept(MethodId),
    /// It is stored in a field, or else in an array.
    Stored(Option<FieldId>),
    Concatenated,
}

/// A call, and the ways of the values that the callee was given.
pub(crate) struct Passing {
    pub(crate) context: ContextId,
    /// Where it is and what it calls, unless it only picks one of many methods.
    pub(crate) call: Option<(Site, MethodId)>,
    pub(crate) given: Vec<Trace>,
}

enum Node {
    Start,
    Step(Trace, Site, Event),
    /// What comes before happened in any other call or request.
    Shared(Trace),
    /// A value that a context is given, and the first call that made it dangerous.
    Given(Rc<Passing>, usize),
    /// A way inside the callee of this call.
    Inside(Trace, Rc<Passing>),
    /// Two ways, each with its danger.
    Either([(Trace, Danger); 2]),
}

/// The steps from a source to a sink.
pub(crate) struct Way {
    pub(crate) steps: Vec<(Site, Event)>,
    /// Whether it rests on a guess that spreads far in a large program: that unseen code keeps it in an
    /// object that others use, that an array is the one of another caller, or that an object which a
    /// library gave is of one of the input's classes.
    pub(crate) is_guessed: bool,
}

/// Each node, and about how many steps its way has.
pub(crate) struct Traces(Vec<(Node, u32)>);

impl Traces {
    pub(crate) fn new() -> Traces {
        Traces(vec![(Node::Start, 0)])
    }

    fn add(&mut self, node: Node) -> Trace {
        let length = match &node {
            Node::Start => 0,
            Node::Step(before, ..) | Node::Shared(before) => self.length(*before).saturating_add(1),
            Node::Given(passing, slot) => self.length(passing.given[*slot]).saturating_add(1),
            Node::Inside(inner, _) | Node::Either([(inner, _), _]) => self.length(*inner),
        };
        self.0.push((node, length));
        Trace(self.0.len() as u32 - 1)
    }

    pub(crate) fn length(&self, trace: Trace) -> u32 {
        self.0[trace.0 as usize].1
    }

    pub(crate) fn step(&mut self, before: Trace, site: Site, event: Event) -> Trace {
        self.add(Node::Step(before, site, event))
    }

    /// A way through an object that stands for unrelated ones counts as long, so that any other is shown.
    pub(crate) fn shared(&mut self, before: Trace, is_merged: bool) -> Trace {
        let trace = self.add(Node::Shared(before));
        let length = &mut self.0[trace.0 as usize].1;
        *length = length.saturating_add(if is_merged { DETOUR } else { 0 });
        trace
    }

    pub(crate) fn given(&mut self, passing: &Rc<Passing>, slot: usize) -> Trace {
        self.add(Node::Given(passing.clone(), slot))
    }

    /// A way of a callee, as its caller sees it.
    pub(crate) fn leave(&mut self, inner: Trace, passing: &Rc<Passing>, is_result: bool) -> Trace {
        match &self.0[inner.0 as usize].0 {
            Node::Given(first, slot) if first.context == passing.context && !is_result => {
                passing.given[*slot]
            }
            _ => self.add(Node::Inside(inner, passing.clone())),
        }
    }

    /// A way for each kind of two values. Of two that would do, the shorter is taken.
    pub(crate) fn either(&mut self, a: (Trace, Danger), b: (Trace, Danger)) -> Trace {
        let (first, second) = if self.length(b.0) < self.length(a.0) { (b, a) } else { (a, b) };
        match () {
            () if first.1.covers(second.1) => first.0,
            () if second.1.covers(first.1) => second.0,
            () => self.add(Node::Either([first, second])),
        }
    }

    /// The way that has a kind. `is_dispatched` says whether a callee is a library's, and has a receiver.
    pub(crate) fn way(
        &self,
        mut trace: Trace,
        flaw: Flaw,
        is_dispatched: impl Fn(MethodId) -> bool,
    ) -> Way {
        let (mut is_guessed, mut is_shared) = (false, false);
        let (mut steps, mut calls) = (Vec::new(), Vec::<&Passing>::new());
        for visited in 0.. {
            if visited > MAX_EXACT {
                calls.clear();
            }
            trace = match &self.0[trace.0 as usize].0 {
                Node::Start => break,
                Node::Step(before, site, event) => {
                    is_guessed |= std::mem::take(&mut is_shared)
                        && matches!(event, Event::Kept(_) | Event::Stored(None));
                    steps.push((*site, *event));
                    *before
                }
                Node::Shared(before) => {
                    calls.clear();
                    is_shared = true;
                    *before
                }
                Node::Given(first, slot) => {
                    let own = calls.pop().filter(|call| call.context == first.context);
                    // A context that callers share may have the data from another of them.
                    let call =
                        own.filter(|call| call.given[*slot] != Trace::default()).unwrap_or(first);
                    is_guessed |= *slot == 0 && call.call.is_some_and(|own| is_dispatched(own.1));
                    steps.extend(call.call.map(|(site, callee)| (site, Event::Passed(callee))));
                    call.given[*slot]
                }
                Node::Inside(inner, passing) => {
                    calls.push(passing);
                    *inner
                }
                Node::Either([first, second]) => {
                    let rank = |own: Danger| {
                        (
                            own.threatens(flaw),
                            own.meets(Danger::kinds(&[flaw])),
                            own.meets(Danger::TRACED),
                            own.meets(Danger::UNTESTED),
                        )
                    };
                    if rank(second.1) > rank(first.1) { second.0 } else { first.0 }
                }
            };
        }
        steps.reverse();
        Way { steps, is_guessed }
    }
}
