//! Changes to the values of names, with each reference's length kept in step.

use crate::Answer;
use crate::domain::{Cells, Frame, ValueDomain};
use crate::facts::{Facts, Nullness, Range};
use crate::ir::{Cond, Expr, Operand, Var};
use crate::lattice::Lattice;
use crate::program::Kind;

/// A value domain and one of its states.
pub(super) struct Names<'a, D: ValueDomain> {
    pub(super) frame: &'a Frame<'a>,
    pub(super) domain: &'a D,
    pub(super) state: &'a mut D::State,
    /// A state to take values from, and the names that are yet to be taken along with any others.
    pub(super) other: Option<(&'a D::State, &'a [Var])>,
}

impl<D: ValueDomain> Names<'_, D> {
    /// Assigns a value that is not a copy of a name.
    pub(super) fn compute(&mut self, name: Var, value: &Expr) {
        self.domain.assign(self.frame, self.state, name, value);
        self.forget_length(name);
    }

    pub(super) fn refine(&mut self, name: Var, facts: &Facts) {
        self.domain.refine(self.frame, self.state, name, facts);
        // The length of null is empty, and says nothing of the name that stands for it.
        if facts.length != Range::LENGTH && !facts.length.is_bottom() {
            self.domain.refine(
                self.frame,
                self.state,
                name.length(),
                &Facts::integer(facts.length),
            );
        }
    }

    pub(super) fn forget_length(&mut self, name: Var) {
        if self.frame.kind(name) == Kind::Ref {
            self.domain.forget(self.state, name.length());
        }
    }
}

/// What a state knows of a name and its length.
pub(super) fn facts<D: ValueDomain>(
    frame: &Frame,
    domain: &D,
    state: &D::State,
    name: Var,
) -> Facts {
    let mut facts = Facts::unknown();
    domain.describe(frame, state, name, &mut facts);
    let kind = frame.kind(name);
    facts.range.meet(&if name.is_length() { Range::LENGTH } else { kind.range() });
    if facts.nullness == Nullness::Null {
        return Facts::constant(frame.program(), crate::ir::Const::Null);
    }
    if kind == Kind::Ref {
        let mut length = Facts::integer(Range::LENGTH);
        domain.describe(frame, state, name.length(), &mut length);
        facts.length = length.range;
    }
    facts
}

impl<D: ValueDomain> Cells for Names<'_, D> {
    fn copy(&mut self, name: Var, value: Operand) {
        let Names { frame, domain, .. } = *self;
        domain.assign(frame, self.state, name, &Expr::Use(value));
        if frame.kind(name) != Kind::Ref {
            return;
        }
        match (value, value.length()) {
            // Relating the lengths of all references would swamp a relational domain.
            (Operand::Var(source), _) if !frame.is_sized(name) && !frame.is_sized(source) => {
                domain.expand(frame, self.state, name.length(), source.length());
            }
            (_, Some(length)) => {
                domain.assign(frame, self.state, name.length(), &Expr::Use(length))
            }
            (_, None) => domain.forget(self.state, name.length()),
        }
    }

    fn merge(&mut self, summary: Var, value: Operand) {
        // The length of null is arbitrary, so it may as well be that of the other side.
        let is_null = |this: &Self, value| {
            this.frame.kind(summary) == Kind::Ref && this.facts(value).nullness == Nullness::Null
        };
        if let Some(source) = value.var().filter(|_| is_null(self, summary.into())) {
            self.domain.expand(self.frame, self.state, summary.length(), source.length());
        }
        let old = self.state.clone();
        match value {
            _ if is_null(self, value) => {
                self.domain.assign(self.frame, self.state, summary, &Expr::Use(Operand::NULL))
            }
            Operand::Var(source) => self.expand(summary, source),
            Operand::Const(_) => self.copy(summary, value),
        }
        self.state.join(&old);
    }

    fn expand(&mut self, name: Var, summary: Var) {
        self.domain.expand(self.frame, self.state, name, summary);
        if self.frame.kind(name) == Kind::Ref {
            self.domain.expand(self.frame, self.state, name.length(), summary.length());
        }
    }

    fn reset(&mut self, name: Var, facts: &Facts) {
        self.forget(name);
        self.refine(name, facts);
    }

    fn refine(&mut self, name: Var, facts: &Facts) {
        Names::refine(self, name, facts);
    }

    fn facts(&self, value: Operand) -> Facts {
        match value {
            Operand::Var(name) => facts(self.frame, self.domain, self.state, name),
            Operand::Const(constant) => Facts::constant(self.frame.program(), constant),
        }
    }

    fn holds(&self, cond: &Cond) -> Answer {
        self.domain.satisfies(self.frame, self.state, cond)
    }

    fn compute(&mut self, name: Var, value: &Expr) {
        Names::compute(self, name, value);
    }

    fn take(&mut self, names: &[Var]) {
        let Some((other, along)) = &mut self.other else { return };
        let mut names = [names, std::mem::take(along)].concat();
        if !names.is_empty() {
            names.sort_unstable();
            let mut part = (*other).clone();
            self.domain.retain(&mut part, &|name| names.binary_search(&name.owner()).is_ok());
            self.state.meet(&part);
        }
    }

    fn forget(&mut self, name: Var) {
        self.domain.forget(self.state, name);
        self.forget_length(name);
    }
}
