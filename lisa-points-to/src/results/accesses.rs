//! Which lines of the program read and write the fields of which objects.

use lisa_core::program::{MethodId, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{CallEdge, ObjectSet, PointsTo};
use crate::routine::Place;
use crate::{Frame, Object, Site, Slot};

/// A read or write of a slot of an object.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldAccess {
    /// The object, unless the field is static.
    pub object: Option<Object>,
    /// The field, or the elements.
    pub slot: Slot,
    /// Whether it is written.
    pub is_write: bool,
    /// Where.
    pub site: Site,
    /// If the object is an argument of that method, the calls in the program that pass it on to there,
    /// directly or through other such calls.
    pub through: Vec<Site>,
}

type Incoming = FxHashMap<Frame, Vec<CallEdge>>;

impl PointsTo<'_> {
    /// Whether a method is that of a lambda's class, which has no lines.
    fn is_closure(&self, method: MethodId) -> bool {
        let program = self.program();
        program.hierarchy().role(program, program.method(method).owner) == Role::Closure
    }

    /// The position of the parameter that a pointer of a frame is.
    fn position(&self, frame: Frame, pointer: crate::Pointer) -> Option<usize> {
        let count = self.solver.frames[frame.index()].routine()?.parameters.len();
        (0..count).find(|&position| self.solver.parameter(frame, position) == Some(pointer))
    }

    fn points_to(&self, pointer: crate::Pointer, object: Object) -> bool {
        self.solver.graph.sets.contains(self.solver.graph.set(pointer), object.0)
    }

    fn through(
        &self,
        incoming: &Incoming,
        mut pending: Vec<(Frame, usize)>,
        object: Object,
    ) -> Vec<Site> {
        let (mut seen, mut sites) = (FxHashSet::from_iter(pending.clone()), FxHashSet::default());
        while let Some((frame, position)) = pending.pop() {
            for edge in incoming.get(&frame).into_iter().flatten() {
                let given = self.solver.invocation(edge.call).argument(position);
                let Some(given) = given.filter(|&given| self.points_to(given, object)) else {
                    continue;
                };
                sites.extend(edge.site.filter(|site| !self.is_closure(site.method)));
                let outer =
                    self.position(edge.caller, given).map(|position| (edge.caller, position));
                pending.extend(outer.filter(|&outer| seen.insert(outer)));
            }
        }
        let mut sites = Vec::from_iter(sites);
        sites.sort_by_cached_key(|site| (self.program().qualified_signature(site.method), site.at));
        sites
    }

    /// The accesses in the program's own code to some objects, or with none to any and to static fields;
    /// and to one slot, or with none to any. Fields that hold numbers count too.
    pub fn accesses(&self, objects: Option<&ObjectSet>, wanted: Option<Slot>) -> Vec<FieldAccess> {
        let (mut found, mut incoming) = (Vec::new(), Incoming::default());
        let is_own = |frame| !self.solver.is_in_platform(frame);
        for edge in self.edges_between(is_own, is_own) {
            incoming.entry(edge.callee).or_default().push(edge);
        }
        for method in self.methods().filter(|&own| !self.is_platform(own) && !self.is_closure(own))
        {
            let frames = self.frames(method);
            for access in self.routine(method).into_iter().flat_map(|routine| &routine.accesses) {
                let (base, slot) = match access.place {
                    Place::Field(base, field) => (Some(base), Slot::Field(field)),
                    Place::Element(base) => (Some(base), Slot::Element),
                    Place::Static(field) => (None, Slot::Field(field)),
                };
                if wanted.is_some_and(|wanted| slot != wanted) {
                    continue;
                }
                let (site, is_write) = (Site { method, at: access.at }, access.is_store);
                let access =
                    |object, through| FieldAccess { object, slot, is_write, site, through };
                let Some(base) = base else {
                    found.extend(objects.is_none().then(|| access(None, Vec::new())));
                    continue;
                };
                let touched = self.pointers(self.nodes(frames, base));
                for object in
                    touched.iter().filter(|&own| objects.is_none_or(|all| all.contains(own)))
                {
                    let starts = frames.iter().filter_map(|&frame| {
                        let node = self.solver.frames[frame.index()].node(base)?;
                        Some((
                            frame,
                            self.position(frame, node).filter(|_| self.points_to(node, object))?,
                        ))
                    });
                    found.push(access(
                        Some(object),
                        self.through(&incoming, starts.collect(), object),
                    ));
                }
            }
        }
        found
    }
}
