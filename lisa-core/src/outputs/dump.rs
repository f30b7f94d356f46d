//! The outputs that come with lisa-rs, and the names of their files.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::{FinishedRun, Output, graphs};
use crate::program::{MethodId, Program};
use crate::states::StatementStore;

/// File systems allow 255 bytes.
const MAX_NAME: usize = 180;

/// A bundled [`Output`]. Those of methods cover the ones [in focus](crate::LisaConfig::focus).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dump {
    /// `report.json`.
    Report,
    /// `inputs/METHOD.json`: the blocks, statements and edges of each method.
    InputsJson,
    /// `inputs/METHOD.dot`: the same for Graphviz.
    InputsDot,
    /// `results/METHOD.json`: also the state before each statement, and with each error.
    ResultsJson,
    /// `results/METHOD.dot`: the graph with its states.
    ResultsDot,
    /// `states.txt`: what is known at each line of each method.
    States,
    /// `callgraph.json`.
    CallGraphJson,
    /// `callgraph.dot`.
    CallGraphDot,
}

/// A name for each method that is safe and distinct on any file system, such as `shop.Cart.add-2`
/// for the second overload.
fn file_names(program: &Program) -> FxHashMap<MethodId, String> {
    let mut counts = FxHashMap::<String, usize>::default();
    let name = |id: MethodId| {
        let method = program.method(id);
        let full = format!("{}.{}", program.type_name(method.owner), method.name);
        let safe = |c: char| if c.is_ascii_alphanumeric() || "._$".contains(c) { c } else { '_' };
        let stem: String = full.trim_start_matches('.').chars().map(safe).take(MAX_NAME).collect();
        let count = counts.entry(stem.to_lowercase()).or_default();
        *count += 1;
        let name = if *count == 1 { stem } else { format!("{stem}-{count}") };
        (id, name)
    };
    program.methods_with_code().map(name).collect()
}

type WriteMethod =
    fn(&mut dyn Write, &Program, MethodId, Option<(&StatementStore, bool)>) -> io::Result<()>;

impl Dump {
    fn each_method(self, run: &FinishedRun, extension: &str, write: WriteMethod) -> io::Result<()> {
        let (program, names) = (run.program(), file_names(run.program()));
        run.methods().try_for_each(|method| {
            let file = |folder: &str, states: Option<(&StatementStore, bool)>| {
                let name = format!("{folder}/{}.{extension}", names[&method]);
                run.files().write(&name, |out| write(out, program, method, states))
            };
            match self.needs_states() {
                false => file("inputs", None),
                true => {
                    let unwinds = run.run.keeping.outputs_unwind;
                    run.states(method, |store| file("results", Some((store, unwinds))))
                        .unwrap_or(Ok(()))
                }
            }
        })
    }
}

impl Output for Dump {
    fn write(&self, run: &mut FinishedRun) -> io::Result<()> {
        let (program, files) = (run.program(), run.files());
        match self {
            Dump::Report => files.write("report.json", |out| run.report().write_json(out)),
            Dump::InputsJson | Dump::ResultsJson => {
                self.each_method(run, "json", graphs::write_json)
            }
            Dump::InputsDot | Dump::ResultsDot => self.each_method(run, "dot", graphs::write_dot),
            Dump::States => files.write("states.txt", |out| {
                let mut all =
                    run.methods().filter_map(|method| run.states(method, |store| store.lines()));
                all.try_for_each(|lines| lines.write_text(out, &[]))
            }),
            Dump::CallGraphJson => {
                files.write("callgraph.json", |out| run.call_graph().write_json(program, out))
            }
            Dump::CallGraphDot => files.write("callgraph.dot", |out| {
                run.call_graph().edges(program).write_dot(program, out)
            }),
        }
    }

    fn needs_states(&self) -> bool {
        matches!(self, Dump::ResultsJson | Dump::ResultsDot | Dump::States)
    }

    fn is_report(&self) -> bool {
        *self == Dump::Report
    }
}
