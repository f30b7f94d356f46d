//! `lisa points-to`, and the pointer analysis as a call graph and as a carrier of taint.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::jvm;
use crate::marks::marks;
use crate::running::{Output, lisa};

const PROGRAM: &str = r#"public class Main {
    interface Part { int size(); }
    static class Empty implements Part { public int size() { return 0; } }
    static class Full implements Part { public int size() { return 2; } }
    static class Counter {
        int counter;
        Object[] notes = {"a\u001b[2Jb"};
        void increment() { counter++; }
    }
    static Part other;
    public static void main(String[] args) throws Exception {
        Counter c1 = new Counter();
        Counter c2 = new Counter();
        c1.increment();
        c2.increment();
        java.util.LinkedHashMap<String, Part> parts = new java.util.LinkedHashMap<>();
        parts.put("full", new Full());
        other = new Empty();
        for (Part part : java.util.Collections.synchronizedMap(parts).values()) c1.counter = part.size();
        other.size();
        Main.class.getDeclaredMethod("hidden").invoke(null);
    }
    static void hidden() { int[] none = {}; none[0] = 1; }
    static void unused(Object given) {}
}"#;

#[test]
fn questions_are_answered_in_the_names_of_the_source() {
    if !jvm::is_available() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    jvm::compile(folder.path(), &["-g"], &[("Main.java", PROGRAM)]);
    let run = |command: &str, more: &str| -> Output {
        let start = [command, folder.path().to_str().unwrap(), "--entry", "Main"];
        lisa(start.into_iter().chain(more.split_whitespace()))
    };
    let questions = "--variable Main.main:c1.notes[] --field Main.other --method Main.unused \
        --alias Main.main:c1 Main.main:c2 --callees Main.main:20 --accesses Main.main:c2.counter";
    let expected = "\
Main.main:c1.notes[]
  \"a\\u{1b}[2Jb\"

Main.other
  new Main$Empty at Main.main(String[]):18

Main.unused(Object)
  (no entry reaches this method)

Main.main:c1 and Main.main:c2 cannot alias

calls out of Main.main:20
  Main.main(String[]):20 -> Main$Empty.size()

accesses to Main.main:c2.counter
  counter of new Main$Counter at Main.main(String[]):13
    read  Main$Counter.increment():8
          through Main.main(String[]):15
    write Main$Counter.increment():8
          through Main.main(String[]):15

ci, from 1 entry";
    let output = run("points-to", questions);
    assert!(output.status == 0 && output.out.starts_with(expected), "{}{}", output.out, output.err);
    assert_eq!(run("points-to", &format!("{questions} --threads 1")).out, output.out);

    let output =
        run("points-to", "--context 1-obj --show-contexts --callers increment --format json");
    let json: Value = serde_json::from_str(&output.out).unwrap();
    let edges = json["callers"][0]["found"].as_array().unwrap();
    let edges =
        edges.iter().map(|edge| format!("{} {}", edge["site"]["line"], edge["contexts"][1][0]));
    let made = |call, line| format!("{call} \"new Main$Counter at Main.main(String[]):{line}\"");
    assert_eq!(Vec::from_iter(edges), [made(14, 12), made(15, 13)]);
    assert_eq!(json["figures"]["program"]["reachable_methods"], 8);

    for (mistake, message) in [
        ("--variable Main.main:c3", "It has: args, c1, c2, part, parts\n"),
        ("--variable Main.main:c1.counter", "`counter` holds no reference"),
        ("--variable Main.main:c1.count", "They have: counter, notes"),
        ("--field Main.others", "The nearest are:\n  Main.other"),
        ("--context 2-object", "write `ci`, `K-call`"),
        ("--discover tests --reflection-log nowhere.log", "nowhere.log: there is no such file"),
    ] {
        let output = run("points-to", mistake);
        assert!(output.status == 2 && output.err.contains(message), "{mistake}: {}", output.err);
    }
    assert_eq!(run("points-to", "--timeout 0").status, 3);

    let [rta, pointers] =
        ["rta", "points-to"].map(|name| run("callgraph", &format!("--algorithm {name}")).out);
    let (false_edge, reflective) = ("19 -> Main$Empty.size()", "21 -> Main.hidden() (reflection)");
    assert!(rta.contains(false_edge) && !rta.contains(reflective));
    assert!(!pointers.contains(false_edge) && pointers.contains(reflective), "{pointers}");
    assert!(pointers.contains("19 -> Main$Full.size()"));

    // What is called by name is analysed only when the graph has it.
    let finds = ["rta", "points-to"].map(|name| {
        let report = run("check", &format!("--call-graph {name} --format json")).report();
        assert_eq!(report.configuration["call_graph"], name);
        report.warnings.iter().any(|warning| warning.place.line == Some(23))
    });
    assert_eq!(finds, [false, true]);

    let facts = folder.path().join("facts");
    assert_eq!(run("points-to", &format!("--export-facts {}", facts.display())).status, 0);
    let count = lisa(["points-to", "--facts", facts.to_str().unwrap(), "--count"]).out;
    assert!(count.trim().parse::<u64>().unwrap() > 1000);
}

#[test]
fn facts_are_solved_to_rows_or_their_number() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(format!("{name}.csv")), text).unwrap()
    };
    write("Alloc", "box,o1\nitem,o2\n");
    write("Assign", "box,alias\n");
    write("Store", "item,box,f\n");
    write("Load", "alias,got,f\nalias,none,g\n");
    let solve = |more: &[&str]| {
        lisa(["points-to", "--facts", folder.path().to_str().unwrap()].iter().chain(more))
    };
    assert_eq!(solve(&[]).out, "alias,o1\nbox,o1\ngot,o2\nitem,o2\n");
    assert_eq!(solve(&["--count"]).out, "4\n");
    assert_eq!(solve(&["--context", "2-obj"]).status, 2);
    write("Load", "alias,got,f\nalias,none\n");
    let output = solve(&[]);
    assert!(
        output.status == 2 && output.out.is_empty() && output.err.contains("Load.csv:2: "),
        "{}",
        output.err
    );
}

/// The marks were made for `lisa check`, which follows the order of statements and the tests of data.
#[test]
fn taint_reaches_the_marked_sinks() {
    const NOT_FLOWS: [&str; 4] = ["weak-hash", "weak-cipher", "weak-random", "insecure-cookie"];
    if !jvm::is_available() {
        return;
    }
    let arguments = "points-to tests/classes/web/app --discover web --taint --format json";
    let output = lisa(arguments.split(' '));
    assert_eq!(output.status, 1, "{}", output.err);
    let json: Value = serde_json::from_str(&output.out).unwrap();
    let sink = |flow: &Value| {
        let (site, rule) = (&flow["sink"]["site"], flow["rule"].as_str().unwrap());
        format!("{}:{} {rule}", site["file"].as_str().unwrap(), site["line"])
    };
    let found: BTreeSet<_> = json["flows"].as_array().unwrap().iter().map(sink).collect();
    let marks = marks("tests/java/web/app");
    let marked = |kind: &str| {
        let own =
            marks.iter().filter(|mark| mark.kind == kind && !NOT_FLOWS.contains(&&*mark.rule));
        own.map(|mark| format!("app/{}:{} {}", mark.file, mark.line, mark.rule))
            .partition::<Vec<_>, _>(|own| found.contains(own))
    };
    let ((met, missed), (flagged, quiet)) = (marked("bug"), marked("safe"));
    println!(
        "{} of {} flaws; {} of {} safe sinks",
        met.len(),
        met.len() + missed.len(),
        flagged.len(),
        flagged.len() + quiet.len()
    );
    // The others are results of entries, which have no line, text that is copied by its characters, and
    // calls on a field that is always null.
    assert!(met.len() >= 98, "{missed:#?}");
    assert!(quiet.len() >= 45, "{flagged:#?}");
}
