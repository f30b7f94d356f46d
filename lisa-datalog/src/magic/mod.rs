//! Magic sets (Bancilhon, Maier, Sagiv and Ullman, 1986): rewrites rules so that they derive only what
//! a goal asks for.
//!
//! Each way of asking for a relation gets a *variant*: a relation of the questions that are put, and
//! one of their answers. Answers are always true tuples of the original, and are complete for each
//! question. Where that would break the strata, or no column is bound, the original is computed whole.

mod factoring;

use rustc_hash::FxHashMap;

use crate::Value;
use crate::program::Program;
use crate::rules::{Atom, Expr, Literal, Rule, Term, Variable};
use crate::strata::Strata;
use factoring::Shape;

/// With more variants than the first, a relation gets none for further constants; with more than the
/// second, it is computed whole.
const MAX_VARIANTS: [usize; 2] = [16, 64];

/// What a question says of one column.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Demand {
    Free,
    Bound,
    /// It is this in every question.
    Fixed(Value<'static>),
}

#[derive(Clone)]
struct Variant {
    original: usize,
    demands: Vec<Demand>,
    is_factored: bool,
    /// The relation of its questions. That of its answers is the next.
    questions: usize,
}

/// Rules for a goal, and for relations that come after the goal's own.
pub(crate) struct Rewritten {
    pub(crate) rules: Vec<Rule>,
    /// The arity of each of those relations.
    pub(crate) arities: Vec<usize>,
    pub(crate) strata: Strata,
    /// Marks the relations of the program that must be complete first.
    pub(crate) whole: Vec<bool>,
}

/// What is known at one point of a body.
#[derive(Clone)]
struct Flow {
    /// The literals that give the bound variables their values.
    prefix: Vec<Literal>,
    bound: Vec<bool>,
    fixed: Vec<Option<Value<'static>>>,
    /// A value that a function made is not passed into a recursion, whose questions might never end.
    is_computed: Vec<bool>,
}

struct Rewriter<'a> {
    program: &'a Program,
    whole: &'a [bool],
    has_rows: &'a [bool],
    /// The relations that turned out to be needed whole.
    given_up: Vec<usize>,
    variants: Vec<Variant>,
    by_relation: FxHashMap<usize, Vec<usize>>,
    rules: Vec<Rule>,
    /// The variables of the rule in hand, and the stratum of the original.
    variables: Vec<Variable>,
    stratum: Option<usize>,
}

/// `is_complete` marks the relations that need no rule run, and `has_rows` those that were given facts.
pub(crate) fn rewrite(
    program: &Program,
    goal: &[Rule],
    is_complete: &[bool],
    has_rows: &[bool],
) -> Rewritten {
    let (first, mut roots) = (is_complete.len() + 1, Vec::new());
    loop {
        let whole = program.strata.below(roots.iter().copied());
        let kept = Vec::from_iter(whole.iter().zip(is_complete).map(|(a, b)| a | b));
        let mut rewriter = Rewriter {
            program,
            whole: &kept,
            has_rows,
            given_up: Vec::new(),
            variants: Vec::new(),
            by_relation: FxHashMap::default(),
            rules: Vec::new(),
            variables: Vec::new(),
            stratum: None,
        };
        rewriter.run(goal);
        let Rewriter { mut given_up, variants, rules, .. } = rewriter;
        let asked = |own: &Variant| own.demands.iter().filter(|&own| *own != Demand::Free).count();
        let arities =
            Vec::from_iter(variants.iter().flat_map(|own| [asked(own), own.demands.len()]));
        let strata = Strata::new(first + arities.len(), &rules);
        if given_up.is_empty() {
            let circular = strata.violations(&rules);
            given_up
                .extend(circular.map(|(_, atom)| variants[(atom.relation - first) / 2].original));
        }
        if given_up.is_empty() {
            return Rewritten { rules, arities, strata, whole };
        }
        roots.append(&mut given_up);
    }
}

impl Variant {
    /// The question that an atom puts.
    fn question(&self, atom: &Atom) -> Atom {
        let asked = atom.terms.iter().zip(&self.demands).filter(|own| *own.1 != Demand::Free);
        Atom {
            relation: self.questions,
            terms: asked.map(|own| own.0.clone()).collect(),
            at: atom.at,
        }
    }

    /// An atom as an answer. In a factored variant, each is one to the first question.
    fn answer(&self, atom: &Atom) -> Atom {
        let term = |(term, demand): (&Term, &Demand)| match demand {
            Demand::Fixed(value) if self.is_factored => Term::Constant(value.clone()),
            _ => term.clone(),
        };
        let terms = atom.terms.iter().zip(&self.demands).map(term).collect();
        Atom { relation: self.questions + 1, terms, at: atom.at }
    }
}

impl Rewriter<'_> {
    fn run(&mut self, goal: &[Rule]) {
        for rule in goal {
            let flow = self.start(rule, None);
            self.finish(rule.head.clone(), flow, rule.body.iter().collect());
        }
        let mut next = 0;
        while let Some(variant) = self.variants.get(next).cloned() {
            self.stratum = Some(self.program.strata.of[variant.original]);
            self.program.rules_of(variant.original).for_each(|rule| self.rule(&variant, rule));
            if self.has_rows[variant.original] {
                self.copy_facts(&variant);
            }
            next += 1;
        }
    }

    fn rule(&mut self, variant: &Variant, rule: &Rule) {
        let columns = Vec::from_iter(variant.demands.iter().map(|own| *own != Demand::Free));
        let shape = variant.is_factored.then(|| factoring::shape(rule, &columns)).flatten();
        let Shape { own, tail } = shape.unwrap_or_default();
        let atom = |at: Option<usize>| at.and_then(|at| rule.body[at].positive());
        let guard =
            atom(own).map_or_else(|| variant.question(&rule.head), |own| variant.answer(own));
        let head =
            atom(tail).map_or_else(|| variant.answer(&rule.head), |own| variant.question(own));
        let mut flow = self.start(rule, Some(guard));
        for (term, demand) in rule.head.terms.iter().zip(&variant.demands) {
            if let (Term::Var(var), Demand::Fixed(value), false) =
                (term, demand, variant.is_factored)
            {
                flow.fixed[*var] = Some(value.clone());
            }
        }
        let rest = (0..rule.body.len()).filter(|&at| ![own, tail].contains(&Some(at)));
        self.finish(head, flow, rest.map(|at| &rule.body[at]).collect());
    }

    /// The rule by which the facts that a relation was given answer questions.
    fn copy_facts(&mut self, variant: &Variant) {
        let declared = &self.program.relations()[variant.original];
        let variable = |kind| Variable { name: String::new(), kind, at: declared.at };
        let terms = (0..variant.demands.len()).map(Term::Var).collect();
        let atom = Atom { relation: variant.original, terms, at: declared.at };
        self.rules.push(Rule {
            head: variant.answer(&atom),
            body: vec![Literal::Holds(variant.question(&atom)), Literal::Holds(atom)],
            variables: declared.kinds().into_iter().map(variable).collect(),
        });
    }

    fn start(&mut self, rule: &Rule, guard: Option<Atom>) -> Flow {
        self.variables.clone_from(&rule.variables);
        let count = rule.variables.len();
        let mut bound = vec![false; count];
        guard.iter().flat_map(Atom::vars).for_each(|var| bound[var] = true);
        let prefix = guard.into_iter().map(Literal::Holds).collect();
        Flow { prefix, bound, fixed: vec![None; count], is_computed: vec![false; count] }
    }

    fn finish(&mut self, head: Atom, flow: Flow, rest: Vec<&Literal>) {
        let mut body = flow.prefix.clone();
        body.extend(self.body(flow, rest));
        self.rules.push(Rule { head, body, variables: self.variables.clone() });
    }

    /// Passes values from each literal to the next, and has each atom ask with those that it knows.
    fn body(&mut self, mut flow: Flow, mut pending: Vec<&Literal>) -> Vec<Literal> {
        let mut body = Vec::new();
        while let Some(next) = (0..pending.len()).min_by_key(|&at| self.rank(pending[at], &flow)) {
            let mut literal = pending.remove(next).clone();
            match &mut literal {
                Literal::Holds(atom) => {
                    self.ask(atom, &flow);
                    atom.vars().for_each(|var| flow.is_computed[var] = false);
                }
                Literal::Lacks(atom) => self.ask(atom, &flow),
                Literal::Constraint(constraint) => match constraint.assignment(&flow.bound) {
                    Some((var, Expr::Constant(value))) => flow.fixed[var] = Some(value.clone()),
                    Some((var, &Expr::Var(from))) => {
                        flow.fixed[var] = flow.fixed[from].clone();
                        flow.is_computed[var] = flow.is_computed[from];
                    }
                    Some((var, Expr::Apply(..))) => flow.is_computed[var] = true,
                    None => {}
                },
                Literal::Aggregate(aggregate) => {
                    aggregate.body = self.body(flow.clone(), aggregate.body.iter().collect());
                    flow.is_computed[aggregate.result] |= !flow.bound[aggregate.result];
                }
            }
            literal.each_var(&mut |var| flow.bound[var] = true);
            // A negation binds nothing, and in a question it could only break the strata.
            flow.prefix.extend((!matches!(literal, Literal::Lacks(_))).then(|| literal.clone()));
            body.push(literal);
        }
        body
    }

    /// The lowest goes next: tests, then atoms with a known value, and among equals those that ask nothing.
    fn rank(&self, literal: &Literal, flow: &Flow) -> (u8, bool, isize) {
        match literal {
            _ if !literal.is_ready(&flow.bound) => (4, false, 0),
            Literal::Holds(atom) => {
                let known = atom.terms.iter().filter(|term| term.is_bound(&flow.bound)).count();
                let is_linked = atom.vars().any(|var| flow.bound[var]);
                let class = if is_linked {
                    1
                } else if known > 0 {
                    2
                } else {
                    3
                };
                (class, !self.whole[atom.relation], -(known as isize))
            }
            _ => (0, false, 0),
        }
    }

    /// Makes an atom read the answers of a variant, and adds the rule that puts its question.
    fn ask(&mut self, atom: &mut Atom, flow: &Flow) {
        if self.whole[atom.relation] {
            return;
        }
        let is_recursive = self.stratum == Some(self.program.strata.of[atom.relation]);
        let is_passed = |&var: &usize| flow.bound[var] && !(is_recursive && flow.is_computed[var]);
        let known =
            Vec::from_iter(atom.vars().filter(is_passed).filter(|&var| flow.fixed[var].is_none()));
        // Values from different atoms could make more questions than the whole relation has tuples, so
        // only those of one are passed: the one with the most, and of equals the first.
        let sources =
            flow.prefix.iter().filter_map(Literal::positive).map(|own| Vec::from_iter(own.vars()));
        let sources = sources.chain(known.first().map(|&var| vec![var]));
        let shared = |own: &Vec<usize>| {
            std::cmp::Reverse(known.iter().filter(|var| own.contains(var)).count())
        };
        let source = sources.min_by_key(shared).unwrap_or_default();
        let demand = |term: &Term| match term {
            Term::Constant(value) => Demand::Fixed(value.clone()),
            Term::Var(var) => match &flow.fixed[*var] {
                Some(value) => Demand::Fixed(value.clone()),
                None if known.contains(var) && source.contains(var) => Demand::Bound,
                None => Demand::Free,
            },
            Term::Any => Demand::Free,
        };
        let Some(variant) = self.variant(atom.relation, atom.terms.iter().map(demand).collect())
        else {
            return self.given_up.push(atom.relation);
        };
        let head = variant.question(atom);
        let is_same = |own: &Atom| (own.relation, &own.terms) == (head.relation, &head.terms);
        if !flow.prefix.iter().filter_map(Literal::positive).any(is_same) {
            self.rules.push(Rule {
                head,
                body: flow.prefix.clone(),
                variables: self.variables.clone(),
            });
        }
        atom.relation = variant.questions + 1;
    }

    fn variant(&mut self, original: usize, mut demands: Vec<Demand>) -> Option<Variant> {
        let known = self.by_relation.entry(original).or_default();
        let fixed = Vec::from_iter(demands.iter().map(|own| matches!(own, Demand::Fixed(_))));
        let factored = factoring::columns(self.program, original, &fixed);
        for (demand, _) in demands.iter_mut().zip(factored.iter().flatten()).filter(|own| !own.1) {
            *demand = Demand::Free;
        }
        let find = |demands: &[Demand]| {
            known.iter().map(|&own| &self.variants[own]).find(|own| own.demands == demands)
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
        if known.len() >= MAX_VARIANTS[1] || demands.iter().all(|own| *own == Demand::Free) {
            return None;
        }
        let questions = self.whole.len() + 1 + 2 * self.variants.len();
        known.push(self.variants.len());
        let is_factored = factored.is_some() && !is_general;
        self.variants.push(Variant { original, demands, is_factored, questions });
        self.variants.last().cloned()
    }
}
