//! `lisa states`, and the files that outputs and listeners write.

use serde_json::{Value, json};

use crate::assembler::dividing;
use crate::inputs::Folder;
use crate::running::{Output, SHOP, check, lisa};

const ERRORS: &str = "tests/classes/combinators/combined/Errors.class";

fn states(input: &str, flags: &str) -> Output {
    lisa(["states", input, "--jdk", "none"].into_iter().chain(flags.split_whitespace()))
}

/// The first state of a line, in the JSON of the first method.
fn state_at(output: &Output, line: u32) -> Value {
    let all: Value = serde_json::from_str(&output.out).unwrap();
    let mut lines = all["methods"][0]["lines"].as_array().unwrap().iter();
    lines.find(|entry| entry["line"] == line).unwrap()["states"][0].clone()
}

#[test]
fn states_stand_above_their_lines_and_in_json() {
    let text = states(SHOP, "--method Cart.total");
    assert_eq!(text.status, 0);
    assert!(
        text.out.contains("// i: [0, 16]\n   18 |             sum += prices[i];"),
        "{}",
        text.out
    );
    let json = states(SHOP, "--method Cart.total --format json");
    assert_eq!(state_at(&json, 18)["variables"]["i"], json!(["[0, 16]"]));
    assert_eq!(state_at(&json, 20)["reachable"], false);
}

#[test]
fn states_with_an_entry_are_those_that_it_leads_to() {
    let flags = "--method Errors.byClass --format json --entry Errors.byClass";
    let known = state_at(&states(ERRORS, flags), 25)["variables"].clone();
    assert_eq!(known["Errors.stage"], json!(["[1, 3]"]), "{known}");
    let elsewhere = states(ERRORS, "--method Errors.byPlace --entry Errors.byClass");
    assert!(elsewhere.out.is_empty() && elsewhere.err.contains("byPlace(int) is not reached"));
}

#[test]
fn states_need_no_source_and_suggest_a_method() {
    let folder = Folder::new();
    let class = folder.write("T.class", dividing("T", "java/lang/Object", 52, 0));
    let found = states(class.to_str().unwrap(), "--method T.m");
    assert!(found.out.contains("may throw java.lang.ArithmeticException"), "{}", found.out);
    let missed = states(SHOP, "--method Cart.totl");
    assert!(missed.status == 2 && missed.err.contains("shop.Cart.total()"));
}

/// Runs `check` with `--out`, and gives the means to read each file that the report lists.
fn written(input: &str, flags: &str) -> impl Fn(&str) -> String + use<> {
    let folder = Folder::new();
    let out = folder.path("out");
    let flags = ["--format", "json", "--out", out.to_str().unwrap()]
        .into_iter()
        .chain(flags.split_whitespace());
    let listed = check(input, &flags.collect::<Vec<_>>()).report().files;
    move |name| {
        assert!(listed.iter().any(|own| own == name), "{name} is not among {listed:?}");
        std::fs::read_to_string(folder.path("out").join(name)).unwrap()
    }
}

#[test]
fn inputs_results_and_the_call_graph_come_as_json_and_dot() {
    let all = "--output inputs-json,inputs-dot,results-json,results-dot,callgraph-json,callgraph-dot,states";
    let read = written(ERRORS, all);
    let parse = |name| serde_json::from_str::<Value>(&read(name)).unwrap();
    let (input, result) =
        (parse("inputs/combined.Errors.run.json"), parse("results/combined.Errors.run.json"));
    assert_eq!(input["edges"], result["edges"]);
    assert!(
        !input.to_string().contains("reachable") && result.to_string().contains(r#""input":["2"]"#)
    );
    let is_thrown =
        |error: &Value| error["classes"] == json!(["java.lang.IllegalArgumentException"]);
    assert!(result["errors"].as_array().unwrap().iter().any(is_thrown));
    assert!(!read("inputs/combined.Errors.run.dot").contains("input: 2"));
    assert!(read("results/combined.Errors.run.dot").contains("input: 2"));
    assert!(read("states.txt").contains("input: 2"));
    assert!(!parse("callgraph.json")["edges"].as_array().unwrap().is_empty());
    assert!(read("callgraph.dot").starts_with("digraph"));
}

#[test]
fn without_unwinding_only_loop_heads_and_hotspots_have_states() {
    let text = |flags: &str| {
        written(SHOP, &format!("--output results-json {flags}"))("results/shop.Cart.total.json")
    };
    let count = |flags| text(flags).matches("\"before\"").count();
    let [few, more, all] = ["--unwind=false", "--unwind=false --hotspots guards", ""].map(count);
    assert!(0 < few && few < more && more < all, "{few}, {more}, {all}");
    assert_eq!(count("--unwind=false --storage everywhere"), all);
}

#[test]
fn the_bundled_listeners_write_the_same_on_either_thread() {
    let all = "tracing,call-resolution,bottom-top,flame-graph --entry Errors.byClass";
    let [here, there] = ["--listener", "--asynchronous-listener"]
        .map(|flag| written(ERRORS, &format!("{flag} {all}")));
    for file in ["trace.txt", "calls.txt", "bottom-top.txt"] {
        assert_eq!(here(file), there(file));
    }
    assert!(here("trace.txt").contains("input: 2"));
    let calls = here("calls.txt");
    assert!(calls.contains("byClass(int):23") && calls.contains("Errors.run(int)"), "{calls}");
    let stacks = here("flame.folded");
    let frames = |line: &str| {
        line.rsplit_once(' ')
            .filter(|(_, weight)| weight.parse::<u64>().is_ok())
            .unwrap()
            .0
            .to_owned()
    };
    assert!(
        stacks
            .lines()
            .map(frames)
            .any(|stack| stack.ends_with("byClass(int);combined.Errors.run(int)")),
        "{stacks}"
    );
    let ends = written(SHOP, "--listener bottom-top")("bottom-top.txt");
    assert!(
        ends.lines().any(|line| line.contains("total():17") && line.contains("bottom")),
        "{ends}"
    );
}

#[test]
fn files_need_a_folder() {
    let output = check(SHOP, &["--listener", "tracing"]);
    assert!(output.status == 2 && output.err.contains("--out DIR"));
}
