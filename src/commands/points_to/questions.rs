//! The questions that `lisa points-to` takes.

use std::path::PathBuf;

use lisa::program::{MethodId, Program};
use lisa::select;

use super::paths::Path;
use crate::commands::Failure;

#[derive(clap::Args)]
#[command(next_help_heading = "Questions, each repeatable")]
pub struct Questions {
    /// What a variable or field points to.
    #[arg(long, visible_alias = "field", value_name = "PATH")]
    pub variable: Vec<String>,

    /// What each variable of a method points to.
    #[arg(long, value_name = "a.b.C.name")]
    pub method: Vec<String>,

    /// What each variable of each method of the input points to.
    #[arg(long)]
    pub all: bool,

    /// Whether two paths can lead to the same object.
    #[arg(long, num_args = 2, value_name = "PATH")]
    pub alias: Vec<String>,

    /// The calls into a method.
    #[arg(long, value_name = "a.b.C.name")]
    pub callers: Vec<String>,

    /// The calls out of a method, or out of one line of it.
    #[arg(long, value_name = "a.b.C.name[:LINE]")]
    pub callees: Vec<String>,

    /// The lines that read and write a field, or any field of a variable's objects.
    #[arg(long, value_name = "PATH")]
    pub accesses: Vec<String>,

    /// The casts of the program that may fail.
    #[arg(long)]
    pub casts: bool,

    /// List the JDK's own unresolved calls too.
    #[arg(long)]
    pub unresolved: bool,

    /// Where untrusted data can reach a sink, by the specifications of `lisa check`.
    #[arg(long)]
    pub taint: bool,

    /// A file of sources, sinks, sanitisers and entries, used besides the bundled ones.
    #[arg(long, value_name = "FILE")]
    pub specifications: Vec<PathBuf>,

    /// Answer for each context apart.
    #[arg(long)]
    pub show_contexts: bool,
}

/// The methods and the line that `a.B.name[:LINE]` names.
pub fn call_sites(program: &Program, text: &str) -> Result<(Vec<MethodId>, Option<u32>), Failure> {
    let Some((method, line)) = text.rsplit_once(':') else {
        return Ok((select::methods(program, text)?, None));
    };
    let line = line
        .trim()
        .parse()
        .map_err(|_| Failure(format!("`{line}` is not the number of a line")))?;
    Ok((select::methods(program, method)?, Some(line)))
}

impl Questions {
    pub fn is_any(&self) -> bool {
        let lists = [
            &self.variable,
            &self.method,
            &self.alias,
            &self.callers,
            &self.callees,
            &self.accesses,
        ];
        self.all || self.casts || self.taint || lists.iter().any(|list| !list.is_empty())
    }

    /// Finds the names that are wrong before the analysis has run.
    pub fn check(&self, program: &Program) -> Result<(), Failure> {
        let mut paths = self.variable.iter().chain(&self.alias).chain(&self.accesses);
        paths.try_for_each(|path| Path::parse(program, path).map(drop))?;
        self.callees.iter().try_for_each(|site| call_sites(program, site).map(drop))?;
        Ok(self
            .method
            .iter()
            .chain(&self.callers)
            .try_for_each(|name| select::methods(program, name).map(drop))?)
    }
}
