//! The call graph with contexts, the platform's code included.

use lisa_core::program::MethodId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::PointsTo;
use crate::solver::Source;
use crate::{Frame, Site};

/// A way for one frame to run another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct CallEdge {
    /// The frame that calls, which may be the runtime's.
    pub caller: Frame,
    /// Where it does, unless it is the runtime.
    pub site: Option<Site>,
    /// The frame that is called.
    pub callee: Frame,
    /// The method of that frame.
    pub target: MethodId,
    /// Whether the code there names the target or a method that it overrides. If not, the runtime makes
    /// the call for it, as with reflection, a thread or a class initialiser.
    pub is_written: bool,
    /// The number of the call.
    pub(super) call: u32,
}

impl PointsTo<'_> {
    fn edge(&self, call: u32, callee: Frame) -> Option<CallEdge> {
        let solver = &self.solver;
        let (caller, site, is_written) = match &solver.calls.all[call as usize] {
            Source::Made(made) => (made.caller, made.site, false),
            &Source::Written(caller, position) => {
                let at = solver.frames[caller.index()].routine()?.calls[position as usize].at;
                (caller, Some(Site { method: solver.method(caller)?, at }), true)
            }
        };
        Some(CallEdge { caller, site, callee, target: solver.method(callee)?, is_written, call })
    }

    /// The edges from the frames that one test picks to those that another does, by caller and place.
    pub(super) fn edges_between(
        &self,
        is_caller: impl Fn(Frame) -> bool,
        is_callee: impl Fn(Frame) -> bool,
    ) -> Vec<CallEdge> {
        let calls = &self.solver.calls;
        let direct = calls.edges.keys().map(|&(call, callee, _)| (call, callee));
        let mut pairs: Vec<_> =
            direct.filter(|own| is_callee(own.1) && is_caller(calls.caller(own.0))).collect();
        for hub in &self.solver.hubs.all {
            let callees: Vec<_> =
                hub.frames.iter().copied().filter(|&own| is_callee(own)).collect();
            for &call in hub
                .calls
                .iter()
                .filter(|&&call| !callees.is_empty() && is_caller(calls.caller(call)))
            {
                pairs.extend(callees.iter().map(|&callee| (call, callee)));
            }
        }
        let mut edges: Vec<_> =
            pairs.into_iter().filter_map(|own| self.edge(own.0, own.1)).collect();
        let key = |edge: &CallEdge| {
            (edge.caller, edge.site.map(|site| site.at), edge.callee, !edge.is_written)
        };
        edges.sort_unstable_by_key(|edge| (key(edge), edge.call));
        edges.dedup_by_key(|edge| key(edge));
        edges
    }

    /// The edges out of a method, in all its contexts. Those of one call have its `site`.
    pub fn edges_out_of(&self, method: MethodId) -> Vec<CallEdge> {
        self.edges_between(|caller| self.method(caller) == Some(method), |_| true)
    }

    /// The edges into a method, in all its contexts.
    pub fn edges_into(&self, method: MethodId) -> Vec<CallEdge> {
        self.edges_between(|_| true, |callee| self.method(callee) == Some(method))
    }

    /// For each method, one edge for each of its places and each method that can run there.
    pub(super) fn projected(&self) -> &FxHashMap<MethodId, Vec<CallEdge>> {
        self.projected.get_or_init(|| {
            let mut found = FxHashMap::<_, CallEdge>::default();
            let mut add = |edge: CallEdge| {
                let known = found.entry((edge.site, edge.target, edge.is_written)).or_insert(edge);
                *known = if (edge.call, edge.callee) < (known.call, known.callee) {
                    edge
                } else {
                    *known
                };
            };
            self.solver
                .calls
                .edges
                .keys()
                .filter_map(|own| self.edge(own.0, own.1))
                .for_each(&mut add);
            for hub in &self.solver.hubs.all {
                let (mut methods, mut sites) = (FxHashSet::default(), FxHashSet::default());
                let callees: Vec<_> =
                    hub.frames.iter().filter(|&&own| methods.insert(self.method(own))).collect();
                let site = |&call: &u32| {
                    self.edge(call, hub.frames[0]).map(|own| (own.site, own.is_written))
                };
                for &call in hub.calls.iter().filter(|call| sites.insert(site(call))) {
                    callees
                        .iter()
                        .filter_map(|&&callee| self.edge(call, callee))
                        .for_each(&mut add);
                }
            }
            let mut edges: Vec<_> = found.into_values().collect();
            edges.sort_unstable_by_key(|edge| {
                (edge.site.map(|site| site.at), edge.callee, edge.call)
            });
            let mut projected = FxHashMap::<_, Vec<_>>::default();
            for (edge, site) in edges.into_iter().filter_map(|edge| Some((edge, edge.site?))) {
                projected.entry(site.method).or_default().push(edge);
            }
            projected
        })
    }

    /// The places in a method that call, each with each method that it can run.
    pub fn callees(&self, method: MethodId) -> Vec<(Site, MethodId)> {
        let (edges, mut seen) =
            (self.projected().get(&method).into_iter().flatten(), FxHashSet::default());
        edges
            .filter_map(|edge| Some((edge.site?, edge.target)))
            .filter(|&pair| seen.insert(pair))
            .collect()
    }

    /// The places that can call a method.
    pub fn callers(&self, method: MethodId) -> Vec<Site> {
        let all = self.methods().flat_map(|caller| self.callees(caller));
        all.filter(|pair| pair.1 == method).map(|pair| pair.0).collect()
    }
}
