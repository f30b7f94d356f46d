//! Carries values and objects into a callee and back. The callee knows them by their order alone, so
//! that callers who pass the same shapes share its context.

use std::rc::Rc;

use super::contexts::ContextId;
use super::exits::Exit;
use super::heap::{Heap, Key, Object};
use super::trace::{Passing, Trace};
use super::value::{Atom, Identity, Name, ObjectId, Set, Value};
use super::{Engine, Returned};

/// The numbers below this are for the objects that a statement makes itself.
const FIRST_RETURNED: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Inputs {
    pub(super) arguments: Vec<Value>,
    pub(super) heap: Heap,
}

/// What the callee's numbers stand for in one caller.
#[derive(Default)]
pub(super) struct Crossing {
    objects: Vec<ObjectId>,
    identities: Vec<Identity>,
    traces: Vec<Trace>,
}

impl Crossing {
    fn note_traces(&mut self, inputs: &Inputs) {
        let trace =
            |value: Value| if value.danger.is_none() { Trace::default() } else { value.trace };
        self.traces = inputs.arguments.iter().copied().map(trace).collect();
        self.traces.extend(
            inputs.heap.iter().flat_map(|(_, object)| &object.cells).map(|cell| trace(cell.1)),
        );
    }
}

fn position_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|own| *own == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

impl Engine<'_> {
    /// The running call of a context, for traces.
    pub(super) fn passing(&self, crossing: &Crossing, context: ContextId) -> Rc<Passing> {
        let is_seen = self.contexts[self.here().context].overriding.is_none();
        let call = is_seen.then(|| (self.here().site, self.contexts[context].method));
        Rc::new(Passing { context, call, given: crossing.traces.clone() })
    }

    fn renamed(&mut self, value: Value, names: &[(ObjectId, ObjectId)]) -> Value {
        if value.objects == Set::EMPTY || names.is_empty() {
            return value;
        }
        let new =
            |old: ObjectId| names.iter().find(|pair| pair.0 == old).map_or(old, |pair| pair.1);
        self.values.with_objects(value, self.values.objects(value).into_iter().map(new))
    }

    /// A value without the constants that are apt to differ from call to call.
    fn generalised(&self, value: Value) -> Value {
        let is_particular = |atom: &Atom| matches!(atom, Atom::Word(_) | Atom::Integer(..0 | 2..));
        if self.values.atoms(value).any(is_particular) { self.values.vary(value) } else { value }
    }

    /// The inputs of a callee that is given these objects.
    pub(super) fn enter(
        &mut self,
        heap: &Heap,
        arguments: &[Value],
        objects: &[ObjectId],
        keeps_constants: bool,
    ) -> (Inputs, Crossing) {
        let mut crossing = Crossing { objects: objects.into(), ..Crossing::default() };
        let name = |(&old, number)| {
            (old, self.values.object(Name::Local(0, number, self.values.class(old))))
        };
        let names: Vec<_> = objects.iter().zip(0..).map(name).collect();
        let mut carry = |value: Value, is_exact: bool| {
            let value = if value.danger.is_none() { value.anonymous() } else { value };
            let value = self
                .values
                .relabel(value, |old| Identity::new(0, position_in(&mut crossing.identities, old)));
            let value = self.renamed(value, &names);
            if is_exact { value } else { self.generalised(value) }
        };
        let mut inputs = Inputs {
            arguments: arguments.iter().map(|&value| carry(value, keeps_constants)).collect(),
            heap: Heap::default(),
        };
        for (old, new) in names.iter().filter_map(|&(old, new)| Some((heap.get(old)?, new))) {
            let cell = |&(key, value): &(Key, Value)| {
                (key, carry(value, keeps_constants || matches!(key, Key::Slot(_) | Key::Size)))
            };
            inputs.heap.set(
                new,
                Object {
                    cells: old.cells.iter().map(cell).collect(),
                    is_many: old.is_many,
                    is_written: false,
                },
            );
        }
        crossing.note_traces(&inputs);
        (inputs, crossing)
    }

    /// The inputs of a callee that other callers share, and to whom the objects therefore escape.
    pub(super) fn enter_shared(
        &mut self,
        heap: &mut Heap,
        arguments: &[Value],
        place: impl Fn(usize) -> Name,
    ) -> (Inputs, Crossing) {
        let mut crossing = Crossing {
            identities: arguments.iter().map(|value| value.identity).collect(),
            ..Crossing::default()
        };
        let carry = |(position, &value): (usize, &Value)| {
            let value = self.escape(heap, value, place(position));
            Value { identity: Identity::new(0, position), ..value }
        };
        let inputs = Inputs {
            arguments: arguments.iter().enumerate().map(carry).collect(),
            heap: Heap::default(),
        };
        crossing.note_traces(&inputs);
        (inputs, crossing)
    }

    /// Inputs whose ways start at the callee.
    pub(super) fn as_given(&mut self, inputs: &Inputs, passing: &Rc<Passing>) -> Inputs {
        let mut slots = 0..;
        let mut give = |value: Value| match slots.next().filter(|_| !value.danger.is_none()) {
            Some(slot) => Value { trace: self.values.traces.given(passing, slot), ..value },
            None => value,
        };
        let mut given = Inputs {
            arguments: inputs.arguments.iter().copied().map(&mut give).collect(),
            heap: Heap::default(),
        };
        for (id, object) in inputs.heap.iter() {
            let cells = object.cells.iter().map(|&(key, value)| (key, give(value))).collect();
            given.heap.set(id, Object { cells, ..*object });
        }
        given
    }

    /// Applies what a callee did to the caller's objects.
    pub(super) fn leave(
        &mut self,
        heap: &mut Heap,
        exit: &Exit,
        crossing: &Crossing,
        passing: &Rc<Passing>,
    ) -> Returned {
        self.steps += exit.heap.len() as u64;
        let (mut names, mut made) = (Vec::new(), FIRST_RETURNED as u32);
        for (old, _) in exit.heap.iter() {
            names.push(match self.values.name(old) {
                Name::Local(0, number, _) => (old, crossing.objects[number as usize]),
                _ => {
                    made += 1;
                    (
                        old,
                        self.values.object(Name::Local(
                            self.here().number,
                            made,
                            self.values.class(old),
                        )),
                    )
                }
            });
        }
        let mut fresh: Vec<(Identity, Identity)> = Vec::new();
        let mut carry = |engine: &mut Self, value: Value, is_result: bool| {
            if value.identity.site() > 0 && fresh.iter().all(|pair| pair.0 != value.identity) {
                fresh.push((value.identity, engine.new_identity()));
            }
            let mut value = engine.values.relabel(value, |old| match old.given() {
                Some(number) => crossing.identities.get(number).copied().unwrap_or_default(),
                None => {
                    fresh.iter().find(|pair| pair.0 == old).map_or(Identity::NONE, |pair| pair.1)
                }
            });
            if !value.danger.is_none() {
                value.trace = engine.values.traces.leave(value.trace, passing, is_result);
            }
            engine.renamed(value, &names)
        };
        let value = carry(self, exit.value, true);
        for ((old, object), &(_, new)) in exit.heap.iter().zip(&names) {
            let is_given = self.values.is_given(old);
            if object.is_written || !is_given {
                let cells = object
                    .cells
                    .iter()
                    .map(|&(key, value)| (key, carry(self, value, false)))
                    .collect();
                let object = Object { cells, is_many: object.is_many, is_written: true };
                if is_given {
                    heap.set(new, object)
                } else {
                    heap.add(&mut self.values, new, object)
                }
            }
        }
        let limit = |&(given, limit): &(Identity, _)| {
            Some((*crossing.identities.get(given.given()?)?, limit))
        };
        Returned {
            value,
            limits: exit
                .limits
                .iter()
                .filter_map(limit)
                .filter(|own| own.0 != Identity::NONE)
                .collect(),
        }
    }
}
