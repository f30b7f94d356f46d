//! `lisa check`

use std::time::Instant;

use lisa::java::Sources;
use lisa::report::Report;
use lisa::settings::Settings;

use super::input::{CHECK, Input};
use super::progress::Progress;
use super::{Failure, Status, print, text};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lisa check app.jar
  lisa check target/classes --classpath 'lib/*' --level possible
  lisa check app.jar --entry com.example.Main
  lisa check app.jar --rules layers.dl
  lisa check Main.java --format json")]
pub struct Args {
    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    #[command(flatten)]
    input: Input<CHECK>,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let settings = args.input.settings(&[])?;
    let report = analyse(args, &settings)?;
    print(|out| match args.format {
        Format::Json => report.write_json(out),
        Format::Text => {
            text::write(out, &report, &Sources::new(&settings.paths("sources"), &args.input.inputs))
        }
    })?;
    Ok(match (report.is_incomplete(), report.warnings.is_empty()) {
        (true, _) => Status::Incomplete,
        (_, false) => Status::Warnings,
        _ => Status::Clean,
    })
}

fn analyse(args: &Args, settings: &Settings) -> Result<Report, Failure> {
    let (start, progress) = (Instant::now(), Progress::start());
    let program = args.input.load(settings)?;
    let mut config = settings.config(&program)?.progress(progress.reporter());
    if let Some(timeout) = settings.timeout() {
        config = config.timeout(timeout.saturating_sub(start.elapsed()));
    }
    let report = config.run_with(&program, |run| {
        run.report_mut().run.insert("seconds".into(), start.elapsed().as_secs_f64().into());
    })?;
    // Freeing a large program piece by piece takes time, and the process is about to end.
    std::mem::forget(program);
    Ok(report)
}
