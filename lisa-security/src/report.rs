//! Puts verdicts into words.

use lisa_core::check::{Explanation, ProgramFindings};
use lisa_core::ir::Var;
use lisa_core::program::{FieldId, MethodId, MethodKind, Program};
use lisa_core::report::{Level, Place, TraceStep};

use crate::application::Application;
use crate::flow::{Cause, Event, Outcome, Site, Support};
use crate::rules::WeaknessRule;

/// A longer trace loses its middle.
const MAX_STEPS: usize = 60;

fn method_name(program: &Program, id: MethodId) -> String {
    let method = program.method(id);
    let class = program.simple_type_name(method.owner);
    match method.kind {
        MethodKind::Constructor => format!("`new {class}`"),
        _ if method.name.starts_with("lambda$") => "a lambda".into(),
        _ => format!("`{class}.{}`", method.name),
    }
}

fn field_name(program: &Program, id: FieldId) -> String {
    let field = program.field(id);
    format!("`{}.{}`", program.simple_type_name(field.owner), field.name)
}

/// What the data comes from, if an event is its start.
fn origin(program: &Program, site: Site, event: Event) -> Option<String> {
    Some(match event {
        Event::Source(method) => method_name(program, method),
        Event::Injected(field) => format!("the field {}", field_name(program, field)),
        Event::Parameter(position) => {
            let var = Var::new(position + usize::from(program.method(site.method).has_receiver()));
            match program.body(site.method).and_then(|body| body.source_name(var, 0)) {
                Some(name) => format!("the parameter `{name}`"),
                None => format!("parameter {}", position + 1),
            }
        }
        _ => return None,
    })
}

/// `None` for what only happens in the classes that stand for lambdas.
fn describe(
    program: &Program,
    application: &Application,
    site: Site,
    event: Event,
) -> Option<String> {
    let shown = |method| {
        (!application.is_closure(program.method(method).owner))
            .then(|| method_name(program, method))
    };
    Some(match event {
        Event::Passed(method) => format!("it is passed to {}", shown(method)?),
        Event::Returned(method) => format!("{} returns it", shown(method)?),
        Event::Through(method) | Event::Kept(method) => {
            format!("it goes through {}", shown(method)?)
        }
        Event::Thrown => "it is thrown with an exception".into(),
        Event::Stored(Some(field)) if application.is_closure(program.field(field).owner) => {
            "a lambda captures it".into()
        }
        Event::Stored(Some(field)) => format!("it is stored in {}", field_name(program, field)),
        Event::Stored(None) => "it is stored in an array".into(),
        Event::Concatenated => "it becomes part of a string".into(),
        _ => format!("untrusted data comes from {}", origin(program, site, event)?),
    })
}

pub(crate) fn weakness(
    program: &Program,
    about: &WeaknessRule,
    callee: MethodId,
    value: Option<&str>,
) -> String {
    let subject = value.map_or_else(|| method_name(program, callee), |value| format!("`{value}`"));
    format!("{subject} {}", about.fault)
}

pub(crate) fn write(
    program: &Program,
    application: &Application,
    outcome: &Outcome,
    findings: &mut ProgramFindings,
) {
    let step =
        |site: Site, message| TraceStep::new(Place::new(program, site.method, site.at), message);
    for (&(site, _), verdict) in &outcome.verdicts {
        let Some((level, cause)) = &verdict.warning else {
            findings.of(site.method).safe(verdict.rule, site.at);
            continue;
        };
        let callee = verdict.callee.map(|method| method_name(program, method));
        let way = match cause {
            Cause::Flow(flaw, trace, _) => Some(outcome.way(application, program, *trace, *flaw)),
            _ => None,
        };
        let is_doubtful = outcome.is_coarse
            && (matches!(cause, Cause::Flow(.., Support::Partial))
                || way.as_ref().is_some_and(|way| way.is_guessed));
        let level = if is_doubtful { Level::Possible } else { *level };
        let explain = || match cause {
            Cause::Flow(flaw, ..) => {
                let (events, target) =
                    (way.map(|way| way.steps).unwrap_or_default(), flaw.about().target);
                let source = events.first().and_then(|&(site, event)| origin(program, site, event));
                let source =
                    source.map_or("untrusted data".into(), |source| format!("data from {source}"));
                let described =
                    |&(site, event)| Some(step(site, describe(program, application, site, event)?));
                let mut steps: Vec<_> = events.iter().filter_map(described).collect();
                steps.dedup();
                if steps.len() > MAX_STEPS {
                    let count = steps.drain(MAX_STEPS / 2..steps.len() - MAX_STEPS / 2).count();
                    steps[MAX_STEPS / 2]
                        .message
                        .insert_str(0, &format!("after {count} more steps, "));
                }
                let (way, last) = match &callee {
                    Some(callee) => (format!("in {callee}"), format!("{callee} is given it")),
                    None => {
                        ("as the result of a handler".into(), "the framework is given it".into())
                    }
                };
                steps.push(step(site, last));
                Explanation::new(format!("{source} reaches {target}, {way}"), steps)
            }
            Cause::Weak(about, value) => {
                weakness(program, about, verdict.callee.unwrap_or(site.method), value.as_deref())
                    .into()
            }
            Cause::Unknown => format!(
                "the value that {} depends on is not known",
                callee.clone().unwrap_or_default()
            )
            .into(),
        };
        findings.of(site.method).warn(verdict.rule, site.at, level, explain);
    }
}
