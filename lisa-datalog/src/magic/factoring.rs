//! Linear recursions with few questions (Naughton, Ramakrishnan, Sagiv and Ullman, 1989).
//!
//! Under `path(x, z) :- edge(x, y), path(y, z)`, the goal `path("a", z)` asks of each node that `"a"`
//! reaches, and plain magic sets would answer for each. But every such answer is one for `"a"` too,
//! so the rule need only put its question, and answers can be credited to the first question alone.

use crate::program::Program;
use crate::rules::{Atom, Rule, Term};

/// The positions of the recursive atoms of a rule.
#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    /// One that repeats the head's question, of which the rule knows nothing else.
    pub(super) own: Option<usize>,
    /// One whose answers are the head's, unseen by the rest of the rule.
    pub(super) tail: Option<usize>,
}

/// The shape of a rule if `asked` marks the columns of the question, unless it has another recursive atom.
pub(super) fn shape(rule: &Rule, asked: &[bool]) -> Option<Shape> {
    let mut uses = vec![0; rule.variables.len()];
    rule.head.vars().for_each(|var| uses[var] += 1);
    rule.body.iter().for_each(|literal| literal.each_var(&mut |var| uses[var] += 1));
    let columns = |side: bool| (0..asked.len()).filter(move |&column| asked[column] == side);
    let passes = |atom: &Atom, side: bool| {
        let is_passed = |term: &Term| term.var().is_some_and(|var| uses[var] == 2);
        columns(side).all(|at| atom.terms[at] == rule.head.terms[at] && is_passed(&atom.terms[at]))
    };
    let atoms = || rule.body.iter().enumerate().filter_map(|(at, own)| Some((at, own.positive()?)));
    // The tail's question must be made of values that are at hand without it.
    let can_ask = |tail: usize, atom: &Atom| {
        columns(true).map(|column| &atom.terms[column]).all(|term| {
            term.var().is_none()
                || columns(true).any(|column| rule.head.terms[column] == *term)
                || atoms().any(|(at, other)| at != tail && other.terms.contains(term))
        })
    };
    let mut shape = Shape::default();
    for (at, atom) in atoms().filter(|own| own.1.relation == rule.head.relation) {
        if shape.own.is_none() && passes(atom, true) {
            shape.own = Some(at);
        } else if shape.tail.is_none() && passes(atom, false) && can_ask(at, atom) {
            shape.tail = Some(at);
        } else {
            return None;
        }
    }
    Some(shape)
}

/// The columns to ask by, if factoring pays: all that are `known`, or else one of them.
pub(super) fn columns(program: &Program, relation: usize, known: &[bool]) -> Option<Vec<bool>> {
    if program.strata.members[program.strata.of[relation]].len() > 1 || !known.contains(&true) {
        return None;
    }
    let only = |one: usize| Vec::from_iter((0..known.len()).map(|column| column == one));
    let singles = (0..known.len()).filter(|&column| known[column]).map(only);
    [known.to_vec()].into_iter().chain(singles).find(|asked| {
        let shapes: Option<Vec<_>> =
            program.rules_of(relation).map(|rule| shape(rule, asked)).collect();
        shapes.is_some_and(|shapes| shapes.iter().any(|shape| shape.tail.is_some()))
    })
}
