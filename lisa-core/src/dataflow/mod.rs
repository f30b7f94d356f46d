//! Analyses of one method at a time, forward or backward, that run beside the
//! [domain](crate::domain).
//!
//! Such an analysis sees whole statements and where they stand, and nothing of other methods. Each
//! edge of the graph counts as possible unless the analysis itself says otherwise.

mod solve;

use std::any::Any;
use std::sync::Arc;

use solve::Solved;

use crate::config::Run;
use crate::domain::{Describer, Frame};
use crate::facts::Facts;
use crate::fixpoint::Fixpoint;
use crate::ir::{Cond, Location, Position, Statement, Terminator, Var};
use crate::lattice::Lattice;

/// The way in which states travel through a method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the entry, so that a state speaks of the past.
    Forward,
    /// From the exits, so that a state speaks of the future.
    Backward,
}

/// What the statements of a method do to a state. A state that is bottom is run like any other.
///
/// An error may leave a block just before each statement or end that [can raise](crate::ir::Stmt::may_raise)
/// one, for each of the block's handlers.
pub trait DataflowAnalysis: Send + Sync + 'static {
    /// The states. Top must be a sound state at any point.
    type State: Lattice;

    /// The way in which it runs.
    fn direction(&self) -> Direction;

    /// The state on entry or, going backward, after a `return`.
    fn boundary(&self, frame: &Frame) -> Self::State;

    /// Going backward, the state where an error leaves the method or a loop never ends.
    fn without_return(&self, frame: &Frame) -> Self::State {
        self.boundary(frame)
    }

    /// Takes a state over a statement, in its direction.
    fn statement(&self, frame: &Frame, state: &mut Self::State, statement: &Statement);

    /// Takes a state over the end of a block, which reads its operands.
    fn end(&self, _frame: &Frame, _state: &mut Self::State, _end: &Terminator, _at: Location) {}

    /// Takes a state along the edge of a branch on which `cond` holds.
    fn edge(&self, _frame: &Frame, _state: &mut Self::State, _cond: &Cond) {}

    /// Adds to `facts` what holds of a variable whenever execution gets to the state's point.
    fn describe(&self, _frame: &Frame, _state: &Self::State, _var: Var, _facts: &mut Facts) {}

    /// Puts a state into words.
    fn show(&self, _frame: &Frame, state: &Self::State, out: &mut Describer) {
        out.note(format!("{state:?}"));
    }
}

type Solve = dyn Fn(&Frame, &Fixpoint) -> (Box<dyn Solved>, bool) + Send + Sync;

/// A [`DataflowAnalysis`] with its type hidden.
pub(crate) struct AnyDataflow(Direction, Box<Solve>);

impl AnyDataflow {
    pub(crate) fn new(analysis: impl DataflowAnalysis) -> AnyDataflow {
        let analysis = Arc::new(analysis);
        AnyDataflow(
            analysis.direction(),
            Box::new(move |frame, fixpoint| solve::solve(&analysis, frame, fixpoint)),
        )
    }
}

/// The results of a run's dataflow analyses in one method.
#[derive(Default)]
pub(crate) struct Dataflows {
    solved: Vec<Box<dyn Solved>>,
    pub(crate) is_degraded: bool,
}

impl Dataflows {
    pub(crate) fn solve(run: &Run, frame: &Frame) -> Dataflows {
        let mut all = Dataflows::default();
        for AnyDataflow(direction, solve) in run.dataflows {
            let fixpoint =
                if *direction == Direction::Forward { run.fixpoint } else { run.backward_fixpoint };
            let (solved, is_degraded) = solve(frame, fixpoint);
            all.solved.push(solved);
            all.is_degraded |= is_degraded;
        }
        all
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.solved.is_empty()
    }

    pub(crate) fn states(&self, at: Position) -> impl Iterator<Item = &dyn Any> {
        self.solved.iter().map(move |solved| solved.state(at))
    }

    pub(crate) fn describe(&self, frame: &Frame, at: Position, var: Var, facts: &mut Facts) {
        self.solved.iter().for_each(|solved| solved.describe(frame, at, var, facts));
    }

    pub(crate) fn show(&self, frame: &Frame, at: Position, out: &mut Describer) {
        self.solved.iter().for_each(|solved| solved.show(frame, at, out));
    }
}
