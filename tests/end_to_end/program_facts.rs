//! The relations of a program, against `javap`, the JVM, the other commands, and the source.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use lisa::query::ProgramFacts;

use crate::inputs::Folder;
use crate::jvm;
use crate::query::{OFFICE, query};
use crate::running::{CASES, MODERN, Output, check, lisa};

type Rows = BTreeSet<Vec<String>>;

fn rows(text: &str) -> Rows {
    text.lines().map(|line| line.split('\t').map(String::from).collect()).collect()
}

fn exported(input: &str, more: &[&str]) -> (Folder, BTreeMap<String, Rows>) {
    let folder = Folder::new();
    let output = query(input, &[&["--export", folder.path("").to_str().unwrap()], more].concat());
    assert_eq!(output.status, 0, "{}", output.err);
    let read = |file: std::path::PathBuf| {
        (
            file.file_stem().unwrap().to_str().unwrap().to_owned(),
            rows(&std::fs::read_to_string(file).unwrap()),
        )
    };
    let all =
        folder.path("").read_dir().unwrap().map(|entry| read(entry.unwrap().path())).collect();
    (folder, all)
}

fn assert_last_column(output: &Output, goal: &str, expected: &str) {
    let last = output.out.lines().map(|line| line.rsplit('\t').next().unwrap());
    let expected = BTreeSet::from_iter(expected.split_whitespace());
    assert_eq!((output.status, BTreeSet::from_iter(last)), (0, expected), "{goal}\n{}", output.err);
}

#[test]
fn what_the_ir_leaves_out_is_among_the_facts() {
    if !jvm::is_available() {
        return;
    }
    let source = r#"class T implements Comparable<T> {
        static class Base { static int s; int f; } static class Sub extends Base {} static class Ex extends Exception {}
        interface Fn { void run(); } @interface Tag { Class<?>[] value(); } static class Q {} static class R {}
        int inherited() { return Sub.s; }
        Object lambda() { Fn f = () -> {}; return f; }
        void declared() throws Ex {}
        Object cast() { return (Q) null; }
        @Tag(R[].class) void tagged() {}
        int tests(String s, int[] a) { s.trim(); String t = s.strip(); if (t.isEmpty()) return a.length; return s.length(); }
        void spin(boolean b) { while (b) {} }
        void catches() { try { spin(false); } catch (RuntimeException e) { e = null; } }
        public int compareTo(T other) { return 0; }
    }"#;
    let folder = Folder::new();
    jvm::compile(&folder.path(""), &["-g"], &[("T.java", source)]);
    let run = |goal: &str| lisa(["query", folder.path("").to_str().unwrap(), "--goal", goal]);
    for (goal, expected) in [
        (
            r#"Method(m, "T", name), (Statement(p, m, _); p = as(m, Place)), TypeUse(p, t), match("T[$].*", t), x = cat(name, ":", t)"#,
            "inherited:T$Sub lambda:T$Fn declared:T$Ex cast:T$Q tagged:T$Tag tagged:T$R",
        ),
        (r#"Throws(m, t), Within(m, _)"#, "T$Ex"),
        (r#"Cast(_, t, "null")"#, "T$Q"),
        (
            r#"Overrides(m, o), Modifier(m, "bridge")"#,
            "java.lang.Comparable.compareTo(java.lang.Object):int",
        ),
        (
            r#"Call(s, m), Method(m, "java.lang.String", name), CallResult(s, v), Defines(s, v), !Uses(_, v), x = name"#,
            "trim",
        ),
        (
            r#"Call(s, m), Method(m, "java.lang.String", name), CallResult(s, v), Uses(u, v), Statement(u, _, "branch"), Next(s, u), x = name"#,
            "isEmpty",
        ),
        (r#"Call(s, m), Method(m, _, "strip"), CallResult(s, v), Variable(v, _, name)"#, "t"),
        (r#"Return(_, v), Defines(_, v), LengthOf(v, of), Variable(of, _, name)"#, "a s"),
        (r#"Uses(_, v), Variable(v, _, _), !Defines(_, v), !Formal(_, _, v), !LengthOf(v, _)"#, ""),
        (r#"Next(s, s), Line(s, line)"#, "10"),
    ] {
        assert_last_column(&run(goal), goal, expected);
    }
    let hidden = query(folder.path("T$Q.class").to_str().unwrap(), &["--goal", "Reachable(m)"]);
    assert!(hidden.err.contains("nothing of the input is public"));
}

#[test]
fn the_example_has_the_facts_of_its_source_and_its_export_has_the_same() {
    let entry = ["--entry", "office.web.Main"];
    let (folder, all) = exported(OFFICE, &entry);
    assert!(ProgramFacts::relations().chain(["PointsTo"]).all(|name| all.contains_key(name)));
    assert_eq!(all.len() + 1, lisa(["query", "--schema"]).out.matches("\n.decl ").count());
    assert_eq!(exported(OFFICE, &[&entry[..], &["--threads", "1"]].concat()).1, all);

    // Each goal, and the last column of its answers.
    for (goal, expected) in [
        (r#"Implements("office.model.Order", i)"#, "java.lang.Comparable"),
        (
            r#"Class(c), Extends(c, "java.lang.Object"), Modifier(c, "final"), Package(c, p)"#,
            "office.web",
        ),
        (
            r#"Allocation(_, t, _), Subtype(t, "java.lang.RuntimeException")"#,
            "java.lang.IllegalStateException",
        ),
        (r#"Field(f, "office.store.Orders", _, t), Modifier(f, "final")"#, "office.model.Order[]"),
        (r#"Modifier(m, "bridge"), Parameter(m, 1, t)"#, "java.lang.Object"),
        (r#"Modifier(m, "synchronized"), Within(m, _), ResultType(m, t)"#, "office.model.Order"),
        (
            r#"Annotation(m, a), Method(m, _, "save"), AnnotationValue(m, a, "since", text)"#,
            "2\\t0",
        ),
        (r#"Method(m, _, "await"), Formal(m, 1, v), Variable(v, m, name)"#, "deadline"),
        (r#"MethodReference(s, m), Statement(s, _, "reference"), Method(m, _, name)"#, "escape"),
        (r#"Call(s, m), Method(m, "java.lang.Math", "max"), Argument(s, 2, v)"#, "1"),
        (
            r#"Call(s, m), Method(m, _, "trim"), CallResult(s, v), Return(r, v), Line(r, line)"#,
            "16",
        ),
        (
            r#"Call(s, m), Method(m, "java.lang.Object", "wait"), CallKind(s, _, "virtual"), Line(s, line)"#,
            "19 22",
        ),
        (
            r#"ArrayWrite(s, a, "0", v), FieldRead(r, f, a), FieldBase(r, b), Variable(b, _, name)"#,
            "this",
        ),
        (r#"FieldWrite(s, "office.store.Orders.last", v), Variable(v, _, name)"#, "order"),
        (r#"Cast(_, t, _), contains("Order", t)"#, "office.model.Order"),
        (r#"Handler(s, h), Catch(h, "java.io.IOException", _), Line(s, line)"#, "30 32 33 34"),
        (r#"Throw(t, _), Next(s, t), Argument(s, 1, v), StringValue(s, v, text)"#, "down slow"),
        (r#"Method(m, _, "connect"), Start(m, s), Next(s, n), Line(n, line)"#, "30 32"),
        (r#"StringLiteral(s, text), Within(s, "office.web.Main")"#, "tea\\r\\n <p>"),
        (
            r#"Call(s, m), Method(m, _, "apply"), Argument(s, 1, v), StringEnds(s, v, prefix, _)"#,
            "<p>",
        ),
        (r#"Line(s, 34), Call(s, _), Argument(s, i, v), Nullness(s, v, n)"#, "not-null null"),
        (r#"Line(s, 30), Call(s, _), Argument(s, 1, v), Range(s, v, low, _)"#, "1"),
        (r#"Line(s, 26), Within(s, "office.model.Order"), Nullness(s, _, n)"#, ""),
        (
            r#"Call(s, m), Method(m, _, "apply"), CallEdge(s, t), ReachableName(t, _, name)"#,
            "apply escape",
        ),
        (r#"Entry(m), Method(m, _, name)"#, "main"),
        (
            r#"Variable(v, m, "order"), Method(m, _, "main"), PointsTo(v, o), ObjectSite(o, s), Line(s, line)"#,
            "10",
        ),
        (r#"FieldPointsTo(_, "office.model.Order.name", o)"#, "\"tea\\r\\n\""),
        (r#"ElementPointsTo(_, o), ObjectType(o, t)"#, "office.model.Order"),
    ] {
        let stored = lisa(["query", "--facts", folder.path("").to_str().unwrap(), "--goal", goal]);
        assert_last_column(&stored, goal, expected);
        assert_eq!(
            query(OFFICE, &[&entry[..], &["--goal", goal]].concat()).out,
            stored.out,
            "{goal}"
        );
    }
}

#[test]
fn only_what_the_rules_use_is_computed_or_exported() {
    let (_, all) = exported(OFFICE, &["--rules", "examples/queries/layers.dl"]);
    assert_eq!(Vec::from_iter(all.keys()), ["Package", "TypeUse", "Within"]);
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("lisa");
    let log = command
        .args(["query", OFFICE, "--goal", "Class(c)"])
        .env("LISA_LOG", "info")
        .output()
        .unwrap()
        .stderr;
    assert!(String::from_utf8(log).unwrap().contains("computed [\"Class\"]"));
}

#[test]
fn findings_and_calls_are_those_of_the_other_commands() {
    let (_, all) = exported(CASES, &["--relations", "Finding,Calls"]);
    let report = check(CASES, &["--level", "possible", "--format", "json"]).report();
    let warning = |own: &lisa::report::Warning| {
        let name = own.place.method.split('(').next().unwrap();
        (
            own.rule.clone(),
            own.level.name().to_owned(),
            format!("{}.{name}", own.place.class),
            own.place.line.unwrap().to_string(),
        )
    };
    let short = |method: &str| method.split('(').next().unwrap().to_owned();
    let found = all["Finding"]
        .iter()
        .map(|row| (row[0].clone(), row[1].clone(), short(&row[2]), row[3].clone()));
    assert!(report.warnings.len() > 50);
    assert_eq!(BTreeSet::from_iter(found), report.warnings.iter().map(warning).collect());

    let graph: serde_json::Value =
        serde_json::from_str(&lisa(["callgraph", CASES, "--jdk", "none", "--format", "json"]).out)
            .unwrap();
    let name = |at: &serde_json::Value| {
        let method = &graph["methods"][at.as_u64().unwrap() as usize];
        format!("{}.{}", method["class"].as_str().unwrap(), method["name"].as_str().unwrap())
            .replace(".<code>", "")
    };
    let edges = graph["edges"]
        .as_array()
        .unwrap()
        .iter()
        .map(|edge| (name(&edge["caller"]), name(&edge["callee"])));
    assert_eq!(
        BTreeSet::from_iter(all["Calls"].iter().map(|row| (short(&row[0]), short(&row[1])))),
        edges.collect()
    );
}

#[test]
fn each_statement_and_variable_that_a_relation_names_is_listed_and_can_be_reached() {
    for input in [CASES, MODERN] {
        let (_, all) = exported(input, &[]);
        let first = |name: &str| BTreeSet::from_iter(all[name].iter().map(|row| &*row[0]));
        let (statements, variables) = (first("Statement"), first("Variable"));
        for (name, value) in all
            .iter()
            .flat_map(|(name, rows)| rows.iter().flatten().map(move |value| (name, value)))
        {
            let Some((_, end)) = value.rsplit_once("):").filter(|_| !value.contains([' ', '"']))
            else {
                continue;
            };
            assert!(!end.contains('@') || statements.contains(&**value), "{value} in {name}");
            assert!(!end.contains("/v") || variables.contains(&**value), "{value} in {name}");
        }
        let led_to =
            ["Start", "Next", "Handler"].iter().flat_map(|&name| &all[name]).map(|row| &*row[1]);
        let lost =
            Vec::from_iter(statements.difference(&led_to.chain(first("Catch")).collect()).copied());
        assert_eq!(lost, [""; 0]);
    }
}

#[test]
fn each_call_and_field_access_that_javap_shows_is_a_fact() {
    if !jvm::is_available() {
        return;
    }
    let (_, all) = exported(CASES, &["--relations", "Class,Call,FieldRead,FieldWrite"]);
    let mut javap = Command::new("javap");
    let listing = javap
        .args(["-c", "-p", "-cp", CASES])
        .args(all["Class"].iter().map(|row| &row[0]))
        .output()
        .unwrap();
    // Both sides give how often each offset, kind and name is met.
    let mut expected = Vec::new();
    let mut dynamic = BTreeSet::new();
    for line in String::from_utf8(listing.stdout).unwrap().lines() {
        let words = Vec::from_iter(line.split_whitespace());
        let (Some(offset), Some(&operation)) =
            (words.first().and_then(|own| own.strip_suffix(':')), words.get(1))
        else {
            continue;
        };
        let kind = match operation {
            "invokedynamic" => {
                dynamic.insert(offset.to_owned());
                continue;
            }
            _ if operation.starts_with("invoke") => "Call",
            "getfield" | "getstatic" => "FieldRead",
            "putfield" | "putstatic" => "FieldWrite",
            _ => continue,
        };
        let name = words[words.len() - 1]
            .split(':')
            .next()
            .unwrap()
            .rsplit('.')
            .next()
            .unwrap()
            .trim_matches('"');
        expected.push((kind, offset.to_owned(), name.to_owned()));
    }
    let mut found = Vec::new();
    for (kind, row) in ["Call", "FieldRead", "FieldWrite"]
        .into_iter()
        .flat_map(|kind| all[kind].iter().map(move |row| (kind, row)))
    {
        let name = row[1].split('(').next().unwrap().rsplit('.').next().unwrap();
        found.push((kind, row[0].rsplit('@').next().unwrap().to_owned(), name.to_owned()));
    }
    assert!(expected.len() > 200, "{}", expected.len());
    // A switch on strings is read as a whole, without the calls that javac wrote for it.
    expected.retain(|own| {
        found.iter().position(|other| other == own).map(|at| found.swap_remove(at)).is_none()
            && own.2 != "equals"
    });
    assert_eq!(expected, []);
    found.retain(|own| !dynamic.contains(&own.1));
    assert_eq!(found, []);
}

#[test]
fn the_values_that_the_jvm_passes_are_among_the_facts() {
    if !jvm::is_available() {
        return;
    }
    let source = r#"public class Probe {
        static void see(long n, String s) { System.out.println(new Throwable().getStackTrace()[1].getLineNumber() + "\t" + n + "\t" + s); }
        static void each(int n, String given) {
            see(n, given);
            if (n != 0) see(n, n > 0 ? "up" : "down");
            for (int i = 0; i < 3; i++) see(i * 2L - n % 4, "i=" + i);
            n = n + 1; see((byte) n, n == 1 ? null : "a");
            given = given == null ? "" : given.trim(); see(given.length(), given);
        }
        public static void main(String[] args) { each(-7, " x"); each(0, null); each(Integer.MAX_VALUE, "y"); }
    }"#;
    let folder = Folder::new();
    jvm::compile(&folder.path(""), &["-g"], &[("Probe.java", source)]);
    let seen = rows(&jvm::run(folder.path(""), &["Probe"]).0);
    let rules = String::from_iter(
        seen.iter().map(|row| format!("Seen({}, {}, \"{}\").\n", row[0], row[1], row[2])),
    );
    let rules = folder.write("seen.dl", rules + r#"
        .decl Seen, Covered(line: number, n: number, text: symbol)
        Covered(line, n, text) :- Seen(line, n, text), Line(s, line), Call(s, "Probe.see(long,java.lang.String):void"),
            Argument(s, 1, a), Range(s, a, low, high), low <= n, n <= high, Argument(s, 2, b), Nullness(s, b, nullness),
            (text = "null", nullness != "not-null";
             text != "null", nullness != "null", (StringValue(s, b, text); !StringValue(s, b, _), !StringEnds(s, b, _, _);
                 StringEnds(s, b, prefix, _), substr(text, 0, strlen(prefix)) = prefix))."#);
    assert!(seen.len() > 15);
    for more in [&[][..], &["--entry", "Probe"], &["--value", "octagons,nullness,tarsis"]] {
        let flags =
            [&["--rules", rules.to_str().unwrap(), "--goal", "Covered(line, n, text)"], more]
                .concat();
        let output = query(folder.path("").to_str().unwrap(), &flags);
        assert_eq!(rows(&output.out), seen, "{}", output.err);
    }
    let goal = "Line(s, 5), Call(s, _), Argument(s, 1, v), Defines(d, v), Uses(d, n), Range(d, n, low, high)";
    let ranges = query(folder.path("").to_str().unwrap(), &["--goal", goal]).out;
    assert!(
        ranges.contains("\t-2147483648\t-1\n") && ranges.ends_with("\t1\t2147483647\n"),
        "{ranges}"
    );
}
