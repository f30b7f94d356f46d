//! What a user can choose of the engine.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::Value;

use super::{OrderBased, WorkingSet};
use crate::ir::{Cfg, Cond, Terminator};
use crate::lattice::Thresholds;

/// How often a state is widened to the method's own constants. A method can have thousands.
const WIDENINGS_TO_CONSTANTS: u32 = 3;

/// How what widening lost is won back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Descending {
    /// It is not.
    None,
    /// Each state is met with what its predecessors give, for some [passes](Fixpoint::descending_passes).
    #[default]
    Meet,
    /// Each widened state is [narrowed](crate::lattice::Lattice::narrow), until none changes.
    Narrowing,
}

impl Descending {
    /// Its name in reports.
    pub fn name(self) -> &'static str {
        ["none", "meet", "narrowing"][self as usize]
    }
}

/// The settings of the engine.
///
/// ```
/// use lisa_core::fixpoint::{Descending, Fifo, Fixpoint};
///
/// let fixpoint = Fixpoint::default()
///     .widening_threshold(5)
///     .widening_constants([255, 65_535])
///     .descending(Descending::Narrowing)
///     .working_set(Fifo::default);
/// let config = lisa_core::LisaConfig::new().fixpoint(fixpoint);
/// ```
#[derive(Clone)]
pub struct Fixpoint {
    pub(super) widening_threshold: u32,
    pub(super) widens_everywhere: bool,
    widening_constants: Vec<i64>,
    uses_method_constants: bool,
    pub(super) descending: Descending,
    pub(super) descending_passes: u32,
    pub(super) budget: u64,
    pub(crate) recursion_widening_threshold: u32,
    pub(crate) unroll: u32,
    pub(crate) partitions: u32,
    pub(crate) error_places: u32,
    pub(crate) steps: u64,
    pub(super) working_set: Arc<dyn Fn() -> Box<dyn WorkingSet> + Send + Sync>,
}

impl Default for Fixpoint {
    fn default() -> Self {
        Fixpoint {
            widening_threshold: 1,
            widens_everywhere: false,
            widening_constants: Vec::new(),
            uses_method_constants: true,
            descending: Descending::Meet,
            descending_passes: 1,
            budget: 200,
            recursion_widening_threshold: 3,
            unroll: 0,
            partitions: 1,
            error_places: 1,
            steps: 2_000_000,
            working_set: Arc::new(|| Box::new(OrderBased::default())),
        }
    }
}

impl Fixpoint {
    /// How often a loop head may grow by a join before it is widened. With 0 it is always widened.
    /// The default is 1.
    pub fn widening_threshold(mut self, joins: u32) -> Self {
        self.widening_threshold = joins;
        self
    }

    /// Whether each block is widened and narrowed as a loop head is. By default it is not.
    pub fn widen_everywhere(mut self, everywhere: bool) -> Self {
        self.widens_everywhere = everywhere;
        self
    }

    /// Adds numbers at which widening stops on its way to the end of a range.
    pub fn widening_constants(mut self, numbers: impl IntoIterator<Item = i64>) -> Self {
        self.widening_constants.extend(numbers);
        self
    }

    /// Whether the first widenings also stop at the numbers that the method compares with. By
    /// default they do.
    pub fn method_constants(mut self, are_used: bool) -> Self {
        self.uses_method_constants = are_used;
        self
    }

    /// The phase that follows the ascent, if that widened. The default is [`Descending::Meet`].
    pub fn descending(mut self, phase: Descending) -> Self {
        self.descending = phase;
        self
    }

    /// How many passes [`Descending::Meet`] makes at most. With 0 it makes none. The default is 1.
    pub fn descending_passes(mut self, passes: u32) -> Self {
        self.descending_passes = passes;
        self
    }

    /// How many times over a method's statements may be run before it is degraded: its loop heads
    /// then get the state top. It also bounds the descending passes. The default is 200.
    pub fn budget(mut self, rounds: u64) -> Self {
        self.budget = rounds;
        self
    }

    /// How often the entry or the result of a recursive method may grow by a join before it is
    /// widened. With 0 it is always widened. The default is 3.
    pub fn recursion_widening_threshold(mut self, joins: u32) -> Self {
        self.recursion_widening_threshold = joins;
        self
    }

    /// In a whole program, how many iterations of each loop are analysed apart from the rest. The
    /// default is 0.
    pub fn unroll(mut self, iterations: u32) -> Self {
        self.unroll = iterations;
        self
    }

    /// In a whole program, how many paths through a method are kept apart where they meet. The
    /// default is 1.
    pub fn partitions(mut self, paths: u32) -> Self {
        self.partitions = paths.max(1);
        self
    }

    /// In a whole program, how many of the places that raise one class of error have a state of
    /// their own on the way out of a call. A handler keeps them apart as far as
    /// [`partitions`](Self::partitions) allows. The default is 1: a state for each class.
    pub fn error_places(mut self, places: u32) -> Self {
        self.error_places = places.max(1);
        self
    }

    /// How many statements of a whole program may be run before it is degraded: no more loops are
    /// then unrolled, and further callers of a method share one context. The default is 2,000,000.
    pub fn steps(mut self, statements: u64) -> Self {
        self.steps = statements;
        self
    }

    /// How the next block is picked. `make` is called for each fixpoint. The default is [`OrderBased`].
    pub fn working_set<W: WorkingSet + 'static>(
        mut self,
        make: impl Fn() -> W + Send + Sync + 'static,
    ) -> Self {
        self.working_set = Arc::new(move || Box::new(make()));
        self
    }

    pub(crate) fn can_converge(&self) -> bool {
        (self.working_set)().revisits()
    }

    /// Whether a state that has been widened so often is still widened to the method's constants.
    pub(crate) fn tries_method_constants(&self, widenings: u32) -> bool {
        self.uses_method_constants && widenings < WIDENINGS_TO_CONSTANTS
    }

    /// The user's constants, and the numbers that a method compares with.
    pub(crate) fn thresholds(&self, method: Option<&Cfg>) -> Thresholds {
        let ends = method.into_iter().flat_map(|cfg| cfg.blocks().map(|block| cfg[block].end));
        let compared = ends.filter_map(|end| match end {
            Terminator::Branch(cond @ Cond::Compare(..)) => Some(cond.operands()),
            _ => None,
        });
        let compared = compared.flatten().filter_map(|operand| operand.as_integer());
        Thresholds::new(compared.chain(self.widening_constants.iter().copied()))
    }

    /// The settings as a report lists them. The rarer ones stand there only if they were changed.
    pub(crate) fn listed(&self, is_whole: bool) -> BTreeMap<String, Value> {
        let all: [(&str, Value, bool); 12] = [
            ("widening_threshold", self.widening_threshold.into(), true),
            ("descending_passes", self.descending_passes.into(), true),
            ("budget", self.budget.into(), true),
            ("descending", self.descending.name().into(), self.descending != Descending::Meet),
            ("widen_everywhere", true.into(), self.widens_everywhere),
            ("method_constants", false.into(), !self.uses_method_constants),
            (
                "widening_constants",
                self.widening_constants.clone().into(),
                !self.widening_constants.is_empty(),
            ),
            ("recursion_widening_threshold", self.recursion_widening_threshold.into(), is_whole),
            ("unroll", self.unroll.into(), is_whole),
            ("partitions", self.partitions.into(), is_whole),
            ("steps", self.steps.into(), is_whole),
            ("error_places", self.error_places.into(), is_whole && self.error_places > 1),
        ];
        all.into_iter().filter(|entry| entry.2).map(|(key, value, _)| (key.into(), value)).collect()
    }
}
