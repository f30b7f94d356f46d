//! `lisa regex`

use serde_json::{Value, json};

use crate::running::{Output, lisa};

fn regex(args: &[&str]) -> Output {
    lisa(["regex"].iter().chain(args))
}

fn answer(args: &[&str]) -> String {
    let output = regex(args);
    assert_eq!((output.status, &*output.err), (0, ""), "{args:?}");
    output.out.strip_suffix('\n').unwrap().to_owned()
}

fn json(args: &[&str]) -> Value {
    serde_json::from_str(&answer(&[args, &["--format", "json"]].concat())).unwrap()
}

fn error(args: &[&str]) -> String {
    let output = regex(args);
    assert_eq!((output.status, &*output.out), (2, ""), "{args:?}: {}", output.err);
    output.err
}

#[test]
fn a_comparison_says_true_or_gives_a_shortest_counterexample() {
    assert_eq!(answer(&["equivalent", "(ab)*a", "a(ba)*"]), "true");
    assert_eq!(answer(&["subset", r"-\d", r"-?\d+"]), "true");
    for (args, note) in [
        (["equivalent", "a+", "a*"], r#""" matches only the second"#),
        (["subset", "(?s)a.*", "a.*"], r#""a\n" matches only the first"#),
    ] {
        let Output { status, out, err } = regex(&args);
        assert_eq!((status, &*out, err), (0, "false\n", format!("note: {note} pattern\n")));
    }
    assert_eq!(json(&["subset", "a", "a?"]), json!({"result": true, "counterexample": null}));
    let found = json(&["subset", r#""\e😀"#, "a"]);
    assert_eq!(found, json!({"result": false, "counterexample": "\"\x1b😀"}));
}

#[test]
fn operations_print_a_pattern() {
    let cases: [(&[&str], &str); _] = [
        (&["union", "abc", "de", "fghi"], "abc|de|fghi"),
        (&["union", "-a", "-b", "--budget", "50", "--", "-c"], "-[a-c]"),
        (&["intersect", r"\w+", r"\D*", ".{3}"], "[A-Z_a-z]{3}"),
        (&["intersect", "a", "b"], r"[^\s\S]"),
        (&["difference", r"\d+", r"0\d+"], r"0|[1-9]\d*"),
        (&["difference", "[a-e]", "a", "e"], "[b-d]"),
        (&["concat", "(?i)^a$", "b", "", " "], "[Aa]b "),
        (&["concat", ".", "."], ".."),
        (&["complement", ""], "(?s).+"),
        (&["simplify", r"IN \((\?,)*\?\)"], r"IN \(\?(,\?)*\)"),
        (&["repeat", "ab"], "(ab)*"),
        (&["repeat", "ab", "--min", "1"], "(ab)+"),
        (&["repeat", r"\d", "--min", "2", "--max", "5"], r"\d{2,5}"),
    ];
    for (args, pattern) in cases {
        assert_eq!(answer(args), pattern, "{args:?}");
    }
}

#[test]
fn the_text_of_the_operands_is_used_where_it_is_right_and_much_shorter() {
    assert_eq!(answer(&["concat", r"\p{L}+", "!"]), r"\p{L}+!");
    assert_eq!(answer(&["concat", r"\p{L}|_", "!"]), r"(\p{L}|_)(!)");
    assert_eq!(answer(&["union", "(?i)serializable", "x"]), "((?i)serializable)|(x)");
    assert_eq!(answer(&["intersect", ".*", r"\p{Lu}"]), r"\p{Lu}");
    assert_eq!(answer(&["repeat", r"\p{Lu}", "--max", "3"]), r"(\p{Lu}){0,3}");
    assert!(answer(&["simplify", "\x1b\\p{Lu}"]).starts_with(r"\x1b[A-Z"));
}

#[test]
fn info_counts_and_measures() {
    let text = "empty: false\ntotal: false\ncount: 1100\nlength: 2 to 3\nstates: 4";
    assert_eq!(answer(&["info", r"\d{2,3}"]), text);
    for (pattern, part) in [
        ("(?s).*", "total: true\ncount: infinite\nlength: 0 or more\n"),
        ("a^", "empty: true\ntotal: false\ncount: 0\nlength: none\n"),
        ("😀", "count: 1\nlength: 2\n"),
        (r"\d{39}", "count: 2^128 or more\n"),
    ] {
        assert!(answer(&["info", pattern]).contains(part), "{pattern}");
    }
    let expected = json!({
        "empty": false, "total": false, "finite": true, "count": "100000000000000000000",
        "min_length": 20, "max_length": 20, "states": 21,
    });
    assert_eq!(json(&["info", r"\d{20}"]), expected);
}

#[test]
fn strings_come_shortest_first_and_stay_text() {
    assert_eq!(answer(&["generate", "[ba]*", "--count", "5"]), "\na\nb\naa\nab");
    assert_eq!(answer(&["generate", "a+"]).lines().count(), 10);
    let odd = answer(&["generate", r#"\e|"|é|\x{d800}|a\n"#]);
    assert!(odd.lines().eq([r#""\u001b""#, r#""\"""#, "é", r#""\ud800""#, r#""a\n""#]), "{odd}");
    assert_eq!(json(&["generate", r"\\|\n|"]), json!(["", "\n", "\\"]));
    assert_eq!(json(&["generate", "a^"]), json!([]));
}

#[test]
fn an_automaton_is_drawn() {
    let dot = answer(&["dot", r#""\d+"#]);
    for line in [r#"0 -> 1 [label="\""];"#, r#"2 -> 2 [label="\\d"];"#, "2 [shape=doublecircle];"] {
        assert!(dot.contains(line), "{dot}");
    }
}

#[test]
fn a_stored_result_is_read_again() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("odd.json");
    std::fs::write(&file, answer(&["simplify", r"\d*[13579]", "--format", "json"])).unwrap();
    let (odd, fixture) = (file.to_str().unwrap(), "lisa-automata/tests/stored/format-1.json");
    assert_eq!(answer(&["difference", "--stored", fixture, odd]), r"\d*[02468]|😀");
    assert!(error(&["info", "--stored", "Cargo.toml"]).contains("Cargo.toml: not a stored"));
    assert!(error(&["info", "--stored", "no.json"]).contains("cannot read no.json"));
}

#[test]
fn an_error_underlines_the_construct() {
    let expected = "error: lookahead is not supported\n  |\n1 | é😀(?=b)\n  |    ^^^\n";
    assert_eq!(error(&["union", "a", "é😀(?=b)"]), expected);
    let hostile = error(&["info", "\x1b[2J\u{202e}\u{9b}]\\1"]);
    assert!(hostile.contains("backreferences"), "{hostile}");
    assert!(!hostile.contains(['\x1b', '\u{202e}', '\u{9b}']), "{hostile:?}");
    assert!(error(&["repeat", "a", "--min", "3", "--max", "2"]).contains("less than --min 3"));
    assert!(error(&["dot", "a", "--format", "json"]).contains("only DOT"));
    assert!(error(&["subset", "a"]).contains("<SECOND>"));
}

#[test]
fn a_budget_that_is_hit_is_an_error_and_can_be_raised() {
    let message = "error: the budget of 100000 states was hit\nhelp: --budget allows more\n";
    assert_eq!(error(&["info", "(a|b)*a(a|b){30}"]), message);
    // The automaton must remember the last seven letters.
    assert!(
        error(&["info", "(a|b)*a(a|b){6}", "--budget", "100"]).contains("budget of 100 states")
    );
    assert!(answer(&["info", "(a|b)*a(a|b){6}", "--budget", "200"]).ends_with("states: 128"));
}
