//! The code that stands for a library's methods: the guards of a table, or a model's own body.

mod calls;
mod expressions;
mod places;
mod statements;

use lisa_core::ir::{Body, Call, Const, Operand, Stmt, Var};
use lisa_core::program::{Method, MethodId, Program, TypeId};

use super::ClassLowering;
use super::emitter::{Emitter, Known};
use crate::classfile::{Result, malformed};
use crate::models::syntax::TypeName;
use crate::models::{BodyModel, Fault, MethodModel};

/// The methods through which a model reaches what it cannot say itself.
pub(crate) struct Exits {
    /// A twin of the method that does what it would without this code.
    pub(crate) opaque: MethodId,
    /// Keeps its one argument.
    pub(crate) escape: MethodId,
    /// An open call with two arguments.
    pub(crate) unknown: MethodId,
}

/// An operand and its type, which the null literal does not have.
#[derive(Clone, Copy)]
struct Value {
    operand: Operand,
    ty: Option<TypeId>,
}

impl Value {
    fn new(operand: impl Into<Operand>, ty: TypeId) -> Value {
        Value { operand: operand.into(), ty: Some(ty) }
    }
}

/// Compiles the body of one method.
struct Compiler<'l, 'p, 'c> {
    out: Emitter<'l, 'p, 'c>,
    program: &'p Program,
    method: &'p Method,
    model: BodyModel<'c>,
    exits: &'l Exits,
    /// The variables in scope, the innermost last.
    locals: Vec<(&'c str, Var, TypeId)>,
    /// The line of the statement being compiled.
    line: usize,
}

impl Emitter<'_, '_, '_> {
    /// Starts a model with the method's lock and the guards of its table, and gives its arguments.
    /// The lock is never given up, which changes nothing that this thread sees.
    fn enter_model(&mut self, id: MethodId, table: Option<&MethodModel>) -> Result<Vec<Operand>> {
        let (program, classes) = (self.class.program, self.class.classes);
        let method = program.method(id);
        let mut monitor = Const::Class(method.owner).into();
        if method.has_receiver() {
            monitor = self.note(Var::new(0), Known::Receiver).into();
        }
        if classes.models.locks(program, method) {
            self.builder.push(Stmt::Lock(monitor));
        }
        let arguments: Vec<_> = (0..method.argument_types().count())
            .map(|position| Var::new(position).into())
            .collect();
        table.map(|table| self.preconditions(id, table, &arguments, true)).transpose()?;
        Ok(arguments)
    }
}

impl<'c> ClassLowering<'_, 'c> {
    /// The lock, the guards and the value of a table. What else it says is left to `twin`, after a
    /// call of `first` for what a contract cannot say.
    pub(crate) fn table(
        &mut self,
        id: MethodId,
        table: &MethodModel,
        first: Option<MethodId>,
        twin: MethodId,
    ) -> Result<Body> {
        let mut out = Emitter::new(self, self.program.method(id));
        let arguments = out.enter_model(id, Some(table))?;
        if let Some(first) = first {
            out.call_or_compute(Call::direct(first, &arguments, None), None)?;
        }
        let result = out.call_or_compute(Call::direct(twin, &arguments, None), Some(table))?;
        out.builder.ret(result);
        out.finish()
    }

    /// A model's own body, after the lock and the guards of its table.
    pub(crate) fn body(
        &mut self,
        id: MethodId,
        model: BodyModel<'c>,
        table: Option<&MethodModel>,
        exits: &Exits,
    ) -> std::result::Result<Body, Fault> {
        let (program, first) = (self.program, model.routine.body.line);
        let method = program.method(id);
        let names = model.routine.parameters.iter().map(|(_, name)| &**name);
        let names = method.has_receiver().then_some("this").into_iter().chain(names);
        let locals = names.zip(method.argument_types()).enumerate();
        let locals = locals.map(|(position, (name, ty))| (name, Var::new(position), ty)).collect();
        let out = Emitter::new(self, method);
        let mut compiler = Compiler { out, program, method, model, exits, locals, line: first };
        compiler.routine(id, table).map_err(|fault| (compiler.line, fault.0))?;
        compiler.out.finish().map_err(|fault| (first, fault.0))
    }
}

impl Compiler<'_, '_, '_> {
    fn routine(&mut self, id: MethodId, table: Option<&MethodModel>) -> Result<()> {
        self.out.enter_model(id, table)?;
        self.statement(&self.model.routine.body)?;
        let builder = &mut self.out.builder;
        builder.ret(None);
        let mut reached = builder.cfg().reachable_from(builder.cfg().entry());
        reached.sort_unstable();
        if self.method.result.is_some() && reached.contains(&builder.current_block()) {
            return malformed(format!("`{}` can end without a result", self.method.name));
        }
        for block in builder.cfg().blocks().collect::<Vec<_>>() {
            if reached.binary_search(&block).is_err() {
                builder.cfg_mut().remove_block(block);
            }
        }
        Ok(())
    }

    fn ty(&self, name: &TypeName) -> Result<TypeId> {
        let (program, classes) = (self.program, self.out.class.classes);
        let ty = self.model.within.ty(program, self.method.owner, name);
        let class = program.class_type(&name.element);
        // Any other class may be on a class path that was not given.
        if name.element.starts_with("java.")
            && classes.get(program, class).is_none()
            && !classes.is_undescribed_platform(program, class)
        {
            return malformed(format!("there is no class `{}`; is it in `imports`?", name.element));
        }
        Ok(ty)
    }

    fn describe(&self, value: Value) -> String {
        value.ty.map_or("null".into(), |ty| self.program.simple_type_name(ty))
    }
}
