//! Where the errors of a block go when its method is analysed for any caller.

use std::cell::LazyCell;

use crate::Answer;
use crate::domain::Frame;
use crate::events::{EventKind, Topic};
use crate::fixpoint;
use crate::ir::BlockId;
use crate::lattice::Lattice;
use crate::program::TypeId;

/// An error on its way to a handler.
#[derive(Clone, Copy)]
pub(super) enum Raised<'a> {
    Exactly(TypeId),
    Anything,
    /// As `Anything`, with the means to name a class above it, for those who are told of it.
    Thrown(&'a dyn Fn() -> Option<TypeId>),
    /// The runtime ran out of memory or stack, or could not link or initialise a class.
    RuntimeFailure,
}

impl Raised<'_> {
    fn class(self) -> Option<TypeId> {
        match self {
            Raised::Exactly(class) => Some(class),
            Raised::Thrown(class) => class(),
            Raised::Anything | Raised::RuntimeFailure => None,
        }
    }
}

struct Handler<S> {
    block: BlockId,
    catches: Option<TypeId>,
    catches_failures: bool,
    state: Option<S>,
}

/// The handlers of one block, each with the join of the states that have reached it.
pub(crate) struct Handlers<S> {
    handlers: Vec<Handler<S>>,
    /// The errors that got past them all, if those are wanted.
    escaped: Option<Vec<(Option<TypeId>, S)>>,
}

impl<S: Lattice> Handlers<S> {
    pub(crate) fn none() -> Self {
        Handlers { handlers: Vec::new(), escaped: None }
    }

    pub(super) fn of(frame: &Frame, block: BlockId) -> Self {
        let program = frame.program();
        let handler = |(block, catches): (BlockId, Option<TypeId>)| Handler {
            block,
            catches,
            catches_failures: catches
                .is_none_or(|ty| program.hierarchy().catches_runtime_failures(program, ty)),
            state: None,
        };
        Handlers {
            handlers: frame.body().cfg().handlers(block).into_iter().map(handler).collect(),
            escaped: None,
        }
    }

    pub(super) fn has_any(&self) -> bool {
        !self.handlers.is_empty()
    }

    /// Sends a state to each handler that may catch the error. It is made only if there is one.
    pub(super) fn raise(&mut self, frame: &Frame, raised: Raised, make: impl FnOnce() -> S) {
        let state = LazyCell::new(make);
        let tell = |handler| {
            frame.emit(Topic::Errors, || EventKind::Raised { class: raised.class(), handler })
        };
        for handler in &mut self.handlers {
            let catches = match (handler.catches, raised) {
                (None, _) => Answer::Yes,
                (Some(ty), Raised::Exactly(error)) => frame.program().is_subtype(error, ty),
                (Some(_), Raised::RuntimeFailure) if !handler.catches_failures => Answer::No,
                (Some(_), _) => Answer::Unknown,
            };
            if catches != Answer::No && !state.is_bottom() {
                tell(Some(handler.block));
                fixpoint::add(&mut handler.state, state.clone());
            }
            if catches == Answer::Yes {
                return;
            }
        }
        if !matches!(raised, Raised::RuntimeFailure) {
            tell(None);
            if let Some(escaped) = self.escaped.as_mut().filter(|_| !state.is_bottom()) {
                escaped.push((raised.class(), state.clone()));
            }
        }
    }

    /// The handlers that were reached, with their states.
    pub(crate) fn reached(self) -> impl Iterator<Item = (BlockId, S)> {
        self.handlers.into_iter().filter_map(|handler| Some((handler.block, handler.state?)))
    }

    pub(crate) fn watch_escapes(&mut self) {
        self.escaped = Some(Vec::new());
    }

    /// The errors that have left the method since [`watch_escapes`](Self::watch_escapes).
    pub(crate) fn escaped(self) -> impl Iterator<Item = (Option<TypeId>, S)> {
        self.escaped.into_iter().flatten()
    }
}
