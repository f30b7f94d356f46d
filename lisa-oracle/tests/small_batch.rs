//! A batch of generated programs that is small enough for every test run.

use lisa::settings::Settings;
use lisa_oracle::{Error, Oracle, Outcome, Source, Start, each_choice_in_turn, each_value};

const PROGRAMS: u64 = 60;
const PROGRAMS_FOR_EACH_VALUE: u64 = 4;
const WHOLE_PROGRAMS: u64 = 4;
const SERVLETS: u64 = 40;

fn analyses() -> Vec<Settings> {
    let all = ["", "value = 'intervals,nullness'", "heap = 'none'"];
    all.map(|text| Settings::parse(text).unwrap()).into()
}

/// Compares some programs, and panics at a miss. Without a JDK it gives nothing.
fn agree(
    oracle: Result<Oracle, Error>,
    compare: impl Fn(&Oracle) -> Result<Outcome, Error>,
) -> Option<Outcome> {
    let run = oracle.and_then(|oracle| Ok((compare(&oracle)?, oracle)));
    let (outcome, oracle) = match run {
        Ok(done) => done,
        Err(error @ Error::NoJdk(_)) if std::env::var_os("CI").is_none() => {
            // Written past the capture of the test runner, which would hide it.
            use std::io::Write;
            std::io::stderr().write_all(format!("skipped: {error}\n").as_bytes()).unwrap();
            return None;
        }
        Err(error) => panic!("{error}"),
    };
    if let Some(first) = outcome.misses.first() {
        outcome.misses.iter().for_each(|miss| println!("{miss}"));
        let source =
            oracle.shrink(first).unwrap().map(|source| source.to_string()).unwrap_or_default();
        panic!("{} misses; the first, shrunk:\n{first}\n{source}", outcome.misses.len());
    }
    Some(outcome)
}

#[test]
fn every_analysis_from_main_agrees_with_the_jvm() {
    let oracle = Oracle::new(each_choice_in_turn());
    let oracle = oracle.map(|oracle| oracle.start(Start::Main).random_analyses(1).verdicts(true));
    let Some(outcome) = agree(oracle, |oracle| oracle.programs(0..WHOLE_PROGRAMS)) else { return };
    assert!(!outcome.failures.is_empty() && outcome.passed > 0);
    assert!(outcome.sharp_probes * 5 > outcome.probes, "the analyses know too little to be wrong");
}

/// The programs in `cases` each show a fault that an analysis can easily have.
#[test]
fn every_analysis_agrees_with_the_jvm_on_the_hard_cases() {
    let read = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        (name, Source::written(&std::fs::read_to_string(path).unwrap()))
    };
    let cases: Vec<_> = std::fs::read_dir("cases").unwrap().map(read).collect();
    let oracle = Oracle::new(each_choice_in_turn());
    let oracle = oracle.map(|oracle| oracle.start(Start::Main).random_analyses(8).verdicts(true));
    let Some(outcome) = agree(oracle, |oracle| oracle.sources(cases.clone())) else { return };
    assert!(outcome.observations >= cases.len());
}

#[test]
fn the_analysis_agrees_with_the_jvm() {
    let Some(outcome) = agree(Oracle::new(analyses()), |oracle| oracle.programs(0..PROGRAMS))
    else {
        return;
    };
    // Agreement means nothing unless the programs do fail, and in every way.
    for rule in lisa::rules::SAFETY_RULES {
        let name = lisa::check::SemanticCheck::rule(rule).name;
        assert!(outcome.failures.contains_key(name), "no program failed `{name}`");
    }
    assert!(outcome.observations > 0 && outcome.passed > 0);
}

#[test]
fn each_sink_that_the_marker_reaches_has_a_warning() {
    let oracle = Oracle::new(vec![Settings::default()]).map(|oracle| oracle.start(Start::Request));
    let Some(outcome) = agree(oracle, |oracle| oracle.programs(0..SERVLETS)) else { return };
    let flows = outcome.flows;
    assert!(flows.hit >= 100, "the marker reaches too few sinks: {flows:?}");
    assert!(flows.hit * 3 < flows.sinks * 2, "too few sinks are clean: {flows:?}");
    assert!(flows.aborted * 20 < flows.requests, "too many requests end early: {flows:?}");
    assert_eq!(Vec::from_iter(outcome.failures.keys()), ["sql-injection", "xss"]);
}

#[test]
fn each_value_domain_alone_agrees_with_the_jvm() {
    let oracle = Oracle::new(each_value(&Settings::default()));
    let seeds = PROGRAMS..PROGRAMS + PROGRAMS_FOR_EACH_VALUE;
    let Some(outcome) = agree(oracle, |oracle| oracle.programs(seeds.clone())) else { return };
    assert!(!outcome.failures.is_empty() && outcome.observations > 0);
}
