//! A class is initialised before its first object is made, or a static member of it is used.
//!
//! The IR says where the program's own initialisers start. It leaves out those of the platform.

use lisa_core::program::{MethodId, MethodKind, TypeId};
use rustc_hash::FxHashSet;

use crate::routine::Place;
use crate::{Frame, Invocation, Object, Origin, Plugin, Site, Solver};

/// For a class, a static method of `System` that the runtime has called before the class is used.
const STARTS: [(&str, &str); 4] = [
    ("java.lang.System", "initPhase1"),
    ("java.lang.System", "initializeSystemClass"),
    ("jdk.internal.access.SharedSecrets", "setJavaLangAccess"),
    ("sun.misc.SharedSecrets", "setJavaLangAccess"),
];

#[derive(Default)]
pub(super) struct Initialisers {
    seen: FxHashSet<MethodId>,
}

impl Solver<'_> {
    /// Lets the runtime initialise a class and its supertypes.
    pub fn initialise(&mut self, class: TypeId) {
        let (program, hierarchy) = (self.program, self.program.hierarchy());
        if program.element_type(class).is_some() || !self.initialised.insert(class) {
            return;
        }
        let mut methods = hierarchy.initialisers(program, class);
        for above in hierarchy.supertypes(program, class).0 {
            if self.is_platform(above) && (above == class || self.initialised.insert(above)) {
                methods.extend(hierarchy.resolve(program, above, "<clinit>", "()V"));
                let starts = STARTS.iter().filter(|start| start.0 == program.type_name(above));
                methods.extend(
                    starts
                        .filter_map(|start| self.method_named("java.lang.System", start.1, "()V")),
                );
            }
        }
        methods.into_iter().for_each(|method| self.run(method, &[]));
    }
}

impl Plugin for Initialisers {
    fn frame(&mut self, solver: &mut Solver, frame: Frame) {
        let Some(id) = solver.method(frame).filter(|&id| self.seen.insert(id)) else { return };
        let Some(routine) = solver.frames[frame.index()].routine().cloned() else { return };
        let (program, method) = (solver.program, solver.program.method(id));
        let fields = routine.accesses.iter().filter_map(|access| match access.place {
            Place::Static(field) => Some(program.field(field).owner),
            _ => None,
        });
        for class in fields.chain((method.kind == MethodKind::Static).then_some(method.owner)) {
            if solver.is_platform(class) {
                solver.initialise(class);
            }
        }
        // They run once, so they are called from one frame of each method.
        for &(initialiser, at) in &routine.initialisers {
            let mut from = Invocation::by_runtime(initialiser);
            (from.caller, from.site) = (frame, Some(Site { method: id, at }));
            solver.call(&from, initialiser, &[], None);
        }
    }

    fn object(&mut self, solver: &mut Solver, object: Object) {
        let class = solver.class(object);
        match solver.origin(object) {
            Origin::Site(_) | Origin::Merged if solver.is_platform(class) => {
                solver.initialise(class)
            }
            Origin::Outside => solver.initialise(class),
            _ => {}
        }
    }
}
