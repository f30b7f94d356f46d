//! The states of a method by line of its source.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::{StatementStore, Thrown};
use crate::domain::Description;
use crate::ir::{Cfg, Operand, Position, Terminator};
use crate::printable;

/// A longer gap between two lines with code is left out, as the fields before a constructor are.
const MAX_GAP: u32 = 8;

/// What is known at each line of one method.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MethodLines {
    /// The class, as a stack trace names it.
    pub class: String,
    /// The method's name and parameters.
    pub method: String,
    /// The source file, relative to the root of the sources.
    pub file: Option<String>,
    /// The lines that have code, in order.
    pub lines: Vec<Line>,
    /// The errors that may leave it.
    pub errors: Vec<Thrown>,
}

/// What is known at one line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Line {
    /// Its number. Code without line numbers is all one line, and has a state for each block.
    pub line: Option<u32>,
    /// The state before it. There are several if it is entered at several places, as a `for` is.
    pub states: Vec<LineState>,
    /// What is known of the value of each `return` on it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub returns: Vec<String>,
}

/// The state at one of the places where a line is entered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LineState {
    /// The instruction there.
    pub offset: u32,
    /// Whether it is the head of a loop, so that the state holds before each round.
    pub loop_head: bool,
    /// What is known.
    #[serde(flatten)]
    pub state: Description,
}

/// Whether execution can come to a position from another line.
fn enters_line(cfg: &Cfg, at: Position) -> bool {
    let line = cfg.location(at).line;
    match at.index.checked_sub(1) {
        Some(index) => cfg.location(Position::new(at.block, index)).line != line,
        None => {
            at.block == cfg.entry()
                || line.is_none()
                || cfg
                    .incoming(at.block)
                    .any(|edge| edge.kind.is_error() || cfg[edge.from].end_at.line != line)
        }
    }
}

impl MethodLines {
    pub(super) fn of(store: &StatementStore) -> MethodLines {
        let (frame, cfg) = (store.0.frame(), store.body().cfg());
        let (program, method) = (frame.program(), frame.program().method(frame.method()));
        let mut positions: Vec<Position> = store.positions().collect();
        positions.sort_by_key(|&at| cfg.location(at).offset);
        let mut lines = BTreeMap::<Option<u32>, Line>::new();
        for at in positions {
            let location = cfg.location(at);
            let loop_head = at.index == 0 && frame.is_loop_head(at.block);
            let fresh = || Line { line: location.line, states: Vec::new(), returns: Vec::new() };
            let line = lines.entry(location.line).or_insert_with(fresh);
            if loop_head || enters_line(cfg, at) {
                let state = store.before(at, |point| point.describe());
                if loop_head || line.states.iter().all(|known| known.state != state) {
                    line.states.push(LineState { offset: location.offset, loop_head, state });
                }
            }
            if let Terminator::Return(Some(Operand::Var(result))) = cfg[at.block].end
                && at.index == cfg[at.block].statements.len()
            {
                let known = store.before(at, |point| point.describe_value(result)).join(", ");
                line.returns.extend(Some(known).filter(|known| !known.is_empty()));
            }
        }
        for line in lines.values_mut() {
            // A line is dead only if each of its copies is.
            if line.states.iter().any(|entry| entry.state.reachable) {
                line.states.retain(|entry| entry.state.reachable);
            }
        }
        MethodLines {
            class: program.type_name(method.owner),
            method: program.signature(frame.method()),
            file: method.file.as_deref().map(Into::into),
            lines: lines.into_values().filter(|line| !line.states.is_empty()).collect(),
            errors: store.thrown(),
        }
    }

    /// What several states, and all that are reached, say alike of a name.
    fn constant(&self) -> Description {
        let states = self.lines.iter().flat_map(|line| &line.states).map(|entry| &entry.state);
        let states: Vec<_> = states.filter(|state| state.reachable).collect();
        let [first, others @ ..] = &states[..] else { return Description::default() };
        let mut constant = (*first).clone();
        constant.notes.clear();
        constant.variables.retain(|name, known| {
            !others.is_empty()
                && others.iter().all(|state| state.variables.get(name) == Some(known))
        });
        constant
    }

    /// Writes each line of `source` that the method has, below what is known before it. With no
    /// source, it writes the numbers alone.
    pub fn write_text(&self, out: &mut dyn Write, source: &[String]) -> io::Result<()> {
        let mut row = |number: Option<u32>, text: &str| {
            let number = number.map(|number| number.to_string()).unwrap_or_default();
            writeln!(
                out,
                "{}",
                format!("{number:>5} | {}", printable(&text.replace('\t', "    "))).trim_end()
            )
        };
        let text_of =
            |number: u32| source.get((number as usize).checked_sub(1)?).map(String::as_str);
        row(None, &format!("{}.{}", self.class, self.method))?;
        let constant = self.constant();
        let varying = |state: &Description| {
            let mut state = state.clone();
            state.variables.retain(|name, known| constant.variables.get(name) != Some(known));
            state
        };
        if !constant.variables.is_empty() {
            row(None, &format!("// at each line: {}", constant.summary()))?;
        }
        let mut last = None;
        for line in &self.lines {
            let code = line.line.and_then(text_of);
            if let (Some(last), Some(next), Some(_)) = (last, line.line, code) {
                match next - last {
                    ..=MAX_GAP => (last + 1..next)
                        .try_for_each(|n| row(Some(n), text_of(n).unwrap_or_default()))?,
                    _ => row(None, "…")?,
                }
            }
            last = line.line;
            let indent = code.map_or("", |code| &code[..code.len() - code.trim_start().len()]);
            let number = line.line.filter(|_| code.is_none());
            let mut notes = Vec::new();
            for (position, entry) in line.states.iter().enumerate() {
                let label = match (entry.loop_head, position) {
                    _ if line.line.is_none() => format!("at {}: ", entry.offset),
                    (true, _) => "each round: ".into(),
                    (_, 0) => String::new(),
                    _ => "again: ".into(),
                };
                spell(&varying(&entry.state), &label, "", &mut notes);
            }
            notes.extend(line.returns.iter().map(|known| format!("returns {known}")));
            notes.iter().try_for_each(|note| row(number, &format!("{indent}// {note}")))?;
            code.into_iter().try_for_each(|code| row(line.line, code))?;
        }
        for error in self.errors.iter().filter(|error| !error.classes.is_empty()) {
            let lines: Vec<_> = error.lines.iter().map(u32::to_string).collect();
            let from = if lines.is_empty() {
                String::new()
            } else {
                format!(" at line {}", lines.join(", "))
            };
            let state = Some(varying(&error.state).summary()).filter(|state| !state.is_empty());
            let state = state.map(|state| format!(": {state}")).unwrap_or_default();
            row(None, &format!("// may throw {}{from}{state}", error.classes.join(" or ")))?;
        }
        writeln!(out)
    }
}

/// A row for a state unless it says nothing, and one below for each case. Cases nest no deeper than
/// the domains do.
fn spell(state: &Description, label: &str, indent: &str, rows: &mut Vec<String>) {
    let summary = state.summary();
    if !summary.is_empty() || !indent.is_empty() || (!state.cases.is_empty() && !label.is_empty()) {
        rows.push(format!("{indent}{label}{summary}"));
    }
    for case in &state.cases {
        spell(&case.state, &format!("[{}] ", case.label), &format!("{indent}  "), rows);
    }
}
