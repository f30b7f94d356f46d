//! The figures by which pointer analyses are compared. Contexts are projected away.

use lisa_core::Answer;
use lisa_core::program::MethodId;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::PointsTo;
use crate::{Origin, Site};

/// Counts over some of the code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// The methods that can run.
    pub reachable_methods: usize,
    /// The pairs of a call in them and a target.
    pub call_edges: usize,
    /// The virtual calls that have a target.
    pub virtual_calls: usize,
    /// Those that have more than one.
    pub polymorphic_calls: usize,
    /// The casts, but for those that a test just before makes sure of.
    pub casts: usize,
    /// Those that an object may reach which is not sure to pass.
    pub casts_that_may_fail: usize,
    /// The calls that are [unresolved](PointsTo::unresolved).
    pub unresolved_calls: usize,
}

/// The size and precision of a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// Over the input and the class path.
    pub program: Counts,
    /// With the platform's code.
    pub all: Counts,
    /// The methods, once for each context.
    pub frames: usize,
    /// The objects, once for each heap context.
    pub objects: usize,
    /// The pairs of a value in a frame and an object.
    pub pairs: u64,
}

impl PointsTo<'_> {
    /// The casts of a method that may fail.
    pub fn casts_that_may_fail(&self, method: MethodId) -> Vec<Site> {
        let (graph, program) = (&self.solver.graph, self.program());
        let casts = self.routine(method).into_iter().flat_map(|routine| &routine.casts);
        let failing = casts.filter(|cast| cast.is_check).filter(|cast| {
            self.frames(method).iter().map(|frame| &self.solver.frames[frame.index()]).any(
                |frame| {
                    let Some((from, to)) = frame.node(cast.from).zip(frame.node(cast.to)) else {
                        return false;
                    };
                    let fails = |object| {
                        !matches!(self.origin(object), Origin::Mark(_))
                            && program.is_subtype(self.class(object), cast.ty) != Answer::Yes
                    };
                    let mut objects = graph.sets.members(graph.set(from)).map(crate::Object);
                    (graph.set(from) != graph.set(to) || !self.solver.objects.are_all_known())
                        && objects.any(fails)
                },
            )
        });
        failing.map(|cast| Site { method, at: cast.at }).collect()
    }

    fn count(&self, method: MethodId, counts: [&mut Counts; 2]) {
        let routine = self.routine(method);
        let calls = routine.into_iter().flat_map(|routine| &routine.calls);
        let is_virtual: FxHashSet<_> =
            calls.filter(|call| call.is_virtual).map(|call| call.at).collect();
        let edges = self.projected().get(&method).map_or(&[][..], Vec::as_slice);
        let mut targets = FxHashMap::<_, usize>::default();
        let written = edges.iter().filter(|edge| edge.is_written).filter_map(|edge| edge.site);
        for site in written.filter(|site| is_virtual.contains(&site.at)) {
            *targets.entry(site.at).or_default() += 1;
        }
        let casts = routine.map_or(0, |own| own.casts.iter().filter(|cast| cast.is_check).count());
        let failing = self.casts_that_may_fail(method).len();
        for counts in counts {
            counts.reachable_methods += 1;
            counts.call_edges += edges.len();
            counts.virtual_calls += targets.len();
            counts.polymorphic_calls += targets.values().filter(|&&count| count > 1).count();
            counts.casts += casts;
            counts.casts_that_may_fail += failing;
        }
    }

    /// The usual figures.
    pub fn figures(&self) -> Figures {
        let (solver, mut figures, mut platform) =
            (&self.solver, Figures::default(), Counts::default());
        for method in self.methods() {
            let own = if self.is_platform(method) { &mut platform } else { &mut figures.program };
            self.count(method, [own, &mut figures.all]);
        }
        figures.all.unresolved_calls = solver.unresolved.len();
        figures.program.unresolved_calls =
            solver.unresolved.iter().filter(|own| !self.is_platform(own.0.method)).count();
        let mut sizes = FxHashMap::default();
        for set in
            solver.frames.iter().flat_map(|frame| frame.nodes()).map(|own| solver.graph.set(own))
        {
            figures.pairs += *sizes.entry(set).or_insert_with(|| solver.graph.sets.len(set) as u64);
        }
        Figures { frames: solver.frames.len() - 1, objects: solver.objects.count, ..figures }
    }
}
