//! Trace partitioning (Rival and Mauborgne, 2007).
//!
//! A state maps traces to states of another domain, and stands for the union of those. Each holds
//! of executions whose latest turns fit its trace. A method has finitely many traces, so a widening
//! trace by trace ends.

use std::collections::BTreeMap;

use lisa_core::Answer;
use lisa_core::domain::{AbstractDomain, Describer, Frame, Invocation, Step};
use lisa_core::ir::{Cond, Edge, Operand, Var};
use lisa_core::lattice::{Lattice, Thresholds};

use super::trace::{Memory, Trace};
use super::wrapper::{Union, hull, member_by_member, merge, show_cases};

/// Keeps states of another domain apart by the latest branches taken, and by the first rounds of the
/// latest two loops. Each method has its own partitions, which end when it does.
///
/// ```
/// use lisa_domains::{TracePartitioning, default_domain};
///
/// let domain = TracePartitioning::new(default_domain()).branches(4).rounds(1).partitions(16);
/// let config = lisa_core::LisaConfig::new().domain(domain);
/// ```
#[derive(Clone, Debug)]
pub struct TracePartitioning<D> {
    inner: D,
    memory: Memory,
    partitions: usize,
}

impl<D: AbstractDomain> TracePartitioning<D> {
    /// Partitions of the states of `inner`, with the default bounds.
    pub fn new(inner: D) -> Self {
        TracePartitioning { inner, memory: Memory { branches: 3, rounds: 2 }, partitions: 8 }
    }

    /// How many of the latest branches tell states apart. A caught error counts as one. The default
    /// is 3.
    pub fn branches(mut self, count: usize) -> Self {
        self.memory.branches = count;
        self
    }

    /// How many rounds of a loop are kept apart from the later ones. The default is 2.
    pub fn rounds(mut self, count: u32) -> Self {
        self.memory.rounds = count;
        self
    }

    /// How many partitions may go along one edge. With more, the oldest turns are forgotten. The
    /// default is 8.
    pub fn partitions(mut self, count: usize) -> Self {
        self.partitions = count.max(1);
        self
    }

    /// Changes each trace, and joins the states whose traces are then the same.
    fn rekey(&self, frame: &Frame, state: &mut Partitions<D::State>, change: impl Fn(&mut Trace)) {
        for (mut trace, member) in std::mem::take(&mut state.0) {
            change(&mut trace);
            merge(&self.inner, frame, state.0.entry(trace).or_insert_with(Lattice::bottom), member);
        }
    }
}

/// A state of a [`TracePartitioning`]: a state that is not bottom for each of some traces.
#[derive(Clone, Debug)]
pub struct Partitions<S>(BTreeMap<Trace, S>);

impl<S: Lattice> Partitions<S> {
    /// The state of each partition.
    pub fn states(&self) -> impl Iterator<Item = &S> {
        self.0.values()
    }

    /// One partition for every path.
    fn whole(state: S) -> Self {
        Partitions((!state.is_bottom()).then(|| (Trace::default(), state)).into_iter().collect())
    }

    fn is_within_by_trace(&self, other: &Self) -> bool {
        self.0.iter().all(|(trace, own)| other.0.get(trace).is_some_and(|theirs| own.leq(theirs)))
    }

    fn grow(&mut self, other: &Self, with: impl Fn(&Trace, &mut S, &S) -> bool) -> bool {
        if self.is_top() {
            return false;
        }
        let mut has_grown = false;
        for (trace, theirs) in &other.0 {
            has_grown |= match self.0.get_mut(trace) {
                Some(own) => with(trace, own, theirs),
                None => self.0.insert(trace.clone(), theirs.clone()).is_none(),
            };
        }
        has_grown
    }
}

/// An execution can fit several traces, so states are never met trace by trace.
impl<S: Lattice> Lattice for Partitions<S> {
    fn top() -> Self {
        Self::whole(S::top())
    }

    fn bottom() -> Self {
        Partitions(BTreeMap::new())
    }

    fn is_top(&self) -> bool {
        self.0.get(&Trace::default()).is_some_and(S::is_top)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_empty()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_within_by_trace(other) || other.is_top()
    }

    fn join(&mut self, other: &Self) -> bool {
        self.grow(other, |_, own, theirs| own.join(theirs))
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.grow(other, |_, own, theirs| own.widen(theirs, thresholds))
    }

    fn narrow(&mut self, other: &Self) -> bool {
        if !other.is_within_by_trace(self) {
            return false;
        }
        let (count, mut has_shrunk) = (self.0.len(), false);
        self.0.retain(|trace, own| {
            other.0.get(trace).inspect(|theirs| has_shrunk |= own.narrow(theirs)).is_some()
        });
        has_shrunk || self.0.len() < count
    }
}

impl<S: Lattice> Union for Partitions<S> {
    type Member = S;

    fn members(&self) -> impl Iterator<Item = &S> {
        self.states()
    }

    fn change(&mut self, mut change: impl FnMut(&mut S)) {
        self.0.retain(|_, member| {
            change(member);
            !member.is_bottom()
        });
    }
}

impl<D: AbstractDomain> AbstractDomain for TracePartitioning<D> {
    type State = Partitions<D::State>;

    member_by_member!();

    fn retain(&self, frame: &Frame, state: &mut Self::State, is_live: &dyn Fn(Var) -> bool) {
        state.change(|member| self.inner.retain(frame, member, is_live));
    }

    fn observe(&self, frame: &Frame, state: &mut Self::State, step: Step) {
        state.change(|member| self.inner.observe(frame, member, step));
    }

    fn follow(&self, frame: &Frame, state: &mut Self::State, edge: Edge) {
        state.change(|member| self.inner.follow(frame, member, edge));
        self.rekey(frame, state, |trace| trace.follow(frame, edge, self.memory));
        while state.0.len() > self.partitions {
            let longest = state.0.keys().map(|trace| trace.0.len()).max().unwrap_or(1);
            self.rekey(frame, state, |trace| trace.keep_latest(longest - 1, |_| true));
        }
    }

    fn show(&self, frame: &Frame, state: &Self::State, out: &mut Describer) {
        let cases = state.0.iter().map(|(trace, one)| (trace.label(frame, self.memory, out), one));
        show_cases(&self.inner, frame, cases.collect(), out);
    }

    fn align(&self, frame: &Frame, known: &mut Self::State, new: &mut Self::State) -> bool {
        let mut has_grown = false;
        for (trace, new) in &mut new.0 {
            if let Some(known) = known.0.get_mut(trace) {
                has_grown |= self.inner.align(frame, known, new);
            }
        }
        has_grown
    }

    fn start(&self, frame: &Frame) -> Self::State {
        Partitions::whole(self.inner.start(frame))
    }

    fn enter(
        &self,
        caller: &Frame,
        state: &Self::State,
        arguments: &[Operand],
        callee: &Frame,
        shares_heap: bool,
    ) -> Self::State {
        let enter = |member| self.inner.enter(caller, member, arguments, callee, shares_heap);
        Partitions::whole(hull(&self.inner, callee, state.states().map(enter)))
    }

    fn exit(&self, frame: &Frame, state: &mut Self::State, outcome: Option<Var>) {
        state.change(|member| self.inner.exit(frame, member, outcome));
        self.rekey(frame, state, |trace| trace.0.clear());
    }

    fn leave(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        call: &Invocation,
        exit: &Self::State,
        outcome: Option<Var>,
    ) {
        let exit = hull(&self.inner, frame, exit.states().cloned());
        state.change(|member| self.inner.leave(frame, member, call, &exit, outcome));
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::facts::Range;
    use lisa_core::ir::Cfg;
    use lisa_core::laws::check_lattice;

    use super::super::trace::Turn;
    use super::*;

    #[test]
    fn obeys_the_laws() {
        let block = Cfg::new().entry();
        let (yes, no) = (Turn::Branch(block, true), Turn::Branch(block, false));
        let of = |all: &[(&[Turn], i64, i64)]| {
            let one =
                |&(turns, lo, hi): &(&[Turn], _, _)| (Trace(turns.into()), Range::new(lo, hi));
            Partitions(all.iter().map(one).collect())
        };
        check_lattice(&[
            of(&[(&[], 1, 9)]),
            of(&[(&[yes], 1, 1)]),
            of(&[(&[yes], 1, 4), (&[no], 6, 9)]),
            of(&[(&[yes], 1, i64::MAX), (&[no], 6, 6), (&[], 3, 3)]),
            of(&[(&[yes, Turn::Round(block, 1)], 0, 0), (&[Turn::Round(block, 3)], 2, 50)]),
            of(&[(&[], i64::MIN, i64::MAX), (&[no], 6, 6)]),
        ]);
    }
}
