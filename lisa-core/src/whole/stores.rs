//! The states of a method in a whole program. The engine has those on entry to each block, in each
//! context; the rest are replayed and joined when the method is asked for.

use std::cell::RefCell;
use std::collections::btree_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::activation::Activation;
use super::contexts::{ContextId, Role};
use super::engine::Engine;
use crate::dataflow::Dataflows;
use crate::domain::AbstractDomain;
use crate::execution::Analysed;
use crate::fixpoint::{Flow, Forking, Order, Solution};
use crate::lattice::Lattice;
use crate::program::MethodId;
use crate::states::{self, Escaping, KeptStates, Source, StatementStore, Table};

pub(super) struct Stores<'e, 'a, D: AbstractDomain> {
    engine: &'e Engine<'a, D>,
    contexts: FxHashMap<MethodId, Vec<ContextId>>,
}

impl<'e, 'a, D: AbstractDomain> Stores<'e, 'a, D> {
    pub(super) fn new(engine: &'e Engine<'a, D>, in_use: FxHashSet<ContextId>) -> Self {
        let mut contexts = FxHashMap::<_, Vec<_>>::default();
        for (id, context) in engine.contexts.borrow().all.iter().enumerate() {
            let method = context.code.method();
            if engine.run.keeps_states_of(method)
                && context.code.role == Role::Program
                && in_use.contains(&id)
            {
                contexts.entry(method).or_default().push(id);
            }
        }
        Stores { engine, contexts }
    }

    fn replay(&self, id: ContextId, table: &mut Table<D::State>) -> Escaping<D::State> {
        let mut activation = Activation::new(self.engine, id, true);
        activation.escaping = Some(RefCell::default());
        let visits = self.engine.contexts.borrow().all[id].visits.clone();
        for visit in visits.iter() {
            let (mut state, mut cursor) = (visit.state.clone(), activation.cursor(visit.block));
            activation.number_runs(visit.number);
            while !state.is_bottom() {
                match table.entry(cursor.at) {
                    Entry::Vacant(place) => _ = place.insert(state.clone()),
                    Entry::Occupied(known) => {
                        _ = activation.grow(known.into_mut(), state.clone(), None)
                    }
                }
                if cursor.at.index == activation.frame().body().cfg()[visit.block].statements.len()
                {
                    activation.end(state, &mut cursor, |_, _| {});
                    break;
                }
                activation.step(&mut state, &mut cursor);
                cursor.at.index += 1;
            }
        }
        activation.escaping.map(RefCell::into_inner).unwrap_or_default()
    }
}

impl<D: AbstractDomain> KeptStates for Stores<'_, '_, D> {
    fn with_store(&self, method: MethodId, read: &mut dyn FnMut(&StatementStore)) {
        let run = self.engine.run;
        let Some((contexts, body)) = self.contexts.get(&method).zip(run.program.body(method))
        else {
            return;
        };
        let mut table = Table::new();
        let errors = contexts.iter().flat_map(|&id| self.replay(id, &mut table)).collect();
        let executor = self.engine.executor(method, body);
        let dataflows = Dataflows::solve(run, &executor.frame);
        let analysed =
            Analysed { executor, solution: Solution::empty(Order::of(body.cfg())), dataflows };
        states::read(&analysed, run, Source::Replayed(table, errors), read);
    }
}
