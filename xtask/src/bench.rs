//! Time, memory and precision of `lisa check`, beside another tool's. Needs GNU `time`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::lisa::Lisa;

/// The default rules that are not about security.
const RULES: [&str; 9] = [
    "null-dereference",
    "array-index",
    "string-index",
    "division-by-zero",
    "class-cast",
    "array-store",
    "negative-array-size",
    "assertion",
    "clone-idiom",
];

#[derive(clap::Args)]
pub struct Options {
    /// Jars, class files, folders, or `jdk:MODULE`. Each is measured by itself.
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<String>,
    /// A program to compare with. It is given an input, without `jdk:`, and prints wall seconds, CPU
    /// seconds and peak MB.
    #[arg(long, value_name = "COMMAND")]
    baseline: Option<PathBuf>,
    /// Each time and each peak is the median of this many runs.
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// How many runs the baseline gets [default: as --runs]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    baseline_runs: Option<u32>,
    /// The binary to measure [default: the release build]
    #[arg(long, value_name = "PATH")]
    lisa: Option<PathBuf>,
}

#[derive(Deserialize)]
struct Report {
    info: Info,
    checks: BTreeMap<String, Checks>,
    warnings: Vec<IgnoredAny>,
    #[serde(default)]
    run: Run,
}

#[derive(Deserialize)]
struct Info {
    methods: usize,
    degraded: usize,
}

#[derive(Deserialize)]
struct Checks {
    safe: usize,
    trivial: usize,
    possible: usize,
    likely: usize,
    definite: usize,
}

#[derive(Default, Deserialize)]
struct Run {
    #[serde(default)]
    phases: Vec<Phase>,
}

#[derive(Deserialize)]
struct Phase {
    name: String,
    seconds: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Cost {
    wall: f64,
    cpu: f64,
    megabytes: f64,
}

impl Cost {
    fn median(costs: &[Cost]) -> Cost {
        let of = |part: fn(&Cost) -> f64| median(costs.iter().map(part).collect());
        Cost { wall: of(|c| c.wall), cpu: of(|c| c.cpu), megabytes: of(|c| c.megabytes) }
    }
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.3} s, {:.2} s of CPU, {:.0} MB", self.wall, self.cpu, self.megabytes)
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The three numbers that are the last line of `text`.
fn numbers(text: &str) -> Result<[f64; 3]> {
    let line = text.trim_end().lines().last().unwrap_or_default();
    let number = |word: &str| word.parse().ok().filter(|n: &f64| n.is_finite() && *n >= 0.0);
    let numbers: Option<Vec<_>> = line.split_whitespace().map(number).collect();
    numbers
        .and_then(|all| all.try_into().ok())
        .with_context(|| format!("`{line}` is not three numbers"))
}

fn measure(lisa: &Lisa, args: &[&str]) -> Result<(Cost, Report)> {
    let usage = tempfile::NamedTempFile::new()?;
    let mut command = Command::new("time");
    command.args(["-f", "%U %S %M", "-o"]).arg(usage.path()).arg(&lisa.binary);
    command.args(["check", "--format", "json"]).args(args);
    // GNU `time` counts in hundredths of a second, which is too coarse for one class.
    let start = Instant::now();
    let output = command.output().context("cannot run GNU `time`")?;
    let wall = start.elapsed().as_secs_f64();
    // Status 3 means that part of the work was not done, so its time would flatter.
    if !matches!(output.status.code(), Some(0 | 1)) {
        bail!("{command:?}: {}\n{}", output.status, String::from_utf8_lossy(&output.stderr));
    }
    let [user, system, kilobytes] = numbers(&std::fs::read_to_string(usage.path())?)?;
    let cost = Cost { wall, cpu: user + system, megabytes: kilobytes / 1024.0 };
    Ok((cost, serde_json::from_slice(&output.stdout).context("not a report of `lisa check`")?))
}

fn measure_baseline(program: &Path, input: &str) -> Result<Cost> {
    let mut command = Command::new(program);
    command.arg(input.strip_prefix("jdk:").unwrap_or(input)).stderr(Stdio::inherit());
    let output = command.output().with_context(|| format!("cannot run {}", program.display()))?;
    ensure!(output.status.success(), "{command:?} failed");
    let [wall, cpu, megabytes] = numbers(&String::from_utf8_lossy(&output.stdout))
        .context("the baseline must print wall seconds, CPU seconds and peak MB")?;
    Ok(Cost { wall, cpu, megabytes })
}

fn share(part: usize, all: usize) -> String {
    match all {
        0 => "none".into(),
        _ => format!("{part} of {all} ({:.2}%)", 100.0 * part as f64 / all as f64),
    }
}

/// The share of the checks of these rules that is proved, of those that need an analysis.
fn proved(report: &Report, rules: &[&str]) -> String {
    let (mut proved, mut open) = (0, 0);
    for checks in rules.iter().filter_map(|rule| report.checks.get(*rule)) {
        proved += checks.safe - checks.trivial;
        open += checks.possible + checks.likely + checks.definite;
    }
    share(proved, proved + open)
}

type Row = (String, String);

fn precision(report: &Report) -> [Row; 5] {
    let (methods, warnings) = (report.info.methods, report.warnings.len());
    let density = 1000.0 * warnings as f64 / methods.max(1) as f64;
    [
        ("methods", methods.to_string()),
        ("degraded", share(report.info.degraded, methods)),
        ("non-trivial checks proved", proved(report, &RULES)),
        ("the same for array-index", proved(report, &["array-index"])),
        ("default warnings", format!("{warnings} ({density:.2} per 1,000 methods)")),
    ]
    .map(|(name, value)| (name.into(), value))
}

/// The median time of each phase, in the order in which they ran.
fn phases(reports: &[Report]) -> Vec<Row> {
    let row = |(index, phase): (usize, &Phase)| {
        let times = reports.iter().filter_map(|report| report.run.phases.get(index));
        let seconds = median(times.map(|phase| phase.seconds).collect());
        (format!("phase {}", phase.name), format!("{seconds:.3} s"))
    };
    reports[0].run.phases.iter().enumerate().map(row).collect()
}

fn comparison(ours: Cost, theirs: Cost) -> String {
    let (wall, cpu) = (theirs.wall / ours.wall, theirs.cpu / ours.cpu);
    format!(
        "{wall:.1} in time, {cpu:.1} in CPU, {:.1} in memory",
        theirs.megabytes / ours.megabytes
    )
}

fn rows(lisa: &Lisa, input: &str, options: &Options) -> Result<Vec<Row>> {
    let (mut all, mut one, mut two, mut reports) = (vec![], vec![], vec![], vec![]);
    // In turns, so that a change in the machine's load falls on all three alike.
    for _ in 0..options.runs {
        let (cost, report) = measure(lisa, &[input])?;
        all.push(cost);
        reports.push(report);
        one.push(measure(lisa, &[input, "--threads=1"])?.0);
        two.push(measure(lisa, &[input, "--threads=2"])?.0);
    }
    let [ours, one, two] = [all, one, two].map(|costs| Cost::median(&costs));
    let mut rows = Vec::from(precision(&reports[0]));
    rows.push(("lisa".into(), ours.to_string()));
    if let Some(program) = &options.baseline {
        let runs = 0..options.baseline_runs.unwrap_or(options.runs);
        let costs: Result<Vec<_>> = runs.map(|_| measure_baseline(program, input)).collect();
        let theirs = Cost::median(&costs?);
        rows.push(("baseline".into(), theirs.to_string()));
        rows.push(("baseline / lisa".into(), comparison(ours, theirs)));
    }
    let threads = format!("{:.3} s / {:.3} s = {:.2}", one.wall, two.wall, one.wall / two.wall);
    rows.push(("1 thread / 2 threads".into(), threads));
    rows.extend(phases(&reports));
    Ok(rows)
}

pub fn run(options: &Options) -> Result<()> {
    let lisa = options.lisa.clone().map_or_else(Lisa::build, |binary| Ok(Lisa { binary }))?;
    for input in &options.inputs {
        println!("{input}");
        for (name, value) in rows(&lisa, input, options)? {
            println!("    {name:<27} {value}");
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn report(run: Value) -> Report {
        let report = json!({
            "info": {"methods": 400, "degraded": 1},
            "checks": {
                "array-index": {"safe": 90, "trivial": 60, "possible": 8, "likely": 1, "definite": 1},
                "class-cast": {"safe": 5, "trivial": 0, "possible": 5, "likely": 0, "definite": 0},
                "xss": {"safe": 1000, "trivial": 0, "possible": 0, "likely": 0, "definite": 0},
            },
            "warnings": [{}, {}],
            "run": run,
        });
        serde_json::from_value(report).unwrap()
    }

    #[test]
    fn shares_leave_out_trivial_checks_and_security_rules() {
        let report = report(json!({}));
        assert_eq!(
            precision(&report).map(|(_, value)| value),
            [
                "400",
                "1 of 400 (0.25%)",
                "35 of 50 (70.00%)",
                "30 of 40 (75.00%)",
                "2 (5.00 per 1,000 methods)"
            ]
        );
        assert_eq!(proved(&report, &["assertion"]), "none");
    }

    #[test]
    fn phases_are_medians_and_may_be_absent() {
        let timed =
            |seconds: f64| report(json!({"phases": [{"name": "load", "seconds": seconds}]}));
        assert_eq!(phases(&[9.0, 1.0, 2.0].map(timed)), [("phase load".into(), "2.000 s".into())]);
        assert_eq!(phases(&[9.0, 1.0, 2.0, 3.0].map(timed))[0].1, "2.500 s");
        assert_eq!(phases(&[report(json!({}))]), []);
    }

    #[test]
    fn a_baseline_ends_with_three_numbers() {
        let [wall, cpu, megabytes] = numbers("starting\n30 45.0 800\n").unwrap();
        let ours = Cost { wall: 1.5, cpu: 3.0, megabytes: 200.0 };
        assert_eq!(
            comparison(ours, Cost { wall, cpu, megabytes }),
            "20.0 in time, 15.0 in CPU, 4.0 in memory"
        );
        for text in ["", "1 2", "1 2 3 4", "1 2 MB", "1 NaN 3", "-1 2 3"] {
            assert!(numbers(text).is_err(), "{text}");
        }
    }
}
