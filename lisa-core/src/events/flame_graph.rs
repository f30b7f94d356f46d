//! Where the work of an analysis goes, as folded stacks.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Event, EventKind, Listener, Topic};
use crate::outputs::{Files, FinishedRun};
use crate::printable;
use crate::program::Program;

/// Writes `flame.folded`, which `flamegraph.pl`, inferno and speedscope read: on each line a phase
/// and the methods being solved, joined by `;`, and then a weight.
#[derive(Debug, Default)]
pub struct FlameGraph {
    counts_statements: bool,
    /// The tree of stacks: each one's parent, last name and weight.
    nodes: Vec<(Option<usize>, String, u128)>,
    children: FxHashMap<(Option<usize>, String), usize>,
    current: Option<usize>,
    since: Duration,
}

impl FlameGraph {
    /// Weighs by microseconds.
    pub fn of_time() -> Self {
        FlameGraph::default()
    }

    /// Weighs by the statements that are run, so that each run gives the same file.
    pub fn of_statements() -> Self {
        FlameGraph { counts_statements: true, ..FlameGraph::default() }
    }

    fn charge(&mut self, weight: u128) {
        if let Some(node) = self.current {
            self.nodes[node].2 += weight;
        }
    }

    fn enter(&mut self, name: &str) {
        let name = printable(name).replace(';', ",");
        let node = self.children.entry((self.current, name.clone())).or_insert_with(|| {
            self.nodes.push((self.current, name, 0));
            self.nodes.len() - 1
        });
        self.current = Some(*node);
    }
}

impl Listener for FlameGraph {
    fn hears(&self, topic: Topic) -> bool {
        topic == Topic::Methods || (topic == Topic::Statements && self.counts_statements)
    }

    fn listen(&mut self, event: &Event, program: &Program, _: &Files) -> io::Result<()> {
        let since = std::mem::replace(&mut self.since, event.time);
        self.charge(match self.counts_statements {
            true => matches!(event.kind, EventKind::StatementStart { .. }).into(),
            false => event.time.as_micros().saturating_sub(since.as_micros()),
        });
        match (&event.kind, event.method) {
            (EventKind::PhaseStart { name }, _) => self.enter(name),
            (EventKind::MethodStart { .. }, Some(method)) => {
                self.enter(&program.qualified_signature(method))
            }
            (EventKind::PhaseEnd | EventKind::MethodEnd { .. }, _) => {
                self.current = self.current.and_then(|node| self.nodes[node].0);
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self, run: &mut FinishedRun) -> io::Result<()> {
        let fresh =
            FlameGraph { counts_statements: self.counts_statements, ..FlameGraph::default() };
        let nodes = std::mem::replace(self, fresh).nodes;
        let stack = |node: usize| {
            let path = std::iter::successors(Some(node), |&node| nodes[node].0);
            let mut names: Vec<&str> = path.map(|node| &*nodes[node].1).collect();
            names.reverse();
            (names.join(";"), nodes[node].2)
        };
        let stacks: BTreeMap<_, _> =
            (0..nodes.len()).filter(|&node| nodes[node].2 > 0).map(stack).collect();
        run.files().write("flame.folded", |out| {
            stacks.iter().try_for_each(|(stack, weight)| writeln!(out, "{stack} {weight}"))
        })
    }
}
