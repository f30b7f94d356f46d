//! Taint: whether a value is computed from one that is marked.
//!
//! A value is tainted if it is marked so, is computed from a tainted one, or is read through a
//! tainted reference. A branch or an index passes no taint on, and a reference does not take the
//! taint of what is stored in its object.

use lisa_core::check::Point;
use lisa_core::domain::{Describer, Environment, Frame, Step, ValueDomain};
use lisa_core::ir::{Cond, Expr, Operand, Var};
use lisa_core::program::Code;

use super::labels::{self, Label};
use super::marks::Marks;

/// The values of a [`Taint`] domain: [`TwoLevels`](super::TwoLevels) or
/// [`ThreeLevels`](super::ThreeLevels).
pub trait TaintLevel: Label {
    /// The level of a value that is marked as tainted.
    const MARKED: Self;
}

/// Follows values that are annotated `Tainted`, until they pass one that is annotated `Clean`.
///
/// An annotation counts on a parameter, on a field, and on a method for its result. A value from
/// code or memory that the analysis does not follow may be tainted.
///
/// ```
/// use lisa_core::check::{Findings, Point, Rule, SemanticCheck};
/// use lisa_core::{LisaConfig, domain::SimpleAbstractDomain, ir::Stmt};
/// use lisa_domains::{AllocationSites, InferredTypes, Taint, TwoLevels};
///
/// struct TaintedArguments;
///
/// impl SemanticCheck for TaintedArguments {
///     fn rule(&self) -> Rule {
///         Rule::new("tainted-argument", "An argument may be tainted.")
///     }
///
///     fn visit(&self, point: &Point, _: &mut Findings) {
///         let Some(Stmt::Call(call)) = point.statement() else { return };
///         for &argument in call.arguments.iter().filter(|_| point.is_reachable()) {
///             if Taint::<TwoLevels>::at(point, argument) == TwoLevels::Tainted {
///                 println!("{} may be tainted", point.text(argument));
///             }
///         }
///     }
/// }
///
/// let taint = Taint::<TwoLevels>::new().tainted(["Tainted", "shop.FromUser"]);
/// let domain = SimpleAbstractDomain::new(AllocationSites, taint, InferredTypes);
/// let config = LisaConfig::new().domain(domain).semantic_check(TaintedArguments);
/// ```
#[derive(Clone, Debug)]
pub struct Taint<L> {
    marks: Marks<L>,
}

impl<L: TaintLevel> Default for Taint<L> {
    fn default() -> Self {
        Self::new()
    }
}

impl<L: TaintLevel> Taint<L> {
    /// The domain that knows the annotations `Tainted` and `Clean`, of any package.
    pub fn new() -> Self {
        Taint { marks: Marks::new(&[("Clean", |_| L::LITERAL), ("Tainted", |_| L::MARKED)]) }
    }

    /// The simple or full names of the annotations that make a value clean, in place of `Clean`.
    pub fn clean(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.marks.rename(0, names);
        self
    }

    /// The simple or full names of the annotations that taint a value, in place of `Tainted`.
    pub fn tainted(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.marks.rename(1, names);
        self
    }

    /// The level of a value at a point. It is top in dead code, and if this domain does not run.
    pub fn at(point: &Point, operand: impl Into<Operand>) -> L {
        let (operand, states) = (operand.into(), point.states::<Environment<L>>());
        labels::cover(states.iter().map(|state| labels::of(state, operand)))
    }
}

impl<L: TaintLevel> ValueDomain for Taint<L> {
    type State = Environment<L>;

    fn assign(&self, _: &Frame, state: &mut Self::State, target: Var, value: &Expr) {
        labels::assign(state, target, value);
    }

    fn assume(&self, _: &Frame, _: &mut Self::State, _: &Cond) {}

    fn retain(&self, state: &mut Self::State, keep: &dyn Fn(Var) -> bool) {
        state.retain(keep);
    }

    fn forget(&self, state: &mut Self::State, name: Var) {
        state.forget(name);
    }

    fn expand(&self, _: &Frame, state: &mut Self::State, target: Var, summary: Var) {
        labels::assign(state, target, &Expr::Use(summary.into()));
    }

    fn show(&self, _: &Frame, state: &Self::State, out: &mut Describer) {
        labels::show(state, out);
    }

    fn observe(&self, frame: &Frame, state: &mut Self::State, step: Step) {
        match step {
            Step::Enter => self.marks.enter(frame, state),
            Step::Before(_, stmt) => labels::prepare(state, stmt),
            Step::After(stmt) => {
                let Some(target) = stmt.target() else { return };
                let label = labels::result(frame, state, stmt, target);
                state.set(target, self.marks.result(frame, stmt, label));
            }
            Step::Exit(Some(outcome)) => {
                // A model may pick by a branch what the real code computes from the arguments.
                if matches!(frame.program().code(frame.method()), Code::Model(_)) {
                    let given = labels::of_all(state, frame.body().arguments().map(Operand::from));
                    let label = state.get(outcome);
                    state.set(outcome, labels::cover([label, label.combine(given)]));
                }
                self.marks.exit(frame, state, outcome);
            }
            _ => {}
        }
    }
}
