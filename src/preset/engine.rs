//! The names of the engine's choices, and of what a run can write.

use lisa_core::LisaConfig;
use lisa_core::events::{BottomTop, CallResolution, FlameGraph, Listener, Tracing};
use lisa_core::fixpoint::{self as sets, Descending, Fixpoint};
use lisa_core::ir::Stmt;
use lisa_core::outputs::Dump;
use lisa_core::states::Storage;

use super::Entry;

type SetOrder = fn(Fixpoint) -> Fixpoint;
/// Is told whether the listener is asynchronous.
type AddListener = fn(LisaConfig, bool) -> LisaConfig;
type IsHot = fn(&Stmt) -> bool;

pub(crate) const DESCENDING: &[Entry<Descending>] = &[
    (
        "meet",
        "Each state is met with what its predecessors give, for some passes.",
        Descending::Meet,
    ),
    (
        "narrowing",
        "Bounds that were widened to the end are narrowed, until none changes.",
        Descending::Narrowing,
    ),
    ("none", "What widening lost stays lost.", Descending::None),
];

pub(crate) const WORKING_SETS: &[Entry<SetOrder>] = &[
    ("order-based", "The earliest block first, so that inner loops settle first.", |f| {
        f.working_set(sets::OrderBased::default)
    }),
    ("fifo", "First in, first out.", |f| f.working_set(sets::Fifo::default)),
    ("lifo", "Last in, first out.", |f| f.working_set(sets::Lifo::default)),
    ("duplicate-free-fifo", "As `fifo`, but a block that is waiting keeps its turn.", |f| {
        f.working_set(sets::DuplicateFreeFifo::default)
    }),
    ("duplicate-free-lifo", "As `lifo`, but a block that is waiting keeps its turn.", |f| {
        f.working_set(sets::DuplicateFreeLifo::default)
    }),
    ("concurrent-fifo", "As `fifo`, behind a lock.", |f| {
        f.working_set(sets::ConcurrentFifo::default)
    }),
    ("concurrent-lifo", "As `lifo`, behind a lock.", |f| {
        f.working_set(sets::ConcurrentLifo::default)
    }),
];

pub(crate) const STORAGE: &[Entry<Storage>] = &[
    (
        "loop-heads",
        "States are kept at loop heads and hotspots, and the rest replayed.",
        Storage::LoopHeads,
    ),
    ("everywhere", "The state before each statement is kept.", Storage::Everywhere),
];

pub(crate) const HOTSPOTS: &[Entry<IsHot>] = &[
    ("assignments", "Statements that assign a variable.", |stmt| stmt.target().is_some()),
    ("calls", "Calls.", |stmt| matches!(stmt, Stmt::Call(_))),
    ("guards", "The checks that the JVM makes.", |stmt| matches!(stmt, Stmt::Guard(_))),
    ("stores", "Writes of fields and elements.", |stmt| matches!(stmt, Stmt::Store(..))),
];

pub(crate) const OUTPUTS: &[Entry<Dump>] = &[
    ("inputs-json", "inputs/METHOD.json: the graph of each method.", Dump::InputsJson),
    ("inputs-dot", "inputs/METHOD.dot: the same for Graphviz.", Dump::InputsDot),
    (
        "results-json",
        "results/METHOD.json: the graph with the state at each statement.",
        Dump::ResultsJson,
    ),
    ("results-dot", "results/METHOD.dot: the same for Graphviz.", Dump::ResultsDot),
    ("states", "states.txt: what is known at each line.", Dump::States),
    ("callgraph-json", "callgraph.json: who calls whom.", Dump::CallGraphJson),
    ("callgraph-dot", "callgraph.dot: the same for Graphviz.", Dump::CallGraphDot),
];

pub(crate) const LISTENERS: &[Entry<AddListener>] = &[
    ("tracing", "trace.txt: each step, with its state.", |c, a| listen(c, a, Tracing::default())),
    ("call-resolution", "calls.txt: the targets of each call.", |c, a| {
        listen(c, a, CallResolution::default())
    }),
    ("bottom-top", "bottom-top.txt: where each method first meets bottom, and top.", |c, a| {
        listen(c, a, BottomTop::default())
    }),
    ("flame-graph", "flame.folded: microseconds by method, as folded stacks.", |c, a| {
        listen(c, a, FlameGraph::of_time())
    }),
];

fn listen(config: LisaConfig, is_asynchronous: bool, listener: impl Listener) -> LisaConfig {
    if is_asynchronous { config.asynchronous_listener(listener) } else { config.listener(listener) }
}
