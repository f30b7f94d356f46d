//! Analyses from an entry, on the programs in `tests/java/whole`. The JVM confirms that their
//! assertions hold; a model-labelled mark names the cheapest choice that must prove one.

use std::collections::BTreeSet;

use lisa::check::{Findings, Point, Reachability, Rule, SemanticCheck};
use lisa::java::{JavaFrontend, Jdk};
use lisa::program::Program;
use lisa::report::{Level, NoticeKind, Report};
use lisa::verify::{Property, Verdict, Verification};
use lisa::{Component, Preset};

use crate::jvm;
use crate::running::{check, without_jdk};

const WHOLE: &str = "tests/classes/whole";

fn program() -> Program {
    without_jdk(WHOLE).assertions(true).load().unwrap()
}

fn analyse(program: &Program, entry: &str, choose: impl FnOnce(&mut Preset)) -> Report {
    let mut preset = Preset::default();
    choose(&mut preset);
    let entries = lisa::select::entries(program, entry).unwrap();
    preset.config_from(&entries).unwrap().level(Level::Possible).run(program).unwrap()
}

fn unproved(report: &Report) -> BTreeSet<u32> {
    report
        .warnings
        .iter()
        .filter(|w| w.rule == "assertion")
        .map(|w| w.place.line.unwrap())
        .collect()
}

/// Each rung proves just the assertions that are marked with it or with one before it.
fn climb(class: &str, rungs: &[&str], choose: impl Fn(&mut Preset, &str)) {
    let source = std::fs::read_to_string(format!("tests/java/whole/whole/{class}.java")).unwrap();
    let mark = |(text, line): (&str, u32)| {
        Some((rungs.iter().position(|rung| text.ends_with(&format!("// {rung}")))?, line))
    };
    let marks: Vec<(usize, u32)> = source.lines().zip(1..).filter_map(mark).collect();
    let program = program();
    for (height, rung) in rungs.iter().enumerate() {
        assert!(height == 0 || marks.iter().any(|&(own, _)| own == height), "{rung} has no mark");
        let above = marks.iter().filter(|&&(own, _)| own > height).map(|&(_, line)| line).collect();
        assert_eq!(
            unproved(&analyse(&program, class, |preset| choose(preset, rung))),
            above,
            "{class}: {rung}"
        );
    }
}

#[test]
fn the_assertions_hold_on_the_jvm() {
    if !jvm::is_available() {
        return;
    }
    for class in ["Heaps", "Calls", "Graphs", "Types", "Paths", "Errors", "Cycles", "Open"] {
        for arguments in [&[][..], &["a"], &["a", "b"]] {
            let (_, err) =
                jvm::run(WHOLE, &[&["-ea", &format!("whole.{class}")][..], arguments].concat());
            assert_eq!(err, "");
        }
    }
}

#[test]
fn each_heap_tells_more_apart() {
    let heaps = ["none", "monolithic", "type-based", "allocation-site", "field-sensitive"];
    climb("Heaps", &heaps, |preset, heap| preset.heap = heap.into());
}

#[test]
fn each_analysis_of_calls_tells_more_apart() {
    let analyses = ["modular", "insensitive", "last-call", "2-call", "full-stack", "inlining"];
    climb("Calls", &analyses, |preset, calls| preset.calls = calls.into());
}

#[test]
fn rta_tells_more_apart_than_cha() {
    climb("Graphs", &["cha", "rta"], |preset, graph| {
        (preset.call_graph, preset.types) = (graph.into(), "none".into())
    });
}

#[test]
fn each_type_domain_tells_more_apart() {
    climb("Types", &["none", "static", "inferred"], |preset, types| preset.types = types.into());
}

#[test]
fn unrolling_and_partitions_tell_more_apart() {
    climb("Paths", &["neither", "unroll", "partitions"], |preset, rung| {
        preset.unroll = if rung == "neither" { 0 } else { 8 };
        preset.partitions = if rung == "partitions" { 8 } else { 1 };
    });
}

#[test]
fn a_policy_that_assumes_proves_more_and_says_so() {
    let policies = ["worst-case", "top-execution", "return-top"];
    climb("Open", &policies, |preset, policy| preset.open_calls = policy.into());
    for (policy, calls) in
        policies.into_iter().flat_map(|policy| [(policy, "auto"), (policy, "modular")])
    {
        let report = analyse(&program(), "Open", |preset| {
            (preset.open_calls, preset.calls) = (policy.into(), calls.into())
        });
        assert_eq!(report.configuration["open_calls"], policy);
        assert_eq!(
            report.notices.iter().any(|n| n.kind == NoticeKind::Assumption),
            policy != "worst-case"
        );
    }
}

#[test]
fn errors_cross_calls_by_type_and_initialisers_run_in_order() {
    let report = analyse(&program(), "Errors", |_| {});
    assert_eq!(unproved(&report), BTreeSet::new());
    assert_eq!(report.exits.unwrap().errors, []);
}

#[test]
fn unbounded_shapes_converge_in_every_heap_and_analysis() {
    let program = program();
    for (heap, calls) in Component::Heap
        .list()
        .iter()
        .flat_map(|heap| Component::Calls.list().into_iter().map(|calls| (heap.name, calls.name)))
    {
        let report = analyse(&program, "Cycles", |preset| {
            (preset.heap, preset.calls) = (heap.into(), calls.into());
            // Inlining unfolds a tree of calls until its budget runs out.
            preset.steps = (calls == "inlining").then_some(100_000);
        });

        assert!(report.info.degraded == 0 || calls == "inlining", "{heap}, {calls}");
        assert!(report.checks["assertion"].total() >= 3 && !report.is_incomplete());
    }
    assert_eq!(analyse(&program, "Cycles", |_| {}).warnings, []);
}

#[test]
fn a_failure_in_one_context_is_likely_and_names_the_call() {
    let output = check(WHOLE, &["--entry", "Failing.inOneContext", "--format", "json"]);
    let report = output.report();
    let [warning] = &report.warnings[..] else { panic!("{}", output.out) };
    assert_eq!(
        (&*warning.rule, warning.level, warning.place.line),
        ("division-by-zero", Level::Likely, Some(5))
    );
    assert_eq!(warning.trace[0].place.line, Some(15));
    assert_eq!(report.info.methods - report.info.not_analysed, 3);
    assert_eq!(output.status, 1);
}

#[test]
fn a_timeout_leaves_the_checks_unproved() {
    let output = check(
        WHOLE,
        &["--entry", "Heaps", "--timeout", "0", "--level", "possible", "--format", "json"],
    );
    assert_eq!((output.status, unproved(&output.report()).len()), (3, 8));
}

#[test]
fn a_bad_entry_is_refused() {
    for (entry, words) in
        [("whole.Heaps$Small", "declares no `main`"), ("Heaps.mian", "whole.Heaps.main(String[])")]
    {
        let output = check(WHOLE, &["--entry", entry]);
        assert!(output.status == 2 && output.err.contains(words), "{}", output.err);
    }
}

#[test]
fn verdicts_agree_with_the_jvm() {
    use Verdict::{False, True, Unknown};
    let verdict = |entry: &str, property| {
        let frontend = JavaFrontend::new().input(WHOLE).jdk(Jdk::None);
        Verification::new(frontend, property).entry(entry).run().unwrap().verdict
    };
    for (method, thrown, verdicts) in [
        ("always", "AssertionError", [False, True]),
        ("inOneContext", "ArithmeticException", [True, False]),
        ("caught", "", [True, True]),
        ("swallowed", "", [Unknown, True]),
    ] {
        let entry = format!("Failing.{method}");
        assert_eq!(
            [Property::Assertions, Property::Exceptions].map(|p| verdict(&entry, p)),
            verdicts,
            "{method}"
        );
        if jvm::is_available() {
            assert_eq!(jvm::run(WHOLE, &["-ea", "whole.Failing", method]).0, thrown);
        }
    }
    assert_eq!(verdict("Failing.Heir", Property::Assertions), True);
    // The argument may be `RED`, so its class may have been initialised already.
    assert_eq!(verdict("Failing.stop", Property::Assertions), Unknown);
    // Only `main` is given a command line; this one may be given null.
    assert_eq!(verdict("Failing.count", Property::Exceptions), Unknown);
    // An odd number never becomes zero, so the failure is not reached.
    assert_ne!(verdict("Failing.afterEndlessLoop", Property::Assertions), False);
    assert_eq!(verdict("Open.reflect", Property::Assertions), Unknown);
}

/// Warns at each line that every run gets to.
struct Certain;

impl SemanticCheck for Certain {
    fn rule(&self) -> Rule {
        Rule::new("certain", "Every run gets here.")
    }

    fn visit(&self, point: &Point, findings: &mut Findings) {
        if point.reachability() == Reachability::Certain {
            findings.warn(self.rule(), point.location(), Level::Likely, || "here");
        }
    }
}

#[test]
fn certainty_ends_at_a_branch_and_returns_where_paths_meet() {
    let program = program();
    let entries = lisa::select::entries(&program, "Failing.branches").unwrap();
    let config = Preset::default().config_from(&entries).unwrap().semantic_check(Certain);
    let warnings = config.run(&program).unwrap().warnings;
    let lines: BTreeSet<_> =
        warnings.iter().filter(|w| w.rule == "certain").filter_map(|w| w.place.line).collect();
    let source = std::fs::read_to_string("tests/java/whole/whole/Failing.java").unwrap();
    let marked: Vec<_> =
        source.lines().zip(1..).filter(|(text, _)| text.ends_with("certain")).collect();
    assert_eq!(marked.len(), 4);
    for (text, line) in marked {
        assert_eq!(lines.contains(&line), text.ends_with("// certain"), "{text}");
    }
}

#[test]
fn an_assertion_on_the_class_path_is_in_the_way_of_a_proof() {
    if !jvm::is_available() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let main = "public class Main { public static void main(String[] args) {
        try { Lib.check(args.length); } catch (AssertionError e) { throw new IllegalStateException(e); } } }";
    let library = "public class Lib { static void check(int n) { assert n > 0; } }";
    jvm::compile(folder.path(), &[], &[("Main.java", main), ("Lib.java", library)]);
    assert!(
        jvm::run(folder.path(), &["-ea", "Main"]).1.contains("Caused by: java.lang.AssertionError")
    );
    let frontend =
        JavaFrontend::new().input(folder.path().join("Main.class")).class_path(folder.path());
    let outcome = Verification::new(frontend, Property::Assertions).entry("Main").run().unwrap();
    assert_eq!(outcome.verdict, Verdict::Unknown);
    assert_eq!(outcome.obstacles[0].place.as_ref().unwrap().class, "Lib");
}

#[test]
fn a_spent_budget_proves_less_and_says_so() {
    let spent = |calls: &str| {
        analyse(&program(), "Calls", |preset| {
            (preset.calls, preset.steps) = (calls.into(), Some(0))
        })
    };
    let (degraded, large) = (spent("full-stack"), spent("auto"));
    assert!(degraded.info.degraded > 0 && unproved(&degraded).len() == 4);
    assert_eq!(
        (large.configuration["calls"].as_str(), unproved(&large).len()),
        (Some("insensitive"), 4)
    );
    assert!(large.notices.iter().any(|notice| notice.message.contains("too large for contexts")));
}
