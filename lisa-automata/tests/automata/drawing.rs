//! DOT.

use lisa_automata::{Budget, Dfa, Nfa, java};

use crate::patterns::language;

fn labels(dot: &str) -> Vec<&str> {
    dot.lines().filter_map(|line| line.split_once("[label=\"")?.1.strip_suffix("\"];")).collect()
}

#[test]
fn a_language_is_drawn_with_one_arrow_between_two_states() {
    let expected = r#"digraph automaton {
  rankdir=LR;
  start [shape=point];
  0 [shape=circle];
  1 [shape=doublecircle];
  start -> 0;
  0 -> 1 [label="[a-cx😀]"];
  1 -> 1 [label="."];
}
"#;
    assert_eq!(java::dot(&language("(?s)(x|[a-c]|😀).*"), Budget::DEFAULT).unwrap(), expected);
}

#[test]
fn an_nfa_shows_its_starts_and_its_empty_edges() {
    let mut nfa = Nfa::<u8>::new();
    let (a, b) = (nfa.add_state(), nfa.add_state());
    [a, b].into_iter().for_each(|state| nfa.add_start(state));
    nfa.add_epsilon(b, a);
    let dot = nfa.to_dot(|_| String::new());
    assert!(dot.ends_with("start -> 0;\n  start -> 1;\n  1 -> 0 [style=dashed];\n}\n"), "{dot}");
}

#[test]
fn labels_stay_text() {
    let dot = java::dot(&language(r#""\\&\e\u202e "#), Budget::DEFAULT).unwrap();
    assert_eq!(labels(&dot), [r#"\""#, r"\\\\", "&amp;", r"\\x1b", r"\\u202e", "[ ]"]);
    let labelled = |label: &str| Dfa::word(['a']).to_dot(|_| label.to_owned());
    assert_eq!(labels(&labelled("\"];\n\\N&lt;\x1b")), [r#"\"];\\n\\N&amp;lt;\\u{1b}"#]);
    assert_eq!(labels(&labelled(&"\\".repeat(999))), ["\\".repeat(400) + "…"]);
}
