//! What `check` and `report` do with a report: leave out warnings, print it, and judge it.

use std::path::PathBuf;

use lisa::java::Sources;
use lisa::program::Program;
use lisa::report::Report;
use lisa::reporting::{self, Baseline, SourceFiles};
use lisa::settings::Settings;

use super::{Failure, Status, print, text};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    /// SARIF 2.1.0, for code scanning.
    Sarif,
    /// One page that works offline.
    Html,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Showing {
    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    /// Record the warnings known so far in this file, for --baseline.
    #[arg(long, value_name = "FILE")]
    write_baseline: Option<PathBuf>,
}

/// The means to deal with one report.
pub struct Show<'a> {
    flags: &'a Showing,
    settings: &'a Settings,
    baseline: Option<Baseline>,
    files: SourceFiles,
}

impl Showing {
    pub fn writes_baseline(&self) -> bool {
        self.write_baseline.is_some()
    }

    /// It reads the baseline, so that a fault in it shows before the analysis has run.
    pub fn prepare<'a>(
        &'a self,
        settings: &'a Settings,
        sources: Sources,
    ) -> Result<Show<'a>, Failure> {
        let path = settings.paths("baseline").pop().filter(|_| self.write_baseline.is_none());
        let files = SourceFiles::new(sources);
        Ok(Show { flags: self, settings, baseline: path.map(Baseline::read).transpose()?, files })
    }
}

impl Show<'_> {
    /// Takes out what is suppressed, and then what the baseline has.
    pub fn sift(&mut self, report: &mut Report, program: Option<&Program>) {
        reporting::suppress(report, self.settings.suppressions(), program, &mut self.files);
        if self.flags.write_baseline.is_some() && report.is_incomplete() {
            eprintln!("error: the baseline is not written, since the report is incomplete");
        } else if self.flags.write_baseline.is_some() {
            self.baseline = Some(Baseline::of(report, &mut self.files));
        }
        self.baseline.iter().for_each(|baseline| baseline.apply(report, &mut self.files));
    }

    pub fn finish(mut self, report: &Report) -> Result<Status, Failure> {
        if let Some((path, baseline)) = self.flags.write_baseline.as_ref().zip(self.baseline) {
            baseline.write(path)?;
        }
        print(|out| match self.flags.format {
            Format::Text => text::write(out, report, &mut self.files),
            Format::Json => report.write_json(out),
            Format::Html => reporting::write_html(report, &lisa::rule_help(), &mut self.files, out),
            Format::Sarif => {
                reporting::write_sarif(report, &lisa::rule_help(), &mut self.files, out)
            }
        })?;
        let fails = |least| report.warnings.iter().any(|warning| warning.level >= least);
        Ok(match (report.is_incomplete(), self.settings.fail_on().is_some_and(fails)) {
            (true, _) => Status::Incomplete,
            (_, true) => Status::Warnings,
            _ => Status::Clean,
        })
    }
}
