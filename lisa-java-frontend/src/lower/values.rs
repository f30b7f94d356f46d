//! The values and conditions of a model's table, put in terms of the arguments of a call.

use lisa_core::ir::{
    Access, BinaryOp, Cmp, Cond, Const, Expr, Intrinsic, Operand, Stmt, TextOp, Var,
};
use lisa_core::program::{Kind, Primitive, TypeId};

use super::emitter::{Emitter, Known};
use crate::classfile::Result;
use crate::models::{Comparison, Value};

/// How many of the values for a format are looked at.
const MAX_FORMATTED: i64 = 8;

/// A call, and what has been worked out for it so far.
pub(super) struct Site<'a> {
    owner: TypeId,
    arguments: &'a [Operand],
    /// The receiver's text.
    text: Option<Operand>,
    /// What was made of the argument at a position: its text, or its elements.
    prepared: Vec<(usize, Operand)>,
}

impl<'a> Site<'a> {
    pub(super) fn new(owner: TypeId, arguments: &'a [Operand]) -> Self {
        Site { owner, arguments, text: None, prepared: Vec::new() }
    }

    fn receiver(&self) -> Option<Var> {
        self.arguments.first()?.var()
    }

    fn made_of(&self, position: usize) -> impl Iterator<Item = Operand> {
        self.prepared.iter().filter(move |(own, _)| *own == position).map(|(_, value)| *value)
    }
}

impl Emitter<'_, '_, '_> {
    /// Does what must come before all else in a value: it runs code that may change the receiver,
    /// or reads what the call would make unknown.
    pub(super) fn prepare(&mut self, value: &Value, site: &mut Site) -> Result<()> {
        let (mut objects, mut arrays) = (Vec::new(), Vec::new());
        value.walk(&mut |part| match *part {
            Value::AsText(position) => objects.push(position),
            Value::Format(_, position) => arrays.push(position),
            _ => {}
        });
        let object = self.class.classes.known.object;
        for position in objects {
            site.prepared.push((position, self.text_of(site.arguments[position], object)?));
        }
        for position in arrays {
            let Some((array, length)) = self.private_array(site.arguments[position]) else {
                continue;
            };
            for index in 0..length.min(MAX_FORMATTED) as i32 {
                let element = self.load(Access::Element(array, index.into(), object), object);
                site.prepared.push((position, element));
            }
        }
        Ok(())
    }

    /// An array that was just made and that no other code can have got hold of, and its length.
    fn private_array(&self, array: Operand) -> Option<(Var, i64)> {
        let Known::Array(_, Some(length)) = self.known(array) else { return None };
        let hands_on = |stmt: &Stmt| match stmt {
            Stmt::Store(_, value) => *value == array,
            Stmt::Guard(_) => false,
            _ => array.var().is_some_and(|var| stmt.reads(var)),
        };
        let is_private = !self.builder.cfg().statements().any(|s| hands_on(&s.stmt));
        array.var().filter(|_| is_private).map(|var| (var, length))
    }

    /// Remembers that a temporary that was just computed is of a type.
    pub(super) fn note_type(&mut self, value: Operand, ty: TypeId) {
        if let (Known::Temporary(_), Some(var), Some(to)) =
            (self.known(value), value.var(), ty.primitive())
            && to == Primitive::Char
        {
            self.note(var, Known::Temporary(to.range()));
        }
    }

    fn any_string(&mut self) -> Operand {
        self.compute(Kind::Ref, Expr::AnyObject(self.class.classes.known.string))
    }

    fn text(&mut self, site: &mut Site) -> Operand {
        if let Some(text) = site.text {
            return text;
        }
        let (program, classes) = (self.class.program, self.class.classes);
        let text = match site.receiver().zip(classes.text_field(program, site.owner)) {
            Some((receiver, field)) => {
                let text = self.load(Access::Field(receiver, field), classes.known.string);
                self.builder.push(Stmt::Assume(Cond::not_null(text)));
                text
            }
            None => self.any_string(),
        };
        *site.text.insert(text)
    }

    fn values(&mut self, values: &[Value], site: &mut Site) -> Result<Vec<Operand>> {
        values.iter().map(|value| self.value(value, site)).collect()
    }

    pub(super) fn comparison(&mut self, comparison: &Comparison, site: &mut Site) -> Result<Cond> {
        let Comparison(relation, [left, right]) = comparison;
        Ok(relation.between(self.value(left, site)?, self.value(right, site)?))
    }

    pub(super) fn value(&mut self, value: &Value, site: &mut Site) -> Result<Operand> {
        let known = match value {
            Value::Plain(formal) => formal.instantiate(site.arguments),
            Value::Unknown => None,
            Value::Field(name) => match site.receiver() {
                Some(receiver) => {
                    let field = self.class.field(site.owner, (name, "I"), false)?;
                    Some(self.load(Access::Field(receiver, field), TypeId::INT))
                }
                None => None,
            },
            Value::Text => Some(self.text(site)),
            Value::TextLength => self.text(site).length(),
            Value::AsText(position) => {
                Some(site.made_of(*position).next().unwrap_or_else(|| self.any_string()))
            }
            Value::Arithmetic(op, parts) => {
                let (left, right) = (self.value(&parts[0], site)?, self.value(&parts[1], site)?);
                Some(match (op, right.as_integer()) {
                    (BinaryOp::Add | BinaryOp::Sub, Some(0)) => left,
                    _ => self.compute(Kind::Int, Expr::Binary(*op, Kind::Int, left, right)),
                })
            }
            Value::Test(comparison) => {
                let cond = self.comparison(comparison, site)?;
                Some(self.compute(Kind::Int, Expr::Test(cond)))
            }
            Value::Intrinsic(op, kind, operands) => {
                let operands = self.values(operands, site)?;
                let result = self.compute(*kind, Expr::Intrinsic(*op, operands[..].into()));
                // Only the empty string is found at the very end.
                if let Intrinsic::Text(TextOp::IndexOf | TextOp::LastIndexOf) = op
                    && let Operand::Const(Const::String(part)) = operands[1]
                    && !self.class.program.word(part).is_empty()
                    && let Some(length) = operands[0].length()
                {
                    self.builder.push(Stmt::Assume(Cond::ints(result, Cmp::Lt, length)));
                }
                Some(result)
            }
            Value::Format(pattern, position) => {
                let pattern = self.value(pattern, site)?;
                let operands = [pattern].into_iter().chain(site.made_of(*position)).collect();
                Some(
                    self.compute(
                        Kind::Ref,
                        Expr::Intrinsic(Intrinsic::Text(TextOp::Format), operands),
                    ),
                )
            }
            Value::Sized(length, string) => {
                let string = match string {
                    Some(string) => self.value(string, site)?,
                    None => self.any_string(),
                };
                let length = self.value(length, site)?;
                let same = string.length().map(|own| Cond::ints(own, Cmp::Eq, length));
                same.into_iter().for_each(|cond| self.builder.push(Stmt::Assume(cond)));
                Some(string)
            }
        };
        // A literal may have no length or field to give.
        Ok(known.unwrap_or_else(|| self.compute(Kind::Int, Expr::Any(TypeId::INT))))
    }
}
