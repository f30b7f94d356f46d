//! Gives two heaps the same objects and cells, so that their values can be joined one by one.
//!
//! An object that only one side has does not exist on the other, where its cells may so be given
//! any value. They get those of the first side, which the join then keeps.

use lisa_core::domain::{Cells, Slot};

use lisa_core::ir::Operand;
use lisa_core::program::Kind;

use super::MAX_OBJECTS;
use super::editor::Editor;
use super::graph::{Class, Graph, Id, Object};

impl Editor<'_, '_> {
    /// Takes a step towards the shape of `other`, and says whether it made one.
    pub(super) fn adopt(&mut self, other: &Graph) -> bool {
        let is_behind = self.graph.knows_caller && !other.knows_caller;
        if self.graph.is_top || (self.graph.has_shape_of(other) && !is_behind) {
            return false;
        }
        let missing = other.objects().filter(|theirs| self.graph.get(theirs.id).is_none()).count();
        if other.is_top || self.graph.objects().len() + missing > MAX_OBJECTS {
            self.give_up(|_| true);
            self.graph.is_top = true;
            return true;
        }
        if is_behind {
            self.give_up(|object| object.is_inherited);
        }
        // The other side is about to give up what it has inherited.
        if other.knows_caller && !self.graph.knows_caller {
            return false;
        }
        let (mut has_changed, mut taken, mut nulls) = (is_behind, Vec::new(), Vec::new());
        let mut in_doubt = Vec::new();
        let (shared, new): (Vec<&Object>, Vec<&Object>) =
            other.objects().partition(|theirs| self.graph.get(theirs.id).is_some());
        for theirs in shared {
            let id = theirs.id;
            if theirs.has_escaped {
                has_changed |= !self.has_escaped(id);
                self.escape([id]);
                has_changed |= self.drop_cells(id, |_, slot| theirs.cell(slot).is_none());
            }
            for &(name, slot) in &theirs.cells {
                if self.cell(id, slot).is_some() || self.has_escaped(id) {
                    continue;
                }
                has_changed = true;
                if let Some(class) = self.uninitialised(id, slot, other) {
                    self.create(id, slot);
                    taken.push(name);
                    in_doubt.push(Class { is_certain: false, ..class });
                } else if self.kind(slot) == Kind::Ref
                    && self.cell(id, Slot::Rest(Kind::Ref)).is_none()
                {
                    // Null, beside the other side's value, whose length a join with null alone would lose.
                    self.create(id, slot);
                    taken.push(name);
                    nulls.push(name);
                } else {
                    self.materialise(id, slot);
                }
            }
        }
        // The borrowed values hold only where the class has started, also if no join follows.
        in_doubt.into_iter().for_each(|class| self.graph.set_class(class));
        for theirs in new {
            has_changed = true;
            self.graph.insert(theirs.clone());
            taken.extend(theirs.cells.iter().map(|&(name, _)| name));
        }
        for &name in &taken {
            self.forget(name);
            self.graph.point(name, other.pointer(name).clone());
        }
        self.cells.take(&taken);
        nulls.into_iter().for_each(|name| self.merge(name, Operand::NULL));
        has_changed
    }

    /// The class of which a slot is a static field, if only `other` may have initialised it.
    fn uninitialised(&self, id: Id, slot: Slot, other: &Graph) -> Option<Class> {
        let (Id::STATICS, Slot::Field(field)) = (id, slot) else { return None };
        let class = self.frame.program().field(field).owner;
        other.class(class).filter(|_| self.graph.class(class).is_none())
    }
}
