//! Undoes what determinisation does to `.*word`: the edges that fall back after a false start.
//!
//! A state may loop on a symbol if reading it loses no word. Once it does, many edges are
//! redundant, and each is dropped if the language stays the same without it.

use rustc_hash::FxHashSet;

use super::eliminate::Arrow;
use crate::budget::{Budgeted, Meter};
use crate::minimise::minimise;
use crate::{Budget, Dfa, Nfa, State, Symbol, SymbolSet, subsets};

/// Whether every word accepted from `small` is accepted from `large`.
fn included<S: Symbol>(
    dfa: &Dfa<S>,
    small: State,
    large: State,
    meter: &mut Meter,
) -> Budgeted<bool> {
    let mut seen = FxHashSet::default();
    let mut pairs = vec![(small, large)];
    while let Some((a, b)) = pairs.pop() {
        meter.spend(8 + dfa.edges(a).len() + dfa.edges(b).len())?;
        let mut holds = !dfa.is_accepting(a) || dfa.is_accepting(b);
        dfa.compare_edges((a, b), |_, _, a, b| match (a, b) {
            (Some(_), None) => holds = false,
            (Some(a), Some(b)) if a != b && seen.insert((a, b)) => pairs.push((a, b)),
            _ => {}
        });
        if !holds {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Other edges for the states of a DFA that give the same language, if any are worth trying.
pub(super) fn untangle<S: Symbol>(dfa: &Dfa<S>, budget: Budget) -> Budgeted<Option<Vec<Arrow<S>>>> {
    if dfa.is_finite() {
        return Ok(None);
    }
    let mut meter = budget.meter();
    let mut arrows: Vec<_> = dfa.arrows().collect();
    let mut widened = false;
    for leaving in arrows.chunk_by_mut(|a, b| a.0 == b.0) {
        let Some(own) = leaving.iter().position(|(from, _, to)| from == to) else { continue };
        let mut harmless = SymbolSet::empty();
        for (from, symbols, to) in &*leaving {
            if included(dfa, *from, *to, &mut meter)? {
                harmless = harmless.union(symbols);
            }
        }
        widened |= harmless != leaving[own].1;
        leaving[own].1 = harmless;
    }
    if !widened {
        return Ok(None);
    }

    // The first edge into a state is on a shortest way there, and is kept. Loops are tried last.
    let mut reached = FxHashSet::from_iter([dfa.start()]);
    let mut doubtful: Vec<_> =
        (0..arrows.len()).filter(|&i| !reached.insert(arrows[i].2)).collect();
    doubtful.sort_by_key(|&i| (arrows[i].0 == arrows[i].2, std::cmp::Reverse(i)));
    for arrow in doubtful {
        let symbols = std::mem::take(&mut arrows[arrow].1);
        let mut nfa = Nfa::from(dfa);
        nfa.edges.clear();
        arrows.iter().for_each(|(from, symbols, to)| nfa.add_set(*from, symbols, *to));
        meter.spend_on_nfa(nfa.state_count() + nfa.edges.len())?;
        if minimise(&subsets::construct(&nfa, &mut meter, |_| {})?) != *dfa {
            arrows[arrow].1 = symbols;
        }
    }
    arrows.retain(|arrow| !arrow.1.is_empty());
    Ok(Some(arrows))
}
