//! The events that an executor sends as it runs a method.

use super::Executor;
use crate::domain::AbstractDomain;
use crate::events::{EventKind, Snapshot, Topic};
use crate::ir::Position;
use crate::lattice::Lattice;

impl<D: AbstractDomain> Executor<'_, D> {
    /// A state, with the names that hold at a position.
    pub(crate) fn snapshot_at(&self, at: Position, state: &D::State) -> Snapshot {
        let is_described = self.frame.bus.is_some_and(|bus| bus.needs_descriptions);
        Snapshot::new(state, is_described.then(|| crate::states::describe(self, None, at, state)))
    }

    pub(super) fn snapshot(&self, state: &D::State) -> Snapshot {
        self.snapshot_at(self.frame.at.get(), state)
    }

    pub(crate) fn tell_start(&self, context: Option<usize>, entry: &D::State) {
        self.frame.at.set(Position::new(self.frame.body().cfg().entry(), 0));
        self.frame.emit(Topic::Methods, || EventKind::MethodStart {
            context,
            state: self.snapshot(entry),
        });
    }

    pub(crate) fn tell_end(&self, is_degraded: bool) {
        self.frame.emit(Topic::Methods, || EventKind::MethodEnd { is_degraded });
    }

    /// Runs the statement at a position by `step`, between its two events.
    #[inline]
    pub(crate) fn telling(
        &self,
        at: Position,
        state: &mut D::State,
        step: impl FnOnce(&mut D::State),
    ) {
        let is_told = self.frame.bus.is_some() && !state.is_bottom();
        if is_told {
            self.frame.at.set(at);
            self.frame.emit(Topic::Statements, || EventKind::StatementStart {
                at,
                state: self.snapshot(state),
            });
        }
        step(state);
        if is_told {
            let end = || EventKind::StatementEnd { at, state: self.snapshot_at(at.next(), state) };
            self.frame.emit(Topic::Statements, end);
        }
    }
}
