//! What the input's code says of its own classes and fields, whether an entry reaches it or not.

use std::cell::OnceCell;

use lisa_core::ir::{Call, Operand, Stmt};
use lisa_core::program::{FieldId, MethodId, Program, Role, TypeId};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::flow::Site;

/// A store into a field.
#[derive(Clone, Copy)]
pub(crate) struct Writer {
    pub(crate) method: MethodId,
    /// Whether what it stores is a parameter of the method.
    pub(crate) stores_parameter: bool,
}

#[derive(Default)]
struct Survey {
    implementors: FxHashMap<TypeId, Vec<TypeId>>,
    /// Where each closure is made.
    closures: FxHashMap<TypeId, Site>,
    writers: FxHashMap<FieldId, Vec<Writer>>,
}

pub(crate) struct Application<'p> {
    program: &'p Program,
    classes: FxHashSet<TypeId>,
    /// It takes a pass over all the code, which a library is spared.
    survey: OnceCell<Survey>,
}

fn stores(program: &Program, method: MethodId) -> impl Iterator<Item = (FieldId, Writer)> {
    program.body(method).into_iter().flat_map(move |body| {
        body.cfg().statements().filter_map(move |statement| {
            let Stmt::Store(access, value) = statement.stmt else { return None };
            let stores_parameter = body.arguments().any(|argument| value == Operand::Var(argument));
            Some((access.field()?, Writer { method, stores_parameter }))
        })
    })
}

/// The input's calls of the methods that `is_wanted` picks, in order.
pub(crate) fn calls(
    program: &Program,
    is_wanted: impl Fn(MethodId) -> bool + Sync,
) -> Vec<(Site, &Call)> {
    let is_wanted = &is_wanted;
    let methods = program.units().par_iter().flat_map_iter(|unit| &unit.methods);
    let calls = methods.flat_map_iter(|&method| {
        let body = program.body(method).filter(|body| body.named_methods().any(is_wanted));
        let statements = body.into_iter().flat_map(|body| body.cfg().statements());
        statements.filter_map(move |statement| match &statement.stmt {
            Stmt::Call(call) if is_wanted(call.method) => {
                Some((Site { method, at: statement.at }, &**call))
            }
            _ => None,
        })
    });
    calls.collect()
}

impl<'p> Application<'p> {
    pub(crate) fn new(program: &'p Program) -> Self {
        // The platform's classes keep to their specifications, even as the input.
        let classes = program.units().iter().map(|unit| unit.ty);
        let classes = classes.filter(|&ty| program.hierarchy().role(program, ty) != Role::Foreign);
        Application { program, classes: classes.collect(), survey: OnceCell::new() }
    }

    pub(crate) fn is_closure(&self, ty: TypeId) -> bool {
        self.program.hierarchy().role(self.program, ty) == Role::Closure
    }

    /// Whether a type is one of the input's, whose code is followed.
    pub(crate) fn is_own(&self, ty: TypeId) -> bool {
        self.classes.contains(&ty) || self.is_closure(ty)
    }

    pub(crate) fn has_code(&self, method: MethodId) -> bool {
        self.program.body(method).is_some() && self.is_own(self.program.method(method).owner)
    }

    /// A class and its supertypes in the input, nearest first.
    pub(crate) fn own_supertypes(&self, class: TypeId) -> Vec<TypeId> {
        let (mut all, _) = self.program.hierarchy().supertypes(self.program, class);
        all.retain(|&ty| self.is_own(ty));
        all
    }

    /// The input's code that a virtual call runs on an object of a class.
    pub(crate) fn select(&self, class: TypeId, method: MethodId) -> Option<MethodId> {
        let selected = self.program.hierarchy().select_among_seen(self.program, class, method);
        selected.filter(|&selected| self.has_code(selected))
    }

    fn survey(&self) -> &Survey {
        self.survey.get_or_init(|| {
            let (program, mut survey) = (self.program, Survey::default());
            let mut concrete: Vec<_> = program.units().iter().map(|unit| unit.ty).collect();
            concrete.retain(|&ty| program.hierarchy().role(program, ty) == Role::Concrete);
            for method in program.methods_with_code() {
                for (field, writer) in stores(program, method) {
                    survey.writers.entry(field).or_default().push(writer);
                }
                for statement in
                    program.body(method).iter().flat_map(|body| body.cfg().statements())
                {
                    if let Stmt::New(_, class) = statement.stmt
                        && self.is_closure(class)
                        && survey
                            .closures
                            .insert(class, Site { method, at: statement.at })
                            .is_none()
                    {
                        concrete.push(class);
                    }
                }
            }
            for class in concrete {
                for parent in program.hierarchy().supertypes(program, class).0 {
                    survey.implementors.entry(parent).or_default().push(class);
                }
            }
            survey
        })
    }

    /// The input's classes and closures of which there can be objects of a type.
    pub(crate) fn implementors(&self, ty: TypeId) -> &[TypeId] {
        self.survey().implementors.get(&ty).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn origin_of_closure(&self, class: TypeId) -> Option<Site> {
        self.survey().closures.get(&class).copied()
    }

    pub(crate) fn writers(&self, field: FieldId) -> Vec<Writer> {
        let declared = self.program.field(field);
        if !declared.is_final {
            return self.survey().writers.get(&field).cloned().unwrap_or_default();
        }
        let methods = self.program.hierarchy().methods(self.program, declared.owner);
        let stores = methods.into_iter().flat_map(|method| stores(self.program, method));
        stores.filter(|store| store.0 == field).map(|store| store.1).collect()
    }
}
