//! `lisa verify`: its inputs, task files, output and exit status.

use std::path::Path;

use lisa::verify::{Property, Task};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::running::{Output, SHOP, lisa};
use crate::{jvm, replay};

const ASSERTIONS: &str = "CHECK( init(Main.main()), LTL(G assert) )\n";
const EXCEPTIONS: &str = "CHECK(init(a.B.main()), LTL(G ! uncaught(java.lang.RuntimeException)))";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = root.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    root
}

fn verify(input: impl AsRef<Path>, more: &str) -> Output {
    let cache = replay::cache();
    let start = ["verify", input.as_ref().to_str().unwrap(), "--cache", cache.to_str().unwrap()];
    lisa(start.into_iter().chain(more.split_whitespace()))
}

fn assert_verdict(output: &Output, verdict: &str, status: i32) {
    let found = (output.out.lines().last(), output.status);
    assert_eq!(found, (Some(verdict), status), "{}{}", output.out, output.err);
}

fn assert_refused(output: Output, words: &str) {
    assert!(output.status == 2 && output.err.contains(words), "{words}: {}", output.err);
    assert_eq!(output.out, "");
}

#[test]
fn the_program_is_run_only_with_the_flag() {
    if !jvm::is_available() {
        return;
    }
    let marks = folder(&[]);
    let mark = marks.path().join("ran");
    let source = format!(
        r#"class Main {{ public static void main(String[] args) throws Exception {{
            new java.io.File({mark:?}).createNewFile();
            int n = org.sosy_lab.sv_benchmarks.Verifier.nondetByte();
            assert java.math.BigInteger.valueOf(n).pow(3).intValue() != 343 : "\033[2J";
        }} }}"#
    );
    let root = folder(&[("deep/Main.java", &source)]);
    let options = "--entry Main --property assertions";
    let output = verify(root.path(), options);
    assert_verdict(&output, "UNKNOWN", 3);
    assert!(output.out.contains("In the way:\n  ["), "{}", output.out);
    assert!(!mark.exists());

    let output = verify(root.path(), &format!("{options} --replay"));
    assert_verdict(&output, "FALSE", 1);
    assert!(mark.exists());
    for part in ["AssertionError: \\u{1b}[2J", "(Main.java:4)", "\n  nondetByte() = 7\n"] {
        assert!(output.out.contains(part), "{}", output.out);
    }

    let output = verify(root.path(), &format!("{options} --replay --format json"));
    let json: Value = serde_json::from_str(&output.out).unwrap();
    let fields = ["format", "verdict", "basis", "inputs"].map(|name| json[name].clone());
    assert_eq!(fields, [json!(1), json!("FALSE"), json!("replay"), json!(["nondetByte() = 7"])]);
    assert_eq!(json["failure"]["line"], 4);
    for name in ["javac_seconds", "analysis_seconds", "replay_seconds"] {
        assert!(json["run"][name].as_f64().unwrap() > 0.0, "{name}");
    }
    assert_verdict(&verify(root.path(), &format!("{options} --replay --timeout 0")), "UNKNOWN", 3);
}

#[test]
fn a_task_gives_the_inputs_and_the_entry_and_its_verifier_is_replaced() {
    if !jvm::is_available() {
        return;
    }
    let task = |expected: bool| {
        format!(
            "format_version: '2.0'\ninput_files:\n  - ../common/\n  - own\nproperties:\n  \
             - property_file: ../a.prp\n    expected_verdict: {expected}\n"
        )
    };
    let verifier = "package org.sosy_lab.sv_benchmarks;
        public class Verifier { public static int nondetInt() { return 0; } }";
    let main = |condition: &str| {
        format!(
            "class Main {{ public static void main(String[] args) {{
                assert java.math.BigInteger.valueOf({condition}).intValue() != 2; }} }}"
        )
    };
    let root = folder(&[
        ("a.prp", ASSERTIONS),
        ("common/Verifier.java", verifier),
        ("family/own/Main.java", &main("org.sosy_lab.sv_benchmarks.Verifier.nondetInt()")),
        ("family/true.yml", &task(true)),
        ("family/false.yml", &task(false)),
    ]);
    let run = |name: &str| verify(root.path().join("family").join(name), "--replay");
    let output = run("true.yml");
    assert_verdict(&output, "FALSE", 1);
    assert!(output.out.contains("nondetInt() = 2"), "{}", output.out);
    assert_eq!(output.out, run("false.yml").out);

    // The cache notices the change, and a task's `main` is given no arguments.
    std::fs::write(root.path().join("family/own/Main.java"), main("args.length")).unwrap();
    assert_verdict(&run("true.yml"), "UNKNOWN", 3);
}

#[test]
fn a_task_names_its_properties() {
    let root = folder(&[
        ("src/Main.java", ""),
        ("a.prp", ASSERTIONS),
        ("e.prp", EXCEPTIONS),
        ("other.prp", "CHECK( init(Main.main()), LTL(G !deadlock) )"),
        ("both.yml", "input_files: src\nproperties: [property_file: a.prp, property_file: e.prp]"),
        (
            "one.yml",
            "\u{feff}input_files: [src]\r\nproperties:\r\n- property_file: other.prp\r\n\
             - property_file: e.prp\r\n  expected_verdict: [not, read]\r\n",
        ),
    ]);
    let asked = |name: &str, property| {
        let task = Task::read(root.path().join(name)).unwrap();
        assert_eq!(task.inputs(), [root.path().join("src/Main.java")]);
        task.specification(property).map(|own| (own.property, own.entry)).ok()
    };
    let (assertions, exceptions) = (Property::Assertions, Property::Exceptions);
    assert_eq!(asked("one.yml", None), Some((exceptions, "a.B".into())));
    assert_eq!(asked("one.yml", Some(assertions)), Some((assertions, "Main".into())));
    assert_eq!(asked("both.yml", Some(exceptions)), Some((exceptions, "a.B".into())));
    assert_eq!(asked("both.yml", None), None);
}

#[test]
fn bad_requests_name_the_cause() {
    let root = folder(&[
        ("src/Main.java", ""),
        ("other.prp", "CHECK( init(Main.main()), LTL(G !deadlock) )"),
        ("broken.yml", "input_files: [src"),
        ("empty.yml", "input_files: []"),
        ("gone.yml", "input_files: [src, gone]"),
        ("c.yml", "input_files: src\noptions: {language: C}"),
        ("other.yml", "input_files: src\nproperties: [property_file: other.prp]"),
    ]);
    for (name, words) in [
        ("broken.yml", "broken.yml: "),
        ("missing.yml", "missing.yml: there is no such file"),
        ("empty.yml", "`input_files` is empty"),
        ("gone.yml", "`gone` does not exist"),
        ("c.yml", "its language is C"),
        ("other.yml", "no known property"),
    ] {
        assert_refused(verify(root.path().join(name), ""), words);
    }
    let other = root.path().join("other.prp");
    assert_refused(lisa(["verify", SHOP, "--property", other.to_str().unwrap()]), "other.prp: ");
    assert_refused(verify(root.path().join("c.yml"), SHOP), "must be the only input");
    assert_refused(verify(SHOP, "--entry Cart"), "--property");
    assert_refused(verify(SHOP, "--property assertions"), "--entry");
    assert_refused(verify(SHOP, "--property assertions --entry Kart"), "no method `Kart`");
}

#[test]
fn unreadable_input_is_never_proved() {
    if !jvm::is_available() {
        return;
    }
    let root = folder(&[("Bad.class", "not a class")]);
    let main = "class Main { public static void main(String[] args) {} }";
    jvm::compile(root.path(), &[], &[("Main.java", main)]);
    let output = verify(root.path(), "--entry Main --property assertions");
    assert_verdict(&output, "UNKNOWN", 3);
    assert!(output.out.contains("Bad.class"), "{}", output.out);
}

/// What is not proved is shown to fail by a run.
#[test]
fn formats_and_patterns_are_proved_only_where_they_cannot_throw() {
    if !jvm::is_available() {
        return;
    }
    let holds = r#"
        System.out.printf("%-5s is %d%% of %.2f%n", text, text.length(), 0.5);
        for (String part : text.replaceAll("a+", "b").split(",")) part.length();
        java.util.regex.Matcher found = java.util.regex.Pattern.compile("\\d+").matcher(text);
        while (found.find()) found.group().length();
        int.class.hashCode();"#;
    let fails = [
        r#"System.out.printf("%d", text);"#,
        r#"text.replaceAll("", "$1");"#,
        r#"try {
            java.util.regex.Matcher m = java.util.regex.Pattern.compile("[^a]\\b{g}").matcher("\ud83d\ude00\ud83d\ude00");
            m.find(); m.find(); m.find(); m.matches();
        } catch (java.util.regex.PatternSyntaxException refused) { }"#,
        r#"java.util.regex.Matcher m = java.util.regex.Pattern.compile("").matcher(text); m.find(); m.reset(); m.group();"#,
    ];
    let verdict = |code: &str| {
        let source = format!(
            "class Main {{ public static void main(String[] args) {{
                String text = org.sosy_lab.sv_benchmarks.Verifier.nondetString(); {code} }} }}"
        );
        verify(
            folder(&[("Main.java", &source)]).path(),
            "--entry Main --property exceptions --replay",
        )
    };
    assert_verdict(&verdict(holds), "TRUE", 0);
    fails.into_iter().for_each(|code| assert_verdict(&verdict(code), "FALSE", 1));
}
