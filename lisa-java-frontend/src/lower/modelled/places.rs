//! The variables, fields and elements that a model's body reads and writes. Nothing here has a
//! guard: an object that is used is assumed not to be null, and an index to be in range.

use lisa_core::ir::{Access, Cond, Operand, Stmt, Var};
use lisa_core::program::{FieldId, Kind, Primitive, TypeId};

use super::{Compiler, Value};
use crate::classfile::{Flags, Result, malformed};
use crate::lower::emitter::Known;
use crate::models::syntax::Expression;

#[derive(Clone, Copy)]
pub(super) enum Place {
    Variable(Var, TypeId),
    Memory(Access, TypeId),
}

impl Compiler<'_, '_, '_> {
    pub(super) fn local(&self, name: &str) -> Option<(Var, TypeId)> {
        self.locals.iter().rev().find(|local| local.0 == name).map(|&(_, var, ty)| (var, ty))
    }

    pub(super) fn this(&self) -> Result<Value> {
        let this = self.local("this").map(|(var, ty)| Value::new(var, ty));
        this.map_or_else(|| malformed("a static method has no `this`"), Ok)
    }

    /// A variable that holds a value, which is assumed to be an object, and its type.
    pub(super) fn object(&mut self, value: Value) -> Result<(Var, TypeId)> {
        let Some(ty) = value.ty.filter(|ty| ty.kind() == Kind::Ref) else {
            return malformed(format!("expected an object, and found `{}`", self.describe(value)));
        };
        if !self.out.is_object(value.operand) {
            self.out.builder.push(Stmt::Assume(Cond::not_null(value.operand)));
        }
        let var = value.operand.var().unwrap_or_else(|| self.out.dereference(value.operand));
        Ok((var, ty))
    }

    pub(super) fn place(&mut self, expression: &Expression) -> Result<Place> {
        match expression {
            Expression::Name(name) => match (self.local(name), self.this()) {
                (Some((var, ty)), _) => Ok(Place::Variable(var, ty)),
                (None, Ok(this)) => self.member(this, name),
                (None, Err(_)) => malformed(format!("there is no variable `{name}`")),
            },
            Expression::Field(object, name) => {
                if let Expression::Class(class) = &**object {
                    let id = self.field(self.ty(class)?, name, true)?;
                    self.out.initialise(self.program.field(id).owner)?;
                    return Ok(Place::Memory(Access::Static(id), self.program.field(id).ty));
                }
                let object = self.value(object)?;
                self.member(object, name)
            }
            Expression::Element(array, index) => {
                let (array, index) = (self.value(array)?, self.value_as(index, TypeId::INT)?);
                let (var, ty) = self.object(array)?;
                let Some(element) = self.program.element_type(ty) else {
                    return malformed(format!("`{}` is not an array", self.describe(array)));
                };
                // As the instructions of the JVM name it.
                let stored = match element.primitive() {
                    Some(Primitive::Boolean) => Primitive::Byte.id(),
                    Some(_) => element,
                    None => self.out.class.classes.known.object,
                };
                Ok(Place::Memory(Access::Element(var, index, stored), element))
            }
            _ => malformed("this cannot be assigned to"),
        }
    }

    fn member(&mut self, object: Value, name: &str) -> Result<Place> {
        let (var, ty) = self.object(object)?;
        if name == "length" && self.program.has_length(ty) {
            return Ok(Place::Variable(var.length(), TypeId::INT));
        }
        let id = self.field(ty, name, false)?;
        Ok(Place::Memory(Access::Field(var, id), self.program.field(id).ty))
    }

    /// A ghost field, or else a real one.
    fn field(&mut self, ty: TypeId, name: &str, is_static: bool) -> Result<FieldId> {
        let (program, classes) = (self.program, self.out.class.classes);
        let mut ghosts = classes.ghosts(program, ty).into_iter().filter(|_| !is_static);
        if let Some(ghost) = ghosts.find(|&id| *program.field(id).name == *name) {
            return Ok(ghost);
        }
        let chain =
            classes.chain(program, ty).into_iter().filter_map(|ty| classes.get(program, ty));
        let mut real = chain.flat_map(|class| &class.declared.fields);
        match real.find(|own| *own.name == *name && own.flags.any(Flags::STATIC) == is_static) {
            Some(real) => self.out.class.field(ty, (name, &real.descriptor), is_static),
            None => malformed(format!("`{}` has no field `{name}`", program.simple_type_name(ty))),
        }
    }

    pub(super) fn read(&mut self, place: Place) -> Value {
        match place {
            Place::Variable(var, ty) => Value::new(var, ty),
            Place::Memory(access @ Access::Element(_, _, stored), ty) => {
                Value::new(self.out.load(access, stored), ty)
            }
            Place::Memory(access, ty) => Value::new(self.out.load(access, ty), ty),
        }
    }

    pub(super) fn write(&mut self, place: Place, value: Value) -> Result<()> {
        let (Place::Variable(_, ty) | Place::Memory(_, ty)) = place;
        let value: Operand = self.convert(value, ty)?;
        match place {
            Place::Variable(var, _)
                if var.is_length() || self.out.known(var.into()) == Known::Receiver =>
            {
                return malformed("this cannot be assigned to");
            }
            Place::Variable(var, _) => self.out.builder.copy(var, value),
            Place::Memory(access, _) => self.out.builder.push(Stmt::Store(access, value)),
        }
        Ok(())
    }
}
