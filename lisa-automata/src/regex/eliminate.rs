//! From an automaton to an expression, by eliminating states.
//!
//! The result depends much on the automaton, so up to three are tried and the shortest result is
//! kept: the DFA, the mirror image of the DFA of the reversed words, and an untangled NFA.

use std::collections::{BTreeMap, BTreeSet};

use super::untangle::untangle;
use super::{MAX_NESTING, Regex, factor};
use crate::budget::{Budgeted, Meter};
use crate::{Budget, BudgetExceeded, Dfa, Limit, State, Symbol, SymbolSet};

/// All the symbols that lead from one state to another.
pub(super) type Arrow<S> = (State, SymbolSet<S>, State);

/// An automaton whose edges are expressions.
struct Graph<S> {
    leaving: Vec<BTreeMap<usize, Regex<S>>>,
    entering: Vec<BTreeSet<usize>>,
    loops: Vec<Regex<S>>,
    longest: usize,
    meter: Meter,
}

impl<S: Symbol> Graph<S> {
    fn connect(&mut self, from: usize, label: Regex<S>, to: usize) -> Budgeted<()> {
        let slot = if from == to {
            &mut self.loops[from]
        } else {
            self.entering[to].insert(from);
            self.leaving[from].entry(to).or_insert_with(Regex::empty)
        };
        *slot = if slot.is_empty() { label } else { factor::union(slot, &label, &mut self.meter)? };
        if slot.depth() > MAX_NESTING {
            return Err(self.meter.exceeded(Limit::Nesting));
        }
        if slot.size() > self.longest {
            return Err(self.meter.exceeded(Limit::Length));
        }
        Ok(())
    }

    /// How much text eliminating a state would add, and then how much it would move.
    fn cost(&mut self, state: usize) -> Budgeted<(usize, usize)> {
        let (ins, outs) = (self.entering[state].len(), self.leaving[state].len());
        self.meter.spend(4 * (ins + outs))?;
        let before: usize =
            self.entering[state].iter().map(|&s| self.leaving[s][&state].size()).sum();
        let after: usize = self.leaving[state].values().map(Regex::size).sum();
        let around = if self.loops[state].is_empty() { 0 } else { self.loops[state].size() };
        let copies = [(before, outs), (after, ins), (around, ins.saturating_mul(outs))];
        let added = copies.map(|(size, times)| size.saturating_mul(times.saturating_sub(1)));
        Ok((added.into_iter().fold(0, usize::saturating_add), before + after + around))
    }

    /// Leads every path around a state, and gives its neighbours.
    fn bypass(&mut self, state: usize) -> Budgeted<Vec<usize>> {
        let sources = std::mem::take(&mut self.entering[state]);
        let targets = std::mem::take(&mut self.leaving[state]);
        let around = self.loops[state].repeat(0, None);
        targets.keys().for_each(|&to| _ = self.entering[to].remove(&state));
        for &from in &sources {
            let Some(before) = self.leaving[from].remove(&state) else { continue };
            for (&to, after) in &targets {
                let label = factor::concat([&before, &around, after], &mut self.meter)?;
                self.connect(from, label, to)?;
            }
        }
        Ok(sources.into_iter().chain(targets.into_keys()).collect())
    }
}

/// The words that lead from one of `starts` to one of `ends`.
fn eliminate<S: Symbol>(
    states: usize,
    arrows: impl IntoIterator<Item = Arrow<S>>,
    (starts, ends): (&[State], &[State]),
    longest: usize,
    budget: Budget,
) -> Budgeted<Regex<S>> {
    let (source, sink) = (states, states + 1);
    let mut graph = Graph {
        leaving: vec![BTreeMap::new(); states + 2],
        entering: vec![BTreeSet::new(); states + 2],
        loops: vec![Regex::empty(); states + 2],
        longest,
        meter: budget.meter(),
    };
    for (from, symbols, to) in arrows {
        graph.connect(from.index(), Regex::set(symbols), to.index())?;
    }
    starts.iter().try_for_each(|start| graph.connect(source, Regex::epsilon(), start.index()))?;
    ends.iter().try_for_each(|end| graph.connect(end.index(), Regex::epsilon(), sink))?;

    let mut costs = (0..states).map(|state| graph.cost(state)).collect::<Budgeted<Vec<_>>>()?;
    let mut queue: BTreeSet<_> = costs.iter().copied().zip(0..).collect();
    while let Some((_, state)) = queue.pop_first() {
        for neighbour in graph.bypass(state)?.into_iter().filter(|&other| other < states) {
            queue.remove(&(costs[neighbour], neighbour));
            costs[neighbour] = graph.cost(neighbour)?;
            queue.insert((costs[neighbour], neighbour));
        }
    }
    Ok(graph.leaving[source].remove(&sink).unwrap_or_else(Regex::empty))
}

impl<S: Symbol> Dfa<S> {
    /// An expression for this language, simplified for a person to read.
    pub fn to_regex(&self, budget: Budget) -> Result<Regex<S>, BudgetExceeded> {
        // A label may shrink again as it is factored, but not by much.
        let longest = |best: &Budgeted<Regex<S>>| match best {
            Ok(best) => 2 * best.size() + 16,
            Err(_) => budget.states().saturating_add(1 << 10),
        };
        // A level of nesting is as hard to read as a few more characters.
        let weight = |regex: &Regex<S>| regex.size() + 4 * regex.depth();
        let shorter = |best: Budgeted<Regex<S>>, next: Budgeted<Regex<S>>| match (&best, &next) {
            (Ok(best), Ok(better)) if weight(better) < weight(best) => next,
            (Err(_), Ok(_)) => next,
            _ => best,
        };
        let (states, start) = (self.state_count(), [self.start()]);
        let ends: Vec<_> = self.accepting_states().collect();
        let mut best = Err(budget.meter().exceeded(Limit::Length));
        best = eliminate(states, self.arrows(), (&start, &ends), longest(&best), budget);

        if let Ok(Some(arrows)) = untangle(self, budget) {
            let next = eliminate(states, arrows, (&start, &ends), longest(&best), budget);
            best = shorter(best, next);
        }
        if let Ok(mirror) = self.reverse(Budget::new(budget.states().min(2 * states + 8))) {
            let arrows = mirror.arrows().map(|(from, symbols, to)| (to, symbols, from));
            let starts: Vec<_> = mirror.accepting_states().collect();
            let next =
                eliminate(mirror.state_count(), arrows, (&starts, &start), longest(&best), budget);
            best = shorter(best, next);
        }
        best
    }

    pub(super) fn arrows(&self) -> impl Iterator<Item = Arrow<S>> + '_ {
        let from = |from| self.successors(from).map(move |(to, symbols)| (from, symbols, to));
        self.states().flat_map(from)
    }
}
