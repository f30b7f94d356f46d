//! The part of a call graph around some methods, small enough to go into a report.

use rustc_hash::FxHashMap;

use crate::calls::{Edges, Node};
use crate::program::{MethodId, Program};
use crate::report::Caller;

const MAX_METHODS: usize = 2000;

/// The methods themselves, and then the others by their distance from them in either direction.
pub(super) fn around(program: &Program, edges: &Edges, methods: &[MethodId]) -> Vec<Caller> {
    let distinct = |mut all: Vec<usize>| {
        all.sort_unstable();
        all.dedup();
        all
    };
    let callees = |at: usize| {
        distinct(edges.callees(edges.nodes()[at]).iter().map(|edge| edge.callee).collect())
    };
    let callers =
        |at: usize| distinct(edges.callers(edges.nodes()[at]).map(|edge| edge.caller).collect());
    let (mut order, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut next =
        Vec::from_iter(methods.iter().filter_map(|&own| edges.position(Node::Method(own))));
    for done in 0.. {
        for at in next {
            if order.len() < MAX_METHODS && !numbers.contains_key(&at) {
                numbers.insert(at, order.len());
                order.push(at);
            }
        }
        let Some(&at) = order.get(done) else { break };
        // Unseen code leads to every callback, which would crowd out the real neighbours.
        next = if edges.nodes()[at] == Node::Unseen {
            Vec::new()
        } else {
            [callees(at), callers(at)].concat()
        };
    }
    let caller = |&at: &usize| Caller {
        name: match edges.nodes()[at] {
            Node::Method(id) => program.qualified_signature(id),
            Node::Unseen => "code that cannot be seen".into(),
        },
        callees: callees(at).iter().filter_map(|own| numbers.get(own).copied()).collect(),
        callee_count: callees(at).len(),
        caller_count: callers(at).len(),
    };
    order.iter().map(caller).collect()
}
