//! What the engine does, told to listeners as it happens.
//!
//! With no listener, no event is made. With one, the analysis runs on one thread, so that events
//! come in the same order in each run. They tell of the iteration alone, and not of the replays that
//! checks and outputs ask for.
//!
//! ```
//! use lisa_core::events::{Event, EventKind, Listener, Topic};
//! use lisa_core::{LisaConfig, outputs::Files, program::Program};
//!
//! struct Slow;
//!
//! impl Listener for Slow {
//!     fn hears(&self, topic: Topic) -> bool {
//!         topic == Topic::Methods
//!     }
//!
//!     fn listen(&mut self, event: &Event, program: &Program, _: &Files) -> std::io::Result<()> {
//!         if let (Some(method), EventKind::MethodEnd { is_degraded: true, .. }) = (event.method, &event.kind) {
//!             println!("{}", program.qualified_signature(method));
//!         }
//!         Ok(())
//!     }
//! }
//!
//! let config = LisaConfig::new().listener(Slow);
//! ```

mod bottom_top;
mod bus;
mod call_resolution;
mod flame_graph;
mod tracing;

use std::any::Any;
use std::io;
use std::sync::Arc;
use std::time::Duration;

pub use bottom_top::BottomTop;
pub(crate) use bus::{Bus, Registered};
pub use call_resolution::CallResolution;
pub use flame_graph::FlameGraph;
pub use tracing::Tracing;

use crate::Answer;
use crate::domain::Description;
use crate::ir::{Access, BlockId, Cond, Location, Position, Var};
use crate::lattice::Lattice;
use crate::outputs::{Files, FinishedRun};
use crate::program::{MethodId, Program, TypeId};

/// Hears the events of a run. An error that it returns fails the run.
pub trait Listener: Send + 'static {
    /// Whether it wants the events of a topic. One that nobody wants is not made.
    fn hears(&self, _topic: Topic) -> bool {
        true
    }

    /// Whether each [`Snapshot`] must come with its description, which is slow.
    fn needs_descriptions(&self) -> bool {
        false
    }

    /// Takes one event.
    fn listen(&mut self, event: &Event, program: &Program, files: &Files) -> io::Result<()>;

    /// Ends a run, after its last event and before its outputs. The next event is of a new run.
    fn finish(&mut self, _run: &mut FinishedRun) -> io::Result<()> {
        Ok(())
    }
}

/// A group of events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topic {
    /// The start and end of phases and of methods' fixpoints.
    Methods,
    /// The start and end of statements, and the edges taken.
    Statements,
    /// Joins, widenings, meets and narrowings.
    Joins,
    /// Conditions that are assumed or tested.
    Conditions,
    /// The targets of calls, and the states that go in and out.
    Calls,
    /// Errors that are raised.
    Errors,
    /// What domains tell of their own work.
    Domains,
}

impl Topic {
    const ALL: [Topic; 7] = [
        Topic::Methods,
        Topic::Statements,
        Topic::Joins,
        Topic::Conditions,
        Topic::Calls,
        Topic::Errors,
        Topic::Domains,
    ];
}

/// Something that the analysis did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event {
    /// What it did.
    pub kind: EventKind,
    /// The method under analysis, unless this is the start or end of a phase.
    pub method: Option<MethodId>,
    /// Where the code came from that was being run.
    pub location: Location,
    /// When, from the start of the run.
    pub time: Duration,
}

/// What an [`Event`] tells.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant describes its fields")]
pub enum EventKind {
    /// A sweep over the program starts: for invariants of fields, summaries, checks or contexts.
    #[non_exhaustive]
    PhaseStart { name: String },
    /// It ends.
    PhaseEnd,
    /// The fixpoint of a method starts, in a numbered context of a whole program or for any caller.
    #[non_exhaustive]
    MethodStart { context: Option<usize>, state: Snapshot },
    /// It ends, perhaps over its budget, and its states are stored.
    #[non_exhaustive]
    MethodEnd { is_degraded: bool },
    /// A statement is about to be run in a state.
    #[non_exhaustive]
    StatementStart { at: Position, state: Snapshot },
    /// It has left this state.
    #[non_exhaustive]
    StatementEnd { at: Position, state: Snapshot },
    /// A state goes from one block to another.
    #[non_exhaustive]
    EdgeTaken { from: BlockId, to: BlockId, state: Snapshot },
    /// The state on entry to a block has been compared and combined with a new one.
    #[non_exhaustive]
    Combined {
        block: BlockId,
        operator: Operator,
        before: Snapshot,
        after: Snapshot,
        changed: bool,
    },
    /// A condition has been assumed, which left this state.
    #[non_exhaustive]
    Assumed { cond: Cond, state: Snapshot },
    /// A condition has been tested.
    #[non_exhaustive]
    Tested { cond: Cond, answer: Answer },
    /// A call that names a method goes to these targets and, if it is open, to unseen code.
    #[non_exhaustive]
    CallResolved { named: MethodId, targets: Vec<MethodId>, is_open: bool },
    /// A call offers a state to a context of its target, which is recursive if it is being solved.
    #[non_exhaustive]
    CallEntered { target: MethodId, context: usize, is_recursive: bool, state: Snapshot },
    /// A call has the result of its target, which it reuses if it needed no new fixpoint.
    #[non_exhaustive]
    CallAnswered { target: MethodId, is_reused: bool },
    /// An error, perhaps of a known class, may go to a handler, or else out of the method.
    #[non_exhaustive]
    Raised { class: Option<TypeId>, handler: Option<BlockId> },
    /// The heap domain has turned a place that is read into a cell, or has none for it.
    #[non_exhaustive]
    Rewritten { access: Access, cell: Option<Var> },
    /// What a domain [tells](crate::domain::Frame::tell) of itself.
    Custom(Arc<dyn Any + Send + Sync>),
}

/// How two states are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// [`Lattice::join`]
    Join,
    /// [`Lattice::widen`]
    Widen,
    /// [`Lattice::meet`]
    Meet,
    /// [`Lattice::narrow`]
    Narrow,
}

/// A state, whatever its domain.
#[derive(Clone, Debug)]
pub struct Snapshot {
    state: Arc<dyn Any + Send + Sync>,
    is_bottom: bool,
    is_top: bool,
    description: Option<Arc<Description>>,
}

impl Snapshot {
    pub(crate) fn new<S: Lattice>(state: &S, description: Option<Description>) -> Snapshot {
        let (is_bottom, is_top) = (state.is_bottom(), state.is_top());
        Snapshot {
            state: Arc::new(state.clone()),
            is_bottom,
            is_top,
            description: description.map(Arc::new),
        }
    }

    /// The state, if it is an `S`.
    pub fn state<S: Any>(&self) -> Option<&S> {
        self.state.downcast_ref()
    }

    /// Whether it stands for no execution.
    pub fn is_bottom(&self) -> bool {
        self.is_bottom
    }

    /// Whether it knows nothing.
    pub fn is_top(&self) -> bool {
        self.is_top
    }

    /// What it knows of variables, if some listener [needs](Listener::needs_descriptions) that.
    pub fn description(&self) -> Option<&Description> {
        self.description.as_deref()
    }
}

/// `shop.Cart.last(int[]):12`
fn place(program: &Program, method: MethodId, at: Location) -> String {
    let line = at.line.map(|line| format!(":{line}")).unwrap_or_default();
    format!("{}{line}", program.qualified_signature(method))
}
