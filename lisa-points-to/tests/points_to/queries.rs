//! Queries, and programs that are open to code that cannot be seen.

use std::time::Duration;

use lisa_core::program::{MethodId, Program};
use lisa_java_frontend::{JavaFrontend, Jdk};
use lisa_points_to::{
    Entry, Origin, Plugin, PointerAnalysis, PointsTo, ReflectionLog, Site, Slot, Solver,
};

use crate::java;

fn load() -> Option<Program> {
    java::is_available().then(|| JavaFrontend::new().input(java::marked()).load().unwrap())
}

fn method(program: &Program, class: &str, name: &str) -> MethodId {
    java::methods(program, &format!("marked.{class}"), name)[0]
}

fn holds(found: &PointsTo, (class, name): (&str, &str), variable: &str) -> Vec<String> {
    java::classes(found, &found.variable(method(found.program(), class, name), variable))
}

fn lines(sites: impl IntoIterator<Item = Site>) -> Vec<u32> {
    let mut lines: Vec<_> = sites.into_iter().map(|site| site.at.line.unwrap()).collect();
    lines.sort_unstable();
    lines
}

#[test]
fn the_lines_that_touch_each_counter_are_told_apart() {
    let Some(program) = load() else { return };
    let fields =
        program.hierarchy().fields(&program, program.class_type("marked.Counters$Counter"));
    for contexts in ["ci", "1-call", "2-obj"] {
        let analysis =
            java::from_main(&program, "marked.Counters").contexts(contexts.parse().unwrap());
        let (found, main) = (analysis.run(&program).unwrap(), method(&program, "Counters", "main"));
        let [c1, c2, same] = ["c1", "c2", "same"].map(|name| found.variable(main, name));
        let touches = |objects| {
            let accesses = found.accesses(Some(objects), Some(Slot::Field(fields[0]))).into_iter();
            let mut rows: Vec<_> = accesses
                .map(|own| (own.site.at.line.unwrap(), own.is_write, lines(own.through)))
                .collect();
            rows.sort();
            rows
        };
        assert_eq!(touches(&c1), [(9, false, vec![22]), (9, true, vec![22]), (24, true, vec![])]);
        assert_eq!(
            touches(&c2),
            [(9, false, vec![13, 14, 23]), (9, true, vec![13, 14, 23]), (26, false, vec![])]
        );
        assert!(found.may_alias(&c1, &same) && !found.may_alias(&c2, &same));
        assert!(found.slot(&c1, Slot::Field(fields[1])).is_empty());
        let labels = found.field(fields[1]);
        assert_eq!(Vec::from_iter(labels.iter().map(|own| found.describe(own))), ["\"second\""]);
    }
}

#[test]
fn edges_are_given_with_and_without_contexts() {
    let Some(program) = load() else { return };
    let analysis = java::from_main(&program, "marked.Counters").contexts("1-obj".parse().unwrap());
    let found = analysis.run(&program).unwrap();
    let [increment, twice] =
        ["increment", "twice"].map(|name| method(&program, "Counters$Counter", name));
    assert_eq!(lines(found.callers(increment)), [13, 14, 22]);
    assert_eq!(Vec::from_iter(found.callees(twice).iter().map(|own| own.1)), [increment; 2]);
    let made =
        |line| format!("new marked.Counters$Counter at marked.Counters.main(String[]):{line}");
    for edge in found.edges_into(increment) {
        let line = if edge.site.unwrap().method == twice { 20 } else { 19 };
        assert_eq!(found.context(edge.callee), [made(line)]);
        let this = found.variable_in(&[edge.callee], "this");
        assert_eq!(Vec::from_iter(this.iter().map(|own| found.describe(own))), [made(line)]);
    }
    // `main`, the constructor, `increment` and `twice`; two calls in `twice`, one in the constructor, four in `main`.
    let counts = found.figures().program;
    assert_eq!((counts.reachable_methods, counts.call_edges, counts.polymorphic_calls), (4, 7, 0));
}

#[test]
fn a_cast_may_fail_only_if_another_class_arrives() {
    let Some(program) = load() else { return };
    let found = java::from_main(&program, "marked.Exact").run(&program).unwrap();
    assert_eq!(found.casts_that_may_fail(method(&program, "Exact", "reassignment")).len(), 1);
    assert_eq!(found.casts_that_may_fail(method(&program, "Exact", "proxies")), []);
}

#[test]
fn a_library_is_called_by_anyone_with_anything() {
    let Some(program) = load() else { return };
    let found = PointerAnalysis::new().run(&program).unwrap();
    let is_reached = |class, name| !found.frames(method(&program, class, name)).is_empty();
    assert!(
        is_reached("Open$Hidden", "give")
            && is_reached("Open", "kept")
            && !is_reached("Open", "unused")
    );
    let kept = found.variable(method(&program, "Open", "kept"), "return");
    assert!(kept.iter().any(|object| found.origin(object) == Origin::Unknown));
    assert!(holds(&found, ("Open", "drain"), "return").contains(&"Hidden".into()));
    assert!(holds(&found, ("Open", "filled"), "return").contains(&"Hidden".into()));
    // A client can hand back what it was given.
    assert!(java::classes(&found, &kept).contains(&"Hidden".into()));
    assert_eq!(holds(&found, ("Open", "part"), "return"), ["Hidden"]);
}

#[test]
fn tests_are_found_with_what_they_inherit() {
    let Some(program) = load() else { return };
    let tests = Entry::tests(&program);
    let names = tests.iter().map(|own| {
        format!("{} {}", program.simple_type_name(own.class), program.signature(own.method))
    });
    assert_eq!(Vec::from_iter(names), ["Open$Case prepare()", "Open$Case inherited()"]);
    let found = PointerAnalysis::new().entries(tests).run(&program).unwrap();
    assert_eq!(holds(&found, ("Open$Suite", "inherited"), "used"), ["Hidden", "Secret"]);
}

#[test]
fn missing_code_keeps_what_it_is_given_and_calls_back() {
    if !java::is_available() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    java::copy(java::marked(), folder.path());
    std::fs::remove_file(folder.path().join("marked/Open$Gone.class")).unwrap();
    for jdk in [Jdk::Detect, Jdk::None] {
        let program = JavaFrontend::new().input(folder.path()).jdk(jdk).load().unwrap();
        let found = java::from_main(&program, "marked.Open$Missing").run(&program).unwrap();
        let main = method(&program, "Open$Missing", "main");
        let [secret, local, back] =
            ["secret", "local", "back"].map(|name| found.variable(main, name));
        assert!(found.may_alias(&secret, &back) && !found.may_alias(&local, &back));
        assert_eq!(
            found.field(program.hierarchy().fields(&program, program.method(main).owner)[0]),
            local
        );
        let unresolved = found.unresolved().into_iter().filter(|own| own.site.method == main);
        let mut names: Vec<_> = unresolved.map(|own| &*program.method(own.method).name).collect();
        names.retain(|&name| name != "<clinit>");
        assert_eq!(names, ["pass", "run"]);
    }
}

#[test]
fn a_log_resolves_reflection_that_is_otherwise_listed() {
    let Some(program) = load() else { return };
    let (analysis, main) = (java::from_main(&program, "marked.Open$Named"), ("Open$Named", "main"));
    let found = analysis.run(&program).unwrap();
    assert_eq!(found.figures().program.unresolved_calls, 3);
    assert_eq!(holds(&found, main, "given"), ["Object"]);
    let mut log = ReflectionLog::default();
    let rows = "Class.forName;marked.Open$Logged;marked.Open$Named.main;46;;\r\n\r\n\
        Class.getMethod;<marked.Open$Logged: java.lang.Object give()>;marked.Open$Named.main;;;\r\n\
        Method.invoke;<marked.Open$Logged: java.lang.Object give()>;marked.Open$Named.main;;isAccessible=false;1";
    log.add("run.log", rows).unwrap();
    assert!(log.missing_classes(&program).is_empty());
    assert!(log.add("run.log", "Class.forname;a.B;a.C.run;1").is_err());
    let found = analysis.reflection_log(log).run(&program).unwrap();
    assert_eq!(found.figures().program.unresolved_calls, 0);
    assert_eq!(holds(&found, main, "made"), ["Logged"]);
    let given = holds(&found, main, "given");
    assert!(given.contains(&"Secret".into()) && !given.contains(&"Object".into()));
}

#[test]
fn a_plugin_or_a_model_stands_for_native_code() {
    struct Shelf;
    impl Plugin for Shelf {
        fn start(&mut self, solver: &mut Solver) {
            let shelf = solver.pointer();
            solver.replace("marked.Open$Native", "put take", move |solver, call| {
                call.argument(0).into_iter().for_each(|item| solver.flow(item, shelf));
                call.result.into_iter().for_each(|result| solver.flow(shelf, result));
            });
        }
    }
    let Some(program) = load() else { return };
    let (analysis, main) =
        (java::from_main(&program, "marked.Open$Native"), ("Open$Native", "main"));
    let taken = holds(&analysis.run(&program).unwrap(), main, "taken");
    assert!(taken.contains(&"Object".into()) && taken.contains(&"Secret".into()));
    assert_eq!(
        holds(&analysis.run_with(&program, &mut [&mut Shelf]).unwrap(), main, "taken"),
        ["Secret"]
    );

    let model = tempfile::NamedTempFile::new().unwrap();
    let body = "static Object take() { return new StringBuilder; }";
    std::fs::write(
        &model,
        format!("format = 1\n[[class]]\nnames = ['marked.Open$Native']\nbody = '{body}'"),
    )
    .unwrap();
    let program = JavaFrontend::new().input(java::marked()).models(model.path()).load().unwrap();
    let found = java::from_main(&program, "marked.Open$Native").run(&program).unwrap();
    assert_eq!(holds(&found, main, "taken"), ["StringBuilder"]);
}

#[test]
fn no_result_is_given_when_time_runs_out() {
    let Some(program) = load() else { return };
    assert!(
        java::from_main(&program, "marked.Exact").timeout(Duration::ZERO).run(&program).is_err()
    );
}
