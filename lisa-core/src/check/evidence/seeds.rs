//! Searches backwards from a guard for the places where the code names a value that may break it.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::execution::Position;
use crate::ir::{
    BinaryOp, BlockId, Body, Cmp, Cond, Edge, EdgeKind, Expr, Location, Operand, Stmt, Syntax,
    Terminator, UnaryOp, Var,
};
use crate::program::{FieldId, Kind};

const MAX_SEEDS: usize = 8;
const MAX_BLOCKS: usize = 200;

/// A place where the code itself says what a value can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Seed {
    /// The statement at this position writes a constant.
    Written(Position),
    /// This condition holds on this edge.
    Tested(Edge, Cond),
}

impl Seed {
    pub(super) fn block(self) -> BlockId {
        match self {
            Seed::Written(at) => at.block,
            Seed::Tested(edge, _) => edge.from,
        }
    }

    /// Where it is, and what it says.
    pub(crate) fn describe(self, body: &Body, syntax: &Syntax) -> (Location, String) {
        let block = &body.cfg()[self.block()];
        match self {
            Seed::Written(position) => {
                let statement = &block.statements[position.index];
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
                let text = match name {
                    Some(name) => format!("`{name}` is set to {value} here"),
                    None => format!("the {value} comes from here"),
                };
                (statement.at, text)
            }
            Seed::Tested(_, cond) => {
                let text = syntax.cond(&cond, block.end_at.offset);
                (block.end_at, format!("this test lets `{text}` through"))
            }
        }
    }
}

/// What holds the value at some point of the search.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Var(Var),
    /// A field of any object. Running the path tells whether it is the right one.
    Field(FieldId),
}

/// The seeds of some variables, nearest first, and the blocks on the way from them.
#[derive(Default)]
pub(super) struct Seeds {
    pub(super) seeds: Vec<Seed>,
    /// The blocks on whose entry the value that reaches the guard is already there.
    pub(super) region: FxHashSet<BlockId>,
}

impl Seeds {
    pub(super) fn find(body: &Body, guard: Position, subjects: &[Var]) -> Seeds {
        let mut found = Seeds::default();
        let mut seen = FxHashSet::default();
        let mut pending: VecDeque<_> = subjects.iter().map(|&v| (guard, Holder::Var(v))).collect();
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
            let source = match (holder, &statement.stmt) {
                (Holder::Field(field), Stmt::Store(access, value))
                    if access.field() == Some(field) =>
                {
                    *value
                }
                (Holder::Var(var), Stmt::Guard(guard))
                    if guard.conds.contains(&Cond::not_null(var)) =>
                {
                    return None;
                }
                (Holder::Var(var), stmt) if stmt.target() == Some(var.owner()) => match *stmt {
                    Stmt::Assign(_, Expr::Use(value)) if var.is_length() => value.length()?,
                    _ if var.is_length() => return None,
                    Stmt::Assign(
                        _,
                        Expr::Use(value) | Expr::Unary(UnaryOp::Convert(_), _, value),
                    ) => value,
                    Stmt::Assign(
                        _,
                        Expr::Binary(BinaryOp::Add | BinaryOp::Sub, _, value, Operand::Const(_)),
                    ) => value.var()?.into(),
                    Stmt::Load(_, access) => {
                        holder = Holder::Field(access.field()?);
                        continue;
                    }
                    _ => return None,
                },
                _ => continue,
            };
            let Operand::Var(source) = source else {
                self.add(Seed::Written(Position { block: from.block, index }));
                return None;
            };
            holder = Holder::Var(source);
        }
        Some(holder)
    }

    /// Notes a test of the value on `edge`, and says whether to search on before it.
    fn along_edge(&mut self, body: &Body, edge: Edge, holder: Holder) -> bool {
        let block = &body.cfg()[edge.from];
        let cond = match (block.end, edge.kind) {
            (Terminator::Branch(cond), EdgeKind::True) => cond,
            (Terminator::Branch(cond), EdgeKind::False) => !cond,
            _ => return true,
        };
        let Cond::Compare(op, kind, left, right) = cond else { return true };
        let holds_value = |var: Var| match holder {
            Holder::Var(held) => held == var,
            Holder::Field(field) => {
                let definition = block.statements.iter().rfind(|s| s.stmt.target() == Some(var));
                matches!(definition, Some(s) if matches!(s.stmt, Stmt::Load(_, a) if a.field() == Some(field)))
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
