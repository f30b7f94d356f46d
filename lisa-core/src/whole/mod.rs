//! Whole programs: analysed from the entries down, each method in one or more contexts.
//!
//! A context has the join of the states that its callers start it in, and the join of the ways that
//! it ends. A callee is solved when it is first called; a later change re-solves only the contexts
//! that depend on it. It all runs on one thread, in an order that the program alone decides.

mod activation;
mod calls;
mod checks;
mod contexts;
mod dispatch;
mod ending;
mod engine;
mod initialisers;
mod launcher;

use crate::Interprocedural;
use crate::calls::CallGraph;
use crate::config::{Results, Run};
use crate::domain::AbstractDomain;
use crate::modular;
use crate::program::{Code, Program};
use crate::report::{Notice, NoticeKind};
use engine::Engine;

/// Up to this many methods, `Auto` tries to give each chain of calls its own context.
const SMALL_PROGRAM: usize = 2000;
/// Room for [`engine::MAX_DEPTH`] nested solves. Only what is used is committed.
const STACK_BYTES: usize = 256 << 20;

pub(crate) fn analyse<D: AbstractDomain>(domain: &D, run: &Run) -> Results {
    let (program, settings) = (run.program, run.settings);
    let graph = CallGraph::build(program, &settings.entries, settings.call_graph);
    log::info!("the entries reach {} methods", graph.methods().len());
    let attempts = match settings.interprocedural {
        Interprocedural::Modular => vec![],
        Interprocedural::Auto if is_large(program, &graph) => vec![Interprocedural::Insensitive],
        Interprocedural::Auto => vec![Interprocedural::FullStack, Interprocedural::Insensitive],
        chosen => vec![chosen],
    };
    let found = attempts.first().and_then(|_| {
        modular::with_summaries(domain, run, graph.methods(), |fields, callees| {
            let attempt = |(position, &strategy): (usize, &Interprocedural)| {
                let is_last = position + 1 == attempts.len();
                Engine::new(domain, run, &graph, (fields, callees), strategy, is_last).analyse()
            };
            std::thread::scope(|scope| {
                let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
                let thread =
                    thread.spawn_scoped(scope, || attempts.iter().enumerate().find_map(attempt));
                thread.ok()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })
    });
    // States that are not yet stable prove nothing, so this is also what a timeout leaves.
    found.unwrap_or_else(|| {
        let mut results = modular::analyse(domain, run, Some(graph.methods()));
        let names = graph.unresolved().iter().map(|&method| program.qualified_signature(method));
        results.notices.extend(names.map(|name| unresolved(&name, "")));
        results.calls = Some(Interprocedural::Modular);
        results
    })
}

fn is_large(program: &Program, graph: &CallGraph) -> bool {
    let has_body = |&&method: &&_| matches!(program.code(method), Code::Body(_));
    graph.methods().iter().filter(has_body).nth(SMALL_PROGRAM).is_some()
}

fn unresolved(callee: &str, place: &str) -> Notice {
    let message = format!(
        "{callee}{place} is reflection or missing code: it is assumed to call only methods that \
         override a library's, and to write no final field"
    );
    Notice::new(NoticeKind::Assumption, message)
}
