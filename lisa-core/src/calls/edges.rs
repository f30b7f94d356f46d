//! A call graph as nodes and edges, for people and scripts.
//!
//! The method of a closure's class is skipped, so a call leads straight to the code of the closure.
//! A library method is one node, whatever its model calls inside. Unseen code can run any callback;
//! an edge for each such pair would make the graph quadratic, so they all go through one node.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::CallGraph;
use crate::Answer;
use crate::ir::{Body, Location, Statement, Stmt};
use crate::program::{Code, MethodId, MethodKind, Program, Role};

/// What can call or be called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Node {
    /// A method.
    Method(MethodId),
    /// All the code that cannot be seen. It calls each callback.
    Unseen,
}

/// Why one node leads to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum EdgeKind {
    /// The caller's code calls it.
    Call,
    /// The caller uses a class, and may be the first to.
    Initialiser,
    /// The caller makes an object, on which the runtime may call it later.
    Finaliser,
    /// A library calls the program.
    Callback,
    /// The caller runs code that cannot be seen.
    Open,
    /// The caller's call runs it by reflection, through a handle or through a proxy.
    Reflection,
}

impl EdgeKind {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        ["call", "initialiser", "finaliser", "callback", "open", "reflection"][self as usize]
    }
}

/// A way for one node to run another. Both are positions in [`Edges::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Edge {
    /// The node that calls.
    pub caller: usize,
    /// The line of the call, if the caller has code with line numbers.
    pub line: Option<u32>,
    /// The node that is called.
    pub callee: usize,
    /// Why.
    pub kind: EdgeKind,
}

/// The nodes and edges of a [`CallGraph`].
#[derive(Debug)]
pub struct Edges {
    nodes: Vec<Node>,
    positions: FxHashMap<Node, usize>,
    edges: Vec<Edge>,
    /// For each node, the positions of the edges to it.
    incoming: Vec<Vec<usize>>,
    links: Vec<Link>,
}

impl Edges {
    pub(super) fn new(program: &Program, graph: &CallGraph) -> Edges {
        let mut drawing = Drawing {
            program,
            graph,
            reached: graph.methods.iter().copied().collect(),
            callbacks: graph.callbacks.iter().copied().collect(),
            steps: FxHashMap::default(),
            overriding: FxHashMap::default(),
            links: Vec::new(),
        };
        let found = drawing.draw();

        // A frontend may declare one method of arrays many times over, so names decide.
        let key = |node: Node| {
            let Node::Method(id) = node else { return (true, Vec::new()) };
            let method = program.method(id);
            let types = method.parameters.iter().chain(&method.result);
            let head = [program.type_name(method.owner), program.signature(id)];
            (false, head.into_iter().chain(types.map(|&ty| program.type_name(ty))).collect())
        };
        let mut named: Vec<_> = found.into_iter().map(|node| (key(node), node)).collect();
        named.sort_by(|a, b| a.0.cmp(&b.0));
        let (mut nodes, mut positions) = (Vec::new(), FxHashMap::default());
        for same in named.chunk_by(|a, b| a.0 == b.0) {
            positions.extend(same.iter().map(|&(_, node)| (node, nodes.len())));
            nodes.push(same[0].1);
        }
        let edge = |&(caller, at, callee, kind): &Link| Edge {
            caller: positions[&caller],
            line: at.and_then(|at| at.line),
            callee: positions[&callee],
            kind,
        };
        let mut edges: Vec<_> = drawing.links.iter().map(edge).collect();
        edges.sort_unstable();
        edges.dedup_by_key(|edge| (edge.caller, edge.line, edge.callee));
        let mut incoming = vec![Vec::new(); nodes.len()];
        edges.iter().enumerate().for_each(|(position, edge)| incoming[edge.callee].push(position));
        log::info!("it is drawn with {} nodes and {} edges", nodes.len(), edges.len());
        Edges { nodes, positions, edges, incoming, links: drawing.links }
    }

    /// The nodes, by class and name.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Where a node is among the [nodes](Self::nodes), if it is one.
    pub fn position(&self, node: Node) -> Option<usize> {
        self.positions.get(&node).copied()
    }

    /// The edges, by caller, line and callee.
    pub fn all(&self) -> &[Edge] {
        &self.edges
    }

    /// The edges that leave an instruction, as its method, its place, and the method that it can run.
    /// One may come several times.
    #[doc(hidden)]
    pub fn sites(&self) -> impl Iterator<Item = (MethodId, Location, MethodId)> {
        self.links.iter().filter_map(|link| match *link {
            (Node::Method(caller), Some(at), Node::Method(callee), _) => Some((caller, at, callee)),
            _ => None,
        })
    }

    /// The edges from a node.
    pub fn callees(&self, node: Node) -> &[Edge] {
        let Some(caller) = self.position(node) else { return &[] };
        let start = self.edges.partition_point(|edge| edge.caller < caller);
        &self.edges[start..self.edges.partition_point(|edge| edge.caller <= caller)]
    }

    /// The edges to a node.
    pub fn callers(&self, node: Node) -> impl Iterator<Item = &Edge> {
        let incoming = self.position(node).into_iter().flat_map(|callee| &self.incoming[callee]);
        incoming.map(|&position| &self.edges[position])
    }
}

type Link = (Node, Option<Location>, Node, EdgeKind);

/// A method that a statement can run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Step {
    method: MethodId,
    /// The method that it is drawn as: itself, unless models made up its class.
    shown: MethodId,
    /// Whether it stands for overriding methods that cannot be seen.
    is_open: bool,
    is_finaliser: bool,
}

impl Step {
    fn to(method: MethodId) -> Step {
        Step { method, shown: method, is_open: false, is_finaliser: false }
    }
}

/// How a method is drawn.
#[derive(Clone, Copy)]
enum Shape<'p> {
    /// With an edge for each call.
    Own(&'p Body),
    /// Not at all: its calls are its caller's.
    Forwarder(&'p Body),
    /// With edges to the program only.
    Model(&'p Body),
    Leaf {
        is_open: bool,
    },
}

struct Drawing<'p> {
    program: &'p Program,
    graph: &'p CallGraph,
    reached: FxHashSet<MethodId>,
    callbacks: FxHashSet<MethodId>,
    /// What each forwarder and model runs.
    steps: FxHashMap<MethodId, Rc<[Step]>>,
    /// The callbacks that override a method.
    overriding: FxHashMap<MethodId, Rc<[Step]>>,
    links: Vec<Link>,
}

impl<'p> Drawing<'p> {
    fn shape(&self, method: MethodId) -> Shape<'p> {
        let program = self.program;
        if !self.reached.contains(&method) {
            return Shape::Leaf { is_open: true };
        }
        let role = || program.hierarchy().role(program, program.method(method).owner);
        match program.code(method) {
            Code::Body(body) if role() == Role::Closure => Shape::Forwarder(body),
            Code::Body(body) => Shape::Own(body),
            Code::Model(body) => Shape::Model(body),
            Code::Contract(contract) => Shape::Leaf { is_open: contract.effects.anything },
            Code::Open | Code::Unresolved => Shape::Leaf { is_open: true },
        }
    }

    /// Makes the links, and gives the nodes.
    fn draw(&mut self) -> Vec<Node> {
        let graph = self.graph;
        let mut nodes = Vec::new();
        let mut libraries: Vec<_> = graph.roots.iter().copied().map(Step::to).collect();
        for &method in &graph.methods {
            let Shape::Own(body) = self.shape(method) else { continue };
            nodes.push(Node::Method(method));
            for statement in body.cfg().statements() {
                for step in self.follow(self.steps_of(method, statement), false).0 {
                    let kind = match self.program.method(step.method).kind {
                        MethodKind::ClassInitialiser => EdgeKind::Initialiser,
                        _ if step.is_finaliser => EdgeKind::Finaliser,
                        _ => EdgeKind::Call,
                    };
                    let (caller, callee) = (Node::Method(method), Node::Method(step.shown));
                    self.links.push((caller, Some(statement.at), callee, kind));
                    libraries.push(step);
                }
                let indirect = graph.guide.iter().flat_map(|own| own.indirect(method, statement));
                for step in self.follow(indirect.map(Step::to).collect(), true).0 {
                    let (caller, callee) = (Node::Method(method), Node::Method(step.shown));
                    self.links.push((caller, Some(statement.at), callee, EdgeKind::Reflection));
                }
            }
        }
        let callbacks =
            self.follow(graph.callbacks.iter().copied().map(Step::to).collect(), true).0;
        self.call_back(Node::Unseen, &callbacks);
        let has_callbacks = !callbacks.is_empty();
        nodes.extend(has_callbacks.then_some(Node::Unseen));

        let mut seen = FxHashSet::default();
        for step in libraries {
            if seen.insert(step) && !matches!(self.shape(step.method), Shape::Own(_)) {
                nodes.push(Node::Method(step.shown));
                self.draw_library(step, has_callbacks);
            }
        }
        nodes
    }

    fn draw_library(&mut self, step: Step, has_callbacks: bool) {
        let (program, caller) = (self.program, Node::Method(step.shown));
        let (own, is_open) = self.follow(vec![step], true);
        self.call_back(caller, &own);
        if is_open && has_callbacks {
            self.links.push((caller, None, Node::Unseen, EdgeKind::Open));
            for usual in program.hierarchy().usual_callbacks(program, step.shown) {
                let overriding = self.overriding(usual);
                self.call_back(caller, &overriding);
            }
        }
    }

    fn call_back(&mut self, caller: Node, callees: &[Step]) {
        let link = |step: &Step| (caller, None, Node::Method(step.shown), EdgeKind::Callback);
        self.links.extend(callees.iter().map(link));
    }

    fn overriding(&mut self, method: MethodId) -> Rc<[Step]> {
        if let Some(known) = self.overriding.get(&method) {
            return known.clone();
        }
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        let owner = program.method(method).owner;
        let below = self.graph.classes.iter().copied();
        let selected = below
            .filter(|&class| program.is_subtype(class, owner) == Answer::Yes)
            .filter_map(|class| hierarchy.select_among_seen(program, class, method))
            .filter(|selected| self.callbacks.contains(selected));
        let found: Rc<[Step]> = self.follow(selected.map(Step::to).collect(), true).0.into();
        self.overriding.insert(method, found.clone());
        found
    }

    fn steps_of(&self, caller: MethodId, statement: &Statement) -> Vec<Step> {
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        match &statement.stmt {
            Stmt::New(_, class) => {
                let finaliser = hierarchy.finaliser(program, *class).map(Step::to);
                finaliser.map(|step| Step { is_finaliser: true, ..step }).into_iter().collect()
            }
            Stmt::Call(call) => {
                let targets = self.graph.targets_at(program, caller, statement.at, call);
                let receiver = call.receiver.unwrap_or(program.method(call.method).owner);
                let is_named = targets.is_open
                    && (targets.methods.is_empty()
                        || hierarchy.role(program, receiver).is_foreign());
                let named = is_named.then(|| Step { is_open: true, ..Step::to(call.method) });
                let step = |&method: &MethodId| match hierarchy
                    .role(program, program.method(method).owner)
                {
                    Role::Model => Step { shown: call.method, ..Step::to(method) },
                    _ => Step::to(method),
                };
                targets.methods.iter().map(step).chain(named).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The methods that `pending` leads to past forwarders, and with `past_libraries` past library
    /// methods too. Tells whether one of those that it passed runs unseen code.
    fn follow(&mut self, mut pending: Vec<Step>, past_libraries: bool) -> (Vec<Step>, bool) {
        let (mut found, mut seen, mut is_open) = (Vec::new(), FxHashSet::default(), false);
        while let Some(step) = pending.pop() {
            if !seen.insert(step) {
                continue;
            }
            is_open |= step.is_open;
            let body = match self.shape(step.method) {
                Shape::Forwarder(body) => body,
                Shape::Model(body) if past_libraries => body,
                Shape::Leaf { is_open: is_leaf_open } if past_libraries => {
                    is_open |= is_leaf_open;
                    continue;
                }
                _ => {
                    found.push(step);
                    continue;
                }
            };
            if !self.steps.contains_key(&step.method) {
                let statements = body.cfg().statements();
                let steps = statements.flat_map(|own| self.steps_of(step.method, own)).collect();
                self.steps.insert(step.method, steps);
            }
            pending.extend(self.steps[&step.method].iter());
        }
        (found, is_open)
    }
}
