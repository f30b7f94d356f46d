//! What a run leaves besides its report: files, and the means to make more of them.
//!
//! ```no_run
//! use lisa_core::outputs::{Dump, FinishedRun, Output};
//!
//! struct Count;
//!
//! impl Output for Count {
//!     fn write(&self, run: &mut FinishedRun) -> std::io::Result<()> {
//!         run.files().write("count.txt", |out| writeln!(out, "{}", run.report().warnings.len()))
//!     }
//! }
//!
//! let config = lisa_core::LisaConfig::new().workdir("out").output(Count).output(Dump::Report);
//! ```

mod dump;
mod files;
mod graphs;
mod neighbours;

use std::io;

pub use dump::Dump;
pub use files::{Files, OutputFile};

use crate::calls::CallGraph;
use crate::config::Run;
use crate::program::{MethodId, Program};
use crate::report::{Report, Warning};
use crate::states::{KeptStates, StatementStore};

/// Something that is written when the analysis has ended. An error that it returns fails the run.
pub trait Output: Send + Sync + 'static {
    /// Writes its files. It may also add to the report.
    fn write(&self, run: &mut FinishedRun) -> io::Result<()>;

    /// Whether it reads [states](FinishedRun::states), which are then kept.
    fn needs_states(&self) -> bool {
        false
    }

    /// Whether it writes the report itself, and so must come after all that adds to it.
    fn is_report(&self) -> bool {
        false
    }
}

/// An analysis that has ended, as checks, listeners, outputs and the callback see it.
pub struct FinishedRun<'a> {
    pub(crate) run: &'a Run<'a>,
    pub(crate) states: &'a dyn KeptStates,
    pub(crate) report: Report,
}

impl<'a> FinishedRun<'a> {
    /// The program.
    pub fn program(&self) -> &'a Program {
        self.run.program
    }

    /// The report so far.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The report so far, to add warnings, notices or [other information](Report::extra) to.
    pub fn report_mut(&mut self) -> &mut Report {
        &mut self.report
    }

    /// Counts each warning as a check of its rule, and lists it if the report shows its level.
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            *self.report.checks.entry(warning.rule.clone()).or_default().at(warning.level) += 1;
            *self.report.package_of(&warning.place.class).at(warning.level) += 1;
            self.report.warnings.extend((warning.level >= self.run.level).then_some(warning));
        }
        self.report.sort_warnings();
    }

    /// Adds to the report the graph of each of the [methods](Self::methods) with the states that were
    /// kept of it, and the call graph around them.
    pub fn draw(&mut self) {
        let (program, methods) = (self.program(), Vec::from_iter(self.methods()));
        let graph = |&method: &MethodId| {
            let with_states =
                self.states(method, |store| graphs::graph(program, method, Some((store, true))));
            serde_json::to_value(
                with_states.unwrap_or_else(|| graphs::graph(program, method, None))?,
            )
            .ok()
        };
        self.report.graphs = methods.iter().filter_map(graph).collect();
        self.report.calls =
            neighbours::around(program, &self.call_graph().edges(program), &methods);
    }

    /// How much of the [timeout](crate::LisaConfig::timeout) is left, if there is one.
    pub fn time_left(&self) -> Option<std::time::Duration> {
        self.run.deadline.map(|end| end.saturating_duration_since(std::time::Instant::now()))
    }

    /// The means to write files.
    pub fn files(&self) -> &'a Files {
        self.run.files
    }

    /// The program's methods with code, or those of them [in focus](crate::LisaConfig::focus).
    pub fn methods(&self) -> impl Iterator<Item = MethodId> + use<'a> {
        let run = self.run;
        run.program.methods_with_code().filter(|&method| run.keeping.is_in_focus(method))
    }

    /// Works out the call graph: from the entries, or else of a library that anyone may call.
    pub fn call_graph(&self) -> CallGraph {
        let settings = self.run.settings;
        settings.call_graph().build(self.program(), &settings.entries)
    }

    /// Gives `read` the states of a method. `None` if it was not analysed, or if states were not
    /// [kept](crate::LisaConfig::keep_states).
    pub fn states<R>(
        &self,
        method: MethodId,
        read: impl FnOnce(&StatementStore) -> R,
    ) -> Option<R> {
        let (mut read, mut result) = (Some(read), None);
        self.states.with_store(method, &mut |store| result = read.take().map(|read| read(store)));
        result
    }
}
