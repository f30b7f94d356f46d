//! Limits on what one operation may cost. They count states and steps, so results repeat.

/// Steps for each state of the budget. A step is about one range or one NFA state visited.
const STEPS_PER_STATE: usize = 256;
/// Steps that even the smallest budget has, since one class can have hundreds of ranges.
const FREE_STEPS: usize = 1 << 16;
/// Keeps the numbers of states and edges within 32 bits.
const MOST_STEPS: usize = 1 << 30;

/// How many states one operation may make, before minimisation.
///
/// The work is bounded in proportion, so a few states with huge sets behind them run out too.
///
/// ```
/// use lisa_automata::{Budget, Dfa};
///
/// let ab = Dfa::word("ab".chars());
/// assert!(ab.repeat(10, Some(10), Budget::new(100)).is_ok());
/// assert!(ab.repeat(99, Some(99), Budget::new(100)).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Budget {
    states: usize,
}

impl Budget {
    /// 100,000 states.
    pub const DEFAULT: Budget = Budget::new(100_000);

    /// A budget of so many states.
    pub const fn new(states: usize) -> Self {
        Budget { states }
    }

    /// The number of states.
    pub const fn states(self) -> usize {
        self.states
    }

    pub(crate) fn meter(self) -> Meter {
        let steps = self.states.saturating_mul(STEPS_PER_STATE).saturating_add(FREE_STEPS);
        Meter { budget: self, steps: steps.min(MOST_STEPS) }
    }
}

impl Default for Budget {
    fn default() -> Self {
        Budget::DEFAULT
    }
}

/// What ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The states of an automaton.
    States,
    /// The work that the states pay for.
    Work,
    /// The length of a pattern, of which each state pays for about one character, or for one range
    /// of a large class.
    Length,
    /// The nesting of a pattern, which is at most 400.
    Nesting,
}

/// An operation gave up, because it met its [`Budget`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the budget of {} states was hit{}", budget.states, match limit {
    Limit::States => "",
    Limit::Work => ": the operation needs more work than they allow",
    Limit::Length => ": the pattern would be longer than they allow",
    Limit::Nesting => ": the pattern would nest deeper than any budget allows",
})]
#[non_exhaustive]
pub struct BudgetExceeded {
    /// The budget that the operation had.
    pub budget: Budget,
    /// What ran out.
    pub limit: Limit,
}

pub(crate) type Budgeted<T> = Result<T, BudgetExceeded>;

/// What is left of a budget during one operation.
pub(crate) struct Meter {
    budget: Budget,
    steps: usize,
}

impl Meter {
    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Budgeted<()> {
        self.steps = self.steps.checked_sub(steps).ok_or(self.exceeded(Limit::Work))?;
        Ok(())
    }

    /// Pays for so many states or edges of an NFA, which take more room than a step does.
    pub(crate) fn spend_on_nfa(&mut self, parts: usize) -> Budgeted<()> {
        self.spend(parts.saturating_mul(8))
    }

    /// Checks that an automaton may have so many states.
    #[inline]
    pub(crate) fn admit(&self, states: usize) -> Budgeted<()> {
        if states > self.budget.states { Err(self.exceeded(Limit::States)) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn exceeded(&self, limit: Limit) -> BudgetExceeded {
        BudgetExceeded { budget: self.budget, limit }
    }
}
