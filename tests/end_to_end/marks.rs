//! The marked programs in `tests/java`. A mark at the end of a line says what must be reported of
//! one rule on that line. The marks are model-labelled, and the JVM confirms the failures.
//!
//! - `safe`: no warning at any level.
//! - `quiet`: none shown by default.
//! - `may`: a warning at some level.
//! - `bug`: one shown by default.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lisa::java::JavaFrontend;
use lisa::report::{Level, Report};
use lisa::{Component, Preset};

use crate::jvm;
use crate::running::{CASES, MODERN, analyse, without_jdk};

pub struct Mark {
    pub file: String,
    pub line: u32,
    pub kind: String,
    pub rule: String,
}

fn sources(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> =
        Path::new(folder).read_dir().unwrap().map(|e| e.unwrap().path()).collect();
    files.sort();
    files
}

pub fn marks(folder: &str) -> Vec<Mark> {
    let mut marks = Vec::new();
    for path in sources(folder) {
        for (text, line) in std::fs::read_to_string(&path).unwrap().lines().zip(1..) {
            if let Some((kind, rule)) =
                text.rsplit_once("// ").and_then(|(_, mark)| mark.split_once(' '))
            {
                assert!(Component::Rules.list().iter().any(|r| r.name == rule), "{text}");
                let file = path.file_name().unwrap().to_str().unwrap().into();
                marks.push(Mark { file, line, kind: kind.into(), rule: rule.into() });
            }
        }
    }
    assert!(!marks.is_empty());
    marks
}

fn level(report: &Report, file: &str, line: u32, rule: &str) -> Option<Level> {
    let here = report.warnings.iter().filter(|w| {
        w.rule == rule
            && w.place.line == Some(line)
            && w.place.file.as_ref().unwrap().ends_with(&format!("/{file}"))
    });
    here.map(|warning| warning.level).max()
}

pub fn assert_met(marks: impl IntoIterator<Item = Mark>, report: &Report) {
    let unmet = |Mark { file, line, kind, rule }| {
        let level = level(report, &file, line, &rule);
        let is_met = match kind.as_str() {
            "safe" => level.is_none(),
            "quiet" => level <= Some(Level::Possible),
            "may" => level.is_some(),
            "bug" => level >= Some(Level::Likely),
            other => panic!("{file}:{line}: unknown mark {other}"),
        };
        (!is_met).then(|| format!("{file}:{line}: {kind} {rule}, but the level is {level:?}"))
    };
    let unmet: Vec<_> = marks.into_iter().filter_map(unmet).collect();
    assert!(unmet.is_empty(), "\n{}", unmet.join("\n"));
    assert_eq!((report.info.unreadable, report.info.degraded), (0, 0));
}

#[test]
fn are_met_with_the_built_in_platform() {
    assert_met(marks("tests/java/17/cases"), &analyse(without_jdk(CASES)));
    assert_met(marks("tests/java/25/modern"), &analyse(without_jdk(MODERN)));
}

#[test]
fn are_met_with_a_jdk() {
    if jvm::is_available() {
        assert_met(marks("tests/java/17/cases"), &analyse(JavaFrontend::new().input(CASES)));
        assert_met(marks("tests/java/25/modern"), &analyse(JavaFrontend::new().input(MODERN)));
    }
}

/// Each pair of a heap and a type domain runs with the default value domains. The pairs then take
/// turns with each value domain alone, and with each in a product of three.
#[test]
fn failures_get_a_warning_in_every_choice_of_domains() {
    let program = without_jdk(CASES).load().unwrap();
    let names = |of: Component| of.list().into_iter().map(|named| named.name.to_string());
    let pairs: Vec<_> = names(Component::Heap)
        .flat_map(|heap| names(Component::Types).map(move |types| (heap.clone(), types)))
        .collect();
    let values: Vec<_> = names(Component::Value).collect();
    let defaults = vec![Preset::default().value; pairs.len()];
    let alone_and_in_products = values.chunks(1).chain(values.chunks(3)).map(<[_]>::to_vec);
    for (value, pair) in defaults.into_iter().chain(alone_and_in_products).zip(pairs.iter().cycle())
    {
        let mut preset = Preset::default();
        (preset.value, (preset.heap, preset.types)) = (value, pair.clone());
        println!("{preset:?}");
        let report = preset.config().unwrap().level(Level::Possible).run(&program).unwrap();
        let failures = marks("tests/java/17/cases").into_iter().filter(|mark| mark.kind == "may");
        assert_met(failures, &report);
    }
}

#[test]
fn the_jvm_fails_where_the_marks_say_it_may() {
    if !jvm::is_available() {
        return;
    }
    let report = analyse(without_jdk(CASES));
    let marks = marks("tests/java/17/cases");
    for path in sources("tests/java/17/cases") {
        if !std::fs::read_to_string(&path).unwrap().contains("void main(") {
            continue;
        }
        let class = path.file_stem().unwrap().to_str().unwrap();
        let file = format!("{class}.java");
        // One of the traps is that assertions may be off.
        let assertions = if class == "Traps" { "-da" } else { "-ea" };
        let (out, err) = jvm::run(CASES, &[assertions, &format!("cases.{class}")]);
        assert_eq!(err, "");
        let failure = |row: &str| {
            row.split_once(' ').map(|(line, e)| (line.parse().unwrap(), jvm::rule_of(e))).unwrap()
        };
        let failures: BTreeSet<(u32, &str)> = out.lines().map(failure).collect();
        for &(line, rule) in &failures {
            assert!(level(&report, &file, line, rule).is_some(), "{file}:{line}: {rule} is missed");
        }
        for mark in marks.iter().filter(|mark| mark.file == file && mark.kind == "may") {
            assert!(
                failures.contains(&(mark.line, &mark.rule)),
                "{file}:{} does not fail",
                mark.line
            );
        }
    }
}
