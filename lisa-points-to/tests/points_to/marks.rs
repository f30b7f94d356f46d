//! Precision: what a variable must not hold, as worked out by reading the programs.

use lisa_java_frontend::JavaFrontend;
use lisa_points_to::HeapAbstraction;

use crate::java;

#[test]
fn variables_hold_just_what_their_marks_say() {
    if !java::is_available() {
        return;
    }
    let program = JavaFrontend::new().input(java::marked()).load().unwrap();
    let found = java::from_main(&program, "marked.Exact").run(&program).unwrap();
    let source = std::fs::read_to_string(java::folder("marked/Exact.java")).unwrap();
    let (mut method, mut count) = ("", 0);
    for line in source.lines() {
        if let Some(head) = line.strip_prefix("    static void ") {
            method = head.split('(').next().unwrap();
        }
        let Some((name, classes)) = line.split_once(" // ").and_then(|own| own.1.split_once(':'))
        else {
            continue;
        };
        let id = java::methods(&program, "marked.Exact", method)[0];
        assert!(found.variables(id).contains(&name), "{line}");
        assert_eq!(
            java::classes(&found, &found.variable(id, name)).join(" "),
            classes.trim(),
            "{line}"
        );
        count += 1;
    }
    assert_eq!(count, 22);
}

/// Contexts by types are those by objects with less in them, so no program needs types and not objects.
/// `ByType` needs them among the choices that do not name objects.
#[test]
fn each_kind_of_context_tells_apart_what_it_should_and_no_more() {
    if !java::is_available() {
        return;
    }
    let choices = [
        "ci",
        "1-call",
        "1-call+1-heap",
        "2-call",
        "1-obj",
        "2-obj",
        "2-obj+0-heap",
        "2-type",
        "selective-2-obj",
    ];
    let cases: [(&str, &[&str]); 7] = [
        ("ByCall", &["1-call", "1-call+1-heap", "2-call"]),
        ("ByTwoCalls", &["2-call"]),
        ("ByCallAndHeap", &["1-call+1-heap", "2-call"]),
        ("ByObject", &["1-obj", "2-obj", "2-obj+0-heap", "selective-2-obj"]),
        ("ByTwoObjects", &["2-obj", "selective-2-obj"]),
        ("ByType", &["2-obj", "2-type", "selective-2-obj"]),
        ("InCollections", &["2-obj", "selective-2-obj"]),
    ];
    let program = JavaFrontend::new().input(java::marked()).load().unwrap();
    for (name, expected) in cases {
        let class = format!("marked.Contexts${name}");
        let is_exact = |choice: &&str| {
            let analysis = java::from_main(&program, &class).contexts(choice.parse().unwrap());
            let found = analysis.run(&program).unwrap();
            let classes = java::classes(
                &found,
                &found.variable(java::methods(&program, &class, "main")[0], "got"),
            );
            assert!(classes.contains(&"Apple".into()), "{name}, {choice}");
            classes.len() == 1
        };
        assert_eq!(Vec::from_iter(choices.into_iter().filter(is_exact)), expected, "{name}");
    }
}

#[test]
fn a_selective_analysis_spends_fewer_contexts() {
    if !java::is_available() {
        return;
    }
    let program = JavaFrontend::new().input(java::marked()).load().unwrap();
    let analysis = java::from_main(&program, "marked.Contexts$ByObject");
    let constructor = java::methods(&program, "marked.Contexts$Box", "<init>")[0];
    let frames = ["2-obj", "selective-2-obj"].map(|choice| {
        analysis
            .clone()
            .contexts(choice.parse().unwrap())
            .run(&program)
            .unwrap()
            .frames(constructor)
            .len()
    });
    // Two boxes are made, and their constructor stores nothing.
    assert_eq!(frames, [2, 1]);
}

#[test]
fn heap_abstractions_merge_what_they_say() {
    if !java::is_available() {
        return;
    }
    let program = JavaFrontend::new().input(java::marked()).load().unwrap();
    let count = |heap, class: &str| {
        let found = java::from_main(&program, "marked.Exact").heap(heap).run(&program).unwrap();
        let all = found.objects();
        all.iter().filter(|&object| program.type_name(found.class(object)) == class).count()
    };
    use HeapAbstraction::{BySite, ByType, Merged};
    assert_eq!([Merged, BySite, ByType].map(|heap| count(heap, "marked.Exact$C")), [6, 6, 1]);
    assert_eq!([Merged, BySite, ByType].map(|heap| count(heap, "marked.Exact$Passed")), [1, 2, 1]);
}
