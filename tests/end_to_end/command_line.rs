//! What the commands print, and the status that they end with.

use serde_json::Value;

use crate::assembler::{ClassWriter, code};
use crate::running::{CASES, SHOP, check, lisa};

#[test]
fn the_example_shows_its_three_bugs_with_their_source() {
    let run = lisa(["check", SHOP]);
    assert_eq!((run.status, &*run.err), (1, ""));
    let titles: Vec<_> = run.out.lines().filter(|line| line.starts_with("likely[")).collect();
    let expected = [
        "likely[array-index]: index `i` can equal `this.prices.length` (16)",
        "likely[division-by-zero]: the divisor `people` can be zero",
        "likely[null-dereference]: `wrapping` can be null",
    ];
    assert_eq!(titles, expected);
    for part in [
        "shop/Cart.java:18",
        "sum += prices[i];",
        "`wrapping` is set to `null` here",
        "String wrapping = null;",
    ] {
        assert!(run.out.contains(part), "{part}\n{}", run.out);
    }
    assert!(run.out.lines().last().unwrap().starts_with("Proved "));
}

#[test]
fn the_level_decides_what_is_shown_and_the_status() {
    let run = check(SHOP, &["--level", "definite"]);
    assert!(
        run.status == 0 && run.out.starts_with("No warnings. Not shown: 3 likely"),
        "{}",
        run.out
    );
    let report = check(CASES, &["--level", "possible", "--format", "json"]).report();
    let totals = report.totals();
    assert_eq!(report.warnings.len(), totals.possible + totals.likely + totals.definite);
    assert!(0 < totals.trivial && totals.trivial < totals.safe);
}

#[test]
fn json_has_the_documented_fields_and_is_also_stored() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("new");
    let run = check(SHOP, &["--format", "json", "--out", out.to_str().unwrap()]);
    assert_eq!(std::fs::read_to_string(out.join("report.json")).unwrap(), run.out);
    let json: Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(
        json["info"],
        serde_json::json!({"classes": 1, "methods": 5, "degraded": 0, "unreadable": 0})
    );
    let first = &json["warnings"][0];
    let fields =
        ["rule", "level", "class", "method", "file", "line"].map(|key| first[key].to_string());
    assert_eq!(
        fields.join(" "),
        r#""array-index" "likely" "shop.Cart" "total()" "shop/Cart.java" 18"#
    );
    assert_eq!((&json["format"], &json["checks"]["array-index"]["likely"]), (&1.into(), &1.into()));
}

#[test]
fn reports_do_not_depend_on_the_threads() {
    let without_run = |threads| {
        let out =
            lisa(["check", CASES, "--level", "possible", "--format", "json", "--threads", threads])
                .out;
        out.split_once("\"run\": {").unwrap().0.to_owned()
    };
    assert_eq!(without_run("1"), without_run("2"));
    assert_eq!(without_run("1"), without_run("8"));
}

#[test]
fn running_out_of_time_is_status_3_and_hides_nothing() {
    let run = check(SHOP, &["--timeout", "0", "--level", "possible", "--format", "json"]);
    assert_eq!(run.status, 3);
    assert!(
        run.report().warnings.iter().any(|w| w.rule == "array-index" && w.place.line == Some(18))
    );
}

#[test]
fn what_cannot_run_is_one_line_and_status_2() {
    let cases: [(&[&str], &str); 5] = [
        (&["check", "absent.jar"], "error: cannot read absent.jar: no such file or directory\n"),
        (
            &["check", "Cargo.toml"],
            "error: cannot read Cargo.toml: it is neither a class file nor an archive\n",
        ),
        (&["check", SHOP, "--jdk", "src"], "error: src is not a JDK: it has no `lib/modules`\n"),
        (
            &["check", "jdk:java.base", "--jdk", "none"],
            "error: cannot read jdk:java.base: there is no JDK to take it from; name one with --jdk\n",
        ),
        (
            &["check", SHOP, "--types", "best"],
            "error: --types: there is no types domain `best`; there are: inferred, static, none\n",
        ),
    ];
    for (args, message) in cases {
        let run = lisa(args);
        assert_eq!((run.status, &*run.out, &*run.err), (2, "", message));
    }
    assert_eq!(lisa(["check"]).status, 2);
}

#[test]
fn list_names_what_check_accepts() {
    let json: Value = serde_json::from_str(&lisa(["list", "--format", "json"]).out).unwrap();
    assert_eq!(json["rules"].as_array().unwrap().len(), 25);
    for kind in ["value", "heap", "types"] {
        for entry in json[kind].as_array().unwrap() {
            let name = entry["name"].as_str().unwrap();
            assert!(lisa(["list"]).out.contains(entry["about"].as_str().unwrap()));
            let report = check(SHOP, &[&format!("--{kind}"), name, "--format", "json"]).report();
            assert_eq!(report.configuration[kind], name);
        }
    }
}

#[test]
fn ir_lists_prints_and_suggests() {
    let ir = |more: &[&str]| lisa(["ir", SHOP, "--jdk", "none"].iter().chain(more));
    assert_eq!(
        ir(&[]).out,
        "shop.Cart\n  <init>()\n  add(int)\n  total()\n  share(int, int)\n  label(boolean)\n"
    );
    let text = ir(&["--method", "shop.Cart.label(boolean)"]).out;
    assert!(
        text.contains("if isGift == 0")
            && text.contains("guard null-dereference: wrapping != null"),
        "{text}"
    );
    assert!(
        ir(&["--method", "shop.Cart.total", "--format", "dot"])
            .out
            .starts_with("digraph \"shop.Cart.total()\" {")
    );
    let miss = ir(&["--method", "shop.Cart.totl"]);
    assert_eq!((miss.status, miss.err.lines().nth(1)), (2, Some("  shop.Cart.total()")));
    assert_eq!(ir(&["--method", "shop.Cart.add(long)"]).status, 2);
}

#[test]
fn json_escapes_the_characters_that_act_on_a_terminal() {
    let (folder, mut class) = (crate::inputs::Folder::new(), ClassWriter::default());
    class.method("m", "(Ljava/lang/Object;)I", code(&[&[0x04, 0xac]]));
    let name = "T\u{9b}\u{202e}";
    let file = folder.write("T.class", class.finish(49, name, "java/lang/Object", "T.java"));
    let (file, method) = (file.to_str().unwrap(), &*format!("{name}.m"));
    for command in [&["states", "--method", method][..], &["callgraph"], &["points-to", "--all"]] {
        let out = lisa([command, &[file, "--jdk", "none", "--format", "json"]].concat()).out;
        assert!(out.contains(r"T\u009b\u202e") && out.is_ascii(), "{command:?}: {out}");
    }
}

#[test]
fn the_mains_that_are_discovered_are_those_that_the_launcher_runs() {
    let (folder, mut class) = (crate::inputs::Folder::new(), ClassWriter::default());
    for descriptor in ["()V", "([Ljava/lang/String;)V"] {
        class.method("main", descriptor, code(&[&[0xb1]]));
    }
    let file = folder.write("T.class", class.finish(49, "T", "java/lang/Object", "T.java"));
    let program = crate::running::without_jdk(file).load().unwrap();
    let mains = lisa::points_to::Entry::mains(&program);
    let names = Vec::from_iter(mains.iter().map(|own| program.qualified_signature(own.method)));
    assert_eq!(names, ["T.main(String[])"]);
    assert_eq!(lisa::select::entries(&program, "T").unwrap(), [mains[0].method]);
}

#[test]
fn names_from_a_class_file_cannot_act_on_the_terminal_or_choose_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let classes = folder.path().join("a/b/c/d/e/f");
    std::fs::create_dir_all(&classes).unwrap();
    std::fs::write(folder.path().join("secret"), "hidden text").unwrap();
    let mut class = ClassWriter::default();
    class.method("m\u{1b}]0;\u{7}\n", "()I", code(&[&[0x04, 0x03, 0x6c, 0xac]]));
    std::fs::write(
        classes.join("T.class"),
        class.finish(49, "T\u{9b}", "java/lang/Object", "../../../../../../secret"),
    )
    .unwrap();
    for out in [check(&classes, &[]).out, lisa(["ir", classes.to_str().unwrap()]).out] {
        assert!(out.contains(r"m\u{1b}]0;\u{7}\u{a}()"), "{out}");
        assert!(
            !out.contains(|c: char| c.is_control() && c != '\n') && !out.contains("hidden text"),
            "{out}"
        );
    }
}
