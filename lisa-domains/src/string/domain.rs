//! The value domain that keeps an element of a string lattice for each name.

use std::marker::PhantomData;

use lisa_automata::java;
use lisa_core::Answer;
use lisa_core::domain::{Constraints, Describer, Environment, Frame, ValueDomain};
use lisa_core::facts::{Facts, Nullness, Range, Text};
use lisa_core::ir::{Cmp, Cond, Const, Expr, Operand, Var};
use lisa_core::lattice::Lattice;
use lisa_core::program::Kind;

use super::conditions::{self, Patterns};
use super::operations::{self, Argument, Outcome};
use super::value::Besides;
use super::{StringLattice, StringValue, language};

/// Tells what each string can be, as an element of `L`. The default lattice is the cheap one.
///
/// ```
/// use lisa_core::domain::{Reduced, SimpleAbstractDomain};
/// use lisa_domains::{AllocationSites, Bounds, InferredTypes, Strings, Tarsis};
///
/// let values = Reduced::new(Bounds, Strings::<Tarsis>::new());
/// let domain = SimpleAbstractDomain::new(AllocationSites, values, InferredTypes);
/// ```
#[derive(Clone, Debug)]
pub struct Strings<L = Text> {
    patterns: Patterns,
    lattice: PhantomData<fn() -> L>,
}

type State<L> = Environment<StringValue<L>>;

impl<L: StringLattice> Strings<L> {
    /// The domain.
    pub fn new() -> Self {
        Strings { patterns: Patterns::default(), lattice: PhantomData }
    }
}

impl<L: StringLattice> Default for Strings<L> {
    fn default() -> Self {
        Self::new()
    }
}

pub(super) fn evaluate<L: StringLattice>(
    frame: &Frame,
    state: &State<L>,
    operand: Operand,
) -> StringValue<L> {
    match operand {
        Operand::Var(name) => state.get(name),
        Operand::Const(Const::Null) => StringValue::null(),
        Operand::Const(Const::String(id)) => StringValue::string(L::word(frame.program().word(id))),
        Operand::Const(_) => StringValue::top(),
    }
}

/// Adds what other domains know to a value, and says whether that was news.
fn learn<L: StringLattice>(frame: &Frame, value: &mut StringValue<L>, facts: &Facts) -> bool {
    if facts.nullness == Nullness::Null {
        return value.meet(&StringValue::null());
    }
    let string = frame.program().hierarchy().string_type();
    let is_string =
        facts.types.bounds().is_some_and(|all| all.iter().all(|b| Some(b.ty) == string));
    let besides = match (is_string || value.besides <= Besides::Null, facts.nullness) {
        (true, Nullness::NotNull) => Besides::Nothing,
        (true, _) => Besides::Null,
        (false, _) => Besides::Anything,
    };
    let is_news = !facts.text.is_top() && !value.text.summary().leq(&facts.text);
    let changed = is_news && value.text.meet(&L::of_summary(&facts.text));
    let is_lower = besides < value.besides && !value.is_top();
    if is_lower {
        value.besides = besides;
    }
    changed || is_lower
}

/// Keeps the strings of a name whose length is in a range, as far as that is cheap.
fn limit_length<L: StringLattice>(state: &mut State<L>, name: Var, limit: impl Fn(Range) -> Range) {
    if let Some(value) = state.known(name).filter(|value| !value.text.is_bottom())
        && let Some(text) = operations::with_lengths(&value.text, limit(value.text.lengths()))
    {
        state.set(name, StringValue::new(text, value.besides));
    }
}

fn is_known<L: StringLattice>(state: &State<L>, operand: Operand) -> bool {
    match operand {
        Operand::Var(name) => state.known(name).is_some(),
        Operand::Const(constant) => matches!(constant, Const::String(_)),
    }
}

fn put<L: StringLattice>(state: &mut State<L>, operand: Operand, value: StringValue<L>) {
    match operand {
        Operand::Var(name) => state.set(name, value),
        Operand::Const(_) if value.is_bottom() => *state = State::bottom(),
        Operand::Const(_) => {}
    }
}

impl<L: StringLattice> ValueDomain for Strings<L> {
    type State = State<L>;

    fn assign(&self, frame: &Frame, state: &mut State<L>, target: Var, value: &Expr) {
        match *value {
            Expr::Use(operand) => state.set(target, evaluate(frame, state, operand)),
            Expr::Intrinsic(op, ref operands) if op.is_textual() => {
                let mut known = Constraints::new(operands.iter().map(|&operand| match operand {
                    Operand::Const(constant) => Facts::constant(frame.program(), constant),
                    Operand::Var(_) => Facts::unknown(),
                }));
                self.assign_text(frame, state, target, value, &mut known);
            }
            _ => state.forget(target),
        }
    }

    fn assign_text(
        &self,
        frame: &Frame,
        state: &mut State<L>,
        target: Var,
        value: &Expr,
        known: &mut Constraints,
    ) {
        let Expr::Intrinsic(op, ref operands) = *value else { return state.forget(target) };
        let argument = |(&operand, facts): (&Operand, &Facts)| match frame.kind_of(operand) {
            Kind::Ref => {
                let mut value = evaluate(frame, state, operand);
                learn(frame, &mut value, facts);
                let text = operations::with_lengths(&value.text, facts.length);
                let besides = match facts.nullness {
                    Nullness::NotNull if value.besides == Besides::Null => Besides::Nothing,
                    _ => value.besides,
                };
                let text = text.unwrap_or(value.text);
                let mut summary = text.summary();
                summary.meet(&facts.text);
                Argument::Reference(StringValue::new(text, besides), summary)
            }
            kind if kind.is_integer() => Argument::Integer(facts.range.intersection(kind.range())),
            _ => Argument::Float,
        };
        let arguments: Vec<_> = operands.iter().zip(&known.operands).map(argument).collect();
        match operations::apply(op, &arguments, known) {
            Outcome::Text(text) => {
                if !text.is_top() && !text.is_bottom() {
                    known.result.length.meet(&text.lengths());
                    known.result.text.meet(&text.summary());
                }
                state.set(target, StringValue::string(text));
            }
            Outcome::Integer(range) if range.is_bottom() => *state = State::bottom(),
            Outcome::Integer(range) => _ = known.result.range.meet(&range),
        }
    }

    fn assume(&self, frame: &Frame, state: &mut State<L>, cond: &Cond) {
        match *cond {
            Cond::Text(test, left, right, outcome) => {
                let mut pair = [left, right].map(|operand| evaluate(frame, state, operand));
                let literals = [left, right].map(|operand| match operand {
                    Operand::Const(constant) => Facts::constant(frame.program(), constant).text,
                    Operand::Var(_) => Text::top(),
                });
                conditions::assume(&self.patterns, test, &mut pair, &literals, outcome);
                let [subject, other] = pair;
                if right != left {
                    put(state, right, other);
                }
                put(state, left, subject);
            }
            Cond::Compare(op, Kind::Ref, left, right)
                if is_known(state, left) || is_known(state, right) =>
            {
                for (subject, other) in [(left, right), (right, left)] {
                    let mut value = evaluate(frame, state, subject);
                    let other = evaluate(frame, state, other);
                    let is_null = other.besides == Besides::Null && other.text.is_bottom();
                    if op == Cmp::Eq && value.meet(&other) {
                        put(state, subject, value);
                    } else if op == Cmp::Ne && is_null && value.besides == Besides::Null {
                        put(state, subject, StringValue::string(value.text));
                    }
                }
            }
            Cond::Compare(op, Kind::Int, left, right) => {
                for (op, length, bound) in [(op, left, right), (op.swapped(), right, left)] {
                    if let Some(length) = length.var().filter(|name| name.is_length())
                        && let Some(bound) = bound.as_integer().map(Range::exactly)
                    {
                        limit_length(state, length.owner(), |all| all.such_that(op, bound));
                    }
                }
            }
            _ => {}
        }
    }

    fn satisfies(&self, frame: &Frame, state: &State<L>, cond: &Cond) -> Answer {
        let is_of_interest = match *cond {
            Cond::Text(..) => true,
            Cond::Compare(..) => cond.vars().any(|name| state.known(name.owner()).is_some()),
            _ => false,
        };
        let refutes = |cond: Cond| {
            let mut state = state.clone();
            self.assume(frame, &mut state, &cond);
            state.is_bottom()
        };
        match is_of_interest {
            true if refutes(!*cond) => Answer::Yes,
            true if refutes(*cond) => Answer::No,
            _ => Answer::Unknown,
        }
    }

    fn retain(&self, state: &mut State<L>, keep: &dyn Fn(Var) -> bool) {
        state.retain(keep);
    }

    fn observes(&self) -> bool {
        false
    }

    fn forget(&self, state: &mut State<L>, name: Var) {
        state.forget(name);
    }

    fn describe(&self, _: &Frame, state: &State<L>, name: Var, facts: &mut Facts) {
        let Some(value) = state.known(name.owner()) else { return };
        if !name.is_length() {
            facts.text.meet(&value.text.summary());
        }
        match value.besides {
            Besides::Nothing if name.is_length() => facts.range.meet(&value.text.lengths()),
            Besides::Nothing => facts.nullness.meet(&Nullness::NotNull),
            Besides::Null if !name.is_length() && value.text.is_bottom() => {
                facts.nullness.meet(&Nullness::Null)
            }
            _ => false,
        };
    }

    fn refine(&self, frame: &Frame, state: &mut State<L>, name: Var, facts: &Facts) {
        if name.is_length() {
            return limit_length(state, name.owner(), |all| all.intersection(facts.range));
        }
        if !facts.text.is_top() || facts.nullness == Nullness::Null || state.known(name).is_some() {
            let mut value = state.get(name);
            if learn(frame, &mut value, facts) {
                state.set(name, value);
            }
        }
    }

    fn show(&self, _: &Frame, state: &State<L>, out: &mut Describer) {
        for name in out.names() {
            let Some(value) = state.known(name).filter(|value| !value.text.is_bottom()) else {
                continue;
            };
            let summary = value.text.summary();
            let text = match summary.words() {
                Some(words) => {
                    words.iter().map(|w| java::quote(w)).collect::<Vec<_>>().join(" or ")
                }
                None if L::FITS_SUMMARY => format!("matches {}", language::print_ends(&summary)),
                None => language::describe(&value.text.language()),
            };
            let proviso = if value.besides == Besides::Anything { "if a string, " } else { "" };
            out.value(name, format!("{proviso}{text}"));
        }
    }

    fn expand(&self, _: &Frame, state: &mut State<L>, target: Var, summary: Var) {
        state.set(target, state.get(summary));
    }
}
