//! Concatenation, repetition and reversal, which go through an NFA.

use crate::{Budget, BudgetExceeded, Dfa, Nfa, Symbol};

impl<S: Symbol> Dfa<S> {
    /// A word of this language and then one of `other`.
    pub fn concat(&self, other: &Self, budget: Budget) -> Result<Self, BudgetExceeded> {
        if other.is_epsilon() || self.is_empty() {
            return Ok(self.clone());
        }
        if self.is_epsilon() || other.is_empty() {
            return Ok(other.clone());
        }
        let mut nfa = Nfa::new();
        let (first, second) = (nfa.add_dfa(self), nfa.add_dfa(other));
        nfa.add_start(first.start());
        self.accepting_states().for_each(|end| nfa.add_epsilon(first.of(end), second.start()));
        other.accepting_states().for_each(|end| nfa.set_accepting(second.of(end), true));
        nfa.determinise(budget)
    }

    /// From `min` to `max` words of this language in a row; `None` is no limit. If `max` is less
    /// than `min` there is no such word.
    pub fn repeat(
        &self,
        min: u32,
        max: Option<u32>,
        budget: Budget,
    ) -> Result<Self, BudgetExceeded> {
        if max.is_some_and(|max| max < min) {
            return Ok(Self::empty());
        }
        let min = if self.is_accepting(self.start()) { 0 } else { min };
        if self.edge_count() == 0 {
            return Ok(if min == 0 { Self::epsilon() } else { Self::empty() });
        }
        let mut meter = budget.meter();
        let nfa = Nfa::between(|nfa, start, end| {
            nfa.add_repetition((start, end), (min, max), |nfa, from, to| {
                meter.spend_on_nfa(self.state_count() + self.edge_count())?;
                nfa.add_language(from, self, to);
                Ok(())
            })
        })?;
        nfa.determinise(budget)
    }

    /// Every word backwards.
    pub fn reverse(&self, budget: Budget) -> Result<Self, BudgetExceeded> {
        let mut nfa = Nfa::new();
        self.states().for_each(|_| _ = nfa.add_state());
        for state in self.states() {
            self.edges(state).iter().for_each(|edge| nfa.add_edge(edge.to, edge.range(), state));
        }
        self.accepting_states().for_each(|state| nfa.add_start(state));
        nfa.set_accepting(self.start(), true);
        nfa.determinise(budget)
    }
}
