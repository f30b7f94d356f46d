//! Runs a dataflow analysis on the engine. Going backward is going forward on the reversed graph.

use std::any::Any;
use std::sync::Arc;

use super::{DataflowAnalysis, Direction};
use crate::domain::{Describer, Frame};
use crate::facts::Facts;
use crate::fixpoint::{Fixpoint, Flow, Solution};
use crate::ir::{Block, BlockId, Cfg, Edge, EdgeKind, Position, Terminator, Var};
use crate::lattice::{Lattice, Thresholds};

/// What a block is sent along its normal edges, and going backward, from its handlers.
#[derive(Clone, Debug)]
struct Sent<S>([S; 2]);

impl<S: Lattice> Sent<S> {
    fn along(kind: EdgeKind, state: S) -> Self {
        Sent(if kind.is_error() { [S::bottom(), state] } else { [state, S::bottom()] })
    }

    fn both(&mut self, other: &Self, with: impl Fn(&mut S, &S) -> bool) -> bool {
        with(&mut self.0[0], &other.0[0]) | with(&mut self.0[1], &other.0[1])
    }
}

impl<S: Lattice> Lattice for Sent<S> {
    fn top() -> Self {
        Sent([S::top(), S::top()])
    }

    fn bottom() -> Self {
        Sent([S::bottom(), S::bottom()])
    }

    fn leq(&self, other: &Self) -> bool {
        self.0[0].leq(&other.0[0]) && self.0[1].leq(&other.0[1])
    }

    fn join(&mut self, other: &Self) -> bool {
        self.both(other, S::join)
    }

    fn widen(&mut self, other: &Self, thresholds: &Thresholds) -> bool {
        self.both(other, |own, other| own.widen(other, thresholds))
    }

    fn narrow(&mut self, other: &Self) -> bool {
        self.both(other, S::narrow)
    }
}

struct Transfer<'a, A> {
    analysis: &'a A,
    frame: &'a Frame<'a>,
}

impl<A: DataflowAnalysis> Transfer<'_, A> {
    fn cfg(&self) -> &Cfg {
        self.frame.body().cfg()
    }

    fn cross(&self, edge: Edge, mut state: A::State) -> A::State {
        match (self.cfg()[edge.from].end, edge.kind) {
            (Terminator::Branch(cond), EdgeKind::True) => {
                self.analysis.edge(self.frame, &mut state, &cond)
            }
            (Terminator::Branch(cond), EdgeKind::False) => {
                self.analysis.edge(self.frame, &mut state, &!cond)
            }
            _ => {}
        }
        state
    }

    fn step(&self, block: &Block, index: usize, state: &mut A::State) {
        match block.statements.get(index) {
            Some(statement) => self.analysis.statement(self.frame, state, statement),
            None => self.analysis.end(self.frame, state, &block.end, block.end_at),
        }
    }

    /// Takes a state through a block, and visits the one before each statement and the end.
    fn forward(
        &self,
        id: BlockId,
        mut state: A::State,
        mut visit: impl FnMut(usize, &A::State),
    ) -> A::State {
        let block = &self.cfg()[id];
        for index in 0..=block.statements.len() {
            visit(index, &state);
            self.step(block, index, &mut state);
        }
        state
    }

    /// As `forward`, from the end.
    fn backward(
        &self,
        id: BlockId,
        sent: Sent<A::State>,
        mut visit: impl FnMut(usize, &A::State),
    ) -> A::State {
        let (block, Sent([mut state, mut raised])) = (&self.cfg()[id], sent);
        if self.cfg().handlers(id).iter().all(|(_, catches)| catches.is_some()) {
            raised.join(&self.analysis.without_return(self.frame));
        }
        for index in (0..=block.statements.len()).rev() {
            if index == block.statements.len() && matches!(block.end, Terminator::Throw(_)) {
                state.join(&raised);
            }
            self.step(block, index, &mut state);
            if may_raise(block, index) {
                state.join(&raised);
            }
            visit(index, &state);
        }
        state
    }
}

fn may_raise(block: &Block, index: usize) -> bool {
    block
        .statements
        .get(index)
        .map_or(block.end.may_raise(), |statement| statement.stmt.may_raise())
}

struct Forward<'a, A>(&'a Transfer<'a, A>);

impl<A: DataflowAnalysis> Flow for Forward<'_, A> {
    type State = A::State;

    fn run(&self, id: BlockId, state: A::State, leave: &mut dyn FnMut(BlockId, A::State)) {
        let (cfg, mut raised) = (self.0.cfg(), None);
        let has_handler = cfg.outgoing(id).any(|edge| edge.kind.is_error());
        let state = self.0.forward(id, state, |index, state| {
            if has_handler && may_raise(&cfg[id], index) {
                self.add(&mut raised, state.clone());
            }
        });
        for edge in cfg.outgoing(id) {
            let sent = if edge.kind.is_error() {
                raised.clone()
            } else {
                Some(self.0.cross(edge, state.clone()))
            };
            sent.into_iter().for_each(|state| leave(edge.to, state));
        }
    }
}

struct Backward<'a, A> {
    transfer: &'a Transfer<'a, A>,
    reversed: Cfg,
}

impl<A: DataflowAnalysis> Flow for Backward<'_, A> {
    type State = Sent<A::State>;

    fn run(&self, id: BlockId, sent: Self::State, leave: &mut dyn FnMut(BlockId, Self::State)) {
        let (Transfer { analysis, frame }, cfg) = (self.transfer, self.transfer.cfg());
        if id == self.reversed.entry() {
            for last in self.reversed.followers(id) {
                let state = match cfg[last].end {
                    Terminator::Return(_) => analysis.boundary(frame),
                    _ => analysis.without_return(frame),
                };
                leave(last, Sent::along(EdgeKind::Sequential, state));
            }
            return;
        }
        let state = self.transfer.backward(id, sent, |_, _| {});
        for edge in cfg.incoming(id) {
            leave(edge.from, Sent::along(edge.kind, self.transfer.cross(edge, state.clone())));
        }
    }
}

/// The state of an analysis at each position of one method.
struct States<A: DataflowAnalysis> {
    analysis: Arc<A>,
    /// By block and index. A block that is not reached has none.
    states: Vec<Vec<A::State>>,
    bottom: A::State,
}

/// [`States`] with their type hidden.
pub(super) trait Solved {
    fn state(&self, at: Position) -> &dyn Any;
    fn describe(&self, frame: &Frame, at: Position, var: Var, facts: &mut Facts);
    fn show(&self, frame: &Frame, at: Position, out: &mut Describer);
}

impl<A: DataflowAnalysis> States<A> {
    fn at(&self, at: Position) -> Option<&A::State> {
        self.states[at.block.index()].get(at.index)
    }
}

impl<A: DataflowAnalysis> Solved for States<A> {
    fn state(&self, at: Position) -> &dyn Any {
        self.at(at).unwrap_or(&self.bottom)
    }

    fn describe(&self, frame: &Frame, at: Position, var: Var, facts: &mut Facts) {
        self.at(at).into_iter().for_each(|state| self.analysis.describe(frame, state, var, facts));
    }

    fn show(&self, frame: &Frame, at: Position, out: &mut Describer) {
        self.at(at).into_iter().for_each(|state| self.analysis.show(frame, state, out));
    }
}

/// The states of an analysis in one method, and whether it ran over its budget.
pub(super) fn solve<A: DataflowAnalysis>(
    analysis: &Arc<A>,
    frame: &Frame,
    fixpoint: &Fixpoint,
) -> (Box<dyn Solved>, bool) {
    let (transfer, cfg) = (Transfer { analysis: &**analysis, frame }, frame.body().cfg());
    let mut states = vec![Vec::new(); cfg.block_bound()];
    let is_degraded = match analysis.direction() {
        Direction::Forward => {
            let solution = fixpoint.solve(cfg, &Forward(&transfer), analysis.boundary(frame));
            for (block, entry) in reached(cfg, &solution) {
                transfer
                    .forward(block, entry, |_, state| states[block.index()].push(state.clone()));
            }
            solution.is_degraded
        }
        Direction::Backward => {
            let flow = Backward { transfer: &transfer, reversed: cfg.reversed() };
            let solution = fixpoint.solve(&flow.reversed, &flow, Sent::bottom());
            for (block, sent) in reached(cfg, &solution) {
                transfer
                    .backward(block, sent, |_, state| states[block.index()].push(state.clone()));
                states[block.index()].reverse();
            }
            solution.is_degraded
        }
    };
    (
        Box::new(States { analysis: analysis.clone(), states, bottom: A::State::bottom() }),
        is_degraded,
    )
}

fn reached<'a, S: Clone>(
    cfg: &'a Cfg,
    solution: &'a Solution<S>,
) -> impl Iterator<Item = (BlockId, S)> {
    cfg.blocks().filter_map(|block| Some((block, solution.at(block)?.clone())))
}
