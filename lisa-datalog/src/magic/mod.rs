//! Magic sets (Bancilhon, Maier, Sagiv and Ullman, 1986): rewrites rules so that they derive only what
//! a goal asks for.
//!
//! The answers of a [variant](variants) are always true tuples of the original, and are complete for
//! each question. Where that would break the strata, or no column is bound, the original is computed whole.

mod factoring;
mod variants;

use crate::Value;
use crate::program::Program;
use crate::rules::{Atom, Expr, Literal, Rule, Term, Variable};
use crate::strata::Strata;
use factoring::Shape;
use variants::{Demand, Variant, Variants};

/// A factored variant searches once for each question, so with more than these it is better not factored.
const MAX_SEARCHES: usize = 64;

/// What a database knows of the relations of its program.
pub(crate) struct Known<'a> {
    /// Marks those that need no rule run.
    pub(crate) is_complete: &'a [bool],
    pub(crate) has_rows: Vec<bool>,
    /// Those that have turned out to be [asked too much](Rewritten::crowded).
    pub(crate) crowded: Vec<usize>,
}

/// Rules for a goal, and for relations that come after the goal's own.
pub(crate) struct Rewritten {
    pub(crate) rules: Vec<Rule>,
    /// The arity of each of those relations.
    pub(crate) arities: Vec<usize>,
    pub(crate) strata: Strata,
    /// Marks the relations of the program that must be complete first.
    pub(crate) whole: Vec<bool>,
    /// The factored variants that can have several questions.
    shared: Vec<Variant>,
}

impl Rewritten {
    /// The original to rewrite in another way, if a relation of questions has turned out this large.
    pub(crate) fn crowded(&self, relation: usize, size: usize) -> Option<usize> {
        let variant =
            self.shared.iter().find(|own| own.questions == relation && size > MAX_SEARCHES)?;
        Some(variant.original)
    }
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
    variants: Variants<'a>,
    rules: Vec<Rule>,
    /// The variables of the rule in hand, and the stratum of the original.
    variables: Vec<Variable>,
    stratum: Option<usize>,
}

pub(crate) fn rewrite(program: &Program, goal: &[Rule], known: &Known) -> Rewritten {
    let (mut roots, mut crowded) = (Vec::new(), known.crowded.clone());
    loop {
        let whole = program.strata.below(roots.iter().copied());
        let kept = Vec::from_iter(whole.iter().zip(known.is_complete).map(|(a, b)| a | b));
        let mut rewriter = Rewriter {
            program,
            whole: &kept,
            has_rows: &known.has_rows,
            given_up: Vec::new(),
            variants: Variants::new(program, &crowded),
            rules: Vec::new(),
            variables: Vec::new(),
            stratum: None,
        };
        rewriter.run(goal);
        let Rewriter { mut given_up, variants, rules, .. } = rewriter;
        let arities = variants.arities();
        let strata = Strata::new(kept.len() + 1 + arities.len(), &rules);
        let is_shared = |own: &&Variant| own.is_factored && own.demands.contains(&Demand::Bound);
        let shared = Vec::from_iter(variants.all.iter().filter(is_shared).cloned());
        // Questions that come from their own answers cannot be counted first.
        let uncounted =
            shared.iter().find(|own| strata.of[own.questions] == strata.of[own.leads()]);
        if let Some(variant) = uncounted.filter(|_| given_up.is_empty()) {
            crowded.push(variant.original);
            continue;
        }
        if given_up.is_empty() {
            given_up.extend(
                strata
                    .violations(&rules)
                    .map(|(_, atom)| variants.of_relation(atom.relation).original),
            );
        }
        if given_up.is_empty() {
            return Rewritten { rules, arities, strata, whole, shared };
        }
        roots.append(&mut given_up);
    }
}

impl Rewriter<'_> {
    fn run(&mut self, goal: &[Rule]) {
        for rule in goal {
            self.variables.clone_from(&rule.variables);
            self.finish(rule.head.clone(), self.start(None), rule.body.iter().collect());
        }
        let mut next = 0;
        while let Some(variant) = self.variants.all.get(next).cloned() {
            self.stratum = Some(self.program.strata.of[variant.original]);
            self.program.rules_of(variant.original).for_each(|rule| self.rule(&variant, rule));
            self.supply(&variant);
            next += 1;
        }
    }

    /// The question that a rule with this head works for: in a factored variant the first, which gets
    /// variables of its own, and in any other the head's.
    fn first_question(&mut self, variant: &Variant, head: &Atom) -> Vec<Term> {
        if !variant.is_factored {
            return variant.question(head).terms;
        }
        let kinds = self.program.relations()[variant.original].kinds();
        let term = |(demand, kind): (&Demand, _)| match demand {
            Demand::Free => None,
            Demand::Fixed(value) => Some(Term::Constant(value.clone())),
            Demand::Bound => {
                self.variables.push(Variable { name: String::new(), kind, at: head.at });
                Some(Term::Var(self.variables.len() - 1))
            }
        };
        variant.demands.iter().zip(kinds).filter_map(term).collect()
    }

    fn rule(&mut self, variant: &Variant, rule: &Rule) {
        self.variables.clone_from(&rule.variables);
        let first = self.first_question(variant, &rule.head);
        let shape = variant.is_factored.then(|| factoring::shape(rule, &variant.asked())).flatten();
        let Shape { own, tail } = shape.unwrap_or_default();
        let atom = |at: Option<usize>| at.and_then(|at| rule.body[at].positive());
        let guard = match atom(own) {
            Some(own) => variant.answer(&first, own),
            None if variant.is_factored => variant.lead(&first, &rule.head),
            None => variant.question(&rule.head),
        };
        let head = atom(tail)
            .map_or_else(|| variant.answer(&first, &rule.head), |tail| variant.lead(&first, tail));
        let mut flow = self.start(Some(guard));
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

    /// The rules that the program does not have: a question leads to itself, and given facts are answers.
    fn supply(&mut self, variant: &Variant) {
        let declared = &self.program.relations()[variant.original];
        let variable = |kind| Variable { name: String::new(), kind, at: declared.at };
        self.variables = declared.kinds().into_iter().map(variable).collect();
        let terms = (0..variant.demands.len()).map(Term::Var).collect();
        let atom = Atom { relation: variant.original, terms, at: declared.at };
        let (first, question) = (self.first_question(variant, &atom), variant.question(&atom));
        let mut add = |head, body: Vec<Atom>| {
            let body = body.into_iter().map(Literal::Holds).collect();
            self.rules.push(Rule { head, body, variables: self.variables.clone() })
        };
        if variant.is_factored {
            add(variant.lead(&question.terms, &atom), vec![question.clone()]);
        }
        if self.has_rows[variant.original] {
            let guard = if variant.is_factored { variant.lead(&first, &atom) } else { question };
            add(variant.answer(&first, &atom), vec![guard, atom]);
        }
    }

    fn start(&self, guard: Option<Atom>) -> Flow {
        let count = self.variables.len();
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
        let Some(variant) =
            self.variants.get(atom.relation, atom.terms.iter().map(demand).collect())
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
        atom.relation = variant.answers();
    }
}
