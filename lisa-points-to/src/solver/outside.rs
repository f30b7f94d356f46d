//! Code that cannot be seen: missing classes, native libraries, frameworks, a library's clients.
//!
//! One pointer holds every object that such code has been given (Ali and Lhoták, 2013). It can hand any
//! of them back, call them back, and use what it can see of their fields. What it makes itself is an
//! unknown object of the declared type, or where the program's classes fit, an object of each.

use lisa_core::Answer;
use lisa_core::program::{Annotated, FieldId, Kind, MethodId, MethodKind, Program, Role, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::contexts::Context;
use super::{Description, Invocation, Object, Origin, Slot, Solver};
use crate::graph::{Cell, Pointer};

const ADDERS: [(&str, &str, &str); 2] = [
    ("java.util.Collection", "add", "(Ljava/lang/Object;)Z"),
    ("java.util.Map", "put", "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;"),
];

pub(crate) struct Outside {
    pub(crate) held: Pointer,
    /// Whether unseen code knows the program's own types, as the clients of a library do.
    pub(crate) is_client: bool,
    /// Until any runs besides the platform's, what is to be done then.
    pub(super) waiting: Option<Vec<super::Deferred>>,
    /// Whether it is a framework, which makes the objects that the program's need.
    pub(crate) injects: bool,
    /// By type: the objects that it holds or are unknown, and those that it can make.
    unknown: FxHashMap<TypeId, Pointer>,
    made: FxHashMap<TypeId, Pointer>,

    called: FxHashSet<MethodId>,
    /// The concrete classes of the input below each type.
    below: Option<FxHashMap<TypeId, Vec<TypeId>>>,
    inputs: FxHashSet<TypeId>,
}

impl Outside {
    pub(super) fn new(program: &Program, held: Pointer) -> Outside {
        let (unknown, made, called) = Default::default();
        Outside {
            held,
            is_client: false,
            waiting: Some(Vec::new()),
            injects: false,
            unknown,
            made,
            called,
            below: None,
            inputs: program.units().iter().map(|unit| unit.ty).collect(),
        }
    }
}

impl Solver<'_> {
    pub(crate) fn open_outside(&mut self) {
        self.add_handler(|solver, call| solver.run_unseen(call));
        let held = self.outside.held;
        self.watch_classes(held, |solver, class, all| solver.hold(class, all));
        let classes = self.only(held, self.types.class);
        self.watch(classes, |solver, object| {
            if let Origin::Class(ty) = solver.origin(object) {
                let methods = solver.program.hierarchy().static_callbacks(solver.program, ty);
                methods.into_iter().for_each(|method| solver.call_back(method, None));
            }
        });
    }

    /// The number of the handler that does what unseen code does.
    pub(super) fn unseen_handler(&self) -> u32 {
        0
    }

    /// Hands the objects of a pointer to unseen code.
    pub fn escape(&mut self, from: Pointer) {
        let from = if self.heap.has_marks { self.marks(from, false) } else { from };
        self.flow(from, self.outside.held);
    }

    /// An object of a type that the runtime or unseen code has made.
    pub(crate) fn unknown_object(&mut self, ty: TypeId) -> Object {
        let is_plain = |element: TypeId| element.kind() != Kind::Ref;
        if ty == self.types.string || self.program.element_type(ty).is_some_and(is_plain) {
            return self.object(Origin::Merged, ty);
        }
        let description = Description { origin: Origin::Unknown, ty, context: Context::EMPTY };
        let known = self.objects.find(&description);
        known.unwrap_or_else(|| self.handled(Origin::Unknown, ty, self.unseen_handler()))
    }

    /// A pointer, only to be read, to what unseen code can give as a reference of some type.
    pub fn unknown(&mut self, ty: TypeId) -> Pointer {
        if let Some(&known) = self.outside.unknown.get(&ty) {
            return known;
        }
        let (held, pointer) = (self.only(self.outside.held, ty), self.pointer());
        self.flow(held, pointer);
        self.add_unknown(pointer, ty);
        *self.outside.unknown.entry(ty).or_insert(pointer)
    }

    /// Gives a pointer the objects of a type that are there without unseen code being given any.
    pub(crate) fn add_unknown(&mut self, pointer: Pointer, ty: TypeId) {
        let program = self.program;
        if !self.is_platform(ty)
            && program.is_subtype(ty, program.class_type("java.lang.Enum")) == Answer::Yes
        {
            self.initialise(ty);
            for id in program.hierarchy().fields(program, ty) {
                if program.field(id).is_static && program.field(id).ty == ty {
                    let constant = self.static_field(id);
                    self.flow(constant, pointer);
                }
            }
        } else if !self.is_closed(ty) {
            let object = self.unknown_object(ty);
            self.add(pointer, object);
        }
    }

    /// The classes of the input that can have objects of a type.
    pub(crate) fn classes_below(&mut self, ty: TypeId) -> Vec<TypeId> {
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        let below = self.outside.below.get_or_insert_with(|| {
            let mut below = FxHashMap::<_, Vec<_>>::default();
            let classes = program.units().iter().map(|unit| unit.ty);
            for class in classes.filter(|&ty| hierarchy.role(program, ty) == Role::Concrete) {
                for above in hierarchy.supertypes(program, class).0 {
                    below.entry(above).or_default().push(class);
                }
            }
            below
        });
        below.get(&ty).cloned().unwrap_or_default()
    }

    /// Whether all the objects of a type are of classes of the input.
    fn is_closed(&mut self, ty: TypeId) -> bool {
        !self.outside.is_client
            && !self.classes_below(ty).is_empty()
            && self.outside.inputs.contains(&ty)
    }

    /// A pointer, only to be read, to an object of each class of the input that is below a type, as
    /// reflection or a framework makes it.
    pub(crate) fn made_outside(&mut self, ty: TypeId) -> Pointer {
        if let Some(&known) = self.outside.made.get(&ty) {
            return known;
        }
        let pointer = self.pointer();
        self.outside.made.insert(ty, pointer);
        if let Some(element) = self.program.element_type(ty) {
            let array = self.object(Origin::Outside, ty);
            self.add(pointer, array);
            if let Some(elements) = self.supplied(element, true) {
                self.store(pointer, Slot::Element, elements);
            }
        } else if !self.program.hierarchy().is_root(ty) {
            let (program, constants) = (self.program, self.program.class_type("java.lang.Enum"));
            let mut classes = self.classes_below(ty);
            for class in Vec::from_iter(
                classes.extract_if(.., |own| program.is_subtype(*own, constants) == Answer::Yes),
            ) {
                self.add_unknown(pointer, class);
            }
            for class in classes {
                let object = self.make_outside(class);
                self.add(pointer, object);
            }
        }
        pointer
    }

    /// An object of one class, whose constructors unseen code runs.
    pub(crate) fn make_outside(&mut self, class: TypeId) -> Object {
        let (program, count) = (self.program, self.objects.count);
        let object = self.object(Origin::Outside, class);
        if self.objects.count > count {
            let mut constructors = program.hierarchy().methods(program, class);
            constructors.retain(|&id| program.method(id).kind == MethodKind::Constructor);
            // Only a client, or a framework that has to, uses one that takes arguments.
            let plain =
                constructors.iter().copied().find(|&id| program.method(id).parameters.is_empty());
            let is_annotated = |&id: &MethodId| {
                !program.hierarchy().annotations(program, Annotated::Method(id)).is_empty()
            };
            match self.outside.is_client {
                true => constructors.retain(|&id| program.method(id).is_exported),
                false => constructors
                    .retain(|id| plain.is_none_or(|plain| plain == *id) || is_annotated(id)),
            }
            self.defer_calls(object, constructors);
        }
        object
    }

    /// A watcher runs from the queue, so a chain of classes that need each other takes no stack.
    fn defer_calls(&mut self, object: Object, methods: Vec<MethodId>) {
        let this = self.pointer_to(object);
        self.watch(this, move |solver, _| {
            let is_injected = solver.outside.injects;
            methods
                .iter()
                .for_each(|&method| _ = solver.call_from_outside(method, Some(this), is_injected));
        });
    }

    /// What unseen code gives as a value of some type: with `is_injected`, also new objects of the
    /// program's classes.
    pub(super) fn supplied(&mut self, ty: TypeId, is_injected: bool) -> Option<Pointer> {
        let unknown = (ty.kind() == Kind::Ref).then(|| self.unknown(ty))?;
        if !is_injected || self.is_platform(ty) {
            return Some(unknown);
        }
        let (both, made) = (self.pointer(), self.made_outside(ty));
        self.flow(made, both);
        self.flow(unknown, both);
        Some(both)
    }

    /// Lets unseen code call exactly this method, and gives the pointer of its result.
    pub(crate) fn call_from_outside(
        &mut self,
        id: MethodId,
        this: Option<Pointer>,
        is_injected: bool,
    ) -> Pointer {
        let method = self.program.method(id);
        let mut arguments = Vec::from_iter(method.has_receiver().then_some(this));
        arguments.extend(method.parameters.iter().map(|&ty| self.supplied(ty, is_injected)));
        let [result, raised] = [(); 2].map(|()| self.pointer());
        self.escape(result);
        let mut from = Invocation::by_runtime(id);
        from.raises = Some(raised);
        self.call_as(&from, (id, false), &arguments, Some(result));
        self.escape_own(raised);
        result
    }

    /// Hands on those objects of a pointer that can run the program's code, or are closures.
    pub(crate) fn escape_own(&mut self, from: Pointer) {
        let own = self.own(from);
        self.flow(own, self.outside.held);
    }

    /// Does what unseen code can with the objects of a class that it has been given.
    fn hold(&mut self, class: TypeId, all: Pointer) {
        if class != self.types.string && class != self.types.class {
            self.use_fields(class, all);
            self.add_to_container(class, all);
            self.callbacks(class).into_iter().for_each(|method| self.call_back(method, Some(all)));
        }
    }

    /// An empty container has no place for its contents until its own code makes one.
    fn add_to_container(&mut self, class: TypeId, all: Pointer) {
        let program = self.program;
        for (interface, name, descriptor) in ADDERS {
            let is_one = program.is_subtype(class, program.class_type(interface)) == Answer::Yes;
            let adder = self.method_named(interface, name, descriptor).filter(|_| is_one);
            let adder = adder.and_then(|id| program.hierarchy().select(program, class, id));
            if let Some(adder) = adder.filter(|_| self.has_platform_code()) {
                self.when_unseen_code_runs(move |solver| {
                    _ = solver.call_from_outside(adder, Some(all), false)
                });
            }
        }
    }

    fn call_back(&mut self, method: MethodId, this: Option<Pointer>) {
        if self.program.method(method).has_receiver() || self.outside.called.insert(method) {
            self.call_from_outside(method, this, false);
        }
    }

    fn callbacks(&self, class: TypeId) -> Vec<MethodId> {
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        let mut methods = hierarchy.callbacks(program, class);
        if self.outside.is_client {
            let owners = hierarchy.supertypes(program, class).0.into_iter();
            let own =
                owners.filter(|&ty| !self.is_platform(ty) && hierarchy.is_exported(program, ty));
            let declared = own.flat_map(|owner| hierarchy.methods(program, owner));
            for id in declared.filter(|&id| program.method(id).is_exported) {
                let selected = hierarchy.select_among_seen(program, class, id);
                methods.extend(selected.filter(|selected| !methods.contains(selected)));
            }
        }
        methods
    }

    /// Unseen code can get at what the platform's objects hold, and put into them what they hold as `Object`.
    fn use_fields(&mut self, class: TypeId, all: Pointer) {
        let program = self.program;
        let mut slots = Vec::new();
        slots.extend(program.element_type(class).map(|element| (Slot::Element, Some(element))));
        let fields = self.reference_fields(class);
        for (&id, field) in fields.iter().map(|id| (id, program.field(*id))) {
            let written = match self.is_platform(field.owner) {
                // An object of the program is not taken apart for what its class inherits.
                true if !self.is_platform(class) && self.outside.waiting.is_some() => continue,
                true if program.hierarchy().role(program, class) == Role::Closure => continue,
                true => program.hierarchy().is_root(field.ty),
                false if self.outside.is_client && field.is_exported => !field.is_final,
                false => continue,
            };
            slots.push((Slot::Field(id), written.then_some(field.ty)));
        }
        slots.extend(self.ghost_fields(class).into_iter().map(|id| {
            (Slot::Field(id), (!program.field(id).is_final).then_some(program.field(id).ty))
        }));
        for (slot, written) in slots {
            let read = self.loaded(all, slot);
            self.escape(read);
            if let Some(value) = written.and_then(|ty| self.supplied(ty, false)) {
                self.store(all, slot, value);
            }
        }
    }

    /// States what the slot of an object that is not the program's own work holds.
    pub(super) fn fill(&mut self, object: Object, slot: Slot, cell: Cell) {
        let (program, Description { origin, ty, .. }) =
            (self.program, self.objects.describe(object));
        let declared = match slot {
            _ if matches!(origin, Origin::Mark(_)) => return self.add(cell.read, object),
            Slot::Field(field) => program.field(field).ty,
            Slot::Element => program.element_type(ty).unwrap_or(self.types.object),
            Slot::Named(_) => return,
        };
        let value = match (origin, slot) {
            (Origin::Unknown, _)
                if self.is_platform(ty) && self.has_platform_code() && slot != Slot::Element =>
            {
                let is_typed = declared.kind() == Kind::Ref && declared != self.types.object;
                is_typed
                    .then(|| self.unknown_object(declared))
                    .map(|object| self.pointer_to(object))
            }
            (Origin::Unknown, _) => {
                self.escape(cell.written);
                self.supplied(declared, false)
            }
            (_, Slot::Field(field)) => {
                let is_injected =
                    !program.hierarchy().annotations(program, Annotated::Field(field)).is_empty();
                match is_injected {
                    true => self.supplied(declared, true),
                    false => return self.fill_if_empty(cell.read, declared),
                }
            }
            _ => None,
        };
        value.into_iter().for_each(|value| self.flow(value, cell.read));
    }

    /// A field that no constructor of such an object writes is one that a binder or deserialiser does.
    fn fill_if_empty(&mut self, field: Pointer, ty: TypeId) {
        self.when_settled(move |solver| {
            if let Some(value) = solver
                .is_empty(field)
                .then(|| solver.supplied(ty, !solver.outside.is_client))
                .flatten()
            {
                solver.flow(value, field);
            }
        });
    }

    pub(super) fn fill_static(&mut self, id: FieldId, pointer: Pointer) {
        let (program, field) = (self.program, self.program.field(id));
        let is_shared = field.is_missing
            || (self.outside.is_client && field.is_exported && !self.is_platform(field.owner));
        if is_shared {
            self.escape(pointer);
        }
        let has_no_code = self.is_platform(field.owner) && !self.has_platform_code();
        if (is_shared && !field.is_final) || has_no_code {
            self.supplied(field.ty, false).into_iter().for_each(|value| self.flow(value, pointer));
        } else if field.is_preset && Some(field.ty) == program.hierarchy().string_type() {
            let string = self.string();
            self.add(pointer, string);
        }
    }

    /// The fields of a class that only models have, as far as their bodies are used.
    pub(crate) fn ghost_fields(&self, class: TypeId) -> Vec<FieldId> {
        let mut fields = self.program.library().ghost_fields(self.program, class);
        fields.retain(|&id| {
            !self.is_platform(self.program.field(id).owner) || !self.has_platform_code()
        });
        fields
    }

    /// Whether there is a JDK, and not just the description of one.
    pub(crate) fn has_platform_code(&self) -> bool {
        self.method_named("java.lang.Object", "notify", "()V")
            .is_some_and(|id| self.program.method(id).is_native)
    }
}
