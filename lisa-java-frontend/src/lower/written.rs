//! Notes what the bytecode of a method names, when that is [asked for](crate::written).

use lisa_core::ir::{Dispatch, Operand};
use lisa_core::program::TypeId;

use super::ClassLowering;
use super::emitter::Emitter;
use super::linking::Callee;
use crate::classfile::{Dynamic, Loadable, Op, Result, descriptor};
use crate::hierarchy::MethodRef;
use crate::{Written, WrittenCall};

impl<'c> ClassLowering<'_, 'c> {
    /// What a method names, if it has code that can be lowered.
    pub(crate) fn written(&mut self, method: MethodRef<'c>) -> Option<Written> {
        let id = self.classes.method_id(self.program, method).ok()?;
        self.written = Some(Written { method: id, calls: Vec::new(), types: Vec::new() });
        let body = self.code(method);
        self.written.take().filter(|_| matches!(body, Ok(Some(_))))
    }

    fn constants_of(&self, site: &Dynamic) -> Result<Vec<Loadable<'c>>> {
        let (pool, bootstrap) =
            (self.pool()?, self.class.declared.bootstraps.get(usize::from(site.bootstrap)));
        bootstrap.iter().flat_map(|own| &own.arguments).map(|&entry| pool.loadable(entry)).collect()
    }

    /// The result of a call site, and the classes of the enum constants among the labels of a switch.
    /// Such a label is a dynamic constant, with another for its class.
    fn types_of_site(&self, site: &Dynamic) -> Result<Vec<TypeId>> {
        let (mut types, mut level) = (
            Vec::from_iter(descriptor::method_type(self.program, &site.descriptor)?.1),
            self.constants_of(site)?,
        );
        for expected in ["Ljava/lang/Enum$EnumDesc;", "Ljava/lang/constant/ClassDesc;"] {
            let inner =
                std::mem::take(&mut level).into_iter().filter_map(|constant| match constant {
                    Loadable::Dynamic(own) if own.descriptor == expected => {
                        Some(self.constants_of(&own))
                    }
                    _ => None,
                });
            level.extend(inner.collect::<Result<Vec<_>>>()?.into_iter().flatten());
        }
        for constant in level {
            if let Loadable::String(name) = constant {
                types.push(self.program.class_type(&String::from_utf16_lossy(&name)));
            }
        }
        Ok(types)
    }
}

impl Emitter<'_, '_, '_> {
    /// Notes the types that an instruction names and that its statements may not.
    pub(super) fn note_types(&mut self, op: &Op) -> Result<()> {
        if self.class.written.is_none() {
            return Ok(());
        }
        let (pool, at) = (self.class.pool()?, self.builder.location());
        let types = match *op {
            Op::GetField { field, .. } | Op::PutField { field, .. } => {
                vec![descriptor::class_type(self.class.program, &pool.member(field)?.class)?]
            }
            Op::CheckCast(class) => vec![self.class.type_at(class)?],
            // What is only noted must not keep a method from being lowered.
            Op::InvokeDynamic(entry) => {
                self.class.types_of_site(&pool.dynamic(entry)?).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        self.class
            .written
            .iter_mut()
            .for_each(|own| own.types.extend(types.iter().map(|&ty| (at, ty))));
        Ok(())
    }

    /// Notes a call with its arguments and result, or without them a method reference.
    pub(super) fn note_call(
        &mut self,
        callee: &Callee,
        values: Option<(Vec<Operand>, Option<Operand>)>,
    ) {
        let Some(written) = &mut self.class.written else { return };
        let (is_reference, (arguments, result)) = (values.is_none(), values.unwrap_or_default());
        written.calls.push(WrittenCall {
            at: self.builder.location(),
            callee: callee.id,
            class: callee.owner,
            is_virtual: callee.dispatch == Dispatch::Virtual,
            is_reference,
            arguments,
            result,
            tested_at: None,
        });
    }

    /// The latest call, if that is where a value comes from.
    pub(super) fn call_that_gave(&mut self, value: Operand) -> Option<&mut WrittenCall> {
        self.class.written.as_mut()?.calls.last_mut().filter(|call| call.result == Some(value))
    }
}
