//! The statements of a model's body.

use lisa_core::ir::{BlockId, Cmp, Cond, Expr, Stmt, TypeTest};
use lisa_core::program::{Kind, TypeId};

use super::Compiler;
use crate::classfile::{Result, malformed};
use crate::models::syntax::{Action, Expression, Operator, Statement};

impl<'c> Compiler<'_, '_, 'c> {
    pub(super) fn statement(&mut self, statement: &'c Statement) -> Result<()> {
        self.line = statement.line;
        match &statement.action {
            Action::Declare(ty, name, value) => {
                let ty = self.ty(ty)?;
                let value = self.value_as(value, ty)?;
                let var = self.out.builder.local(name, ty.kind());
                self.out.builder.copy(var, value);
                self.locals.push((name, var, ty));
            }
            Action::Assign(target, op, value) => {
                let place = self.place(target)?;
                let before = op.map(|op| (op, self.read(place)));
                let mut value = self.value(value)?;
                if let Some((op, before)) = before {
                    value = self.arithmetic(op, before, value)?;
                }
                self.write(place, value)?;
            }
            Action::Evaluate(Expression::Call(object, name, arguments)) => {
                self.call(object.as_deref(), name, arguments)?;
            }
            Action::Evaluate(value) => _ = self.value(value)?,
            // The other arm may name what this version of the class does not have.
            Action::If(Expression::Call(None, test, arguments), then, otherwise)
                if test == "declares" =>
            {
                let [Expression::Text(name)] = &arguments[..] else {
                    return malformed("`declares` takes the name of a method, in quotes");
                };
                let class = self.out.class.classes.get(self.program, self.method.owner);
                let mut methods = class.iter().flat_map(|class| &class.declared.methods);
                let is_declared = methods.any(|method| *method.name == **name);
                let [start, end] = self.blocks();
                self.out.builder.goto(start);
                self.arm(start, if is_declared { Some(then) } else { otherwise.as_deref() }, end)?;
                self.out.continue_in(end);
            }
            Action::Try(code, ty, name, handler) => {
                let (ty, [start, landing, end]) = (self.ty(ty)?, self.blocks());
                self.out.builder.goto(start);
                self.out.handlers.insert(0, (Some(ty), landing));
                self.arm(start, Some(code), end)?;
                self.out.handlers.remove(0);
                let error = self.out.builder.local(name, Kind::Ref);
                self.out.builder.switch_to(landing);
                self.out.builder.push(Stmt::Assign(error, Expr::Caught(ty)));
                self.locals.push((name, error, ty));
                self.arm(landing, Some(handler), end)?;
                self.locals.pop();
                self.out.continue_in(end);
            }
            Action::If(condition, then, otherwise) => {
                let [yes, no, end] = self.blocks();
                self.branch(condition, yes, no)?;
                self.arm(yes, Some(then), end)?;
                self.arm(no, otherwise.as_deref(), end)?;
                self.out.continue_in(end);
            }
            Action::While(condition, round) => {
                let [head, inside, end] = self.blocks();
                self.out.builder.goto(head);
                self.out.continue_in(head);
                self.branch(condition, inside, end)?;
                self.arm(inside, Some(round), head)?;
                self.out.continue_in(end);
            }
            Action::Return(value) => {
                let value = match (value, self.method.result) {
                    (Some(value), Some(ty)) => Some(self.value_as(value, ty)?),
                    (None, None) => None,
                    _ => return malformed("this `return` does not match the method's result"),
                };
                self.out.builder.ret(value);
                self.leave();
            }
            Action::Throw(error) => {
                let error = self.value_as(error, self.out.class.classes.known.throwable)?;
                let error = self.out.dereference(error);
                self.out.builder.throw(error.into());
                self.leave();
            }
            Action::Block(statements) => {
                let outer = self.locals.len();
                statements.iter().try_for_each(|statement| self.statement(statement))?;
                self.locals.truncate(outer);
            }
        }
        Ok(())
    }

    pub(super) fn blocks<const N: usize>(&mut self) -> [BlockId; N] {
        std::array::from_fn(|_| self.out.builder.new_block())
    }

    /// Goes on in a block that nothing reaches.
    fn leave(&mut self) {
        let [dead] = self.blocks();
        self.out.continue_in(dead);
    }

    fn arm(&mut self, start: BlockId, code: Option<&'c Statement>, next: BlockId) -> Result<()> {
        let outer = self.locals.len();
        self.out.continue_in(start);
        code.map(|code| self.statement(code)).transpose()?;
        self.out.builder.goto(next);
        self.locals.truncate(outer);
        Ok(())
    }

    /// Ends the block with the jumps that a condition stands for.
    pub(super) fn branch(&mut self, test: &Expression, yes: BlockId, no: BlockId) -> Result<()> {
        match test {
            Expression::Not(inner) => return self.branch(inner, no, yes),
            Expression::Binary(op @ (Operator::And | Operator::Or), left, right) => {
                let [next] = self.blocks();
                let (if_true, if_false) =
                    if *op == Operator::And { (next, no) } else { (yes, next) };
                self.branch(left, if_true, if_false)?;
                self.out.continue_in(next);
                return self.branch(right, yes, no);
            }
            _ => {}
        }
        match self.condition(test)? {
            cond if cond == Cond::ints(1, Cmp::Ne, 0) => self.out.builder.goto(yes),
            cond => self.out.builder.branch(cond, yes, no),
        }
        Ok(())
    }

    /// A boolean as one condition.
    pub(super) fn condition(&mut self, test: &Expression) -> Result<Cond> {
        match test {
            Expression::Not(inner) => Ok(!self.condition(inner)?),
            Expression::Binary(Operator::Compare(op), left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.comparison(*op, left, right)
            }
            Expression::InstanceOf(value, ty) => {
                let value = self.value_as(value, self.out.class.classes.known.object)?;
                Ok(Cond::Type(TypeTest::InstanceOf(self.ty(ty)?), value, true))
            }
            _ => Ok(Cond::ints(self.value_as(test, TypeId::BOOLEAN)?, Cmp::Ne, 0)),
        }
    }
}
