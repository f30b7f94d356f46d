//! A batch of generated programs that is small enough for every test run.

use lisa::Preset;
use lisa_oracle::{Error, Oracle};

const PROGRAMS: u64 = 60;

fn presets() -> Vec<Preset> {
    let (mut intervals, mut no_heap) = (Preset::default(), Preset::default());
    intervals.value = vec!["intervals".into(), "nullness".into()];
    no_heap.heap = "none".into();
    vec![Preset::default(), intervals, no_heap]
}

#[test]
fn the_analysis_agrees_with_the_jvm() {
    let run = Oracle::new(presets()).and_then(|oracle| Ok((oracle.programs(0..PROGRAMS)?, oracle)));
    let (outcome, oracle) = match run {
        Ok(done) => done,
        Err(error @ Error::NoJdk(_)) if std::env::var_os("CI").is_none() => {
            // Written past the capture of the test runner, which would hide it.
            use std::io::Write;
            return writeln!(std::io::stderr(), "skipped: {error}").unwrap();
        }
        Err(error) => panic!("{error}"),
    };
    if let Some(first) = outcome.misses.first() {
        outcome.misses.iter().for_each(|miss| println!("{miss}"));
        let source = oracle.shrink(first).unwrap().expect("a generated program");
        panic!("{} misses; the first, shrunk:\n{first}\n{source}", outcome.misses.len());
    }
    // Agreement means nothing unless the programs do fail, and in every way.
    for rule in lisa::rules::SAFETY_RULES {
        let name = lisa::check::SemanticCheck::rule(rule).name;
        assert!(outcome.failures.contains_key(name), "no program failed `{name}`");
    }
    assert!(outcome.observations > 0 && outcome.passed > 0);
}
