//! Compares what the flow domains claim of random programs with actual runs, in several compositions.

mod programs;
mod runs;

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use lisa_core::LisaConfig;
use lisa_core::check::{Findings, Point, Rule, SemanticCheck};
use lisa_core::domain::{
    AnyDomain, AnyHeapDomain, AnyValueDomain, NoHeap, NoValues, SimpleAbstractDomain,
};
use lisa_core::fixpoint::Fixpoint;
use lisa_core::ir::{Position, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::{Kind, MethodId};
use programs::{INPUTS, Sample};
use runs::{Run, Value};
use rustc_hash::FxHashMap;

use super::{NonInterference, Security, Taint, ThreeLevels, TwoLevels};
use crate::{AllocationSites, Granularity, Intervals, ObjectHeap, Powerset, TracePartitioning};

const PROGRAMS: u64 = 1200;
const RUNS: usize = 12;

/// What holds at a point, in all its contexts together.
struct Claim {
    context: Security,
    vars: Vec<(TwoLevels, ThreeLevels, Security)>,
}

type Claims = FxHashMap<(MethodId, Position), Claim>;

struct Collect(Arc<Mutex<Claims>>);

impl SemanticCheck for Collect {
    fn rule(&self) -> Rule {
        Rule::new("collect", "")
    }

    fn visit(&self, point: &Point, _: &mut Findings) {
        if !point.is_reachable() {
            return;
        }
        let ask =
            |var| (Taint::at(point, var), Taint::at(point, var), NonInterference::at(point, var));
        let count = point.program().body(point.method()).unwrap().var_count();
        let vars = (0..count).map(Var::new).map(ask).collect();
        let mut new = Claim { context: NonInterference::context(point), vars };
        let (mut claims, key) = (self.0.lock().unwrap(), (point.method(), point.position()));
        if let Some(old) = claims.get(&key) {
            new.context.join(&old.context);
            for (new, old) in new.vars.iter_mut().zip(&old.vars) {
                _ = (new.0.join(&old.0), new.1.join(&old.1), new.2.join(&old.2));
            }
        }
        claims.insert(key, new);
    }
}

/// Analyses a sample in a composition that `rng` picks. Says whether that follows calls.
fn analyse(sample: &Sample, rng: &mut Rng) -> (Claims, bool) {
    let mut values = AnyValueDomain::new(Taint::<TwoLevels>::new())
        .and(AnyValueDomain::new(Taint::<ThreeLevels>::new()))
        .and(AnyValueDomain::new(NonInterference::new()));
    if rng.u8(..3) != 0 {
        values = AnyValueDomain::new(Intervals).and(values);
    }
    let (heap_kind, splitting) = (rng.u8(..8), rng.u8(..6));
    let heap = match heap_kind {
        0 => AnyHeapDomain::new(NoHeap),
        1 => AnyHeapDomain::new(ObjectHeap::new(Granularity::Monolithic)),
        2 | 3 => AnyHeapDomain::new(AllocationSites),
        _ => AnyHeapDomain::new(ObjectHeap::default()),
    };
    let domain =
        AnyDomain::new(SimpleAbstractDomain::new(heap, values, AnyValueDomain::new(NoValues)));
    let (domain, fixpoint) = match splitting {
        // In a powerset, object heaps can stay in shapes that the engine's own check cannot compare.
        0 if matches!(heap_kind, 0 | 2 | 3) => {
            (AnyDomain::new(Powerset::new(domain)), Fixpoint::default())
        }
        0 | 1 => (AnyDomain::new(TracePartitioning::new(domain)), Fixpoint::default()),
        2 => (domain, Fixpoint::default().unroll(2).partitions(4)),
        _ => (domain, Fixpoint::default()),
    };
    let (claims, is_whole) = (Arc::<Mutex<Claims>>::default(), rng.u8(..3) != 0);
    let config = LisaConfig::new().domain(domain).fixpoint(fixpoint).threads(1);
    let config = config.keep_variables(true).semantic_check(Collect(claims.clone()));
    let config = if is_whole { config.entry(sample.main) } else { config };
    config.run(&sample.program).unwrap();
    (std::mem::take(&mut claims.lock().unwrap()), is_whole)
}

fn input(rng: &mut Rng) -> Value {
    Value { number: rng.i32(-1..3), is_tainted: rng.bool() }
}

#[test]
fn taint_covers_the_shadow_marks_of_runs() {
    let (mut clean, mut tainted, mut all) = (0, 0, 0);
    for seed in 0..PROGRAMS / 2 {
        let rng = &mut Rng::with_seed(seed);
        let sample = Sample::new(rng);
        let claims = analyse(&sample, rng).0;
        for _ in 0..RUNS {
            for (point, values) in Run::of(&sample, &INPUTS.map(|_| input(rng))).visits {
                let claim =
                    claims.get(&point).unwrap_or_else(|| panic!("{seed}: {point:?} is dead"));
                for (var, (value, &(two, three, _))) in values.iter().zip(&claim.vars).enumerate() {
                    let Some(value) = value else { continue };
                    let wrong =
                        if value.is_tainted { ThreeLevels::Clean } else { ThreeLevels::Tainted };
                    assert!(
                        three != wrong && !(value.is_tainted && two == TwoLevels::Clean),
                        "{seed}: v{var} at {point:?} is {value:?}, and not {two} or {three}"
                    );
                    clean += usize::from(two == TwoLevels::Clean && three == ThreeLevels::Clean);
                    tainted += usize::from(three == ThreeLevels::Tainted);
                    all += 1;
                }
            }
        }
    }
    assert!(2 * clean > all && 20 * tainted > all, "{clean} clean and {tainted} tainted of {all}");
}

type Dimension = fn(Security) -> bool;
/// A point, and the values of some variables there.
type Sight = ((MethodId, Position), Vec<(usize, i32)>);

/// What an observer sees who may know only what is low: the points that a run gets to in a low
/// context, and the low integers there.
fn low_view(
    sample: &Sample,
    (claims, is_whole): &(Claims, bool),
    run: &Run,
    is_high: Dimension,
) -> Vec<Sight> {
    let mut view = Vec::new();
    // A method that is analysed for any caller knows nothing of why it was called.
    for (point, values) in run.visits.iter().filter(|visit| *is_whole || visit.0.0 == sample.main) {
        let (claim, body) = (&claims[point], sample.program.body(point.0).unwrap());
        let is_seen =
            |&var: &usize| body.kind(Var::new(var)) == Kind::Int && !is_high(claim.vars[var].2);
        let low =
            (0..values.len()).filter(is_seen).filter_map(|var| Some((var, values[var]?.number)));
        view.extend((!is_high(claim.context)).then(|| (*point, low.collect())));
    }
    view
}

#[test]
fn runs_that_differ_only_in_high_inputs_agree_on_all_that_is_low() {
    let dimensions: [(&str, Dimension); 2] =
        [("LowConfidentiality", Security::is_secret), ("HighIntegrity", Security::is_untrusted)];
    // The pairs that take different paths and return, and those that are seen together at the end.
    let (mut parted, mut met) = (0, 0);
    for seed in 0..PROGRAMS {
        let rng = &mut Rng::with_seed(seed);
        let sample = Sample::new(rng);
        let analysed = analyse(&sample, rng);
        for (low_mark, is_high) in dimensions.into_iter().cycle().take(RUNS) {
            let first = INPUTS.map(|_| input(rng));
            let second: [Value; INPUTS.len()] = std::array::from_fn(|position| {
                if INPUTS[position].contains(&low_mark) { first[position] } else { input(rng) }
            });
            let [one, other] = [first, second].map(|inputs| Run::of(&sample, &inputs));
            let [seen, also_seen] =
                [&one, &other].map(|run| low_view(&sample, &analysed, run, is_high));
            for (a, b) in seen.iter().zip(&also_seen) {
                assert_eq!(a, b, "{seed}: {low_mark} differs from {first:?} to {second:?}");
            }
            if one.has_returned && other.has_returned {
                assert_eq!(seen.len(), also_seen.len(), "{seed}: from {first:?} to {second:?}");
                let path = |run: &Run| run.visits.iter().map(|visit| visit.0).collect::<Vec<_>>();
                if path(&one) != path(&other) {
                    parted += 1;
                    met += usize::from(seen.last().map(|end| end.0) == path(&one).pop());
                }
            }
        }
    }
    assert!(
        parted > PROGRAMS as usize / 2 && 3 * met > parted,
        "{met} of {parted} pairs met again"
    );
}
