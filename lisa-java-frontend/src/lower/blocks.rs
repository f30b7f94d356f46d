//! Cuts bytecode into basic blocks, and orders them so that each comes after its predecessors
//! wherever no loop prevents it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::booleans::recover_booleans;
use crate::classfile::{Code, Handler, Op, Result, malformed};

/// Instructions that run in order under the same handlers.
pub(super) struct Span {
    pub(super) instructions: Range<usize>,
    /// The positions in the exception table of the entries that cover it.
    pub(super) handlers: Vec<usize>,
    /// Whether an edge enters it from a block that comes later.
    pub(super) is_loop_head: bool,
}

pub(super) struct Blocks {
    pub(super) spans: Vec<Span>,
    /// The spans that can be reached, in reverse postorder.
    pub(super) order: Vec<usize>,
    /// The span of each instruction.
    span_of: Vec<usize>,
    /// For each jump that only picks a boolean, the value that it picks by jumping. The three
    /// instructions after it belong to it.
    pub(super) booleans: FxHashMap<usize, bool>,
}

/// The instructions that the `ret` of a slot may return to.
pub(super) fn return_sites(ops: &[Op], slot: u16) -> impl Iterator<Item = usize> + '_ {
    (1..ops.len()).filter(move |&site| match ops[site - 1] {
        Op::Jsr(start) => !matches!(ops[start], Op::Store(_, own) if own != slot),
        _ => false,
    })
}

impl Blocks {
    pub(super) fn of(code: &mut Code) -> Result<Blocks> {
        let booleans = recover_booleans(&mut code.ops, &code.handlers);
        // A return of its own on each path keeps what that path knows for the summary.
        for at in 0..code.ops.len() {
            if let Op::Goto(target) = code.ops[at]
                && let Op::Return(kind @ Some(_)) = code.ops[target]
            {
                code.ops[at] = Op::Return(kind);
            }
        }
        let ops = &code.ops;
        let mut starts = vec![false; ops.len() + 1];
        starts[ops.len()] = true;
        for (at, op) in ops.iter().enumerate().filter(|(at, _)| !booleans.contains_key(at)) {
            op.targets().for_each(|target| starts[target] = true);
            starts[at + 1] |= !op.falls_through() || op.branch_target().is_some();
        }
        for handler in &code.handlers {
            for at in [handler.covers.start, handler.covers.end, handler.start] {
                starts[at] = true;
            }
        }
        let (mut spans, mut span_of) = (Vec::new(), Vec::with_capacity(ops.len()));
        for end in (1..=ops.len()).filter(|&at| starts[at]) {
            let instructions = span_of.len()..end;
            span_of.resize(end, spans.len());
            spans.push(Span { instructions, handlers: Vec::new(), is_loop_head: false });
        }
        for (position, Handler { covers, .. }) in code.handlers.iter().enumerate() {
            if !covers.is_empty() {
                let covered = &mut spans[span_of[covers.start]..=span_of[covers.end - 1]];
                covered.iter_mut().for_each(|span| span.handlers.push(position));
            }
        }
        let mut blocks = Blocks { spans, order: Vec::new(), span_of, booleans };
        blocks.sort(code)?;
        Ok(blocks)
    }

    pub(super) fn span_of(&self, instruction: usize) -> usize {
        self.span_of[instruction]
    }

    fn followers(&self, code: &Code, span: usize) -> Result<Vec<usize>> {
        let Span { instructions, handlers, .. } = &self.spans[span];
        let last = &code.ops[instructions.end - 1];
        if last.falls_through() && instructions.end == code.ops.len() {
            return malformed("execution runs past the end of the code");
        }
        let mut next: Vec<usize> =
            last.falls_through().then_some(instructions.end).into_iter().collect();
        next.extend(last.targets());
        if let Op::Ret(slot) = *last {
            next.extend(return_sites(&code.ops, slot));
        }
        next.extend(handlers.iter().map(|&position| code.handlers[position].start));
        Ok(next.into_iter().map(|instruction| self.span_of[instruction]).collect())
    }

    fn sort(&mut self, code: &Code) -> Result<()> {
        let (mut is_seen, mut is_done) =
            (vec![false; self.spans.len()], vec![false; self.spans.len()]);
        is_seen[0] = true;
        let mut path = vec![(0, self.followers(code, 0)?)];
        while let Some((span, followers)) = path.last_mut() {
            match followers.pop() {
                Some(next) if !std::mem::replace(&mut is_seen[next], true) => {
                    path.push((next, self.followers(code, next)?));
                }
                Some(next) => self.spans[next].is_loop_head |= !is_done[next],
                None => {
                    is_done[*span] = true;
                    self.order.push(*span);
                    path.pop();
                }
            }
        }
        self.order.reverse();
        Ok(())
    }
}
