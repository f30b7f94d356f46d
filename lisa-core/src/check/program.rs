//! Checks that follow something across methods, by an analysis of their own.

use rustc_hash::FxHashMap;

use super::{Findings, Outcome, Rule};
use crate::config::Run;
use crate::program::{MethodId, Program};
use crate::report::Notice;

/// A check of the program as a whole. It runs once, apart from the domain.
pub trait ProgramCheck: Send + Sync + 'static {
    /// What it reports on.
    fn rules(&self) -> Vec<Rule>;

    /// Looks at the program.
    fn run(&self, program: &Program, findings: &mut ProgramFindings);
}

/// Where a [`ProgramCheck`] puts what it finds.
pub struct ProgramFindings<'a> {
    run: &'a Run<'a>,
    methods: FxHashMap<MethodId, Findings<'a>>,
    notices: Vec<Notice>,
}

impl<'a> ProgramFindings<'a> {
    pub(crate) fn new(run: &'a Run<'a>) -> Self {
        ProgramFindings { run, methods: FxHashMap::default(), notices: Vec::new() }
    }

    /// The methods in which the program starts, if it is not a library.
    pub fn entries(&self) -> &'a [MethodId] {
        &self.run.settings.entries
    }

    /// Whether time has run out. The check must then call all that it has not decided `Possible`.
    pub fn is_out_of_time(&self) -> bool {
        self.run.is_out_of_time()
    }

    /// The findings of one method. Those of a method outside the program's units are dropped.
    pub fn of(&mut self, method: MethodId) -> &mut Findings<'a> {
        self.methods.entry(method).or_insert_with(|| Findings::new(self.run, method))
    }

    /// Tells the user something that is not a warning.
    pub fn notice(&mut self, notice: Notice) {
        self.notices.push(notice);
    }

    pub(crate) fn finish(mut self) -> Vec<Outcome> {
        let methods = self.run.program.units().iter().flat_map(|unit| &unit.methods);
        let methods = methods.filter(|&&method| self.run.keeping.is_in_focus(method));
        let outcomes =
            methods.filter_map(|method| self.methods.remove(method)).map(Findings::finish);
        outcomes.chain([Outcome { notices: self.notices, ..Outcome::default() }]).collect()
    }
}
