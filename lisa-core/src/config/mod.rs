//! The settings of an analysis.

mod run;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

pub(crate) use run::{Finish, Results, Run};
use serde_json::Value;

use crate::calls::{Algorithm, CallGraphBuilder};
use crate::check::{ProgramCheck, SemanticCheck, SyntacticCheck};
use crate::dataflow::{AnyDataflow, DataflowAnalysis};
use crate::domain::{AbstractDomain, AnyDomain};
use crate::events::{Listener, Registered};
use crate::fixpoint::Fixpoint;
use crate::ir::{Const, Statement};
use crate::outputs::{Files, FinishedRun, Output};
use crate::program::{MethodId, Program, TypeId};
use crate::report::{Level, Report};
use crate::states::{Keeping, Storage};
use crate::{Interprocedural, OpenCalls};

type Smashes = dyn Fn(&Program, TypeId) -> bool + Send + Sync;
type Inputs = dyn Fn(&Program, usize, TypeId) -> Option<Const> + Send + Sync;
type Progress = dyn Fn(&str, usize, usize) + Send + Sync;

/// Why an analysis could not run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The system refused the threads.
    #[error("cannot start the threads: {0}")]
    Threads(String),
    /// The working set takes each block only once.
    #[error(
        "a visit-once working set cannot reach a fixpoint, since a loop must be run again; it serves traversals only"
    )]
    WorkingSet,
    /// An output, a check or a listener failed to write.
    #[error("{0}")]
    Output(String),
}

/// An analysis: a domain, the checks to run on its results, and the settings of the engine.
///
/// ```
/// use lisa_core::{LisaConfig, program::Program, report::Level};
///
/// let report = LisaConfig::new().level(Level::Possible).threads(1).run(&Program::new())?;
/// assert_eq!(report.info.methods, 0);
/// # Ok::<(), lisa_core::RunError>(())
/// ```
pub struct LisaConfig {
    domain: AnyDomain,
    syntactic_checks: Vec<Box<dyn SyntacticCheck>>,
    semantic_checks: Vec<Box<dyn SemanticCheck>>,
    program_checks: Vec<Box<dyn ProgramCheck>>,
    dataflows: Vec<AnyDataflow>,
    fixpoint: Fixpoint,
    backward_fixpoint: Option<Fixpoint>,
    storage: Option<Storage>,
    keeping: Keeping,
    listeners: Vec<Registered>,
    outputs: Vec<Box<dyn Output>>,
    workdir: PathBuf,
    calls: CallSettings,
    level: Level,
    threads: Option<usize>,
    timeout: Option<Duration>,
    progress: Option<Box<Progress>>,
    labels: BTreeMap<String, Value>,
}

impl Default for LisaConfig {
    fn default() -> Self {
        Self::new()
    }
}

impl LisaConfig {
    /// No checks, and a domain that knows nothing.
    pub fn new() -> Self {
        LisaConfig {
            domain: AnyDomain::blind(),
            syntactic_checks: Vec::new(),
            semantic_checks: Vec::new(),
            program_checks: Vec::new(),
            dataflows: Vec::new(),
            fixpoint: Fixpoint::default(),
            backward_fixpoint: None,
            storage: None,
            keeping: Keeping {
                hotspots: None,
                focus: Default::default(),
                keeps_variables: false,
                outputs_unwind: true,
            },
            listeners: Vec::new(),
            outputs: Vec::new(),
            workdir: PathBuf::new(),
            calls: CallSettings::default(),
            level: Level::Likely,
            threads: None,
            timeout: None,
            progress: None,
            labels: BTreeMap::new(),
        }
    }

    /// The domain to analyse in.
    pub fn domain(mut self, domain: impl AbstractDomain) -> Self {
        self.domain = AnyDomain::new(domain);
        self
    }

    /// Adds a check of the code alone.
    pub fn syntactic_check(mut self, check: impl SyntacticCheck) -> Self {
        self.syntactic_checks.push(Box::new(check));
        self
    }

    /// Adds a check of the results.
    pub fn semantic_check(mut self, check: impl SemanticCheck) -> Self {
        self.semantic_checks.push(Box::new(check));
        self
    }

    /// Adds a check of the program as a whole.
    pub fn program_check(mut self, check: impl ProgramCheck) -> Self {
        self.program_checks.push(Box::new(check));
        self
    }

    /// The settings of the engine.
    pub fn fixpoint(mut self, fixpoint: Fixpoint) -> Self {
        self.fixpoint = fixpoint;
        self
    }

    /// Adds a method in which the program can start. With entries, only what they reach is analysed,
    /// and in the states that they lead to. A static `main(String[])` is given what
    /// a command line gives; any other is given anything.
    pub fn entry(mut self, method: MethodId) -> Self {
        self.calls.entries.push(method);
        self
    }

    /// How calls are analysed from the entries.
    pub fn interprocedural(mut self, analysis: Interprocedural) -> Self {
        self.calls.interprocedural = analysis;
        self
    }

    /// How the targets of a virtual call are found where the type domain cannot tell them.
    pub fn call_graph(mut self, algorithm: impl CallGraphBuilder + 'static) -> Self {
        self.calls.call_graph = Some(Box::new(algorithm));
        self
    }

    /// What a call does when its code cannot be seen and has no model.
    pub fn open_calls(mut self, policy: OpenCalls) -> Self {
        self.calls.open_calls = policy;
        self
    }

    /// Analyses only the runs of a whole program that have an empty command line, and in which its
    /// [inputs](crate::summary::Contract::is_input) have the values that `choose` gives. It is asked
    /// once for each call, with the number of those before and the type; `None` leaves that one free.
    #[doc(hidden)]
    pub fn inputs(
        mut self,
        choose: impl Fn(&Program, usize, TypeId) -> Option<Const> + Send + Sync + 'static,
    ) -> Self {
        self.calls.inputs = Some(Box::new(choose));
        self
    }

    /// The lowest level of warning that the report lists. The default is `Likely`. All are counted.
    pub fn level(mut self, level: Level) -> Self {
        self.level = level;
        self
    }

    /// How many threads to use. The default is all cores. Results do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// After this long, the methods that remain are not analysed: their checks stay unproved, and
    /// the report says so.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Calls `report` from any thread with a phase, the methods done, and the methods in all.
    pub fn progress(mut self, report: impl Fn(&str, usize, usize) + Send + Sync + 'static) -> Self {
        self.progress = Some(Box::new(report));
        self
    }

    /// Adds an entry to the report's `configuration`, such as the name of a domain.
    pub fn label(mut self, key: &str, value: impl Into<String>) -> Self {
        self.labels.insert(key.into(), Value::String(value.into()));
        self
    }

    /// Adds an analysis that runs on each method beside the domain, forward or backward. Checks read
    /// its states as they read the domain's.
    pub fn dataflow(mut self, analysis: impl DataflowAnalysis) -> Self {
        self.dataflows.push(AnyDataflow::new(analysis));
        self
    }

    /// The settings of the engine for backward analyses. By default they are those of
    /// [`fixpoint`](Self::fixpoint).
    pub fn backward_fixpoint(mut self, fixpoint: Fixpoint) -> Self {
        self.backward_fixpoint = Some(fixpoint);
        self
    }

    /// Makes the errors whose class `smashes` picks share one state as they leave a method. Each still
    /// goes to its own handlers.
    pub fn smash_errors(
        mut self,
        smashes: impl Fn(&Program, TypeId) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.calls.smashes = Some(Box::new(smashes));
        self
    }

    /// Keeps states for [`FinishedRun::states`]. By default none outlives the checks of its method,
    /// unless an output needs them, for which they are kept at loop heads.
    pub fn keep_states(mut self, storage: Storage) -> Self {
        self.storage = Some(storage);
        self
    }

    /// Where states are kept at loop heads, also keeps those before and after each statement that
    /// `is_hot` picks.
    pub fn hotspots(
        mut self,
        is_hot: impl Fn(&Program, MethodId, &Statement) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.keeping.hotspots = Some(Box::new(is_hot));
        self
    }

    /// Whether states go on knowing of the source's variables after their last use, as a reader
    /// expects. By default they do not, which is faster.
    pub fn keep_variables(mut self, keeps: bool) -> Self {
        self.keeping.keeps_variables = keeps;
        self
    }

    /// Whether the outputs of results replay the states that were not kept, or leave them out. By
    /// default they replay them.
    pub fn unwind_outputs(mut self, unwinds: bool) -> Self {
        self.keeping.outputs_unwind = unwinds;
        self
    }

    /// Adds a method to those in focus, which by default are all. Only these have their states kept,
    /// their graphs written and their events told. Without entries, only these are checked.
    pub fn focus(mut self, method: MethodId) -> Self {
        self.keeping.focus.insert(method);
        self
    }

    /// Adds a listener that is called on the thread of the analysis, which is then just one.
    pub fn listener(mut self, listener: impl Listener) -> Self {
        self.listeners.push(Registered::new(listener, false));
        self
    }

    /// Adds a listener that is called on another thread, with the same events in the same order. The
    /// analysis waits only if it falls thousands of events behind.
    pub fn asynchronous_listener(mut self, listener: impl Listener) -> Self {
        self.listeners.push(Registered::new(listener, true));
        self
    }

    /// Adds something to write when the analysis has ended.
    pub fn output(mut self, output: impl Output) -> Self {
        self.outputs.push(Box::new(output));
        self
    }

    /// The folder that outputs, checks and listeners write in. The default is the current one.
    pub fn workdir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.workdir = folder.into();
        self
    }

    /// The call graph of a program: from the entries, or else of a library that anyone may call.
    #[doc(hidden)]
    pub fn build_call_graph(&self, program: &Program) -> crate::calls::CallGraph {
        self.calls.call_graph().build(program, &self.calls.entries)
    }

    /// Analyses a program.
    pub fn run(&self, program: &Program) -> Result<Report, RunError> {
        self.run_with(program, |_| {})
    }

    /// Analyses a program, and calls `callback` before the report is written. It can read states, and
    /// add to the report.
    pub fn run_with(
        &self,
        program: &Program,
        callback: impl FnOnce(&mut FinishedRun) + Send,
    ) -> Result<Report, RunError> {
        self.run_into(program, (&Files::new(Some(self.workdir.clone())), None), Box::new(callback))
    }
}

/// Where a program starts, and how its calls are analysed.
#[derive(Default)]
pub(crate) struct CallSettings {
    pub(crate) entries: Vec<MethodId>,
    pub(crate) interprocedural: Interprocedural,
    call_graph: Option<Box<dyn CallGraphBuilder>>,
    pub(crate) open_calls: OpenCalls,
    pub(crate) inputs: Option<Box<Inputs>>,
    pub(crate) smashes: Option<Box<Smashes>>,
}

impl CallSettings {
    pub(crate) fn call_graph(&self) -> &dyn CallGraphBuilder {
        self.call_graph.as_deref().unwrap_or(&Algorithm::Rta)
    }
}
