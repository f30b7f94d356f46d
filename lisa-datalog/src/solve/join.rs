//! Runs a plan. It recurses once for each operation, of which a rule has a bounded number.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::functions::{Calculator, Patterns};
use super::plan::{Lookup, Op, Pattern, Plan};
use super::{Budget, Halt};
use crate::Value;
use crate::error::At;
use crate::operators::Fold;
use crate::rules::{Aggregate, Expr};
use crate::store::{Constants, Key, Relation, Word};

/// How many words are gathered before they are handed on.
const BATCH: usize = 8192;
/// How many steps pass between two looks at the clock.
const STEPS_PER_CHECK: u64 = 1 << 14;
/// How many results of aggregates a thread keeps.
const MAX_FOLDED: usize = 1 << 20;

/// What a thread keeps from one join to the next, while the relations that aggregates read stay the same.
#[derive(Default)]
pub(crate) struct Scratch {
    /// The values of the variables that are bound at the start of the next join.
    pub(crate) preset: Vec<(usize, Word)>,
    registers: Vec<Word>,
    emitted: Vec<Word>,
    patterns: Patterns,
    /// By the address of an aggregate, and the values that it shares with its rule.
    folded: FxHashMap<(usize, Key), Option<Word>>,
    pub(super) steps: u64,
    next_check: u64,
}

type Sink<'s> = &'s mut dyn FnMut(&[Word]) -> Result<(), Halt>;

pub(crate) struct Join<'a> {
    plan: &'a Plan<'a>,
    relations: &'a [Relation],
    constants: &'a Constants,
    budget: &'a Budget,
    scratch: &'a mut Scratch,
    first: Range<usize>,
    /// The result so far of the innermost aggregate.
    total: Option<Value<'a>>,
}

impl<'a> Join<'a> {
    pub(crate) fn new(
        plan: &'a Plan<'a>,
        (relations, constants, budget): (&'a [Relation], &'a Constants, &'a Budget),
        scratch: &'a mut Scratch,
    ) -> Self {
        scratch.registers.clone_from(&plan.registers);
        scratch.preset.drain(..).for_each(|(var, word)| scratch.registers[var] = word);
        scratch.emitted.clear();
        Join { plan, relations, constants, budget, scratch, first: 0..0, total: None }
    }

    /// Gives `sink` all that the plan emits from these rows of its first relation, a batch at a time.
    pub(crate) fn run(mut self, first: Range<usize>, sink: Sink) -> Result<(), Halt> {
        self.first = first;
        self.step(1)?;
        self.operate(&self.plan.ops, sink)?;
        if self.scratch.emitted.is_empty() { Ok(()) } else { sink(&self.scratch.emitted) }
    }

    #[inline(always)]
    fn step(&mut self, count: usize) -> Result<(), Halt> {
        self.scratch.steps += count as u64;
        if self.scratch.steps < self.scratch.next_check {
            return Ok(());
        }
        self.scratch.next_check = self.scratch.steps + STEPS_PER_CHECK;
        self.budget.check_time(self.plan.rule.head.at)
    }

    fn calculator(&self) -> Calculator<'a, '_> {
        Calculator { constants: self.constants, words: &self.scratch.registers }
    }

    #[inline(always)]
    fn find(&self, lookup: &Lookup) -> (&'a [Word], usize) {
        let (relation, registers) = (&self.relations[lookup.relation], &self.scratch.registers);
        let find = |key: &[Word]| relation.find(lookup.index, key, lookup.only_old);
        match lookup.key[..] {
            [a] => find(&[registers[a]]),
            [a, b] => find(&[registers[a], registers[b]]),
            _ => find(&Key::from_iter(lookup.key.iter().map(|&own| registers[own]))),
        }
    }

    fn operate(&mut self, ops: &'a [Op<'a>], sink: Sink) -> Result<(), Halt> {
        for (position, op) in ops.iter().enumerate() {
            let rest = &ops[position + 1..];
            let goes_on = match op {
                Op::First(relation, pattern) => {
                    let rows = self.relations[*relation].rows(self.first.clone());
                    return self.each_row((rows, self.first.len()), pattern, rest, sink);
                }
                Op::Scan(relation, pattern) => {
                    let relation = &self.relations[*relation];
                    return self.each_row((relation.words(), relation.len()), pattern, rest, sink);
                }
                Op::Probe(lookup, pattern) => {
                    return self.each_row(self.find(lookup), pattern, rest, sink);
                }
                Op::Emit => return self.emit(sink),
                Op::Lacks(lookup) => self.find(lookup).1 == 0,
                Op::IsEmpty(relation) => self.relations[*relation].is_empty(),
                &Op::Same(a, b, outcome) => {
                    (self.scratch.registers[a] == self.scratch.registers[b]) == outcome
                }
                Op::Test(constraint) => {
                    let calculator =
                        Calculator { constants: self.constants, words: &self.scratch.registers };
                    let (holds, bytes) =
                        calculator.holds(constraint, &mut self.scratch.patterns)?;
                    self.step(bytes)?;
                    holds
                }
                &Op::Assign(var, ref value) => {
                    self.word(value)?.map(|word| self.scratch.registers[var] = word).is_some()
                }
                Op::Fold(aggregate, inner, is_set) => {
                    let result = self.fold(aggregate, inner, sink)?;
                    let register = &mut self.scratch.registers[aggregate.result];
                    *register = result.filter(|_| !is_set).unwrap_or(*register);
                    result == Some(*register)
                }
                Op::Gather(aggregate) => return self.gather(aggregate),
            };
            if !goes_on {
                break;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn each_row(
        &mut self,
        (words, count): (&[Word], usize),
        pattern: &Pattern,
        rest: &'a [Op<'a>],
        sink: Sink,
    ) -> Result<(), Halt> {
        let is_last = matches!(rest, [Op::Emit]);
        for row in (0..count).map(|row| &words[row * pattern.width..][..pattern.width]) {
            self.step(1)?;
            let registers = &mut self.scratch.registers;
            pattern.binds.iter().for_each(|&(column, register)| registers[register] = row[column]);
            if pattern.checks.iter().all(|&(column, register)| registers[register] == row[column]) {
                if is_last {
                    self.emit(sink)?
                } else {
                    self.operate(rest, sink)?
                }
                if pattern.is_existential {
                    break;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn emit(&mut self, sink: Sink) -> Result<(), Halt> {
        let Scratch { emitted, registers, .. } = &mut *self.scratch;
        emitted.extend(self.plan.emitted.iter().map(|&register| registers[register]));
        if emitted.len() >= BATCH {
            sink(emitted)?;
            emitted.clear();
        }
        Ok(())
    }

    fn intern(&mut self, value: &Value, at: At) -> Result<Word, Halt> {
        self.step(value.as_symbol().map_or(0, str::len))?;
        self.budget.check_values(self.constants, at)?;
        Ok(self.constants.word(value))
    }

    fn word(&mut self, expr: &'a Expr) -> Result<Option<Word>, Halt> {
        if let Expr::Var(var) = expr {
            return Ok(Some(self.scratch.registers[*var]));
        }
        let value = self.calculator().value(expr)?;
        value.map(|value| self.intern(&value, self.plan.rule.head.at)).transpose()
    }

    fn fold(
        &mut self,
        aggregate: &Aggregate,
        ops: &'a [Op<'a>],
        sink: Sink,
    ) -> Result<Option<Word>, Halt> {
        let shared = aggregate.shared.iter().map(|&var| self.scratch.registers[var]);
        let key = (std::ptr::from_ref(aggregate).addr(), shared.collect());
        if let Some(&known) = self.scratch.folded.get(&key) {
            return Ok(known);
        }
        let empty = matches!(aggregate.fold, Fold::Count | Fold::Sum).then_some(Value::Number(0));
        let outer = std::mem::replace(&mut self.total, empty);
        self.operate(ops, sink)?;
        let total = std::mem::replace(&mut self.total, outer);
        let result = total.map(|total| self.intern(&total, aggregate.at)).transpose()?;
        if self.scratch.folded.len() == MAX_FOLDED {
            self.scratch.folded.clear();
        }
        self.scratch.folded.insert(key, result);
        Ok(result)
    }

    fn gather(&mut self, aggregate: &'a Aggregate) -> Result<(), Halt> {
        let Some(value) = self.calculator().value(&aggregate.target)? else { return Ok(()) };
        self.total = Some(match (aggregate.fold, self.total.take(), value) {
            (Fold::Min, Some(total), value) => total.min(value),
            (Fold::Max, Some(total), value) => total.max(value),
            (_, Some(Value::Number(total)), Value::Number(value)) => {
                total.wrapping_add(value).into()
            }
            (_, _, value) => value,
        });
        Ok(())
    }
}
