//! Each way of asking for a relation gets a variant: a relation of the questions that are put, one of
//! their answers, and if it is [factored](super::factoring), one of the questions that each leads to.

use rustc_hash::FxHashMap;

use super::factoring;
use crate::rules::{Atom, Term};
use crate::{Program, Value};

/// With more variants than the first, a relation gets none for further constants; with more than the
/// second, it is computed whole.
const MAX_VARIANTS: [usize; 2] = [16, 64];
/// How many relations a variant has.
const RELATIONS: usize = 3;

/// What a question says of one column.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Demand {
    Free,
    Bound,
    /// It is this in every question.
    Fixed(Value<'static>),
}

#[derive(Clone)]
pub(super) struct Variant {
    pub(super) original: usize,
    pub(super) demands: Vec<Demand>,
    pub(super) is_factored: bool,
    /// The first of its relations.
    pub(super) questions: usize,
}

pub(super) struct Variants<'a> {
    program: &'a Program,
    /// The relations that are factored for constants alone.
    crowded: &'a [usize],
    pub(super) all: Vec<Variant>,
    by_original: FxHashMap<usize, Vec<usize>>,
}

impl Variant {
    pub(super) fn answers(&self) -> usize {
        self.questions + 1
    }

    pub(super) fn leads(&self) -> usize {
        self.questions + 2
    }

    pub(super) fn asked(&self) -> Vec<bool> {
        self.demands.iter().map(|own| *own != Demand::Free).collect()
    }

    /// The question that an atom puts.
    pub(super) fn question(&self, atom: &Atom) -> Atom {
        let asked = atom.terms.iter().zip(self.asked()).filter(|own| own.1);
        Atom {
            relation: self.questions,
            terms: asked.map(|own| own.0.clone()).collect(),
            at: atom.at,
        }
    }

    /// That question, as one that the question `first` has led to.
    pub(super) fn lead(&self, first: &[Term], atom: &Atom) -> Atom {
        Atom {
            relation: self.leads(),
            terms: [first, &self.question(atom).terms].concat(),
            at: atom.at,
        }
    }

    /// An atom as an answer to the question `first`.
    pub(super) fn answer(&self, first: &[Term], atom: &Atom) -> Atom {
        let mut first = first.iter();
        let term = |(own, is_asked): (&Term, bool)| {
            if is_asked { first.next().unwrap_or(own) } else { own }.clone()
        };
        Atom {
            relation: self.answers(),
            terms: atom.terms.iter().zip(self.asked()).map(term).collect(),
            at: atom.at,
        }
    }
}

impl<'a> Variants<'a> {
    pub(super) fn new(program: &'a Program, crowded: &'a [usize]) -> Self {
        Variants { program, crowded, all: Vec::new(), by_original: FxHashMap::default() }
    }

    /// The relations of variants come after the program's and the goal's.
    fn first(&self) -> usize {
        self.program.relations().len() + 1
    }

    pub(super) fn of_relation(&self, relation: usize) -> &Variant {
        &self.all[(relation - self.first()) / RELATIONS]
    }

    pub(super) fn arities(&self) -> Vec<usize> {
        let arities = |own: &Variant| -> [usize; RELATIONS] {
            let asked = own.asked().into_iter().filter(|&is_asked| is_asked).count();
            [asked, own.demands.len(), 2 * asked]
        };
        self.all.iter().flat_map(arities).collect()
    }

    /// A variant that answers such questions, and perhaps more. With none, the relation is needed whole.
    pub(super) fn get(&mut self, original: usize, mut demands: Vec<Demand>) -> Option<Variant> {
        let fixed = Vec::from_iter(demands.iter().map(|own| matches!(own, Demand::Fixed(_))));
        let asked = Vec::from_iter(demands.iter().map(|own| *own != Demand::Free));
        let may_share = !self.crowded.contains(&original) && asked != fixed;
        let factored = factoring::columns(self.program, original, &fixed)
            .or_else(|| may_share.then(|| factoring::columns(self.program, original, &asked))?);
        for (demand, _) in demands.iter_mut().zip(factored.iter().flatten()).filter(|own| !own.1) {
            *demand = Demand::Free;
        }
        let (questions, known) = (
            self.first() + RELATIONS * self.all.len(),
            self.by_original.entry(original).or_default(),
        );
        let find = |demands: &[Demand]| {
            known.iter().map(|&own| &self.all[own]).find(|own| own.demands == demands)
        };
        let is_general = known.len() >= MAX_VARIANTS[0] && find(&demands).is_none();
        if is_general {
            demands
                .iter_mut()
                .filter(|own| **own != Demand::Free)
                .for_each(|own| *own = Demand::Bound);
        }
        if let Some(variant) = find(&demands) {
            return Some(variant.clone());
        }
        if known.len() >= MAX_VARIANTS[1] || !asked.contains(&true) {
            return None;
        }
        known.push(self.all.len());
        let is_factored = factored.is_some() && !(is_general && self.crowded.contains(&original));
        self.all.push(Variant { original, demands, is_factored, questions });
        self.all.last().cloned()
    }
}
