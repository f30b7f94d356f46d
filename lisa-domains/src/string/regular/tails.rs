//! The widening of automata: states that agree on their next few symbols become one.

use lisa_automata::{Dfa, Nfa, State, Symbol, SymbolSet};
use rustc_hash::FxHashMap;

use crate::string::language::BUDGET;

/// Merges the states from which the same words of up to `depth` symbols can be read. The states
/// before the first choice stay apart: they have not grown, so nothing is gained by a guess there.
pub(super) fn merge<S: Symbol>(automaton: &Dfa<S>, depth: usize) -> Option<Dfa<S>> {
    let mut classes: Vec<_> =
        automaton.states().map(|s| automaton.is_accepting(s).into()).collect();
    let mut state = automaton.start();
    while let [only] = automaton.edges(state)
        && only.lo == only.hi
        && !automaton.is_accepting(state)
    {
        classes[state.index()] = 2 + state.index();
        state = only.to;
    }
    for _ in 0..depth {
        let mut numbers = FxHashMap::default();
        let number = |state: State| {
            let mut ways = std::collections::BTreeMap::new();
            for (to, symbols) in automaton.successors(state) {
                let all = ways.entry(classes[to.index()]).or_insert_with(SymbolSet::empty);
                *all = all.union(&symbols);
            }
            let next = numbers.len();
            *numbers.entry((classes[state.index()], ways)).or_insert(next)
        };
        classes = automaton.states().map(number).collect();
    }
    let mut nfa = Nfa::new();
    (0..=*classes.iter().max()?).for_each(|_| _ = nfa.add_state());
    let merged = |state: State| State::new(classes[state.index()]);
    nfa.add_start(merged(automaton.start()));
    for state in automaton.states() {
        nfa.set_accepting(merged(state), automaton.is_accepting(state));
        for edge in automaton.edges(state) {
            nfa.add_edge(merged(state), edge.range(), merged(edge.to));
        }
    }
    nfa.determinise(BUDGET).ok()
}

#[cfg(test)]
mod tests {
    use lisa_automata::java::Pattern;

    use super::*;

    fn language(pattern: &str) -> Dfa<u16> {
        Pattern::parse(pattern).unwrap().language(BUDGET).unwrap()
    }

    #[test]
    fn a_repeated_end_becomes_a_loop_and_the_start_stays() {
        assert_eq!(merge(&language("ababab(,x){0,4}"), 2), Some(language("ababab(,x)*")));
    }

    #[test]
    fn states_that_differ_within_the_depth_stay_apart() {
        assert_eq!(merge(&language("xabc|yabd"), 3), Some(language("xabc|yabd")));
        assert_eq!(merge(&language("xabc|yabd"), 2), Some(language("[xy]ab[cd]")));
    }
}
