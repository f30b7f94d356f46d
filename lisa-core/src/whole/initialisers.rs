//! Class initialisers in a whole program, in the order of JVMS 5.5.

use super::activation::Activation;
use super::errors::Cursor;
use crate::Answer;
use crate::domain::AbstractDomain;
use crate::fixpoint::Flow;
use crate::ir::{Call, Dispatch, Statement, Stmt};
use crate::lattice::Lattice;

fn initialiser(statement: &Statement) -> Option<&Call> {
    match &statement.stmt {
        Stmt::Call(call) if call.dispatch == Dispatch::Once => Some(call),
        _ => None,
    }
}

impl<D: AbstractDomain> Activation<'_, '_, D> {
    /// Runs the initialisers of one instruction, all at the last of them. They stand supertypes first,
    /// but a class counts as started while its supertypes are initialised.
    pub(super) fn initialise(&self, state: &mut D::State, cursor: &mut Cursor<D::State>) {
        let (program, hierarchy) = (self.program(), self.program().hierarchy());
        let statements = &self.frame().body().cfg()[cursor.at.block].statements;
        let (before, after) = statements.split_at(cursor.at.index + 1);
        let at = cursor.location;
        let in_group = |statement| initialiser(statement).filter(|_| statement.at == at);
        if after.first().and_then(in_group).is_some() {
            return;
        }
        let group: Vec<&Call> = before.iter().rev().map_while(in_group).collect();

        // From the subclass up: each class that starts now, and the state if it had started before.
        let mut started = Vec::new();
        let owner = |call: &Call| program.method(call.method).owner;
        let (classes, interfaces): (Vec<&Call>, Vec<&Call>) = group
            .iter()
            .partition(|&&call| hierarchy.enforced_type(program, owner(call)).is_some());
        // From within a superclass's initialiser, the interfaces of a class that is under way must wait.
        let may_wait = classes.iter().any(|call| {
            !state.is_bottom()
                && self.engine.domain.has_started(self.frame(), state, call.method) != Answer::No
        });
        for &call in &classes {
            match self.start(state, call) {
                Some(otherwise) => started.push((call, otherwise)),
                None => break,
            }
        }
        // The interfaces of a class come after its superclasses, and before the class itself.
        let mut interfaces: Vec<&Call> = interfaces.into_iter().rev().collect();
        for (call, otherwise) in started.into_iter().rev() {
            let is_own = |interface: &mut &Call| {
                program.is_subtype(owner(call), owner(interface)) == Answer::Yes
            };
            for interface in interfaces.extract_if(.., is_own) {
                self.start_and_finish(state, interface, may_wait, cursor);
            }
            self.finish(state, call, otherwise, cursor);
        }
        // The group may leave out classes that are known to have started, so only an interface whose
        // own member is used is sure to start here.
        let mut instruction = after.iter().take_while(|statement| statement.at == at);
        let used = instruction.find_map(|statement| match &statement.stmt {
            Stmt::Load(_, access) | Stmt::Store(access, _) => {
                Some(program.field(access.field()?).owner)
            }
            Stmt::Call(call) => Some(owner(call)),
            _ => None,
        });
        for interface in interfaces {
            let may_wait = may_wait || used != Some(owner(interface));
            self.start_and_finish(state, interface, may_wait, cursor);
        }
    }

    /// Starts an initialiser, unless it is known to have started. Gives the part of the state in
    /// which it had, which may be bottom.
    fn start(&self, state: &mut D::State, call: &Call) -> Option<D::State> {
        let (domain, frame) = (self.engine.domain, self.frame());
        let otherwise =
            match (!state.is_bottom()).then(|| domain.has_started(frame, state, call.method))? {
                Answer::Yes => return None,
                Answer::No => D::State::bottom(),
                Answer::Unknown => {
                    let mut otherwise = state.clone();
                    domain.initialise(frame, &mut otherwise, call.method, false);
                    self.has_forked.set(true);
                    otherwise
                }
            };
        domain.initialise(frame, state, call.method, true);
        self.ending.borrow_mut().initialises = true;
        Some(otherwise)
    }

    fn finish(
        &self,
        state: &mut D::State,
        call: &Call,
        otherwise: D::State,
        cursor: &mut Cursor<D::State>,
    ) {
        if !state.is_bottom() {
            self.run_target(state, call, call.method, true, cursor);
        }
        self.grow(state, otherwise, None);
    }

    fn start_and_finish(
        &self,
        state: &mut D::State,
        call: &Call,
        may_wait: bool,
        cursor: &mut Cursor<D::State>,
    ) {
        let waiting = may_wait.then(|| state.clone());
        if let Some(otherwise) = self.start(state, call) {
            self.has_forked.set(self.has_forked.get() || may_wait);
            self.finish(state, call, otherwise, cursor);
            waiting.into_iter().for_each(|waiting| _ = self.grow(state, waiting, None));
        }
    }
}
