//! What the shape of a loop, or of a test for a sign, says against taking its test for evidence.

use super::Evidence;
use super::paths::{Blocks, Search};
use crate::domain::AbstractDomain;
use crate::ir::{BlockId, Cmp, Cond, Edge, Operand, Stmt, Terminator, Var};

/// The blocks of one loop.
pub(super) struct Loop<'a> {
    /// Its head first.
    blocks: &'a [BlockId],
}

impl Loop<'_> {
    pub(super) fn contains(&self, block: BlockId) -> bool {
        self.blocks.contains(&block)
    }
}

impl<'a, D: AbstractDomain> Evidence<'a, D> {
    /// The loops around a block, from the inside out.
    pub(super) fn loops_around(&self, block: BlockId) -> impl Iterator<Item = Loop<'a>> {
        let (order, cfg) = (&self.method.solution.order, self.body().cfg());
        let rank = order.rank(block);
        let heads = (0..=rank).rev().take_while(move |_| rank < order.end_of_loops());
        let loops = heads.filter(|&head| order.is_head(head));
        let loops = loops.map(|head| head..=order.end_of_loop(cfg, head));
        loops
            .filter(move |all| all.contains(&rank))
            .map(|all| Loop { blocks: &order.blocks()[all] })
    }

    /// Whether a variable goes by more than one in each round of the loop around a block, and so may
    /// pass over the last value that a test there allows.
    pub(super) fn strides_at(&self, block: BlockId, var: Var) -> bool {
        let (cfg, variables) = (self.body().cfg(), self.variables());
        let steps = variables.steps(var);
        if variables.is_striding(var) || steps.len() < 2 {
            return variables.is_striding(var);
        }
        let Some(own) = self.loops_around(block).next() else {
            return steps.iter().all(|&step| step == steps[0]);
        };
        let inside = || steps.iter().filter(|&&step| own.contains(step));
        if inside().nth(1).is_none() || !self.spend(cfg.block_count()) {
            return false;
        }
        let ends: Vec<_> = cfg.predecessors(own.blocks[0]).filter(|&b| own.contains(b)).collect();
        let passed = cfg.common_dominators(&ends);
        inside().filter(|step| passed.contains(step)).nth(1).is_some()
    }

    /// Whether an edge ends a search that has found nothing, though the outside has no say in what it
    /// looks for. Its author knows that the thing is there.
    pub(super) fn ends_a_sure_search(&self, edge: Edge) -> bool {
        let cfg = self.body().cfg();
        let around = self.loops_around(edge.from).next();
        let Some(own) = around.filter(|own| !own.contains(edge.to)) else { return false };
        let others = || own.blocks.iter().copied().filter(|&block| block != edge.from);
        let leaves = |block| cfg.outgoing(block).any(|e| !e.kind.is_error() && !own.contains(e.to));
        let is_swayed = |block: BlockId| match cfg[block].end {
            Terminator::Branch(cond) => self.is_swayed(&cond),
            _ => false,
        };
        self.spend(own.blocks.len()) && others().any(leaves) && !others().any(is_swayed)
    }

    /// Whether a test only picks a formula by the sign of a divisor. Its other side is then no refusal:
    /// it gets to the division too, or has a way of its own on which it combines that number with another.
    pub(super) fn picks_by_sign(&self, edge: Edge, cond: Cond, search: &Search) -> bool {
        let (Cond::Compare(Cmp::Ge | Cmp::Le, _, Operand::Var(number), zero), [divides]) =
            (cond, search.conds)
        else {
            return false;
        };
        let (body, cfg) = (self.body(), self.body().cfg());
        let is_sign = zero.as_integer() == Some(0) && matches!(divides, Cond::Compare(Cmp::Ne, ..));
        let mut others = cfg.outgoing(edge.from).filter(|own| *own != edge && !own.kind.is_error());
        let Some(other) = others.next().filter(|_| is_sign && self.spend(body.var_count())) else {
            return false;
        };
        let [dividing, rest] = [edge, other].map(|side| self.blocks_after(side));
        let combines = |stmt: &Stmt| {
            let mut is_with_another = false;
            stmt.for_each_operand(|own| is_with_another |= own.var().is_some_and(|v| v != number));
            let is_integer = stmt.target().is_some_and(|target| body.kind(target).is_integer());
            is_integer && is_with_another && stmt.reads(number)
        };
        let mut apart = cfg.blocks().filter(|&id| rest.contains(id) && !dividing.contains(id));
        rest.contains(search.guard.block)
            || apart.any(|id| cfg[id].statements.iter().any(|own| combines(&own.stmt)))
    }

    /// The blocks that an edge leads to without going round a loop.
    fn blocks_after(&self, edge: Edge) -> Blocks {
        let order = &self.method.solution.order;
        let (mut found, mut pending) = (Blocks::default(), vec![edge]);
        while let Some(Edge { from, to, .. }) = pending.pop() {
            if order.rank(to) > order.rank(from) && found.insert(to) {
                pending.extend(self.body().cfg().outgoing(to));
            }
        }
        found
    }
}
