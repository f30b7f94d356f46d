//! A call graph as JSON.

use std::io::{self, Write};

use serde::Serialize;

use super::{CallGraph, Edge, Node};
use crate::program::{MethodId, Program};

#[derive(Serialize)]
struct Json<'a> {
    algorithm: &'static str,
    methods: Vec<JsonMethod<'a>>,
    edges: Vec<JsonEdge>,
    roots: Vec<usize>,
    unresolved: Vec<usize>,
}

#[derive(Serialize)]
struct JsonMethod<'a> {
    class: String,
    name: &'a str,
    descriptor: String,
}

#[derive(Serialize)]
struct JsonEdge {
    caller: usize,
    callee: usize,
    line: Option<u32>,
    kind: &'static str,
}

impl CallGraph {
    /// Writes the methods, and the edges, roots and unresolved methods as positions among them.
    pub fn write_json(&self, program: &Program, out: &mut dyn Write) -> io::Result<()> {
        let edges = self.edges(program);
        let method = |node: &Node| match *node {
            Node::Method(id) => JsonMethod {
                class: program.type_name(program.method(id).owner),
                name: &program.method(id).name,
                descriptor: program.hierarchy().descriptor(program, id),
            },
            Node::Unseen => {
                JsonMethod { class: "<unseen>".into(), name: "<code>", descriptor: "()V".into() }
            }
        };
        let edge = |edge: &Edge| JsonEdge {
            caller: edge.caller,
            callee: edge.callee,
            line: edge.line,
            kind: edge.kind.name(),
        };
        let positions = |ids: &[MethodId]| {
            ids.iter().filter_map(|&id| edges.position(Node::Method(id))).collect()
        };
        let json = Json {
            algorithm: self.algorithm,
            methods: edges.nodes().iter().map(method).collect(),
            edges: edges.all().iter().map(edge).collect(),
            roots: positions(self.roots()),
            unresolved: positions(self.unresolved()),
        };
        writeln!(out, "{}", lisa_text::printable_in_json(&serde_json::to_string(&json)?))
    }
}
