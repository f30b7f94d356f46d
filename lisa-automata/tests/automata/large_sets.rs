//! Automata whose edges carry sets of many ranges, against a simulation of the NFA.

use std::collections::BTreeSet;

use fastrand::Rng;
use lisa_automata::{Budget, Dfa, Nfa, Regex, State, SymbolSet};

const BUDGET: Budget = Budget::DEFAULT;

/// An NFA that starts in state 0.
struct Sketch {
    accepting: Vec<bool>,
    arrows: Vec<(usize, SymbolSet<u8>, usize)>,
}

impl Sketch {
    fn new(random: &mut Rng, sets: &[SymbolSet<u8>]) -> Self {
        let size = random.usize(1..5);
        let accepting = (0..size).map(|_| random.bool()).collect();
        let count = random.usize(size..=2 * size);
        let arrow =
            |_| (random.usize(..size), random.choice(sets).unwrap().clone(), random.usize(..size));
        Sketch { accepting, arrows: (0..count).map(arrow).collect() }
    }

    fn accepts(&self, word: &[u8]) -> bool {
        let ends = word.iter().fold(BTreeSet::from([0]), |states, &byte| {
            let taken = self.arrows.iter().filter(|a| states.contains(&a.0) && a.1.contains(byte));
            taken.map(|arrow| arrow.2).collect()
        });
        ends.iter().any(|&state| self.accepting[state])
    }

    fn language(&self) -> Dfa<u8> {
        let mut nfa = Nfa::new();
        for &accepting in &self.accepting {
            let state = nfa.add_state();
            nfa.set_accepting(state, accepting);
        }
        nfa.add_start(State::new(0));
        for (from, set, to) in &self.arrows {
            nfa.add_set(State::new(*from), set, State::new(*to));
        }
        nfa.determinise(BUDGET).unwrap()
    }
}

#[test]
fn operations_agree_with_a_simulation() {
    let mut random = Rng::with_seed(1);
    for _ in 0..500 {
        // As with letters and digits, the large sets are much alike or lie apart.
        let large: SymbolSet<u8> = (0..=255).filter(|_| random.bool()).collect();
        let mut range = || SymbolSet::range(random.u8(..128)..=random.u8(100..));
        let (part, more, other) = (large.intersection(&range()), large.union(&range()), range());
        let one = SymbolSet::single(random.u8(..));
        let sets = [large.complement(), large.clone(), large, part, more, other, one];
        let (x, y) = (Sketch::new(&mut random, &sets), Sketch::new(&mut random, &sets));
        let (a, b) = (x.language(), y.language());
        let operations = [Dfa::union, Dfa::intersection, Dfa::difference, Dfa::concat];
        let results = operations.map(|operation| operation(&a, &b, BUDGET).unwrap());
        for _ in 0..200 {
            let word: Vec<_> = (0..random.usize(..5)).map(|_| random.u8(..)).collect();
            let (in_a, in_b) = (x.accepts(&word), y.accepts(&word));
            let joined = (0..=word.len()).any(|n| x.accepts(&word[..n]) && y.accepts(&word[n..]));
            let found = results.each_ref().map(|dfa| dfa.accepts(word.iter().copied()));
            assert_eq!(found, [in_a || in_b, in_a && in_b, in_a && !in_b, joined]);
        }
        // Reading minimises and numbers the states again, range by range.
        for dfa in results.iter().chain([&a]) {
            let stored = dfa.to_stored();
            assert_eq!(Dfa::<u8>::from_stored(&stored).unwrap().to_stored(), stored);
        }
    }
}

#[test]
fn any_number_of_distinct_sets_is_told_apart() {
    let set = |number: u16| SymbolSet::from_iter((0..20).map(|i| 1000 * i + number));
    for count in [1, 127, 128, 129, 300] {
        let dfa = Regex::concat((0..count).map(|n| Regex::set(set(n)))).to_dfa(BUDGET).unwrap();
        for (state, number) in dfa.states().zip(0..count) {
            let next = State::new(state.index() + 1);
            assert!(dfa.successors(state).eq([(next, set(number))]));
        }
    }
}

#[test]
fn a_large_set_does_not_make_the_other_states_dear() {
    let large = Regex::set(SymbolSet::from_iter((0..20_000u16).map(|i| 2 * i)));
    let regex = Regex::concat([large, Regex::word([1; 1000])]);
    let dfa = regex.to_nfa(BUDGET).unwrap().determinise(Budget::new(1002)).unwrap();
    assert_eq!((dfa.state_count(), dfa.edge_count()), (1002, 21_000));
}

#[test]
fn equality_sees_each_edge() {
    let spaced = |moved: u8| (0..40).map(move |i| 4 * i + u8::from(i == moved));
    for (a, b) in (0..40).flat_map(|a| (0..40).map(move |b| (a, b))) {
        assert_eq!(Dfa::set(&spaced(a).collect()) == Dfa::set(&spaced(b).collect()), a == b);
    }
}
