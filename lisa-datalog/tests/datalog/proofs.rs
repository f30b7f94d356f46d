//! Proof trees as text. That they are right is checked on random programs.

use crate::database;

#[test]
fn a_tree_shows_rules_facts_and_conditions() {
    let mut database = database(
        r#".decl edge, path(x: symbol, y: symbol)  .decl hub(x: symbol, n: number)
           edge("a", "b").
           path(x, y) :- edge(x, y).
           path(x, z) :- path(x, y), edge(y, z).
           hub(x, n * 10) :- path(x, "c"), path(x, "b"), !edge(_, x), n = count : path(x, _), n > 1."#,
    );
    database.insert("edge", &["b".into(), "c".into()]).unwrap();
    let expected = r#"hub("a", 20)  [by rules:5]
├─ path("a", "c")  [by rules:4]
│  ├─ path("a", "b")  [by rules:3]
│  │  └─ edge("a", "b")  [given at rules:2]
│  └─ edge("b", "c")  [given]
├─ path("a", "b")  [shown above]
├─ !edge(_, "a")
├─ 2 = count : { path("a", _) }
├─ 2 > 1
└─ 20 = 2 * 10
"#;
    assert_eq!(database.why("hub(_, n).").unwrap().unwrap().to_string(), expected);
    assert_eq!(database.why(r#"path("c", "a")"#).unwrap(), None);
    assert!(database.why("path(x, y), edge(y, x)").unwrap_err().to_string().contains("one fact"));
}

#[test]
fn a_long_proof_is_found_and_printed_in_linear_space() {
    let mut database = database(".decl n(x: number)  n(0).  n(x + 1) :- n(x), x < 20000.");
    let proof = database.why("n(20000)").unwrap().unwrap();
    assert_eq!(proof.steps().len(), 20_001);
    let text = proof.to_string();
    assert_eq!(text.matches("[by rules:1]").count(), 20_000);
    assert!(
        text.lines().all(|line| line.chars().count() < 120) && text.contains("n(0)  [given at")
    );
}
