//! Goals, the work that they save, threads, and limits.

use std::collections::BTreeSet;
use std::time::Duration;

use lisa_datalog::{Database, Error, Program};

use crate::{database, rows};

const GRAPH: &str = ".decl edge, path(x: number, y: number)  path(x, y) :- edge(x, y).";
const RECURSIONS: [&str; 3] = [
    "path(x, z) :- path(x, y), edge(y, z).",
    "path(x, z) :- edge(x, y), path(y, z).",
    "path(x, z) :- path(x, y), path(y, z).",
];

fn with_edges(rules: &str, edges: impl IntoIterator<Item = (i64, i64)>) -> Database {
    let mut database = database(&format!("{GRAPH} {rules}"));
    edges.into_iter().for_each(|(a, b)| database.insert("edge", &[a.into(), b.into()]).unwrap());
    database
}

fn ring(nodes: i64) -> impl Iterator<Item = (i64, i64)> {
    (0..nodes).map(move |node| (node, (node + 1) % nodes))
}

#[test]
fn a_bound_goal_derives_a_few_tuples_for_each_node_however_the_recursion_is_written() {
    let helpers = ".decl via(x: number, y: number)  via(x, y) :- path(x, y), y % 2 = 0.
                   .decl far(x: number, n: number)  far(x, n) :- edge(x, _), n = count : path(x, _).";
    for rule in RECURSIONS {
        for (goal, count) in [
            ("path(7, y)", 2000),
            ("path(x, 7)", 2000),
            ("path(7, 3)", 1),
            ("x = 7, path(x, y)", 2000),
            ("via(7, y)", 1000),
            ("edge(x, 7), path(x, y)", 2000),
            ("far(7, 2000)", 1),
            ("edge(y, _), !path(7, y)", 0),
            ("path(7, y), path(y, 9)", 2000),
        ] {
            let mut database = with_edges(&format!("{rule} {helpers}"), ring(2000));
            assert_eq!(database.query(goal).unwrap().len(), count, "{rule} {goal}");
            // The whole relation has 4,000,000.
            assert!(database.derived() < 20_000, "{rule} {goal}: {}", database.derived());
        }
    }
}

#[test]
fn a_goal_puts_no_question_for_each_pair_of_unrelated_values() {
    let mut database = with_edges(
        ".decl link, both(x: number, y: number)  link(x, y) :- edge(x, y).
         both(x, y) :- path(0, x), edge(y, _), link(x, y).  path(x, z) :- path(x, y), edge(y, z).",
        ring(1000),
    );
    assert_eq!(
        database.query("edge(0, _), path(0, x), edge(y, _), both(x, y)").unwrap().len(),
        1000
    );
    assert!(database.derived() < 20_000, "{}", database.derived());
}

#[test]
fn many_questions_share_their_answers() {
    let rules = ".decl end(x: number, y: number)  end(x, x) :- edge(_, x), !edge(x, _).  end(x, z) :- edge(x, y), end(y, z).";
    let mut database = with_edges(rules, (0..2000).map(|node| (node, node + 1)));
    assert_eq!(database.query("edge(x, _), end(x, y)").unwrap().len(), 2000);
    assert!(database.derived() < 12_000, "{}", database.derived());
}

#[test]
fn an_atom_is_looked_up_through_its_arithmetic() {
    // Were the rows searched for each round, this would take 10,000,000,000 steps.
    let mut database = database(
        ".decl fib(i: number, n: number)  fib(0, 0). fib(1, 1).
         fib(i + 1, (a + b) % 1000) :- fib(i, a), fib(i - 1, b), i < 100000.",
    );
    let expected = (0..100_000).fold((0, 1), |(a, b), _| (b, (a + b) % 1000)).0;
    assert_eq!(rows(database.query("fib(100000, n)").unwrap()), [expected.to_string()]);
    for (term, value) in [("i + 2", 1), ("2 + i", 1), ("i - 2", 5), ("9 - i", 6), ("-(1 - i)", 4)] {
        let found = rows(database.query(&format!("t = 3, t = {term}, fib(i, _)")).unwrap());
        assert_eq!(found, [format!("3 {value}")], "{term}");
    }
}

#[test]
fn a_goal_ends_where_the_whole_relation_would_not() {
    let mut database = database(
        ".decl start(x: number)  start(1). start(2).
         .decl up(from: number, n: number)  up(x, 0) :- start(x).  up(x, n + 1) :- up(x, n), (x = 2; n < 3).",
    );
    assert_eq!(rows(database.query("up(1, n)").unwrap()), ["0", "1", "2", "3"]);
}

#[test]
fn a_question_that_a_function_makes_is_not_put_for_ever() {
    let mut database = database(
        ".decl n, down(x: number)  n(1). n(2). n(3). down(4).  down(x) :- down(x + 1), n(x).",
    );
    assert_eq!(database.query("down(1)").unwrap().len(), 1);
    assert_eq!(database.query("down(0)").unwrap().len(), 0);
}

#[test]
fn goals_with_many_constants_are_answered() {
    let goal = Vec::from_iter((0..100).map(|node| format!("path({node}, y)"))).join(", ");
    let mut database = with_edges(RECURSIONS[1], (0..101).map(|node| (node, node + 1)));
    assert_eq!(rows(database.query(&goal).unwrap()), ["100", "101"]);
}

#[test]
fn large_rounds_on_any_number_of_threads_give_what_a_search_gives() {
    let mut random = fastrand::Rng::with_seed(5);
    let edges = Vec::from_iter((0..420).map(|_| (random.i64(0..300), random.i64(0..300))));
    let mut expected = BTreeSet::from_iter(edges.iter().copied());
    let mut pending = Vec::from_iter(expected.iter().copied());
    while let Some((a, b)) = pending.pop() {
        pending.extend(
            edges
                .iter()
                .filter(|own| own.0 == b && expected.insert((a, own.1)))
                .map(|own| (a, own.1)),
        );
    }
    let expected = Vec::from_iter(expected.iter().map(|(a, b)| format!("{a} {b}")));
    assert!(expected.len() > 15_000);
    for rule in RECURSIONS {
        let proofs = [1, 4].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let mut database = with_edges(rule, edges.iter().copied());
                assert_eq!(rows(database.relation("path").unwrap()), expected, "{rule}");
                Vec::from_iter(
                    (0..300).step_by(20).map(|to| database.why(&format!("path(_, {to})")).unwrap()),
                )
            })
        });
        assert_eq!(proofs[0], proofs[1]);
    }
}

#[test]
fn a_new_fact_changes_the_next_answer() {
    let mut database =
        with_edges(".decl end(x: number)  end(y) :- path(_, y), !edge(y, _).", [(1, 2)]);
    assert_eq!(rows(database.relation("end").unwrap()), ["2"]);
    database.insert("edge", &[2.into(), 3.into()]).unwrap();
    database.insert("end", &[9.into()]).unwrap();
    assert_eq!(rows(database.query("end(9), end(x)").unwrap()), ["3", "9"]);
    let wrong = database.insert("edge", &[2.into(), "x".into()]).unwrap_err();
    assert_eq!(wrong.to_string(), "(2, \"x\") does not fit `edge(x: number, y: number)`");
    assert_eq!(
        database.relation("ends").err().unwrap().to_string(),
        "no relation `ends` is declared; did you mean `end`?"
    );
}

fn limit(database: &mut Database, relation: &str) -> (usize, String) {
    match database.relation(relation) {
        Err(Error::Limit(error)) => (error.line, error.cause),
        other => panic!("{:?}", other.map(|answers| answers.len())),
    }
}

#[test]
fn rules_that_never_stop_are_ended_and_pointed_at() {
    let mut endless = database(
        ".decl n, few(x: number)  .decl s(x: symbol)  .decl none()
         n(0). s(\"ab\").
         n(x + 1) :- n(x).
         s(cat(x, x)) :- s(x).
         few(0). few(x + 1) :- few(x), x < 999.
         none() :- few(a), few(b), few(c), few(d), few(e), a + b + c + d + e < 0.",
    );
    endless.set_max_tuples(999);
    assert_eq!(
        limit(&mut endless, "n"),
        (3, "the limit of 999 derived tuples was passed in this rule".into())
    );
    assert_eq!(
        limit(&mut endless, "s"),
        (4, "this makes a symbol of over 16 MiB, which is the limit".into())
    );
    assert_eq!(endless.relation("few").unwrap().len(), 1000);

    endless.set_max_tuples(usize::MAX);
    endless.set_timeout(Some(Duration::from_millis(20)));
    assert_eq!(limit(&mut endless, "n"), (3, "time ran out in this rule".into()));
    assert_eq!(limit(&mut endless, "none"), (6, "time ran out in this rule".into()));
    // Nothing of a relation that was cut short is taken for the whole.
    assert!(matches!(endless.query("n(x)"), Err(Error::Limit(_))));
}

#[test]
fn a_last_text_can_depend_on_the_declarations() {
    let texts = Program::builder().prelude(".decl a, b(n: number)").text("own", "a(1).");
    let program = texts.clone().build_with("last", |all| format!("{}(n) :- a(n).", all[1].name()));
    let program = program.unwrap();
    assert!(program.relation("b").unwrap().has_clauses());
    assert_eq!(Vec::from_iter(Database::new(program).query("b(n)").unwrap().rows()), [[1.into()]]);
    let error = texts.build_with("last", |_| "c(1).".into()).unwrap_err().to_string();
    assert!(error.contains("last:1") && error.contains("no relation `c`"), "{error}");
}
