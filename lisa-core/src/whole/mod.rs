//! Whole programs: analysed from the entries down, each method in one or more contexts.
//!
//! A context has the join of the states that its callers start it in, and the join of the ways that
//! it ends. A callee is solved when it is first called; a later change re-solves only the contexts
//! that depend on it. It all runs on one thread, in an order that the program alone decides.

mod activation;
mod allocations;
mod calls;
mod checks;
mod contexts;
mod dispatch;
mod ending;
mod engine;
mod errors;
mod initialisers;
mod launcher;
mod stores;

use std::collections::{BTreeMap, BTreeSet};

use crate::Interprocedural;
use crate::calls::CallGraph;
use crate::config::{Finish, Run};
use crate::domain::AbstractDomain;
use crate::modular;
use crate::program::{Code, MethodId, Program};
use crate::report::{Notice, NoticeKind};
use ending::Origin;
use engine::{Attempt, Engine};

/// Up to this many methods, `Auto` tries to give each chain of calls its own context.
const SMALL_PROGRAM: usize = 2000;
const GUIDED: &str = "the call graph is that of a pointer analysis: it is assumed that the platform's \
    native code and its own reflection pass on no objects of the program but in the ways that are modelled";
/// Room for [`engine::MAX_DEPTH`] nested solves. Only what is used is committed.
const STACK_BYTES: usize = 256 << 20;

pub(crate) fn analyse<D: AbstractDomain>(domain: &D, run: &Run, finish: &mut Finish) {
    let (program, settings) = (run.program, run.settings);
    let graph = settings.call_graph().build(program, &settings.entries);
    log::info!("the entries reach {} methods", graph.methods().len());
    let finish: &mut Finish = &mut |mut results, states| {
        results
            .notices
            .extend(graph.is_guided().then(|| Notice::new(NoticeKind::Assumption, GUIDED)));
        finish(results, states);
    };
    let only = |strategy| Attempt { strategy, is_tight: false, may_degrade: true };
    let tentative = |strategy| Attempt { may_degrade: false, ..only(strategy) };
    let tight = Attempt { is_tight: true, ..only(Interprocedural::Insensitive) };
    let attempts = match settings.interprocedural {
        Interprocedural::Modular => vec![],
        Interprocedural::Auto | Interprocedural::Insensitive if is_large(program, &graph) => {
            vec![tight]
        }
        Interprocedural::Auto => vec![
            tentative(Interprocedural::FullStack),
            tentative(Interprocedural::Insensitive),
            tight,
        ],
        chosen => vec![only(chosen)],
    };
    let found = attempts.first().and_then(|_| {
        modular::with_summaries(domain, run, graph.methods(), |fields, callees| {
            let attempt = |&attempt| {
                Engine::new(domain, run, &graph, (fields, callees), attempt).analyse(finish)
            };
            std::thread::scope(|scope| {
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                let thread = thread.spawn_scoped(scope, || attempts.iter().find_map(attempt));
                thread.ok()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })
    });
    // States that are not yet stable prove nothing, so this is also what a timeout leaves.
    if found.is_none() {
        modular::analyse(domain, run, Some(graph.methods()), &mut |mut results, states| {
            let calls = graph.unresolved().iter().map(|&method| (method, None));
            results.notices.extend(unresolved(program, calls));
            results.calls = Some(Interprocedural::Modular);
            finish(results, states);
        });
    }
}

fn is_large(program: &Program, graph: &CallGraph) -> bool {
    let has_body = |&&method: &&_| matches!(program.code(method), Code::Body(_));
    graph.methods().iter().filter(has_body).nth(SMALL_PROGRAM).is_some()
}

/// A notice for each class whose unresolved methods are called, with where the first call is.
fn unresolved(
    program: &Program,
    calls: impl Iterator<Item = (MethodId, Option<Origin>)>,
) -> Vec<Notice> {
    let mut classes = BTreeMap::<String, BTreeSet<String>>::new();
    for (callee, origin) in calls {
        let place = origin.map(|(method, at)| {
            let line = at.line.map(|line| format!(" at line {line}")).unwrap_or_default();
            format!(" in {}{line}", program.qualified_signature(method))
        });
        let call = format!("{}{}", program.qualified_signature(callee), place.unwrap_or_default());
        classes.entry(program.type_name(program.method(callee).owner)).or_default().insert(call);
    }
    let notice = |calls: BTreeSet<String>| {
        let more = if calls.len() > 1 {
            format!(" (and {} more of that class)", calls.len() - 1)
        } else {
            String::new()
        };
        let message = format!(
            "the call of {}{more} is reflection or missing code: it is assumed to call only methods \
             that override a library's, and to write no final field",
            calls.first()?
        );
        Some(Notice::new(NoticeKind::Assumption, message))
    };
    classes.into_values().filter_map(notice).collect()
}
