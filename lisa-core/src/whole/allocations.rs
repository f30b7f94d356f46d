//! Allocations that are put off until their object is first used.
//!
//! In `new Node(build(), build())` the object is made before the arguments. If those allocate at
//! the same site, it would be merged with the older objects while its fields still hold their
//! defaults, and no later write could take them away again.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::execution::Position;
use crate::ir::{Body, Operand, Stmt, Var};
use crate::program::TypeId;

#[derive(Default)]
pub(super) struct Postponed {
    /// The allocations that do nothing where they stand.
    from: FxHashSet<Position>,
    /// The calls before which they take place.
    to: FxHashMap<Position, (Var, TypeId)>,
}

impl Postponed {
    /// Finds the objects that are first used by a call in the same block, as its first argument,
    /// after some other call. The variable must be one that a handler cannot see.
    pub(super) fn of(body: &Body) -> Self {
        let mut found = Postponed::default();
        let mut blocks_reading = FxHashMap::default();
        for block in body.cfg().blocks() {
            let mut note = |operand: Operand| {
                if let Some(var) = operand.var() {
                    blocks_reading
                        .entry(var.owner())
                        .or_insert(Some(block))
                        .take_if(|own| *own != block);
                }
            };
            body.cfg()[block].statements.iter().for_each(|s| s.stmt.for_each_operand(&mut note));
            body.cfg()[block].end.for_each_operand(&mut note);
        }
        for block in body.cfg().blocks() {
            let (mut unused, mut read) =
                (FxHashMap::<Var, (usize, TypeId)>::default(), FxHashSet::default());
            let mut last_call = 0;
            for (index, statement) in body.cfg()[block].statements.iter().enumerate() {
                if let Stmt::Call(call) = &statement.stmt {
                    if let Some(var) = call.arguments.first().and_then(|first| first.var())
                        && let Some(&(made, ty)) =
                            unused.get(&var).filter(|&&(made, _)| made < last_call)
                    {
                        found.from.insert(Position { block, index: made });
                        found.to.insert(Position { block, index }, (var, ty));
                    }
                    last_call = index;
                }
                statement.stmt.for_each_operand(|operand| {
                    read.extend(operand.var().map(Var::owner));
                    operand.var().and_then(|var| unused.remove(&var.owner()));
                });
                statement.stmt.target().and_then(|var| unused.remove(&var));
                if let Stmt::New(var, ty) = statement.stmt
                    && !read.contains(&var)
                    && blocks_reading.get(&var) == Some(&Some(block))
                {
                    unused.insert(var, (index, ty));
                }
            }
        }
        found
    }

    pub(super) fn is_put_off(&self, at: Position) -> bool {
        self.from.contains(&at)
    }

    /// The allocation that takes place just before a statement.
    pub(super) fn before(&self, at: Position) -> Option<Stmt> {
        self.to.get(&at).map(|&(var, ty)| Stmt::New(var, ty))
    }
}
