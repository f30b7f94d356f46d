//! Runs a sample on actual numbers, each with a shadow mark that says whether it is tainted.

use lisa_core::ir::{
    Access, BinaryOp, Cond, EdgeKind, Expr, Operand, Position, Stmt, Terminator, Var,
};
use lisa_core::program::{Annotated, FieldId, MethodId};
use rustc_hash::FxHashMap;

use super::programs::Sample;

/// A run is cut off after this many points.
const MAX_POINTS: usize = 400;

/// An integer, or the number of an object.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Value {
    pub(super) number: i32,
    pub(super) is_tainted: bool,
}

/// A point that a run gets to, with each variable that has been assigned.
pub(super) type Visit = ((MethodId, Position), Vec<Option<Value>>);

enum Stop {
    Error,
    CutOff,
}

pub(super) struct Run<'a> {
    sample: &'a Sample,
    /// By object, field and index.
    memory: FxHashMap<(i32, Option<FieldId>, i32), Value>,
    /// The length of each object.
    lengths: Vec<i32>,
    pub(super) visits: Vec<Visit>,
    pub(super) has_returned: bool,
}

impl<'a> Run<'a> {
    pub(super) fn of(sample: &'a Sample, inputs: &[Value]) -> Self {
        let (memory, lengths, visits) = Default::default();
        let mut run = Run { sample, memory, lengths, visits, has_returned: false };
        run.has_returned = run.call(sample.main, inputs).is_ok();
        run
    }

    fn mark(&self, part: Annotated, value: Value) -> Value {
        let has = |name| self.sample.marked.get(&part).is_some_and(|names| names.contains(&name));
        Value { is_tainted: has("Tainted") || (value.is_tainted && !has("Clean")), ..value }
    }

    fn call(&mut self, method: MethodId, arguments: &[Value]) -> Result<Value, Stop> {
        let body = self.sample.program.body(method).unwrap();
        let (cfg, mut vars) = (body.cfg(), vec![None; body.var_count()]);
        for (position, &argument) in arguments.iter().enumerate() {
            vars[position] = Some(self.mark(Annotated::Parameter(method, position), argument));
        }
        let mut at = Position::new(cfg.entry(), 0);
        while self.visits.len() < MAX_POINTS {
            self.visits.push(((method, at), vars.clone()));
            let block = &cfg[at.block];
            let way = match (block.statements.get(at.index), block.end) {
                (Some(statement), _) => match self.step(&mut vars, &statement.stmt) {
                    Ok(()) => {
                        at.index += 1;
                        continue;
                    }
                    Err(Stop::CutOff) => break,
                    Err(Stop::Error) => None,
                },
                (_, Terminator::Return(Some(result))) => {
                    return Ok(self.mark(Annotated::Method(method), self.get(&vars, result)));
                }
                (_, Terminator::Branch(cond)) => match self.test(&vars, cond).number {
                    0 => Some(EdgeKind::False),
                    _ => Some(EdgeKind::True),
                },
                (_, Terminator::Goto) => Some(EdgeKind::Sequential),
                _ => None,
            };
            let mut edges = cfg.outgoing(at.block);
            let edge = edges.find(|edge| way.map_or(edge.kind.is_error(), |way| edge.kind == way));
            at = Position::new(edge.ok_or(Stop::Error)?.to, 0);
        }
        Err(Stop::CutOff)
    }

    fn get(&self, vars: &[Option<Value>], operand: Operand) -> Value {
        let Some(var) = operand.var() else {
            return Value { number: operand.as_integer().unwrap() as i32, is_tainted: false };
        };
        let value = vars[var.index()].unwrap();
        match var.is_length() {
            true => Value { number: self.lengths[value.number as usize], ..value },
            false => value,
        }
    }

    fn test(&self, vars: &[Option<Value>], cond: Cond) -> Value {
        let Cond::Compare(op, _, left, right) = cond else { panic!("{cond:?} is not generated") };
        let (left, right) = (self.get(vars, left), self.get(vars, right));
        let number = op.holds(left.number.into(), right.number.into()).into();
        Value { number, is_tainted: left.is_tainted || right.is_tainted }
    }

    /// The key of a place, and whether the reference that leads to it is tainted.
    fn place(&self, vars: &[Option<Value>], access: Access) -> ((i32, Option<FieldId>, i32), bool) {
        let mut parts = access.operands().map(|operand| self.get(vars, operand));
        let (object, index) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        ((object.number, access.field(), index.number), object.is_tainted)
    }

    fn allocate(&mut self, length: Value) -> Value {
        self.lengths.push(length.number);
        Value { number: self.lengths.len() as i32 - 1, ..length }
    }

    fn step(&mut self, vars: &mut [Option<Value>], stmt: &Stmt) -> Result<(), Stop> {
        let value = match *stmt {
            Stmt::Assign(_, Expr::Use(operand)) => self.get(vars, operand),
            Stmt::Assign(_, Expr::Test(cond)) => self.test(vars, cond),
            Stmt::Assign(_, Expr::Binary(op, _, left, right)) => {
                let (left, right) = (self.get(vars, left), self.get(vars, right));
                let number = match op {
                    BinaryOp::Add => left.number.wrapping_add(right.number),
                    BinaryOp::Sub => left.number.wrapping_sub(right.number),
                    _ => left.number & right.number,
                };
                Value { number, is_tainted: left.is_tainted || right.is_tainted }
            }
            Stmt::Load(_, access) => {
                let (place, is_through_taint) = self.place(vars, access);
                let mut value = self.memory.get(&place).copied().unwrap_or_default();
                value.is_tainted |= is_through_taint;
                access.field().map_or(value, |field| self.mark(Annotated::Field(field), value))
            }
            Stmt::Store(access, value) => {
                self.memory.insert(self.place(vars, access).0, self.get(vars, value));
                return Ok(());
            }
            Stmt::New(..) => self.allocate(Value::default()),
            Stmt::NewArray(_, _, ref lengths) => self.allocate(self.get(vars, lengths[0])),
            Stmt::Guard(ref guard) if self.test(vars, guard.conds[0]).number == 0 => {
                return Err(Stop::Error);
            }
            Stmt::Guard(_) => return Ok(()),
            Stmt::Call(ref call) => {
                let arguments = call.arguments.iter().map(|&argument| self.get(vars, argument));
                self.call(call.method, &arguments.collect::<Vec<_>>())?
            }
            _ => panic!("{stmt:?} is not generated"),
        };
        vars[stmt.target().map(Var::index).unwrap()] = Some(value);
        Ok(())
    }
}
