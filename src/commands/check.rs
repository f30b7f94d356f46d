//! `lisa check`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lisa::Preset;
use lisa::java::Sources;
use lisa::report::{Level, Report};

use super::input::Input;
use super::progress::Progress;
use super::{Failure, Status, print, text};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shown {
    /// Checks that fail every time they are reached.
    Definite,
    /// Also those that the code itself gives evidence against.
    Likely,
    /// Every check that is not proved.
    Possible,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lisa check app.jar
  lisa check target/classes --classpath 'lib/*' --level possible
  lisa check app.jar --entry com.example.Main
  lisa check Main.java --format json")]
pub struct Args {
    #[command(flatten)]
    input: Input,

    /// The lowest level of warning to show.
    #[arg(long, value_enum, default_value = "likely")]
    level: Shown,

    /// Also run these rules, such as integer-overflow or dead-branch. Repeatable.
    #[arg(long, value_name = "RULE[,RULE…]", value_delimiter = ',')]
    enable: Vec<String>,

    /// What goes to standard output.
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    /// Also write `report.json` in this folder.
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Where the source is, when it is not found by itself.
    #[arg(long, value_name = "DIR", value_parser = folder)]
    sources: Vec<PathBuf>,

    /// The value domains, by the names that `lisa list` prints [default: bounds,nullness].
    #[arg(long, value_name = "N[,N…]", value_delimiter = ',')]
    value: Option<Vec<String>>,

    /// The heap domain [default: field-sensitive].
    #[arg(long, value_name = "N")]
    heap: Option<String>,

    /// The type domain [default: inferred].
    #[arg(long, value_name = "N")]
    types: Option<String>,

    /// Analyse the program as it runs from here: a class for its `main`, or `a.b.C.method`. Repeatable.
    #[arg(long, value_name = "a.b.C[.method]")]
    entry: Vec<String>,
    /// How calls are analysed, by the names that `lisa list` prints [default: auto].
    #[arg(long, value_name = "N", requires = "entry")]
    calls: Option<String>,
    /// How the targets of virtual calls are found: rta or cha [default: rta].
    #[arg(long, value_name = "N", requires = "entry")]
    call_graph: Option<String>,
    /// What a call of unseen code does [default: worst-case].
    #[arg(long, value_name = "N")]
    open_calls: Option<String>,
    /// How many iterations of each loop are analysed apart [default: 0].
    #[arg(long, value_name = "N", requires = "entry")]
    unroll: Option<u32>,
    /// How many paths through a method are kept apart [default: 1].
    #[arg(long, value_name = "N", requires = "entry", value_parser = clap::value_parser!(u32).range(1..))]
    partitions: Option<u32>,
    /// How many statements may be run before the analysis gets coarser [default: 2000000].
    #[arg(long, value_name = "N", requires = "entry")]
    steps: Option<u64>,
    /// When time runs out, every check not yet decided is `possible`.
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

fn folder(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such folder")
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|n| Duration::try_from_secs_f64(n).ok())
        .ok_or("expected a number of seconds")
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let report = analyse(args)?;
    if let Some(folder) = &args.out {
        store(&report, folder).map_err(|error| {
            Failure(format!("cannot write {}: {error}", folder.join("report.json").display()))
        })?;
    }
    print(|out| match args.format {
        Format::Json => report.write_json(out),
        Format::Text => text::write(out, &report, &Sources::new(&args.sources, &args.input.inputs)),
    })?;
    Ok(match (report.is_incomplete(), report.warnings.is_empty()) {
        (true, _) => Status::Incomplete,
        (_, false) => Status::Warnings,
        _ => Status::Clean,
    })
}

fn analyse(args: &Args) -> Result<Report, Failure> {
    let start = Instant::now();
    let mut preset = Preset::default();
    preset.value = args.value.clone().unwrap_or(preset.value);
    preset.heap = args.heap.clone().unwrap_or(preset.heap);
    preset.types = args.types.clone().unwrap_or(preset.types);
    preset.calls = args.calls.clone().unwrap_or(preset.calls);
    preset.call_graph = args.call_graph.clone().unwrap_or(preset.call_graph);
    preset.open_calls = args.open_calls.clone().unwrap_or(preset.open_calls);
    preset.unroll = args.unroll.unwrap_or(preset.unroll);
    preset.partitions = args.partitions.unwrap_or(preset.partitions);
    preset.steps = args.steps;
    preset.enable.clone_from(&args.enable);
    // A wrong name is reported before the input is read.
    preset.config()?;
    let level = match args.level {
        Shown::Definite => Level::Definite,
        Shown::Likely => Level::Likely,
        Shown::Possible => Level::Possible,
    };
    let progress = Progress::start();

    let program = args.input.load()?;
    let mut entries = Vec::new();
    for entry in &args.entry {
        entries.extend(lisa::select::entries(&program, entry)?);
    }
    let mut config = preset.config_from(&entries)?.level(level).progress(progress.reporter());
    if let Some(timeout) = args.timeout {
        config = config.timeout(timeout.saturating_sub(start.elapsed()));
    }
    let mut report = config.run(&program)?;
    // Freeing a large program piece by piece takes time, and the process is about to end.
    std::mem::forget(program);
    report.run.insert("seconds".into(), start.elapsed().as_secs_f64().into());
    Ok(report)
}

fn store(report: &Report, folder: &Path) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let mut file = std::io::BufWriter::new(std::fs::File::create(folder.join("report.json"))?);
    report.write_json(&mut file)?;
    std::io::Write::flush(&mut file)
}
