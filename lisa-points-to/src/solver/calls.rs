//! Calls: each object that reaches a receiver picks a target and a context, and so the call graph grows.

use std::rc::Rc;

use lisa_core::Answer;
use lisa_core::program::{MethodId, MethodKind, StringId, TypeId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::contexts::Context;
use super::frames::MethodData;
use super::{Behaviour, Constraint, Frame, Handler, News, Object, Site, Solver, Sort};
use crate::graph::words::{self, Word};
use crate::graph::{Pointer, Set, Use};
use crate::sensitivity::Element;

/// How many calls by plugins can follow one from another, as when a proxy's handler is a proxy.
const MAX_NESTING: u8 = 3;

type Arguments = SmallVec<[Option<Pointer>; 4]>;

/// A call in one frame, with one of its targets.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Invocation {
    /// The frame that calls.
    pub caller: Frame,
    /// Where it does, unless it is the runtime.
    pub site: Option<Site>,
    /// The method that the call names.
    pub named: MethodId,
    /// The type that the receiver is declared with.
    #[doc(hidden)]
    pub declared: Option<TypeId>,
    /// The method that runs.
    pub target: MethodId,
    /// Those objects of the receiver on which this target runs.
    pub receivers: Option<Pointer>,
    /// Where the result goes, if it is a reference.
    pub result: Option<Pointer>,
    /// Where errors go.
    pub raises: Option<Pointer>,
    pub(crate) arguments: Arguments,
    /// The position of the call in the caller's routine, unless a plugin has made it.
    pub(crate) position: Option<u32>,
    pub(crate) is_virtual: bool,
    nesting: u8,
}

impl Invocation {
    /// A call by the runtime, from which a plugin can make others.
    pub(crate) fn by_runtime(method: MethodId) -> Invocation {
        Invocation {
            caller: Frame::RUNTIME,
            site: None,
            named: method,
            declared: None,
            target: method,
            receivers: None,
            result: None,
            raises: None,
            arguments: Arguments::new(),
            position: None,
            is_virtual: false,
            nesting: 0,
        }
    }

    /// The pointer of an argument, the receiver first. There is none for a number or null.
    pub fn argument(&self, position: usize) -> Option<Pointer> {
        *self.arguments.get(position)?
    }

    /// Whether the call stands in the caller's code, and is not a plugin's.
    #[doc(hidden)]
    pub fn is_written(&self) -> bool {
        self.position.is_some()
    }

    /// The pointers of all the arguments.
    pub fn arguments(&self) -> &[Option<Pointer>] {
        &self.arguments
    }
}

#[derive(Clone)]
pub(crate) enum Source {
    /// The call at a position in a frame's routine.
    Written(Frame, u32),
    Made(Box<Invocation>),
}

/// What a call runs on one sort of object.
#[derive(Clone)]
enum Target {
    Method(Rc<MethodData>),
    /// The handler with this number.
    StandIn(u32),
}

/// The objects of a set, by what a call runs on them.
type Division = Rc<[(Target, Set)]>;

/// The method that a call names, and whether it is virtual.
pub(super) type Selector = (MethodId, bool);

#[derive(Default)]
pub(crate) struct Calls {
    pub(crate) all: Vec<Source>,
    /// Each call with each frame that it leads to, and the number of the handler if the receiver is a
    /// stand-in. The pointer takes the receivers that lead there.
    pub(crate) edges: FxHashMap<(u32, Frame, Option<u32>), Option<Pointer>>,
    targets: FxHashMap<(Sort, Selector), Rc<[Target]>>,
    /// These last as long as the graph's count of sweeps is `sweeps`.
    divisions: FxHashMap<(Set, Selector), Division>,
    sweeps: u32,
}

impl Calls {
    pub(crate) fn caller(&self, call: u32) -> Frame {
        match &self.all[call as usize] {
            Source::Made(made) => made.caller,
            Source::Written(caller, _) => *caller,
        }
    }
}

impl Solver<'_> {
    /// A call, with the method that it names as its target.
    pub(crate) fn invocation(&self, call: u32) -> Invocation {
        let (caller, position) = match &self.calls.all[call as usize] {
            Source::Made(made) => return (**made).clone(),
            &Source::Written(caller, position) => (caller, position),
        };
        let frame = &self.frames[caller.index()];
        let routine = frame.routine().expect("a written call stands in a routine");
        let written = &routine.calls[position as usize];
        Invocation {
            caller,
            site: self.method(caller).map(|method| Site { method, at: written.at }),
            declared: written.receiver,
            result: frame.node(written.result),
            raises: frame.node(written.raises),
            arguments: written.arguments.iter().map(|&value| frame.node(value)).collect(),
            position: Some(position),
            is_virtual: written.is_virtual,
            ..Invocation::by_runtime(written.method)
        }
    }

    fn selector(&self, call: u32) -> Selector {
        match &self.calls.all[call as usize] {
            Source::Made(made) => (made.named, made.is_virtual),
            &Source::Written(caller, position) => {
                let routine = self.frames[caller.index()].routine();
                let written =
                    &routine.expect("a written call stands in a routine").calls[position as usize];
                (written.method, written.is_virtual)
            }
        }
    }

    /// The string literal that a call is given as an argument.
    pub(crate) fn literal(&self, call: &Invocation, argument: usize) -> Option<StringId> {
        let written = &self.frames[call.caller.index()].routine()?.calls[call.position? as usize];
        written.literals.iter().find(|own| own.0 == argument).map(|own| own.1)
    }

    pub(super) fn add_written_call(&mut self, frame: Frame, position: usize) {
        self.add_call(Source::Written(frame, position as u32));
    }

    /// Calls a method from where another call is. It is dispatched on the first argument if it has a
    /// receiver and is no constructor. Errors go where those of the other call do.
    pub fn call(
        &mut self,
        from: &Invocation,
        method: MethodId,
        arguments: &[Option<Pointer>],
        result: Option<Pointer>,
    ) {
        let is_virtual = self.program.method(method).kind == MethodKind::Instance;
        self.call_as(from, (method, is_virtual), arguments, result);
    }

    pub(crate) fn call_as(
        &mut self,
        from: &Invocation,
        (method, is_virtual): Selector,
        arguments: &[Option<Pointer>],
        result: Option<Pointer>,
    ) {
        let made = Invocation {
            caller: from.caller,
            site: from.site,
            result,
            raises: from.raises,
            arguments: arguments.into(),
            is_virtual,
            nesting: from.nesting + 1,
            ..Invocation::by_runtime(method)
        };
        match made.nesting {
            ..=MAX_NESTING => self.add_call(Source::Made(Box::new(made))),
            _ => {
                self.leave_unresolved(&made);
                self.give_opaque(&made);
            }
        }
    }

    fn add_call(&mut self, source: Source) {
        let number = self.calls.all.len() as u32;
        self.calls.all.push(source);
        let call = self.invocation(number);
        if !self.program.method(call.named).has_receiver() {
            let method = self.method_data(call.named);
            let context = match method.has_contexts {
                true => self.context_at(call.caller, call.site),
                false => Context::EMPTY,
            };
            let callee = self.frame(&method, context);
            self.link(number, callee, None, Set::EMPTY);
        } else if let Some(receiver) = call.argument(0) {
            self.graph.add_use(receiver, Use::Call(number));
        }
    }

    fn find_targets(&mut self, sort: Sort, (named, is_virtual): Selector) -> Vec<Target> {
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        let owner = program.method(named).owner;
        let methods = match sort {
            Sort::Mark => Vec::new(),
            Sort::StandIn(_, handler) => {
                let method = self.method_data(named);
                return match method.behaviour {
                    Behaviour::Replaced(_) => vec![Target::Method(method)],
                    Behaviour::Routine(_) if !is_virtual && !method.is_platform => {
                        vec![Target::Method(method)]
                    }
                    _ => vec![Target::StandIn(handler)],
                };
            }
            Sort::Class(class) if program.is_subtype(class, owner) == Answer::No => Vec::new(),
            Sort::Class(_) if !is_virtual => vec![named],
            Sort::Class(class) => match hierarchy.select(program, class, named) {
                Some(selected) => vec![selected],
                // What runs is missing, or is left to a subclass that unseen code has.
                None => {
                    let seen = hierarchy.select_among_seen(program, class, named);
                    let unseen = match self.method_data(named).behaviour {
                        Behaviour::Routine(_) => Target::StandIn(self.unseen_handler()),
                        _ => Target::Method(self.method_data(named)),
                    };
                    return seen
                        .map(|id| Target::Method(self.method_data(id)))
                        .into_iter()
                        .chain([unseen])
                        .collect();
                }
            },
        };
        methods.into_iter().map(|id| Target::Method(self.method_data(id))).collect()
    }

    fn targets(&mut self, sort: Sort, selector: Selector) -> Rc<[Target]> {
        if let Some(known) = self.calls.targets.get(&(sort, selector)) {
            return known.clone();
        }
        let targets = self.find_targets(sort, selector).into();
        self.calls.targets.entry((sort, selector)).or_insert(targets).clone()
    }

    fn divide(&mut self, receivers: Set, selector: Selector) -> Division {
        if std::mem::replace(&mut self.calls.sweeps, self.graph.sweeps) != self.graph.sweeps {
            self.calls.divisions.clear();
            self.hubs.known.clear();
        }
        if let Some(known) = self.calls.divisions.get(&(receivers, selector)) {
            return known.clone();
        }
        let (mut parts, mut positions) = (Vec::<(Target, Vec<Word>)>::new(), FxHashMap::default());
        for position in 0..self.graph.sets.words(receivers).len() {
            let mut word = self.graph.sets.words(receivers)[position];
            while word.bits != 0 {
                let (sort, run) = self.objects.first_run(word);
                word.bits &= !run.bits;
                for target in &*self.targets(sort, selector) {
                    let key = match target {
                        Target::Method(method) => Ok(method.id),
                        Target::StandIn(handler) => Err(*handler),
                    };
                    let part = *positions.entry(key).or_insert(parts.len());
                    parts.extend((part == parts.len()).then(|| (target.clone(), Vec::new())));
                    words::push(&mut parts[part].1, run);
                }
            }
        }
        let parts =
            parts.into_iter().map(|(target, words)| (target, self.graph.sets.intern(&words)));
        let division = parts.collect();
        self.calls.divisions.entry((receivers, selector)).or_insert(division).clone()
    }

    pub(super) fn dispatch(&mut self, call: u32, receivers: Set) {
        let (selector, caller) = (self.selector(call), self.calls.caller(call));
        let division = self.divide(receivers, selector);
        let by_calls = self.contexts.choice.element == Element::Call;
        // Plugins hear of each target of the program's own calls. Exported facts have no hubs.
        let may_share = self.log.is_none() && self.is_crowd(receivers);
        let shares_all = may_share && self.is_in_platform(caller);
        let is_shared = |target: &Target| match target {
            Target::Method(method) if shares_all && !(by_calls && method.has_contexts) => {
                matches!(method.behaviour, Behaviour::Routine(_))
            }
            _ => false,
        };
        if shares_all {
            self.join_hub(call, (receivers, selector), |solver| {
                let shared = division.iter().filter_map(|(target, set)| match target {
                    Target::Method(method) if is_shared(target) => Some((method, *set)),
                    _ => None,
                });
                shared.flat_map(|(method, set)| solver.frames_on(method, set)).collect()
            });
        }
        for (target, set) in division.iter().filter(|part| !is_shared(&part.0)) {
            let (method, stand_in) = match target {
                Target::StandIn(handler) => {
                    (self.method_data_without_code(selector.0), Some(*handler))
                }
                Target::Method(method) => (method.clone(), None),
            };
            if by_calls && method.has_contexts {
                let context = self.context_at(caller, self.invocation(call).site);
                let callee = self.frame(&method, context);
                self.link(call, callee, None, *set);
            } else if method.has_contexts
                && may_share
                && !self.heap.has_marks
                && self.is_crowd(*set)
            {
                self.join_hub(call, (*set, (method.id, false)), |solver| {
                    solver.frames_on(&method, *set)
                });
                let first = self.graph.sets.members(*set).next().map(Object);
                let context = first.map(|own| self.context_on(own)).unwrap_or_default();
                let callee = self.frame(&method, context);
                self.link(call, callee, None, Set::EMPTY);
            } else {
                for (callee, set) in self.frames_on(&method, *set) {
                    self.link(call, callee, stand_in, set);
                }
            }
        }
    }

    /// The frames in which a method runs on some receivers, each with those that it takes.
    fn frames_on(&mut self, method: &Rc<MethodData>, receivers: Set) -> Vec<(Frame, Set)> {
        if !method.has_contexts {
            return vec![(self.frame(method, Context::EMPTY), receivers)];
        }
        let objects = self.list(receivers).into_iter();
        let mut objects: Vec<(Context, Object)> =
            objects.map(|own| (self.context_on(own), own)).collect();
        objects.sort_unstable();
        let mut words = Vec::new();
        let frame = |same: &[(Context, Object)]| {
            words.clear();
            same.iter().for_each(|own| words::push(&mut words, Word::of(own.1.0)));
            (self.frame(method, same[0].0), self.graph.sets.intern(&words))
        };
        objects.chunk_by(|a, b| a.0 == b.0).map(frame).collect()
    }

    /// Lets a call lead to a frame, with more receivers.
    fn link(&mut self, call: u32, callee: Frame, stand_in: Option<u32>, receivers: Set) {
        let known = self.calls.edges.get(&(call, callee, stand_in)).copied();
        let this = known.unwrap_or_else(|| self.add_edge(call, callee, stand_in));
        this.into_iter().for_each(|this| self.graph.send(this, receivers));
    }

    /// Adds an edge, and gives the pointer for the receivers that take it.
    fn add_edge(&mut self, number: u32, callee: Frame, stand_in: Option<u32>) -> Option<Pointer> {
        let method = self.frames[callee.index()].method.clone()?;
        let mut call = Invocation { target: method.id, ..self.invocation(number) };
        let has_receiver = self.program.method(method.id).has_receiver();
        let handler: Option<Handler> = match (&method.behaviour, stand_in) {
            (_, Some(handler)) => Some(self.heap.handlers[handler as usize].clone()),
            (Behaviour::Replaced(handler), _) => Some(handler.clone()),
            (Behaviour::Unseen, _) => {
                Some(self.heap.handlers[self.unseen_handler() as usize].clone())
            }
            (Behaviour::Routine(_), _) => None,
        };
        let this = match handler {
            _ if !has_receiver => None,
            Some(_) => Some(self.pointer()),
            None => self.parameter(callee, 0),
        };
        if let (Some(receiver), Some(this)) = (call.argument(0), this) {
            self.record(Constraint::Assign(receiver, this));
        }
        if handler.is_none() {
            for position in usize::from(has_receiver)..call.arguments.len() {
                if let (Some(from), Some(to)) =
                    (call.argument(position), self.parameter(callee, position))
                {
                    self.flow(from, to);
                }
            }
            self.result(callee)
                .zip(call.result)
                .into_iter()
                .for_each(|(from, to)| self.flow(from, to));
        }
        call.receivers = this;
        self.calls.edges.insert((number, callee, stand_in), this);
        self.news.push_back(News::Target(call, callee, handler));
        this
    }
}
