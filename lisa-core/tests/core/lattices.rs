//! The combinators against the laws, and against sets and maps of the standard library.

use std::collections::{BTreeMap, BTreeSet};

use lisa_core::facts::{Nullness, Range, TypeSet};
use lisa_core::ir::Cmp;
use lisa_core::lattice::{Lattice, Lifted, MapLattice, Product, SetLattice};
use lisa_core::laws::check_lattice;
use lisa_core::program::Program;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn ranges() -> Vec<Range> {
    let ends = [i64::MIN, -5, -1, 0, 1, 9, i64::MAX];
    let plain = ends.iter().flat_map(|&lo| {
        ends.iter().filter(move |&&hi| lo <= hi).map(move |&hi| Range::new(lo, hi))
    });
    plain.flat_map(|range| [range, range.without(0)]).collect()
}

#[test]
fn every_lattice_obeys_the_laws() {
    let nulls = [Nullness::Null, Nullness::NotNull, Nullness::Unknown, Nullness::Impossible];
    let few: Vec<Range> = ranges().into_iter().step_by(9).collect();
    check_lattice(&nulls);
    check_lattice(&ranges());
    check_lattice(&nulls.map(Lifted::Value));
    check_lattice(&[Lifted::Value(())]);
    check_lattice(
        &few.iter().flat_map(|&range| nulls.map(|null| Product(range, null))).collect::<Vec<_>>(),
    );
    check_lattice(
        &[&[1][..], &[2], &[1, 2], &[2, 3], &[1, 2, 3]]
            .map(|set| set.iter().copied().collect::<SetLattice<u8, 2>>()),
    );
    let program = Program::new();
    check_lattice(&["A", "B"].map(|name| TypeSet::exactly(program.class_type(name))));
    let map = |(position, pair): (usize, &[Range])| {
        let mut map = MapLattice::top();
        map.set(1, pair[0]);
        map.set(position as u32 % 3 * 8, pair[1]);
        map
    };
    check_lattice(&few.windows(2).enumerate().map(map).collect::<Vec<MapLattice<u32, Range>>>());
}

#[test]
fn ranges_keep_every_member_that_passes_a_comparison() {
    let members = |range: Range| {
        [i64::MIN, -6, -5, -1, 0, 1, 2, 9, 10, i64::MAX]
            .into_iter()
            .filter(move |&n| range.contains(n))
    };
    for (a, b) in ranges().into_iter().flat_map(|a| ranges().into_iter().map(move |b| (a, b))) {
        for op in [Cmp::Eq, Cmp::Ne, Cmp::Lt, Cmp::Le, Cmp::Gt, Cmp::Ge] {
            for x in members(a).filter(|&x| members(b).any(|y| op.holds(x, y))) {
                assert!(a.such_that(op, b).contains(x), "{x} in {a:?} {op:?} {b:?}");
            }
        }
        assert!(
            members(Range::ALL)
                .all(|n| a.intersection(b).contains(n) == (a.contains(n) && b.contains(n)))
        );
    }
}

type Set = SetLattice<u8, 8>;
type Model = BTreeMap<u32, BTreeSet<u8>>;

fn edits() -> impl Strategy<Value = Vec<(u32, Option<u8>)>> {
    let key = prop_oneof![0..24u32, any::<u32>(), Just(u32::MAX), Just(1 << 31)];
    prop::collection::vec((key, prop::option::weighted(0.8, 0..3u8)), 0..30)
}

fn edit(
    (mut map, mut model): (MapLattice<u32, Set>, Model),
    edits: &[(u32, Option<u8>)],
) -> (MapLattice<u32, Set>, Model) {
    for &(key, value) in edits {
        match value {
            Some(value) => {
                map.set(key, [value].into_iter().collect());
                model.insert(key, [value].into());
            }
            None => {
                map.forget(key);
                model.remove(&key);
            }
        }
    }
    (map, model)
}

fn contents(map: &MapLattice<u32, Set>) -> Model {
    map.iter().map(|(key, set)| (key, set.elements().unwrap().iter().copied().collect())).collect()
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn maps_that_share_nodes_behave_as_plain_maps(shared in edits(), left in edits(), right in edits()) {
        let base = edit((MapLattice::top(), Model::new()), &shared);
        let ((a, model_a), (b, model_b)) = (edit(base.clone(), &left), edit(base.clone(), &right));
        prop_assert_eq!(contents(&base.0), base.1);
        prop_assert_eq!(&contents(&a), &model_a);

        let is_below = model_b.iter().all(|(key, set)| model_a.get(key).is_some_and(|own| own.is_subset(set)));
        prop_assert_eq!(a.leq(&b), is_below);

        let expected: Model = model_a.iter().filter_map(|(&key, set)| Some((key, set | model_b.get(&key)?))).collect();
        let mut joined = a.clone();
        prop_assert_eq!(joined.join(&b), expected != model_a);
        prop_assert_eq!(contents(&joined), expected);

        let (mut odd, mut expected) = (a, model_a);
        odd.retain(|key| key % 2 == 1);
        expected.retain(|key, _| key % 2 == 1);
        prop_assert_eq!(contents(&odd), expected);
    }
}
