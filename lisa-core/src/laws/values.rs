//! Runs random programs in a value domain and on sets of actual numbers side by side.

use fastrand::Rng;

use super::concrete::{self, Values};
use super::concrete_floats::{decode, encode, is_floating, literal};
use super::draws::Draws;
use crate::Answer;
use crate::domain::{Frame, ValueDomain};
use crate::facts::{Facts, Nullness, Range};
use crate::ir::{BinaryOp, Cmp, Cond, Expr, Var};
use crate::lattice::{Lattice, Thresholds};
use crate::program::Kind;

const INTEGERS: &[Kind] =
    &[Kind::Int, Kind::Int, Kind::Int, Kind::Int, Kind::Long, Kind::Long, Kind::Ref, Kind::Ref];
const FLOATS: &[Kind] = &[
    Kind::Float,
    Kind::Float,
    Kind::Float,
    Kind::Double,
    Kind::Double,
    Kind::Double,
    Kind::Int,
    Kind::Long,
];
const STEPS: usize = 14;
const RUNS: usize = 48;
const SAMPLES: usize = 16;

/// Checks a value domain against Java's arithmetic and null, on random programs that `seed` decides:
/// `programs` over integers and references, and half as many over floats. No state may rule out
/// values that occur. Then checks the lattice of the states that it has met.
pub fn check_value_domain<D: ValueDomain>(domain: &D, seed: u64, programs: usize) {
    for (kinds, programs) in [(INTEGERS, programs), (FLOATS, programs.div_ceil(2))] {
        with_trial(domain, seed, kinds, |trial| {
            let mut samples = Vec::new();
            for program in 0..programs {
                trial.history.clear();
                let runs = (0..RUNS).map(|_| trial.values()).collect();
                let mut pair = Pair { state: D::State::top(), runs };
                // From top alone, few operands would be known well enough to go wrong.
                if program % 2 == 1 {
                    (0..kinds.len()).for_each(|index| trial.choose(&mut pair, Var::new(index)));
                }
                (0..STEPS).for_each(|_| trial.step(&mut pair, true));
                samples.extend((samples.len() < SAMPLES).then_some(pair));
            }
            let states: Vec<_> = samples.iter().map(|pair| pair.state.clone()).collect();
            // A meet may draw conclusions that the order cannot, so the runs have the last word.
            trial.history = vec!["a meet or narrowing of two states that hold these runs".into()];
            super::check_lattice_with(&states, &mut |state, position| {
                let pair = |of: &Pair<_>| Pair { state: state.clone(), runs: of.runs.clone() };
                samples.get(position).inspect(|sample| trial.verify(&pair(sample))).is_some()
            });
        });
    }
}

/// Checks that a value domain knows the result of each floating-point operation on constants, for
/// `operations` random ones. Not every domain is meant to.
pub fn check_float_constants<D: ValueDomain>(domain: &D, seed: u64, operations: usize) {
    with_trial(domain, seed, FLOATS, |trial| {
        for _ in 0..operations {
            let (values, mut state) = trial.constants();
            let kind = trial.draws.kind();
            let (target, expr) = (trial.draws.var(kind), trial.draws.float_expr(kind));
            let mut result = concrete::evaluate(&values, &expr).expect("floats have no guards");
            let before = state.clone();
            domain.assign(trial.frame, &mut state, target, &expr);
            if is_floating(kind) && decode(kind, result) == 0.0 {
                // Only a division tells the two zeros apart.
                let one = literal(kind, encode(kind, 1.0)).into();
                let inverse = Expr::Binary(BinaryOp::Div, kind, one, target.into());
                domain.assign(trial.frame, &mut state, target, &inverse);
                result = encode(kind, 1.0 / decode(kind, result));
            }
            let expected = has_value(target, kind, result);
            assert!(
                !state.is_bottom()
                    && domain.satisfies(trial.frame, &state, &expected) == Answer::Yes,
                "{target:?} = {expr:?} leads from {before:?} to {state:?}, not to {expected:?}"
            );
        }
    });
}

/// Checks that a value domain knows the result of each integer operation on constants, for
/// `operations` random ones. Not every domain is meant to.
pub fn check_integer_constants<D: ValueDomain>(domain: &D, seed: u64, operations: usize) {
    with_trial(domain, seed, INTEGERS, |trial| {
        for _ in 0..operations {
            let (values, mut state) = trial.constants();
            let kind = trial.draws.pick(&[Kind::Int, Kind::Long]);
            let (target, expr) = (trial.draws.var(kind), trial.draws.expr(kind));
            let Some(result) = concrete::evaluate(&values, &expr) else { continue };
            domain.assign(trial.frame, &mut state, target, &expr);
            let mut facts = Facts::unknown();
            domain.describe(trial.frame, &state, target, &mut facts);
            assert_eq!(facts.range.single(), Some(result), "{expr:?} on {values:?}");
        }
    });
}

/// The condition that a number has a value.
fn has_value(var: Var, kind: Kind, value: i64) -> Cond {
    let (var, constant) = (var.into(), literal(kind, value).into());
    match is_floating(kind) {
        true if decode(kind, value).is_nan() => Cond::CompareFloats(Cmp::Ne, kind, var, var, true),
        true => Cond::CompareFloats(Cmp::Eq, kind, var, constant, false),
        false => Cond::Compare(Cmp::Eq, kind, var, constant),
    }
}

fn with_trial<D>(domain: &D, seed: u64, kinds: &'static [Kind], run: impl FnOnce(&mut Trial<D>)) {
    super::with_frame(kinds, |frame| {
        let draws = Draws { rng: Rng::with_seed(seed), kinds };
        run(&mut Trial { domain, frame, draws, history: Vec::new() });
    });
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
    draws: Draws,
    /// The steps so far, for the message of a failure.
    history: Vec<String>,
}

impl<D: ValueDomain> Trial<'_, D> {
    fn values(&mut self) -> Values {
        self.draws.kinds.iter().map(|&kind| self.draws.number(kind)).collect()
    }

    /// Some values, and the state in which each number has just been given its own.
    fn constants(&mut self) -> (Values, D::State) {
        let (values, mut state) = (self.values(), D::State::top());
        for (index, (&kind, &value)) in self.draws.kinds.iter().zip(&values).enumerate() {
            if kind != Kind::Ref {
                let constant = Expr::Use(literal(kind, value).into());
                self.domain.assign(self.frame, &mut state, Var::new(index), &constant);
            }
        }
        (values, state)
    }

    /// Gives a number one of a few constants, as a `switch` would.
    fn choose(&mut self, pair: &mut Pair<D::State>, target: Var) {
        let kind = self.draws.kinds[target.index()];
        let choices = match kind {
            Kind::Ref => return,
            Kind::Int | Kind::Long => self.draws.progression(kind),
            _ => (0..self.draws.rng.u8(1..3)).map(|_| self.draws.number(kind)).collect(),
        };
        self.history.push(format!("{target:?} = one of {choices:?}"));
        pair.runs.iter_mut().for_each(|values| values[target.index()] = self.draws.pick(&choices));
        let before = std::mem::replace(&mut pair.state, D::State::bottom());
        for choice in choices {
            let (mut arm, constant) = (before.clone(), Expr::Use(literal(kind, choice).into()));
            self.domain.assign(self.frame, &mut arm, target, &constant);
            pair.state.join(&arm);
        }
    }

    fn assign(&mut self, pair: &mut Pair<D::State>, target: Var, expr: &Expr) {
        self.history.push(format!("{target:?} = {expr:?}"));
        pair.runs.retain_mut(|values| {
            concrete::evaluate(values, expr).map(|v| values[target.index()] = v).is_some()
        });
        self.domain.assign(self.frame, &mut pair.state, target, expr);
    }

    /// Works out an integer, and perhaps compares it with a value that it has in some run.
    fn compute_and_test(&mut self, pair: &mut Pair<D::State>, kind: Kind, target: Var) {
        let expr = self.draws.by_small_constant(kind);
        self.assign(pair, target, &expr);
        if self.draws.rng.bool() {
            let value = literal(kind, pair.runs[0][target.index()]).into();
            let cond = Cond::Compare(self.draws.comparison(), kind, target.into(), value);
            let holds = pair.runs.iter().any(|values| concrete::holds(values, &cond));
            self.assume(pair, if holds { cond } else { !cond });
        }
    }

    /// Tells the domain a range that holds an integer in every run, as a summary would.
    fn tell(&mut self, pair: &mut Pair<D::State>, target: Var) {
        let values = pair.runs.iter().map(|values| Range::exactly(values[target.index()]));
        let facts = Facts::integer(values.fold(Range::EMPTY, Range::union));
        self.history.push(format!("learn that {target:?} is in {:?}", facts.range));
        self.domain.refine(self.frame, &mut pair.state, target, &facts);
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
        let (kind, cond) = (self.draws.kind(), self.draws.cond());
        let target = self.draws.var(kind);
        match self.draws.rng.u8(..16) {
            0..=3 => {
                let kept = pair.runs.iter().filter(|values| concrete::holds(values, &cond)).count();
                self.assume(pair, if 3 * kept >= pair.runs.len() { cond } else { !cond });
            }
            4 if may_branch => self.branch(pair, cond),
            5 => {
                self.history.push(format!("forget {target:?}"));
                pair.runs
                    .iter_mut()
                    .for_each(|values| values[target.index()] = self.draws.number(kind));
                self.domain.forget(&mut pair.state, target);
            }
            6 => self.rearrange(pair, kind, target),
            7 => self.choose(pair, target),
            8 if kind.is_integer() => self.tell(pair, target),
            9 | 10 if kind.is_integer() => self.compute_and_test(pair, kind, target),
            _ => {
                let expr = self.draws.expr(kind);
                self.assign(pair, target, &expr);
            }
        }
        self.verify(pair);
    }

    /// The steps by which heaps and calls move values: an expansion, or a meet of two views.
    fn rearrange(&mut self, pair: &mut Pair<D::State>, kind: Kind, target: Var) {
        let source = self.draws.var(kind);
        if source != target && self.draws.rng.bool() {
            self.history.push(format!("expand {source:?} into {target:?}"));
            pair.runs.iter_mut().for_each(|values| values[target.index()] = values[source.index()]);
            self.domain.expand(self.frame, &mut pair.state, target, source);
        } else {
            self.history.push(format!("meet the states without {target:?} and {source:?}"));
            let mut other = pair.state.clone();
            self.domain.forget(&mut pair.state, target);
            self.domain.forget(&mut other, source);
            if self.draws.rng.u8(..4) == 0 {
                self.history.push("(by narrowing)".into());
                pair.state.narrow(&other);
            } else {
                pair.state.meet(&other);
            }
        }
    }

    fn branch(&mut self, pair: &mut Pair<D::State>, cond: Cond) {
        let mut other = pair.clone();
        for (arm, cond) in [(&mut *pair, cond), (&mut other, !cond)] {
            self.assume(arm, cond);
            (0..self.draws.rng.u8(..3)).for_each(|_| self.step(arm, false));
        }
        pair.runs.extend(other.runs);
        if self.draws.rng.u8(..4) == 0 {
            self.history.push("widen the two arms".into());
            pair.state.widen(&other.state, &Thresholds::default());
        } else {
            self.history.push("join the two arms".into());
            pair.state.join(&other.state);
        }
    }

    fn verify(&mut self, Pair { state, runs }: &Pair<D::State>) {
        let conds = [(); 8].map(|()| self.draws.cond());
        let fail = |what: String, values: &Values| {
            panic!(
                "{what}, but the variables can be {values:?}\nstate: {state:?}\nafter:\n{}",
                self.history.join("\n")
            )
        };
        let Some(witness) = self.draws.rng.choice(runs) else { return };
        if state.is_bottom() {
            fail("the state is bottom".into(), witness);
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
        for (index, &kind) in self.draws.kinds.iter().enumerate() {
            let (var, mut facts) = (Var::new(index), Facts::unknown());
            self.domain.describe(self.frame, state, var, &mut facts);
            let is_ruled_out = |values: &&Values| match (kind, values[index]) {
                (Kind::Ref, 0) => !Nullness::Null.leq(&facts.nullness),
                (Kind::Ref, _) => !Nullness::NotNull.leq(&facts.nullness),
                (Kind::Float | Kind::Double, _) => !facts.range.is_top(),
                (_, value) => !facts.range.contains(value),
            };
            runs.iter()
                .find(is_ruled_out)
                .inspect(|values| fail(format!("{var:?} is described as {facts:?}"), values));
            if kind != Kind::Ref {
                let same = has_value(var, kind, witness[index]);
                self.domain.assume(self.frame, &mut pinned, &same);
                if pinned.is_bottom() {
                    fail(format!("assuming the values up to {var:?} gives bottom"), witness);
                }
            }
        }
    }
}
