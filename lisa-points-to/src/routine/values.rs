//! Gives each assignment of a reference a value of its own, as static single assignment does. A
//! variable that is reused, or narrowed by a cast, then does not mix what it holds at different places.

use lisa_core::ir::{BlockId, Body, Liveness, Var};
use lisa_core::program::Kind;

/// A merge that is left after this many passes only costs a node.
const PASSES: usize = 4;
const MAX_CASTS: usize = 8;

/// A value of a routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Value(pub(super) u32);

impl Value {
    /// Null, or a number: what points to nothing.
    pub(crate) const NONE: Value = Value(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Values<'b> {
    body: &'b Body,
    liveness: Liveness,
    /// What each variable holds here.
    current: Vec<Value>,
    /// For each block that has been led to, what its live variables hold on entry.
    entries: Vec<Option<Vec<(Var, Value)>>>,
    /// Each merge, with one of the values that it merges.
    merged: Vec<(Value, Value)>,
    /// For each value, the one that it is a part of, if it is the result of a cast.
    wholes: Vec<Value>,
}

impl<'b> Values<'b> {
    pub(super) fn new(body: &'b Body) -> Self {
        Values {
            body,
            liveness: Liveness::of(body),
            current: vec![Value::NONE; body.var_count()],
            entries: vec![None; body.cfg().block_bound()],
            merged: Vec::new(),
            wholes: vec![Value::NONE],
        }
    }

    pub(super) fn fresh(&mut self) -> Value {
        self.part_of(Value::NONE)
    }

    pub(super) fn part_of(&mut self, whole: Value) -> Value {
        self.wholes.push(whole);
        Value(self.wholes.len() as u32 - 1)
    }

    pub(super) fn get(&self, var: Var) -> Value {
        if var.is_length() { Value::NONE } else { self.current[var.index()] }
    }

    pub(super) fn set(&mut self, var: Var, value: Value) {
        self.current[var.index()] = value;
    }

    /// Lets a handler that has been led to see what a variable has just been given.
    pub(super) fn show(&mut self, handler: BlockId, var: Var) {
        let mut entry = self.entries[handler.index()].iter().flatten();
        let merge = entry.find(|own| own.0 == var).map(|own| own.1);
        self.merged.extend(merge.map(|merge| (merge, self.current[var.index()])));
    }

    /// Passes what the variables hold here to a block, which is `alone` if nothing else leads to it.
    pub(super) fn lead_to(&mut self, block: BlockId, is_alone: bool) {
        let entry = self.entries[block.index()].take().unwrap_or_else(|| {
            let body = self.body;
            let fixed = body.arguments().filter(|&var| body.is_fixed_argument(var));
            let live = fixed.chain(self.liveness.live_in(block).iter().copied());
            let live: Vec<_> = live.filter(|&var| body.kind(var) == Kind::Ref).collect();
            let held = |var| (var, if is_alone { self.get(var) } else { self.fresh() });
            live.into_iter().map(held).collect()
        });
        if !is_alone {
            self.merged
                .extend(entry.iter().map(|&(var, merge)| (merge, self.current[var.index()])));
        }
        self.entries[block.index()] = Some(entry);
    }

    pub(super) fn enter(&mut self, block: BlockId) {
        for &(var, value) in self.entries[block.index()].iter().flatten() {
            self.current[var.index()] = value;
        }
    }

    /// Drops the merges that merge nothing. Gives for each value the one that stands for it, and the
    /// copies into the merges that are left.
    pub(super) fn finish(mut self) -> (Vec<Value>, Vec<(Value, Value)>) {
        let mut same: Vec<Value> = (0..self.wholes.len() as u32).map(Value).collect();
        let resolve = |same: &[Value], mut value: Value| {
            while same[value.index()] != value {
                value = same[value.index()];
            }
            value
        };
        self.merged.sort_unstable();
        let mut operands = Vec::new();
        for _ in 0..PASSES {
            let mut left = Vec::new();
            for group in self.merged.chunk_by(|a, b| a.0 == b.0) {
                let merge = group[0].0;
                operands.clear();
                operands.extend(group.iter().map(|&(_, operand)| resolve(&same, operand)));
                operands.sort_unstable();
                operands.dedup();
                // A part adds nothing to its whole. Only an older whole counts, so that one of a cycle stays.
                let adds_nothing = |&operand: &Value| {
                    let up = |&part: &Value| Some(resolve(&same, self.wholes[part.index()]));
                    let wholes = std::iter::successors(Some(operand), up).take(MAX_CASTS);
                    operand == Value::NONE
                        || wholes.take_while(|&whole| whole != Value::NONE).any(|whole| {
                            whole == merge
                                || (whole < operand && operands.binary_search(&whole).is_ok())
                        })
                };
                let start = left.len();
                left.extend(
                    operands.iter().filter(|own| !adds_nothing(own)).map(|&own| (merge, own)),
                );
                if left.len() - start < 2 {
                    same[merge.index()] = left.get(start).map_or(Value::NONE, |only| only.1);
                    left.truncate(start);
                }
            }
            if std::mem::replace(&mut self.merged, left).len() == self.merged.len() {
                break;
            }
        }
        for position in 0..same.len() {
            same[position] = resolve(&same, same[position]);
        }
        (same, self.merged.into_iter().map(|(merge, operand)| (operand, merge)).collect())
    }
}
