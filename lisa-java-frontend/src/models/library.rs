//! Ties models to the members of one program.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use lisa_core::facts::{Facts, Nullness};
use lisa_core::ir::Body;
use lisa_core::program::{Code, FieldId, Library, MethodId, Program, TypeId};
use lisa_core::summary::{Effects, Summary};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::MethodModel;
use super::code::Found;
use super::effects::effects;
use crate::hierarchy::{Class, Classes, method_descriptor};
use crate::lower::{ClassLowering, Uses};

/// A value for each method, made once, from any thread.
pub(super) struct PerMethod<T> {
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

    pub(super) fn get_or_init(&self, method: MethodId, make: impl FnOnce() -> T) -> &T {
        self.get(method).unwrap_or_else(|| {
            let add = || self.values.push(OnceLock::new());
            let position = *self.positions.entry(method).or_insert_with(add);
            self.values[position].get_or_init(make)
        })
    }
}

/// The library as one program sees it.
pub(crate) struct JavaLibrary {
    pub(super) classes: Arc<Classes>,
    /// The models of what the code that was lowered at the start uses.
    methods: FxHashMap<MethodId, (Effects, Summary)>,
    fields: FxHashMap<FieldId, Facts>,
    /// The methods that this code names, of the classes that have a model of a field.
    mentioned: FxHashSet<MethodId>,
    /// The classes whose objects' real fields this code uses.
    pub(super) field_owners: FxHashSet<TypeId>,
    /// The models of what only code that was lowered later uses.
    later_methods: PerMethod<(Effects, Summary)>,
    later_fields: DashMap<FieldId, Facts, FxBuildHasher>,
    pub(super) codes: PerMethod<Found>,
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
            field_owners: uses.field_owners.clone(),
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

    /// Lowers something more, and binds the models of what it uses. Also gives the classes whose
    /// objects' real fields it uses.
    pub(super) fn lower<'c, T>(
        &'c self,
        program: &Program,
        class: &'c Class,
        lower: impl FnOnce(&mut ClassLowering<'_, 'c>) -> T,
    ) -> (T, FxHashSet<TypeId>) {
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
        (lowered, uses.field_owners)
    }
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

    fn own_code<'a>(&'a self, program: &'a Program, method: MethodId) -> Option<Cow<'a, Body>> {
        let lowered = || self.lower_apart(program, method).map(Cow::Owned);
        program.body(method).map(Cow::Borrowed).or_else(lowered)
    }

    fn is_overruled(&self, program: &Program, id: MethodId) -> bool {
        let (models, method) = (&self.classes.models, program.method(id));
        models.has_users_files && {
            let (class, descriptor) =
                (program.type_name(method.owner), method_descriptor(program, id));
            let table = models.method(&class, &method.name, &descriptor);
            let body = models.body(&class, &method.name, &descriptor);
            table.is_some_and(|table| table.rank > 0)
                || body.is_some_and(|body| body.within.source.rank > 0)
        }
    }

    fn ghost_fields(&self, program: &Program, class: TypeId) -> Vec<FieldId> {
        self.classes.ghosts(program, class)
    }

    fn field(&self, field: FieldId) -> Option<Facts> {
        let later = || self.later_fields.get(&field).map(|facts| facts.clone());
        self.fields.get(&field).cloned().or_else(later)
    }
}
