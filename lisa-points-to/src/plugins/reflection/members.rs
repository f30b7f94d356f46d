//! Finds the methods, constructors and fields of classes, by name or all at once.

use std::cell::RefCell;
use std::rc::Rc;

use lisa_core::program::{MethodKind, Program, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{CONSTRUCTOR, FIELD, METHOD};
use crate::{Invocation, Origin, Pointer, Slot, Solver};

/// Where any name will do and more classes than this arrive, they have most likely only met in a shared
/// variable. All their members would make the whole program reachable, so the call is unresolved.
const MAX_CLASSES: usize = 24;
/// The same for constructors, of which a class has few.
const MAX_CONSTRUCTED: usize = 128;
const COMPONENT: &str = "java.lang.reflect.RecordComponent";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::plugins) enum Sought {
    Methods,
    Constructors,
    Fields,
}

/// One call's search. Classes and names arrive in any order, and each pair meets once.
pub(in crate::plugins) struct Search {
    call: Invocation,
    sought: Sought,
    is_inherited: bool,
    /// The class of the objects that stand for members, and where they go.
    ty: TypeId,
    found: Pointer,
    members: FxHashMap<String, Vec<Origin>>,
    names: FxHashSet<String>,
    classes: Vec<TypeId>,
    /// If any name will do, for how many of the classes that has been acted on.
    expanded: Option<usize>,
    is_waiting: bool,
}

type Shared = Rc<RefCell<Search>>;

impl Search {
    fn members_of(&self, program: &Program, class: TypeId) -> Vec<(String, Origin)> {
        let hierarchy = program.hierarchy();
        let owners =
            if self.is_inherited { hierarchy.supertypes(program, class).0 } else { vec![class] };
        if self.sought == Sought::Fields {
            let fields = owners.into_iter().flat_map(|owner| hierarchy.fields(program, owner));
            return fields
                .map(|id| (program.field(id).name.to_string(), Origin::Field(id)))
                .collect();
        }
        let methods = owners.into_iter().flat_map(|owner| hierarchy.methods(program, owner));
        let wanted = methods.map(|id| (id, program.method(id))).filter(|(_, method)| match method
            .kind
        {
            MethodKind::Constructor => self.sought == Sought::Constructors && method.owner == class,
            MethodKind::ClassInitialiser => false,
            _ => self.sought == Sought::Methods,
        });
        wanted.map(|(id, method)| (method.name.to_string(), Origin::Method(id))).collect()
    }

    fn give(&self, solver: &mut Solver, member: Origin) {
        let object = solver.object(member, self.ty);
        solver.add(self.found, object);
    }

    fn give_unknown(&self, solver: &mut Solver) {
        let unknown = solver.unknown_object(self.ty);
        solver.add(self.found, unknown);
    }

    fn add_class(&mut self, solver: &mut Solver, class: TypeId) {
        self.classes.push(class);
        if self.sought == Sought::Constructors && self.classes.len() > MAX_CONSTRUCTED {
            return self.give_unknown(solver);
        }
        if !solver.program.hierarchy().supertypes(solver.program, class).1 && self.is_inherited {
            self.give_unknown(solver);
        }
        for (name, member) in self.members_of(solver.program, class) {
            if self.names.contains(&name) {
                self.give(solver, member);
            }
            self.members.entry(name).or_default().push(member);
        }
    }

    fn add_name(&mut self, solver: &mut Solver, name: &str) {
        if self.names.insert(name.into()) {
            self.members
                .get(name)
                .into_iter()
                .flatten()
                .for_each(|&member| self.give(solver, member));
        }
    }

    /// Gives all the members of the program's classes, once it is clear how many classes there are.
    fn expand(search: &Shared, solver: &mut Solver) {
        let mut own = search.borrow_mut();
        if own.expanded.is_none() || std::mem::replace(&mut own.is_waiting, true) {
            return;
        }
        let search = search.clone();
        solver.when_settled(move |solver| {
            let mut own = search.borrow_mut();
            let count = own.classes.len();
            let done = own.expanded.replace(count).unwrap_or_default();
            own.is_waiting = false;
            if count > MAX_CLASSES || solver.is_in_platform(own.call.caller) {
                return own.give_unknown(solver);
            }
            for &class in &own.classes[done..] {
                if solver.is_platform(class) {
                    own.give_unknown(solver);
                    continue;
                }
                for (_, member) in own.members_of(solver.program, class) {
                    own.give(solver, member);
                }
            }
        });
    }

    /// Searches the classes of a pointer for the members that the argument at a position names, or with
    /// none for all. `found` gets an object of the class `ty` for each.
    pub(in crate::plugins) fn start(
        solver: &mut Solver,
        call: &Invocation,
        (classes, name): (Option<Pointer>, Option<usize>),
        (sought, is_inherited): (Sought, bool),
        (found, ty): (Pointer, TypeId),
    ) {
        let (members, mut names, classes_so_far) =
            (FxHashMap::default(), FxHashSet::default(), Vec::new());
        names.extend((sought == Sought::Constructors).then(|| "<init>".into()));
        let expanded = (name.is_none() && sought != Sought::Constructors).then_some(0);
        let search = Rc::new(RefCell::new(Search {
            call: call.clone(),
            sought,
            is_inherited,
            ty,
            found,
            members,
            names,
            classes: classes_so_far,
            expanded,
            is_waiting: false,
        }));
        let shared = search.clone();
        solver.for_each_class(call, classes, move |solver, _, class| {
            shared.borrow_mut().add_class(solver, class);
            Search::expand(&shared, solver);
        });
        let shared = search.clone();
        solver.if_unknown(call, classes, move |solver, _| shared.borrow().give_unknown(solver));
        let Some(position) = name else { return };
        solver.for_each_name(call, (position, false), move |solver, name| match name {
            Some(name) => search.borrow_mut().add_name(solver, name),
            None => {
                search.borrow_mut().expanded.get_or_insert(0);
                Search::expand(&search, solver);
            }
        });
    }
}

impl Solver<'_> {
    /// Lets a call give objects of its result's class for the members that others stand for.
    pub(in crate::plugins) fn give_same_members(
        &mut self,
        call: &Invocation,
        members: Option<Pointer>,
    ) {
        let Some((members, ty)) = members.zip(self.program.method(call.target).result) else {
            return;
        };
        let call = call.clone();
        self.watch(members, move |solver, member| match solver.origin(member) {
            origin @ (Origin::Method(_) | Origin::Field(_)) => {
                let object = solver.object(origin, ty);
                solver.give_object(&call, object);
            }
            _ => solver.give_opaque(&call),
        });
    }

    /// Lets a call give a new array, and gives the pointer of its elements.
    pub(super) fn give_array_of(&mut self, call: &Invocation) -> Pointer {
        let elements = self.pointer();
        if let Some(ty) = self.program.method(call.target).result {
            let array = self.allocate(call, ty);
            let base = self.pointer_to(array);
            self.store(base, Slot::Element, elements);
            self.give_object(call, array);
        }
        elements
    }
}

pub(super) fn start(solver: &mut Solver) {
    let kinds = [
        ("Method", METHOD, Sought::Methods),
        ("Field", FIELD, Sought::Fields),
        ("Constructor", CONSTRUCTOR, Sought::Constructors),
    ];
    for (word, class, sought) in kinds {
        let names = format!("get{word} get{word}s getDeclared{word} getDeclared{word}s");
        solver.replace("java.lang.Class", &names, move |solver, call| {
            let (program, method) = (solver.program, solver.program.method(call.target));
            let is_all = method.name.ends_with('s');
            let Some(found) = (if is_all { Some(solver.give_array_of(call)) } else { call.result })
            else {
                return;
            };
            let name = (!is_all && sought != Sought::Constructors).then_some(1);
            let is_inherited = !method.name.contains("Declared") && sought != Sought::Constructors;
            Search::start(
                solver,
                call,
                (call.receivers, name),
                (sought, is_inherited),
                (found, program.class_type(class)),
            );
        });
    }
    // A component of a record stands for its accessor, which is any of the record's methods.
    solver.replace("java.lang.Class", "getRecordComponents", |solver, call| {
        let found = (solver.give_array_of(call), solver.program.class_type(COMPONENT));
        Search::start(solver, call, (call.receivers, None), (Sought::Methods, false), found);
    });
    solver.replace(COMPONENT, "getAccessor", |solver, call| {
        solver.give_same_members(call, call.receivers)
    });
    for class in [METHOD, CONSTRUCTOR, FIELD] {
        solver.replace(class, "getDeclaringClass getType getReturnType", |solver, call| {
            let (Some(members), call) = (call.receivers, call.clone()) else { return };
            solver.watch(members, move |solver, member| {
                let program = solver.program;
                let (owner, ty) = match solver.origin(member) {
                    Origin::Method(id) => (program.method(id).owner, program.method(id).result),
                    Origin::Field(id) => (program.field(id).owner, Some(program.field(id).ty)),
                    _ => return solver.give_opaque(&call),
                };
                let is_owner = &*program.method(call.target).name == "getDeclaringClass";
                match if is_owner { Some(owner) } else { ty } {
                    Some(class) => {
                        let object = solver.class_object(class);
                        solver.give_object(&call, object);
                    }
                    None => solver.give_opaque(&call),
                }
            });
        });
    }
}
