//! `lisa check`

use std::time::Instant;

use lisa::java::Sources;
use lisa::program::Program;
use lisa::report::Report;
use lisa::settings::Settings;
use lisa::states::Storage;

use super::input::{CHECK, Input};
use super::progress::Progress;
use super::showing::Showing;
use super::{Failure, Status};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lisa check app.jar
  lisa check target/classes --classpath 'lib/*' --level possible
  lisa check app.jar --entry com.example.Main
  lisa check app.jar --rules layers.dl
  lisa check . --write-baseline lisa-baseline.json
  lisa check . --baseline lisa-baseline.json --format sarif > lisa.sarif
  lisa check app.jar --method shop.Cart.total --format html > report.html
  lisa check Main.java --format json")]
pub struct Args {
    /// Put this method's graph and states, and the calls around it, in the HTML or JSON. Repeatable.
    #[arg(long, value_name = "METHOD", help_heading = "Output")]
    method: Vec<String>,

    #[command(flatten)]
    input: Input<CHECK>,

    #[command(flatten)]
    showing: Showing,
}

/// A run of its own, since one that keeps the states of some methods checks only those.
fn draw(patterns: &[String], settings: &Settings, program: &Program) -> Result<Report, Failure> {
    let config = super::states::focused(settings.quiet().config(program)?, program, patterns)?;
    Ok(config.keep_states(Storage::LoopHeads).run_with(program, |run| run.draw())?)
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let settings = args.input.settings(&[])?;
    let mut show = args
        .showing
        .prepare(&settings, Sources::new(&settings.paths("sources"), &args.input.inputs))?;
    let (start, progress) = (Instant::now(), Progress::start());
    let program = args.input.load(&settings)?;
    let drawn =
        (!args.method.is_empty()).then(|| draw(&args.method, &settings, &program)).transpose()?;
    let mut config = settings.config(&program)?.progress(progress.reporter());
    if let Some(timeout) = settings.timeout() {
        config = config.timeout(timeout.saturating_sub(start.elapsed()));
    }
    let report = config.run_with(&program, |run| {
        if let Some(drawn) = drawn {
            (run.report_mut().graphs, run.report_mut().calls) = (drawn.graphs, drawn.calls);
        }
        show.sift(run.report_mut(), Some(&program));
        run.report_mut().run.insert("seconds".into(), start.elapsed().as_secs_f64().into());
    })?;
    drop((config, progress));
    // Freeing a large program piece by piece takes time, and the process is about to end.
    std::mem::forget(program);
    show.finish(&report)
}
