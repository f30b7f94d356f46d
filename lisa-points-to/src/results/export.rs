//! The constraints of an analysis, as the four relations.

use super::PointsTo;
use crate::solver::Constraint;
use crate::{Facts, Pointer, Slot};

impl PointsTo<'_> {
    /// The constraints that were solved, if they were [kept](crate::PointerAnalysis::keep_facts), with
    /// each call as assignments. The relations have no types, so their solution is larger than this one.
    pub fn facts(&self) -> Option<Facts> {
        let (mut facts, program) = (Facts::default(), self.program());
        let variable = |pointer: Pointer| format!("v{}", pointer.0);
        let field = |slot| match slot {
            Slot::Field(id) => {
                format!("{}.{}", program.type_name(program.field(id).owner), program.field(id).name)
            }
            Slot::Element => "[]".into(),
            Slot::Named(name) => name.into(),
        };
        for constraint in self.solver.log.as_ref()? {
            match *constraint {
                Constraint::Alloc(to, object) => {
                    facts.alloc(&variable(to), &format!("o{}", object.0))
                }
                Constraint::Assign(from, to) => facts.assign(&variable(from), &variable(to)),
                Constraint::Load(base, slot, to) => {
                    facts.load(&variable(base), &variable(to), &field(slot))
                }
                Constraint::Store(base, slot, from) => {
                    facts.store(&variable(from), &variable(base), &field(slot))
                }
            };
        }
        Some(facts)
    }
}
