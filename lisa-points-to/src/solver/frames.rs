//! Frames: a method's routine, copied into the graph for one context.

use std::rc::Rc;

use lisa_core::ir::Location;
use lisa_core::program::{Code, MethodId, Program};
use rustc_hash::{FxHashMap, FxHashSet};

use super::contexts::Context;
use super::{Handler, Invocation, News, Origin, Site, Slot, Solver, Test};
use crate::graph::{Filter, Pointer};
use crate::routine::{Access, Made, Place, Routine, Value};

/// A method in one context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Frame(pub(crate) u32);

impl Frame {
    /// The runtime and all unseen code, as a caller.
    pub(crate) const RUNTIME: Frame = Frame(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A text that is made from another.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Derivation {
    /// A string, a builder or an array that is read.
    pub from: Pointer,
    /// The new string, or the builder that is added to.
    pub to: Pointer,
    /// Whether `to` is such a builder.
    pub is_in_place: bool,
}

/// What happens when a method is called.
#[derive(Clone)]
pub(crate) enum Behaviour {
    Routine(Rc<Routine>),
    /// A plugin stands for it, at each call apart.
    Replaced(Handler),
    /// It has no code to show.
    Unseen,
}

pub(crate) struct MethodData {
    pub(crate) id: MethodId,
    pub(crate) behaviour: Behaviour,
    pub(crate) is_platform: bool,
    pub(crate) has_contexts: bool,
}

#[derive(Clone, Default)]
pub(crate) struct FrameData {
    /// None for the runtime.
    pub(crate) method: Option<Rc<MethodData>>,
    pub(crate) context: Context,
    /// The first of its nodes.
    base: u32,
}

impl FrameData {
    pub(crate) fn routine(&self) -> Option<&Rc<Routine>> {
        match &self.method.as_ref()?.behaviour {
            Behaviour::Routine(routine) => Some(routine),
            _ => None,
        }
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = Pointer> + use<> {
        (self.base..).take(self.routine().map_or(0, |routine| routine.nodes.len())).map(Pointer)
    }

    pub(crate) fn node(&self, value: Value) -> Option<Pointer> {
        Some(Pointer(self.base + self.routine()?.position(value)?))
    }
}

/// What is known of methods.
#[derive(Default)]
pub(crate) struct Codes {
    methods: FxHashMap<MethodId, Rc<MethodData>>,
    /// A frame whose code is not followed has no context.
    frames: FxHashMap<(MethodId, Option<Context>), Frame>,
    /// By class, or by package with `.*`: the names of methods, and what stands for them. Later ones win.
    replacements: FxHashMap<String, Vec<(String, Option<Handler>)>>,
    reached: FxHashSet<MethodId>,
    /// Routines that an earlier pass has read.
    pub(crate) read: FxHashMap<MethodId, Rc<Routine>>,
}

impl Codes {
    pub(super) fn replacement(&self, program: &Program, id: MethodId) -> Option<Handler> {
        let method = program.method(id);
        let class = match program.element_type(method.owner) {
            Some(_) => "[]".into(),
            None => program.type_name(method.owner),
        };
        let packages = class.match_indices('.').map(|(dot, _)| format!("{}.*", &class[..dot]));
        let rows = packages.chain([class.clone()]).filter_map(|name| self.replacements.get(&name));
        let rows: Vec<_> = rows.collect();
        let fits = |pattern: &str| match pattern.strip_suffix('*') {
            Some(start) => method.name.starts_with(start),
            None => *pattern == *method.name,
        };
        let found = rows.into_iter().flatten().rfind(|row| fits(&row.0))?;
        (!program.library().is_overruled(program, id)).then(|| found.1.clone())?
    }
}

impl Solver<'_> {
    /// Lets `handler` stand for some methods of a class, at each call apart. `names` are separated by
    /// spaces, and may end in `*`; so may the class, for a package and those below it. The nearest wins,
    /// then the latest, and a user's model wins over all. It must be called at the start.
    pub fn replace(
        &mut self,
        class: &str,
        names: &str,
        handler: impl Fn(&mut Solver, &Invocation) + 'static,
    ) {
        let handler: Handler = Rc::new(handler);
        let rows = self.codes.replacements.entry(class.into()).or_default();
        rows.extend(names.split_whitespace().map(|name| (name.into(), Some(handler.clone()))));
    }

    /// Undoes the replacement of the methods of a class that have a name.
    pub(crate) fn keep(&mut self, class: &str, name: &str) {
        self.codes.replacements.entry(class.into()).or_default().push((name.into(), None));
    }

    fn routine(&mut self, id: MethodId, is_platform: bool) -> Option<Rc<Routine>> {
        let (program, library) = (self.program, self.program.library());
        if let Some(known) = self.codes.read.get(&id) {
            return Some(known.clone());
        }
        let own = (!library.is_overruled(program, id)).then(|| library.own_code(program, id));
        let routine = match own.flatten() {
            Some(body) => Routine::read(program, id, &body, is_platform),
            None if is_platform
                && program.method(id).is_native
                && !library.is_overruled(program, id) =>
            {
                return None;
            }
            None => match program.code(id) {
                Code::Body(body) | Code::Model(body) => {
                    Routine::read(program, id, body, is_platform)
                }
                _ => return None,
            },
        };
        Some(self.codes.read.entry(id).or_insert(Rc::new(routine)).clone())
    }

    pub(crate) fn method_data(&mut self, id: MethodId) -> Rc<MethodData> {
        if let Some(known) = self.codes.methods.get(&id) {
            return known.clone();
        }
        let is_platform = self.is_platform(self.program.method(id).owner);
        let behaviour = match self.codes.replacement(self.program, id) {
            Some(handler) => Behaviour::Replaced(handler),
            None => self.routine(id, is_platform).map_or(Behaviour::Unseen, Behaviour::Routine),
        };
        let has_contexts = matches!(behaviour, Behaviour::Routine(_))
            && self.contexts.has_contexts(id)
            && (!is_platform || self.passes_carriers(id));
        let data = Rc::new(MethodData { id, behaviour, is_platform, has_contexts });
        self.codes.methods.entry(id).or_insert(data).clone()
    }

    /// A method as a call on a stand-in names it: its own code does not run.
    pub(super) fn method_data_without_code(&mut self, id: MethodId) -> Rc<MethodData> {
        let is_platform = self.method_data(id).is_platform;
        Rc::new(MethodData { id, behaviour: Behaviour::Unseen, is_platform, has_contexts: false })
    }

    pub(super) fn frame(&mut self, method: &Rc<MethodData>, context: Context) -> Frame {
        let has_code = matches!(method.behaviour, Behaviour::Routine(_));
        let next = Frame(self.frames.len() as u32);
        let frame =
            *self.codes.frames.entry((method.id, has_code.then_some(context))).or_insert(next);
        if frame != next {
            return frame;
        }
        self.codes.reached.insert(method.id);
        let base = self.graph.size().0 as u32;
        if let Behaviour::Routine(routine) = &method.behaviour {
            // The platform's containers are shared too widely for a mark to come out where it should.
            let is_closed = method.is_platform || self.heap.unmarked.contains(&method.id);
            let plain = match is_closed && self.heap.has_marks {
                true => self.objects.filter_for(Test::Marks(false)),
                false => Filter::NONE,
            };
            for admits in &routine.nodes {
                let filter = admits.clone().map(|own| self.objects.filter_for(Test::Types(own)));
                self.graph.add_node(filter.unwrap_or(plain));
            }
        }
        self.frames.push(FrameData { method: Some(method.clone()), context, base });
        self.news.push_back(News::Frame(frame));
        frame
    }

    pub(crate) fn is_reached(&self, method: MethodId) -> bool {
        self.codes.reached.contains(&method)
    }

    /// The method of a frame. The runtime, which calls the entries, has none.
    pub fn method(&self, frame: Frame) -> Option<MethodId> {
        self.frames[frame.index()].method.as_ref().map(|method| method.id)
    }

    /// Whether a frame is the platform's or the runtime's, and not the program's.
    pub fn is_in_platform(&self, frame: Frame) -> bool {
        self.frames[frame.index()].method.as_ref().is_none_or(|method| method.is_platform)
    }

    /// The pointer of a frame's argument, the receiver first. There is none for a number, or if the
    /// frame's code is not followed.
    pub fn parameter(&self, frame: Frame, position: usize) -> Option<Pointer> {
        let frame = &self.frames[frame.index()];
        frame.node(*frame.routine()?.parameters.get(position)?)
    }

    /// The pointer of what a frame returns.
    pub fn result(&self, frame: Frame) -> Option<Pointer> {
        let frame = &self.frames[frame.index()];
        frame.node(frame.routine()?.result?)
    }

    /// The pointer of the errors that leave a frame.
    pub(crate) fn thrown(&self, frame: Frame) -> Option<Pointer> {
        let frame = &self.frames[frame.index()];
        frame.node(frame.routine()?.thrown?)
    }

    /// Whether the code of a frame is followed.
    #[doc(hidden)]
    pub fn has_code(&self, frame: Frame) -> bool {
        self.frames[frame.index()].routine().is_some()
    }

    /// How the program's own code makes strings from others in a frame, where that takes no call.
    #[doc(hidden)]
    pub fn derivations(&self, frame: Frame) -> Vec<Derivation> {
        let frame = &self.frames[frame.index()];
        let texts = frame.routine().into_iter().flat_map(|routine| &routine.texts);
        let derivations = texts.filter_map(|text| {
            let (from, to) = (frame.node(text.from)?, frame.node(text.to)?);
            Some(Derivation { from, to, is_in_place: text.is_in_place })
        });
        derivations.collect()
    }

    /// States the constraints of a new frame.
    pub(super) fn instantiate(&mut self, id: Frame) {
        let frame = self.frames[id.index()].clone();
        let (Some(routine), Some(method)) = (frame.routine(), self.method(id)) else { return };
        let casts = routine.casts.iter().map(|cast| (cast.from, cast.to));
        for (from, to) in routine.copies.iter().copied().chain(casts) {
            if let (Some(from), Some(to)) = (frame.node(from), frame.node(to)) {
                self.flow(from, to);
            }
        }
        for &(value, made, at) in &routine.made {
            frame.node(value).into_iter().for_each(|to| self.make(id, (method, at), made, to));
        }
        let mut stated = FxHashSet::default();
        for &Access { place, value, is_store, .. } in &routine.accesses {
            let Some(value) = frame.node(value) else { continue };
            let (base, slot) = match place {
                _ if !stated.insert((place, value, is_store)) => continue,
                Place::Field(base, field) => (base, Slot::Field(field)),
                Place::Element(base) => (base, Slot::Element),
                Place::Static(field) => {
                    let field = self.static_field(field);
                    if is_store {
                        self.flow(value, field)
                    } else {
                        self.flow(field, value)
                    }
                    continue;
                }
            };
            match frame.node(base) {
                Some(base) if is_store => self.store(base, slot, value),
                Some(base) => self.load(base, slot, value),
                None => {}
            }
        }
        (0..routine.calls.len()).for_each(|position| self.add_written_call(id, position));
    }

    fn make(&mut self, frame: Frame, (method, at): (MethodId, Location), made: Made, to: Pointer) {
        let site = Site { method, at };
        let object = match made {
            Made::Object(class) => self.allocate_at(frame, Some(site), class),
            // Collections share such an array until they grow, which must not mix their elements.
            Made::Array(ty, 0) => self.object(Origin::Empty(site), ty),
            Made::Array(mut ty, dimensions) => {
                let outermost = self.allocate_at(frame, Some(site), ty);
                let mut array = outermost;
                for _ in 1..dimensions {
                    ty = self.program.element_type(ty).unwrap_or(ty);
                    let inner = self.allocate_at(frame, Some(site), ty);
                    let (base, value) = (self.pointer_to(array), self.pointer_to(inner));
                    self.store(base, Slot::Element, value);
                    array = inner;
                }
                outermost
            }
            Made::Literal(text) => self.object(Origin::Literal(text), self.types.string),
            Made::Class(ty) => self.class_object(ty),
            Made::Text => self.string(),
            Made::Unknown(ty) => {
                let unknown = self.unknown(ty);
                return self.flow(unknown, to);
            }
        };
        self.add(to, object);
    }
}
