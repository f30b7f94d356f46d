//! Searches backwards from a guard for the places where the code names a value that may break it.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::paths::Blocks;
use crate::execution::Position;
use crate::ir::{
    Access, BinaryOp, BlockId, Body, Cmp, Cond, Edge, Expr, Location, Operand, Stmt, Syntax,
    UnaryOp, Var,
};
use crate::program::Kind;

const MAX_SEEDS: usize = 8;
const MAX_BLOCKS: usize = 200;

/// A place where the code itself says what a value can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Seed {
    /// The statement at this position writes a constant.
    Written(Position),
    /// The statement at this position makes the object.
    Made(Position),
    /// The statement at this position makes an object whose fields and elements are still empty.
    Default(Position),
    /// The call at this position gives a reference, which its callee may say is null.
    Returned(Position),
    /// The statement at this position keeps the outcome of a test of this variable for null.
    Flagged(Position, Var),
    /// This condition holds on this edge.
    Tested(Edge, Cond),
    /// The same, where it lets the counter of a loop equal a number of elements.
    Overrun(Edge, Cond),
}

impl Seed {
    pub(super) fn block(self) -> BlockId {
        match self {
            Seed::Written(at)
            | Seed::Made(at)
            | Seed::Default(at)
            | Seed::Returned(at)
            | Seed::Flagged(at, _) => at.block,
            Seed::Tested(edge, _) | Seed::Overrun(edge, _) => edge.from,
        }
    }

    /// Whether it assigns a variable of the source.
    pub(super) fn is_named(self, body: &Body) -> bool {
        let Seed::Written(at) = self else { return false };
        let statement = &body.cfg()[at.block].statements[at.index];
        statement
            .stmt
            .target()
            .is_some_and(|var| body.source_name(var, statement.at.offset).is_some())
    }

    /// Where it is, and what it says.
    pub(crate) fn describe(self, body: &Body, syntax: &Syntax) -> (Location, String) {
        let block = &body.cfg()[self.block()];
        let statement = match self {
            Seed::Written(at)
            | Seed::Made(at)
            | Seed::Default(at)
            | Seed::Returned(at)
            | Seed::Flagged(at, _) => &block.statements[at.index],
            Seed::Tested(_, cond) => {
                let text = syntax.cond(&cond, block.end_at.offset);
                return (block.end_at, format!("this test lets `{text}` through"));
            }
            Seed::Overrun(_, cond) => {
                let text = syntax.cond(&cond, block.end_at.offset);
                let why = "though its bound is a number of elements and not the last index";
                return (block.end_at, format!("this loop runs while `{text}`, {why}"));
            }
        };
        let offset = statement.at.offset;
        let (name, value) = match statement.stmt {
            Stmt::Store(access, value) => {
                (Some(syntax.access(access, offset)), syntax.operand(value, offset))
            }
            ref stmt => (
                stmt.target().and_then(|var| body.source_name(var, offset)).map(Into::into),
                syntax.value(stmt, offset).unwrap_or_default(),
            ),
        };
        let text = match (self, name) {
            (Seed::Default(_), _) => format!("the value is still the default from `{value}`"),
            (Seed::Returned(_), _) => format!("the value comes from `{value}`"),
            (Seed::Flagged(..), _) => format!("`{value}` is tested here"),
            (_, Some(name)) => format!("`{name}` is set to `{value}` here"),
            (_, None) => format!("`{value}` comes from here"),
        };
        (statement.at, text)
    }
}

/// What holds the value at some point of the search.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Var(Var),
    /// Aliases are not followed: they could only add evidence.
    Memory(Access),
}

/// What a statement shows of where a holder's value came from.
enum Step {
    Unrelated,
    From(Holder),
    Written,
    Made,
    Returned,
    Default,
    Unknown,
}

fn from_operand(operand: Operand) -> Step {
    operand.var().map_or(Step::Written, |var| Step::From(Holder::Var(var)))
}

fn step_of_var(var: Var, stmt: &Stmt) -> Step {
    match *stmt {
        Stmt::Guard(ref guard) if guard.conds.contains(&Cond::not_null(var)) => Step::Unknown,
        _ if stmt.target() != Some(var.owner()) => Step::Unrelated,
        Stmt::New(..) | Stmt::NewArray(..) => Step::Made,
        Stmt::Assign(_, Expr::Use(value)) if var.is_length() => {
            value.length().map_or(Step::Unknown, from_operand)
        }
        _ if var.is_length() => Step::Unknown,
        Stmt::Assign(_, Expr::Use(value) | Expr::Unary(UnaryOp::Convert(_), _, value)) => {
            from_operand(value)
        }
        // A variable that steps itself, as in `a[i++]` twice, is reading a format with rules of its own.
        Stmt::Assign(
            _,
            Expr::Binary(BinaryOp::Add | BinaryOp::Sub, _, Operand::Var(from), Operand::Const(_)),
        ) if from != var => Step::From(Holder::Var(from)),
        Stmt::Call(ref call) if call.targets.len() == 1 => Step::Returned,
        Stmt::Load(_, access) => Step::From(Holder::Memory(access)),
        _ => Step::Unknown,
    }
}

fn step_of_memory(access: Access, stmt: &Stmt) -> Step {
    let object = access.operands().next();
    match (stmt, access) {
        (&Stmt::Store(own, value), _) if own == access => from_operand(value),
        _ if stmt.target().is_none() || stmt.target().map(Operand::from) != object => {
            Step::Unrelated
        }
        (Stmt::New(..) | Stmt::NewArray(..), _) => Step::Default,
        (&Stmt::Assign(_, Expr::Use(Operand::Var(same))), Access::Field(_, field)) => {
            Step::From(Holder::Memory(Access::Field(same, field)))
        }
        _ => Step::Unknown,
    }
}

/// The seeds of some variables, nearest first, and the blocks on the way from them.
#[derive(Default)]
pub(super) struct Seeds {
    pub(super) seeds: Vec<Seed>,
    /// The blocks on whose entry the value that reaches the guard is already there.
    pub(super) region: Blocks,
    /// The places in memory that hold the value on the way.
    pub(super) places: Vec<Access>,
}

impl Seeds {
    pub(super) fn find(body: &Body, guard: Position, subjects: &[Var]) -> Seeds {
        let mut found = Seeds::default();
        let mut seen = FxHashSet::default();
        seen.reserve(2 * body.cfg().block_count().min(MAX_BLOCKS / 4));
        let mut pending = VecDeque::with_capacity(16);
        pending.extend(subjects.iter().map(|&var| (guard, Holder::Var(var))));
        while let Some((from, holder)) = pending.pop_front() {
            if found.seeds.len() >= MAX_SEEDS || seen.len() >= MAX_BLOCKS {
                break;
            }
            let Some(holder) = found.through_block(body, from, holder) else { continue };
            if !seen.insert((from.block, holder)) {
                continue;
            }
            found.region.insert(from.block);
            for edge in body.cfg().incoming(from.block) {
                if found.along_edge(body, edge, holder) {
                    let index = body.cfg()[edge.from].statements.len();
                    pending.push_back((Position { block: edge.from, index }, holder));
                }
                // An error may leave before the block has overwritten the value.
                if edge.kind.is_error() {
                    pending.push_back((Position { block: edge.from, index: 0 }, holder));
                }
            }
        }
        found
    }

    fn add(&mut self, seed: Seed) {
        if !self.seeds.contains(&seed) {
            self.seeds.push(seed);
        }
    }

    /// What holds the value on entry to the block, if it is older than that.
    fn through_block(&mut self, body: &Body, from: Position, mut holder: Holder) -> Option<Holder> {
        let statements = &body.cfg()[from.block].statements[..from.index];
        for (index, statement) in statements.iter().enumerate().rev() {
            let at = Position { block: from.block, index };
            if let (Holder::Var(var), &Stmt::Assign(_, Expr::Test(cond))) =
                (holder, &statement.stmt)
                && [cond, !cond].contains(&Cond::not_null(var))
            {
                self.add(Seed::Flagged(at, var));
            }
            let step = match holder {
                Holder::Var(var) => step_of_var(var, &statement.stmt),
                Holder::Memory(access) => step_of_memory(access, &statement.stmt),
            };
            match step {
                Step::Unrelated => continue,
                Step::From(earlier) => {
                    if let Holder::Memory(access) = earlier {
                        self.places.push(access);
                    }
                    holder = earlier;
                    continue;
                }
                Step::Written => self.add(Seed::Written(at)),
                Step::Made => self.add(Seed::Made(at)),
                Step::Returned => self.add(Seed::Returned(at)),
                Step::Default => self.add(Seed::Default(at)),
                Step::Unknown => {}
            }
            return None;
        }
        Some(holder)
    }

    /// Notes a test of the value on `edge`, and says whether to search on before it.
    fn along_edge(&mut self, body: &Body, edge: Edge, holder: Holder) -> bool {
        let block = &body.cfg()[edge.from];
        let Some(cond) = body.cfg().condition(edge) else { return true };
        let Cond::Compare(op, kind, left, right) = cond else { return true };
        let holds_value = |var: Var| match holder {
            Holder::Var(held) => held == var,
            Holder::Memory(access) => {
                let definition = block.statements.iter().rfind(|s| s.stmt.target() == Some(var));
                definition.is_some_and(|statement| statement.stmt == Stmt::Load(var, access))
            }
        };
        let is_null_test = left == Operand::NULL || right == Operand::NULL;
        if !cond.vars().any(holds_value) || (kind == Kind::Ref && !is_null_test) {
            return true;
        }
        if op != Cmp::Ne {
            self.add(Seed::Tested(edge, cond));
        }
        kind != Kind::Ref
    }
}
