//! What must be analysed to learn the values that are written to some fields.
//!
//! Many are evident, as a literal or a new object is. The others need their writer, and the summaries
//! of just those callees that give or test a value on the way. To leave a callee out is always sound.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::call_order::CallOrder;
use super::invariants::Candidates;
use crate::facts::{Facts, Range};
use crate::ir::{Body, Call, Dispatch, Expr, Operand, Stmt, Terminator};
use crate::program::{FieldId, Program, TypeId};

/// How often a body is read in search of more variables that matter.
const MAX_ROUNDS: usize = 4;

/// What callers want to know of a method: a bit for each argument, the last of them for all further
/// ones, and one for the result.
type Wanted = u32;
const RESULT: Wanted = 1 << 31;

fn argument(position: usize) -> Wanted {
    1 << position.min(30)
}

pub(super) struct Demand {
    /// For each node, whether it has to be analysed.
    pub(super) needed: Vec<bool>,
    /// What the other writers write.
    pub(super) evident: Vec<(FieldId, Facts)>,
}

/// What one node asks for.
#[derive(Default)]
struct Asked {
    is_needed: bool,
    callees: Vec<(usize, Wanted)>,
    evident: Vec<(FieldId, Facts)>,
}

impl Demand {
    pub(super) fn of(program: &Program, order: &CallOrder, candidates: &Candidates) -> Demand {
        let mut demand = Demand { needed: vec![false; order.nodes.len()], evident: Vec::new() };
        let mut wanted: Vec<Option<Wanted>> = vec![None; order.nodes.len()];
        let mut is_writer = vec![false; order.nodes.len()];
        candidates.writers.iter().for_each(|&node| is_writer[node] = true);
        for level in order.levels.iter().rev() {
            let nodes = level.iter().filter(|&&node| is_writer[node] || wanted[node].is_some());
            let nodes: Vec<usize> = nodes.copied().collect();
            let ask = |&node: &usize| {
                let body = program.body(order.nodes[node].method);
                body.map(|body| Slice::new(program, body).ask(order, candidates, wanted[node]))
            };
            let asked: Vec<_> = nodes.par_iter().map(ask).collect();
            for (node, asked) in nodes.into_iter().zip(asked) {
                let Asked { is_needed, callees, evident } = asked.unwrap_or_default();
                demand.needed[node] = is_needed;
                demand.evident.extend(evident);
                callees.into_iter().for_each(|(n, more)| *wanted[n].get_or_insert(0) |= more);
            }
        }
        demand
    }
}

/// The variables of one body whose values matter.
struct Slice<'a> {
    program: &'a Program,
    body: &'a Body,
    /// The statement that assigns each variable, if only one does and it is no argument.
    definitions: Vec<Option<&'a Stmt>>,
    matters: FixedBitSet,
    /// The fields that such a variable is read from.
    fields: Vec<FieldId>,
}

impl<'a> Slice<'a> {
    fn new(program: &'a Program, body: &'a Body) -> Self {
        let matters = FixedBitSet::with_capacity(body.var_count());
        Slice { program, body, definitions: body.definitions(), matters, fields: Vec::new() }
    }

    /// All that an analysis would tell of a value, if that is plain to see.
    fn evident(&self, value: Operand) -> Option<Facts> {
        let var = match value {
            Operand::Const(constant) => return Some(Facts::constant(self.program, constant)),
            Operand::Var(var) => Some(var).filter(|var| !var.is_length())?,
        };
        match *self.definitions[var.index()]? {
            Stmt::New(_, ty) if !self.program.has_length(ty) => Some(Facts::object(ty)),
            Stmt::NewArray(_, ty, ref lengths) => {
                let length = lengths.first()?.as_integer().filter(|&length| length >= 0)?;
                Some(Facts { length: Range::exactly(length), ..Facts::object(ty) })
            }
            _ => None,
        }
    }

    fn has(&self, value: Operand) -> bool {
        value.var().is_some_and(|var| self.matters.contains(var.index()))
    }

    fn add(&mut self, value: Operand) {
        if let Some(var) = value.var().filter(|_| !self.has(value) && self.evident(value).is_none())
        {
            self.matters.insert(var.index());
        }
    }

    /// The arguments that a callee may tell something of. A receiver has been tested already.
    fn told<'c>(&self, call: &'c Call) -> impl Iterator<Item = (usize, Operand)> + use<'c> {
        let receivers = usize::from(call.receiver.is_some());
        call.arguments.iter().copied().enumerate().skip(receivers)
    }

    fn spread(&mut self, stmt: &Stmt) {
        let is_assigned = stmt.target().is_some_and(|target| self.has(target.into()));
        match stmt {
            Stmt::Load(_, access) if is_assigned => {
                self.fields.extend(access.field().filter(|field| !self.fields.contains(field)));
            }
            Stmt::Store(access, value)
                if access.field().is_some_and(|field| self.fields.contains(&field)) =>
            {
                self.add(*value);
            }
            Stmt::Call(call) if is_assigned => {
                self.told(call).for_each(|(_, value)| self.add(value));
            }
            Stmt::Call(call) if self.told(call).any(|(_, value)| self.has(value)) => {
                let is_test = self.program.method(call.method).result == Some(TypeId::BOOLEAN);
                call.result.filter(|_| is_test).into_iter().for_each(|flag| self.add(flag.into()));
            }
            // A test of a copy is one of the original.
            Stmt::Assign(target, Expr::Use(value)) if self.has(*value) => {
                self.add((*target).into())
            }
            Stmt::Assign(flag, Expr::Test(cond)) | Stmt::Implies(flag, _, cond)
                if cond.operands().any(|operand| self.has(operand)) =>
            {
                cond.operands().chain([(*flag).into()]).for_each(|operand| self.add(operand));
            }
            _ if is_assigned => stmt.for_each_operand(|operand| self.add(operand)),
            _ => {}
        }
    }

    fn close(&mut self) {
        let cfg = self.body.cfg();
        let blocks: Vec<_> = cfg.blocks().collect();
        for _ in 0..MAX_ROUNDS {
            let before = (self.matters.count_ones(..), self.fields.len());
            for block in blocks.iter().rev().map(|&block| &cfg[block]) {
                if let Terminator::Branch(cond) = block.end
                    && cond.operands().any(|operand| self.has(operand))
                {
                    cond.operands().for_each(|operand| self.add(operand));
                }
                block.statements.iter().rev().for_each(|own| self.spread(&own.stmt));
            }
            if before == (self.matters.count_ones(..), self.fields.len()) {
                break;
            }
        }
    }

    fn wanted_of(&self, call: &Call) -> Wanted {
        let is_told = |&(_, value): &(usize, Operand)| self.has(value);
        let arguments = self.told(call).filter(is_told).fold(0, |all, own| all | argument(own.0));
        arguments | call.result.filter(|&result| self.has(result.into())).map_or(0, |_| RESULT)
    }

    fn ask(mut self, order: &CallOrder, candidates: &Candidates, wanted: Option<Wanted>) -> Asked {
        let (cfg, mut asked) = (self.body.cfg(), Asked::default());
        asked.is_needed = wanted.is_some();
        for statement in cfg.statements() {
            if let Some((field, value)) = candidates.written_by(&statement.stmt) {
                match self.evident(value) {
                    Some(facts) => asked.evident.push((field, facts)),
                    None => asked.is_needed = true,
                }
                self.add(value);
            }
        }
        if !asked.is_needed {
            return asked;
        }
        let wanted = wanted.unwrap_or_default();
        let arguments = self.body.arguments().filter(|var| wanted & argument(var.index()) != 0);
        arguments.for_each(|var| self.add(var.into()));
        for block in cfg.blocks().filter(|_| wanted & RESULT != 0) {
            if let Terminator::Return(Some(value)) = cfg[block].end {
                self.add(value);
            }
        }
        self.close();
        let mut callees = Vec::new();
        for statement in cfg.statements() {
            let Stmt::Call(call) = &statement.stmt else { continue };
            let wanted = self.wanted_of(call);
            let nodes = call.targets.iter().filter_map(|&target| order.find(target));
            let is_telling = |&node: &usize| wanted != 0 || order.nodes[node].only_throws;
            if call.dispatch != Dispatch::Once {
                callees.extend(nodes.filter(is_telling).map(|node| (node, wanted)));
            }
        }
        Asked { is_needed: true, callees, evident: Vec::new() }
    }
}
