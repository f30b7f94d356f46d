//! Octagons against the points that they stand for.

use fastrand::Rng;
use lisa_core::lattice::Thresholds;

use super::pack::{MAX_NAMES, Pack};
use super::*;
use crate::numeric::relational::trials;

fn signed(term: Term, value: i64) -> i128 {
    term.most(Range::exactly(value))
}

#[test]
fn obeys_the_laws() {
    lisa_core::laws::check_value_domain(&Octagons, 1, 1500);
}

#[test]
fn each_bound_holds_in_each_run() {
    for variables in [4, MAX_NAMES + 4] {
        let checked = trials::check(Octagons, variables, 200, |state: &OctagonsState, run| {
            run.check_ranges(&state.ranges);
            let of = |term: Term| signed(term, run.value(term.name));
            let sum =
                state.sum.map(|Sum { total, parts: [t, u] }| of(total.into()) == of(t) + of(u));
            let stated = state.packs.iter().flat_map(Pack::stated);
            stated.map(|(t, u, bound)| of(t) + of(u) <= bound).chain(sum).collect()
        });
        assert!(checked > 1000, "only {checked} bounds were claimed");
    }
}

#[test]
fn each_closure_gives_the_bounds_of_the_integer_points() {
    let mut rng = Rng::with_seed(1);
    let terms: Vec<_> = (0..4).map(Var::new).flat_map(Term::both).collect();
    for _ in 0..150 {
        let mut points: Vec<_> =
            (0..7 * 7 * 7 * 7).map(|n| [1, 7, 49, 343].map(|d| n / d % 7 - 3)).collect();
        let of = |point: &[i64; 4], term: Term| signed(term, point[term.name.index()]);
        let mut stepwise = OctagonsState::top();
        terms.iter().for_each(|term| stepwise.ranges.set(term.name, Range::new(-3, 3)));
        let mut at_once = OctagonsState { needs_closing: true, ..stepwise.clone() };
        for _ in 0..rng.u8(2..9) {
            let ([t, u], bound) = ([(); 2].map(|()| terms[rng.usize(..8)]), rng.i128(-2..4));
            if t.name != u.name && bound < at_once.most(t, u) {
                points.retain(|point| of(point, t) + of(point, u) <= bound);
                stepwise.add(t, u, bound, IfFull::Refuse);
                at_once.packs.unite(t.name, u.name, IfFull::Refuse).unwrap().set(t, u, bound);
            }
        }
        at_once.close();
        for (t, u) in terms.iter().flat_map(|&t| terms.iter().map(move |&u| (t, u))) {
            let most = points.iter().map(|point| of(point, t) + of(point, u)).max();
            for state in [&stepwise, &at_once] {
                assert_eq!(
                    (!state.is_bottom()).then(|| state.most(t, u)),
                    most,
                    "{t:?}, {u:?} in {state:?}"
                );
            }
        }
    }
}

/// The state in which `x - y <= bound`, for each pair of numbered names.
fn differences(all: &[(usize, usize, i128)]) -> OctagonsState {
    let mut state = OctagonsState::top();
    for &(x, y, bound) in all {
        state.add(Var::new(x).into(), -Term::from(Var::new(y)), bound, IfFull::Evict);
    }
    state
}

#[test]
fn a_full_pack_keeps_its_oldest_and_newest_names() {
    let last = 3 * MAX_NAMES;
    let state = differences(&(0..last).map(|n| (n, n + 1, -1)).collect::<Vec<_>>());
    assert!(state.packs.iter().all(|pack| pack.names().len() <= MAX_NAMES));
    assert_eq!(state.difference(Var::new(0), Var::new(last)), -(last as i128));
}

#[test]
fn widening_stops_at_a_threshold_and_narrowing_takes_what_was_open() {
    let ([x, y], thresholds) = ([0, 1].map(Var::new), Thresholds::new([50]));
    let mut state = differences(&[(0, 1, 2)]);
    state.widen(&differences(&[(0, 1, 3)]), &thresholds);
    assert_eq!(state.difference(x, y), 50);
    state.widen(&differences(&[(0, 1, 51)]), &thresholds);
    assert!(state.is_top());
    assert!(state.narrow(&differences(&[(0, 1, 60)])));
    assert!(!state.narrow(&differences(&[(0, 1, 59)])));
    assert_eq!(state.difference(x, y), 60);
}

/// Two names that stay within 1 of each other take turns to move away from a third. If the iterate
/// were closed, each would bring back the bound that the other has just lost.
#[test]
fn widening_ends_where_closing_would_undo_it() {
    let step =
        |n: i128| differences(&[(0, 1, 1), (1, 0, 1), (0, 2, n + n % 2), (1, 2, n + 1 - n % 2)]);
    let mut state = step(2);
    let changes = (3..50).filter(|&n| state.widen(&step(n), &Thresholds::default())).count();
    assert_eq!((changes, state.difference(Var::new(0), Var::new(1))), (2, 1));
}
