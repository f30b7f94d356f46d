//! Where each method first meets the two ends of the lattice.

use std::collections::BTreeSet;
use std::io;

use rustc_hash::FxHashMap;

use super::{Event, EventKind, Listener, Operator, Snapshot, Topic, place};
use crate::ir::Listing;
use crate::outputs::{Files, FinishedRun};
use crate::printable;
use crate::program::{MethodId, Program};

/// Writes `bottom-top.txt`: for each method, the first step that left no execution (bottom), and the
/// first that lost all that was known of a variable (top). It is where to start when a domain proves
/// too much or too little.
#[derive(Debug, Default)]
pub struct BottomTop {
    /// The state before each statement that is being run. A call has its callee's above it.
    before: Vec<(Option<MethodId>, Snapshot)>,
    found: FxHashMap<(MethodId, bool), String>,
}

/// The first suspect name that only `before` knows anything of.
fn lost(before: &Snapshot, after: &Snapshot, is_suspect: impl Fn(&str) -> bool) -> Option<String> {
    let (before, after) = (before.description()?, after.description()?);
    let is_lost =
        |name: &String| after.reachable && is_suspect(name) && !after.variables.contains_key(name);
    let (name, known) = before.variables.iter().find(|(name, _)| is_lost(name))?;
    Some(format!("{name}, which was {}", known.join(", ")))
}

impl BottomTop {
    /// Whether an event gives top and not bottom, and how.
    fn finding(&mut self, event: &Event, listing: &Listing) -> Option<(bool, String)> {
        match &event.kind {
            EventKind::StatementStart { state, .. } => {
                self.before.push((event.method, state.clone()));
                None
            }
            EventKind::StatementEnd { at, state } => {
                let (before, statement) = (self.before.pop()?.1, listing.text_at(*at)?);
                if state.is_bottom() {
                    return Some((false, format!("nothing gets past `{statement}`")));
                }
                let is_target = |name: &str| {
                    statement.split_once(" = ").is_some_and(|(target, _)| target == name)
                };
                Some((true, format!("`{statement}` loses {}", lost(&before, state, is_target)?)))
            }
            EventKind::Assumed { cond, state }
                if state.is_bottom()
                    && self.before.last().is_none_or(|running| running.0 != event.method) =>
            {
                Some((false, format!("`{}` cannot hold", listing.cond(cond, event.location))))
            }
            EventKind::Combined { operator, before, after, changed: true, .. } => {
                let step = if *operator == Operator::Widen { "widening" } else { "a join" };
                Some((true, format!("{step} loses {}", lost(before, after, |_| true)?)))
            }
            _ => None,
        }
    }
}

impl Listener for BottomTop {
    fn hears(&self, topic: Topic) -> bool {
        matches!(topic, Topic::Statements | Topic::Joins | Topic::Conditions)
    }

    fn needs_descriptions(&self) -> bool {
        true
    }

    fn listen(&mut self, event: &Event, program: &Program, _: &Files) -> io::Result<()> {
        if let Some(method) = event.method
            && let Some(listing) = Listing::of_code(program, method)
            && let Some((is_top, text)) = self.finding(event, &listing)
        {
            let end = if is_top { "top" } else { "bottom" };
            let line = || format!("{}: {end}: {text}", place(program, method, event.location));
            self.found.entry((method, is_top)).or_insert_with(line);
        }
        Ok(())
    }

    fn finish(&mut self, run: &mut FinishedRun) -> io::Result<()> {
        let by_name =
            |((method, is_top), line)| (run.program().qualified_signature(method), is_top, line);
        let lines: BTreeSet<(_, _, String)> =
            std::mem::take(self).found.into_iter().map(by_name).collect();
        run.files().write("bottom-top.txt", |out| {
            lines.iter().try_for_each(|(.., line)| writeln!(out, "{}", printable(line)))
        })
    }
}
