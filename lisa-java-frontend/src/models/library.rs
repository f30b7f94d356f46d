//! Ties models to the members of one program, and finds the code of any method on demand.

use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use lisa_core::facts::{Facts, Nullness};
use lisa_core::ir::Body;
use lisa_core::program::{Code, FieldId, Library, MethodId, Program};
use lisa_core::summary::{Contract, Effects, Summary};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::effects::{contract, effects};
use super::{ARRAYS, MethodModel};
use crate::classfile::{Flags, Result, descriptor};
use crate::hierarchy::{Class, Classes, MethodRef, Origin};
use crate::lower::{ClassLowering, Uses};

/// A value for each method, made once, from any thread.
struct PerMethod<T> {
    positions: DashMap<MethodId, usize, FxBuildHasher>,
    values: boxcar::Vec<OnceLock<T>>,
}

impl<T> PerMethod<T> {
    fn new() -> Self {
        PerMethod { positions: DashMap::default(), values: boxcar::Vec::new() }
    }

    fn get(&self, method: MethodId) -> Option<&T> {
        if self.values.is_empty() {
            return None;
        }
        self.values[*self.positions.get(&method)?].get()
    }

    fn get_or_init(&self, method: MethodId, make: impl FnOnce() -> T) -> &T {
        self.get(method).unwrap_or_else(|| {
            let add = || self.values.push(OnceLock::new());
            let position = *self.positions.entry(method).or_insert_with(add);
            self.values[position].get_or_init(make)
        })
    }
}

/// What a [`Code`] borrows from.
enum Found {
    Own,
    Model(Box<Body>),
    Contract(Box<Contract>),
    Open,
    Unresolved,
}

/// The library as one program sees it.
pub(crate) struct JavaLibrary {
    classes: Arc<Classes>,
    /// The models of what the code that was lowered at the start uses.
    methods: FxHashMap<MethodId, (Effects, Summary)>,
    fields: FxHashMap<FieldId, Facts>,
    /// The methods that this code names, of the classes that have a model of a field.
    mentioned: FxHashSet<MethodId>,
    /// The models of what only code that was lowered later uses.
    later_methods: PerMethod<(Effects, Summary)>,
    later_fields: DashMap<FieldId, Facts, FxBuildHasher>,
    codes: PerMethod<Found>,
}

impl JavaLibrary {
    pub(crate) fn new(program: &Program, classes: Arc<Classes>, uses: &Uses) -> JavaLibrary {
        let bind = |(&id, model): (&MethodId, &&MethodModel)| {
            (id, (effects(program, &classes, program.method(id), model), model.summary.clone()))
        };
        let mut library = JavaLibrary {
            methods: uses.modelled.iter().map(bind).collect(),
            classes,
            fields: FxHashMap::default(),
            mentioned: uses.mentioned.clone(),
            later_methods: PerMethod::new(),
            later_fields: DashMap::default(),
            codes: PerMethod::new(),
        };
        library.fields =
            uses.fields.iter().filter_map(|&id| Some((id, library.facts(program, id)?))).collect();
        library
    }

    fn facts(&self, program: &Program, id: FieldId) -> Option<Facts> {
        let field = program.field(id);
        let is_set = |setter: &str| {
            let mut named = self.mentioned.iter().map(|&method| program.method(method));
            named.any(|method| method.owner == field.owner && *method.name == *setter)
        };
        let Some(model) = self.classes.models.field(&program.type_name(field.owner), &field.name)
        else {
            // The constants of the platform's enums are set before any of the program runs.
            return Some(Facts::reference(Nullness::NotNull));
        };
        if model.setter.as_deref().is_some_and(is_set) {
            return None;
        }
        let mut facts = model.facts.clone();
        model.class.iter().for_each(|name| facts.meet(&Facts::object(program.class_type(name))));
        Some(facts)
    }

    /// Lowers something more, and binds the models of what it uses.
    fn lower<'c, T>(
        &'c self,
        program: &Program,
        class: &'c Class,
        lower: impl FnOnce(&mut ClassLowering<'_, 'c>) -> Result<T>,
    ) -> Result<T> {
        let mut lowering = ClassLowering::new(program, &self.classes, class);
        let lowered = lower(&mut lowering);
        let uses = lowering.finish();
        for (id, model) in uses.modelled {
            self.later_methods.get_or_init(id, || {
                (effects(program, &self.classes, program.method(id), model), model.summary.clone())
            });
        }
        for id in uses.fields {
            self.facts(program, id).map(|facts| self.later_fields.insert(id, facts));
        }
        lowered
    }

    fn find(&self, program: &Program, id: MethodId) -> Found {
        let (classes, method) = (&*self.classes, program.method(id));
        let class = classes.get(program, method.owner);
        let (owner, descriptor) = match program.element_type(method.owner) {
            Some(_) => (ARRAYS.into(), "()Ljava/lang/Object;".into()),
            None => (program.type_name(method.owner), descriptor::of_method(program, method)),
        };
        let model = classes.models.method(&owner, &method.name, &descriptor);
        if let Some(model) = model.filter(|m| m.signature.is_static != method.has_receiver()) {
            return self.tabled(program, id, model);
        }
        let declared = class.and_then(|class| {
            let found =
                MethodRef { class, position: class.find_method(&method.name, &descriptor)? };
            (found.is(Flags::STATIC) != method.has_receiver()).then_some(found)
        });
        match (class, declared) {
            (Some(class), Some(declared)) if !class.is_platform() => {
                self.own(program, id, declared)
            }
            _ if self.is_platform_code(program, id) => Found::Open,
            _ => Found::Unresolved,
        }
    }

    /// Whether a method that has no code to show is sure to be one of the platform that knows the
    /// program only by the objects that it is given.
    fn is_platform_code(&self, program: &Program, id: MethodId) -> bool {
        let (classes, method) = (&*self.classes, program.method(id));
        let chain = match classes.get(program, method.owner) {
            Some(class) => classes.superclasses(program, class),
            None => std::slice::from_ref(&method.owner),
        };
        // The built-in description does not list what a class of the input inherits from it.
        let may_declare = |&ty: &_| match classes.get(program, ty) {
            Some(class) if ty == method.owner => class.is_platform(),
            Some(class) => class.origin == Origin::BuiltIn && ty != classes.known.object,
            None => classes.is_undescribed_platform(program, ty),
        };
        let is_reflective =
            |&ty: &_| classes.models.is_reflective(&program.type_name(ty), &method.name);
        // An unknown bootstrap has a slash in its name.
        !method.name.contains('/')
            && chain.iter().any(may_declare)
            && !chain.iter().any(is_reflective)
    }

    fn own<'c>(&'c self, program: &Program, id: MethodId, method: MethodRef<'c>) -> Found {
        if method.class.origin == Origin::ClassPath
            && program.body(id).is_none()
            && let Err(fault) = self.lower(program, method.class, |out| out.method(method))
        {
            log_unknown(program, id, &fault.0);
        }
        match program.body(id) {
            Some(_) => Found::Own,
            // What an abstract method runs is an override, which may be the platform's.
            None if method.is(Flags::ABSTRACT) => Found::Open,
            None => Found::Unresolved,
        }
    }

    /// The code for a table. A call that is found by dispatch has no guards at its site, so a body
    /// makes them, and leaves the rest to a twin of the method that has the contract.
    fn tabled<'c>(&'c self, program: &Program, id: MethodId, model: &'c MethodModel) -> Found {
        let classes = &*self.classes;
        let mut twin = program.method(id).clone();
        let locks = std::mem::take(&mut twin.is_synchronised);
        let rest = if model.writes.is_none() && !self.is_platform_code(program, id) {
            Found::Unresolved
        } else {
            Found::Contract(Box::new(contract(program, classes, &twin, model)))
        };
        if !locks && model.requires.is_empty() && model.returns.is_none() {
            return rest;
        }
        let Some(object) = classes.get(program, classes.known.object) else { return Found::Open };
        let twin = program.add_method(twin);
        self.codes.get_or_init(twin, || rest);
        match self.lower(program, object, |out| out.table(id, model, twin)) {
            Ok(body) => Found::Model(Box::new(body)),
            Err(fault) => {
                log_unknown(program, id, &fault.0);
                Found::Unresolved
            }
        }
    }
}

pub(crate) fn log_unknown(program: &Program, id: MethodId, fault: &str) {
    let message = format!("{} is taken as unknown: {fault}", program.qualified_signature(id));
    log::debug!("{}", lisa_core::printable(&message));
}

impl Library for JavaLibrary {
    fn method(&self, method: MethodId) -> Option<&(Effects, Summary)> {
        self.methods.get(&method).or_else(|| self.later_methods.get(method))
    }

    fn code<'a>(&'a self, program: &'a Program, method: MethodId) -> Code<'a> {
        match self.codes.get_or_init(method, || self.find(program, method)) {
            Found::Own => program.body(method).map_or(Code::Unresolved, Code::Body),
            Found::Model(body) => Code::Model(body),
            Found::Contract(contract) => Code::Contract(contract),
            Found::Open => Code::Open,
            Found::Unresolved => Code::Unresolved,
        }
    }

    fn field(&self, field: FieldId) -> Option<Facts> {
        let later = || self.later_fields.get(&field).map(|facts| facts.clone());
        self.fields.get(&field).cloned().or_else(later)
    }
}
