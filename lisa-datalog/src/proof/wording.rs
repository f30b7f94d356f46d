//! The conditions of a rule as text, with values in place of the variables that have them.

use crate::operators::{COMPARISONS, FOLDS, Fold, Function, INFIX, PREFIX, TEXT_TESTS};
use crate::rules::{Aggregate, Atom, Constraint, Expr, Literal, Rule, Term, Var};
use crate::store::{Constants, Word};
use crate::{Program, Value};

pub(super) struct Wording<'a> {
    program: &'a Program,
    rule: &'a Rule,
    /// The variables of aggregates have none.
    values: Vec<Option<Value<'a>>>,
}

impl<'a> Wording<'a> {
    pub(super) fn new(
        program: &'a Program,
        rule: &'a Rule,
        constants: &'a Constants,
        words: &[Word],
    ) -> Self {
        let mut values = vec![None; rule.variables.len()];
        for literal in &rule.body {
            literal.each_var(&mut |var| values[var] = Some(constants.value(words[var])));
        }
        Wording { program, rule, values }
    }

    pub(super) fn bindings(&self) -> Vec<(String, Value<'static>)> {
        let named = self
            .rule
            .variables
            .iter()
            .zip(&self.values)
            .filter(|own| !["", "_"].contains(&&*own.0.name));
        named
            .filter_map(|(own, value)| Some((own.name.clone(), value.clone()?.into_owned())))
            .collect()
    }

    pub(super) fn conditions(&self) -> Vec<String> {
        // `n = count : …` is an aggregate and an equation, which would only say that its value is itself.
        let is_idle = |literal: &Literal| matches!(literal, Literal::Constraint(own) if own.is_equation() && self.expr(&own.sides[0]) == self.expr(&own.sides[1]));
        let shown = self.rule.body.iter().filter(|own| own.positive().is_none() && !is_idle(own));
        shown.map(|literal| self.literal(literal)).collect()
    }

    fn var(&self, var: Var) -> String {
        match (&self.values[var], &*self.rule.variables[var].name) {
            (Some(value), _) => value.to_string(),
            (_, "") => format!("_{var}"),
            (_, name) => name.into(),
        }
    }

    fn literal(&self, literal: &Literal) -> String {
        match literal {
            Literal::Holds(atom) => self.atom(atom),
            Literal::Lacks(atom) => format!("!{}", self.atom(atom)),
            Literal::Constraint(constraint) => self.constraint(constraint),
            Literal::Aggregate(aggregate) => self.aggregate(aggregate),
        }
    }

    fn atom(&self, atom: &Atom) -> String {
        let terms = atom.terms.iter().map(|term| match term {
            Term::Var(var) => self.var(*var),
            Term::Constant(value) => value.to_string(),
            Term::Any => "_".into(),
        });
        format!(
            "{}({})",
            self.program.relations()[atom.relation].name,
            Vec::from_iter(terms).join(", ")
        )
    }

    fn constraint(&self, &Constraint { test, outcome, ref sides, .. }: &Constraint) -> String {
        let [left, right] = sides.each_ref().map(|side| self.expr(side));
        if let Some((name, _)) = TEXT_TESTS.iter().find(|own| own.1 == test) {
            return format!("{}{name}({left}, {right})", if outcome { "" } else { "!" });
        }
        let sign = COMPARISONS.iter().find(|own| (own.1, own.2) == (test, outcome));
        format!("{left} {} {right}", sign.map_or("", |own| own.0))
    }

    fn aggregate(&self, aggregate: &Aggregate) -> String {
        let body =
            Vec::from_iter(aggregate.body.iter().map(|literal| self.literal(literal))).join(", ");
        let target = match aggregate.fold {
            Fold::Count => String::new(),
            _ => format!(" {}", self.operand(&aggregate.target)),
        };
        format!(
            "{} = {}{target} : {{ {body} }}",
            self.var(aggregate.result),
            FOLDS[aggregate.fold as usize].0
        )
    }

    /// A term, in brackets unless it is plain that it is one.
    fn operand(&self, expr: &Expr) -> String {
        let text = self.expr(expr);
        let is_operation =
            matches!(expr, Expr::Apply(function, ..) if INFIX.iter().any(|own| own.1 == *function));
        if is_operation || text.starts_with('-') { format!("({text})") } else { text }
    }

    fn expr(&self, expr: &Expr) -> String {
        let (function, arguments) = match expr {
            Expr::Var(var) => return self.var(*var),
            Expr::Constant(value) => return value.to_string(),
            Expr::Apply(function, arguments, _) => (*function, &arguments[..]),
        };
        match arguments {
            [only] if matches!(function, Function::Cast(_)) => self.expr(only),
            [only] if PREFIX.iter().any(|own| own.1 == function) => {
                format!("{}({})", function.name(), self.expr(only))
            }
            [left, right] if INFIX.iter().any(|own| own.1 == function) => {
                format!("{} {} {}", self.operand(left), function.name(), self.operand(right))
            }
            _ => format!(
                "{}({})",
                function.name(),
                Vec::from_iter(arguments.iter().map(|own| self.expr(own))).join(", ")
            ),
        }
    }
}
