//! Bounded non-redundant sets of whole states (Bagnara, Hill and Zaffanella, 2006).
//!
//! A set stands for the union of its members, and is below another if each of its members is below
//! one of the other's.

use lisa_core::Answer;
use lisa_core::domain::{AbstractDomain, Describer, Frame, Invocation, Step};
use lisa_core::ir::{Cond, Edge, Operand, Var};
use lisa_core::lattice::{Lattice, Thresholds};

use super::wrapper::{Union, hull, member_by_member, show_cases};

/// Keeps up to `N` states of another domain apart where paths meet.
///
/// ```
/// use lisa_domains::{Powerset, default_domain};
///
/// let domain = Powerset::new(default_domain()).at_most::<8>();
/// let config = lisa_core::LisaConfig::new().domain(domain);
/// ```
#[derive(Clone, Debug)]
pub struct Powerset<D, const N: usize = 4> {
    inner: D,
}

impl<D: AbstractDomain> Powerset<D> {
    /// Sets of up to four states of `inner`.
    pub fn new(inner: D) -> Self {
        Powerset { inner }
    }

    /// Sets of up to `N` states instead.
    pub fn at_most<const N: usize>(self) -> Powerset<D, N> {
        const { assert!(N > 0, "a set needs room for one state") };
        Powerset { inner: self.inner }
    }
}

/// A state of a [`Powerset`]: the union of up to `N` states, none of which is bottom.
///
/// A statement can make one member cover another, which is then dropped at the end of the block.
#[derive(Clone, Debug)]
pub struct PowersetState<S, const N: usize = 4>(Vec<S>);

impl<S: Lattice, const N: usize> PowersetState<S, N> {
    /// The members.
    pub fn states(&self) -> &[S] {
        &self.0
    }

    fn covers(&self, state: &S) -> bool {
        state.is_bottom() || self.0.iter().any(|member| state.leq(member))
    }

    /// Takes out a member whose join with `state` is least, which is the one that loses least by it.
    fn take_nearest(&mut self, state: &S) -> Option<S> {
        let joins = self.0.iter().enumerate().map(|(position, member)| {
            let mut join = member.clone();
            join.join(state);
            (position, join)
        });
        let is_below = |a: &S, b: &S| a.leq(b) && !b.leq(a);
        let least = |best: (usize, S), next: (usize, S)| match is_below(&next.1, &best.1) {
            true => next,
            false => best,
        };
        let (position, _) = joins.rev().reduce(least)?;
        Some(self.0.remove(position))
    }

    /// Adds a state that no member covers, in place of those that it covers.
    fn insert(&mut self, mut state: S) {
        self.0.retain(|member| !member.leq(&state));
        if self.0.len() >= N
            && let Some(nearest) = self.take_nearest(&state)
        {
            state.join(&nearest);
            self.0.retain(|member| !member.leq(&state));
        }
        self.0.push(state);
    }

    fn drop_redundant(&mut self) {
        if self.0.len() > 1 {
            *self = std::mem::take(&mut self.0).into_iter().collect();
        }
    }
}

/// The least set that the bound allows.
impl<S: Lattice, const N: usize> FromIterator<S> for PowersetState<S, N> {
    fn from_iter<I: IntoIterator<Item = S>>(states: I) -> Self {
        let mut set = Self::bottom();
        for state in states {
            if !set.covers(&state) {
                set.insert(state);
            }
        }
        set
    }
}

impl<S: Lattice, const N: usize> Lattice for PowersetState<S, N> {
    fn top() -> Self {
        PowersetState(vec![S::top()])
    }

    fn bottom() -> Self {
        PowersetState(Vec::new())
    }

    fn is_bottom(&self) -> bool {
        self.0.is_empty()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.iter().all(|member| other.covers(member))
    }

    fn join(&mut self, other: &Self) -> bool {
        let mut has_grown = false;
        for state in &other.0 {
            if !self.covers(state) {
                self.insert(state.clone());
                has_grown = true;
            }
        }
        has_grown
    }

    /// Each new state widens the nearest member. No member is added, so the chain ends when those
    /// of the members do.
    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        if self.is_bottom() {
            return self.join(other);
        }
        let mut has_grown = false;
        for state in &other.0 {
            if !self.covers(state)
                && let Some(mut nearest) = self.take_nearest(state)
            {
                nearest.widen(state, thresholds);
                self.insert(nearest);
                has_grown = true;
            }
        }
        has_grown
    }

    /// Each member is narrowed by the states that it covers, and dropped if there is none.
    fn narrow(&mut self, other: &Self) -> bool {
        if !other.leq(self) {
            return false;
        }
        let mut has_shrunk = false;
        self.0.retain_mut(|member| {
            let mut covered = other.0.iter().filter(|state| state.leq(member));
            let Some(mut lesser) = covered.next().cloned() else {
                has_shrunk = true;
                return false;
            };
            covered.for_each(|state| _ = lesser.join(state));
            has_shrunk |= lesser.leq(member) && member.narrow(&lesser);
            true
        });
        self.drop_redundant();
        has_shrunk
    }
}

impl<S: Lattice, const N: usize> Union for PowersetState<S, N> {
    type Member = S;

    fn members(&self) -> impl Iterator<Item = &S> {
        self.0.iter()
    }

    fn change(&mut self, mut change: impl FnMut(&mut S)) {
        self.0.retain_mut(|member| {
            change(member);
            !member.is_bottom()
        });
    }
}

impl<D: AbstractDomain, const N: usize> Powerset<D, N> {
    /// Gives each state the cells of `hull`, and says whether any then covers more.
    fn reshape(&self, frame: &Frame, states: &mut [D::State], hull: &D::State) -> bool {
        let align = |state| self.inner.align(frame, state, &mut hull.clone());
        states.iter_mut().map(align).fold(false, |any, has_grown| any | has_grown)
    }
}

impl<D: AbstractDomain, const N: usize> AbstractDomain for Powerset<D, N> {
    type State = PowersetState<D::State, N>;

    member_by_member!();

    fn retain(&self, frame: &Frame, state: &mut Self::State, is_live: &dyn Fn(Var) -> bool) {
        state.change(|member| self.inner.retain(frame, member, is_live));
        state.drop_redundant();
    }

    fn observe(&self, frame: &Frame, state: &mut Self::State, step: Step) {
        state.change(|member| self.inner.observe(frame, member, step));
    }

    fn follow(&self, frame: &Frame, state: &mut Self::State, edge: Edge) {
        state.change(|member| self.inner.follow(frame, member, edge));
        state.drop_redundant();
    }

    fn show(&self, frame: &Frame, state: &Self::State, out: &mut Describer) {
        let mut state = state.clone();
        state.drop_redundant();
        let cases = (1..).zip(&state.0).map(|(number, member)| (format!("case {number}"), member));
        show_cases(&self.inner, frame, cases.collect(), out);
    }

    /// A join or a widening may put any two members together, so all are given the same cells.
    fn align(&self, frame: &Frame, known: &mut Self::State, new: &mut Self::State) -> bool {
        if let ([known], [new]) = (&mut known.0[..], &mut new.0[..]) {
            return self.inner.align(frame, known, new);
        }
        let hull = hull(&self.inner, frame, known.0.iter().chain(&new.0).cloned());
        self.reshape(frame, &mut new.0, &hull);
        self.reshape(frame, &mut known.0, &hull)
    }

    fn start(&self, frame: &Frame) -> Self::State {
        [self.inner.start(frame)].into_iter().collect()
    }

    /// The callee starts in one state, so that each way in which it ends holds for each member.
    fn enter(
        &self,
        caller: &Frame,
        state: &Self::State,
        arguments: &[Operand],
        callee: &Frame,
        shares_heap: bool,
    ) -> Self::State {
        let enter = |member| self.inner.enter(caller, member, arguments, callee, shares_heap);
        [hull(&self.inner, callee, state.0.iter().map(enter))].into_iter().collect()
    }

    fn exit(&self, frame: &Frame, state: &mut Self::State, outcome: Option<Var>) {
        state.change(|member| self.inner.exit(frame, member, outcome));
        state.drop_redundant();
    }

    fn leave(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        call: &Invocation,
        exit: &Self::State,
        outcome: Option<Var>,
    ) {
        let mut after = Vec::new();
        for exit in &exit.0 {
            let mut state = state.clone();
            state.change(|member| self.inner.leave(frame, member, call, exit, outcome));
            after.append(&mut state.0);
        }
        if after.len() > N {
            let hull = hull(&self.inner, frame, after.iter().cloned());
            self.reshape(frame, &mut after, &hull);
        }
        *state = after.into_iter().collect();
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::facts::Range;
    use lisa_core::laws::check_lattice;

    use super::*;

    type Set = PowersetState<Range, 3>;

    fn set(ranges: &[(i64, i64)]) -> Set {
        ranges.iter().map(|&(lo, hi)| Range::new(lo, hi)).collect()
    }

    #[test]
    fn obeys_the_laws() {
        check_lattice(&[
            set(&[(1, 1)]),
            set(&[(1, 1), (5, 6)]),
            set(&[(1, 6)]),
            set(&[(2, 5), (4, 9)]),
            set(&[(-9, -3), (5, 5), (20, 200)]),
            set(&[(i64::MIN, -1), (3, i64::MAX)]),
        ]);
    }

    #[test]
    fn holds_no_member_that_another_covers() {
        assert_eq!(set(&[(2, 3), (7, 7), (1, 4), (7, 7)]).0, [Range::exactly(7), Range::new(1, 4)]);
    }

    #[test]
    fn joins_neighbours_when_it_is_full() {
        let full = set(&[(30, 30), (10, 10), (20, 20), (31, 31)]);
        assert_eq!(full.0, [Range::exactly(10), Range::exactly(20), Range::new(30, 31)]);
    }

    #[test]
    fn widening_ends_on_ever_new_members() {
        let mut known = set(&[(1, 1), (3, 3)]);
        let grows = |&n: &i64| known.widen(&set(&[(n, n), (-n, -n)]), &Thresholds::default());
        assert!((2..1000).map(|n| n * n * n * n * n * n).filter(grows).count() < 10);
    }
}
