//! From syntax to rules that can be run: names are looked up, and types, safety and strata checked.

mod declarations;
mod lowering;
mod safety;
mod types;

pub(crate) use types::Types;

use crate::error::{Error, Fault, Source, fault};
use crate::program::{Declaration, Fact, Program, Schema};
use crate::rules::{Rule, Term};
use crate::strata::Strata;
use crate::syntax::{self, Item};
use lowering::Head;

/// The number of the prelude among the sources.
pub(crate) const PRELUDE: usize = 0;

/// `more` gives a last source of clauses, once the relations are known.
pub(crate) fn program(
    mut sources: Vec<Source>,
    more: impl FnOnce(&[Declaration]) -> Source,
) -> Result<Program, Error> {
    let explain = |source: &Source, fault| Error::Rule(source.explain(fault));
    let early = |fault: Fault| explain(&sources[fault.at.source], fault);
    let items = sources.iter().enumerate().map(|(number, source)| syntax::items(source, number));
    let items: Vec<_> = items.collect::<Result<_, _>>().map_err(early)?;
    let mut schema = declarations::schema(&items).map_err(early)?;
    let last = more(&schema.relations);
    let late = |fault: Fault| explain(sources.get(fault.at.source).unwrap_or(&last), fault);
    let more = syntax::items(&last, sources.len()).map_err(late)?;
    declarations::uses(&mut schema, &more).map_err(late)?;
    let (facts, rules) = clauses(&schema, items.iter().flatten().chain(&more)).map_err(late)?;
    let strata = Strata::new(schema.relations.len(), &rules);
    check_strata(&schema, &rules, &strata).map_err(late)?;
    sources.push(last);
    Ok(Program { sources, schema, facts, rules, strata })
}

fn clauses<'s>(
    schema: &Schema,
    items: impl Iterator<Item = &'s Item<'s>>,
) -> Result<(Vec<Fact>, Vec<Rule>), Fault> {
    let (mut facts, mut rules) = (Vec::new(), Vec::new());
    for item in items {
        let Item::Clause(heads, bodies) = item else { continue };
        for (head, body) in heads.iter().flat_map(|head| bodies.iter().map(move |own| (head, own)))
        {
            let rule = lowering::rule(schema, Head::Atom(head), body)?;
            if !rule.body.is_empty() {
                rules.push(rule);
                continue;
            }
            let value = |term| if let Term::Constant(value) = term { Some(value) } else { None };
            let values = rule.head.terms.into_iter().filter_map(value).collect();
            facts.push(Fact { relation: rule.head.relation, values, at: rule.head.at });
        }
    }
    Ok((facts, rules))
}

fn check_strata(schema: &Schema, rules: &[Rule], strata: &Strata) -> Result<(), Fault> {
    let Some((rule, atom)) = strata.violations(rules).next() else { return Ok(()) };
    let name = |relation: usize| schema.relations[relation].name();
    let is_negated = rule
        .body
        .iter()
        .any(|own| matches!(own, crate::rules::Literal::Lacks(a) if a.at == atom.at));
    let cycle =
        [rule.head.relation].into_iter().chain(strata.path(atom.relation, rule.head.relation));
    let cause = format!(
        "{} through recursion: `{}` must be complete before this rule runs, but depends on it ({})",
        if is_negated { "negation" } else { "an aggregate" },
        name(atom.relation),
        Vec::from_iter(cycle.map(name)).join(" -> "),
    );
    fault(atom.at, cause)
}

/// A question, as rules for one more relation than the program has.
pub(crate) struct Goal {
    pub(crate) source: Source,
    pub(crate) rules: Vec<Rule>,
    pub(crate) variables: Vec<String>,
}

impl Goal {
    pub(crate) fn new(program: &Program, text: &str) -> Result<Goal, Error> {
        let source = Source::new("goal", text);
        let compile = || {
            let bodies = syntax::goal(&source, program.sources.len())?;
            let mut names = Vec::<syntax::Name>::new();
            for term in bodies.iter().flatten().flat_map(syntax::Literal::terms) {
                term.each_variable(&mut |name| {
                    names.extend(names.iter().all(|own| own.text != name.text).then_some(name))
                });
            }
            let head =
                Head::Goal(&names, crate::error::At { source: program.sources.len(), byte: 0 });
            let rules = bodies.iter().map(|body| lowering::rule(&program.schema, head, body));
            let rules: Vec<Rule> = rules.collect::<Result<_, _>>()?;
            let kinds_of =
                |rule: &Rule| Vec::from_iter(rule.head.vars().map(|var| rule.variables[var].kind));
            let kinds = rules.first().map(kinds_of).unwrap_or_default();
            for own in rules.iter().map(kinds_of) {
                if let Some(name) = (0..names.len()).find(|&n| own[n] != kinds[n]).map(|n| names[n])
                {
                    let cause = format!(
                        "`{}` is a symbol on one side of `;` and a number on the other",
                        name.text
                    );
                    return fault(name.at, cause);
                }
            }
            Ok((rules, names.iter().map(|name| name.text.into()).collect()))
        };
        let (rules, variables) = compile().map_err(|fault| Error::Rule(source.explain(fault)))?;
        Ok(Goal { source, rules, variables })
    }
}
