//! What the combinators of whole states share: each holds states of the domain that it wraps, and
//! stands for their union.

use std::any::Any;

use lisa_core::domain::{AbstractDomain, Describer, Frame};
use lisa_core::lattice::Lattice;

/// A state that stands for the union of its members.
pub(super) trait Union {
    type Member: Lattice;

    fn members(&self) -> impl Iterator<Item = &Self::Member>;

    /// Changes each member, any of which may become bottom.
    fn change(&mut self, change: impl FnMut(&mut Self::Member));
}

/// Joins `new` into `known`, once they name the same cells.
pub(super) fn merge<D: AbstractDomain>(
    domain: &D,
    frame: &Frame,
    known: &mut D::State,
    mut new: D::State,
) {
    if known.is_bottom() {
        *known = new;
    } else if !new.is_bottom() {
        domain.align(frame, known, &mut new);
        known.join(&new);
    }
}

/// One state that covers all of `states`.
pub(super) fn hull<D: AbstractDomain>(
    domain: &D,
    frame: &Frame,
    states: impl IntoIterator<Item = D::State>,
) -> D::State {
    let mut hull = D::State::bottom();
    states.into_iter().for_each(|state| merge(domain, frame, &mut hull, state));
    hull
}

/// Shows what all the cases have in common, and then each of them if there are several.
pub(super) fn show_cases<D: AbstractDomain>(
    domain: &D,
    frame: &Frame,
    cases: Vec<(String, &D::State)>,
    out: &mut Describer,
) {
    let common = hull(domain, frame, cases.iter().map(|&(_, state)| state.clone()));
    domain.show(frame, &common, out);
    if cases.len() > 1 {
        for (label, state) in cases {
            out.case(label, |out| domain.show(frame, state, out));
        }
    }
}

/// The only member and its parts. One of several members would not hold of every execution.
pub(super) fn parts<'s, D: AbstractDomain>(
    domain: &D,
    state: &'s impl Union<Member = D::State>,
) -> Vec<&'s dyn Any> {
    let mut members = state.members();
    let (Some(only), None) = (members.next(), members.next()) else { return Vec::new() };
    let mut parts = domain.parts(only);
    parts.push(only);
    parts
}

/// The methods of [`AbstractDomain`] that go member by member, for a domain with a field `inner`
/// whose state is a [`Union`].
macro_rules! member_by_member {
    () => {
        fn execute(&self, frame: &Frame, state: &mut Self::State, stmt: &lisa_core::ir::Stmt) {
            state.change(|member| self.inner.execute(frame, member, stmt));
        }

        fn assign_unknown(
            &self,
            frame: &Frame,
            state: &mut Self::State,
            target: Var,
            facts: &lisa_core::facts::Facts,
        ) {
            state.change(|member| self.inner.assign_unknown(frame, member, target, facts));
        }

        fn invoke(&self, frame: &Frame, state: &mut Self::State, invocation: &Invocation) {
            state.change(|member| self.inner.invoke(frame, member, invocation));
        }

        fn assume(&self, frame: &Frame, state: &mut Self::State, cond: &Cond) {
            state.change(|member| self.inner.assume(frame, member, cond));
        }

        fn imply(&self, state: &mut Self::State, flag: Var, outcome: bool, cond: Cond) {
            state.change(|member| self.inner.imply(member, flag, outcome, cond));
        }

        fn satisfies(&self, frame: &Frame, state: &Self::State, cond: &Cond) -> Answer {
            Answer::unanimous(state.members().map(|one| self.inner.satisfies(frame, one, cond)))
        }

        fn facts(&self, frame: &Frame, state: &Self::State, var: Var) -> lisa_core::facts::Facts {
            let mut each = state.members().map(|member| self.inner.facts(frame, member, var));
            let mut all = each.next().unwrap_or_else(lisa_core::facts::Facts::unknown);
            each.for_each(|facts| all.join(&facts));
            all
        }

        fn has_started(
            &self,
            frame: &Frame,
            state: &Self::State,
            initialiser: lisa_core::program::MethodId,
        ) -> Answer {
            let answer = |member| self.inner.has_started(frame, member, initialiser);
            Answer::unanimous(state.members().map(answer))
        }

        /// Where members disagree on whether it has started, each goes only its own way.
        fn initialise(
            &self,
            frame: &Frame,
            state: &mut Self::State,
            initialiser: lisa_core::program::MethodId,
            is_first: bool,
        ) {
            state.change(|member| {
                if self.inner.has_started(frame, member, initialiser) == Answer::from(is_first) {
                    *member = Lattice::bottom();
                } else {
                    self.inner.initialise(frame, member, initialiser, is_first);
                }
            });
        }

        fn runs_alone(&self, state: &Self::State) -> bool {
            state.members().all(|member| self.inner.runs_alone(member))
        }

        fn size(&self, state: &Self::State) -> usize {
            state.members().map(|member| self.inner.size(member)).sum()
        }

        fn parts<'s>(&self, state: &'s Self::State) -> Vec<&'s dyn std::any::Any> {
            super::wrapper::parts(&self.inner, state)
        }

        fn each_part(&self, state: &Self::State, visit: &mut dyn FnMut(&dyn std::any::Any)) {
            visit(state);
            state.members().for_each(|member| self.inner.each_part(member, visit));
        }
    };
}
pub(super) use member_by_member;
