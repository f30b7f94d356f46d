//! Finds a proof after the fact, so that evaluation pays nothing for it (Zhao, Subotić and Scholz, 2020).
//!
//! A tuple of some round follows by a rule from tuples of earlier rounds, so a search that takes only
//! those always ends. Of several ways, it takes the first rule and the least values.

use rustc_hash::FxHashMap;

use super::wording::Wording;
use super::{Proof, Step};
use crate::error::{At, Fault};
use crate::rules::{Atom, Literal, Rule, Term};
use crate::solve::{Budget, Halt, Join, Plan, Scratch, Start};
use crate::store::{Constants, Key, Relation, Word};
use crate::{Program, Value};

struct Search<'a> {
    program: &'a Program,
    relations: &'a mut [Relation],
    constants: &'a Constants,
    budget: &'a Budget,
    /// For each relation with rules that has been met, its rows in the order of their words.
    sorted: FxHashMap<usize, Vec<u32>>,
    /// By the position of a rule, and the atom that comes first.
    plans: FxHashMap<(usize, Option<usize>), Plan<'a>>,
    scratch: Scratch,
}

/// The proof of a tuple of a complete relation.
pub(crate) fn search(
    program: &Program,
    (relations, constants, budget): (&mut [Relation], &Constants, &Budget),
    relation: usize,
    tuple: &[Word],
) -> Result<Proof, Halt> {
    let mut stated = FxHashMap::<(usize, Key), At>::default();
    for fact in program.facts.iter().rev() {
        stated.insert(
            (fact.relation, fact.values.iter().map(|own| constants.word(own)).collect()),
            fact.at,
        );
    }
    let (sorted, plans, scratch) = Default::default();
    let mut search = Search { program, relations, constants, budget, sorted, plans, scratch };
    let arity = program.relations()[relation].columns.len();
    let mut facts = vec![(relation, Key::from(&tuple[..arity]))];
    let (mut numbers, mut steps) = (FxHashMap::from_iter([(facts[0].clone(), 0)]), Vec::new());
    while let Some((relation, tuple)) = facts.get(steps.len()).cloned() {
        let owned = |&word: &Word| constants.value(word).into_owned();
        let place =
            |at: At| (program.sources[at.source].name.clone(), program.sources[at.source].line(at));
        let mut step = Step {
            relation: program.relations()[relation].name.clone(),
            values: tuple.iter().map(owned).collect(),
            origin: stated.get(&(relation, tuple.clone())).copied().map(place),
            is_given: true,
            bindings: Vec::new(),
            premises: Vec::new(),
            conditions: Vec::new(),
        };
        if let Some((rule, words)) = search.derivation(relation, &tuple)? {
            let wording = Wording::new(program, rule, constants, &words);
            (step.origin, step.is_given) = (Some(place(rule.head.at)), false);
            (step.bindings, step.conditions) = (wording.bindings(), wording.conditions());
            for atom in rule.body.iter().filter_map(Literal::positive) {
                let premise = (atom.relation, ground(atom, &words, constants));
                step.premises.push(*numbers.entry(premise.clone()).or_insert_with(|| {
                    facts.push(premise);
                    facts.len() - 1
                }));
            }
        }
        steps.push(step);
    }
    Ok(Proof { steps })
}

fn ground(atom: &Atom, words: &[Word], constants: &Constants) -> Key {
    let word = |term: &Term| match term {
        Term::Var(var) => words[*var],
        Term::Constant(value) => constants.word(value),
        Term::Any => 0,
    };
    atom.terms.iter().map(word).collect()
}

/// The round in which a tuple that is there was derived, or 0 if it was given.
fn round_of(relation: &Relation, sorted: &[u32], tuple: &[Word]) -> u32 {
    let row = |number: u32| &relation.rows(number as usize..number as usize + 1)[..tuple.len()];
    let found = sorted.binary_search_by(|&number| row(number).cmp(tuple));
    found.map_or(0, |at| relation.round_of(sorted[at] as usize))
}

impl<'a> Search<'a> {
    /// The rule that derives a tuple and the values of its variables, unless the tuple was given.
    fn derivation(
        &mut self,
        relation: usize,
        tuple: &[Word],
    ) -> Result<Option<(&'a Rule, Vec<Word>)>, Halt> {
        let strata = &self.program.strata;
        if strata.rules[relation].is_empty() {
            return Ok(None);
        }
        for &member in &strata.members[strata.of[relation]] {
            let rows = &self.relations[member];
            self.sorted.entry(member).or_insert_with(|| {
                let mut order = Vec::from_iter(0..rows.len() as u32);
                let row = |&number: &u32| rows.rows(number as usize..number as usize + 1);
                rayon::slice::ParallelSliceMut::par_sort_unstable_by_key(&mut order[..], row);
                order
            });
        }
        let round = round_of(&self.relations[relation], &self.sorted[&relation], tuple);
        if round == 0 {
            return Ok(None);
        }
        for &position in &strata.rules[relation] {
            if let Some(words) = self.instance(position, tuple, round)? {
                return Ok(Some((&self.program.rules[position], words)));
            }
        }
        let (at, cause) = (
            self.program.relations()[relation].at,
            "a tuple of this relation has no proof, which is a bug",
        );
        Err(Halt::Fault(Box::new(Fault { at, cause: cause.into() })))
    }

    /// The least values with which a rule derives a tuple from those of the rounds before one.
    fn instance(
        &mut self,
        position: usize,
        tuple: &[Word],
        round: u32,
    ) -> Result<Option<Vec<Word>>, Halt> {
        let (rule, strata, constants) =
            (&self.program.rules[position], &self.program.strata, self.constants);
        let mut start = vec![0; rule.variables.len()];
        let known = || {
            rule.head.terms.iter().zip(tuple).filter_map(|(term, &word)| Some((term.var()?, word)))
        };
        known().for_each(|(var, word)| start[var] = word);
        if *ground(&rule.head, &start, constants) != *tuple {
            return Ok(None);
        }
        let atoms =
            || rule.body.iter().enumerate().filter_map(|(at, own)| Some((at, own.positive()?)));
        let recursive =
            || atoms().filter(|own| strata.of[own.1.relation] == strata.of[rule.head.relation]);
        // A computed column leads to no row. But some recursive premise is of the round just before.
        let is_computed =
            rule.head.vars().any(|var| atoms().all(|own| own.1.vars().all(|own| own != var)));
        let firsts = match is_computed && recursive().next().is_some() {
            true => recursive().map(|(at, _)| Some(at)).collect(),
            false => vec![None],
        };
        let mut best: Option<(Vec<Value>, Vec<Word>)> = None;
        let mut outer = vec![false; start.len()];
        rule.body.iter().for_each(|literal| literal.each_var(&mut |var| outer[var] = true));
        for first in firsts {
            let plan = self.plans.entry((position, first)).or_insert_with(|| {
                let plan = Plan::new(rule, Start::Head(first), self.relations, constants);
                plan.indexes
                    .iter()
                    .for_each(|&(relation, index)| self.relations[relation].catch_up(index));
                plan
            });
            let rows = plan.first.map(|first| &self.relations[first]).map_or(0..0, |relation| {
                (if round > 2 { relation.before(round - 1) } else { 0 })..relation.before(round)
            });
            let mut consider = |found: &[Word]| {
                for words in found.chunks(start.len().max(1)) {
                    let is_earlier = |(_, atom): (_, &Atom)| {
                        let (relation, sorted) =
                            (&self.relations[atom.relation], &self.sorted[&atom.relation]);
                        round_of(relation, sorted, &ground(atom, words, constants)) < round
                    };
                    let values = || {
                        words
                            .iter()
                            .zip(&outer)
                            .filter(|own| *own.1)
                            .map(|own| constants.value(*own.0))
                    };
                    if best.as_ref().is_none_or(|best| values().lt(best.0.iter().cloned()))
                        && recursive().all(is_earlier)
                    {
                        best = Some((values().collect(), words.into()));
                    }
                }
                Ok(())
            };
            self.scratch.preset.extend(known());
            Join::new(plan, (self.relations, constants, self.budget), &mut self.scratch)
                .run(rows, &mut consider)?;
        }
        Ok(best.map(|(_, words)| words))
    }
}
