//! What code does that has neither a body nor a specification: it passes on all that it is given.

use lisa_core::program::{MethodKind, Primitive, TypeId};
use rustc_hash::FxHashSet;

use super::heap::{Heap, Key};
use super::sensitivity::Callee;
use super::transfers::Invocation;
use super::value::{Class, Identity, May, Name, ObjectId, Set, Value};
use super::{Engine, Event};
use crate::specification::Nature;

/// A method whose name starts so is taken to keep its arguments, whatever it returns.
const KEEPING: [&str; 11] = [
    "set", "add", "put", "append", "write", "push", "offer", "insert", "with", "register", "drain",
];

impl Engine<'_> {
    /// The danger of all that values hold, in the fields of the input's objects too.
    pub(super) fn deep(&mut self, heap: &Heap, values: &[Value]) -> Value {
        let (mut all, mut pending, mut seen) =
            (Value::plain(), values.to_vec(), FxHashSet::default());
        let given: Vec<_> = values.iter().flat_map(|&value| self.places(heap, value).1).collect();
        while let Some(value) = pending.pop() {
            if value.danger.has_characters() {
                all = self.values.mix([all, value]);
            }
            for id in self.values.objects(value).into_iter().filter(|&id| seen.insert(id)) {
                let mut cells = match (self.values.class(id), heap.get(id)) {
                    (Class::Own(class), _) if self.application.is_closure(class) => continue,
                    (_, Some(object)) => object.cells.clone(),
                    _ => [Key::All, Key::Keys, Key::KeysOf, Key::OtherFields]
                        .map(|key| (key, self.read_cell(id, key)))
                        .into(),
                };
                // The fields of shared objects lead everywhere, so only those of a given one count.
                if let Name::Instances(class) = self.values.name(id)
                    && given.contains(&id)
                {
                    let (holder, owners) =
                        (self.values.object(Name::Fields), self.application.own_supertypes(class));
                    let mut fields: Vec<_> = owners
                        .into_iter()
                        .flat_map(|own| self.program.hierarchy().fields(self.program, own))
                        .collect();
                    fields.retain(|&field| !self.program.field(field).is_static);
                    cells.extend(fields.into_iter().map(|field| {
                        (Key::Field(field), self.read_cell(holder, Key::Field(field)))
                    }));
                }
                cells.retain(|cell| match cell.0 {
                    Key::Field(field) => !self.is_harmless(self.program.field(field).ty),
                    key => !matches!(key, Key::Slot(_) | Key::Size),
                });
                pending.extend(cells.into_iter().map(|cell| cell.1));
            }
        }
        all
    }

    /// The objects of a value, and all those that `next` leads to from objects of libraries.
    pub(super) fn closure(
        &mut self,
        value: Value,
        mut next: impl FnMut(&mut Self, Value) -> Value,
    ) -> Value {
        let mut all = Value { objects: value.objects, ..Value::default() };
        loop {
            let more = next(self, all);
            let objects = [all, more].map(|own| self.values.objects(own)).concat();
            let grown = self.values.with_objects(all, objects);
            if std::mem::replace(&mut all, grown) == grown {
                return all;
            }
        }
    }

    /// An object, and those that get what is written to it.
    pub(super) fn wrapping(&mut self, heap: &Heap, value: Value) -> Value {
        self.closure(value, |engine, all| engine.read(heap, all, Key::Wrapped))
    }

    pub(super) fn absorb(&mut self, heap: &mut Heap, into: Value, value: Value) {
        let all = self.wrapping(heap, into);
        self.write_anywhere(heap, all, value);
    }

    pub(super) fn only(&mut self, value: Value, keeps: impl Fn(&Self, ObjectId) -> bool) -> Value {
        let mut objects = self.values.objects(value);
        objects.retain(|&mut id| keeps(self, id));
        self.values.with_objects(Value::default(), objects)
    }

    pub(super) fn is_closure(&self, id: ObjectId) -> bool {
        matches!(self.values.class(id), Class::Own(class) if self.application.is_closure(class))
    }

    /// The lambdas in a value, and those that unseen code has put inside it.
    pub(super) fn closures_in(&mut self, heap: &Heap, value: Value) -> Value {
        let all = self.closure(value, |engine, all| {
            let open =
                engine.only(all, |engine, id| !matches!(engine.values.class(id), Class::Own(_)));
            engine.read(heap, open, Key::Rest)
        });
        self.only(all, Self::is_closure)
    }

    /// Calls the input's functions any number of times, as a library would, and gives their results.
    /// With `is_fed_back`, those can be arguments too.
    pub(super) fn call_back(
        &mut self,
        heap: &mut Heap,
        functions: Value,
        given: &[Value],
        is_fed_back: bool,
    ) -> Value {
        let closures = self.closures_in(heap, functions);
        let functions = self.values.join(functions, closures);
        let mut targets = Vec::new();
        for id in self.values.objects(functions) {
            if let Class::Own(class) = self.values.class(id) {
                targets.extend(
                    self.callbacks(class)
                        .iter()
                        .filter(|&&own| self.may_enter(own))
                        .map(|&own| (own, id)),
                );
            }
        }
        let (mut given, mut results) = (given.to_vec(), Value::default());
        while !targets.is_empty() && !given.iter().any(Value::is_nothing) {
            let (mut after, any) = (heap.clone(), self.values.join_all(given.iter().copied()));
            let returned =
                self.either(&mut after, targets.iter().copied(), |engine, heap, (method, this)| {
                    let mut arguments = vec![engine.values.reference(this)];
                    let parameters = &engine.program.method(method).parameters;
                    for (position, &ty) in parameters.iter().enumerate() {
                        let value = match given
                            .get(position)
                            .filter(|_| given.len() == parameters.len() && !is_fed_back)
                        {
                            Some(&value) => value,
                            None => {
                                let unknown = engine.unknown(ty);
                                engine.values.join(any, unknown).anonymous()
                            }
                        };
                        arguments.push(engine.as_type(value, ty));
                    }
                    engine.call_own(heap, Callee::Method(method), &arguments)
                });
            let result = returned.map(|own| own.value.anonymous()).unwrap_or_default();
            results = self.values.join(results, result);
            // The identities of one run say nothing of the next.
            let number = self.here().number;
            after.update(|value| {
                self.values
                    .relabel(value, |old| if old.site() == number { Identity::NONE } else { old })
            });
            let mut has_changed = heap.join(&after, |a, b| self.values.widen(a, b));
            for value in given.iter_mut().filter(|_| is_fed_back) {
                let grown = self.values.widen(*value, results);
                has_changed |= std::mem::replace(value, grown) != grown;
            }
            if !has_changed || self.is_cut_short {
                break;
            }
        }
        results
    }

    /// The objects that unseen code is taken to hold on to. It has read the shared ones of libraries, and
    /// is run again when they change.
    fn retained(&mut self, values: &[Value]) -> Value {
        let all = self
            .values
            .join_all(values.iter().map(|own| Value { objects: own.objects, ..Value::default() }));
        self.only(all, |engine, id| {
            matches!(engine.values.name(id), Name::Local(..) | Name::Instances(_))
        })
    }

    /// Whether unseen code that is given a value of this type is apt to write to it.
    pub(super) fn is_output(&mut self, ty: TypeId) -> bool {
        let element = self.program.element_type(ty).and_then(TypeId::primitive);
        matches!(element, Some(Primitive::Char | Primitive::Byte))
            || self.matcher.nature(ty) == Some(Nature::Output)
    }

    pub(super) fn call_unseen(&mut self, heap: &mut Heap, call: &mut Invocation) {
        let (method, is_result_used) = (self.program.method(call.method), self.here().is_used);
        let may_keep =
            !is_result_used || KEEPING.iter().any(|start| method.name.starts_with(start));
        let (mut given, mut functions, mut outputs) =
            (Vec::new(), Value::default(), Value::default());
        for (&value, &ty) in call.arguments.iter().zip(&method.parameters) {
            if self.is_harmless(ty) {
                continue;
            }
            given.push(value);
            // Only an object that is given as more than an `Object` is there to be called.
            let is_used = !self.program.hierarchy().is_root(ty) && !self.application.is_own(ty);
            let own = self.only(value, |engine, id| is_used || engine.is_closure(id));
            functions = self.values.join(functions, own);
            let library =
                self.only(value, |engine, id| !matches!(engine.values.class(id), Class::Own(_)));
            if self.is_output(ty) {
                outputs = self.values.join(outputs, library);
            }
            self.disturb(heap, library);
            // It may set by reflection the fields that nothing else has.
            let beans =
                self.only(value, |engine, id| engine.values.is_local(id) && !engine.is_closure(id));
            let beans =
                self.only(beans, |engine, id| matches!(engine.values.class(id), Class::Own(_)));
            self.write(
                heap,
                Value { may: May::FOREIGN, ..beans },
                Key::OtherFields,
                Value::foreign(),
            );
        }
        for (position, &ty) in method.parameters.iter().enumerate().filter(|_| may_keep) {
            if method.kind != MethodKind::Constructor
                && self.matcher.nature(ty) == Some(Nature::Container)
            {
                let (before, after) =
                    (&call.arguments[..position], &call.arguments[position + 1..]);
                let others = self.deep(heap, &[before, after, call.this.as_slice()].concat());
                let others = Value::foreign().from(self.after(others, Event::Kept(call.method)));
                self.write_anywhere(heap, call.arguments[position], others);
            }
        }
        // An object of the input is the receiver because it inherits the method, which cannot see its fields.
        let receiver = call.this.unwrap_or_default();
        let held = [
            self.elements(heap, receiver),
            self.read(heap, receiver, Key::Keys),
            Value::plain().from(receiver),
        ];
        let kept = self.closures_in(heap, held[0]);
        let functions = self.values.join(functions, kept);
        let all = [&given[..], &held].concat();
        let mut origin = self.deep(heap, &all);
        let objects = self.retained(&all);
        let mut pool = Value { objects: objects.objects, ..Value::foreign().from(origin) };
        if functions.objects != Set::EMPTY {
            let inner = self.elements(heap, objects);
            let arguments = self.values.join(pool, inner);
            let results = self.call_back(heap, functions, &[arguments], true);
            origin = self.deep(heap, &[&all[..], &[results]].concat());
            pool = self.values.join(pool, results).from(origin);
            given.push(results);
        }
        let origin = self.after(origin, Event::Through(call.method));
        let pool = self.values.vary(pool).from(origin).anonymous();

        self.absorb(heap, outputs, Value::foreign().from(origin));
        let is_fluent = call.result_type.is_some()
            && [call.receiver_type, Some(method.owner)].contains(&call.result_type);
        if may_keep || is_fluent {
            self.disturb(heap, receiver);
            if method.kind == MethodKind::Constructor {
                // It may be a map that takes different keys for one.
                self.shuffle(heap, receiver);
            }
            let own = self.deep(heap, &given);
            let own = Value::foreign().from(self.after(own, Event::Kept(call.method)));
            let own = Value { objects: self.retained(&given).objects, ..own };
            self.absorb(heap, receiver, own);
            if outputs.objects != Set::EMPTY {
                self.write(heap, receiver, Key::Wrapped, outputs);
            }
        }
        // A method that the input declares and does not implement can throw the input's own errors.
        let may =
            if self.application.is_own(method.owner) { Value::foreign() } else { Value::plain() };
        call.thrown = may.from(origin);
        let Some(ty) = call.result_type else { return };
        call.result = self.made_from(heap, ty, origin);
        if !self.is_plain(ty) {
            self.write_anywhere(heap, call.result, pool);
            if outputs.objects != Set::EMPTY {
                self.write(heap, call.result, Key::Wrapped, outputs);
            }
            // It may be an object that the method was given, or one from inside such an object.
            let inner = self.elements(heap, Value { may: May::empty(), ..pool });
            let near = self.values.join(pool, inner);
            let is_any = self.program.hierarchy().is_root(ty);
            let near = self.only(near, |engine, id| {
                is_any || matches!(engine.values.class(id), Class::Own(_))
            });
            let near = self.catchable(near, ty);
            let this = if is_fluent {
                Value { objects: receiver.objects, ..Value::default() }
            } else {
                Value::default()
            };
            call.result = self.values.join_all([call.result, near, this]);
        }
    }

    /// Allows for unseen code that reorders an object of a library, and puts trusted values in it.
    fn disturb(&mut self, heap: &mut Heap, objects: Value) {
        let (local, shared) = self.places(heap, objects);
        let own = self.values.with_objects(Value::default(), local.iter().copied());
        self.write_anywhere(heap, own, Value::foreign());
        let mut lists: Vec<_> = local
            .into_iter()
            .filter(|&id| heap.get(id).is_some_and(|own| own.cell(Key::Size).is_some()))
            .collect();
        lists.extend(shared.into_iter().filter(|&id| !self.read_cell(id, Key::Size).is_nothing()));
        let lists = self.values.with_objects(Value::default(), lists);
        self.shuffle(heap, lists);
    }
}
