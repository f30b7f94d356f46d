//! The keys of trace partitioning: the latest turns that an execution took.

use lisa_core::domain::{Describer, Frame};
use lisa_core::ir::{BlockId, Edge, EdgeKind, Location, Terminator};
use smallvec::SmallVec;

/// How many loops a trace remembers, which is enough for one inside another.
const LOOPS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Turn {
    /// The condition at the end of a block was true, or false.
    Branch(BlockId, bool),
    /// This handler caught an error.
    Caught(BlockId),
    /// The loop with this head is in this round, from 1, or was left in it.
    Round(BlockId, u32),
}

/// How much a trace remembers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Memory {
    pub(super) branches: usize,
    /// The round after these stands for all later ones too.
    pub(super) rounds: u32,
}

/// Turns, oldest first. A method has finitely many traces.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Trace(pub(super) SmallVec<[Turn; 5]>);

impl Trace {
    /// Takes the trace along an edge.
    pub(super) fn follow(&mut self, frame: &Frame, edge: Edge, memory: Memory) {
        let is_own = |turn: &Turn| matches!(*turn, Turn::Round(head, _) if head == edge.to);
        // A new round forgets the turns of the last, so that a loop head has few partitions.
        if frame.closes_loop(edge) {
            self.0.truncate(self.0.iter().position(is_own).map_or(0, |position| position + 1));
            if let Some(Turn::Round(_, round)) = self.0.last_mut() {
                *round = (*round).min(memory.rounds).saturating_add(1);
            }
            return;
        }
        self.0.extend(match edge.kind {
            EdgeKind::True => Some(Turn::Branch(edge.from, true)),
            EdgeKind::False => Some(Turn::Branch(edge.from, false)),
            EdgeKind::Error { .. } => Some(Turn::Caught(edge.to)),
            _ => None,
        });
        if frame.is_loop_head(edge.to) {
            self.0.retain(|turn| !is_own(turn));
            self.0.push(Turn::Round(edge.to, 1));
        }
        self.keep_latest(memory.branches, |turn| !matches!(turn, Turn::Round(..)));
        self.keep_latest(LOOPS, |turn| matches!(turn, Turn::Round(..)));
    }

    /// Forgets all but the latest `count` of the turns that `counts` picks.
    pub(super) fn keep_latest(&mut self, count: usize, counts: impl Fn(&Turn) -> bool) {
        let mut extra = self.0.iter().filter(|turn| counts(turn)).count().saturating_sub(count);
        self.0.retain(|turn| {
            let is_dropped = extra > 0 && counts(turn);
            extra -= usize::from(is_dropped);
            !is_dropped
        });
    }

    /// The trace in words.
    pub(super) fn label(&self, frame: &Frame, memory: Memory, out: &Describer) -> String {
        let cfg = frame.body().cfg();
        let start = |block: BlockId| {
            place(cfg[block].statements.first().map_or(cfg[block].end_at, |first| first.at))
        };
        let words = |turn: &Turn| match *turn {
            Turn::Branch(block, outcome) => {
                let (at, Terminator::Branch(cond)) = (cfg[block].end_at, cfg[block].end) else {
                    return None;
                };
                let cond = if outcome { cond } else { !cond };
                Some(format!("{}: {}", place(at), out.cond(&cond, at.offset)))
            }
            Turn::Caught(handler) => Some(format!("caught at {}", start(handler))),
            Turn::Round(..) if memory.rounds == 0 => None,
            Turn::Round(head, round) => {
                let rest = if round > memory.rounds { " or later" } else { "" };
                Some(format!("loop at {}, round {round}{rest}", start(head)))
            }
        };
        let words: Vec<String> = self.0.iter().filter_map(words).collect();
        if words.is_empty() { "any path".into() } else { words.join(", then ") }
    }
}

fn place(at: Location) -> String {
    at.line.map_or_else(|| format!("offset {}", at.offset), |line| format!("line {line}"))
}
