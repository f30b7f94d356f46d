//! Analyses whose state is a set, from which each statement takes some elements and adds others.

use std::fmt::Debug;

use lisa_core::dataflow::{DataflowAnalysis, Direction};
use lisa_core::domain::{Describer, Frame};
use lisa_core::facts::Facts;
use lisa_core::ir::{Location, Statement, Terminator, Var};

use super::Elements;

/// On how many of the paths to a point an element holds, if it is in the set there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paths {
    /// On some, so that sets join by union.
    May,
    /// On all, so that sets join by intersection.
    Must,
}

/// A statement about some variables of a method. There must be finitely many for each method, and
/// their order must not depend on interned ids.
pub trait Element: Clone + Ord + Debug + Send + Sync + 'static {
    /// The variables that it is about, under which a set files it. There is at least one.
    fn vars(&self) -> impl Iterator<Item = Var>;
}

impl Element for Var {
    fn vars(&self) -> impl Iterator<Item = Var> {
        [*self].into_iter()
    }
}

/// A gen/kill analysis. [`Dataflow`] makes it one that a configuration can run.
///
/// ```
/// use lisa_core::{LisaConfig, dataflow::Direction, domain::Frame, ir::{Statement, Var}};
/// use lisa_domains::{Dataflow, Elements, GenKill, Paths};
///
/// /// The variables that every path has assigned.
/// struct Assigned;
///
/// impl GenKill for Assigned {
///     type Element = Var;
///     const DIRECTION: Direction = Direction::Forward;
///     const PATHS: Paths = Paths::Must;
///
///     fn generated(&self, _: &Frame, _: &Elements<Self>, statement: &Statement) -> Vec<Var> {
///         statement.stmt.target().into_iter().collect()
///     }
/// }
///
/// // A check reads its sets with `point.state::<Elements<Assigned>>()`.
/// let config = LisaConfig::new().dataflow(Dataflow(Assigned));
/// ```
pub trait GenKill: Sized + Send + Sync + 'static {
    /// What its sets hold.
    type Element: Element;

    /// The way in which it runs.
    const DIRECTION: Direction;

    /// What it takes for an element to be in a set.
    const PATHS: Paths;

    /// The elements on entry or, going backward, wherever the method ends. By default, none.
    fn boundary(&self, _frame: &Frame) -> Vec<Self::Element> {
        Vec::new()
    }

    /// The elements that a statement takes out of `set`. By default, those about its target.
    fn killed(
        &self,
        _frame: &Frame,
        set: &Elements<Self>,
        statement: &Statement,
    ) -> Vec<Self::Element> {
        statement.stmt.target().into_iter().flat_map(|var| set.about(var)).cloned().collect()
    }

    /// The elements that a statement then adds. `set` is still as it was before the kill. If the
    /// answer depends on it, a set that says less must give an answer that says no more.
    fn generated(
        &self,
        frame: &Frame,
        set: &Elements<Self>,
        statement: &Statement,
    ) -> Vec<Self::Element>;

    /// The elements that the end of a block adds. It assigns nothing, and so kills nothing.
    fn generated_by_end(&self, _frame: &Frame, _end: &Terminator) -> Vec<Self::Element> {
        Vec::new()
    }

    /// Adds to `facts` what a set shows of the value of a variable.
    fn describe(&self, _set: &Elements<Self>, _var: Var, _facts: &mut Facts) {}

    /// Puts a set into words. It is not asked about one that holds every element.
    fn show(&self, _frame: &Frame, set: &Elements<Self>, out: &mut Describer) {
        for var in out.names() {
            set.about(var).for_each(|element| out.value(var, format!("{element:?}")));
        }
    }
}

/// A [`GenKill`] analysis as a [`DataflowAnalysis`], whose states are [`Elements`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Dataflow<A>(pub A);

impl<A: GenKill> DataflowAnalysis for Dataflow<A> {
    type State = Elements<A>;

    fn direction(&self) -> Direction {
        A::DIRECTION
    }

    fn boundary(&self, frame: &Frame) -> Elements<A> {
        self.0.boundary(frame).into_iter().collect()
    }

    fn statement(&self, frame: &Frame, set: &mut Elements<A>, statement: &Statement) {
        if set.is_listed() {
            let generated = self.0.generated(frame, set, statement);
            set.remove_all(self.0.killed(frame, set, statement));
            set.extend(generated);
        }
    }

    fn end(&self, frame: &Frame, set: &mut Elements<A>, end: &Terminator, _: Location) {
        set.extend(self.0.generated_by_end(frame, end));
    }

    fn describe(&self, _: &Frame, set: &Elements<A>, var: Var, facts: &mut Facts) {
        self.0.describe(set, var, facts);
    }

    fn show(&self, frame: &Frame, set: &Elements<A>, out: &mut Describer) {
        if set.is_listed() {
            self.0.show(frame, set, out);
        }
    }
}
