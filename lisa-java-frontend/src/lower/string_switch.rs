//! A switch on a string. Compilers switch on its hash, test with `equals` in each case, and, in
//! javac's form, note a number on which they switch again. Those detours would lose what each case
//! knows of the string, so the tests lead straight to the cases here.

use lisa_core::ir::{Cmp, Cond, Const, Expr, Intrinsic, Operand, Stmt, TextOp, TextTest};
use lisa_core::program::Kind;

use super::control::Lowering;
use crate::classfile::{Invoke, Loadable, Op, Result, Switch};

/// A longer chain of tests costs more than it tells.
const MAX_CASES: usize = 128;
const MAX_JUMPS: usize = 4;

fn hash(units: &[u16]) -> i32 {
    units.iter().fold(0, |hash: i32, &unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
}

impl Lowering<'_, '_, '_> {
    /// Lowers the switch at `at` as a chain of `equals`, and says whether it has the form for that.
    pub(super) fn string_switch(
        &mut self,
        at: usize,
        key: Operand,
        switch: &Switch,
    ) -> Result<bool> {
        let subject = match self.sole_definition(key).as_deref() {
            Some(Stmt::Assign(_, Expr::Intrinsic(Intrinsic::Text(TextOp::HashCode), of))) => of[0],
            _ => return Ok(false),
        };
        let Some(cases) = self.string_cases(subject, switch) else { return Ok(false) };
        for (units, target) in cases {
            let literal = Const::String(self.out.class.program.intern_string(units));
            let [case, next] = [(); 2].map(|()| self.out.builder.new_block());
            self.out.builder.branch(
                Cond::Text(TextTest::Equals, subject, literal.into(), true),
                case,
                next,
            );
            self.out.builder.switch_to(case);
            let target = match self.code.ops[target..] {
                [Op::Const(Const::Int(number)), Op::Store(Kind::Int, slot), ..]
                    if self.is_detour(target) && self.is_unread(slot) =>
                {
                    self.numbered_case(target + 2, slot, number).unwrap_or(target)
                }
                _ => target,
            };
            self.jump(target)?;
            self.out.continue_in(next);
        }
        // javac notes -1 just before it asks for the hash.
        let default = match self.code.ops[at.saturating_sub(4)..at] {
            [Op::Const(Const::Int(number)), Op::Store(Kind::Int, slot), Op::Load(..), _]
                if self.blocks.span_of(at - 4) == self.blocks.span_of(at)
                    && self.is_unread(slot) =>
            {
                self.numbered_case(switch.default, slot, number)
            }
            _ => None,
        };
        self.jump(default.unwrap_or(switch.default)).map(|()| true)
    }

    fn is_unread(&mut self, slot: u16) -> bool {
        let local = self.local(slot, Kind::Int);
        !self.stack.contains(&local.into())
    }

    /// Whether the code at an instruction can be passed by: no later code jumps back to it.
    fn is_detour(&self, at: usize) -> bool {
        at < self.code.ops.len() && !self.blocks.spans[self.blocks.span_of(at)].is_loop_head
    }

    /// The instruction that is reached from one by jumps alone.
    fn past_jumps(&self, mut at: usize) -> Option<usize> {
        for _ in 0..MAX_JUMPS {
            match self.code.ops.get(at)? {
                Op::Goto(target) if self.is_detour(at) => at = *target,
                _ => return Some(at),
            }
        }
        None
    }

    /// Each literal with the instruction that it leads to, if all other strings lead to the default.
    fn string_cases(
        &mut self,
        subject: Operand,
        switch: &Switch,
    ) -> Option<Vec<(Vec<u16>, usize)>> {
        let (pool, default) = (self.out.class.pool().ok()?, self.past_jumps(switch.default)?);
        let mut cases = Vec::new();
        for &(key, first) in &switch.cases {
            let mut at = self.past_jumps(first)?;
            while at != default {
                let [
                    Op::Load(Kind::Ref, slot),
                    Op::Ldc(literal),
                    Op::Invoke(Invoke::Virtual, method),
                    Op::IfZero(op @ (Cmp::Eq | Cmp::Ne), Kind::Int, target),
                    _,
                    ..,
                ] = self.code.ops[at..]
                else {
                    return None;
                };
                let Loadable::String(units) = pool.loadable(literal).ok()? else { return None };
                let method = pool.member(method).ok()?;
                let is_test = (&*method.class, &*method.name, &*method.descriptor)
                    == ("java/lang/String", "equals", "(Ljava/lang/Object;)Z")
                    && subject == self.local(slot, Kind::Ref).into()
                    && self.blocks.span_of(at) == self.blocks.span_of(at + 3)
                    && !self.blocks.booleans.contains_key(&(at + 3));
                if !is_test
                    || hash(&units) != key
                    || !self.is_detour(at)
                    || cases.len() == MAX_CASES
                {
                    return None;
                }
                let (equal, other) =
                    if op == Cmp::Ne { (target, at + 4) } else { (at + 4, target) };
                cases.push((units, equal));
                at = self.past_jumps(other)?;
            }
        }
        Some(cases)
    }

    /// If the code from `at` on only switches on a slot, gives it `number` and finds that case.
    fn numbered_case(&mut self, at: usize, slot: u16, number: i32) -> Option<usize> {
        let at = self.past_jumps(at).filter(|&at| self.is_detour(at) && self.is_detour(at + 1))?;
        let [Op::Load(Kind::Int, read), Op::Switch(second), ..] = &self.code.ops[at..] else {
            return None;
        };
        let case = second.cases.iter().find(|&&(key, _)| key == number);
        (*read == slot).then(|| {
            let local = self.local(slot, Kind::Int);
            self.out.builder.copy(local, number);
            case.map_or(second.default, |&(_, target)| target)
        })
    }
}
