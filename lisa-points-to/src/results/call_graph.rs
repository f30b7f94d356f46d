//! The call graph in the form that the other analyses use, in which the platform's code is not seen.

use indexmap::IndexSet;
use lisa_core::calls::{CallGraph, Guide};
use lisa_core::program::{MethodId, MethodKind};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::PointsTo;
use crate::Origin;
use crate::solver::Source;

impl PointsTo<'_> {
    /// The call graph, for a program that was analysed from these entries, or with none as a library.
    pub fn call_graph(&self, entries: &[MethodId]) -> CallGraph {
        let (solver, program, mut guide) = (&self.solver, self.program(), Guide::default());
        guide.methods = self.methods().filter(|&method| !self.is_platform(method)).collect();
        let made = solver.objects.all().filter(|&own| {
            matches!(self.origin(own), Origin::Site(_) | Origin::Merged | Origin::Outside)
        });
        let classes: IndexSet<_, FxBuildHasher> = made.map(|object| self.class(object)).collect();
        guide.classes = classes.into_iter().filter(|&class| !solver.is_platform(class)).collect();
        for &method in &guide.methods {
            for call in self.routine(method).into_iter().flat_map(|routine| &routine.calls) {
                if call.is_virtual {
                    guide.receivers.entry((method, call.at, call.method)).or_default();
                }
            }
        }
        guide.is_open = solver.outside.is_client
            || solver.unresolved.iter().any(|own| !self.is_platform(own.0.method));
        let mut edges = Vec::from_iter(solver.calls.edges.keys().copied());
        // A call of the program's has an edge of its own to each method of its hub.
        for hub in &solver.hubs.all {
            let inside =
                hub.calls.iter().find(|&&call| solver.is_in_platform(solver.calls.caller(call)));
            edges.extend(
                inside
                    .iter()
                    .flat_map(|&&call| hub.frames.iter().map(move |&own| (call, own, None))),
            );
        }
        edges.sort_unstable();
        let (mut callbacks, mut indirect) =
            (IndexSet::<_, FxBuildHasher>::default(), FxHashSet::default());
        for (number, callee, stand_in) in edges {
            let (call, Some(target)) = (solver.invocation(number), self.method(callee)) else {
                continue;
            };
            let is_own = !solver.is_in_platform(callee) && stand_in.is_none();
            let is_written = matches!(solver.calls.all[number as usize], Source::Written(..));
            let site = call.site.filter(|_| !solver.is_in_platform(call.caller));
            match site {
                Some(site) if is_written => {
                    let Some(found) = guide.receivers.get_mut(&(site.method, site.at, call.named))
                    else {
                        continue;
                    };
                    found.methods.extend(is_own.then_some(target));
                    found.runs_platform |= solver.is_in_platform(callee);
                    found.has_unknown |= stand_in.is_some()
                        || (is_own && !solver.has_code(callee) && target == call.named);
                }
                Some(_) if program.method(target).kind == MethodKind::ClassInitialiser => {}
                _ if is_own && (call.site.is_some() || !entries.contains(&target)) => {
                    callbacks.insert(target);
                    if let Some(site) = site.filter(|&site| indirect.insert((site, target))) {
                        guide.indirect.entry((site.method, site.at)).or_default().push(target);
                    }
                }
                _ => {}
            }
        }
        // What the entries' own classes start is among the roots.
        let initialisers = |&entry: &MethodId| {
            program.hierarchy().initialisers(program, program.method(entry).owner)
        };
        let roots: FxHashSet<_> = entries.iter().flat_map(initialisers).collect();
        guide.callbacks = callbacks.into_iter().filter(|method| !roots.contains(method)).collect();
        CallGraph::guided(program, entries, guide)
    }
}
