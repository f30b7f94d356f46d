//! `lisa report`

use lisa::java::Sources;
use lisa::report::{Notice, NoticeKind};
use lisa::reporting;

use super::input::{Input, REPORT};
use super::showing::Showing;
use super::{Failure, Status};

#[derive(clap::Args)]
#[command(
    mut_arg("inputs", |inputs| inputs.value_name("REPORT.json").help("What `lisa check` printed with `--format json`, or wrote with `--out`")),
    after_help = "\
Sources are looked for in the current folder and its modules.

Examples:
  lisa report core.json web.json
  lisa report */target/lisa/report.json --baseline lisa-baseline.json --format sarif"
)]
pub struct Args {
    #[command(flatten)]
    input: Input<REPORT>,

    #[command(flatten)]
    showing: Showing,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let settings = args.input.settings(&[])?;
    let mut show = args
        .showing
        .prepare(&settings, Sources::of_project(&settings.paths("sources"), ".".as_ref()))?;
    let (mut reports, mut faults) = (Vec::new(), Vec::new());
    for path in &args.input.inputs {
        match reporting::read(path) {
            Ok(report) => reports.push(report),
            Err(error) => faults.push(format!("cannot read {error}")),
        }
    }
    let Some(mut report) = reporting::merge(reports) else {
        return Err(Failure(faults.join("\n")));
    };
    if args.showing.writes_baseline() && report.info.in_baseline > 0 {
        return Err(Failure("the reports lack the warnings of a baseline, which a new one would lose; make them without --baseline".into()));
    }
    report.info.unreadable = report.info.unreadable.saturating_add(faults.len());
    report
        .notices
        .extend(faults.into_iter().map(|fault| Notice::new(NoticeKind::Unreadable, fault)));
    match settings.level() {
        Some(level) if level < report.level() => {
            let (wanted, stored) = (level.name(), report.level().name());
            return Err(Failure(format!(
                "the reports list no warnings below `{stored}`; make them with --level {wanted}"
            )));
        }
        level => level.into_iter().for_each(|level| report.raise_level(level)),
    }
    show.sift(&mut report, None);
    show.finish(&report)
}
