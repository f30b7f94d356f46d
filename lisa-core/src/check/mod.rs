//! Checks turn code and states into warnings.

mod evidence;
mod findings;
mod point;
mod program;
mod unanimous;

pub use findings::{Explanation, Findings};
pub(crate) use findings::{Outcome, Tally};
pub(crate) use point::Visitor;
pub use point::{Point, Reachability};
pub use program::{ProgramCheck, ProgramFindings};
pub use unanimous::Subject;

use crate::outputs::FinishedRun;
use crate::program::{MethodId, Program};

/// Something that a check reports on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// The name in reports, such as `array-index`.
    pub name: &'static str,
    /// One line on what it finds.
    pub about: &'static str,
    /// Its number in the Common Weakness Enumeration, if it is about security.
    pub cwe: Option<u32>,
}

impl Rule {
    /// A rule with this name and description.
    pub const fn new(name: &'static str, about: &'static str) -> Rule {
        Rule { name, about, cwe: None }
    }

    /// This rule, with its number in the Common Weakness Enumeration.
    pub const fn with_cwe(self, number: u32) -> Rule {
        Rule { cwe: Some(number), ..self }
    }
}

/// A check that reads the code alone.
pub trait SyntacticCheck: Send + Sync + 'static {
    /// What it reports on.
    fn rule(&self) -> Rule;

    /// Looks at one of the program's own methods, which may have no body.
    fn visit(&self, program: &Program, method: MethodId, findings: &mut Findings);

    /// Is called once after the last visit of a run, to write files or add to the report.
    fn finish(&self, _run: &mut FinishedRun) -> std::io::Result<()> {
        Ok(())
    }
}

/// A check that reads the results of the analysis.
pub trait SemanticCheck: Send + Sync + 'static {
    /// What it reports on.
    fn rule(&self) -> Rule;

    /// Looks at one point of a method. It is called once before each statement and each block's
    /// end, in dead code too, and from many threads. In a whole program it is called once for each
    /// context and partition that gets there, and not for a method that no entry reaches.
    fn visit(&self, point: &Point, findings: &mut Findings);

    /// Is called once after the last visit of a run, to write files or add to the report.
    fn finish(&self, _run: &mut FinishedRun) -> std::io::Result<()> {
        Ok(())
    }
}
