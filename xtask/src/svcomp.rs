//! Scores `lisa verify` on a folder of SV-COMP tasks. Only this file reads their expected verdicts.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use crate::lisa::Lisa;

/// An answer that comes later than this scores nothing.
const LIMIT: Duration = Duration::from_secs(30);

#[derive(clap::Args)]
pub struct Options {
    /// The folder of tasks. Each folder in it is a family.
    folder: PathBuf,
    /// Let `lisa verify` run the programs. The score without that is reported too.
    #[arg(long)]
    replay: bool,
    /// How many tasks to run at a time.
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// Only the pairs whose `family/task property expected` holds this text. With several, any of them.
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Write a line for each pair of task and property, with tabs between its fields.
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Lines of `family/task property`: pairs that are expected to hold, and whose failing run you
    /// have checked. A FALSE for one scores 0, and is listed with the run.
    #[arg(long, value_name = "FILE")]
    disputed: Option<PathBuf>,
    /// Keep the compiled tasks in this folder for later runs [default: a temporary one].
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// The binary to score [default: a release build of this checkout].
    #[arg(long, value_name = "FILE")]
    lisa: Option<PathBuf>,
    /// The `--timeout` of `lisa verify`.
    #[arg(long, value_name = "SECONDS", default_value = "25")]
    timeout: f64,
}

#[derive(Deserialize)]
struct Definition {
    #[serde(default)]
    properties: Vec<Expectation>,
}

#[derive(Deserialize)]
struct Expectation {
    property_file: PathBuf,
    expected_verdict: Option<bool>,
}

/// A task and one of its properties.
struct Pair {
    file: PathBuf,
    name: String,
    property: &'static str,
    expected: bool,
    is_disputed: bool,
}

impl Pair {
    fn score(&self, answer: &Answer) -> i64 {
        if self.is_refuted_by(answer) { 0 } else { points(self.expected, answer.verdict) }
    }

    fn is_refuted_by(&self, answer: &Answer) -> bool {
        self.is_disputed && self.expected && answer.verdict == Some(false)
    }
}

#[derive(Default)]
struct Answer {
    verdict: Option<bool>,
    is_from_replay: bool,
    /// Why there is no verdict, not even UNKNOWN.
    error: Option<String>,
    /// The failure, or the first obstacle.
    detail: String,
    analysis_seconds: Option<f64>,
    seconds: f64,
}

fn points(expected: bool, verdict: Option<bool>) -> i64 {
    match (verdict, expected) {
        (None, _) => 0,
        (Some(true), true) => 2,
        (Some(false), false) => 1,
        (Some(false), true) => -16,
        (Some(true), false) => -32,
    }
}

fn pairs(folder: &Path, file: &Path, disputed: &str) -> Result<Vec<Pair>> {
    let definition: Definition = serde_saphyr::from_str(&std::fs::read_to_string(file)?)?;
    let name = file.strip_prefix(folder)?.with_extension("").to_string_lossy().replace('\\', "/");
    let mut pairs = Vec::new();
    for Expectation { property_file, expected_verdict } in definition.properties {
        let path = file.with_file_name("").join(property_file);
        let text = std::fs::read_to_string(&path)
            .with_context(|| format!("cannot read {}", path.display()))?;
        let text: String = text.split_whitespace().collect();
        let known =
            [("(Gassert)", "assertions"), ("uncaught(java.lang.RuntimeException)", "exceptions")];
        let property = known.into_iter().find(|(formula, _)| text.contains(formula));
        if let (Some((_, property)), Some(expected)) = (property, expected_verdict) {
            let is_disputed =
                disputed.lines().any(|line| line.split_whitespace().take(2).eq([&name, property]));
            pairs.push(Pair {
                file: file.into(),
                name: name.clone(),
                property,
                expected,
                is_disputed,
            });
        }
    }
    Ok(pairs)
}

/// The pairs to score, by task.
fn tasks(options: &Options) -> Result<Vec<Vec<Pair>>> {
    let read = |path: &PathBuf| {
        std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
    };
    let disputed = options.disputed.as_ref().map(read).transpose()?.unwrap_or_default();
    let mut tasks = Vec::new();
    for entry in walkdir::WalkDir::new(&options.folder).sort_by_file_name() {
        let file = entry?.into_path();
        let is_hidden = file.file_name().is_some_and(|n| n.as_encoded_bytes().starts_with(b"."));
        if is_hidden || file.extension().is_none_or(|extension| extension != "yml") {
            continue;
        }
        let mut pairs = pairs(&options.folder, &file, &disputed)
            .with_context(|| format!("cannot use {}", file.display()))?;
        pairs.retain(|Pair { name, property, expected, .. }| {
            let line = format!("{name} {property} {expected}");
            options.filter.is_empty() || options.filter.iter().any(|text| line.contains(text))
        });
        tasks.extend((!pairs.is_empty()).then_some(pairs));
    }
    ensure!(!tasks.is_empty(), "{} holds no task to score", options.folder.display());
    Ok(tasks)
}

fn verify(lisa: &Path, cache: &Path, options: &Options, pair: &Pair) -> Result<Value> {
    let folder = tempfile::tempdir()?;
    let (out, errors) = (folder.path().join("out"), folder.path().join("errors"));
    let mut command = Command::new(lisa);
    command.arg("verify").arg(&pair.file).args(["--property", pair.property, "--format", "json"]);
    command.arg("--cache").arg(cache).arg("--timeout").arg(options.timeout.to_string());
    command.args(options.replay.then_some("--replay")).stdin(Stdio::null());
    let start = Instant::now();
    let mut child = command.stdout(File::create(&out)?).stderr(File::create(&errors)?).spawn()?;
    while child.try_wait()?.is_none() {
        if start.elapsed() > LIMIT {
            child.kill()?;
            child.wait()?;
            anyhow::bail!("no answer in {} s", LIMIT.as_secs());
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    let status = child.wait()?;
    ensure!(
        matches!(status.code(), Some(0 | 1 | 3)),
        "{status}: {}",
        std::fs::read_to_string(errors)?
    );
    Ok(serde_json::from_slice(&std::fs::read(out)?)?)
}

fn answer(lisa: &Path, cache: &Path, options: &Options, pair: &Pair) -> Answer {
    let start = Instant::now();
    let outcome = verify(lisa, cache, options, pair);
    let seconds = start.elapsed().as_secs_f64();
    let one_line = |text: String| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let json = match outcome {
        Ok(json) => json,
        Err(error) => {
            return Answer {
                error: Some(one_line(error.to_string())),
                seconds,
                ..Answer::default()
            };
        }
    };
    let detail = match (&json["failure"], &json["obstacles"][0]) {
        (Value::Null, Value::Null) => String::new(),
        (Value::Null, obstacle) => obstacle.to_string(),
        (failure, _) => format!("{failure} {}", json["inputs"]),
    };
    Answer {
        verdict: json["verdict"].as_str().and_then(|verdict| verdict.to_lowercase().parse().ok()),
        is_from_replay: json["basis"] == "replay",
        error: None,
        detail,
        analysis_seconds: json["run"]["analysis_seconds"].as_f64(),
        seconds,
    }
}

fn line(pair: &Pair, answer: &Answer) -> String {
    let verdict = match (answer.verdict, &answer.error) {
        (Some(true), _) => "TRUE",
        (Some(false), _) => "FALSE",
        (None, None) => "UNKNOWN",
        (None, Some(_)) => "ERROR",
    };
    let basis =
        answer.verdict.map_or("-", |_| if answer.is_from_replay { "replay" } else { "proof" });
    format!(
        "{}\t{}\t{}\t{verdict}\t{basis}\t{}\t{:.3}\t{:.1}\t{}",
        pair.name,
        pair.property,
        pair.expected,
        pair.score(answer),
        answer.analysis_seconds.unwrap_or(f64::NAN),
        answer.seconds,
        answer.error.as_ref().unwrap_or(&answer.detail),
    )
}

const COLUMNS: [&str; 9] =
    ["pairs", "TRUE", "FALSE", "replayed", "unknown", "wrong", "no replay", "score", "of"];

/// What a pair adds to each of the columns.
fn cells(pair: &Pair, answer: &Answer) -> [i64; COLUMNS.len()] {
    let score = pair.score(answer);
    [
        1,
        (score == 2).into(),
        (score == 1).into(),
        (score == 1 && answer.is_from_replay).into(),
        (score == 0).into(),
        (score < 0).into(),
        if answer.is_from_replay { 0 } else { score },
        score,
        points(pair.expected, Some(pair.expected)),
    ]
}

fn summary(results: &[(&Pair, Answer)], with_replay: bool) -> Result<String> {
    let mut rows = BTreeMap::<_, [i64; COLUMNS.len()]>::new();
    let mut total = [0; COLUMNS.len()];
    for (pair, answer) in results {
        let family = pair.name.split_once('/').map_or(".", |(family, _)| family);
        for row in [rows.entry((family, pair.property)).or_default(), &mut total] {
            row.iter_mut().zip(cells(pair, answer)).for_each(|(sum, cell)| *sum += cell);
        }
    }
    let mut text = format!("{:28} {:10}", "family", "property");
    COLUMNS.iter().try_for_each(|name| write!(text, " {name:>9}"))?;
    for ((family, property), row) in rows.into_iter().chain([(("total", ""), total)]) {
        write!(text, "\n{family:28} {property:10}")?;
        row.iter().try_for_each(|cell| write!(text, " {cell:9}"))?;
    }
    text.push_str("\n\n");
    for (pair, answer) in results {
        if pair.score(answer) < 0 {
            writeln!(text, "wrong: {}", line(pair, answer))?;
        } else if pair.is_refuted_by(answer) {
            writeln!(text, "disputed: {}", line(pair, answer))?;
        } else if answer.error.is_some() {
            writeln!(text, "no answer: {}", line(pair, answer))?;
        }
    }
    let [.., wrong, without_replay, score, most] = total;
    write!(text, "Score: {score} of {most}, with {wrong} wrong.")?;
    if with_replay {
        write!(text, " Without replay: {without_replay}.")?;
    }
    let disputed = results.iter().filter(|(pair, answer)| pair.is_refuted_by(answer)).count();
    if disputed > 0 {
        let strict = score + disputed as i64 * points(true, Some(false));
        write!(text, " Disputed, and scored 0: {disputed}. If they count as wrong: {strict}.")?;
    }
    let mut times: Vec<_> = results.iter().filter_map(|(_, a)| a.analysis_seconds).collect();
    times.sort_by(f64::total_cmp);
    if let Some(median) = times.get(times.len() / 2) {
        let slowest = results.iter().map(|(_, answer)| answer.seconds).fold(0.0, f64::max);
        write!(
            text,
            "\nMedian analysis, javac aside: {median:.3} s. Slowest answer: {slowest:.1} s."
        )?;
    }
    Ok(text)
}

pub fn run(options: &Options) -> Result<()> {
    let tasks = tasks(options)?;
    let create = |path: &PathBuf| {
        File::create(path).with_context(|| format!("cannot write {}", path.display()))
    };
    let out = options.out.as_ref().map(create).transpose()?;
    let lisa = match &options.lisa {
        Some(binary) => binary.clone(),
        None => Lisa::build()?.binary,
    };
    let temporary = tempfile::tempdir()?;
    let cache = options.cache.as_deref().unwrap_or(temporary.path());

    let (queue, results) = (Mutex::new(tasks.iter()), Mutex::new(Vec::new()));
    let count: usize = tasks.iter().map(Vec::len).sum();
    // One job takes all the properties of a task, so that the first compiles it for the others.
    let work = || -> Option<()> {
        loop {
            let task = queue.lock().ok()?.next()?;
            for pair in task {
                let answer = answer(&lisa, cache, options, pair);
                let mut results = results.lock().ok()?;
                let brief: Vec<_> =
                    line(pair, &answer).split('\t').take(8).map(String::from).collect();
                eprintln!("{}/{count} {}", results.len() + 1, brief.join(" "));
                results.push((pair, answer));
            }
        }
    };
    std::thread::scope(|scope| (0..options.jobs).for_each(|_| drop(scope.spawn(work))));
    let mut results = results.into_inner().ok().context("a job failed")?;
    results.sort_by_key(|&(pair, _)| (&pair.name, pair.property));

    if let Some(mut out) = out {
        let header =
            "task\tproperty\texpected\tverdict\tbasis\tpoints\tanalysis\tseconds\tdetail\n";
        let lines: String =
            results.iter().map(|(pair, answer)| line(pair, answer) + "\n").collect();
        std::io::Write::write_all(&mut out, format!("{header}{lines}").as_bytes())?;
    }
    println!("{}", summary(&results, options.replay)?);
    ensure!(results.iter().all(|(p, a)| p.score(a) >= 0), "some answers are wrong");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_with_and_without_replay() {
        let pair = |expected| Pair {
            file: PathBuf::new(),
            name: "family/task".into(),
            property: "assertions",
            expected,
            is_disputed: false,
        };
        let (holds, fails) = (pair(true), pair(false));
        let said =
            |verdict, is_from_replay| Answer { verdict, is_from_replay, ..Answer::default() };
        let results = [
            (&holds, said(Some(true), false)),
            (&fails, said(Some(false), false)),
            (&fails, said(Some(false), true)),
            (&holds, said(None, false)),
            (&holds, said(Some(false), true)),
            (&fails, said(Some(true), false)),
        ];
        let text = summary(&results, true).unwrap();
        assert!(text.contains("Score: -44 of 9, with 2 wrong. Without replay: -29."), "{text}");
        assert_eq!(text.matches("wrong: family/task").count(), 2);

        let disputed = Pair { is_disputed: true, ..pair(true) };
        let text = summary(&[(&disputed, said(Some(false), true))], false).unwrap();
        let total =
            "Score: 0 of 2, with 0 wrong. Disputed, and scored 0: 1. If they count as wrong: -16.";
        assert!(text.contains(total), "{text}");
    }
}
