//! The instructions that do not transfer control.

use lisa_core::ir::{
    Access, BinaryOp, Cmp, Cond, Const, Expr, GuardKind, Operand, Stmt, TypeTest, UnaryOp,
};
use lisa_core::program::{Kind, Primitive, TypeId};

use super::control::Lowering;
use super::emitter::Known;
use crate::classfile::{Loadable, Op, Result, descriptor, malformed};

impl Lowering<'_, '_, '_> {
    pub(super) fn execute(&mut self, op: &Op) -> Result<()> {
        let program = self.out.class.program;
        let value = match *op {
            Op::Const(constant) => constant.into(),
            Op::Ldc(entry) => self.constant(entry)?,
            Op::Load(kind, slot) => self.local(slot, kind).into(),
            Op::ArrayLoad(element) => {
                let (index, array) = (self.pop(Kind::Int)?, self.pop(Kind::Ref)?);
                let (array, ty) = (self.out.element(array, index), self.element_type(element));
                self.out.load(Access::Element(array, index, ty), ty)
            }
            Op::Unary(op, kind) => {
                let operand = self.pop(kind)?;
                let result = if let UnaryOp::Convert(to) = op { to.kind() } else { kind };
                self.out.compute(result, Expr::Unary(op, kind, operand))
            }
            Op::Binary(op, kind) => self.binary(op, kind)?,
            Op::GetField { is_static, field } => {
                let (access, ty) = self.field(field, is_static)?;
                let is_switch = |id| &*program.field(id).name == "$assertionsDisabled";
                match access {
                    Access::Static(id)
                        if self.out.class.classes.with_assertions && is_switch(id) =>
                    {
                        Const::zero(ty.kind()).into()
                    }
                    _ => self.out.load(access, ty),
                }
            }
            Op::Invoke(how, entry) => {
                let callee = self.out.class.callee_at(entry, how)?;
                let arguments = self.pop_all(program.method(callee.id).argument_types())?;
                let result = self.out.invoke(&callee, &arguments)?;
                self.out.note_call(&callee, Some((arguments, result)));
                self.stack.extend(result);
                return Ok(());
            }
            Op::New(class) => {
                let ty = self.out.class.type_at(class)?;
                self.out.initialise(ty)?;
                self.out.new_object(ty).into()
            }
            Op::NewPrimitiveArray(element) => {
                self.new_array(program.array_type(element.id()), 1)?
            }
            Op::NewObjectArray(element) => {
                let element = self.out.class.type_at(element)?;
                self.new_array(program.array_type(element), 1)?
            }
            Op::NewArrays(class, dimensions) => {
                let ty = self.out.class.type_at(class)?;
                self.new_array(ty, dimensions)?
            }
            Op::ArrayLength => {
                let array = self.pop(Kind::Ref)?;
                self.out.dereference(array).length().into()
            }
            Op::CheckCast(class) => {
                let (value, ty) = (self.pop(Kind::Ref)?, self.out.class.type_at(class)?);
                self.out.cast(value, ty);
                value
            }
            Op::InstanceOf(class) => {
                let (value, ty) = (self.pop(Kind::Ref)?, self.out.class.type_at(class)?);
                self.out.compute(
                    Kind::Int,
                    Expr::Test(Cond::Type(TypeTest::InstanceOf(ty), value, true)),
                )
            }
            _ => return self.perform(op),
        };
        self.stack.push(value);
        Ok(())
    }

    /// The instructions that push nothing.
    fn perform(&mut self, op: &Op) -> Result<()> {
        match *op {
            Op::Nop => {}
            Op::Shuffle(shuffle) => self.shuffle(shuffle)?,
            Op::Store(kind, slot) => {
                // `astore` also takes a return address, which is a number here.
                let is_address = kind == Kind::Ref
                    && self
                        .stack
                        .last()
                        .is_some_and(|&top| self.out.builder.kind(top) == Kind::Int);
                let kind = if is_address { Kind::Int } else { kind };
                let (value, local) = (self.pop(kind)?, self.local(slot, kind));
                self.store(local, value);
            }
            Op::Increment(slot, amount) => {
                let local = self.local(slot, Kind::Int);
                self.detach(local);
                self.out.builder.binary(local, BinaryOp::Add, local, amount);
            }
            Op::ArrayStore(element) => self.store_element(self.element_type(element))?,
            Op::PutField { is_static, field } => {
                let id = self.out.class.field_at(field, is_static)?;
                let value = self.pop(self.out.class.program.field(id).ty.kind())?;
                let (access, ty) = self.field(field, is_static)?;
                let value = self.out.narrow(value, ty);
                self.out.builder.push(Stmt::Store(access, value));
            }
            Op::MonitorEnter | Op::MonitorExit => {
                let object = self.pop(Kind::Ref)?;
                let object = self.out.dereference(object).into();
                self.out.builder.push(if *op == Op::MonitorEnter {
                    Stmt::Lock(object)
                } else {
                    Stmt::Unlock(object)
                });
            }
            _ => return malformed("a jump stands where none can"),
        }
        Ok(())
    }

    fn element_type(&self, element: Option<Primitive>) -> TypeId {
        element.map_or(self.out.class.classes.known.object, Primitive::id)
    }

    fn constant(&mut self, entry: u16) -> Result<Operand> {
        let program = self.out.class.program;
        let some = |name: &str| Expr::AnyObject(program.class_type(name));
        let value = match self.out.class.pool()?.loadable(entry)? {
            Loadable::Number(number) => return Ok(number.into()),
            Loadable::String(units) => {
                return Ok(Const::String(program.intern_string(units)).into());
            }
            Loadable::Dynamic(constant) => return self.dynamic_constant(&constant),
            // These get a statement of their own, since they can fail to link.
            Loadable::Class(name) => {
                Expr::Use(Const::Class(descriptor::class_type(program, &name)?).into())
            }
            Loadable::MethodType(_) => some("java.lang.invoke.MethodType"),
            Loadable::MethodHandle(..) => some("java.lang.invoke.MethodHandle"),
        };
        let var = self.out.builder.temporary(Kind::Ref);
        self.out.builder.push(Stmt::Assign(var, value));
        Ok(self.out.note(var, Known::Object).into())
    }

    fn binary(&mut self, op: BinaryOp, kind: Kind) -> Result<Operand> {
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr);
        let right = self.pop(if is_shift { Kind::Int } else { kind })?;
        let left = self.pop(kind)?;
        if kind.is_integer() && matches!(op, BinaryOp::Div | BinaryOp::Rem) {
            let nonzero = Cond::Compare(Cmp::Ne, kind, right, Const::zero(kind).into());
            self.out.guard(GuardKind::DivisionByZero, &[nonzero]);
        }
        let result = if matches!(op, BinaryOp::Compare { .. }) { Kind::Int } else { kind };
        Ok(self.out.compute(result, Expr::Binary(op, kind, left, right)))
    }

    /// Pops and checks the object of a field, or initialises its class.
    fn field(&mut self, entry: u16, is_static: bool) -> Result<(Access, TypeId)> {
        let id = self.out.class.field_at(entry, is_static)?;
        let field = self.out.class.program.field(id);
        if is_static {
            self.out.initialise(field.owner)?;
            return Ok((Access::Static(id), field.ty));
        }
        let object = self.pop(Kind::Ref)?;
        Ok((Access::Field(self.out.dereference(object), id), field.ty))
    }

    fn new_array(&mut self, ty: TypeId, dimensions: u8) -> Result<Operand> {
        let program = self.out.class.program;
        if dimensions == 0
            || (0..dimensions).try_fold(ty, |ty, _| program.element_type(ty)).is_none()
        {
            return malformed("`multianewarray` does not match its type");
        }
        let lengths = self.pop_all(std::iter::repeat_n(TypeId::INT, dimensions.into()))?;
        Ok(self.out.new_array(ty, &lengths))
    }

    fn store_element(&mut self, ty: TypeId) -> Result<()> {
        let (value, index, array) =
            (self.pop(ty.kind())?, self.pop(Kind::Int)?, self.pop(Kind::Ref)?);
        let var = self.out.element(array, index);
        if ty.kind() == Kind::Ref {
            let fits = Cond::Type(TypeTest::FitsIn(var), value, true);
            let mut guard = self.out.make_guard(GuardKind::ArrayStore, &[fits]);
            if let Known::Array(made, Some(_)) = self.out.known(array)
                && self.stack.last() == Some(&array)
            {
                guard.is_trivial = true;
                // In a literal, the compiler has checked what the verifier does not: interfaces.
                let program = self.out.class.program;
                let element = program.element_type(made).unwrap_or(made);
                if program.hierarchy().enforced_type(program, element) != Some(element) {
                    guard.conds = Box::new([]);
                }
            }
            self.out.builder.push(Stmt::Guard(guard));
        }
        let value = self.out.narrow(value, ty);
        self.out.builder.push(Stmt::Store(Access::Element(var, index, ty), value));
        Ok(())
    }
}
