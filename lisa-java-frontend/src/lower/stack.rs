//! The operand stack, which holds the variables and literals themselves and not copies of them.

use lisa_core::ir::{Expr, Operand, Stmt, Var};
use lisa_core::program::{Kind, TypeId};

use super::control::Lowering;
use super::emitter::Known;
use crate::classfile::{Result, Shuffle, malformed};

pub(super) fn slots(kind: Kind) -> usize {
    if matches!(kind, Kind::Long | Kind::Double) { 2 } else { 1 }
}

impl Lowering<'_, '_, '_> {
    pub(super) fn pop_any(&mut self) -> Result<Operand> {
        self.stack.pop().map_or_else(|| malformed("the operand stack runs empty"), Ok)
    }

    pub(super) fn pop(&mut self, kind: Kind) -> Result<Operand> {
        match self.pop_any()? {
            value if self.out.builder.kind(value) == kind => Ok(value),
            _ => malformed("an operand is of the wrong type"),
        }
    }

    /// Pops values of these types, the last first, and gives them in order.
    pub(super) fn pop_all(&mut self, types: impl Iterator<Item = TypeId>) -> Result<Vec<Operand>> {
        let kinds: smallvec::SmallVec<[Kind; 8]> = types.map(TypeId::kind).collect();
        let mut values =
            kinds.into_iter().rev().map(|kind| self.pop(kind)).collect::<Result<Vec<_>>>()?;
        values.reverse();
        Ok(values)
    }

    /// The position of the lowest of the values that fill `count` slots below position `top`.
    fn below(&self, mut top: usize, mut count: usize) -> Result<usize> {
        while count > 0 {
            let value = top.checked_sub(1).map(|position| self.stack[position]);
            match value.and_then(|value| count.checked_sub(slots(self.out.builder.kind(value)))) {
                Some(left) => (top, count) = (top - 1, left),
                None => {
                    return malformed("a stack operation splits a value or runs the stack empty");
                }
            }
        }
        Ok(top)
    }

    pub(super) fn shuffle(&mut self, shuffle: Shuffle) -> Result<()> {
        let top = self.stack.len();
        match shuffle {
            Shuffle::Pop(count) => self.stack.truncate(self.below(top, count)?),
            Shuffle::Dup { slots, under } => {
                let first = self.below(top, slots)?;
                let place = self.below(first, under)?;
                self.stack.extend_from_within(first..);
                self.stack[place..].rotate_right(top - first);
            }
            Shuffle::Swap => {
                let lower = self.below(self.below(top, 1)?, 1)?;
                self.stack.swap(lower, lower + 1);
            }
        }
        Ok(())
    }

    /// The variable for a slot. A slot that is reused for another kind is another variable.
    pub(super) fn local(&mut self, slot: u16, kind: Kind) -> Var {
        *self.locals.entry((slot, kind)).or_insert_with(|| self.out.builder.temporary(kind))
    }

    /// Gives the entries that read `local` copies of their own, before it is overwritten.
    pub(super) fn detach(&mut self, local: Var) {
        while let Some(&old) =
            self.stack.iter().find(|entry| entry.var().map(Var::owner) == Some(local))
        {
            let copy = self.out.compute(self.out.builder.kind(old), Expr::Use(old));
            self.replace(old, copy);
        }
    }

    fn replace(&mut self, old: Operand, new: Operand) {
        self.stack.iter_mut().filter(|entry| **entry == old).for_each(|entry| *entry = new);
    }

    /// The last statement, if all it did was make `value`, which nothing else has used.
    pub(super) fn sole_definition(&mut self, value: Operand) -> Option<&mut Stmt> {
        let is_temporary = !matches!(self.out.known(value), Known::Variable | Known::Receiver);
        let is_unused = !self.stack.iter().any(|entry| entry.var().map(Var::owner) == value.var());
        let block = self.out.builder.current_block();
        let last = self.out.builder.cfg_mut()[block].statements.last_mut()?;
        (is_temporary && is_unused && last.stmt.target() == value.var()).then_some(&mut last.stmt)
    }

    pub(super) fn store(&mut self, local: Var, value: Operand) {
        self.detach(local);
        // After `(x = …)`, the variable is the better name for the value.
        if matches!(self.out.known(value), Known::Temporary(_)) {
            self.replace(value, local.into());
        }
        let definition = self.sole_definition(value);
        let definition =
            definition.filter(|stmt| matches!(stmt, Stmt::Assign(..)) || !stmt.reads(local));
        match definition.and_then(Stmt::target_mut) {
            Some(target) => {
                *target = local;
                self.out
                    .call_that_gave(value)
                    .into_iter()
                    .for_each(|call| call.result = Some(local.into()));
            }
            None => self.out.builder.copy(local, value),
        }
    }
}
