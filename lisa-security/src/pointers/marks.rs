//! The marks that stand for untrusted data, and how objects hold them.

use std::cell::RefCell;
use std::rc::Rc;

use indexmap::IndexSet;
use lisa_points_to::{Origin, Pointer, Slot, Solver};

use super::TaintSource;
use crate::rules::Flaw;

/// The marks of all that has been put into a container or builder.
const CONTENT: Slot = Slot::Named("content");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    /// Data from a source, with a bit for each flaw that it has been cleaned of.
    Untrusted(TaintSource, u32),
    /// A property that a specification has given, such as being a page.
    Property(u32),
}

pub(super) fn bit(flaw: Flaw) -> u32 {
    1 << flaw as u32
}

/// The marks by their numbers. Watchers share it.
#[derive(Clone, Default)]
pub(super) struct Marks(Rc<RefCell<IndexSet<Mark>>>);

impl Marks {
    pub(super) fn get(&self, number: u32) -> Mark {
        self.0.borrow()[number as usize]
    }

    pub(super) fn add(&self, solver: &mut Solver, to: Pointer, mark: Mark) {
        let mark = solver.mark(self.0.borrow_mut().insert_full(mark).0 as u32);
        solver.add(to, mark);
    }

    /// A pointer to what `change` makes of each mark of another.
    pub(super) fn map(
        &self,
        solver: &mut Solver,
        from: Pointer,
        change: impl Fn(Mark) -> Option<Mark> + 'static,
    ) -> Pointer {
        let (to, marks) = (solver.pointer(), self.clone());
        solver.watch(from, move |solver, object| {
            if let Origin::Mark(number) = solver.origin(object) {
                change(marks.get(number)).into_iter().for_each(|mark| marks.add(solver, to, mark));
            }
        });
        to
    }

    pub(super) fn cleaned(&self, solver: &mut Solver, from: Pointer, flaws: &[Flaw]) -> Pointer {
        let bits = flaws.iter().fold(0, |bits, &flaw| bits | bit(flaw));
        self.map(solver, from, move |mark| match mark {
            Mark::Untrusted(source, cleaned) => Some(Mark::Untrusted(source, cleaned | bits)),
            Mark::Property(_) => None,
        })
    }
}

/// A pointer to the marks of a value: its own, those of its elements, and those that it was filled with.
pub(super) fn text(solver: &mut Solver, value: Pointer) -> Pointer {
    let all = solver.pointer();
    solver.flow(value, all);
    solver.load(all, Slot::Element, all);
    solver.load(all, CONTENT, all);
    solver.marks(all, true)
}

/// Puts marks into the objects of a pointer. An object that stands for many unrelated ones cannot keep
/// them, so then they travel with the pointer.
pub(super) fn fill(solver: &mut Solver, base: Pointer, marks: Pointer) {
    let holders = solver.pointer();
    solver.store(holders, CONTENT, marks);
    solver.watch(base, move |solver, object| {
        let is_string = Some(solver.class(object)) == solver.program().hierarchy().string_type();
        match solver.origin(object) {
            Origin::Site(_) | Origin::Outside if !is_string => solver.add(holders, object),
            Origin::Mark(_) => {}
            _ => solver.flow(marks, base),
        }
    });
}
