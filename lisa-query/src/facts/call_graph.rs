//! The call graph.

use lisa_core::calls::{CallGraph, Node};
use lisa_core::report::{Notice, NoticeKind};
use rustc_hash::FxHashMap;

use super::{Source, row};
use crate::names;

pub(super) const RELATIONS: &[&str] =
    &["Entry", "Reachable", "ReachableName", "CallEdge", "Calls", "Unresolved"];

const UNSEEN: &str = "<unseen>";

pub(super) fn fill(source: &Source, graph: &CallGraph) -> Option<Notice> {
    let (program, edges) = (source.program, graph.edges(source.program));
    let name = |node: &Node| {
        if let Node::Method(id) = *node { names::method(program, id) } else { UNSEEN.into() }
    };
    let names = Vec::from_iter(edges.nodes().iter().map(name));
    let by_id = |id| edges.position(Node::Method(id)).map(|position| &names[position]);
    for (node, name) in edges.nodes().iter().zip(&names) {
        let Node::Method(id) = *node else { continue };
        row!(source, "Reachable", name);
        row!(
            source,
            "ReachableName",
            name,
            program.type_name(program.method(id).owner),
            &*program.method(id).name
        );
    }
    for edge in edges.all() {
        row!(source, "Calls", &names[edge.caller], &names[edge.callee]);
    }
    let own =
        FxHashMap::from_iter(program.methods_with_code().filter_map(|id| Some((id, by_id(id)?))));
    for (caller, at, callee) in edges.sites() {
        if let Some((caller, callee)) = own.get(&caller).zip(by_id(callee)) {
            row!(source, "CallEdge", names::statement(caller, at.offset), callee);
        }
    }
    for (relation, methods) in [("Entry", graph.roots()), ("Unresolved", graph.unresolved())] {
        methods.iter().for_each(|&id| row!(source, relation, names::method(program, id)));
    }
    if graph.roots().is_empty() {
        return Some(super::nothing_runs());
    }
    let first = program.qualified_signature(*graph.unresolved().first()?);
    let message = format!(
        "methods that are only called by name may be missing from the call graph, since reflection or \
         missing code is called, such as {first}; the relation `Unresolved` lists it"
    );
    Some(Notice::new(NoticeKind::Assumption, message))
}
