//! The ways in which a context ends: its return, its errors by type, and what it changes.

use smallvec::SmallVec;

use crate::Answer;
use crate::facts::TypeBound;
use crate::fixpoint::Flow;
use crate::ir::Location;
use crate::lattice::Thresholds;
use crate::program::{MethodId, Program, TypeId};
use crate::summary::Effects;

/// How many of the places that raise one type of error are remembered, for messages.
const MAX_ORIGINS: usize = 16;

/// The classes that an error can have.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ErrorType {
    /// `None` for any.
    pub(super) bound: Option<TypeBound>,
    /// The types that handlers on its way would have caught.
    pub(super) except: SmallVec<[TypeId; 2]>,
}

impl ErrorType {
    pub(super) fn within(bound: Option<TypeBound>) -> Self {
        ErrorType { bound, except: SmallVec::new() }
    }

    pub(super) fn is_instance(&self, program: &Program, ty: TypeId) -> Answer {
        if self.except.iter().any(|&caught| program.is_subtype(ty, caught) == Answer::Yes) {
            return Answer::No;
        }
        self.bound.map_or(Answer::Unknown, |bound| bound.is_instance(program, ty))
    }
}

pub(super) type Origin = (MethodId, Location);

#[derive(Clone)]
pub(super) struct Raised<S> {
    pub(super) ty: ErrorType,
    pub(super) origins: SmallVec<[Origin; 1]>,
    /// Kept only if some caller has a handler. Without it, the effects tell what may have changed.
    pub(super) state: Option<S>,
    /// Whether its state is the [one that it shares](Ending::smashed).
    pub(super) is_smashed: bool,
}

#[derive(Clone)]
pub(super) struct Ending<S> {
    pub(super) returned: Option<S>,
    /// One for each bound, or for each of its first places.
    pub(super) errors: Vec<Raised<S>>,
    /// The state of all the errors that the user has smashed.
    pub(super) smashed: Option<S>,
    /// All that it may write before it ends, in any way.
    pub(super) effects: Effects,
    /// Whether it may start a class initialiser.
    pub(super) initialises: bool,
    /// Whether it may halt the program, or never end.
    pub(super) may_stop: bool,
}

impl<S> Default for Ending<S> {
    fn default() -> Self {
        Ending {
            returned: None,
            errors: Vec::new(),
            smashed: None,
            effects: Effects::default(),
            initialises: false,
            may_stop: false,
        }
    }
}

fn grow<F: Flow>(
    flow: &F,
    slot: &mut Option<F::State>,
    new: Option<F::State>,
    widen: Option<&Thresholds>,
) -> bool {
    match (slot, new) {
        (_, None) => false,
        (Some(known), Some(new)) => flow.grow(known, new, widen),
        (slot, new) => {
            *slot = new;
            true
        }
    }
}

impl<S> Ending<S> {
    /// Whether a caller that cannot follow the details must take static fields to be involved.
    pub(super) fn reaches_statics(&self) -> bool {
        self.initialises || self.effects.writes_widely() || !self.effects.keeps.is_empty()
    }

    /// Adds an error, and says whether callers have to hear of it.
    pub(super) fn add_error(
        &mut self,
        flow: &impl Flow<State = S>,
        mut new: Raised<S>,
        widen: Option<&Thresholds>,
        places: u32,
    ) -> bool {
        let is_any = |known: &Raised<S>| known.ty == ErrorType::default();
        let is_news = new.state.is_some() || new.is_smashed || !self.errors.iter().any(is_any);
        let has_grown = grow(flow, &mut self.smashed, new.state.take_if(|_| new.is_smashed), widen);
        let is_alike = |known: &Raised<S>| {
            known.ty.bound == new.ty.bound && known.is_smashed == new.is_smashed
        };
        let is_here =
            |known: &Raised<S>| new.origins.first().is_none_or(|at| known.origins.contains(at));
        let has_room = new.state.is_some()
            && self.errors.iter().filter(|known| is_alike(known)).count() < places as usize;
        let here = self.errors.iter().position(|known| is_alike(known) && is_here(known));
        let Some(known) =
            here.or_else(|| self.errors.iter().rposition(is_alike).filter(|_| !has_room))
        else {
            self.errors.push(new);
            return is_news;
        };
        let known = &mut self.errors[known];
        for origin in new.origins {
            if known.origins.len() < MAX_ORIGINS && !known.origins.contains(&origin) {
                known.origins.push(origin);
            }
        }
        let excluded = known.ty.except.len();
        known.ty.except.retain(|ty| new.ty.except.contains(ty));
        has_grown
            | grow(flow, &mut known.state, new.state, widen)
            | (is_news && known.ty.except.len() < excluded)
    }

    /// Adds the ways in which another run ends. Says whether anything grew, and whether a state did.
    pub(super) fn merge(
        &mut self,
        flow: &impl Flow<State = S>,
        new: Ending<S>,
        widen: Option<&Thresholds>,
        places: u32,
    ) -> (bool, bool) {
        let before = (self.effects.clone(), self.initialises, self.may_stop);
        self.effects.join(&new.effects);
        self.initialises |= new.initialises;
        self.may_stop |= new.may_stop;
        let mut has_grown = grow(flow, &mut self.returned, new.returned, widen)
            | grow(flow, &mut self.smashed, new.smashed, widen);
        for error in new.errors {
            has_grown |= self.add_error(flow, error, widen, places);
        }
        let is_same =
            before.0 == self.effects && (before.1, before.2) == (self.initialises, self.may_stop);
        (has_grown || !is_same, has_grown)
    }
}
