//! The graph of one method as JSON or DOT, with or without its states.

use std::io::{self, Write};

use serde::Serialize;

use crate::domain::Description;
use crate::ir::{BlockId, Listing, Position};
use crate::program::{MethodId, Program};
use crate::states::{StatementStore, Thrown};

/// The version of the JSON form.
const FORMAT: u32 = 1;

/// The states to show, and whether to replay those that were not kept.
type States<'a> = Option<(&'a StatementStore<'a>, bool)>;

#[derive(Serialize)]
pub(super) struct Graph {
    format: u32,
    class: String,
    method: String,
    entry: usize,
    blocks: Vec<Block>,
    edges: Vec<Edge>,
    #[serde(skip_serializing_if = "Option::is_none")]
    errors: Option<Vec<Thrown>>,
}

#[derive(Serialize)]
struct Block {
    id: usize,
    /// The last is the block's end.
    statements: Vec<Statement>,
}

#[derive(Serialize)]
struct Statement {
    text: String,
    line: Option<u32>,
    offset: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    before: Option<Description>,
    /// What is known of the value that it assigns.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    value: Vec<String>,
}

#[derive(Serialize)]
struct Edge {
    from: usize,
    to: usize,
    label: String,
}

fn shown<'a>(states: States<'a>, at: Position) -> Option<&'a StatementStore<'a>> {
    states.filter(|(store, unwinds)| *unwinds || store.is_kept(at)).map(|(store, _)| store)
}

fn before(states: States, at: Position) -> Option<Description> {
    shown(states, at).map(|store| store.before(at, |point| point.describe()))
}

pub(super) fn graph(program: &Program, method: MethodId, states: States) -> Option<Graph> {
    let (body, listing) = program.body(method).zip(Listing::new(program, method))?;
    let cfg = body.cfg();
    let statement = |at: Position| Statement {
        text: listing.text_at(at).unwrap_or_else(|| "goto".into()),
        line: cfg.location(at).line,
        offset: cfg.location(at).offset,
        before: before(states, at),
        value: shown(states, at.next()).map(|store| store.describe_value(at)).unwrap_or_default(),
    };
    let block = |id: BlockId| Block {
        id: id.index(),
        statements: cfg.positions_in(id).map(statement).collect(),
    };
    let edge = |edge: crate::ir::Edge| Edge {
        from: edge.from.index(),
        to: edge.to.index(),
        label: listing.label(edge.kind),
    };
    Some(Graph {
        format: FORMAT,
        class: program.type_name(program.method(method).owner),
        method: program.signature(method),
        entry: cfg.entry().index(),
        blocks: cfg.blocks().map(block).collect(),
        edges: cfg.edges().map(edge).collect(),
        errors: states.filter(|&(_, unwinds)| unwinds).map(|(store, _)| store.thrown()),
    })
}

pub(super) fn write_json(
    out: &mut dyn Write,
    program: &Program,
    method: MethodId,
    states: States,
) -> io::Result<()> {
    let Some(graph) = graph(program, method, states) else { return Ok(()) };
    writeln!(out, "{}", lisa_text::printable_in_json(&serde_json::to_string_pretty(&graph)?))
}

pub(super) fn write_dot(
    out: &mut dyn Write,
    program: &Program,
    method: MethodId,
    states: States,
) -> io::Result<()> {
    let Some(listing) = Listing::new(program, method) else { return Ok(()) };
    let state = |at| before(states, at).map(|state| format!("{{{state}}}"));
    out.write_all(listing.annotated_dot(state, |_| String::new()).as_bytes())
}
