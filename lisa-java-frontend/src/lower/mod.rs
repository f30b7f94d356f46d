//! Bytecode to IR.
//!
//! Lowering undoes the stack machine, so that a branch tests the variable and not a copy of it, and
//! makes each check of the JVM and each class initialisation an explicit statement.

mod asserts;
mod blocks;
mod booleans;
mod calls;
mod control;
mod dynamic;
mod emitter;
mod instructions;
mod lambdas;
mod linking;
mod modelled;
mod stack;
mod string_switch;
mod values;
mod written;

use lisa_core::ir::Body;
use lisa_core::program::{FieldId, MethodId, Program, TypeId};
pub(crate) use modelled::Exits;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Written;
use crate::classfile::{Code, Pool, Result, malformed};
use crate::hierarchy::{Class, Classes, MethodRef};
use crate::models::MethodModel;

/// What lowered code refers to outside the input.
#[derive(Default)]
pub(crate) struct Uses<'c> {
    /// The methods that have a model.
    pub(crate) modelled: FxHashMap<MethodId, &'c MethodModel>,
    /// The fields that have a model, or are constants of the platform's enums.
    pub(crate) fields: FxHashSet<FieldId>,
    /// The methods named of the classes that have such a field.
    pub(crate) mentioned: FxHashSet<MethodId>,
    /// The classes whose objects' fields the bytecode uses.
    pub(crate) field_owners: FxHashSet<TypeId>,
    /// The methods of the class path that are called.
    pub(crate) wanted: FxHashMap<MethodId, MethodRef<'c>>,
}

impl<'c> Uses<'c> {
    pub(crate) fn merge(&mut self, other: Uses<'c>) {
        self.modelled.extend(other.modelled);
        self.fields.extend(other.fields);
        self.mentioned.extend(other.mentioned);
        self.field_owners.extend(other.field_owners);
        self.wanted.extend(other.wanted);
    }
}

/// Lowers the methods of one class, and resolves each of its references once.
pub(crate) struct ClassLowering<'p, 'c> {
    program: &'p Program,
    classes: &'c Classes,
    class: &'c Class,
    resolved: linking::Resolved<'c>,
    uses: Uses<'c>,
    /// What the method in hand names, if that is asked for.
    written: Option<Written>,
}

impl<'p, 'c> ClassLowering<'p, 'c> {
    pub(crate) fn new(program: &'p Program, classes: &'c Classes, class: &'c Class) -> Self {
        ClassLowering {
            program,
            classes,
            class,
            resolved: Default::default(),
            uses: Uses::default(),
            written: None,
        }
    }

    fn pool(&self) -> Result<&'c Pool> {
        self.classes.pool(self.class).map_or_else(|| malformed("its code is not available"), Ok)
    }

    /// The body of a method, if it has code.
    pub(crate) fn code(&mut self, method: MethodRef<'c>) -> Result<Option<Body>> {
        let Some(span) = method.member().code else { return Ok(None) };
        let id = self.classes.method_id(self.program, method)?;
        let code = Code::parse(self.pool()?, span)?;
        control::lower(self, method, id, code).map(Some)
    }

    /// Gives a method its body, if it has code.
    pub(crate) fn method(&mut self, method: MethodRef<'c>) -> Result<()> {
        if let Some(body) = self.code(method)? {
            self.program.set_body(self.classes.method_id(self.program, method)?, body);
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Uses<'c> {
        self.uses
    }
}
