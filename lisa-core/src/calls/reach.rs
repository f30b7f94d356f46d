//! Finds the methods that can run. Each virtual call meets each instantiated class below its
//! declared type once, whichever of the two is found first. CHA is the same search with every class
//! instantiated from the start.
//!
//! A class with a missing supertype may be below almost any type. It opens the calls on those types,
//! but meets only the calls that have the name of one of its own methods.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Algorithm, CallGraph, Guide, Targets};
use crate::Answer;
use crate::ir::{Body, Call, Const, Dispatch, Operand, Stmt};
use crate::program::{Code, Hierarchy, Kind, MethodId, MethodKind, Program, Role, TypeId, Unit};

/// The virtual calls of one method on one declared type.
struct Site {
    method: MethodId,
    receiver: TypeId,
    /// All that can run whoever extends the program, if the frontend could tell.
    bound: Vec<MethodId>,
}

/// What is known of a type as that of a receiver.
#[derive(Default)]
struct Receiver {
    sites: Vec<usize>,
    /// The instantiated classes that are sure to be below it.
    classes: Vec<TypeId>,
    /// Whether unseen code may supply the method.
    is_open: bool,
}

/// What shares the name of a method.
#[derive(Default)]
struct Namesakes {
    sites: Vec<usize>,
    /// The instantiated classes that have such a method, and may have unknown supertypes.
    classes: Vec<TypeId>,
}

pub(super) struct Search<'p> {
    program: &'p Program,
    hierarchy: &'p dyn Hierarchy,
    graph: CallGraph,
    /// In step with the graph's targets.
    sites: Vec<Site>,
    receivers: FxHashMap<TypeId, Receiver>,
    /// The types that have sites and are not open, in the order found.
    closed_types: Vec<TypeId>,
    /// The instantiated classes that may have unknown supertypes.
    unlisted: Vec<TypeId>,
    namesakes: FxHashMap<&'p str, Namesakes>,
    reached: FxHashSet<MethodId>,
    instantiated: FxHashSet<TypeId>,
    allocated: FxHashSet<TypeId>,
    mentioned: FxHashSet<TypeId>,
    /// The classes of the units that reachable code has not named so far.
    names: FxHashMap<Vec<u16>, &'p Unit>,
    /// The classes of the units that reachable code names, and reflection has not yet been shown.
    named: Vec<&'p Unit>,
    linked: FxHashSet<(usize, MethodId)>,
    called_back: FxHashSet<MethodId>,
    /// The callbacks that wait for unseen code to run.
    waiting: Vec<MethodId>,
    /// The callbacks that a guide gives, which come after the roots.
    guided_callbacks: Vec<MethodId>,
    runs_unseen_code: bool,
    /// Whether objects can be of classes that the program does not hold.
    is_extended: bool,
    /// Whether objects of any class can be made out of sight.
    is_anything_made: bool,
}

impl<'p> Search<'p> {
    pub(super) fn new(program: &'p Program, algorithm: Algorithm) -> Self {
        let mut search = Search {
            program,
            hierarchy: program.hierarchy(),
            graph: CallGraph { algorithm: algorithm.name(), ..CallGraph::default() },
            sites: Vec::new(),
            receivers: FxHashMap::default(),
            closed_types: Vec::new(),
            namesakes: FxHashMap::default(),
            unlisted: Vec::new(),
            reached: FxHashSet::default(),
            instantiated: FxHashSet::default(),
            allocated: FxHashSet::default(),
            mentioned: FxHashSet::default(),
            names: program.units().iter().map(|unit| (name_of(program, unit.ty), unit)).collect(),
            named: Vec::new(),
            linked: FxHashSet::default(),
            called_back: FxHashSet::default(),
            waiting: Vec::new(),
            guided_callbacks: Vec::new(),
            runs_unseen_code: false,
            is_extended: false,
            is_anything_made: false,
        };
        // Strings are made by concatenation and by the launcher too.
        search.hierarchy.string_type().into_iter().for_each(|ty| search.instantiate(ty));
        if algorithm == Algorithm::Cha {
            search.all_classes(false).into_iter().for_each(|class| search.instantiate(class));
        }
        search
    }

    /// A search that stays among the methods that the guide has reached, and takes from it what
    /// unseen code and reflection make and call.
    pub(super) fn guided(program: &'p Program, guide: Guide) -> Self {
        let mut search = Search::new(program, Algorithm::Rta);
        let (classes, callbacks) = (guide.classes.clone(), guide.callbacks.clone());
        (search.graph.algorithm, search.graph.guide) = ("points-to", Some(guide));
        classes.into_iter().for_each(|class| search.allocate(class));
        search.guided_callbacks = callbacks;
        search
    }

    pub(super) fn enter_program(&mut self, entries: &[MethodId]) {
        let program = self.program;
        let constructors = entries.iter().map(|&entry| program.method(entry));
        let made: FxHashSet<_> = constructors
            .filter(|method| method.kind == MethodKind::Constructor)
            .map(|method| method.owner)
            .collect();
        for &entry in entries {
            self.root(entry);
            let method = program.method(entry);
            if method.has_receiver() {
                self.allocate(method.owner);
            }
            if (method.has_receiver() && !made.contains(&method.owner))
                || !method.parameters.iter().all(|&ty| self.is_plain_data(ty))
            {
                self.make_anything();
            }
        }
    }

    pub(super) fn enter_library(&mut self) {
        let program = self.program;
        self.is_extended = true;
        self.run_unseen_code();
        for unit in program.units() {
            if self.hierarchy.is_exported(program, unit.ty) {
                self.allocate(unit.ty);
                self.hierarchy
                    .initialisers(program, unit.ty)
                    .into_iter()
                    .for_each(|m| self.root(m));
            }
        }
        let exported = program.methods_with_code().filter(|&id| program.method(id).is_exported);
        exported.for_each(|method| self.root(method));
    }

    pub(super) fn finish(mut self) -> CallGraph {
        std::mem::take(&mut self.guided_callbacks).into_iter().for_each(|m| self.call_back(m));
        let mut next = 0;
        while let Some(&method) = self.graph.methods.get(next) {
            next += 1;
            match self.program.code(method) {
                Code::Body(body) | Code::Model(body) => self.scan(body),
                Code::Contract(contract) if !contract.effects.anything => {}
                Code::Contract(_) | Code::Open => self.run_unseen_code(),
                Code::Unresolved => {
                    self.graph.unresolved.push(method);
                    self.make_anything();
                }
            }
            if !self.graph.unresolved.is_empty() {
                std::mem::take(&mut self.named).into_iter().for_each(|unit| self.reflect(unit));
            }
        }
        log::info!("the call graph has {next} methods and {} targets", self.linked.len());
        self.graph
    }

    /// Lets reflection initialise and construct a class.
    fn reflect(&mut self, unit: &Unit) {
        let program = self.program;
        let is_constructor = |id: &MethodId| program.method(*id).kind == MethodKind::Constructor;
        self.offer(self.hierarchy.initialisers(program, unit.ty));
        self.offer(unit.methods.iter().copied().filter(is_constructor).collect());
    }

    /// Whether a value of this type can lead to no object of the program.
    fn is_plain_data(&self, mut ty: TypeId) -> bool {
        while let Some(element) = self.program.element_type(ty) {
            ty = element;
        }
        ty.kind() != Kind::Ref || Some(ty) == self.hierarchy.string_type()
    }

    /// The classes of the units, and those of the closures in their code.
    fn all_classes(&self, with_abstract: bool) -> Vec<TypeId> {
        let (program, role) = (self.program, |ty| self.hierarchy.role(self.program, ty));
        let declared = program.units().iter().map(|unit| unit.ty);
        let bodies = program.methods_with_code().filter_map(|method| program.body(method));
        let closures = bodies.flat_map(|body| body.cfg().statements()).filter_map(|statement| {
            let Stmt::New(_, ty) = statement.stmt else { return None };
            (role(ty) == Role::Closure).then_some(ty)
        });
        declared.filter(|&ty| with_abstract || role(ty) != Role::Abstract).chain(closures).collect()
    }

    fn root(&mut self, method: MethodId) {
        let initialisers =
            self.hierarchy.initialisers(self.program, self.program.method(method).owner);
        for method in initialisers.into_iter().chain([method]) {
            if self.reach(method) {
                self.graph.roots.push(method);
            }
        }
    }

    fn reach(&mut self, method: MethodId) -> bool {
        let is_new = self.reached.insert(method);
        if is_new {
            self.graph.methods.push(method);
        }
        is_new
    }

    fn scan(&mut self, body: &Body) {
        let cfg = body.cfg();
        for block in cfg.blocks() {
            for statement in &cfg[block].statements {
                statement.stmt.for_each_operand(|operand| self.mention(operand));
                match &statement.stmt {
                    Stmt::New(_, class) => self.allocate(*class),
                    Stmt::Call(call) if call.dispatch == Dispatch::Virtual => self.call(call),
                    Stmt::Call(call) => _ = self.reach(call.method),
                    _ => {}
                }
            }
            cfg[block].end.for_each_operand(|operand| self.mention(operand));
        }
    }

    fn mention(&mut self, operand: Operand) {
        if let Operand::Const(Const::String(text)) = operand {
            self.named.extend(self.names.remove(self.program.string(text)));
        }
        if let Operand::Const(constant @ Const::Class(class)) = operand
            && self.mentioned.insert(class)
        {
            self.named.extend(self.names.remove(&name_of(self.program, class)));
            let own = self.hierarchy.constant_type(self.program, constant);
            own.into_iter().for_each(|ty| self.instantiate(ty));
            self.offer(self.hierarchy.static_callbacks(self.program, class));
        }
    }

    /// Notes that an object of a class is really made.
    fn allocate(&mut self, class: TypeId) {
        if !self.allocated.insert(class) {
            return;
        }
        self.instantiate(class);
        if let Some(finaliser) = self.hierarchy.finaliser(self.program, class) {
            self.reach(finaliser);
        }
        if !self.graph.is_guided() && self.hierarchy.escapes_to_runtime(self.program, class) {
            let callbacks = self.hierarchy.callbacks(self.program, class);
            callbacks.into_iter().for_each(|method| self.call_back(method));
        }
    }

    fn instantiate(&mut self, class: TypeId) {
        if !self.instantiated.insert(class) {
            return;
        }
        self.graph.classes.push(class);
        let callbacks = self.hierarchy.callbacks(self.program, class);
        let (supertypes, are_all) = self.hierarchy.supertypes(self.program, class);
        for ty in supertypes {
            let receiver = self.receivers.entry(ty).or_default();
            receiver.classes.push(class);
            receiver.sites.clone().into_iter().for_each(|site| self.dispatch(site, class));
        }
        if !are_all {
            self.add_unlisted(class, &callbacks);
        }
        self.offer(callbacks);
    }

    /// Its callbacks are all that a call can run through a supertype that is not known.
    fn add_unlisted(&mut self, class: TypeId, callbacks: &[MethodId]) {
        let program = self.program;
        self.unlisted.push(class);
        let is_in_doubt = |ty: &mut TypeId| program.is_subtype(class, *ty) == Answer::Unknown;
        for ty in Vec::from_iter(self.closed_types.extract_if(.., is_in_doubt)) {
            let receiver = self.receivers.entry(ty).or_default();
            receiver.is_open = true;
            receiver.sites.clone().into_iter().for_each(|site| self.open(site));
        }
        for &callback in callbacks {
            let namesakes = self.namesakes.entry(&program.method(callback).name).or_default();
            if namesakes.classes.last() != Some(&class) {
                namesakes.classes.push(class);
                for site in namesakes.sites.clone() {
                    self.dispatch_in_doubt(site, class);
                }
            }
        }
    }

    fn call(&mut self, call: &Call) {
        let (program, site) = (self.program, self.sites.len());
        if *self.graph.selectors.entry((call.method, call.receiver)).or_insert(site) != site {
            return;
        }
        let method = program.method(call.method);
        let ty = call.receiver.unwrap_or(method.owner);
        self.sites.push(Site { method: call.method, receiver: ty, bound: call.targets.to_vec() });
        self.graph.targets.push(Targets::default());

        let is_foreign = self.hierarchy.role(program, ty).is_foreign();
        let receiver = self.receivers.entry(ty).or_default();
        if receiver.sites.is_empty() {
            let is_in_doubt = |&class: &TypeId| program.is_subtype(class, ty) == Answer::Unknown;
            receiver.is_open = is_foreign || self.unlisted.iter().any(is_in_doubt);
            self.closed_types.extend((!receiver.is_open).then_some(ty));
        }
        receiver.sites.push(site);
        let is_open = receiver.is_open || self.is_extended;
        receiver.classes.clone().into_iter().for_each(|class| self.dispatch(site, class));
        let namesakes = self.namesakes.entry(&method.name).or_default();
        namesakes.sites.push(site);
        namesakes.classes.clone().into_iter().for_each(|class| self.dispatch_in_doubt(site, class));
        if is_open {
            self.open(site);
        }
        // What overrides a method that reflects, or is missing, can do the same.
        if is_foreign && matches!(program.code(call.method), Code::Unresolved) {
            self.reach(call.method);
        }
    }

    fn dispatch(&mut self, site: usize, class: TypeId) {
        match self.hierarchy.select(self.program, class, self.sites[site].method) {
            Some(target) => self.link(site, target),
            None => {
                self.open(site);
                self.link_seen(site, class);
            }
        }
    }

    fn dispatch_in_doubt(&mut self, site: usize, class: TypeId) {
        if self.program.is_subtype(class, self.sites[site].receiver) == Answer::Unknown {
            self.link_seen(site, class);
        }
    }

    fn link_seen(&mut self, site: usize, class: TypeId) {
        let seen = self.hierarchy.select_among_seen(self.program, class, self.sites[site].method);
        seen.into_iter().for_each(|target| self.link(site, target));
    }

    fn link(&mut self, site: usize, target: MethodId) {
        let may_run = self.graph.guide.as_ref().is_none_or(|own| own.may_run(self.program, target));
        if may_run && self.linked.insert((site, target)) {
            self.graph.targets[site].methods.push(target);
            self.reach(target);
        }
    }

    /// Lets the receiver of a site be of a class that is not known.
    fn open(&mut self, site: usize) {
        if self.sites[site].bound.is_empty() {
            self.graph.targets[site].is_open = true;
            self.run_unseen_code();
        }
        self.sites[site].bound.clone().into_iter().for_each(|target| self.link(site, target));
    }

    /// Lets unseen code call these methods, once there is any.
    fn offer(&mut self, callbacks: Vec<MethodId>) {
        if self.graph.is_guided() {
            return;
        }
        self.waiting.extend(callbacks);
        if self.runs_unseen_code {
            self.run_unseen_code();
        }
    }

    fn run_unseen_code(&mut self) {
        self.runs_unseen_code = true;
        std::mem::take(&mut self.waiting).into_iter().for_each(|method| self.call_back(method));
    }

    fn call_back(&mut self, method: MethodId) {
        if self.called_back.insert(method) {
            self.graph.callbacks.push(method);
            self.reach(method);
        }
    }

    /// Abstract classes count too, since an unseen subclass inherits their methods.
    fn make_anything(&mut self) {
        if self.graph.is_guided() || std::mem::replace(&mut self.is_anything_made, true) {
            return;
        }
        self.is_extended = true;
        self.run_unseen_code();
        (0..self.sites.len()).for_each(|site| self.open(site));
        self.all_classes(true).into_iter().for_each(|class| self.allocate(class));
    }
}

fn name_of(program: &Program, class: TypeId) -> Vec<u16> {
    program.type_name(class).encode_utf16().collect()
}
