//! Classes, members and files that the code names by strings.

use lisa_core::facts::Word;
use lisa_core::ir::{Call, Dispatch};
use lisa_core::program::{Annotation, FieldId, MethodId, MethodKind, Role, TypeId};

use super::heap::{Heap, Key};
use super::value::{Atom, Class, May, Value};
use super::{Engine, Event, Returned};
use crate::specification::Function;

/// The file in which a framework looks up the keys that annotations name.
const SETTINGS: &str = "application.properties";

fn text(word: &Word) -> String {
    String::from_utf16_lossy(word)
}

impl Engine<'_> {
    /// What `each` makes of the atoms of a value. It is also unknown unless each gives something.
    fn map_atoms(
        &mut self,
        value: Value,
        each: impl Fn(&Self, &Atom) -> Option<Vec<Atom>>,
    ) -> Value {
        let results: Vec<_> = self.values.atoms(value).map(|atom| each(self, atom)).collect();
        let is_whole = value.is_known() && results.iter().all(Option::is_some);
        let known = self.values.one_of(results.into_iter().flatten().flatten());
        if is_whole { known } else { self.values.join(known, Value::plain().from(value)) }
    }

    pub(super) fn reflect(
        &mut self,
        heap: &mut Heap,
        function: Function,
        [first, second, third]: [Value; 3],
    ) -> Value {
        match function {
            Function::Class => self.map_atoms(first, |engine, atom| match atom {
                Atom::Word(name) => Some(vec![Atom::Class(engine.program.class_type(&text(name)))]),
                _ => None,
            }),
            Function::ClassOf => {
                let class = |id| {
                    if let Class::Own(class) = self.values.class(id) {
                        Some(Atom::Class(class))
                    } else {
                        None
                    }
                };
                let classes: Option<Vec<_>> =
                    self.values.objects(first).into_iter().map(class).collect();
                let is_whole =
                    !first.may.intersects(May::OTHER) && self.values.atoms(first).next().is_none();
                classes
                    .filter(|_| is_whole)
                    .map_or(Value::plain(), |classes| self.values.one_of(classes))
            }
            Function::Member => self.map_atoms(first, |engine, atom| match atom {
                Atom::Class(class) => Some(
                    engine
                        .values
                        .only_words(second)?
                        .into_iter()
                        .map(|name| Atom::Member(*class, name))
                        .collect(),
                ),
                _ => None,
            }),
            Function::Resource => self.resource(first, second),
            Function::Bundle => self.map_atoms(first, |_, atom| match atom {
                Atom::Word(name) => Some(vec![Atom::Resource(
                    format!("{}.properties", text(name).replace('.', "/")).encode_utf16().collect(),
                )]),
                _ => None,
            }),
            Function::Load => {
                self.load_properties(heap, first, second);
                Value::default()
            }
            _ => self.use_member(heap, function, [first, second, third]),
        }
    }

    /// The file that a class loader finds under a name, or else a class does.
    fn resource(&mut self, name: Value, class: Value) -> Value {
        let found = self.map_atoms(name, |engine, atom| {
            let Atom::Word(name) = atom else { return None };
            let (name, mut classes) = (text(name), engine.values.atoms(class));
            let path = match (name.strip_prefix('/'), classes.next()) {
                (Some(absolute), _) => absolute.into(),
                (None, Some(&Atom::Class(class))) => {
                    match engine.program.type_name(class).rsplit_once('.') {
                        Some((package, _)) => format!("{}/{name}", package.replace('.', "/")),
                        None => name,
                    }
                }
                _ => name,
            };
            Some(vec![Atom::Resource(path.encode_utf16().collect())])
        });
        Value { may: found.may | May::NULL, ..found }.from(Value::default())
    }

    /// The text that an annotation such as `@Value("${key:default}")` stands for, as the application is shipped.
    pub(super) fn setting(&mut self, annotations: &[Annotation]) -> Option<Value> {
        let mut texts = annotations.iter().flat_map(|own| &own.texts);
        let inside = texts.find_map(|own| own.1.strip_prefix("${")?.strip_suffix('}'))?;
        let (key, default) =
            inside.split_once(':').map_or((inside, None), |(key, default)| (key, Some(default)));
        let file = self
            .program
            .hierarchy()
            .resource(SETTINGS)
            .and_then(|bytes| java_properties::read(&bytes[..]).ok());
        Some(
            self.values
                .text(file.as_ref().and_then(|own| own.get(key)).map(String::as_str).or(default)?),
        )
    }

    fn load_properties(&mut self, heap: &mut Heap, into: Value, from: Value) {
        // A reader holds the stream that it was made from.
        let (holders, mut stream) =
            (self.closure(from, |engine, all| engine.read(heap, all, Key::Rest)), from);
        if stream.objects != Default::default() && !stream.may.intersects(May::OTHER) {
            let inner = self.read(heap, holders, Key::Rest);
            stream = self.values.join(stream, inner);
        }
        let read = |atom: &Atom| match atom {
            Atom::Resource(path) => {
                java_properties::read(&self.program.hierarchy().resource(&text(path))?[..]).ok()
            }
            _ => None,
        };
        let files: Vec<_> = self.values.atoms(stream).map(read).collect();
        let is_certain = !stream.may.intersects(May::OTHER) && matches!(files[..], [Some(_)]);
        for file in files.into_iter().flatten() {
            let mut pairs = Vec::from_iter(file);
            pairs.sort();
            for (key, value) in pairs {
                let (key, value) = (self.values.text(&key), self.values.text(&value));
                self.write_at(
                    heap,
                    if is_certain { into } else { Value { may: May::FOREIGN, ..into } },
                    key,
                    value,
                );
            }
        }
        if !is_certain {
            let any = self.text_of(heap, &[from]);
            self.write_anywhere(heap, into, any);
            self.write(heap, into, Key::Keys, any);
        }
    }

    fn field_named(&self, class: TypeId, name: &str) -> Option<FieldId> {
        let mut fields = self
            .application
            .own_supertypes(class)
            .into_iter()
            .flat_map(|own| self.program.hierarchy().fields(self.program, own));
        fields.find(|&field| &*self.program.field(field).name == name)
    }

    /// Makes an object, calls a method, or reads or writes a field. One that is not known is unseen code.
    fn use_member(
        &mut self,
        heap: &mut Heap,
        function: Function,
        [member, object, given]: [Value; 3],
    ) -> Value {
        let (program, array) =
            (self.program, if function == Function::Create { object } else { given });
        let count = self.read(heap, array, Key::Size);
        let count = if array == Value::null() || array.is_nothing() {
            Some(0)
        } else {
            self.values.integer(count)
        };
        let (mut methods, mut fields, mut is_whole) = (Vec::new(), Vec::new(), member.is_known());
        for atom in self.values.atoms(member) {
            let before = methods.len() + fields.len();
            let named = match (function, atom) {
                (Function::Create, &Atom::Class(class))
                    if program.hierarchy().role(program, class) == Role::Concrete =>
                {
                    self.methods_named(class, "<init>")
                        .into_iter()
                        .filter(|&own| program.method(own).owner == class)
                        .collect()
                }
                (Function::Invoke, Atom::Member(class, name)) => {
                    self.methods_named(*class, &text(name))
                }
                (Function::Get | Function::Set, Atom::Member(class, name)) => {
                    fields.extend(self.field_named(*class, &text(name)));
                    Vec::new()
                }
                _ => Vec::new(),
            };
            methods.extend(named.into_iter().filter(|&own| {
                count.is_none_or(|count| count == program.method(own).parameters.len() as i64)
            }));
            is_whole &= methods.len() + fields.len() > before;
        }
        let mut results = vec![Value::null()];
        for &field in &fields {
            let object =
                if fields.len() > 1 { Value { may: May::FOREIGN, ..object } } else { object };
            let stored = self.after(given, Event::Stored(Some(field)));
            match (function, program.field(field).is_static) {
                (Function::Get, true) => results.push(self.shared_field(field, false)),
                (Function::Get, false) => results.push(self.read_field(heap, object, field)),
                (_, true) => self.write_shared_field(heap, field, stored),
                (_, false) => self.write_field(heap, object, field, stored),
            }
        }
        let (first_raised, before) = (self.raised.len(), heap.clone());
        results.extend(
            self.either(heap, methods, |engine, heap, method| {
                engine.invoke(heap, method, object, array)
            })
            .map(|own| own.value),
        );
        // What the callee throws comes wrapped in an error of the platform.
        for (error, heap) in self.raised.split_off(first_raised) {
            let inside = self.deep(&heap, &[error]);
            self.raised.push((inside, heap));
        }
        if !is_whole {
            heap.join(&before, |a, b| self.values.join(a, b));
            let (all, passed) = (self.deep(heap, &[object, given]), self.deep(heap, &[given]));
            if matches!(function, Function::Set | Function::Invoke) {
                self.write_fields(heap, object, Value::foreign().from(passed));
            }
            results.push(Value::foreign().from(all));
        }
        self.values.join_all(results)
    }

    fn invoke(
        &mut self,
        heap: &mut Heap,
        id: MethodId,
        receiver: Value,
        array: Value,
    ) -> Option<Returned> {
        let method = self.program.method(id);
        let mut call = Call::direct(id, &[], None);
        self.initialise_class(method.owner);
        let mut arguments = match method.kind {
            MethodKind::Constructor => vec![self.allocate(heap, 2, Class::Own(method.owner))],
            MethodKind::Instance => {
                (call.dispatch, call.receiver) = (Dispatch::Virtual, Some(method.owner));
                vec![receiver]
            }
            _ => Vec::new(),
        };
        for (&ty, position) in method.parameters.iter().zip(0..) {
            let position = self.values.number(position);
            let value = self.read_at(heap, array, position);
            arguments.push(self.as_type(value, ty));
        }
        let returned = self.call(heap, &call, &arguments)?;
        Some(if method.kind == MethodKind::Constructor { arguments[0].into() } else { returned })
    }
}
