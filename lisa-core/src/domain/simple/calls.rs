//! How the composed domain carries a state into a callee, and its result back.
//!
//! Cells have the same names on both sides. Arguments cross as [`Cell::Passed`], which keeps what a
//! relational domain knows of them, and a return is a meet of what each side knows.

use smallvec::SmallVec;

use super::{SimpleAbstractDomain, State};
use crate::domain::implications::Implications;
use crate::domain::{AbstractDomain, Cell, Cells, Frame, HeapDomain, Invocation, ValueDomain};
use crate::facts::Facts;
use crate::ir::{Cmp, Cond, Operand, Var};
use crate::lattice::Lattice;
use crate::program::Kind;

type Passed = SmallVec<[Var; 6]>;

impl<H: HeapDomain, V: ValueDomain, T: ValueDomain> SimpleAbstractDomain<H, V, T> {
    /// Gives each value the name under which it crosses a call, unless it is `None`.
    fn pass(
        &self,
        frame: &Frame,
        state: &mut State<H, V, T>,
        values: impl Iterator<Item = Option<Operand>>,
    ) -> Passed {
        let (_, mut names) = self.split(frame, state);
        let name = |(position, value): (u32, Option<Operand>)| {
            let kind = match value? {
                Operand::Var(var) => frame.kind(var),
                Operand::Const(constant) => constant.kind(),
            };
            let name = frame.name(Cell::Passed(position, kind));
            names.copy(name, value?);
            Some(name)
        };
        (0..).zip(values).filter_map(name).collect()
    }

    fn keep_only(&self, state: &mut State<H, V, T>, mut kept: Vec<Var>) {
        kept.sort_unstable();
        state.implications = Implications::top();
        self.names.retain(&mut state.names, &|name| kept.binary_search(&name.owner()).is_ok());
    }

    pub(super) fn pass_in(
        &self,
        caller: &Frame,
        mut state: State<H, V, T>,
        arguments: &[Operand],
        callee: &Frame,
        shares_heap: bool,
    ) -> State<H, V, T> {
        let passed = self.pass(caller, &mut state, arguments.iter().copied().map(Some));
        let mut kept = Vec::new();
        match shares_heap {
            true => kept = self.heap.enter(caller, &mut state.heap, arguments),
            false => state.heap = H::State::top(),
        }
        kept.extend(&passed);
        self.keep_only(&mut state, kept);
        let (_, mut names) = self.split(callee, &mut state);
        for (formal, name) in callee.body().arguments().zip(passed) {
            names.copy(formal, name.into());
            names.forget(name);
        }
        state
    }

    pub(super) fn pass_out(&self, frame: &Frame, state: &mut State<H, V, T>, outcome: Option<Var>) {
        let body = frame.body();
        let unchanged =
            body.arguments().map(|var| body.is_fixed_argument(var).then_some(var.into()));
        let passed = self.pass(frame, state, unchanged);
        let mut kept = self.heap.exit(frame, &mut state.heap, outcome);
        kept.extend(passed.into_iter().chain(outcome));
        self.keep_only(state, kept);
    }

    pub(super) fn take_back(
        &self,
        frame: &Frame,
        state: &mut State<H, V, T>,
        call: &Invocation,
        exit: &State<H, V, T>,
        outcome: Option<Var>,
    ) {
        if let Some(outcome) = outcome {
            self.assign_unknown(frame, state, outcome, &Facts::unknown());
        }
        let passed = self.pass(frame, state, call.arguments.iter().copied().map(Some));
        let crossing: Passed = passed.iter().copied().chain(outcome).collect();
        let (heap, mut names) = self.split(frame, state);
        names.other = Some((&exit.names, &crossing));
        self.heap.leave(frame, heap, call, (&exit.heap, outcome), &mut names);
        names.take(&[]);

        // What the callee found out about an argument holds of its copies too.
        for (&name, argument) in passed.iter().zip(call.arguments) {
            let kind = frame.kind(name);
            if let Operand::Var(var) = *argument
                && (kind.is_integer() || kind == Kind::Ref)
                && !state.is_bottom()
                && self.facts(frame, state, name) != self.facts(frame, state, var)
            {
                // The heap does not follow `name`, and would take it for some other object.
                let same = Cond::Compare(Cmp::Eq, kind, var.into(), name.into());
                self.assume_of_values(frame, state, &same, 0);
            }
        }
        let (_, mut names) = self.split(frame, state);
        passed.into_iter().for_each(|name| names.forget(name));
    }

    pub(super) fn adopt(
        &self,
        frame: &Frame,
        state: &mut State<H, V, T>,
        other: &State<H, V, T>,
    ) -> bool {
        let (heap, mut names) = self.split(frame, state);
        names.other = Some((&other.names, &[]));
        self.heap.adopt(frame, heap, &other.heap, &mut names)
    }
}
