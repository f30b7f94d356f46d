//! Runs random programs on strings in a value domain and on actual strings side by side.

use fastrand::Rng;

use super::concrete_strings::{self as concrete, FORMATS, PATTERNS, Value};
use crate::Answer;
use crate::domain::{
    AbstractDomain, AnyValueDomain, Frame, NoHeap, NoValues, SimpleAbstractDomain, ValueDomain,
};
use crate::facts::{Facts, Nullness};
use crate::ir::{Cmp, Cond, Const, Expr, Intrinsic, Operand, Stmt, TextOp, TextTest, Var};
use crate::lattice::{Lattice, Thresholds};
use crate::program::Kind;

const STRINGS: usize = 3;
const KINDS: &[Kind] = &[Kind::Ref, Kind::Ref, Kind::Ref, Kind::Int, Kind::Int];
const PIECES: &[&str] = &["a", "a", "b", "b", "ab", "aa", " ", "I", "i", "-", "1", "20", "é", "ß"];
const STEPS: usize = 10;
const RUNS: usize = 24;
const SAMPLES: usize = 8;
const MAX_LENGTH: usize = 60;
const MAX_WIDENINGS: usize = 200;

/// Checks a value domain against operations and tests on actual strings, on `programs` random
/// programs that `seed` decides. No state may rule out a string that occurs, and widening must end
/// every loop. Then checks the lattice of the states that it has met.
pub fn check_string_domain<D: ValueDomain>(domain: D, seed: u64, programs: usize) {
    check(AnyValueDomain::new(domain), seed, programs);
}

/// With the type erased, the suite is compiled once for all domains.
fn check(domain: AnyValueDomain, seed: u64, programs: usize) {
    let domain = SimpleAbstractDomain::new(NoHeap, domain, NoValues);
    super::with_frame(KINDS, |frame| {
        let mut trial = Trial { domain, frame, rng: Rng::with_seed(seed), history: Vec::new() };
        let mut samples = Vec::new();
        for _ in 0..programs {
            let pair = trial.program();
            samples.extend((samples.len() < SAMPLES && !pair.runs.is_empty()).then_some(pair));
        }
        let states: Vec<_> = samples.iter().map(|pair| pair.state.clone()).collect();
        trial.history = vec!["a meet or narrowing of two states that hold these runs".into()];
        super::check_lattice_with(&states, &mut |state, position| {
            let pair = |of: &Pair<_>| Pair { state: state.clone(), runs: of.runs.clone() };
            samples.get(position).inspect(|sample| trial.verify(&pair(sample))).is_some()
        });
    });
}

/// A state, and some of the runs that it must stand for.
#[derive(Clone)]
struct Pair<S> {
    state: S,
    runs: Vec<Vec<Value>>,
}

struct Trial<'a, D> {
    domain: D,
    frame: &'a Frame<'a>,
    rng: Rng,
    /// The steps so far, for the message of a failure.
    history: Vec<String>,
}

/// The random choices.
impl<D> Trial<'_, D> {
    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.rng.usize(..all.len())]
    }

    fn text(&mut self) -> String {
        (0..self.rng.u8(..4)).map(|_| self.pick(PIECES)).collect()
    }

    fn literal(&self, text: &str) -> Operand {
        Const::String(self.frame.program().intern_string(text.encode_utf16())).into()
    }

    fn value(&mut self, kind: Kind) -> Value {
        match kind {
            Kind::Ref if self.rng.u8(..12) == 0 => Value::Null,
            Kind::Ref => Value::Text(self.text()),
            _ => Value::Int(self.pick(&[-1, 0, 0, 1, 1, 2, 3, 5, 0x20, 0x61, 0x62])),
        }
    }

    fn constant(&mut self, kind: Kind) -> Operand {
        match self.value(kind) {
            Value::Null => Operand::NULL,
            Value::Text(text) => self.literal(&text),
            Value::Int(value) => value.into(),
        }
    }

    fn var(&mut self, kind: Kind) -> Var {
        Var::new(self.rng.usize(if kind == Kind::Ref { 0..STRINGS } else { STRINGS..KINDS.len() }))
    }

    fn operand(&mut self, kind: Kind) -> Operand {
        if self.rng.bool() { self.var(kind).into() } else { self.constant(kind) }
    }

    fn assignment(&mut self) -> (Var, Expr) {
        use TextOp::*;
        let subject = self.var(Kind::Ref);
        let [s, t, u] = [subject.into(), self.operand(Kind::Ref), self.operand(Kind::Ref)];
        let [i, j] = [self.operand(Kind::Int), self.operand(Kind::Int)];
        let (op, operands) = match self.rng.u8(..24) {
            0..=8 => {
                let parts = [&[s, t][..], &[t, s], &[s, t], &[s, i], &[t, s, u]];
                let parts = self.pick(&parts).into();
                let target = if self.rng.bool() { subject } else { self.var(Kind::Ref) };
                return (target, Expr::Intrinsic(Intrinsic::Concat, parts));
            }
            9 => return (self.var(Kind::Ref), Expr::Use(t)),
            10 | 11 => (Substring, vec![s, i, self.pick(&[j, subject.length().into()])]),
            12 => (CharAt, vec![s, i]),
            13 => (IndexOf, vec![s, self.pick(&[t, j]), self.pick(&[i, 0.into()])]),
            14 => (LastIndexOf, vec![s, self.pick(&[t, j]), self.pick(&[i, i32::MAX.into()])]),
            15..=17 => (Replace, vec![s, t, u]),
            18 | 19 => (self.pick(&[Trim, LowerCase, UpperCase]), vec![s]),
            20 => (self.pick(&[Parse(Kind::Int), HashCode]), vec![s]),
            21 => (self.pick(&[FromChar, FromBoolean]), vec![i]),
            22 if self.rng.bool() => (Compare, vec![s, t]),
            22 => (Repeat, vec![s, i]),
            _ => {
                let pattern = self.pick(FORMATS);
                (Format, vec![self.literal(pattern), s, t])
            }
        };
        (self.var(op.kind()), Expr::Intrinsic(Intrinsic::Text(op), operands.into()))
    }

    fn cond(&mut self) -> Cond {
        use TextTest::*;
        let (subject, outcome) = (self.var(Kind::Ref), self.rng.bool());
        let op = self.pick(&[Cmp::Eq, Cmp::Ne, Cmp::Lt, Cmp::Gt]);
        match self.rng.u8(..10) {
            0 => Cond::ints(subject.length(), op, self.rng.i32(0..4)),
            1 => Cond::ints(self.var(Kind::Int), op, self.rng.i32(0..4)),
            2 if outcome => Cond::not_null(subject),
            2 => !Cond::not_null(subject),
            3 | 4 => {
                let pattern = self.pick(PATTERNS).0;
                Cond::Text(Matches, subject.into(), self.literal(pattern), outcome)
            }
            _ => {
                let test = self.pick(&[Equals, StartsWith, EndsWith, Contains]);
                Cond::Text(test, subject.into(), self.operand(Kind::Ref), outcome)
            }
        }
    }
}

impl<D: AbstractDomain> Trial<'_, D> {
    fn program(&mut self) -> Pair<D::State> {
        self.history.clear();
        let runs =
            (0..RUNS).map(|_| KINDS.iter().map(|&kind| self.value(kind)).collect()).collect();
        let mut pair = Pair { state: D::State::top(), runs };
        for index in 0..KINDS.len() {
            if self.rng.u8(..4) != 0 {
                self.choose(&mut pair, Var::new(index));
            }
        }
        (0..STEPS).for_each(|_| self.step(&mut pair, true));
        pair
    }

    /// Runs each arm on a copy, and joins them.
    fn either(
        &mut self,
        pair: &mut Pair<D::State>,
        arm: impl Fn(&mut Self, &mut Pair<D::State>, bool),
    ) {
        let mut other = pair.clone();
        arm(self, pair, true);
        self.history.push("or else".into());
        arm(self, &mut other, false);
        self.history.push("join the two arms".into());
        pair.state.join(&other.state);
        self.add_runs(pair, other.runs);
    }

    fn add_runs(&mut self, pair: &mut Pair<D::State>, runs: Vec<Vec<Value>>) {
        pair.runs.extend(runs);
        self.rng.shuffle(&mut pair.runs);
        pair.runs.truncate(RUNS);
    }

    fn choose(&mut self, pair: &mut Pair<D::State>, target: Var) {
        let first = self.constant(KINDS[target.index()]);
        let second = if self.rng.bool() { first } else { self.constant(KINDS[target.index()]) };
        self.either(pair, |trial, arm, is_first| {
            trial.assign(arm, target, &Expr::Use(if is_first { first } else { second }));
        });
    }

    fn spell(&self, operands: impl Iterator<Item = Operand>) -> String {
        let spelt = operands.map(|operand| match operand {
            Operand::Var(name) => format!("{name:?}"),
            _ => format!("{:?}", concrete::value(self.frame.program(), &[], operand)),
        });
        spelt.collect::<Vec<_>>().join(", ")
    }

    fn assign(&mut self, pair: &mut Pair<D::State>, target: Var, expr: &Expr) {
        let mut operands = Vec::new();
        expr.for_each_operand(|operand| operands.push(operand));
        self.history.push(format!("{target:?} = {expr:?} on {}", self.spell(operands.into_iter())));
        let is_short =
            |value: &Value| !matches!(value, Value::Text(text) if text.len() > MAX_LENGTH);
        pair.runs.retain_mut(|values| {
            let value = concrete::evaluate(self.frame.program(), values, expr).filter(is_short);
            value.map(|value| values[target.index()] = value).is_some()
        });
        if !pair.state.is_bottom() {
            self.domain.execute(self.frame, &mut pair.state, &Stmt::Assign(target, expr.clone()));
        }
    }

    fn assume(&mut self, pair: &mut Pair<D::State>, cond: Cond) {
        self.history.push(format!("assume {cond:?} on {}", self.spell(cond.operands())));
        pair.runs
            .retain(|values| concrete::holds(self.frame.program(), values, &cond) == Some(true));
        if !pair.state.is_bottom() {
            self.domain.assume(self.frame, &mut pair.state, &cond);
        }
    }

    fn repeat(&mut self, pair: &mut Pair<D::State>) {
        let body: Vec<_> = (0..self.rng.u8(1..3)).map(|_| self.assignment()).collect();
        for round in 0.. {
            let mut next = pair.clone();
            body.iter().for_each(|(target, expr)| self.assign(&mut next, *target, expr));
            self.history.push("widen at the head of the loop".into());
            self.add_runs(pair, next.runs);
            if !pair.state.widen(&next.state, &Thresholds::default()) && round > 2 {
                break;
            }
            assert!(round < MAX_WIDENINGS, "this loop does not end:\n{}", self.history.join("\n"));
        }
    }

    fn step(&mut self, pair: &mut Pair<D::State>, may_branch: bool) {
        let Some(witness) = pair.runs.first() else { return };
        let (program, cond) = (self.frame.program(), self.cond());
        match self.rng.u8(..12) {
            0 | 1 => match concrete::holds(program, witness, &cond) {
                Some(holds) => self.assume(pair, if holds { cond } else { !cond }),
                None => return,
            },
            2 | 3 if may_branch => self.either(pair, |trial, arm, is_first| {
                trial.assume(arm, if is_first { cond } else { !cond });
                (0..trial.rng.u8(..3)).for_each(|_| trial.step(arm, false));
            }),
            4 if may_branch => self.repeat(pair),
            _ => {
                let (target, expr) = self.assignment();
                if concrete::evaluate(program, witness, &expr).is_some() {
                    self.assign(pair, target, &expr);
                }
            }
        }
        self.verify(pair);
    }

    fn verify(&mut self, Pair { state, runs }: &Pair<D::State>) {
        let (program, conds) = (self.frame.program(), [(); 4].map(|()| self.cond()));
        let Some(witness) = self.rng.choice(runs) else { return };
        let fail = |what: String, values: &[Value]| {
            let history = self.history.join("\n");
            panic!(
                "{what}, but the variables can be {values:?}\nstate: {state:?}\nafter:\n{history}"
            )
        };
        if state.is_bottom() {
            fail("the state is bottom".into(), witness);
        }
        for cond in conds {
            let answer = self.domain.satisfies(self.frame, state, &cond);
            let contradicts = |values: &&Vec<Value>| {
                concrete::holds(program, values, &cond)
                    .is_some_and(|is| answer == Answer::from(!is))
            };
            let what = || format!("{cond:?} on {} is {answer:?}", self.spell(cond.operands()));
            runs.iter().find(contradicts).inspect(|values| fail(what(), values));
        }
        let mut pinned = state.clone();
        for (index, value) in witness.iter().enumerate() {
            let var = Var::new(index);
            let facts = self.domain.facts(self.frame, state, var);
            let ruled_out = runs.iter().find(|values| !admits(&facts, &values[index]));
            ruled_out.inspect(|values| fail(format!("{var:?} is described as {facts:?}"), values));
            let same = match value {
                Value::Null => !Cond::not_null(var),
                Value::Int(value) => Cond::ints(var, Cmp::Eq, *value),
                Value::Text(text) => {
                    Cond::Text(TextTest::Equals, var.into(), self.literal(text), true)
                }
            };
            self.domain.assume(self.frame, &mut pinned, &same);
            if pinned.is_bottom() {
                fail(format!("assuming the values up to {var:?} gives bottom"), witness);
            }
        }
    }
}

fn admits(facts: &Facts, value: &Value) -> bool {
    match value {
        Value::Null => Nullness::Null.leq(&facts.nullness),
        Value::Int(value) => facts.range.contains((*value).into()),
        Value::Text(text) => {
            let units: Vec<_> = text.encode_utf16().collect();
            Nullness::NotNull.leq(&facts.nullness)
                && facts.length.contains(units.len() as i64)
                && facts.text.contains(&units)
        }
    }
}
