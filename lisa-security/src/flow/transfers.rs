//! Runs what the specifications say of a call.

use lisa_core::ir::{Call, Cmp};
use lisa_core::program::{MethodId, MethodKind, Program, TypeId};

use super::conditions::OF_HOSTS;
use super::danger::Danger;
use super::heap::{Heap, Key};
use super::value::{Atom, Class, Identity, Limits, May, Name, Set, Value};
use super::{Engine, Event, Returned};
use crate::rules::Flaw;
use crate::specification::{Behaviour, Effect, Function, Selector, Source, Term};

/// A call of a library's method, and what has come of it so far.
pub(super) struct Invocation<'v> {
    pub(super) method: MethodId,
    pub(super) this: Option<Value>,
    pub(super) arguments: &'v [Value],
    pub(super) receiver_type: Option<TypeId>,
    pub(super) result_type: Option<TypeId>,

    pub(super) result: Value,
    pub(super) thrown: Value,
    /// The new object that is the result, once a part of it is named.
    made: Option<Value>,
    limits: Limits,
    /// Whether a cell that holds constants is taken to hold nothing else.
    pub(super) is_hopeful: bool,
}

impl<'v> Invocation<'v> {
    pub(super) fn new(program: &Program, call: &Call, arguments: &'v [Value]) -> Self {
        let method = program.method(call.method);
        let (this, arguments) =
            arguments.split_at(usize::from(method.has_receiver()).min(arguments.len()));
        Invocation {
            method: call.method,
            this: this.first().copied(),
            arguments,
            receiver_type: call.receiver,
            result_type: method.result,

            result: Value::default(),
            thrown: Value::default(),
            made: None,
            limits: Limits::new(),
            is_hopeful: false,
        }
    }
}

impl Engine<'_> {
    pub(super) fn call_library(
        &mut self,
        heap: &mut Heap,
        behaviour: &Behaviour,
        mut call: Invocation,
    ) -> Returned {
        let method = self.program.method(call.method);
        let receiver = call.this.unwrap_or_default();
        let makes_value = method.kind == MethodKind::Constructor && self.is_plain(method.owner);
        if makes_value {
            (call.this, call.result_type) = (None, Some(method.owner));
        }
        let mut has_result = false;
        match behaviour.effect {
            // A method that passes nothing on still calls the lambdas that it is given.
            Some(Effect::Transfer(flows)) if flows.is_empty() => {
                let given = call
                    .arguments
                    .iter()
                    .map(|own| Value { objects: own.objects, ..Value::default() });
                let given = self.values.join_all(given);
                let closures = self.only(given, Self::is_closure);
                self.call_back(heap, closures, &[], false);
            }
            Some(Effect::Transfer(flows)) => {
                for flow in flows {
                    let value = self.term(heap, &mut call, &flow.from);
                    if let Some(place) = &flow.to {
                        has_result |= matches!(place, Term::Result);
                        let value = self.after(value, Event::Through(call.method));
                        self.assign(heap, &mut call, place, value);
                    }
                }
            }
            Some(Effect::Sanitiser(value, flaws)) => {
                let value = self.term(heap, &mut call, value);
                let clean = self
                    .text_of(heap, &[value])
                    .with_danger(|own| own.without(Danger::kinds(flaws)));
                let clean = self.after(clean, Event::Through(call.method));
                call.result =
                    call.result_type.map(|ty| self.made_from(heap, ty, clean)).unwrap_or_default();
            }
            _ if behaviour.sources.is_empty() => self.call_unseen(heap, &mut call),
            _ => {}
        }
        for Source { place, is_normalised } in behaviour.sources.iter().copied() {
            let gone = if *is_normalised { Danger::UNTESTED } else { Danger::NONE };
            let data = Value::raw().with_danger(|own| own.without(gone));
            let data = self.after(Value::foreign().from(data), Event::Source(call.method));
            let data = match (place, call.result_type) {
                (Term::Result, Some(TypeId::INT)) => Value::plain().from(data),
                (Term::Result, Some(ty)) => self.made_from(heap, ty, data),
                _ => data,
            };
            self.assign(heap, &mut call, place, data);
        }
        if !call.thrown.is_nothing() {
            self.raised.push((call.thrown.anonymous(), heap.clone()));
        }
        let value = self.values.join(call.result, call.made.unwrap_or_default());
        let value = match call.result_type {
            Some(ty) if value.is_nothing() && (!has_result || ty.primitive().is_some()) => {
                self.made_from(heap, ty, value)
            }
            Some(ty) if value.may.contains(May::FOREIGN) && value.objects == Set::EMPTY => {
                let made = self.made_from(heap, ty, Value::default());
                self.as_type(Value { objects: made.objects, ..value }, ty)
            }
            Some(ty) => self.as_type(value, ty),
            None => Value::default(),
        };
        let is_inherited = self
            .values
            .objects(receiver)
            .iter()
            .any(|&id| matches!(self.values.class(id), Class::Own(_)));
        if makes_value && is_inherited {
            self.write_anywhere(heap, receiver, value);
            return Value::default().into();
        }
        Returned { value, limits: call.limits }
    }

    fn assign(&mut self, heap: &mut Heap, call: &mut Invocation, place: &Term, value: Value) {
        match place {
            _ if value.is_nothing() => {}
            Term::Result => call.result = self.values.join(call.result, value),
            Term::Thrown => call.thrown = self.values.mix([call.thrown, value]),
            Term::Select(parts) => {
                let base = self.term(heap, call, &parts.0);
                match &parts.1 {
                    Selector::Any => self.write_anywhere(heap, base, value),
                    Selector::Fields => self.write_fields(heap, base, Value::foreign().from(value)),
                    Selector::At(key) => {
                        let key = self.term(heap, call, key);
                        self.write_at(heap, base, key, value);
                    }
                    other => self.write(heap, base, cell(other), value),
                }
            }
            _ => {
                let base = self.term(heap, call, place);
                self.absorb(heap, base, value);
            }
        }
    }

    pub(super) fn term(&mut self, heap: &mut Heap, call: &mut Invocation, term: &Term) -> Value {
        let (program, parameters) = (self.program, &self.program.method(call.method).parameters);
        match term {
            Term::This => call.this.unwrap_or_default(),
            Term::Argument(position) => call.arguments.get(*position).copied().unwrap_or_default(),
            Term::Arguments(wanted) => {
                let mut all = Value::default();
                for (&value, &ty) in call.arguments.iter().zip(parameters) {
                    let is_wanted = wanted.as_ref().map_or_else(
                        || !self.is_harmless(ty),
                        |name| *name == program.simple_type_name(ty),
                    );
                    all = if is_wanted { self.values.join(all, value) } else { all };
                }
                all
            }
            Term::Result => {
                *call.made.get_or_insert_with(|| self.allocate(heap, 0, Class::Library))
            }
            Term::Thrown => call.thrown,
            Term::Unknown => Value::foreign(),
            Term::Null => Value::null(),
            Term::Integer(number) => self.values.number(*number),
            Term::Text(text) => self.values.text(text),
            Term::Store(name) => {
                let store = self.values.object(Name::Store(*name));
                self.values.reference(store)
            }
            Term::Select(parts) => {
                let base = self.term(heap, call, &parts.0);
                match &parts.1 {
                    Selector::Any => self.iterated(heap, base),
                    Selector::Fields => self.deep(heap, &[base]),
                    Selector::At(key) => {
                        let key = self.term(heap, call, key);
                        self.read_at(heap, base, key)
                    }
                    other => match self.read(heap, base, cell(other)) {
                        own if call.is_hopeful && own.atoms != Set::EMPTY => {
                            Value { atoms: own.atoms, ..Value::default() }
                        }
                        own => own,
                    },
                }
            }
            Term::Apply(function, operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|operand| self.term(heap, call, operand)).collect();
                self.apply(heap, call, *function, &operands)
            }
        }
    }

    /// What a function that may be a library's gives for some arguments.
    fn call_function(
        &mut self,
        heap: &mut Heap,
        function: Value,
        given: &[Value],
        is_fed_back: bool,
    ) -> Value {
        let result = self.call_back(heap, function, given, is_fed_back);
        let is_seen = |id| matches!(self.values.class(id), Class::Own(_));
        if !function.may.intersects(May::OTHER)
            && self.values.objects(function).into_iter().all(is_seen)
        {
            return result;
        }
        let made = Value::foreign().from(self.deep(heap, &[given, &[function]].concat()));
        self.values.join_all(given.iter().copied().chain([result, made]))
    }

    pub(super) fn derived(&mut self, whole: Value, flaws: &[Flaw]) -> Value {
        match whole.danger.is_none() {
            true => Value::plain(),
            false => Value {
                may: May::NULL,
                ..self.values.one_of([Atom::Part(whole.identity, Danger::kinds(flaws))]).from(whole)
            },
        }
    }

    fn apply(
        &mut self,
        heap: &mut Heap,
        call: &mut Invocation,
        function: Function,
        operands: &[Value],
    ) -> Value {
        use Function as F;
        let [first, second, third] =
            [0, 1, 2].map(|position| operands.get(position).copied().unwrap_or_default());
        // A matcher has the danger and the identity of its text, and the constants of its pattern.
        let (subject, pattern) = (
            Value { identity: first.identity, ..Value::plain().from(first) },
            Value { objects: Set::EMPTY, ..first },
        );
        match function {
            F::Text => return self.text_of(heap, operands),
            F::Part => return self.text_of(heap, operands).with_danger(Danger::released),
            F::String => return self.string_of(heap, first),
            F::Deep => return Value::foreign().from(self.deep(heap, operands)),
            F::Decoded => return self.text_of(heap, operands).with_danger(Danger::decoded),
            F::Character => {
                let inside = self.elements(heap, first);
                return self.values.mix([first, inside]).with_danger(Danger::as_character);
            }
            F::Concat => {
                let parts: Vec<_> = operands
                    .iter()
                    .map(|&own| {
                        if self.values.integer(own).is_some() {
                            own
                        } else {
                            self.string_of(heap, own)
                        }
                    })
                    .collect();
                return self.concat(&parts);
            }
            F::Format => return self.format(heap, first, second),
            F::Replaced => return self.replaced(first, second, third),
            F::Or
                if first.may.contains(May::NULL) && !second.is_nothing() || first.is_nothing() =>
            {
                return self.values.join(Value { may: first.may - May::NULL, ..first }, second);
            }
            F::Or => return first,
            F::Either => return self.values.join_all(operands.iter().copied()),
            F::Clone => return self.duplicate(heap, first),
            F::When => return if self.values.integer(first) == Some(1) { second } else { third },
            F::Redirects => {
                return self.values.number(self.values.shape(first).contains(May::REDIRECT).into());
            }
            F::Rooted if first.danger.meets(Danger::mark(b'/'.into())) => return first,
            F::Rooted => {}
            F::Wrapping => return self.wrapping(heap, first),
            F::Call => return self.call_function(heap, first, &operands[1..], false),
            F::Repeat => return self.call_function(heap, first, &operands[1..], true),
            F::Passing => {
                let element = Value { identity: self.new_identity(), ..second };
                let (test, zero) =
                    (self.call_function(heap, first, &[element], false), self.values.number(0));
                let limits = self.judge_number(test, Cmp::Ne, zero).unwrap_or_default();
                let own = limits
                    .iter()
                    .filter(|own| own.0 == element.identity && own.0 != Identity::NONE);
                return own.fold(second, |value, own| value.with_danger(|all| all & own.1));
            }
            F::Append if second.is_nothing() => {}
            F::Append => {
                let element = self.after(second, Event::Through(call.method));
                self.append(heap, first, element);
            }
            F::Insert => {
                let element = self.after(third, Event::Through(call.method));
                self.insert(heap, first, second, element);
            }
            F::Remove => return self.remove(heap, first, second),
            F::Last => return self.last(heap, first),
            F::Shuffle => self.shuffle(heap, first),
            F::Copy => self.copy(heap, first, second),
            F::Clear => self.clear(heap, first),
            F::Matches => {
                let text = if first.objects == Set::EMPTY { first } else { Value::plain() };
                let limits =
                    [true, false].map(|outcome| self.judge_match(text, second, false, outcome));
                let is_null = first.may.contains(May::NULL).then(Limits::new);
                let [yes, no] = limits;
                return self.outcomes([yes, no.or(is_null)]);
            }
            F::Matcher => {
                let (text, made) =
                    (self.string_of(heap, first), self.term(heap, call, &Term::Result));
                return Value {
                    objects: made.objects,
                    identity: text.identity,
                    ..second.from(text)
                };
            }
            F::Matched | F::Found => {
                let limits = [true, false].map(|outcome| {
                    self.judge_match(subject, pattern, function == F::Found, outcome)
                });
                // After a reset, a region or an earlier search, the outcome is not about the whole text.
                let is_fresh = self
                    .single(heap, first)
                    .and_then(|id| heap.get(id))
                    .is_some_and(|own| own.cell(Key::Shuffled).is_none());
                if function == F::Found {
                    self.shuffle(heap, first);
                }
                return if is_fresh { self.outcomes(limits) } else { Value::plain() };
            }
            F::Group => {
                let (text, limit) = (self.text_of(heap, operands), self.limit_of_match(pattern));
                return text.with_danger(|own| own.released() & limit);
            }
            F::Among | F::Alike => {
                let mut limits = Limits::new();
                for (subject, allowed) in [(first, second), (second, first)]
                    .into_iter()
                    .take(1 + usize::from(function == F::Alike))
                {
                    let allowed = self.deep(heap, &[allowed]);
                    limits.extend(self.limit(subject, allowed.danger));
                }
                return self.outcomes([Some(limits), Some(Limits::new())]);
            }
            F::Canonical => return self.derived(first, &[Flaw::Path]),
            F::Host => return self.derived(first, &OF_HOSTS),
            F::Within => {
                return self.outcomes([Some(self.within(first, second)), Some(Limits::new())]);
            }
            F::Assume => {
                let zero = self.values.number(0);
                call.limits.extend(self.judge_number(first, Cmp::Ne, zero).unwrap_or_default());
            }
            _ => return self.reflect(heap, function, [first, second, third]),
        }
        Value::default()
    }
}

fn cell(selector: &Selector) -> Key {
    match *selector {
        Selector::Keys => Key::Keys,
        Selector::KeysOf => Key::KeysOf,
        Selector::Wrapped => Key::Wrapped,
        Selector::Size => Key::Size,
        Selector::Slot(name) => Key::Slot(name),
        _ => Key::Rest,
    }
}
