//! The answers of `lisa points-to`, for people.

use std::collections::BTreeSet;
use std::fmt;
use std::io::{self, Write};

use lisa::points_to::Counts;
use lisa::printable;

use super::answers::{Access, Answers, Call, Edge, Flow, Listing, Place, Shown};

/// Of the unresolved calls, this many are shown beside the answer to another question.
const FEW: usize = 3;

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.class, self.method)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        if self.context.is_empty() { Ok(()) } else { write!(f, " in {}", context(&self.context)) }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.site)?;
        self.calls.iter().try_for_each(|callee| write!(f, " calls {callee}"))
    }
}

fn context(parts: &[String]) -> String {
    format!("[{}]", parts.join(", "))
}

/// A heading with its rows, or what it means that there are none.
fn section(
    out: &mut dyn Write,
    heading: &str,
    rows: impl IntoIterator<Item = String>,
    if_none: &str,
) -> io::Result<()> {
    writeln!(out, "{}", printable(heading))?;
    let mut rows = rows.into_iter().peekable();
    if rows.peek().is_none() && !if_none.is_empty() {
        writeln!(out, "  ({if_none})")?;
    }
    rows.try_for_each(|row| writeln!(out, "  {}", printable(&row)))?;
    writeln!(out)
}

fn rows<T: ToString>(all: &BTreeSet<T>) -> impl Iterator<Item = String> {
    all.iter().map(ToString::to_string)
}

fn edge(edge: &Edge) -> String {
    let site = edge.site.as_ref().map_or("the runtime or unseen code".into(), Place::to_string);
    match &edge.contexts {
        Some([caller, callee]) => {
            format!("{site} in {} -> {} in {}", context(caller), edge.callee, context(callee))
        }
        None => format!("{site} -> {}", edge.callee),
    }
}

fn accesses(listing: &Listing<Access>) -> Vec<String> {
    let (mut rows, mut last) = (Vec::new(), None);
    for Access { object, field, site, kind, through } in &listing.found {
        if last.replace((object, field)) != Some((object, field)) {
            rows.push(
                object
                    .as_ref()
                    .map_or(format!("static {field}"), |object| format!("{field} of {object}")),
            );
        }
        rows.push(format!("  {kind:5} {site}"));
        rows.extend(through.iter().map(|call| format!("        through {call}")));
    }
    rows
}

fn flow(Flow { sink, rule, source, parameter }: &Flow) -> [String; 2] {
    let returned = if sink.calls.is_none() { " returns it" } else { "" };
    let parameter =
        parameter.map(|position| format!("parameter {} of ", position + 1)).unwrap_or_default();
    [format!("{rule}: {sink}{returned}"), format!("  from {parameter}{source}")]
}

fn figures(out: &mut dyn Write, answers: &Answers) -> io::Result<()> {
    let figures = &answers.figures;
    let start = match answers.entries {
        0 => "as a library".into(),
        1 => "from 1 entry".into(),
        count => format!("from {count} entries"),
    };
    writeln!(
        out,
        "{:<32}{:>10}{:>14}",
        format!("{}, {start}", answers.context),
        "program",
        "with the JDK"
    )?;
    let row =
        |name, count: fn(&Counts) -> usize| (name, count(&figures.program), count(&figures.all));
    let rows = [
        row("reachable methods", |own| own.reachable_methods),
        row("call edges", |own| own.call_edges),
        row("virtual calls", |own| own.virtual_calls),
        row("polymorphic calls", |own| own.polymorphic_calls),
        row("casts", |own| own.casts),
        row("casts that may fail", |own| own.casts_that_may_fail),
        row("unresolved calls", |own| own.unresolved_calls),
    ];
    rows.iter()
        .try_for_each(|(name, program, all)| writeln!(out, "{name:<32}{program:>10}{all:>14}"))?;
    let totals = [
        ("methods in their contexts", figures.frames as u64),
        ("objects in their contexts", figures.objects as u64),
        ("pairs of value and object", figures.pairs),
    ];
    totals.iter().try_for_each(|(name, all)| writeln!(out, "{name:<32}{all:>24}"))
}

pub fn write(out: &mut dyn Write, answers: &Answers, has_questions: bool) -> io::Result<()> {
    for variable in &answers.variables {
        let within = variable.context.as_ref().map(|parts| format!(" in {}", context(parts)));
        let if_none = if variable.reached {
            "nothing: it is always null"
        } else {
            "no entry reaches this method"
        };
        section(
            out,
            &format!("{}{}", variable.path, within.unwrap_or_default()),
            rows(&variable.objects),
            if_none,
        )?;
    }
    for alias in &answers.aliases {
        let ([a, b], verdict) =
            (&alias.paths, if alias.may_alias { "may alias" } else { "cannot alias" });
        section(out, &format!("{a} and {b} {verdict}"), rows(&alias.objects), "")?;
    }
    for (way, listings) in [("into", &answers.callers), ("out of", &answers.callees)] {
        for Listing { of, found } in listings {
            section(out, &format!("calls {way} {of}"), found.iter().map(edge), "none")?;
        }
    }
    for listing in &answers.accesses {
        section(out, &format!("accesses to {}", listing.of), accesses(listing), "none")?;
    }
    answers
        .casts
        .iter()
        .try_for_each(|casts| section(out, "casts that may fail", rows(casts), "none"))?;
    answers.flows.iter().try_for_each(|all| {
        section(out, "untrusted data at sinks", all.iter().flat_map(flow), "none")
    })?;
    let mut objects = answers.variables.iter().flat_map(|variable| &variable.objects);
    if answers.context == "ci" && objects.any(|object| object.is_platforms) {
        writeln!(
            out,
            "note: without contexts, the JDK's containers mix their contents; --context selective-2-obj keeps most apart\n"
        )?;
    }
    if !answers.unresolved.is_empty() {
        let shown = if has_questions { FEW } else { usize::MAX };
        let more = answers.unresolved.len().checked_sub(shown).filter(|&more| more > 0);
        let more = more
            .map(|more| format!("and {more} more, which are listed when nothing else is asked"));
        let heading =
            "unresolved: these calls are reflection or missing code, and may do more than is shown";
        section(out, heading, rows(&answers.unresolved).take(shown).chain(more), "")?;
    }
    figures(out, answers)
}
