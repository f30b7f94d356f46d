//! Files that users keep. Those in `tests/formats/1` must open in every release, so they are never edited.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::inputs::Folder;
use crate::running::{Output, check, lisa};

const CLASSES: &str = "tests/formats/1/classes";

fn fixture(name: &str) -> String {
    format!("tests/formats/1/{name}")
}

/// Opens a file as the command line does those of its name.
fn open(name: &str, path: &str) -> Output {
    let flag = match name {
        "report.json" => return lisa(["report", path, "--format", "json"]),
        "lisa.toml" => return lisa(["check", CLASSES, "--config", path, "--format", "json"]),
        "baseline.json" => "--baseline",
        "models.toml" => "--models",
        _ => "--specifications",
    };
    check(CLASSES, &[flag, path, "--level", "possible", "--format", "json"])
}

/// Each warning as `method rule`, in order and once.
fn warnings(output: &Output) -> BTreeSet<String> {
    output
        .report()
        .warnings
        .iter()
        .map(|own| format!("{} {}", own.place.method, own.rule))
        .collect()
}

/// The warnings that a file takes away, and those that it adds.
fn effect(name: &str) -> (String, String) {
    let without = warnings(&check(CLASSES, &["--level", "possible", "--format", "json"]));
    let with = warnings(&open(name, &fixture(name)));
    let only = |a: &BTreeSet<String>, b| Vec::from_iter(a.difference(b).cloned()).join(", ");
    (only(&without, &with), only(&with, &without))
}

/// Later releases may add fields, and must lose none.
fn assert_holds(now: &Value, old: &Value, path: &str) {
    match old {
        Value::Object(fields) => fields
            .iter()
            .for_each(|(key, old)| assert_holds(&now[key], old, &format!("{path}.{key}"))),
        Value::Array(items) => {
            assert_eq!(now.as_array().map(Vec::len), Some(items.len()), "{path}");
            items.iter().enumerate().for_each(|(at, old)| assert_holds(&now[at], old, path));
        }
        _ => assert_eq!(now, old, "{path}"),
    }
}

#[test]
fn a_report_is_read_with_all_that_it_holds() {
    let path = fixture("report.json");
    let output = open("report.json", &path);
    assert_eq!(output.status, 1, "{}", output.err);
    let mut stored: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    // A later release may print it in its own format, and the digits of a time do not matter.
    stored.as_object_mut().unwrap().retain(|key, _| key != "format" && key != "run");
    assert_holds(&serde_json::from_str(&output.out).unwrap(), &stored, "report");
    let text = lisa(["report", &path]).out;
    assert!(text.contains("data from `Till.poll` reaches the text of a query"), "{text}");
}

#[test]
fn a_baseline_hides_its_warning_with_and_without_the_source() {
    assert_eq!(effect("baseline.json"), ("known(int) division-by-zero".into(), "".into()));
    let folder = Folder::new();
    let class = std::fs::read(fixture("classes/till/Till.class")).unwrap();
    let alone = folder.write("a/b/c/Till.class", class);
    let report =
        check(alone, &["--baseline", &fixture("baseline.json"), "--format", "json"]).report();
    assert_eq!(report.info.in_baseline, 1);
}

#[test]
fn a_model_proves_by_what_it_ensures_and_warns_by_what_it_requires() {
    let proved = "modelled() array-index, modelled() null-dereference";
    assert_eq!(effect("models.toml"), (proved.into(), "refused() array-index".into()));
}

#[test]
fn a_specification_gives_the_one_flow_that_is_not_cleaned_or_cut() {
    let report = open("specifications.toml", &fixture("specifications.toml")).report();
    let flows = report.warnings.iter().filter(|own| own.rule == "sql-injection");
    let flows = Vec::from_iter(flows.map(|own| (own.place.line, own.level.name())));
    assert_eq!(flows, [(Some(38), "likely")]);
}

#[test]
fn settings_choose_the_analysis_and_what_is_shown() {
    let output = open("lisa.toml", &fixture("lisa.toml"));
    assert_eq!(
        Vec::from_iter(warnings(&output)),
        ["fresh() null-dereference", "work() sql-injection", "wraps() integer-overflow"]
    );
    let report = output.report();
    // The second suppressed warning is the model's, and `fail_on` gives the status.
    assert_eq!((report.info.suppressed, report.info.in_baseline, output.status), (2, 1, 0));
    assert_eq!(report.run["threads"], 1);
    let configuration = json!({
        "value": "octagons,congruences,nullness", "heap": "field-sensitive", "types": "static",
        "open_calls": "top-execution", "level": "possible", "widening_threshold": 2,
        "widen_everywhere": true, "widening_constants": [255, 65535], "method_constants": false,
        "descending": "narrowing", "working_set": "fifo", "budget": 300,
        "backward": { "widening_threshold": 0 },
    });
    assert_holds(&json!(report.configuration), &configuration, "configuration");
}

#[test]
fn a_later_format_is_refused_by_its_number_and_not_by_its_keys() {
    let folder = Folder::new();
    for name in ["report.json", "baseline.json", "lisa.toml", "models.toml", "specifications.toml"]
    {
        let is_json = name.ends_with(".json");
        let text = if is_json { r#"{"new": [], "format": 99}"# } else { "new = []\nformat = 99" };
        let output = open(name, folder.write(name, text).to_str().unwrap());
        assert_eq!(output.status, 2, "{name}");
        for part in [name, "has format 99, and this release reads"] {
            assert!(output.err.contains(part), "{}", output.err);
        }
    }
}
