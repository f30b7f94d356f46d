//! Numerical trends, after Negrini, Presotto, Ferrara, Zaffanella and Cortesi, "Stability: An
//! Abstract Domain for the Trend of Variation of Numerical Variables" (2024).
//!
//! An element says of each integer variable of the method how its value compares with the one that
//! it had just before its latest assignment. A copy of a variable onto itself, even through a cast
//! that is known to change nothing, is no assignment. A first assignment has no earlier value to
//! compare with, and heap cells get no trend, since renaming one looks like assigning it.

use std::any::Any;
use std::cmp::Ordering::{self, Equal, Greater, Less};

use lisa_core::Answer;
use lisa_core::domain::{Cell, Constraints, Describer, Environment, Frame, Step, ValueDomain};
use lisa_core::facts::Facts;
use lisa_core::ir::{BinaryOp, Cmp, Cond, Const, Expr, Var};
use lisa_core::lattice::{Lattice, Product, SetLattice};

/// The ways in which the value of a variable may compare with its previous one. `Greater` is a rise.
pub type Trend = SetLattice<Ordering, 2>;

/// Whether each integer variable rose, fell or stayed when it was last assigned.
///
/// The domain inside compares the new value with the old one. In a reduced product, it also learns
/// the ranges that the others find.
///
/// ```
/// use lisa_core::{LisaConfig, domain::SimpleAbstractDomain};
/// use lisa_domains::{AllocationSites, Bounds, InferredTypes, Stability};
///
/// let domain = SimpleAbstractDomain::new(AllocationSites, Stability(Bounds), InferredTypes);
/// let config = LisaConfig::new().domain(domain);
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Stability<D>(pub D);

impl<D: ValueDomain> Stability<D> {
    /// The trend that `target = value` gives in a state.
    fn trend(&self, frame: &Frame, state: &D::State, target: Var, value: &Expr) -> Trend {
        let kind = frame.kind(target);
        // Whether or not it wraps, a step leaves a number as it is only if the step is zero.
        let step = match *value {
            Expr::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Xor, _, from, by)
                if from == target.into() =>
            {
                Some(by)
            }
            Expr::Binary(BinaryOp::Add | BinaryOp::Xor, _, by, from) if from == target.into() => {
                Some(by)
            }
            _ => None,
        };
        let stays = step.map_or(Answer::Unknown, |by| {
            let is_zero = Cond::Compare(Cmp::Eq, kind, by, Const::zero(kind).into());
            self.0.satisfies(frame, state, &is_zero)
        });
        if stays == Answer::Yes {
            return Trend::from_iter([Equal]);
        }
        let (new, mut both) = (frame.name(Cell::Scratch(kind)), state.clone());
        self.0.assign(frame, &mut both, new, value);
        let is_possible = |op| {
            let cond = Cond::Compare(op, kind, new.into(), target.into());
            (op != Cmp::Eq || stays != Answer::No)
                && self.0.satisfies(frame, &both, &cond) != Answer::No
        };
        let ways = [(Cmp::Lt, Less), (Cmp::Eq, Equal), (Cmp::Gt, Greater)];
        ways.into_iter().filter(|&(op, _)| is_possible(op)).map(|(_, way)| way).collect()
    }
}

fn words(trend: &Trend) -> Option<&'static str> {
    Some(match trend.elements()? {
        [Less] => "fell",
        [Equal] => "stayed",
        [Greater] => "rose",
        [Less, Equal] => "did not rise",
        [Equal, Greater] => "did not fall",
        [Less, Greater] => "changed",
        _ => return None,
    })
}

impl<D: ValueDomain> ValueDomain for Stability<D> {
    type State = Product<D::State, Environment<Trend>>;

    fn assign(&self, frame: &Frame, state: &mut Self::State, target: Var, value: &Expr) {
        let is_variable = !target.is_length() && frame.cell(target).is_none();
        if is_variable && frame.kind(target).is_integer() && !state.is_bottom() {
            state.1.set(target, self.trend(frame, &state.0, target, value));
        }
        self.0.assign(frame, &mut state.0, target, value);
    }

    fn assign_text(
        &self,
        frame: &Frame,
        state: &mut Self::State,
        target: Var,
        value: &Expr,
        constraints: &mut Constraints,
    ) {
        state.1.forget(target);
        self.0.assign_text(frame, &mut state.0, target, value, constraints);
    }

    fn assume(&self, frame: &Frame, state: &mut Self::State, cond: &Cond) {
        self.0.assume(frame, &mut state.0, cond);
    }

    fn satisfies(&self, frame: &Frame, state: &Self::State, cond: &Cond) -> Answer {
        self.0.satisfies(frame, &state.0, cond)
    }

    fn retain(&self, state: &mut Self::State, keep: &dyn Fn(Var) -> bool) {
        state.1.retain(keep);
        self.0.retain(&mut state.0, keep);
    }

    fn forget(&self, state: &mut Self::State, name: Var) {
        state.1.forget(name);
        self.0.forget(&mut state.0, name);
    }

    fn observe(&self, frame: &Frame, state: &mut Self::State, step: Step) {
        self.0.observe(frame, &mut state.0, step);
    }

    fn leave(&self, state: &mut Self::State, exit: &Self::State) {
        self.0.leave(&mut state.0, &exit.0);
    }

    fn each_part(&self, state: &Self::State, visit: &mut dyn FnMut(&dyn Any)) {
        visit(state);
        self.0.each_part(&state.0, visit);
    }

    fn describe(&self, frame: &Frame, state: &Self::State, name: Var, facts: &mut Facts) {
        self.0.describe(frame, &state.0, name, facts);
    }

    fn refine(&self, frame: &Frame, state: &mut Self::State, name: Var, facts: &Facts) {
        self.0.refine(frame, &mut state.0, name, facts);
    }

    fn show(&self, frame: &Frame, Product(values, trends): &Self::State, out: &mut Describer) {
        self.0.show(frame, values, out);
        for name in out.names() {
            trends.known(name).and_then(words).into_iter().for_each(|text| out.value(name, text));
        }
    }

    fn expand(&self, frame: &Frame, state: &mut Self::State, target: Var, summary: Var) {
        state.1.forget(target);
        self.0.expand(frame, &mut state.0, target, summary);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::relational::trials;
    use crate::{Bounds, Intervals};

    #[test]
    fn obeys_the_laws() {
        lisa_core::laws::check_value_domain(&Stability(Bounds), 1, 500);
    }

    fn check_trends<D: ValueDomain>(domain: D) {
        let checked = trials::check(Stability(domain), 5, 200, |Product(_, trends), run| {
            let holds = |(x, trend): (Var, &Trend)| {
                Some(trend.contains(&run.value(x).cmp(&run.previous(x)?)))
            };
            trends.iter().filter_map(holds).collect()
        });
        assert!(checked > 1000, "only {checked} trends were claimed");
    }

    #[test]
    fn each_trend_holds_in_each_run() {
        check_trends(Bounds);
        check_trends(Intervals);
    }
}
