//! Lowers a method block by block, and joins up the operand stacks where control flow meets.

use lisa_core::ir::{
    BinaryOp, BlockId, Body, Cmp, Cond, Const, Expr, GuardKind, Location, Operand, Raises, Stmt,
    Var,
};
use lisa_core::program::{Kind, Method, MethodId, MethodKind, TypeId};
use lisa_core::report::Level;
use rustc_hash::FxHashMap;

use super::ClassLowering;
use super::asserts::Asserts;
use super::blocks::{Blocks, return_sites};
use super::emitter::{Emitter, Known};
use super::stack::slots;
use crate::classfile::{Code, Op, Result, Switch, descriptor, malformed};
use crate::hierarchy::MethodRef;

/// A longer block is cut, so that states shed their temporaries and stay small.
const MAX_STATEMENTS: usize = 48;

/// If the stack on an edge holds anything, a block on it for copies; that stack; and where the edge leaves.
pub(super) type Incoming = (Option<BlockId>, Vec<Operand>, Location);

/// How control gets into a span of bytecode.
#[derive(Default)]
struct Entry {
    edges: Vec<Incoming>,
    /// The stack that the span was lowered with.
    settled: Option<Vec<Operand>>,
}

pub(super) struct Lowering<'l, 'p, 'c> {
    pub(super) out: Emitter<'l, 'p, 'c>,
    pub(super) code: &'l Code<'c>,
    pub(super) stack: Vec<Operand>,
    pub(super) locals: FxHashMap<(u16, Kind), Var>,
    /// The blocks so far that later blocks will jump back to.
    pub(super) loop_heads: Vec<BlockId>,
    method: &'p Method,
    pub(super) blocks: &'l Blocks,
    asserts: Asserts,
    /// For each span, its first block and its edges.
    starts: Vec<BlockId>,
    entries: Vec<Entry>,
    /// The block that receives the error, for each handler and type caught.
    landings: FxHashMap<(usize, u16), BlockId>,
}

pub(super) fn lower<'c>(
    class: &mut ClassLowering<'_, 'c>,
    source: MethodRef,
    id: MethodId,
    mut code: Code<'c>,
) -> Result<Body> {
    let blocks = Blocks::of(&mut code)?;
    let asserts = Asserts::find(&code, class.pool()?);
    let method = class.program.method(id);
    let mut out = Emitter::new(class, method);
    // Groovy picks among constructors with a switch that also has the cases that cannot be taken.
    let picks_constructor =
        method.kind == MethodKind::Constructor && source.class.is_written_in(&["groovy"]);
    if picks_constructor || source.is_generated() {
        out.ceiling = Level::Possible;
    }
    let starts = blocks.spans.iter().map(|_| out.builder.new_block()).collect();
    let entries = blocks.spans.iter().map(|_| Entry::default()).collect();
    let (locals, landings) = Default::default();
    let mut lowering = Lowering {
        out,
        code: &code,
        stack: Vec::new(),
        locals,
        loop_heads: Vec::new(),
        method,
        blocks: &blocks,
        asserts,
        starts,
        entries,
        landings,
    };
    lowering.prologue()?;
    for &span in &blocks.order {
        lowering.span(span)?;
    }
    lowering.finish()
}

impl Lowering<'_, '_, '_> {
    fn prologue(&mut self) -> Result<()> {
        let mut slot = 0;
        for (position, ty) in self.method.argument_types().enumerate() {
            self.locals.insert((slot as u16, ty.kind()), Var::new(position));
            slot += slots(ty.kind());
        }
        if self.method.has_receiver() && !self.code.ops.contains(&Op::Store(Kind::Ref, 0)) {
            self.out.note(Var::new(0), Known::Receiver);
        }
        self.locate(0);
        if self.method.kind == MethodKind::ClassInitialiser {
            // The supertypes' initialisers run first, and can read this class's fields too early.
            let own = self.method.owner;
            let before = self.out.class.initialisers_besides(own, &[own])?;
            self.out.start_initialisers(&before);
        }
        self.jump(0)
    }

    fn finish(mut self) -> Result<Body> {
        for (&start, entry) in self.starts.iter().zip(&self.entries) {
            if entry.settled.is_none() {
                self.out.builder.cfg_mut().remove_block(start);
            }
        }
        for local in &self.code.names {
            let primitive =
                descriptor::PRIMITIVES.iter().find(|(c, _)| local.descriptor.starts_with(*c));
            let kind = primitive.map_or(Kind::Ref, |(_, primitive)| primitive.kind());
            if let Some(&var) = self.locals.get(&(local.slot, kind)) {
                // Kotlin marks the variables of code that it has inlined.
                self.out.builder.name(
                    var,
                    local.name.trim_end_matches("$iv"),
                    local.offsets.clone(),
                );
            }
        }
        if self.code.names.is_empty() {
            self.name_by_slot();
        }
        self.out.finish()
    }

    /// Without debug information, a local that is assigned once is shown as its value, and one that
    /// is assigned more often by its slot.
    fn name_by_slot(&mut self) {
        let mut stores = FxHashMap::<(u16, Kind), u32>::default();
        for op in &self.code.ops {
            let local = match *op {
                Op::Store(kind, slot) => (slot, kind),
                Op::Increment(slot, _) => (slot, Kind::Int),
                _ => continue,
            };
            let count = stores.entry(local).or_default();
            *count += 1;
            if let (2, Some(&var)) = (*count, self.locals.get(&local))
                && var.index() >= self.method.argument_types().count()
            {
                self.out.builder.name(var, &format!("local{}", local.0), 0..u32::MAX);
            }
        }
    }

    fn locate(&mut self, at: usize) {
        self.out.builder.locate(Location::new(self.code.offsets[at], self.code.line(at)));
    }

    fn span(&mut self, number: usize) -> Result<()> {
        let span = &self.blocks.spans[number];
        // The lowering of a switch can pass spans by.
        if self.entries[number].edges.is_empty() && !span.is_loop_head {
            return Ok(());
        }
        self.out.handlers.clear();
        for &position in &span.handlers {
            let handler = self.landing(position)?;
            self.out.handlers.push(handler);
        }
        let edges = self.settle(number)?;
        self.out.continue_in(self.starts[number]);
        self.locate(span.instructions.start);
        if span.is_loop_head {
            self.loop_heads.push(self.starts[number]);
        } else {
            self.explain_boolean(&edges);
        }
        let mut at = span.instructions.start;
        while at < span.instructions.end {
            if self.out.builder.cfg()[self.out.builder.current_block()].statements.len()
                >= MAX_STATEMENTS
                && self.code.ops[at].branch_target().is_none()
            {
                let next = self.out.builder.new_block();
                self.out.builder.goto(next);
                self.out.continue_in(next);
            }
            if let Some(&place) = self.asserts.failures.get(&at) {
                self.observe_assertion(Cond::FALSE, place, false);
            }
            self.locate(at);
            self.out.note_types(&self.code.ops[at])?;
            if self.transfer(at, at + 2 == span.instructions.end)? {
                return Ok(());
            }
            at += 1;
        }
        self.jump(at)
    }

    /// The handler for an entry of the exception table.
    fn landing(&mut self, position: usize) -> Result<(Option<TypeId>, BlockId)> {
        let entry = &self.code.handlers[position];
        let catches =
            (entry.catches != 0).then(|| self.out.class.type_at(entry.catches)).transpose()?;
        if let Some(&block) = self.landings.get(&(entry.start, entry.catches)) {
            return Ok((catches, block));
        }
        let block = self.out.builder.new_block();
        self.landings.insert((entry.start, entry.catches), block);
        self.out.builder.switch_to(block);
        self.locate(entry.start);
        let caught = catches.unwrap_or(self.out.class.classes.known.throwable);
        self.stack = vec![self.out.compute(Kind::Ref, Expr::Caught(caught))];
        self.jump(entry.start)?;
        Ok((catches, block))
    }

    /// The block to go to for an instruction, with the stack as it is now.
    pub(super) fn edge_to(&mut self, instruction: usize) -> Result<BlockId> {
        let span = self.blocks.span_of(instruction);
        let between = (!self.stack.is_empty()).then(|| self.out.builder.new_block());
        match self.entries[span].settled.clone() {
            None => self.entries[span].edges.push((
                between,
                self.stack.clone(),
                self.out.builder.location(),
            )),
            Some(settled) => {
                let current = self.out.builder.current_block();
                self.connect(between, &self.stack.clone(), &settled, span)?;
                self.out.builder.switch_to(current);
            }
        }
        Ok(between.unwrap_or(self.starts[span]))
    }

    pub(super) fn jump(&mut self, instruction: usize) -> Result<()> {
        let to = self.edge_to(instruction)?;
        self.out.builder.goto(to);
        Ok(())
    }

    /// Decides the stack on entry to a span: a variable for each entry on which its edges differ.
    fn settle(&mut self, span: usize) -> Result<Vec<Incoming>> {
        let edges = std::mem::take(&mut self.entries[span].edges);
        let first = edges.first().map_or(&[][..], |(_, stack, _)| stack);
        let is_loop_head = self.blocks.spans[span].is_loop_head;
        let mut settled = first.to_vec();
        for (depth, entry) in settled.iter_mut().enumerate() {
            if is_loop_head || edges.iter().any(|(_, stack, _)| stack.get(depth) != Some(entry)) {
                *entry = self.out.builder.temporary(self.out.builder.kind(*entry)).into();
            }
        }
        for (between, stack, from) in &edges {
            self.out.builder.locate(*from);
            self.connect(*between, stack, &settled, span)?;
        }
        self.stack.clone_from(&settled);
        self.entries[span].settled = Some(settled);
        Ok(edges)
    }

    /// Fills the block on an edge with the copies that turn one stack into another.
    fn connect(
        &mut self,
        between: Option<BlockId>,
        from: &[Operand],
        to: &[Operand],
        span: usize,
    ) -> Result<()> {
        let kind = |&entry: &Operand| self.out.builder.kind(entry);
        if !from.iter().map(kind).eq(to.iter().map(kind)) {
            return malformed("the operand stack differs between paths that meet");
        }
        let Some(between) = between else { return Ok(()) };
        self.out.builder.switch_to(between);
        let mut copies = Vec::new();
        for (&source, target) in from.iter().zip(to).filter(|(source, target)| source != target) {
            // Round a loop, one entry may be the source of another.
            let is_overwritten = source.var().is_some_and(|var| to.contains(&var.owner().into()));
            let kind = self.out.builder.kind(source);
            let source =
                if is_overwritten { self.out.compute(kind, Expr::Use(source)) } else { source };
            copies.extend(target.var().map(|target| (target, source)));
        }
        copies.into_iter().for_each(|(target, source)| self.out.builder.copy(target, source));
        self.out.builder.goto(self.starts[span]);
        Ok(())
    }

    /// Lowers an instruction, and says whether it ended its span.
    fn transfer(&mut self, at: usize, is_next_last: bool) -> Result<bool> {
        match self.code.ops[at] {
            Op::IfZero(op, kind, target) => {
                let cond = self.compare_with_zero(op, kind)?;
                return self.branch(at, cond, target);
            }
            Op::IfCompare(op, kind, target) => {
                let (right, left) = (self.pop(kind)?, self.pop(kind)?);
                return self.branch(at, Cond::Compare(op, kind, left, right), target);
            }
            Op::Goto(target) => self.jump(target)?,
            // A return address is a number, and `ret` a switch over those that its slot can hold.
            Op::Jsr(target) => {
                self.stack.push((at as i32 + 1).into());
                self.jump(target)?;
            }
            Op::Ret(slot) => {
                let mut cases: Vec<_> =
                    return_sites(&self.code.ops, slot).map(|site| (site as i32, site)).collect();
                let Some((_, default)) = cases.pop() else {
                    return malformed("`ret` has no `jsr`");
                };
                let address = self.local(slot, Kind::Int);
                self.switch(address.into(), &Switch { cases, default })?;
            }
            Op::Switch(ref switch) => {
                let key = self.pop(Kind::Int)?;
                if !self.string_switch(at, key, switch)? {
                    self.switch(key, switch)?;
                }
            }
            Op::Return(kind) => {
                if kind != self.method.result.map(TypeId::kind) {
                    return malformed("a return does not match the method's type");
                }
                let value = kind.map(|kind| self.pop(kind)).transpose()?;
                let value =
                    value.zip(self.method.result).map(|(value, ty)| self.out.narrow(value, ty));
                self.out.builder.ret(value);
            }
            Op::Throw => {
                let error = self.pop(Kind::Ref)?;
                // Scala and Kotlin write `throw null` of their own accord.
                let ceiling = self.out.ceiling;
                if error == Operand::NULL && self.out.class.class.is_written_in(&["scala", "kt"]) {
                    self.out.ceiling = Level::Possible;
                }
                let error = self.out.dereference(error);
                self.out.ceiling = ceiling;
                self.out.builder.throw(error.into());
            }
            Op::InvokeDynamic(entry) => {
                let next = self.code.ops.get(at + 1).filter(|_| is_next_last);
                return self.invoke_dynamic(entry, next);
            }
            ref op => return self.execute(op).map(|()| false),
        }
        Ok(true)
    }

    /// The condition of `ifeq` and its like, fused with the comparison or test that made its operand.
    fn compare_with_zero(&mut self, op: Cmp, kind: Kind) -> Result<Cond> {
        let value = self.pop(kind)?;
        let fused = match (self.sole_definition(value).as_deref(), op) {
            (Some(&Stmt::Assign(_, Expr::Test(cond))), Cmp::Ne) => cond,
            (Some(&Stmt::Assign(_, Expr::Test(cond))), Cmp::Eq) => !cond,
            (
                Some(&Stmt::Assign(
                    _,
                    Expr::Binary(BinaryOp::Compare { if_nan }, kind, left, right),
                )),
                _,
            ) => match kind {
                Kind::Long => Cond::Compare(op, kind, left, right),
                _ => Cond::CompareFloats(op, kind, left, right, op.holds(if_nan.into(), 0)),
            },
            _ => return Ok(Cond::Compare(op, kind, value, Const::zero(kind).into())),
        };
        let block = self.out.builder.current_block();
        self.out.builder.cfg_mut()[block].statements.pop();
        let at = self.out.builder.location();
        self.out.call_that_gave(value).into_iter().for_each(|call| call.tested_at = Some(at));
        Ok(fused)
    }

    fn branch(&mut self, at: usize, cond: Cond, target: usize) -> Result<bool> {
        if let Some(&if_taken) = self.blocks.booleans.get(&at) {
            let value =
                self.out.compute(Kind::Int, Expr::Test(if if_taken { cond } else { !cond }));
            self.stack.push(value);
            return Ok(false);
        }
        if let Some(&test) = self.asserts.tests.get(&at) {
            let passes = if target == test.failure { !cond } else { cond };
            self.observe_assertion(passes, self.asserts.failures[&test.failure], test.is_needed);
            self.locate(at);
        }
        let (taken, not_taken) = (self.edge_to(target)?, self.edge_to(at + 1)?);
        self.out.builder.branch(cond, taken, not_taken);
        Ok(true)
    }

    /// The guard at the failure settles whether an assertion is proved. Those at its tests give the
    /// message, and tell when it always fails.
    fn observe_assertion(&mut self, cond: Cond, place: Location, is_needed: bool) {
        let mut guard = self.out.make_guard(GuardKind::Assertion, &[cond]);
        guard.raises = Raises::Nothing;
        guard.ceiling = if is_needed { guard.ceiling } else { Level::Possible };
        self.out.builder.locate(place);
        self.out.builder.push(Stmt::Guard(guard));
    }

    /// A chain of tests by rising key, so that each can take its key off the end of a range.
    fn switch(&mut self, key: Operand, switch: &Switch) -> Result<()> {
        let mut cases = switch.cases.clone();
        cases.sort_unstable();
        for (value, target) in cases.into_iter().filter(|&(_, target)| target != switch.default) {
            let (exit, next) = (self.edge_to(target)?, self.out.builder.new_block());
            self.out.builder.branch(Cond::ints(key, Cmp::Eq, value), exit, next);
            self.out.builder.switch_to(next);
        }
        self.jump(switch.default)
    }
}
