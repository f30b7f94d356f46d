//! The iterates of a fixpoint, kept beside its result.
//!
//! The order, and each answer, are those of the current state alone, so the results are those of
//! the domain that is wrapped.

use std::sync::Arc;

use lisa_core::Answer;
use lisa_core::domain::{AbstractDomain, Describer, Frame, Invocation, Step};
use lisa_core::ir::{Cond, Edge, Operand, Var};
use lisa_core::lattice::{Lattice, Thresholds};

use super::wrapper::{Union, member_by_member};

/// Another domain, with the states that each loop head went through. A check reads them at the first
/// point of the head, as the [`HistoryState`] of [`Point::state`](lisa_core::check::Point::state).
/// It must be the outermost combinator, since only that one sees each step of the engine.
///
/// ```
/// use lisa_domains::{History, default_domain};
///
/// let config = lisa_core::LisaConfig::new().domain(History::new(default_domain()));
/// ```
#[derive(Clone, Debug)]
pub struct History<D> {
    inner: D,
}

impl<D: AbstractDomain> History<D> {
    /// Records the iterates of `inner`.
    pub fn new(inner: D) -> Self {
        History { inner }
    }
}

/// A state of a [`History`]. It stands for what its current state does.
#[derive(Clone, Debug)]
pub struct HistoryState<S> {
    current: S,
    /// At a loop head, each earlier iterate, and what was done to it to give the next.
    earlier: Option<Arc<Vec<(S, &'static str)>>>,
}

impl<S: Lattice> HistoryState<S> {
    fn of(current: S) -> Self {
        HistoryState { current, earlier: None }
    }

    /// The state of the domain that is wrapped.
    pub fn current(&self) -> &S {
        &self.current
    }

    /// At a loop head, its states from the first to the current one. Elsewhere there are none.
    /// [`AbstractDomain::parts`] takes each of them apart.
    pub fn iterates(&self) -> impl Iterator<Item = &S> {
        let all = self.earlier.iter();
        all.flat_map(|earlier| earlier.iter().map(|(state, _)| state).chain([&self.current]))
    }

    fn step(&mut self, other: &Self, how: &'static str, with: impl Fn(&mut S, &S) -> bool) -> bool {
        // The first block of a method can be a loop head, which only the way back shows.
        if self.earlier.is_none() && other.earlier.is_none() {
            return with(&mut self.current, &other.current);
        }
        let (before, earlier) = (self.current.clone(), self.earlier.get_or_insert_default());
        let has_changed = with(&mut self.current, &other.current);
        if has_changed && !before.is_bottom() {
            Arc::make_mut(earlier).push((before, how));
        }
        has_changed
    }
}

impl<S: Lattice> Lattice for HistoryState<S> {
    fn top() -> Self {
        Self::of(S::top())
    }

    fn bottom() -> Self {
        Self::of(S::bottom())
    }

    fn is_bottom(&self) -> bool {
        self.current.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.current.leq(&other.current)
    }

    fn join(&mut self, other: &Self) -> bool {
        self.step(other, "joined", S::join)
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.step(other, "widened", |own, theirs| own.widen(theirs, thresholds))
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.step(other, "met", S::meet)
    }

    fn lower_to(&mut self, lesser: Self) {
        self.step(&lesser, "met", |own, lesser| {
            !std::mem::replace(own, lesser.clone()).leq(lesser)
        });
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.step(other, "narrowed", S::narrow)
    }
}

impl<S: Lattice> Union for HistoryState<S> {
    type Member = S;

    fn members(&self) -> impl Iterator<Item = &S> {
        std::iter::once(&self.current)
    }

    /// The state is then past the loop head.
    fn change(&mut self, mut change: impl FnMut(&mut S)) {
        self.earlier = None;
        change(&mut self.current);
    }
}

impl<D: AbstractDomain> AbstractDomain for History<D> {
    type State = HistoryState<D::State>;

    member_by_member!();

    fn retain(&self, frame: &Frame, state: &mut Self::State, is_live: &dyn Fn(Var) -> bool) {
        self.inner.retain(frame, &mut state.current, is_live);
    }

    fn observe(&self, frame: &Frame, state: &mut Self::State, step: Step) {
        self.inner.observe(frame, &mut state.current, step);
    }

    fn follow(&self, frame: &Frame, state: &mut Self::State, edge: Edge) {
        self.inner.follow(frame, &mut state.current, edge);
        state.earlier = frame.is_loop_head(edge.to).then(Arc::default);
    }

    fn show(&self, frame: &Frame, state: &Self::State, out: &mut Describer) {
        self.inner.show(frame, &state.current, out);
        let steps = state.earlier.iter().flat_map(|earlier| earlier.iter());
        let hows = std::iter::once(String::new()).chain(steps.map(|(_, how)| format!(", {how}")));
        for ((number, how), iterate) in (1..).zip(hows).zip(state.iterates()) {
            out.case(format!("iterate {number}{how}"), |out| self.inner.show(frame, iterate, out));
        }
    }

    fn align(&self, frame: &Frame, known: &mut Self::State, new: &mut Self::State) -> bool {
        self.inner.align(frame, &mut known.current, &mut new.current)
    }

    fn start(&self, frame: &Frame) -> Self::State {
        HistoryState::of(self.inner.start(frame))
    }

    fn enter(
        &self,
        caller: &Frame,
        state: &Self::State,
        arguments: &[Operand],
        callee: &Frame,
        shares_heap: bool,
    ) -> Self::State {
        HistoryState::of(self.inner.enter(caller, &state.current, arguments, callee, shares_heap))
    }

    fn exit(&self, frame: &Frame, state: &mut Self::State, outcome: Option<Var>) {
        state.change(|current| self.inner.exit(frame, current, outcome));
    }

    fn leave(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        call: &Invocation,
        exit: &Self::State,
        outcome: Option<Var>,
    ) {
        state.change(|current| self.inner.leave(frame, current, call, &exit.current, outcome));
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::facts::Range;
    use lisa_core::laws::check_lattice;

    use super::*;

    fn at_head(lo: i64, hi: i64) -> HistoryState<Range> {
        HistoryState { current: Range::new(lo, hi), earlier: Some(Arc::default()) }
    }

    #[test]
    fn obeys_the_laws() {
        let elsewhere = HistoryState::of(Range::new(2, 50));
        check_lattice(&[at_head(1, 1), at_head(1, 9), at_head(5, i64::MAX), elsewhere]);
    }

    #[test]
    fn records_only_the_steps_that_change_it() {
        let mut state = at_head(1, 1);
        [at_head(2, 2), at_head(1, 2), at_head(3, 3)].iter().for_each(|new| _ = state.join(new));
        let iterates: Vec<Range> = state.iterates().copied().collect();
        assert_eq!(iterates, [Range::new(1, 1), Range::new(1, 2), Range::new(1, 3)]);
    }
}
