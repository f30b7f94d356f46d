//! Starts the analysis: in entries, and in the initialisers and constructors that run unseen.

use std::rc::Rc;

use lisa_core::ir::{Location, Position};
use lisa_core::program::{MethodId, MethodKind, Role, TypeId};

use super::boundary::Inputs;
use super::danger::Danger;
use super::heap::{Heap, Key, Object};
use super::trace::Trace;
use super::value::{Class, May, Name, Value};
use super::{Engine, Event, Scope, Site};
use crate::entries::{self, Root};
use crate::specification::Nature;

impl Engine<'_> {
    pub(crate) fn run(&mut self, scope: Scope, roots: &[Root]) {
        self.scope = scope;
        self.sensitivity.roots.extend(roots.iter().map(|root| root.method));
        for root in roots {
            if scope != Scope::Nearby {
                self.initialise_class(root.class);
            }
            if scope == Scope::Web && self.program.method(root.method).has_receiver() {
                self.adopt(root.class);
            }
            self.start(root);
        }
        loop {
            self.settle();
            self.open_unwritten_fields();
            self.merge_cells();
            if self.contexts.is_settled() {
                return;
            }
        }
    }

    pub(super) fn initialise(&mut self, initialiser: MethodId) {
        if self.shared.initialised.insert(initialiser) && self.may_enter(initialiser) {
            self.start(&Root::plain(self.program, initialiser));
        }
    }

    pub(super) fn initialise_class(&mut self, class: TypeId) {
        self.program
            .hierarchy()
            .initialisers(self.program, class)
            .into_iter()
            .for_each(|own| self.initialise(own));
    }

    /// Allows for the objects of a class that unseen code has made, with any of its constructors.
    pub(super) fn adopt(&mut self, class: TypeId) {
        if !self.shared.adopted.insert(class) {
            return;
        }
        for root in entries::setup(self.program, self.application, self.matcher.table, class) {
            self.start(&root);
        }
    }

    fn start(&mut self, root: &Root) {
        let (program, method) = (self.program, self.program.method(root.method));
        let Some(cfg) = program.body(root.method).map(|body| body.cfg()) else { return };
        let depth = self.here.map_or(0, |here| self.contexts[here.context].depth + 1);
        let mut inputs = Inputs::default();
        if method.has_receiver() {
            let this = self.values.object(Name::Instances(root.class));
            let may = if root.item.is_none() && method.kind == MethodKind::Instance {
                May::FOREIGN
            } else {
                May::empty()
            };
            inputs.arguments.push(self.values.with_objects(Value::of(may), [this]));
        }
        for (position, &ty) in method.parameters.iter().enumerate() {
            let value = match root.item {
                None if !root.untrusted.contains(&position) => {
                    self.injected(ty, Name::Argument(root.method, position), true)
                }
                _ => {
                    let line = cfg
                        .location(Position::new(cfg.entry(), 0))
                        .line
                        .or_else(|| cfg.statements().find_map(|own| own.at.line));
                    let site = Site { method: root.method, at: Location::new(0, line) };
                    let held = program.hierarchy().type_arguments(program, root.method, position);
                    let holds_numbers = !held.is_empty()
                        && !self.application.is_own(ty)
                        && held.into_iter().all(|own| self.is_harmless(own));
                    let trace = (root.untrusted.contains(&position) && !holds_numbers).then(|| {
                        self.values.traces.step(Trace::default(), site, Event::Parameter(position))
                    });
                    self.parameter(&mut inputs.heap, position, ty, trace)
                }
            };
            inputs.arguments.push(value);
        }
        let id = self.contexts.add_root(root.method, depth);
        (self.contexts[id].inputs, self.contexts[id].reply) = (Rc::new(inputs), root.reply);
        if self.is_far() {
            self.make_coarse(id);
        }
        self.refresh(id);
    }

    /// What a framework passes to an entry for one request. It is untrusted if it has a trace.
    fn parameter(
        &mut self,
        heap: &mut Heap,
        position: usize,
        ty: TypeId,
        trace: Option<Trace>,
    ) -> Value {
        let danger = if self.is_harmless(ty) { Danger::RAW.as_number() } else { Danger::RAW };
        let origin =
            trace.map(|trace| Value { danger, trace, ..Value::default() }).unwrap_or_default();
        let mut value = self.unknown(ty).from(origin);
        let is_concrete = self.program.hierarchy().role(self.program, ty) == Role::Concrete;
        let (class, mut object) = match () {
            () if self.may_be_container(ty) => {
                (Class::Open, Object { is_many: true, ..Object::default() })
            }
            () if danger == Danger::RAW
                && trace.is_some()
                && is_concrete
                && self.application.implementors(ty) == [ty] =>
            {
                (Class::Own(ty), Object::default())
            }
            () => return value,
        };
        if class != Class::Open {
            object.cells = vec![(Key::OtherFields, value), (Key::Rest, value)];
            value = Value::null();
        }
        let id = self.values.object(Name::Local(0, position as u32, class));
        // The only output that a framework has to give is the response.
        if let Some(page) = self
            .matcher
            .table
            .slot("page")
            .filter(|_| self.matcher.nature(ty) == Some(Nature::Output))
        {
            object.set(Key::Slot(page), self.values.reference(id));
        }
        heap.set(id, object);
        self.values.with_objects(value, [id])
    }
}
