//! A call graph as text or as DOT. Names from the analysed code are escaped.

use std::io::{self, Write};

use lisa_text::{printable, printable_in_dot};

use super::{EdgeKind, Edges, Node};
use crate::program::{Code, Program};

impl Edges {
    fn names(&self, program: &Program) -> Vec<String> {
        let name = |node: &Node| match *node {
            Node::Method(method) => program.qualified_signature(method),
            Node::Unseen => "<unseen code>".into(),
        };
        let plain: Vec<_> = self.nodes().iter().map(name).collect();
        // A bridge differs from its method in its result alone.
        let distinct = |(position, node): (usize, &Node)| {
            let own = &plain[position];
            let neighbours = [position.wrapping_sub(1), position + 1];
            match *node {
                Node::Method(id) if neighbours.iter().any(|&n| plain.get(n) == Some(own)) => {
                    let result = program.method(id).result.map(|ty| program.simple_type_name(ty));
                    format!("{own}: {}", result.as_deref().unwrap_or("void"))
                }
                _ => own.clone(),
            }
        };
        self.nodes().iter().enumerate().map(distinct).collect()
    }

    /// Writes each method, and under it what it calls, line by line. A library method that leads to
    /// no method of the program in particular is only shown where it is called.
    pub fn write_text(&self, program: &Program, out: &mut dyn Write) -> io::Result<()> {
        let names = self.names(program);
        let names: Vec<_> = names.iter().map(|name| printable(name)).collect();
        for (&node, name) in self.nodes().iter().zip(&names) {
            let edges = self.callees(node);
            if !has_code(program, node) && edges.iter().all(|edge| edge.kind == EdgeKind::Open) {
                continue;
            }
            writeln!(out, "{name}")?;
            for edge in edges {
                let line = edge.line.map(|line| line.to_string()).unwrap_or_default();
                let note = match edge.kind {
                    EdgeKind::Finaliser => " (finaliser)",
                    EdgeKind::Reflection => " (reflection)",
                    _ => "",
                };
                writeln!(out, "  {line:>5} -> {}{note}", names[edge.callee])?;
            }
        }
        Ok(())
    }

    /// Writes the graph for Graphviz, with one arrow for each pair of nodes.
    pub fn write_dot(&self, program: &Program, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "digraph calls {{\n  rankdir=LR;\n  node [shape=box, fontname=monospace];")?;
        for (position, (&node, name)) in self.nodes().iter().zip(self.names(program)).enumerate() {
            let style = if has_code(program, node) { "" } else { ", color=gray, style=rounded" };
            writeln!(out, "  m{position} [label=\"{}\"{style}];", printable_in_dot(&name))?;
        }
        let mut arrows: Vec<_> = self.all().iter().map(|e| (e.caller, e.callee, e.kind)).collect();
        arrows.sort_unstable();
        arrows.dedup_by_key(|&mut (caller, callee, _)| (caller, callee));
        for (caller, callee, kind) in arrows {
            let style = match kind {
                EdgeKind::Call => "",
                EdgeKind::Open => " [style=dotted, color=gray]",
                _ => " [style=dashed]",
            };
            writeln!(out, "  m{caller} -> m{callee}{style};")?;
        }
        writeln!(out, "}}")
    }
}

fn has_code(program: &Program, node: Node) -> bool {
    matches!(node, Node::Method(method) if matches!(program.code(method), Code::Body(_)))
}
