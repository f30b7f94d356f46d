//! The bodies that stand for tables.

use lisa_core::ir::{Body, Call, Const, Operand, Stmt, Var};
use lisa_core::program::{Method, MethodId};

use super::ClassLowering;
use super::emitter::{Emitter, Known};
use crate::classfile::Result;
use crate::models::MethodModel;

impl Emitter<'_, '_, '_> {
    /// Starts a model of `method`, with its lock if `locks`, and gives its arguments. The lock is
    /// never given up, which changes nothing that this thread sees.
    pub(super) fn enter_model(&mut self, method: &Method, locks: bool) -> Vec<Operand> {
        let mut monitor = Const::Class(method.owner).into();
        if method.has_receiver() {
            monitor = self.note(Var::new(0), Known::Receiver).into();
        }
        if locks {
            self.builder.push(Stmt::Lock(monitor));
        }
        (0..method.argument_types().count()).map(|position| Var::new(position).into()).collect()
    }
}

impl ClassLowering<'_, '_> {
    /// The lock, the guards and the value of a table. What else it says is left to `twin`.
    pub(crate) fn table(
        &mut self,
        id: MethodId,
        model: &MethodModel,
        twin: MethodId,
    ) -> Result<Body> {
        let method = self.program.method(id);
        let mut out = Emitter::new(self, method);
        let arguments = out.enter_model(method, method.is_synchronised);
        out.preconditions(id, model, &arguments, true)?;
        let result = out.call_or_compute(Call::direct(twin, &arguments, None), Some(model))?;
        out.builder.ret(result);
        out.finish()
    }
}
