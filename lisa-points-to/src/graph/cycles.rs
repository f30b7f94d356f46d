//! Merges the nodes of each cycle, which must end with equal sets, and puts the rest in order.
//!
//! A cycle through nodes with different filters is no such cycle. Both searches keep their own stack,
//! since the input decides how deep they go.

use super::{Graph, Pointer, Use};

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

impl Graph {
    /// The strongly connected components of more than one node, by Tarjan's algorithm.
    fn cycles(&self) -> Vec<Vec<Pointer>> {
        let mut lows = vec![UNSEEN; self.nodes.len()];
        let (mut found, mut open, mut count) = (Vec::new(), Vec::new(), 0);
        // A node, its number in the search, and how many of its edges have been followed.
        let mut path: Vec<(usize, u32, usize)> = Vec::new();
        for root in 0..self.nodes.len() {
            let mut entered =
                (lows[root] == UNSEEN && !self.nodes[root].edges.is_empty()).then_some(root);
            loop {
                if let Some(node) = entered.take() {
                    count += 1;
                    lows[node] = count;
                    open.push(Pointer(node as u32));
                    path.push((node, count, 0));
                }
                let Some((node, number, followed)) = path.last_mut() else { break };
                let own = &self.nodes[*node];
                if let Some(&edge) = own.edges.get(*followed) {
                    let to = self.leader(edge).0 as usize;
                    if self.nodes[to].filter == own.filter {
                        if lows[to] == UNSEEN {
                            entered = Some(to);
                            continue;
                        }
                        lows[*node] = lows[*node].min(lows[to]);
                    }
                    *followed += 1;
                    continue;
                }
                if lows[*node] == *number {
                    let start = open.iter().rposition(|own| own.0 as usize == *node).unwrap_or(0);
                    open[start..].iter().for_each(|member| lows[member.0 as usize] = DONE);
                    found.extend((open.len() - start > 1).then(|| open[start..].to_vec()));
                    open.truncate(start);
                }
                path.pop();
            }
        }
        found
    }

    pub(super) fn collapse_cycles(&mut self) {
        for cycle in self.cycles() {
            self.merge(&cycle);
        }
        for position in 0..self.leaders.len() {
            self.leaders[position] = self.leader(self.leaders[position]);
        }
        self.edge_count = 0;
        for (position, node) in self.nodes.iter_mut().enumerate() {
            node.edges.iter_mut().for_each(|edge| *edge = self.leaders[edge.0 as usize]);
            node.edges.retain(|edge| edge.0 as usize != position);
            node.edges.sort_unstable();
            node.edges.dedup();
            self.edge_count += node.edges.len();
        }
    }

    fn merge(&mut self, cycle: &[Pointer]) {
        let mut sets: Vec<_> = cycle.iter().map(|&member| self.set(member)).collect();
        let (union, leader) = (self.sets.unite(&mut sets), cycle[0]);
        for &member in cycle {
            let (_, added) = self.sets.absorb(self.set(member), union);
            self.nodes[member.0 as usize].set = union;
            self.pass_on(member, added);
        }
        for &member in &cycle[1..] {
            let node = std::mem::take(&mut self.nodes[member.0 as usize]);
            self.leaders[member.0 as usize] = leader;
            let merged = &mut self.nodes[leader.0 as usize];
            merged.edges.extend(node.edges);
            merged.uses.extend(node.uses);
            node.arrived.into_iter().for_each(|set| self.send(leader, set));
        }
    }

    /// Ranks the nodes in reverse postorder. A load comes after its base, as if there were an edge.
    pub(super) fn rank(&mut self) {
        let mut is_seen = vec![false; self.nodes.len()];
        let (mut rank, mut path) = (self.nodes.len() as u32, Vec::new());
        for root in (0..self.nodes.len()).rev() {
            if !std::mem::replace(&mut is_seen[root], true) {
                path.push((root, 0));
            }
            while let Some((node, followed)) = path.last_mut() {
                let own = &self.nodes[*node];
                let next = match own.edges.get(*followed) {
                    Some(&to) => Some(Some(to)),
                    None => own.uses.get(*followed - own.edges.len()).map(|usage| match usage {
                        Use::Load(_, to) => Some(self.leader(*to)),
                        _ => None,
                    }),
                };
                *followed += 1;
                match next {
                    Some(Some(to)) if !std::mem::replace(&mut is_seen[to.0 as usize], true) => {
                        path.push((to.0 as usize, 0));
                    }
                    Some(_) => {}
                    None => {
                        rank -= 1;
                        self.nodes[*node].rank = rank;
                        path.pop();
                    }
                }
            }
        }
    }
}
