//! Control-flow graphs: basic blocks joined by typed edges.
//!
//! Ids stay valid when other blocks are removed. An error edge leaves from every statement of its
//! block that can raise, not only from the end.

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::stable_graph::{NodeIndex, StableDiGraph};
use petgraph::visit::{Dfs, EdgeRef, NodeIndexable, Walker};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Location, Statement, Terminator};
use crate::program::TypeId;

/// A block of a [`Cfg`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BlockId(NodeIndex);

impl BlockId {
    /// A number below [`Cfg::block_bound`].
    pub fn index(self) -> usize {
        self.0.index()
    }
}

/// A point just before a statement, or before the end of a block if `index` is past its statements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    /// The block.
    pub block: BlockId,
    /// How many of its statements come before.
    pub index: usize,
}

impl Position {
    /// The point in `block` after `index` statements.
    pub fn new(block: BlockId, index: usize) -> Position {
        Position { block, index }
    }

    pub(crate) fn next(self) -> Position {
        Position::new(self.block, self.index + 1)
    }
}

/// Statements that run in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The statements.
    pub statements: Vec<Statement>,
    /// How it ends.
    pub end: Terminator,
    /// Where its end came from.
    pub end_at: Location,
}

/// When an edge is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum EdgeKind {
    /// Always.
    Sequential,
    /// When the block's condition holds.
    True,
    /// When it does not.
    False,
    /// When an error is raised in the block, and no edge of a lower rank catches it.
    #[non_exhaustive]
    Error {
        /// The order in which the block's handlers are tried.
        rank: u32,
        /// The type caught, or `None` for all.
        catches: Option<TypeId>,
    },
}

impl EdgeKind {
    /// An [error edge](Self::Error) to a handler.
    pub fn error(rank: u32, catches: Option<TypeId>) -> EdgeKind {
        EdgeKind::Error { rank, catches }
    }

    /// Whether this is an error edge.
    pub fn is_error(self) -> bool {
        matches!(self, EdgeKind::Error { .. })
    }
}

/// An edge of a [`Cfg`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    /// The block that it leaves.
    pub from: BlockId,
    /// The block that it enters.
    pub to: BlockId,
    /// When it is taken.
    pub kind: EdgeKind,
}

/// Why a graph or a body is not well formed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IrError {
    /// A block was named that the graph does not hold.
    #[error("block {} is not in the graph", .0.index())]
    NoSuchBlock(BlockId),
    /// The edges that leave a block do not match its terminator.
    #[error("the edges that leave block {} do not match the way it ends", .0.index())]
    WrongEdges(BlockId),
    /// A block uses a variable that was not declared, or assigns to a length.
    #[error("block {} uses a variable that is not declared, or assigns to a length", .0.index())]
    BadVariable(BlockId),
    /// A load, call or allocation assigns to one of its own operands.
    #[error("a load, call or allocation in block {} assigns to its own operand", .0.index())]
    OverwritesOperand(BlockId),
}

/// A control-flow graph with one entry.
#[derive(Clone, Debug)]
pub struct Cfg {
    graph: StableDiGraph<Block, EdgeKind>,
    entry: BlockId,
}

impl Default for Cfg {
    fn default() -> Self {
        Self::new()
    }
}

impl Cfg {
    /// A graph that holds one empty block, its entry.
    pub fn new() -> Self {
        let mut graph = StableDiGraph::with_capacity(1, 0);
        let entry = BlockId(graph.add_node(Block::default()));
        Cfg { graph, entry }
    }

    /// The block that runs first.
    pub fn entry(&self) -> BlockId {
        self.entry
    }

    /// Makes `block` run first.
    pub fn set_entry(&mut self, block: BlockId) {
        self.entry = block;
    }

    /// Adds a block, with no edges.
    pub fn add_block(&mut self, block: Block) -> BlockId {
        BlockId(self.graph.add_node(block))
    }

    /// Removes a block and its edges.
    pub fn remove_block(&mut self, block: BlockId) -> Option<Block> {
        self.graph.remove_node(block.0)
    }

    /// Removes `root` and every block that it reaches.
    pub fn remove_from(&mut self, root: BlockId) {
        for block in self.reachable_from(root) {
            self.remove_block(block);
        }
    }

    /// Adds an edge between two blocks of this graph.
    pub fn add_edge(&mut self, from: BlockId, to: BlockId, kind: EdgeKind) -> Result<(), IrError> {
        if let Some(missing) = [from, to].into_iter().find(|&block| !self.contains_block(block)) {
            return Err(IrError::NoSuchBlock(missing));
        }
        self.graph.add_edge(from.0, to.0, kind);
        Ok(())
    }

    /// Removes an edge, and says whether it was there.
    pub fn remove_edge(&mut self, edge: Edge) -> bool {
        let mut edges = self.graph.edges(edge.from.0);
        let found = edges.find(|e| e.target() == edge.to.0 && *e.weight() == edge.kind);
        found.map(|e| e.id()).and_then(|id| self.graph.remove_edge(id)).is_some()
    }

    /// Whether the graph holds this block.
    pub fn contains_block(&self, block: BlockId) -> bool {
        self.graph.contains_node(block.0)
    }

    /// Whether the graph holds this edge.
    pub fn contains_edge(&self, edge: Edge) -> bool {
        self.outgoing(edge.from).any(|other| other == edge)
    }

    /// The number of blocks.
    pub fn block_count(&self) -> usize {
        self.graph.node_count()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.graph.edge_count()
    }

    /// The size of a table that is indexed by [`BlockId::index`].
    pub fn block_bound(&self) -> usize {
        self.graph.node_bound()
    }

    /// Every block, by rising id.
    pub fn blocks(&self) -> impl Iterator<Item = BlockId> + '_ {
        self.graph.node_indices().map(BlockId)
    }

    /// Every statement, block by block.
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.graph.node_weights().flat_map(|block| &block.statements)
    }

    /// The point before each statement of a block, and before its end.
    pub fn positions_in(&self, block: BlockId) -> impl Iterator<Item = Position> + use<> {
        (0..=self[block].statements.len()).map(move |index| Position::new(block, index))
    }

    /// Where the code after a point came from.
    pub fn location(&self, at: Position) -> Location {
        self[at.block]
            .statements
            .get(at.index)
            .map_or(self[at.block].end_at, |statement| statement.at)
    }

    /// This graph with each edge turned round. Its entry is a new block, which leads to each that
    /// leaves the method, and into each loop that never does.
    pub(crate) fn reversed(&self) -> Cfg {
        let mut reversed = self.clone();
        reversed.graph.clear_edges();
        self.edges()
            .for_each(|edge| _ = reversed.graph.add_edge(edge.to.0, edge.from.0, edge.kind));
        reversed.entry = reversed.add_block(Block::default());
        // An error need not happen unless it is thrown, so its edge is no way out of a loop.
        let throws = |block: BlockId| matches!(self[block].end, Terminator::Throw(_));
        let is_caught = |block| throws(block) && self.handlers(block).iter().any(|h| h.1.is_none());
        let exits = self.exits().filter(|&block| !is_caught(block)).map(|block| (block, true));
        let (others, mut is_seen) =
            (Vec::from_iter(self.blocks()), vec![false; self.block_bound()]);
        for (last, is_exit) in exits.chain(others.into_iter().rev().map(|block| (block, false))) {
            if is_exit || !is_seen[last.index()] {
                reversed.graph.add_edge(reversed.entry.0, last.0, EdgeKind::Sequential);
            }
            let mut waiting = vec![last];
            while let Some(block) = waiting.pop() {
                if !std::mem::replace(&mut is_seen[block.index()], true) {
                    let sure =
                        self.incoming(block).filter(|e| !e.kind.is_error() || throws(e.from));
                    waiting.extend(sure.map(|edge| edge.from));
                }
            }
        }
        reversed
    }

    /// Every edge, block by block.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        self.blocks().flat_map(|block| self.outgoing(block))
    }

    /// The edges that leave a block.
    pub fn outgoing(&self, block: BlockId) -> impl Iterator<Item = Edge> + '_ {
        self.incident(block, Outgoing)
    }

    /// The edges that enter a block.
    pub fn incoming(&self, block: BlockId) -> impl Iterator<Item = Edge> + '_ {
        self.incident(block, Incoming)
    }

    fn incident(&self, block: BlockId, way: petgraph::Direction) -> impl Iterator<Item = Edge> {
        self.graph.edges_directed(block.0, way).map(|edge| Edge {
            from: BlockId(edge.source()),
            to: BlockId(edge.target()),
            kind: *edge.weight(),
        })
    }

    /// The edges from one block to another.
    pub fn edges_between(&self, from: BlockId, to: BlockId) -> impl Iterator<Item = Edge> + '_ {
        self.outgoing(from).filter(move |edge| edge.to == to)
    }

    /// What holds on an edge, if it leaves a branch.
    pub(crate) fn condition(&self, edge: Edge) -> Option<super::Cond> {
        match (self[edge.from].end, edge.kind) {
            (Terminator::Branch(cond), EdgeKind::True) => Some(cond),
            (Terminator::Branch(cond), EdgeKind::False) => Some(!cond),
            _ => None,
        }
    }

    /// The block at the end of each edge that leaves `block`.
    pub fn followers(&self, block: BlockId) -> impl Iterator<Item = BlockId> + '_ {
        self.outgoing(block).map(|edge| edge.to)
    }

    /// The block at the start of each edge that enters `block`.
    pub fn predecessors(&self, block: BlockId) -> impl Iterator<Item = BlockId> + '_ {
        self.incoming(block).map(|edge| edge.from)
    }

    /// The handlers of a block with the type that each catches, in the order that they are tried.
    pub fn handlers(&self, block: BlockId) -> SmallVec<[(BlockId, Option<TypeId>); 2]> {
        let mut edges: SmallVec<[Edge; 2]> =
            self.outgoing(block).filter(|edge| edge.kind.is_error()).collect();
        edges.sort_unstable_by_key(|edge| edge.kind);
        let handler = |edge: &Edge| match edge.kind {
            EdgeKind::Error { catches, .. } => (edge.to, catches),
            _ => (edge.to, None),
        };
        edges.iter().map(handler).collect()
    }

    /// The blocks that no edge enters.
    pub fn entries(&self) -> impl Iterator<Item = BlockId> + '_ {
        self.blocks().filter(|&block| self.incoming(block).next().is_none())
    }

    /// The blocks that no edge leaves but error edges.
    pub fn exits(&self) -> impl Iterator<Item = BlockId> + '_ {
        self.blocks().filter(|&block| self.outgoing(block).all(|edge| edge.kind.is_error()))
    }

    /// `root` and every block that it reaches.
    pub fn reachable_from(&self, root: BlockId) -> Vec<BlockId> {
        if !self.contains_block(root) {
            return Vec::new();
        }
        Dfs::new(&self.graph, root.0).iter(&self.graph).map(BlockId).collect()
    }

    /// The fewest edges on a path from one block to another, if there is a path.
    pub fn distance(&self, from: BlockId, to: BlockId) -> Option<usize> {
        let start = self.contains_block(from).then_some(from.0)?;
        petgraph::algo::dijkstra(&self.graph, start, Some(to.0), |_| 1).get(&to.0).copied()
    }

    /// The blocks that every path from the entry passes on its way to any of `goals`.
    pub fn common_dominators(&self, goals: &[BlockId]) -> Vec<BlockId> {
        // Most methods are a plain chain.
        if self.blocks().all(|block| self.outgoing(block).nth(1).is_none())
            && let [goal] = *goals
        {
            let chain = std::iter::successors(Some(self.entry), |&at| self.followers(at).next());
            let mut chain: Vec<_> = chain.take(self.block_count()).collect();
            chain.truncate(chain.iter().position(|&at| at == goal).map_or(0, |last| last + 1));
            return chain;
        }
        let tree = petgraph::algo::dominators::simple_fast(&self.graph, self.entry.0);
        let chain = |goal: &BlockId| tree.dominators(goal.0).into_iter().flatten().map(BlockId);
        let Some((first, others)) = goals.split_first() else { return Vec::new() };
        let common: Vec<BlockId> = chain(first).collect();
        // For each block seen so far, where its own chain meets that of the first goal.
        let mut meets: FxHashMap<BlockId, usize> = common.iter().copied().zip(0..).collect();
        let mut highest = 0;
        for goal in others {
            let fresh: Vec<_> =
                chain(goal).take_while(|block| !meets.contains_key(block)).collect();
            let meet = chain(goal).nth(fresh.len()).map_or(0, |block| meets[&block]);
            meets.extend(fresh.into_iter().map(|block| (block, meet)));
            highest = highest.max(meet);
        }
        common[highest..].iter().rev().copied().collect()
    }

    /// Copies all of `other` into this graph, and returns the id that each of its blocks got.
    pub fn merge(&mut self, other: &Cfg) -> std::collections::BTreeMap<BlockId, BlockId> {
        let ids: std::collections::BTreeMap<_, _> =
            other.blocks().map(|block| (block, self.add_block(other[block].clone()))).collect();
        for edge in other.edges() {
            self.graph.add_edge(ids[&edge.from].0, ids[&edge.to].0, edge.kind);
        }
        ids
    }

    /// Removes the blocks that do nothing but pass control on, and sends their edges past them.
    pub fn simplify(&mut self) {
        for block in self.blocks().collect::<Vec<_>>() {
            let is_empty = self[block].statements.is_empty() && self[block].end == Terminator::Goto;
            if !is_empty || block == self.entry {
                continue;
            }
            let next = self.outgoing(block).find(|edge| edge.kind == EdgeKind::Sequential);
            let Some(next) = next.filter(|edge| edge.to != block) else { continue };
            for edge in self.incoming(block).collect::<SmallVec<[Edge; 4]>>() {
                self.graph.add_edge(edge.from.0, next.to.0, edge.kind);
            }
            self.remove_block(block);
        }
    }

    /// Checks that the entry is there, and that each block has the edges that its end calls for.
    pub fn validate(&self) -> Result<(), IrError> {
        if !self.contains_block(self.entry) {
            return Err(IrError::NoSuchBlock(self.entry));
        }
        for block in self.blocks() {
            let mut kinds: SmallVec<[EdgeKind; 2]> =
                self.outgoing(block).map(|edge| edge.kind).filter(|k| !k.is_error()).collect();
            kinds.sort_unstable();
            let expected: &[EdgeKind] = match self[block].end {
                Terminator::Goto => &[EdgeKind::Sequential],
                Terminator::Branch(_) => &[EdgeKind::True, EdgeKind::False],
                Terminator::Return(_) | Terminator::Throw(_) => &[],
            };
            if kinds[..] != *expected {
                return Err(IrError::WrongEdges(block));
            }
        }
        Ok(())
    }

    /// An allocator shrinks in place and keeps the room, so everything moves to where it just fits.
    pub(super) fn shrink_to_fit(&mut self) {
        let all = self.graph.node_weights_mut().map(|block| std::mem::take(&mut block.statements));
        let all: SmallVec<[_; 16]> = all.collect();
        self.graph = self.graph.clone();
        for (block, mut statements) in self.graph.node_weights_mut().zip(all) {
            block.statements.reserve_exact(statements.len());
            block.statements.append(&mut statements);
        }
    }
}

/// Two graphs are equal when they have the same blocks and edges under the same ids.
impl PartialEq for Cfg {
    fn eq(&self, other: &Cfg) -> bool {
        self.entry == other.entry
            && self.blocks().eq(other.blocks())
            && self.blocks().all(|block| self[block] == other[block])
            && self.edge_count() == other.edge_count()
            && self.edges().all(|edge| other.contains_edge(edge))
    }
}

impl std::ops::Index<BlockId> for Cfg {
    type Output = Block;

    fn index(&self, block: BlockId) -> &Block {
        &self.graph[block.0]
    }
}

impl std::ops::IndexMut<BlockId> for Cfg {
    fn index_mut(&mut self, block: BlockId) -> &mut Block {
        &mut self.graph[block.0]
    }
}
