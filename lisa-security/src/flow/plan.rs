//! What is worked out once for each method: the order of its blocks, and what is live in each.

use lisa_core::ir::{BlockId, Body, Edge, EdgeKind, Liveness, Operand, Var};
use lisa_core::program::TypeId;

/// A block, and the positions of those that follow it.
pub(super) struct Stage {
    pub(super) block: BlockId,
    /// The number of its entry. Its statements and its end have the next ones.
    pub(super) number: u32,
    pub(super) live: Vec<Var>,
    /// Where it goes on, or does so if its condition holds.
    pub(super) next: usize,
    pub(super) otherwise: usize,
    /// In the order in which they are tried.
    pub(super) handlers: Vec<(usize, Option<TypeId>)>,
}

/// The blocks in reverse postorder, so that each cycle has an edge that leads backwards.
pub(super) struct Plan {
    pub(super) stages: Vec<Stage>,
    /// For each variable, whether anything reads it.
    pub(super) is_read: Vec<bool>,
}

fn reverse_postorder(body: &Body) -> Vec<BlockId> {
    let cfg = body.cfg();
    let (mut order, mut is_seen) = (Vec::new(), vec![false; cfg.block_bound()]);
    let mut pending = vec![(cfg.entry(), false)];
    while let Some((block, is_done)) = pending.pop() {
        if is_done {
            order.push(block);
        } else if !std::mem::replace(&mut is_seen[block.index()], true) {
            pending.push((block, true));
            // The later a block is in the code, the sooner it is finished, and the later it comes.
            let mut next: Vec<_> = cfg.followers(block).collect();
            next.sort_unstable();
            pending.extend(next.into_iter().map(|next| (next, false)));
        }
    }
    order.reverse();
    order
}

impl Plan {
    pub(super) fn of(body: &Body) -> Plan {
        let (cfg, order, liveness) = (body.cfg(), reverse_postorder(body), Liveness::of(body));
        let mut positions = vec![0; cfg.block_bound()];
        order.iter().enumerate().for_each(|(position, block)| positions[block.index()] = position);
        let mut number = 1;
        let stage = |block: BlockId| {
            let is_kept = |&var: &Var| block == cfg.entry() || body.is_fixed_argument(var);
            let mut live: Vec<_> = body
                .arguments()
                .filter(is_kept)
                .chain(liveness.live_in(block).iter().copied())
                .collect();
            live.sort_unstable();
            live.dedup();
            let mut stage =
                Stage { block, number, live, next: 0, otherwise: 0, handlers: Vec::new() };
            number += cfg[block].statements.len() as u32 + 2;
            let mut edges: Vec<Edge> = cfg.outgoing(block).collect();
            edges.sort_by_key(|edge| edge.kind);
            for Edge { to, kind, .. } in edges {
                match kind {
                    EdgeKind::Error { catches, .. } => {
                        stage.handlers.push((positions[to.index()], catches))
                    }
                    EdgeKind::False => stage.otherwise = positions[to.index()],
                    _ => stage.next = positions[to.index()],
                }
            }
            stage
        };
        let mut is_read = vec![false; body.var_count()];
        let mut read = |operand: Operand| {
            operand.var().into_iter().for_each(|var| is_read[var.index()] = true)
        };
        cfg.statements().for_each(|own| own.stmt.for_each_operand(&mut read));
        cfg.blocks().for_each(|block| cfg[block].end.for_each_operand(&mut read));
        Plan { stages: order.into_iter().map(stage).collect(), is_read }
    }
}
