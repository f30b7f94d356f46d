//! Users' own files of sources, sinks, sanitisers and transfers.

use lisa::security::Specifications;

use crate::jvm;
use crate::running::{SHOP, check, lisa};
use crate::security::{compiled, shown};

const PROGRAM: &str = "package jobs;
    interface Store { void run(String text); }
    interface FastStore extends Store { }
    interface Queue { String poll(); String name(String text); void swap(StringBuilder from, StringBuilder to); }
    @interface Listener { }
    class Jobs {
        static FastStore store; static Queue queue;
        static String clean(String text) { return text; }
        @Listener void take(String message, int count) {
            store.run(message);
            store.run(queue.poll());
            store.run(clean(message) + count);
            store.run(queue.name(message));
            StringBuilder from = new StringBuilder(message), to = new StringBuilder();
            queue.swap(from, to);
            store.run(to.toString());
        }
        void unreached() { store.run(queue.poll()); }
    }";

/// The example of the manual.
fn example() -> String {
    let page = std::fs::read_to_string("docs/specifications.md").unwrap();
    page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap().into()
}

#[test]
fn the_example_of_the_manual_applies_through_subtypes_in_any_encoding() {
    if !jvm::is_available() {
        return;
    }
    let classes = compiled("Jobs.java", PROGRAM);
    let text = example() + "\n[[sink]]\nrule = 'xss'\nmethods = ['jobs.Store.walk']\n";
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        text.clone().into_bytes(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        utf16,
    ] {
        let file = classes.path().join("jobs.toml");
        std::fs::write(&file, bytes).unwrap();
        let [input, file] = [classes.path(), &file].map(|path| path.to_str().unwrap());
        let report = lisa([
            "check",
            input,
            "--specifications",
            file,
            "--format",
            "json",
            "--level",
            "possible",
        ])
        .report();
        let lines: Vec<_> =
            shown(&report).iter().map(|warning| warning.place.line.unwrap()).collect();
        assert_eq!(lines, [10, 11, 16]);
        assert_eq!(report.checks["sql-injection"].safe, 2);
        assert!(
            report.warnings.iter().any(|w| w.rule == "sql-injection" && w.place.line == Some(18))
        );
        let notices: Vec<_> = report.notices.iter().map(|notice| &*notice.message).collect();
        let line = text.lines().count() - 2;
        assert_eq!(
            notices,
            [format!("the specification at jobs.toml:{line} matches nothing in the input")]
        );
    }
}

#[test]
fn a_fault_is_an_error_with_its_line() {
    let sink = "[[sink]]\nrule = 'xss'\n";
    let transfer = "[[transfer]]\nmethods = ['a.B.c(int)']\n";
    let faults = [
        (
            "[[sink]]\nrule = 'sql-injektion'\nmethods = ['a.B.c']".into(),
            3,
            "did you mean `sql-injection`?",
        ),
        (format!("{sink}method = ['a.B.c']"), 4, "unknown field `method`"),
        (format!("{sink}methods = []"), 2, "names no methods"),
        (format!("{sink}methods = [\n'a.B.c',\n'run',\n]"), 6, "`package.Class.name`"),
        (format!("{sink}methods = ['a.{{B,C.c']"), 4, "`{` is not closed"),
        (format!("{sink}methods = ['a.B.c(int']"), 4, "`(` is not closed"),
        (format!("{sink}methods = ['a.B.c(String text)']"), 4, "not the name of a class"),
        (format!("{sink}methods = ['a.B.c']\nvalue = 'first'"), 5, "`first` is not a value"),
        (format!("{transfer}flows = ['arg0 result']"), 4, "expected `->`"),
        (format!("{transfer}flows = ['arg1 -> result']"), 3, "has no `arg1`"),
        (format!("{transfer}flows = ['txt(arg0) -> result']"), 4, "did you mean `text`?"),
        (format!("{transfer}flows = ['or(arg0) -> result']"), 4, "does not take 1 values"),
        (format!("{transfer}flows = ['arg0 -> text(this)']"), 4, "data can only go to"),
        (format!("{transfer}flows = ['{}arg0']", "text(".repeat(9999)), 4, "more than 400"),
        (
            "[[weakness]]\nrule = 'weak-hash'\nmethods = ['a.B.c']\npattern = '(a'".into(),
            5,
            "in `(a`",
        ),
        ("[[sinks]]".into(), 2, "unknown field `sinks`"),
    ];
    for (text, line, cause) in faults {
        let error =
            Specifications::default().add("own.toml", &format!("format = 1\n{text}")).unwrap_err();
        assert!(
            error.line == Some(line) && error.cause.contains(cause),
            "{error}, and not {line}: {cause}"
        );
    }
    for (text, cause) in
        [("", "must start with `format = 1`"), ("format = 2\nnew = 1", "has format 2")]
    {
        assert!(Specifications::default().add("own.toml", text).unwrap_err().cause.contains(cause));
    }
}

#[test]
fn a_file_that_cannot_be_used_stops_the_run() {
    for file in ["Cargo.toml", "absent.toml"] {
        let output = check(SHOP, &["--specifications", file]);
        assert_eq!(output.status, 2);
        assert!(output.err.contains(&format!("{file}:")), "{}", output.err);
    }
}
