//! Runs random programs in a value domain and on sets of actual numbers side by side.

use fastrand::Rng;

use super::concrete::{self, Values};
use crate::Answer;
use crate::domain::{FieldTable, Frame, ValueDomain};
use crate::facts::{Facts, Nullness};
use crate::ir::{BinaryOp, BodyBuilder, Cmp, Cond, Const, Expr, Intrinsic, Operand, UnaryOp, Var};
use crate::lattice::{Lattice, Thresholds};
use crate::program::{Kind, Method, Primitive, Program, TypeId};

const KINDS: [Kind; 8] =
    [Kind::Int, Kind::Int, Kind::Int, Kind::Int, Kind::Long, Kind::Long, Kind::Ref, Kind::Ref];
const EDGES: [i64; 9] = [0, 7, 32, 127, 255, 65_535, 1 << 30, i32::MAX as i64, i64::MAX];
const STEPS: usize = 14;
const RUNS: usize = 48;
const SAMPLES: usize = 16;

/// Checks a value domain against Java's integer arithmetic and null, on `programs` random programs
/// that `seed` decides: no state may rule out values that occur. Then checks the lattice of the
/// states that it has met.
pub fn check_value_domain<D: ValueDomain>(domain: &D, seed: u64, programs: usize) {
    let program = Program::new();
    let class = program.class_type("Laws");
    let types = KINDS.map(|kind| match kind {
        Kind::Int => TypeId::INT,
        Kind::Long => TypeId::LONG,
        _ => class,
    });
    let method = Method::new(class, "laws", &types, None);
    let mut builder = BodyBuilder::new(&method);
    builder.ret(None);
    let body = builder.finish().expect("the body has one block, which returns");
    let fields = FieldTable::default();
    let frame = Frame::new(&program, program.add_method(method), &body, &fields);
    let mut trial = Trial { domain, frame: &frame, rng: Rng::with_seed(seed), history: Vec::new() };
    let mut samples = Vec::new();
    for _ in 0..programs {
        trial.history.clear();
        let runs =
            (0..RUNS).map(|_| KINDS.iter().map(|&kind| trial.number(kind)).collect()).collect();
        let mut pair = Pair { state: D::State::top(), runs };
        (0..STEPS).for_each(|_| trial.step(&mut pair, true));
        samples.extend((samples.len() < SAMPLES).then_some(pair.state));
    }
    super::check_lattice(&samples);
}

/// A state, and some of the runs that it must stand for.
#[derive(Clone)]
struct Pair<S> {
    state: S,
    runs: Vec<Values>,
}

struct Trial<'a, D> {
    domain: &'a D,
    frame: &'a Frame<'a>,
    rng: Rng,
    /// The steps so far, for the message of a failure.
    history: Vec<String>,
}

impl<D: ValueDomain> Trial<'_, D> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn number(&mut self, kind: Kind) -> i64 {
        let edge = if self.rng.bool() { self.pick(&EDGES) } else { 1 };
        let number =
            edge.wrapping_mul(self.pick(&[1, 1, 1, -1])).wrapping_add(self.rng.i64(-2..=2));
        match kind {
            Kind::Int => (number as i32).into(),
            Kind::Long => number,
            _ => self.rng.i64(0..3),
        }
    }

    fn var(&mut self, kind: Kind) -> Var {
        let of_kind: Vec<usize> = (0..KINDS.len()).filter(|&index| KINDS[index] == kind).collect();
        Var::new(self.pick(&of_kind))
    }

    fn operand(&mut self, kind: Kind) -> Operand {
        match (self.rng.u8(..3), kind) {
            (0, Kind::Ref) => Operand::NULL,
            (0, _) => Const::integer(kind, self.number(kind)).into(),
            _ => self.var(kind).into(),
        }
    }

    fn kind(&mut self) -> Kind {
        self.pick(&[Kind::Int, Kind::Int, Kind::Int, Kind::Int, Kind::Int, Kind::Long, Kind::Ref])
    }

    fn cond(&mut self) -> Cond {
        let kind = self.kind();
        let ops = [Cmp::Eq, Cmp::Ne, Cmp::Lt, Cmp::Le, Cmp::Gt, Cmp::Ge];
        let op = self.pick(if kind == Kind::Ref { &ops[..2] } else { &ops });
        Cond::Compare(op, kind, self.var(kind).into(), self.operand(kind))
    }

    fn expr(&mut self, kind: Kind) -> Expr {
        use BinaryOp::*;
        let (a, b) = (self.operand(kind), self.operand(kind));
        match self.rng.u8(..12) {
            _ if kind == Kind::Ref => Expr::Use(a),
            0 => Expr::Use(a),
            1 => Expr::Unary(UnaryOp::Neg, kind, a),
            2 if kind == Kind::Long => {
                Expr::Unary(UnaryOp::Convert(Primitive::Long), Kind::Int, self.operand(Kind::Int))
            }
            2 => {
                let to = self.pick(&[
                    Primitive::Boolean,
                    Primitive::Byte,
                    Primitive::Char,
                    Primitive::Short,
                    Primitive::Int,
                ]);
                let from = if to == Primitive::Int { Kind::Long } else { Kind::Int };
                Expr::Unary(UnaryOp::Convert(to), from, self.operand(from))
            }
            3 if kind == Kind::Int => Expr::Binary(
                Compare { if_nan: 0 },
                Kind::Long,
                self.operand(Kind::Long),
                self.operand(Kind::Long),
            ),
            3 | 4 => match self.pick(&[
                Intrinsic::Min(kind),
                Intrinsic::Max(kind),
                Intrinsic::FloorMod(kind),
                Intrinsic::Abs(kind),
            ]) {
                op @ Intrinsic::Abs(_) => Expr::Intrinsic(op, [a].into()),
                op => Expr::Intrinsic(op, [a, b].into()),
            },
            5 => Expr::Binary(self.pick(&[Shl, Shr, Ushr]), kind, a, self.operand(Kind::Int)),
            6 => {
                let (op, half) = self.pick(&[
                    (Shr, Const::Int(1)),
                    (Ushr, Const::Int(1)),
                    (Div, Const::integer(kind, 2)),
                ]);
                Expr::Binary(op, kind, a, half.into())
            }
            7 | 8 => Expr::Binary(self.pick(&[Mul, Div, Rem, And, Or, Xor]), kind, a, b),
            _ => Expr::Binary(self.pick(&[Add, Sub]), kind, a, b),
        }
    }

    fn assume(&mut self, pair: &mut Pair<D::State>, cond: Cond) {
        self.history.push(format!("assume {cond:?}"));
        pair.runs.retain(|values| concrete::holds(values, &cond));
        if !pair.state.is_bottom() {
            self.domain.assume(self.frame, &mut pair.state, &cond);
        }
    }

    fn step(&mut self, pair: &mut Pair<D::State>, may_branch: bool) {
        if pair.runs.is_empty() {
            return;
        }
        let (kind, cond) = (self.kind(), self.cond());
        let target = self.var(kind);
        match self.rng.u8(..10) {
            0..=3 => {
                let kept = pair.runs.iter().filter(|values| concrete::holds(values, &cond)).count();
                self.assume(pair, if 3 * kept >= pair.runs.len() { cond } else { !cond });
            }
            4 if may_branch => self.branch(pair, cond),
            5 => {
                self.history.push(format!("forget {target:?}"));
                pair.runs.iter_mut().for_each(|values| values[target.index()] = self.number(kind));
                self.domain.forget(&mut pair.state, target);
            }
            _ => {
                let expr = self.expr(kind);
                self.history.push(format!("{target:?} = {expr:?}"));
                pair.runs.retain_mut(|values| {
                    concrete::evaluate(values, &expr).map(|v| values[target.index()] = v).is_some()
                });
                self.domain.assign(self.frame, &mut pair.state, target, &expr);
            }
        }
        self.verify(pair);
    }

    fn branch(&mut self, pair: &mut Pair<D::State>, cond: Cond) {
        let mut other = pair.clone();
        for (arm, cond) in [(&mut *pair, cond), (&mut other, !cond)] {
            self.assume(arm, cond);
            (0..self.rng.u8(..3)).for_each(|_| self.step(arm, false));
        }
        pair.runs.extend(other.runs);
        if self.rng.u8(..4) == 0 {
            self.history.push("widen the two arms".into());
            pair.state.widen(&other.state, &Thresholds::default());
        } else {
            self.history.push("join the two arms".into());
            pair.state.join(&other.state);
        }
    }

    fn verify(&mut self, Pair { state, runs }: &Pair<D::State>) {
        let conds = [(); 8].map(|()| self.cond());
        let fail = |what: String, values: &Values| {
            panic!(
                "{what}, but the variables can be {values:?}\nstate: {state:?}\nafter:\n{}",
                self.history.join("\n")
            )
        };
        let Some(first) = runs.first() else { return };
        if state.is_bottom() {
            fail("the state is bottom".into(), first);
        }
        for cond in conds {
            let answer = self.domain.satisfies(self.frame, state, &cond);
            let contradicts =
                |values: &&Values| answer == !Answer::from(concrete::holds(values, &cond));
            runs.iter()
                .find(contradicts)
                .inspect(|values| fail(format!("{cond:?} is answered {answer:?}"), values));
        }
        let mut pinned = state.clone();
        for (index, &kind) in KINDS.iter().enumerate() {
            let (var, mut facts) = (Var::new(index), Facts::unknown());
            self.domain.describe(self.frame, state, var, &mut facts);
            let is_ruled_out = |values: &&Values| match (kind, values[index]) {
                (Kind::Ref, 0) => !Nullness::Null.leq(&facts.nullness),
                (Kind::Ref, _) => !Nullness::NotNull.leq(&facts.nullness),
                (_, value) => !facts.range.contains(value),
            };
            runs.iter()
                .find(is_ruled_out)
                .inspect(|values| fail(format!("{var:?} is described as {facts:?}"), values));
            if kind != Kind::Ref {
                let same = Cond::Compare(
                    Cmp::Eq,
                    kind,
                    var.into(),
                    Const::integer(kind, first[index]).into(),
                );
                self.domain.assume(self.frame, &mut pinned, &same);
                if pinned.is_bottom() {
                    fail(format!("assuming the values up to {var:?} gives bottom"), first);
                }
            }
        }
    }
}
