//! Which variables may still be read, so that states can drop the others.

use fixedbitset::FixedBitSet;

use super::{BlockId, Body, Operand, Var};

/// The variables that are live on entry to each block. Arguments that are never assigned stay
/// live throughout, since summaries speak of them.
#[doc(hidden)]
pub struct Liveness {
    /// Block by block, and sorted. Sparse, since a large method has many variables and few of them
    /// live at once.
    live: Vec<Var>,
    blocks: Vec<Counts>,
}

#[derive(Clone, Copy, Default)]
struct Counts {
    /// Where the block's variables start in `live`, and how many they are.
    first: usize,
    live: usize,
    /// How many variables are live on entry or assigned in it.
    held: usize,
}

impl Liveness {
    /// Solves a body.
    pub fn of(body: &Body) -> Self {
        let cfg = body.cfg();
        let mut blocks = vec![Counts::default(); cfg.block_bound()];
        if cfg.edge_count() == 0 {
            return Liveness { live: Vec::new(), blocks };
        }
        // Reads of a value from another block, and writes.
        let (mut reads, mut writes) = (Vec::new(), Vec::with_capacity(body.var_count()));
        let mut written_in = vec![None; body.var_count()];
        let mut is_exposed = FixedBitSet::with_capacity(body.var_count());
        for id in cfg.blocks() {
            let mut read = |operand: Operand, written_in: &[Option<BlockId>]| {
                if let Some(var) = operand.var().map(Var::owner)
                    && written_in[var.index()] != Some(id)
                    && !body.is_fixed_argument(var)
                {
                    is_exposed.insert(var.index());
                    reads.push((var, id));
                }
            };
            for statement in &cfg[id].statements {
                statement.stmt.for_each_operand(|operand| read(operand, &written_in));
                if let Some(target) = statement.stmt.target()
                    && written_in[target.index()].replace(id) != Some(id)
                {
                    blocks[id.index()].held += 1;
                    writes.push((target, id));
                }
            }
            cfg[id].end.for_each_operand(|operand| read(operand, &written_in));
        }
        writes.retain(|(var, _)| is_exposed.contains(var.index()));
        reads.sort_unstable();
        writes.sort_unstable();

        // For each block, the last variable that was found to be live there, and to be written there.
        let mut marks = vec![[None; 2]; cfg.block_bound()];
        let (mut found, mut pending, mut writes) =
            (Vec::new(), Vec::new(), writes.iter().peekable());
        for reads in reads.chunk_by(|a, b| a.0 == b.0) {
            let var = reads[0].0;
            while let Some((_, block)) = writes.next_if(|write| write.0 == var) {
                marks[block.index()][1] = Some(var);
            }
            pending.extend(reads.iter().map(|&(_, block)| block));
            while let Some(block) = pending.pop() {
                if marks[block.index()][0].replace(var) == Some(var) {
                    continue;
                }
                found.push((block, var));
                blocks[block.index()].live += 1;
                blocks[block.index()].held += usize::from(marks[block.index()][1] != Some(var));
                // An error can leave a block before its writes.
                let passes = |edge: &super::Edge| {
                    edge.kind.is_error() || marks[edge.from.index()][1] != Some(var)
                };
                pending.extend(cfg.incoming(block).filter(passes).map(|edge| edge.from));
            }
        }
        // Each block's part is filled from its end.
        let (mut live, mut end) = (vec![Var::new(0); found.len()], 0);
        for counts in &mut blocks {
            end += counts.live;
            counts.first = end;
        }
        for (block, var) in found.into_iter().rev() {
            blocks[block.index()].first -= 1;
            live[blocks[block.index()].first] = var;
        }
        // An argument may be dead from the start.
        blocks[cfg.entry().index()].held = usize::MAX;
        Liveness { live, blocks }
    }

    /// Whether some variable dies on the way from one block to the next.
    pub(crate) fn drops_any(&self, from: BlockId, to: BlockId) -> bool {
        self.blocks[from.index()].held != self.blocks[to.index()].live
    }

    /// The variables that are live on entry to a block, apart from the fixed arguments.
    pub fn live_in(&self, block: BlockId) -> &[Var] {
        let Counts { first, live, .. } = self.blocks[block.index()];
        &self.live[first..first + live]
    }

    /// Tells whether a variable of the body is live on entry to `block`.
    pub(crate) fn test(&self, body: &Body, block: BlockId) -> impl Fn(Var) -> bool {
        let live = self.live_in(block);
        // Most variables that are asked about are dead, which this tells with no search.
        let bit = |var: Var| 1u128 << (var.index() % u128::BITS as usize);
        let sieve = live.iter().fold(0, |all, &var| all | bit(var));
        let is_exact = |var: Var| body.var_count().max(var.index() + 1) <= u128::BITS as usize;
        move |var| {
            body.is_fixed_argument(var)
                || sieve & bit(var) != 0
                    && (is_exact(var) && !var.is_length() || live.binary_search(&var).is_ok())
        }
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
