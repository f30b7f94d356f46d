//! The classes and members that the input names. They decide which of a library's are described.

use std::sync::{Mutex, PoisonError};

use lisa_core::ir::{Cond, Const, Expr, Operand, Stmt, Terminator, TypeTest};
use lisa_core::program::{Annotated, FieldId, MethodId, Role, TypeId};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::instructions::{Code, Instruction};
use super::{Source, classes, members, row};
use crate::names;

pub(super) const RELATIONS: &[&str] = &["Class", "Within", "TypeUse"];

#[derive(Default)]
pub(super) struct Mentions {
    pub(super) types: FxHashSet<TypeId>,
    pub(super) fields: FxHashSet<FieldId>,
    pub(super) methods: FxHashSet<MethodId>,
}

/// The class itself, or that of an array's elements, unless it is a primitive or a lambda's.
pub(super) fn class_in(source: &Source, ty: TypeId) -> Option<TypeId> {
    let program = source.program;
    let element = std::iter::successors(Some(ty), |&ty| program.element_type(ty)).last()?;
    let is_written = || program.hierarchy().role(program, element) != Role::Closure;
    (element.primitive().is_none() && is_written()).then_some(element)
}

impl Mentions {
    /// Notes a place in a class, and the types that it names besides its annotations.
    fn place(
        &mut self,
        source: &Source,
        (place, class): (&str, &str),
        of: Option<Annotated>,
        types: Vec<TypeId>,
    ) {
        let program = source.program;
        row!(source, "Within", place, class);
        let parameters = of.into_iter().flat_map(|of| match of {
            Annotated::Method(id) => Vec::from_iter(
                (0..program.method(id).parameters.len()).map(|at| Annotated::Parameter(id, at)),
            ),
            _ => Vec::new(),
        });
        let annotations =
            parameters.chain(of).flat_map(|of| program.hierarchy().annotations(program, of));
        let types = types.into_iter().chain(
            annotations
                .flat_map(|own| own.classes.into_iter().chain([own.name]))
                .map(|name| program.class_type(&name)),
        );
        for used in types.filter_map(|ty| class_in(source, ty)) {
            row!(source, "TypeUse", place, program.type_name(used));
            self.types.insert(used);
        }
    }

    fn class(&mut self, source: &Source, ty: TypeId, methods: &[MethodId]) {
        let (program, class) = (source.program, &source.program.type_name(ty));
        row!(source, "Class", class);
        self.types.insert(ty);
        self.place(
            source,
            (class, class),
            Some(Annotated::Class(ty)),
            source.classes.direct_supertypes(ty),
        );
        for id in program.hierarchy().fields(program, ty) {
            self.fields.insert(id);
            self.place(
                source,
                (&names::field(program, id), class),
                Some(Annotated::Field(id)),
                vec![program.field(id).ty],
            );
        }
        for &id in methods {
            self.methods.insert(id);
            let types = program.method(id).parameters.iter().chain(&program.method(id).result);
            self.place(
                source,
                (&names::method(program, id), class),
                Some(Annotated::Method(id)),
                types.copied().chain(source.classes.exceptions(id)).collect(),
            );
        }
    }

    /// Notes the members that an instruction names, and gives the types.
    fn instruction(
        &mut self,
        source: &Source,
        code: &Code,
        instruction: &Instruction,
    ) -> Vec<TypeId> {
        let (program, mut types, mut conds) =
            (source.program, instruction.types.clone(), Vec::new());
        let calls =
            code.calls(program, instruction).into_iter().map(|call| (call.callee, call.class));
        for (method, class) in
            calls.chain(instruction.written.iter().map(|own| (own.callee, own.class)))
        {
            self.methods.insert(method);
            types.push(class);
        }
        for stmt in code.own_stmts(instruction) {
            match *stmt {
                Stmt::New(_, ty) | Stmt::NewArray(_, ty, _) | Stmt::Assign(_, Expr::Caught(ty)) => {
                    types.push(ty)
                }
                Stmt::Assign(_, Expr::Use(Operand::Const(Const::Class(ty)))) => types.push(ty),
                Stmt::Load(_, access) | Stmt::Store(access, _) => {
                    self.fields.extend(access.field());
                }
                Stmt::Assign(_, Expr::Test(cond)) => conds.push(cond),
                Stmt::Guard(ref guard) => conds.extend(&guard.conds),
                _ => {}
            }
        }
        for &point in instruction.points.iter().filter(|_| instruction.written.is_none()) {
            if let Some(Terminator::Branch(cond)) = code.end(point) {
                conds.push(cond);
            }
        }
        for cond in conds {
            if let Cond::Type(TypeTest::InstanceOf(ty) | TypeTest::CastsTo(ty), ..) = cond {
                types.push(ty);
            }
        }
        types
    }

    fn merge(&mut self, other: Mentions) {
        self.types.extend(other.types);
        self.fields.extend(other.fields);
        self.methods.extend(other.methods);
    }
}

/// Also fills the relations of classes and members.
pub(super) fn fill(source: &Source) {
    let is_described = source.wants(classes::RELATIONS) || source.wants(members::RELATIONS);
    if !is_described && !source.wants(RELATIONS) {
        return;
    }
    let (program, all) = (source.program, Mutex::new(Mentions::default()));
    let gather = |note: &dyn Fn(&mut Mentions)| {
        let mut own = Mentions::default();
        note(&mut own);
        all.lock().unwrap_or_else(PoisonError::into_inner).merge(own);
    };
    program
        .units()
        .par_iter()
        .for_each(|unit| gather(&|own| own.class(source, unit.ty, &unit.methods)));
    if is_described || source.wants(&["Within", "TypeUse"]) {
        source.each_code(|code| {
            let class = program.type_name(program.method(code.method).owner);
            gather(&|own| {
                for (&offset, instruction) in &code.instructions {
                    let types = own.instruction(source, code, instruction);
                    own.place(source, (&code.statement(offset), &class), None, types);
                }
            })
        });
    }
    if is_described {
        let mut all = all.into_inner().unwrap_or_else(PoisonError::into_inner);
        members::fill(source, &mut all);
        classes::fill(source, &all.types);
    }
}
