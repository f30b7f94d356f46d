//! The values in a model's body, with Java's rules for their types.

use lisa_core::Answer;
use lisa_core::ir::{
    BinaryOp, Cmp, Cond, Const, Expr, GuardKind, Intrinsic, Operand, Stmt, UnaryOp,
};
use lisa_core::program::{Kind, Primitive, TypeId};

use super::{Compiler, Value};
use crate::classfile::{Result, malformed};
use crate::lower::emitter::Known;
use crate::models::syntax::{Expression, Operator};

/// Each widens to those after it. So does a `char`, from `int` on.
const WIDENING: [Primitive; 6] = {
    use Primitive::*;
    [Byte, Short, Int, Long, Float, Double]
};

fn widens(from: Primitive, to: Primitive) -> bool {
    let rank = |primitive| WIDENING.iter().position(|&own| own == primitive);
    let least = rank(if from == Primitive::Char { Primitive::Int } else { from });
    from == to || (least.is_some() && least <= rank(to))
}

impl Compiler<'_, '_, '_> {
    pub(super) fn value(&mut self, expression: &Expression) -> Result<Value> {
        let (program, known) = (self.program, &self.out.class.classes.known);
        Ok(match expression {
            Expression::Number(value, ty) => Value::new(*value, ty.id()),
            Expression::Text(text) => {
                Value::new(Const::String(program.intern_string(text.encode_utf16())), known.string)
            }
            Expression::Null => Value { operand: Operand::NULL, ty: None },
            Expression::Name(_) | Expression::Field(..) | Expression::Element(..) => {
                let place = self.place(expression)?;
                self.read(place)
            }
            Expression::Class(name) => {
                return malformed(format!("`{}` is a type, and not a value", name.element));
            }
            Expression::Call(object, name, arguments) => {
                let result = self.call(object.as_deref(), name, arguments)?;
                return result.map_or_else(|| malformed(format!("`{name}` has no result")), Ok);
            }
            Expression::New(ty, arguments) => self.construct(self.ty(ty)?, arguments.as_deref())?,
            Expression::NewArray(element, length) => {
                let ty = program.array_type(self.ty(element)?);
                let length = self.value_as(length, TypeId::INT)?;
                Value::new(self.out.new_array(ty, &[length]), ty)
            }
            Expression::Any(ty) => self.computed(self.ty(ty)?, Expr::Any(self.ty(ty)?)),
            Expression::Some(ty) => match self.ty(ty)? {
                ty if ty.kind() == Kind::Ref => {
                    let var = self.out.builder.temporary(Kind::Ref);
                    self.out.builder.push(Stmt::Assign(var, Expr::AnyObject(ty)));
                    Value::new(self.out.note(var, Known::Object), ty)
                }
                ty => self.computed(ty, Expr::Any(ty)),
            },
            Expression::Cast(ty, inner) => {
                let value = self.value(inner)?;
                self.cast(value, self.ty(ty)?)?
            }
            Expression::Negate(inner) => {
                let value = self.value(inner)?;
                let ty = self.promoted(value, value)?;
                let operand = self.convert(value, ty)?;
                self.computed(ty, Expr::Unary(UnaryOp::Neg, ty.kind(), operand))
            }
            Expression::Binary(Operator::Arithmetic(op), left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.arithmetic(*op, left, right)?
            }
            Expression::Binary(Operator::And | Operator::Or, ..) => {
                let [yes, no] =
                    [1, 0].map(|n| Expression::Number(Const::Int(n), Primitive::Boolean));
                self.choice(expression, [&yes, &no])?
            }
            Expression::Binary(..) | Expression::Not(_) | Expression::InstanceOf(..) => {
                let cond = self.condition(expression)?;
                self.computed(TypeId::BOOLEAN, Expr::Test(cond))
            }
            Expression::Choice(parts) => self.choice(&parts[0], [&parts[1], &parts[2]])?,
        })
    }

    pub(super) fn value_as(&mut self, expression: &Expression, ty: TypeId) -> Result<Operand> {
        let value = self.value(expression)?;
        self.convert(value, ty)
    }

    pub(super) fn computed(&mut self, ty: TypeId, value: Expr) -> Value {
        Value::new(self.out.compute(ty.kind(), value), ty)
    }

    fn choice(&mut self, test: &Expression, arms: [&Expression; 2]) -> Result<Value> {
        let [yes, no, end] = self.blocks();
        self.branch(test, yes, no)?;
        let mut ends = Vec::new();
        for (block, arm) in [yes, no].into_iter().zip(arms) {
            self.out.continue_in(block);
            ends.push((self.value(arm)?, self.out.builder.current_block()));
        }
        let mut types = ends.iter().filter_map(|(value, _)| value.ty);
        let ty = types.find(|&ty| ends.iter().all(|(value, _)| self.is_assignable(value.ty, ty)));
        let ty = ty.unwrap_or(self.out.class.classes.known.object);
        let result = self.out.builder.temporary(ty.kind());
        for (value, block) in ends {
            self.out.builder.switch_to(block);
            let value = self.convert(value, ty)?;
            self.out.builder.copy(result, value);
            self.out.builder.goto(end);
        }
        self.out.continue_in(end);
        Ok(Value::new(result, ty))
    }

    pub(super) fn is_assignable(&self, from: Option<TypeId>, to: TypeId) -> bool {
        let Some(from) = from else { return to.kind() == Kind::Ref };
        match (from.primitive(), to.primitive()) {
            (Some(from), Some(to)) => widens(from, to),
            (None, None) => self.program.is_subtype(from, to) != Answer::No,
            _ => false,
        }
    }

    /// A value as an assignment to a `ty` makes it.
    pub(super) fn convert(&mut self, value: Value, ty: TypeId) -> Result<Operand> {
        if !self.is_assignable(value.ty, ty) {
            let wanted = self.program.simple_type_name(ty);
            return malformed(format!("expected `{wanted}`, and found `{}`", self.describe(value)));
        }
        let from = self.out.builder.kind(value.operand);
        Ok(match (ty.primitive().filter(|to| to.kind() != from), value.operand.as_integer()) {
            (None, _) => value.operand,
            (Some(Primitive::Long), Some(number)) => Const::Long(number).into(),
            (Some(to), _) => {
                self.out.compute(to.kind(), Expr::Unary(UnaryOp::Convert(to), from, value.operand))
            }
        })
    }

    fn cast(&mut self, mut value: Value, ty: TypeId) -> Result<Value> {
        let is_number = |ty: TypeId| ty.primitive().is_some_and(|p| p != Primitive::Boolean);
        let from = self.out.builder.kind(value.operand);
        if from == Kind::Ref && ty.kind() == Kind::Ref {
            self.out.cast(value.operand, ty);
            return Ok(Value::new(value.operand, ty));
        }
        let narrows = is_number(ty) && !self.is_assignable(value.ty, ty);
        let Some(to) = ty.primitive().filter(|_| narrows && value.ty.is_some_and(is_number)) else {
            return Ok(Value::new(self.convert(value, ty)?, ty));
        };
        // The JVM gets to the small types by way of `int`.
        let first = if to.kind() == Kind::Int { Primitive::Int } else { to };
        if from != Kind::Int {
            value = self.computed(ty, Expr::Unary(UnaryOp::Convert(first), from, value.operand));
        }
        Ok(Value::new(self.out.narrow(value.operand, ty), ty))
    }

    /// The type in which two numbers are combined.
    fn promoted(&self, left: Value, right: Value) -> Result<TypeId> {
        let holds_both = |&ty: &TypeId| [left, right].iter().all(|v| self.is_assignable(v.ty, ty));
        let found = WIDENING[2..].iter().map(|primitive| primitive.id()).find(holds_both);
        let names = || format!("`{}` and `{}`", self.describe(left), self.describe(right));
        found.map_or_else(|| malformed(format!("expected numbers, and found {}", names())), Ok)
    }

    pub(super) fn arithmetic(&mut self, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
        use BinaryOp::{Add, And, Div, Or, Rem, Shl, Shr, Ushr, Xor};
        let string = self.out.class.classes.known.string;
        if op == Add && left.ty == Some(string) {
            let parts =
                [left.operand, self.out.text_of(right.operand, right.ty.unwrap_or(string))?];
            return Ok(self.computed(string, Expr::Intrinsic(Intrinsic::Concat, parts.into())));
        }
        let is_shift = matches!(op, Shl | Shr | Ushr);
        let ty = self.promoted(left, if is_shift { left } else { right })?;
        let (kind, left) = (ty.kind(), self.convert(left, ty)?);
        let right = self.convert(right, if is_shift { TypeId::INT } else { ty })?;
        if !kind.is_integer() && (is_shift || matches!(op, And | Or | Xor)) {
            return malformed("this operator takes integers");
        }
        if kind.is_integer() && matches!(op, Div | Rem) {
            let nonzero = Cond::Compare(Cmp::Ne, kind, right, Const::zero(kind).into());
            self.out.guard(GuardKind::DivisionByZero, &[nonzero]);
        }
        Ok(self.computed(ty, Expr::Binary(op, kind, left, right)))
    }

    pub(super) fn comparison(&mut self, op: Cmp, left: Value, right: Value) -> Result<Cond> {
        let are_both = |&ty: &TypeId| [left, right].iter().all(|v| self.is_assignable(v.ty, ty));
        let unordered = [TypeId::BOOLEAN, self.out.class.classes.known.object];
        let ty = match unordered.into_iter().find(are_both) {
            Some(ty) if matches!(op, Cmp::Eq | Cmp::Ne) => ty,
            _ => self.promoted(left, right)?,
        };
        let (left, right) = (self.convert(left, ty)?, self.convert(right, ty)?);
        Ok(match ty.kind() {
            kind @ (Kind::Float | Kind::Double) => {
                Cond::CompareFloats(op, kind, left, right, op == Cmp::Ne)
            }
            kind => Cond::Compare(op, kind, left, right),
        })
    }
}
