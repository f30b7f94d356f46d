//! Every operation against sets of short words, on random automata over an alphabet of three.

use std::collections::BTreeSet;

use fastrand::Rng;
use lisa_automata::{Budget, Cardinality, Dfa, Limit, Nfa, Regex, State, Symbol, SymbolSet};

const BUDGET: Budget = Budget::DEFAULT;
const LONGEST: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Trit(u8);

impl Symbol for Trit {
    const LEAST: Self = Trit(0);
    const GREATEST: Self = Trit(2);

    fn successor(self) -> Option<Self> {
        (self.0 < 2).then_some(Trit(self.0 + 1))
    }

    fn predecessor(self) -> Option<Self> {
        self.0.checked_sub(1).map(Trit)
    }

    fn range_size(lo: Self, hi: Self) -> u64 {
        u8::range_size(lo.0, hi.0)
    }
}

type Word = Vec<Trit>;
type Sample = BTreeSet<Word>;

/// All short words, shortest first.
fn short_words() -> Vec<Word> {
    let spell =
        |length, n: u32| (0..length).rev().map(move |at| Trit((n / 3u32.pow(at) % 3) as u8));
    let of_length = |length| (0..3u32.pow(length)).map(move |n| spell(length, n).collect());
    (0..=LONGEST as u32).flat_map(of_length).collect()
}

fn sample(dfa: &Dfa<Trit>) -> Sample {
    short_words().into_iter().filter(|word| dfa.accepts(word.iter().copied())).collect()
}

/// A random language, and its short words as a search of the NFA's paths finds them.
fn random_language(random: &mut Rng) -> (Dfa<Trit>, Sample) {
    let (mut nfa, size) = (Nfa::new(), random.usize(1..7));
    let states: Vec<_> = (0..size).map(|_| nfa.add_state()).collect();
    let accepting: Vec<_> = states.iter().map(|_| random.u8(..3) == 0).collect();
    states.iter().for_each(|&state| nfa.set_accepting(state, accepting[state.index()]));
    nfa.add_start(states[0]);
    let mut moves = Vec::new();
    for _ in 0..random.usize(size..=3 * size) {
        let (from, to) = (states[random.usize(..size)], states[random.usize(..size)]);
        let lo = random.u8(..3);
        let hi = random.u8(lo..3);
        if random.u8(..6) == 0 {
            nfa.add_epsilon(from, to);
            moves.push((from, None, to));
        } else {
            nfa.add_edge(from, Trit(lo)..=Trit(hi), to);
            moves.extend((lo..=hi).map(|symbol| (from, Some(Trit(symbol)), to)));
        }
    }
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(states[0], Word::new())]);
    while let Some((state, word)) = pending.pop() {
        if word.len() <= LONGEST && seen.insert((state, word.clone())) {
            for &(_, symbol, to) in moves.iter().filter(|step| step.0 == state) {
                pending.push((to, word.iter().copied().chain(symbol).collect()));
            }
        }
    }
    let words =
        seen.into_iter().filter(|(state, _)| accepting[state.index()]).map(|(_, word)| word);
    (nfa.determinise(BUDGET).unwrap(), words.collect())
}

fn joined(a: &Sample, b: &Sample) -> Sample {
    let splits = |w: &Word| (0..=w.len()).any(|at| a.contains(&w[..at]) && b.contains(&w[at..]));
    short_words().into_iter().filter(splits).collect()
}

#[test]
fn operations_agree_with_sets_of_words() {
    let mut random = Rng::with_seed(1);
    let all: Sample = short_words().into_iter().collect();
    for _ in 0..300 {
        let ((a, in_a), (b, in_b)) = (random_language(&mut random), random_language(&mut random));
        assert_eq!(sample(&a), in_a);
        assert_eq!(sample(&a.union(&b, BUDGET).unwrap()), &in_a | &in_b);
        assert_eq!(sample(&a.intersection(&b, BUDGET).unwrap()), &in_a & &in_b);
        assert_eq!(sample(&a.difference(&b, BUDGET).unwrap()), &in_a - &in_b);
        assert_eq!(sample(&a.complement()), &all - &in_a);
        assert_eq!(sample(&a.concat(&b, BUDGET).unwrap()), joined(&in_a, &in_b));
        let backwards = in_a.iter().map(|word| word.iter().rev().copied().collect());
        assert_eq!(sample(&a.reverse(BUDGET).unwrap()), backwards.collect());

        let (min, max) = (random.u32(..3), random.bool().then(|| random.u32(..4)));
        let powers =
            std::iter::successors(Some(Sample::from([vec![]])), |p| Some(joined(p, &in_a)));
        let powers = powers.take(max.unwrap_or(LONGEST as u32) as usize + 1).skip(min as usize);
        assert_eq!(sample(&a.repeat(min, max, BUDGET).unwrap()), powers.flatten().collect());

        for (found, wanted) in [
            (a.subset_counterexample(&b, BUDGET), &in_a - &in_b),
            (a.equivalence_counterexample(&b, BUDGET), &in_a ^ &in_b),
            (a.common_word(&b, BUDGET), &in_a & &in_b),
        ] {
            let first = short_words().into_iter().find(|word| wanted.contains(word));
            assert_eq!(found.unwrap().filter(|word| word.len() <= LONGEST), first);
        }
    }
}

#[test]
fn measures_agree_with_sets_of_words() {
    let mut random = Rng::with_seed(2);
    for _ in 0..1000 {
        let (dfa, words) = random_language(&mut random);
        let in_order: Vec<_> = short_words().into_iter().filter(|w| words.contains(w)).collect();
        assert_eq!(dfa.words().take_while(|w| w.len() <= LONGEST).collect::<Vec<_>>(), in_order);
        // An NFA of six states accepts a short word if any, and only short ones if finitely many.
        assert_eq!(dfa.is_empty(), words.is_empty());
        assert_eq!(dfa.lengths().map(|lengths| lengths.min), in_order.first().map(Vec::len));
        let finite = dfa.words().all(|word| word.len() <= LONGEST);
        let count = Cardinality::Finite(words.len() as u128);
        assert_eq!(dfa.cardinality(), if finite { count } else { Cardinality::Infinite });
        let longest = in_order.last().map(Vec::len).filter(|_| finite);
        assert_eq!(dfa.lengths().and_then(|lengths| lengths.max), longest);
        assert_eq!(dfa.as_word(), words.first().filter(|_| finite && words.len() == 1).cloned());
        assert_eq!(dfa.is_total(), dfa.complement().is_empty());
    }
}

#[test]
fn one_language_has_one_automaton() {
    let mut random = Rng::with_seed(3);
    for _ in 0..2000 {
        let (a, b) = (random_language(&mut random).0, random_language(&mut random).0);
        let dfa = a.concat(&b, BUDGET).unwrap().difference(&b, BUDGET).unwrap();
        assert_eq!(dfa.reverse(BUDGET).unwrap().reverse(BUDGET).unwrap(), dfa);
        assert_eq!(dfa.complement().complement(), dfa);
        if dfa.state_count() < 12 {
            assert_eq!(dfa.to_regex(BUDGET).unwrap().to_dfa(BUDGET).unwrap(), dfa);
        }
        // Moore's refinement, symbol by symbol, tells all states apart.
        let mut classes: Vec<_> = dfa.states().map(|s| usize::from(dfa.is_accepting(s))).collect();
        for _ in dfa.states() {
            let next =
                |s: State| [0, 1, 2].map(|t| dfa.step(s, Trit(t)).map(|s| classes[s.index()]));
            let keys: Vec<_> = dfa.states().map(|s| (classes[s.index()], next(s))).collect();
            classes = keys.iter().map(|key| keys.iter().position(|k| k == key).unwrap()).collect();
        }
        assert_eq!(classes, (0..dfa.state_count()).collect::<Vec<_>>());
    }
}

#[test]
fn nested_repetitions_keep_their_counts() {
    let counts = || (0..4).flat_map(|min| [None, Some(min), Some(min + 1)].map(|max| (min, max)));
    for ((low, high), (min, max)) in counts().flat_map(|inner| counts().map(move |c| (inner, c))) {
        let dfa = Regex::word(['a']).repeat(low, high).repeat(min, max).to_dfa(BUDGET).unwrap();
        for length in 0..20 {
            let fits = |rounds| (rounds * low..=rounds * high.unwrap_or(20)).contains(&length);
            assert_eq!(dfa.accepts((0..length).map(|_| 'a')), (min..=max.unwrap_or(20)).any(fits));
        }
    }
}

#[test]
fn sets_agree_with_their_members() {
    let mut random = Rng::with_seed(4);
    let mut pick = || {
        let mut end = || random.u8(..8).wrapping_sub(4).wrapping_mul(random.u8(1..3));
        let ranges = [end()..=end(), end()..=end(), end()..=end()];
        (SymbolSet::from_ranges(ranges.clone()), ranges.into_iter().flatten().collect())
    };
    for _ in 0..500 {
        let ((a, in_a), (b, in_b)): ((_, BTreeSet<u8>), _) = (pick(), pick());
        assert!(a.iter().eq(in_a.iter().copied()) && a.len() == in_a.len() as u64);
        assert_eq!(a.union(&b), (&in_a | &in_b).into_iter().collect());
        assert_eq!(a.intersection(&b), (&in_a & &in_b).into_iter().collect());
        assert_eq!(a.difference(&b), (&in_a - &in_b).into_iter().collect());
        assert_eq!(a.is_subset(&b), in_a.is_subset(&in_b));
        assert!((0..=255).all(|byte| a.complement().contains(byte) != in_a.contains(&byte)));
    }
    assert_eq!(SymbolSet::<char>::all().len(), 0x110000 - 0x800);
    assert_eq!(SymbolSet::from_iter(['\u{d7ff}', '\u{e000}']).ranges().len(), 1);
}

#[test]
fn budgets_stop_what_would_explode() {
    let (a, any) = (Regex::word(['a']), Regex::set(SymbolSet::range('a'..='b')));
    let limit = |regex: Regex<char>| regex.to_dfa(BUDGET).unwrap_err().limit;
    let from_the_end = Regex::concat([any.repeat(0, None), a.clone(), any.repeat(30, Some(30))]);
    assert_eq!(limit(from_the_end), Limit::States);
    assert_eq!(limit(a.repeat(u32::MAX, None)), Limit::Work);
    // Few subsets, but huge ones.
    assert_eq!(limit(Regex::concat([any.repeat(0, None), a.repeat(50_000, None)])), Limit::Work);

    let cycle = |n| a.repeat(n, Some(n)).repeat(0, None).to_dfa(BUDGET).unwrap();
    assert!(cycle(31).union(&cycle(37), Budget::new(1000)).is_err());
    assert_eq!(cycle(31).union(&cycle(37), Budget::new(31 * 37)).unwrap().state_count(), 31 * 37);
    assert_eq!(cycle(31).is_subset(&cycle(37), Budget::new(40)), Ok(false));
    assert!(Dfa::word(['a']).repeat(0, Some(u32::MAX), BUDGET).is_err());
    assert_eq!(Dfa::word([7u8; 17]).cardinality(), Cardinality::Finite(1));
    let bytes = Dfa::set(&SymbolSet::<u8>::all()).repeat(16, Some(16), BUDGET).unwrap();
    assert_eq!(bytes.cardinality(), Cardinality::Huge);
}
