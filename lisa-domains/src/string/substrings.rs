//! Substring relations (after Arceri, Olliaro, Cortesi and Ferrara, 2022): which strings are parts of
//! which, without knowing their characters.
//!
//! That a name has a part means: if the name is a string, so is the part, and it occurs there in
//! each of the places given. This is transitive, and a relation is closed when it is added.

use std::collections::BTreeMap;
use std::sync::Arc;

use lisa_automata::java;
use lisa_core::Answer;
use lisa_core::domain::{Constraints, Describer, Environment, Frame, ValueDomain};
use lisa_core::facts::{Facts, Nullness, Word};
use lisa_core::ir::{Cond, Const, Expr, Intrinsic, Operand, TextOp, TextTest, Var};
use lisa_core::lattice::{Lattice, Product, Thresholds};
use lisa_core::program::Kind;

use super::{StringLattice, StringSet, StringValue, Strings, concrete};

/// A set of the places below. Each includes those that it implies.
type Places = u8;
const SOMEWHERE: Places = 0b0001;
const START: Places = 0b0011;
const END: Places = 0b0101;
const WHOLE: Places = 0b1111;

/// The tests that a part in some places makes a string pass, the strongest first.
const TESTS: [(TextTest, Places); 4] = [
    (TextTest::Equals, WHOLE),
    (TextTest::StartsWith, START),
    (TextTest::EndsWith, END),
    (TextTest::Contains, SOMEWHERE),
];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Name(Var),
    Word(Word),
}

/// The known parts of one string. The more it has, the lower it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(unnameable_types, reason = "it is a private part of a state")]
pub struct Parts(Option<Arc<BTreeMap<Part, Places>>>);

impl Parts {
    fn of(parts: impl IntoIterator<Item = (Part, Places)>) -> Parts {
        let mut all = BTreeMap::new();
        parts.into_iter().for_each(|(part, places)| *all.entry(part).or_default() |= places);
        Parts(Some(all.into()))
    }

    fn iter(&self) -> impl Iterator<Item = (Part, Places)> {
        self.0.iter().flat_map(|all| all.iter()).map(|(part, places)| (part.clone(), *places))
    }

    fn places(&self, part: &Part) -> Places {
        self.0.as_ref().map_or(WHOLE, |all| all.get(part).copied().unwrap_or(0))
    }

    fn change_to(&mut self, new: Parts) -> bool {
        std::mem::replace(self, new) != *self
    }
}

impl Lattice for Parts {
    fn top() -> Self {
        Parts::of([])
    }

    fn bottom() -> Self {
        Parts(None)
    }

    fn is_top(&self) -> bool {
        self.0.as_ref().is_some_and(|all| all.is_empty())
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        let is_known = |(part, places)| self.places(&part) & places == places;
        self.is_bottom() || !other.is_bottom() && other.iter().all(is_known)
    }

    fn join(&mut self, other: &Self) -> bool {
        let shared = self.iter().map(|(part, places)| (places & other.places(&part), part));
        let shared = shared.filter(|(places, _)| *places != 0).map(|(places, part)| (part, places));
        let shared = Parts::of(shared);
        self.change_to(if self.is_bottom() { other.clone() } else { shared })
    }

    fn meet(&mut self, other: &Self) -> bool {
        self.change_to(match self.is_bottom() || other.is_bottom() {
            true => Parts::bottom(),
            false => Parts::of(self.iter().chain(other.iter())),
        })
    }

    fn widen(&mut self, other: &Self, _: &Thresholds) -> bool {
        self.join(other)
    }
}

/// Tells that one string starts with, ends with, contains or equals another.
#[derive(Clone, Debug, Default)]
pub struct Substrings {
    constants: Option<Strings<StringSet<1>>>,
}

type Relations = Environment<Parts>;
type State = Product<Relations, Environment<StringValue<StringSet<1>>>>;

impl Substrings {
    /// The domain to which a literal is one more name.
    pub fn new() -> Self {
        Substrings { constants: None }
    }

    /// The domain that also knows which names are constant, and what is within a constant.
    pub fn with_constants() -> Self {
        Substrings { constants: Some(Strings::new()) }
    }
}

/// The names that a string goes by.
fn aliases(frame: &Frame, state: &State, string: Operand) -> Vec<Part> {
    match string {
        Operand::Const(Const::String(id)) => vec![Part::Word(frame.program().word(id).clone())],
        Operand::Const(_) => Vec::new(),
        Operand::Var(name) => {
            let text = state.1.known(name).map(|value| value.text.summary());
            let word = text.as_ref().and_then(|text| text.words()?.first().cloned());
            [Part::Name(name)].into_iter().chain(word.map(Part::Word)).collect()
        }
    }
}

/// What a string has as parts if `part` is in these places of it.
fn parts_through(frame: &Frame, state: &State, part: Operand, places: Places) -> Parts {
    let inner = part.var().and_then(|name| state.0.known(name)).into_iter().flat_map(Parts::iter);
    let own = aliases(frame, state, part).into_iter().map(|alias| (alias, WHOLE));
    Parts::of(own.chain(inner).map(|(part, within)| (part, within & places)))
}

/// The strings in which a part of `whole` in these places is found, with its places there.
fn wholes_through(relations: &Relations, whole: Operand, places: Places) -> Vec<(Var, Places)> {
    let Some(whole) = whole.var() else { return Vec::new() };
    let outer = relations.iter().map(|(name, parts)| (name, parts.places(&Part::Name(whole))));
    let all = outer.chain([(whole, WHOLE)]).map(|(name, within)| (name, within & places));
    all.filter(|(_, places)| *places != 0).collect()
}

fn drop_names(relations: &mut Relations, keep: &dyn Fn(Var) -> bool) {
    let stays = |(part, _): &(Part, Places)| !matches!(part, Part::Name(name) if !keep(*name));
    relations.retain(keep);
    for (name, parts) in relations.clone().iter().filter(|(_, all)| !all.iter().all(|p| stays(&p)))
    {
        relations.set(name, Parts::of(parts.iter().filter(stays)));
    }
}

/// Gives `target` a new value, with its parts and the strings that it is a part of.
fn replace(relations: &mut Relations, target: Var, parts: Parts, wholes: Vec<(Var, Places)>) {
    drop_names(relations, &|name| name != target);
    relations.set(target, Parts::of(parts.iter().filter(|(part, _)| *part != Part::Name(target))));
    for (whole, places) in wholes.into_iter().filter(|(whole, _)| *whole != target) {
        relations.refine(whole, &Parts::of([(Part::Name(target), places)]));
    }
}

fn places_for(test: TextTest) -> Option<Places> {
    TESTS.iter().find(|(known, _)| *known == test).map(|(_, places)| *places)
}

impl Substrings {
    fn passes(&self, frame: &Frame, state: &State, test: TextTest, pair: [Operand; 2]) -> bool {
        let Some(wanted) = places_for(test) else { return false };
        let others = aliases(frame, state, pair[1]);
        let shows = |part: &Part, other: &Part| match (part, other) {
            // A name that is constant if it is a string may still be null.
            (_, Part::Word(_)) if test == TextTest::Equals && pair[1].var().is_some() => false,
            (Part::Word(part), Part::Word(other)) if self.constants.is_some() => {
                concrete::test(test, part, other) == Some(true)
            }
            _ => part == other,
        };
        parts_through(frame, state, pair[0], WHOLE).iter().any(|(part, places)| {
            places & wanted == wanted && others.iter().any(|other| shows(&part, other))
        })
    }
}

impl ValueDomain for Substrings {
    type State = State;

    fn assign(&self, frame: &Frame, state: &mut State, target: Var, value: &Expr) {
        match *value {
            _ if frame.kind(target) != Kind::Ref => return,
            Expr::Use(source) => {
                let parts = parts_through(frame, state, source, WHOLE);
                let wholes = wholes_through(&state.0, source, WHOLE);
                replace(&mut state.0, target, parts, wholes);
            }
            _ => drop_names(&mut state.0, &|name| name != target),
        }
        self.constants.iter().for_each(|domain| domain.assign(frame, &mut state.1, target, value));
    }

    fn assign_text(
        &self,
        frame: &Frame,
        state: &mut State,
        target: Var,
        value: &Expr,
        known: &mut Constraints,
    ) {
        let (mut parts, mut wholes) = (Parts::top(), Vec::new());
        let side = |is_there: bool, places: Places| if is_there { places } else { SOMEWHERE };
        match value {
            Expr::Intrinsic(Intrinsic::Concat, operands) => {
                for (index, (&part, facts)) in operands.iter().zip(&known.operands).enumerate() {
                    let places = side(index == 0, START)
                        | side(index + 1 == operands.len(), END)
                        | side(operands.len() == 1, WHOLE);
                    if frame.kind_of(part) == Kind::Ref && facts.nullness == Nullness::NotNull {
                        parts.meet(&parts_through(frame, state, part, places));
                    }
                }
            }
            Expr::Intrinsic(Intrinsic::Text(TextOp::Substring), operands) => {
                let places = side(known.operands[1].range.single() == Some(0), START)
                    | side(known.rest.single() == Some(0), END);
                wholes = wholes_through(&state.0, operands[0], places);
            }
            Expr::Intrinsic(Intrinsic::Text(TextOp::Trim), operands) => {
                wholes = wholes_through(&state.0, operands[0], SOMEWHERE);
            }
            _ => {}
        }
        replace(&mut state.0, target, parts, wholes);
        if let Some(constants) = &self.constants {
            constants.assign_text(frame, &mut state.1, target, value, known);
        }
    }

    fn assume(&self, frame: &Frame, state: &mut State, cond: &Cond) {
        self.constants.iter().for_each(|domain| domain.assume(frame, &mut state.1, cond));
        let Cond::Text(test, left, right, outcome) = *cond else { return };
        if !outcome && self.passes(frame, state, test, [left, right]) {
            *state = State::bottom();
        }
        let Some(places) = places_for(test).filter(|_| outcome) else { return };
        let ways = [(left, right), (right, left)];
        for &(whole, part) in &ways[..if places == WHOLE { 2 } else { 1 }] {
            for (whole, places) in wholes_through(&state.0, whole, places) {
                let parts = parts_through(frame, state, part, places);
                let others = parts.iter().filter(|(part, _)| *part != Part::Name(whole));
                state.0.refine(whole, &Parts::of(others));
            }
        }
    }

    fn satisfies(&self, frame: &Frame, state: &State, cond: &Cond) -> Answer {
        match (*cond, &self.constants) {
            (Cond::Text(test, a, b, outcome), _) if self.passes(frame, state, test, [a, b]) => {
                outcome.into()
            }
            (_, Some(constants)) => constants.satisfies(frame, &state.1, cond),
            (_, None) => Answer::Unknown,
        }
    }

    fn retain(&self, state: &mut State, keep: &dyn Fn(Var) -> bool) {
        drop_names(&mut state.0, keep);
        state.1.retain(keep);
    }

    fn describe(&self, frame: &Frame, state: &State, name: Var, facts: &mut Facts) {
        self.constants.iter().for_each(|domain| domain.describe(frame, &state.1, name, facts));
    }

    fn refine(&self, frame: &Frame, state: &mut State, name: Var, facts: &Facts) {
        self.constants.iter().for_each(|domain| domain.refine(frame, &mut state.1, name, facts));
    }

    fn show(&self, frame: &Frame, state: &State, out: &mut Describer) {
        self.constants.iter().for_each(|domain| domain.show(frame, &state.1, out));
        for name in out.names().filter(|&name| state.1.known(name).is_none()) {
            let parts = state.0.known(name).into_iter().flat_map(Parts::iter);
            let mut notes: Vec<_> = parts
                .filter_map(|(part, places)| {
                    let (test, _) = TESTS.iter().find(|(_, wanted)| places & wanted == *wanted)?;
                    let part = match part {
                        Part::Name(part) => out.name(part)?.to_string(),
                        Part::Word(word) => java::quote(&word),
                    };
                    Some(format!("{}.{}({part})", out.name(name)?, test.name()))
                })
                .collect();
            notes.sort();
            notes.into_iter().for_each(|note| out.note(note));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Substrings;

    #[test]
    fn obeys_the_laws() {
        crate::string::check_domain(Substrings::new(), 300);
        crate::string::check_domain(Substrings::with_constants(), 300);
    }
}
