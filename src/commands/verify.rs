//! `lisa verify`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use lisa::java::JavaFrontend;
use lisa::printable;
use lisa::verify::{
    Basis, Obstacle, Outcome, Property, Specification, Task, Verdict, Verification,
};

use super::input::{ENTRIES, Input};
use super::{Failure, Format, Status, print};

/// How many obstacles the text lists. The JSON has them all.
const MAX_OBSTACLES: usize = 20;

#[derive(Clone)]
enum Asked {
    Named(Property),
    File(PathBuf),
}

#[derive(clap::Args)]
#[command(after_help = "\
INPUT may also be a folder of `.java` files, or one SV-COMP task file (`.yml`), which gives the entry too.
The last line of text is the verdict. Exit status: 0 TRUE; 1 FALSE; 2 could not run; 3 UNKNOWN.

Examples:
  lisa verify src --entry Main --property assertions
  lisa verify app.jar --entry shop.Till --property exceptions --replay
  lisa verify task.yml --property assertions --format json")]
pub struct Args {
    /// `assertions`: no `assert` fails. `exceptions`: no RuntimeException escapes. Or an SV-COMP property file.
    #[arg(long, value_name = "assertions|exceptions|FILE.prp", value_parser = asked)]
    property: Option<Asked>,

    /// If the analysis cannot decide, RUN the program on many inputs, to find some that fail. Only for code that you trust.
    #[arg(long)]
    replay: bool,

    /// When time runs out, the verdict is UNKNOWN [default: none, or 25 with --replay].
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Keep what javac makes in this folder, and use it again while the sources are the same.
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,

    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    #[command(flatten)]
    input: Input<ENTRIES>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|n| Duration::try_from_secs_f64(n).ok());
    seconds.ok_or("expected a number of seconds")
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|e| own.eq_ignore_ascii_case(e)))
}

fn asked(text: &str) -> Result<Asked, &'static str> {
    match Property::named(text) {
        Some(property) => Ok(Asked::Named(property)),
        None if has_extension(text.as_ref(), &["prp"]) => Ok(Asked::File(text.into())),
        None => Err("expected `assertions`, `exceptions` or a `.prp` file"),
    }
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let outcome = verification(args)?.run()?;
    print(|out| match args.format {
        Format::Json => outcome.write_json(out),
        Format::Text => write_text(out, &outcome),
    })?;
    Ok(match outcome.verdict {
        Verdict::True => Status::Clean,
        Verdict::False => Status::Warnings,
        _ => Status::Incomplete,
    })
}

fn verification(args: &Args) -> Result<Verification, Failure> {
    let inputs = &args.input.inputs[..];
    let task = match inputs.iter().find(|input| has_extension(input, &["yml", "yaml"])) {
        Some(file) if inputs.len() > 1 => {
            return Err(Failure(format!("the task {} must be the only input", file.display())));
        }
        file => file.map(Task::read).transpose()?,
    };
    let with_entry = |asked: Specification| (asked.property, Some(asked.entry));
    let (property, entry) = match (&args.property, &task) {
        (Some(Asked::File(file)), _) => with_entry(Specification::read(file)?),
        (Some(Asked::Named(property)), None) => (*property, None),
        (Some(Asked::Named(property)), Some(task)) => {
            with_entry(task.specification(Some(*property))?)
        }
        (None, Some(task)) => with_entry(task.specification(None)?),
        (None, None) => {
            let advice = "choose with `--property assertions` or `--property exceptions`";
            return Err(Failure(format!("there is no property to verify; {advice}")));
        }
    };
    // A task or a property file names its own entry, which only a flag overrides.
    let settings = args.input.settings(if entry.is_some() { &["entry"] } else { &[] })?;
    let inputs = task.as_ref().map_or(inputs, Task::inputs);
    let frontend = inputs.iter().fold(settings.frontend(), JavaFrontend::input);
    let mut verification =
        Verification::new(frontend, property).replay(args.replay).command_line(task.is_none());
    let given = settings.get("entry").unwrap_or_default();
    let entries = given.iter().map(|entry| entry.to_string_lossy().into_owned());
    let entries = entries.chain(entry.filter(|_| given.is_empty()));
    verification = entries.fold(verification, Verification::entry);
    verification =
        args.timeout.or(settings.timeout()).into_iter().fold(verification, Verification::timeout);
    Ok(args.cache.iter().fold(verification, Verification::cache))
}

fn write_obstacle(out: &mut dyn Write, obstacle: &Obstacle) -> io::Result<()> {
    writeln!(out, "  [{}] {}", printable(&obstacle.rule), printable(&obstacle.message))?;
    let Some(place) = &obstacle.place else { return Ok(()) };
    let file = place.file.as_deref().unwrap_or("unknown source");
    let line = place.line.map(|line| format!(":{line}")).unwrap_or_default();
    let frame = format!("{}.{} ({file}{line})", place.class, place.method);
    writeln!(out, "    at {}", printable(&frame))
}

fn write_text(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    for notice in &outcome.notices {
        writeln!(out, "note: {}", printable(&notice.message))?;
    }
    let claim = match outcome.property {
        Property::Exceptions => "no RuntimeException escapes",
        _ => "no assertion fails",
    };
    let entries = outcome.entries.join(", ");
    let (entries, configuration) = (printable(&entries), &outcome.configuration);
    match (outcome.verdict, outcome.basis) {
        (Verdict::True, _) => writeln!(out, "Proved of {entries} ({configuration}): {claim}.")?,
        (_, Some(Basis::Replay)) => writeln!(out, "A run of {entries} fails on the JVM:")?,
        (Verdict::False, _) => {
            writeln!(out, "Proved of {entries} ({configuration}): a run gets to this failure:")?
        }
        _ => writeln!(out, "Not proved of {entries} ({configuration}): {claim}. In the way:")?,
    }
    for obstacle in outcome.failure.iter().chain(outcome.obstacles.iter().take(MAX_OBSTACLES)) {
        write_obstacle(out, obstacle)?;
    }
    if let more @ 1.. = outcome.obstacles.len().saturating_sub(MAX_OBSTACLES) {
        writeln!(out, "  and {more} more, which --format json lists")?;
    }
    if !outcome.inputs.is_empty() {
        writeln!(out, "Inputs, in order:")?;
    }
    for input in &outcome.inputs {
        writeln!(out, "  {}", printable(input))?;
    }
    writeln!(out, "{}", outcome.verdict)
}
