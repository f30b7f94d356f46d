//! `lisa query`, `lisa check --rules`, and the bundled examples of rules.

use std::collections::BTreeSet;

use lisa::report::NoticeKind;
use serde_json::{Value, json};

use crate::inputs::Folder;
use crate::running::{Output, check, lisa};

pub const OFFICE: &str = "examples/office";

const PATHS: &str = ".decl edge, path(x: symbol, y: symbol)\n.input edge\n.output path\n\
                     path(x, y) :- edge(x, y).\npath(x, z) :- edge(x, y), path(y, z).\n";

pub fn query(input: &str, more: &[&str]) -> Output {
    lisa(["query", input, "--jdk", "none"].iter().chain(more))
}

fn on_facts(folder: &Folder, rules: &str, more: &[&str]) -> Output {
    let (rules, facts) = (folder.write("rules.dl", rules), folder.path(""));
    lisa(
        ["query", "--rules", rules.to_str().unwrap(), "--facts", facts.to_str().unwrap()]
            .iter()
            .chain(more),
    )
}

/// The file and line of each mark in the example, and what follows the mark.
fn marks(mark: &str) -> BTreeSet<(String, u32, String)> {
    let files = ["model/Order", "store/Orders", "web/Main", "web/Page"]
        .map(|own| format!("office/{own}.java"));
    let of_file = |file: String| {
        let text = std::fs::read_to_string(format!("{OFFICE}/src/{file}")).unwrap();
        let marked = |(line, text): (u32, &str)| {
            Some((file.clone(), line, text.split_once(&format!("// {mark}"))?.1.trim().into()))
        };
        Vec::from_iter((1..).zip(text.lines()).filter_map(marked))
    };
    files.into_iter().flat_map(of_file).collect()
}

#[test]
fn the_layering_example_reports_each_marked_use() {
    let output = check(OFFICE, &["--rules", "examples/queries/layers.dl", "--format", "json"]);
    let report = output.report();
    let own = report.warnings.iter().filter(|own| own.rule == "layering");
    // A field has no line in a class file.
    let found = own
        .map(|own| (own.place.file.clone().unwrap(), own.place.line.unwrap_or(9), String::new()));
    assert_eq!((output.status, BTreeSet::from_iter(found)), (1, marks("layering")));
    assert_eq!(report.checks["layering"].likely, report.warnings.len());
    let text = check(OFFICE, &["--rules", "examples/queries/layers.dl"]).out;
    assert!(
        text.contains("likely[layering]: `office.model.Order` uses `office.web.Page`")
            && text.contains("return Page::escape;"),
        "{text}"
    );
}

#[test]
fn the_timeout_example_reports_each_marked_call_at_its_level() {
    let run = |level| {
        check(
            OFFICE,
            &["--rules", "examples/queries/zero-timeout.dl", "--format", "json", "--level", level],
        )
        .report()
    };
    let report = run("possible");
    let own = report.warnings.iter().filter(|own| own.rule == "zero-timeout");
    let found = own.map(|own| {
        (own.place.file.clone().unwrap(), own.place.line.unwrap(), own.level.name().into())
    });
    assert_eq!(BTreeSet::from_iter(found), marks("zero-timeout"));
    let fewer = run("likely");
    assert_eq!((fewer.warnings.len(), fewer.checks["zero-timeout"].possible), (1, 2));
}

#[test]
fn the_example_of_unreached_methods_lists_the_marked_ones() {
    let rules = ["--entry", "office.web.Main", "--rules", "examples/queries/unreached.dl"];
    let goal = "Unreached(m), Method(m, c, _), SourceFile(c, file), Start(m, s), Line(s, line)";
    let place = |row: &str| {
        let row = Vec::from_iter(row.split('\t'));
        // A method's code starts below its head, and a default constructor's on that of its class.
        (
            row[2].into(),
            row[4].parse::<u32>().unwrap() - u32::from(!row[0].contains("<init>")),
            String::new(),
        )
    };
    let found = query(OFFICE, &[&rules[..], &["--goal", goal]].concat()).out;
    assert_eq!(BTreeSet::from_iter(found.lines().map(place)), marks("unreached"));
    assert!(
        query(OFFICE, &rules)
            .out
            .starts_with("Unreached\toffice.model.Order.isPage(java.lang.Object):boolean\n")
    );
}

#[test]
fn the_andersen_example_gives_the_pairs_of_points_to() {
    let (exported, random, mut dice) = (Folder::new(), Folder::new(), fastrand::Rng::with_seed(1));
    let path = |folder: &Folder| folder.path("").to_str().unwrap().to_owned();
    lisa([
        "points-to",
        OFFICE,
        "--jdk",
        "none",
        "--entry",
        "office.web.Main",
        "--export-facts",
        &path(&exported),
    ]);
    for (name, columns, rows) in
        [("Alloc", "vo", 80), ("Assign", "vv", 300), ("Load", "vvf", 90), ("Store", "vvf", 90)]
    {
        let mut row = |_| {
            Vec::from_iter(
                columns
                    .chars()
                    .map(|kind| format!("{kind}{}", dice.u32(..if kind == 'f' { 4 } else { 300 }))),
            )
            .join(",")
                + "\n"
        };
        random.write(&format!("{name}.csv"), String::from_iter((0..rows).map(&mut row)));
    }
    for (folder, least) in [(exported, 20), (random, 1000)] {
        let theirs = lisa(["points-to", "--facts", &path(&folder)]).out.replace(',', "\t");
        let ours = lisa([
            "query",
            "--rules",
            "examples/queries/andersen.dl",
            "--facts",
            &path(&folder),
            "--goal",
            "PointsTo(v, o)",
        ])
        .out;
        assert!(ours.lines().count() > least);
        assert_eq!(BTreeSet::from_iter(ours.lines()), BTreeSet::from_iter(theirs.lines()));
    }
}

#[test]
fn goals_outputs_and_proofs_on_files_of_facts() {
    let folder = Folder::new();
    folder.write("edge.facts", "a\tb\nb\tc\\t\x1b\n");
    let run = |more: &[&str]| {
        let output = on_facts(&folder, PATHS, more);
        (output.status, output.out)
    };
    assert_eq!(run(&["--goal", "path(\"a\", y)"]), (0, "b\nc\\t\\u{1b}\n".into()));
    assert_eq!(run(&["--goal", "edge(y, x), path(x, _)"]), (0, "a\tb\n".into()));
    assert_eq!(
        [run(&["--goal", "path(\"a\", \"b\")"]).1, run(&["--goal", "path(\"b\", \"a\")"]).1],
        ["\n", ""]
    );
    assert_eq!(run(&[]).1, "path\ta\tb\npath\ta\tc\\t\\u{1b}\npath\tb\tc\\t\\u{1b}\n");
    assert_eq!(run(&["--out", folder.path("out").to_str().unwrap()]), (0, String::new()));
    assert_eq!(
        std::fs::read_to_string(folder.path("out/path.csv")).unwrap().lines().next(),
        Some("a\tb")
    );

    let (status, proof) = run(&["--why", "path(\"a\", \"b\")"]);
    assert!(
        status == 0 && proof.ends_with("rules.dl:4]\n└─ edge(\"a\", \"b\")  [given]\n"),
        "{proof}"
    );
    assert_eq!(
        run(&["--why", "path(\"b\", \"a\")"]),
        (1, "path(\"b\", \"a\") does not hold\n".into())
    );

    let json = |rules: &str, more: &[&str]| {
        serde_json::from_str::<Value>(
            &on_facts(&folder, rules, &[more, &["--format", "json"]].concat()).out,
        )
        .unwrap()
    };
    let answers = json!({"format": 1, "columns": ["y", "n"], "rows": [["c\t\x1b", 3]]});
    assert_eq!(json(PATHS, &["--goal", "path(\"b\", y), n = strlen(y)"]), answers);
    let sized = format!("{PATHS} .printsize edge");
    let all = json(&sized, &[]);
    assert_eq!(
        (&all["relations"]["edge"], &all["relations"]["path"]["rows"][0]),
        (&json!({"size": 2}), &json!(["a", "b"]))
    );
    assert!(on_facts(&folder, &sized, &[]).out.starts_with("edge\t2\npath\ta\tb\n"));
    assert_eq!(json(PATHS, &["--why", "path(\"a\", \"b\")"])["steps"][0]["premises"], json!([1]));
}

#[test]
fn faults_have_status_2_and_limits_3() {
    let (folder, endless) =
        (Folder::new(), ".decl n(x: number) .output n\nn(0).\nn(x + 1) :- n(x).");
    for (rules, more, status, message) in [
        (PATHS, &[][..], 2, "edge.facts: there is no such file"),
        (".decl a(x: number)\na(x) :- !a(x).", &[], 2, "rules.dl:2:3: `x` is unsafe"),
        (endless, &["--goal", "m(1)"], 2, "goal:1:1: no relation `m` is declared"),
        ("", &[], 2, "nothing to answer"),
        (endless, &["--max-tuples", "100"], 3, "rules.dl:3:1: the limit of 100 derived tuples"),
        (endless, &["--timeout", "0.1"], 3, "rules.dl:3:1: time ran out"),
        (".decl a(x: number) .output a", &[], 0, "`a` is empty"),
    ] {
        let output = on_facts(&folder, rules, more);
        assert!(
            output.status == status && output.out.is_empty() && output.err.contains(message),
            "{}",
            output.err
        );
    }
    assert!(lisa(["query", "--goal", "Class(c)"]).err.contains("give an INPUT"));
    assert_eq!(query(OFFICE, &["--goal", "Range(_, _, a, b)", "--timeout", "0"]).status, 3);
}

#[test]
fn check_goes_on_and_says_so_when_rules_fail() {
    let folder = Folder::new();
    let run = |rules: &str| {
        folder.write("mine.dl", rules);
        folder.write("banned.facts", "office.web.Page\n");
        let config = folder.write(
            "lisa.toml",
            "rules = ['mine.dl']\nfacts = '.'\nmax_tuples = 50\nlevel = 'possible'",
        );
        check(OFFICE, &["--config", config.to_str().unwrap(), "--format", "json"])
    };
    let good = ".decl banned(c: Type) .input banned  Warning(\"ban\", \"likely\", m, \"\x1b\") :- banned(c), Method(m, c, \"escape\").";
    for (rules, message, count) in [
        (format!("{good} Warning(\"x\", \"high\", c, \"\") :- banned(c)."), "a level is", 1),
        (
            format!("{good} Warning(\"x\", \"likely\", \"java.lang.Object\", \"\")."),
            "a place is",
            1,
        ),
        (
            format!("{good} Warning(\"a b\", \"likely\", c, \"\") :- banned(c)."),
            "name of a rule",
            1,
        ),
        (
            format!("{good} Warning(r, l, p, cat(m, \"!\")) :- Warning(r, l, p, m)."),
            "limit of 50",
            0,
        ),
        (".decl Warning(x: symbol)".into(), "four symbols", 0),
    ] {
        let output = run(&rules);
        let report = output.report();
        let notice = report.notices.iter().find(|own| own.kind == NoticeKind::Unfinished).unwrap();
        assert!(output.status == 3 && notice.message.contains(message), "{}", notice.message);
        let (own, others): (Vec<_>, Vec<_>) =
            report.warnings.iter().partition(|own| own.rule == "ban");
        assert!(
            own.len() == count
                && own.iter().all(|own| own.place.line == Some(5))
                && !others.is_empty()
        );
    }
    assert_eq!([run(good).status, run("Warning(x).").status], [1, 2]);
}
