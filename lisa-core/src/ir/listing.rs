//! A whole body as text or as DOT.

use lisa_text::{printable, printable_in_dot as escape};

use super::{
    BlockId, Body, Cond, EdgeKind, Location, Position, Raises, Statement, Stmt, Syntax, Terminator,
};
use crate::program::{Code, MethodId, Program};

/// Prints the three-address code of a method. Text from the analysed code is escaped.
pub struct Listing<'a> {
    program: &'a Program,
    method: MethodId,
    body: &'a Body,
    syntax: Syntax<'a>,
}

impl<'a> Listing<'a> {
    /// The listing of a method, if it has code.
    pub fn new(program: &'a Program, method: MethodId) -> Option<Self> {
        let body = program.body(method)?;
        Some(Listing { program, method, body, syntax: Syntax::new(program, method, body, false) })
    }

    /// The listing of what an analysis runs for a method, which may be a model.
    pub(crate) fn of_code(program: &'a Program, method: MethodId) -> Option<Self> {
        let (Code::Body(body) | Code::Model(body)) = program.code(method) else { return None };
        Some(Listing { program, method, body, syntax: Syntax::new(program, method, body, false) })
    }

    /// The code as text: each block, with the source line in front of each statement.
    pub fn text(&self) -> String {
        let cfg = self.body.cfg();
        let mut lines = vec![self.program.qualified_signature(self.method)];
        for block in cfg.blocks() {
            lines.push(format!("  b{}:", block.index()));
            let mut edges: Vec<_> = cfg.outgoing(block).collect();
            edges.sort_by_key(|edge| edge.kind);
            let edges = edges.iter().map(|edge| {
                let label = self.label(edge.kind);
                let space = if label.is_empty() { "" } else { " " };
                (None, format!("{label}{space}-> b{}", edge.to.index()))
            });
            for (line, text) in self.rows(block).chain(edges) {
                let line = line.map(|line| line.to_string()).unwrap_or_default();
                lines.push(format!("  {line:>6}  {text}"));
            }
        }
        lines.iter().map(|line| format!("{}\n", printable(line))).collect()
    }

    /// The graph in Graphviz's DOT language.
    pub fn dot(&self) -> String {
        self.dot_with(|_| String::new())
    }

    /// As [`dot`](Self::dot), with a note of the caller's under each block.
    pub fn dot_with(&self, note: impl Fn(BlockId) -> String) -> String {
        self.annotated_dot(|_| None, note)
    }

    /// As [`dot_with`](Self::dot_with), with a note before each statement too.
    pub(crate) fn annotated_dot(
        &self,
        before: impl Fn(Position) -> Option<String>,
        note: impl Fn(BlockId) -> String,
    ) -> String {
        let cfg = self.body.cfg();
        let title = escape(&self.program.qualified_signature(self.method));
        let mut dot = format!("digraph \"{title}\" {{\n  node [shape=box, fontname=monospace];\n");
        for block in cfg.blocks() {
            let note = note(block);
            let rows = cfg
                .positions_in(block)
                .flat_map(|at| [before(at), self.text_at(at)])
                .flatten()
                .chain(note.lines().map(Into::into));
            let label: String = rows.map(|row| escape(&row) + "\\l").collect();
            dot += &format!("  b{0} [label=\"b{0}\\l{label}\"];\n", block.index());
        }
        for edge in cfg.edges() {
            let style = if edge.kind.is_error() { ", style=dashed" } else { "" };
            let (from, to) = (edge.from.index(), edge.to.index());
            let label = escape(&self.label(edge.kind));
            dot += &format!("  b{from} -> b{to} [label=\"{label}\"{style}];\n");
        }
        dot + "}\n"
    }

    pub(crate) fn label(&self, kind: EdgeKind) -> String {
        match kind {
            EdgeKind::Sequential => String::new(),
            EdgeKind::True => "true".into(),
            EdgeKind::False => "false".into(),
            EdgeKind::Error { catches: None, .. } => "catch any".into(),
            EdgeKind::Error { catches: Some(ty), .. } => {
                format!("catch {}", self.program.type_name(ty))
            }
        }
    }

    fn rows(&self, id: BlockId) -> impl Iterator<Item = (Option<u32>, String)> {
        let cfg = self.body.cfg();
        cfg.positions_in(id).filter_map(|at| Some((cfg.location(at).line, self.text_at(at)?)))
    }

    /// The statement or end after a point, not escaped. A plain jump has no text.
    pub(crate) fn text_at(&self, at: Position) -> Option<String> {
        let block = &self.body.cfg()[at.block];
        let operand = |operand| self.syntax.operand(operand, block.end_at.offset);
        Some(match (block.statements.get(at.index), block.end) {
            (Some(statement), _) => self.statement(statement),
            (_, Terminator::Goto) => return None,
            (_, Terminator::Branch(cond)) => format!("if {}", self.cond(&cond, block.end_at)),
            (_, Terminator::Return(None)) => "return".into(),
            (_, Terminator::Return(Some(value))) => format!("return {}", operand(value)),
            (_, Terminator::Throw(error)) => format!("throw {}", operand(error)),
        })
    }

    pub(crate) fn cond(&self, cond: &Cond, at: Location) -> String {
        self.syntax.cond(cond, at.offset)
    }

    fn statement(&self, Statement { stmt, at }: &Statement) -> String {
        let operand = |operand| self.syntax.operand(operand, at.offset);
        match stmt {
            Stmt::Store(access, value) => {
                format!("{} = {}", self.syntax.access(*access, at.offset), operand(*value))
            }
            Stmt::Implies(flag, outcome, cond) => {
                let (not, cond) =
                    (if *outcome { "" } else { "!" }, self.syntax.cond(cond, at.offset));
                format!("{not}{} implies {cond}", operand((*flag).into()))
            }
            Stmt::Assume(cond) => format!("assume {}", self.syntax.cond(cond, at.offset)),
            Stmt::Lock(object) => format!("lock {}", operand(*object)),
            Stmt::Unlock(object) => format!("unlock {}", operand(*object)),
            Stmt::Guard(guard) => {
                let conds: Vec<_> =
                    guard.conds.iter().map(|cond| self.syntax.cond(cond, at.offset)).collect();
                let conds = if conds.is_empty() { "true".into() } else { conds.join(" && ") };
                let verb = if guard.raises == Raises::Nothing { "observe" } else { "guard" };
                format!("{verb} {}: {conds}", guard.kind.name())
            }
            _ => {
                let target = stmt.target().map(|target| operand(target.into()) + " = ");
                target.unwrap_or_default() + &self.syntax.value(stmt, at.offset).unwrap_or_default()
            }
        }
    }
}
