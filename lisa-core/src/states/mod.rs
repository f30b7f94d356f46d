//! The states of each method, for those who want them after the run.
//!
//! ```
//! use lisa_core::{LisaConfig, program::Program, states::Storage};
//!
//! let program = Program::new();
//! LisaConfig::new().keep_states(Storage::LoopHeads).run_with(&program, |run| {
//!     for method in run.methods() {
//!         run.states(method, |store| {
//!             store.positions().for_each(|at| println!("{}", store.before(at, |point| point.describe())));
//!         });
//!     }
//! })?;
//! # Ok::<(), lisa_core::RunError>(())
//! ```

mod lines;
mod naming;
mod table;

use rustc_hash::FxHashSet;
use serde::Serialize;

pub use lines::{Line, LineState, MethodLines};
pub(crate) use naming::{describe, describe_value};
pub(crate) use table::{Escaping, Source, Table, keep, read};

use crate::check::Point;
use crate::domain::{Description, Frame};
use crate::facts::Facts;
use crate::ir::{Body, Position, Statement};
use crate::program::{MethodId, Program, TypeId};

/// Which states outlive the analysis of their method. Both choices answer alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    /// The one before each statement.
    Everywhere,
    /// Those at the entry, at loop heads and at [hotspots](crate::LisaConfig::hotspots). The first
    /// question about another one replays its method once. A block is kept too where a replay would
    /// not give what the iteration did, as after widening everywhere.
    LoopHeads,
}

type Hotspots = dyn Fn(&Program, MethodId, &Statement) -> bool + Send + Sync;

/// What a configuration asks for of states.
pub(crate) struct Keeping {
    pub(crate) hotspots: Option<Box<Hotspots>>,
    /// Empty for all methods.
    pub(crate) focus: FxHashSet<MethodId>,
    pub(crate) keeps_variables: bool,
    pub(crate) outputs_unwind: bool,
}

impl Keeping {
    pub(crate) fn is_in_focus(&self, method: MethodId) -> bool {
        self.focus.is_empty() || self.focus.contains(&method)
    }
}

/// What an interprocedural analysis has kept.
pub(crate) trait KeptStates {
    fn with_store(&self, method: MethodId, read: &mut dyn FnMut(&StatementStore));
}

/// Nothing.
impl KeptStates for () {
    fn with_store(&self, _: MethodId, _: &mut dyn FnMut(&StatementStore)) {}
}

/// A store with its domain's type hidden.
trait Stored {
    fn frame(&self) -> &Frame<'_>;
    fn is_kept(&self, at: Position) -> bool;
    fn with_point(&self, at: Position, read: &mut dyn FnMut(&Point));
    fn errors(&self, visit: &mut dyn FnMut(&[Raise], &Point));
}

/// A place from which an error may leave its method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Raise {
    /// The error's class or one above that, if any is known.
    pub class: Option<TypeId>,
    /// The statement or end that raises it.
    pub at: Position,
}

/// Errors that share a state, in words.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Thrown {
    /// Their classes. It is empty for an error that may have any.
    pub classes: Vec<String>,
    /// The lines that raise them.
    pub lines: Vec<u32>,
    /// What is known as they leave.
    pub state: Description,
}

/// The state at each point of one method. In a whole program, each is the join over the contexts.
///
/// Each expression of the source is a statement of its own in the IR, so it has a state too.
pub struct StatementStore<'a>(&'a dyn Stored);

impl<'a> StatementStore<'a> {
    /// The method's code.
    pub fn body(&self) -> &'a Body {
        self.0.frame().body()
    }

    /// The point before each statement and before each block's end.
    pub fn positions(&self) -> impl Iterator<Item = Position> + use<'a> {
        let cfg = self.body().cfg();
        cfg.blocks().flat_map(|block| cfg.positions_in(block))
    }

    /// Whether the state at a position is at hand, with no replay.
    pub fn is_kept(&self, at: Position) -> bool {
        self.0.is_kept(at)
    }

    /// Gives `read` the point at one of the [positions](Self::positions).
    pub fn before<R>(&self, at: Position, read: impl FnOnce(&Point) -> R) -> R {
        let (mut read, mut result) = (Some(read), None);
        self.0.with_point(at, &mut |point| result = read.take().map(|read| read(point)));
        result.expect("a store has a point at each position")
    }

    /// Gives `read` the point after the statement at a position. `None` at the end of a block.
    pub fn after<R>(&self, at: Position, read: impl FnOnce(&Point) -> R) -> Option<R> {
        (at.index < self.body().cfg()[at.block].statements.len())
            .then(|| self.before(at.next(), read))
    }

    /// What is known of the value that the statement at a position assigns, if it gets to assign one.
    pub fn value(&self, at: Position) -> Option<Facts> {
        let target = self.body().cfg()[at.block].statements.get(at.index)?.stmt.target()?;
        self.after(at, |point| point.is_reachable().then(|| point.facts(target)))?
    }

    pub(crate) fn describe_value(&self, at: Position) -> Vec<String> {
        let target =
            self.body().cfg()[at.block].statements.get(at.index).and_then(|s| s.stmt.target());
        target
            .and_then(|target| self.after(at, |point| point.describe_value(target)))
            .unwrap_or_default()
    }

    /// Visits the state in which each error may leave the method: one for each class and place, and
    /// one for all that are [smashed](crate::LisaConfig::smash_errors). Failures of the runtime itself
    /// are left out.
    pub fn errors(&self, mut visit: impl FnMut(&[Raise], &Point)) {
        self.0.errors(&mut visit);
    }

    pub(crate) fn thrown(&self) -> Vec<Thrown> {
        let (program, cfg, mut all) = (self.0.frame().program(), self.body().cfg(), Vec::new());
        self.errors(|raises, point| {
            let classes = raises.iter().filter_map(|raise| Some(program.type_name(raise.class?)));
            let lines = raises.iter().filter_map(|raise| cfg.location(raise.at).line);
            all.push(Thrown {
                classes: sorted(classes),
                lines: sorted(lines),
                state: point.describe(),
            });
        });
        all.sort_by(|a, b| (&a.lines, &a.classes).cmp(&(&b.lines, &b.classes)));
        all.dedup();
        all
    }

    /// What is known at each line of the source.
    pub fn lines(&self) -> MethodLines {
        MethodLines::of(self)
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}
