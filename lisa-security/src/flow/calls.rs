//! Finds the code that a call runs, and runs it.

use std::rc::Rc;

use indexmap::IndexMap;
use lisa_core::Answer;
use lisa_core::ir::{Call, Dispatch};
use lisa_core::program::{MethodId, MethodKind, TypeId};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::contexts::{Context, ContextId};
use super::exits::{Ending, Exit};
use super::heap::Heap;
use super::sensitivity::Callee;
use super::transfers::Invocation;
use super::value::{Class, May, Name, Set, Value, common};
use super::{Engine, Here, Returned, Scope, Site};
use crate::specification::Nature;

/// With more targets than this, a call uses the contexts that callers share.
const MAX_TARGETS: usize = 8;
/// How many calls deep the code that no entry reaches is followed.
const NEARBY_DEPTH: u32 = 2;
/// What any object has, and no library means to call back.
const COMMON_METHODS: [&str; 5] = ["toString", "equals", "hashCode", "clone", "finalize"];

/// The input's methods that a virtual call can run on any object of a type.
struct Overriders {
    /// Each with the classes that select it.
    methods: IndexMap<MethodId, Vec<TypeId>, FxBuildHasher>,
    /// Whether there are such classes, and each has one.
    is_whole: bool,
}

#[derive(Default)]
pub(super) struct Lookups {
    overriders: FxHashMap<(TypeId, MethodId), Rc<Overriders>>,
    selected: FxHashMap<(TypeId, MethodId), Option<MethodId>>,
    queries: FxHashMap<(TypeId, &'static str), Option<MethodId>>,
    callbacks: FxHashMap<TypeId, Rc<[MethodId]>>,
}

impl Engine<'_> {
    pub(super) fn may_enter(&mut self, id: MethodId) -> bool {
        if self.scope == Scope::Nearby {
            let method = self.program.method(id);
            let is_near =
                self.here.is_none_or(|here| self.contexts[here.context].depth < NEARBY_DEPTH);
            let is_wanted = self.sensitivity.roots.contains(&id)
                || method.kind == MethodKind::ClassInitialiser
                || method.result.is_some_and(|ty| self.holds_names(ty));
            return is_near && is_wanted && self.application.has_code(id);
        }
        self.application.has_code(id)
    }

    /// Whether the name of an algorithm is apt to come from a value of this type.
    pub(super) fn holds_names(&mut self, ty: TypeId) -> bool {
        let ty = self.program.element_type(ty).unwrap_or(ty);
        self.program.hierarchy().string_type() == Some(ty)
            || self.matcher.nature(ty) == Some(Nature::Container)
    }

    fn select(&mut self, class: TypeId, method: MethodId) -> Option<MethodId> {
        let selected = *self
            .lookups
            .selected
            .entry((class, method))
            .or_insert_with(|| self.application.select(class, method));
        selected.filter(|&selected| self.may_enter(selected))
    }

    /// The methods of a name that a class declares or inherits from the input, nearest first.
    pub(super) fn methods_named(&self, class: TypeId, name: &str) -> Vec<MethodId> {
        let owners = self.application.own_supertypes(class).into_iter();
        let methods =
            owners.flat_map(|owner| self.program.hierarchy().methods(self.program, owner));
        methods.filter(|&method| &*self.program.method(method).name == name).collect()
    }

    /// The input's method of a class that has a name and no parameters.
    pub(super) fn query(&mut self, class: TypeId, name: &'static str) -> Option<MethodId> {
        let method = self.lookups.queries.get(&(class, name)).copied().unwrap_or_else(|| {
            let mut methods =
                self.methods_named(class, name).into_iter().map(|id| (id, self.program.method(id)));
            let found = methods.find(|(_, own)| own.parameters.is_empty() && own.has_receiver());
            *self.lookups.queries.entry((class, name)).or_insert(found.map(|own| own.0))
        });
        method.filter(|&method| self.may_enter(method))
    }

    /// What such a method gives for the input's objects that have it. It may also not be called.
    pub(super) fn ask(&mut self, heap: &mut Heap, objects: Value, name: &'static str) -> Value {
        let mut answers = Value::default();
        for object in self.values.objects(objects) {
            if let Class::Own(class) = self.values.class(object)
                && let Some(method) = self.query(class, name)
            {
                let (mut after, this) = (heap.clone(), self.values.reference(object));
                let returned = self.call_own(&mut after, Callee::Method(method), &[this]);
                answers =
                    self.values.join(answers, returned.map(|own| own.value).unwrap_or_default());
                heap.join(&after, |a, b| self.values.join(a, b));
            }
        }
        answers
    }

    /// The methods through which unseen code can use an object of a class.
    pub(super) fn callbacks(&mut self, class: TypeId) -> Rc<[MethodId]> {
        let (program, application) = (self.program, self.application);
        let find = || match application.is_closure(class) {
            true => program.hierarchy().methods(program, class).into_iter().take(1).collect(),
            false => {
                let all = program.hierarchy().callbacks(program, class).into_iter();
                all.filter(|&id| {
                    program.method(id).kind == MethodKind::Instance
                        && !COMMON_METHODS.contains(&&*program.method(id).name)
                })
                .collect()
            }
        };
        self.lookups.callbacks.entry(class).or_insert_with(find).clone()
    }

    fn overriders(&mut self, declared: TypeId, method: MethodId) -> Rc<Overriders> {
        let (program, application) = (self.program, self.application);
        let find = || {
            let classes = application.implementors(declared);
            let mut found =
                Overriders { methods: IndexMap::default(), is_whole: !classes.is_empty() };
            for &class in classes {
                match application.select(class, method) {
                    Some(target) => found.methods.entry(target).or_default().push(class),
                    None => found.is_whole = false,
                }
            }
            // A framework makes the objects of an interface that nothing implements. They run its default
            // methods, and those of the classes that implement its other supertypes.
            let wanted = program.method(method);
            let is_same = |&own: &MethodId| {
                (&program.method(own).name, &program.method(own).parameters)
                    == (&wanted.name, &wanted.parameters)
            };
            for owner in
                application.own_supertypes(declared).into_iter().filter(|_| classes.is_empty())
            {
                for own in program.hierarchy().methods(program, owner).into_iter().filter(is_same) {
                    found.methods.extend(application.has_code(own).then_some((own, Vec::new())));
                    for &class in application.implementors(owner) {
                        application.select(class, own).into_iter().for_each(|target| {
                            found.methods.entry(target).or_default().push(class)
                        });
                    }
                    found.is_whole = !found.methods.is_empty();
                }
            }
            Rc::new(found)
        };
        self.lookups.overriders.entry((declared, method)).or_insert_with(find).clone()
    }

    /// Solves a context that stands for all the overriders of a method.
    pub(super) fn solve_overriders(&mut self, context: ContextId) -> bool {
        let Context { method, overriding: Some(declared), ref inputs, .. } = self.contexts[context]
        else {
            return false;
        };
        let (inputs, mut heap) = (inputs.clone(), Heap::default());
        self.here = Some(Here {
            context,
            site: Site { method, at: Default::default() },
            number: 1,
            identities: 0,
            is_used: true,
        });
        let targets = self.overriders(declared, method);
        let returned = self.either(&mut heap, targets.methods.keys(), |engine, heap, &target| {
            engine.call_own(heap, Callee::OneOfMany(target), &inputs.arguments)
        });
        let mut raises = None;
        for (value, heap) in std::mem::take(&mut self.raised) {
            Exit { value, heap, limits: Default::default() }
                .join_into(&mut raises, &mut self.values);
        }
        let returns = returned.map(|Returned { value, limits }| Exit { value, heap, limits });
        let has_new_return = self.conclude(context, returns, Ending::Return);
        self.conclude(context, raises, Ending::Error) || has_new_return
    }

    /// The input's code that a virtual call may run, each with its receivers, and the other receivers.
    fn dispatch(&mut self, call: &Call, receiver: Value) -> (Vec<(Callee, Value)>, Value) {
        let program = self.program;
        let declared = call.receiver.unwrap_or(program.method(call.method).owner);
        let is_own = self.application.is_own(declared);
        let (mut receivers, mut others, mut targets) =
            (IndexMap::<_, Vec<_>, FxBuildHasher>::default(), Vec::new(), Vec::new());
        for object in self.values.objects(receiver) {
            match self.values.class(object) {
                Class::Own(class) => match self.select(class, call.method) {
                    _ if is_own && program.is_subtype(class, declared) == Answer::No => {}
                    Some(target) => {
                        receivers.entry(target).or_default().push(self.values.reference(object))
                    }
                    None => others.push(object),
                },
                _ if is_own => {}
                _ => others.push(object),
            }
        }
        let mut is_covered = is_own && !receiver.may.contains(May::FOREIGN);
        let is_wide = receiver.may.contains(May::WIDE) && !program.hierarchy().is_root(declared);
        if receiver.may.contains(May::FOREIGN) && (is_own || is_wide) && self.scope != Scope::Nearby
        {
            let overriders = self.overriders(declared, call.method);
            let foreign = Value::of(May::FOREIGN).from(receiver.suspect());
            is_covered = is_own && overriders.is_whole;
            if overriders.methods.len() > MAX_TARGETS {
                targets.push((Callee::Overriders(declared, call.method), foreign));
            }
            for (&target, classes) in overriders.methods.iter().filter(|_| targets.is_empty()) {
                let this = receivers.entry(target).or_default();
                if !foreign.danger.is_none() || classes.is_empty() || self.is_far() {
                    this.push(foreign);
                    continue;
                }
                for &class in classes {
                    self.adopt(class);
                    let instances = self.values.object(Name::Instances(class));
                    this.push(self.values.reference(instances));
                }
            }
        }
        let callee = if receivers.len() > MAX_TARGETS { Callee::OneOfMany } else { Callee::Method };
        targets.extend(
            receivers
                .into_iter()
                .map(|(target, this)| (callee(target), self.values.join_all(this))),
        );
        (
            targets,
            self.values.with_objects(if is_covered { Value::default() } else { receiver }, others),
        )
    }

    pub(super) fn call(
        &mut self,
        heap: &mut Heap,
        call: &Call,
        arguments: &[Value],
    ) -> Option<Returned> {
        let behaviour = self.matcher.behaviour(call.receiver, call.method);
        self.judge_call(heap, &behaviour, &mut Invocation::new(self.program, call, arguments));
        let is_specified = behaviour.sinks.iter().any(|sink| sink.when.is_none())
            || behaviour.classes.iter().any(|&class| self.application.is_own(class));
        if call.dispatch != Dispatch::Virtual || is_specified {
            if !is_specified && self.may_enter(call.method) {
                return self.call_own(heap, Callee::Method(call.method), arguments);
            }
            return Some(self.call_library(
                heap,
                &behaviour,
                Invocation::new(self.program, call, arguments),
            ));
        }
        let (targets, rest) = self.dispatch(call, arguments[0]);
        let is_own = call.receiver.is_some_and(|ty| self.application.is_own(ty));
        let has_rest =
            !rest.is_known() || rest.atoms != Set::EMPTY || targets.is_empty() && !is_own;
        let ways = targets
            .into_iter()
            .map(|(callee, this)| (Some(callee), this))
            .chain(has_rest.then_some((None, rest)));
        let mut arguments = arguments.to_vec();
        self.either(heap, ways, |engine, heap, (callee, this)| {
            arguments[0] = this;
            match callee {
                Some(callee) => engine.call_own(heap, callee, &arguments),
                None => Some(engine.call_library(
                    heap,
                    &behaviour,
                    Invocation::new(engine.program, call, &arguments),
                )),
            }
        })
    }

    /// Joins the ends of several ways, each of which starts with the objects as they are now.
    pub(super) fn either<W>(
        &mut self,
        heap: &mut Heap,
        ways: impl IntoIterator<Item = W>,
        mut run: impl FnMut(&mut Self, &mut Heap, W) -> Option<Returned>,
    ) -> Option<Returned> {
        let (start, mut all) = (heap.clone(), None::<Returned>);
        for way in ways {
            let mut own = start.clone();
            let Some(returned) = run(self, &mut own, way) else { continue };
            all = Some(match all {
                Some(known) => {
                    heap.join(&own, |a, b| self.values.join(a, b));
                    Returned {
                        value: self.values.join(known.value, returned.value),
                        limits: common(&known.limits, &returned.limits),
                    }
                }
                None => {
                    *heap = own;
                    returned
                }
            });
        }
        all
    }
}
