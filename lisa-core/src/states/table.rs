//! The states of one method by position: which are kept, and how the others are replayed.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::{Raise, StatementStore, Storage, Stored};
use crate::check::{Point, Visitor};
use crate::config::Run;
use crate::domain::{AbstractDomain, Frame};
use crate::execution::{Analysed, Executor};
use crate::fixpoint::{Flow, Order};
use crate::ir::{BlockId, Position};
use crate::lattice::Lattice;

pub(crate) type Table<S> = BTreeMap<Position, S>;
/// Errors that leave a method, each with its state.
pub(crate) type Escaping<S> = Vec<(Raise, S)>;

/// Runs each block once, in order, and visits its positions. `choose` gets the join of what earlier
/// blocks have sent to a block, and gives the state to run it in.
fn sweep<D: AbstractDomain>(
    executor: &Executor<D>,
    order: &Order,
    mut choose: impl FnMut(BlockId, D::State) -> D::State,
    mut visit: impl FnMut(Position, &D::State),
) {
    let mut sent = vec![None; order.blocks().len()];
    for (rank, &block) in order.blocks().iter().enumerate() {
        let state = choose(block, sent[rank].take().unwrap_or_else(D::State::bottom));
        executor.replay_block(block, state.clone(), &mut visit);
        if !state.is_bottom() {
            executor.run(block, state, &mut |next, state| match order.rank(next) {
                to if to > rank => executor.add(&mut sent[to], state),
                _ => {}
            });
        }
    }
}

/// The states of a method that a run asks to keep.
pub(crate) fn keep<D: AbstractDomain>(analysed: &Analysed<D>, run: &Run) -> Table<D::State> {
    let (Analysed { executor, solution, .. }, mut kept) = (analysed, Table::new());
    if run.storage == Some(Storage::Everywhere) {
        analysed.replay(|at, state| _ = kept.insert(at, state.clone()));
        return kept;
    }
    let mut blocks = Table::new();
    let choose = |block, replayed: D::State| {
        let found = solution.at(block).cloned().unwrap_or_else(D::State::bottom);
        if !solution.is_loop_head(block) && found.leq(&replayed) && replayed.leq(&found) {
            return replayed;
        }
        blocks.insert(Position::new(block, 0), found.clone());
        found
    };
    let mut follows_hotspot = false;
    sweep(executor, &solution.order, choose, |at, state| {
        let hotspot = run.keeping.hotspots.as_ref().zip(analysed.statement(at));
        let is_hot = hotspot.is_some_and(|(is_hot, statement)| {
            is_hot(run.program, executor.frame.method(), statement)
        });
        if std::mem::replace(&mut follows_hotspot, is_hot) || is_hot {
            kept.insert(at, state.clone());
        }
    });
    kept.extend(blocks);
    kept
}

/// All the states of a method, from those that were kept.
fn unwind<D: AbstractDomain>(analysed: &Analysed<D>, kept: &Table<D::State>) -> Table<D::State> {
    let mut all = Table::new();
    let choose = |block, replayed| kept.get(&Position::new(block, 0)).cloned().unwrap_or(replayed);
    sweep(&analysed.executor, &analysed.solution.order, choose, |at, state| {
        _ = all.insert(at, state.clone())
    });
    all
}

/// Where the states of a store come from.
pub(crate) enum Source<'a, S> {
    /// The method was analysed for any caller, so its own executor replays it.
    Kept(&'a Table<S>),
    /// The replay has been made, in the contexts of a whole program.
    Replayed(Table<S>, Escaping<S>),
}

struct Store<'a, D: AbstractDomain> {
    analysed: &'a Analysed<'a, D>,
    run: &'a Run<'a>,
    visitor: Visitor<'a, D>,
    source: Source<'a, D::State>,
    unwound: OnceCell<Table<D::State>>,
    bottom: D::State,
}

/// Gives `read` the store of a method.
pub(crate) fn read<'a, D: AbstractDomain>(
    analysed: &'a Analysed<'a, D>,
    run: &'a Run<'a>,
    source: Source<'a, D::State>,
    read: &mut dyn FnMut(&StatementStore),
) {
    let (visitor, bottom) = (Visitor::new(analysed), D::State::bottom());
    read(&StatementStore(&Store {
        analysed,
        run,
        visitor,
        source,
        unwound: OnceCell::new(),
        bottom,
    }));
}

impl<D: AbstractDomain> Store<'_, D> {
    fn state(&self, at: Position) -> &D::State {
        let state = match &self.source {
            Source::Replayed(all, _) => all.get(&at),
            Source::Kept(kept) => kept
                .get(&at)
                .or_else(|| self.unwound.get_or_init(|| unwind(self.analysed, kept)).get(&at)),
        };
        state.unwrap_or(&self.bottom)
    }

    fn escaping(&self) -> Escaping<D::State> {
        if let Source::Replayed(_, errors) = &self.source {
            return errors.clone();
        }
        let (executor, mut errors) = (&self.analysed.executor, Vec::new());
        for at in StatementStore(self).positions() {
            let (mut state, mut handlers) = (self.state(at).clone(), executor.handlers(at.block));
            handlers.watch_escapes();
            match self.analysed.statement(at) {
                Some(_) => executor.step_at(at, &mut state, &mut handlers),
                None => executor.finish(at.block, state, &mut handlers, |_, _| {}),
            }
            errors.extend(handlers.escaped().map(|(class, state)| (Raise { class, at }, state)));
        }
        errors
    }
}

impl<D: AbstractDomain> Stored for Store<'_, D> {
    fn frame(&self) -> &Frame<'_> {
        &self.analysed.executor.frame
    }

    fn is_kept(&self, at: Position) -> bool {
        match self.source {
            Source::Kept(kept) => kept.contains_key(&at),
            Source::Replayed(..) => true,
        }
    }

    fn with_point(&self, at: Position, read: &mut dyn FnMut(&Point)) {
        self.visitor.with_point(at, self.state(at), read);
    }

    fn errors(&self, visit: &mut dyn FnMut(&[Raise], &Point)) {
        let mut groups: Vec<(Vec<Raise>, Option<D::State>)> = Vec::new();
        let mut known = rustc_hash::FxHashMap::default();
        for (raise, state) in self.escaping() {
            let key = (!self.run.smashes(raise.class)).then_some((raise.class, raise.at));
            let group = *known.entry(key).or_insert(groups.len());
            groups.resize_with(known.len(), Default::default);
            let (raises, joined) = &mut groups[group];
            raises.extend(Some(raise).filter(|raise| !raises.contains(raise)));
            self.analysed.executor.add(joined, state);
        }
        for (raises, state) in &groups {
            let at = raises[0].at;
            self.visitor.with_point(at, state.as_ref().unwrap_or(&self.bottom), |point| {
                visit(raises, point)
            });
        }
    }
}
