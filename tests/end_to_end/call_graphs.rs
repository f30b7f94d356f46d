//! Call graphs, against the stacks of a real run and against what the source plainly says.

use std::collections::BTreeSet;

use lisa::calls::{Algorithm, CallGraph, Node};
use lisa::ir::{Dispatch, Stmt};
use lisa::program::Program;
use serde_json::Value;

use crate::assembler::{ClassWriter, code, with};
use crate::jvm;
use crate::running::{lisa, without_jdk};

const CLASSES: &str = "tests/classes/calls";
const UNSEEN: &str = "<unseen>.<code>()V";

/// The output of `lisa callgraph`, with each method as its class, name and descriptor.
struct Graph {
    methods: BTreeSet<String>,
    roots: Vec<String>,
    edges: Vec<(String, Option<u64>, String)>,
}

impl Graph {
    fn of(arguments: &[&str]) -> Graph {
        let output = lisa(["callgraph", CLASSES, "--format", "json"].iter().chain(arguments));
        assert_eq!(output.status, 0, "{}", output.err);
        let json: Value = serde_json::from_str(&output.out).unwrap();
        let list = |key: &str| json[key].as_array().unwrap().iter();
        let name = |method: &Value| {
            let part = |key: &str| method[key].as_str().unwrap();
            format!("{}.{}{}", part("class"), part("name"), part("descriptor"))
        };
        let methods: Vec<_> = list("methods").map(name).collect();
        let at = |index: &Value| methods[index.as_u64().unwrap() as usize].clone();
        let edge = |edge: &Value| (at(&edge["caller"]), edge["line"].as_u64(), at(&edge["callee"]));
        let (roots, edges) = (list("roots").map(at).collect(), list("edges").map(edge).collect());
        Graph { methods: methods.into_iter().collect(), roots, edges }
    }

    /// Whether some method starts like this.
    fn has(&self, start: &str) -> bool {
        self.methods.iter().any(|method| method.starts_with(start))
    }

    fn has_edge(&self, from: &str, to: &str) -> bool {
        self.edges
            .iter()
            .any(|(caller, _, callee)| caller.starts_with(from) && callee.starts_with(to))
    }

    fn callees(&self, from: &str, line: u64) -> Vec<&str> {
        let edges = self.edges.iter().filter(|edge| edge.0 == from && edge.1 == Some(line));
        edges.map(|edge| edge.2.as_str()).collect()
    }

    /// `start`, and what it leads to through the methods that `passes` accepts.
    fn closure<'a>(
        &'a self,
        mut start: Vec<&'a str>,
        passes: fn(&str) -> bool,
    ) -> BTreeSet<&'a str> {
        let mut seen = BTreeSet::new();
        while let Some(next) = start.pop() {
            if seen.insert(next) && passes(next) {
                start.extend(self.edges.iter().filter(|e| e.0 == next).map(|e| e.2.as_str()));
            }
        }
        seen
    }
}

fn is_own(method: &str) -> bool {
    method.starts_with("graph.")
}

#[test]
fn hold_every_call_of_a_real_run() {
    if !jvm::is_available() {
        return;
    }
    let (out, err) = jvm::run(CLASSES, &["graph.Tour"]);
    assert!(err.contains("the end") && out.contains("finalize"), "{err}");
    for algorithm in ["cha", "rta", "points-to"] {
        for jdk in [&[][..], &["--jdk", "none"]] {
            let graph =
                Graph::of(&[&["--entry", "graph.Tour", "--algorithm", algorithm], jdk].concat());
            let reached = graph.closure(graph.roots.iter().map(String::as_str).collect(), |_| true);
            for stack in out.lines() {
                let frames: Vec<_> =
                    stack.split_whitespace().flat_map(|f| f.split_once('@')).collect();
                for (depth, &(callee, _)) in frames.iter().enumerate().filter(|(_, f)| is_own(f.0))
                {
                    let context = format!("{callee} by {algorithm} {jdk:?} in {stack}");
                    assert!(reached.contains(callee), "{context}");
                    let above = &frames[depth + 1..];
                    let Some(between) = above.iter().position(|frame| is_own(frame.0)) else {
                        continue;
                    };
                    let (caller, line) = above[between];
                    let called = graph.callees(caller, line.parse().unwrap());
                    let passes = if between == 0 { |_: &str| false } else { |m: &str| !is_own(m) };
                    assert!(graph.closure(called, passes).contains(callee), "{context}");
                }
            }
        }
    }
}

#[test]
fn show_who_is_called_back() {
    let with_jdk = jvm::is_available().then_some(&[][..]);
    for jdk in with_jdk.into_iter().chain([&["--jdk", "none"][..]]) {
        let graph = Graph::of(&[&["--entry", "graph.Tour"], jdk].concat());
        for (caller, callee) in [
            ("graph.Tour.threads", "java.lang.Thread.start"),
            ("java.lang.Thread.start", "graph.Tour$Worker.run"),
            ("java.lang.Thread.start", "graph.Tour$Job.run"),
            ("java.lang.Thread.start", "graph.Tour.lambda$threads$"),
            ("java.util.Collections.sort(Ljava/util/List;L", "graph.Tour$ByLength.compare"),
            ("java.util.Collections.sort(Ljava/util/List;)", "graph.Tour$Key.compareTo"),
            ("graph.Tour.lambdas", "graph.Tour.lambda$lambdas$"),
            ("graph.Tour.lambdas", "graph.Tour.twice"),
            ("graph.Tour.lambdas", "graph.Tour$Key.<init>"),
            ("graph.Tour.dispatch", "graph.Tour$Parent.<clinit>"),
            ("graph.Tour.main", "graph.Tour$Mortal.finalize"),
            (UNSEEN, "graph.Tour$Key.writeObject"),
            (UNSEEN, "graph.Tour$Lazy.values"),
        ] {
            assert!(graph.has_edge(caller, callee), "{caller} -> {callee} {jdk:?}");
        }
        assert!(!graph.has_edge("java.lang.Thread.start", "graph.Tour$ByLength"));
        assert!(!graph.methods.iter().any(|method| method.contains("$$Lambda")));
        assert!(!graph.has("java.model."));

        let graph = Graph::of(&[&["--entry", "graph.Tour.threads"], jdk].concat());
        assert!(graph.has("graph.Tour$Job.run") && !graph.has("graph.Tour$Idle.run"));
    }
}

/// The targets of the one virtual call in a method of `Shapes`, and whether it is open.
fn targets(program: &Program, graph: &CallGraph, method: &str) -> (Vec<String>, bool) {
    let method = lisa::select::methods(program, &format!("graph.Shapes.{method}")).unwrap()[0];
    let call = program.body(method).unwrap().cfg().statements().find_map(|s| match &s.stmt {
        Stmt::Call(call) if call.dispatch == Dispatch::Virtual => Some(call),
        _ => None,
    });
    let targets = graph.targets(call.unwrap());
    let owners =
        targets.methods.iter().map(|&id| program.simple_type_name(program.method(id).owner));
    let mut owners: Vec<_> =
        owners.filter_map(|name| Some(name.strip_prefix("Shapes$")?.into())).collect();
    owners.sort();
    (owners, targets.is_open)
}

fn from(program: &Program, entry: &str, algorithm: Algorithm) -> CallGraph {
    CallGraph::build(program, &lisa::select::entries(program, entry).unwrap(), algorithm)
}

#[test]
fn rta_leaves_out_the_classes_that_nothing_makes() {
    let program = without_jdk(CLASSES).load().unwrap();
    let [cha, rta] = [Algorithm::Cha, Algorithm::Rta].map(|a| from(&program, "graph.Shapes", a));
    assert_eq!(targets(&program, &cha, "measure").0, ["Circle", "Square", "Triangle"]);
    assert_eq!(targets(&program, &rta, "measure"), (vec!["Square".into()], false));
    assert_eq!(targets(&program, &cha, "start"), (vec!["Named".into()], false));
    assert_eq!(targets(&program, &rta, "start"), (vec![], false));
    assert_eq!(targets(&program, &rta, "nothing"), (vec![], false));
    assert!(targets(&program, &rta, "print").1, "the platform makes objects too");

    let method = |name: &str| Node::Method(lisa::select::methods(&program, name).unwrap()[0]);
    let edges = cha.edges(&program);
    let callers: Vec<_> =
        edges.callers(method("Circle.area")).map(|e| edges.nodes()[e.caller]).collect();
    assert_eq!(callers, [method("Shapes.measure")]);
    let callees =
        edges.callees(method("Shapes.left")).iter().map(|edge| edges.nodes()[edge.callee]);
    assert_eq!(Vec::from_iter(callees), [method("Base.size")], "a `Right` is no `Left`");
    assert_eq!(edges.position(method("Shapes.unused")), None);
}

#[test]
fn objects_made_out_of_sight_can_be_of_any_class() {
    let program = without_jdk(CLASSES).load().unwrap();
    for entry in ["graph.Shapes.given", "graph.Shapes.load"] {
        let graph = from(&program, entry, Algorithm::Rta);
        assert_eq!(targets(&program, &graph, "start"), (vec!["Named".into()], true), "{entry}");
    }
}

#[test]
fn a_class_with_a_missing_superclass_may_be_below_any_type() {
    let folder = tempfile::tempdir().unwrap();
    let write = |class: ClassWriter, name: &str, superclass: &str| {
        let bytes = class.finish(52, name, superclass, "Source.java");
        std::fs::write(folder.path().join(format!("{name}.class")), bytes).unwrap();
    };
    for (name, superclass) in [("Orphan", "Gone"), ("Whole", "java/lang/Object")] {
        let mut class = ClassWriter::default();
        class.method_with(0x0001, "handle", "()V", code(&[&[0xb1]]));
        write(class, name, superclass);
    }
    let mut main = ClassWriter::default();
    let call = [with(0xb9, main.interface_method("Handler", "handle", "()V")), vec![1, 0]].concat();
    main.method("run", "(LHandler;)V", code(&[&[0x2a], &call, &[0xb1]]));
    write(main, "Main", "java/lang/Object");

    let output = lisa(["callgraph", folder.path().to_str().unwrap(), "--entry", "Main.run"]);
    let calls =
        "Main.run(Handler)\n      2 -> Handler.handle()\n      2 -> Orphan.handle()\nOrphan";
    assert!(output.out.starts_with(calls), "{}", output.out);
    assert!(
        !output.out.contains("Whole") && output.err.contains("Handler.handle() can use any class")
    );
}

#[test]
fn a_library_starts_in_each_exported_method() {
    let graph = Graph::of(&["--jdk", "none"]);
    assert!(graph.roots.iter().any(|root| root.starts_with("graph.Shapes.given")));
    assert!(graph.has_edge("graph.Shapes.start", "graph.Shapes$Named.start"));
    assert!(!graph.has("graph.Shapes.unused"));
}

#[test]
fn the_output_does_not_depend_on_threads() {
    for format in ["text", "json", "dot"] {
        let run =
            |threads| lisa(["callgraph", CLASSES, "--format", format, "--threads", threads]).out;
        let first = run("1");
        assert!(first.contains("ByLength"));
        assert!(first == run("4") && first == run("7"), "{format}");
    }
}

#[test]
fn names_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let name = "a\u{1b}\"&\\N";
    let mut class = ClassWriter::default();
    let own = class.member("C", name, "()V");
    class.method(name, "()V", code(&[&with(0xb8, own), &[0xb1]]));
    std::fs::write(
        folder.path().join("C.class"),
        class.finish(52, "C", "java/lang/Object", "C.java"),
    )
    .unwrap();
    let run = |format| lisa(["callgraph", folder.path().to_str().unwrap(), "--format", format]).out;
    assert_eq!(run("text"), "C.a\\u{1b}\"&\\N()\n      1 -> C.a\\u{1b}\"&\\N()\n");
    assert!(run("dot").contains(r#"m0 [label="C.a\\u{1b}\"&amp;\\N()"];"#), "{}", run("dot"));
    assert!(run("dot").contains("m0 -> m0;"));
}

#[test]
fn a_wrong_entry_is_an_error() {
    let output = lisa(["callgraph", CLASSES, "--entry", "graph.Tour.mian"]);
    assert_eq!(output.status, 2);
    assert!(output.err.contains("graph.Tour.main"), "{}", output.err);
}
