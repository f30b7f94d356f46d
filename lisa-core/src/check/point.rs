//! What a semantic check sees: one point of a method, and the state there, whatever the domain.

use std::any::Any;
use std::borrow::Cow;
use std::cell::OnceCell;

use super::evidence::{Evidence, Seed};
use super::{Findings, SemanticCheck};
use crate::Answer;
use crate::domain::{AbstractDomain, Description, Frame};
use crate::execution::{Analysed, Position};
use crate::facts::Facts;
use crate::ir::{Block, Call, Cond, GuardKind, Location, Operand, Stmt, Syntax, Terminator, Var};
use crate::lattice::Lattice;
use crate::program::{MethodId, Program};
use crate::report::{Level, Place, TraceStep};
use crate::summary::{Requirement, Summary};

/// Whether execution gets to a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reachability {
    /// It never does.
    Unreachable,
    /// It may.
    Possible,
    /// Every run of the whole program does, and in this state, unless the runtime itself fails.
    Certain,
}

/// A state with its domain's type hidden.
trait View {
    fn reachability(&self) -> Reachability;
    fn holds(&self, conds: &[Cond]) -> Answer;
    fn facts(&self, operand: Operand) -> Facts;
    fn parts(&self) -> Vec<&dyn Any>;
    fn each_part(&self, visit: &mut dyn FnMut(&dyn Any));
    fn describe(&self) -> Description;
    fn describe_value(&self, var: Var) -> Vec<String>;
    fn requirements(&self, call: &Call, kind: GuardKind) -> Vec<Requirement>;
    fn evidence(&self, conds: &[Cond], found: &mut dyn FnMut(&Point, TraceStep));
}

/// A point just before a statement or the end of a block, with the stable state there.
pub struct Point<'a> {
    frame: &'a Frame<'a>,
    syntax: &'a Syntax<'a>,
    block: &'a Block,
    at: Position,
    view: &'a dyn View,
}

impl<'a> Point<'a> {
    /// The program.
    pub fn program(&self) -> &'a Program {
        self.frame.program()
    }

    /// The method.
    pub fn method(&self) -> MethodId {
        self.frame.method()
    }

    /// Where in the method's graph it is.
    pub fn position(&self) -> Position {
        self.at
    }

    /// The statement that comes next, unless this is the end of a block.
    #[inline]
    pub fn statement(&self) -> Option<&'a Stmt> {
        self.block.statements.get(self.at.index).map(|statement| &statement.stmt)
    }

    /// How the block ends, if this is its end.
    pub fn terminator(&self) -> Option<&'a Terminator> {
        (self.at.index == self.block.statements.len()).then_some(&self.block.end)
    }

    /// Where the code that comes next came from.
    pub fn location(&self) -> Location {
        self.block.statements.get(self.at.index).map_or(self.block.end_at, |statement| statement.at)
    }

    /// The highest level for a failure here, which is lower where a handler expects it.
    #[doc(hidden)]
    pub fn ceiling(&self, kind: GuardKind) -> Level {
        self.frame.ceiling(self.at.block, kind)
    }

    /// Whether execution may get here.
    pub fn is_reachable(&self) -> bool {
        self.reachability() != Reachability::Unreachable
    }

    /// Whether execution gets here.
    pub fn reachability(&self) -> Reachability {
        self.view.reachability()
    }

    /// Whether all of `conds` hold whenever execution gets here. In dead code they do.
    pub fn satisfies(&self, conds: &[Cond]) -> Answer {
        self.view.holds(conds)
    }

    /// What is known of a value here.
    pub fn facts(&self, operand: impl Into<Operand>) -> Facts {
        self.view.facts(operand.into())
    }

    /// What is known here, in the names of the source.
    pub fn describe(&self) -> Description {
        self.view.describe()
    }

    /// What each domain says of one variable, which need have no name in the source.
    pub fn describe_value(&self, var: Var) -> Vec<String> {
        self.view.describe_value(var)
    }

    /// The state, one of its parts, or that of a dataflow analysis, if one of them is an `S`.
    pub fn state<S: Any>(&self) -> Option<&S> {
        self.view.parts().into_iter().find_map(|part| part.downcast_ref())
    }

    /// Each `S` among the states of the domains, however deep in a product. Under a combinator there
    /// is one for each of its members, and only what they all say holds here. Dead code has none.
    pub fn states<S: Any + Clone>(&self) -> Vec<S> {
        let mut states = Vec::new();
        self.view.each_part(&mut |part| states.extend(part.downcast_ref::<S>().cloned()));
        states
    }

    /// A value as the source would write it.
    pub fn text(&self, operand: impl Into<Operand>) -> String {
        self.syntax.operand(operand.into(), self.location().offset)
    }

    /// A condition as the source would write it.
    pub fn cond_text(&self, cond: &Cond) -> String {
        self.syntax.cond(cond, self.location().offset)
    }

    /// If a call comes next, the guards of one kind that it will meet, in terms of its arguments.
    #[doc(hidden)]
    pub fn requirements(&self, kind: GuardKind) -> Vec<Requirement> {
        match self.statement() {
            Some(Stmt::Call(call)) => self.view.requirements(call, kind),
            _ => Vec::new(),
        }
    }

    /// Looks for evidence that `conds` fail here: a value that the code itself wrote or tested for,
    /// and a path on which it arrives and breaks them.
    ///
    /// Gives where the value came from, and what `read` makes of this point on that path. Evidence
    /// ranks and explains; finding none proves nothing.
    #[doc(hidden)]
    pub fn evidence<R>(
        &self,
        conds: &[Cond],
        read: impl Fn(&Point) -> R,
    ) -> Option<(TraceStep, R)> {
        let mut result = None;
        self.view.evidence(conds, &mut |failing, origin| result = Some((origin, read(failing))));
        result
    }
}

/// Shows the points of one analysed method to checks.
pub(crate) struct Visitor<'a, D: AbstractDomain> {
    method: &'a Analysed<'a, D>,
    syntax: Syntax<'a>,
    evidence: Evidence<'a, D>,
    /// Whether every run of the program gets to the point that is shown.
    pub(crate) is_sure: std::cell::Cell<bool>,
}

impl<'a, D: AbstractDomain> Visitor<'a, D> {
    pub(crate) fn new(method: &'a Analysed<'a, D>) -> Self {
        let frame = &method.executor.frame;
        let syntax = Syntax::new(frame.program(), frame.method(), frame.body(), true);
        Visitor { method, syntax, evidence: Evidence::new(method), is_sure: false.into() }
    }

    pub(crate) fn visit(
        &self,
        at: Position,
        state: &D::State,
        checks: &[Box<dyn SemanticCheck>],
        findings: &mut Findings,
    ) {
        self.with_point(at, state, |point| checks.iter().for_each(|c| c.visit(point, findings)));
    }

    pub(crate) fn with_point(&self, at: Position, state: &D::State, read: impl FnOnce(&Point)) {
        let frame = &self.method.executor.frame;
        let view = StateView { visitor: self, at, state, summary: OnceCell::new() };
        let block = &frame.body().cfg()[at.block];
        read(&Point { frame, syntax: &self.syntax, block, at, view: &view });
    }
}

struct StateView<'v, 'a, D: AbstractDomain> {
    visitor: &'v Visitor<'a, D>,
    at: Position,
    state: &'v D::State,
    /// That of the call that comes next, which each rule asks for.
    summary: OnceCell<Cow<'a, Summary>>,
}

impl<D: AbstractDomain> View for StateView<'_, '_, D> {
    fn reachability(&self) -> Reachability {
        match (self.state.is_bottom(), self.visitor.is_sure.get()) {
            (true, _) => Reachability::Unreachable,
            (_, true) => Reachability::Certain,
            _ => Reachability::Possible,
        }
    }

    fn holds(&self, conds: &[Cond]) -> Answer {
        let Analysed { executor, dataflows, .. } = self.visitor.method;
        let answer = executor.holds(self.state, conds);
        if answer != Answer::Unknown || dataflows.is_empty() {
            return answer;
        }
        let each = |&cond: &Cond| {
            executor.holds(self.state, &[cond]).or_else(|| match cond {
                Cond::Compare(op, kind, left, right) if kind.is_integer() => {
                    self.facts(left).range.compare(op, self.facts(right).range)
                }
                _ => Answer::Unknown,
            })
        };
        let answers = conds.iter().map(each);
        if answers.clone().any(|answer| answer == Answer::No) {
            Answer::No
        } else {
            Answer::unanimous(answers)
        }
    }

    fn facts(&self, operand: Operand) -> Facts {
        let Analysed { executor, dataflows, .. } = self.visitor.method;
        let mut facts = executor.facts(self.state, operand);
        operand.var().inspect(|&var| dataflows.describe(&executor.frame, self.at, var, &mut facts));
        facts
    }

    fn describe(&self) -> Description {
        let Analysed { executor, dataflows, .. } = self.visitor.method;
        crate::states::describe(executor, Some(dataflows), self.at, self.state)
    }

    fn describe_value(&self, var: Var) -> Vec<String> {
        crate::states::describe_value(&self.visitor.method.executor, self.at, self.state, var)
    }

    fn parts(&self) -> Vec<&dyn Any> {
        let mut parts = self.visitor.method.executor.domain.parts(self.state);
        parts.push(self.state);
        parts.extend(self.visitor.method.dataflows.states(self.at));
        parts
    }

    fn each_part(&self, visit: &mut dyn FnMut(&dyn Any)) {
        if !self.state.is_bottom() {
            self.visitor.method.executor.domain.each_part(self.state, visit);
        }
    }

    fn requirements(&self, call: &Call, kind: GuardKind) -> Vec<Requirement> {
        // With several targets, the call may run one that has no such guard.
        if call.targets.len() != 1 {
            return Vec::new();
        }
        let summary =
            self.summary.get_or_init(|| self.visitor.method.executor.callees.summary(call));
        if summary.requires.is_empty() {
            return Vec::new();
        }
        let here = |needed: &Requirement| Requirement {
            conds: needed.conds.iter().filter_map(|c| c.instantiate(&call.arguments)).collect(),
            ..*needed
        };
        summary.requires.iter().filter(|needed| needed.kind == kind).map(here).collect()
    }

    fn evidence(&self, conds: &[Cond], found: &mut dyn FnMut(&Point, TraceStep)) {
        let Visitor { method, syntax, evidence, .. } = self.visitor;
        if let Some((seed, failing)) = evidence.find(self.at, self.state, conds) {
            let frame = &method.executor.frame;
            let null_return =
                if let Seed::Returned(at) = seed { evidence.null_return(at) } else { None };
            let (method, (at, message)) = match null_return {
                Some(null) => (null.method, (null.at, "null is returned here".into())),
                None => (frame.method(), seed.describe(frame.body(), syntax)),
            };
            let origin = TraceStep::new(Place::new(frame.program(), method, at), message);
            self.visitor.with_point(self.at, &failing, |point| found(point, origin));
        }
    }
}
