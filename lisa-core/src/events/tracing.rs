//! A log of each step of the analysis.

use std::io::{self, Write};

use super::{Event, EventKind, Listener, Operator, Snapshot, Topic};
use crate::ir::Listing;
use crate::outputs::{Files, FinishedRun, OutputFile};
use crate::program::{MethodId, Program};
use crate::{Answer, printable};

const FILE: &str = "trace.txt";
/// Deeper calls are not indented further.
const MAX_INDENT: usize = 40;

/// Writes `trace.txt`: each statement that is run, each edge and each join, with the state after it.
/// That is some 10 KB for each method, so pick [methods](crate::LisaConfig::focus) in a large program.
#[derive(Default)]
pub struct Tracing {
    out: Option<OutputFile>,
    depth: usize,
}

fn state(snapshot: &Snapshot) -> String {
    format!("{{{}}}", snapshot.description().map(ToString::to_string).unwrap_or_default())
}

fn text(event: &Event, method: MethodId, program: &Program) -> Option<String> {
    let listing = || Listing::of_code(program, method);
    let cond = |cond| Some(listing()?.cond(cond, event.location));
    let name = |method: &MethodId| program.qualified_signature(*method);
    Some(match &event.kind {
        EventKind::MethodStart { context, state: entry } => {
            let context = context.map(|id| format!(" in context {id}")).unwrap_or_default();
            format!("solve {}{context} {}", name(&method), state(entry))
        }
        EventKind::MethodEnd { is_degraded } => {
            if *is_degraded { "over budget" } else { "stable" }.into()
        }
        EventKind::StatementEnd { at, state: after } => {
            let line = event.location.line.map(|line| format!("line {line}: ")).unwrap_or_default();
            format!("{line}{} {}", listing()?.text_at(*at)?, state(after))
        }
        EventKind::EdgeTaken { from, to, state: sent } => {
            format!("b{} -> b{} {}", from.index(), to.index(), state(sent))
        }
        EventKind::Combined { block, operator, after, changed, .. } => {
            let verb = match operator {
                Operator::Join => "join",
                Operator::Widen => "widen",
                Operator::Meet => "meet",
                Operator::Narrow => "narrow",
            };
            let result = if *changed { state(after) } else { "changes nothing".into() };
            format!("{verb} at b{} {result}", block.index())
        }
        EventKind::Assumed { cond: assumed, state } if state.is_bottom() => {
            format!("{} cannot hold", cond(assumed)?)
        }
        EventKind::Tested { cond: tested, answer: Answer::Unknown } => {
            format!("{} is not proved", cond(tested)?)
        }
        EventKind::CallEntered { target, context, is_recursive, .. } => {
            let again = if *is_recursive { ", recursively" } else { "" };
            format!("enter {} in context {context}{again}", name(target))
        }
        EventKind::CallAnswered { target, is_reused: true } => {
            format!("reuse the result of {}", name(target))
        }
        EventKind::Raised { class, handler } => format!(
            "{} may go to {}",
            class.map_or("an error".into(), |class| program.type_name(class)),
            handler.map_or("the caller".into(), |block| format!("b{}", block.index()))
        ),
        _ => return None,
    })
}

impl Listener for Tracing {
    fn hears(&self, topic: Topic) -> bool {
        topic != Topic::Domains
    }

    fn needs_descriptions(&self) -> bool {
        true
    }

    fn listen(&mut self, event: &Event, program: &Program, files: &Files) -> io::Result<()> {
        let line = match (&event.kind, event.method) {
            (EventKind::PhaseStart { name }, _) => Some(format!("phase: {name}")),
            (_, method) => method.and_then(|method| text(event, method, program)),
        };
        let indent = 2 * self.depth.min(MAX_INDENT);
        match event.kind {
            EventKind::MethodStart { .. } => self.depth += 1,
            EventKind::MethodEnd { .. } => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        let Some(line) = line else { return Ok(()) };
        let out = match &mut self.out {
            Some(out) => out,
            none => none.insert(files.create(FILE)?),
        };
        writeln!(out, "{:indent$}{}", "", printable(&line))
    }

    fn finish(&mut self, run: &mut FinishedRun) -> io::Result<()> {
        std::mem::take(self).out.map_or_else(|| run.files().create(FILE), Ok)?.flush()
    }
}
