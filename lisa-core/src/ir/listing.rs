//! A whole body as text or as DOT.

use super::{BlockId, Body, EdgeKind, Raises, Statement, Stmt, Syntax, Terminator};
use crate::printable::{printable, printable_in_dot as escape};
use crate::program::{MethodId, Program};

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
        let cfg = self.body.cfg();
        let title = escape(&self.program.qualified_signature(self.method));
        let mut dot = format!("digraph \"{title}\" {{\n  node [shape=box, fontname=monospace];\n");
        for block in cfg.blocks() {
            let note = note(block);
            let rows = self.rows(block).map(|(_, text)| text).chain(note.lines().map(Into::into));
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

    fn label(&self, kind: EdgeKind) -> String {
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
        let block = &self.body.cfg()[id];
        let offset = block.end_at.offset;
        let end = match block.end {
            Terminator::Goto => None,
            Terminator::Branch(cond) => Some(format!("if {}", self.syntax.cond(&cond, offset))),
            Terminator::Return(None) => Some("return".into()),
            Terminator::Return(Some(v)) => {
                Some(format!("return {}", self.syntax.operand(v, offset)))
            }
            Terminator::Throw(error) => {
                Some(format!("throw {}", self.syntax.operand(error, offset)))
            }
        };
        let statements = block.statements.iter().map(|s| (s.at.line, self.statement(s)));
        statements.chain(end.map(|text| (block.end_at.line, text)))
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
