//! Random programs with loops, analysed by the engine and run on actual numbers side by side. Unlike
//! the laws, a trial shows a domain's test the state itself, with relations that no condition can ask for.

use fastrand::Rng;
use lisa_core::LisaConfig;
use lisa_core::domain::{
    AnyDomain, AnyHeapDomain, AnyValueDomain, Environment, NoHeap, NoValues, SimpleAbstractDomain,
    ValueDomain,
};
use lisa_core::facts::Range;
use lisa_core::fixpoint::{Descending, Fixpoint};
use lisa_core::ir::{
    BinaryOp, BlockId, BodyBuilder, Cmp, Cond, Expr, Intrinsic, Operand, Position, Stmt, UnaryOp,
    Var,
};
use lisa_core::lattice::Lattice;
use lisa_core::program::{Kind, Method, MethodId, Program, TypeId, Unit};
use lisa_core::states::Storage;

use super::differences::Difference;

const BLOCKS: usize = 6;
const RUNS: usize = 8;
const BLOCKS_IN_A_RUN: usize = 24;

/// The value of each variable, and the one that its latest assignment replaced.
#[derive(Debug)]
pub(super) struct Run(Vec<(i32, Option<i32>)>);

impl Run {
    pub(super) fn value(&self, var: Var) -> i64 {
        self.0[var.index()].0.into()
    }

    pub(super) fn previous(&self, var: Var) -> Option<i64> {
        self.0[var.index()].1.map(i64::from)
    }

    pub(super) fn obeys(&self, Difference { left, right, at_most }: Difference) -> bool {
        self.value(left) - self.value(right) <= at_most.into()
    }

    pub(super) fn check_ranges(&self, ranges: &Environment<Range>) {
        assert!(
            ranges.iter().all(|(var, range)| range.contains(self.value(var))),
            "{self:?}: {ranges:?}"
        );
    }

    fn of(&self, operand: Operand) -> i32 {
        operand.as_integer().or(operand.var().map(|var| self.value(var))).unwrap() as i32
    }

    fn assign(&mut self, target: Var, value: &Expr) {
        let new = match *value {
            Expr::Use(a) => self.of(a),
            Expr::Unary(UnaryOp::Neg, _, a) => self.of(a).wrapping_neg(),
            Expr::Binary(BinaryOp::Add, _, a, b) => self.of(a).wrapping_add(self.of(b)),
            Expr::Binary(BinaryOp::Sub, _, a, b) => self.of(a).wrapping_sub(self.of(b)),
            Expr::Binary(BinaryOp::Div, _, a, b) => self.of(a) / self.of(b),
            Expr::Binary(BinaryOp::And, _, a, b) => self.of(a) & self.of(b),
            Expr::Binary(BinaryOp::Xor, _, a, b) => self.of(a) ^ self.of(b),
            Expr::Intrinsic(Intrinsic::Min(_), ref all) => self.of(all[0]).min(self.of(all[1])),
            Expr::Intrinsic(Intrinsic::Max(_), ref all) => self.of(all[0]).max(self.of(all[1])),
            _ => unreachable!("{value:?} is never drawn"),
        };
        self.0[target.index()] = (new, Some(self.0[target.index()].0));
    }
}

/// Assignments, and a test that picks one of two blocks.
#[derive(Debug)]
struct Block {
    assignments: Vec<(Var, Expr)>,
    cond: Cond,
    next: [usize; 2],
}

fn number(rng: &mut Rng) -> i32 {
    let near = if rng.u8(..6) == 0 { i32::MAX } else { 0 };
    near.wrapping_add(rng.i32(-4..=4))
}

fn block(rng: &mut Rng, position: usize, variables: usize) -> Block {
    use BinaryOp::{Add, And, Div, Sub, Xor};
    let var = |rng: &mut Rng| Var::new(rng.usize(..variables));
    let operand =
        |rng: &mut Rng| if rng.bool() { Operand::from(var(rng)) } else { number(rng).into() };
    let assignment = |rng: &mut Rng| {
        let (target, b) = (var(rng), operand(rng));
        let a = Operand::from(if rng.u8(..3) == 0 { target } else { var(rng) });
        let value = match rng.usize(..14) {
            0..3 if b != target.into() => Expr::Use(b),
            3 => Expr::Unary(UnaryOp::Neg, Kind::Int, a),
            4 => Expr::Intrinsic(Intrinsic::Min(Kind::Int), [a, b].into()),
            5 => Expr::Intrinsic(Intrinsic::Max(Kind::Int), [a, b].into()),
            6 => Expr::Binary(Div, Kind::Int, a, 2.into()),
            7 => Expr::Binary(And, Kind::Int, a, 7.into()),
            8 => Expr::Binary(if rng.bool() { And } else { Xor }, Kind::Int, a, b),
            9 => Expr::Binary(Sub, Kind::Int, b, a),
            _ => Expr::Binary(if rng.bool() { Add } else { Sub }, Kind::Int, a, b),
        };
        (target, value)
    };
    let assignments = (0..rng.usize(..variables)).map(|_| assignment(rng)).collect();
    let op = [Cmp::Eq, Cmp::Ne, Cmp::Lt, Cmp::Le, Cmp::Gt, Cmp::Ge][rng.usize(..6)];
    let cond = Cond::ints(var(rng), op, operand(rng));
    // The block after the last one returns.
    let other = rng.usize(position.saturating_sub(2)..=BLOCKS);
    Block {
        assignments,
        cond,
        next: [position + 1, if other == position + 1 { position } else { other }],
    }
}

fn build(blocks: &[Block], variables: usize) -> (Program, MethodId, Vec<BlockId>) {
    let mut program = Program::new();
    let class = program.class_type("Trial");
    let method = Method::new(class, "trial", &vec![TypeId::INT; variables], None);
    let mut builder = BodyBuilder::new(&method);
    (0..variables).for_each(|n| builder.name(Var::new(n), &format!("v{n}"), 0..u32::MAX));
    let ids: Vec<_> = (0..=BLOCKS).map(|_| builder.new_block()).collect();
    builder.goto(ids[0]);
    for (block, &id) in blocks.iter().zip(&ids) {
        builder.switch_to(id);
        for (target, value) in &block.assignments {
            builder.push(Stmt::Assign(*target, value.clone()));
        }
        builder.branch(block.cond, ids[block.next[0]], ids[block.next[1]]);
    }
    builder.switch_to(ids[BLOCKS]);
    builder.ret(None);
    let id = program.add_method(method);
    program.set_body(id, builder.finish().unwrap());
    program.add_unit(Unit::new(class, vec![id]));
    (program, id, ids)
}

/// Checks the states of `programs` programs at each point of some runs. `claims` says of each thing
/// that a state claims whether it holds in a run. Gives the number of claims, so that a test can
/// tell that there were some.
pub(super) fn check<D: ValueDomain>(
    domain: D,
    variables: usize,
    programs: u64,
    claims: impl Fn(&D::State, &Run) -> Vec<bool>,
) -> usize {
    // With the types erased, the engine is compiled once for all domains.
    let (values, types) = (AnyValueDomain::new(domain), AnyValueDomain::new(NoValues));
    let domain =
        AnyDomain::new(SimpleAbstractDomain::new(AnyHeapDomain::new(NoHeap), values, types));
    let config = LisaConfig::new().domain(domain).keep_states(Storage::Everywhere);
    let (mut config, mut count) = (config.keep_variables(true), 0);
    for seed in 0..programs {
        let mut rng = Rng::with_seed(seed);
        let blocks: Vec<_> = (0..BLOCKS).map(|n| block(&mut rng, n, variables)).collect();
        let (program, method, ids) = build(&blocks, variables);
        let descending =
            [Descending::None, Descending::Meet, Descending::Narrowing][rng.usize(..3)];
        config = config.fixpoint(Fixpoint::default().descending(descending));
        let mut states = std::collections::HashMap::new();
        let keep = |run: &mut lisa_core::outputs::FinishedRun| {
            run.states(method, |store| {
                let state = |at| {
                    store.before(at, |point| {
                        point.states::<D::State>().pop().or_else(|| Some(D::State::top()))
                    })
                };
                states.extend(store.positions().filter_map(|at| Some((at, state(at)?))));
            });
        };
        config.run_with(&program, keep).unwrap();
        let mut verify = |block: usize, index, run: &Run| {
            let state = states.get(&Position::new(ids[block], index));
            let all = state.filter(|state| !state.is_bottom()).map(|state| claims(state, run));
            let holds =
                all.inspect(|all| count += all.len()).is_some_and(|all| !all.contains(&false));
            assert!(
                holds,
                "{run:?} is not in {state:?}, at {index} of block {block} in {blocks:#?}"
            );
        };
        for _ in 0..RUNS {
            let mut run = Run((0..variables).map(|_| (number(&mut rng), None)).collect());
            let mut at = 0;
            for _ in 0..BLOCKS_IN_A_RUN {
                let Some(Block { assignments, cond, next }) = blocks.get(at) else { break };
                verify(at, 0, &run);
                for (index, (target, value)) in assignments.iter().enumerate() {
                    run.assign(*target, value);
                    verify(at, index + 1, &run);
                }
                let Cond::Compare(op, _, left, right) = *cond else { unreachable!() };
                at = next[usize::from(!op.holds(run.of(left).into(), run.of(right).into()))];
            }
        }
    }
    count
}
