//! Draws a method's summary from its stable states, through [`Facts`] and conditions alone, so
//! that it works with any domain.

use crate::Answer;
use crate::domain::AbstractDomain;
use crate::execution::{Analysed, Position, is_outcome};
use crate::facts::{Facts, Nullness, Range};
use crate::ir::{
    BlockId, Cmp, Cond, Const, GuardKind, Location, Operand, Raises, Stmt, Terminator, TypeTest,
    Var,
};
use crate::lattice::Lattice;
use crate::program::{Kind, MethodId, TypeId};
use crate::report::Level;
use crate::summary::{NullReturn, Requirement, Summary};

/// How many integer arguments and lengths are compared with each other and the result.
const MAX_RELATED: usize = 6;
const MAX_REQUIREMENTS: usize = 12;

/// What holds at some of a method's returns.
#[derive(Clone)]
struct Outcome {
    /// For each argument, and then the result.
    facts: Vec<Facts>,
    /// The candidate relations that hold.
    relations: Vec<Cond>,
}

pub(super) struct Summariser<'a, D: AbstractDomain> {
    method: &'a Analysed<'a, D>,
    /// Whether to find requirements and returns of null, which change no state.
    is_for_checks: bool,
    /// The declared type of each argument, and then of the result.
    types: Vec<TypeId>,
    argument_count: usize,
    always: Option<Outcome>,
    /// By the value of a boolean result.
    when: [Option<Outcome>; 2],
    /// What the returns so far have in common, if it is an argument.
    returned: Option<Option<Var>>,
    returns: Vec<BlockId>,
    null_return: Option<Box<NullReturn>>,
    requirements: Vec<(BlockId, Requirement)>,
}

impl<'a, D: AbstractDomain> Summariser<'a, D> {
    pub(super) fn new(method: &'a Analysed<'a, D>, is_for_checks: bool) -> Self {
        let frame = &method.executor.frame;
        let declared = frame.program().method(frame.method());
        Summariser {
            method,
            is_for_checks,
            types: declared.argument_types().chain(declared.result).collect(),
            argument_count: declared.argument_types().count(),
            always: None,
            when: [None, None],
            returned: None,
            returns: Vec::new(),
            null_return: None,
            requirements: Vec::new(),
        }
    }

    pub(super) fn visit(&mut self, at: Position, state: &D::State) {
        if state.is_bottom() {
            return;
        }
        let executor = &self.method.executor;
        let block = &executor.frame.body().cfg()[at.block];
        let Some(statement) = block.statements.get(at.index) else {
            if let Terminator::Return(value) = block.end {
                self.returns.push(at.block);
                self.at_return(state, value);
                if self.is_for_checks && value == Some(Operand::NULL) && self.null_return.is_none()
                {
                    self.note_null_return(state, block.end_at);
                }
            }
            return;
        };
        match &statement.stmt {
            _ if !self.is_for_checks => {}
            Stmt::Guard(guard)
                if guard.raises != Raises::Nothing && guard.ceiling == Level::Definite =>
            {
                let origin = (executor.frame.method(), statement.at);
                self.require(at.block, state, guard.kind, guard.conds.iter().copied(), origin);
            }
            Stmt::Call(call) => {
                for needed in &executor.callees.summary(call).requires {
                    let conds = needed.conds.iter().filter_map(|c| c.instantiate(&call.arguments));
                    self.require(at.block, state, needed.kind, conds, (needed.method, needed.at));
                }
            }
            _ => {}
        }
    }

    fn require(
        &mut self,
        block: BlockId,
        state: &D::State,
        kind: GuardKind,
        conds: impl Iterator<Item = Cond>,
        (method, at): (MethodId, Location),
    ) {
        let executor = &self.method.executor;
        let is_up_to_caller = |cond: &Cond| {
            cond.vars().all(|var| executor.frame.body().is_fixed_argument(var))
                && executor.holds(state, &[*cond]) == Answer::Unknown
        };
        let conds: Vec<Cond> = conds.filter(is_up_to_caller).collect();
        if !conds.is_empty() && executor.frame.ceiling(block, kind) == Level::Definite {
            self.requirements.push((block, Requirement { kind, conds, method, at }));
        }
    }

    fn at_return(&mut self, state: &D::State, value: Option<Operand>) {
        let executor = &self.method.executor;
        let body = executor.frame.body();
        let argument = value.and_then(Operand::var);
        let argument = argument.filter(|&var| !var.is_length() && body.is_fixed_argument(var));
        self.returned = Some(argument.filter(|_| self.returned.is_none_or(|old| old == argument)));

        let actuals: Vec<Operand> = body.arguments().map(Operand::from).chain(value).collect();
        if actuals.len() != self.types.len() {
            self.always = Some(Outcome { facts: Vec::new(), relations: Vec::new() });
            self.when = [self.always.clone(), self.always.clone()];
            return;
        }
        let always = self.always.take();
        self.always = Some(self.outcome(always, state, &actuals));
        if let Some(flag) = value.filter(|_| self.types.last() == Some(&TypeId::BOOLEAN)) {
            for outcome in [false, true] {
                let mut state = state.clone();
                executor.assume(&mut state, &is_outcome(flag, outcome));
                if !state.is_bottom() {
                    let so_far = self.when[usize::from(outcome)].take();
                    self.when[usize::from(outcome)] = Some(self.outcome(so_far, &state, &actuals));
                }
            }
        }
    }

    /// A null that answers a null argument is no evidence, and nor is one that depends on the
    /// state of an object or a class, which callers mostly know.
    fn note_null_return(&mut self, state: &D::State, at: Location) {
        let frame = &self.method.executor.frame;
        let body = frame.body();
        let actuals: Vec<Operand> =
            body.arguments().map(Operand::from).chain([Operand::NULL]).collect();
        let declared = frame.program().method(frame.method());
        let has_state = declared.has_receiver()
            && (declared.is_exported || body.cfg().statements().any(|s| s.stmt.reads(Var::new(0))));
        if actuals.len() != self.types.len()
            || declared.has_generated_nulls
            || has_state
            || body
                .cfg()
                .statements()
                .any(|s| matches!(s.stmt, Stmt::Load(_, own) if own.field().is_some()))
        {
            return;
        }
        let outcome = self.outcome(None, state, &actuals);
        let is_null = |position: usize| {
            self.is_visible(position) && outcome.facts[position].nullness == Nullness::Null
        };
        if !(0..self.argument_count).any(is_null) {
            let conds = self.conds(&outcome);
            self.null_return = Some(Box::new(NullReturn { method: frame.method(), at, conds }));
        }
    }

    /// Whether the caller can know the formal name at `position`.
    fn is_visible(&self, position: usize) -> bool {
        position == self.argument_count
            || self.method.executor.frame.body().is_fixed_argument(Var::new(position))
    }

    /// Adds one return to what held at the others.
    fn outcome(&self, so_far: Option<Outcome>, state: &D::State, actuals: &[Operand]) -> Outcome {
        let executor = &self.method.executor;
        let facts = actuals.iter().map(|&actual| executor.facts(state, actual));
        let mut outcome = match so_far {
            None => Outcome { facts: facts.collect(), relations: self.candidates() },
            Some(mut outcome) => {
                outcome.facts.iter_mut().zip(facts).for_each(|(old, new)| old.join(&new));
                outcome
            }
        };
        outcome.relations.retain(|relation| {
            relation
                .instantiate(actuals)
                .is_some_and(|c| executor.holds(state, &[c]) == Answer::Yes)
        });
        outcome
    }

    /// The comparisons between integers and lengths that a summary may state.
    fn candidates(&self) -> Vec<Cond> {
        let program = self.method.executor.frame.program();
        let term = |(position, &ty): (usize, &TypeId)| match ty {
            _ if !self.is_visible(position) => None,
            TypeId::INT => Some(Var::new(position)),
            _ => program.has_length(ty).then(|| Var::new(position).length()),
        };
        let terms: Vec<Var> =
            self.types.iter().enumerate().rev().filter_map(term).take(MAX_RELATED).collect();
        let mut candidates = Vec::new();
        for (index, &left) in terms.iter().enumerate() {
            for &right in &terms[index + 1..] {
                let ops = [Cmp::Lt, Cmp::Le, Cmp::Gt, Cmp::Ge];
                candidates.extend(ops.map(|op| Cond::ints(left, op, right)));
            }
        }
        candidates
    }

    /// The conditions that an outcome adds to the declarations.
    fn conds(&self, outcome: &Outcome) -> Vec<Cond> {
        let program = self.method.executor.frame.program();
        let has_receiver = program.method(self.method.executor.frame.method()).has_receiver();
        let mut conds = Vec::new();
        for (position, facts) in outcome.facts.iter().enumerate().take(self.argument_count) {
            let (formal, ty) = (Var::new(position), self.types[position]);
            if !self.is_visible(position) {
                continue;
            }
            if let Some(primitive) = ty.primitive() {
                if ty.kind().is_integer() {
                    range_conds(formal, ty.kind(), facts.range, primitive.range(), &mut conds);
                }
                continue;
            }
            match facts.nullness {
                Nullness::Null => conds.push(!Cond::not_null(formal)),
                Nullness::NotNull => {
                    conds.extend((position > 0 || !has_receiver).then(|| Cond::not_null(formal)));
                    range_conds(
                        formal.length(),
                        Kind::Int,
                        facts.length,
                        Range::LENGTH,
                        &mut conds,
                    );
                }
                _ => {}
            }
            if let Some([only]) = facts.types.bounds()
                && facts.types != Facts::declared(program, ty).types
            {
                conds.push(Cond::Type(TypeTest::CastsTo(only.ty), formal.into(), true));
            }
        }
        // The length of null is whatever suited the callee, so it tells the caller nothing.
        let is_real =
            |var: Var| !var.is_length() || outcome.facts[var.index()].nullness == Nullness::NotNull;
        let relations = outcome.relations.iter().filter(|relation| relation.vars().all(is_real));
        conds.extend(relations.filter(|relation| !is_weaker(relation, &outcome.relations)));
        conds
    }

    pub(super) fn finish(mut self) -> Summary {
        let Some(always) = &self.always else {
            return Summary { never_returns: true, ..Summary::default() };
        };
        let ensures = self.conds(always);
        let [when_false, when_true] = self.when.each_ref().map(|outcome| {
            let conds = outcome.iter().flat_map(|outcome| self.conds(outcome));
            conds.filter(|cond| !ensures.contains(cond)).collect()
        });
        if !self.requirements.is_empty() {
            let passed = self.method.executor.frame.body().cfg().common_dominators(&self.returns);
            let passed: rustc_hash::FxHashSet<_> = passed.into_iter().collect();
            self.requirements.retain(|(block, _)| passed.contains(block));
        }
        Summary {
            never_returns: false,
            null_return: self.null_return,
            result: always.facts.get(self.argument_count).cloned(),
            returns_argument: self.returned.flatten().map(Var::index),
            ensures,
            when_true,
            when_false,
            requires: self
                .requirements
                .into_iter()
                .map(|(_, r)| r)
                .take(MAX_REQUIREMENTS)
                .collect(),
        }
    }
}

/// Whether the strict form of a relation is known too.
fn is_weaker(relation: &Cond, known: &[Cond]) -> bool {
    match *relation {
        Cond::Compare(Cmp::Le, kind, a, b) => known.contains(&Cond::Compare(Cmp::Lt, kind, a, b)),
        Cond::Compare(Cmp::Ge, kind, a, b) => known.contains(&Cond::Compare(Cmp::Gt, kind, a, b)),
        _ => false,
    }
}

fn range_conds(name: Var, kind: Kind, range: Range, declared: Range, conds: &mut Vec<Cond>) {
    if range.is_bottom() {
        return;
    }
    let mut push = |op: Cmp, bound: i64| {
        conds.push(Cond::Compare(op, kind, name.into(), Const::integer(kind, bound).into()));
    };
    // The forms `== 0` and `!= 0` are those that tell what a boolean argument stands for.
    if range.single() == Some(0) {
        return push(Cmp::Eq, 0);
    }
    if declared.contains(0) && !range.contains(0) {
        push(Cmp::Ne, 0);
    }
    if range.lo() > declared.without(0).lo() || (range.lo() == 0 && declared.lo() < 0) {
        push(Cmp::Ge, range.lo());
    }
    if range.hi() < declared.hi() {
        push(Cmp::Le, range.hi());
    }
}
