//! Turns one head and one alternative of a body into a rule, and holds each atom to its declaration.

use rustc_hash::FxHashMap;

use crate::error::{At, Fault, counted, fault};
use crate::operators::{Fold, Function, TEXT_TESTS, Test};
use crate::program::{Column, Schema};
use crate::rules::{Aggregate, Atom, Constraint, Expr, Literal, Rule, Term, Var, Variable};
use crate::syntax::{self, Form, Name};
use crate::{Kind, Value};

/// How many variables, computed terms and atoms a rule can have. It bounds the depth of a join.
const MAX_SIZE: usize = 1000;

#[derive(Clone, Copy)]
pub(super) enum Head<'a, 's> {
    Atom(&'a syntax::Atom<'s>),
    /// The variables of a goal, and where it starts.
    Goal(&'a [Name<'s>], At),
}

/// A rule or an aggregate.
#[derive(Default)]
struct Scope<'s> {
    names: FxHashMap<&'s str, Var>,
    body: Vec<Literal>,
}

struct Lowering<'a, 's> {
    schema: &'a Schema,
    variables: Vec<Variable>,
    /// For each variable, the relations and columns that it stands in.
    columns: Vec<Vec<(&'a str, &'a Column)>>,
    scope: Scope<'s>,
    /// The variables that get their values from where a `min` or `max` is reached.
    witnesses: &'a [String],
}

pub(super) fn rule<'s>(
    schema: &Schema,
    head: Head<'_, 's>,
    body: &[syntax::Literal<'s>],
) -> Result<Rule, Fault> {
    let mut witnesses = Vec::new();
    loop {
        let (mut rule, kinds) = unchecked(schema, head, body, &witnesses)?;
        let Err(fault) = super::safety::check(&mut rule, kinds) else { return Ok(rule) };
        let shared = rule.body.iter().flat_map(|literal| match literal {
            Literal::Aggregate(own) if matches!(own.fold, Fold::Min | Fold::Max) => &own.shared[..],
            _ => &[],
        });
        let mut blamed = shared.map(|&var| &rule.variables[var]).filter(|own| own.at == fault.at);
        match blamed.find(|own| !witnesses.contains(&own.name)) {
            Some(variable) => witnesses.push(variable.name.clone()),
            None => return Err(fault),
        }
    }
}

/// The rule, and the kinds that its columns give its variables.
fn unchecked<'s>(
    schema: &Schema,
    head: Head<'_, 's>,
    body: &[syntax::Literal<'s>],
    witnesses: &[String],
) -> Result<(Rule, Vec<Option<Kind>>), Fault> {
    let mut own = Lowering {
        schema,
        variables: Vec::new(),
        columns: Vec::new(),
        scope: Scope::default(),
        witnesses,
    };
    let head_terms = match head {
        Head::Atom(atom) => &atom.terms,
        Head::Goal(names, _) => &Vec::from_iter(names.iter().copied().map(syntax::Term::variable)),
    };
    own.declare(head_terms.iter().chain(body.iter().flat_map(syntax::Literal::terms)));
    body.iter().try_for_each(|literal| own.literal(literal))?;
    if let Some(term) = head_terms.iter().find(|term| matches!(term.form, Form::Wildcard)) {
        return fault(term.at, "`_` cannot stand in the head of a rule, or in a fact");
    }
    let head = match head {
        Head::Atom(atom) => own.atom(atom, true)?,
        Head::Goal(names, at) => {
            let terms = names.iter().map(|name| Term::Var(own.scope.names[name.text]));
            Atom { relation: schema.relations.len(), terms: terms.collect(), at }
        }
    };
    let declared = own.columns.iter().map(|columns| columns.first().map(|own| own.1.kind));
    let rule = Rule { head, body: own.scope.body, variables: own.variables };
    if rule.variables.len() + rule.atoms().len() > MAX_SIZE {
        return fault(
            rule.head.at,
            format!("a rule can have at most {MAX_SIZE} variables, computed terms and atoms"),
        );
    }
    Ok((rule, declared.collect()))
}

impl<'s> Lowering<'_, 's> {
    fn fresh(&mut self, name: &str, at: At) -> Var {
        self.variables.push(Variable { name: name.into(), kind: Kind::Symbol, at });
        self.columns.push(Vec::new());
        self.variables.len() - 1
    }

    /// Gives the scope each variable of these terms that no scope around it has.
    fn declare<'t>(&mut self, terms: impl Iterator<Item = &'t syntax::Term<'s>>)
    where
        's: 't,
    {
        for term in terms {
            term.each_variable(&mut |name| {
                if !self.scope.names.contains_key(name.text) {
                    let var = self.fresh(name.text, name.at);
                    self.scope.names.insert(name.text, var);
                }
            });
        }
    }

    fn literal(&mut self, literal: &syntax::Literal<'s>) -> Result<(), Fault> {
        let lowered = match literal {
            syntax::Literal::Compare(test, outcome, sides, at) => {
                self.constraint((*test, *outcome), sides, *at)?
            }
            syntax::Literal::Atom(atom, outcome) => {
                let Name { text, at } = atom.name;
                let test = TEXT_TESTS.iter().find(|own| own.0 == text);
                match (test.filter(|_| !self.schema.numbers.contains_key(text)), &atom.terms[..]) {
                    (None, _) if *outcome => Literal::Holds(self.atom(atom, true)?),
                    (None, _) => Literal::Lacks(self.atom(atom, false)?),
                    (Some(test), terms) => match terms.try_into() {
                        Ok(sides) => self.constraint((test.1, *outcome), sides, at)?,
                        Err(_) => return fault(at, format!("`{text}` takes 2 arguments")),
                    },
                }
            }
        };
        self.scope.body.push(lowered);
        Ok(())
    }

    fn constraint(
        &mut self,
        (test, outcome): (Test, bool),
        [left, right]: &[syntax::Term<'s>; 2],
        at: At,
    ) -> Result<Literal, Fault> {
        if let (Test::Matches, Form::Constant(Value::Symbol(text))) = (test, &left.form) {
            crate::operators::pattern(text).or_else(|cause| fault(left.at, cause))?;
        }
        let sides = [self.expr(left)?, self.expr(right)?];
        Ok(Literal::Constraint(Constraint { test, outcome, sides, at }))
    }

    fn atom(&mut self, atom: &syntax::Atom<'s>, is_positive: bool) -> Result<Atom, Fault> {
        let at = atom.name.at;
        let relation = self.schema.find(atom.name.text).or_else(|cause| fault(at, cause))?;
        let declared = &self.schema.relations[relation];
        if declared.columns.len() != atom.terms.len() {
            let (has, given) = (counted(declared.columns.len(), "column"), atom.terms.len());
            return fault(at, format!("`{declared}` has {has}, but is given {given}"));
        }
        let mut terms = Vec::with_capacity(atom.terms.len());
        for (term, column) in atom.terms.iter().zip(&declared.columns) {
            let holds =
                || format!("`{}` of `{}` is a `{}`", column.name, declared.name, column.type_name);
            let var = match &term.form {
                Form::Constant(value) if value.kind() != column.kind => {
                    return fault(
                        term.at,
                        format!("{}, but {value} is a {}", holds(), value.kind()),
                    );
                }
                Form::Constant(value) => {
                    terms.push(Term::Constant(value.clone()));
                    continue;
                }
                Form::Wildcard if !is_positive => {
                    terms.push(Term::Any);
                    continue;
                }
                Form::Wildcard => self.fresh("_", term.at),
                Form::Variable(name) => self.scope.names[name],
                _ => self.equate(term)?,
            };
            let clash = |own: &&(&str, &Column)| !self.schema.types.overlap(own.1.ty, column.ty);
            if let Some((other, own)) = self.columns[var].iter().find(clash) {
                let (name, ty) = (&self.variables[var].name, self.schema.types.name(own.ty));
                return fault(
                    term.at,
                    format!("{}, but `{name}` is a `{ty}` in `{other}`", holds()),
                );
            }
            if self.columns[var].iter().all(|own| own.1.ty != column.ty) {
                self.columns[var].push((&declared.name, column));
            }
            terms.push(Term::Var(var));
        }
        Ok(Atom { relation, terms, at })
    }

    /// A variable that equals a term.
    fn equate(&mut self, term: &syntax::Term<'s>) -> Result<Var, Fault> {
        let (value, var) = (self.expr(term)?, self.fresh("", term.at));
        let sides = [Expr::Var(var), value];
        let equation = Constraint { test: Test::Equal, outcome: true, sides, at: term.at };
        self.scope.body.push(Literal::Constraint(equation));
        Ok(var)
    }

    fn expr(&mut self, term: &syntax::Term<'s>) -> Result<Expr, Fault> {
        Ok(match &term.form {
            Form::Variable(name) => Expr::Var(self.scope.names[name]),
            Form::Wildcard => {
                return fault(term.at, "`_` can only stand for a whole column of an atom");
            }
            Form::Constant(value) => Expr::Constant(value.clone()),
            Form::Apply(function, terms) => {
                let arguments = terms.iter().map(|own| self.expr(own));
                Expr::Apply(*function, arguments.collect::<Result<_, _>>()?, term.at)
            }
            Form::Cast(inner, ty) => {
                let kind = self.schema.types.kind(self.schema.types.find(*ty)?);
                Expr::Apply(Function::Cast(kind), vec![self.expr(inner)?], term.at)
            }
            Form::Aggregate(fold, target, body) => {
                self.aggregate(*fold, (target.as_deref(), body), term.at)?
            }
        })
    }

    /// The target and the body of an aggregate, in which the variables that are `hidden` are its own.
    fn inside(
        &mut self,
        (target, body): (Option<&syntax::Term<'s>>, &[syntax::Literal<'s>]),
        hidden: &[&str],
    ) -> Result<(Expr, Vec<Literal>), Fault> {
        let mut names = self.scope.names.clone();
        names.retain(|name, _| !hidden.contains(name));
        let outer = std::mem::replace(&mut self.scope, Scope { names, body: Vec::new() });
        self.declare(body.iter().flat_map(syntax::Literal::terms).chain(target));
        body.iter().try_for_each(|literal| self.literal(literal))?;
        let target = target.map_or(Ok(Expr::Constant(1.into())), |target| self.expr(target))?;
        Ok((target, std::mem::replace(&mut self.scope, outer).body))
    }

    fn aggregate(
        &mut self,
        fold: Fold,
        parts: (Option<&syntax::Term<'s>>, &[syntax::Literal<'s>]),
        at: At,
    ) -> Result<Expr, Fault> {
        // As in Soufflé, a variable that is folded is not the one of that name outside.
        let (mut in_body, mut folded) = (Vec::new(), Vec::new());
        parts
            .1
            .iter()
            .flat_map(syntax::Literal::terms)
            .for_each(|term| term.each_variable(&mut |own| in_body.push(own.text)));
        parts.0.inspect(|term| {
            term.each_variable(&mut |own| {
                folded.extend(in_body.contains(&own.text).then_some(own.text))
            })
        });
        let mut witnesses = in_body;
        witnesses.retain(|name| {
            matches!(fold, Fold::Min | Fold::Max)
                && self.witnesses.iter().any(|own| own == name)
                && !folded.contains(name)
        });

        let (first_own, of_rule) = (self.variables.len(), std::mem::take(&mut self.witnesses));
        let (target, body) = self.inside(parts, &[&folded[..], &witnesses].concat())?;
        let mut shared = Vec::new();
        body.iter().for_each(|literal| literal.each_var(&mut |var| shared.push(var)));
        target.each_var(&mut |var| shared.push(var));
        shared.retain(|&var| var < first_own);
        shared.sort_unstable();
        shared.dedup();
        let result = self.fresh("", at);
        self.scope.body.push(Literal::Aggregate(Box::new(Aggregate {
            fold,
            result,
            target,
            body,
            shared,
            at,
        })));
        if !witnesses.is_empty() {
            let (target, body) = self.inside(parts, &folded)?;
            let sides = [Expr::Var(result), target];
            self.scope.body.extend(body);
            self.scope.body.push(Literal::Constraint(Constraint {
                test: Test::Equal,
                outcome: true,
                sides,
                at,
            }));
        }
        self.witnesses = of_rule;
        Ok(Expr::Var(result))
    }
}
