//! A method's code by instruction. One instruction may be several statements of the IR, or, where a
//! model stands for a call, none at all.

use std::collections::BTreeMap;

use lisa_core::ir::{
    Body, Dispatch, Expr, GuardKind, Location, Operand, Position, Stmt, Terminator, Var,
};
use lisa_core::program::{MethodId, Program, TypeId};
use lisa_java_frontend::{Written, WrittenCall, written};
use rayon::prelude::*;

use crate::names;

#[derive(Default)]
pub(super) struct Instruction {
    pub(super) at: Location,
    /// The points before its statements.
    pub(super) points: Vec<Position>,
    pub(super) written: Option<WrittenCall>,
    /// Types that its statements may not name.
    pub(super) types: Vec<TypeId>,
    /// The result of a call, if the body has the call's test here in place of it.
    tested: Option<Operand>,
}

pub(super) struct Code<'p> {
    pub(super) method: MethodId,
    pub(super) name: String,
    pub(super) body: &'p Body,
    /// By offset.
    pub(super) instructions: BTreeMap<u32, Instruction>,
}

/// A call that an instruction makes.
pub(super) struct Call<'c> {
    pub(super) callee: MethodId,
    pub(super) class: TypeId,
    pub(super) is_virtual: bool,
    pub(super) arguments: &'c [Operand],
}

impl<'p> Code<'p> {
    pub(super) fn all(program: &'p Program) -> Vec<Code<'p>> {
        let all = program.units().par_iter().flat_map_iter(|unit| written(program, unit.ty));
        all.filter_map(|written| Code::new(program, written)).collect()
    }

    fn new(
        program: &'p Program,
        Written { method, calls, types, .. }: Written,
    ) -> Option<Code<'p>> {
        let (body, name) = (program.body(method)?, names::method(program, method));
        let mut code = Code { method, name, body, instructions: BTreeMap::new() };
        for point in body.cfg().blocks().flat_map(|block| body.cfg().positions_in(block)) {
            if let Some(at) = code.location(point) {
                let own = code.instructions.entry(at.offset).or_default();
                own.at = at;
                own.points.push(point);
            }
        }
        for (at, ty) in types {
            code.instructions.entry(at.offset).and_modify(|own| own.types.push(ty));
        }
        for call in calls {
            if let Some(at) = call.tested_at {
                code.instructions.entry(at.offset).and_modify(|own| own.tested = call.result);
            }
            let own = code.instructions.entry(call.at.offset).or_default();
            (own.at, own.written) = (call.at, Some(call));
        }
        Some(code)
    }

    /// The instruction that the statement after a point is part of. Jumps, and what only informs the
    /// analysis, are part of none.
    pub(super) fn location(&self, point: Position) -> Option<Location> {
        let is_part = match self.stmt(point) {
            Some(Stmt::Guard(guard)) => guard.kind != GuardKind::Assertion,
            Some(stmt) => !matches!(stmt, Stmt::Implies(..) | Stmt::Assume(_)),
            None => self.end(point) != Some(Terminator::Goto),
        };
        is_part.then(|| self.body.cfg().location(point))
    }

    pub(super) fn stmt(&self, point: Position) -> Option<&'p Stmt> {
        self.body.cfg()[point.block].statements.get(point.index).map(|own| &own.stmt)
    }

    pub(super) fn end(&self, point: Position) -> Option<Terminator> {
        self.stmt(point).is_none().then_some(self.body.cfg()[point.block].end)
    }

    pub(super) fn stmts(&self, instruction: &Instruction) -> impl Iterator<Item = &'p Stmt> {
        instruction.points.iter().filter_map(|&point| self.stmt(point))
    }

    /// The statements of an instruction, without those that spell out a model or fill a lambda.
    pub(super) fn own_stmts(&self, instruction: &Instruction) -> impl Iterator<Item = &'p Stmt> {
        let is_own = |stmt: &&Stmt| {
            matches!(stmt, Stmt::New(..) | Stmt::Assign(_, Expr::Use(_) | Expr::Caught(_)))
        };
        self.stmts(instruction).filter(move |stmt| instruction.written.is_none() || is_own(stmt))
    }

    /// The call that is written, or those that an `invokedynamic` stands for.
    pub(super) fn calls<'c>(
        &'c self,
        program: &Program,
        instruction: &'c Instruction,
    ) -> Vec<Call<'c>> {
        let lowered = |stmt: &'c Stmt| match stmt {
            Stmt::Call(call) if call.dispatch != Dispatch::Once => Some(Call {
                callee: call.method,
                class: call.receiver.unwrap_or(program.method(call.method).owner),
                is_virtual: call.dispatch == Dispatch::Virtual,
                arguments: &call.arguments,
            }),
            _ => None,
        };
        match &instruction.written {
            None => self.stmts(instruction).filter_map(lowered).collect(),
            Some(call) if call.is_reference => Vec::new(),
            Some(WrittenCall { callee, class, is_virtual, arguments, .. }) => {
                vec![Call { callee: *callee, class: *class, is_virtual: *is_virtual, arguments }]
            }
        }
    }

    /// The operands of the statement after a point.
    pub(super) fn operands(&self, point: Position) -> Vec<Operand> {
        let mut operands = Vec::new();
        match (self.stmt(point), self.end(point)) {
            (Some(stmt), _) => stmt.for_each_operand(|own| operands.push(own)),
            (_, end) => end.iter().for_each(|end| end.for_each_operand(|own| operands.push(own))),
        }
        operands
    }

    /// What an instruction reads. Of its guards only a cast counts, since others compare with bounds.
    pub(super) fn uses(&self, instruction: &Instruction) -> Vec<Operand> {
        let is_read = |&&point: &&Position| match (self.stmt(point), &instruction.written) {
            (Some(Stmt::Assign(_, Expr::Use(_))), _) => true,
            (_, Some(call)) if !call.is_reference => false,
            (Some(Stmt::Guard(guard)), _) => {
                guard.kind == GuardKind::ClassCast || instruction.points.len() == 1
            }
            _ => true,
        };
        let mut uses =
            Vec::from_iter(instruction.written.iter().flat_map(|call| &call.arguments).copied());
        uses.extend(instruction.tested);
        for point in instruction.points.iter().filter(is_read) {
            let is_guard = matches!(self.stmt(*point), Some(Stmt::Guard(_)));
            for operand in self.operands(*point) {
                let is_idle = uses.contains(&operand) || is_guard && operand == Operand::NULL;
                uses.extend((!is_idle).then_some(operand));
            }
        }
        uses
    }

    /// What an instruction assigns. A length is a name and not a statement in the IR, and a result that
    /// is only tested is neither.
    pub(super) fn definitions(&self, instruction: &Instruction) -> Vec<Var> {
        let mut targets = Vec::from_iter(self.stmts(instruction).filter_map(Stmt::target));
        match (&instruction.written, &instruction.points[..]) {
            (Some(call), _) => {
                let result = call.result.and_then(Operand::var);
                targets.extend(result.filter(|var| var.is_length() || call.tested_at.is_some()));
            }
            // Only `arraylength` is a test for null and nothing else.
            (None, &[only]) if matches!(self.stmt(only), Some(Stmt::Guard(own)) if own.kind == GuardKind::NullDereference) =>
            {
                targets.extend(self.operands(only).first().and_then(|own| own.length()?.var()));
            }
            _ => {}
        }
        targets
    }

    pub(super) fn statement(&self, offset: u32) -> String {
        names::statement(&self.name, offset)
    }
}
