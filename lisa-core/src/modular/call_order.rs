//! The methods to analyse, in levels: each comes after those that it is known to call.

use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;

use crate::ir::{Body, Call, Stmt, Use};
use crate::program::{MethodId, Program};

const ABSENT: u32 = u32::MAX;
/// A method with this many variables goes first in its level.
const LARGE: usize = 250;

/// A method with code that the analysis needs.
pub(super) struct Node {
    pub(super) method: MethodId,
    /// Greater than the level of each callee, except those in a cycle with it.
    pub(super) level: usize,
    /// The nodes whose summaries it uses.
    pub(super) callees: Vec<usize>,
    /// The nodes that call it, or that may set it off as a class initialiser.
    pub(super) callers: Vec<usize>,
    /// Whether it has no return.
    pub(super) only_throws: bool,
    is_large: bool,
}

/// The program's own methods first, in their order, and then the other bodies that they reach.
pub(super) struct CallOrder {
    pub(super) nodes: Vec<Node>,
    /// How many of the nodes are the program's own.
    pub(super) own: usize,
    pub(super) levels: Vec<Vec<usize>>,
    by_method: Vec<u32>,
}

impl CallOrder {
    pub(super) fn of(program: &Program) -> CallOrder {
        let mut order =
            CallOrder { nodes: Vec::new(), own: 0, levels: Vec::new(), by_method: Vec::new() };
        // With room for some of the class path.
        order.nodes.reserve(program.units().iter().map(|unit| unit.methods.len()).sum());
        program.methods_with_code().for_each(|method| _ = order.add(method));
        order.own = order.nodes.len();
        let mut done = 0;
        while done < order.nodes.len() {
            let read = |node: &mut Node| {
                let Some(body) = program.body(node.method) else { return Vec::new() };
                (node.is_large, node.only_throws) = (body.var_count() >= LARGE, !body.has_return());
                targets(program, body)
            };
            let wave: Vec<_> = order.nodes[done..].par_iter_mut().map(read).collect();
            for targets in wave {
                for (target, is_initialiser) in targets {
                    let callee = order.add(target);
                    if order.nodes[callee].callers.last() != Some(&done) {
                        order.nodes[callee].callers.push(done);
                        order.nodes[done].callees.extend((!is_initialiser).then_some(callee));
                    }
                }
                done += 1;
            }
        }
        order.assign_levels();
        // A large one that starts late would keep the other cores waiting. The others go in the order
        // in which they lie in memory.
        let place = |&node: &usize| (!order.nodes[node].is_large, node);
        order.levels.par_iter_mut().for_each(|level| level.sort_by_cached_key(place));
        order
    }

    /// The node of a method, if it has one.
    pub(super) fn find(&self, method: MethodId) -> Option<usize> {
        self.by_method
            .get(method.index())
            .filter(|&&node| node != ABSENT)
            .map(|&node| node as usize)
    }

    fn add(&mut self, method: MethodId) -> usize {
        self.find(method).unwrap_or_else(|| {
            self.by_method.resize(self.by_method.len().max(method.index() + 1), ABSENT);
            self.by_method[method.index()] = self.nodes.len() as u32;
            self.nodes.push(Node {
                method,
                level: 0,
                callees: Vec::new(),
                callers: Vec::new(),
                only_throws: false,
                is_large: false,
            });
            self.nodes.len() - 1
        })
    }

    fn assign_levels(&mut self) {
        let mut graph = DiGraph::<(), ()>::with_capacity(
            self.nodes.len(),
            self.nodes.iter().map(|node| node.callees.len()).sum(),
        );
        self.nodes.iter().for_each(|_| _ = graph.add_node(()));
        for (caller, node) in self.nodes.iter().enumerate() {
            for &callee in &node.callees {
                graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee), ());
            }
        }
        // Unlike petgraph's Tarjan, its Kosaraju does not recurse. It gives callees first.
        let mut is_placed = vec![false; self.nodes.len()];
        for cycle in petgraph::algo::kosaraju_scc(&graph) {
            let callees = cycle.iter().flat_map(|member| &self.nodes[member.index()].callees);
            let placed = callees.filter(|&&callee| is_placed[callee]);
            let level = placed.map(|&callee| self.nodes[callee].level + 1).max().unwrap_or(0);
            self.levels.resize_with(self.levels.len().max(level + 1), Vec::new);
            for member in cycle {
                is_placed[member.index()] = true;
                self.nodes[member.index()].level = level;
                self.levels[level].push(member.index());
            }
        }
    }

    /// For each node, whether it is one of `roots` or is called from one.
    pub(super) fn closure(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending: Vec<usize> = roots.into_iter().collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                pending.extend(&self.nodes[node].callees);
            }
        }
        reached
    }
}

/// The calls in the body of a method.
pub(super) fn calls(program: &Program, method: MethodId) -> impl Iterator<Item = &Call> {
    let statements = program.body(method).into_iter().flat_map(|body| body.cfg().statements());
    statements.filter_map(|statement| match &statement.stmt {
        Stmt::Call(call) => Some(&**call),
        _ => None,
    })
}

/// The bodies that a method's calls may run, and whether each runs as a class initialiser.
fn targets(program: &Program, body: &Body) -> Vec<(MethodId, bool)> {
    let all = body.uses().iter().filter_map(|own| match *own {
        Use::Runs(target) => Some((target, false)),
        Use::Starts(target) => Some((target, true)),
        _ => None,
    });
    all.filter(|&(target, _)| {
        program.body(target).is_some() && program.library().method(target).is_none()
    })
    .collect()
}
