//! Non-interference, with levels that change from point to point (Hunt and Sands, 2006).
//!
//! Take two runs whose secret values alone differ. Where the context is public, both get to a point
//! equally often, and each public value there is the same in both. Integrity is the same with
//! untrusted values. A run that never ends, or ends in an error that nothing catches, only stops
//! early: that it does is not counted as a flow.
//!
//! A branch raises the context until its paths meet. It also raises at once all that any of those
//! paths may write, since a run reveals as much by the write that it skips. So the levels hold too
//! where the engine keeps paths apart.

use lisa_core::check::Point;
use lisa_core::domain::{Describer, Environment, Frame, Step, ValueDomain};
use lisa_core::ir::{Cond, Dispatch, Edge, Expr, Operand, Position, Raises, Stmt, Terminator, Var};
use lisa_core::lattice::{Lattice, Product};

use super::Security;
use super::influence::{Influence, Reach};
use super::labels::{self, Label};
use super::marks::Marks;

type State = Product<Environment<Security>, Influence>;

/// Whether secret or untrusted values may decide each value, by data or by control.
///
/// The annotations `HighConfidentiality`, `LowConfidentiality`, `HighIntegrity` and `LowIntegrity`
/// count on a parameter, on a field, and on a method for its result. A value from code or memory that
/// the analysis does not follow is secret and untrusted.
///
/// ```
/// use lisa_core::{LisaConfig, check::Point, domain::SimpleAbstractDomain, ir::Operand};
/// use lisa_domains::{AllocationSites, InferredTypes, NonInterference};
///
/// /// Whether printing a value here may tell a secret. A `SemanticCheck` would ask this.
/// fn leaks(point: &Point, printed: Operand) -> bool {
///     NonInterference::at(point, printed).is_secret() || NonInterference::context(point).is_secret()
/// }
///
/// let values = NonInterference::new().high_confidentiality(["Secret"]).low_confidentiality(["Public"]);
/// let config = LisaConfig::new().domain(SimpleAbstractDomain::new(AllocationSites, values, InferredTypes));
/// ```
#[derive(Clone, Debug)]
pub struct NonInterference {
    marks: Marks<Security>,
}

impl Default for NonInterference {
    fn default() -> Self {
        Self::new()
    }
}

impl NonInterference {
    /// The domain that knows its four annotations by their simple names, of any package.
    pub fn new() -> Self {
        let marks = Marks::new(&[
            ("LowConfidentiality", |level| Security { is_secret: false, ..level }),
            ("HighConfidentiality", |level| Security { is_secret: true, ..level }),
            ("HighIntegrity", |level| Security { is_untrusted: false, ..level }),
            ("LowIntegrity", |level| Security { is_untrusted: true, ..level }),
        ]);
        NonInterference { marks }
    }

    /// The simple or full names of the annotations for public values, in place of the default.
    pub fn low_confidentiality(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.marks.rename(0, names);
        self
    }

    /// The simple or full names of the annotations for secret values, in place of the default.
    pub fn high_confidentiality(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.marks.rename(1, names);
        self
    }

    /// The simple or full names of the annotations for trusted values, in place of the default.
    pub fn high_integrity(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.marks.rename(2, names);
        self
    }

    /// The simple or full names of the annotations for untrusted values, in place of the default.
    pub fn low_integrity(mut self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        self.marks.rename(3, names);
        self
    }

    /// The level of a value at a point. It is top in dead code, and if this domain does not run.
    /// To use even a literal reveals the [context](Self::context).
    pub fn at(point: &Point, operand: impl Into<Operand>) -> Security {
        let operand = operand.into();
        labels::cover(point.states::<State>().iter().map(|state| labels::of(&state.0, operand)))
    }

    /// The level of what decides whether execution gets to a point: from the start of a whole
    /// program, or else from that of the method. It is top where [`at`](Self::at) is for any value.
    pub fn context(point: &Point) -> Security {
        labels::cover(point.states::<State>().iter().map(|state| state.1.context()))
    }

    fn after(&self, frame: &Frame, Product(labels, influence): &mut State, stmt: &Stmt) {
        let dispatch = influence.on(Reach::Callee);
        influence.end(Reach::Callee);
        if let Stmt::Store(access, _) = *stmt {
            let level = labels::of_all(labels, access.operands()).combine(influence.context());
            influence.raise(Reach::of(access), level);
        }
        let Some(target) = stmt.target() else { return };
        let choice = match *stmt {
            Stmt::Load(_, access) => {
                labels::of_all(labels, access.operands()).combine(influence.on(Reach::of(access)))
            }
            Stmt::Call(_) => dispatch,
            _ => Security::LITERAL,
        };
        let level = labels::result(frame, labels, stmt, target).combine(choice);
        let mut level = self.marks.result(frame, stmt, level);
        // A field that is read only to be shown is not assigned by the code here.
        if frame.cell(target).is_none() {
            level.join(&influence.context());
        }
        labels.set(target, level);
    }
}

/// Notes that a value of `level` decides how execution goes on from a position.
fn fork(frame: &Frame, Product(labels, influence): &mut State, at: Position, level: Security) {
    let (cfg, context) = (frame.body().cfg(), influence.context());
    if level != Security::LITERAL {
        influence.raise(frame.region_end(at.block).map_or(Reach::Method, Reach::Until), level);
    }
    // What has raised the context that far encloses this region, and has dealt with its writes.
    if level.leq(&context) {
        return;
    }
    let later = frame.region(at.block).into_iter().flat_map(|block| &cfg[block].statements);
    for statement in cfg[at.block].statements[at.index..].iter().chain(later) {
        match statement.stmt {
            Stmt::Store(access, _) => _ = influence.raise(Reach::of(access), level),
            Stmt::Call(_) => _ = influence.raise(Reach::Memory, level),
            _ => {}
        }
        if let Some(target) = statement.stmt.target() {
            labels.set(target, labels.get(target).combine(level));
        }
    }
}

fn before(frame: &Frame, state: &mut State, at: Position, stmt: &Stmt) {
    // What decides whether it raises an error, other than a failure of the runtime itself.
    let failure = match stmt {
        Stmt::Guard(guard) if guard.raises != Raises::Nothing || guard.callee.is_some() => {
            labels::of_all(&state.0, guard.conds.iter().flat_map(Cond::operands))
        }
        Stmt::Call(_) => Security::top(),
        _ => Security::LITERAL,
    };
    if frame.body().cfg().outgoing(at.block).any(|edge| edge.kind.is_error()) {
        fork(frame, state, at, failure);
    }
    let Product(labels, influence) = state;
    labels::prepare(labels, stmt);
    let Stmt::Call(call) = stmt else { return };
    let dispatch = match call.dispatch {
        Dispatch::Virtual if call.targets.len() != 1 => {
            labels::of_all(labels, call.arguments.first().copied())
        }
        // Any call that was made in only one of the runs may have started the initialiser.
        Dispatch::Once => influence.on(Reach::Memory),
        _ => return,
    };
    influence.raise(Reach::Callee, dispatch);
    influence.raise(Reach::Memory, dispatch);
}

fn follow(frame: &Frame, state: &mut State, edge: Edge) {
    let block = &frame.body().cfg()[edge.from];
    let level = match block.end {
        Terminator::Branch(cond) if !edge.kind.is_error() => {
            labels::of_all(&state.0, cond.operands())
        }
        Terminator::Throw(error) => labels::of(&state.0, error),
        _ => Security::LITERAL,
    };
    fork(frame, state, Position::new(edge.from, block.statements.len()), level);
    state.1.end(Reach::Callee);
    state.1.end(Reach::Until(edge.to));
}

impl ValueDomain for NonInterference {
    type State = State;

    fn assign(&self, _: &Frame, state: &mut State, target: Var, value: &Expr) {
        labels::assign(&mut state.0, target, value);
    }

    fn assume(&self, _: &Frame, _: &mut State, _: &Cond) {}

    fn retain(&self, state: &mut State, keep: &dyn Fn(Var) -> bool) {
        state.0.retain(keep);
    }

    fn forget(&self, state: &mut State, name: Var) {
        state.0.forget(name);
    }

    fn expand(&self, _: &Frame, state: &mut State, target: Var, summary: Var) {
        labels::assign(&mut state.0, target, &Expr::Use(summary.into()));
    }

    fn show(&self, _: &Frame, state: &State, out: &mut Describer) {
        labels::show(&state.0, out);
        if state.1.context() != Security::LITERAL {
            out.note(format!("the context is {}", state.1.context()));
        }
    }

    fn observe(&self, frame: &Frame, state: &mut State, step: Step) {
        match step {
            Step::Start => state.1 = Influence::default(),
            Step::Enter => {
                state.1.enter();
                self.marks.enter(frame, &mut state.0);
            }
            Step::Before(at, stmt) => before(frame, state, at, stmt),
            Step::After(stmt) => self.after(frame, state, stmt),
            Step::Edge(edge) => follow(frame, state, edge),
            Step::Exit(Some(outcome)) => {
                state.0.set(outcome, state.0.get(outcome).combine(state.1.context()));
                self.marks.exit(frame, &mut state.0, outcome);
            }
            _ => {}
        }
    }

    fn leave(&self, state: &mut State, exit: &State) {
        state.1.leave(&exit.1);
    }
}

#[cfg(test)]
mod tests {
    use lisa_core::domain::AnyValueDomain;

    use super::*;

    #[test]
    fn obeys_the_laws() {
        lisa_core::laws::check_value_domain(&AnyValueDomain::new(NonInterference::new()), 1, 30);
    }
}
