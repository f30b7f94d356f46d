//! The solver: it copies routines into the graph as calls reach them, and lets plugins add the rest.
//!
//! It runs on one thread, and takes its work in an order that the program alone decides.

mod calls;
mod carriers;
pub(crate) mod contexts;
mod frames;
mod heap;
mod hubs;
mod objects;
mod outside;
mod pointers;
mod unseen;

use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Instant;

pub use calls::Invocation;
pub(crate) use calls::{Calls, Source};
use contexts::ContextTable;
pub(crate) use frames::{Behaviour, Codes, FrameData};
pub use frames::{Derivation, Frame};
use indexmap::IndexSet;
use lisa_core::program::{FieldId, MethodId, Program, TypeId};
pub(crate) use objects::{Description, Objects, Sort, Test};
pub use objects::{Object, Origin, Site, Slot};
pub(crate) use pointers::Constraint;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::graph::{Event, Graph, Pointer};
use crate::{HeapAbstraction, Plugin, ReflectionLog};

/// What a plugin does in place of a method.
pub(crate) type Handler = Rc<dyn Fn(&mut Solver, &Invocation)>;
type Watcher = Rc<dyn Fn(&mut Solver, Object)>;
type Deferred = Box<dyn FnOnce(&mut Solver)>;

/// What has happened and has not yet been acted on. A queue keeps the stack flat.
enum News {
    Frame(Frame),
    Object(Object),
    /// A call has a new target, whose frame this is, unless a handler stands for it.
    Target(Invocation, Frame, Option<Handler>),
}

/// The classes that the runtime itself knows of.
pub(crate) struct Types {
    pub(crate) object: TypeId,
    pub(crate) string: TypeId,
    pub(crate) class: TypeId,
    pub(crate) throwable: TypeId,
}

/// An analysis under way, as [plugins](Plugin) see it.
pub struct Solver<'p> {
    pub(crate) program: &'p Program,
    pub(crate) types: Types,
    pub(crate) graph: Graph,
    pub(crate) objects: Objects<'p>,
    pub(crate) contexts: ContextTable,
    pub(crate) codes: Codes,
    pub(crate) frames: Vec<FrameData>,
    pub(crate) calls: Calls,
    pub(crate) hubs: hubs::Hubs,
    pub(crate) statics: FxHashMap<FieldId, Pointer>,
    pub(crate) outside: outside::Outside,
    /// The calls of which not all that they do is known, with the method called.
    pub(crate) unresolved: IndexSet<(Site, MethodId), FxBuildHasher>,
    /// All the constraints, if they are to be exported.
    pub(crate) log: Option<Vec<Constraint>>,
    pub(crate) reflection_log: Rc<ReflectionLog>,
    pub(crate) initialised: FxHashSet<TypeId>,
    pub(crate) fresh: crate::plugins::casts::Fresh,
    heap: heap::Heap,
    watchers: Vec<Watcher>,
    news: VecDeque<News>,
    deferred: Vec<Deferred>,
}

impl<'p> Solver<'p> {
    pub(crate) fn new(program: &'p Program, contexts: ContextTable, heap: HeapAbstraction) -> Self {
        let lang = |name: &str| program.class_type(&format!("java.lang.{name}"));
        let [object, string, class, throwable] =
            ["Object", "String", "Class", "Throwable"].map(lang);
        let (mut graph, mut objects) = (Graph::default(), Objects::new(program));
        let held = graph.add_node(objects.filter_for(Test::Unknown(false)));
        Solver {
            program,
            types: Types { object, string, class, throwable },
            objects,
            contexts,
            codes: Codes::default(),
            frames: vec![FrameData::default()],
            calls: Calls::default(),
            hubs: hubs::Hubs::default(),
            statics: FxHashMap::default(),
            outside: outside::Outside::new(program, held),
            graph,
            unresolved: IndexSet::default(),
            log: None,
            reflection_log: Rc::default(),
            initialised: FxHashSet::default(),
            fresh: Default::default(),
            heap: heap::Heap::new(heap),
            watchers: Vec::new(),
            news: VecDeque::new(),
            deferred: Vec::new(),
        }
    }

    /// The program.
    pub fn program(&self) -> &'p Program {
        self.program
    }

    /// Runs something once nothing else is left to do. It may add more.
    pub(crate) fn when_settled(&mut self, action: impl FnOnce(&mut Solver) + 'static) {
        self.deferred.push(Box::new(action));
    }

    /// Whether a class comes with the runtime.
    pub(crate) fn is_platform(&self, class: TypeId) -> bool {
        self.program.element_type(class).is_some()
            || self.program.hierarchy().is_platform(self.program, class)
    }

    /// The method of a class with this name and descriptor, if this version of the class has it.
    pub(crate) fn method_named(
        &self,
        class: &str,
        name: &str,
        descriptor: &str,
    ) -> Option<MethodId> {
        let program = self.program;
        program.hierarchy().resolve(program, program.class_type(class), name, descriptor)
    }

    /// Solves, and says whether that ended before the deadline.
    pub(crate) fn solve(
        &mut self,
        plugins: &mut [&mut dyn Plugin],
        deadline: Option<Instant>,
    ) -> bool {
        for round in 0u64.. {
            if round % 1024 == 0 && deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return false;
            }
            if let Some(news) = self.news.pop_front() {
                self.announce(news, plugins);
                continue;
            }
            match self.graph.next_event(&mut self.objects) {
                Some(Event::Call(call, receivers)) => self.dispatch(call, receivers),
                Some(Event::Watch(watcher, set)) => {
                    let (watcher, objects) =
                        (self.watchers[watcher as usize].clone(), self.list(set));
                    objects.into_iter().for_each(|object| watcher(self, object));
                }
                Some(Event::Field(object, slot, cell)) => {
                    self.fill(Object(object), self.objects.slot_at(slot), cell);
                }
                None if self.deferred.is_empty() => break,
                None => {
                    std::mem::take(&mut self.deferred).into_iter().for_each(|action| action(self))
                }
            }
        }
        true
    }

    fn announce(&mut self, news: News, plugins: &mut [&mut dyn Plugin]) {
        match news {
            News::Frame(frame) => {
                self.instantiate(frame);
                plugins.iter_mut().for_each(|plugin| plugin.frame(self, frame));
            }
            News::Object(object) => {
                plugins.iter_mut().for_each(|plugin| plugin.object(self, object))
            }
            News::Target(call, callee, handler) => {
                handler.into_iter().for_each(|handler| handler(self, &call));
                plugins.iter_mut().for_each(|plugin| plugin.call(self, &call, callee));
            }
        }
    }
}
