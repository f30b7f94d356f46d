//! The call graph with contexts, the platform's code included.

use lisa_core::program::MethodId;
use rustc_hash::FxHashSet;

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
    /// The edges between frames, by caller and place.
    pub fn edges(&self) -> &[CallEdge] {
        self.edges.get_or_init(|| {
            let solver = &self.solver;
            let edges = solver.calls.edges.keys().filter_map(|&(call, callee, _)| {
                let (caller, site, is_written) = match &solver.calls.all[call as usize] {
                    Source::Made(made) => (made.caller, made.site, false),
                    &Source::Written(caller, position) => {
                        let at =
                            solver.frames[caller.index()].routine()?.calls[position as usize].at;
                        (caller, Some(Site { method: solver.method(caller)?, at }), true)
                    }
                };
                Some(CallEdge {
                    caller,
                    site,
                    callee,
                    target: solver.method(callee)?,
                    is_written,
                    call,
                })
            });
            let mut edges: Vec<_> = edges.collect();
            let key = |edge: &CallEdge| {
                (edge.caller, edge.site.map(|site| site.at), edge.callee, !edge.is_written)
            };
            edges.sort_unstable_by_key(|edge| (key(edge), edge.call));
            edges.dedup_by_key(|edge| key(edge));
            edges
        })
    }

    /// The edges out of a frame.
    pub fn edges_from(&self, frame: Frame) -> &[CallEdge] {
        let edges = &self.edges()[self.edges().partition_point(|edge| edge.caller < frame)..];
        &edges[..edges.partition_point(|edge| edge.caller == frame)]
    }

    /// The edges out of a method, in all its contexts. Those of one call have its `site`.
    pub fn edges_out_of(&self, method: MethodId) -> impl Iterator<Item = &CallEdge> {
        self.frames(method).iter().flat_map(|&frame| self.edges_from(frame))
    }

    /// The edges into a method, in all its contexts.
    pub fn edges_into(&self, method: MethodId) -> impl Iterator<Item = &CallEdge> {
        self.edges().iter().filter(move |edge| edge.target == method)
    }

    /// The places in a method that call, each with each method that it can run.
    pub fn callees(&self, method: MethodId) -> Vec<(Site, MethodId)> {
        let mut seen = FxHashSet::default();
        let pairs = self.edges_out_of(method).filter_map(|edge| Some((edge.site?, edge.target)));
        let mut pairs: Vec<_> = pairs.filter(|&pair| seen.insert(pair)).collect();
        pairs.sort_by_key(|pair| pair.0.at);
        pairs
    }

    /// The places that can call a method.
    pub fn callers(&self, method: MethodId) -> Vec<Site> {
        let mut seen = FxHashSet::default();
        self.edges_into(method)
            .filter_map(|edge| edge.site)
            .filter(|&site| seen.insert(site))
            .collect()
    }
}
