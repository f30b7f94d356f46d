//! Recovers boolean expressions, which a compiler writes as jumps that push 0 or 1.

use lisa_core::ir::{BlockId, Cond, Const, EdgeKind, Operand, Stmt, Terminator};
use rustc_hash::FxHashMap;

use super::control::{Incoming, Lowering};
use super::emitter::Known;
use crate::classfile::{Handler, Op};

/// How many blocks back the tests of a `&&` or `||` are looked for.
const MAX_CHAIN: usize = 10;

/// Finds `if (…) push 1 else push 0`, and blanks what follows the jump.
pub(super) fn recover_booleans(ops: &mut [Op], handlers: &[Handler]) -> FxHashMap<usize, bool> {
    let mut entries = vec![0u32; ops.len() + 1];
    let bounds = handlers.iter().flat_map(|h| [h.covers.start, h.covers.end, h.start]);
    ops.iter().flat_map(Op::targets).chain(bounds).for_each(|target| entries[target] += 1);
    let mut booleans = FxHashMap::default();
    for at in 0..ops.len().saturating_sub(4) {
        if let [
            jump,
            Op::Const(Const::Int(a @ (0 | 1))),
            Op::Goto(end),
            Op::Const(Const::Int(b)),
            ..,
        ] = &ops[at..]
            && (jump.branch_target(), *end, *b) == (Some(at + 3), at + 4, 1 - a)
            && entries[at + 1..at + 4] == [0, 0, 1]
        {
            booleans.insert(at, *b == 1);
            ops[at + 1..at + 4].fill(Op::Nop);
        }
    }
    booleans
}

impl Lowering<'_, '_, '_> {
    /// Where two edges bring a 0 and a 1, states the tests that each of them had to pass.
    pub(super) fn explain_boolean(&mut self, edges: &[Incoming]) {
        let top = |(between, stack, _): &Incoming| between.zip(stack.last()?.as_integer());
        let ([first, second], Some(&Operand::Var(flag))) = (edges, self.stack.last()) else {
            return;
        };
        if let (Some(a @ (_, 0)), Some(b @ (_, 1))) | (Some(a @ (_, 1)), Some(b @ (_, 0))) =
            (top(first), top(second))
        {
            for (between, value) in [a, b] {
                for cond in self.tests_before(between) {
                    self.out.builder.push(Stmt::Implies(flag, value == 1, cond));
                }
            }
        }
    }

    /// The tests of local variables that still hold at the end of `block`, on the only way there.
    fn tests_before(&self, mut block: BlockId) -> Vec<Cond> {
        let cfg = self.out.builder.cfg();
        let (mut tests, mut assigned) = (Vec::new(), Vec::new());
        for _ in 0..MAX_CHAIN {
            assigned.extend(cfg[block].statements.iter().filter_map(|s| s.stmt.target()));
            let mut incoming = cfg.incoming(block);
            let (Some(edge), None) = (incoming.next(), incoming.next()) else { break };
            let passed = match (cfg[edge.from].end, edge.kind) {
                _ if edge.kind.is_error() || self.loop_heads.contains(&block) => break,
                (Terminator::Branch(cond), EdgeKind::True) => Some(cond),
                (Terminator::Branch(cond), EdgeKind::False) => Some(!cond),
                _ => None,
            };
            tests.extend(passed.filter(|cond| {
                cond.vars().map(|var| var.owner()).all(|var| {
                    self.out.known(var.into()) == Known::Variable && !assigned.contains(&var)
                })
            }));
            block = edge.from;
        }
        tests
    }
}
