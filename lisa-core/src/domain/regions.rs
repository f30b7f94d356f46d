//! The code that runs or not by the way in which a block is left, found from post-dominators.
//!
//! A method ends where it returns, or throws with no handler. Any other error that leaves it counts
//! as a run that does not end.

use fixedbitset::FixedBitSet;
use petgraph::algo::dominators::{Dominators, simple_fast};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};

use crate::ir::{BlockId, Cfg, Terminator};

pub(super) struct Regions {
    /// The graph turned round. Its last node stands for the end of the method.
    reversed: DiGraph<Option<BlockId>, ()>,
    post_dominators: Dominators<NodeIndex>,
}

fn node(block: BlockId) -> NodeIndex {
    NodeIndex::new(block.index())
}

impl Regions {
    pub(super) fn of(cfg: &Cfg, is_loop_head: impl Fn(BlockId) -> bool) -> Self {
        let mut reversed = DiGraph::new();
        (0..cfg.block_bound()).for_each(|_| _ = reversed.add_node(None));
        let end = reversed.add_node(None);
        for block in cfg.blocks() {
            reversed[node(block)] = Some(block);
            let code = &cfg[block];
            let may_raise =
                code.end.may_raise() || code.statements.iter().any(|own| own.stmt.may_raise());
            for edge in cfg.outgoing(block).filter(|edge| may_raise || !edge.kind.is_error()) {
                reversed.add_edge(node(edge.to), node(block), ());
            }
            if matches!(code.end, Terminator::Return(_)) || cfg.outgoing(block).next().is_none() {
                reversed.add_edge(end, node(block), ());
            }
        }
        // A loop that never ends gets a way out, so that the branches within it can still meet.
        let mut can_end = FixedBitSet::with_capacity(reversed.node_count());
        can_end.extend(Dfs::new(&reversed, end).iter(&reversed).map(NodeIndex::index));
        for head in cfg.blocks().filter(|&block| !can_end[block.index()] && is_loop_head(block)) {
            reversed.add_edge(end, node(head), ());
        }
        Regions { post_dominators: simple_fast(&reversed, end), reversed }
    }

    pub(super) fn end(&self, block: BlockId) -> Option<BlockId> {
        self.reversed[self.post_dominators.immediate_dominator(node(block))?]
    }

    pub(super) fn blocks(&self, block: BlockId) -> Vec<BlockId> {
        let mut is_seen = FixedBitSet::with_capacity(self.reversed.node_count());
        is_seen.extend(self.end(block).map(BlockId::index));
        let (mut blocks, mut waiting) = (Vec::new(), vec![node(block)]);
        while let Some(from) = waiting.pop() {
            for next in self.reversed.neighbors_directed(from, petgraph::Incoming) {
                if !is_seen.put(next.index()) {
                    blocks.extend(self.reversed[next]);
                    waiting.push(next);
                }
            }
        }
        blocks
    }
}
