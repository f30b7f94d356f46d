//! Baselines and suppression, as a team uses them.

use lisa::report::Report;

use crate::inputs::Folder;
use crate::jvm;
use crate::running::{Output, SHOP, check, lisa};

/// A Maven project with one source, built.
fn build(project: &Folder, source: &str) {
    project.write("pom.xml", "<project/>");
    project.write("src/main/java/app/Till.java", source);
    _ = std::fs::remove_dir_all(project.path("target"));
    jvm::compile(&project.path("target/classes"), &["-g"], &[("Till.java", source)]);
}

fn run(project: &Folder, more: &[&str]) -> Output {
    check(project.path(""), &[&["--format", "json"], more].concat())
}

fn lines(report: &Report) -> Vec<u32> {
    report.distinct_warnings().map(|warning| warning.place.line.unwrap()).collect()
}

fn marked(source: &str, mark: &str) -> Vec<u32> {
    (1..).zip(source.lines()).filter(|own| own.1.contains(mark)).map(|own| own.0).collect()
}

const MONDAY: &str = "package app;
public class Till {
    int share(int total, int people, boolean isEven) {
        /*before*/
        if (people == 0) System.out.println();
        return total / people;
    }
    Runnable later(String name) {
        /*lambda*/
        return () -> { if (name == null) System.out.println(); name.length(); };
    }
    Object inner() {
        /*class*/
        return new Object() { public int hashCode() { int[] none = {}; return none[0]; } };
    }
    void close(String name) {
        try { /*exit*/ System.out.println(); }
        finally { int[] few = {1}; few[1] = 0; }
    }
    /*method*/
}";

#[test]
fn a_week_with_a_baseline() {
    if !jvm::is_available() {
        return;
    }
    let project = Folder::new();
    let path = project.path("lint/baseline.json");
    let (write, read) =
        (["--write-baseline", path.to_str().unwrap()], ["--baseline", path.to_str().unwrap()]);
    build(&project, MONDAY);
    assert_eq!(lines(&run(&project, &[]).report()), [6, 10, 14, 18]);
    assert_eq!(run(&project, &write).status, 0);
    assert_eq!(project.path("lint").read_dir().unwrap().count(), 1);

    // Lines move, a lambda and a class get other numbers, and `finally` gets another copy.
    let tuesday = MONDAY
        .replace("public class", "\n\n\npublic class")
        .replace("/*lambda*/", "Runnable first = () -> {};\n")
        .replace("/*class*/", "new Object() {};")
        .replace("/*exit*/", "if (name == null) return;");
    build(&project, &tuesday);
    let quiet = run(&project, &read);
    assert_eq!((quiet.status, lines(&quiet.report())), (0, vec![]));
    assert_eq!(quiet.report().info.in_baseline, run(&project, &[]).report().warnings.len());

    // The first is the old bug over again, in the same method and now nearer to its old line.
    let wednesday = tuesday
        .replace("/*before*/", "if (isEven) { if (people == 0) System.out.println(); return 2 * total / people; } // new")
        .replace("/*method*/", "int rest(int people) { if (people == 0) System.out.println(); return 1 / people; } // new");
    build(&project, &wednesday);
    let loud = run(&project, &read);
    assert_eq!((loud.status, lines(&loud.report())), (1, marked(&wednesday, "// new")));
    assert_eq!(run(&project, &[&read[..], &["--fail-on", "definite"]].concat()).status, 0);

    // A second one comes to the old line.
    let thursday =
        MONDAY.replace("none[0]; } };", "Math.random() > 0 ? none[0] : -none[0]; } }; // new");
    build(&project, &thursday);
    assert_eq!(lines(&run(&project, &read).report()), marked(&thursday, "// new"));

    // A run that is cut short leaves the file alone.
    let before = std::fs::read(&path).unwrap();
    assert_eq!(run(&project, &[&write[..], &["--timeout", "0"]].concat()).status, 3);
    assert_eq!(std::fs::read(&path).unwrap(), before);

    // One bug is mended, and another of its kind comes in its place.
    let friday = tuesday
        .replace("people == 0", "total == 0")
        .replace("total / people;", "people / total; // new");
    build(&project, &friday);
    let report = run(&project, &read).report();
    assert_eq!(lines(&report), marked(&friday, "// new"));
    assert!(
        report.notices.iter().any(|own| own.message.starts_with("1 of the baseline's entries"))
    );
}

#[test]
fn a_baseline_of_format_1_opens_and_others_are_refused() {
    let folder = Folder::new();
    let with = |text: &str| {
        check(SHOP, &["--baseline", folder.write("known.json", text).to_str().unwrap()])
    };
    let stored = r#"{"format":1,"baseline":[
        {"rule":"array-index","level":"likely","class":"shop.Cart","method":"total()","message":"`i` is past `this.prices.length`","line":3,"count":1},
        {"rule":"null-dereference","level":"possible","class":"shop.Cart","method":"label(boolean)","message":"`wrapping` may be null","line":null,"count":1}]}"#;
    let text = with(&format!("\u{feff}{stored}")).out;
    assert!(
        text.contains("2 warnings: 2 likely. 1 in the baseline.") && !text.contains("array-index"),
        "{text}"
    );
    for (text, cause) in [
        (r#"{"format":2,"other":[]}"#, "it has format 2"),
        (r#"{"format":1,"warnings":[]}"#, "write one with --write-baseline"),
        ("<<<<<<< HEAD", "it is not a baseline"),
    ] {
        let output = with(text);
        assert!(
            output.status == 2 && output.err.contains("known.json: ") && output.err.contains(cause),
            "{}",
            output.err
        );
    }
    assert_eq!(check(SHOP, &["--write-baseline", folder.path("").to_str().unwrap()]).status, 2);
}

#[test]
fn comments_and_annotations_suppress_what_they_name() {
    if !jvm::is_available() {
        return;
    }
    let source = r#"package app;
        @interface SuppressFBWarnings { String[] value() default {}; String justification() default ""; }
        @interface SuppressLisaWarnings { String[] value(); }
        public class Till {
            static int zero() { return 0; }
            int a() { return 1 / zero(); } // lisa:ignore xss, division-by-zero since it is a test
            // lisa:ignore division-by-zero
            // More words.
            int b() { return 1 / zero(); }
            int c() { return 1 / zero(); } // shown; lisa:ignore xss for a division-by-zero
            int d() { return "// lisa:ignore division-by-zero".length() / zero(); } // shown
            int e() { return 1 / zero(); } /* lisa:ignore division-by-zero */
            int f() { return 1 / zero(); } /* */ String s = "lisa:ignore division-by-zero"; // shown
            /*
             * lisa:ignore xss, and lisa:ignore division-by-zero
             */
            int k() { return 1 / zero(); }
            @SuppressFBWarnings("N") int l() { String s = null; return s.length(); } // shown
            @SuppressFBWarnings("NP") int m() { String s = null; return s.length(); }
            @SuppressFBWarnings(value = "NP_ALWAYS_NULL", justification = "division-by-zero") Runnable g(boolean x) {
                if (x) return () -> { int n = 1 / zero(); }; // shown
                Runnable outer = () -> { Runnable nested = () -> { String s = null; s.length(); }; };
                return new Runnable() { public void run() { String s = null; s.length(); } };
            }
            Runnable g() { return () -> { String s = null; s.length(); }; } // shown
            @SuppressFBWarnings Runnable h() { int n = 1 / zero(); return this::i; }
            void i() { int n = 1 / zero(); } // shown
            @SuppressLisaWarnings("division-by-zero") static class Part { class Inner { int j() { return 1 / zero(); } } }
        }"#;
    let project = Folder::new();
    build(&project, source);
    let report = run(&project, &[]).report();
    assert_eq!((lines(&report), report.info.suppressed), (marked(source, "// shown"), 9));
}

#[test]
fn settings_suppress_by_rule_package_and_path() {
    let folder = Folder::new();
    folder.write(
        "legacy/src/shop/Cart.java",
        std::fs::read("examples/shop/src/shop/Cart.java").unwrap(),
    );
    let with = |table: &str| {
        let file = folder.write("lisa.toml", format!("sources = 'legacy'\n[[suppress]]\n{table}"));
        check(SHOP, &["--format", "json", "--config", file.to_str().unwrap()])
    };
    for (table, count) in [
        ("rule = 'array-index'\nreason = 'later'", 1),
        (
            "rule = ['array-index', 'xss']\n[[suppress]]\nrule = 'null-dereference'\npackage = 'shop'",
            2,
        ),
        ("rule = 'array-index'\npackage = 'sho'", 0),
        ("package = 'shop.*'", 3),
        ("path = 'legacy/'", 3),
        ("path = '**/C*.java'", 3),
        ("path = '*.java'", 0),
    ] {
        let output = with(table);
        let report = output.report();
        assert_eq!(
            (report.info.suppressed, report.warnings.len(), output.status),
            (count, 3 - count, i32::from(count < 3)),
            "{table}"
        );
        let idle = report.notices.iter().filter(|own| own.message.contains("matches no warning"));
        assert_eq!(idle.count(), usize::from(count == 0), "{table}");
    }
    // Both of the first two tables match, although one would do.
    let output = with(
        "package = 'shop'\n[[suppress]]\nrule = 'array-index'\n[[suppress]]\nrule = 'xss'\npackage = ['a', 'b']",
    );
    let notices = Vec::from_iter(output.report().notices.into_iter().map(|own| own.message));
    assert_eq!(
        notices,
        ["the `[[suppress]]` table with rule `xss` and package `a` or `b` matches no warning here"]
    );
    let (stored, settings) = (folder.write("report.json", &output.out), folder.path("lisa.toml"));
    let again = lisa([
        "report",
        stored.to_str().unwrap(),
        "--format",
        "json",
        "--config",
        settings.to_str().unwrap(),
    ]);
    assert_eq!(again.report().notices.len(), 1);
    for (table, cause) in [
        (
            "rule = 'array-indx'",
            "lisa.toml:3: `rule`: there is no rule `array-indx`; did you mean `array-index`?",
        ),
        ("rules = 'xss'", "did you mean `rule`?"),
        ("reason = 'all'", "would suppress everything"),
        ("package = 'shop'\nrule = []", "`rule` is empty"),
        ("path = '../src'", "below the folder"),
        ("package = '*'", "give its name"),
        ("path = 'a**b'", "lisa.toml:3: `path`"),
    ] {
        assert!(with(table).err.contains(cause), "{}", with(table).err);
    }
}

#[test]
fn the_level_that_fails_a_build_can_be_chosen() {
    let status = |flags: &str| check(SHOP, &Vec::from_iter(flags.split(' '))).status;
    let flags = [
        "--fail-on definite",
        "--fail-on likely",
        "--fail-on never",
        "--fail-on possible --level likely",
        "--fail-on high",
    ];
    assert_eq!(flags.map(status), [0, 1, 0, 2, 2]);
    assert_eq!(
        check(SHOP, &["--fail-on", "possible", "--format", "json"]).report().configuration["level"],
        "possible"
    );
}
