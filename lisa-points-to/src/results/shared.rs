//! Sets as the solver keeps them: once each, however many pointers have them. A program has far fewer
//! sets than pairs of a variable and an object.

use lisa_core::ir::Operand;
use lisa_core::program::MethodId;

use super::{ObjectSet, PointsTo};
use crate::graph::Set;
use crate::{Object, Pointer, Slot};

/// A name for a set of objects, which may be empty. Equal sets have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub struct SharedSet(Set);

impl PointsTo<'_> {
    fn shared(&self, pointer: Pointer) -> SharedSet {
        SharedSet(self.solver.graph.set(pointer))
    }

    /// The objects of a set.
    #[doc(hidden)]
    pub fn members(&self, set: SharedSet) -> ObjectSet {
        self.collect(self.solver.list(set.0))
    }

    /// The sets of the variables and literals in the body of one of the program's methods. A variable
    /// has one for each assignment to it and each context.
    #[doc(hidden)]
    pub fn operand_sets(&self, method: MethodId) -> impl Iterator<Item = (Operand, SharedSet)> {
        let operands = self.routine(method).into_iter().flat_map(|routine| &routine.operands);
        operands.flat_map(move |&(operand, value)| {
            self.nodes(self.frames(method), value).map(move |own| (operand, self.shared(own)))
        })
    }

    /// The sets of what a slot of an object points to.
    #[doc(hidden)]
    pub fn slot_sets(&self, object: Object, slot: Slot) -> impl Iterator<Item = SharedSet> {
        let cell = self
            .solver
            .objects
            .known_slot(slot)
            .and_then(|own| self.solver.graph.known_cell(object.0, own));
        cell.into_iter().flat_map(|cell| [cell.read, cell.written]).map(|own| self.shared(own))
    }
}
