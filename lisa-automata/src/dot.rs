//! Automata as graphs in DOT. Whatever a label holds, Graphviz shows it as text.

use std::collections::BTreeMap;

use crate::{Dfa, Nfa, Symbol, SymbolSet};

/// Characters of a label that are drawn. The class of all letters alone takes thousands.
const LONGEST_LABEL: usize = 200;

/// The text in double quotes, where Graphviz still reads backslashes and HTML entities.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for (at, c) in text.chars().enumerate() {
        match c {
            _ if at == LONGEST_LABEL => {
                quoted.push('…');
                break;
            }
            '"' | '\\' => quoted.extend(['\\', c]),
            '&' => quoted += "&amp;",
            '\'' => quoted.push(c),
            _ => quoted += &c.escape_debug().to_string().replace('\\', r"\\"),
        }
    }
    quoted + "\""
}

impl<S: Symbol> Nfa<S> {
    /// The automaton in DOT, with one arrow for all the symbols between two states.
    ///
    /// `label` names those symbols, and is cut after 200 characters. An ε-edge is dashed.
    pub fn to_dot(&self, mut label: impl FnMut(&SymbolSet<S>) -> String) -> String {
        let mut dot = String::from("digraph automaton {\n  rankdir=LR;\n  start [shape=point];\n");
        for (state, &accepting) in self.accepting.iter().enumerate() {
            let shape = if accepting { "doublecircle" } else { "circle" };
            dot += &format!("  {state} [shape={shape}];\n");
        }
        for start in &self.starts {
            dot += &format!("  start -> {};\n", start.index());
        }
        let mut arrows = BTreeMap::<_, Vec<_>>::new();
        for (from, edge) in &self.edges {
            arrows.entry((from.index(), edge.to.index())).or_default().push(edge.range());
        }
        for ((from, to), ranges) in arrows {
            let label = quoted(&label(&SymbolSet::from_ranges(ranges)));
            dot += &format!("  {from} -> {to} [label={label}];\n");
        }
        for (from, to) in &self.epsilons {
            dot += &format!("  {} -> {} [style=dashed];\n", from.index(), to.index());
        }
        dot + "}\n"
    }
}

impl<S: Symbol> Dfa<S> {
    /// The automaton in DOT, as [`Nfa::to_dot`] draws it. For strings, see [`java::dot`].
    ///
    /// ```
    /// use lisa_automata::Dfa;
    ///
    /// let dot = Dfa::word([7u8]).to_dot(|bytes| format!("{:?}", Vec::from_iter(bytes.iter())));
    /// assert!(dot.contains(r#"0 -> 1 [label="[7]"];"#));
    /// ```
    ///
    /// [`java::dot`]: crate::java::dot
    pub fn to_dot(&self, label: impl FnMut(&SymbolSet<S>) -> String) -> String {
        Nfa::from(self).to_dot(label)
    }
}
