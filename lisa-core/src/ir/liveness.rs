//! Which variables may still be read, so that states can drop the others.

use fixedbitset::FixedBitSet;

use super::{BlockId, Body, Operand, Var};

/// The variables that are live on entry to each block. Arguments that are never assigned stay
/// live throughout, since summaries speak of them.
#[doc(hidden)]
pub struct Liveness {
    /// Sorted. Sparse, since a large method has many variables and few of them live at once.
    live_in: Vec<Vec<Var>>,
    /// For each block, how many variables are live on entry or assigned in it.
    held: Vec<usize>,
}

impl Liveness {
    /// Solves a body.
    pub fn of(body: &Body) -> Self {
        let cfg = body.cfg();
        let mut live_in = vec![Vec::new(); cfg.block_bound()];
        if cfg.edge_count() == 0 {
            return Liveness { live_in, held: Vec::new() };
        }
        // Reads of a value from another block, and writes, each sorted by variable.
        let (mut reads, mut writes) = (Vec::new(), Vec::new());
        let mut written_in = vec![None; body.var_count()];
        for id in cfg.blocks() {
            let mut read = |operand: Operand, written_in: &[Option<BlockId>]| {
                let var = operand.var().map(Var::owner);
                let exposed = |var: &Var| written_in[var.index()] != Some(id);
                reads.extend(var.filter(exposed).map(|var| (var, id)));
            };
            for statement in &cfg[id].statements {
                statement.stmt.for_each_operand(|operand| read(operand, &written_in));
                if let Some(target) = statement.stmt.target() {
                    written_in[target.index()] = Some(id);
                    writes.push((target, id));
                }
            }
            cfg[id].end.for_each_operand(|operand| read(operand, &written_in));
        }
        reads.retain(|&(var, _)| !body.is_fixed_argument(var));
        reads.sort_unstable();
        writes.sort_unstable();

        let mut pending = Vec::new();
        for reads in reads.chunk_by(|a, b| a.0 == b.0) {
            let var = reads[0].0;
            pending.extend(reads.iter().map(|&(_, block)| block));
            while let Some(block) = pending.pop() {
                if live_in[block.index()].last() == Some(&var) {
                    continue;
                }
                live_in[block.index()].push(var);
                // An error can leave a block before its writes.
                let passes = |edge: &super::Edge| {
                    edge.kind.is_error() || writes.binary_search(&(var, edge.from)).is_err()
                };
                pending.extend(cfg.incoming(block).filter(passes).map(|edge| edge.from));
            }
        }
        let mut held: Vec<usize> = live_in.iter().map(Vec::len).collect();
        writes.dedup();
        for (var, block) in writes {
            held[block.index()] += usize::from(live_in[block.index()].binary_search(&var).is_err());
        }
        // An argument may be dead from the start.
        held[cfg.entry().index()] = usize::MAX;
        Liveness { live_in, held }
    }

    /// Whether some variable dies on the way from one block to the next.
    pub(crate) fn drops_any(&self, from: BlockId, to: BlockId) -> bool {
        self.held[from.index()] != self.live_in[to.index()].len()
    }

    /// The variables that are live on entry to a block, apart from the fixed arguments.
    pub fn live_in(&self, block: BlockId) -> &[Var] {
        &self.live_in[block.index()]
    }

    /// Whether a variable of the body is live on entry to `block`.
    pub(crate) fn is_live(&self, body: &Body, block: BlockId, var: Var) -> bool {
        body.is_fixed_argument(var) || self.live_in[block.index()].binary_search(&var).is_ok()
    }
}

/// The blocks from which the method can still return.
pub(crate) fn returning_blocks(body: &Body) -> FixedBitSet {
    let cfg = body.cfg();
    let mut returning = FixedBitSet::with_capacity(cfg.block_bound());
    let returns = |block: &BlockId| matches!(cfg[*block].end, super::Terminator::Return(_));
    let mut pending: Vec<BlockId> = cfg.blocks().filter(returns).collect();
    while let Some(block) = pending.pop() {
        if !returning.put(block.index()) {
            pending.extend(cfg.predecessors(block));
        }
    }
    returning
}
