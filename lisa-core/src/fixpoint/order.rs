//! A weak topological order (Bourdoncle, 1993): the blocks of a loop stand together after its
//! head, so that a loop settles before anything after it is looked at.

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use crate::ir::{BlockId, Cfg};

const UNSEEN: usize = usize::MAX;

/// The reachable blocks of a graph, in order. Every cycle has an edge that goes back in the order,
/// and the block that such an edge enters is a loop head.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    blocks: Vec<BlockId>,
    ranks: Vec<usize>,
    heads: Vec<bool>,
    end_of_loops: usize,
}

impl Order {
    pub(crate) fn of(cfg: &Cfg) -> Order {
        let search = Search::of(cfg);
        let has_loops = !search.heads.is_empty();
        let blocks = if has_loops { search.nest(cfg) } else { search.sorted };
        let mut ranks = vec![UNSEEN; cfg.block_bound()];
        for (rank, block) in blocks.iter().enumerate() {
            ranks[block.index()] = rank;
        }
        let (mut heads, mut end_of_loops) = (vec![false; blocks.len()], 0);
        for (rank, &block) in blocks.iter().enumerate().take_while(|_| has_loops) {
            for to in cfg.followers(block).map(|to| ranks[to.index()]).filter(|&to| to <= rank) {
                (heads[to], end_of_loops) = (true, rank + 1);
            }
        }
        Order { blocks, ranks, heads, end_of_loops }
    }

    pub(crate) fn blocks(&self) -> &[BlockId] {
        &self.blocks
    }

    /// The position of a block; past the end for one that cannot be reached.
    pub(crate) fn rank(&self, block: BlockId) -> usize {
        self.ranks[block.index()]
    }

    /// The rank from which on no edge goes back.
    pub(crate) fn end_of_loops(&self) -> usize {
        self.end_of_loops
    }

    /// The last rank from which an edge goes back to a loop head.
    pub(crate) fn end_of_loop(&self, cfg: &Cfg, head: usize) -> usize {
        let ranks = cfg.predecessors(self.blocks[head]).map(|block| self.rank(block));
        ranks.filter(|&rank| rank < self.blocks.len()).max().unwrap_or(head)
    }

    pub(crate) fn is_head(&self, rank: usize) -> bool {
        self.heads[rank]
    }
}

/// A depth-first search.
struct Search {
    /// In reverse postorder.
    sorted: Vec<BlockId>,
    /// For each block, the times at which the search entered and left it.
    times: Vec<(usize, usize)>,
    /// The blocks that an edge from a descendant enters.
    heads: Vec<BlockId>,
}

impl Search {
    fn of(cfg: &Cfg) -> Search {
        let mut times = vec![(UNSEEN, UNSEEN); cfg.block_bound()];
        let (mut sorted, mut heads, mut clock) =
            (Vec::with_capacity(cfg.block_count()), Vec::new(), 0);
        times[cfg.entry().index()].0 = clock;
        let mut path = SmallVec::<[_; 8]>::from_iter([(cfg.entry(), cfg.followers(cfg.entry()))]);
        while let Some((block, followers)) = path.last_mut() {
            clock += 1;
            match followers.next() {
                Some(next) if times[next.index()].0 == UNSEEN => {
                    times[next.index()].0 = clock;
                    path.push((next, cfg.followers(next)));
                }
                Some(next) if times[next.index()].1 == UNSEEN => heads.push(next),
                Some(_) => {}
                None => {
                    times[block.index()].1 = clock;
                    sorted.push(*block);
                    path.pop();
                }
            }
        }
        sorted.reverse();
        Search { sorted, times, heads }
    }

    fn descends_from(&self, block: BlockId, ancestor: BlockId) -> bool {
        let (inner, outer) = (self.times[block.index()], self.times[ancestor.index()]);
        outer.0 <= inner.0 && inner.1 <= outer.1
    }

    /// Finds the loops from the inside out, and lists each one whole where its head stands.
    fn nest(mut self, cfg: &Cfg) -> Vec<BlockId> {
        let mut heads = std::mem::take(&mut self.heads);
        heads.sort_unstable_by_key(|head| std::cmp::Reverse(self.times[head.index()].0));
        heads.dedup();
        let mut parents = vec![None; cfg.block_bound()];
        // Each loop found so far is one set, known by its outermost head.
        let mut sets = UnionFind::<usize>::new(cfg.block_bound());
        let mut outermost = vec![None; cfg.block_bound()];
        for head in heads {
            let mut pending: Vec<BlockId> = cfg.predecessors(head).collect();
            while let Some(block) = pending.pop() {
                let member = outermost[sets.find_mut(block.index())].unwrap_or(block);
                if member != head && self.descends_from(member, head) {
                    parents[member.index()] = Some(head);
                    sets.union(member.index(), head.index());
                    outermost[sets.find_mut(head.index())] = Some(head);
                    pending.extend(cfg.predecessors(member));
                }
            }
        }
        let mut members = vec![SmallVec::<[BlockId; 4]>::new(); cfg.block_bound()];
        let mut pending = Vec::new();
        for &block in self.sorted.iter().rev() {
            match parents[block.index()] {
                Some(head) => members[head.index()].push(block),
                None => pending.push(block),
            }
        }
        let mut order = Vec::with_capacity(self.sorted.len());
        while let Some(block) = pending.pop() {
            order.push(block);
            pending.extend(&members[block.index()]);
        }
        order
    }
}
