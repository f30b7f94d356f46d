//! Runs the long batches. Exits with 1 on a miss, and with 2 when it could not run.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use lisa::settings::Settings;
use lisa_oracle::{Error, Flows, Oracle, Outcome, Source, Start, each_choice};

/// How many programs share a run of `javac`.
const BATCH: u64 = 200;
/// How many random combinations of settings each program gets with `--every-choice`.
const COMBINATIONS: usize = 4;

/// Holds the analysis to what a real JVM does, on generated programs or on libraries.
#[derive(Parser)]
struct Options {
    /// Libraries to call in place of generated programs. Their code runs: name only those that
    /// you trust and that only compute.
    jars: Vec<PathBuf>,
    /// How many programs to generate.
    #[arg(long, default_value_t = 2000, conflicts_with = "jars")]
    programs: u32,
    /// The seed of the first program, or of a library's arguments.
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// How often to call each method of a library.
    #[arg(long, default_value_t = 40, requires = "jars")]
    calls: u32,
    /// How many of the failing programs to shrink.
    #[arg(long, default_value_t = 1)]
    shrink: usize,
    /// Print the program of the seed, and run nothing.
    #[arg(long, conflicts_with = "jars")]
    print: bool,
    /// Generate programs with a `main`, and run and analyse them from there.
    #[arg(long, conflicts_with = "jars")]
    entry: bool,
    /// Generate servlets, and require a warning at each sink that a marked parameter reaches.
    #[arg(long, conflicts_with_all = ["jars", "entry", "every_choice", "verdicts"])]
    flows: bool,
    /// Also try each other choice of each setting, and some random combinations of them.
    #[arg(long, requires = "entry")]
    every_choice: bool,
    /// Also compare the verdicts of `lisa verify`.
    #[arg(long, requires = "entry")]
    verdicts: bool,
    /// The value domains.
    #[arg(long, value_delimiter = ',')]
    value: Vec<String>,
    /// Any key of `lisa.toml`, as in `--set heap=none`. Repeatable.
    #[arg(long, value_name = "KEY=VALUE[,VALUE…]")]
    set: Vec<String>,
}

fn print_failures(outcome: &Outcome) {
    outcome.failures.iter().for_each(|(rule, lines)| println!("  {rule} failed on {lines} lines"));
}

fn print_observations(total: &Outcome, options: &Options) {
    let Outcome { observations, passed, misses, .. } = total;
    println!(
        "{} programs: {observations} observations, {passed} lines passed, {} misses",
        options.programs,
        misses.len()
    );
    println!(
        "  the analyses know the value at {} of {} probes of integers",
        total.sharp_probes, total.probes
    );
    if options.verdicts {
        println!("  {} verdicts are TRUE or FALSE", total.verdicts);
    }
}

fn print_flows(total: &Outcome, options: &Options) {
    let Flows { requests, aborted, sinks, hit, warned_only, .. } = total.flows;
    println!(
        "{} programs: the marker reached {hit} of {sinks} sinks, {} misses",
        options.programs,
        total.misses.len()
    );
    println!("  {warned_only} of the other {} sinks have a warning", sinks - hit);
    println!("  an exception ended {aborted} of {requests} requests");
}

fn programs(oracle: &Oracle, options: &Options) -> Result<usize, Error> {
    let first = u64::from(options.seed);
    let (end, mut total) = (first + u64::from(options.programs), Outcome::default());
    for start in (first..end).step_by(BATCH as usize) {
        let stop = end.min(start + BATCH);
        let outcome = oracle.programs(start..stop)?;
        outcome.misses.iter().for_each(|miss| println!("{miss}"));
        eprintln!("{} of {} programs", stop - first, options.programs);
        total += outcome;
    }
    if options.flows {
        print_flows(&total, options);
    } else {
        print_observations(&total, options);
    }
    print_failures(&total);
    let misses = &total.misses;
    for of_program in misses.chunk_by(|a, b| a.subject == b.subject).take(options.shrink) {
        if let Some(source) = oracle.shrink(&of_program[0])? {
            println!("\n{}\n{source}", of_program[0]);
        }
    }
    Ok(misses.len())
}

fn libraries(oracle: &Oracle, options: &Options) -> Result<usize, Error> {
    let library = |jar: &PathBuf| {
        let outcome = oracle.library(jar, options.seed, options.calls)?;
        let Outcome { calls, timeouts, unloadable, misses, .. } = &outcome;
        misses.iter().for_each(|miss| println!("{miss}"));
        println!(
            "{}: {calls} calls, {timeouts} out of time, {unloadable} classes not loaded, {} misses",
            jar.display(),
            misses.len()
        );
        print_failures(&outcome);
        Ok(misses.len())
    };
    options.jars.iter().map(library).sum()
}

/// Gives the number of misses.
fn run(options: &Options) -> Result<usize, Error> {
    let start = match (options.flows, options.entry) {
        (true, _) => Start::Request,
        (_, true) => Start::Main,
        _ => Start::AnyMember,
    };
    if options.print {
        print!("{}", Source::starting_in(start, options.seed.into()));
        return Ok(0);
    }
    let mut settings = Settings::default();
    if !options.value.is_empty() {
        settings.set("value", &options.value)?;
    }
    for setting in &options.set {
        let (key, values) = setting.split_once('=').unwrap_or((setting, "true"));
        settings.set(key, values.split(','))?;
    }
    let oracle = match options.every_choice {
        true => Oracle::new(each_choice(&settings))?.random_analyses(COMBINATIONS),
        false => Oracle::new(vec![settings])?,
    };
    let oracle = oracle.start(start).verdicts(options.verdicts);
    if options.jars.is_empty() { programs(&oracle, options) } else { libraries(&oracle, options) }
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(0) => ExitCode::SUCCESS,
        Ok(_) => ExitCode::from(1),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
